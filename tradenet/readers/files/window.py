"""A range of a sheet's cells as a sheet of its own."""

import re
from collections.abc import Iterator, Sequence

import pyarrow as pa

from tradenet.base.arrays import Array
from tradenet.base.errors import DataError
from tradenet.base.progress import Advance
from tradenet.readers.files.sheet import Batch, Options, Sheet, cell_at

_RANGE = rb"([A-Z]+)([1-9]\d*):([A-Z]+)(\d+)"


class Window(Sheet):
    """The cells in a range such as "B3:H20". Messages name them as the whole sheet does."""

    def __init__(self, sheet: Sheet, cells: str) -> None:
        super().__init__(sheet.name, sheet.where, Options(decimal=sheet.decimal))
        self._sheet, self.notes, self.writes_points = sheet, sheet.notes, sheet.writes_points
        if not (found := re.fullmatch(_RANGE, cells.upper().replace("$", "").encode())):
            raise DataError(f'{cells!r} is not a range of cells such as "A1:H20".', option="table")
        self._top, self._left = cell_at(found[1], found[2])
        self._bottom, self._right = (k + 1 for k in cell_at(found[3], found[4]))

    def top(self, rows: int) -> Array:
        cells = self._sheet.top(min(self._top + rows, self._bottom))
        return cells[self._top :, self._left : self._right]

    def _batches(self, columns: Sequence[int], advance: Advance) -> Iterator[Batch]:
        wanted = [self._left + column for column in columns]
        for start, size, cells in self._sheet.batches(wanted, self._top, self._bottom, advance):
            pairs, empty = zip(wanted, cells, strict=True), pa.nulls(size, pa.string())
            inside = [column if c < self._right else empty for c, column in pairs]
            yield Batch(start - self._top, size, inside)

    def row_name(self, row: int) -> str:
        return self._sheet.row_name(self._top + row)

    def column_name(self, column: int) -> str:
        return self._sheet.column_name(self._left + column)
