"""Statistics of a whole network. Each takes W without self-loops; 0/0 is NaN."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from tradenet.base.arrays import (
    NOISE,
    Array,
    correlation,
    off_diagonal,
    ratio,
    shares,
    without_loops,
)
from tradenet.graph.metrics import neighborhoods, walks

_STEADY = 0.02
_CORENESS_STEPS = 2000


def summary(
    weights: Array, possible: int, signed: bool, reference: float | None = None
) -> dict[str, float]:
    """Every statistic of W, in a network that has room for `possible` edges between nodes.

    Clustering is relative to `reference`, or else to the largest edge.
    """
    links = without_loops(weights)
    counts = {
        "nodes": len(weights),
        "edges": np.count_nonzero(weights),
        "total": weights.sum(),
        "density": _over(np.count_nonzero(links), possible),
    }
    if signed:
        positive, negative = links[links > 0].sum(), links[links < 0].sum()
        share = 100 * _over(positive, positive - negative)
        return counts | {"positive": positive, "negative": negative, "positive_pct": share}
    return counts | {name: one(links, name, reference) for name in _OF_LINKS}


def one(weights: Array, name: str, reference: float | None = None) -> float:
    """One statistic of positive weights, other than the `COUNTS`; see `summary`."""
    if name == "total":
        return float(weights.sum())
    links = without_loops(weights)
    scale = neighborhoods.scale_factor(links, reference) if name == "clustering" else 1.0
    return scale * _OF_LINKS[name](links)


_OF_LINKS: dict[str, Callable[[Array], float]] = {
    "reciprocity": lambda links: reciprocity(links),
    "assortativity": lambda links: assortativity(links),
    "clustering": lambda links: neighborhoods.clustering(links).mean(),
    "centralization_export": lambda links: centralization(links),
    "centralization_import": lambda links: centralization(links.T),
    "core_periphery": lambda links: core_periphery(links),
    "concentration": lambda links: _over((shares(links) ** 2).sum(), links.any()),
    "gini": lambda links: gini(shares(links[links > 0])),
}
COUNTS = ("nodes", "edges", "density")
NAMES = (*COUNTS, "total", *_OF_LINKS)


def _over(top: ArrayLike, bottom: ArrayLike) -> float:
    return float(ratio(top, bottom, otherwise=np.nan))


def reciprocity(weights: Array) -> float:
    """Σ min(w_ij, w_ji) / Σ w_ij (Squartini, Picciolo, Ruzzenenti and Garlaschelli 2013)."""
    return _over(np.minimum(weights, weights.T).sum(), weights.sum())


def assortativity(weights: Array) -> float:
    """The correlation over edges of the seller's sales with the buyer's purchases.

    Each edge counts by its weight (Yuan, Yan and Zhang 2021).
    """
    flows = shares(weights)
    sales, purchases = flows.sum(axis=1), flows.sum(axis=0)
    seller, buyer = sales - sales @ sales, purchases - purchases @ purchases
    spreads = np.sqrt([sales @ seller**2, purchases @ buyer**2])
    if (spreads <= NOISE * np.array([sales.max(), purchases.max()])).any():
        return np.nan
    return float(np.clip(seller @ flows @ buyer / spreads.prod(), -1, 1))


def centralization(weights: Array) -> float:
    """Σ_i (max s − s_i) / ((n − 1)·Σ s), with s the row sums (Freeman 1978).

    It is 1 only for a one-way star, in which one node does all the selling.
    """
    strength = weights.sum(axis=1)
    return _over((strength.max() - strength).sum(), (len(weights) - 1) * strength.sum())


def coreness(weights: Array) -> Array:
    """c ≥ 0, of length one, for which c_i·c_j best fits two-way trade (Borgatti and Everett 2000).

    The fit is least squares off the diagonal: the diagonal is filled with c_i² and the leading
    eigenvector taken, in turn, until c settles.
    """
    both = shares(weights + weights.T)
    vector, value = walks.perron(both)
    core = ratio(vector, np.linalg.norm(vector)) * np.sqrt(value)
    step, rate = np.zeros(len(core)), 1.0
    for _ in range(_CORENESS_STEPS):
        step, last = (ratio(both @ core + core**3, core @ core) - core) / 2, step
        core = core + step
        if np.abs(step).max() <= 1e-13 * core.max():
            break
        # Steps that shrink at a steady rate are a geometric series, which is summed at once.
        rate, earlier = float(ratio(step @ last, last @ last)), rate
        if 0 < rate < 1 and abs(rate - earlier) < _STEADY * (1 - rate) ** 2:
            core = np.maximum(core + step * rate / (1 - rate), core / 2)
    return ratio(core, np.linalg.norm(core))


def core_periphery(weights: Array) -> float:
    """The correlation of w_ij with c_i·c_j over pairs i ≠ j, for the `coreness` c."""
    core, apart = coreness(weights), off_diagonal(len(weights))
    return correlation(shares(weights)[apart], np.outer(core, core)[apart])


def gini(values: Array) -> float:
    """Σ_ab |x_a − x_b| / (2·m·Σ x) over m values (Gini 1912)."""
    m = len(values)
    return _over(np.sort(values) @ (2 * np.arange(m) - m + 1), m * values.sum())
