"""Sheets that are held in memory: worksheets and DataFrames."""

from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from tradenet.base.arrays import Array
from tradenet.base.progress import Advance
from tradenet.readers.files.cell_formats import HiddenCells
from tradenet.readers.files.sheet import Batch, Options, Sheet, as_text, check_size
from tradenet.readers.files.streams import reading

_BATCH_CELLS = 4_000_000
_NUMBER_TYPES = frozenset({int, float, Decimal, np.int32, np.int64, np.float32, np.float64})


def _mixed(cells: Array) -> pa.Array:
    """Python objects as a column in which a number stays a number and all else is text."""
    numeric = np.fromiter((type(cell) in _NUMBER_TYPES for cell in cells), bool, len(cells))
    numbers, text = np.full(len(cells), np.nan), np.full(len(cells), None)
    present = ~pd.isna(cells)
    numbers[numeric & present] = cells[numeric & present]
    written = ~numeric & present
    text[written] = [str(cell) for cell in cells[written]]
    parts = [pa.array(numbers), pa.array(text, pa.string())]
    return pa.StructArray.from_arrays(parts, ["number", "text"])


def _spelled(cells: Array) -> Array:
    return as_text(_mixed(cells.ravel())).to_numpy(zero_copy_only=False).reshape(cells.shape)


def _steps(rows: int, columns: int, advance: Advance) -> Iterator[slice]:
    step = max(_BATCH_CELLS // columns, 1)
    for start in range(0, rows, step):
        advance(min(step, rows - start) / rows)
        yield slice(start, start + step)


class Worksheet(Sheet):
    """A sheet of a workbook, as python-calamine gives it."""

    def __init__(self, name: str, where: str, options: Options, content: Any, hidden: HiddenCells):
        super().__init__(name, where, options)
        self._content, self._hidden = content, hidden

    def _rows(self, count: int | None) -> Array:
        with reading(self.where):
            rows = self._content.to_python(skip_empty_area=False, nrows=count)
        return np.array(rows, object) if rows else np.empty((0, 0), object)

    @cached_property
    def _cells(self) -> Array:
        cells = self._rows(None)
        for (row, column), text in self._hidden.failed().items():
            if row < cells.shape[0] and column < cells.shape[1]:
                cells[row, column] = text
        return cells

    def top(self, rows: int) -> Array:
        return _spelled(self._rows(rows))

    def percent_cells(self) -> Collection[tuple[int, int]]:
        return self._hidden.percents()

    def fill_merged(self, columns: Collection[int]) -> None:
        for (first, column), (last, right) in self._content.merged_cell_ranges or ():
            cells = self._cells[first : last + 1, column : right + 1]
            if cells.shape[1] == 1 and cells.size and column in columns:
                cells[:] = cells[0, 0]

    def _batches(self, columns: Sequence[int], advance: Advance) -> Iterator[Batch]:
        for step in _steps(len(self._cells), len(columns), advance):
            part = self._cells[step]
            empty = np.full(len(part), None)
            cells = [_mixed(part[:, c] if c < part.shape[1] else empty) for c in columns]
            yield Batch(step.start, len(part), cells)


class FrameSheet(Sheet):
    """A DataFrame, with its column names as the first rows and its labels as the first columns."""

    def __init__(self, name: str, where: str, options: Options, frame: pd.DataFrame, *notes: str):
        super().__init__(name, where, options)
        self.notes += notes
        check_size(where, *frame.shape)
        index, depth = frame.index, frame.columns.nlevels
        square = len(index) == len(frame.columns) and set(index) == set(frame.columns)
        numbered = pd.api.types.is_integer_dtype(index) and index.name is None and not square
        self._frame, self._levels = frame, 0 if numbered else index.nlevels
        self._header = np.full((depth, self._levels + frame.shape[1]), None)
        self._header[-1, : self._levels] = index.names[: self._levels]
        for level in range(depth):
            self._header[level, self._levels :] = frame.columns.get_level_values(level)
        if self._levels == depth == 1 and index.name and frame.columns.name:
            self._header[0, 0] = f"{index.name} \\ {frame.columns.name}"

    def top(self, rows: int) -> Array:
        body = self._frame.iloc[: max(rows - len(self._header), 0)]
        labels = [body.index.get_level_values(i).to_numpy(object) for i in range(self._levels)]
        cells = np.column_stack([*labels, body.to_numpy(object)])
        return _spelled(np.vstack([self._header, cells])[:rows])

    def _batches(self, columns: Sequence[int], advance: Advance) -> Iterator[Batch]:
        depth, width = self._header.shape
        names = [self._header[:, c] if c < width else np.full(depth, None) for c in columns]
        yield Batch(0, depth, [_mixed(name) for name in names])
        for step in _steps(len(self._frame), len(columns), advance):
            part = self._frame.iloc[step]
            yield Batch(depth + step.start, len(part), [self._column(part, c) for c in columns])

    def _column(self, part: pd.DataFrame, column: int) -> pa.Array:
        if column >= self._header.shape[1]:
            return pa.nulls(len(part), pa.string())
        if column < self._levels:
            values = pd.Series(part.index.get_level_values(column))
        else:
            values = part.iloc[:, column - self._levels]
        if values.dtype.kind in "iuf":
            return pa.array(values.to_numpy(float, na_value=np.nan), from_pandas=True)
        if values.dtype == object or not pd.api.types.is_string_dtype(values):
            return _mixed(values.to_numpy(object))
        return pa.table({"text": values})["text"].cast(pa.string()).combine_chunks()

    def row_name(self, row: int) -> str:
        row -= len(self._header)
        return "the header" if row < 0 else f"row {self._frame.index[row]}"

    def column_name(self, column: int) -> str:
        return f"column {' '.join(_spelled(self._header[:, column])).strip()!r}"
