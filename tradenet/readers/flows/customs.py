"""Customs statistics tell one flow several times; this keeps one telling."""

import re

import numpy as np
import pandas as pd

from tradenet.base.errors import DataError, listing
from tradenet.base.text import counted, plain
from tradenet.readers.flows.columns import ENDS, OTHER_END, ROUTE
from tradenet.readers.flows.layout import Layout
from tradenet.readers.flows.measures import overlap, unaddable
from tradenet.readers.flows.records import (
    group_ids,
    indexed,
    labels_in,
    matching,
    relabelled,
    renamed,
    with_any,
)
from tradenet.readers.flows.regions import regions_in, reporters_in
from tradenet.readers.flows.request import Log, Request
from tradenet.readers.flows.vocabulary import BREAKDOWNS, code_of, period_of, side_of
from tradenet.readers.known import NAMES
from tradenet.readers.refusals import choose

# Codes for all modes of transport, all months and so on together.
_WHOLES = ("", "total", "all", "gross", "annual", "0", "c00", "w00", "52")
# Columns by which a flow may be given both whole and in parts.
SPLITS = (*BREAKDOWNS, "definition", "month")
# Two countries' reports of the same routes differ by freight and timing, but not by this factor.
_MIRROR_GAP = 2
_REPORT = ("reporter", "partner", "year")
_NO_TOTAL = " Some routes have no such total. To read one of these, pass where= and rows=."


def orient(records: pd.DataFrame, layout: Layout, request: Request, log: Log) -> pd.DataFrame:
    """Reporter and partner as exporter and importer, with `reporter` saying which one reported."""
    directions, where = labels_in(records["direction"]), layout.sheet.where
    sides = {word: side_of(word) for word in directions}
    if unknown := [word for word in directions if word and not sides[word]]:
        column = layout.header[layout.keys["direction"]]
        problem = f"{where} has {listing(map(repr, unknown))}, neither imports nor exports."
        if known := [word for word in directions if sides[word]]:
            raise choose(problem, "Choose the others: {}.", where=request.also_where(column, known))
        advice = "Choose one with where=, and say what its partners are with rows=."
        raise DataError(problem, advice, option="rows")
    # rows= says what the one part that where= has left is a part of.
    if [*sides.values()] == ["part"] and "bal" not in directions[0].casefold():
        sides[directions[0]] = layout.fixed.get("only", "part")
    side = renamed(records["direction"], sides).cat.set_categories([*ENDS, "part", ""])
    halves: list[str] = []
    if "part" in sides.values():
        records, side, halves = _without_parts(records, side, log)
    if "only" in records and len(records):
        only = records["only"].iloc[0]
        why = f"those in which the reporter is not the {only}."
        records = log.drop(records, (side != only).to_numpy(), why, warn="only")
        side = side[records.index]
    if records.empty:
        raise DataError(f"{where} has only {listing(directions)}, not the flows sought.")
    labels = sorted({*labels_in(records["reporter"]), *labels_in(records["partner"])})
    reporter, partner = (indexed(records[role], labels) for role in ("reporter", "partner"))
    sells = (side == "exporter").to_numpy()
    ends = np.where(sells, reporter, partner), np.where(sells, partner, reporter)
    new = {end: pd.Categorical.from_codes(at, labels) for end, at in zip(ENDS, ends, strict=True)}
    # WITS gives exports both with and without re-exports.
    kinds = {x: "gross" if "gross" in plain(x) else x if x in halves else "net" for x in sides}
    records = records.assign(reporter=side, definition=renamed(records["direction"], kinds), **new)
    return records.drop(columns=["partner", "direction", "only"], errors="ignore")


def _without_parts(
    records: pd.DataFrame, side: pd.Series, log: Log
) -> tuple[pd.DataFrame, pd.Series, list[str]]:
    """The records and their sides without parts of a total, and the parts that stand in for one."""
    direction, listed = records["direction"], (side == "part").to_numpy()
    alone = ~with_any(records, _REPORT, ~listed)
    words = relabelled(direction, lambda text: plain(code_of(text)))
    for end, patterns in NAMES["halves"].items():
        main, rest = (matching(words, re.compile(x).fullmatch) for x in patterns)
        lacking = (main | rest) & ~with_any(records, _REPORT, side == end)
        side = side.mask(lacking & with_any(records, ["reporter", "year"], main), end)
        alone = alone | lacking
    part = (side == "part").to_numpy()
    if halves := labels_in(direction[listed & ~part]):
        log.note(f"Added up {listing(halves)} where their total is not given.")
    why = f"{listing(labels_in(direction[part]))}, which total imports and exports account for."
    lost = bool(alone[part].any())
    records = log.drop(records, part, why + _NO_TOTAL * lost, warn=lost and "parts")
    return records, side[~part], halves


def _is_whole(label: str) -> bool:
    return label == "_T" or plain(label) in _WHOLES


def drop_breakdowns(
    records: pd.DataFrame, layout: Layout, request: Request, log: Log
) -> pd.DataFrame:
    """Where a flow is given whole and also by month or mode of transport, keep the whole."""
    keys = [*ROUTE, "reporter", "sector"]
    for role in (role for role in SPLITS if role in records):
        whole = matching(records[role], _is_whole)
        if whole.any() and not whole.all():
            repeated = ~whole & with_any(records, keys, whole)
            records = log.drop(records, repeated, f"parts by {role} of flows that are given whole.")
        keys.append(role)
        parts = [x for x in labels_in(records[role]) if not _is_whole(x)]
        # A column of dates gives a whole year as its first or last day.
        yearly = len(parts) == 1 and re.search(r"-(01-01|12-31)", parts[0])
        if role == "month" and parts and not yearly:
            if overlap(parts):
                column = layout.keys.get("month", layout.keys.get("year", layout.values[0]))
                found = {layout.header[column]: parts}
                raise unaddable(layout, "has periods that overlap in", found, request)
            each = {"quarter": 4, "half": 2}.get(period_of(parts[0]), 12)
            whole_year = len(parts) in (each, each * len(np.unique(group_ids(records, ["year"]))))
            periods = f"{counted(len(parts), 'period')} ({listing(sorted(parts), 12)})"
            log.note(f"Added up {periods} within the year.", warn=not whole_year and "periods")
        elif len(parts) > 1 and role != "definition":
            log.note(f"Added up the flows by {role}.")
    return records


def drop_self_trade(records: pd.DataFrame, log: Log) -> pd.DataFrame:
    """Customs record a country's imports from itself, which are goods that left and came back."""
    labels = regions_in(records)
    own = indexed(records["exporter"], labels) == indexed(records["importer"], labels)
    why = f"trade of {listing(labels_in(records['exporter'][own]))} with itself, which in customs "
    why += "data is re-imports. If these are home sales, pass home_sales=True."
    return log.drop(records, own, why)


def drop_mirrors(records: pd.DataFrame, layout: Layout, request: Request, log: Log) -> pd.DataFrame:
    """Where both ends report a route, keep one's account of it.

    The choice is by route, not by product: two customs offices may class one shipment
    differently, and filling one's gaps from the other would count it twice.
    """
    preferred = request.reports or "importer"
    chosen = (records["reporter"] == preferred).to_numpy()
    other = OTHER_END[preferred]
    mirrored = ~chosen & with_any(records, ROUTE, chosen & records["value"].notna())
    why = f"{other}s' reports of routes that the {preferred} also reports, so no route is lost. "
    why += f'To prefer them, pass reports="{other}".'
    if layout.publisher and layout.publisher.reconciled:
        return log.drop(records, mirrored, "flows that are listed again under the other country.")
    lost = records["value"][mirrored].sum()
    kept = records["value"][chosen & with_any(records, ROUTE, mirrored)].sum() if lost else 0
    if short := lost > _MIRROR_GAP * kept:
        why += f" Those kept are only {kept / lost:.0%} as large, and may lack months or products."
    if silent := len(set(regions_in(records)) - (reporters := reporters_in(records))):
        said = f"Only {listing(sorted(reporters))} reported, so there is no trade among the other"
        grave = silent > max(len(reporters), 1) and "reporter" not in layout.fixed
        log.note(f"{said} {counted(silent, 'region')}.", warn=grave and "silent")
    return log.drop(records, mirrored, why, warn=(short or not request.reports) and "mirrors")
