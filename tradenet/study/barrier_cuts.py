"""Cutting a country's internal and external barriers."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from tradenet.accounts.base import meta_of
from tradenet.accounts.economy import Economy, purchases_of, theta_of
from tradenet.accounts.labels import Selector
from tradenet.base.arrays import Array, off_diagonal, ratio
from tradenet.base.errors import ConvergenceError, DataError, check_choice, listing, warn
from tradenet.base.progress import progress_bar
from tradenet.base.results import Caveat, Result
from tradenet.estimate.barriers.head_ries import head_ries
from tradenet.estimate.barriers.panel import product
from tradenet.model.baseline import Baseline
from tradenet.model.counterfactual import Counterfactual, joint_caveats, logs_of
from tradenet.model.shocks.routes import Geography
from tradenet.production.arguments import number

_BASES = {"barrier": "Barriers", "tariff_equivalent": "Tariff equivalents"}


class BarrierCuts(Result):
    """The effects of lower barriers, by `model` and `cut`: "internal", "external" or "both".

    Means over regions weight real income by income before, and real wages by value added.

    Attributes:
        summary: the country's `real_income_pct` and `real_wage_pct`, `abroad_real_income_pct`, and
            the changes in trade among its regions and with the world, `internal_trade_pct` and
            `external_trade_pct`.
        groups: `real_income_pct` and `real_wage_pct` for each group of the country's regions.
        regions: the columns of `Counterfactual.welfare` for every region, foreign ones too.
        sectors: the country's `real_wage_pct` in units of each sector's good, and `output_pct`.
        results: the `Counterfactual` of each (model, cut).
    """

    summary: pd.DataFrame
    groups: pd.DataFrame
    regions: pd.DataFrame
    sectors: pd.DataFrame
    results: Mapping[tuple[str, str], Counterfactual]
    _description: str

    def _caveats(self) -> list[Caveat]:
        by_model: dict[str, list[Counterfactual]] = {}
        for (model, _), result in self.results.items():
            by_model.setdefault(model, []).append(result)
        return [
            caveat._replace(text=f"[{model}] {caveat.text}")
            for model, results in by_model.items()
            for caveat in joint_caveats(results)
        ]

    def _title(self) -> str:
        return self._description


def cut_barriers(
    economy: Economy,
    country: Selector,
    *,
    percent: float = 10,
    of: str = "barrier",
    sectors: Selector = None,
    model: str | Iterable[str] = ("sector_specific", "full"),
    deficits: str = "zero",
    progress: bool | None = None,
) -> BarrierCuts:
    """Simulate cuts in the barriers among a country's regions, with the world, and in both.

    Args:
        country: the regions that form it, such as the group that `tn.join_world` makes.
        percent: the size of the cut, in both directions of every route.
        of: "barrier" cuts the iceberg cost, so that 10% takes 1.5 to 1.35. "tariff_equivalent"
            cuts what is above 1, taking 1.5 to 1.45, on the pairs whose barrier is defined.
        sectors: those in which barriers fall; by default all.
        model: one or more of `tn.simulate`'s models.
        deficits: as in `tn.simulate`. The default differs, because under "sector_specific" a
            sector that must keep a large surplus may have no equilibrium.

    Example:
        >>> world = tn.datasets.synthetic(8, 2, provinces=5)
        >>> cuts = tn.cut_barriers(world.economy, "provinces", percent=10)
        >>> list(cuts.summary.loc["full"].index)
        ['internal', 'external', 'both']
    """
    models = list(dict.fromkeys(model)) if pd.api.types.is_list_like(model) else [str(model)]
    if not models:
        raise DataError('model= is empty. Name one or more, such as "full".')
    starts = {name: Baseline(economy, name, deficits) for name in models}
    inside = meta_of(economy).regions.mask(country)
    if inside.all() or inside.sum() < 2:
        raise DataError(
            f"The country needs two regions or more and a world outside it, but {country!r} is "
            f"{inside.sum()} of {len(inside)} regions. See tn.join_world."
        )
    internal = np.outer(inside, inside) & off_diagonal(len(inside))
    external = inside[:, None] != inside
    routes = {"internal": internal, "external": external, "both": internal | external}
    chosen = meta_of(economy).sectors.mask(sectors)
    change = _cost_change(economy, routes["both"][:, :, None] & chosen, percent, of)
    results = {}
    with progress_bar("Barrier cuts", len(models) * len(routes), progress) as advance:
        for name, start in starts.items():
            try:
                for cut, pairs in routes.items():
                    results[name, cut] = start.simulate(_shock(economy, change, pairs))
                    advance(1)
            except ConvergenceError as error:
                raise error.at(f'With model="{name}"') from error

    def gathered(tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
        parts = list(tables)
        axes = pd.Index(models, name="model"), pd.Index(list(routes), name="cut"), parts[0].index
        return pd.concat(parts).set_axis(product(*axes))

    solved = results.values()
    return BarrierCuts(
        gathered(_summary(result, inside, routes) for result in solved).droplevel(2),
        gathered(_groups(result, inside) for result in solved),
        gathered(result.welfare for result in solved),
        gathered(_sectors(result, inside) for result in solved),
        results,
        f"{_BASES[of]} cut by {percent:g}% [{deficits} deficits]",
    )


def _cost_change(economy: Economy, chosen: Array, percent: float, of: str) -> Array:
    """The percentage change in iceberg costs, `[exporter, importer, sector]`."""
    check_choice("of", of, _BASES)
    if not (0 < number("percent", percent) < 100 or (percent == 100 and of != "barrier")):
        raise DataError(
            f"percent= is the size of the cut, between 0 and 100, not {percent!r}. For a rise in "
            "costs use tn.Geography."
        )
    barrier = head_ries(purchases_of(economy), theta_of(economy))
    if of == "tariff_equivalent":
        return np.where(chosen & (barrier > 1), -percent * (1 - 1 / barrier), 0.0)
    if (below := chosen & (barrier * (1 - percent / 100) < 1)).any():
        warn(
            f"The cut takes some barriers in {listing(economy.sectors[below.any(axis=(0, 1))])} "
            'below 1, which makes trade cheaper than selling at home. of="tariff_equivalent" '
            "does not."
        )
    return np.where(chosen, -float(percent), 0.0)


def _shock(economy: Economy, change: Array, pairs: Array) -> Geography:
    i, j, s = np.nonzero(np.broadcast_to(pairs[:, :, None], change.shape))
    index = pd.MultiIndex.from_arrays(
        [economy.regions[i], economy.regions[j], economy.sectors[s]],
        names=["exporter", "importer", "sector"],
    )
    return Geography(percent=pd.Series(change[i, j, s], index))


def _gains(result: Counterfactual, members: Array) -> dict[str, float]:
    weights = {
        "real_income_pct": result.before.income,
        "real_wage_pct": result.before.value_added.sum(axis=1),
    }
    return {
        column: float(np.average(result.welfare[column], weights=weight * members))
        for column, weight in weights.items()
    }


def _summary(result: Counterfactual, inside: Array, routes: dict[str, Array]) -> pd.DataFrame:
    row = _gains(result, inside)
    row["abroad_real_income_pct"] = _gains(result, ~inside)["real_income_pct"]
    for kind in ("internal", "external"):
        before, after = (side.trade[routes[kind]].sum() for side in (result.before, result.after))
        row[f"{kind}_trade_pct"] = float(100 * ratio(after - before, before, np.nan))
    return pd.DataFrame([row])


def _groups(result: Counterfactual, inside: Array) -> pd.DataFrame:
    regions = meta_of(result.before).regions
    groups = {name: regions.mask(members) & inside for name, members in regions.groups}
    rows = {name: _gains(result, m) for name, m in groups.items() if 0 < m.sum() < inside.sum()}
    columns = ["real_income_pct", "real_wage_pct"]
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="group"), columns, float)


def _sectors(result: Counterfactual, inside: Array) -> pd.DataFrame:
    logs, weight = logs_of(result), result.before.value_added[inside]
    gain = np.expm1(logs.sector_wage - logs.sector_price)[inside]
    before, after = (side.trade[inside].sum(axis=(0, 1)) for side in (result.before, result.after))
    columns = {
        "real_wage_pct": 100 * ratio((weight * gain).sum(axis=0), weight.sum(axis=0), np.nan),
        "output_pct": 100 * ratio(after - before, before, np.nan),
    }
    return pd.DataFrame(columns, result.before.sectors)
