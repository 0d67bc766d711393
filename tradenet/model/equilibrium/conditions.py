"""The equilibrium conditions in exact changes: the one statement of the model.

They are written so that they run on traced arrays too, which is where every derivative comes from.
"""

from functools import reduce
from operator import add
from typing import Any, NamedTuple

import numpy as np

from tradenet.base.arrays import Array, is_void, ratio
from tradenet.base.errors import ConvergenceError, listing
from tradenet.model.equilibrium.closure import close
from tradenet.model.equilibrium.markets import Basket, Market, Trade
from tradenet.model.equilibrium.tracing import squeezed, value_of
from tradenet.model.equilibrium.world import World
from tradenet.model.shocks.changes import Changes

# While the solver searches, income is kept above this share of earnings. An answer that rests
# on the floor fails the final check.
_INCOME_FLOOR = 1e-9
# An industry that loses all its buyers keeps this share of its size, so that it still has a cost.
_REMNANT = 1e-12
_TINY = 1e-200


class Point(NamedTuple):
    """A guess. What a world does not need is None.

    Attributes:
        log_growth: ln(ŵ·L̂), by region.
        log_bundle: ln m̂, the price of each industry's inputs.
        purchases: what each industry spends on inputs.
        log_size: ln V̂, by industry, where it moves costs.
        revenue: from taxes on trade, by region.
    """

    log_growth: Array
    log_bundle: Any
    purchases: Any
    log_size: Any
    revenue: Any


class Given(NamedTuple):
    """The parameters that a shock can move, apart from those in matrices."""

    technology: Array
    labor: Array
    labor_share: Array
    transfer: Any
    homes: tuple[Array, ...]


class Firms(NamedTuple):
    """By industry: ln ĉ; the log gain in productivity from scale; b'; and T̂·ĉ^−θ with that gain."""

    log_cost: Array
    log_gain: Any
    labor_share: Array
    appeal: Array


class Budget(NamedTuple):
    """By region: all value added, that over its level before, and the trade deficit."""

    earned: Array
    growth: Array
    deficit: Array


class Implied(NamedTuple):
    """What firms and households do at a guess. Lists have an entry for each market."""

    point: Point
    firms: Firms
    budget: Budget
    income: Array
    log_prices: list[Array]
    log_index: Array  # ln P̂
    spending: list[Array]
    pulls: list[Array]
    trade: Trade
    imbalance: Array  # ln of a region's foreign receipts over its foreign payments


class Equilibrium:
    """A world after some changes, with all that does not depend on prices computed once."""

    def __init__(self, world: World, changes: Changes) -> None:
        self.world, self.changes = world, changes
        self.exponent = np.tile(-world.theta, (len(world.regions), 1))
        self._to_price = 1 / self.exponent[:, None]
        self.markets = [Market(world, changes, use) for use in range(len(world.shares))]
        linked = sum(market.access.sum(axis=0).sum(axis=2) for market in self.markets) > 0
        self.closure = close(world, np.asarray(linked), changes)
        for market in self.markets:
            market.open(self.closure.one_way)
        pooled, substitution = len(self.markets) == 1, world.substitution
        self.final = Basket(changes.final_share[:, None], substitution.final, False)
        self.inputs = None
        if not is_void(changes.input_share):
            recipes = (
                changes.input_share * ratio(1.0, changes.input_share.sum(axis=1))[:, None]
            ).mT
            self.inputs = Basket(recipes, substitution.inputs, pooled)
        self._fill_empty_markets()
        self._sides = balance_sides(_TINY, _TINY, self.closure.deficit)
        self.taxed = any(rate is not None for rate in self.markets[0].taxes)
        homes = tuple(market.home for market in self.markets)
        self.given = Given(
            changes.technology,
            changes.labor[:, 0],
            changes.value_added_share,
            changes.transfer,
            homes,
        )

    def _fill_empty_markets(self) -> None:
        """Refuse a needed good that nobody can supply; price an unneeded one at home cost."""
        world, closure = self.world, self.closure
        empty = [market.home == 0 for market in self.markets]
        for market, lacking in zip(self.markets, empty, strict=True):
            if lacking.any():
                lacking &= market.access.sum(axis=1).transpose(1, 2, 0) == 0
                market.home[lacking] = 1.0
        if not any(lacking.any() for lacking in empty):
            return
        needed = self.final.do_without(empty[-1])
        if self.inputs is not None:
            needed |= self.inputs.do_without(empty[0])
        needed &= ((closure.active | (closure.deficit > 0)) & ~closure.thrifty)[:, None]
        if needed.any():
            markets = (f"{world.regions[r]} ({world.sectors[s]})" for r, s in np.argwhere(needed))
            who = "these markets" if len(empty) == 1 else "some users in these markets"
            raise ConvergenceError(
                f"There is no equilibrium: {who} need a good that they do not buy at home "
                f"and can no longer import: {listing(markets)}. Leave those sectors open, use a "
                "large finite cost, or merge sectors with .aggregate(sectors=...)."
            )

    def rest(self) -> Point:
        """The point at which nothing has changed."""
        world, zero = self.world, np.zeros(self.exponent.shape)
        return Point(
            np.zeros(len(zero)),
            None if self.inputs is None else zero,
            world.purchases if self.inputs is not None and world.inputs_traded else None,
            None if world.fixed_factor is None and world.scale is None else zero,
            world.revenue if self.taxed else None,
        )

    def firms(self, point: Point, given: Given) -> Firms:
        """v̂ = ŵ·(V̂/ŵ)^f, and ĉ = CES(v̂, m̂; b). Productivity gains (V̂/ŵ)^ψ."""
        world, share = self.world, given.labor_share
        wage = factor = (point.log_growth - given.labor)[:, None]
        if world.fixed_factor is not None:
            factor = wage + world.fixed_factor * (point.log_size - wage)
        if point.log_bundle is None:
            cost = share * factor
        elif not (power := 1 - world.substitution.labor):
            cost = point.log_bundle + share * (factor - point.log_bundle)
        else:
            gap = power * (factor - point.log_bundle)
            mean = np.log1p(share * np.expm1(gap))
            cost, share = point.log_bundle + mean / power, share * np.exp(gap - mean)
        gain = None if world.scale is None else world.scale * (point.log_size - wage)
        price = cost if gain is None else cost - gain
        return Firms(cost, gain, share, np.exp(given.technology + self.exponent * price))

    def budget(self, point: Point, given: Given) -> Budget:
        """Value added is wages and rents, and the deficit follows its rule."""
        world, growth = self.world, np.exp(point.log_growth)
        earned = growth * world.wages
        if world.fixed_factor is not None:
            rents = world.fixed_factor * world.value_added * np.exp(point.log_size)
            earned = earned + rents.sum(axis=1)
            growth = earned / world.earnings
        deficit = self.closure.deficits(growth)
        return Budget(
            earned, growth, deficit if given.transfer is None else deficit + given.transfer
        )

    def income(self, budget: Budget, revenue: Array | None) -> Array:
        """I' = value added + revenue + D'."""
        income = budget.earned + budget.deficit
        income = income if revenue is None else income + revenue
        return income * ~self.closure.thrifty if self.closure.any_thrifty else income

    def prices(
        self, appeal: Array, given: Given
    ) -> tuple[list[tuple[Array, Array]], list[Array], list[Array]]:
        """In each market: the foreign and the home part of p̂^−θ, their sum, and ln p̂."""
        offers = [m.offers(appeal, h) for m, h in zip(self.markets, given.homes, strict=True)]
        supplies = [foreign + domestic for foreign, domestic in offers]
        return offers, supplies, [np.log(supply) * self._to_price for supply in supplies]

    def indices(self, log_prices: list[Array]) -> tuple[Any, Array]:
        """ln m̂ by industry, and ln P̂ as `[region, 1]`."""
        bundle = None if self.inputs is None else self.inputs.log_index(log_prices[0])
        return bundle, self.final.log_index(log_prices[-1])

    def demand(
        self, log_prices: list[Array], indices: tuple[Any, Array], purchases: Any, income: Array
    ) -> list[Array]:
        """E', in each market."""
        final = self.final.demand(log_prices[-1], indices[1], income[:, None])
        if self.inputs is None or purchases is None:
            return [final]
        inputs = self.inputs.demand(log_prices[0], indices[0], purchases)
        return [inputs + final] if len(self.markets) == 1 else [inputs, final]

    def trade(self, appeal: Array, offers: list[tuple[Array, Array]], pulls: list[Array]) -> Trade:
        """The totals over all markets."""
        parts = [
            m.trade(appeal, *o, p) for m, o, p in zip(self.markets, offers, pulls, strict=True)
        ]
        return (
            parts[0]
            if len(parts) == 1
            else Trade(*(reduce(add, x) for x in zip(*parts, strict=True)))
        )

    def answer(self, point: Point, firms: Firms, log_bundle: Any, trade: Trade) -> Point:
        """What sales imply for a guess's unknowns, at its wages."""
        world, purchases, log_size = self.world, None, None
        if point.purchases is not None:
            purchases = trade.sales * (1 - firms.labor_share)
        if point.log_size is not None:
            # Workers spread out as wage bills do. That is V'/V once the labour market clears.
            value_added = firms.labor_share * trade.sales
            demanded = (world.mobile * value_added).sum(axis=1) / world.wages
            size = value_added / (world.value_added + ~world.active) / demanded[:, None]
            log_size = np.log((size + _REMNANT) / (1 + _REMNANT)) * world.active
            log_size = log_size + point.log_growth[:, None]
        revenue = None if point.revenue is None else trade.revenue
        return Point(point.log_growth, log_bundle, purchases, log_size, revenue)

    def imbalance(self, trade: Trade, deficit: Array) -> Array:
        """ln of foreign receipts over foreign payments; 0 for a region with neither."""
        lent, owed = (
            self._sides if deficit is self.closure.deficit else balance_sides(_TINY, _TINY, deficit)
        )
        return np.log((trade.exports + lent) / (trade.imports + owed)) * self.closure.active

    def implied(self, point: Point, given: Given | None = None) -> Implied:
        """Prices, demand and trade at a guess: one step's work."""
        given = given or self.given
        firms, budget = self.firms(point, given), self.budget(point, given)
        offers, supplies, log_prices = self.prices(firms.appeal, given)
        indices = self.indices(log_prices)
        income = spent = self.income(budget, point.revenue)
        if value_of(income).min() < 0:
            broke = value_of(income) < 0
            spent = income * ~broke + _INCOME_FLOOR * budget.earned * broke
        spending = self.demand(log_prices, indices, point.purchases, spent)
        pulls = [spend / supply for spend, supply in zip(spending, supplies, strict=True)]
        trade = self.trade(firms.appeal, offers, pulls)
        return Implied(
            self.answer(point, firms, indices[0], trade),
            firms,
            budget,
            income,
            log_prices,
            squeezed(indices[1]),
            spending,
            pulls,
            trade,
            self.imbalance(trade, budget.deficit),
        )


def balance_sides(exports: Any, imports: Any, deficit: Array) -> tuple[Array, Array]:
    """A region's foreign receipts and payments, each positive whatever the deficit's sign."""
    lent = deficit * (value_of(deficit) > 0)
    return exports + lent, imports + (lent - deficit)
