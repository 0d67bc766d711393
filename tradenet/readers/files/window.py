"""A range of a sheet's cells as a sheet of its own."""

import re
from collections.abc import Iterator, Sequence
from functools import reduce

import pyarrow as pa

from tradenet.base.arrays import Array
from tradenet.base.errors import DataError
from tradenet.base.progress import Advance
from tradenet.readers.files.sheet import Batch, Options, Sheet


class Window(Sheet):
    """The cells in a range such as "B3:H20". Messages name them as the whole sheet does."""

    def __init__(self, sheet: Sheet, cells: str) -> None:
        super().__init__(sheet.name, sheet.where, Options(decimal=sheet.decimal))
        self._sheet, self.notes, self.writes_points = sheet, sheet.notes, sheet.writes_points
        if not (found := re.fullmatch(r"([A-Z]+)([1-9]\d*):([A-Z]+)(\d+)", cells.upper())):
            raise DataError(f'{cells!r} is not a range of cells such as "A1:H20".', option="table")
        left, right = (reduce(lambda n, x: 26 * n + ord(x) - 64, found[k], 0) for k in (1, 3))
        self._top, self._bottom = int(found[2]) - 1, int(found[4])
        self._left, self._right = left - 1, right

    def top(self, rows: int) -> Array:
        cells = self._sheet.top(min(self._top + rows, self._bottom))
        return cells[self._top :, self._left : self._right]

    def _batches(self, columns: Sequence[int], advance: Advance) -> Iterator[Batch]:
        wanted = [self._left + column for column in columns]
        for start, size, cells in self._sheet.batches(wanted, self._top, self._bottom, advance):
            pairs, empty = zip(wanted, cells, strict=True), pa.nulls(size, pa.string())
            yield Batch(
                start - self._top, size, [x if c < self._right else empty for c, x in pairs]
            )

    def row_name(self, row: int) -> str:
        return self._sheet.row_name(self._top + row)

    def column_name(self, column: int) -> str:
        return self._sheet.column_name(self._left + column)
