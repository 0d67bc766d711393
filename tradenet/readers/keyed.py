"""Small tables of a number or two for each region, sector or route: rates, output, places."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from tradenet.base.errors import DataError, listing, nearest, warn
from tradenet.base.files import PathLike
from tradenet.places import countries
from tradenet.places.coordinates import PLACE_COLUMNS
from tradenet.readers.files import Sheet, open_sheets
from tradenet.readers.flows.columns import holds_countries, position

_ROWS_ABOVE_HEADER = 20
_RATES = ("percent", "points")
_PROSE = re.compile(
    r"[:：]|\.$|^[*#(†]|\b(are|is|in percent|source|notes?|data|as of|from|by)\b", re.I
)
_REMARKS = ("note", "notes", "remark", "remarks", "comment", "comments", "备注")
_SPELLINGS = {names[0]: names for names in PLACE_COLUMNS}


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
    picked = [pick] if len(values) == 1 else pick.split(",")
    wanted = [[name] for name in picked] if pick else [_SPELLINGS.get(v, [v]) for v in values]
    headings: set[str] = set()
    for sheet in open_sheets(file):
        top = sheet.top(2 * _ROWS_ABOVE_HEADER)
        for row, header in enumerate(map(list, top[:_ROWS_ABOVE_HEADER])):
            named = [c for c, name in enumerate(header) if name]
            found = {key: c for key in keys if (c := position(key, header)) is not None}
            columns = [
                c for names in wanted for x in names if (c := position(x, header)) is not None
            ]
            others = [c for c in named if c not in (*found.values(), *columns)]
            headings |= {*header} if found or holds_countries(top[row + 1 :, 0]) else set()
            if loose and len(named) == 2 and len(values) == 1 and not (pick or columns):
                columns = [others.pop()] if others else []
            if (loose or (pick and keys[0] == "region")) and others and keys[0] not in found:
                listed = [c for c in others if holds_countries(top[row + 1 :, c])]
                others.remove(first := (listed or others)[0])
                found = {keys[0]: first} | found
            elif loose and len(values) > 1 and not found and not header[0]:
                found = {keys[0]: 0}
            if len(columns) != len(values) or not found:
                continue
            if twice := [
                header[c]
                for c in (*found.values(), *columns)
                if header.count(header[c]) > 1 and header[c]
            ]:
                raise DataError(f"{sheet.place(row)}: two columns are called {twice[0]}. Keep one.")
            # A column that is passed over might be a misspelt key, which would widen the shock.
            extra = [header[c] for c in others if header[c].casefold() not in _REMARKS]
            if extra and not pick and len(values) == 1:
                raise DataError(
                    f"{sheet.where} has the column {listing(extra)} beside {listing(keys)} and "
                    f"{values[0]}. To pass over it, name the one to read: {file.name}#{values[0]}."
                )
            table = _body(
                sheet, row, named[-1] + 1, found, columns, values[0] in _RATES, bool(pick)
            )
            return table.set_axis(values, axis=1)
    if pick:
        raise DataError(
            f"{file} has no column {pick!r} beside {listing(keys)}. {nearest(pick, headings - {''})}"
        )
    raise DataError(
        f"{file} needs a header with {' and '.join(values)}, and one or more of {listing(keys)}. "
        f"Or name the column of numbers: {file.name}#{','.join(values).upper()}."
    )


def _body(
    sheet: Sheet,
    top: int,
    width: int,
    keys: dict[str, int],
    columns: list[int],
    is_rate: bool,
    gaps: bool,
) -> pd.DataFrame:
    cells = sheet.left(width + 1)
    text = cells[:, [*keys.values(), *columns]]
    rows = [row for row in range(top + 1, len(text)) if any(text[row])]
    while rows and _is_footnote(text[rows[-1]], apart=rows[-1] - 1 not in (top, *rows[-2:])):
        rows.pop()
    if not rows:
        raise DataError(f"{sheet.where} has a header, but no rows below it.")
    numbers = sheet.numbers(rows, columns, blank=np.nan, percent=is_rate)
    percents = sheet.percent_cells()
    first: dict[tuple[str, ...], int] = {}
    for k, row in enumerate(rows):
        if (np.isnan(numbers[k]).any() and not gaps) or not all(text[row, : len(keys)]):
            raise DataError(f"{sheet.place(row)} lacks a label or a number.")
        if sheet.is_delimited and cells[row, width]:
            raise DataError(
                f"{sheet.place(row)} has more cells than the header. Put quotes around any name "
                "or number that contains the delimiter."
            )
        # A cell that shows 10% holds 0.1.
        if (number := numbers[k, 0]) and (row, columns[0]) in percents:
            numbers[k] = round(100 * number, 12)
            if not is_rate:
                raise DataError(
                    f"{sheet.place(row, columns[0])} shows {100 * number:g}%, but holds {number:g}. "
                    f"Format the column as plain numbers, and write {100 * number:g}."
                )
        earlier = first.setdefault(tuple(map(str.casefold, text[row, : len(keys)])), k)
        if earlier != k and (len(columns) == 1 or (numbers[earlier] != numbers[k]).any()):
            raise DataError(
                f"{sheet.place(row)} repeats {sheet.row_name(rows[earlier])}. Keep one."
            )
    table = pd.DataFrame(text[rows, : len(keys)], columns=[*keys]).join(pd.DataFrame(numbers))
    if (empty := table.isna().any(axis=1)).any():
        warn(f"{sheet.where} has no number for {listing(table[empty].iloc[:, 0])}, left out.")
    return table[~empty].set_index([*keys])


def _is_footnote(cells: Sequence[str], *, apart: bool) -> bool:
    """Whether a row is a sentence on its own, and not a long name that lost its number."""
    filled = [cell for cell in cells if cell]
    if len(filled) != 1 or countries.iso3(filled[0]) or filled[0].endswith("n.e.c."):
        return False
    wordy = ":" in filled[0] or len(filled[0].split()) > 4
    return wordy and (apart or bool(_PROSE.search(filled[0])))
