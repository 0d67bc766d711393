"""The equilibrium conditions, differentiated at a point.

Prices and spending settle at given wages, and wages then balance trade. No matrix over all
industries is formed, and the last axis of every array runs over directions.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from tradenet.accounts.uses import of_use
from tradenet.base.arrays import Array, ratio, void
from tradenet.base.errors import ConvergenceError, DataError
from tradenet.base.krylov import gmres
from tradenet.model.equilibrium.conditions import Budget, Equilibrium, Given, Point, balance_sides
from tradenet.model.equilibrium.markets import Basket, Market, Routes, Trade
from tradenet.model.equilibrium.tracing import Changed, Node, Tape, product, value_of
from tradenet.model.equilibrium.world import World
from tradenet.model.shocks.changes import Changes

Seeds = Sequence[tuple[Any, Array]]
_DIRECT_SIZE = 300
_WIDEST_BLOCK = 500
# Directions are taken a few at a time, so that no array has more numbers than this.
_CELLS_AT_ONCE = 1_500_000


class Linearised:
    """An equilibrium's parameters as the inputs of a tape."""

    def __init__(self, equilibrium: Equilibrium) -> None:
        self.equilibrium, self.tape = equilibrium, Tape()
        # The regions, and the unknowns of each.
        self.size, self.width = equilibrium.exponent.shape
        *levels, transfer, homes = equilibrium.given
        levels.append(np.zeros(len(levels[1])) if transfer is None else transfer)
        nodes, traced = zip(*map(self.tape.input, [*levels, *homes]), strict=True)
        self.parameters = nodes
        self.technology, self.labor, self.labor_share, self.transfer, *self.homes = nodes
        self.given = Given(traced[0], traced[1], traced[2], traced[3], traced[4:])

    def wage_rows(self, log_growth: Any, budget: Budget, trade: Trade, log_index: Any) -> Any:
        """Trade balances. Walras's law makes one in each part redundant: it takes the numeraire."""
        closure = self.equilibrium.closure
        receipts, _ = balance_sides(*map(value_of, (trade.exports, trade.imports, budget.deficit)))
        self.balanced = closure.active.copy()
        for part in np.unique(closure.part[closure.active]):
            inside = (closure.part == part) & closure.active
            self.balanced[np.argmax(np.where(inside, receipts, -1))] = False
        return (
            self.balanced * self.equilibrium.imbalance(trade, budget.deficit)
            + (closure.active & ~self.balanced) * closure.drift(budget.growth, log_index)
            + ~closure.active * log_growth
        )

    def route_changes(self, market: Market, changes: Changes) -> list[Array]:
        """The log changes in the weights `paid`, `border` and `earned` of a market's routes."""
        world = self.equilibrium.world
        taxes = [
            0.0
            if new is None
            else of_use(np.log1p(new) - np.log1p(0 if old is None else old), market.use)
            for old, new in world.taxes(changes)
        ]
        costs = 0.0 if changes.costs is None else of_use(changes.costs, market.use)
        paid = -world.theta[:, None, None, None] * (costs + taxes[0] + taxes[1])
        return [paid, paid - taxes[0], paid - taxes[0] - taxes[1]]

    def sources(self, changes: Changes) -> dict[Node, Array]:
        """One direction: the direct effects of some changes on the tape's nodes."""
        equilibrium, start = self.equilibrium, self.equilibrium.changes
        found = {self.technology: changes.technology, self.labor: changes.labor[:, 0]}
        found[self.labor_share] = changes.value_added_share - start.value_added_share
        if changes.transfer is not None:
            found[self.transfer] = changes.transfer
        moved: dict[Any, Any] = {}
        for market, home in zip(equilibrium.markets, self.homes, strict=True):
            logs = self.route_changes(market, changes)
            if any(np.any(each) for each in logs):
                whole = np.broadcast_to(logs[0], market.access.shape)
                found[home] = market.home * market.at_home(whole)
                matrices = dict(
                    zip((market.earned, market.border, market.paid), logs[::-1], strict=True)
                )
                moved |= {routes: Routes(routes.weights * log) for routes, log in matrices.items()}
        gain = (changes.final_share - start.final_share)[:, None]
        moved[equilibrium.final] = Basket(gain, 1, False)
        if (inputs := equilibrium.inputs) is not None:
            gain = (changes.input_share - start.input_share).mT
            gain = gain - inputs.weights * gain.sum(axis=2, keepdims=True)
            moved[inputs] = Basket(
                ratio(gain, start.input_share.sum(axis=1)[..., None]), 1, inputs.pooled
            )
        for node in self.tape.nodes:
            if node.matrix in moved:
                found[node] = product(
                    moved[node.matrix], value_of(node.argument), transposed=node.transposed
                )
        return {node: change[..., None] for node, change in found.items()}

    def batches(self, count: int) -> Iterator[slice]:
        """Some directions, a few at a time."""
        cells = max(market.home.size for market in self.equilibrium.markets)
        step = max(_CELLS_AT_ONCE // max(cells, self.size * self.width), 1)
        return (slice(first, min(first + step, count)) for first in range(0, count, step))

    def route_slopes(self, slopes: Changed, goods: Array, count: int) -> Array:
        """`[exporter, importer, outcome]`: the slopes to the log cost of some goods' routes."""
        total = np.zeros((self.size, self.size, count))
        pressure = -self.equilibrium.world.theta * goods
        for node in self.tape.nodes:
            if isinstance(node.matrix, Routes) and node in slopes:
                weights, known = node.matrix.weights, value_of(node.argument) * pressure
                if node.transposed:
                    total += np.einsum("siju,jus->ijs", weights, known, order="C") @ slopes[node]
                else:
                    flows = np.einsum("siju,is->jius", weights, known, order="C")
                    buyers = slopes[node].reshape(self.size, -1, count)
                    total += (flows.reshape(self.size, self.size, -1) @ buyers).transpose(1, 0, 2)
        return total


class Tangent(Linearised):
    """The linearised model at a point whose prices and spending are settled.

    `implied` holds traced arrays. Those that settle are stacked as `[region × unknown, direction]`,
    each as a log change or as a share of earnings.
    """

    def __init__(self, equilibrium: Equilibrium, point: Point) -> None:
        super().__init__(equilibrium)
        self.growth, self.log_growth = self.tape.input(point.log_growth)
        earnings = equilibrium.world.earnings
        units: tuple[Any, ...] = (1.0, point.purchases, 1.0, earnings + (earnings == 0))
        self.unknowns: list[Node] = []
        guess = []
        for value, unit in zip(point[1:], units, strict=True):
            if value is not None:
                node, change = self.tape.input(np.zeros(value.shape))
                self.unknowns.append(node)
                value = value + unit * change
            guess.append(value)
        self.implied = found = equilibrium.implied(Point(self.log_growth, *guess), self.given)
        answers = zip(found.point[1:], units, strict=True)
        self.answers = [value * ratio(1.0, unit) for value, unit in answers if value is not None]
        self.rows = self.wage_rows(self.log_growth, found.budget, found.trade, found.log_index)
        self._ends = np.cumsum([0, *(int(np.prod(node.shape[1:])) for node in self.unknowns)])
        self.width = int(self._ends[-1])

    def _split(self, stacked: Array) -> dict[Node, Array]:
        count = stacked.shape[-1]
        parts = np.split(stacked.reshape(self.size, self.width, count), self._ends[1:], axis=1)
        return {k: v.reshape(*k.shape, count) for k, v in zip(self.unknowns, parts, strict=False)}

    def _stacked(self, parts: Sequence[Array | None], count: int) -> Array:
        stacked = np.zeros((self.size, self.width, count))
        for part, first, last in zip(parts, self._ends, self._ends[1:], strict=False):
            if part is not None:
                stacked[:, first:last] = part.reshape(self.size, -1, count)
        return stacked.reshape(-1, count)

    def _answer(self, changed: Changed, count: int) -> Array:
        return self._stacked([changed.of(answer) for answer in self.answers], count)

    def feedback(self, stacked: Array, *, at_home: bool = False) -> Array:
        """The next round's changes in what settles, at given wages."""
        changed = self.tape.forward(self._split(stacked), at_home=at_home)
        return self._answer(changed, stacked.shape[-1])

    def _seeds(self, stacked: Array) -> Seeds:
        return list(zip(self.answers, self._split(stacked).values(), strict=True))

    def _feedback_transposed(self, stacked: Array) -> Array:
        slopes = self.tape.backward(self._seeds(stacked), self.unknowns)
        return self._stacked([slopes.get(node) for node in self.unknowns], stacked.shape[-1])

    @cached_property
    def _inverse_at_home(self) -> Array:
        """Undoes the feedback inside each region, so that a round is a crossing of a border."""
        each = np.tile(np.eye(self.width), (self.size, 1))
        rounds = [self.feedback(each[:, some], at_home=True) for some in self.batches(self.width)]
        local = np.hstack(rounds).reshape(self.size, self.width, self.width)
        # Any part of it will do, and a little less than all is never singular.
        return np.linalg.inv(np.eye(self.width) - 0.999 * local)

    @cached_property
    def _matrix(self) -> Array:
        identity = np.eye(self.size * self.width)
        return identity - self.feedback(identity)

    def _settle(self, direct: Array, *, transposed: bool = False) -> Array:
        """Solve x = direct + feedback(x): by factorisation when small, else by iteration."""
        if not direct.any():
            return direct
        if len(direct) <= _DIRECT_SIZE:
            return _solve(self._matrix.T if transposed else self._matrix, direct)
        feedback: Callable[[Array], Array] = (
            self._feedback_transposed if transposed else self.feedback
        )

        def precondition(stacked: Array) -> Array:
            if self.width > _WIDEST_BLOCK:
                return stacked
            inverse = self._inverse_at_home.mT if transposed else self._inverse_at_home
            return (inverse @ stacked.reshape(self.size, self.width, -1)).reshape(stacked.shape)

        if (settled := gmres(lambda x: x - feedback(x), precondition, direct)) is None:
            raise _singular()
        return settled

    def _at_wages(self, given: Mapping[Node, Array], count: int) -> tuple[Array, Changed]:
        settled = self._settle(self._answer(self.tape.forward(given), count))
        return settled, self.tape.forward({**given, **self._split(settled)})

    @cached_property
    def _to_wages(self) -> tuple[Array, Array]:
        """The response of what settles, and of the wage rows, to each region's earnings."""
        settled, rows = [], []
        for some in self.batches(self.size):
            count = some.stop - some.start
            stacked, changed = self._at_wages({self.growth: np.eye(self.size)[:, some]}, count)
            settled.append(stacked)
            rows.append(changed.or_zero(self.rows, count))
        return np.hstack(settled), np.hstack(rows)

    @property
    def wage_jacobian(self) -> Array:
        """How the wage rows move with wages."""
        return self._to_wages[1]

    def solve(self, sources: Mapping[Node, Array], count: int = 1) -> tuple[Changed, float]:
        """Every change that some direct effects lead to, and the largest residual."""
        settled, changed = self._at_wages(sources, count)
        growth = -_solve(self.wage_jacobian, changed.or_zero(self.rows, count))
        settled = settled + self._to_wages[0] @ growth
        changed = self.tape.forward({**sources, **self._split(settled), self.growth: growth})
        return changed, float(np.abs(self._answer(changed, count) - settled).max(initial=0))

    def sensitivity(self, seeds: Seeds) -> Changed:
        """Run the system backwards: how outcomes Σ weights·array respond to every shock at once."""
        count, unknowns = seeds[0][1].shape[-1], {*self.unknowns, self.growth}

        def slopes_of(seeds: Seeds) -> tuple[Array, Array]:
            slopes = self.tape.backward(seeds, unknowns)
            stacked = self._stacked([slopes.get(node) for node in self.unknowns], count)
            return stacked, slopes.get(self.growth, np.zeros((self.size, count)))

        stacked, by_growth = slopes_of(seeds)
        balance = -_solve(self.wage_jacobian.T, by_growth + self._to_wages[0].T @ stacked)
        seeds = [*seeds, (self.rows, balance)]
        settled = self._settle(slopes_of(seeds)[0], transposed=True)
        return self.tape.backward([*seeds, *self._seeds(settled)], self.parameters)

    def newton_parts(self) -> tuple[Array, Array, Array]:
        """How what settles follows wages, how it moves the wage rows, and the local inverse."""
        pressure = []
        for some in self.batches(self.size):
            slopes = self.tape.backward([(self.rows, np.eye(self.size)[:, some])], self.unknowns)
            direct = self._stacked(
                [slopes.get(node) for node in self.unknowns], some.stop - some.start
            )
            pressure.append(self._settle(direct, transposed=True))
        return self._to_wages[0], np.hstack(pressure), self._inverse_at_home


def check_finite(changes: Changes) -> None:
    """Refuse an embargo where only small changes make sense."""
    if changes.costs is not None and np.isinf(changes.costs).any():
        raise DataError("An embargo has no first-order approximation. Use the exact results.")


def at_rest(world: World, changes: Changes | None = None) -> Equilibrium:
    """A world that is in equilibrium, ready for any taxes that some changes bring in."""
    check_finite(changes or world.start)
    tariff, tax = (
        void(new.shape) if old is None and new is not None else None
        for old, new in world.taxes(changes or world.start)
    )
    return Equilibrium(world, replace(world.start, tariff=tariff, export_tax=tax))


def tangent_at_rest(world: World, changes: Changes | None = None) -> Tangent:
    """The linearised model at a world that is in equilibrium."""
    equilibrium = at_rest(world, changes)
    tangent = Tangent(equilibrium, equilibrium.rest())
    check_stable(tangent)
    return tangent


def check_stable(tangent: Tangent) -> None:
    """Refuse a point that scale economies make unstable: around it, effects have the wrong sign."""
    world, size = tangent.equilibrium.world, tangent.size * tangent.width
    if world.scale is None:
        return
    if size <= _DIRECT_SIZE:
        values, vectors = np.linalg.eig(tangent.feedback(np.eye(size)))
    else:
        from scipy.sparse.linalg import LinearOperator, eigs

        operator = LinearOperator(
            (size, size), lambda x: tangent.feedback(x.reshape(-1, 1)), dtype=float
        )
        start = np.random.default_rng(0).uniform(size=size)
        values, vectors = eigs(operator, 1, which="LR", v0=start, tol=1e-3)
    if (worst := values.real.max()) >= 1:
        # Sizes come last among the unknowns, but for revenue.
        motion = np.abs(vectors[:, values.real.argmax()]).reshape(tangent.size, -1)
        goods = len(world.sectors)
        sizes = motion[:, : tangent.width - tangent.equilibrium.taxed][:, -goods:]
        region, sector = np.unravel_index((sizes * (world.scale > 0)).argmax(), sizes.shape)
        raise ConvergenceError(
            f"Scale economies make this equilibrium unstable: growth in {world.regions[region]} "
            f"({world.sectors[sector]}) feeds on itself, by a factor of {worst:.3g} a round, so "
            "there are other equilibria and none is singled out. Lower scale= or theta=, or add "
            "a fixed factor."
        )


def _solve(matrix: Array, right: Array) -> Array:
    try:
        return np.linalg.solve(matrix, right)
    except np.linalg.LinAlgError:
        raise _singular() from None


def _singular() -> ConvergenceError:
    return ConvergenceError(
        "The linear system is singular: some industry has no value added and buys only from "
        "industries like itself. Merge it into another with .aggregate(sectors=...)."
    )
