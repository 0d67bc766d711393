"""Tables with a row for each cell, as Eurostat and the OECD serve them."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from tradenet.base.errors import DataError, listing, nearest
from tradenet.base.text import plain
from tradenet.places import countries
from tradenet.readers.files import Sheet, looks_numeric
from tradenet.readers.files.sheet import Options
from tradenet.readers.files.worksheets import FrameSheet
from tradenet.readers.flows.columns import ENDS, find_roles, holds_countries
from tradenet.readers.flows.measures import described
from tradenet.readers.flows.request import words
from tradenet.readers.flows.vocabulary import year_in
from tradenet.readers.known import ACCOUNTS
from tradenet.readers.refusals import one_of
from tradenet.readers.tables.header import MOST_INDUSTRIES
from tradenet.readers.tables.mirrored import CLUES, has_final_use, key
from tradenet.readers.tables.sheets import Asked

_NAMES, _UNITS = ACCOUNTS["long_form"], ACCOUNTS["units"]
_ROWS_SAMPLED = 3000


def _parts(header: Sequence[str]) -> dict[str, list[str]]:
    """The columns with each part of a cell's record."""
    found = {k: [x for x in header if re.fullmatch(v, plain(x))] for k, v in _NAMES.items()}
    # Beside a counterpart's area, SDMX's reference area is the seller's.
    if "counterpartarea" in map(plain, found["column"]):
        found["row"] = found.pop("region") + found["row"]
    found["row"] = found["row"] or [x for x in header if plain(x) == "source"]
    return {role: list(dict.fromkeys(names)) for role, names in found.items() if names}


def long_header(sheet: Sheet) -> int | None:
    """The row of the header, if the sheet may be in this form."""
    parts = map(_parts, sheet.top(10)[:, :100].tolist())
    return next((i for i, x in enumerate(parts) if {"row", "column", "value"} <= {*x}), None)


def is_long_table(sheet: Sheet) -> bool:
    """Whether a publisher's names, or a final use where no flow is named, show it is no trade."""
    if (row := long_header(sheet)) is None:
        return False
    names = _parts(header := list(sheet.top(row + 1)[row]))["column"]
    users = ["", *sheet.text([*map(header.index, names)], _ROWS_SAMPLED)[row + 1 :].ravel()]
    trade = len(names) == 1 and {*ENDS} <= {*find_roles(header, {})}
    used = not trade and any(has_final_use(users, by) for by in CLUES)
    return used or any(re.fullmatch("tcols2|induse|prduse|col", plain(name)) for name in names)


def pivoted(sheet: Sheet, row: int, asked: Asked) -> tuple[Sheet, Asked]:
    """One country's table for one year and in one unit, laid out square; and which that is."""
    header = list((top := sheet.top(row + _ROWS_SAMPLED))[row])
    found, first = _parts(header), dict(zip(header, top[row + 1 :].T, strict=True))
    amounts = [name for name in found.pop("value") if looks_numeric(first[name]).any()]
    if len(amounts) != 1:
        raise DataError(f"{sheet.where} needs one column of values, but has {amounts}.")
    names = [name for name in dict.fromkeys(header) if name != amounts[0]]
    cells = pd.DataFrame(sheet.text([*map(header.index, names)]), columns=names)[row + 1 :]
    numbers = sheet.numbers(cells.index, [header.index(amounts[0])], blank=np.nan)
    values = pd.Series(numbers[:, 0], cells.index)
    # Countries go before industries.
    late = {name: not holds_countries(first[name]) for name in (*found["row"], *found["column"])}
    rows, columns = (sorted(found[axis], key=late.__getitem__) for axis in ("row", "column"))
    labelled = (cells[rows] != "").any(axis=1) & (cells[columns] != "").any(axis=1)
    for at in cells.index[~labelled & (values.fillna(0) != 0)]:
        raise DataError(f"{sheet.place(at)} has a value, but does not name its row and its column.")
    cells = cells[labelled]
    for name, chosen in (asked.where or {}).items():
        if name not in cells or not cells[name].isin(words(chosen)).any():
            known = nearest(chosen, set(cells[name])) if name in cells else nearest(name, names)
            raise DataError(f"{sheet.where} has no row in which {name!r} is {chosen!r}.", known)
        cells = cells[cells[name].isin(words(chosen))]
    # With labels, a code is followed by a colon and its name.
    codes = {role: cells[found[role][0]].str.partition(":")[0] for role in found}
    spellings: Any = {"region": lambda x: countries.iso3(x) or x, "year": lambda x: year_in(x) or 0}
    for role, spell in spellings.items():
        if role in found:
            labels, given = codes[role][cells.index].map(spell), getattr(asked, role)
            chosen = one_of(role, sorted({*labels}), given and spell(str(given)), sheet.where)
            cells, asked = cells[labels == chosen], asked._replace(**{role: given or chosen})
    units = codes.get("unit", pd.Series("", cells.index))[cells.index]
    unit = min(units, key=lambda code: (code != "MIO_EUR", code not in _UNITS, code))
    if unit not in _UNITS and units.nunique() > 1:
        problem = f"{sheet.where} has values in several units: {listing(units.unique())}."
        raise DataError(problem, "Choose one with where=, or convert them.", option="where")
    labels = dict.fromkeys(rows + columns, r"^(\w+):(?! )")
    cells = cells[units == unit].replace(labels, r"\1: ", regex=True)
    if "origin" in found:
        cells = _by_origin(cells, codes["origin"][cells.index], rows[0], sheet.where)
    if len(twice := cells[cells.duplicated(rows + columns, keep=False)]):
        alike = twice[(twice[rows + columns] == twice[rows + columns].iloc[0]).all(axis=1)]
        problem = f"{sheet.where} gives the cell {listing(alike[rows + columns].iloc[0])} twice."
        differ = {name: alike[name].unique() for name in names if alike[name].nunique() > 1}
        advice = f"Its rows differ in {described(differ)}. Choose with where=; or, if these "
        advice += "are part of a cell's place, begin their headings with row_ and col_."
        raise DataError(problem, advice if differ else "Remove the copies.", option="where")
    i, down = pd.MultiIndex.from_frame(cells[rows]).factorize()
    j, across = pd.MultiIndex.from_frame(cells[columns]).factorize()
    if len(down) * len(across) > (MOST_INDUSTRIES + 1000) ** 2:
        raise DataError(f"{sheet.where} has over {MOST_INDUSTRIES:,} industries, the limit.")
    grid = np.full((len(down), len(across)), np.nan)
    grid[i, j] = values[cells.index]
    # Eurostat lists every level of detail, and leaves empty those that a country does not use.
    square = pd.DataFrame(grid, down, across).dropna(how="all").dropna(how="all", axis=1)
    sold = {key(x[-1]) for x in square.index} & {key(x[-1]) for x in square} | {"total"}

    def place(labels: Any) -> tuple[bool, bool]:
        # Eurostat's "TOTAL" is that of the industries, and must stand before the final uses.
        return key(labels[-1]) not in sold, key(labels[-1]) == "total"

    square = square.loc[sorted(square.index, key=place), sorted(square, key=place)]
    laid_out = FrameSheet(str(asked.year or sheet.name), sheet.where, Options(), square)
    return laid_out, asked._replace(where=None, year=asked.year or None, unit=_UNITS.get(unit, ""))


def _by_origin(cells: pd.DataFrame, origins: pd.Series, row: str, where: str) -> pd.DataFrame:
    """Domestic and imported use where both are given, else total use, else domestic use."""
    if {"DOM", "IMP"} <= set(origins):
        imported = cells[(origins == "IMP") & cells[row].str.startswith("CPA_")].copy()
        imported[row] = "IMP_" + imported[row]
        return pd.concat([cells[origins == "DOM"], imported])
    if not (usable := [origin for origin in ("TOTAL", "DOM") if origin in set(origins)]):
        raise DataError(f"{where} has only {listing(set(origins))} use. Download DOM or TOTAL too.")
    return cells[origins == usable[0]]
