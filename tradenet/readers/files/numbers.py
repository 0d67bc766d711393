"""Numbers as people write them."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from string import ascii_lowercase
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tradenet.base.arrays import Array
from tradenet.base.cells import only_where
from tradenet.base.errors import DataError
from tradenet.readers.known import WORDS

if TYPE_CHECKING:
    from tradenet.readers.files.sheet import Sheet

# With Stata's extended missing values.
BLANKS = ("", *WORDS["blanks"].split(), *(f".{letter}" for letter in ascii_lowercase))
SPACES = " \u00a0\u2009\u202f'’"
_CURRENCY = r"(?:US\$|[$€£¥￥])"
_SAMPLE = 50_000


def _pattern(mark: str) -> str:
    """A number with this decimal mark, whose digits may be grouped in threes or as in India."""
    other = "," if mark == "." else "."
    wholes = [r"\d+", *(rf"[1-9]\d{{0,2}}(?:[{gap}]\d{{3}})+" for gap in (other, SPACES))]
    wholes += [r"[1-9]\d?(?:,\d\d)+,\d{3}"] if mark == "." else []
    return rf"^[+-]?(?:(?:{'|'.join(wholes)})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?$"


def _fits(text: pa.Array, mark: str) -> Array:
    return _mask(pc.match_substring_regex(text, _pattern(mark)))


def _mask(flags: pa.Array) -> Array:
    return flags.fill_null(False).to_numpy(zero_copy_only=False)


def _floats(cells: pa.Array) -> Array:
    return cells.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)


def _tidy(text: pa.Array) -> pa.Array:
    """Text without padding, currency signs and accountants' brackets; null where it is blank."""
    text = pc.utf8_trim_whitespace(text)
    if pc.any(pc.match_substring_regex(text, r"[^0-9., ]")).as_py():
        if pc.any(pc.match_substring_regex(text, "[０-９]")).as_py():
            # Not Unicode normalisation, which would make a digit of a footnote's "²".
            for wide, narrow in zip("０１２３４５６７８９．，－", "0123456789.,-", strict=True):
                text = pc.replace_substring(text, wide, narrow)
        for pattern, replacement in (
            (r"^[−–](.)", r"-\1"),
            (rf"^([-(]?){_CURRENCY}[\s\pZ]*|[\s\pZ]*{_CURRENCY}$", r"\1"),
            (r"^\((\d.*)\)$", r"-\1"),
            # The IMF and Eurostat flag figures as estimated, provisional or revised.
            (r"(\d) [epr]$", r"\1"),
        ):
            text = pc.replace_substring_regex(text, pattern, replacement)
    return only_where(pc.invert(pc.is_in(pc.utf8_lower(text), pa.array(BLANKS))), text)


def looks_numeric(texts: Iterable[str]) -> Array:
    """Whether each text could be a number, under either decimal mark."""
    text = _tidy(pa.array(list(texts), pa.string()))
    return _fits(text, ".") | _fits(text, ",")


def looks_blank(texts: Iterable[str]) -> Array:
    """Whether each text is empty or a mark for no value."""
    return _mask(_tidy(pa.array(list(texts), pa.string())).is_null())


def _has_marks(text: pa.Array) -> bool:
    data = text.buffers()[2]
    raw = b"" if data is None else data.to_pybytes()
    return b"." in raw or b"," in raw


def _joined(columns: list[pa.Array]) -> list[pa.Array]:
    """Columns end to end where they are alike, since thousands of small calls are slow."""
    alike = len(columns) > 1 and all(column.type == columns[0].type for column in columns)
    return [pa.concat_arrays(columns)] if alike else columns


def _text_part(cells: pa.Array) -> pa.Array | None:
    if pa.types.is_struct(cells.type):
        return cells.field("text")
    return cells if pa.types.is_string(cells.type) else None


class NumberReader:
    """Turns cells into floats, with one decimal mark for all of them.

    "1,234" cannot be read on its own, so `survey` must go through all the cells that will be
    read, as lists of columns. It is followed only until one of them settles the matter.
    """

    def __init__(self, sheet: "Sheet", survey: Callable[[], Iterable[list[pa.Array]]]) -> None:
        self._sheet, self._survey = sheet, survey

    def convert(self, cells: list[pa.Array]) -> Array:
        """Floats `[row, column]`, with NaN for a blank and infinity for what is not a number."""
        values = np.concatenate([self._convert(part) for part in _joined(cells)])
        return values.reshape(len(cells), len(cells[0])).T

    def read(self, cells: list[pa.Array], rows: Array, columns: Sequence[int]) -> Array:
        """Floats `[row, column]`, NaN where blank. The positions are for error messages."""
        values = self.convert(cells)
        if (unread := np.isinf(values)).any():
            row, column = np.argwhere(unread)[0]
            cell = cells[column][int(row)].as_py()
            if isinstance(cell, dict):
                cell = cell["text"] or cell["number"]
            place = self._sheet.place(int(rows[row]), columns[column])
            raise self._complaint(str(cell).strip()).at(place)
        return values

    def _complaint(self, cell: str) -> DataError:
        problem, option = "is not a number.", "decimal"
        if not looks_numeric([cell])[0] or not ("." in cell or "," in cell):
            advice, option = "Correct it, or empty the cell if there is no value.", ""
        elif self._mark is None:
            problem = "could have a decimal mark or a thousands separator, and nothing shows which."
            advice = 'Give the decimal mark: decimal="." or decimal=",".'
        else:
            problem = f"is not a number when the decimal mark is {self._mark!r}."
            advice = "Write all numbers in one way, or give the right mark with decimal=."
        return DataError(f"{cell!r} {problem}", advice, option=option or None, value=cell)

    def _convert(self, cells: pa.Array) -> Array:
        if (text := _text_part(cells)) is None:
            return _floats(cells)
        if text is cells:
            return self._parse(text)
        values = _floats(cells.field("number")).copy()
        values[_mask(text.is_valid())] = self._parse(text.drop_null())
        return values

    def _parse(self, text: pa.Array) -> Array:
        mark = self._mark if _has_marks(text) else "."
        if mark == ".":
            try:
                return _floats(only_where(pc.invert(pc.is_in(text, pa.array(["", "NA"]))), text))
            except pa.ArrowInvalid:
                pass
        text = _tidy(text)
        good = _fits(text, mark or ".")
        if mark is None:
            good = good & ~_mask(pc.match_substring_regex(text, "[.,]"))
        digits = only_where(good, text)
        digits = pc.replace_substring_regex(digits, f"[{SPACES}{'.' if mark == ',' else ','}]", "")
        values = _floats(pc.replace_substring(digits, ",", "."))
        return np.where(good | _mask(text.is_null()), values, np.inf)

    @cached_property
    def _mark(self) -> str | None:
        """The decimal mark, or None if nothing shows it."""
        if self._sheet.decimal:
            return self._sheet.decimal
        commas, parts = False, (_text_part(x) for cells in self._survey() for x in _joined(cells))
        marked = (text for text in parts if text is not None and _has_marks(text))
        for sample in (x.slice(k, _SAMPLE) for x in marked for k in range(0, len(x), _SAMPLE)):
            text = _tidy(sample.drop_null())
            point, comma = _fits(text, "."), _fits(text, ",")
            if (point != comma).any():
                return "." if point.sum() >= comma.sum() else ","
            commas |= bool((comma & _mask(pc.match_substring(text, ","))).any())
        return "." if self._sheet.writes_points and not commas else None
