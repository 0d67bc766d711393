"""Recognising a matrix, and which way it runs."""

import re
from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import permutations

import pandas as pd

from tradenet.base.arrays import Array
from tradenet.base.errors import DataError, listing, nearest
from tradenet.places import countries
from tradenet.readers.files import Sheet, looks_blank, looks_numeric
from tradenet.readers.files.frames import stata_names
from tradenet.readers.files.r_data import r_name
from tradenet.readers.flows import vocabulary
from tradenet.readers.flows.columns import ENDS, OTHER_END, find_roles
from tradenet.readers.flows.layout import Layout
from tradenet.readers.flows.records import labels_in, renamed
from tradenet.readers.flows.regions import identities, identity
from tradenet.readers.flows.request import Log, Request

_MOST_LABEL_COLUMNS, _SHORTEST_CUT = 6, 8
_STUB = re.compile(r"(?:value|trade|flow|exports?)[._]?(.+)")
_ASSUMED = '; if they are importers, pass rows="importers".'
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])")


def matrix_layout(sheet: Sheet, top: Array, row: int, request: Request) -> Layout | None:
    """The layout of a matrix, if this row's labels recur down one of the first columns."""
    if not any(top[row]) or row + 1 == len(top):
        return None
    across = [identity(label) for label in top[row]]
    for side in range(min(_MOST_LABEL_COLUMNS, top.shape[1])):
        down = identities(top[row + 1 :, side]) - {""}
        # R's write.table leaves out the corner cell, so the labels start a column early.
        if side == 0 and not across[-1] and any(top[row + 1 :, -1]) and set(across[:-1]) <= down:
            return _layout(sheet, top, row, ["", *top[row, :-1]], side, request)
        original = original_labels(top[row], top[row + 1 :, side])
        along = {*across[side + 1 :]} - {"", *identities(original)} | identities(original.values())
        if len(along & down) >= max(2, min(len(along), len(down)) / 2):
            return _layout(sheet, top, row, list(top[row]), side, request)
    return None


def original_labels(headings: Collection[str], down: Iterable[str]) -> dict[str, str]:
    """The row's label for each heading that R ("X156") or Stata ("NewZealand") has made of one."""
    labels = set(down) - {""}
    mangled = {name: x for x in sorted(labels) for name in (*stata_names(x), r_name(x))}
    found = {}
    for heading in set(headings) - labels:
        stub = _STUB.match(heading)
        # Stata may also cut a name short.
        cut = len(heading) >= _SHORTEST_CUT and not countries.iso3(heading)
        begun = {label for name, label in mangled.items() if cut and name.startswith(heading)}
        if label := mangled.get(heading) or (stub and stub[1] in labels and stub[1]):
            found[heading] = label
        elif len(begun := begun - {*headings}) == 1:
            found[heading] = begun.pop()
        elif not countries.iso3(heading) and countries.iso3(spaced := _CAMEL.sub(" ", heading)):
            found[heading] = spaced
    return found


def declared_layout(sheet: Sheet, top: Array, request: Request) -> Layout | None:
    """A table that the caller says is a matrix, though its rows and columns differ."""
    for row in range(len(top) - 1):
        if all(top[row, 1:3]) and top[row + 1, 0] and looks_numeric(top[row + 1, 1:]).any():
            return _layout(sheet, top, row, list(top[row]), 0, request)
    return None


def _layout(
    sheet: Sheet, top: Array, row: int, header: list[str], side: int, request: Request
) -> Layout | None:
    body = top[row + 1 :]
    down = identities(body[:, side])
    if not looks_numeric(body[:, side + 1 :].ravel()).any():
        return None
    # Beside the flows there may be names, remarks, a year or a sector.
    extra = [c for c in range(side + 1, len(header)) if identity(header[c]) not in down]
    named = [x * (c <= side or (c in extra and len(x) > 1)) for c, x in enumerate(header)]
    roles = find_roles(named, request.columns)
    keys = {role: roles[role] for role in ("year", "sector") if roles.get(role, side) != side}
    cells = {column: body[:, column] for column in extra}
    wordy = [c for c, x in cells.items() if not (looks_numeric(x).any() or looks_blank(x).all())]
    skipped = {*wordy, *keys.values()}
    values = [c for c in range(side + 1, len(header)) if header[c] and c not in skipped]
    if not values:
        return None
    end, evidence = _row_side(sheet, top, row, header, side, request)
    said = f"Read as a matrix with {end}s in rows{evidence}"
    # Tables of imports are often drawn up with the importers in rows.
    title = " ".join([*top[:row].ravel(), header[side]])
    doubtful = not request.rows and (end == "importer" or re.search(r"imports?\b", title, re.I))
    headings = tuple(header[column] for column in values)
    layout = Layout(sheet, top, row, header, {end: side, **keys}, values, OTHER_END[end], headings)
    layout.check_given(request)
    return replace(layout, oriented=evidence != _ASSUMED, notes={said: bool(doubtful)})


def _row_side(
    sheet: Sheet, top: Array, row: int, header: list[str], side: int, request: Request
) -> tuple[str, str]:
    """Who is in the rows, and the end of a sentence that says how that is known."""
    if request.rows:
        return request.rows.removesuffix("s"), "."
    clues: dict[str, str] = {}

    def clue(text: str, party: str, *, in_rows: bool) -> None:
        clues[party if in_rows else OTHER_END.get(party, party)] = text

    if not any(top[row + 1, side + 1 :]) and (named := vocabulary.sides_in(top[row + 1, side])):
        # The corner names the columns when the rows' own name is on the line below it.
        clue(top[row + 1, side], named[0], in_rows=True)
    elif named := vocabulary.sides_in(header[side]):
        clue(header[side], named[0], in_rows=not re.match("col|列", header[side], re.I))
    for text in filter(None, top[:row].ravel()):
        for part in re.split(r"[,;，；.]| and ", text):
            axes = re.findall(r"\b(row|col)(?:umn)?s?\b", part.casefold())
            if len(axes) == len(named := vocabulary.sides_in(part)) > 0:
                clue(text, named[0], in_rows=axes[0] == "row")
    for text in top[row - 1, side + 1 :] if row else ():
        if len(text.split()) <= 2 and len(named := vocabulary.sides_in(text)) == 1:
            clue(text, named[0], in_rows=False)
    # A column of total exports sums each row, so the rows are exporters.
    for labels, in_rows in ((header[side + 1 :], True), (top[row + 1 :, side], False)):
        for text in filter(vocabulary.is_total_region, labels):
            if found := re.search("export|import", text.casefold()):
                clue(text, f"{found[0]}er", in_rows=in_rows)
    if len(clues) > 1 or set(clues) - set(ENDS):
        said = f"{sheet.where}: the headings ({listing(map(repr, dict.fromkeys(clues.values())))})"
        advice = 'Pass rows="exporters" or rows="importers".'
        raise DataError(f"{said} do not settle which way the matrix runs.", advice, option="rows")
    for end, text in clues.items():
        return end, f", as {text!r} suggests; rows= overrides that."
    return "exporter", _ASSUMED


def squared(layout: Layout, records: pd.DataFrame, request: Request, log: Log) -> pd.DataFrame:
    """A matrix's records, with its columns labelled as its rows are.

    A label on only one side may be a typing error or a column of GDP, so it needs a reason.
    """
    down = labels_in(records[OTHER_END[layout.across]])
    across = renamed(records[layout.across], original_labels(layout.headings, down))
    sides = {"row": down, "column": labels_in(across)}
    for kind, other in permutations(sides):
        totals = filter(vocabulary.is_total_region, sides[kind])
        known = identities([*sides[other], *request.drop, *totals])
        lone = [label for label in sides[kind] if identity(label) not in known]
        strange = [label for label in lone if not countries.iso3(identity(label))]
        if strange and not request.rows:
            raise DataError(
                f"{layout.sheet.where} has a {kind} for {listing(map(repr, strange))} but no "
                f"{other}. {nearest(strange[0], sides[other])} Correct the label, leave it out "
                'with drop=, or pass rows="exporters" if the matrix is not meant to be square. '
                "For an input-output table, use read_iotable.",
                option="drop",
            )
        if lone:
            said = f"The matrix has a {kind} but no {other} for {listing(lone)};"
            log.note(f"{said} those flows are taken as zero.", warn=not request.rows and kind)
    return records.assign(**{layout.across: across})
