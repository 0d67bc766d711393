"""Tables with a row for each cell, as Eurostat and the OECD serve them."""

import re

import numpy as np
import pandas as pd

from tradenet.base.errors import DataError, listing, nearest
from tradenet.base.text import plain
from tradenet.places import countries
from tradenet.readers.files import Sheet
from tradenet.readers.files.sheet import Options
from tradenet.readers.files.worksheets import FrameSheet
from tradenet.readers.flows.request import words
from tradenet.readers.known import ACCOUNTS
from tradenet.readers.refusals import choose, one_of
from tradenet.readers.tables.mirrored import CLUES, has_final_use, key
from tradenet.readers.tables.sheets import Asked

_NAMES, _UNITS = ACCOUNTS["long_form"], ACCOUNTS["units"]
_ROWS_SAMPLED = 3000


def long_columns(sheet: Sheet, sure: bool) -> dict[str, list[str]] | None:
    """The columns with each part of a cell's record, if the sheet is in this form.

    Unless the caller is `sure` that it is a table, a final use must show that it is not trade.
    """
    header = [*dict.fromkeys(sheet.top(1)[0])]
    found = {k: [x for x in header if re.fullmatch(v, plain(x))] for k, v in _NAMES.items()}
    if not (found["row"] and found["column"] and found["value"]):
        return None
    users = ["", *sheet.text([header.index(x) for x in found["column"]], _ROWS_SAMPLED)[1:].ravel()]
    known = re.fullmatch("tcols2|induse|prduse", plain(found["column"][0]))
    used = known or any(has_final_use(users, by) for by in CLUES)
    return {role: names for role, names in found.items() if names} if sure or used else None


def pivoted(sheet: Sheet, found: dict[str, list[str]], asked: Asked) -> tuple[Sheet, Asked]:
    """One country's table for one year and in one unit, laid out square; and which that is."""
    header = list(sheet.top(1)[0])
    value = header.index(found.pop("value")[0])
    names = [name for name in dict.fromkeys(header) if name != header[value]]
    cells = pd.DataFrame(sheet.text([header.index(name) for name in names])[1:], columns=names)
    values = pd.Series(sheet.numbers(cells.index + 1, [value], blank=np.nan)[:, 0])
    rows, columns = found["row"], found["column"]
    cells = cells[(cells[rows] != "").any(axis=1) & (cells[columns] != "").any(axis=1)]
    for name, chosen in (where := asked.where or {}).items():
        if name not in cells or not cells[name].isin(words(chosen)).any():
            known = nearest(chosen, set(cells[name])) if name in cells else nearest(name, names)
            raise DataError(f"{sheet.where} has no row in which {name!r} is {chosen!r}.", known)
        cells = cells[cells[name].isin(words(chosen))]
    # With labels, a code is followed by a colon and its name.
    codes = {role: cells[found[role][0]].str.partition(":")[0] for role in found}
    for role, spell in (
        ("region", lambda x: countries.iso3(x) or x),
        ("year", lambda x: int(x[:4])),
    ):
        if role in found:
            labels, given = codes[role][cells.index].map(spell), getattr(asked, role)
            chosen = one_of(role, sorted({*labels}), given and spell(str(given)), sheet.where)
            cells, asked = cells[labels == chosen], asked._replace(**{role: given or chosen})
    units = codes.get("unit", pd.Series("", cells.index))[cells.index]
    unit = min(units, key=lambda code: (code != "MIO_EUR", code not in _UNITS, code))
    labels = dict.fromkeys(rows + columns, r"^(\w+):(?! )")
    cells = cells[units == unit].replace(labels, r"\1: ", regex=True)
    if "origin" in found:
        cells = _by_origin(cells, codes["origin"][cells.index], rows[0], sheet.where)
    if len(twice := cells[cells.duplicated(rows + columns, keep=False)]):
        alike = twice[(twice[rows + columns] == twice[rows + columns].iloc[0]).all(axis=1)]
        problem = f"{sheet.where} gives the cell {listing(alike[rows + columns].iloc[0])} twice."
        for name in (name for name in names if alike[name].nunique() > 1):
            advice = f"It has a table for each {name!r}: {listing(alike[name])}. Pick one: {{}}."
            raise choose(problem, advice, where={**where, name: alike[name].iloc[0]})
        raise DataError(problem, "Remove the copies.")
    i, down = pd.MultiIndex.from_frame(cells[rows]).factorize()
    j, across = pd.MultiIndex.from_frame(cells[columns]).factorize()
    grid = np.full((len(down), len(across)), np.nan)
    grid[i, j] = values[cells.index]
    # Eurostat lists every level of detail, and leaves empty those that a country does not use.
    square = pd.DataFrame(grid, down, across).dropna(how="all").dropna(how="all", axis=1)
    sold = {key(label) for labels in square.index for label in labels}
    # Eurostat's "TOTAL" is that of the industries, and must stand before the final uses.
    square = square[sorted(square, key=lambda x: (key(x[-1]) not in sold, key(x[-1]) == "total"))]
    laid_out = FrameSheet(str(asked.year or sheet.name), sheet.where, Options(), square)
    return laid_out, asked._replace(where=None, unit=_UNITS.get(unit, ""))


def _by_origin(cells: pd.DataFrame, origins: pd.Series, row: str, where: str) -> pd.DataFrame:
    """Domestic and imported use where both are given, else total use, else domestic use."""
    if {"DOM", "IMP"} <= set(origins):
        imported = cells[(origins == "IMP") & cells[row].str.startswith("CPA_")].copy()
        imported[row] = "IMP_" + imported[row]
        return pd.concat([cells[origins == "DOM"], imported])
    if not (usable := [origin for origin in ("TOTAL", "DOM") if origin in set(origins)]):
        raise DataError(f"{where} has only {listing(set(origins))} use. Download DOM or TOTAL too.")
    return cells[origins == usable[0]]
