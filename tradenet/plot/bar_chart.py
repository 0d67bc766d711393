"""Horizontal bar charts."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from tradenet.base.arrays import Array
from tradenet.base.errors import DataError, warn
from tradenet.plot.canvas import axes
from tradenet.plot.canvas.colors import series, sign_colors
from tradenet.plot.canvas.fonts import kept_apart, text_width
from tradenet.plot.canvas.sheet import Box
from tradenet.plot.canvas.style import (
    INK,
    POINTS,
    STRIPE,
    Width,
    inches,
    panel,
    public_figure,
    settle,
    size_in_points,
)
from tradenet.plot.canvas.words import heading, number, plain

_ROW, _BAR = 10.0, 3.3
_TALLEST = 560.0
_FEW_ROWS = 90.0  # points, which a short table spreads out to fill
# A value this many times the typical one is where a shock happens, and would flatten the rest.
_OUTLYING = 8.0
_PAST_BREAK = 1.15
# Broken bars are all one length, so there may be only this many, or one for each series.
_MOST_BROKEN = 3


@public_figure
def bars(
    table: pd.Series | pd.DataFrame,
    *,
    low: pd.Series | pd.DataFrame | None = None,
    high: pd.Series | pd.DataFrame | None = None,
    sort: bool = False,
    xlabel: str | None = None,
    title: str | None = None,
    width: Width = "single",
    height: float | None = None,
    grayscale: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Horizontal bars: a row for each label of the index, and a bar in it for each column.

    Args:
        table: the values; a missing one has no bar.
        low, high: the ends of intervals, labelled as `table` is.
        sort: order the rows by the first column, largest on top.
        xlabel: the quantity and its unit; by default a single column's name.

    The other options are those of `network`.

    Example:
        >>> net = tn.network(tn.datasets.icio2020(), rest_of_world=False)
        >>> largest = net.centrality(["exports", "imports"]).nlargest(10, "exports")
        >>> ax = tn.plot.bars(largest / 1000, xlabel="USD billion")
    """
    values = axes.numeric(table, "table")
    if (low is None) != (high is None):
        raise DataError("An interval needs both low= and high=.")
    ends = [
        _like(values, end, name) for name, end in (("low", low), ("high", high)) if end is not None
    ]
    if xlabel is None:
        xlabel = heading(values.columns[0]) if values.shape[1] == 1 else ""
    order: Any = np.argsort(-values.iloc[:, 0].to_numpy(), kind="stable") if sort else slice(None)
    if height is None and ax is None and len(values) > (most := most_rows(values.shape[1])):
        largest = np.argsort(-values.abs().max(axis=1).fillna(-1).to_numpy(), kind="stable")[:most]
        order = np.arange(len(values))[order]
        order = order[np.isin(order, largest)]
        xlabel = f"{xlabel}; the {most} largest of {len(values):,}".removeprefix("; ")
        warn(
            f"{len(values):,} rows do not fit a page, so the {most} largest are drawn. Pass "
            "height= for all; tn.plot.scatter shows any number."
        )
    chart = BarChart(
        values.iloc[order].set_axis(list(map(heading, values.columns)), axis=1),
        [e[order] for e in ends],
    )
    return chart.draw(ax, width, height, grayscale, xlabel, title, False)


def _like(values: pd.DataFrame, end: Any, argument: str) -> Array:
    """One end of the intervals, in the order of the values."""
    table = axes.numeric(end, argument)
    if table.shape[1] == values.shape[1] == 1:
        table.columns = values.columns
    if not (table.index.equals(values.index) and table.columns.equals(values.columns)):
        same = all(
            a.is_unique and set(a) == set(b) for a, b in zip(table.axes, values.axes, strict=True)
        )
        if not same:
            raise DataError(f"{argument}= must have the same rows and columns as the table.")
        table = table.reindex(index=values.index, columns=values.columns)
    return table.to_numpy()


def row_height(columns: int) -> float:
    """The height in points of a row with some bars."""
    return max(_ROW, columns * _BAR + 3.5 * (columns > 1))


def most_rows(columns: int) -> int:
    """How many rows with some bars fit a page."""
    return max(int(_TALLEST // row_height(columns)), 10)


def _break(sizes: Array) -> float:
    """Where to break off the few bars above the last wide gap in size; infinite if nowhere."""
    most = _MOST_BROKEN if sizes.ndim == 1 else max(_MOST_BROKEN, sizes.shape[1])
    sizes = np.sort(sizes, axis=None)[::-1]
    few = sizes[: np.clip(len(sizes) // 5, 1, most) + 1]
    gaps = np.flatnonzero((few[:-1] > 2 * few[1:]) & (few[1:] > 1e-6))
    gaps = gaps[few[gaps] > _OUTLYING * np.median(sizes)] if len(sizes) > 4 else gaps[:0]
    if len(gaps) and sizes[0] > 4 * few[gaps[-1] + 1]:
        return float(1.1 * _PAST_BREAK * few[gaps[-1] + 1])
    return np.inf


class BarChart:
    """A table's bars, with the low and high ends of their intervals if there are any."""

    def __init__(self, table: pd.DataFrame, ends: list[Array]) -> None:
        self.table, self.values = table, table.to_numpy()
        self.low: Array = ends[0] if ends else self.values
        self.high: Array = ends[1] if ends else self.values
        self.intervals = bool(ends)

    def draw(
        self,
        ax: Axes | None,
        width: Width,
        height: float | None,
        grayscale: bool,
        xlabel: str,
        title: str | None,
        cut: bool,
    ) -> Axes:
        rows, columns = self.values.shape
        if columns > len({series(k, grayscale)[:2] for k in range(columns)}):
            warn(f"{columns} series are too many for each to have its own look. Draw fewer.")
        row = max(row_height(columns), min(_FEW_ROWS / rows, 2 * row_height(columns)))
        own = ax is None and height is None
        needed = (rows * row + 70 + 10 * columns) / POINTS
        ax = panel(ax, width, needed if height is None else inches(height, "height"))
        span = size_in_points(ax)[0]
        thick = min(0.72, (row - 3.5) / row / columns) if columns > 1 else 0.72
        y = np.arange(rows)[:, None] + thick * (np.arange(columns) - (columns - 1) / 2)
        limits = self._limits(cut)
        handles = self._draw_bars(ax, y, thick, limits, grayscale)
        if self.intervals:
            low, high = (np.clip(end, *limits).ravel() for end in (self.low, self.high))
            ax.hlines(y.ravel(), low, high, color=INK, linewidth=0.7, zorder=3, gid="intervals")
        ax.axvline(0, color=INK, linewidth=0.5, zorder=2.5)
        ax.set_yticks(
            range(rows), kept_apart(map(plain, self.table.index), 0.55 * span), **axes.font()
        )
        ax.set(ylim=(rows - 0.4, -0.6))
        ax.tick_params(axis="y", length=0)
        ax.spines["left"].set_visible(False)
        ax.grid(axis="x")
        if columns > 1:
            stripes = [Box(0, k - 0.5, 1, k + 0.5).path() for k in range(0, rows, 2)]
            style: dict[str, Any] = {"transform": ax.get_yaxis_transform(), "linewidth": 0}
            ax.add_collection(
                PathCollection(stripes, facecolor=STRIPE, zorder=0, **style), autolim=False
            )
        margin = 0.03 * (limits[1] - limits[0])
        ax.set_xlim(limits[0] - margin * (limits[0] < 0), limits[1] + margin * (limits[1] > 0))
        axes.finish(
            ax, xlabel, "", title, handles if columns > 1 else {}, rows * row if own else None
        )
        axes.check_rows(ax, rows)
        self._draw_numbers(ax, y, thick, limits)
        return settle(ax)

    def _limits(self, cut: bool) -> tuple[float, float]:
        """The range of the bars that are drawn in full."""
        drawn = np.stack([self.values, self.low, self.high])
        sizes, limit = np.abs(np.nan_to_num(drawn)).max(axis=0), np.inf
        if cut:
            # No bar stays whole that would be broken off if its series were drawn alone.
            alone = max(min(_break(column), 1.001 * column.max()) for column in sizes.T)
            limit = min(_break(sizes), alone)
        drawn = np.clip(drawn, -limit, limit)
        low, high = float(np.nanmin(drawn, initial=0)), float(np.nanmax(drawn, initial=0))
        return (low, high) if high > low else (-1.0, 1.0)

    def _draw_bars(
        self, ax: Axes, y: Array, thick: float, limits: tuple[float, float], grayscale: bool
    ) -> dict[str, Any]:
        handles = {}
        for k, name in enumerate(self.table.columns):
            look, known = series(k, grayscale), ~np.isnan(self.values[:, k])
            values = np.clip(self.values[known, k], *limits)
            fill: Any = look.fill
            if self.values.shape[1] == 1:
                gain, loss = ("#8c8c8c", "#cfcfcf") if grayscale else sign_colors(False)
                fill = [gain if value >= 0 else loss for value in values]
            boxes = [
                Box(0, middle - thick / 2, value, middle + thick / 2).path()
                for middle, value in zip(y[known, k], values, strict=True)
            ]
            style: dict[str, Any] = {"edgecolor": INK, "linewidth": 0.3 * grayscale}
            style["hatch"] = look.hatch or None
            ax.add_collection(PathCollection(boxes, facecolor=fill, gid="bars", zorder=2, **style))
            handles[plain(name)] = Patch(facecolor=look.fill, **style)
        return handles

    def _draw_numbers(self, ax: Axes, y: Array, thick: float, limits: tuple[float, float]) -> None:
        """Mark each bar that is broken off, and print its value past its end."""
        beyond = (np.fmin(self.low, self.values) < limits[0]) | (
            np.fmax(self.high, self.values) > limits[1]
        )
        if not beyond.any():
            return
        texts, sides = [], []
        for row, k in np.argwhere(beyond):
            text = number(self.values[row, k])
            if self.intervals:
                text += f" [{number(self.low[row, k])}, {number(self.high[row, k])}]"
            texts.append(text)
            sides.append(int(max(self.high[row, k], self.values[row, k]) > limits[1]))
        span = size_in_points(ax)[0]
        room = [
            max(
                [text_width(t) + 4 for t, s in zip(texts, sides, strict=True) if s == side],
                default=3,
            )
            for side in (0, 1)
        ]
        unit = (limits[1] - limits[0]) / max(span - sum(room), span / 4)
        ax.set_xlim(limits[0] - room[0] * unit, limits[1] + room[1] * unit)
        # No tick may stand where a bar is no longer to scale.
        low, high = (limits[side] / (_PAST_BREAK if side in sides else 1) for side in (0, 1))
        ticks = MaxNLocator(int(np.clip((high - low) / unit / 24, 2, 8)), steps=[1, 2, 5, 10])
        ax.set_xticks([tick for tick in ticks.tick_values(low, high) if low <= tick <= high])
        for middle, text, side in zip(y[beyond], texts, sides, strict=True):
            way, end = 2 * side - 1, limits[side]
            ax.text(
                end + 2 * way * unit,
                middle,
                text,
                ha=("right", "left")[side],
                va="center_baseline",
                in_layout=False,
                gid="value",
            )
            slant = end - way * unit * np.array([8, 5.5])
            ax.plot(
                slant,
                [middle + 0.55 * thick, middle - 0.55 * thick],
                color="white",
                linewidth=1.6,
                zorder=4,
                solid_capstyle="butt",
            )
