"""The industries to upgrade, or the routes to cheapen, that most raise one region's outcome."""

import numpy as np
import pandas as pd

from tradenet.accounts.base import meta_of
from tradenet.accounts.economy import Economy, exports_of, sales_of
from tradenet.accounts.labels import Selector
from tradenet.base.arrays import off_diagonal, ratio
from tradenet.base.errors import check_between, check_choice, check_count, check_flag
from tradenet.base.records import detached
from tradenet.base.results import Caveat, Result, caveats_of
from tradenet.graph.communities.result import Blocs
from tradenet.model.baseline import Baseline
from tradenet.model.counterfactual import CHANNELS, Counterfactual
from tradenet.model.shocks import Geography, Technology
from tradenet.model.shocks.base import Shock
from tradenet.study.exposure import Exposure, Question, exposure_of
from tradenet.study.outcomes import WELFARE, OfNetwork, Outcome, OutcomeNetwork


class Levers(Result):
    """The result of `tn.levers`.

    Attributes:
        table: a row for each industry or route, the best first. `per_percent` is the outcome's
            change, in percent, for an improvement of 1%. `affected` is the output or the trade
            that improves. `per_dollar` is the outcome's gain, in its own unit, for each unit of
            money that the improvement saves: for income, dollars for a dollar. For the best few,
            `predicted_pct` and `exact_pct` are the linear and the exact effect of `percent`.
        exposure: the elasticities behind it.
    """

    table: pd.DataFrame
    exposure: Exposure

    def _caveats(self) -> list[Caveat]:
        return caveats_of(self.exposure)

    def _title(self) -> str:
        what = (
            "Industries to upgrade" if self.exposure.shock == "technology" else "Routes to cheapen"
        )
        return f"{what}, for the {self.exposure.outcome} of {self.exposure.matrix.columns[0]}"

    def _headline(self) -> pd.DataFrame:
        table = self.table.head(10)
        table = table.assign(per_dollar=table["per_dollar"].map("{:.3g}".format))
        if "sector" in table.index.names:
            return table.rename(self.exposure.before.sector_names.str[:30], level="sector")
        return table


def levers(
    economy: Economy,
    region: str,
    outcome: Outcome = "real_income",
    shock: str = "technology",
    *,
    per: str = "percent",
    own: bool = False,
    confirm: int = 3,
    percent: float = 1,
    sectors: Selector = None,
    network: OutcomeNetwork | None = None,
    deficits: str = "fixed",
    progress: bool | None = None,
    groups: Blocs = None,
) -> Levers:
    """Rank the industries to upgrade, or the routes to cheapen, by what they do for one region.

    Args:
        outcome, sectors, network, deficits, progress, groups: as in `tn.exposure`.
        shock: "technology" for industries, or "geography" for routes.
        per: rank by the effect of one "percent", or of one "dollar" that is saved.
        own: only the region's own industries, or its own routes.
        confirm: how many of the best to solve with the exact model, for a change of `percent`.

    Example:
        >>> economy = tn.datasets.icio2019().economy(theta=5, numeraire="prices")
        >>> best = tn.levers(economy, "MEX", "real_income", "geography").table
        >>> best["exact_pct"].head(2).round(2).to_dict()
        {('MEX', 'USA'): 0.13, ('USA', 'MEX'): 0.11}
    """
    check_choice("shock", shock, ("technology", "geography"))
    check_choice("per", per, ("percent", "dollar"))
    check_flag("own", own)
    check_count("confirm", confirm, 0)
    check_between("percent", percent, 0, 100)
    start = Baseline(economy, deficits=deficits)
    before, upgrading = start.before, shock == "technology"
    code = before.regions[meta_of(before).regions.position(region)]
    by, chosen = "sector" if upgrading else "pair", meta_of(before).sectors.mask(sectors)
    question = Question(shock, outcome, by, detached(sectors), code, *detached([network, groups]))
    found = exposure_of(start, question, progress)
    if upgrading:
        affected = sales_of(before)[:, chosen].ravel()
    else:
        affected = (before.trade @ chosen)[off_diagonal(len(before.regions))]
    effect, level = found.matrix[code] * (1 if upgrading else -1), found._levels[code]
    table = pd.DataFrame({"per_percent": effect, "affected": affected})
    table["per_dollar"] = ratio(effect * (abs(level) or 1), affected)
    ends = table.index.to_frame().iloc[:, : 1 if upgrading else 2]
    table = table[(affected > 0) & ((ends == code).any(axis=1) | (not own))]
    table = table.sort_values(f"per_{per}", ascending=False, kind="stable")

    def improvement(first: str, second: str) -> Shock:
        if upgrading:
            return Technology(first, second, percent=percent)
        return Geography(exporters=first, importers=second, sectors=sectors, percent=-percent)

    def change_pct(result: Counterfactual) -> float:
        if outcome in WELFARE and not network:
            if outcome != "exports":
                changes = result.channels if outcome in CHANNELS else result.welfare
                return float(changes.loc[code, f"{outcome}_pct"])
            after = exports_of(result.after)[before.regions.get_loc(code)]
        else:
            measure = OfNetwork(outcome, before, network or {}, found._question.groups)
            after = measure.levels_in(result.after)[code]
        return float(100 * (after - level) / (abs(level) or 1))

    best = table.index[:confirm]
    step = np.log1p(percent / 100) if upgrading else -np.log1p(-percent / 100)
    exact = [change_pct(start.simulate(improvement(*row), review=False)) for row in best]
    predicted = 100 * step * table["per_percent"][:confirm]
    return Levers(
        table.assign(predicted_pct=predicted, exact_pct=pd.Series(exact, best, float)), found
    )
