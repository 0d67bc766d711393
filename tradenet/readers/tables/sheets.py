"""Which of a file's sheets holds the table, and what its names and title say about it."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import PurePath

from tradenet.base.errors import DataError, listing, warn
from tradenet.readers import refusals
from tradenet.readers.files import Sheet
from tradenet.readers.tables.header import Cells, Header, Role, phrase, plain
from tradenet.readers.tables.joined import joined_header
from tradenet.readers.tables.mirrored import CLUES, has_final_use, mirrored_header

# Room for a title, the header and the first industries; on a narrow sheet, for several tables.
_HEAD_ROWS, _MOST_HEAD_ROWS, _HEAD_CELLS = 40, 3000, 200_000
_TITLE_ROWS = 6
# Not the year of ICIO2023_2019's edition, nor that of a release or of a download's date.
_YEAR = re.compile(
    r"(?<!\d)(?:19[5-9]|20[0-4])\d(?!\d|[-/.]\d\d?[-/.]|[ _]*(?:edition|release|ed\b))", re.I
)
_EDITION = re.compile(r"icio[_ -]?\d{4}(?=\D+\d{4})", re.I)
_TITLE = re.compile(r"table|mrio|icio|year|投入产出", re.I)


@dataclass(frozen=True)
class Found:
    """A table on a sheet: its header, its title, and the row before which it ends, if any."""

    sheet: Sheet
    header: Header
    head: list[Cells]
    title: list[str]
    stop: int | None

    @property
    def year(self) -> int | None:
        """The year in the sheet's name, else in its title."""
        title = phrase(filter(_TITLE.search, self.title))
        return year_in(PurePath(self.sheet.name).name) or year_in(title)

    @property
    def output(self) -> list[Cells]:
        """The rows of output, as far as they are among the first."""
        rows, start = self.head[self.header.first_row : self.stop], self.header.first_column
        count = len(_sold(self.header))
        return [x[start:][:count] for x in rows if self.header.row(x[:start]).role is Role.OUTPUT]


def year_in(text: str) -> int | None:
    """The year that a name or a title mentions, if it mentions only one."""
    years = set(_YEAR.findall(_EDITION.sub("", text)))
    return int(years.pop()) if len(years) == 1 else None


def labelled(cells: Iterable[str], roles: Mapping[str, str]) -> list[str]:
    """Some labels made plain, each followed by any role that the caller gave it."""
    return [
        f"{x} = {roles[x.casefold()]}" if x.casefold() in roles else x for x in map(plain, cells)
    ]


def find_tables(sheet: Sheet, roles: Mapping[str, str]) -> list[Found]:
    """The tables whose headers are among a sheet's first rows. Codes count before words."""
    rows = min(_HEAD_CELLS // max(sheet.top(_HEAD_ROWS).shape[1], 1), _MOST_HEAD_ROWS)
    head: list[Cells] = [labelled(cells, roles) for cells in sheet.top(max(rows, _HEAD_ROWS))]
    joined = (joined_header(head, row) for row in range(len(head[:_HEAD_ROWS])))
    headers = [header] if (header := next(filter(None, joined), None)) else []
    starts = [0] * len(headers)
    for by in CLUES:
        for row in range(0 if headers else len(head)):
            header = (
                None
                if not has_final_use(head[row], by)
                else mirrored_header(head, row, worded=by == "words")
            )
            # Another table comes further down, and has the same industries.
            if header and not (
                headers and (row <= headers[-1].first_row or _sold(header) != _sold(headers[0]))
            ):
                above = range(row - 1, max(row - _TITLE_ROWS, -1), -1)
                figures = (
                    i
                    for i in above
                    if any(head[i][:2]) and re.match(r"-?\d", head[i][header.first_column])
                )
                starts.append(next(figures, above.stop) + 1)
                headers.append(header)
    found = []
    for k, header in enumerate(headers):
        lines = head[starts[k] if len(headers) > 1 else 0 : header.first_row]
        title = [cell for cells in lines for cell in cells[: header.first_column] if cell]
        found.append(Found(sheet, header, head, title, [*starts, None][k + 1]))
    return found


def _sold(header: Header) -> list[str]:
    return [column.code for column in header.columns if column.role is Role.INDUSTRY]


def choose(
    tables: list[Found], file: str, year: int | None, table: int | None
) -> tuple[Found, list[str]]:
    """The one table that is meant, and a note if others of its year were passed over."""
    titles = listing(
        (f"{k}: {max(t.title, key=len, default='')[:70]!r}" for k, t in enumerate(tables)), 30
    )
    if table is not None:
        if table not in range(len(tables)):
            raise DataError(f"{file} has no table={table!r}, only {titles}.", option="table")
        tables = [tables[table]]
    every, tables = tables, tables if year is None else _of_year(tables, file, year)
    if len(tables) == 1:
        return tables[0], []
    years = sorted({table.year or 0 for table in tables})
    if len(years) > 1 and all(years):
        problem = f"{file} has tables for {listing(years, 30)}."
        raise refusals.choose(problem, "Choose one with year=, as in {}.", year=years[-1])
    if len({each.sheet for each in tables}) < len(tables):
        # Tables of total and of domestic use state one output, and a table of imports states none.
        first, *rest = [each for each in tables if each.output] or tables
        if first.output and all(each.output == first.output for each in rest):
            said = f"Read table {[*map(id, every)].index(id(first))} of several"
            return first, [f"{said}; table= chooses among {titles}."]
        problem = f"{file} holds several tables, one below another: {titles}."
        raise refusals.choose(problem, "Choose one, as in {}.", table=0)
    best = _preferred(tables) if len(years) == 1 else []
    if len(best) != 1:
        problem = f"{file} has several tables: {_names(tables)}."
        raise refusals.choose(
            problem, "Choose one with sheet=, as in {}.", sheet=tables[0].sheet.name
        )
    others = _names(table for table in tables if table is not best[0])
    return best[0], [f"Sheet {best[0].sheet.name!r} was read; sheet= can choose {others} instead."]


def _names(tables: Iterable[Found]) -> str:
    return listing((repr(table.sheet.name) for table in tables), 30)


def _of_year(tables: list[Found], file: str, year: int) -> list[Found]:
    if matching := [table for table in tables if table.year == year]:
        return matching
    if undated := [
        table for table in tables if table.year is None or table.header.year_column is not None
    ]:
        return undated
    years = listing(sorted({table.year or 0 for table in tables}), 30)
    if [table.sheet.name for table in tables] != [file]:
        raise DataError(f"{file} has no table for {year}, only for {years}.")
    # A file's name is weak evidence: it may hold the year of a download.
    warn(f"The name of {file} suggests {years}, but its one table is taken to be of {year}.")
    return tables


def _preferred(tables: list[Found]) -> list[Found]:
    """Of one publisher's versions of one table, the most detailed or the English one."""
    layout, *others = {table.header.layout for table in tables}
    if others or layout.preferred is None:
        return []
    keys = [layout.preferred(table.header.columns) for table in tables]
    return [table for table, key in zip(tables, keys, strict=True) if key == max(keys) > 0]
