"""Where a network's nodes go on a map."""

import numpy as np

from tradenet.base.arrays import Array
from tradenet.base.errors import DataError, listing, warn
from tradenet.graph.geography import Coordinates as Coordinates
from tradenet.graph.geography import locations
from tradenet.graph.network import Network, nodes_of
from tradenet.places import countries


def known_places(network: Network, coordinates: Coordinates = None) -> Array:
    """`[node, 2]`: longitude and latitude; see `locations`."""
    return locations(nodes_of(network), coordinates)


def places(network: Network, coordinates: Coordinates = None) -> Array:
    """As `known_places`, but with a spot for drawing every node.

    Regions without a place stand in a row below the southernmost, which on a world map is open
    sea. A warning names them, unless they are the rest of the world.
    """
    regions, owner = nodes_of(network).axes[0], nodes_of(network).owner
    points = known_places(network, coordinates)[np.unique(owner, return_index=True)[1]]
    lost = np.isnan(points[:, 0])
    advice = "Pass coordinates={code: (longitude, latitude)}."
    if lost.all():
        raise DataError(
            f"No place is known for {listing(regions.codes)}.", advice, option="coordinates"
        )
    if lost.any():
        codes = [regions.codes[i] for i in np.flatnonzero(lost)]
        if unknown := [code for code in codes if countries.iso3(code) != countries.REST_OF_WORLD]:
            warn(f"No place is known for {listing(unknown)}: drawn below the others. {advice}")
        low, high = points[~lost].min(axis=0), points[~lost].max(axis=0)
        span = (high - low).max() or 10.0
        across = (np.arange(len(codes)) + 1) / (len(codes) + 1) - 0.5
        points[lost, 0] = np.clip((low[0] + high[0]) / 2 + span * across, -180, 180)
        points[lost, 1] = max(low[1] - 0.03 * span, -90)
    return points[owner]
