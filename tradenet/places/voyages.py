"""The cheapest route between places: over land, along the lanes, and over land again."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import TypeAlias

import numpy as np
import pandas as pd

from tradenet.base.arrays import Array
from tradenet.base.errors import DataError, as_list, check_between, check_choice, listing, warn
from tradenet.places import countries
from tradenet.places.coordinates import checked_points, country_points
from tradenet.places.sea_lanes import (
    ICEBOUND,
    PASSAGES,
    borders,
    great_circle,
    lanes,
    ports,
    sparse,
)

Passages: TypeAlias = str | Iterable[str]
# A country's code, or a longitude and a latitude.
Place: TypeAlias = str | tuple[float, float]
LAND_COST = 4.0
# Passing through a third country counts as this many more km on land.
_TRANSIT_KM = 750.0
_SPELLINGS = {
    "babelmandeb": "bab_el_mandeb",
    "bosporus": "turkish_straits",
    "dardanelles": "turkish_straits",
}


def passages_named(given: Passages | None) -> tuple[str, ...]:
    """Checked names of passages, in any letter case and with spaces or dashes."""
    names = []
    for word in as_list(() if given is None else given):
        name = str(word).strip().casefold().replace("-", "_").replace(" ", "_")
        name = _SPELLINGS.get(name, name)
        check_choice("passage", name, PASSAGES)
        names.append(name)
    return tuple(dict.fromkeys(names))


def shut(
    closed: Passages | None, opened: Passages | None, was: frozenset[str] = ICEBOUND
) -> frozenset[str]:
    """The passages that no ship can take, given those that none could before."""
    closing, opening = set(passages_named(closed)), set(passages_named(opened))
    if both := closing & opening:
        raise DataError(f"{listing(sorted(both))} cannot be both closed and opened.")
    return (was | closing) - opening


@cache
def _between_centres() -> Array:
    """km over land between all countries, from centre to centre, with each border."""
    from scipy.sparse.csgraph import dijkstra

    centres = np.array([country_points()[code] for code in borders().index])
    pairs = np.argwhere(np.triu(borders().to_numpy(), 1))
    graph = sparse(pairs, great_circle(*centres[pairs.T]) + _TRANSIT_KM, len(centres))
    return np.asarray(dijkstra(graph, directed=False))


@lru_cache(maxsize=4)
def _over_land(places: tuple[Place, ...]) -> tuple[Array, Array, Array]:
    """Each place in degrees, its km over land to each port, and to each other place."""
    codes, docks, near = borders().index, ports(), borders().to_numpy()
    centres = np.array([country_points()[code] for code in codes])
    points = np.array([country_points()[p] if isinstance(p, str) else p for p in places], float)
    # A point is taken to be in the country of the nearest port or centre.
    marks, owners = np.vstack([docks.points, centres]), np.r_[docks.countries, codes]
    homes = [
        place if isinstance(place, str) else owners[great_circle(point, marks).argmin()]
        for place, point in zip(places, points, strict=True)
    ]
    home, port_home = codes.get_indexer(homes), codes.get_indexer(docks.countries)

    def direct(starts: Array, inside: Array, ends: Array, within: Array) -> Array:
        """As the crow flies, inside one country or across one border."""
        km = great_circle(starts[:, None], ends) + _TRANSIT_KM * (inside[:, None] != within)
        return np.where(near[np.ix_(inside, within)], km, np.inf)

    everywhere = np.arange(len(codes))
    to_centres = _joined(direct(points, home, centres, everywhere), _between_centres())
    found = [
        np.minimum(
            direct(points, home, ends, within),
            _joined(to_centres, direct(centres, everywhere, ends, within)),
        )
        for ends, within in ((docks.points, port_home), (points, home))
    ]
    # The last border is the partner's own, which every route crosses.
    return points, found[0], found[1] - _TRANSIT_KM * (home[:, None] != home)


def _joined(first: Array, second: Array) -> Array:
    """The shortest of a leg `[start, stop]` and then a leg `[stop, end]`."""
    return np.array([(row[:, None] + second).min(axis=0) for row in first])


@dataclass(frozen=True, eq=False)
class Voyages:
    """The routes among some places.

    Attributes:
        points: the places, in degrees.
        cost: `[place, place]`, km at sea plus a multiple of those on land; infinite with no route.
        last: `[place, place]`, the waypoint where a route leaves the lanes; −1 if all is land.
        before: `[place, waypoint]`, the waypoint before each on the way from a place; −1 at first.
        ashore: `[place, waypoint]`, the km over land of a place's way to the lanes there.
    """

    points: Array
    cost: Array
    last: Array
    before: Array
    ashore: Array
    land_cost: float

    @cached_property
    def _along(self) -> tuple[Array, Array]:
        """The passages along each route, as bits, and each route's first waypoint."""
        net, rows = lanes(), np.arange(len(self.before))[:, None]
        gates = net.passages > 0
        here = np.arange(len(net.points)) + 0 * rows
        up, bits = np.where(self.before < 0, here, self.before), np.zeros(here.shape, int)
        for (one, other), value in zip(net.ends[gates], net.passages[gates], strict=True):
            bits[up[:, one] == other, one] = bits[up[:, other] == one, other] = value
        # Each round doubles how far back a waypoint has looked.
        for _ in range(int(np.log2(len(net.points))) + 1):
            bits, up = bits | bits[rows, up], up[rows, up]
        return bits[rows, self.last] * (self.last >= 0), up[rows, self.last]

    def through(self, passage: str) -> Array:
        """`[place, place]`: whether a route takes a passage."""
        return _mirrored(self._along[0] >> list(PASSAGES).index(passage) & 1) > 0

    @property
    def land(self) -> Array:
        """`[place, place]`: a route's km over land."""
        own = np.arange(len(self.cost))
        legs = self.ashore[own[:, None], self._along[1]] + self.ashore[own, self.last]
        return _mirrored(np.where(self.last < 0, self.cost / self.land_cost, legs))

    def waypoints(self, one: int, other: int) -> list[int]:
        """The waypoints of a route, from the earlier of its two places."""
        start, end = sorted((one, other))
        found, at = [], int(self.last[start, end])
        while at >= 0:
            found.append(at)
            at = int(self.before[start, at])
        return found[::-1]


def _mirrored(square: Array) -> Array:
    """Both directions take one route, also where two tie."""
    return np.where(np.tri(len(square), dtype=bool), square.T, square)


@lru_cache(maxsize=4)
def voyages(places: tuple[Place, ...], impassable: frozenset[str], land_cost: float) -> Voyages:
    """The cheapest routes. None crosses land between two stretches of sea."""
    from scipy.sparse.csgraph import dijkstra

    net, docks, n = lanes(), ports(), len(places)
    points, to_ports, overland = _over_land(places)
    size, rows = len(net.points), np.arange(n)
    # Several ports may lie off one waypoint.
    coast = np.unique(docks.waypoints)
    boarding, ashore = np.full((n, size), np.inf), np.zeros((n, size))
    for port, waypoint in enumerate(docks.waypoints):
        cost = land_cost * to_ports[:, port] + docks.approaches[port]
        better = cost < boarding[:, waypoint]
        boarding[better, waypoint], ashore[better, waypoint] = cost[better], to_ports[better, port]
    bits = sum(1 << k for k, name in enumerate(PASSAGES) if name in impassable)
    ends, lengths = (values[net.passages & bits == 0] for values in (net.ends, net.lengths))
    starts = np.argwhere(np.isfinite(boarding))
    edges = np.vstack([ends, ends[:, ::-1], starts + np.array([size, 0])])
    # A length of zero would be no edge.
    weights = np.r_[lengths, lengths, boarding[tuple(starts.T)]] + 1e-9
    reached, before = dijkstra(
        sparse(edges, weights, size + n), indices=size + rows, return_predecessors=True
    )
    last, cost = np.empty((n, n), int), np.empty((n, n))
    for start in rows:
        totals = reached[start, coast] + boarding[:, coast]
        last[start], cost[start] = coast[totals.argmin(axis=1)], totals.min(axis=1)
    # A route that leaves the lanes where it joined them never goes to sea.
    last[(land_cost * overland <= cost) | (before[rows[:, None], last] >= size)] = -1
    cost = _mirrored(np.minimum(cost, land_cost * overland))
    before = np.where(before[:, :size] >= size, -1, np.maximum(before[:, :size], -1))
    return Voyages(points, cost, last, before, ashore, land_cost)


def located(
    regions: Iterable[str], coordinates: Mapping[str, tuple[float, float]] | None = None
) -> tuple[Array, tuple[Place, ...]]:
    """Which regions have a place, and those places. All others but the rest of the world warn."""
    labels, given = [str(region) for region in regions], checked_points(coordinates or {})
    codes = countries.identify(tuple(labels)) if not given else map(countries.iso3, labels)
    found = [
        given.get(label) or (code if code in country_points() else None)
        for label, code in zip(labels, codes, strict=True)
    ]
    unknown = [k for k, place in zip(labels, found, strict=True) if not place]
    if len(unknown) > len(labels) - 2:
        raise DataError(
            f"Sea routes need countries, but no place is known for {listing(unknown)}.",
            "Label the regions by ISO code or English name.",
        )
    if unknown := [label for label in unknown if countries.iso3(label) != countries.REST_OF_WORLD]:
        warn(f"No place is known for {listing(unknown)}, so no route either.")
    return np.array(list(map(bool, found))), tuple(filter(None, found))


def sea_distances(
    regions: Iterable[str],
    closed: Passages = (),
    opened: Passages = (),
    *,
    leg: str = "cost",
    land_cost: float = LAND_COST,
    coordinates: Mapping[str, tuple[float, float]] | None = None,
) -> pd.DataFrame:
    """The km of the cheapest route between each two countries, by sea and over land.

    A route runs from a country's centre of population to a port, along shipping lanes, and over
    land again; or over land all the way. Air freight, pipelines and congestion are not modelled.
    A region with no place, such as the rest of the world, gets NaN.

    Args:
        regions: ISO codes or English names.
        closed, opened: any of "suez", "bab_el_mandeb", "panama", "hormuz", "malacca", "gibraltar",
            "turkish_straits" and "arctic" (north of Siberia), which alone is closed at first.
        leg: "cost" counts a km on land as `land_cost` at sea. "sea" and "land" give those parts
            of the same route. Each third country on the way adds 750 km to the land.
        coordinates: `{region: (longitude, latitude)}`, for ports or other places of your own.

    Example:
        >>> km = tn.sea_distances(["CHN", "NLD"], closed="suez", leg="sea")
        >>> km.loc["CHN"].round(-3).to_dict()
        {'CHN': 0.0, 'NLD': 25000.0}
    """
    check_choice("leg", leg, ("cost", "sea", "land"))
    check_between("land_cost", land_cost, 1, limit=1)
    labels = pd.Index(list(dict.fromkeys(map(str, as_list(regions)))))
    known, places = located(labels, coordinates)
    found = voyages(places, shut(closed, opened), land_cost)
    km = found.cost
    if leg != "cost":
        parts = np.where(np.isfinite(km), found.land, 0)
        km = np.maximum(km - land_cost * parts, 0).round(6) if leg == "sea" else parts
    table = np.full((len(labels), len(labels)), np.nan)
    table[np.ix_(known, known)] = km
    return pd.DataFrame(table, labels.rename("exporter"), labels.rename("importer"))
