"""`read_iotable`: one reader for every publisher's input-output tables."""

import numbers
import re
from collections.abc import Iterable, Mapping
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from tradenet.accounts.base import with_facts
from tradenet.accounts.iotable import IOTable
from tradenet.base.errors import DataError, check_choice, listing
from tradenet.base.progress import progress_bar
from tradenet.places import countries
from tradenet.readers import refusals
from tradenet.readers.files import Sheet, Source, open_sheets, r_objects
from tradenet.readers.files.numbers import looks_numeric
from tradenet.readers.publishers import tables
from tradenet.readers.tables.balance import check_identities
from tradenet.readers.tables.blocks import Totals, assemble
from tradenet.readers.tables.header import ROLES, Cells, Label, Role, filled
from tradenet.readers.tables.long_form import long_columns, pivoted
from tradenet.readers.tables.selection import Placed, match
from tradenet.readers.tables.sheets import Found, choose, find_tables, labelled, year_in
from tradenet.readers.tables.wiod_r_package import from_wiod_list, is_wiod_list

# Three times the OECD's largest table. Its intermediate block alone takes 1.2 GB.
MOST_INDUSTRIES = 12_500
# How many cells show whether a row holds numbers or a remark.
_GLANCE = 3
_UNNAMED_REGION = "Home"
_USE_TABLE = re.compile("total use of products|total commodity output|T019", re.IGNORECASE)
_USE_TABLE_ROWS = 10


def read_iotable(
    path: Source,
    *,
    sheet: str | int | None = None,
    year: int | None = None,
    region: str | None = None,
    table: int | None = None,
    roles: Mapping[str, str] | None = None,
    where: Mapping[str, str] | None = None,
    strict: bool = True,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    progress: bool | None = None,
) -> IOTable:
    """Read an input-output table, finding its blocks by their labels.

    It knows the OECD's ICIO tables, WIOD's world and national tables, the ADB's, FIGARO, the
    Chinese interregional tables of CEADs and of the State Information Center, the national
    tables of the OECD, Eurostat and China, and any table whose industries stand
    along the top and down the side, or that has a row for each cell. The result's `.notes` say
    what was recognised, merged and left out, and how well the accounting identities hold.

    Args:
        path: a CSV, Excel, Parquet, Stata or R file, a zip or gzip of one, or a DataFrame.
        sheet: the worksheet, or the file in an archive. By default the table is looked for.
        year: which table to read, if the file has several years; otherwise the table's year.
        region: the code of a national table's country, if the file's name does not give it.
        table: which of several tables on one sheet to read, from 0.
        roles: what a row or column is, by its heading, where neither its code nor its words say:
            "final use", "inventories", "exports", "imports", "error", "taxes", "factor",
            "value added", "output" or "subtotal".
        where: for a table with a row for each cell, only those with `{column: value}`.
        strict: False reads a table that misses its own totals by over 10%, with a warning.
        encoding, delimiter, decimal: as in `read_flows`; by default they are detected.
        progress: whether to show a bar. By default one shows on a terminal after a second.

    Example:
        >>> table = tn.read_iotable("china_irio_2002_2007_SIC.xls", year=2007)
        >>> len(table.regions), len(table.sectors)
        (8, 17)
    """
    sheets = open_sheets(path, encoding=encoding, delimiter=delimiter, decimal=decimal, sheet=sheet)
    with refusals.pointing():
        return read(path, sheets, [], year, region, table, roles, where, strict, progress)


def read(
    path: Source,
    sheets: Iterable[Sheet],
    seen: list[tuple[str, Label]],
    year: int | None = None,
    region: str | None = None,
    table: int | None = None,
    roles: Mapping[str, str] | None = None,
    where: Mapping[str, str] | None = None,
    strict: bool = True,
    progress: bool | None = None,
) -> IOTable:
    """The table on some sheets. `seen` gets the columns' labels, and then the rows'."""
    year, unit = _checked_year(year), ""
    for role in (
        roles := {str(k).strip().casefold(): v for k, v in (roles or {}).items()}
    ).values():
        check_choice("roles", role, [each.value for each in Role][1:-1])
    file = "The DataFrame" if isinstance(path, pd.DataFrame) else PurePath(str(path)).name
    tables: list[Found] = []
    for each in sheets:
        _refuse_use_table(each)
        if not (found := find_tables(each, roles)) and (columns := long_columns(each, sure=True)):
            each, region, year, unit = pivoted(each, columns, region, year, where or {})
            found, where = find_tables(each, roles), None
        tables += found
    if where:
        raise DataError(f"where= is for a table with a row for each cell, which {file} is not.")
    if tables:
        chosen, notes = choose(tables, file, year, table)
        place, (result, totals) = (
            chosen.sheet.where,
            _read_sheet(chosen, file, year, region, roles, seen, progress),
        )
    else:
        place, notes, (result, totals) = file, [], _read_r_list(path, file, year)
    if region is not None and list(result.regions) != [region]:
        problem = f"region= is for a national table, but {place} names its own regions:"
        raise DataError(f"{problem} {listing(result.regions)}.", "Leave it out.", option="region")
    notes += check_identities(place, result, totals, strict)
    return with_facts(result, notes=(*result.notes, *notes), unit=unit or result.unit)


def _is_use_table(sheet: Sheet) -> bool:
    return any(_USE_TABLE.fullmatch(cell) for cell in sheet.top(_USE_TABLE_ROWS).ravel())


def _refuse_use_table(sheet: Sheet) -> None:
    if _is_use_table(sheet):
        raise DataError(
            f"{sheet.where} is a use table, as the BEA publishes them: its rows are commodities "
            "and its columns industries. It does not say which industry makes each commodity, so "
            "a row is not an industry's sales, and its cells hold imports beside home goods.",
            "Combine it with the supply table into an industry-by-industry one, or read the "
            "OECD's national table of the United States.",
        )


def is_meant(path: Source, options: Mapping[str, Any]) -> bool:
    """Whether some options, or else a file's first rows, show that it is for `read_iotable`.

    A file that cannot be opened is not a table; the reader that is tried next says why.
    """
    if "roles" in options or "table" in options:
        return True
    opening = {k: options[k] for k in ("sheet", "encoding", "delimiter") if k in options}
    try:
        sheets = open_sheets(path, **opening)
        return any(
            find_tables(s, {}) or long_columns(s, sure=False) or _is_use_table(s) for s in sheets
        )
    except DataError as error:
        # WIOD's lists for R have no labelled table.
        return "holds no table" in str(error) and bool(_wiod_lists(path))


def _checked_year(year: object) -> int | None:
    if year is None:
        return None
    if isinstance(year, numbers.Real | str) and re.fullmatch(r"\d{4}(\.0)?", str(year)):
        return int(str(year)[:4])
    raise DataError(
        f"year={year!r} must be one year, such as 2014. Read one table at a time.", option="year"
    )


def _wiod_lists(path: Source) -> list[dict[str, np.ndarray]]:
    return [content for content in (r_objects(path) or {}).values() if is_wiod_list(content)]


def _read_r_list(path: Source, file: str, year: int | None) -> tuple[IOTable, Totals]:
    lists = {int(content["year"][0]): content for content in _wiod_lists(path)}
    if not lists:
        raise DataError(
            f"{file} is not an input-output table in a known layout: no row has industries that "
            "recur down the side, and beside them a final use, such as HFCE or Households.",
            f"Label each industry alike on both sides. {ROLES}",
            option="roles",
        )
    content = lists[_one_year(file, list(lists), year)]
    table = from_wiod_list(content)
    return table, Totals([np.reshape(content["output"], table.output.shape)], [], None)


def _one_year(where: str, years: list[int], year: int | None) -> int:
    if year is None and len(years) > 1:
        problem = f"{where} has tables for {listing(years, 30)}."
        raise refusals.choose(problem, "Choose one with year=, as in {}.", year=max(years))
    if year is not None and year not in years:
        raise DataError(f"{where} has no table for {year}, only for {listing(years, 30)}.")
    return year or years[0]


def _read_sheet(
    found: Found,
    file: str,
    year: int | None,
    region: str | None,
    roles: Mapping[str, str],
    seen: list[tuple[str, Label]],
    progress: bool | None,
) -> tuple[IOTable, Totals]:
    sheet, header, layout = found.sheet, found.header, found.header.layout
    columns = dict(enumerate(header.columns, header.first_column))
    if (size := sum(c.role is Role.INDUSTRY for c in header.columns)) > MOST_INDUSTRIES:
        raise DataError(
            f"{sheet.where} has {size:,} industries over all regions, but the limit is "
            f"{MOST_INDUSTRIES:,}. Aggregate the table first."
        )
    left = sheet.text(range(header.first_column + _GLANCE), found.stop)
    if header.region_column is not None:
        named = np.flatnonzero((left[:, : header.first_column] != "").any(axis=1))
        named = named[named >= header.first_row]
        left[named, header.region_column] = filled(left[named, header.region_column])
    side: dict[int, Cells] = {
        i: labelled(left[i], roles) for i in range(header.first_row, len(left))
    }
    if header.year_column is not None:
        year, side = _rows_of_year(found, side, header.year_column, year)
    rows = {i: header.row(cells[: header.first_column]) for i, cells in side.items()}
    seen += [("columns", x) for x in columns.values()] + [("rows", x) for x in rows.values()]
    words = {word for c in columns.values() for word in (c.code, c.region)}
    credited = not layout.proof or {*map(str.casefold, words)} & {*layout.proof.split()}
    notes = [f"Read as {layout.name}." if credited else f"Read in the layout of {layout.name}."]
    if layout in tables.ONE_COUNTRY:
        region = region or _country_in(sheet.name) or _country_in(file)
        if region is None:
            notes.append(f"No country is named, so it is called {_UNNAMED_REGION}; see region=.")
        rows, columns = (_within(region or _UNNAMED_REGION, axis) for axis in (rows, columns))

    first_rows = found.head[header.first_row : found.stop][: _USE_TABLE_ROWS * 4]
    unknown = [j for j, column in columns.items() if column.role is Role.UNKNOWN]
    numeric = (
        _numeric({i: cells[header.first_column :] for i, cells in side.items()}),
        _numeric({j: [cells[j] for cells in first_rows] for j in unknown}),
    )
    strange = [columns[j].text or sheet.column_name(j) for j in sorted(numeric[1])]
    doubtful = any(rows[i].role is Role.UNKNOWN for i in numeric[0])
    rows, columns, left_out = match(sheet, layout, rows, columns, numeric)
    with progress_bar(f"Reading {file}", 1, progress) as advance:
        values = sheet.numbers(list(rows), list(columns), blank=np.nan, advance=advance)
    table, totals = assemble(sheet.where, layout, [*rows.values()], [*columns.values()], values)
    # Costs cannot be told if some of their rows are not known.
    primary = None if doubtful and totals.sales + totals.costs else totals.primary_inputs
    totals = Totals(totals.sales, totals.costs, primary, strange)
    if re.search(r"previous.year|constant.*prices", " ".join(found.title), re.IGNORECASE):
        notes.append("Its title says that it is not in current prices.")
    table = with_facts(
        table,
        year=year or found.year or year_in(file),
        source=(credited and layout.source) or file,
        unit=(credited and layout.unit) or "",
        notes=(*notes, *sheet.notes, *left_out, *table.notes),
    )
    return table, totals


def _rows_of_year(
    found: Found, side: dict[int, Cells], column: int, year: int | None
) -> tuple[int, dict[int, Cells]]:
    """The year to read, and its rows. A row with no year goes with the one above."""
    years: dict[int, int] = {}
    current = 0
    for i, cells in side.items():
        if re.fullmatch(r"\d{4}", cells[column]):
            current = int(cells[column])
        years[i] = current
    if not (present := sorted(set(years.values()) - {0})):
        raise DataError(f"{found.sheet.where} has no years in its Year column.")
    year = _one_year(found.sheet.where, present, year)
    return year, {i: cells for i, cells in side.items() if years[i] == year}


def _country_in(name: str) -> str | None:
    """The country in a name such as CHN_NIOT_nov16.xlsx or BEL2020ttl.csv."""
    code = re.search(r"(?<![a-z])([a-z]{3})[_ -]?(?:niot|\d{4}(?:ttl|dom))", name, re.IGNORECASE)
    return code[1].upper() if code and countries.iso3(code[1]) else None


def _within(region: str, labels: Placed) -> Placed:
    return {i: label._replace(region=region) for i, label in labels.items()}


def _numeric(lines: dict[int, Cells]) -> set[int]:
    """The positions of the rows or columns that have a number among the given cells."""
    owners = np.array([i for i, cells in lines.items() for _ in cells], int)
    return set(owners[looks_numeric(cell for cells in lines.values() for cell in cells)].tolist())
