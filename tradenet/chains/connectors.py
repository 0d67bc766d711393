"""Through whom one region's value added reaches another."""

import numpy as np
import pandas as pd

from tradenet.accounts.base import Simulated, meta_of
from tradenet.accounts.economy import Economy
from tradenet.accounts.iotable import IOTable, deliveries_of
from tradenet.accounts.labels import Selector
from tradenet.base.arrays import growth_pct
from tradenet.base.errors import DataError
from tradenet.chains.leontief import Leontief, as_table, solved


def connectors(
    source: IOTable | Economy | Simulated, origin: Selector, destination: Selector
) -> pd.Series | pd.DataFrame:
    """The origin's value added in each region's gross exports to a destination.

    The origin's own row is the direct route, and every other row is a way round: the origin's
    inputs, built into what that region sells to the destination. Value added that enters the
    destination twice is counted twice, as gross exports are.

    Args:
        source: an `IOTable`, an `Economy` with input links, or the result of `tn.simulate` under
            the full model. Only sourcing by use knows whose inputs go into exports; a pooled
            economy gives all of a region's users the same suppliers.
        origin: whose value added: a region by code or name, a group, or a list.
        destination: the buyer, given likewise. Its own rows are zero.

    Returns:
        Money by region, as a Series. For a simulation, a table of `before, after, change_pct`.

    Example:
        >>> through = tn.connectors(tn.datasets.icio2020(), "CHN", "USA")
        >>> through[["CHN", "MEX", "VNM"]].round().to_dict()
        {'CHN': 367531.0, 'MEX': 18754.0, 'VNM': 9080.0}
    """
    if origin is None or destination is None:
        raise DataError('Name an origin and a destination, as in connectors(table, "CHN", "USA").')
    if not isinstance(source, Simulated):
        return _through(source, origin, destination)
    if (model := getattr(source, "model", "full")) != "full":
        raise DataError(
            f'Under model="{model}" flows do not follow the input links, so value added cannot be '
            'traced through them. Use model="full".'
        )
    before, after = (_through(side, origin, destination) for side in (source.before, source.after))
    return pd.DataFrame({"before": before, "after": after, "change_pct": growth_pct(before, after)})


def _through(source: object, origin: Selector, destination: Selector) -> pd.Series:
    table = as_table(source, "Tracing value added through connectors")
    if not table.intermediate.any():
        raise DataError(
            "These data have no input links, so nothing passes through a third region.",
            "Start from an input-output table.",
        )
    system, regions = Leontief(table), meta_of(table).regions
    own = system.value_added_share * regions.mask(origin)[system.nodes.owner]
    content = solved(system.coefficients.T, own).reshape(system.nodes.shape)
    buying = regions.mask(destination)
    exports = deliveries_of(table)[:, buying].sum(axis=1)
    values = np.where(buying, 0.0, (content * exports).sum(axis=1))
    return pd.Series(values, table.regions, name="value_added")
