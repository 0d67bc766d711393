"""A network's nodes in communities or given blocs, and the trade among those."""

from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from tradenet.accounts.labels import Grouping
from tradenet.accounts.nodes import Nodes, united
from tradenet.base.arrays import Array, linked, ratio, same_shares
from tradenet.base.errors import DataError, check_between, check_choice, check_count, listing, warn
from tradenet.base.progress import progress_bar
from tradenet.base.ras import rescaled
from tradenet.base.results import Result
from tradenet.graph.communities import partitions, roles
from tradenet.graph.communities.detection import Search
from tradenet.graph.geography import distances
from tradenet.places.groups import continents

Blocs: TypeAlias = "Communities | Grouping"

# Restarts by default: as many as fit a budget of edges visited, within these bounds.
_EDGE_BUDGET = 1_000_000
_RESTARTS = {"leiden": (2, 40), "consensus": (10, 50), "infomap": (1, 10)}


class Settings(NamedTuple):
    """How a search for communities is run; see `Network.communities`."""

    method: str = "leiden"
    resolution: float = 1.0
    restarts: int | None = None
    seed: int = 0


class Communities(Result):
    """A partition of a network's nodes, from `Network.communities` or `Network.blocs`.

    Attributes:
        labels: each node's community. Detected ones are numbered from 0 by falling trade, and a
            node with no edge is alone in its own.
        modularity: directed modularity, at the resolution of the search.
        stability: for each node, from 0 to 1, how alike its community was in the search's runs.
        flows: trade from bloc to bloc, exporters in rows.
    """

    labels: pd.Series
    modularity: float
    stability: pd.Series
    flows: pd.DataFrame
    _nodes: Nodes
    _weights: Array
    _search: Settings | None  # the one that found them on these weights

    @classmethod
    def _of(
        cls,
        nodes: Nodes,
        weights: Array,
        labels: Array,
        resolution: float = 1.0,
        runs: list[Array] | None = None,
        search: Settings | None = None,
    ) -> "Communities":
        blocs = np.unique(labels)
        return cls(
            pd.Series(labels, nodes.index(), name="community"),
            partitions.modularity(weights, partitions.compact(labels), resolution),
            pd.Series(
                partitions.stability(labels, runs or [labels]), nodes.index(), name="stability"
            ),
            pd.DataFrame(
                partitions.bloc_flows(weights, labels),
                pd.Index(blocs, name="exporter"),
                pd.Index(blocs, name="importer"),
                copy=True,
            ),
            nodes,
            weights,
            search,
        )

    @property
    def summary(self) -> pd.DataFrame:
        """By community: `nodes`, trade `within`, `exports` to and `imports` from the others.

        `within_pct` is the share of its members' sales that stays inside, and `ei_index` is
        (E − I)/(E + I), with I the trade within and E the rest of its trade.
        """
        flows = self.flows.to_numpy()
        within = flows.diagonal()
        between = flows - np.diag(within)
        exports, imports = between.sum(axis=1), between.sum(axis=0)
        columns = {
            "nodes": np.unique(self.labels, return_counts=True)[1],
            "within": within,
            "exports": exports,
            "imports": imports,
            "within_pct": 100 * ratio(within, within + exports, np.nan),
            "ei_index": ratio(exports + imports - within, exports + imports + within, np.nan),
        }
        return pd.DataFrame(columns, self.flows.index.rename("community"))

    @property
    def ei_index(self) -> float:
        """(E − I)/(E + I), for trade between and within blocs (Krackhardt and Stern 1988)."""
        return partitions.ei_index(self._weights, partitions.compact(self.labels.to_numpy()))

    @property
    def roles(self) -> pd.DataFrame:
        """Each node's role among the blocs, from its two-way trade with other nodes.

        `participation` is 0 for a node that trades with one bloc only, and nears 1 as its trade
        spreads evenly over many. `within_z` is its trade inside its own bloc, in standard
        deviations from that bloc's mean, so it marks a bloc's hubs. Both are NaN for a node with
        no trade, and `within_z` also in a bloc whose members are all alike, such as one or two.
        """
        labels = self.labels.to_numpy()
        columns = {
            "participation": roles.participation(self._weights, labels),
            "within_z": roles.within_z(self._weights, labels),
        }
        return pd.DataFrame(columns, self.labels.index)

    def modularity_against(self, distance: pd.DataFrame | None = None) -> float:
        """Modularity when trade is expected to fall with distance, and not only to rise with size.

        The expected flows are 1/distance, rescaled to each node's sales and purchases. Home sales
        are left out, and the resolution is 1.

        Args:
            distance: a table with regions in its rows and columns, in any unit. By default, the
                great circle between centres of population, which the rest of the world lacks.

        Returns:
            The share of trade inside blocs less the share expected. Near zero, distance alone
            accounts for the blocs; the sign can then depend on which distance it is.
        """
        flows = self._weights * ~self._nodes.home()
        nearness = np.nan_to_num(1 / distances(self._nodes, linked(flows), distance))
        labels = partitions.compact(self.labels.to_numpy())
        excess = (flows - rescaled(nearness, flows)).sum(where=labels[:, None] == labels)
        return float(ratio(excess, flows.sum(), np.nan))

    def agreement(self, other: Blocs) -> pd.Series:
        """`nmi` and `adjusted_rand` with other communities or a grouping, on the nodes of both."""
        _, mine, theirs = self._beside(other)
        scores = {
            "nmi": partitions.nmi(mine, theirs),
            "adjusted_rand": partitions.adjusted_rand(mine, theirs),
        }
        return pd.Series(scores, name="agreement")

    def switched(self, other: Blocs) -> pd.DataFrame:
        """The nodes whose community differs in `other` once labels are matched: `before, after`.

        Each keeps the label that it has in its own partition.
        """
        index, mine, theirs = self._beside(other)
        numbers = partitions.compact(mine)
        everyone = np.ones(len(mine), bool)
        moved = partitions.matched(numbers, theirs, everyone, len(mine)) != numbers
        return pd.DataFrame({"before": mine, "after": theirs}, index)[moved]

    def _beside(self, other: Blocs) -> tuple[pd.Index, Array, Array]:
        mine = self.labels.to_numpy()
        if not isinstance(other, Communities):
            return self.labels.index, mine, grouped(self._nodes, other)
        _, places = united([self._nodes, other._nodes])
        _, here, there = np.intersect1d(places[0], places[1], return_indices=True)
        if not len(here):
            raise DataError("The two partitions have no node in common.")
        return self.labels.index[here], mine[here], other.labels.to_numpy()[there]

    @property
    def _count(self) -> int:
        """The number of communities that trade."""
        return int(linked(self.flows.to_numpy()).sum())

    def _title(self) -> str:
        return f"Communities: {self._count}, modularity {self.modularity:.3f}"

    def _tables(self) -> dict[str, pd.DataFrame | pd.Series]:
        nodes = pd.concat([self.labels, self.stability], axis=1)
        return {"summary": self.summary, "nodes": nodes, "flows": self.flows, "roles": self.roles}


def check_search(resolution: float, seed: int) -> None:
    """Raise a `DataError` unless these can steer a search for communities."""
    check_between("resolution", resolution, 0)
    check_count("seed", seed, 0)


def default_restarts(weights: Array, method: str) -> int:
    """How often to search: less for a network with many edges."""
    return int(np.clip(_EDGE_BUDGET // (np.count_nonzero(weights) + 1), *_RESTARTS[method]))


def detect(nodes: Nodes, weights: Array, search: Settings, progress: bool | None) -> Communities:
    """Search for communities; see `Network.communities`."""
    method, resolution, restarts, seed = search
    check_choice("method", method, _RESTARTS)
    check_search(resolution, seed)
    if method == "infomap" and resolution != 1:
        raise DataError("Infomap has no resolution. Leave it out, or use method='leiden'.")
    restarts = default_restarts(weights, method) if restarts is None else restarts
    check_count("restarts", restarts)
    with progress_bar("Communities", restarts, progress) as advance:
        labels, runs = Search(weights, nodes.order, resolution, seed).find(
            method, restarts, advance
        )
    labels = partitions.by_size(weights, labels, nodes.order)
    return Communities._of(nodes, weights, labels, resolution, runs, search)


def search_behind(nodes: Nodes, weights: Array, grouping: Blocs) -> Settings | None:
    """The search that found a grouping in this very network; None if it was given."""
    labels = grouped(nodes, grouping)
    if isinstance(grouping, Communities) and grouping._search is not None:
        _, (here, there) = united([nodes, grouping._nodes])
        if len(here) != len(there):
            return None
        mine, theirs = (np.ix_(*[np.argsort(places)] * 2) for places in (here, there))
        found_here = same_shares(weights[mine], grouping._weights[theirs])
        return grouping._search if found_here else None
    # Bare labels do not say where they came from.
    found = detect(nodes, weights, Settings(), False).labels.to_numpy()
    from_a_search = getattr(grouping, "name", None) == "community"
    if partitions.same(labels, found):
        if not from_a_search:
            warn(
                "These groups are just those that a search finds, so each draw is searched again. "
                "To hold them fixed, pass statistic=lambda net: net.summary(groups=...)."
            )
        return Settings()
    if from_a_search:
        warn(
            "These labels are held fixed in every draw. If a search found them in this network, "
            "that overstates their significance: pass the Communities, not its labels."
        )
    return None


def grouped(nodes: Nodes, grouping: Blocs) -> Array:
    """Each node's group; see `Network.blocs` for the forms of a grouping."""
    first = nodes.axes[0]
    if isinstance(grouping, Communities):
        return _borrowed(nodes, grouping)
    if grouping is None:
        raise DataError("Give a grouping, such as 'continent' or {'North': ['CAN', 'USA']}.")
    if isinstance(grouping, str) and grouping in nodes.index().names:
        return nodes.index().get_level_values(grouping).to_numpy(object)
    if isinstance(grouping, str) and grouping == "continent":
        if not any(first.iso3):
            raise DataError("These nodes are not countries, so they have no continent.")
        place = {code: name for name, codes in continents().items() for code in codes}
        named = [
            place.get(iso or "", code) for code, iso in zip(first.codes, first.iso3, strict=True)
        ]
        return np.array(named, object)[nodes.owner]
    if nodes.by_sector and isinstance(grouping, Mapping | pd.Series):
        given: dict[Any, Any] = dict(grouping.items())
        if any(isinstance(key, tuple) for key in given):
            keys = list(nodes.index())
            if missing := [key for key in keys if pd.isna(given.get(key))]:
                raise DataError(f"The grouping gives no group for {listing(missing)}.")
            return np.array([str(given[key]) for key in keys], object)
    merged, owner = first.merge(grouping)
    return np.array(merged.codes, object)[owner][nodes.owner]


def _borrowed(nodes: Nodes, found: Communities) -> Array:
    """Another network's labels on these nodes, which it must all have."""
    _, (here, there) = united([nodes, found._nodes])
    position = pd.Index(there).get_indexer(pd.Index(here))
    if (position < 0).any():
        raise DataError(
            f"These communities have no label for {listing(nodes.index()[position < 0])}."
        )
    return found.labels.to_numpy()[position]
