"""Who sells to whom, and what buyers spend on each good.

Arrays by buyer are `[region, user, good]`. Under pooled sourcing there is one market, with one
user. By use there are two: one whose users are the industries, and one for households.
"""

from typing import NamedTuple

import numpy as np

from tradenet.accounts.uses import of_use
from tradenet.base.arrays import Array, shares
from tradenet.model.equilibrium.tracing import dot, product, squeezed
from tradenet.model.equilibrium.world import World
from tradenet.model.shocks.changes import Changes

_NONE = np.zeros(())


class Routes:
    """A weight on each cross-border route, `[good, exporter, importer, user]`."""

    crosses_borders = True

    def __init__(self, weights: Array) -> None:
        self.weights, self._flat = weights, weights.reshape(*weights.shape[:2], -1)
        self._buyers = (*weights.shape[2:], len(weights))

    def times(self, sellers: Array) -> Array:
        """For each buyer, the weighted sum over its foreign suppliers."""
        if sellers.ndim == 2:
            return (sellers.T.copy()[:, None] @ self._flat)[:, 0].T.copy().reshape(self._buyers)
        sums = self._flat.mT @ np.ascontiguousarray(sellers).transpose(1, 0, 2)
        return sums.transpose(1, 0, 2).reshape(*self._buyers, -1)

    def transposed_times(self, buyers: Array) -> Array:
        """For each seller, the weighted sum over its foreign buyers."""
        goods = len(self._flat)
        if buyers.ndim == 3:
            return (self._flat @ buyers.reshape(-1, goods).T.copy()[:, :, None])[:, :, 0].T.copy()
        flat = np.ascontiguousarray(buyers).reshape(-1, goods, buyers.shape[-1])
        return (self._flat @ flat.transpose(1, 0, 2)).transpose(1, 0, 2)


class Trade(NamedTuple):
    """Totals of a market: producers' sales by industry, and the rest by region, at the border."""

    sales: Array
    exports: Array
    imports: Array
    revenue: Array


class Market:
    """One kind of buyer's access to each supplier: π·κ̂^−θ. T̂ travels with costs instead.

    `paid` weighs the routes by what buyers pay, `border` without tariffs, and `earned` without
    export taxes too. Home sales are kept apart, as they would drown a small trader's.
    """

    def __init__(self, world: World, changes: Changes, use: int) -> None:
        self.use, theta = use, world.theta[:, None, None, None]
        access = world.shares[use].copy()
        if changes.costs is not None:
            costs = of_use(changes.costs, use)
            # Costs that are the same in every sector need only one power if θ is too.
            access *= np.exp(
                -(theta[:1] if len(costs) == 1 and not np.ptp(theta) else theta) * costs
            )
        self.taxes: list[Array | None] = []
        for old, new in world.taxes(changes):
            if new is not None:
                base = (1 + (0.0 if old is None else of_use(old, use))) / (1 + of_use(new, use))
                if (moved := base != 1).any():
                    access *= np.power(base, theta, out=base, where=moved)
            rate = old if new is None else new
            self.taxes.append(None if rate is None else of_use(rate, use))
        self.access, self._own = access, np.arange(access.shape[1])
        self.home = self.at_home(access)
        access[:, self._own, self._own] = 0

    def at_home(self, by_route: Array) -> Array:
        """The home sales' cells of an array shaped like `access`, by buyer."""
        return np.ascontiguousarray(by_route[:, self._own, self._own].transpose(1, 2, 0))

    def open(self, closed: Array | None) -> None:
        """Make the matrices, once it is known which `[exporter, importer]` routes close."""
        if closed is not None:
            self.access[:, closed] = 0
        routes, self._kept = [Routes(self.access)], []
        for rate in self.taxes:
            routes.append(routes[-1] if rate is None else Routes(routes[-1].weights / (1 + rate)))
            # Regions that were merged keep their taxes on one another.
            if rate is not None and (own := self.at_home(rate)).any():
                self._kept.append(np.broadcast_to(1 / (1 + own), self.home.shape))
        self.paid, self.border, self.earned = routes

    def offers(self, appeal: Array, home: Array) -> tuple[Array, Array]:
        """The foreign and the home part of p̂^−θ, from each industry's T̂·ĉ^−θ."""
        return product(self.paid, appeal), appeal[:, None] * home

    def trade(self, appeal: Array, foreign: Array, domestic: Array, pull: Array) -> Trade:
        """The totals when each buyer's spending is `pull` times its p̂^−θ."""
        home_sales, imports = domestic * pull, dot(foreign, pull)
        abroad = appeal * product(self.border, pull, transposed=True)
        exports, revenue = abroad.sum(axis=1), _NONE
        if self.border is not self.paid:
            paid, imports = imports, dot(product(self.border, appeal), pull)
            revenue = paid - imports
        if self.earned is not self.border:
            abroad = appeal * product(self.earned, pull, transposed=True)
            revenue = revenue + exports - abroad.sum(axis=1)
        for kept in self._kept:
            revenue = revenue + dot(home_sales, 1 - kept)
            home_sales = home_sales * kept
        return Trade(abroad + squeezed(home_sales), exports, imports, revenue)

    def shares(self, appeal: Array) -> tuple[Array, Array]:
        """π', shaped like `access`, and the p̂^−θ that it was divided by."""
        share = self.access * appeal.T[:, :, None, None]
        share[:, self._own, self._own] = (appeal[:, None] * self.home).transpose(2, 0, 1)
        supply = share.sum(axis=1, keepdims=True)
        share /= supply
        return share, supply[:, 0].transpose(1, 2, 0)


class Basket:
    """CES demand for goods by a region's industries, or by its households.

    `weights[region, buyer, good]` are the shares before. `pooled` buyers share one market.
    """

    crosses_borders = False

    def __init__(self, weights: Array, elasticity: float, pooled: bool) -> None:
        self.weights, self.power, self.pooled = weights, 1 - elasticity, pooled
        self._lost: Array | float = 0.0

    def times(self, prices: Array) -> Array:
        """For each buyer, the weighted sum over goods."""
        if prices.ndim == 3:
            return (
                (self.weights @ prices.mT)[..., 0]
                if self.pooled
                else np.vecdot(self.weights, prices)
            )
        if self.pooled:
            return self.weights @ prices[:, 0]
        return (self.weights[:, :, None] @ prices)[:, :, 0]

    def transposed_times(self, budgets: Array) -> Array:
        """Budgets shared out over goods by the weights."""
        if budgets.ndim == 2:
            return (
                budgets[:, None] @ self.weights
                if self.pooled
                else budgets[..., None] * self.weights
            )
        if self.pooled:
            return (self.weights.mT @ budgets)[:, None]
        return budgets[:, :, None] * self.weights[..., None]

    def do_without(self, unsupplied: Array) -> Array:
        """Drop the goods that nobody supplies, where others can replace them; give the rest."""
        needed = unsupplied & (self.weights != 0)
        if self.power < 0:
            dropped = needed & (self.weights * ~needed).any(axis=2, keepdims=True)
            self._lost = (self.weights * dropped).sum(axis=2)
            self.weights, needed = self.weights * ~dropped, needed & ~dropped
        return needed.any(axis=1)

    def log_index(self, log_price: Array) -> Array:
        """ln (Σ share·p̂^(1−ε))^(1/(1−ε)), which is Σ share·ln p̂ at ε = 1."""
        if not self.power:
            return product(self, log_price)
        return np.log1p(product(self, np.expm1(self.power * log_price)) - self._lost) / self.power

    def demand(self, log_price: Array, log_index: Array, budget: Array) -> Array:
        """Spending on each good: budget·share·(p̂/index)^(1−ε)."""
        if not self.power:
            return product(self, budget, transposed=True)
        spread = product(self, budget * np.exp(-self.power * log_index), transposed=True)
        return spread * np.exp(self.power * log_price)

    def shares(self, log_price: Array) -> Array:
        """The weights after a change in prices."""
        return shares(self.weights * np.exp(self.power * log_price), axis=2)
