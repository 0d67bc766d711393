"""What each side loses when a trade link is cut."""

import math

import numpy as np
import pandas as pd

from tradenet.accounts.base import meta_of
from tradenet.accounts.economy import Economy
from tradenet.accounts.labels import Selector
from tradenet.base.errors import ConvergenceError, DataError, warn
from tradenet.base.progress import progress_bar
from tradenet.model.baseline import Baseline
from tradenet.model.shocks.routes import Geography


def link_losses(
    economy: Economy,
    regions: Selector = None,
    partners: Selector = None,
    *,
    percent: float = math.inf,
    model: str = "full",
    deficits: str = "fixed",
    progress: bool | None = None,
) -> pd.DataFrame:
    """Cut each link between `regions` and `partners` in turn, both ways, and solve the model.

    Returns a row for each (region, partner): `loss_pct` and `partner_loss_pct` of real income
    (a gain is negative), and `leverage_pct`, the partner's loss less the region's own
    (Hirschman's influence effect). A finite `percent` raises costs instead of cutting the link.
    A cut with no equilibrium has NaN, and the reason in `error`.

    Example:
        >>> economy = tn.datasets.icio2019().economy(theta=5, numeraire="prices")
        >>> print(tn.link_losses(economy, "MEX", "USA")["leverage_pct"].round(1).tolist())
        [-4.8]
    """
    start = Baseline(economy, model, deficits)
    labels = meta_of(economy).regions
    wanted = np.outer(labels.mask(regions), labels.mask(partners))
    np.fill_diagonal(wanted, False)
    if not wanted.any():
        raise DataError("regions= and partners= select no pair of different regions.")
    losses = np.full(wanted.shape, np.nan)
    errors = np.full(wanted.shape, "", dtype=object)
    traded = start.before.trade_share.sum(axis=2)
    losses[traded + traded.T == 0] = 0.0
    links = np.argwhere(np.triu(wanted | wanted.T) & np.isnan(losses))
    with progress_bar("Cutting links", len(links), progress) as advance:
        for i, j in links:
            cut = Geography(among=[labels.codes[i], labels.codes[j]], percent=percent)
            try:
                change = start.simulate(cut).welfare["real_income_pct"].to_numpy()
                losses[i, j], losses[j, i] = -change[i], -change[j]
            except ConvergenceError as error:
                errors[i, j] = errors[j, i] = str(error)
            advance(1)
    if failed := np.count_nonzero(np.triu(errors != "")):
        warn(f"{failed} of {len(links)} cuts have no equilibrium; the column 'error' says why.")
    own, other = np.nonzero(wanted)
    ends = [economy.regions[own], economy.regions[other]]
    columns = {
        "loss_pct": losses[wanted],
        "partner_loss_pct": losses.T[wanted],
        "leverage_pct": (losses.T - losses)[wanted],
        "error": errors[wanted].tolist(),
    }
    return pd.DataFrame(columns, pd.MultiIndex.from_arrays(ends, names=["region", "partner"]))
