"""The linear system A·x = B, written out with labels."""

import itertools
from typing import Any

import numpy as np
import pandas as pd

from tradenet.accounts.economy import Economy
from tradenet.base.arrays import Array, ratio
from tradenet.base.errors import DataError
from tradenet.base.results import Result
from tradenet.model.baseline import Baseline
from tradenet.model.equilibrium.derivative import Linearised, at_rest, check_finite
from tradenet.model.equilibrium.tracing import Node
from tradenet.model.equilibrium.world import World
from tradenet.model.shocks.base import Shocks, as_tuple
from tradenet.model.shocks.changes import Changes

_MOST_UNKNOWNS = 10_000
_COLUMNS_AT_ONCE = 512


class LinearSystem(Result):
    """A·x = B, indexed by (variable, region, sector); x holds log changes.

    The variables are "price", "wage" and, in the full model, "spending". A wage row is the
    region's trade balance, which holds just when its labour market clears, except that the
    largest trader's row is the numeraire. A region-wide wage has an empty sector label.

    By use, each user has its own, such as "price for households". A fixed factor or scale
    economies add each industry's "value added".
    """

    A: pd.DataFrame
    B: pd.Series

    def solve(self) -> pd.Series:
        """x."""
        x = np.linalg.solve(self.A.to_numpy(), self.B.to_numpy())
        return pd.Series(x, self.A.columns, name="log_change")

    def _title(self) -> str:
        return f"Linear system in {len(self.B):,} unknowns"

    def _headline(self) -> pd.Series:
        return self.B


def linear_system(
    economy: Economy, shock: Shocks = None, *, model: str = "full", deficits: str = "fixed"
) -> LinearSystem:
    """The dense matrix A at `before`, and the vector B for a shock; options as in `simulate`.

    Example:
        >>> economy = tn.datasets.icio2019().economy(theta=5, numeraire="prices")
        >>> system = tn.linear_system(economy, tn.Size("USA", percent=1))
        >>> system.solve().loc["wage"].loc["USA"].round(4).tolist()
        [-0.0009]
    """
    start = Baseline(economy, model, deficits)
    users = len(economy.sectors) + 1 if economy.sourcing == "by_use" else 1
    if (size := 2 * users * economy.final.size) > _MOST_UNKNOWNS:
        raise DataError(
            f"A would have about {size:,} rows, and the limit is {_MOST_UNKNOWNS:,}. "
            'tn.exposure and method="linear" solve the same system without forming it.'
        )
    changes = start.changes(as_tuple(shock))
    check_finite(changes)
    parts = (_written(world, world.own(changes)) for world in start.worlds)
    matrices, vectors, labels = zip(*parts, strict=True)

    from scipy.linalg import block_diag

    names = ["variable", "region", "sector"]
    index = pd.MultiIndex.from_tuples([row for rows in labels for row in rows], names=names)
    matrix = pd.DataFrame(block_diag(*matrices), index, index)
    return LinearSystem(matrix, pd.Series(np.concatenate(vectors), index, name="B"))


def _written(world: World, changes: Changes) -> tuple[Array, Array, list[tuple[str, str, str]]]:
    """The conditions with prices and spending as unknowns, as they are printed in papers."""
    equilibrium = at_rest(world, changes)
    rest, model = equilibrium.rest(), Linearised(equilibrium)
    given, levels = model.given, equilibrium.implied(rest).spending
    unknowns: list[Node] = []

    def unknown(shape: tuple[int, ...]) -> Any:
        node, change = model.tape.input(np.zeros(shape))
        unknowns.append(node)
        return change

    prices = [unknown(level.shape) for level in levels]
    log_growth = unknown(rest.log_growth.shape) + given.labor
    spending = [unknown(level.shape) for level in levels]
    indices = equilibrium.indices(prices)
    log_size = None if rest.log_size is None else unknown(rest.log_size.shape)
    point = rest._replace(log_growth=log_growth, log_bundle=indices[0], log_size=log_size)
    firms, budget = equilibrium.firms(point, given), equilibrium.budget(point, given)
    offers = [
        m.offers(firms.appeal, h) for m, h in zip(equilibrium.markets, given.homes, strict=True)
    ]
    pulls = [
        level * np.exp(spent + world.theta * price)
        for level, spent, price in zip(levels, spending, prices, strict=True)
    ]
    trade = equilibrium.trade(firms.appeal, offers, pulls)
    answer = equilibrium.answer(point, firms, indices[0], trade)
    income = equilibrium.income(budget, answer.revenue)
    demand = equilibrium.demand(prices, indices, answer.purchases, income)
    rows = [p + np.log(a + b) / world.theta for p, (a, b) in zip(prices, offers, strict=True)]
    rows.append(model.wage_rows(log_growth, budget, trade, indices[1].sum(axis=1)))
    rows += [
        e - d * ratio(1.0, level) for e, d, level in zip(spending, demand, levels, strict=True)
    ]
    rows += [] if log_size is None else [log_size - answer.log_size]

    ends = np.cumsum([np.prod(node.shape) for node in unknowns])

    def left_side(moved: dict[Node, Array], count: int) -> Array:
        changed = model.tape.forward(moved)
        return np.vstack([changed.or_zero(row, count).reshape(-1, count) for row in rows])

    def columns(first: int) -> Array:
        x = np.eye(ends[-1], min(_COLUMNS_AT_ONCE, ends[-1] - first), -first)
        parts = zip(unknowns, np.split(x, ends[:-1]), strict=True)
        return left_side({node: part.reshape(*node.shape, -1) for node, part in parts}, x.shape[1])

    matrix = np.hstack([columns(first) for first in range(0, ends[-1], _COLUMNS_AT_ONCE)])
    vector = -left_side(model.sources(changes), 1)[:, 0]

    def by_buyer(variable: str) -> list[tuple[str, str, str]]:
        users = [[f" for {s}" for s in world.sectors], [" for households"]]
        return [
            (variable + user, region, sector)
            for market in (users if len(levels) > 1 else [[""]])
            for region, user, sector in itertools.product(world.regions, market, world.sectors)
        ]

    labels = by_buyer("price")
    labels += [("wage", region, world.sectors[0] * world.alone) for region in world.regions]
    if world.inputs_traded:
        sizes = itertools.product(
            ["value added"] * (log_size is not None), world.regions, world.sectors
        )
        return matrix, vector, [*labels, *by_buyer("spending"), *sizes]
    # Here spending is only a share of income, so it is substituted out.
    kept = len(labels)
    through = np.linalg.solve(matrix[kept:, kept:].T, matrix[:kept, kept:].T).T
    reduced = matrix[:kept, :kept] - through @ matrix[kept:, :kept]
    return reduced, vector[:kept] - through @ vector[kept:], labels
