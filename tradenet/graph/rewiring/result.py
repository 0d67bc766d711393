"""How a network differs between two states of the world."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tradenet.accounts.labels import Selector
from tradenet.base.arrays import (
    Array,
    change,
    correlation,
    growth_pct,
    rank,
    ratio,
    shares,
)
from tradenet.base.results import Caveat, Result, statistics_series
from tradenet.graph import statistics
from tradenet.graph.communities import partitions
from tradenet.graph.communities.result import Blocs, grouped
from tradenet.graph.metrics import centrality
from tradenet.graph.network import (
    Network,
    nodes_of,
    on_scale_of,
    trading,
    weights_of,
)
from tradenet.graph.rewiring import moves, reallocation
from tradenet.graph.rewiring.realignment import Realignment, realigned
from tradenet.graph.rewiring.stages import Stages
from tradenet.graph.rewiring.trade_creation import BlocEffects, effects
from tradenet.graph.statistics import Held
from tradenet.graph.tracking import search_near, tracked

_SIDES = ("before", "after")
_INFLATED_PCT = 10


class Rewiring(Result):
    """The difference between two networks, from `tn.rewiring`. Tables are made when first read.

    Attributes:
        before: the first network, on the nodes of both.
        after: the second, on the same nodes.
    """

    before: Network
    after: Network
    # Each side on its own members, and where those lie among the nodes of both.
    _own: tuple[Network, Network]
    _places: tuple[Array, Array]
    _metrics: tuple[str, ...]
    _resolution: float
    _seed: int
    _welfare: pd.DataFrame | None
    _progress: bool | None
    _source_caveats: Callable[[], list[Caveat]] = list

    @cached_property
    def _stages(self) -> Stages:
        return Stages(self.before, self.after, self._own, self._places)

    @cached_property
    def _reallocation(self) -> dict[str, float]:
        """The entries of `summary` that need no centrality and no communities."""
        before, after = weights_of(self.before), weights_of(self.after)
        born, dead = (before == 0) & (after > 0), (before > 0) & (after == 0)
        return {
            "reallocated_pct": reallocation.reallocated_pct(before, after),
            "structural_share_pct": self._stages.split.structural_share_pct,
            "trade_change_pct": float(growth_pct(before.sum(), after.sum())),
            "edges_born": born.sum(),
            "edges_died": dead.sum(),
            "born_trade_pct": 100 * shares(after)[born].sum(),
            "died_trade_pct": 100 * shares(before)[dead].sum(),
            "rerouted_pct": float(
                50 * ratio(np.abs(self._stages.split.rerouting).sum(), after.sum())
            ),
        }

    @cached_property
    def summary(self) -> pd.Series:
        """The change in a few figures.

        `reallocated_pct` is the share of trade that changed route, and `structural_share_pct`
        the part of the change that growth and shrinkage of nodes cannot explain. Then come
        `trade_change_pct`; `edges_born, edges_died` and their shares of trade, `born_trade_pct,
        died_trade_pct`; `backbone_born, backbone_died`; `nodes_entered, nodes_left`;
        `rank_correlation` of export PageRank; `community_moves, community_nmi`,
        `modularity_change`; and `rerouted_pct`, half the absolute rerouting over the trade after.
        """
        old, new = self._backbones
        first, second = self._communities
        ranked = centralities(self, "pagerank_export")
        values = self._reallocation | {
            "backbone_born": (new & ~old).sum(),
            "backbone_died": (old & ~new).sum(),
            "nodes_entered": len(np.setdiff1d(self._places[1], self._places[0])),
            "nodes_left": len(np.setdiff1d(self._places[0], self._places[1])),
            "rank_correlation": _spearman(ranked[0], ranked[1]),
            "community_moves": self._moved.sum(),
            "community_nmi": partitions.nmi(first[self._trading], second[self._trading]),
            "modularity_change": change(
                self._modularity(first, "before"), self._modularity(second)
            ),
        }
        # Programs may read the released entries by position.
        values["rerouted_pct"] = values.pop("rerouted_pct")
        return statistics_series(values)

    @cached_property
    def nodes(self) -> pd.DataFrame:
        """By node: `X_before, X_after, X_change` for each centrality X and each `X_rank`.

        Then `community_before, community_after` with matched labels, `community_moved`, a
        simulation's welfare, `rerouting_share_pct` (its edges' share of all absolute rerouting,
        which sums to 100), and the `modularity_gain` and `own_move` of `moves`. A node that one
        side lacks has NaN there, and community −1. Closeness and clustering are on the scale of
        the network before.
        """
        first, second = self._centralities
        columns: dict[str, Array] = {}
        for name, before in first.items():
            after = second[name]
            columns |= {
                f"{name}_before": before,
                f"{name}_after": after,
                f"{name}_change": change(before, after),
            }
        for side, labels in zip(_SIDES, self._communities, strict=True):
            columns[f"community_{side}"] = labels
        table = pd.DataFrame(columns | {"community_moved": self._moved}, self.before.nodes)
        table = table if self._welfare is None else table.join(self._welfare)
        rerouted = np.abs(self._stages.split.rerouting)
        table = table.assign(
            rerouting_share_pct=100 * shares(rerouted.sum(axis=0) + rerouted.sum(axis=1)),
            modularity_gain=self.moves["modularity_gain"],
            own_move=self.moves["own_move"].reindex(table.index, fill_value=False),
        )
        return centrality.in_place(table, self._metrics)

    @cached_property
    def moves(self) -> pd.DataFrame:
        """The nodes that change community: `community_before, community_after`, and how surely.

        Nodes that go from the same community to the same other one move together.
        `modularity_gain` is what the network after would lose if they went back, alone or with all
        other movers, whichever costs less. It is a `near_tie` if either costs under 5% of the share
        of trade of those who go back.

        A node can change community only because others' trade did. `old_bloc_shift` is the change,
        in points, in the share of its two-way trade with those that it leaves, and `new_bloc_shift`
        with the members of its new community. It is an `own_move` if the second exceeds the first
        by at least one point.
        """
        first, second = self._communities
        before, after = weights_of(self.before), weights_of(self.after)
        moved = self._moved
        columns = {"community_before": first[moved], "community_after": second[moved]}
        columns |= moves.gains(after, first, second, moved, self._resolution)
        columns |= moves.own_shifts(before, after, first, second, moved)
        return pd.DataFrame(columns, self.before.nodes[moved])

    def _modularity(self, labels: Array, side: str = "after") -> float:
        weights = weights_of(getattr(self, side))
        return partitions.modularity(weights, partitions.compact(labels), self._resolution)

    @cached_property
    def edges(self) -> pd.DataFrame:
        """One row for each edge of either side.

        `exporter, importer, before, after, change, change_pct` (NaN for a new edge);
        `share_change_pct`, the change in its share of all trade in percentage points;
        `backbone_before, backbone_after`; and the two parts of `change`. `growth` is what would
        follow from sellers and buyers growing or shrinking, and `rerouting` is the rest: it sums to
        zero for every seller and every buyer, new edges aside.
        """
        first, second, nodes = (
            weights_of(self.before),
            weights_of(self.after),
            nodes_of(self.before),
        )
        cells = np.nonzero(first + second)
        before, after = first[cells], second[cells]
        ends = nodes.columns("exporter", cells[0]) | nodes.columns("importer", cells[1])
        values = {
            "before": before,
            "after": after,
            "change": change(before, after),
            "change_pct": growth_pct(before, after),
            "share_change_pct": 100 * change(shares(before), shares(after)),
            "backbone_before": self._backbones[0][cells],
            "backbone_after": self._backbones[1][cells],
            "growth": change(self._stages.split.rerouting[cells], change(before, after)),
            "rerouting": self._stages.split.rerouting[cells],
        }
        return pd.DataFrame(ends | values)

    @cached_property
    def structure(self) -> pd.DataFrame:
        """Each statistic of `Network.summary`: `before, after, change`; clustering on one scale."""
        first, second = self._own
        before, after = first.summary(), on_scale_of(second, first).summary()
        gap = change(before.to_numpy(), after.to_numpy())
        return pd.DataFrame({"before": before, "after": after, "change": gap})

    @cached_property
    def rank_correlation(self) -> pd.Series:
        """Spearman's correlation of each centrality, before with after, on the nodes of both."""
        first, second = self._centralities
        values = {name: _spearman(first[name], second[name]) for name in self._metrics}
        return pd.Series(values, dtype=float, name="rank_correlation").rename_axis("metric")

    def split(
        self, name: str | Callable[[Network], float | pd.Series], *, groups: Blocs = None
    ) -> pd.DataFrame | pd.Series:
        """Split the change in a statistic into growth and rerouting.

        Growth is the change that follows from each node selling and buying more or less, with its
        preferences among partners as they were. Rerouting is the rest. Where rerouting is small,
        the change in the statistic only repeats the change in size.

        Args:
            name: one from `Network.centrality` or `Network.summary`. Or one of blocs: "modularity",
                "ei_index", "participation", "within_z", or a bloc's percentage of each node's
                trade, as in "share_with_Asia". Or a function of a network that returns a number
                or a Series.
            groups: the blocs for a statistic of blocs, as in `realignment`.

        Returns:
            `before, growth, rerouting, after`, of which the first three sum to the last: a table by
            node, or a Series for a statistic of the whole.
        """
        statistics.check_groups(groups, [name])
        blocs = self._held(groups) if statistics.need_blocs([name]) else None
        return self._stages.table(name, blocs)

    def realignment(self, groups: Blocs = None) -> Realignment:
        """How trade shifts among blocs that are held fixed. Unlike `moves`, it shows a small shock.

        Args:
            groups: as in `Network.blocs`. By default the communities before; a node that starts to
                trade is then counted in the community that it joins.

        Returns:
            The flows between blocs, each node's shift in its shares with them, and modularity.
        """
        return realignment_of(self, self._held(groups))

    def _held(self, groups: Blocs) -> Held:
        if groups is not None:
            return Held(grouped(nodes_of(self.before), groups), self._resolution)
        newcomers = trading(self.after) & ~trading(self.before)
        return Held(np.where(newcomers, *self._communities[::-1]), self._resolution)

    def bloc(self, members: Selector, *, trend: bool = False) -> BlocEffects:
        """Trade creation and diversion for a bloc, on cross-border flows.

        Args:
            members: codes, names or a group.
            trend: measure changes from what each flow would be had it grown as trade among
                outsiders did. Use it for two observed years; a simulation needs none.
        """
        return effects(self.before, self.after, members, trend)

    @cached_property
    def _centralities(self) -> list[dict[str, Array]]:
        found = []
        for net, places in self._stages.sides:
            table = net.centrality(self._metrics, ranks=True, progress=self._progress)
            widened = (self._stages.widened(places, table[name].to_numpy()) for name in table)
            found.append(dict(zip(table.columns, widened, strict=True)))
        return found

    @cached_property
    def _backbones(self) -> tuple[Array, Array]:
        old = weights_of(self.before.backbone()) > 0
        return old, old if self._stages.unchanged else weights_of(self.after.backbone()) > 0

    @cached_property
    def _communities(self) -> list[Array]:
        sides = [self.before] if self._stages.unchanged else [self.before, self.after]
        found = tracked(sides, self._places, self._resolution, self._seed, self._progress)
        return [found[0], found[-1]]

    @cached_property
    def _trading(self) -> Array:
        """The nodes that have an edge on both sides."""
        return trading(self.before) & trading(self.after)

    @property
    def _moved(self) -> Array:
        return self._trading & (self._communities[0] != self._communities[1])

    def _caveats(self) -> list[Caveat]:
        return self._source_caveats()

    def _footnotes(self) -> list[str]:
        notes, growth = super()._footnotes(), self._reallocation["trade_change_pct"]
        # A simulation brings caveats of its own, and has no inflation.
        if self._source_caveats is list and abs(growth) > _INFLATED_PCT:
            notes.append(
                f"Note: Trade changes by {growth:+,.0f}% in money. Closeness and clustering are on "
                "one scale, so they follow it, with any inflation. Their ranks do not."
            )
        return notes

    def _title(self) -> str:
        years = self.before.year, self.after.year
        span = f", {years[0]} to {years[1]}" if all(years) and years[0] != years[1] else ""
        return f"Rewiring: {len(nodes_of(self.before)):,} nodes{span}"

    def _headline(self) -> pd.Series:
        return self.summary

    def _tables(self) -> dict[str, pd.DataFrame | pd.Series]:
        names = ("summary", "nodes", "edges", "structure", "rank_correlation", "moves")
        return {name: getattr(self, name) for name in names}


def _spearman(before: Array, after: Array) -> float:
    """The correlation of mid-ranks; 1 if the order is the same, even if all nodes tie."""
    both = ~np.isnan(before + after)
    first, second = (rank(values[both]) for values in (before, after))
    if np.array_equal(first, second):
        return 1.0
    return correlation(*(ranks + np.bincount(ranks)[ranks] / 2 for ranks in (first, second)))


def welfare_of(change: Rewiring) -> pd.DataFrame | None:
    """The welfare of a simulation's regions, if they are the nodes."""
    return change._welfare


def metrics_of(change: Rewiring) -> tuple[str, ...]:
    """The centralities that were asked for."""
    return change._metrics


def rerouting_of(change: Rewiring) -> Array:
    """`[exporter, importer]`, in the unit of the weights."""
    return change._stages.split.rerouting


def communities_of(change: Rewiring) -> list[Array]:
    """Each node's community before and after."""
    return change._communities


def statistic_of(change: Rewiring, name: str) -> float:
    """One entry of the summary, without a search for communities unless it needs one."""
    return change._reallocation[name] if name in change._reallocation else change.summary[name]


def with_metrics(change: Rewiring, names: tuple[str, ...]) -> Rewiring:
    """The same with other centralities."""
    if names == change._metrics:
        return change
    return (
        vars(change).setdefault("_variants", {}).setdefault(names, replace(change, _metrics=names))
    )


def centralities(change: Rewiring, metric: str) -> list[Array]:
    """One centrality before and after, with no search for communities."""
    stages = change._stages
    return [stages.widened(places, statistics.measure(net, metric)) for net, places in stages.sides]


def parts_of(change: Rewiring, name: str, blocs: Held | None = None) -> dict[str, Any]:
    """As `Rewiring.split`, in arrays and with no search for communities."""
    return change._stages.parts(name, blocs)


def blocs_of(change: Rewiring, groups: Blocs) -> Held:
    """The blocs that `Rewiring.realignment` holds fixed."""
    return change._held(groups)


def realignment_of(change: Rewiring, blocs: Held) -> Realignment:
    """As `Rewiring.realignment`, with no search for communities."""
    return realigned(
        change.before, change._stages.split.grown, change.after, blocs, change._source_caveats
    )


def rank_change(change: Rewiring, metric: str) -> pd.Series:
    """Each node's change in rank by one centrality."""
    before, after = (s[f"{metric}_rank"] for s in with_metrics(change, (metric,))._centralities)
    return pd.Series(after - before, change.before.nodes)


def sharing(change: Rewiring, others: Iterable[Rewiring]) -> Rewiring:
    """The same, on another's `before` if that is equal, so that it is searched only once."""
    nodes, weights = nodes_of(change.before), weights_of(change.before)
    for other in others:
        if nodes == nodes_of(other.before) and np.array_equal(weights, weights_of(other.before)):
            return replace(change, before=other.before)
    return change


def following(change: Rewiring, other: Rewiring) -> Rewiring:
    """The same, with its communities after sought from those of a variant on the same nodes."""
    search_near(change.after, other._communities[1], change._resolution, change._seed)
    return change
