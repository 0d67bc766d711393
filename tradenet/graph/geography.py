"""Where on Earth nodes are, and how far apart."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from tradenet.accounts.labels import Labels
from tradenet.accounts.nodes import Nodes
from tradenet.base.arrays import Array, off_diagonal
from tradenet.base.errors import DataError, listing, warn
from tradenet.places import countries
from tradenet.places.coordinates import (
    checked_points,
    country_points,
    mean_on_sphere,
    province_point,
)
from tradenet.places.groups import continents, organisations
from tradenet.places.sea_lanes import great_circle

Coordinates: TypeAlias = Mapping[str, Any] | pd.DataFrame | None

# As for countries: a few codes, such as US states', match by chance.
_SHARE_RECOGNISED = 0.7


def locations(nodes: Nodes, coordinates: Coordinates = None) -> Array:
    """`[node, 2]`: longitude and latitude in degrees, NaN for a node that has no place.

    A country lies at its centre of population, a group such as "EU27" or "Africa" at the mean of
    its members, and an industry where its region does. The rest of the world has no place.
    `coordinates`, as `{region: (longitude, latitude)}` or a DataFrame with those columns and
    regions in the index, add places or replace them; regions that the network lacks warn.
    """
    regions = nodes.axes[0]
    points = _built_in(regions)
    if coordinates is not None:
        entries = checked_points(coordinates)
        found = {word: regions.lookup(word) for word in entries}
        if not any(found.values()):
            raise DataError(
                f"coordinates= names none of the network's nodes, {listing(regions.codes)}. "
                "Key it, or index the DataFrame, by their codes or names."
            )
        if unknown := [word for word in entries if not found[word]]:
            warn(f"coordinates= places {listing(unknown)}, which the network does not have.")
        # A region's own entry wins over that of a group which holds it.
        for word in sorted(entries, key=lambda word: -len(found[word])):
            points[found[word]] = entries[word]
    return points[nodes.owner]


def distances(nodes: Nodes, needed: Array, given: pd.DataFrame | None) -> Array:
    """`[node, node]`: the distance between regions, and NaN inside one.

    It is `given` with regions on both axes, or else the great circle in km. The nodes that are not
    `needed` may have none.
    """
    regions = nodes.axes[0]
    if given is None:
        points = locations(Nodes((regions,)))
        apart = great_circle(points[:, None], points)
    else:
        apart = _from_table(regions, given)
    wanted = np.bincount(nodes.owner, needed) > 0
    pairs = np.outer(wanted, wanted) & off_diagonal(len(regions))
    lacking = pairs & ~(np.isfinite(apart) & (apart > 0))
    if lacking.any():
        wholly = wanted & (lacking == pairs).all(axis=1)
        codes = np.array(regions.codes)
        names = codes[wholly] if wholly.any() else map(" to ".join, codes[np.argwhere(lacking)])
        advice = "Pass distance= as a table with every region in its rows and columns."
        if regions.rest_of_world[wholly].any():
            advice = f"Build the network with rest_of_world=False. Or: {advice}"
        raise DataError(f"No distance above zero is known for {listing(names)}.", advice)
    return np.where(pairs, apart, np.nan)[np.ix_(nodes.owner, nodes.owner)]


def _from_table(regions: Labels, table: Any) -> Array:
    if not isinstance(table, pd.DataFrame):
        raise DataError(
            "distance= takes a DataFrame with regions in its rows and columns, not a "
            f"{type(table).__name__}. Unstack or pivot a list of pairs."
        )
    rows, columns = (_positions(regions, axis) for axis in table.axes)
    values = table.apply(pd.to_numeric, errors="coerce").to_numpy(float, na_value=np.nan)
    return np.pad(values, (0, 1), constant_values=np.nan)[np.ix_(rows, columns)]


def _positions(regions: Labels, words: pd.Index) -> Array:
    """Where each region lies among some codes or names; −1 if it is not among them."""
    positions = np.full(len(regions), -1)
    for k, word in enumerate(map(str, words)):
        if len(found := regions.lookup(word)) == 1:
            if positions[found[0]] >= 0:
                raise DataError(f"distance= names {regions.codes[found[0]]} twice. Keep one.")
            positions[found] = k
    return positions


def _built_in(regions: Labels) -> Array:
    table, points = country_points(), np.full((len(regions), 2), np.nan)
    groups = organisations() | continents()
    by_name = {name.casefold(): sorted(codes) for name, codes in groups.items()}
    members = [
        by_name.get(code.casefold()) or [countries.iso3(code) or ""] for code in regions.codes
    ]
    recognised = np.mean([any(codes) for codes in members])
    if regions.axis == "region" and recognised >= _SHARE_RECOGNISED:
        for i, codes in enumerate(members):
            if found := [table[code] for code in codes if code in table]:
                points[i] = found[0] if len(found) == 1 else mean_on_sphere(np.array(found))
    provinces = [province_point(code) for code in regions.codes]
    # "Central" and "Northeast" are China's only among its other regions.
    if regions.axis == "region" and sum(map(bool, provinces)) >= _SHARE_RECOGNISED * len(regions):
        return np.array(
            [own or other for own, other in zip(provinces, points.tolist(), strict=True)]
        )
    return points
