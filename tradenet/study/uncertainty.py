"""How sure a centrality, a rank or a community is, when flows are measured with error."""

from typing import Unpack

import numpy as np
import pandas as pd

from tradenet.base.arrays import Array, rank, ratio
from tradenet.base.errors import DataError, check_between, check_count, check_flag
from tradenet.base.progress import progress_bar
from tradenet.base.results import Result
from tradenet.graph.communities.detection import Search
from tradenet.graph.construction import NetworkOptions, Source, check_options, network
from tradenet.graph.metrics import centrality
from tradenet.graph.network import (
    Network,
    nodes_of,
    positive_weights,
    reweighted,
    share_axis,
    weights_of,
)
from tradenet.graph.tracking import aligned

_RESTARTS = 3
# Errors are measured in up to this many classes of flows by size, each with at least so many.
_CLASSES, _FEWEST_ROUTES = 10, 30
# The median of a normal variable's absolute value, in standard deviations.
_MEDIAN_ABSOLUTE = 0.6745


class Uncertainty(Result):
    """The result of `tn.uncertainty`.

    Attributes:
        nodes: for each centrality X, `X, X_low, X_high` and `X_rank, X_rank_low, X_rank_high`.
            The lowest rank is the best.
        together: the percent of draws in which two nodes share a community; empty if not asked for.
        errors: the `error_pct` of flows `from_size` upwards, and the `routes` that showed it.
        network: the observed network.
        coverage: the percent of draws inside each interval.
    """

    nodes: pd.DataFrame
    together: pd.DataFrame
    errors: pd.DataFrame
    network: Network
    coverage: float

    def _title(self) -> str:
        low, high = self.errors["error_pct"].agg(["min", "max"])
        size = f"{low:.3g}%" if low == high else f"{low:.3g} to {high:.3g}%"
        return f"{self.coverage:g}% intervals, under errors of {size} in each flow"

    def _headline(self) -> pd.DataFrame:
        return self.nodes.sort_values(self.nodes.columns[0], ascending=False, kind="stable")


def uncertainty(
    source: Source,
    metrics: centrality.Metrics = "pagerank_export",
    *,
    error_pct: float | None = None,
    mirror: Source | None = None,
    draws: int = 200,
    coverage: float = 90,
    communities: bool = True,
    seed: int = 0,
    progress: bool | None = None,
    **options: Unpack[NetworkOptions],
) -> Uncertainty:
    """Intervals for centralities and ranks, and how often nodes share a community.

    Each draw multiplies every edge by its own lognormal factor with mean 1. Errors that many flows
    share, such as a country's under-reporting, and missing flows are not covered. Shares are
    taken again in each draw, so they keep their sum.

    Args:
        source, options: as in `tn.network`.
        metrics: as in `Network.centrality`.
        error_pct: 100 times the standard deviation of a flow's log error.
        mirror: instead, the same flows as the other end reports them, such as those read with
            `reports="exporter"`. The error is then what the two differ by, by size of flow. It
            needs 30 routes with two reports.
        coverage: the percent of draws that an interval holds.
        communities: False skips the search for them, which takes most of the time.

    Example:
        >>> table = tn.datasets.icio2019()
        >>> sure = tn.uncertainty(table, "exports", error_pct=20, communities=False)
        >>> sure.nodes.loc["JPN", ["exports_rank_low", "exports_rank_high"]].tolist()
        [5, 6]
    """
    check_options(options, uncertainty)
    check_count("draws", draws, 2)
    check_count("seed", seed, 0)
    check_between("coverage", coverage, 1, 100, limit=100)
    check_flag("communities", communities)
    if (error_pct is None) == (mirror is None):
        raise DataError("Give the size of the errors as error_pct=, or a second report as mirror=.")
    # Shares are taken after the flows have been drawn.
    weight = options.get("weight", "value")
    shaping = weight if weight.endswith("_share") else "value"
    options["weight"] = "value" if weight == shaping else weight
    measured = network(source, **options)
    flows, nodes = positive_weights(measured, "Measurement error"), nodes_of(measured)
    if mirror is None:
        check_between("error_pct", error_pct, 0, limit=0)
        errors = pd.DataFrame({"from_size": [0.0], "error_pct": [error_pct], "routes": [0]})
    else:
        other = network(mirror, **options)
        if share_axis(other) != share_axis(measured):
            raise DataError("Give both reports in money, and ask for shares with weight=.")
        errors = _from_mirrors(measured, other)
    classes = np.searchsorted(errors["from_size"].to_numpy(), flows, "right") - 1
    spread = errors["error_pct"].to_numpy(float)[classes] / 100

    observed, names = network(measured, weight=shaping), centrality.chosen(metrics, False)
    stated = (
        observed.communities(seed=seed, progress=False).labels.to_numpy() if communities else None
    )
    # In the nodes' own order, so that the order of the data does not matter.
    generator, back = np.random.default_rng(seed), np.ix_(*[np.argsort(nodes.order)] * 2)
    values, together = [], np.zeros(flows.shape)
    with progress_bar("Draws", draws, progress) as advance:
        for _ in range(draws):
            noise = np.exp(spread * generator.standard_normal(flows.shape)[back] - spread**2 / 2)
            drawn = network(_with_errors(measured, noise), weight=shaping)
            values.append(drawn.centrality(names, progress=False).to_numpy(float))
            if stated is not None:
                search = Search(weights_of(drawn), nodes.order, 1.0, seed)
                labels = search.best(
                    [search.leiden(0, stated), *map(search.leiden, range(_RESTARTS))]
                )
                together += labels[:, None] == labels
            advance(1)
    table = _intervals(observed.centrality(names, progress=False), np.array(values), coverage)
    shared = pd.DataFrame(100 * together / draws, observed.nodes, observed.nodes)
    return Uncertainty(table, shared if communities else pd.DataFrame(), errors, observed, coverage)


def _with_errors(measured: Network, factors: Array) -> Network:
    """The network if each flow were larger by its factor."""
    weights = weights_of(measured)
    drawn = weights * factors
    if (axis := share_axis(measured)) is not None:
        # Edges that the network leaves out, as a backbone does, are part of the whole too.
        left_out = np.maximum(1 - weights.sum(axis=axis, keepdims=True), 0)
        drawn = ratio(drawn, drawn.sum(axis=axis, keepdims=True) + left_out)
    return reweighted(measured, drawn)


def _intervals(observed: pd.DataFrame, drawn: Array, coverage: float) -> pd.DataFrame:
    ends = [(100 - coverage) / 2, (100 + coverage) / 2]
    columns: dict[str, Array] = {}
    for k, (name, values) in enumerate(observed.items()):
        low, high = np.percentile(drawn[:, :, k], ends, axis=0)
        ranks = np.array([rank(each) for each in drawn[:, :, k]])
        columns |= {name: values, f"{name}_low": low, f"{name}_high": high}
        columns |= {
            f"{name}_rank": rank(values.to_numpy()),
            f"{name}_rank_low": np.percentile(ranks, ends[0], axis=0, method="lower"),
            f"{name}_rank_high": np.percentile(ranks, ends[1], axis=0, method="higher"),
        }
    return pd.DataFrame(columns)


def _from_mirrors(one: Network, other: Network) -> pd.DataFrame:
    """Each report's error, if the two err alike and independently.

    The median gap, such as freight and insurance, is taken out. A route with one figure twice had
    only one report.
    """
    first, second = map(weights_of, aligned([one, other], "common").wide)
    both = (first > 0) & (second > 0) & (first != second)
    if both.sum() < _FEWEST_ROUTES:
        raise DataError(
            f"Only {both.sum()} routes have two different reports; {_FEWEST_ROUTES} are needed.",
            "State the errors with error_pct=.",
        )
    sizes, gaps = np.sqrt(first[both] * second[both]), np.log(first[both] / second[both])
    gaps = np.abs(gaps - np.median(gaps))
    classes = np.array_split(np.argsort(sizes), min(_CLASSES, len(sizes) // _FEWEST_ROUTES))
    return pd.DataFrame(
        {
            "from_size": [0.0, *(sizes[some[0]] for some in classes[1:])],
            "error_pct": [
                100 * np.median(gaps[some]) / _MEDIAN_ABSOLUTE / np.sqrt(2) for some in classes
            ],
            "routes": list(map(len, classes)),
        }
    )
