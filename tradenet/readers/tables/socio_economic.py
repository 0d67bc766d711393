"""WIOD's socio-economic accounts: employment, capital, pay and prices by industry."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import islice

import numpy as np
import pandas as pd

from tradenet.accounts.labels import TOTAL
from tradenet.base.arrays import Array
from tradenet.base.errors import DataError, listing
from tradenet.readers.files import Sheet, Source, looks_numeric, open_sheets
from tradenet.readers.known import CODES
from tradenet.readers.publishers import WIOD2013
from tradenet.readers.tables.header import plain

_HEAD_ROWS = 40
_YEAR = re.compile(r"[_xv]?_?(\d{4})")
_FORMULA_ERRORS = ("#VALUE!", "#DIV/0!", "#NUM!")
_KEYS = ["region", "sector", "year", "variable"]
# The 2013 release gives ISIC revision 3 codes here, but numbers them in its world tables.
_NUMBERED = {code: f"c{n}" for n, code in enumerate(CODES["wiod_isic"].upper().split(), 1)}


def read_sea(
    path: Source,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
) -> pd.DataFrame:
    """Read WIOD's socio-economic accounts, of the 2013 or the 2016 release.

    The result has a row for each (region, sector, year) and a float column for each variable
    under WIOD's name (`EMP`, `VA`, `K_GFCF`, ...), NaN where a value is missing. Codes are those
    of the same release's world tables, and the sum over industries is sector "total". Money is in
    millions of national currency, not in the tables' dollars.

    The file has a column for each year, as published, or one for each variable. The options are
    those of `read_iotable`.

    Example:
        >>> sea = tn.read_sea("wiod_sea_2013.csv.gz")
        >>> list(sea.index.names)
        ['region', 'sector', 'year']
    """
    sheets = open_sheets(path, encoding=encoding, delimiter=delimiter, decimal=decimal, sheet=sheet)
    found = [(opened, *header) for opened in sheets for header in islice(_headers(opened), 1)]
    if len(found) > 1:
        problem = f"The file has accounts in {listing(repr(each[0].name) for each in found)}."
        raise DataError(problem, "Choose one with sheet=.", option="sheet")
    if not found:
        raise DataError(
            "The file does not hold socio-economic accounts: no sheet has the columns country and "
            "code, with either variable and a column for each year, or year."
        )
    return _read(*found[0])


def _headers(sheet: Sheet) -> Iterator[tuple[int, list[str]]]:
    for row, cells in enumerate(sheet.top(_HEAD_ROWS).tolist()):
        names = [plain(cell).casefold() for cell in cells]
        by_year = "variable" in names and any(map(_YEAR.fullmatch, names))
        if {"country", "code"} <= set(names) and (by_year or "year" in names):
            yield row, names


def _read(sheet: Sheet, row: int, names: list[str]) -> pd.DataFrame:
    keys = {"country": "region", "code": "sector", "variable": "variable", "year": "year"}
    keys = {name: key for name, key in keys.items() if name in names}
    labels = pd.DataFrame(sheet.text([names.index(name) for name in keys]), columns=keys.values())
    if "year" in keys:
        across = {j: n.upper() for j, n in enumerate(names) if n not in ("", "description", *keys)}
    else:
        across = {j: year[1] for j, name in enumerate(names) if (year := _YEAR.fullmatch(name))}
    if len(set(across.values())) < len(across) or not across:
        raise DataError(f"{sheet.place(row)}: each column of numbers needs a name of its own.")
    if len(keys) == 4 and len(across) > 1:
        problem = f"{sheet.where} has columns for variable and year, so it needs one column of"
        raise DataError(f"{problem} values, not {listing(across.values())}.")
    cells = sheet.text(list(across))
    labels = _respelt(_complete(sheet, labels.iloc[row + 1 :].map(_code), cells))
    for at in labels.index[labels.duplicated()]:
        raise DataError(f"{sheet.place(at)}: {' '.join(labels.loc[at])} is repeated. Keep one row.")
    values = _values(sheet, labels.index.to_numpy(), list(across), cells)
    long = labels.loc[labels.index.repeat(len(across))].assign(value=values.ravel())
    if len(keys) < 4:
        long["variable" if "year" in keys else "year"] = np.tile([*across.values()], len(labels))
    return _wide(long.astype({"year": int}))


def _code(cell: str) -> str:
    """A label in plain capitals, so that a stray full stop does not make a second country."""
    return unicodedata.normalize("NFKC", plain(cell)).upper().removesuffix(".")


def _complete(sheet: Sheet, labels: pd.DataFrame, cells: Array) -> pd.DataFrame:
    """The rows that are fully labelled. The others must be empty or footnotes, with no numbers."""
    if "year" in labels:
        labels["year"] = labels["year"].str.lower().str.extract(f"^{_YEAR.pattern}$")[0].fillna("")
    given = labels != ""
    for at in labels.index[~given.all(axis=1)]:
        if any(cells[at]) and looks_numeric(cells[at]).any():
            lacking = listing(labels.columns[~given.loc[at]])
            raise DataError(f"{sheet.place(at)}: there are numbers, but no {lacking}.")
    if (labels := labels[given.all(axis=1)]).empty:
        raise DataError(f"{sheet.where} has a header, but no rows below it.")
    return labels


def _values(sheet: Sheet, rows: Array, columns: list[int], cells: Array) -> Array:
    """The numbers, with NaN also where a spreadsheet's formula had nothing to work on."""
    failed = pd.DataFrame(cells[rows], dtype=object).isin(_FORMULA_ERRORS).to_numpy()
    if not failed.any():
        return sheet.numbers(rows, columns, blank=np.nan)
    values = np.full(failed.shape, np.nan)
    for j, (column, good) in enumerate(zip(columns, ~failed.T, strict=True)):
        values[good, j] = sheet.numbers(rows[good], [column], blank=np.nan)[:, 0]
    return values


def _respelt(labels: pd.DataFrame) -> pd.DataFrame:
    codes, spellings = set(labels["sector"]) - {"TOT"}, {"TOT": TOTAL}
    # F and N are codes in both releases, so they alone show nothing.
    if codes <= set(_NUMBERED) and not codes <= {"F", "N"}:
        spellings |= _NUMBERED
        labels = labels.assign(region=labels["region"].map(WIOD2013.spell_region))
    return labels.replace({"sector": spellings})


def _wide(long: pd.DataFrame) -> pd.DataFrame:
    """A column for each variable. Labels keep the file's order, which is that of the tables."""
    codes, levels = zip(*(pd.factorize(long[k], sort=k == "year") for k in _KEYS), strict=True)
    wide = pd.Series(long["value"].to_numpy(), pd.MultiIndex(levels, codes, names=_KEYS)).unstack()
    return wide.rename_axis(columns=None)
