"""The nodes that a search puts in another community, and whether their own trade moved them."""

import numpy as np

from tradenet.base.arrays import Array, change, shares
from tradenet.graph.communities import partitions, roles

# A move is a near tie if its gain in modularity is below this part of the movers' share of trade.
_NEAR_TIE = 0.05
# A move is the mover's own if its trade tilts towards the new community by this many points.
OWN_SHIFT = 1.0
OWN_COLUMNS = ("old_bloc_shift", "new_bloc_shift", "own_move")


def gains(
    after: Array, first: Array, second: Array, moved: Array, resolution: float
) -> dict[str, Array]:
    """`modularity_gain` and `near_tie` by mover, from the partitions before and after."""
    trade = shares(after.sum(axis=0) + after.sum(axis=1))

    def score(labels: Array) -> float:
        return partitions.modularity(after, partitions.compact(labels), resolution)

    def lost_by(going_back: Array) -> float:
        return score(second) - score(np.where(going_back, first, second))

    gain, near_tie = np.zeros(len(first)), np.zeros(len(first), bool)
    for old, new in set(zip(first[moved], second[moved], strict=True)):
        movers = moved & (first == old) & (second == new)
        losses = np.array([lost_by(movers), lost_by(moved)])
        gain[movers] = max(losses.min(), 0)
        near_tie[movers] = (losses < _NEAR_TIE * (trade @ np.c_[movers, moved])).any()
    return {"modularity_gain": gain[moved], "near_tie": near_tie[moved]}


def own_shifts(
    before: Array, after: Array, first: Array, second: Array, moved: Array
) -> dict[str, Array]:
    """The `OWN_COLUMNS` by mover: its shifts with those that it leaves and those that it joins."""
    old, new = (roles.partner_shares(weights)[moved] for weights in (before, after))
    together = second[moved, None] == second
    parted = (first[moved, None] == first) & ~together
    left, joined = (
        100 * change(old.sum(axis=1, where=partners), new.sum(axis=1, where=partners))
        for partners in (parted, together)
    )
    return dict(zip(OWN_COLUMNS, (left, joined, joined - left >= OWN_SHIFT), strict=True))
