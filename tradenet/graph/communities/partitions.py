"""Comparing and labelling partitions, each an array with a community number for every node."""

import numpy as np

from tradenet.accounts.labels import sum_by
from tradenet.base.arrays import Array, rank, ratio, shares


def compact(labels: Array) -> Array:
    """The same partition, numbered from 0 without gaps."""
    return np.unique(labels, return_inverse=True)[1]


def bloc_flows(weights: Array, labels: Array) -> Array:
    """`[bloc, bloc]`: the weights added up by community, in the order of the labels."""
    return sum_by(weights, compact(labels), compact(labels))


def modularity(weights: Array, labels: Array, resolution: float = 1.0) -> float:
    """Σ_c (e_cc − γ·out_c·in_c), in shares of all trade (Leicht and Newman 2008)."""
    within = ratio(weights.sum(where=labels[:, None] == labels), weights.sum())
    sales, purchases = (np.bincount(labels, shares(weights.sum(axis=axis))) for axis in (1, 0))
    return float(within - resolution * sales @ purchases)


def by_size(weights: Array, labels: Array, order: Array) -> Array:
    """Number communities from 0 by falling trade; ties go by their first node in `order`."""
    labels = compact(labels)
    trade = np.bincount(labels, weights.sum(axis=0) + weights.sum(axis=1))
    first = np.unique(labels[order], return_index=True)[1]
    return np.argsort(np.lexsort((first, rank(trade))))[labels]


def overlap(first: Array, second: Array, weights: Array | None = None) -> Array:
    """`[community of first, community of second]`: the nodes that they share."""
    first, second = compact(first), compact(second)
    shape = first.max(initial=0) + 1, second.max(initial=0) + 1
    return np.bincount(first * shape[1] + second, weights, shape[0] * shape[1]).reshape(shape)


def nmi(first: Array, second: Array) -> float:
    """2·I(A; B) / (H(A) + H(B)): normalised mutual information (Danon et al. 2005)."""
    if not len(first):
        return np.nan
    if same(first, second):
        return 1.0
    joint = shares(overlap(first, second))
    apart = _entropy(joint.sum(axis=0)) + _entropy(joint.sum(axis=1))
    return max(2 * (apart - _entropy(joint)) / apart, 0.0)


def _entropy(chances: Array) -> float:
    chances = chances[chances > 0]
    return float(-chances @ np.log(chances))


def adjusted_rand(first: Array, second: Array) -> float:
    """The share of pairs on which two partitions agree, net of chance (Hubert and Arabie 1985)."""
    if not len(first):
        return np.nan
    table = overlap(first, second).astype(float)
    both, rows, columns, pairs = (
        (counts * (counts - 1)).sum()
        for counts in (table, table.sum(axis=1), table.sum(axis=0), table.sum())
    )
    expected = ratio(rows * columns, pairs)
    return float(ratio(both - expected, (rows + columns) / 2 - expected, otherwise=1.0))


def matched(earlier: Array, later: Array, shared: Array, unused: int) -> Array:
    """`later`, renumbered so that as many of the `shared` nodes as possible keep their label.

    Communities without a predecessor are numbered from `unused`.
    """
    from scipy.optimize import linear_sum_assignment

    names: dict[int, int] = {}
    if shared.any():
        table = overlap(earlier[shared], later[shared])
        old, new = np.unique(earlier[shared]), np.unique(later[shared])
        pairs = zip(*linear_sum_assignment(table, maximize=True), strict=True)
        names = {new[j]: old[i] for i, j in pairs if table[i, j]}
    fresh = [label for label in np.unique(later) if label not in names]
    names |= {label: unused + k for k, label in enumerate(fresh)}
    return np.array([names[label] for label in later], np.int64)


def stability(labels: Array, runs: list[Array]) -> Array:
    """For each node, the mean Jaccard index of its community with its community in each run."""
    labels, scores = compact(labels), []
    for run in map(compact, runs):
        common = overlap(labels, run)[labels, run]
        scores.append(common / (np.bincount(labels)[labels] + np.bincount(run)[run] - common))
    return np.mean(scores, axis=0)


def ei_index(weights: Array, labels: Array) -> float:
    """(E − I)/(E + I), for trade between and within blocs (Krackhardt and Stern 1988)."""
    return float(1 - 2 * ratio(weights.sum(where=labels[:, None] == labels), weights.sum(), np.nan))


def same(first: Array, second: Array) -> bool:
    """Whether two partitions differ only in their labels."""
    table = overlap(first, second)
    return np.count_nonzero(table) == min(table.shape) == max(table.shape)
