"""What charts with axes share: checking a table, and labels, titles and legends that fit."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import Formatter, MaxNLocator

from tradenet.base.errors import DataError, listing, warn
from tradenet.plot.canvas.fonts import (
    HEADING,
    NORMAL,
    SMALL,
    families,
    kept_apart,
    text_width,
    wrapped,
)
from tradenet.plot.canvas.style import (
    FAINT,
    MUTED,
    POINTS,
    PaperFigure,
    size_in_points,
    within_page,
)
from tradenet.plot.canvas.words import number, power_of_ten

_HANDLE = 22.0
_TIGHTEST = 0.8  # of their usual height, rows still hold their labels


def numeric(table: Any, argument: str) -> pd.DataFrame:
    """A Series or DataFrame as a new table of floats, which may be missing but not infinite."""
    if not isinstance(table, pd.Series | pd.DataFrame):
        kind = type(table).__name__
        raise DataError(f"{argument} must be a pandas Series or DataFrame, not a {kind}.")
    frame = table.to_frame(table.name or "") if isinstance(table, pd.Series) else table
    if frame.empty:
        raise DataError(f"{argument} is empty, so there is nothing to draw.")
    frame = frame.infer_objects()
    if wrong := [c for c, kind in frame.dtypes.items() if not pd.api.types.is_numeric_dtype(kind)]:
        raise DataError(f"{argument} has text in {listing(map(repr, wrong))}. Pick its numbers.")
    values = frame.to_numpy(float, na_value=np.nan, copy=True)
    if (infinite := np.isinf(values).any(axis=1)).any():
        raise DataError(f"{argument} is infinite at {listing(frame.index[infinite])}. Drop those.")
    return pd.DataFrame(values, frame.index, frame.columns)


def font(size: float = SMALL) -> dict[str, Any]:
    """Our font, for the texts that a user's axes made before our style applied."""
    return {"size": size, "family": list(families()), "parse_math": False}


def number_ticks(axis: Axis, length: float) -> None:
    """Round ticks with plain numbers, as many as fit an axis of some length in points."""
    ticks = MaxNLocator(5).tick_values(*axis.get_view_interval())
    each = max(text_width(number(tick, 8)) for tick in ticks) + 14
    count = length // (max(each, 30) if axis.axis_name == "x" else 20)  # type: ignore[attr-defined]
    axis.set_major_locator(MaxNLocator(int(np.clip(count, 2, 8)), steps=[1, 2, 5, 10]))
    axis.set_major_formatter(_Ticks())


class _Ticks(Formatter):
    """Numbers with thousands separators, all to the same decimals."""

    def format_ticks(self, values: list[float]) -> list[str]:
        if len(values) < 2:
            return [self(value) for value in values]
        step = np.diff(values).min()
        if step >= 1e8:
            unit = 1000.0 ** math.floor(math.log10(max(map(abs, values))) / 3)
            return [f"{number(v / unit, 8)}×{power_of_ten(unit)}" if v else "0" for v in values]
        if step < 1e-6:
            return [self(value) for value in values]
        places = max(-math.floor(math.log10(step) + 1e-9), 0)
        return [f"{value:z,.{places}f}".replace("-", "−") for value in values]

    def __call__(self, x: float, pos: int | None = None) -> str:
        return number(x, 8)


def legend_columns(texts: list[str], room: float) -> tuple[list[str], int]:
    """A legend's texts, and how many columns of them fit some width."""
    texts = kept_apart(texts, room - _HANDLE)
    widths = [text_width(text) + _HANDLE for text in texts]
    columns = len(texts) if sum(widths) < room else max(int(room // max(widths)), 1)
    # Legends fill downwards, so a ragged grid of a few entries would be read out of order.
    while len(texts) <= 4 and len(texts) % columns:
        columns -= 1
    return texts, columns


def finish(
    ax: Axes,
    xlabel: str,
    ylabel: str,
    title: str | None,
    handles: Mapping[str, Any],
    height: float | None = None,
) -> None:
    """Add axis labels, a legend on top and a title, each wrapped to the axes, and lay them out.

    With `height`, in points, one of our figures grows or shrinks until its axes are that tall, or
    a little less if it then fits a page.
    """
    figure: Any = ax.figure.figure
    # A user's axes were made before our style applied.
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[:].set(color=MUTED, linewidth=0.5)
    ax.tick_params(color=MUTED, width=0.5, labelsize=SMALL, labelfontfamily=list(families()))
    ax.tick_params(grid_color=FAINT, grid_linewidth=0.4)
    ax.set_axisbelow(True)
    engine = figure.get_layout_engine()
    if engine:
        engine.execute(figure)
    across, down = size_in_points(ax)
    if isinstance(ax.xaxis.get_major_locator(), MaxNLocator):
        number_ticks(ax.xaxis, across)
    if isinstance(ax.yaxis.get_major_locator(), MaxNLocator):
        number_ticks(ax.yaxis, height or down)
    ax.set_xlabel("\n".join(wrapped(xlabel, across - 12, NORMAL)), **font(NORMAL))
    ax.set_ylabel("\n".join(wrapped(ylabel, 0.85 * down, NORMAL)), **font(NORMAL))
    above = 4.0
    if handles:
        texts, columns = legend_columns(list(handles), across - 6)
        place: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderpad": 0}
        legend = ax.legend(handles.values(), texts, ncols=columns, borderaxespad=0.4, **place)
        above += legend.get_window_extent().height * POINTS / figure.dpi + 3
    if title:
        ax.set_title(
            "\n".join(wrapped(title, across - 12, HEADING, True)),
            pad=above,
            loc="left",
            weight="bold",
            **font(HEADING),
        )
    if engine:
        engine.execute(figure)
    if height is not None and isinstance(figure, PaperFigure):
        around = figure.get_figheight() * POINTS - size_in_points(ax)[1]
        figure.set_figheight((around + within_page(height, around, _TIGHTEST * height)) / POINTS)


def check_rows(ax: Axes, rows: int) -> None:
    """Warn if axes of a given height cannot hold their row labels."""
    if size_in_points(ax)[1] < rows * SMALL:
        warn(
            f"The labels of {rows} rows overlap at this height. They need axes "
            f"{rows * NORMAL / POINTS:.1f} inches tall: make the figure taller, or show fewer."
        )
