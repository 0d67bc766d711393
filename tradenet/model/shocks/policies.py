"""Tariffs, export taxes and transfers."""

from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, replace
from typing import ClassVar, Self

import numpy as np

from tradenet.accounts.base import meta_of
from tradenet.accounts.economy import Economy, has_tariffs, tariffs_by_use
from tradenet.accounts.labels import Selector
from tradenet.base.arrays import Array, shares
from tradenet.base.errors import DataError, listing
from tradenet.model.shocks.base import Amount, Shock, named
from tradenet.model.shocks.changes import Changes
from tradenet.model.shocks.routes import RouteShock

__all__ = ["ExportTax", "Tariff", "Transfer"]


class _Tax(RouteShock):
    # Its field in `Changes`, its name in words, and what it is when it is negative.
    _field: ClassVar[str]
    _noun: ClassVar[str]
    _subsidy: ClassVar[str]
    _is_tax = True

    _: KW_ONLY
    percent: Amount | None = None
    points: Amount | None = None

    @property
    def _amount_name(self) -> str:
        if (self.percent is None) == (self.points is None):
            kind = type(self).__name__
            raise DataError(
                f"{kind} needs either percent= (the new rate) or points= (added to it)."
            )
        return "percent" if self.points is None else "points"

    def _check_range(self) -> None:
        self._require(np.isfinite(self._amount), "finite (an embargo is a Geography shock)")

    def _in_force(self, economy: Economy) -> Array:
        raise NotImplementedError

    def _rates(self, changes: Changes, economy: Economy) -> Array:
        rates = getattr(changes, self._field)
        return self._in_force(economy) if rates is None else rates

    def _apply(self, changes: Changes, economy: Economy) -> Changes:
        values, chosen = self._by_use(economy)
        old = self._rates(changes, economy)
        # Laid out as the economy's flows are, which is how the solver reads it.
        rates = old + np.zeros_like(economy.trade) + np.zeros((*chosen.shape[:-3], 1, 1, 1))
        np.copyto(rates, values / 100 + (0 if self.points is None else old), where=chosen)
        if rates.min() <= -1:
            raise DataError(f"{self!r} takes {self._noun} to -100% or below.")
        return replace(changes, **{self._field: rates})

    def _surprises(
        self, economy: Economy, old: Changes, new: Changes, earlier: Sequence[Shock]
    ) -> Iterator[str]:
        yield from super()._surprises(economy, old, new, earlier)
        if self.points is not None:
            was, now = self._rates(old, economy), self._rates(new, economy)
            if (paid := (now < np.minimum(was, 0) - 1e-12) & (economy.trade > 0)).any():
                yield (
                    f"takes {self._noun} below zero, an {self._subsidy} of up to "
                    f"{-100 * now[paid].min():.3g}%, on {_in_words(paid, economy)}. To remove "
                    "them, use percent=0."
                )
            return
        for other in earlier:
            if isinstance(other, type(self)):
                both = self._by_use(economy)[1] & other._by_use(economy)[1]
                if both.any():
                    yield (
                        f"replaces the rate from {other!r} on {_in_words(both, economy)}. To add "
                        "to it, use points=."
                    )

    def _changed(self, economy: Economy) -> Array:
        values, chosen = self._by_use(economy)
        unchanged = 100 * self._in_force(economy) if self.points is None else 0
        return _any_use(chosen & ~np.isclose(values, unchanged, rtol=1e-12, atol=0))

    def _scaled(self, factor: float) -> Self:
        if self.points is None:
            raise DataError(f"{self!r} sets a rate, so it cannot be rescaled. Use points=.")
        return replace(self, points=factor * self.points)

    def _goods_in_words(self) -> str:
        # Real tariffs fall on goods, so a reader would not expect the default.
        if self.sectors or self._listed("sector"):
            return super()._goods_in_words()
        return f" (all sectors, including any services){super()._goods_in_words()}"

    def __str__(self) -> str:
        if self.points is None:
            size = f"set to {self._size_in_words().replace('+', '')}"
        else:
            size = self._size_in_words(" points")
        return f"{self._noun} {size}{self._place_in_words()}"


class Tariff(_Tax):
    """An ad valorem tariff, whose revenue goes to the importer's households.

    `percent=` sets the rate and `points=` adds to it. Routes and `use=` are as in `Geography`.
    Without `sectors=` it taxes services too, which can make its effect several times as large;
    a customs duty is `sectors="goods"`.

    Example:
        >>> economy = tn.datasets.icio2019().economy(theta=5, numeraire="prices")
        >>> result = tn.simulate(economy, tn.Tariff(exporters="CHN", importers="USA", points=25))
        >>> result.welfare.loc[["USA", "CHN"], "real_income_pct"].round(2).to_dict()
        {'USA': -0.02, 'CHN': -0.23}
    """

    _field, _noun, _subsidy = "tariff", "tariffs", "import subsidy"

    _: KW_ONLY
    use: str | None = None

    def _in_force(self, economy: Economy) -> Array:
        return tariffs_by_use(economy)

    def _why_nothing(self, economy: Economy) -> str:
        if self.points is None and not has_tariffs(economy) and not np.any(self.percent):
            return (
                ": these data have no tariffs to remove. Give them with .economy(tariffs=...), or "
                "model an agreement as lower trade costs, with Geography"
            )
        return super()._why_nothing(economy)


class ExportTax(_Tax):
    """An ad valorem tax on the producer's price, whose revenue goes to the exporter's households.

    `percent=` sets the rate and `points=` adds to it. Routes are selected as in `Geography`.
    Without `sectors=` it taxes services too.

    Example:
        >>> economy = tn.datasets.icio2019().economy(theta=5, numeraire="prices")
        >>> result = tn.simulate(economy, tn.ExportTax(exporters="SAU", sectors="B", percent=10))
        >>> result.welfare.loc[["SAU", "JPN"], "real_income_pct"].round(2).to_dict()
        {'SAU': 0.36, 'JPN': -0.03}
    """

    _field, _noun, _subsidy = "export_tax", "export taxes", "export subsidy"

    def _in_force(self, economy: Economy) -> Array:
        return economy.export_tax


class Transfer(Shock):
    """A percentage of each payer's value added before the shock, which goes to the receivers.

    They split it by their value added. It is added to trade deficits, whatever their rule, and is
    fixed in the economy's numeraire. `percent` may be a Series by `region`.

    Example:
        >>> economy = tn.datasets.icio2019().economy(theta=5, numeraire="prices")
        >>> result = tn.simulate(economy, tn.Transfer("DEU", "ITA", percent=1))
        >>> result.welfare.loc[["DEU", "ITA"], "real_income_pct"].round(2).to_dict()
        {'DEU': -1.16, 'ITA': 2.18}
    """

    _axes = ("region",)

    payers: Selector
    receivers: Selector
    _: KW_ONLY
    percent: Amount

    def _check_range(self) -> None:
        self._require(np.abs(self.percent) < 100, "between -100 and 100")

    def _flows(self, economy: Economy) -> Array:
        regions, earned = meta_of(economy).regions, economy.value_added.sum(axis=1)
        paying, receiving = regions.mask(self.payers), regions.mask(self.receivers)
        # A side that is left out is all the others.
        paying = paying & ~receiving if self.payers is None else paying
        receiving = receiving & ~paying if self.receivers is None else receiving
        if (both := paying & receiving).any():
            raise DataError(f"{self!r} has {listing(economy.regions[both])} on both sides.")
        if not receiving.any():
            raise DataError(f"{self!r} leaves nobody to receive it.")
        values, chosen = self._cells(economy, paying)
        paid = chosen * earned * values / 100
        return shares(earned * receiving) * paid.sum() - paid

    def _apply(self, changes: Changes, economy: Economy) -> Changes:
        earlier = 0.0 if changes.transfer is None else changes.transfer
        return replace(changes, transfer=earlier + self._flows(economy))

    def _origin(self, economy: Economy) -> Array:
        return self._flows(economy) > 0

    def _scaled(self, factor: float) -> Self:
        return replace(self, percent=factor * self.percent)

    def __str__(self) -> str:
        size = self._size_in_words().replace("+", "")
        return (
            f"transfer from {named(self.payers)} ({size} of value added) to {named(self.receivers)}"
        )


def _any_use(routes: Array) -> Array:
    return np.asarray(routes.any(axis=0)) if routes.ndim == 4 else routes


def _in_words(routes: Array, economy: Economy) -> str:
    codes, pairs = meta_of(economy).regions.codes, np.argwhere(_any_use(routes).any(axis=2))
    return listing((f"{codes[i]} to {codes[j]}" for i, j in pairs), 3)
