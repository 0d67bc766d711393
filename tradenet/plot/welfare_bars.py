"""Who gains from a shock, as bars."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from tradenet.accounts.base import meta_of
from tradenet.accounts.labels import Labels, Selector
from tradenet.accounts.nodes import Nodes
from tradenet.base.arrays import Array
from tradenet.base.errors import DataError, check_choice
from tradenet.graph.network import nodes_of
from tradenet.graph.rewiring.result import Rewiring, welfare_of
from tradenet.model.counterfactual import Counterfactual
from tradenet.plot.bar_chart import BarChart, most_rows
from tradenet.plot.canvas.names import Names, node_texts
from tradenet.plot.canvas.style import Width, public_figure
from tradenet.plot.canvas.words import PERCENT_DIGITS, heading, sentence
from tradenet.study.comparison import Comparison
from tradenet.study.measures import WORLD
from tradenet.study.sweeps import Sweep

_MOST_AFFECTED, _FEWEST = 40, 10
_FAINTEST = 0.02  # of the scale; a shorter bar leaves its row looking blank


@public_figure
def welfare(
    source: Counterfactual | Comparison | Sweep | Rewiring,
    *,
    measure: str = "real_income_pct",
    regions: Selector = None,
    level: float = 90,
    cut: bool = True,
    names: Names = True,
    title: str | None = None,
    width: Width = "single",
    height: float | None = None,
    grayscale: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Who gains: a bar for each region and scenario, with intervals if the source is a sweep.

    Args:
        source: the result of `tn.simulate`, `tn.compare` or `tn.sweep`; a sweep shows medians.
        measure: a column of `.welfare`.
        regions: the regions to show; by default all, or those most affected if a page is too short.
        level: the percentage of a sweep's draws that an interval holds.
        cut: break off a few bars that would flatten all others, and print their values.
        names: label with names, with codes if False, or with `{code: text}`.

    The other options are those of `network`.

    Example:
        >>> economy = tn.datasets.icio2019().economy(theta=5, numeraire="prices")
        >>> result = tn.simulate(economy, tn.Technology("CHN", "manufacturing", percent=10))
        >>> ax = tn.plot.welfare(result)
    """
    labels, values, ends = _welfare(source, measure, level)
    if measure.endswith("_pct"):
        values, ends = values.round(PERCENT_DIGITS), [end.round(PERCENT_DIGITS) for end in ends]
    rows = labels.select(regions)
    xlabel = heading(measure).replace(" (%)", ", change (%)")
    if ends:
        xlabel += f"; median and {level:g}% interval"
    most = most_rows(values.shape[1])
    if regions is None and len(rows) > most:
        effect = values.abs().max(axis=1).to_numpy() * ~labels.rest_of_world
        rows = np.argsort(-effect, kind="stable")[: min(most, _MOST_AFFECTED)]
        # The first few may be broken off, so the next sets the scale.
        visible = effect[rows] >= _FAINTEST * effect[rows[min(values.shape[1] + 2, len(rows) - 1)]]
        rows = rows[: max(visible.sum(), _FEWEST)]
        xlabel += f"; the {len(rows)} most affected of {len(labels)} regions"
    # Each region goes by its longest bar.
    shown = values.iloc[rows].fillna(0).to_numpy()
    longest = shown[np.arange(len(rows)), np.abs(shown).argmax(axis=1)]
    rows = rows[np.lexsort((-longest, labels.rest_of_world[rows]))]
    values = values.set_axis(node_texts(Nodes((labels,)), names)).iloc[rows]
    chart = BarChart(
        values.rename(columns=lambda name: sentence(str(name))), [e[rows] for e in ends]
    )
    return chart.draw(ax, width, height, grayscale, xlabel, title, cut)


def _welfare(source: Any, measure: str, level: float) -> tuple[Labels, pd.DataFrame, list[Array]]:
    """The regions, their values by scenario, and the two ends of any intervals."""
    if isinstance(source, Sweep):
        table = source.intervals(level).drop(WORLD, level="region", errors="ignore")
        if table.empty:
            raise DataError("No draw of this sweep was solved. See its .failures.")
        check_choice("measure", measure, list(table.index.unique("statistic")))
        table = table.xs(measure, level="statistic")
        axes = {"index": table.index.unique("region"), "columns": table.index.unique("scenario")}
        median, low, high = (
            table[name].unstack("scenario").reindex(**axes) for name in ("median", "low", "high")
        )
        ends = [low.to_numpy(), high.to_numpy()] if table["draws"].max() > 1 else []
        return Labels.of("region", median.index), median, ends
    if isinstance(source, Rewiring) and (own := welfare_of(source)) is not None:
        labels, tables = nodes_of(source.before).axes[0], {"": own}
    elif isinstance(source, Counterfactual | Comparison):
        results = source.results if isinstance(source, Comparison) else {"": source}
        labels = meta_of(next(iter(results.values())).before).regions
        tables = {name: result.welfare for name, result in results.items()}
    else:
        raise DataError(
            f"This {type(source).__name__} has no welfare. Pass the result of tn.simulate, "
            "tn.compare or tn.sweep, or draw a table with tn.plot.bars."
        )
    check_choice("measure", measure, list(next(iter(tables.values()))))
    return labels, pd.DataFrame({name: table[measure] for name, table in tables.items()}), []
