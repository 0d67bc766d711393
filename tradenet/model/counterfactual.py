"""The result of a simulation."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from tradenet.accounts.base import meta_of
from tradenet.accounts.economy import (
    Economy,
    closures_of,
    departures_of,
    exports_of,
    revenue_by_sector,
    revenue_of,
    sales_of,
)
from tradenet.base.arrays import Array, off_diagonal, ratio
from tradenet.base.errors import ConvergenceError, DataError, warn
from tradenet.base.results import ROWS_SHOWN, Caveat, Result
from tradenet.model import caveats
from tradenet.model.convergence import Convergence
from tradenet.model.decomposition import WelfareDecomposition, decompose
from tradenet.model.equilibrium.derivative import check_finite
from tradenet.model.equilibrium.outcome import Outcome, inputs_for, joined
from tradenet.model.shocks.base import Shock, in_words, left_out
from tradenet.model.shocks.changes import Changes

if TYPE_CHECKING:
    from tradenet.model.baseline import Baseline

CHANNELS = ("direct", "supply_chain", "markets")
_ROUNDING_PCT = 1e-11


class LogChanges(NamedTuple):
    """Log changes by region and sector, and their averages by region."""

    sector_wage: Array
    sector_price: Array
    sector_cost: Array
    sector_gain: Array  # in productivity, from scale
    wage: Array
    price: Array
    income: Array
    labor: Array
    deficit: Array  # D' − D in money: linear flows imply it only to first order
    revenue: Array  # R'/P̂ − R as a share of income, as is the next
    transfer: Array  # D'/P̂ − D


def log_changes(
    before: Economy, after: Economy, changes: Changes, outcomes: Sequence[Outcome], model: str
) -> LogChanges:
    """Gather the log changes of every world."""
    growth, price = joined(outcomes, "log_growth"), joined(outcomes, "log_price")
    if model == "sector_specific":
        weight = ratio(before.value_added, before.value_added.sum(axis=1, keepdims=True))
        old_income = before.spending
    else:
        weight, old_income = changes.final_share, before.income[:, None]
    wage = growth - changes.labor
    mean_wage, mean_price, income, labor = (
        (weight * values).sum(axis=1) for values in (wage, price, growth, changes.labor)
    )
    if model != "sector_specific":
        mean_price = outcomes[0].log_index
    # Income is earnings times spending per unit earned. That ratio swings widely in a sector that
    # exports nearly all it makes, so it is weighted by spending and not by value added.
    spent = np.log(ratio(joined(outcomes, "income"), old_income, otherwise=1.0)) - growth
    income += np.average(spent, axis=1, weights=old_income)
    deficit = joined(outcomes, "deficit").sum(axis=1) - before.deficit

    # Each closed system has its own money, and so its own deflator.
    alone = model == "sector_specific"
    deflator = np.exp(price if alone else mean_price[:, None])

    def real_change(old: Array, new: Array) -> Array:
        return ((new / deflator).sum(axis=1) - old) / old_income.sum(axis=1)

    return LogChanges(
        wage,
        price,
        joined(outcomes, "log_cost"),
        joined(outcomes, "log_gain"),
        mean_wage,
        mean_price,
        income,
        labor,
        deficit,
        real_change(revenue_of(before), revenue_by_sector(after)),
        real_change(before.deficit, joined(outcomes, "deficit")),
    )


class Counterfactual(Result):
    """An economy before and after a shock. Money is in units of the economy's numeraire.

    A percentage change from zero is missing (NaN).
    """

    before: Economy
    after: Economy
    shocks: tuple[Shock, ...]
    model: str
    deficits: str
    method: str
    convergence: Convergence
    _start: "Baseline"
    _changes: Changes
    _logs: LogChanges

    @cached_property
    def welfare(self) -> pd.DataFrame:
        """By region: real income Î/P̂, the same per worker, the real wage ŵ/P̂, ŵ and P̂."""
        return pd.DataFrame(welfare_columns(self), self.before.regions)

    @property
    def world_real_income_pct(self) -> float:
        """The change in real income, averaged over regions with incomes before as weights."""
        gain = np.expm1(self._logs.income - self._logs.price)
        return float(100 * np.average(gain, weights=self.before.income))

    @property
    def world_real_income_per_worker_pct(self) -> float:
        """The same average of real income per worker, which a larger labour force hardly raises."""
        gain = np.expm1(self._logs.income - self._logs.price - self._logs.labor)
        return float(100 * np.average(gain, weights=self.before.income))

    @cached_property
    def income(self) -> pd.DataFrame:
        """By region, in points of income: three parts that sum to `real_income_pct`.

        `earnings_pct` is 100·(V'/P̂ − V)/I for value added V. `tariff_revenue_pct` is the same
        for tariffs and export taxes, and `transfer_pct` for the trade deficit: what a `Transfer`,
        the deficit rule and the numeraire hand a region, or take from it.
        """
        revenue, transfer = 100 * self._logs.revenue, 100 * self._logs.transfer
        columns = {
            "earnings_pct": self.welfare["real_income_pct"] - revenue - transfer,
            "tariff_revenue_pct": revenue,
            "transfer_pct": transfer,
        }
        return pd.DataFrame(columns, self.before.regions)

    @cached_property
    def channels(self) -> pd.DataFrame:
        """By region, in percent: three parts that sum to `real_income_per_worker_pct`.

        `direct_pct` is the gain from consumer prices while no producer's costs of labour and inputs
        change. `supply_chain_pct` is the further gain once the prices of inputs have adjusted.
        `markets_pct` is the rest: wages, rents, scale, tax revenue and deficits, and what they do
        to prices. A shock to size has only the last, and only the last depends on the numeraire.

        Raises:
            ConvergenceError: if the prices of inputs never settle at the old wages.
        """
        direct, settled = 100 * np.expm1(-self._start.pass_through(self._changes))
        direct, settled = (np.where(np.abs(x) < _ROUNDING_PCT, 0.0, x) for x in (direct, settled))
        columns = {
            "direct_pct": direct,
            "supply_chain_pct": settled - direct,
            "markets_pct": self.welfare["real_income_per_worker_pct"] - settled,
        }
        return pd.DataFrame(columns, self.before.regions)

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know before quoting it.

        They say if the numeraire or the transfer drives it, if `before` is far from the data, and
        if the linear method is far from the exact answer.
        """
        return tuple(map(str, self._caveats()))

    @cached_property
    def sectors(self) -> pd.DataFrame:
        """By region and sector: output, value added, exports and imports, prices and wages.

        `price_pct` is the price that the region pays for the sector's good, from all sources.
        """
        before, logs = self.before, self._logs
        columns = _compared(_totals(before), _totals(self.after))
        bought = (before.spending > 0) | (inputs_for(before.input_share, before.output + 1) != 0)
        working = columns["output_before"] > 0
        columns["price_pct"] = np.where(bought, 100 * np.expm1(logs.sector_price), np.nan)
        columns["wage_pct"] = np.where(working, 100 * np.expm1(logs.sector_wage), np.nan)
        return pd.DataFrame({k: v.ravel() for k, v in columns.items()}, meta_of(before).nodes())

    @cached_property
    def regions(self) -> pd.DataFrame:
        """By region: output, value added, exports, imports, tariff revenue and income."""
        before, after = (
            {name: values.sum(axis=1) for name, values in _totals(economy).items()}
            | {
                "tariff_revenue": revenue_of(economy),
                "income": economy.final.sum(axis=1),
            }
            for economy in (self.before, self.after)
        )
        return pd.DataFrame(_compared(before, after), self.before.regions)

    @cached_property
    def decomposition(self) -> WelfareDecomposition:
        """Caliendo and Parro's first-order split of welfare, by partner and sector."""
        if self.model != "full":
            raise DataError(
                f'The welfare decomposition holds for model="full", not {self.model!r}.'
            )
        check_finite(self._changes)
        return decompose(
            self.before,
            self.after,
            self._changes,
            self._logs.sector_cost,
            self._logs.sector_gain,
            self._logs.deficit,
        )

    def _caveats(self) -> list[Caveat]:
        return joint_caveats([self])

    def _drivers(self) -> caveats.Drivers:
        old, new = exports_of(self.before).sum(), exports_of(self.after).sum()
        return caveats.Drivers(
            100 * float(np.expm1(np.average(self._logs.price, weights=self.before.income))),
            100 * float(ratio(new - old, old)),
            100 * np.expm1(self._logs.income - self._logs.price),
            100 * self._logs.transfer,
        )

    @cached_property
    def _inexact(self) -> list[Caveat]:
        if self.method == "exact":
            return []
        exact: caveats.Drivers | str
        try:
            exact = self._start.varied(method="exact").respond(self._changes)._drivers()
        except ConvergenceError as error:
            exact = str(error)
        return caveats.of_linear(self.before, in_words(self.shocks), self._drivers(), exact)

    def _title(self) -> str:
        options = f"{self.model} model, {self.deficits} deficits, {self.method}"
        options += ", constant world prices" * (self.before.numeraire == "prices")
        options = ", ".join([options, *departures_of(self.before), *closures_of(self.before)])
        return f"Counterfactual: {in_words(self.shocks)} [{options}]"

    def _headline(self) -> pd.DataFrame:
        # A long table is shown by its ends, which should be the largest gains and losses.
        if len(self.welfare) > ROWS_SHOWN:
            return self.welfare.sort_values("real_income_pct", ascending=False, kind="stable")
        return self.welfare

    def _tables(self) -> dict[str, pd.DataFrame | pd.Series]:
        tables = {name: getattr(self, name) for name in ("welfare", "regions", "sectors", "income")}
        try:
            tables["channels"] = self.channels
        except ConvergenceError as error:
            warn(f"The table of channels is left out. {error}")
        return tables


def joint_caveats(results: Sequence[Counterfactual]) -> list[Caveat]:
    """The caveats on results that share one starting point and its options."""
    start = results[0]._start
    found = inexact(results)
    found += caveats.of_changes(start, [r._drivers() for r in results])
    found += caveats.of_baseline(start)
    return found + [Caveat(text, {}) for text in left_out(s for r in results for s in r.shocks)]


def inexact(results: Iterable[Counterfactual]) -> list[Caveat]:
    """A caveat for each linear result that is far from the exact one, which this solves for."""
    return [caveat for result in results for caveat in result._inexact]


def _totals(economy: Economy) -> dict[str, Array]:
    abroad = off_diagonal(len(economy.trade))[:, :, None]
    return {
        "output": sales_of(economy),
        "value_added": economy.value_added,
        "exports": economy.trade.sum(axis=1, where=abroad),
        "imports": economy.trade.sum(axis=0, where=abroad),
    }


def _compared(before: dict[str, Array], after: dict[str, Array]) -> dict[str, Array]:
    columns = {}
    for name, old in before.items():
        columns[f"{name}_before"], columns[f"{name}_after"] = old, after[name]
        columns[f"{name}_pct"] = 100 * ratio(after[name] - old, old, otherwise=np.nan)
    return columns


def start_of(result: Counterfactual) -> "Baseline":
    """The economy that was given, with the options under which it was solved."""
    return result._start


def logs_of(result: Counterfactual) -> LogChanges:
    """The changes in wages, prices and incomes, in logs."""
    return result._logs


def welfare_columns(result: Counterfactual) -> dict[str, Array]:
    """The columns of `welfare`, as arrays."""
    logs = result._logs
    columns = {
        "real_income_pct": logs.income - logs.price,
        "real_income_per_worker_pct": logs.income - logs.price - logs.labor,
        "real_wage_pct": logs.wage - logs.price,
        "wage_pct": logs.wage,
        "price_pct": logs.price,
    }
    return {name: 100 * np.expm1(values) for name, values in columns.items()}
