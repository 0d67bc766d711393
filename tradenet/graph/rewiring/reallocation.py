"""How far two sets of flows differ, and how much of that is who trades with whom."""

from typing import NamedTuple

import numpy as np

from tradenet.base.arrays import Array, change, same_shares, shares
from tradenet.base.ras import rescaled


def reallocated_pct(before: Array, after: Array) -> float:
    """100·½·Σ|Q − P|, for flows scaled to sum to one: the share of trade that changed route.

    If only one side has any trade, all of it did.
    """
    if before.any() != after.any():
        return 100.0
    if same_shares(before, after):
        return 0.0
    return float(50 * np.abs(shares(after) - shares(before)).sum())


class Split(NamedTuple):
    """A change in flows, apart from the growth and shrinkage of sellers and buyers.

    Attributes:
        structural_share_pct: 100·KL(Q‖F)/KL(Q‖P).
        grown: `[node, node]`, F in money: the flows had only sellers' and buyers' totals changed.
        rerouting: after − F. A new edge is all rerouting.
    """

    structural_share_pct: float
    grown: Array
    rerouting: Array


def split(before: Array, after: Array) -> Split:
    """With F the rescaling of P to Q's totals, KL(Q‖P) = KL(F‖P) + KL(Q‖F) (Csiszár 1975).

    An edge that dies stays in P and F, so an embargo is the limit of a large cost. New edges, which
    no rescaling gives, are left out of Q.
    """
    lasting = after * (before > 0)
    p, q = shares(before), shares(lasting)
    if not q.any() or same_shares(p, q) or same_shares(fitted := rescaled(p, q), q):
        return Split(0.0, lasting, after - lasting)
    share = min(100 * _divergence(q, fitted) / _divergence(q, p), 100.0)
    grown = fitted * lasting.sum()
    return Split(share, grown, change(grown, after))


def _divergence(q: Array, p: Array) -> float:
    """KL(Q‖P) as Σ q·ln(q/p) − q + p, whose terms are all positive and so do not cancel."""
    dead, q, p = p[q == 0].sum(), q[q > 0], p[q > 0]
    terms, near = q * (np.log(q) - np.log(p)) - (q - p), np.abs(q - p) < 1e-3 * p
    gap = (q - p)[near] / p[near]
    terms[near] = p[near] * gap**2 * (1 / 2 - gap / 6 + gap**2 / 12)
    return float(terms.sum() + dead)
