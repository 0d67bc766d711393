"""`read_iotable`: one reader for every publisher's input-output tables."""

import re
from collections.abc import Iterable, Mapping
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from tradenet.accounts.base import with_facts
from tradenet.accounts.iotable import IOTable
from tradenet.base.errors import DataError, check_choice, listing, warn
from tradenet.base.progress import progress_bar
from tradenet.places import countries
from tradenet.readers.files import Sheet, Source, looks_numeric, open_sheets
from tradenet.readers.files.window import Window
from tradenet.readers.publishers import ONE_COUNTRY
from tradenet.readers.refusals import one_of, pointing
from tradenet.readers.tables.balance import check_identities
from tradenet.readers.tables.blocks import Totals, assemble
from tradenet.readers.tables.header import (
    CELLS,
    MOST_INDUSTRIES,
    ROLES,
    Cells,
    Role,
    filled,
    labelled,
)
from tradenet.readers.tables.long_form import is_long_table, long_header, pivoted
from tradenet.readers.tables.selection import Placed, mark_sums, match
from tradenet.readers.tables.sheets import Asked, Found, choose_table, find_tables, year_in
from tradenet.readers.tables.wiod_r_package import from_wiod_list, wiod_lists

# How many cells show whether a row holds numbers or a remark.
_GLANCE = 3
_USE_TABLE = re.compile("total use of products|total commodity output|T019", re.IGNORECASE)


def read_iotable(
    path: Source,
    *,
    sheet: str | int | None = None,
    year: int | None = None,
    region: str | None = None,
    table: int | str | None = None,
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
        table: which of several tables on one sheet to read: its number from 0, or its cells
            with their labels, as "A1:H20".
        roles: what a row or column is, by its heading, where neither its code nor its words say:
            "industry", "final use", "inventories", "exports", "imports", "error", "taxes",
            "factor", "value added", "output" or "subtotal".
        where: for a table with a row for each cell, only those with `{column: value}`.
        strict: False reads a table that misses its own totals by over 10%, with a warning.
        encoding, delimiter, decimal: as in `read_flows`; by default they are detected.
        progress: whether to show a bar. By default one shows on a terminal after a second.

    Example:
        >>> table = tn.read_iotable("china_irio_2002_2007_SIC.xls", year=2007)
        >>> len(table.regions), len(table.sectors)
        (8, 17)
    """
    options = {name: given for name, given in locals().items() if name != "path"}
    sheets = open_sheets(path, **options)
    with pointing():
        return read(path, sheets, options, [])


def read(
    path: Source, sheets: Iterable[Sheet], options: Mapping[str, Any], seen: list[Placed]
) -> IOTable:
    """The table that `read_iotable` finds with some options. `seen` gets its columns and rows."""
    asked = _checked(options, path)
    found: list[Found] = []
    if isinstance(cells := asked.table, str):
        sheets, asked = (Window(sheet, cells) for sheet in sheets), asked._replace(table=None)
    for sheet in sheets:
        if _is_use_table(sheet):
            raise DataError(
                f"{sheet.where} is a use table, as the BEA publishes them: its rows are "
                "commodities and its columns industries. It does not say which industry makes each "
                "commodity, so a row is not an industry's sales, and its cells hold imports beside "
                "home goods. Combine it with the supply table into an industry-by-industry one, or "
                "read the OECD's national table of the United States."
            )
        own = [] if is_long_table(sheet) else find_tables(sheet, asked.roles)
        if not own and (row := long_header(sheet)) is not None:
            sheet, asked = pivoted(sheet, row, asked)
            own = find_tables(sheet, asked.roles)
        found += own
    if asked.where:
        raise DataError(f"where= is for a table with a row for each cell, not for {asked.file}.")
    chosen, notes = choose_table(found, asked) if found else (None, [])
    table, totals = _read_sheet(chosen, asked, seen) if chosen else _read_r_list(path, asked)
    place = chosen.sheet.where if chosen else asked.file
    if asked.region is not None and list(table.regions) != [asked.region]:
        problem = f"region= is for a national table, but {place} names its own regions:"
        raise DataError(f"{problem} {listing(table.regions)}.", "Leave it out.", option="region")
    notes += check_identities(place, table, totals, asked.strict)
    return with_facts(table, notes=(*table.notes, *notes), unit=asked.unit or table.unit)


def _checked(options: Mapping[str, Any], path: Source) -> Asked:
    given = {k: v for k, v in options.items() if k in Asked._fields and v is not None}
    if not re.fullmatch(r"\d{4}(\.0)?", str(year := given.get("year", 2014))):
        problem = f"year={year!r} must be one year, such as 2014. Read one table at a time."
        raise DataError(problem, option="year")
    given |= {"year": int(str(year)[:4])} if "year" in given else {}
    for name in ("roles", "where"):
        if not isinstance(given.get(name, {}), Mapping):
            raise DataError(f"{name}= must be a dict, not {given[name]!r}.", option=name)
    given["roles"] = {str(k).strip().casefold(): v for k, v in given.get("roles", {}).items()}
    for role in given["roles"].values():
        check_choice("roles", role, [each.value for each in Role][:-1])
    file = "The DataFrame" if isinstance(path, pd.DataFrame) else PurePath(str(path)).name
    return Asked(file, **given)


def _is_use_table(sheet: Sheet) -> bool:
    return any(_USE_TABLE.fullmatch(cell) for cell in sheet.top(10).ravel())


def is_meant(path: Source, options: Mapping[str, Any]) -> bool:
    """Whether some options, or else a file's first rows, show that it is for `read_iotable`.

    A file that cannot be opened is not a table; the reader that is tried next says why.
    """
    try:
        return bool({"roles", "table"} & options.keys()) or any(
            find_tables(sheet, {}) or is_long_table(sheet) or _is_use_table(sheet)
            for sheet in open_sheets(path, **options)
        )
    except DataError as error:
        # WIOD's lists for R have no labelled table.
        return "holds no table" in str(error) and bool(wiod_lists(path))


def _read_r_list(path: Source, asked: Asked) -> tuple[IOTable, Totals]:
    if not (lists := wiod_lists(path)):
        said = f"{asked.file} is not an input-output table in a known layout: no row has industries"
        said += " that recur down the side, and then a final use, such as HFCE or Households."
        advice = f"Label each industry alike on both sides. {ROLES} {CELLS}"
        raise DataError(said, advice, option="roles")
    table = from_wiod_list(content := lists[one_of("year", [*lists], asked.year, asked.file)])
    return table, Totals([np.reshape(content["output"], table.output.shape)], [], None)


def _read_sheet(found: Found, asked: Asked, seen: list[Any]) -> tuple[IOTable, Totals]:
    sheet, header, layout, file = found.sheet, found.header, found.header.layout, asked.file
    columns = dict(enumerate(header.columns, start := header.first_column))
    if (size := len(found.sold)) > MOST_INDUSTRIES:
        problem = f"{sheet.where} has {size:,} industries over all regions, but the limit is"
        raise DataError(f"{problem} {MOST_INDUSTRIES:,}. Aggregate the table first.")
    year, side = _side(found, asked)
    rows = {i: header.row(cells[:start]) for i, cells in side.items()}
    given = {x.casefold() for cells in (*found.head, *side.values()) for x in cells if " = " in x}
    if idle := listing(repr(k) for k, v in asked.roles.items() if f"{k} = {v}" not in given):
        warn(f"roles= names {idle}, but {sheet.where} has no such heading.")
    words = {word.casefold() for c in columns.values() for word in (c.code, c.region)}
    credited = not layout.proof or words & {*layout.proof.split()}
    notes = [f"Read as {layout.name}." if credited else f"Read in the layout of {layout.name}."]
    if layout in ONE_COUNTRY:
        if not (region := asked.region or _country_in(sheet.name) or _country_in(file)):
            notes.append(f"No country is named, so it is called {(region := 'Home')}; see region=.")
        for labels in (rows, columns):
            labels |= {i: label._replace(region=region) for i, label in labels.items()}
    if re.search(r"previous.year|constant.*prices", " ".join(found.title), re.IGNORECASE):
        notes.append("Its title says that it is not in current prices.")

    first_rows = found.head[header.first_row : found.stop][:40]
    unknown = {j: [x[j] for x in first_rows] for j in columns if columns[j].role is Role.UNKNOWN}
    numeric = _numeric({i: cells[start:] for i, cells in side.items()}), _numeric(unknown)
    strange = [columns[j].text or sheet.column_name(j) for j in sorted(numeric[1])]
    doubtful = [x.text for i, x in rows.items() if x.role is Role.UNKNOWN and i in numeric[0]]
    seen += [columns, rows]
    down, across, left_out = match(found, rows, columns, numeric)
    with progress_bar(f"Reading {file}", 1, asked.progress) as advance:
        values = sheet.numbers(down, across, blank=np.nan, advance=advance)
    left_out += mark_sums(sheet.where, rows, columns, down, across, values)
    sides = [rows[i] for i in down], [columns[j] for j in across]
    table, totals = assemble(sheet.where, layout, *sides, values)
    source, unit = (layout.source or file, layout.unit) if credited else (file, "")
    year, notes = year or found.year or year_in(file), [*notes, *sheet.notes, *left_out]
    table = with_facts(table, year=year, source=source, unit=unit, notes=(*notes, *table.notes))
    return table, totals._replace(unknown=strange, unknown_rows=doubtful)


def _side(found: Found, asked: Asked) -> tuple[int | None, dict[int, Cells]]:
    """The year, and its rows' first cells. A row with no year or region goes with the one above."""
    header, where, first = found.header, found.sheet.where, found.header.first_row
    left = found.sheet.text(range(header.first_column + _GLANCE), found.stop)[first:]
    if header.region_column is not None:
        named = (left[:, : header.first_column] != "").any(axis=1)
        left[named, header.region_column] = filled(left[named, header.region_column])
    side: dict[int, Cells] = {i: labelled(x, asked.roles) for i, x in enumerate(left, first)}
    if (column := header.year_column) is None:
        return asked.year, side
    years = filled(x[column] * bool(re.fullmatch(r"\d{4}", x[column])) for x in side.values())
    if not any(years):
        raise DataError(f"{where} has no years in its Year column.")
    year = one_of("year", sorted({int(year) for year in years if year}), asked.year, where)
    return year, {i: side[i] for i, own in zip(side, years, strict=True) if own == str(year)}


def _country_in(name: str) -> str:
    """The country in a name such as CHN_NIOT_nov16.xlsx or BEL2020ttl.csv."""
    code = re.search(r"(?<![a-z])([a-z]{3})[_ -]?(?:niot|\d{4}(?:ttl|dom))", name, re.IGNORECASE)
    return code[1].upper() if code and countries.iso3(code[1]) else ""


def _numeric(lines: Mapping[int, Cells]) -> set[int]:
    """The positions of the rows or columns that have a number among the given cells."""
    owners = np.array([i for i, cells in lines.items() for _ in cells], int)
    return set(owners[looks_numeric(cell for cells in lines.values() for cell in cells)].tolist())
