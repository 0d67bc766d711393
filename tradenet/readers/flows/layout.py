"""Where the flows are in a sheet, and the layout of a table with one flow a line."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from tradenet.base.arrays import Array
from tradenet.base.errors import DataError, listing, nearest
from tradenet.readers.files import Sheet, looks_numeric
from tradenet.readers.flows import columns, vocabulary
from tradenet.readers.flows.columns import ENDS, OTHER_END, REPORTING_ENDS, find_roles, position
from tradenet.readers.flows.records import Coder
from tradenet.readers.flows.request import Request
from tradenet.readers.flows.vocabulary import is_money, sides_in, split_words
from tradenet.readers.publishers import Publisher, recognised
from tradenet.readers.refusals import choose

ROWS_SAMPLED = 120
# What our own files for Gephi put beside a weight, which may be only a width to draw.
_STATES = re.compile("before|.*_after|elasticity|money")


@dataclass(frozen=True)
class Layout:
    """Where the flows are in a sheet, whose first rows are `top`.

    `keys` gives the column of each role that labels a row. `values` lists the columns of
    numbers. If there are several, `across` is the role that labels them, with its `headings`.
    `fixed` holds the labels that apply to the whole sheet, and `filters` the columns that
    choose rows, each with the caller's values or a publisher's pattern. `notes` maps each to
    whether it is a warning, and `read` keeps the other columns once they are needed.
    """

    sheet: Sheet
    top: Array
    header_row: int
    header: list[str]
    keys: dict[str, int]
    values: list[int] = field(default_factory=list)
    across: str = ""
    headings: tuple[str, ...] = ()
    fixed: dict[str, str] = field(default_factory=dict)
    filters: dict[int, tuple[str, ...] | str] = field(default_factory=dict)
    oriented: bool = True  # False for a matrix that does not say which way it runs
    notes: dict[str, bool] = field(default_factory=dict)
    read: dict[int, object] = field(default_factory=dict)

    @property
    def below(self) -> Array:
        """The first rows under the header."""
        return self.top[self.header_row + 1 :]

    @property
    def title(self) -> str:
        """The text above the header."""
        return " ".join(self.top[: self.header_row].ravel())

    @cached_property
    def publisher(self) -> Publisher | None:
        """Whose columns these are."""
        return None if self.is_matrix else recognised(self.header)

    @property
    def roles(self) -> set[str]:
        """Every role that the sheet gives a label for."""
        return {*self.keys, *self.fixed, self.across} - {""}

    @property
    def parties(self) -> list[str]:
        """The roles of the columns that hold regions."""
        return [role for role in self.keys if role in (*ENDS, *REPORTING_ENDS)]

    @property
    def unused(self) -> list[int]:
        """The named columns that have no role."""
        used = {*self.keys.values(), *self.values}
        return [column for column, name in enumerate(self.header) if name and column not in used]

    @cached_property
    def descriptive(self) -> dict[int, str]:
        """The columns that may tell a route's rows apart, each with its kind if it has one."""
        free = (*self.unused, *(c for role, c in self.keys.items() if role == "direction"))
        found = {column: (self.header[column], self.below[:, column]) for column in free}
        kinds = {c: columns.kind_of(*x) for c, x in found.items() if not columns.is_amount(*x)}
        # Beside "value_usd", a currency is that of the invoice.
        priced = any(vocabulary.unit_in(self.header[column]) for column in self.values)
        return kinds | {c: "" for c in kinds if priced and "currency" in self.header[c].casefold()}

    def whole_columns(self, wanted: Sequence[int]) -> list[Any]:
        """Some columns from the header down, as categories. Each is read once."""
        coders = {column: Coder() for column in wanted if column not in self.read}
        for batch in self.sheet.batches(list(coders), self.header_row + 1) if coders else ():
            for coder, cells in zip(coders.values(), batch.columns, strict=True):
                coder.add(cells)
        self.read.update({column: coder.column() for column, coder in coders.items()})
        return [self.read[column] for column in wanted]

    @property
    def is_matrix(self) -> bool:
        """Whether regions run along the top as well as down the side."""
        return self.across in ENDS

    def column(self, name: str, option: str) -> int:
        """The position of a column that the caller named."""
        if (found := position(name, self.header)) is None:
            problem = f"{self.sheet.where} has no column {name!r}, which {option}= names."
            raise DataError(problem, nearest(name, filter(None, self.header)), option=option)
        return found

    def check_given(self, request: Request) -> None:
        """Each column that the caller named must exist, and play one role."""
        *ends, last = self.header
        recur = len(ends) == 2 and all(ends) and {*ends} & {*self.below[:, :2].ravel()}
        if recur and not self.across and looks_numeric([last])[0] and not vocabulary.year_in(last):
            raise DataError(f"{self.sheet.where} has no header.", "Add one: from, to, value.")
        named = {k: name for k, name in request.columns.items() if name}
        found = [self.column(name, k.replace("year", "year_column")) for k, name in named.items()]
        if twice := [self.header[column] for column in found if found.count(column) > 1]:
            raise DataError(f"Column {twice[0]!r} is named for two roles. Give each its own.")


def long_layout(sheet: Sheet, top: Array, row: int, request: Request) -> Layout | None:
    """The layout of a table with one flow a line, if this row is its header."""
    header, below = list(top[row]), top[row + 1 :]
    header = ["", *header[:-1]] if _lacks_row_name(header, below) else header
    given = dict(request.columns)
    if request.reporter and request.reporter in header:
        given, request = given | {"reporter": request.reporter}, replace(request, reporter="")
    roles = columns.with_parties(find_roles(header, given), header, below, given)
    if not any(set(ends) <= set(roles) for ends in (ENDS, REPORTING_ENDS)):
        return None
    layout = Layout(sheet, top, row, header, roles)
    layout.check_given(request)
    if twice := [header[c] for c in roles.values() if header.count(header[c]) > 1]:
        raise DataError(f"{sheet.place(row)}: two columns are called {twice[0]!r}.")
    return _with_ends(with_values(layout, request), request)


def _lacks_row_name(header: list[str], below: Array) -> bool:
    """R's write.table numbers the rows, and writes no heading above the numbers."""
    if header[-1] or not header[0] or not len(below):
        return False
    numbers = list(below[:, 0])
    numbered = all(map(str.isdecimal, numbers)) and len(set(numbers)) == len(numbers)
    counted = len(numbers) > 1 and numbers == [str(n + 1) for n in range(len(numbers))]
    filled = bool((below[:, -1] != "").all())
    return filled and (counted or (numbered and not looks_numeric(below[:, 1]).any()))


def with_values(layout: Layout, request: Request) -> Layout:
    """Pick the column of values, or one for each year. Never choose between equals."""
    keys, header, below = dict(layout.keys), layout.header, layout.below
    layout = replace(layout, keys=keys)
    if "value" in keys:
        return replace(layout, values=[keys.pop("value")])
    numeric = [c for c in layout.unused if looks_numeric(below[:, c]).any()]
    found = [c for c in layout.unused if vocabulary.is_value_name(header[c])]
    found = [c for c in found if c in numeric or not any(below[:, c])] or found
    money = [c for c in numeric if is_money(header[c])]
    if len(both := _both_ways(layout, found or money)) == 2:
        keys.pop("direction", None)
        return replace(layout, values=both, across="direction", headings=("imports", "exports"))
    dates = {c: date for c in layout.unused if (date := vocabulary.date_in(header[c]))}
    # "flow" holds either the value, or the words or codes for import and export.
    flow = keys.get("direction")
    if flow is not None and vocabulary.is_value_name(header[flow]):
        codes = {cell.lstrip("0") for cell in below[:, flow]} <= {"", *"1234"}
        if looks_numeric(below[:, flow]).any() and not (codes and (found or dates or money)):
            found.append(keys.pop("direction"))
    if dates and "year" not in keys and (request.years or request.panel or not found):
        _check_dates(layout, dates, request)
        return replace(layout, values=list(dates), across="year", headings=tuple(dates.values()))
    for test in ("after".__eq__, _STATES.fullmatch, "weight".__eq__):
        found = found or [c for c in layout.unused if test(header[c].casefold())]
    likely = numeric if len(numeric) == 1 else money
    if not found and len(likely) == 1:
        what = "numbers" if len(numeric) == 1 else "money"
        guess = f"Took column {header[likely[0]]!r}, the only one with {what}, as the flows."
        return replace(layout, values=likely, notes={f"{guess} Confirm with value=.": True})
    if len(found) != 1:
        options = listing((repr(header[c]) for c in found or numeric or layout.unused), 12)
        advice = f"Pick one of {options} with value=." if options else "Add a column 'value'."
        problem = "several columns that could hold" if found else "no column that is named as"
        raise DataError(f"{layout.sheet.where} has {problem} the flows.", advice, option="value")
    return replace(layout, values=found)


def _check_dates(layout: Layout, dates: dict[int, str], request: Request) -> None:
    """Columns that are read as years must differ in nothing else."""
    listed, names = [*dates.values()], [layout.header[column] for column in dates]
    problem = "its columns of years are of both exports and imports"
    if twice := [date for date in listed if listed.count(date) > 1]:
        date = max(twice, key=lambda date: vocabulary.year_in(date) in request.years)
        names = [*dict.fromkeys(layout.header[c] for c in dates if dates[c] == date)]
        problem = f"two columns are headed {date}, and may be different measures"
    elif len(set(map(vocabulary.direction_in, names)) - {""}) < 2:
        return
    problem = f"{layout.sheet.where}: {problem}."
    if len(names) == 1:
        raise DataError(problem, "Give each a name of its own, and pick one with value=.")
    raise choose(problem, f"Pick one of {listing(map(repr, names))}, as in {{}}.", value=names[0])


def _both_ways(layout: Layout, candidates: list[int]) -> list[int]:
    """The columns of a reporter's imports and of its exports, where a row has both."""
    if layout.publisher and layout.publisher.both_ways:
        return [layout.column(name, "value") for name in layout.publisher.both_ways.split()]
    dates = {vocabulary.date_in(layout.header[column]) for column in candidates}
    if {*ENDS, "direction"} & set(layout.keys) or len(candidates) != 2 or len(dates) > 1:
        return []
    ways = {vocabulary.direction_in(layout.header[column]): column for column in candidates}
    return [ways[way] for way in ("import", "export") if way in ways]


def _with_ends(layout: Layout, request: Request) -> Layout:
    """Keep exporter and importer, or reporter and partner with the direction of trade."""
    keys, header, where = dict(layout.keys), layout.header, layout.sheet.where
    if set(ENDS) <= set(keys):
        if option := "rows" if request.rows else request.reporter and "reporter":
            problem = f"{where} names both ends on each line, so {option}= is not for it."
            raise DataError(problem, "To choose some rows, use where=.", option=option)
        keys = {role: column for role, column in keys.items() if role not in REPORTING_ENDS}
        # Left alone, the columns that the caller named may be a reporter's and its partner's.
        alone = columns.with_parties(find_roles(header, {}), header, layout.below, {})
        reporting = [end for end in ENDS if keys[end] == alone.get("reporter")]
        reporting += [end for end in ENDS if "reporter" in sides_in(split_words(header[keys[end]]))]
        only, way = next(iter(reporting), ""), keys.pop("direction", None) or alone.get("direction")
        free = only and way not in (*keys.values(), *layout.values)
        if way is None or not (free and columns.holds_directions("flow", layout.below[:, way])):
            return replace(layout, keys=keys)
        # The caller's word on who the reporter is holds for only one direction's rows.
        ends = {"reporter": keys.pop(only), "partner": keys.pop(OTHER_END[only])}
        return replace(layout, keys=keys | ends | {"direction": way}, fixed={"only": only})
    if set(ENDS) & set(request.columns):
        raise DataError(f"{where}: give both exporter= and importer=.", option="exporter")
    keys = {role: column for role, column in keys.items() if role not in ENDS}
    filters: Any = {keys["reporter"]: (request.reporter,)} if request.reporter else {}
    layout = replace(layout, keys=keys, filters=filters)
    return with_direction(layout, (request.rows or "").removesuffix("s"))


def with_direction(layout: Layout, partners: str) -> Layout:
    """A reporter's table with its direction: a column's, that of `partners`, or the headings'."""
    way = layout.keys.get("direction")
    if partners and way is not None and not columns.holds_directions("flow", layout.below[:, way]):
        layout = replace(layout, keys={k: c for k, c in layout.keys.items() if c != way})
    if "direction" in layout.roles:
        # Only the rows in which the partners are what rows= says.
        only = {"only": OTHER_END[partners]} if partners else {}
        return replace(layout, fixed=layout.fixed | only)
    clues = (layout.header[layout.values[0]], layout.title, layout.sheet.name)
    said = {"exporter": "import", "importer": "export"}.get(partners)
    if not (said := said or next(filter(None, map(vocabulary.direction_in, clues)), "")):
        reporter = layout.fixed.get("reporter", "the reporter")
        problem = f"{layout.sheet.where} does not say whether {reporter} exports or imports."
        advice = 'If it exports, so that its partners import, pass rows="importers"; if it imports,'
        raise DataError(problem, f'{advice} rows="exporters".', option="rows")
    note = {f"Read as the reporter's {said}s.": False}
    return replace(layout, fixed=layout.fixed | {"direction": said}, notes=layout.notes | note)


def guessed_header(sheets: Iterable[Sheet], request: Request) -> Layout:
    """The wordiest row of the fullest of some sheets with no known layout, with any roles in it."""
    tops = ((sheet, sheet.top(ROWS_SAMPLED)) for sheet in sheets)
    sheet, top = max(tops, key=lambda each: (each[1] != "").sum())
    wordy = (top != "") & ~looks_numeric(top.ravel()).reshape(top.shape)
    header = list(top[row := int(np.argmax(wordy.sum(axis=1)))])
    roles = columns.with_parties(find_roles(header, request.columns), header, top[row + 1 :], {})
    return Layout(sheet, top, row, header, roles)


def unrecognised(sheets: Iterable[Sheet], request: Request) -> DataError:
    """The error for sheets of which only the header could be guessed."""
    (layout := guessed_header(sheets, request)).check_given(request)
    header, below = layout.header, layout.below
    lists = [repr(name) for c, name in enumerate(header) if columns.holds_countries(below[:, c])]
    return DataError(
        f"{layout.sheet.where} is neither a table with exporter and importer columns nor a matrix "
        "with the same regions along the top and down the side. Its header seems to be "
        f"{listing((repr(name[:60]) for name in header if name), 12)}.",
        (f"There are countries in {listing(lists)}. " if lists else "")
        + "Name the columns with exporter=, importer= and value=; or give the reporter, or its "
        'column, with reporter=; or say what a matrix has in its rows: rows="exporters".',
        option="exporter",
    )
