"""No region that is the sum of others: the world, a margin or a group, whatever it is called."""

import re
from typing import Any

import numpy as np
import pandas as pd

from tradenet.base.arrays import Array
from tradenet.base.errors import DataError, listing
from tradenet.places import countries
from tradenet.places.customs_codes import numeric_codes
from tradenet.places.groups import is_group, members_of
from tradenet.readers.flows import vocabulary
from tradenet.readers.flows.columns import ENDS, OTHER_END
from tradenet.readers.flows.records import codes, either, group_ids, labels_in, matching, sums_by
from tradenet.readers.flows.regions import identities, identity, regions_in
from tradenet.readers.flows.request import Log, Request

# Published totals are rounded, and their parts too.
TOLERANCE, EXACT = 0.01, 1e-3
# Fewer parts than this may add up to another label by chance.
FEWEST_PARTS = 3
# The share of all trade from which a region that is no country is told of.
_LARGE = 0.01


def _strangers(routes: pd.DataFrame) -> set[str]:
    """The labels that are no countries, where all regions or those at one end mostly are."""
    ends = (labels_in(routes[end]) for end in ENDS)
    return set().union(*map(_among_countries, (regions_in(routes), *ends)))


def _among_countries(labels: list[str]) -> set[str]:
    named = {label: numeric_codes().get(identity(label), "World") for label in labels}
    numbered = {label for label, name in named.items() if name != "World" and not is_group(name)}
    known = numbered | {label for label in labels if countries.iso3(identity(label))}
    tests = (vocabulary.is_total_region, vocabulary.speaks_of_all, vocabulary.is_residual, is_group)
    unclear = [x for x in labels if known and x not in known and not any(test(x) for test in tests)]
    national = len(known) > len(unclear) and not countries.are_provinces([*known, *unclear])
    return set(labels) - known if national else set()


def drop_totals(records: pd.DataFrame, request: Request, log: Log, customs: bool) -> pd.DataFrame:
    """The records without totals, groups beside their members, and what the caller left out."""
    labels, kept, dropped = regions_in(records), identities(request.keep), identities(request.drop)

    def without(unwanted: set[str], why: str, warn: object = "") -> pd.DataFrame:
        nonlocal records
        why = why.replace("{}", listing(sorted(unwanted)), 1)
        records = log.drop(records, either(records, unwanted.__contains__), why, warn=warn)
        return routes[~either(routes, unwanted.__contains__)]

    routes = sums_by(records, [*ENDS, "reporter"])
    routes = without({label for label in labels if identity(label) in dropped}, "{}, as asked.")
    free = {label for label in regions_in(records) if identity(label) not in kept}
    strangers = _strangers(records) & free
    totals = set(filter(vocabulary.is_total_region, free))
    # Among firms that sell to countries, "Total SA" is none.
    ends = (set(labels_in(routes[end])) for end in ENDS)
    mixed = {label for end in ends if end - strangers or len(end) == 1 for label in end & strangers}
    totals.update(filter(vocabulary.speaks_of_all, mixed))
    equal, above = _against_the_rest(routes[~either(routes, totals.__contains__)], strangers)
    found = {label for label in equal & free if not countries.iso3(identity(label))}
    for label in sorted((equal | above) & free - found):
        said = f"{label!r} {'equals' if label in equal else 'exceeds'} the sum of all the others."
        log.note(f"{said} If it is their total, pass drop=[{label!r}].", warn="sum")
    totals |= found
    groups = _beyond_the_total(routes, totals, strangers - totals)
    why = "{}, as the total is reached without them. If one is a region, name it in keep=."
    routes = without(groups, why, warn=not all(map(is_group, groups)) and "group")
    for label in sorted(filter(members_of, free - totals - groups)):
        if not (inside := {x for x in regions_in(records) if identity(x) in members_of(label)}):
            continue
        overlap = f"{label!r} is in the file with its members {listing(sorted(inside), 4)}"
        if customs or _covers(routes, label, inside):
            why = f"{overlap}. If it is only the rest of the group, pass keep=[{label!r}]."
            routes = without({label}, why, warn="group")
        else:
            said = "but trades less than they do, so it is kept as the rest of the group"
            log.note(f"{overlap}, {said}. If it includes them, pass drop=[{label!r}].", warn="rest")
    _check_totals(routes, totals - found, log)
    for label in sorted(found):
        why = f"{label!r} equals the sum of all the others. If it is a region, name it in keep=."
        without({label}, why, warn="sum")
    without(totals - found, "totals ({}). If one is a region, name it in keep=.")
    if records.empty:
        problem = "No flow between two regions is left once totals and drop= are taken out;"
        advice = "Get the data by partner, or name the regions in keep=."
        raise DataError(f"{problem} the regions were {listing(labels)}.", advice, option="drop")
    return records


def _by_group(routes: pd.DataFrame, end: str, values: Array) -> Array:
    """For each route, the sum over those with the same other end and the same end reporting."""
    group = pd.factorize(group_ids(routes, [OTHER_END[end], "reporter"]))[0]
    return np.bincount(group, values)[group]


def _against_the_rest(routes: pd.DataFrame, strangers: set[str]) -> tuple[set[str], set[str]]:
    """For each reporter and direction, the labels that equal the others' sum, and numbers above it.

    Among countries, one that is no country needs to for only half of its reporters, and may equal
    the countries alone. A country needs twice the parts, as some are half of a small table.
    """
    values, found, above = routes["value"].to_numpy(), set(), set()
    suspects = {x for x in strangers if not (is_group(x) or vocabulary.is_residual(x))}
    for end in ENDS:
        suspect = matching(routes[end], suspects.__contains__)
        proper = ~matching(routes[end], lambda x: x in strangers and not vocabulary.is_residual(x))
        gap = np.abs(short := _by_group(routes, end, values) - 2 * values)
        near = np.minimum(gap, np.abs(_by_group(routes, end, values * proper) - values))
        equal = np.where(suspect, near <= TOLERANCE * values, gap <= EXACT * values)
        parts = _by_group(routes, end, np.ones(len(values))) - 1
        for label in set(labels_in(routes[end][equal])) - (strangers - suspects):
            own = (routes[end] == label).to_numpy()
            fewest = FEWEST_PARTS * (2 if countries.iso3(identity(label)) else 1)
            often = equal[own].mean() > 0.5 or (near <= EXACT * values)[own].mean() >= 0.5
            often, fewest = (often, 2) if label in suspects else (equal[own].all(), fewest)
            if often and parts[own & equal & (parts > 1)].sum() >= fewest:
                found.add(label)
        over = pd.Series((short < 0) & (parts > 1)).groupby(codes(routes[end])).agg(["all", "sum"])
        above.update(routes[end].cat.categories[over.index[over["all"] & (over["sum"] > 2)]])
    return found, {x for x in above - strangers if x.isdecimal()}


def _stated(routes: pd.DataFrame, end: str, total: str, totals: set[str]) -> tuple[float, Any]:
    """A total's value, and the routes that should add up to it."""
    routes = routes[~matching(routes[OTHER_END[end]], totals.__contains__)]
    own = (routes[end] == total).to_numpy()
    parts = (_by_group(routes, end, own) > 0) & ~matching(routes[end], totals.__contains__)
    return routes["value"][own].sum(), routes[parts]


def _beyond_the_total(routes: pd.DataFrame, totals: set[str], strangers: set[str]) -> set[str]:
    """The labels that are no countries, and without which the parts add up to a stated total."""
    groups = set()
    for end in ENDS:
        for total in sorted(totals) if strangers else ():
            whole, parts = _stated(routes, end, total, totals)
            sizes = parts.groupby(end, observed=True)["value"].sum()
            excess, chosen = sizes.sum() - whole, set()
            suspects = [x for x in sizes.index if x in strangers and not vocabulary.is_residual(x)]
            for label in sorted(suspects, key=lambda x: (not is_group(x), -sizes[x])):
                if excess > EXACT * whole and sizes[label] <= excess + EXACT * whole:
                    excess -= sizes[label]
                    chosen.add(label)
            groups |= chosen if abs(excess) <= EXACT * whole else set()
    return groups


def _check_totals(routes: pd.DataFrame, totals: set[str], log: Log) -> None:
    """Warn if a total is not the sum of its parts: it may be a region, or partners are missing."""
    for end in ENDS:
        for label in sorted(totals):
            whole, parts = _stated(routes, end, label, totals)
            if abs(whole - (summed := parts["value"].sum())) > TOLERANCE * whole:
                said = f"{summed / whole:.1%} of {label!r}, which was dropped as their total."
                log.note(f"The {end}s in the file add up to {said}", warn="total")


def _covers(routes: pd.DataFrame, group: str, members: set[str]) -> bool:
    """Whether a group trades at least as much with its partners as its members do."""
    found = [(end, *_stated(routes, end, group, {group})) for end in ENDS]
    inside = sum(parts["value"][parts[end].isin(members)].sum() for end, _, parts in found)
    return sum(whole for _, whole, _ in found) >= (1 - TOLERANCE) * inside


def check_overlaps(records: pd.DataFrame, request: Request, log: Log) -> None:
    """Warn of labels that may overlap others, and of large traders that are no countries."""
    labels, total = regions_in(records), records["value"].sum()
    sectors = labels_in(records["sector"]) if "sector" in records else []
    doubtful = {x for x in (*labels, *sectors) if re.match(r"(?i)\W*(of\W?which|其中|darunter)", x)}
    if strangers := _strangers(records):
        sizes = pd.concat([sums_by(records, [end]).set_index(end)["value"] for end in ENDS])
        if large := strangers & {*sizes.index[sizes >= _LARGE * total]} - {*request.keep}:
            doubtful |= large | {label for label in strangers if not vocabulary.is_residual(label)}
        doubtful |= {label for label in strangers if is_group(label) and not members_of(label)}
    said = " ".join(log.warnings.values())
    kept = identities(request.keep)
    if listed := sorted(x for x in doubtful if identity(x) not in kept and repr(x) not in said):
        said = f"Kept {listing(map(repr, listed))}, though not known as countries. If one overlaps"
        advice = "leave it out with drop=. If not, name it in keep=."
        log.note(f"{said} others, trade is counted twice: {advice}", warn="overlap")
