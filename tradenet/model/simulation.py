"""`simulate`: from an economy and a shock to the economy after it."""

from tradenet.accounts.economy import Economy
from tradenet.base.results import warn_of
from tradenet.model.baseline import Baseline
from tradenet.model.counterfactual import Counterfactual, inexact
from tradenet.model.shocks.base import Shocks


def simulate(
    economy: Economy,
    shock: Shocks = None,
    model: str = "full",
    deficits: str = "fixed",
    method: str = "exact",
) -> Counterfactual:
    """Solve for the general equilibrium after a shock, or after a list of shocks at once.

    Args:
        model: "full" has input-output links and labour that moves between sectors. In
            "final_demand" inputs enter costs but only final spending is traded, so it does not
            reproduce observed flows. In "sector_specific" labour stays in its sector, which uses
            only its own good.
        deficits: "fixed" keeps each deficit in units of the economy's numeraire, "zero" balances
            trade, and "proportional" keeps spending proportional to value added.
        method: "exact", or "linear" for the first-order response in logs. That is checked against
            the exact answer, with a warning if it is far off.

    The shock falls on `before`, the solution with no shock under the same options, and every
    change is measured from it.

    Raises:
        ConvergenceError: if there is no equilibrium, or none could be verified.

    Example:
        >>> economy = tn.datasets.icio2019().economy(theta=5, numeraire="prices")
        >>> result = tn.simulate(economy, tn.Technology("CHN", "manufacturing", percent=10))
        >>> result.welfare.loc[["CHN", "DEU"], "real_income_pct"].round(2).to_dict()
        {'CHN': 11.36, 'DEU': 0.03}
    """
    result = Baseline(economy, model, deficits, method).simulate(shock)
    warn_of(inexact([result]))
    return result
