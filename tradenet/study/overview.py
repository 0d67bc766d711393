"""What a shock does to income, trade, centrality, blocs and spillovers, in a few figures."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tradenet.accounts.base import meta_of
from tradenet.base.arrays import NOISE, Array, growth_pct, ratio
from tradenet.base.errors import ConvergenceError
from tradenet.graph.communities import partitions
from tradenet.graph.communities.result import Blocs
from tradenet.graph.network import Network, nodes_of, share_axis, trading, weights_of
from tradenet.graph.rewiring.result import (
    Rewiring,
    blocs_of,
    parts_of,
    realignment_of,
    statistic_of,
)
from tradenet.graph.statistics import PARTS, Held
from tradenet.model.counterfactual import CHANNELS, Counterfactual
from tradenet.study.spillovers import Incidence

# A smaller number is the solver's rounding, and has no sign.
NOISE_PCT = 1e-7


class Row(NamedTuple):
    """A figure of the overview.

    Attributes:
        scale: rows with the same one are in the same unit, and are printed and drawn alike.
        signed: False for a share, which cannot be negative.
        extreme: whether it is the largest of its kind, and so about somebody.
        second: if it is about two, the words for the second, and the sign that joins their codes.
    """

    topic: str
    words: str
    scale: str
    signed: bool = True
    extreme: bool = False
    second: tuple[str, str] = ("", "")


_AND, _TOWARDS = ("  of blocs", "-"), ("  towards the bloc of", ">")
ROWS = {
    "world_real_income_pct": Row("income", "World real income (%)", "income"),
    "world_real_income_per_worker_pct": Row("income", "  per worker", "income"),
    "origin_real_income_pct": Row("income", "Where the shock happens (%)", "income"),
    "trade_change_pct": Row("trade", "Cross-border trade (%)", "trade"),
    "rerouted_pct": Row("trade", "Rerouted to other partners (%)", "rerouted", signed=False),
    "pagerank_rise": Row("centrality", "Largest rise in PageRank (points)", "rank", extreme=True),
    "pagerank_fall": Row("centrality", "Largest fall in PageRank (points)", "rank", extreme=True),
    "pagerank_rerouted_pct": Row("centrality", "% of PageRank change by rerouting", "part", False),
    "constraint_pct": Row("centrality", "Constraint, mean change (%)", "constraint"),
    "constraint_rerouted_pct": Row("centrality", "  % of its change by rerouting", "part", False),
    "between_blocs_pct": Row("blocs", "Trade between blocs (%)", "between"),
    "between_rerouting_pct": Row("blocs", "  by rerouting", "between"),
    "bloc_pair_pct": Row("blocs", "  by rerouting, in the main pair", "between", True, True, _AND),
    "modularity_total": Row("blocs", "Modularity × 100", "modularity"),
    "modularity_rerouting": Row("blocs", "  by rerouting", "modularity"),
    "largest_shift": Row(
        "blocs", "Largest shift to a bloc (points)", "shift", True, True, _TOWARDS
    ),
    "abroad_pct": Row("spillovers", "Real income per worker abroad (%)", "channels"),
    "direct_pct": Row("spillovers", "  direct", "channels"),
    "supply_chain_pct": Row("spillovers", "  through supply chains", "channels"),
    "markets_pct": Row("spillovers", "  through markets", "channels"),
    "largest_gain_pct": Row("spillovers", "Largest gain abroad (%)", "gain", extreme=True),
    "largest_loss_pct": Row("spillovers", "Largest loss abroad (%)", "gain", extreme=True),
}
# A region, a node and a bloc, or two blocs; empty if nobody rises, or falls.
Subject = tuple[str, ...]


class _Candidates(NamedTuple):
    """Each subject's value, and its score; the highest score above zero makes the extreme."""

    values: dict[Subject, float]
    scores: dict[Subject, float]

    @classmethod
    def of(cls, values: dict[Subject, float], sign: int = 1) -> "_Candidates":
        known = {who: value for who, value in values.items() if not np.isnan(value)}
        return cls(known, {who: sign * value for who, value in known.items()})

    def extreme(self) -> Subject:
        """Of those that tie, the first by name, so that rounding does not choose."""
        most = max(self.scores.values(), default=0)
        tied = (who for who, score in self.scores.items() if score >= most * (1 - NOISE_PCT))
        return min(tied) if most > NOISE_PCT else ()

    def value(self, who: Subject) -> float:
        """Zero if nobody is the extreme, and NaN if nobody could be."""
        return self.values.get(who, np.nan if who or not self.values else 0.0)


class SharedBlocs(NamedTuple):
    """The blocs that all scenarios hold fixed, and for those that trade, their names and members.

    A `detected` one is named after its largest member. The largest bloc comes first, and its
    members are positions in the order of `by_trade`.
    """

    held: Held
    names: dict[Any, str]
    members: dict[Any, Array]
    detected: bool

    @classmethod
    def of(cls, changes: Iterable[Rewiring], groups: Blocs) -> "SharedBlocs":
        """Given groups, or the best partition that any of some changes found in their `before`."""
        changes = list(changes)
        net, found = changes[0].before, [blocs_of(change, groups) for change in changes]
        scores = [partitions.modularity(weights_of(net), b.numbers, b.resolution) for b in found]
        held = found[int(np.argmax(np.round(scores, 12)))]
        order, ids = by_trade(net), nodes_of(net).ids
        order = order[trading(net)[order]]
        labels = held.labels[order]
        totals = pd.Series(_trade(net)[order]).groupby(labels).sum()
        ranked = totals.sort_values(ascending=False, kind="stable").index
        members = {bloc: order[labels == bloc] for bloc in ranked}
        names = {k: ids[some[0]] if groups is None else str(k) for k, some in members.items()}
        return cls(held, names, members, groups is None)


def by_trade(net: Network) -> Array:
    """The nodes' positions, the largest trader first and the rest of the world last."""
    nodes = nodes_of(net)
    return np.lexsort((np.array(nodes.ids), -_trade(net), nodes.rest_of_world))


def _trade(net: Network) -> Array:
    return weights_of(net).sum(axis=0) + weights_of(net).sum(axis=1)


def figures(
    result: Counterfactual,
    change: Rewiring,
    incidence: Incidence,
    blocs: SharedBlocs,
    subjects: Mapping[str, Subject] | None = None,
) -> tuple[pd.Series, dict[str, Subject]]:
    """One scenario's `ROWS`, and whom each extreme is about; `subjects` settles that beforehand."""
    found: dict[str, Any] = {
        "world_real_income_per_worker_pct": result.world_real_income_per_worker_pct,
        **incidence.summary,
        **{name: statistic_of(change, name) for name in ("trade_change_pct", "rerouted_pct")},
        **_centrality(change),
        **_blocs(change, blocs),
        **_spillovers(result, ~incidence.regions["origin"].to_numpy()),
    }
    chosen: dict[str, Subject] = {}
    # With no edges all nodes tie, which is no gain in centrality and no change of bloc.
    empty = not (trading(change.before).any() and trading(change.after).any())
    for name, row in ROWS.items():
        if empty and row.topic in ("centrality", "blocs"):
            found[name] = _Candidates({}, {}) if row.extreme else np.nan
        if row.extreme:
            chosen[name] = (subjects or {}).get(name) or found[name].extreme()
            found[name] = found[name].value(chosen[name])
    if share_axis(change.before) is not None:
        found["trade_change_pct"] = np.nan
    values = pd.Series({(row.topic, name): found[name] for name, row in ROWS.items()}, dtype=float)
    return values.rename_axis(["topic", "statistic"]), chosen


def _by_name(codes: Iterable[str], values: Array, counted: Array) -> dict[Subject, float]:
    return {(code,): v for code, v, kept in zip(codes, values, counted, strict=True) if kept}


def _centrality(change: Rewiring) -> dict[str, Any]:
    nodes = nodes_of(change.before)
    named = ~nodes.rest_of_world
    pagerank, constraint = (parts_of(change, name) for name in ("pagerank_export", "constraint"))
    shifts = _by_name(nodes.ids, 100 * (pagerank["growth"] + pagerank["rerouting"]), named)
    tighter = pd.Series(growth_pct(constraint["before"], constraint["after"])[named])
    return {
        "pagerank_rise": _Candidates.of(shifts),
        "pagerank_fall": _Candidates.of(shifts, -1),
        "pagerank_rerouted_pct": _rerouted_part(pagerank, named),
        "constraint_pct": tighter.mean(),
        "constraint_rerouted_pct": _rerouted_part(constraint, named),
    }


def _rerouted_part(parts: dict[str, Array], counted: Array) -> float:
    """Σ|rerouting| over Σ|growth| + Σ|rerouting|, in percent; NaN if nothing changes."""
    level, growth, rerouting = (
        np.nansum(np.abs(parts[name][counted])) for name in ("before", "growth", "rerouting")
    )
    return 100 * rerouting / (growth + rerouting) if growth + rerouting > NOISE * level else np.nan


def _blocs(change: Rewiring, blocs: SharedBlocs) -> dict[str, Any]:
    nodes, found = nodes_of(change.before), realignment_of(change, blocs.held)
    shares, named = found.shares, ~nodes.rest_of_world
    names = [blocs.names.get(bloc, str(bloc)) for bloc in shares]
    real = np.isin(shares.columns, blocs.held.labels[named])
    matrices = (found.flows[part].to_numpy().reshape(len(names), len(names)) for part in PARTS)
    before, growth, rerouted, after = (np.triu(each + each.T, 1) for each in matrices)
    grown = before + growth
    # The whole can hide a break between two blocs, if a third takes up their trade.
    pairs = _Candidates({}, {})
    for i, j in np.argwhere((grown > 0) & np.outer(real, real)):
        pair = tuple(sorted((names[i], names[j])))
        pairs.values[pair] = 100 * rerouted[i, j] / grown[i, j]
        pairs.scores[pair] = 100 * abs(rerouted[i, j]) / grown.sum()
    shifts = {
        (*who, names[k]): value
        for k in np.flatnonzero(real)
        for who, value in _by_name(nodes.ids, shares.to_numpy()[:, k], named).items()
    }
    return {
        "between_blocs_pct": float(growth_pct(before.sum(), after.sum())),
        "between_rerouting_pct": 100 * float(ratio(rerouted.sum(), grown.sum(), np.nan)),
        "bloc_pair_pct": pairs,
        "modularity_total": 100 * found.modularity[["growth", "rerouting"]].sum(),
        "modularity_rerouting": 100 * found.modularity["rerouting"],
        "largest_shift": _Candidates.of(shifts),
    }


def _spillovers(result: Counterfactual, abroad: Array) -> dict[str, Any]:
    regions, income = meta_of(result.before).regions, result.before.income * abroad
    gain = result.welfare["real_income_per_worker_pct"].to_numpy()
    changes = {"abroad_pct": gain} | {f"{name}_pct": gain * np.nan for name in CHANNELS}
    # `Counterfactual.channels` says why, and so do the comparison's notes.
    with suppress(ConvergenceError):
        changes |= {str(name): column.to_numpy() for name, column in result.channels.items()}
    means = {name: float(ratio(income @ x, income.sum(), np.nan)) for name, x in changes.items()}
    each = _by_name(regions.codes, gain, abroad & ~regions.rest_of_world)
    return means | {
        "largest_gain_pct": _Candidates.of(each),
        "largest_loss_pct": _Candidates.of(each, -1),
    }
