"""Small tables of a number or two for each region, sector or route: rates, output, places."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

from tradenet.base.arrays import Array
from tradenet.base.errors import DataError, listing, nearest, warn
from tradenet.base.files import PathLike
from tradenet.places import countries
from tradenet.places.coordinates import PLACE_COLUMNS
from tradenet.readers.files import Sheet, looks_numeric, open_sheets
from tradenet.readers.flows.columns import holds_countries, is_numeric, is_sector, kind_of, position
from tradenet.readers.flows.vocabulary import sides_in, split_words, year_in
from tradenet.readers.refusals import USE_QUOTES

_ROWS_ABOVE_HEADER = 20
_RATES, _LEVELS = ("percent", "points"), ("output", "employment")
_PROSE = r"(?i)[:：]|\.$|^[*#(†]|\b(are|is|in percent|source|notes?|data|as of|from|by)\b"
_REMARKS = ("note", "notes", "remark", "remarks", "comment", "comments", "备注")
_SPELLINGS = {names[0]: names for names in (*PLACE_COLUMNS, ("region", "country"))}


def split_pick(path: PathLike) -> tuple[Path, str]:
    """The file and the column in "gdp.csv#2023". A file's own name may have that sign too."""
    file, sign, column = str(path).rpartition("#")
    return (Path(file), column) if sign and not Path(path).exists() else (Path(path), "")


def read_keyed(
    path: PathLike, keys: Sequence[str], *values: str, loose: bool = False
) -> pd.DataFrame:
    """The columns `values`, or those after a "#" in the path, indexed by the `keys` that are there.

    If `loose`, the first key's column may have any name, and so may a file's one other column.
    """
    file, pick = split_pick(path)
    wanted = [_SPELLINGS.get(value, [value]) for value in values]
    wanted = [[name] for name in pick.split(",", len(values) - 1)] if pick else wanted
    headings: list[str] = []
    for sheet in (sheets := open_sheets(file)):
        top = sheet.top(2 * _ROWS_ABOVE_HEADER)
        for row, header in enumerate(map(list, top[:_ROWS_ABOVE_HEADER])):
            found = {k: c for k in keys for c in _named(_SPELLINGS.get(k, [k]), header)}
            columns = [c for names in wanted for c in _named(names, header)]
            below = top[row + 1 :][(top[row + 1 :] != "").any(axis=1)]
            used = [c for c, name in enumerate(header) if name or any(below[:1, c])]
            # Under a header the numbers begin, and under a title they do not.
            first = {c: [*filter(None, below[:, c])][:1] for c in used if header[c]}
            numeric = [c for c in first if looks_numeric(first[c]).any()]
            pair = len(used) == 2 and (top[:row] != "").sum(axis=1).max(initial=0) <= 2
            headings = headings or [header[c] for c in used if numeric and header[c]]
            if "year" in keys and (dated := [c for c in numeric if _is_dated(header[c], first[c])]):
                found.setdefault("year", dated[0])
            spare = [c for c in numeric if c not in found.values()]
            if loose and len(values) == 1 and not (pick or columns):
                columns = spare[-1:] if pair or len(spare) == 1 else []
            free = [c for c in used if c not in (*columns, *found.values())]
            nameless = loose or (pick and not (found and is_numeric(below[:, free].ravel())))
            if nameless and keys[0] == "region" and free and len(columns) == len(values):
                named = found.pop("region", None)
                found = {"region": _regions(header, below, free, named, values)} | found
            if len(columns) != len(values) or not found:
                continue
            # pandas heads a Series that has no name with 0.
            head = header[columns[0]]
            amount = not (pick or head == "0" or year_in(head)) and looks_numeric([head])[0]
            if pair and (amount or countries.iso3(header[min(found.values())])):
                return _body(sheet, row - 1, 2, found, {values[0]: columns[0]}, gaps=False)
            for name in (header[c] for c in (*found.values(), *columns)):
                if name and header.count(name) > 1:
                    raise DataError(f"{sheet.place(row)}: two columns are called {name}. Keep one.")
            extra = {header[c]: below[:, c] for c in free if header[c] and c not in found.values()}
            if len(values) == 1:
                picking = "" if pick else f"{file.name}#{head}"
                _check_others(sheet.where, extra, keys, found, values[0], picking)
            later = (x.name for x in sheets if {*header} <= {"", *x.top(len(top)).ravel()})
            with suppress(DataError):
                if twins := listing(later):
                    warn(f"Read {sheet.where}, but not {twins}, with the same header.")
            numbers = dict(zip(values, columns, strict=True))
            return _body(sheet, row, used[-1] + 1, found, numbers, gaps=bool(pick))
    if pick and headings and position(pick, headings) is None:
        raise DataError(f"{file} has no column {pick!r}. {nearest(pick, headings)}")
    raise DataError(
        f"{file} needs a header with {' and '.join(values)}, and one or more of {listing(keys)}. "
        f"Or name the column of numbers: {file.name}#{','.join(['COLUMN'] * len(values))}."
    )


def _named(names: Sequence[str], header: list[str]) -> list[int]:
    """The column with the first of some names that is there, if any is."""
    return [c for name in names if (c := position(name, header)) is not None][:1]


def _is_dated(heading: str, cells: Sequence[str] | Array) -> bool:
    return kind_of(heading, ()) == "period" and any(map(year_in, cells[:1]))


def _check_others(
    where: str,
    others: dict[str, Array],
    keys: Sequence[str],
    found: Collection[str],
    value: str,
    picking: str,
) -> None:
    """A column that is passed over may be a key, without which a shock would be too wide."""
    others = {name: cells for name, cells in others.items() if name.casefold() not in _REMARKS}
    naming = re.compile(f"({'|'.join(found)}) (name|label|code|id|iso|desc)").match
    doubtful = [x for x in others if value not in _LEVELS and not naming(split_words(x))]
    coded = (x for x in doubtful if is_sector(x) or sides_in(split_words(x)))
    unsafe = {*coded, *(x for x in doubtful if not is_numeric(others[x]))}
    unsafe.update(name for name, cells in others.items() if _is_dated(name, cells))
    if unsafe or (others and picking):
        problem = f"{where} has the column {listing(sorted(unsafe) or others)} beside {value}."
        advice = f"If it says whom a number is for, call it one of {listing(keys)}. If not, "
        raise DataError(f"{problem} {advice}{'delete it' if unsafe else f'read {picking}'}.")
    if doubtful and (absent := listing(key for key in keys if key not in found)):
        warn(f"{where}: passed over {listing(doubtful)}, so each number is for every {absent}.")


def _regions(
    header: list[str], below: Array, free: list[int], named: int | None, values: Sequence[str]
) -> int:
    """The first column, other than rows' numbers. Beside one number, countries go first."""
    columns = sorted(free if named is None else [*free, named])
    if len(values) > 1:
        counted = [[str(k) for k in range(n, n + len(below[:3]))] for n in (0, 1)]
        return min(columns, key=lambda c: not header[c] and [*below[:3, c]] in counted)
    ranks = {c: (not holds_countries(x := below[:, c]), c != named, is_numeric(x)) for c in columns}
    return min(ranks, key=ranks.__getitem__)


def _body(
    sheet: Sheet, top: int, width: int, keys: dict[str, int], values: dict[str, int], *, gaps: bool
) -> pd.DataFrame:
    cells, columns = sheet.text(range(width + 1)), [*values.values()]
    text, is_rate = cells[:, [*keys.values(), *columns]], not values.keys().isdisjoint(_RATES)
    rows = [row for row in range(top + 1, len(text)) if any(text[row])]
    while rows and _is_footnote(text[rows[-1]], apart=rows[-1] - 1 not in (top, *rows[-2:])):
        rows.pop()
    if not rows:
        raise DataError(f"{sheet.where} has a header, but no rows below it.")
    if "latitude" in values:
        # No coordinate has thousands.
        sheet.decimal = "," if "," in "".join(text[rows, len(keys) :].ravel()) else "."
    numbers = sheet.numbers(rows, columns, blank=np.nan, percent=is_rate)
    percents, first = sheet.percent_cells(), dict[tuple[str, ...], int]()
    for k, row in enumerate(rows):
        place, labels = sheet.place(row), text[row, : len(keys)]
        if (np.isnan(numbers[k]).any() and not gaps) or not all(labels):
            raise DataError(f"{place} lacks a label or a number.")
        if sheet.is_delimited and cells[row, width]:
            raise DataError(f"{place} has more cells than the header. {USE_QUOTES}.")
        # A cell that shows 10% holds 0.1.
        if (number := numbers[k, 0]) and (row, columns[0]) in percents:
            numbers[k] = shown = round(100 * number, 12)
            if not is_rate:
                problem = f"{sheet.place(row, columns[0])} shows {shown:g}%, but holds {number:g}."
                raise DataError(f"{problem} Format it as a plain number, and write {shown:g}.")
        earlier = first.setdefault(tuple(map(str.casefold, labels)), k)
        if earlier != k and (len(columns) == 1 or (numbers[earlier] != numbers[k]).any()):
            raise DataError(f"{place} repeats {sheet.row_name(rows[earlier])}. Keep one.")
    table = pd.DataFrame(np.hstack([text[rows, : len(keys)], numbers]), columns=[*keys, *values])
    if (empty := np.isnan(numbers).any(axis=1)).any():
        warn(f"{sheet.where} has no number for {listing(table[empty].iloc[:, 0])}, left out.")
    return table[~empty].set_index([*keys]).astype(float)


def _is_footnote(cells: Sequence[str], *, apart: bool) -> bool:
    """Whether a row is a sentence on its own, and not a long name that lost its number."""
    filled = [cell for cell in cells if cell]
    if len(filled) != 1 or countries.iso3(filled[0]) or filled[0].endswith("n.e.c."):
        return False
    wordy = ":" in filled[0] or len(filled[0].split()) > 4
    return wordy and (apart or bool(re.search(_PROSE, filled[0])))
