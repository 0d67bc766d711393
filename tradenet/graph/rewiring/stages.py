"""A change in three stages: before, after growth alone, and after."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tradenet.base.arrays import Array, ratio, same_shares
from tradenet.base.errors import DataError, nearest
from tradenet.graph import statistics
from tradenet.graph.metrics import null_model
from tradenet.graph.network import (
    Network,
    nodes_of,
    on_scale_of,
    reweighted,
    subnetwork,
    weights_of,
)
from tradenet.graph.rewiring import reallocation
from tradenet.graph.statistics import Held


@dataclass(frozen=True, eq=False)
class Stages:
    """Two networks on the nodes of both; each on its `own` members, and those members' `places`."""

    before: Network
    after: Network
    own: tuple[Network, Network]
    places: tuple[Array, Array]

    @cached_property
    def split(self) -> reallocation.Split:
        """The flows' growth and rerouting."""
        return reallocation.split(weights_of(self.before), weights_of(self.after))

    @cached_property
    def unchanged(self) -> bool:
        """Whether the members are the same, and every edge keeps its share."""
        same_members = len(self.places[0]) == len(self.places[1]) == len(nodes_of(self.before))
        return same_members and same_shares(weights_of(self.before), weights_of(self.after))

    @cached_property
    def sides(self) -> list[tuple[Network, Array]]:
        """Before and after, each with its members' places, and both on one scale."""
        first, second = self.own
        if self.unchanged:
            # Without the noise, which would break ties.
            weights, places = weights_of(self.before), self.places[1]
            growth = ratio(weights_of(self.after).sum(), weights.sum())
            second = reweighted(second, weights[np.ix_(places, places)] * growth)
        return [(first, self.places[0]), (on_scale_of(second, first), self.places[1])]

    @cached_property
    def _all(self) -> list[tuple[Network, Array]]:
        """The three. A node that leaves has shrunk to nothing, and one that enters is rerouting."""
        first, last = self.sides
        common = np.isin(np.arange(len(nodes_of(self.before))), np.intersect1d(*self.places))
        if not self.split.rerouting.any() and common.sum() == len(self.places[1]):
            return [first, last, last]
        grown = subnetwork(reweighted(self.before, self.split.grown), common)
        return [first, (on_scale_of(grown, first[0]), np.flatnonzero(common)), last]

    def widened(self, places: Array, values: Array) -> Array:
        """Some nodes' values on the nodes of both sides, with NaN for the others."""
        n = len(nodes_of(self.before))
        wide = np.empty(n, values.dtype) if len(places) == n else np.full(n, np.nan)
        wide[places] = values
        return wide

    def parts(self, name: str, blocs: Held | None = None) -> dict[str, Any]:
        """A statistic's `before, growth, rerouting, after`: each a number, or an array by node."""
        if not isinstance(name, str) or not statistics.is_known(name):
            raise DataError(
                f"There is no statistic {name!r}. {nearest(name, statistics.known_names())}"
            )
        found = []
        for net, places in self._all:
            own = None if blocs is None else blocs._replace(labels=blocs.labels[places])
            values = np.asarray(statistics.measure(net, name, own), float)
            found.append(self.widened(places, values) if values.ndim else values)
        return statistics.in_parts(*found)

    def table(
        self, name: str | Callable[[Network], Any], blocs: Held | None
    ) -> pd.DataFrame | pd.Series:
        """As `Rewiring.split`."""
        if callable(name):
            found = [name(net) for net, _ in self._all]
            values = pd.concat(map(null_model.as_numbers, found), axis=1, sort=False)
            parts, index = statistics.in_parts(*values.to_numpy().T), values.index
            whole = np.ndim(found[0]) == 0
        else:
            parts, index = self.parts(name, blocs), self.before.nodes
            whole = np.ndim(parts["before"]) == 0
        if whole:
            return pd.Series({part: value.item() for part, value in parts.items()}, name="value")
        return pd.DataFrame(parts, index)
