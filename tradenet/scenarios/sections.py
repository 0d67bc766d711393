"""The report's four sections, each with a card for every scenario."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from tradenet.accounts.base import meta_of
from tradenet.graph.rewiring.moves import OWN_COLUMNS, OWN_SHIFT
from tradenet.graph.rewiring.result import Rewiring, communities_of, realignment_of
from tradenet.scenarios.findings import in_prose, joined
from tradenet.scenarios.run import Run
from tradenet.scenarios.verdicts import incomes
from tradenet.study.comparison import shared_blocs
from tradenet.study.overview import NOISE_PCT, by_trade
from tradenet.study.overview_words import Cell, Line, cell, places_for
from tradenet.study.spillovers import spillovers

_GAINERS, _LOSERS, _CENTRAL, _BLOCS, _SHIFTS, _MOVERS, _ABROAD = 4, 3, 2, 4, 3, 3, 3
Rows = list[tuple[str, list[Cell]]]


class Sections:
    """The cards of a run. Each method gives them by scenario, with the same decimals in all."""

    def __init__(self, run: Run) -> None:
        self.run, self.changes = run, run.comparison.rewirings
        self.names = run.economy.region_names
        self.rest = run.economy.regions[meta_of(run.economy).regions.rest_of_world]
        self.blocs = shared_blocs(run.comparison)

    def gains(self) -> dict[Hashable, dict[str, Any]]:
        """The largest gains and losses, and how many regions have each."""
        welfare = self.run.comparison.welfare.drop(self.rest)
        picked = {name: _ends(column, _GAINERS, _LOSERS) for name, column in welfare.items()}
        codes = list(dict.fromkeys(code for some in picked.values() for code in some))
        # Gains abroad are a tenth of those at home, and need a digit more.
        cells = incomes(self.run, codes, places_for(welfare.to_numpy().ravel() / 10))
        return {
            name: {
                "gaining": int((welfare[name] > NOISE_PCT).sum()),
                "losing": int((welfare[name] < -NOISE_PCT).sum()),
                "rows": [(self.names[k], cells[k][name]) for k in some if cells[k][name].shows],
                "low": welfare.to_numpy().min(initial=0),
                "high": welfare.to_numpy().max(initial=0),
            }
            for name, some in picked.items()
        }

    def central(self, metric: str) -> dict[Hashable, Rows]:
        """The largest changes, and their rerouting: PageRank in points, any other in percent."""
        tables = {}
        for name, change in self.changes.items():
            parts = pd.DataFrame(change.split(metric)).drop(self.rest, errors="ignore")
            table = pd.DataFrame({"change": parts["growth"] + parts["rerouting"]})
            table = 100 * table.assign(rerouting=parts["rerouting"])
            if not metric.startswith("pagerank"):
                table = table.div(parts["before"], axis=0)
            tables[name] = table.loc[_ends(table["change"], _CENTRAL, _CENTRAL)].rename(self.names)
        return {name: _showing(rows) for name, rows in _rows(tables).items()}

    def realigned(self) -> dict[Hashable, dict[str, Any]]:
        """Rerouting among the largest blocs, the largest shifts in shares, and any moves."""
        titles = {bloc: f"{code} bloc" for bloc, code in self.blocs.names.items()}
        largest, flows, shifts = list(titles)[:_BLOCS], {}, {}
        for name, change in self.changes.items():
            found = realignment_of(change, self.blocs.held)
            matrix = found.flows["rerouting_pct"].unstack().reindex(largest, columns=largest)
            flows[name] = matrix.rename(titles)
            shares = found.shares.drop(self.rest, errors="ignore").dropna(how="all")
            most, towards = (
                shares.max(axis=1),
                shares.idxmax(axis=1).map(titles).fillna("new traders"),
            )
            shifts[name] = pd.DataFrame(most[_ends(most, _SHIFTS, 0)]).rename(
                self.names + " → " + towards
            )
        flow_rows, shift_rows = _rows(flows), _rows(shifts)
        return {
            name: {
                "flows": flow_rows[name],
                "shifts": _showing(shift_rows[name]),
                "moves": self._moves(change),
            }
            for name, change in self.changes.items()
        }

    def _moves(self, change: Rewiring) -> list[str]:
        """A sentence for each large mover by its own trade, and one for all other movers."""
        labels = pd.DataFrame(np.transpose(communities_of(change)), change.before.nodes)
        labels = labels.iloc[by_trade(change.before)]
        moves = change.moves.loc[labels.index.intersection(change.moves.index, sort=False)]
        moves = moves.drop(self.rest, errors="ignore")
        own, others = moves[moves["own_move"]], moves[~moves["own_move"]]
        found = [self._move(str(code), move, labels) for code, move in own[:_MOVERS].iterrows()]
        if len(own) > _MOVERS:
            found.append(f"Also regrouped by their own trade: {self._listed(own.index[_MOVERS:])}.")
        if len(others):
            whose = "its" if len(others) == 1 else "their"
            found.append(
                f"A new search for blocs regroups {self._listed(others.index)}, but not by "
                f"{whose} own trade, which tilts that way by under {OWN_SHIFT:g} point."
            )
        return found

    def _move(self, code: str, move: pd.Series, labels: pd.DataFrame) -> str:
        """One move in words. `labels` has the communities before and after, largest node first."""
        was_with, is_with = ((labels[side] == labels.loc[code, side]) for side in (0, 1))
        left, joined_up = (
            [in_prose(self.names[other]) for other in labels.index[some]]
            for some in (was_with & ~is_with, is_with & ~was_with)
        )
        old, new = (f"{move[k]:+z.1f}".replace("-", "−") for k in OWN_COLUMNS[:2])
        shifts = f"{old} points with those that it leaves, and {new} with its new bloc"
        if not left:
            what = f"and its whole bloc merge with that of {joined_up[0]}"
            shifts = f"{new} points with the merged bloc"
        elif joined_up:
            what = f"moves from the bloc of {left[0]} to that of {joined_up[0]}"
        else:
            what = f"splits off from the bloc of {left[0]}"
        tie = ", in a near tie" if move["near_tie"] else ""
        return f"{self.names[code]} {what}{tie}. Its share of trade shifts by {shifts}."

    def _listed(self, codes: pd.Index) -> str:
        more = [f"{len(codes) - _MOVERS} more"] if len(codes) > _MOVERS else []
        return joined([*map(in_prose, self.names[codes[:_MOVERS]]), *more])

    def members(self) -> list[list[str]]:
        """The names in each bloc, the largest trader first."""
        names = next(iter(self.changes.values())).before.names
        return [names.iloc[some].tolist() for some in self.blocs.members.values()]

    def spread(self, lines: list[Line]) -> dict[Hashable, Rows | str]:
        """The channels of all regions abroad and of the largest of them, or why there are none."""
        by_name = {line.name: line.cells for line in lines}
        columns = ["direct_pct", "supply_chain_pct", "markets_pct", "abroad_pct"]
        places = places_for(each.value for column in columns for each in by_name[column])
        found: dict[Hashable, Rows | str] = {}
        for k, (name, result) in enumerate(self.run.comparison.results.items()):
            income = pd.Series(result.before.income, result.before.regions)
            abroad = income[~spillovers(result).regions["origin"]].drop(self.rest, errors="ignore")
            together = [by_name[column][k] for column in columns]
            if np.isnan(together[0].value):
                nobody = np.isnan(together[-1].value)
                found[name] = "No region is abroad." if nobody else "It has no channels; see above."
                continue
            largest = abroad.nlargest(_ABROAD).index.tolist()
            totals = incomes(self.run, largest, places)
            found[name] = rows = [("All abroad", together)]
            for code, parts in result.channels.loc[largest].iterrows():
                cells = [*(cell(part, places) for part in parts), totals[str(code)][name]]
                rows.append((self.names[str(code)], cells))
        return found


def _ends(values: pd.Series, rises: int, falls: int) -> list[Any]:
    """The labels of the largest rises and the largest falls, in falling order."""
    ordered = values.round(9).sort_values(ascending=False, kind="stable")
    lowest = ordered.index[ordered < -NOISE_PCT][::-1][:falls]
    return [*ordered.index[ordered > NOISE_PCT][:rises], *lowest[::-1]]


def _showing(rows: Rows) -> Rows:
    """The rows whose first number does not print as zero."""
    return [(label, cells) for label, cells in rows if cells[0].shows]


def _rows(tables: dict[Any, pd.DataFrame]) -> dict[Hashable, Rows]:
    places = places_for(value for table in tables.values() for value in table.to_numpy().ravel())
    return {
        name: [(str(label), [cell(x, places) for x in row]) for label, row in table.iterrows()]
        for name, table in tables.items()
    }
