"""Several rows for one flow. The columns that tell them apart must be accounted for."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from tradenet.accounts.labels import TOTAL
from tradenet.base.arrays import Array
from tradenet.base.errors import DataError
from tradenet.base.text import counted
from tradenet.readers.flows import columns, measures, vocabulary
from tradenet.readers.flows.columns import ROUTE
from tradenet.readers.flows.customs import SPLITS
from tradenet.readers.flows.layout import Layout
from tradenet.readers.flows.measures import beside, descriptive
from tradenet.readers.flows.product_levels import contained, nesting, over_the_rest
from tradenet.readers.flows.records import either, group_ids, labels_in, without_labels
from tradenet.readers.flows.regions import identities, identity
from tradenet.readers.flows.request import Log, Request, tally, words
from tradenet.readers.flows.services import are_lettered
from tradenet.readers.known import WORDS
from tradenet.readers.refusals import advising, choose

# Two figures within this ratio, on most of at least so many flows, look like one measured twice.
_ALIKE, _MOST, _FEWEST = 1.25, 0.8, 3
_FLAG = re.compile("flag|status|estimate|note|comment|remark", re.I)


def describe(records: pd.DataFrame, layouts: Sequence[Layout], at: int) -> tuple[str, str]:
    """Where a record is, and which flow it is."""
    record = records.iloc[at]
    sector = f" in {record['sector']}" if record.get("sector") else ""
    place = layouts[record["part"]].sheet.place(record["row"])
    return place, f"the flow from {record['exporter']} to {record['importer']}{sector}"


def _count(ids: Array, cells: pd.DataFrame | None = None) -> int:
    """How many different rows there are, by their ids and any further columns."""
    if cells is not None:
        ids = group_ids(cells, cells.columns, pd.factorize(ids)[0])
    # Marking is much quicker than sorting, where most possible flows exist.
    if (room := ids.max(initial=0) + 1) <= ids.nbytes:
        seen = np.zeros(room, bool)
        seen[ids] = True
        return int(np.count_nonzero(seen))
    return 1 + int(np.count_nonzero(np.diff(np.sort(ids))))


def _differing(ids: Array, cells: pd.DataFrame) -> list[str]:
    """The columns that differ between rows of one flow."""
    flows = _count(ids)
    return [name for name in cells if _count(ids, cells[[name]]) > flows]


def with_late_roles(
    records: pd.DataFrame, layouts: list[Layout], request: Request, log: Log
) -> tuple[pd.DataFrame, list[Layout], Request]:
    """Give the year and the sector to columns that turn out to be needed for them."""
    layout, kinds = layouts[0], descriptive(layouts)
    if "sector" in layout.keys and request.sums(layout.header[layout.keys["sector"]]):
        request = replace(request, products=request.products or TOTAL)
    lacking = {"year", "sector"} - {*records, *request.columns}
    if not (kinds and lacking):
        return records, layouts, request
    ids = group_ids(records, layout.roles)
    dated = [name for name in kinds if kinds[name] == "period" and "year" in lacking]
    cells = beside(records, layouts, list(kinds) if _count(ids) < len(ids) else dated)
    needed = _differing(ids, cells)

    def is_year(name: str) -> bool:
        years = set(map(vocabulary.year_in, labels_in(cells[name])))
        asked = request.panel or (request.years and years >= set(request.years))
        wanted = asked or (name in needed and request.duplicates == "error")
        return bool(dated == [name] if request.sums(name) else wanted) and None not in years

    def nests(name: str) -> bool:
        column = without_labels(cells[name])
        return are_lettered(labels_in(column)) or bool(nesting(column, ids, records["value"]))

    years = list(filter(is_year, dated))
    found = {"year": years[0]} if len(years) == 1 else {}
    sectors = (k for k in needed if (columns.is_sector(k) and not kinds[k]) or nests(k))
    if name := "sector" in lacking and next(sectors, ""):
        # Codes show what contains what, and the names beside them do not.
        pairs = {k: _count(group_ids(cells, {k, name})) for k in needed}
        alike = [k for k in needed if pairs[k] == pairs[name] == cells[k].nunique()]
        found["sector"] = min(alike, key=lambda k: sum(map(len, labels_in(cells[k]))))
        said = measures.described({name: labels_in(cells[name])})
        if (asked := any(map(request.sums, alike))) or request.duplicates == "sum":
            request = replace(request, products=request.products or TOTAL)
            log.note(f"Added across {said}.", warn=not asked and "added")
        elif not nests(found["sector"]):
            advice = f"If some overlap, choose with where=; if not, confirm with sector={name!r}."
            log.note(f"Took {said} as sectors, which add up. {advice}", warn="sectors")
    for role, name in found.items():
        if all(name in each.header for each in layouts):
            log.note(f"Took column {name!r} as the {role}.")
            records = records.assign(**{role: without_labels(cells[name])})
            layouts = [replace(e, keys=e.keys | {role: e.header.index(name)}) for e in layouts]
    return records, layouts, request


def _telling_apart(
    records: pd.DataFrame, ids: Array, several: Array, layouts: Sequence[Layout], request: Request
) -> pd.DataFrame:
    """The fewest columns that tell the rows of a flow apart. Refuses any that cannot be added."""
    layout, kinds = layouts[0], descriptive(layouts)
    cells = beside(records, layouts, list(kinds))
    found = {name: labels_in(cells[name]) for name in _differing(ids, cells)}
    needed = [k for k, v in found.items() if not measures.is_of_quantities(layout, k, v)]
    rows = _count(ids, cells[needed])
    # Flags, serial numbers and the names beside codes differ too, and are the first to go.
    worth = {k: (not _FLAG.search(k), bool(kinds[k]), -len(found[k])) for k in needed[::-1]}
    for name in sorted(worth, key=worth.__getitem__):
        if not request.sums(name) and _count(ids, cells[needed].drop(columns=name)) == rows:
            needed.remove(name)
    for name in sorted(needed, key=lambda k: kinds[k] != "unit"):
        said, best = "has several rows for one flow. They differ in", None
        rest, wholes = group_ids(cells, set(needed) - {name}, ids), set()
        if kinds[name] in ("", "measure"):
            wholes = contained(cells[name][several], rest[several], records["value"][several])
        if wholes := {x for x in wholes if identity(x) not in identities(request.keep)}:
            best = [*wholes] if len(wholes) == 1 else [x for x in found[name] if x not in wholes]
            said = f"has {min(wholes)!r} beside its parts, unless named in keep=. Rows differ in"
        if wholes or _never_added(layout, kinds[name], found[name], asked=request.sums(name)):
            error = measures.unaddable(layout, said, {name: found[name]}, request, best)
            chosen = cells[name].isin(words(error.choice.get("where", {}).get(name, found[name])))
            lost = counted(lack := _count(ids) - _count(ids[chosen.to_numpy()]), "flow")
            raise advising(error, f"That leaves out {lost} with no such row.") if lack else error
    return cells.loc[several, needed]


def check_repeats(records: pd.DataFrame, layouts: list[Layout], request: Request, log: Log) -> None:
    """Refuse two rows for one flow, unless they can be added up and are to be."""
    if (empty := records["value"].isna()).any():
        records = records[~empty]
    ids = group_ids(records, [*ROUTE, "sector", "reporter", *SPLITS])
    if _count(ids) == len(ids):
        return
    several = pd.Series(ids).duplicated(keep=False).to_numpy()
    cells = _telling_apart(records, ids := pd.factorize(ids)[0], several, layouts, request)
    records, ids, values = records[several], ids[several], records["value"].to_numpy()[several]
    needed, unnamed = list(cells), [name for name in cells if not request.sums(name)]
    rows = pd.DataFrame({"flow": ids, "row": group_ids(cells, needed, ids), "value": values})
    repeats, copies = rows.duplicated("flow"), rows.duplicated(["row", "value"])
    # A publisher may give several areas that are not countries one name.
    excused = ~copies & either(records, vocabulary.is_residual) & bool(layouts[0].publisher)
    unexplained = ~excused & (repeats if unnamed else rows.duplicated("row"))
    across = measures.described({name: labels_in(cells[name]) for name in unnamed or needed})
    spans = rows[values > 0].groupby("flow")["value"].agg(["min", "max", "size"]).query("size > 1")
    alike = len(spans) >= _FEWEST and (spans["max"] <= _ALIKE * spans["min"]).mean() >= _MOST
    across += ", with figures so alike that they may be one flow measured twice" if alike else ""
    for name in needed:
        rest = group_ids(cells, set(needed) - {name}, ids)
        near = over_the_rest(cells[name], rest, records["value"])
        for label in (x for x in near if identity(x) not in identities(request.keep)):
            said = f"In {name!r}, {label!r} is nearly the sum of the others. If it is their total,"
            log.note(f"{said} choose it with where=; if not, name it in keep=.", warn="near")
    summed = [*request.sum_over, *unnamed]
    if request.duplicates == "sum" or not unexplained.any():
        text = f"Added {tally(values[repeats])} to others on the same route"
        doubt = f" If so meant, pass sum_over={summed}." if unnamed and unexplained.any() else ""
        log.note(f"{text}, across {across}.{doubt}" if needed else f"{text}.", warn=doubt and "sum")
        return
    place, flow = describe(records, layouts, second := int(np.argmax(unexplained)))
    earlier, _ = describe(records, layouts, int(np.argmax(ids == ids[second])))
    earlier = earlier.removeprefix(f"{layouts[0].sheet.where}, ")
    problem = f"{place} repeats {flow} of {earlier} ({counted(sum(unexplained), 'duplicate')})."
    if not unnamed:
        advice = "Their values are the same too, so they look like copies: remove them."
        if not copies[unexplained].all():
            advice = "They may be different measures, or corrections: remove the wrong ones. Only "
            advice += 'if they are separate shipments, add them up with duplicates="sum".'
        raise DataError(f"{problem} No column tells them apart.", advice, option="duplicates")
    problem += f" They differ in {across}."
    where = request.also_where(unnamed[0], cells[unnamed[0]].iloc[0])
    apart = "" if "sector" in records else f", or keep them apart with sector={unnamed[0]!r}"
    advice = f"If they are parts of it, add them up with {{}}{apart}. If not, read one: {where=}."
    error = choose(problem, advice, sum_over=summed)
    # Labels of an unknown kind may as well be measures, and only the caller can tell.
    named = all(re.search(WORDS["parts"], vocabulary.split_words(name)) for name in unnamed)
    error.choice = error.choice if named and not alike else {}
    raise error


def _never_added(layout: Layout, kind: str, labels: list[str], *, asked: bool) -> bool:
    if kind != "period":
        return bool(kind)
    # Beside the year of a flow, another is that of an order or a contract.
    years = set(map(vocabulary.year_in, labels))
    return measures.overlap(labels) or not (asked or "year" in layout.roles or len(years) == 1)
