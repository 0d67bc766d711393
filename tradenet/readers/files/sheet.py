"""A grid of cells, whatever the format it came in."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tradenet.base.arrays import Array
from tradenet.base.errors import DataError
from tradenet.base.progress import Advance, ignore
from tradenet.readers.files.numbers import NumberReader

MOST_ROWS, MOST_COLUMNS = 100_000_000, 20_000
_OF_R = {"rows of text that is no factor": 30_000_000, "items in a list": 1_000_000}
_MOST_BLOCK_CELLS = 400_000_000
_INVISIBLE = "[\u200b\u200e\u200f\u202a\u202c\u2060\ufeff\x1a\x00]"
Positions = Sequence[int] | Array


class Options(NamedTuple):
    """What the user said about a file; None leaves it to be found out."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None


class Batch(NamedTuple):
    """Some columns of consecutive rows, the first of which is at position `start`.

    A column holds text, numbers, or a struct of `number` and `text` where cells can be either.
    In delimited text, a cell is null only if its line ends before it.
    """

    start: int
    size: int
    columns: list[pa.Array]


class Sheet(ABC):
    """A table in a file: `name` is what `sheet=` calls it, and `where` what messages do."""

    # True where the format itself shows that a lone "1.234" has a decimal point.
    writes_points = False
    # True where a stray delimiter can push cells into the next column.
    is_delimited = False

    def __init__(self, name: str, where: str, options: Options) -> None:
        self.name, self.where, self.decimal = name, where, options.decimal
        self.notes: list[str] = []
        # A graph's nodes that have no edge, and what to warn of if its column "value" is read.
        self.lone: list[str] = []
        self.caution = ""

    @abstractmethod
    def top(self, rows: int) -> Array:
        """The first rows as text `[row, column]`, as wide as the widest of them."""

    @abstractmethod
    def _batches(self, columns: Sequence[int], advance: Advance) -> Iterator[Batch]:
        """Every row of some columns, telling `advance` what share of the sheet each step is."""

    def batches(
        self, columns: Positions, start: int = 0, stop: int | None = None, advance: Advance = ignore
    ) -> Iterator[Batch]:
        """Some columns, from one row position up to another, a manageable piece at a time."""
        for batch in self._batches([int(column) for column in columns], advance):
            end = batch.start + batch.size
            check_size(self.where, rows=end)
            first, last = max(start, batch.start), end if stop is None else min(stop, end)
            if first < last:
                cells = [c.slice(first - batch.start, last - first) for c in batch.columns]
                yield Batch(first, last - first, cells)
            if stop is not None and end >= stop:
                return

    def text(self, columns: Sequence[int], stop: int | None = None) -> Array:
        """Any columns as text `[row, column]`, for every row or those before `stop`."""
        texts = (map(as_text, batch.columns) for batch in self.batches(columns, stop=stop))
        parts = [np.column_stack([c.to_numpy(zero_copy_only=False) for c in x]) for x in texts]
        return np.vstack(parts) if parts else np.empty((0, len(columns)), object)

    def numbers(
        self,
        rows: Positions,
        columns: Positions,
        *,
        blank: float = 0.0,
        percent: bool = False,
        advance: Advance = ignore,
    ) -> Array:
        """The cells at some row and column positions, in the order given, as floats.

        Empty cells and marks such as "-", ".." and "NA" become `blank`. Other text is an error.
        With `percent`, "5%" is 5. `advance` is told what share of the sheet each step has read.
        """
        wanted, listed = np.asarray(rows, int), [int(column) for column in columns]
        if len(wanted) * len(listed) > _MOST_BLOCK_CELLS:
            said = f"{self.where} has {len(wanted):,} × {len(listed):,} numbers, but the limit is"
            raise DataError(f"{said} {_MOST_BLOCK_CELLS:,}. Aggregate the table first.")
        block = np.full((len(wanted), len(listed)), blank)
        if not block.size:
            return block
        span = int(wanted.min()), int(wanted.max()) + 1

        def pieces(step: Advance) -> Iterator[tuple[Array, list[pa.Array]]]:
            for batch in self.batches(listed, *span, step):
                at = np.flatnonzero((wanted >= batch.start) & (wanted < batch.start + batch.size))
                picks = wanted[at] - batch.start
                whole = np.array_equal(picks, np.arange(batch.size))
                cells = batch.columns if whole else [c.take(picks) for c in batch.columns]
                yield at, list(map(_without_percent, cells)) if percent else cells

        reader = NumberReader(self, lambda: (cells for _, cells in pieces(ignore)))
        for at, cells in pieces(advance):
            values = reader.read(cells, wanted[at], listed)
            block[at] = np.where(np.isnan(values), blank, values)
        return block

    def fill_merged(self, columns: Collection[int]) -> None:  # noqa: B027
        """From now on, repeat in each row a label that is merged down one of these columns."""

    def percent_cells(self) -> Collection[tuple[int, int]]:
        """The (row, column) of each number that is shown in percent: 0.1 shown as 10%."""
        return ()

    def row_name(self, row: int) -> str:
        """What the user would call the row at a position."""
        return f"row {row + 1}"

    def column_name(self, column: int) -> str:
        """What the user would call the column at a position: its letters in a spreadsheet."""
        return f"column {letters(column)}"

    def place(self, row: int, column: int | None = None) -> str:
        """The file, row and column, to begin a message with."""
        cell = "" if column is None else f", {self.column_name(column)}"
        return f"{self.where}, {self.row_name(row)}{cell}"


def letters(column: int) -> str:
    """What a spreadsheet calls the column at a position."""
    return letters(column // 26 - 1) + chr(ord("A") + column % 26) if column >= 0 else ""


def cell_at(column: bytes, row: bytes) -> tuple[int, int]:
    """The row and the column of the cell that a spreadsheet calls by these letters and digits."""
    return int(row) - 1, reduce(lambda number, letter: 26 * number + letter - 64, column, 0) - 1


def as_text(cells: pa.Array) -> pa.Array:
    """A batch's column as trimmed text with no nulls."""
    if pa.types.is_struct(cells.type):
        cells = pc.coalesce(cells.field("text"), _spelled(cells.field("number")))
    elif pa.types.is_floating(cells.type):
        cells = _spelled(cells)
    text = pc.replace_substring_regex(cells.cast(pa.string()), _INVISIBLE, "")
    if pc.any(pc.starts_with(text, '="')).as_py():
        # ="0101" is how a CSV file stops Excel from removing the zero.
        text = pc.replace_substring_regex(text, '^="(.*)"$', r"\1")
    return pc.utf8_trim_whitespace(text).fill_null("")


def _without_percent(cells: pa.Array) -> pa.Array:
    if pa.types.is_struct(cells.type):
        parts = [cells.field("number"), _without_percent(cells.field("text"))]
        return pa.StructArray.from_arrays(parts, ["number", "text"])
    if not pa.types.is_string(cells.type):
        return cells
    return pc.replace_substring_regex(cells, r"[\s\pZ]*[%％]\s*$", "")


def _spelled(numbers: pa.Array) -> pa.Array:
    """Floats as text, with ten-digit product codes written out rather than as powers of ten."""
    values = numbers.to_numpy(zero_copy_only=False).astype(float)
    whole = (np.abs(values) < 2**53) & (values == np.trunc(values))
    integers = pa.array(np.where(whole, values, 0).astype(np.int64), mask=~whole)
    others = pa.array(values, mask=whole | np.isnan(values))
    return pc.coalesce(integers.cast(pa.string()), others.cast(pa.string()))


def check_size(where: str, rows: int = 0, columns: int = 0, texts: int = 0, items: int = 0) -> None:
    """Refuse a table that is beyond any real use before it exhausts the memory."""
    limits = {"rows": MOST_ROWS, "columns": MOST_COLUMNS} | _OF_R
    for count, (what, most) in zip((rows, columns, texts, items), limits.items(), strict=True):
        if count > most:
            raise DataError(f"{where} has more than {most:,} {what}, the limit. Split the file.")
