"""Node statistics from a node's own edges and neighbours. Each takes W without self-loops."""

import numpy as np

from tradenet.base.arrays import Array, ratio, shares


def clustering(weights: Array) -> Array:
    """(S³)_ii / (2·(k_i·(k_i − 1) − 2·r_i)), with S = Ŵ + Ŵᵀ and Ŵ = ∛(W/max W) (Fagiolo 2007).

    k counts a node's edges in and out, and r its two-way partners.
    """
    root = np.cbrt(ratio(weights, weights.max()))
    both, present = root + root.T, weights > 0
    degree = present.sum(axis=0) + present.sum(axis=1)
    possible = degree * (degree - 1) - 2 * (present & present.T).sum(axis=1)
    return ratio(np.einsum("ij,ij->i", both @ both.T, both), 2 * possible)


def concentration(weights: Array) -> Array:
    """Σ_j (w_ij / Σ_k w_ik)²: the Herfindahl-Hirschman index of a row; 0 for an empty one."""
    return (shares(weights, axis=1) ** 2).sum(axis=1)


def core_number(weights: Array) -> Array:
    """The largest s for which a node is in the s-core (Eidsaa and Almaas 2013).

    In the s-core each node's sales to and purchases from the others come to at least s, here
    as a fraction of all trade.
    """
    both = shares(weights) + shares(weights).T
    strength, left = both.sum(axis=1), np.ones(len(both))
    cores, level = np.zeros(len(both)), 0.0
    for _ in range(len(both)):
        weakest = int(strength.argmin())
        cores[weakest] = level = max(level, both[weakest] @ left)
        strength -= both[weakest]
        strength[weakest], left[weakest] = np.inf, 0
    return cores


def constraint(weights: Array) -> Array:
    """Σ_j (p_ij + Σ_q p_iq·p_qj)² over a node's partners j (Burt 1992); NaN if it has none.

    p_ij is j's share of i's two-way trade.
    """
    partners, p = (weights + weights.T) > 0, shares(weights + weights.T, axis=1)
    return np.where(partners.any(axis=1), ((p + p @ p) ** 2).sum(axis=1, where=partners), np.nan)


def effective_size(weights: Array) -> Array:
    """Σ_j (1 − Σ_q p_iq·m_jq) over a node's partners j (Burt 1992); NaN if it has none.

    p is as in `constraint`. m_jq is j's two-way trade with q over that with j's largest partner.
    """
    both = weights + weights.T
    redundancy = shares(both, axis=1) @ ratio(both, both.max(axis=1, keepdims=True)).T
    return np.where(both.any(axis=1), (1 - redundancy).sum(axis=1, where=both > 0), np.nan)


def scale_factor(weights: Array, reference: float | None) -> float:
    """What turns a measure relative to the largest edge into one relative to another weight."""
    return float(weights.max() / reference) if reference else 1.0
