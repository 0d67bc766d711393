"""How much trade takes each passage, and who depends on it."""

import numpy as np
import pandas as pd

from tradenet.accounts.iotable import AnyAccounts
from tradenet.accounts.labels import Selector
from tradenet.base.arrays import Array, off_diagonal, ratio
from tradenet.base.errors import DataError, check_between, listing
from tradenet.base.results import Result
from tradenet.model.shocks.sea_routes import goods, shut_to
from tradenet.places.sea_lanes import PASSAGES
from tradenet.places.voyages import LAND_COST, Place, located, voyages


class Chokepoints(Result):
    """The result of `tn.chokepoints`. A shut passage, such as the Arctic, counts as if opened.

    Attributes:
        passages: the `trade` whose cheapest route takes each; that as `trade_pct` of all; and
            `detour_pct`, how much longer those routes are without it, as a mean by trade.
        regions: by passage, the percent of each region's exports and imports that takes it.
        coverage_pct: the share of cross-border trade that is between places, and so is counted.
    """

    passages: pd.DataFrame
    regions: pd.DataFrame
    coverage_pct: float
    _shut: frozenset[str]

    def _title(self) -> str:
        return f"Trade by passage, of the {self.coverage_pct:.0f}% that is between known places"

    def _footnotes(self) -> list[str]:
        notes = ["Note: all goods take the cheapest route by sea and land; none fly or are piped."]
        if shut := [name for name in PASSAGES if name in self._shut]:
            notes.append(f"Note: shut at present, and each shown as if opened: {listing(shut)}.")
        return notes


def shipments(
    source: AnyAccounts, sectors: Selector
) -> tuple[pd.Index, tuple[Place, ...], Array, float]:
    """The regions that have a place, those places, their trade in goods, and its share of all."""
    if not isinstance(source, AnyAccounts):
        raise DataError(f"Give Flows, an IOTable or an Economy, not a {type(source).__name__}.")
    known, places = located(source.regions)
    trade = source.flows.matrix(source.sectors[goods(source, sectors)]).to_numpy()
    trade = trade * off_diagonal(len(trade))
    placed = trade[np.ix_(known, known)]
    return source.regions[known], places, placed, float(ratio(placed.sum(), trade.sum()))


def chokepoints(
    source: AnyAccounts, *, sectors: Selector = None, land_cost: float = LAND_COST
) -> Chokepoints:
    """Each passage's share of world trade in goods, and each country's dependence on it.

    Routes are those of `tn.sea_distances`. `sectors` are by default the group "goods", or all.

    Example:
        >>> carried = tn.chokepoints(tn.datasets.icio2020())
        >>> carried.passages.loc[["suez", "panama"], "trade_pct"].round(1).to_dict()
        {'suez': 15.8, 'panama': 0.8}
    """
    check_between("land_cost", land_cost, 1, limit=1)
    regions, places, trade, coverage = shipments(source, sectors)
    shut = shut_to(source, sectors)
    today, both_ways = voyages(places, shut, land_cost), trade + trade.T
    rows, dependence = {}, {}
    for name in PASSAGES:
        other = voyages(places, shut ^ {name}, land_cost)
        with_it, without = (other, today) if name in shut else (today, other)
        taken = with_it.through(name)
        carried = trade[taken].sum()
        detours = (without.cost[taken] / with_it.cost[taken] - 1)[trade[taken] > 0]
        rows[name] = {
            "trade": carried,
            "trade_pct": 100 * ratio(carried, trade.sum(), np.nan).item(),
            "detour_pct": 100 * ratio(detours @ trade[taken & (trade > 0)], carried, np.nan).item(),
        }
        dependence[name] = 100 * ratio(
            (both_ways * taken).sum(axis=1), both_ways.sum(axis=1), np.nan
        )
    return Chokepoints(
        pd.DataFrame.from_dict(rows, orient="index").rename_axis("passage"),
        pd.DataFrame(dependence, regions).rename_axis(columns="passage"),
        100 * coverage,
        shut,
    )
