"""Who gains from whose shock."""

from typing import overload

import numpy as np
import pandas as pd

from tradenet.accounts.base import meta_of
from tradenet.accounts.labels import Selector
from tradenet.base.arrays import Array, off_diagonal, ratio
from tradenet.base.errors import DataError
from tradenet.base.results import Caveat, Result, caveats_of, statistics_series
from tradenet.graph.construction import network
from tradenet.graph.network import Network, weights_of
from tradenet.model.counterfactual import Counterfactual
from tradenet.model.shocks.base import origin_of
from tradenet.study.exposure import Exposure

# An effect below this, as an elasticity or in percent, is the solver's rounding.
_NOISE = 1e-9


class Spillovers(Result):
    """What a shock of +1% in each region does at home and abroad.

    Attributes:
        regions: `own`, `sent` (to all others), `received` (from a shock in each of the others)
            and `net` = sent − received, in money and, as `_pct`, in percent of the region's own
            outcome; `abroad_pct`, what it sends in percent of the others' outcome; and its
            strongest `friend` and `rival`.
        money: row = shocked region, column = affected region. For a centrality, "money" is its
            own unit.
        partners: every (region, partner) with the `elasticity` of the region's outcome to the
            partner's shock, the `relation`, and its `rank` among the friends or the rivals. A
            friend's good fortune (more productivity or labour, lower costs) raises the outcome.
        network: the elasticities between regions as a signed network.
    """

    regions: pd.DataFrame
    money: pd.DataFrame
    partners: pd.DataFrame
    network: Network
    exposure: Exposure

    def _caveats(self) -> list[Caveat]:
        return caveats_of(self.exposure)

    def _title(self) -> str:
        outcome = self.exposure.outcome.replace("_", " ")
        return f"Spillovers to {outcome} from a {self.exposure.shock} shock of +1%"


class Incidence(Result):
    """Where a counterfactual's gain lands. A region's gain is its income times its real change.

    Attributes:
        summary: `world_gain, origin_gain, abroad_gains, abroad_losses` in money;
            `world_real_income_pct, origin_real_income_pct`; and as shares of the world's gain
            `abroad_share_pct` = `abroad_gains_share_pct` + `abroad_losses_share_pct`. The shares
            are NaN if the world neither gains nor loses, or the shock happens in no region.
        regions: `origin`, `real_income_pct` and `gain`.
    """

    summary: pd.Series
    regions: pd.DataFrame
    _result: Counterfactual

    def _caveats(self) -> list[Caveat]:
        return caveats_of(self._result)

    def _title(self) -> str:
        return "Incidence of the world's gain"


@overload
def spillovers(source: Exposure) -> Spillovers: ...
@overload
def spillovers(source: Counterfactual, *, origin: Selector = None) -> Incidence: ...
def spillovers(
    source: Exposure | Counterfactual, *, origin: Selector = None
) -> Spillovers | Incidence:
    """Spillovers among all regions from an exposure, or the share of a result's gain abroad.

    `origin` says which regions are not abroad. By default they are the shocked regions, or both
    ends of the shocked routes; if one end is most of the world, the other.

    Example:
        >>> economy = tn.datasets.icio2019().economy(theta=5, numeraire="prices")
        >>> tn.spillovers(tn.exposure(economy, "technology")).regions.loc["MEX", "friend"]
        'USA'
    """
    if isinstance(source, Counterfactual):
        return _incidence(source, origin)
    if not isinstance(source, Exposure):
        kind = type(source).__name__
        raise DataError(f"Spillovers need the result of tn.exposure or tn.simulate, not {kind}.")
    if origin is not None:
        raise DataError("origin= applies to a simulation; an exposure shocks every region in turn.")
    return _among_regions(source)


def _among_regions(exposure: Exposure) -> Spillovers:
    elasticity = weights_of(network(exposure, domestic=True))
    before = exposure.before
    abroad = 1 - np.eye(len(elasticity))
    base = exposure._levels.reindex(before.regions).fillna(0).to_numpy()
    money = elasticity * base / 100
    sent, received = (money * abroad).sum(axis=1), (money * abroad).sum(axis=0)
    amounts = {"own": money.diagonal(), "sent": sent, "received": received, "net": sent - received}
    percents = {f"{name}_pct": 100 * ratio(v, base, np.nan) for name, v in amounts.items()}
    percents["abroad_pct"] = 100 * ratio(sent, base.sum() - base, np.nan)
    regions = pd.DataFrame(percents | amounts, before.regions)

    partners = _partners(before.regions, elasticity, -1 if exposure.shock == "geography" else 1)
    for relation in ("friend", "rival"):
        strongest = partners[(partners["relation"] == relation) & (partners["rank"] == 1)]
        regions[relation] = strongest.reset_index("partner")["partner"]
    labelled = pd.DataFrame(money, exposure.matrix.index, before.regions.rename("affected"))
    return Spillovers(regions, labelled, partners, network(exposure), exposure)


def _partners(regions: pd.Index, elasticity: Array, favourable: int) -> pd.DataFrame:
    region, partner = np.nonzero(off_diagonal(len(regions)))
    values = elasticity[partner, region]
    benefit = favourable * values
    table = pd.DataFrame(
        {
            "region": regions[region],
            "partner": regions[partner],
            "elasticity": values,
            "relation": np.select(
                [benefit > _NOISE, benefit < -_NOISE], ["friend", "rival"], "none"
            ),
            "strength": -np.abs(values).round(12),
            "position": region,
        }
    ).sort_values(["position", "relation", "strength", "partner"])
    table["rank"] = table.groupby(["region", "relation"]).cumcount() + 1
    return table.set_index(["region", "partner"])[["elasticity", "relation", "rank"]]


def _incidence(result: Counterfactual, origin: Selector) -> Incidence:
    before = result.before
    if origin is None:
        home = np.zeros(len(before.regions), bool)
        for shock in result.shocks:
            home |= origin_of(shock, before)
    else:
        home = meta_of(before).regions.mask(origin)
    change = result.welfare["real_income_pct"].to_numpy()
    gain = before.income * change / 100
    gains, losses = gain[~home & (gain > 0)].sum(), gain[~home & (gain < 0)].sum()
    has_shares = abs(result.world_real_income_pct) > _NOISE and (home.any() or origin is not None)
    percent = 100 / gain.sum() if has_shares else np.nan
    summary = {
        "world_real_income_pct": result.world_real_income_pct,
        "origin_real_income_pct": 100 * ratio(gain[home].sum(), before.income[home].sum(), np.nan),
        "abroad_share_pct": percent * (gains + losses),
        "abroad_gains_share_pct": percent * gains,
        "abroad_losses_share_pct": percent * losses,
        "world_gain": gain.sum(),
        "origin_gain": gain[home].sum(),
        "abroad_gains": gains,
        "abroad_losses": losses,
    }
    return Incidence(
        statistics_series(summary),
        pd.DataFrame({"origin": home, "real_income_pct": change, "gain": gain}, before.regions),
        result,
    )
