"""The accounts that the model starts from and ends with."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tradenet.accounts import calibration, passages, storage
from tradenet.accounts.assumptions import SOURCINGS, Assumed, Assumptions, ByIndustry, Substitution
from tradenet.accounts.base import Accounts, Meta
from tradenet.accounts.calibration import Levels, Repair
from tradenet.accounts.elasticities import Theta, resolve_theta
from tradenet.accounts.labels import Grouping, Labels, sum_by
from tradenet.accounts.uses import Uses, of_use
from tradenet.base.arrays import Array, frozen, is_void, ratio, void, without_loops
from tradenet.base.errors import DataError, check_choice, listing
from tradenet.base.files import PathLike
from tradenet.places.sea_lanes import ICEBOUND

if TYPE_CHECKING:
    from tradenet.accounts.flows import Flows
    from tradenet.accounts.iotable import IOTable

BY_USE = 'Build it from an input-output table, with table.economy(sourcing="by_use").'


class Economy(Accounts):
    """A world of regions and sectors, ready for `tn.simulate`.

    Build one with `.economy()` of a table or of flows, or with `Economy.from_arrays`. A region's
    users source a good alike, unless it has `sourcing="by_use"`. The arrays are read-only.

    Attributes:
        trade: X, `[exporter, importer, sector]`, net of tariffs, with home sales.
        tariff: τ, a fraction shaped like `trade`; the mean over uses if theirs differ.
        value_added: `[region, sector]`.
        final: final spending, `[region, sector]`.
        output: what production costs, `[region, sector]`; equal to sales in balanced accounts.
        value_added_share: b, `[region, sector]`; 1 for an idle industry.
        input_share: g, `[region, input, sector]`.
    """

    trade: Array
    tariff: Array
    value_added: Array
    final: Array
    output: Array
    value_added_share: Array
    input_share: Array
    _theta: Array
    _repairs: tuple[Repair, ...] = ()
    # The model hands on its trade shares, which a market keeps even if nothing is spent in it.
    _sourcing: Array | None = None
    _assumptions: Assumptions = field(default_factory=Assumptions)
    _uses: Uses | None = None
    _export_tax: Array | None = None
    _impassable: passages.Impassable | None = None

    def __post_init__(self) -> None:
        # One layout however the economy was made, so that sums run in one order: the same bits.
        for name, value in list(vars(self).items()):
            if isinstance(value, np.ndarray) and not is_void(value):
                bilateral = name in ("trade", "tariff", "_sourcing", "_export_tax")
                laid_out = sector_major(value) if bilateral else np.ascontiguousarray(value)
                object.__setattr__(self, name, laid_out)
        super().__post_init__()

    @classmethod
    def from_arrays(
        cls,
        regions: Iterable[Hashable],
        sectors: Iterable[Hashable],
        trade: ArrayLike,
        inputs: ArrayLike | None = None,
        value_added: ArrayLike | None = None,
        final: ArrayLike | None = None,
        theta: Theta = 5,
        tariff: ArrayLike | None = None,
        *,
        numeraire: str = "value_added",
        substitution: Mapping[str, float] | None = None,
        fixed_factor: ByIndustry | None = None,
        scale: ByIndustry | None = None,
    ) -> "Economy":
        """An economy from arrays shaped as its attributes are; `inputs[region, input, sector]`.

        Value added defaults to sales less inputs, and final spending to spending less inputs.
        Where they are given they are kept, and any imbalance is listed in `.calibration`.
        `theta` and the keywords are as in `assuming`.
        """
        meta = Meta(Labels.of("region", regions), Labels.of("sector", sectors))
        levels = calibration.from_arrays(meta, trade, inputs, value_added, final, tariff)
        return economy_from(levels, theta).assuming(
            numeraire=numeraire, substitution=substitution, fixed_factor=fixed_factor, scale=scale
        )

    @property
    def theta(self) -> pd.Series:
        """The trade elasticity θ of each sector."""
        return pd.Series(self._theta, self.sectors, name="theta", copy=True)

    @property
    def numeraire(self) -> str:
        """What keeps its value in money after a shock: world "value_added", or world "prices"."""
        return self._assumptions.numeraire

    @property
    def sourcing(self) -> str:
        """Whether a region's users of a good have the same suppliers: "pooled", or "by_use"."""
        return "pooled" if self._uses is None else "by_use"

    @property
    def substitution(self) -> dict[str, float]:
        """The elasticities of substitution: `inputs`, `labor` and `final`."""
        return dict(zip(Substitution._fields, self._assumptions.substitution, strict=True))

    @property
    def fixed_factor(self) -> pd.Series:
        """The share of each industry's value added that pays a factor which cannot move."""
        return self._by_industry("fixed_factor")

    @property
    def scale(self) -> pd.Series:
        """The elasticity of each industry's productivity to its employment."""
        return self._by_industry("scale")

    def _by_industry(self, name: str) -> pd.Series:
        values = getattr(self._assumptions, name)
        cells = 0.0 if values is None else values.ravel()
        return pd.Series(cells, self._meta.nodes(), name=name, copy=True)

    @property
    def export_tax(self) -> Array:
        """A fraction shaped like `trade`, whose values at the border include it."""
        return void(self.trade.shape) if self._export_tax is None else self._export_tax

    @property
    def inputs(self) -> Array:
        """Spending on inputs, `[region, input, sector]`."""
        if is_void(self.input_share):
            return self.input_share
        return frozen(self.input_share * self.output[:, None, :])

    @cached_property
    def _has_tariffs(self) -> bool:
        return not is_void(self.tariff) and bool(self.tariff.any())

    @cached_property
    def spending(self) -> Array:
        """E, `[region, sector]`: purchases from all sources, tariffs included."""
        return frozen(purchases_of(self).sum(axis=0))

    @cached_property
    def trade_share(self) -> Array:
        """π, `[exporter, importer, sector]`. A market with no spending counts as home-supplied."""
        if self._sourcing is not None:
            return self._sourcing
        share = ratio(purchases_of(self), self.spending)
        region, sector = np.nonzero(self.spending == 0)
        share[region, region, sector] = 1.0
        return frozen(share)

    @cached_property
    def _shares(self) -> tuple[Array, ...]:
        if self._uses is None:
            return (of_use(self.trade_share, 0),)
        return self._uses.shares(tariffs_by_use(self))

    @cached_property
    def final_share(self) -> Array:
        """α, `[region, sector]`."""
        return frozen(ratio(self.final, self.final.sum(axis=1, keepdims=True)))

    @cached_property
    def deficit(self) -> Array:
        """D, `[region]`: imports less exports."""
        bilateral = self.trade.sum(axis=2)
        return frozen((bilateral.T - bilateral).sum(axis=1))

    @cached_property
    def income(self) -> Array:
        """I, `[region]`: value added, revenue from taxes on trade, and the deficit."""
        return frozen(self.value_added.sum(axis=1) + revenue_of(self) + self.deficit)

    @cached_property
    def flows(self) -> "Flows":
        """The trade, net of tariffs, with home sales."""
        # Flows become economies too, and so do tables: these two imports run upwards.
        from tradenet.accounts.flows import flows_from

        return flows_from(self._meta, self.trade)

    @property
    def table(self) -> "IOTable":
        """The input-output table, net of tariffs. Pooled users share each flow in proportion."""
        from tradenet.accounts.iotable import IOTable

        if self._uses is None:
            calibration.check_cells(self._meta, len(self._theta))
            to_industries, to_final = use_shares(self)
            sales = np.ascontiguousarray(self.trade.transpose(0, 2, 1))
            intermediate = sales[:, :, :, None] * to_industries.transpose(1, 0, 2)
            final = sales * to_final.T
        else:
            intermediate = np.ascontiguousarray(self._uses.intermediate.transpose(1, 0, 2, 3))
            final = np.ascontiguousarray(self._uses.final[..., 0].transpose(1, 0, 2))
        return IOTable(
            self._meta, intermediate, final, np.zeros_like(final), np.zeros(final.shape[:2])
        )

    @property
    def calibration(self) -> pd.DataFrame:
        """Every repair or oddity of the data: `repair, region, partner, sector, size` in money."""
        return pd.DataFrame(list(self._repairs), columns=Repair._fields).astype({"size": float})

    def assuming(
        self,
        *,
        theta: Theta | None = None,
        numeraire: str | None = None,
        substitution: Mapping[str, float] | None = None,
        fixed_factor: ByIndustry | None = None,
        scale: ByIndustry | None = None,
        sourcing: str | None = None,
    ) -> "Economy":
        """The same accounts under other assumptions. Those that are left out stay as they are.

        Args:
            theta: the trade elasticity: a number, a Series by sector, or "caliendo_parro".
            numeraire: the unit of money, in which a fixed deficit is fixed. Under "prices" money
                keeps its purchasing power, which suits comparing shocks. Under "value_added", the
                literature's convention, it is a share of world GDP: when the world grows, flows
                that did not change appear to fall, and every fixed deficit grows in real terms.
            substitution: elasticities among "inputs", between inputs and "labor" (all value
                added), and among "final" goods; each 1 at first. 0.2, 0.5 and 0.9 is a short run.
            fixed_factor: the share of value added, below 1, that pays a factor which cannot leave
                its sector. A number, or a Series by sector or by region and sector; 0 if not named.
            scale: the elasticity of productivity to an industry's employment, given likewise.
            sourcing: "pooled" gives all of a region's users the same suppliers. Only a table
                knows each user's own, so "by_use" is asked of `IOTable.economy`.
        """
        economy = self if theta is None else self.with_theta(theta)
        if sourcing not in (None, self.sourcing):
            check_choice("sourcing", sourcing, SOURCINGS)
            if self._uses is None:
                raise DataError(f"This economy has pooled its users' suppliers. {BY_USE}")
            economy = replace(economy, _uses=None)
        given = Assumed(
            numeraire=numeraire, substitution=substitution, fixed_factor=fixed_factor, scale=scale
        )
        if all(value is None for value in given.values()):
            return economy
        return replace(economy, _assumptions=self._assumptions.revised(self._meta, given))

    def with_theta(self, theta: Theta) -> "Economy":
        """The same accounts with other trade elasticities."""
        return replace(self, _theta=resolve_theta(theta, self._meta.sectors))

    def aggregate(self, regions: Grouping = None, sectors: Grouping = None) -> "Economy":
        """Merge regions or sectors; see `IOTable.aggregate` for the forms of a grouping.

        Tariffs keep their revenue, and θ is averaged with world spending as weights. A fixed
        factor and scale economies are averaged by value added.
        """
        new_regions, r = self._meta.regions.merge(regions)
        new_sectors, s = self._meta.sectors.merge(sectors)
        trade = sum_by(self.trade, r, r, s)
        weight = self.spending.sum(axis=0)
        weight = np.where(sum_by(weight, s)[s] > 0, weight, 1.0)
        # Measured from one member's θ, so that equal elasticities stay exactly equal.
        first = self._theta[np.unique(s, return_index=True)[1]]
        theta = first + sum_by(weight * (self._theta - first[s]), s) / sum_by(weight, s)
        merged = Levels(
            replace(self._meta, regions=new_regions, sectors=new_sectors),
            trade,
            ratio(sum_by(self.trade * self.tariff, r, r, s), trade) if self._has_tariffs else None,
            void((*trade.shape[1:], len(theta)))
            if is_void(self.input_share)
            else sum_by(self.inputs, r, s, s),
            sum_by(self.value_added, r, s),
            sum_by(self.final, r, s),
            self._repairs,
        )
        tax = self._export_tax
        if tax is not None:
            tax = ratio(trade, sum_by(self.trade / (1 + tax), r, r, s), otherwise=1.0) - 1
        return replace(
            economy_from(merged, theta),
            _assumptions=self._assumptions.merged(self.value_added, r, s),
            _uses=self._uses and self._uses.merged(self.tariff, r, s),
            _export_tax=tax,
            _impassable=self._impassable and passages.merged(self._impassable, s, weight),
        )

    def save(self, path: PathLike) -> None:
        """Write the economy to one file, which `tn.load` opens in this and later releases."""
        arrays = {name: getattr(self, name) for name in storage.ARRAYS}
        arrays["export_tax"] = self._export_tax
        parts = self._theta, self._repairs, self._assumptions, self._uses, impassable_of(self)
        storage.write(path, storage.Parts(self._meta, arrays, *parts))

    def _facts(self) -> str:
        prices = ["constant world prices"] * (self.numeraire == "prices")
        return ", ".join([super()._facts(), *prices, *departures_of(self), *closures_of(self)])


def sector_major(bilateral: Array) -> Array:
    """An `[exporter, importer, sector]` array laid out in memory as the solver reads it."""
    return np.ascontiguousarray(bilateral.transpose(2, 0, 1)).transpose(1, 2, 0)


def load(path: PathLike) -> Economy:
    """Open an economy written by `Economy.save`.

    Example:
        >>> _ = tn.datasets.icio2019().economy(theta=4).save("g20.tradenet")
        >>> len(tn.load("g20.tradenet").regions)
        20
    """
    stored = storage.read(path)
    return Economy(
        stored.meta,
        **{name: stored.arrays[name] for name in storage.ARRAYS if name != "trade_share"},
        _theta=stored.theta,
        _repairs=stored.repairs,
        _sourcing=stored.arrays["trade_share"],
        _assumptions=stored.assumptions,
        _uses=stored.uses,
        _export_tax=stored.arrays["export_tax"],
        _impassable=stored.impassable,
    )


def economy_from(levels: Levels, theta: Theta, uses: Uses | None = None) -> Economy:
    """The economy with these accounts, which are taken as they are."""
    meta, trade, tariff, inputs, value_added, final, repairs = levels
    output = value_added + inputs.sum(axis=1)
    return Economy(
        meta,
        trade,
        void(trade.shape) if tariff is None else tariff,
        value_added,
        final,
        output,
        ratio(value_added, output, otherwise=1.0),
        inputs if is_void(inputs) else ratio(inputs, output[:, None, :]),
        resolve_theta(theta, meta.sectors),
        tuple(repairs),
        _uses=uses,
    )


def theta_of(economy: Economy) -> Array:
    """θ, `[sector]`."""
    return economy._theta


def has_tariffs(economy: Economy) -> bool:
    """Whether any route pays a tariff."""
    return economy._has_tariffs or (economy._uses is not None and economy._uses.tariff is not None)


def purchases_of(economy: Economy) -> Array:
    """Trade with its tariffs."""
    return economy.trade * (1 + economy.tariff) if economy._has_tariffs else economy.trade


def exports_of(economy: Economy) -> Array:
    """`[region]`: sales to other regions."""
    return without_loops(economy.trade.sum(axis=2)).sum(axis=1)


def revenue_of(economy: Economy) -> Array:
    """`[region]`: revenue from tariffs and export taxes."""
    return revenue_by_sector(economy).sum(axis=1)


def revenue_by_sector(economy: Economy) -> Array:
    """`[region, sector]`: revenue from tariffs and export taxes."""
    revenue = np.zeros(economy.final.shape)
    if economy._has_tariffs:
        revenue += np.einsum("ijs,ijs->js", economy.trade, economy.tariff)
    if (tax := economy._export_tax) is not None:
        revenue += np.einsum("ijs,ijs->is", economy.trade, tax / (1 + tax))
    return revenue


def sales_of(economy: Economy) -> Array:
    """`[region, sector]`: what producers receive."""
    tax = economy._export_tax
    return (economy.trade if tax is None else economy.trade / (1 + tax)).sum(axis=1)


def wages_of(economy: Economy) -> Array:
    """`[region, sector]`: the value added that does not go to a fixed factor."""
    fixed = economy._assumptions.fixed_factor
    return economy.value_added if fixed is None else economy.value_added * (1 - fixed)


def assumptions_of(economy: Economy) -> Assumptions:
    """What is assumed, as arrays."""
    return economy._assumptions


def uses_of(economy: Economy) -> Uses | None:
    """Each user's purchases, unless sourcing is pooled."""
    return economy._uses


def impassable_of(accounts: Accounts) -> passages.Impassable:
    """The sea passages that are shut: today's, except in an economy after `SeaRoutes`."""
    known = accounts._impassable if isinstance(accounts, Economy) else None
    return known or (ICEBOUND,) * len(accounts._meta.sectors)


def closures_of(accounts: Accounts) -> list[str]:
    """In words, how earlier shocks left the sea passages; empty if they are as today."""
    words = passages.departures(impassable_of(accounts))
    return [words] if words else []


def tariffs_by_use(economy: Economy) -> Array:
    """The tariffs, with the uses as a first axis if theirs differ."""
    rates = None if economy._uses is None else economy._uses.tariff
    return economy.tariff if rates is None else rates


def shares_by_market(economy: Economy) -> tuple[Array, ...]:
    """π as `[good, exporter, importer, user]`: one array if pooled, and else one for each use."""
    return economy._shares


def departures_of(economy: Economy) -> list[str]:
    """In words, each way in which an economy is not pooled and Cobb-Douglas."""
    return ["sourcing by use"] * (economy._uses is not None) + economy._assumptions.departures()


def check_plain(economy: Economy, subject: str, advice: str = "") -> None:
    """Refuse a richer economy where the mathematics holds only for the default one."""
    if departures := departures_of(economy):
        raise DataError(
            f"{subject} holds for pooled sourcing, Cobb-Douglas shares and constant returns to "
            f"mobile labour, but this economy has {listing(departures)}.",
            advice or "Build it without them.",
        )


def use_shares(economy: Economy) -> tuple[Array, Array]:
    """How a region's purchases of a good divide: `[region, good, using sector]`, and final use."""
    inputs = economy.inputs
    demand = inputs.sum(axis=2) + economy.final
    return ratio(inputs, demand[:, :, None]), ratio(economy.final, demand, otherwise=1.0)
