"""Closing and opening the passages of the world's shipping."""

from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, replace
from itertools import compress
from typing import Protocol, Self, runtime_checkable

import numpy as np

from tradenet.accounts import passages
from tradenet.accounts.base import Accounts, meta_of
from tradenet.accounts.economy import Economy, impassable_of, theta_of
from tradenet.accounts.labels import Selector
from tradenet.base.arrays import Array, off_diagonal, ratio
from tradenet.base.errors import DataError, check_between
from tradenet.model.shocks.base import Amount, Shock, sectors_in_words
from tradenet.model.shocks.changes import Changes
from tradenet.places.sea_lanes import ICEBOUND
from tradenet.places.voyages import LAND_COST, Passages, located, passages_named, shut, voyages

__all__ = ["SeaRoutes"]


@runtime_checkable
class DistanceFit(Protocol):
    """A fitted gravity equation."""

    @property
    def distance_elasticity(self) -> Amount:
        """Its coefficient on log distance."""


def goods(accounts: Accounts, sectors: Selector) -> Array:
    """Which sectors go by ship: those named, or else the group "goods", or else all."""
    labels = meta_of(accounts).sectors
    return labels.mask("goods" if sectors is None and labels.lookup("goods") else sectors)


def shut_to(accounts: Accounts, sectors: Selector) -> frozenset[str]:
    """The passages that some sectors' goods cannot take, as in `goods`."""
    found = set(compress(impassable_of(accounts), goods(accounts, sectors)))
    if len(found) > 1:
        raise DataError(
            "An earlier shock closed or opened passages for only some of these sectors.",
            "Name those, or the others, in sectors=.",
        )
    return found.pop()


class SeaRoutes(Shock):
    """Passages close or open, and goods take the next cheapest route: d̂ = (km'/km)^(−δ/θ).

    A region with no place, such as the rest of the world, shares each partner's mean change with
    the other countries, weighted by their trade. The detour is measured from the passages as
    earlier shocks left them, in the same list or in the `.after` that is shocked again.

    Attributes:
        closed, opened, land_cost: as in `tn.sea_distances`, which gives the km.
        sectors: those that go by ship; by default the group "goods", or all if there is none.
        elasticity: δ, of trade to distance: a negative number, a Series by sector, or the result
            of `tn.gravity`.

    Example:
        >>> economy = tn.datasets.icio2019().economy(theta=5, numeraire="prices")
        >>> result = tn.simulate(economy, tn.SeaRoutes(closed="suez"))
        >>> result.welfare.loc[["IND", "USA"], "real_income_pct"].round(2).to_dict()
        {'IND': -0.25, 'USA': -0.01}
    """

    _axes = ("sector",)

    closed: Passages = ()
    opened: Passages = ()
    _: KW_ONLY
    sectors: Selector = None
    elasticity: Amount | DistanceFit = -0.8
    land_cost: float = LAND_COST

    def __post_init__(self) -> None:
        for name in ("closed", "opened"):
            object.__setattr__(self, name, passages_named(getattr(self, name)))
        if shut(self.closed, self.opened) == ICEBOUND:
            raise DataError(
                "SeaRoutes changes nothing: every passage but the Arctic is open at first.",
                "To undo an earlier shock, start again from its .before.",
            )
        if isinstance(self.elasticity, DistanceFit):
            object.__setattr__(self, "elasticity", self.elasticity.distance_elasticity)
        check_between("land_cost", self.land_cost, 1, limit=1)
        super().__post_init__()

    @property
    def _amount_name(self) -> str:
        return "elasticity"

    def _check_range(self) -> None:
        self._require(np.isfinite(self._amount) & (self._amount <= 0), "negative, such as -0.8")

    def _longer(self, economy: Economy, was: frozenset[str], shipped: Array) -> Array:
        """`[exporter, importer]`: ln(km'/km), for some sectors to which the same were shut."""
        known, places = located(economy.regions)
        old, new = (
            voyages(places, impassable, self.land_cost).cost
            for impassable in (was, shut(self.closed, self.opened, was))
        )
        # A pair with no route has lost its trade, and the model opens no new route.
        moved = np.isfinite(old) & ~np.isclose(new, old, 1e-9)
        longer = np.zeros((len(known), len(known)))
        longer[np.ix_(known, known)] = np.log(np.divide(new, old, np.ones(old.shape), where=moved))
        if not known.all():
            trade = economy.trade[:, :, shipped].sum(axis=2) * off_diagonal(len(known))
            weights = (trade + trade.T) * np.outer(known, known) * np.isfinite(longer)
            total = (weights * np.nan_to_num(longer, posinf=0)).sum(axis=1)
            mean = ratio(total, weights.sum(axis=1))
            longer += np.outer(mean, ~known) + np.outer(~known, mean)
        return longer

    def _apply(self, changes: Changes, economy: Economy) -> Changes:
        elasticity, shipped = self._cells(economy, goods(economy, self.sectors))
        earlier = changes.impassable or impassable_of(economy)
        costs = np.zeros(economy.trade.shape)
        for was in set(compress(earlier, shipped)):
            alike = shipped & [each == was for each in earlier]
            power = np.where(alike, -elasticity / theta_of(economy), 0)
            np.multiply(self._longer(economy, was, alike)[..., None], power, costs, where=power > 0)
        return replace(
            changes,
            costs=costs if changes.costs is None else changes.costs + costs,
            impassable=tuple(
                shut(self.closed, self.opened, was) if moves else was
                for was, moves in zip(earlier, shipped, strict=True)
            ),
        )

    def _surprises(
        self, economy: Economy, old: Changes, new: Changes, earlier: Sequence[Shock]
    ) -> Iterator[str]:
        yield from super()._surprises(economy, old, new, earlier)
        with_inputs = (economy.value_added_share < 1).any() and len(economy.sectors) > 1
        if with_inputs and self.sectors is None and goods(economy, None).all():
            yield 'puts every sector on ships, as there is no group "goods". Name them in sectors=.'

    def _why_nothing(self, economy: Economy) -> str:
        return ": those passages are so already, or no route among these regions takes them"

    def _origin(self, economy: Economy) -> Array:
        # It happens at sea, so no gain is at home or abroad.
        return np.zeros(len(economy.regions), bool)

    def _left_out(self) -> list[str]:
        canals = {"suez", "bab_el_mandeb", "panama"}.intersection(self.closed)
        return [
            "Canals have no tolls and no limit on capacity here. So Egypt and Panama lose no "
            "revenue, and one canal takes ships from the other that would really round a cape."
        ] * bool(canals)

    def _scaled(self, factor: float) -> Self:
        return replace(self, elasticity=factor * self._amount)

    def __str__(self) -> str:
        what = passages.in_words(passages_named(self.closed), passages_named(self.opened))
        what += sectors_in_words(self.sectors)
        return f"{what}, at a distance elasticity of {self._size_in_words('')}"
