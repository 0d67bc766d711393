"""The network: a labelled square matrix, and the way to each statistic of it."""

import inspect
from collections.abc import Callable
from dataclasses import KW_ONLY
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from tradenet.accounts.nodes import Nodes
from tradenet.base.arrays import Array, linked, ratio, without_loops
from tradenet.base.errors import DataError, check_count
from tradenet.base.progress import progress_bar
from tradenet.base.records import ReadOnlyArrays
from tradenet.base.results import Result, own_tables, statistics_series
from tradenet.graph.communities.result import (
    Blocs,
    Communities,
    Settings,
    detect,
    grouped,
    search_behind,
)
from tradenet.graph.metrics import backbones, centrality, null_model, structure
from tradenet.graph.metrics.centrality import ATTENUATION, DAMPING, Metrics

if TYPE_CHECKING:
    import igraph
    import networkx

# For each kind of share, the axis along which the weights sum to one.
SHARE_AXES = {"import_share": 0, "export_share": 1}


class Network(ReadOnlyArrays, Result):
    """A weighted, directed network, whose edges run from exporter to importer.

    Build one with `tn.network`.

    Attributes:
        unit: the unit of the weights; empty if unknown.
        year: the year of the data, if known.
        signed: whether weights are effects, which may be negative, and not flows.
        notes: what was changed while the network was built.
    """

    _nodes: Nodes
    _weights: Array
    _: KW_ONLY
    unit: str = ""
    year: int | None = None
    signed: bool = False
    notes: tuple[str, ...] = ()
    _goods: tuple[str, ...] = ()
    # What closeness and clustering are relative to, if not the largest edge; see `on_scale_of`.
    _reference: float | None = None

    def _facts(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("unit", "year", "signed", "notes", "_goods")}

    @property
    def nodes(self) -> pd.Index:
        """The region codes, or (region, sector) pairs, in the order of every table."""
        return self._nodes.index()

    @property
    def names(self) -> pd.Series:
        """The name of each node."""
        return pd.Series(self._nodes.names, self.nodes, name="name")

    @property
    def matrix(self) -> pd.DataFrame:
        """The weights, exporters in rows."""
        index = self._nodes.index
        return pd.DataFrame(self._weights, index("exporter"), index("importer"), copy=True)

    def centrality(
        self,
        metrics: Metrics = None,
        *,
        ranks: bool = False,
        damping: float = DAMPING,
        attenuation: float = ATTENUATION,
        progress: bool | None = None,
    ) -> pd.DataFrame:
        """Statistics of each node. A name ending in `_export` scores it as a seller.

        Args:
            metrics: names, or "all"; by default the main ones. All are listed below.
            ranks: add a column `X_rank` for each, 1 for the largest; ties share a rank.
            damping: the chance that PageRank's walker follows an edge.
            attenuation: Katz's discount on each step, as a fraction of the largest possible.
            progress: show a bar; by default only to a person who is waiting.
        """
        settings = metrics, ranks, damping, attenuation, progress
        return centrality.table(self._nodes, self._weights, self.signed, *settings, self._reference)

    def communities(
        self,
        method: str = "leiden",
        *,
        resolution: float = 1.0,
        restarts: int | None = None,
        seed: int = 0,
        progress: bool | None = None,
    ) -> Communities:
        """Groups of nodes that trade more with each other than their sizes predict.

        Args:
            method: "leiden" keeps the run with the highest directed modularity; "consensus"
                what Leiden's runs agree on; "infomap" the run with the shortest code length.
            resolution: γ in modularity; above 1 gives smaller communities.
            restarts: the number of runs; by default 40, 50 and 10, and fewer for large networks.
            seed: the same seed gives the same answer, in any node order and currency unit.
            progress: show a bar; by default only to a person who is waiting.
        """
        weights = positive_weights(self, "Finding communities")
        return detect(self._nodes, weights, Settings(method, resolution, restarts, seed), progress)

    def blocs(self, grouping: Blocs) -> Communities:
        """Given groups as communities, with their modularity and the trade among them.

        A grouping is `{"bloc": [regions]}`, a dict or Series from node to bloc, group names such
        as "EU27", "continent", another network's `Communities`, or at sector level "region" or
        "sector". A region that it does not mention is a bloc of its own.
        """
        weights = positive_weights(self, "Trade among blocs")
        return Communities._of(self._nodes, weights, grouped(self._nodes, grouping))

    def summary(self, *, groups: Blocs = None) -> pd.Series:
        """Statistics of the whole network; one that is 0/0 is NaN.

        They are `nodes, edges, total, density, reciprocity, assortativity, clustering,
        centralization_export, centralization_import, core_periphery, concentration, gini`.
        `groups`, as in `blocs`, adds their `ei_index` and `modularity`. A signed network has the
        first four, and `positive, negative, positive_pct`.
        """
        n = len(self._nodes)
        # Without home sales, two sectors of one region cannot be linked.
        possible = n * n - (
            n if self._weights[self._nodes.home()].any() else int(self._nodes.home().sum())
        )
        values = structure.summary(self._weights, possible, self.signed, self._reference)
        if groups is not None:
            blocs = self.blocs(groups)
            values |= {"ei_index": blocs.ei_index, "modularity": blocs.modularity}
        return statistics_series(values)

    def backbone(
        self,
        method: str = "disparity",
        *,
        alpha: float | None = None,
        k: int | None = None,
        percent: float | None = None,
    ) -> "Backbone":
        """The same nodes with only the important edges, judged by absolute size; no self-loops.

        Args:
            method: "disparity" keeps edges that stand out for either end; "noise_corrected"
                those above what both ends' sizes predict; "top" each node's largest partners;
                "share" the largest edges; "tree" the maximum spanning tree.
            alpha: the significance level of the first two; 0.05 by default.
            k: the buyers, and the suppliers, that "top" keeps for each node; 3 by default.
            percent: the share of trade that "share" keeps; 80 by default.
        """
        sizes = np.abs(without_loops(self._weights))
        keep = backbones.kept(sizes, self._nodes.order, method, alpha=alpha, k=k, percent=percent)
        kept_pct = 100 * float(ratio((sizes * keep).sum(), sizes.sum(), otherwise=1.0))
        weights = np.where(keep, self._weights, 0.0)
        return Backbone(self._nodes, weights, method, kept_pct, **self._facts())

    def randomized(self, *, seed: int = 0) -> "Network":
        """A random network with the same edges, self-loops, and sales and purchases of each node.

        What is left of each weight once both ends' sizes are taken out is shuffled among the edges.
        """
        weights = positive_weights(self, "The null model")
        return reweighted(self, next(null_model.shuffles(weights, self._nodes.order, seed)))

    def z_scores(
        self,
        statistic: Callable[["Network"], float | pd.Series] | None = None,
        *,
        groups: Blocs = None,
        draws: int = 200,
        seed: int = 0,
        progress: bool | None = None,
    ) -> pd.DataFrame:
        """Statistics against those of `randomized` networks: `observed, mean, std, z, p_value`.

        Args:
            statistic: a function of a network that returns a number or a Series. By default,
                those of `summary` that the null model does not fix.
            groups: as in `summary`. Communities that were detected in this network are detected
                again in each random one, because a search finds some in any network.
            draws: the number of random networks. The p-value is two-sided, from their ranks.
            seed: the same seed gives the same answer, in any node order and currency unit.
            progress: show a bar; by default only to a person who is waiting.
        """
        check_count("draws", draws, 2)
        if statistic is not None and (groups is not None or not callable(statistic)):
            raise DataError("statistic must be a function of a network, and takes no groups=.")
        weights = positive_weights(self, "The null model")
        shuffles = null_model.shuffles(weights, self._nodes.order, seed)
        search = None if groups is None else search_behind(self._nodes, weights, groups)

        def measured(net: Network) -> pd.Series:
            if statistic is not None:
                return null_model.as_numbers(statistic(net))
            blocs = groups
            if search is not None and net is not self:
                blocs = detect(net._nodes, net._weights, search, False)
            return net.summary(groups=blocs).drop(null_model.FIXED)

        observed, found = measured(self), []
        with progress_bar("Null model", draws, progress) as advance:
            for _ in range(draws):
                found.append(measured(reweighted(self, next(shuffles))))
                advance(1)
        return null_model.scored(observed, found)

    def to_frame(self) -> pd.DataFrame:
        """One row an edge: `exporter, importer, value`, with each end's sector at sector level."""
        tails, heads = np.nonzero(self._weights)
        ends = self._nodes.columns("exporter", tails) | self._nodes.columns("importer", heads)
        return pd.DataFrame(ends | {"value": self._weights[tails, heads]})

    def to_networkx(self) -> "networkx.DiGraph":
        """A `DiGraph` keyed as `nodes` is, with a `label` on nodes and a `weight` on edges."""
        import networkx

        keys, graph = self.nodes.tolist(), networkx.DiGraph(**self._graph_attributes())
        labels = ({"label": name} for name in self._nodes.names)
        graph.add_nodes_from(zip(keys, labels, strict=True))
        edges = zip(*self._edge_lists(), strict=True)
        graph.add_weighted_edges_from((keys[i], keys[j], weight) for i, j, weight in edges)
        return graph

    def to_igraph(self) -> "igraph.Graph":
        """A directed `Graph` with `name` and `label` on vertices and a `weight` on edges.

        At sector level vertices also have `region` and `sector`.
        """
        import igraph

        tails, heads, weights = self._edge_lists()
        vertices = {"name": list(self._nodes.ids), "label": list(self._nodes.names)}
        if self._nodes.by_sector:
            vertices |= self.nodes.to_frame().to_dict("list")
        return igraph.Graph(
            len(self._nodes),
            zip(tails, heads, strict=True),
            directed=True,
            graph_attrs=self._graph_attributes(),
            vertex_attrs=vertices,
            edge_attrs={"weight": weights},
        )

    def _edge_lists(self) -> tuple[list[int], list[int], list[float]]:
        tails, heads = np.nonzero(self._weights)
        return tails.tolist(), heads.tolist(), self._weights[tails, heads].tolist()

    def _graph_attributes(self) -> dict[str, Any]:
        # Neither library can write None to a file.
        facts = {"unit": self.unit, "year": self.year, "signed": self.signed}
        return {name: value for name, value in facts.items() if value}

    def _title(self) -> str:
        size = f"{len(self._nodes):,} nodes, {np.count_nonzero(self._weights):,} edges"
        facts = (size, "signed" * self.signed, self.year, self.unit)
        title = f"{type(self).__name__}: {', '.join(str(fact) for fact in facts if fact)}"
        return "\n- ".join([title, *self.notes])

    def _headline(self) -> pd.DataFrame | pd.Series | None:
        return next(iter(own_tables(self).values()), None)

    def _tables(self) -> dict[str, pd.DataFrame | pd.Series]:
        tables = {"summary": self.summary(), "nodes": self.centrality(), "edges": self.to_frame()}
        return super()._tables() | tables


Network.centrality.__doc__ = f"{inspect.getdoc(Network.centrality)}\n\n{centrality.in_words()}"


class Backbone(Network):
    """A network's important edges, from `Network.backbone`.

    Attributes:
        method: the filter that chose them.
        kept_pct: their share of the absolute weight of all edges between different nodes.
    """

    method: str
    kept_pct: float

    def _title(self) -> str:
        return f"{super()._title()}\n- The {self.method} filter keeps {self.kept_pct:.1f}%."


def nodes_of(net: Network) -> Nodes:
    """The nodes, with their labels."""
    return net._nodes


def goods_of(net: Network) -> tuple[str, ...]:
    """The names of the sectors whose trade it holds, if those are not all."""
    return net._goods


def weights_of(net: Network) -> Array:
    """`[exporter, importer]`, read-only."""
    return net._weights


def positive_weights(net: Network, purpose: str) -> Array:
    """The weights, for a purpose that cannot take signed ones."""
    if net.signed:
        raise DataError(
            f"{purpose} needs positive weights, and this network is signed. Use .centrality() "
            "or .backbone(), or keep one sign: tn.network(net.matrix.clip(lower=0))."
        )
    return net._weights


def share_axis(net: Network) -> int | None:
    """The axis along which a network of shares sums to one; None for any other network."""
    return SHARE_AXES.get(net.unit.replace(" ", "_"))


def money_abroad(net: Network, purpose: str) -> Array:
    """The cross-border flows, for a purpose that adds up money."""
    if share_axis(net) is not None:
        raise DataError(f"{purpose} needs sums of money, not shares. Use weight='value'.")
    return positive_weights(net, purpose) * ~net._nodes.home()


def trading(net: Network) -> Array:
    """Whether each node has an edge."""
    return linked(net._weights)


def searches_of(net: Network) -> dict[tuple[float, int], Array]:
    """Leiden's best partition by (resolution, seed), kept for all comparisons with a network."""
    return vars(net).setdefault("_searches", {})


def reweighted(net: Network, weights: Array, nodes: Nodes | None = None) -> Network:
    """A plain network like another, with other weights."""
    return Network(net._nodes if nodes is None else nodes, weights, **net._facts())


def on_scale_of(net: Network, other: Network) -> Network:
    """The same network, with closeness and clustering relative to another's largest edge.

    Relative to its own, both fall everywhere when only that edge grows.
    """
    largest = other._reference or float(without_loops(other._weights).max())
    return Network(net._nodes, net._weights, **net._facts(), _reference=largest)


def subnetwork(net: Network, keep: Array) -> Network:
    """The network among some nodes, which are whole regions or whole sectors."""
    along = zip(net._nodes.axes, np.nonzero(keep.reshape(net._nodes.shape)), strict=True)
    nodes = Nodes(tuple(labels.take(np.unique(at)) for labels, at in along))
    return reweighted(net, net._weights[np.ix_(keep, keep)], nodes)
