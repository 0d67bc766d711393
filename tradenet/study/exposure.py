"""Every region's first-order exposure to every shock."""

import pickle
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from tradenet.accounts.base import meta_of
from tradenet.accounts.economy import Economy, exports_of, wages_of
from tradenet.accounts.labels import Labels, Selector, product_index
from tradenet.base.arrays import Array, off_diagonal
from tradenet.base.errors import DataError, check_choice
from tradenet.base.records import detached
from tradenet.base.results import Caveat, Result
from tradenet.graph.communities.result import Blocs
from tradenet.graph.statistics import check_groups, with_part
from tradenet.model import caveats
from tradenet.model.baseline import Baseline
from tradenet.model.counterfactual import CHANNELS
from tradenet.model.elasticities import Experiment
from tradenet.study.outcomes import WELFARE, OfNetwork, Outcome, OutcomeNetwork, name_of

# On one scale, closeness and clustering grow with the flows too.
_IN_MONEY = (
    "exports",
    "imports",
    "sales",
    "purchases",
    "total",
    "closeness_export",
    "closeness_import",
    "clustering",
)
_BREAKDOWNS = {
    "technology": ("region", "sector"),
    "size": ("region", "sector"),
    "geography": ("region", "pair"),
}


@dataclass(frozen=True, eq=False)
class Question:
    """What an exposure asks of any baseline: the arguments of `tn.exposure` of these names."""

    shock: str
    outcome: Outcome
    by: str = "region"
    sectors: Selector = None
    affected: Selector = None
    network: OutcomeNetwork | None = None
    groups: Blocs = None

    def __post_init__(self) -> None:
        check_groups(self.groups, [self.outcome])
        check_choice("shock", self.shock, _BREAKDOWNS)
        check_choice("by", self.by, _BREAKDOWNS[self.shock])

    def __getstate__(self) -> dict[str, Any]:
        # An exposure can be pickled even if its function cannot. Only `tn.robustness` needs that.
        try:
            pickle.dumps(self.outcome)
        except (pickle.PicklingError, AttributeError, TypeError):
            return vars(self) | {"outcome": _not_pickled}
        return vars(self)


def _not_pickled(net: object) -> float:
    raise DataError("This exposure's function was lost in pickling. Call tn.exposure again.")


class Exposure(Result):
    """Elasticities of an outcome to a kind of shock.

    Attributes:
        matrix: row = what is shocked, column = the affected region. An entry of 0.02 means that a
            shock of 1% moves the outcome by 0.02%.
        before: the equilibrium at which they are measured.
    """

    matrix: pd.DataFrame
    shock: str
    outcome: str
    before: Economy
    _notes: tuple[Caveat, ...]
    _levels: pd.Series
    _start: Baseline
    _question: Question

    def _caveats(self) -> list[Caveat]:
        return list(self._notes)

    def _title(self) -> str:
        return f"Exposure of {self.outcome.replace('_', ' ')} (columns) to {self.shock} (rows)"

    def _signed_links(self) -> tuple[Labels, Array, str]:
        if self.matrix.index.nlevels > 1:
            raise DataError('Only an exposure with by="region" is a network among regions.')
        return meta_of(self.before).regions, np.nan_to_num(by_region(self).to_numpy()), "elasticity"


def exposure(
    economy: Economy,
    shock: str = "technology",
    outcome: Outcome = "real_income_per_worker",
    *,
    by: str = "region",
    sectors: Selector = None,
    model: str = "full",
    deficits: str = "fixed",
    affected: Selector = None,
    network: OutcomeNetwork | None = None,
    progress: bool | None = None,
    groups: Blocs = None,
) -> Exposure:
    """The elasticity of each region's outcome to a shock in each place.

    Args:
        shock: "technology" (productivity), "size" (the labour force) or "geography" (a *rise* in
            iceberg costs: by region, on all its imports and exports).
        outcome: "real_income_per_worker", "real_income", "real_wage", or "exports" in the
            economy's numeraire. A region with no exports has no export elasticity (NaN).
            Or one channel of the first: "direct", "supply_chain" or "markets".
            Or any smooth name that `Rewiring.split` takes, whole or in part, as in "constraint" and
            "constraint_rerouting"; or a function of a network that returns a number or a Series.
            Where it is 0, its change is in levels.
        by: "region"; "sector" for a row for each region and sector (technology, and size under
            `model="sector_specific"`); "pair" for a row for each exporter and importer (geography).
        sectors: shock only these sectors.
        model, deficits: as in `simulate`.
        affected: only these regions' columns.
        network: for an outcome of the network, the `sectors`, `weight`, `domestic` and
            `rest_of_world` of `tn.network`, as a dict.
        progress: show a bar; by default only to a person who is waiting.
        groups: for an outcome of blocs, those to hold fixed; by default the network's communities.

    Example:
        >>> economy = tn.datasets.icio2019().economy(theta=5, numeraire="prices")
        >>> central = tn.exposure(economy, "technology", outcome="pagerank_export")
        >>> central.matrix.loc["CHN", ["CHN", "DEU"]].round(2).to_dict()
        {'CHN': 1.31, 'DEU': -0.33}
    """
    question = Question(shock, outcome, by, *detached([sectors, affected, network, groups]))
    return exposure_of(Baseline(economy, model, deficits), question, progress)


def exposure_of(start: Baseline, question: Question, progress: bool | None = None) -> Exposure:
    """As `tn.exposure`, at a baseline."""
    shock, outcome, by = question.shock, question.outcome, question.by
    sectors, affected, network = question.sectors, question.affected, question.network
    by_sector = by == "sector" or sectors is not None
    if shock == "size" and by_sector and start.model != "sector_specific":
        raise DataError('Size can differ by sector only under model="sector_specific".')
    before = start.before
    meta, n = meta_of(before), len(before.regions)
    experiment = Experiment(start, shock, meta.sectors.mask(sectors))
    if outcome in WELFARE and not (network and outcome == "exports"):
        if network:
            raise DataError(f"network= is for an outcome of the network, and {outcome} is not one.")
        columns = meta.regions.select(affected)
        levels = _levels(before, str(outcome)).iloc[columns]
        slopes = experiment.of_channel if outcome in CHANNELS else experiment.of_welfare
        values = slopes(str(outcome), columns)
        values[..., levels.to_numpy() == 0] = np.nan
    else:
        measure = OfNetwork(outcome, before, network or {}, question.groups)
        if measure.blocs is not None and question.groups is None:
            # Other assumptions must be tried on the same blocs.
            question = replace(question, groups=pd.Series(measure.blocs.labels, measure.nodes))
        levels = measure.levels
        wanted = np.ones(len(levels), bool)
        if (
            affected is not None
            and not (wanted := levels.index.isin(before.select_regions(affected))).any()
        ):
            raise DataError(f"The outcome has no value for affected={affected!r}.")
        levels = levels[wanted]
        if by == "region":
            values = measure.along(experiment.flows_by_region(measure.goods), progress)[:, wanted]
        else:
            gradient = np.nan_to_num(measure.gradient(progress)[..., wanted])
            values = experiment.of_flows(gradient, measure.goods)
            values[..., levels.isna().to_numpy()] = np.nan

    rows = meta.regions.index("shocked")
    if by == "pair":
        abroad = off_diagonal(n)
        rows = product_index((meta.regions, "exporter"), (meta.regions, "importer"))[abroad.ravel()]
        values = values[abroad]
    elif by == "sector":
        picked = meta.sectors.take(np.flatnonzero(experiment.chosen))
        rows = product_index((meta.regions, "region"), (picked, "sector"))
        values = values.reshape(len(rows), -1)
    elif values.ndim == 3:
        values = values.sum(axis=1) + (values.sum(axis=0) if shock == "geography" else 0)
    matrix = pd.DataFrame(values + 0.0, rows, levels.index.rename("affected"))
    in_money = isinstance(outcome, str) and with_part(outcome)[0] in _IN_MONEY
    notes = [] if outcome in CHANNELS[:2] else caveats.of_elasticities(start, in_money)
    notes += caveats.of_baseline(start)
    return Exposure(matrix, shock, name_of(outcome), before, tuple(notes), levels, start, question)


def _levels(economy: Economy, outcome: str) -> pd.Series:
    if outcome == "exports":
        return pd.Series(exports_of(economy), economy.regions)
    money = wages_of(economy).sum(axis=1) if outcome == "real_wage" else economy.income
    return pd.Series(money, economy.regions)


def by_region(exposure: Exposure) -> pd.DataFrame:
    """The matrix with a column for every region, NaN where it has none."""
    if not exposure.matrix.columns.isin(exposure.before.regions).all():
        raise DataError(
            f"{exposure.outcome} is not an outcome of each region, so its exposure is no network.",
            "Rank its .matrix, or draw that with tn.plot.bars.",
        )
    return exposure.matrix.reindex(columns=exposure.before.regions)
