"""Shocks to routes: what they share, and iceberg costs."""

from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, replace
from typing import TypedDict

import numpy as np
import pandas as pd

from tradenet.accounts.base import meta_of
from tradenet.accounts.economy import BY_USE, Economy
from tradenet.accounts.labels import Selector
from tradenet.accounts.uses import USES
from tradenet.base.arrays import Array
from tradenet.base.errors import DataError, check_choice, listing
from tradenet.model.shocks.base import Amount, Shock, frozen_selector, named, sectors_in_words
from tradenet.model.shocks.changes import Changes

__all__ = ["Geography"]


class Routes(TypedDict, total=False):
    """The keywords that select routes, for functions that pass them on."""

    among: Selector
    between: tuple[Selector, Selector] | None
    exporters: Selector
    importers: Selector
    sectors: Selector


class RouteShock(Shock, abstract=True):
    """The base of shocks that select routes."""

    _axes = ("exporter", "importer", "sector")
    _: KW_ONLY
    among: Selector = None
    between: tuple[Selector, Selector] | None = None
    exporters: Selector = None
    importers: Selector = None
    sectors: Selector = None

    def __post_init__(self) -> None:
        kind = type(self).__name__
        one_way = self.exporters is not None or self.importers is not None
        if (self.among is not None) + (self.between is not None) + one_way > 1:
            raise DataError(
                f"{kind} takes among=, between=, or exporters= and importers=: not two."
            )
        if (use := getattr(self, "use", None)) is not None:
            check_choice("use", use, USES)
        if self.between is not None:
            sides = frozen_selector(self.between, nested=True)
            if not isinstance(sides, tuple) or len(sides) != 2:
                raise DataError(f'{kind} needs two sides, as in between=("USA", ["CHN", "RUS"]).')
            object.__setattr__(self, "between", sides)
        super().__post_init__()

    def _selected(self, economy: Economy) -> Array:
        """The routes that the selectors pick, home sales among them."""
        regions = meta_of(economy).regions
        if self.among is not None:
            members = regions.mask(self.among)
            pairs = np.outer(members, members)
        else:
            first, second = self.between or (self.exporters, self.importers)
            pairs = np.outer(regions.mask(first), regions.mask(second))
        if self.between is not None:
            pairs = pairs | pairs.T
        if self.sectors is None:
            return pairs[:, :, None]
        return pairs[:, :, None] & meta_of(economy).sectors.mask(self.sectors)

    def _routes(self, economy: Economy) -> tuple[Array, Array]:
        return self._cells(economy, self._selected(economy) & ~_home(economy))

    def _by_use(self, economy: Economy) -> tuple[Array, Array]:
        """As `_routes`, with the uses as a first axis if the shock falls on only one."""
        values, chosen = self._routes(economy)
        if (use := getattr(self, "use", None)) is None:
            return values, chosen
        if economy.sourcing == "pooled":
            raise DataError(
                f"{self!r} falls on one use, but this economy pools its users' suppliers.",
                BY_USE,
                option="sourcing",
            )
        return values, chosen & (np.array(USES) == use)[:, None, None, None]

    def _changed(self, economy: Economy) -> Array:
        """The routes whose cost is not left as it was."""
        values, chosen = self._routes(economy)
        return chosen & (values != 0)

    def _origin(self, economy: Economy) -> Array:
        routes = self._changed(economy).sum(axis=2)
        linked = routes + routes.T > 0
        partners = linked.sum(axis=1)
        # A change in a few regions' trade with most of the world happens in those few.
        hubs = 2 * partners > len(linked) - 1
        return partners > 0 if linked[np.ix_(~hubs, ~hubs)].any() else hubs

    def _surprises(
        self, economy: Economy, old: Changes, new: Changes, earlier: Sequence[Shock]
    ) -> Iterator[str]:
        yield from super()._surprises(economy, old, new, earlier)
        if isinstance(amount := self._amount, pd.Series) and not getattr(self, "within", None):
            rows = np.where(self._selected(economy), self._spread(economy)[1], -1)
            # A row for a group, or for an exporter's every market, is meant for its borders.
            at_home = np.setdiff1d(rows.diagonal(), np.where(_home(economy), -1, rows))
            ignored = amount.iloc[at_home[at_home >= 0]]
            if len(ignored := ignored[ignored != 0]):
                yield (
                    f"names home sales, at {listing(ignored.index, 3)}. It changes only what "
                    "crosses a border, so those values are left out."
                )

    def _why_nothing(self, economy: Economy) -> str:
        if economy.trade_share.any(where=self._routes(economy)[1]):
            return super()._why_nothing(economy)
        return ": it selects only routes with no trade, and the model opens no new route"

    def _place_in_words(self) -> str:
        if self.among:
            where = f" among {named(self.among)}"
        elif self.between:
            where = f" between {named(self.between[0])} and {named(self.between[1])}"
        else:
            ends = (
                self.exporters or self._listed("exporter"),
                self.importers or self._listed("importer"),
            )
            where = (
                f" from {named(ends[0])} to {named(ends[1])}" if any(ends) else " on all borders"
            )
        return where + self._goods_in_words()

    def _goods_in_words(self) -> str:
        use = getattr(self, "use", None)
        words = sectors_in_words(self.sectors or self._listed("sector"))
        return f"{words}, for {use} use" if use else words


class Geography(RouteShock):
    """A change in cross-border iceberg costs; `percent=math.inf` is an embargo.

    Select routes with `among=` (every pair inside a set), `between=(one side, the other)` (both
    directions), or `exporters=` and `importers=` (one direction); with none, all borders.
    `percent` may be a Series with some of the levels `exporter`, `importer` and `sector`.

    `within=` changes some regions' costs of home sales instead, and a Series may then have the
    level `region`. `use=` is "intermediate" or "final", in an economy that sources by use.

    Example:
        >>> economy = tn.datasets.icio2019().economy(theta=5, numeraire="prices")
        >>> result = tn.simulate(economy, tn.Geography(among="USMCA", percent=-10))
        >>> result.welfare.loc[["USA", "MEX"], "real_income_pct"].round(2).to_dict()
        {'USA': 0.37, 'MEX': 3.36}
    """

    _: KW_ONLY
    percent: Amount
    use: str | None = None
    within: Selector = None

    def __post_init__(self) -> None:
        if self.within is not None:
            if any(
                s is not None for s in (self.among, self.between, self.exporters, self.importers)
            ):
                raise DataError(
                    "within= selects home sales. Give the borders a shock of their own."
                )
            if isinstance(self.percent, pd.Series):
                names = [{"region": "importer"}.get(str(n), n) for n in self.percent.index.names]
                object.__setattr__(self, "percent", self.percent.rename_axis(names))
        super().__post_init__()

    def _routes(self, economy: Economy) -> tuple[Array, Array]:
        if self.within is None:
            return super()._routes(economy)
        inside = meta_of(economy).regions.mask(self.within)[:, None, None]
        return self._cells(economy, self._selected(economy) & _home(economy) & inside)

    def _check_range(self) -> None:
        self._require(self.percent > -100, "above -100")

    def _apply(self, changes: Changes, economy: Economy) -> Changes:
        values, chosen = self._by_use(economy)
        costs = np.where(chosen, np.log1p(values / 100), 0.0)
        return replace(changes, costs=costs if changes.costs is None else changes.costs + costs)

    def __str__(self) -> str:
        embargo = np.isinf(self.percent).all()
        what = "embargo" if embargo else f"trade costs {self._size_in_words()}"
        if self.within is not None:
            return f"{what} within {named(self.within)}{self._goods_in_words()}"
        return what + self._place_in_words()


def _home(economy: Economy) -> Array:
    return np.eye(len(economy.trade), dtype=bool)[:, :, None]
