"""Which of a file's sheets holds the table, and what its names and title say about it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import islice, pairwise
from pathlib import PurePath
from typing import Any, NamedTuple

from tradenet.base.errors import DataError, listing, warn
from tradenet.readers.files import Sheet
from tradenet.readers.files.window import Window
from tradenet.readers.known import WORDS
from tradenet.readers.refusals import choose, one_of
from tradenet.readers.tables.header import Cells, Header, Role, labelled, phrase
from tradenet.readers.tables.joined import joined_header
from tradenet.readers.tables.mirrored import CLUES, has_final_use, mirrored_header

# Room for a title, the header and the first industries; on a narrow sheet, for several tables.
_HEAD_ROWS, _MOST_HEAD_ROWS, _HEAD_CELLS = 40, 3000, 200_000
# How many times further a sheet is searched once it has shown several tables.
_FURTHEST, _TITLE_ROWS = 100, 6
# Not the year of ICIO2023_2019's edition, nor that of a release, of prices or of a download.
_YEAR = (
    r"(?i)(?<!\d)(?:19[5-9]|20[0-4])\d(?!\d|[-/.]\d\d?[-/.]|[ _]*(?:edition|release|ed\b|price))"
)
_EDITION = re.compile(r"icio[_ -]?\d{4}(?=\D+\d{4})", re.I)
_TITLE = re.compile(r"table|mrio|icio|year|^\d{4}$|投入产出", re.I)


class Asked(NamedTuple):
    """The arguments of `read_iotable` that bear on the content, and the unit once it is known."""

    file: str
    roles: Mapping[str, str]
    year: int | None = None
    region: str | None = None
    table: Any = None
    where: Mapping[str, Any] | None = None
    strict: bool = True
    progress: bool | None = None
    unit: str = ""


@dataclass(eq=False)
class Found:
    """A table in a sheet's first rows, `head`. Its title begins in the row `start`."""

    sheet: Sheet
    header: Header
    head: list[Cells]
    start: int = 0
    stop: int | None = None

    @property
    def title(self) -> list[str]:
        """The text above it and in its corner."""
        lines = self.head[self.start : self.header.first_row]
        return [cell for cells in lines for cell in cells[: self.header.first_column] if cell]

    @property
    def year(self) -> int | None:
        """The year in the sheet's name, else in its title; the reverse if it shares the sheet."""
        named = year_in(PurePath(self.sheet.name).name)
        titled = year_in(phrase(filter(_TITLE.search, self.title)))
        if self.start or self.stop or isinstance(self.sheet, Window):
            lines = (text for text in self.title if not re.match(WORDS["remark"], text))
            return titled or year_in(phrase(lines)) or named
        return named or titled

    @property
    def sold(self) -> list[str]:
        """The code of each industry's column."""
        return [column.code for column in self.header.columns if column.role is Role.INDUSTRY]

    def rows(self, role: Role) -> list[Cells]:
        """The industries' cells in the rows with a role, as far as they are among the first."""
        rows, start = self.head[self.header.first_row : self.stop], self.header.first_column
        stated = (x for x in rows if self.header.row(x[:start]).role is role)
        return [cells[start:][: len(self.sold)] for cells in stated]


def year_in(text: str) -> int | None:
    """The year that a name or a title mentions, if it mentions only one."""
    years = set(re.findall(_YEAR, _EDITION.sub("", text)))
    return int(years.pop()) if len(years) == 1 else None


def find_tables(sheet: Sheet, roles: Mapping[str, str], reach: int = 1) -> list[Found]:
    """The tables whose headers are among a sheet's first rows. Codes count before words."""
    rows = reach * min(_HEAD_CELLS // max(sheet.top(_HEAD_ROWS).shape[1], 1), _MOST_HEAD_ROWS)
    head: list[Cells] = [labelled(cells, roles) for cells in sheet.top(max(rows, _HEAD_ROWS))]
    joined = (joined_header(head, row) for row in range(len(head[:_HEAD_ROWS])))
    found = [Found(sheet, header, head) for header in islice(filter(None, joined), 1)]
    for by in CLUES:
        if found:
            break
        end = 0
        for row, cells in enumerate(head):
            # Another table comes further down, and ends the last.
            if row < end or not has_final_use(cells, by):
                continue
            if not (header := mirrored_header(head, row, worded=by == "words")):
                continue
            table = Found(sheet, header, head, max(row - _TITLE_ROWS, -1) + 1)
            for i in range(table.start, row):
                if any(head[i][:2]) and re.match(r"-?\d", head[i][header.first_column]):
                    table.start = i + 1
            for earlier in found[-1:]:
                earlier.stop = table.start
            found.append(table)
            end = header.first_row + len(table.sold)
    if found[1:] and len(head) >= rows and reach < _FURTHEST:
        return find_tables(sheet, roles, 10 * reach)
    for table in found:
        # So does a matrix with no final use, such as its coefficients, under a header of its own.
        first, start = table.header.first_row, table.header.first_column
        corners = [(x[start], y[:start]) for x, y in pairwise(head[first - 1 : table.stop])]
        if corners and corners[0] in corners[1:]:
            table.stop = first - 1 + corners.index(corners[0], 1)
    return [replace(found[0], start=0)] if len(found) == 1 else found


def choose_table(every: list[Found], asked: Asked) -> tuple[Found, list[str]]:
    """The one table that is meant, and a note if others of its year were passed over."""
    file, longest = asked.file, (max(table.title, key=len, default="")[:70] for table in every)
    titles = listing((f"{k}: {title!r}" for k, title in enumerate(longest)), 30)
    if asked.table not in (None, *range(len(every))):
        raise DataError(f"{file} has no table={asked.table!r}, only {titles}.", option="table")
    tables = _of_year(every if asked.table is None else [every[asked.table]], file, asked.year)
    if len(tables) == 1:
        return tables[0], []
    if len({each.sheet for each in tables}) < len(tables):
        # Tables of total and of domestic use state one output, and a table of imports states none.
        output = {each: each.rows(Role.OUTPUT) for each in tables}
        first = next(filter(output.get, tables), tables[0])
        rest = [x for x in tables if output[x] or not re.search("(?i)import|进口", phrase(x.title))]
        if output[first] and all(output[each] == output[first] for each in rest):
            said = f"Read table {every.index(first)} of several; table= chooses among {titles}."
            columns = first.header.columns
            imports = first.rows(Role.IMPORTS) or Role.IMPORTS in (x.role for x in columns)
            if rest != tables and not imports:
                warn(f"{said} It has no imports, so they count as value added. Add them as a row.")
            return first, [said]
        problem = f"{file} holds several tables, one below another: {titles}."
        raise DataError(problem, "Choose one by its number, as in table=0.", option="table")
    # Of one publisher's versions of one table, the most detailed or the English one is read.
    (layout, _), *others = {(table.header.layout, table.year) for table in tables}
    prefers, tops = "" if others else layout.prefers, [table.header.columns for table in tables]
    keys = [{"English": x[0].region.isascii(), "detail": len(x)}.get(prefers, 0) for x in tops]
    names = [table.sheet.name for table in tables]
    if keys.count(max(keys)) > 1:
        problem = f"{file} has several tables: {listing(map(repr, names), 30)}."
        raise choose(problem, "Choose one with sheet=, as in {}.", sheet=names[0])
    name = names.pop(best := keys.index(max(keys)))
    said = f"Sheet {name!r} was read; sheet= can choose {listing(map(repr, names), 30)} instead."
    return tables[best], [said]


def _of_year(tables: list[Found], file: str, year: int | None) -> list[Found]:
    years = sorted({table.year or 0 for table in tables})
    undated = [x for x in tables if x.year is None or x.header.year_column is not None]
    if undated and year not in years:
        return tables if year is None else undated
    named = [table.sheet.name for table in tables] == [file] and years == [year_in(file)]
    if named and year not in (None, *years):
        # A file's name is weak evidence: it may hold the year of a download.
        warn(f"The name of {file} suggests {years[0]}, but its one table is taken to be of {year}.")
        return tables
    return [table for table in tables if table.year == one_of("year", years, year, file)]
