"""Which sheets hold the flows, and which years."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from tradenet.base.arrays import Array
from tradenet.base.errors import DataError, listing
from tradenet.base.progress import progress_bar
from tradenet.readers.files import Sheet, looks_numeric
from tradenet.readers.flows import columns, vocabulary
from tradenet.readers.flows.layout import ROWS_SAMPLED, Layout, long_layout, unrecognised
from tradenet.readers.flows.matrix import declared_layout, matrix_layout, squared
from tradenet.readers.flows.one_reporter import one_reporter_layout
from tradenet.readers.flows.records import labels_in, matching, relabelled
from tradenet.readers.flows.request import Log, Request
from tradenet.readers.flows.rows import collect
from tradenet.readers.refusals import choose

_ROWS_SEARCHED = 60
_MOST_RECORDS = 150_000_000
_ADDED = ("sector", "year", "month", *vocabulary.BREAKDOWNS)


def find_layouts(sheets: Iterable[Sheet], request: Request, log: Log) -> list[Layout]:
    """The tables of flows in one file. Several are read together only if they are years."""
    layouts, failures, others = [], {}, []
    for sheet in sheets:
        try:
            if (layout := _layout(sheet, sheet.top(ROWS_SAMPLED), request)) is None:
                others.append(sheet)
                continue
            if (year := _year_named(layout)) and "year" not in layout.roles:
                layout = replace(layout, fixed={**layout.fixed, "year": str(year)})
            layouts.append(_with_choices(layout, request))
        except DataError as error:
            failures[sheet.name] = error
    if not layouts:
        raise next(iter(failures.values()), None) or unrecognised(others, request)
    years = [_year_named(layout) for layout in layouts]
    # A table that could not be read may be the one that was meant.
    if failures or (len(years) > 1 and (None in years or len(set(years)) < len(years))):
        names = [*(layout.sheet.name for layout in layouts), *failures]
        problem = f"The file has several tables of flows: {listing(map(repr, names), 30)}."
        raise choose(problem, "Pick one, as in {}.", sheet=names[0])
    if names := [other.name for other in others]:
        said = f"Did not read {listing(map(repr, names))}, in which no flows were recognised."
        log.note(said, warn=any(map(vocabulary.year_in, names)) and "unread")
    return layouts


def _layout(sheet: Sheet, top: Array, request: Request) -> Layout | None:
    def single(before: int) -> Layout | None:
        found = (one_reporter_layout(sheet, top, row, request) for row in range(before))
        return next(filter(None, found), None)

    named = request.names_columns
    for row in range(min(len(top), _ROWS_SEARCHED)):
        layout = None if named else matrix_layout(sheet, top, row, request)
        # A row of values may recur down a column by chance.
        if layout and looks_numeric(layout.headings).any() and (above := single(row)):
            return above
        if layout and request.reporter:
            problem = f"reporter= is for a table of partners, but {sheet.where} is a matrix."
            raise DataError(problem, "To choose among its rows, use where=.", option="where")
        if layout := layout or long_layout(sheet, top, row, request):
            return layout
    declared = request.rows and not named
    return single(min(len(top), 20)) or (declared_layout(sheet, top, request) if declared else None)


def _with_choices(layout: Layout, request: Request) -> Layout:
    """The layout with the columns that `where`, or the publisher's habit, and `sum_over` name."""
    header, keys = layout.header, dict(layout.keys)
    asked = {layout.column(name, "where"): chosen for name, chosen in request.where.items()}
    usual = layout.publisher.usual if layout.publisher and not request.names_columns else {}
    habits = {c: v for k, v in usual.items() if (c := columns.position(k, header)) is not None}
    roles = dict.fromkeys(layout.values, "value") | {c: role for role, c in keys.items()}
    for column in (layout.column(name, "sum_over") for name in request.sum_over):
        if (role := roles.get(column, "sector")) not in _ADDED:
            problem = f"Column {header[column]!r} holds the {role}, and is not added across."
            raise DataError(problem, "Choose rows with where=.", option="sum_over")
        if role == "year" and not any(map(vocabulary.year_in, layout.below[:, column])):
            del keys[role]
    for column in layout.unused if "exporter" in keys else ():
        name, kinds = header[column].casefold(), {x.casefold() for x in layout.below[:, column]}
        timed = name in ("timeset", "interval") or any(x.startswith(("<[", "<(")) for x in kinds)
        if name in ("type", "edge type") and kinds & {"directed", "undirected"}:
            keys["edge type"] = column
        elif timed and len(kinds) > 1 and column not in asked:
            problem = f"{layout.sheet.where} has Gephi's times in column {header[column]!r}."
            raise DataError(problem, "Export the graph as GEXF, in which they are read.")
    # Habits come last, and choose only among the rows that the caller's choices leave.
    return replace(layout, keys=keys, filters=layout.filters | asked | habits | asked)


def _year_named(layout: Layout) -> int | None:
    """The year of a worksheet called "2019", or of one of BACI's files."""
    pattern = layout.publisher and layout.publisher.year_in_name
    if pattern and (found := re.search(pattern, layout.sheet.name)):
        return int(found[1])
    return vocabulary.year_in(re.sub(r"\.[a-zA-Z.]+$", "", layout.sheet.name))


def narrow(layouts: list[Layout], request: Request) -> list[Layout]:
    """Leave out, unread, the sheets that are named after other years."""
    named = [_year_named(layout) for layout in layouts]
    found = sorted({year for year in named if year is not None})
    if len(found) < 2 or None in named:
        return layouts
    chosen = _chosen(found, request, "The source")
    return [layout for layout, year in zip(layouts, named, strict=True) if year in chosen]


def _chosen(found: list[int], request: Request, where: str) -> Sequence[int]:
    consecutive = len(found) > 3 and found[-1] - found[0] == len(found) - 1
    listed = f"{found[0]} to {found[-1]}" if consecutive else listing(found, 30)
    if lack := listing(year for year in request.years if year not in found):
        raise DataError(f"{where} has no flows for year={lack}, only for {listed}.", option="year")
    if len(found) > 1 and not (request.years or request.panel):
        advice = "Pick one, as in {}. In Python, read them all with panel=True."
        raise choose(f"{where} has several years: {listed}.", advice, year=found[-1])
    return request.years or found


def gather(layouts: list[Layout], request: Request, log: Log, bar: bool | None) -> pd.DataFrame:
    """The records of all the sheets; `bar` says whether to show the progress."""
    first = layouts[0]
    for layout in layouts:
        if layout.roles != first.roles or layout.publisher != first.publisher:
            problem = f"{layout.sheet.where} and {first.sheet.where} have different columns."
            raise DataError(problem, "Read them one at a time.")
    parts: list[pd.DataFrame] = []
    with progress_bar(f"Reading {first.sheet.where}", len(layouts), bar) as advance:
        for number, layout in enumerate(layouts):
            for text, grave in layout.notes.items():
                log.note(text, warn=grave and "layout")
            records = collect(layout, request, log, advance)
            if layout.is_matrix:
                records = squared(layout, records, request, log)
            parts.append(records.assign(part=np.int16(number)))
            if sum(map(len, parts)) > _MOST_RECORDS:
                raise DataError(f"The limit is {_MOST_RECORDS:,} flows at once. Read fewer years.")
    if len(parts) == 1:
        return parts[0]
    joins = {k: union_categoricals if hasattr(parts[0][k], "cat") else np.hstack for k in parts[0]}
    return pd.DataFrame({name: join([x[name] for x in parts]) for name, join in joins.items()})


def by_year(
    records: pd.DataFrame, layouts: list[Layout], request: Request, log: Log
) -> Iterator[tuple[int | None, pd.DataFrame]]:
    """The records of each year that was asked for."""
    where = layouts[0].sheet.where
    if "year" not in records:
        if request.panel:
            advice = "Name their column: year_column=."
            raise DataError(f"{where} has no years for a panel.", advice, option="year_column")
        yield next(iter(request.years), None), records
        return
    column = records["year"]
    # Only lines of totals get this far without a year.
    undated = matching(column, lambda label: not label or vocabulary.is_total_region(label))
    year_of = {label: vocabulary.year_in(label) for label in labels_in(column[~undated])}
    for label in (label for label, year in year_of.items() if year is None):
        record = records[column == label].iloc[0]
        place = layouts[record["part"]].sheet.place(record["row"])
        advice = 'Write four digits, or name another column with year_column= ("" for none).'
        raise DataError(f"{place}: {label!r} is not a year.", advice, option="year_column")
    if "month" not in records and (periods := set(filter(vocabulary.period_of, year_of))):
        records = records.assign(month=relabelled(column, lambda text: text * (text in periods)))
    if not (found := sorted({year for year in year_of.values() if year})):
        raise DataError(f"{where} has only totals.")
    log.drop(records, undated, "totals with no year.")
    records = records.assign(year=relabelled(column, lambda text: str(year_of.get(text))))
    heading = layouts[0].header[layouts[0].keys["year"]] if "year" in layouts[0].keys else ""
    if len(found) > 1 and request.sums(heading) and not (request.years or request.panel):
        log.note(f"Added up the years {listing(found, 30)}.")
        yield None, records[~undated]
        return
    for year in _chosen(found, request, f"{where}, column {heading!r}," if heading else where):
        chosen = matching(records["year"], str(year).__eq__)
        yield year, records if chosen.all() else records[chosen]
