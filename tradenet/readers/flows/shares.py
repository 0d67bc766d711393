"""Trade shares, whose levels follow from balanced trade."""

from dataclasses import replace
from itertools import product

import numpy as np

from tradenet.accounts.base import meta_of
from tradenet.accounts.flows import Flows, flows_from, has_home_sales
from tradenet.accounts.nodes import MOST_NODES
from tradenet.base.arrays import Array, shares
from tradenet.base.errors import DataError
from tradenet.readers.flows.layout import Layout
from tradenet.readers.flows.request import Log, Request

# Published shares are rounded.
_TOLERANCE = 0.005
_FEWEST = 3


def _summing(matrix: Array) -> list[int]:
    """The axes along which every line sums to 1, or every line to 100."""
    sums = product(enumerate((matrix.sum(axis=0), matrix.sum(axis=1))), (1, 100))
    return [axis for (axis, lines), whole in sums if np.allclose(lines, whole, _TOLERANCE, 0)]


def with_shares(flows: Flows, layout: Layout, request: Request, log: Log) -> Flows:
    """The flows that shares imply, if asked. Otherwise a warning if they seem to be shares."""
    if request.shares:
        return _from_shares(flows, may_turn=layout.is_matrix and not layout.oriented)
    could = len(flows.sectors) == 1 and _FEWEST <= len(flows.regions) <= MOST_NODES
    could &= request.shares is None
    if could and has_home_sales(flows) and _summing(flows.matrix().to_numpy()):
        advice = "For the flows that they imply, pass shares=True; to keep them, shares=False."
        log.note(f"These look like shares, but were read as money. {advice}", warn="shares")
    return flows


def _from_shares(flows: Flows, *, may_turn: bool) -> Flows:
    """The flows with these shares at which every region sells as much as it buys.

    With `may_turn`, nothing said which way a matrix runs, so rows that sum to one are importers.
    """
    from scipy.sparse.csgraph import connected_components

    matrix = flows.matrix().to_numpy()
    if len(flows.sectors) > 1 or not (axes := _summing(matrix)):
        problem = "shares=True needs one sector, and shares that sum to 1 or 100 for every region."
        advice = "Include each region's share at home, and the rest of the world."
        raise DataError(problem, advice, option="shares")
    if connected_components(matrix > 0, connection="strong")[0] > 1:
        problem = "Some regions do not both buy from and sell to the others"
        raise DataError(f"{problem}, so their size is unknown.")
    by_row = 1 in axes and (may_turn or 0 not in axes)
    spent = shares(matrix.T if by_row else matrix, axis=0)
    # Sizes y solve y = S·y. Any one of these equations is redundant, and gives way to their sum.
    system = np.eye(len(spent)) - spent
    system[0] = 1
    trade = spent * np.linalg.solve(system, 100 * np.eye(len(spent))[0])
    side = "exporter's sales" if by_row and not may_turn else "importer's spending"
    note = f"Read as shares of each {side}. Levels follow from balanced trade."
    kept = [text for text in flows.notes if not (may_turn and text.startswith("Read as a matrix"))]
    meta = replace(meta_of(flows), unit="% of world spending", notes=(*kept, note))
    return flows_from(meta, (trade.T if by_row and not may_turn else trade)[:, :, None])
