"""First-order responses to every shock of a kind at once: of welfare, and of the flows."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from tradenet.accounts.economy import exports_of
from tradenet.base.arrays import Array, off_diagonal, ratio
from tradenet.model.baseline import Baseline
from tradenet.model.equilibrium.derivative import Linearised, Tangent, at_rest, tangent_at_rest
from tradenet.model.equilibrium.pass_through import PriceTangent
from tradenet.model.equilibrium.state import state_at
from tradenet.model.equilibrium.tracing import Changed, value_of
from tradenet.model.equilibrium.world import World
from tradenet.model.shocks.changes import Changes

_Tape = TypeVar("_Tape", bound=Linearised)


@dataclass(frozen=True, eq=False)
class Experiment:
    """A kind of shock to the `chosen` sectors of an economy that is in equilibrium.

    Its slopes are `[region, sector, outcome]`, or for geography `[exporter, importer, outcome]`.
    """

    start: Baseline
    shock: str
    chosen: Array

    @property
    def _worlds(self) -> list[World]:
        return [world for world in self.start.worlds if self.chosen[world.span].any()]

    def _backwards(
        self,
        count: int,
        linearised: Callable[[World], _Tape],
        slopes_of: Callable[[_Tape, slice], Changed],
    ) -> Array:
        blocks: list[Array] = []
        for world in self._worlds:
            tangent, inside, parts = linearised(world), self.chosen[world.span], []
            for some in tangent.batches(count):
                slopes = slopes_of(tangent, some)
                if self.shock == "technology":
                    parts.append((slopes[tangent.technology] * world.theta[:, None])[:, inside])
                elif self.shock == "size":
                    parts.append(slopes[tangent.labor][:, None])
                else:
                    parts.append(tangent.route_slopes(slopes, inside, some.stop - some.start))
            block = np.concatenate(parts, axis=2)
            blocks = [block + sum(blocks)] if self.shock == "geography" else [*blocks, block]
        return np.concatenate(blocks, axis=1)

    def of_channel(self, channel: str, affected: Array) -> Array:
        """The slopes of one of the `CHANNELS` of some regions' real income per worker."""
        picked = np.eye(len(self.start.before.regions))[:, affected]

        def gain(settled: bool) -> Array:
            def slopes(tangent: PriceTangent, some: slice) -> Changed:
                weight = self.start.weight_of(tangent.equilibrium.world)
                return tangent.sensitivity(-weight[:, None] * picked[:, some], settled=settled)

            return self._backwards(len(affected), lambda w: PriceTangent(at_rest(w)), slopes)

        if channel == "markets":
            return self.of_welfare("real_income_per_worker", affected) - gain(True)
        return gain(False) if channel == "direct" else gain(True) - gain(False)

    def of_welfare(self, outcome: str, affected: Array) -> Array:
        """The slopes of the log of some regions' income, wage or exports."""
        before = self.start.before
        picked = np.eye(len(before.regions))[:, affected]

        def slopes(tangent: Tangent, some: slice) -> Changed:
            world, implied, growth = tangent.equilibrium.world, tangent.implied, tangent.log_growth
            if outcome == "exports":
                exports = implied.trade.exports * ratio(1.0, exports_of(before))
                return tangent.sensitivity([(exports, picked[:, some])])
            # This world's shares of each region's value added and spending.
            weight = self.start.weight_of(world)
            spent = world.spending.sum(axis=1) / before.spending.sum(axis=1)
            real = weight * (growth - implied.log_index)
            if outcome != "real_income":
                real = real - weight * tangent.given.labor
            if outcome != "real_wage":
                real = (
                    real + ratio(spent, value_of(implied.income)) * implied.income - spent * growth
                )
            return tangent.sensitivity([(real, picked[:, some])])

        return self._backwards(len(affected), tangent_at_rest, slopes)

    def of_flows(self, gradient: Array, goods: Array) -> Array:
        """The slopes of outcomes that have a `gradient` in the flows of some goods.

        It is `[exporter, importer, outcome]`, for a unit of money.
        """

        def slopes(tangent: Tangent, some: slice) -> Changed:
            implied, found, weights = tangent.implied, [], gradient[:, :, some]
            for cells, pull in zip(_flows(tangent, goods), implied.pulls, strict=True):
                by_seller = cells.sum(axis=3).transpose(1, 0, 2) @ weights
                by_buyer = np.einsum("siju,ijk->jusk", cells, weights, optimize=True)
                found += [(np.log(implied.firms.appeal), by_seller), (_log(pull), by_buyer)]
            return tangent.sensitivity(found)

        total = self._backwards(gradient.shape[2], tangent_at_rest, slopes)
        if self.shock == "geography":
            return total + self._direct(goods)[:, :, None] * gradient
        return total

    def _direct(self, goods: Array) -> Array:
        """How each route's flow moves with its own log cost, at given prices and spending."""
        before = self.start.before
        pressure = -before.theta.to_numpy() * (goods & self.chosen)
        return (before.trade @ pressure) * off_diagonal(len(before.regions))

    def flows_by_region(self, goods: Array) -> Array:
        """`[exporter, importer, shocked region]`: the change in some goods' flows, in money."""
        n = len(self.start.before.regions)
        own = np.eye(n)
        borders = np.maximum(own[:, None], own) * off_diagonal(n)[:, :, None]
        total = self._direct(goods)[:, :, None] * borders * (self.shock == "geography")
        for world in self._worlds:
            tangent = tangent_at_rest(world)
            inside, flows = self.chosen[world.span], _flows(tangent, goods)

            def changes(region: int, world: World = world, inside: Array = inside) -> Changes:
                if self.shock == "geography":
                    return replace(world.start, costs=borders[:, :, [region]] * inside)
                cells = np.outer(own[region], inside)
                if self.shock == "size":
                    return replace(world.start, labor=cells)
                return replace(world.start, technology=cells * world.theta)

            for some in tangent.batches(n):
                each = [tangent.sources(changes(region)) for region in range(n)[some]]
                sources = {
                    node: np.concatenate([one[node] for one in each], -1) for node in each[0]
                }
                changed, count = tangent.solve(sources, len(each))[0], len(each)
                sellers = changed.or_zero(np.log(tangent.implied.firms.appeal), count)
                for cells, pull in zip(flows, tangent.implied.pulls, strict=True):
                    total[:, :, some] += cells.sum(axis=3).transpose(1, 2, 0) @ sellers
                    buyers = changed.or_zero(_log(pull), count)
                    total[:, :, some] += np.einsum("siju,jusk->ijk", cells, buyers, optimize=True)
        return total


def _log(pull: Array) -> Array:
    """Traced, it changes as the log does, also beside markets that are empty."""
    return pull * ratio(1.0, value_of(pull))


def _flows(tangent: Tangent, goods: Array) -> list[Array]:
    """Each market's flows of some goods at rest, `[good, exporter, importer, user]`."""
    equilibrium = tangent.equilibrium
    counted = goods[equilibrium.world.span, None, None, None]
    return [cells * counted for cells in state_at(equilibrium, equilibrium.rest()).flows]
