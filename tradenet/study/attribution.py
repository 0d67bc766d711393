"""Attributing observed change to technology, size, geography and the rest."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any, Unpack

import numpy as np
import pandas as pd

from tradenet.accounts.base import meta_of
from tradenet.accounts.economy import Economy, theta_of
from tradenet.accounts.elasticities import Theta
from tradenet.accounts.iotable import AnyAccounts
from tradenet.accounts.labels import product_index
from tradenet.base.arrays import Array, off_diagonal, ratio
from tradenet.base.errors import DataError, as_list, check_choice, listing, warn
from tradenet.base.results import Result, statistics_series
from tradenet.base.shapley import Coalition, shapley_values
from tradenet.estimate.technology.employment import Labor, as_series, calibrated, employment
from tradenet.estimate.technology.inversion import Inversion, comparable, invert
from tradenet.graph.construction import NetworkOptions, network
from tradenet.graph.network import on_scale_of
from tradenet.graph.rewiring.result import statistic_of
from tradenet.graph.rewiring.states import rewiring
from tradenet.model.baseline import Baseline
from tradenet.study.coalitions import FACTORS, solve_coalitions
from tradenet.study.measures import kinds

SCALED = "The later year's money is scaled to the earlier year's world value added."
_SUMMARY = (
    "total",
    "reallocated_pct",
    "concentration",
    "gini",
    "reciprocity",
    "clustering",
    "centralization_export",
    "centralization_import",
)
_NODES = ("exports", "imports", "pagerank_export", "pagerank_import")


class Attribution(Result):
    """The result of `tn.attribute`.

    Each table of parts has the columns `before, after, change`, and then `technology, size,
    geography, other, uncovered`, which sum to `change`. `uncovered` is the effect of the edges that
    the model cannot follow, chiefly new ones.

    Attributes:
        before: the earlier economy.
        after: the later one, scaled to the same world value added, so that flows compare as shares
            of world GDP.
        labor_pct: the change in employment by region; NaN where there are no data.
        coverage: how much the model does not follow, or follows by assumption.
        notes: the same in words.
    """

    before: Economy
    after: Economy
    labor_pct: pd.Series
    coverage: pd.Series
    notes: tuple[str, ...]
    _inversion: Inversion
    _economies: dict[Coalition, Economy]

    @cached_property
    def summary(self) -> pd.DataFrame:
        """The parts of some statistics of the whole network; `total` is cross-border trade."""
        return self.split(_SUMMARY)

    @cached_property
    def nodes(self) -> pd.DataFrame:
        """The parts of exports, imports and PageRank, by (statistic, region)."""
        return self.split(_NODES)

    @cached_property
    def edges(self) -> pd.DataFrame:
        """The parts of each cross-border flow, by (exporter, importer)."""
        parts = self.split(lambda economy: network(economy).matrix)
        return parts[(parts["before"] > 0) | (parts["after"] > 0)]

    @property
    def productivity_pct(self) -> pd.DataFrame:
        """The change in T^(1/θ), regions by sectors, relative to the sector's world average.

        It is NaN for an industry without two-way trade and home sales in both years.
        """
        start, inversion = self._inversion.start, self._inversion
        growth = 100 * np.expm1(inversion.changes.technology / theta_of(start))
        return pd.DataFrame(growth, start.regions, start.sectors).where(inversion.revealed)

    @property
    def costs_pct(self) -> pd.Series:
        """The change in iceberg costs on each earlier route; infinite for one that closed."""
        start, costs = self._inversion.start, np.asarray(self._inversion.changes.costs)
        regions, sectors = meta_of(start).regions, meta_of(start).sectors
        index = product_index((regions, "exporter"), (regions, "importer"), (sectors, "sector"))
        growth = pd.Series(100 * np.expm1(costs).ravel(), index, name="costs_pct")
        return growth[((start.trade > 0) & _abroad(start)).ravel()]

    def split(
        self,
        statistics: str | Iterable[str] | Callable[[Economy], float | pd.Series],
        **options: Unpack[NetworkOptions],
    ) -> pd.DataFrame:
        """The parts of the change in any statistic.

        Args:
            statistics: names from `Network.summary` and `Rewiring.summary`, or names from
                `Network.centrality`; or a function of an `Economy` that gives a number, a Series
                or a DataFrame. Rewiring is measured from the earlier year.
            options: those of `tn.network`, such as `sectors=`, for statistics given by name.
        """
        if callable(statistics) and options:
            raise DataError(f"{listing(options)} can only go with statistics given by name.")
        measure = statistics if callable(statistics) else self._by_name(statistics, options)
        economies = (self.before, self.after, *self._economies.values())
        values = [_as_series(measure(economy), measure) for economy in economies]
        if not all(value.index.equals(values[0].index) for value in values):
            raise DataError("The statistic must give the same labels for every economy.")
        before, after, *rest = (value.to_numpy() for value in values)
        worth = dict(zip(self._economies, rest, strict=True))
        columns = {"before": before, "after": after, "change": after - before}
        columns |= shapley_values(worth)
        columns["uncovered"] = (worth[()] - before) + (after - worth[tuple(FACTORS)])
        return pd.DataFrame(columns, values[0].index)

    def _by_name(
        self, statistics: str | Iterable[str], options: NetworkOptions
    ) -> Callable[[Economy], pd.Series]:
        listed = as_list(statistics)
        if not (names := list(dict.fromkeys(listed))) or isinstance(statistics, Mapping):
            raise DataError("Name at least one statistic, or give one function of an economy.")
        for name in names:
            check_choice("statistics", name, kinds())
        for option in options:
            check_choice("option", option, network.__kwdefaults__ or ())
        origin = network(self.before, **options)
        # A name such as "clustering" serves both nodes and the whole, so its company decides.
        whole = set(origin.summary().index)
        if all(name in whole or kinds()[name] == "rewiring" for name in names):

            def of_the_whole(economy: Economy) -> pd.Series:
                net = on_scale_of(network(economy, **options), origin)
                values = net.summary().to_dict()
                if not whole.issuperset(names):
                    change = rewiring(origin, net, progress=False)
                    values |= {name: statistic_of(change, name) for name in set(names) - whole}
                return pd.Series(values)[names].rename_axis("statistic")

            return of_the_whole
        if others := [name for name in names if kinds()[name] != "centrality"]:
            raise DataError(f"Split {listing(others)} apart from statistics of single regions.")

        def of_nodes(economy: Economy) -> pd.Series:
            net = on_scale_of(network(economy, **options), origin)
            table = net.centrality(names, progress=False)
            if isinstance(statistics, str):
                return table[statistics]
            return pd.concat(dict(table.items()), names=["statistic"])

        return of_nodes

    def _title(self) -> str:
        years = self.before.year, self.after.year
        span = f", {years[0]} to {years[1]}" if all(years) and years[0] != years[1] else ""
        return "\n- ".join([f"Attribution{span}", SCALED, *self.notes])

    def _headline(self) -> pd.DataFrame:
        return self.summary

    def _tables(self) -> dict[str, pd.DataFrame | pd.Series]:
        names = ("summary", "nodes", "edges", "coverage", "labor_pct", "productivity_pct")
        return {name: getattr(self, name) for name in names}


def attribute(
    earlier: AnyAccounts,
    later: AnyAccounts,
    labor: Labor | tuple[Labor, Labor] | None = None,
    *,
    theta: Theta | None = None,
    deficits: str = "fixed",
    progress: bool | None = None,
) -> Attribution:
    """Split the change between two years among technology, size, geography and other causes.

    Trade shares give π̂_ij/π̂_jj = (Ŝ_i/Ŝ_j)·d̂_ij^−θ. Competitiveness Ŝ is fitted as if costs
    changed alike in both directions, and the remainder stays in geography d̂, with any tariffs.
    Size L̂ is employment, and technology T̂ = Ŝ·ĉ^θ. "Other" is final-demand shares, input shares
    and deficits. The model is solved under every set of the four, and the parts are Shapley values.
    The data hold no prices, so flows compare as shares of world GDP, whatever the numeraire.

    Args:
        earlier, later: each an `Economy`, an `IOTable`, or `Flows` with home sales, with the same
            regions and sectors.
        labor: employment: a Series by (region, year), a table of regions by years, the result of
            `tn.read_sea`, or a pair of Series by region, the earlier first. A region without data
            is taken to grow as the others do together, so the rest of its growth is technology.
        theta: as in `IOTable.economy`; by default an economy's own, and otherwise 5.
        deficits: what stays put unless "other" acts: each deficit's share of world value added
            ("fixed"), or of its own region's ("proportional").
        progress: show a bar; by default only to a person who is waiting.

    Example:
        >>> first = tn.datasets.synthetic(regions=6, sectors=2)
        >>> second = first.solve(labor=first.labor * [2, 1, 1, 1, 1, 1])
        >>> found = tn.attribute(first.economy, second.economy, (first.labor, second.labor))
        >>> found.nodes.loc["exports"].loc["R1", ["technology", "size"]].abs().idxmax()
        'size'
    """
    check_choice("deficits", deficits, ("fixed", "proportional"))
    before = calibrated(earlier, theta).assuming(numeraire="value_added")
    after = comparable(before, calibrated(later, theta))
    growth, world_growth = _labor_growth(labor, before, after)
    inversion = invert(before, after, np.log(np.where(np.isnan(growth), world_growth, growth)))
    coverage = _coverage(before, after, inversion, np.isnan(growth))
    notes = []
    if np.isnan(growth).any():
        where = "any region" if labor is None else listing(before.regions[np.isnan(growth)])
        notes.append(f"No employment for {where}, so technology includes relative size there.")
        warn(notes[-1])
    if coverage["new_edges"]:
        notes.append(
            f"{coverage['new_edges']:,.0f} new edges, {coverage['new_trade_pct']:.2g}% of later "
            "trade, are outside the model: see 'uncovered'."
        )
    return Attribution(
        before,
        after,
        pd.Series(100 * (growth - 1), before.regions, name="labor_pct"),
        coverage,
        tuple(notes),
        inversion,
        solve_coalitions(Baseline(inversion.start, deficits=deficits), inversion, progress),
    )


def _labor_growth(labor: Any, before: Economy, after: Economy) -> tuple[Array, float]:
    """L̂ by region, NaN where it is unknown, and for the known regions together."""
    if labor is None:
        return np.full(len(before.regions), np.nan), 1.0
    if not (isinstance(labor, tuple | list) and len(labor) == 2):
        if "year" not in as_series(labor).index.names:
            raise DataError(
                "labor= needs employment in both years: a Series by (region, year), or "
                "labor=(earlier, later) with a Series by region for each."
            )
        if before.year is None or after.year is None or before.year == after.year:
            raise DataError(
                f"labor= is by year, but the accounts' years are {before.year} and {after.year}. "
                "Set them with .describe_as(year=...), or pass labor=(earlier, later)."
            )
        labor = labor, labor
    old, new = employment(labor[0], before), employment(labor[1], after)
    if not (known := ~np.isnan(old + new)).any():
        raise DataError("labor= has no region with employment in both years.")
    return new / old, new[known].sum() / old[known].sum()


def _coverage(before: Economy, after: Economy, inversion: Inversion, uncounted: Array) -> pd.Series:
    old, new = before.trade * _abroad(before), after.trade * _abroad(after)
    born, closed = (old == 0) & (new > 0), (old > 0) & (new == 0)
    dropped = (before.trade > 0) & (inversion.start.trade == 0)
    assumed = ~(inversion.revealed[:, None, :] & inversion.revealed) & ~born

    def pct(whole: Array, part: Array) -> float:
        return float(100 * ratio(whole[part].sum(), whole.sum()))

    values = {
        "new_edges": born.sum(),
        "new_trade_pct": pct(new, born),
        "closed_edges": closed.sum(),
        "closed_trade_pct": pct(old, closed),
        "uncovered_sales_before_pct": pct(before.trade, dropped),
        "uncovered_sales_after_pct": pct(after.trade, before.trade == 0),
        "imputed_trade_pct": pct(new, assumed),
        "regions_without_labor": uncounted.sum(),
        "value_added_without_labor_pct": pct(after.value_added, uncounted),
    }
    return statistics_series(values)


def _abroad(economy: Economy) -> Array:
    return off_diagonal(len(economy.trade))[:, :, None]


def _as_series(value: Any, measure: Callable[..., Any]) -> pd.Series:
    if isinstance(value, pd.DataFrame):
        value = value.stack(list(range(value.columns.nlevels)), future_stack=True)
    elif isinstance(value, int | float | np.number):
        name = getattr(measure, "__name__", "value").replace("<lambda>", "value")
        value = pd.Series([value], pd.Index([name], name="statistic"))
    if not isinstance(value, pd.Series) or not pd.api.types.is_numeric_dtype(value):
        raise DataError(
            f"A statistic must give a number, or a pandas table of numbers, not {value!r:.60}."
        )
    return value.astype(float)
