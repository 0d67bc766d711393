"""Levels of a classification that contain each other, of which only one may count."""

import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from tradenet.base.arrays import Array
from tradenet.base.errors import listing
from tradenet.readers.flows import vocabulary
from tradenet.readers.flows.columns import ROUTE
from tradenet.readers.flows.products import DIGITS
from tradenet.readers.flows.records import codes, group_ids, labels_in, matching, renamed
from tradenet.readers.flows.regions import identities, identity
from tradenet.readers.flows.request import Log, Request
from tradenet.readers.flows.totals import EXACT, FEWEST_PARTS, TOLERANCE
from tradenet.readers.refusals import choose

# C, C10, HS0101, C24A, C10T12 or C10-C12, perhaps with a name after it.
_CODE = re.compile(
    r"(?:HS\d\d_)?(?P<letters>[A-Z]{0,4}(?=\d)|[A-Z](?=$| ?[-–:] ))(?P<digits>\d[\d.]*[A-Z]?|)"
    r"(?:[-_T](?P=letters)?(?P<last>\d+))?(?:$|[ :])"
)
# The sections that a code of ISIC's spans: C10, or BTE and B-E.
_SECTIONS = re.compile(r"([A-U])(?:[-_T]([A-U])|\d.*)?")
# Sectors that run from 1 to this are numbered, and 1 does not contain 10.
_NUMBERED = 10
_MOST_PARENTS = 0.8
# How far a total may be from its parts, where some are confidential or counted otherwise.
_NEAR = 0.1
# The label that contains each of some others.
Tier = dict[str, str]


class _Level:
    """What the parents of one tier state on each route, against what their parts add up to."""

    def __init__(self, column: pd.Series, routes: Array, values: pd.Series, tier: Tier) -> None:
        self.owner, amounts = renamed(column, tier), values.fillna(0).to_numpy()
        self.is_parent = matching(column, set(tier.values()).__contains__)
        family = pd.factorize(group_ids(self.owner.to_frame("owner"), ["owner"], routes))[0]
        self.stated = np.bincount(family, amounts * self.is_parent)[family]
        self.parts = np.bincount(family, amounts * ~self.is_parent)[family]
        self.both = (self.stated > 0) & (self.parts > 0)
        self.names = np.array(self.owner.cat.categories, object)
        first = self.both & ~pd.Series(family).duplicated().to_numpy()
        gap, at = (self.stated - self.parts)[first], codes(self.owner)[first]
        sizes = self.stated[first], np.maximum(gap, 0), np.maximum(-gap, 0)
        self.whole, self.over, self.under = (np.bincount(at, x, len(self.names)) for x in sizes)

    def proven(self) -> tuple[set[str], set[str]]:
        """The parents that the values bear out, and those that they leave in doubt.

        A section or a range must be at least the sum of its parts. Any other code must equal it.
        """
        found = (_CODE.match(name.upper()) for name in self.names)
        sure = np.array([bool(x and (x["last"] or not x["digits"])) for x in found], bool)
        met = self.whole > 0
        covers, equals = (x < TOLERANCE * self.whole for x in (self.under, self.under + self.over))
        # 710 (HS 0710) only happens to begin 7101, and then many such "parents" fall short.
        if (covers & ~sure).sum() < _MOST_PARENTS * (met & ~sure).sum():
            covers, equals = covers & sure, equals & sure
        proven = equals | (sure & covers)
        return set(self.names[proven]), set(self.names[~proven & (covers | (sure & met))])


def over_the_rest(column: pd.Series, routes: Array, values: pd.Series) -> dict[str, str]:
    """The largest label if it is over all the others: by its "name", their "sum", or "near" it."""
    sums = np.bincount(codes(column), values.fillna(0))
    largest = column.cat.categories[np.argmax(sums)]
    named = re.search(r"(?i)^(total|all(?! other| remaining)) |\btotal$", largest)
    if np.count_nonzero(sums) < 3 - bool(named) or not (named or sums.max() > sums.sum() / 3):
        return {}
    level = _Level(column, routes, values, {x: largest for x in labels_in(column) if x != largest})
    if named and level.both.any() and not (values > level.stated)[level.both].any():
        return {largest: "name"}
    enough = (level.both & ~level.is_parent).sum() >= (FEWEST_PARTS if largest else 2)
    over, under = (gap.sum() / (level.whole.sum() or 1) for gap in (level.over, level.under))
    near = level.both[level.is_parent & (level.stated > 0)].all() and under < TOLERANCE
    how = "sum" if max(over, under) < EXACT else "near"
    return {largest: how} if enough and near and over < _NEAR else {}


def nesting(column: pd.Series, routes: Array, values: pd.Series) -> set[str]:
    """The codes that begin others, and are their sum too often for chance."""
    levels = (_Level(column, routes, values, tier) for tier in _tiers(labels_in(column)))
    found = ((x, (each.both & ~each.is_parent).sum()) for each in levels for x in each.proven()[0])
    return {code for code, parts in found if parts > 1 or len(code) > 1}


def contained(column: pd.Series, routes: Array, values: pd.Series) -> set[str]:
    """The labels of any column that include others, by their names, codes or sums."""
    found = set(filter(vocabulary.is_total_sector, labels_in(column)))
    over = (x for x, how in over_the_rest(column, routes, values).items() if how != "near")
    return found or nesting(column, routes, values) or set(over)


def one_level(
    records: pd.DataFrame, request: Request, log: Log, *, nested: bool, broad: bool
) -> pd.DataFrame:
    """The records without any product that is counted again at another level on its route.

    If `nested`, a code is known to contain those that it begins; otherwise the values must show it.
    The finest level is kept, unless a coarser one is fine enough for the grouping asked for:
    stated totals also hold the trade that is too confidential to itemise. With `broad`, the
    broadest level below the total is kept, as the finer ones are seldom complete.
    """
    labels, kept, nested = labels_in(records["sector"]), identities(request.keep), nested or broad
    enough = DIGITS[request.products] if request.products else 1 if broad else np.inf
    tiers = list(_prefixes(labels) if nested else _tiers(labels))
    if not nested and "" in labels:
        tiers.append(dict.fromkeys(filter(None, labels), ""))
    doubtful: set[str] = set()
    # Going from fine to coarse, each total meets parts that no longer overlap.
    for tier in tiers:
        tier = {k: v for k, v in tier.items() if nested or not v or identity(v) not in kept}
        level = _Level(records["sector"], group_ids(records, ROUTE), records["value"], tier)
        parents = set(tier.values())
        known = nested or parents == {""}
        proven, unsure = (parents, set()) if known else level.proven()
        doubtful = (doubtful | unsure) - proven
        within = matching(level.owner, proven.__contains__)
        length = len(min(parents, default="")) if known else 0
        if length >= enough:
            repeated = within & ~level.is_parent & (level.stated > 0)
            records = log.drop(records, repeated, "products that a broader code includes.")
            continue
        what = f"{length}-digit totals" if length else "totals over all products"
        what = what if known else listing(sorted(proven))
        # A chapter with no detail can stay as a sector, but "all products" cannot.
        idle = known & ((level.stated == 0) | (length == 0))
        gone = within & level.is_parent & (level.both | idle)
        records = log.drop(records, gone, f"{what}, whose parts are given too.")
        replaced = gone & (level.stated > 0)
        whole, parts = level.stated[replaced].sum(), level.parts[replaced].sum()
        if abs(parts - whole) > TOLERANCE * whole:
            advice = "To use the totals, pass products=" if known else "If not totals, pass keep="
            said = f"The products kept add up to {parts / whole:.1%} of the dropped {what}."
            if known and not length and parts > (1 + _NEAR) * whole and request.negatives != "drop":
                advice = "Read the totals with {}, or leave out those that overlap with drop=."
                raise choose(f"{said} So some overlap.", advice, products="total")
            log.note(f"{said} {advice}.", warn="levels")
    whole = {}
    if not nested and "" not in labels:
        whole = over_the_rest(records["sector"], group_ids(records, ROUTE), records["value"])
    for label in (label for label in whole if identity(label) not in kept):
        if whole[label] != "near":
            said = "equals the sum of" if whole[label] == "sum" else "is named as the total of"
            log.note(f"{label!r} {said} all the others. If a sector, pass keep=.", warn="sum")
            records = records.assign(sector=renamed(records["sector"], {label: ""}))
            return one_level(records, request, log, nested=False, broad=False)
        doubtful.add(label)
    if doubtful:
        said = f"Kept {listing(sorted(doubtful))} beside codes that look like their parts but do"
        advice = "If they overlap, leave one level out with drop=; if not, pass keep=."
        log.note(f"{said} not add up to them. {advice}", warn="parents")
    return records


def _prefixes(labels: list[str]) -> Iterator[Tier]:
    """The code that begins each label, a length at a time from fine to coarse."""
    present = set(labels)
    for n in sorted({n for x in labels for n in range(len(x)) if x[:n] in present}, reverse=True):
        yield {x: x[:n] for x in labels if len(x) > n and x[:n] in present}


def _tiers(labels: list[str]) -> Iterator[Tier]:
    """The code that may contain each label, a level at a time from fine to coarse."""
    spans, padded = {}, {}
    for label, code in ((x, code) for x in labels if (code := _CODE.match(x.upper()))):
        letters, digits, last = code["letters"], code["digits"].replace(".", ""), code["last"] or ""
        # HS codes that a spreadsheet took for numbers have lost a leading zero.
        zero = "" if letters or last else "0" * (len(digits) % 2)
        spans[label], padded[label] = (letters, digits, last), (letters, zero + digits, last)
    present = {(letters, digits) for letters, digits, _ in spans.values()}
    stems = {letters for letters, _ in present}
    if any(all((stem, str(n + 1)) in present for n in range(_NUMBERED)) for stem in stems):
        readings = [padded] if max(len(digits) for _, digits in present) > 3 else []
    else:
        leaves = {len(digits) for _, digits in present} == {5, 6}
        readings = [padded] if padded == spans or leaves else [padded, spans]
    for reading in readings:
        above = _containing(reading)
        tiers: dict[int, Tier] = defaultdict(dict)
        for label, parent in ((x, parent) for x in above for parent in above[x]):
            tiers[len(above[parent])][label] = parent
        yield from (tiers[depth] for depth in sorted(tiers, reverse=True))
    ends = {x: (m[1], m[2] or m[1]) for x in labels if (m := _SECTIONS.fullmatch(x))}
    for _, wide in sorted((ord(b) - ord(a), x) for x, (a, b) in ends.items() if a < b):
        low, high = ends.pop(wide)
        yield {x: wide for x, (a, b) in ends.items() if low <= a <= b <= high}
        ends[wide] = low, high
    # Codes of letters alone, such as SD and SDA. A section's letter is no parent of these.
    yield from _prefixes([label for label in labels if re.fullmatch("[A-Z]{2,5}", label)])


def _containing(spans: dict[str, tuple[str, str, str]]) -> dict[str, list[str]]:
    """For each label with its letters, digits and the end of its range, the wider ones."""
    single = {span[:2]: label for label, span in spans.items() if not span[2]}
    ranges = {label: span for label, span in spans.items() if len(span[1]) == len(span[2]) > 0}
    above = {}
    for label, (letters, digits, last) in spans.items():
        stems = (digits[:n] for n in range(len(digits)) if (last or digits).startswith(digits[:n]))
        above[label] = [single[letters, stem] for stem in stems if (letters, stem) in single]
        for other, (section, low, high) in ranges.items():
            inside = low <= digits[: len(low)] <= (last or digits)[: len(low)] <= high
            if inside and other != label and section == letters and len(digits) >= len(low):
                above[label].append(other)
    return above
