"""A node's place among blocs, from its two-way trade with other nodes. NaN if it has none."""

import numpy as np

from tradenet.accounts.labels import sum_by
from tradenet.base.arrays import NOISE, Array, ratio, without_loops
from tradenet.graph.communities.partitions import compact


def two_way(weights: Array) -> Array:
    """`[node, node]`: sales to plus purchases from each other node."""
    links = without_loops(weights)
    return links + links.T


def partner_shares(weights: Array) -> Array:
    """`[node, node]`: the column's share of the row's two-way trade."""
    both = two_way(weights)
    return ratio(both, both.sum(axis=1, keepdims=True), np.nan)


def bloc_shares(weights: Array, labels: Array) -> Array:
    """`[node, bloc]`: each bloc's share of a node's two-way trade, in the order of the labels."""
    return sum_by(partner_shares(weights), None, compact(labels))


def participation(weights: Array, labels: Array) -> Array:
    """1 − Σ_c share_c² (Guimerà and Amaral 2005): 0 for a node that trades with one bloc only."""
    return np.maximum(1 - (bloc_shares(weights, labels) ** 2).sum(axis=1), 0)


def within_z(weights: Array, labels: Array) -> Array:
    """Two-way trade inside its bloc, in standard deviations from that bloc's mean.

    The mean and the deviation are of the members that trade at all. NaN where all are alike.
    """
    both, labels = two_way(weights), compact(labels)
    trading = both.any(axis=1)
    # In shares, so that squares of sums of money cannot overflow.
    inside = ratio(both.sum(axis=1, where=labels[:, None] == labels), both.sum())

    def bloc_mean(values: Array) -> Array:
        return ratio(np.bincount(labels, values * trading), np.bincount(labels, trading))[labels]

    mean = bloc_mean(inside)
    deviation = np.sqrt(bloc_mean((inside - mean) ** 2))
    return np.where(trading & (deviation > NOISE * mean), ratio(inside - mean, deviation), np.nan)
