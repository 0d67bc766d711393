"""Statistics over time."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from tradenet.accounts.labels import Labels, Selector
from tradenet.base.errors import DataError, as_list, listing, nearest
from tradenet.graph.evolution import Years
from tradenet.graph.evolution import evolution as tabulated
from tradenet.plot.canvas import axes
from tradenet.plot.canvas.colors import MOST_GROUPS, series
from tradenet.plot.canvas.fonts import HEADING, NORMAL, SMALL, kept_apart, text_width, wrapped
from tradenet.plot.canvas.names import Names, index_texts
from tradenet.plot.canvas.panels import lettered
from tradenet.plot.canvas.style import (
    POINTS,
    Width,
    inches,
    new_figure,
    panel,
    public_figure,
    settle,
    size_in_points,
)
from tradenet.plot.canvas.words import heading, rescaled, with_unit

_USUAL = (
    "total",
    "concentration",
    "centralization_export",
    "modularity",
    "reallocated_pct",
    "structural_share_pct",
)
_IN_MONEY = ("total", "exports", "imports", "sales", "purchases", "within")
_LINES, _MOST_PANELS, _MOST_MARKERS = 6, 12, 20
_PANEL_WIDTH, _PANEL_HEIGHT = 2.2, 1.55


@public_figure
def evolution(
    source: Years | pd.DataFrame | pd.Series,
    statistics: str | Iterable[str] | Mapping[str, str] | None = None,
    *,
    nodes: int | Selector = None,
    names: Names = True,
    title: str | None = None,
    width: Width | None = None,
    height: float | None = None,
    grayscale: bool = False,
    ax: Axes | None = None,
) -> Axes | Figure:
    """Statistics over time, a panel for each. Returns axes for one statistic, and else a figure.

    Args:
        source: `{year: source}`, a table of `tn.evolution`, or any table or Series whose first
            index level is the year. Further levels, such as nodes, each get a line.
        statistics: columns, or `{column: heading}`; by default the main ones.
        nodes: which lines to draw; by default the six that end highest in the first panel.
        names: label lines with names, with codes if False, or with `{code: text}`.
        width: by default "single" for one panel and "double" for more.

    The other options are those of `network`.

    Example:
        >>> years = {year: tn.network(tn.datasets.wiod2013(year)) for year in (1995, 2003, 2011)}
        >>> figure = tn.plot.evolution(years, ["modularity", "reciprocity"])
    """
    table, unit = _table(source)
    headings = _headings(table, statistics)
    table = axes.numeric(table[list(headings)], "The table")
    for column in table.columns.intersection(_IN_MONEY) if unit else ():
        if not isinstance(statistics, Mapping) and (largest := table[column].max()) > 0:
            divisor, named = rescaled(unit, largest, largest)
            table[column] /= divisor
            headings[column] = with_unit(headings[column], named)
    lines = _lines(table, nodes, names)
    periods = table.index.unique(0)
    if len(headings) == 1:
        width = width or "single"
        tall = min(0.72 * inches(width), 3.2) if height is None else inches(height, "height")
        ax = panel(ax, width, tall)
        handles = _draw(ax, periods, lines, next(iter(headings)), grayscale)
        axes.finish(ax, "", next(iter(headings.values())), title, handles)
        _year_ticks(ax, periods)
        return settle(ax)
    if ax is not None:
        raise DataError(f"ax= holds one statistic. Pick one of {listing(headings)}.")
    return _several(periods, lines, headings, title, inches(width or "double"), height, grayscale)


def _table(source: Any) -> tuple[pd.DataFrame, str]:
    """The table, and the unit of money if the sources say it."""
    if isinstance(source, pd.Series):
        return source.to_frame(source.name or ""), ""
    if isinstance(source, pd.DataFrame):
        return source, ""
    if not isinstance(source, Mapping | list | tuple):
        raise DataError(
            f"A {type(source).__name__} has no years. Pass {{year: source}}, or a table of "
            "tn.evolution."
        )
    table = tabulated(source)
    sources = source.values() if isinstance(source, Mapping) else source
    units = {getattr(each, "unit", "") for each in sources}
    return table, units.pop() if len(units) == 1 else ""


def _headings(table: pd.DataFrame, statistics: Any) -> dict[Any, str]:
    if statistics is None:
        usual = [column for column in _USUAL if column in table]
        statistics = usual if len(usual) > 2 else table.select_dtypes("number").columns[:6]
    columns = as_list(statistics)
    for column in columns:
        if column not in table:
            known = map(str, table.columns)
            raise DataError(f"The table has no column {column!r}. {nearest(column, known)}")
    if not 0 < len(columns) <= _MOST_PANELS:
        raise DataError(f"Pick from 1 to {_MOST_PANELS} numeric statistics, not {len(columns)}.")
    given = statistics if isinstance(statistics, Mapping) else {}
    return {column: str(given.get(column, heading(column))) for column in columns}


def _lines(table: pd.DataFrame, nodes: Any, names: Names) -> list[tuple[str, pd.DataFrame]]:
    """Each line's label and its rows, by period."""
    if not table.index.is_unique:
        twice = listing(table.index[table.index.duplicated()])
        raise DataError(f"The table has more than one row for {twice}. Index it by year.")
    if table.index.nlevels == 1:
        if nodes is not None:
            raise DataError('nodes= needs a table of nodes: tn.evolution(sources, "nodes").')
        return [("", table)]
    which, keys = table.index.droplevel(0).factorize()
    keys = keys.set_names(table.index.names[1:])
    texts = index_texts(keys, names)
    if keys.name == "community" and pd.api.types.is_integer_dtype(keys):
        texts = [f"Community {text}" for text in texts]
    if nodes is None:
        periods = table.index.unique(0)
        when = _positions(periods)[periods.get_indexer(table.index.get_level_values(0))]
        in_time = np.argsort(when, kind="stable")
        final = table.iloc[in_time, 0].groupby(which[in_time]).last()
        chosen = final.sort_values(ascending=False, kind="stable").index
        chosen = chosen if len(chosen) <= MOST_GROUPS else chosen[:_LINES]
    else:
        chosen = Labels.of(keys.name or "node", index_texts(keys, False)).select(nodes)
    return [(texts[k], table[which == k].droplevel(table.index.names[1:])) for k in chosen]


def _positions(periods: pd.Index) -> Any:
    numbered = pd.api.types.is_numeric_dtype(periods)
    return periods.to_numpy(float) if numbered else np.arange(len(periods))


def _draw(
    ax: Axes, periods: pd.Index, lines: list[tuple[str, pd.DataFrame]], column: Any, grayscale: bool
) -> dict[str, Any]:
    handles, x = {}, _positions(periods)
    order = np.argsort(x, kind="stable")
    for k, (text, rows) in enumerate(lines):
        look, y = series(k, grayscale), rows[column].reindex(periods).to_numpy()
        size = 2.6 if len(periods) <= _MOST_MARKERS else 1.2
        style = {"color": look.line, "linestyle": look.dashes, "marker": look.marker}
        (handles[text],) = ax.plot(x[order], y[order], markersize=size, **style)
    ax.grid(axis="y")
    margin = 0.04 * (np.ptp(x) or 1)
    ax.set_xlim(x.min() - margin, x.max() + margin)
    return handles if lines[0][0] else {}


def _year_ticks(ax: Axes, periods: pd.Index) -> None:
    x, across = _positions(periods), size_in_points(ax)[0]
    texts = kept_apart(map(str, periods), across / 3)
    fit = max(int(across // (max(map(text_width, texts)) + 10)), 2)
    if pd.api.types.is_numeric_dtype(periods) and (np.diff(np.sort(x)) < np.ptp(x) / fit).any():
        whole = bool((x % 1 == 0).all())
        ticks = MaxNLocator(fit, steps=[1, 2, 5, 10], integer=whole).tick_values(x.min(), x.max())
        x = np.array([tick for tick in ticks if x.min() <= tick <= x.max()])
        texts = [f"{tick:g}" for tick in x]
    every = math.ceil(len(x) / (fit + 1))
    ax.set_xticks(x[::every], texts[::every], **axes.font())


def _several(
    periods: pd.Index,
    lines: list[tuple[str, pd.DataFrame]],
    headings: dict[Any, str],
    title: str | None,
    width: float,
    height: float | None,
    grayscale: bool,
) -> Figure:
    rows = math.ceil(len(headings) / max(int(width // _PANEL_WIDTH), 1))
    columns = math.ceil(len(headings) / rows)
    tall = rows * min(_PANEL_HEIGHT, 8 / rows) + 0.2 * bool(title) + 0.3 * bool(lines[0][0])
    figure = new_figure(width, tall if height is None else inches(height, "height"))
    room = width * POINTS / columns - 45
    for k, (column, text) in enumerate(zip(headings, lettered([*headings.values()]), strict=True)):
        ax = figure.add_subplot(rows, columns, k + 1)
        handles = _draw(ax, periods, lines, column, grayscale)
        ax.set_title("\n".join(wrapped(text, room, NORMAL, True)), size=NORMAL, pad=4)
        axes.number_ticks(ax.yaxis, figure.get_figheight() * POINTS / rows - 20)
        _year_ticks(ax, periods)
    if title:
        lines_of_title = wrapped(title, width * POINTS - 8, HEADING, True)
        figure.suptitle("\n".join(lines_of_title), x=3 / POINTS / width, ha="left")
    if handles:
        texts, across = axes.legend_columns(list(handles), width * POINTS - SMALL)
        figure.legend(handles.values(), texts, ncols=across, loc="outside lower center")
    return settle(figure)
