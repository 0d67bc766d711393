"""A labelled scatter of two columns."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from tradenet.accounts.labels import Labels
from tradenet.base.arrays import Array
from tradenet.base.errors import DataError, check_choice, listing, nearest, warn
from tradenet.plot.canvas import axes
from tradenet.plot.canvas.colors import MOST_GROUPS, series
from tradenet.plot.canvas.fonts import SMALL, shortened
from tradenet.plot.canvas.labels import chosen, place, report
from tradenet.plot.canvas.names import Names, index_texts
from tradenet.plot.canvas.sheet import Box
from tradenet.plot.canvas.style import (
    INK,
    MUTED,
    POINTS,
    Width,
    inches,
    panel,
    public_figure,
    settle,
)
from tradenet.plot.canvas.subjects import Labelled
from tradenet.plot.canvas.words import heading, number, power_of_ten

_RADIUS = 2.0


@public_figure
def scatter(
    table: pd.DataFrame,
    x: Hashable,
    y: Hashable,
    *,
    by: Hashable = None,
    labels: Labelled = None,
    names: Names = False,
    diagonal: bool = False,
    log: str | None = None,
    xlabel: str | None = None,
    ylabel: str | None = None,
    title: str | None = None,
    width: Width = "single",
    height: float | None = None,
    grayscale: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """A point for each row of a table, labelled from its index.

    Args:
        x, y: the columns. A row that lacks either is left out, with a warning.
        by: a column of groups, which get their own colour and marker.
        labels: the rows to label, or how many of the most isolated; by default those that fit.
        diagonal: give both axes the same range, and draw the line y = x.
        log: the axes with a logarithmic scale: "x", "y" or "both".
        xlabel, ylabel: each quantity and its unit; by default from the column's name.

    The other options are those of `network`.

    Example:
        >>> table = tn.datasets.icio2019()
        >>> terms = tn.export_decomposition(table, "borin_mancini", level="region")
        >>> names = {"gvcb_pct": "Backward links (%)", "gvcf_pct": "Forward links (%)"}
        >>> ax = tn.plot.scatter(terms.rename(columns=names), *names.values())
    """
    logs = _logs(log, diagonal)
    table, values = _points(table, x, y, by, logs)
    tall = min(0.9 * inches(width), 4.6) if height is None else inches(height, "height")
    ax = panel(ax, width, tall)
    handles = _draw_points(ax, values, None if by is None else table[by], grayscale)
    ax.set(xscale="log" if logs[0] else "linear", yscale="log" if logs[1] else "linear")
    ax.margins(0.08)
    if diagonal:
        ends = np.r_[ax.get_xlim(), ax.get_ylim()]
        limits = ends.min(), ends.max()
        ax.plot(limits, limits, color=MUTED, linewidth=0.5, linestyle=(0, (4, 2)), zorder=1)
        ax.set(xlim=limits, ylim=limits)
    for axis, line, is_log in ((ax.xaxis, ax.axvline, logs[0]), (ax.yaxis, ax.axhline, logs[1])):
        if is_log:
            _log_ticks(axis)
        elif np.prod(axis.get_view_interval()) < 0:
            line(0, color="#bdbdbd", linewidth=0.5, zorder=1)
    xlabel, ylabel = (heading(c) if t is None else t for c, t in ((x, xlabel), (y, ylabel)))
    axes.finish(ax, xlabel, ylabel, title, handles)
    _draw_labels(settle(ax), table.index, values, labels, names)
    return ax


def _logs(log: str | None, diagonal: bool) -> list[bool]:
    if log is not None:
        check_choice("log", log, ("x", "y", "both"))
    if diagonal and log in ("x", "y"):
        raise DataError('The diagonal needs the same scale on both axes. Use log="both" or none.')
    return [log in (axis, "both") for axis in "xy"]


def _points(table: Any, x: Any, y: Any, by: Any, logs: list[bool]) -> tuple[pd.DataFrame, Array]:
    if not isinstance(table, pd.DataFrame):
        raise DataError(f"A scatter needs a DataFrame, not a {type(table).__name__}.")
    for column in (x, y) if by is None else (x, y, by):
        if column not in table:
            known = map(str, table.columns)
            raise DataError(f"The table has no column {column!r}. {nearest(column, known)}")
    values = axes.numeric(table[[x, y]], "The table").to_numpy()
    if (wrong := ((values <= 0) & logs).any(axis=1)).any():
        rows = listing(table.index[wrong])
        raise DataError(f"A logarithmic axis cannot show {rows}, at zero or below. Drop those.")
    missing = np.isnan(values).any(axis=1)
    if missing.all():
        raise DataError(f"No row has both {x!r} and {y!r}, so there is nothing to draw.")
    if missing.any():
        warn(f"{listing(table.index[missing])}: left out, for lack of {x!r} or {y!r}.")
    return table[~missing], values[~missing]


def _draw_points(ax: Axes, values: Array, by: pd.Series | None, grayscale: bool) -> dict[str, Any]:
    groups = (
        pd.Series("", range(len(values))) if by is None else by.astype(str).where(by.notna(), "n/a")
    )
    which, found = pd.factorize(groups, sort=True)
    if len(found) > MOST_GROUPS:
        raise DataError(f"by= has {len(found)} groups, and {MOST_GROUPS} can be told apart.")
    handles: dict[str, Line2D] = {}
    for k, name in enumerate(found):
        look = series(k, grayscale)
        style: dict[str, Any] = {"marker": look.marker, "markersize": 1.8 * _RADIUS}
        style |= {"markerfacecolor": look.fill, "markeredgecolor": INK, "markeredgewidth": 0.3}
        (handles[name],) = ax.plot(*values[which == k].T, linestyle="none", gid="points", **style)
    return {} if by is None else handles


def _log_ticks(axis: Axis) -> None:
    low, high = np.log10(axis.get_view_interval())
    if high - low < 0.8:
        axis.set_major_locator(MaxNLocator())
    else:
        written = number if low > -4 and high < 5 else power_of_ten
        axis.set_major_locator(LogLocator(subs=(1, 3) if high - low < 2.5 else (1,), numticks=6))
        axis.set_major_formatter(FuncFormatter(lambda value, _: written(value)))
    axis.set_minor_formatter(NullFormatter())


def _draw_labels(ax: Axes, index: pd.Index, values: Array, labels: Any, names: Names) -> None:
    from scipy.spatial import KDTree

    def select(selector: Any) -> Array:
        which, codes = pd.factorize(pd.Index(index_texts(index, False)))
        found = Labels.of(str(index.name or "row"), codes).select(selector)
        return np.flatnonzero(np.isin(which, found))

    scale = POINTS / ax.figure.dpi
    points, frame = ax.transData.transform(values) * scale, Box(*np.array(ax.bbox.extents) * scale)
    isolation = KDTree(points).query(points, [3])[0][:, 0].round(6)
    order = chosen(np.argsort(-isolation, kind="stable"), labels, select, frame)
    every = index_texts(index, names)
    texts = {k: shortened(every[k], frame.size[0] / 2.5) for k in order.tolist()}
    placed = place(points, np.full(len(points), _RADIUS + 0.3), texts, frame)
    for label in placed:
        offset = label.box.centre - points[label.mark] - [0, 0.36 * SMALL]
        style: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "in_layout": False}
        ax.annotate(texts[label.mark], values[label.mark], tuple(offset), gid="label", **style)
        if label.leader is not None:
            ends = ax.transData.inverted().transform(label.leader / scale)
            ax.add_artist(Line2D(*ends.T, color=MUTED, linewidth=0.35, gid="leader"))
    if labels is not None:
        report(texts, placed)
