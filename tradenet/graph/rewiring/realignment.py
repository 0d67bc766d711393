"""How trade shifts among blocs that are held fixed."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from tradenet.base.arrays import Array, change, growth_pct, linked, ratio
from tradenet.base.results import Caveat, Result
from tradenet.graph.communities import partitions, roles
from tradenet.graph.network import Network, share_axis, weights_of
from tradenet.graph.statistics import Held, in_parts

_NOTABLE = 0.001  # of all trade


class Realignment(Result):
    """A change in trade among fixed blocs, from `Rewiring.realignment`.

    Attributes:
        flows: by exporting and importing bloc, `before, growth, rerouting, after` as in
            `Rewiring.split`, and `rerouting_pct`: how far the flow after is above what growth
            alone would make it.
        shares: nodes in rows and blocs in columns: the change, in percentage points, in the bloc's
            share of the node's two-way trade. A row sums to zero; it is NaN for a node that does
            not trade on both sides.
        modularity: `before, growth, rerouting, after`. Rerouting above zero draws the blocs apart.
        labels: each node's bloc.
    """

    flows: pd.DataFrame
    shares: pd.DataFrame
    modularity: pd.Series
    labels: pd.Series
    _notes: tuple[Caveat, ...]
    # Not called until they are read: those of a linear result take an exact solution.
    _source_caveats: Callable[[], list[Caveat]]

    def _title(self) -> str:
        return f"Realignment: {len(self.shares.columns)} blocs, held fixed"

    def _caveats(self) -> list[Caveat]:
        return [*self._source_caveats(), *self._notes]


def realigned(
    before: Network, grown: Array, after: Network, blocs: Held, caveats: Callable[[], list[Caveat]]
) -> Realignment:
    """From two networks on the same nodes, and the flows after growth alone."""
    states = weights_of(before), grown, weights_of(after)
    flows = [partitions.bloc_flows(weights, blocs.numbers) for weights in states]
    trading = linked(flows[0] + flows[2])
    names = pd.Index(np.unique(blocs.labels)[trading], name="bloc")
    old, fitted, new = (each[np.ix_(trading, trading)].ravel() for each in flows)
    pairs = pd.MultiIndex.from_product([names, names], names=["exporter", "importer"])
    shares = [roles.bloc_shares(weights, blocs.numbers)[:, trading] for weights in states[::2]]
    scores = (partitions.modularity(w, blocs.numbers, blocs.resolution) for w in states)
    between = pd.DataFrame(in_parts(old, fitted, new), pairs)
    notes = []
    if share_axis(before) is not None:
        notes.append(Caveat(f"These are sums of {before.unit}s, not of money.", {}))
    if (born := ratio(states[2][states[0] == 0].sum(), states[2].sum())) > _NOTABLE:
        text = (
            f"New edges carry {born:.1%} of the trade after, and all of that counts as rerouting."
        )
        notes.append(Caveat(f'{text} members="common" leaves out those of new nodes.', {}))
    return Realignment(
        between.assign(rerouting_pct=growth_pct(fitted, new)),
        pd.DataFrame(100 * change(*shares), before.nodes, names),
        pd.Series(in_parts(*scores), dtype=float, name="modularity"),
        pd.Series(blocs.labels, before.nodes, name="bloc"),
        tuple(notes),
        caveats,
    )
