"""Changes in rank."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.path import Path

from tradenet.base.arrays import Array, rank
from tradenet.base.errors import DataError, check_count
from tradenet.graph.evolution import Years
from tradenet.plot.canvas.axes import numeric
from tradenet.plot.canvas.colors import WHITE, sign_colors
from tradenet.plot.canvas.fonts import NORMAL, kept_apart, text_width
from tradenet.plot.canvas.labels import spread
from tradenet.plot.canvas.legends import Key, Legend, line_entry
from tradenet.plot.canvas.names import Names
from tradenet.plot.canvas.sheet import Sheet, symbol
from tradenet.plot.canvas.style import INK, MUTED, Width, public_figure
from tradenet.plot.canvas.subjects import Change
from tradenet.plot.canvas.words import heading, in_sentence
from tradenet.plot.canvas.years import NodeYears, draw_periods

_ROW, _HEAD, _LEADER = 11.0, 12.0, 9.0


@public_figure
def ranks(
    source: Change | Years | pd.DataFrame,
    metric: str = "pagerank_export",
    *,
    top: int = 15,
    names: Names = True,
    title: str | None = None,
    width: Width = "single",
    height: float | None = None,
    grayscale: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Who overtakes whom: a line for each node through its ranks.

    Args:
        source: a `Rewiring`, the result of `tn.simulate`, `{year: source}`, or the table of
            `tn.evolution(sources, "nodes")`.
        metric: a centrality, or a column of the table; the largest value has rank 1.
        top: draw the nodes that are among this many at the start or at the end.
        names: label with names, with codes if False, or with `{code: text}`.

    The other options are those of `network`.

    Example:
        >>> years = {year: tn.network(tn.datasets.wiod2013(year)) for year in (1995, 2003, 2011)}
        >>> ax = tn.plot.ranks(years, "exports", top=10)
    """
    check_count("top", top)
    years = NodeYears(source, [metric], names)
    places = _places(years, metric)
    shown = np.flatnonzero((places[:, [0, -1]] <= top).any(axis=1))
    places = places[shown]
    # Below the top only the order matters, so those ranks share little room.
    depth = np.minimum(places, top + 1) + np.log2(np.maximum(places - top, 1))
    rows = max(np.nanmax(depth, initial=1), len(shown) * NORMAL / _ROW + 1)

    sheet = Sheet(ax, width, height, title)
    gain, loss = sign_colors(grayscale)
    looks = {"Rises": (gain, 1.3), "Falls": (loss, 1.3), "Keeps its rank": ("#8a8a8a", 0.5)}
    entries = [line_entry(text, *look) for text, look in looks.items()]
    beyond = bool((places > top + 2).any())
    note = f"Below the dotted line, past rank {top}, the scale is compressed." * beyond
    note += " The rest of the world is grey." * bool(years.rest_of_world[shown].any())
    legend = Legend([Key(f"Rank by {in_sentence(heading(metric))}", entries)], sheet.span, note)
    frame = sheet.take(sheet.room(rows * _ROW + _HEAD, legend.height))
    row = (frame.size[1] - _HEAD) / rows
    if len(shown) * NORMAL > rows * row:
        raise DataError(f"{len(shown)} labels do not fit this height. Lower top=, or add height.")
    texts = kept_apart((years.texts[k] for k in shown), sheet.span / 3.3)
    digits = text_width("0" * len(str(int(np.nanmax(places, initial=1))))) + 3
    margin = max(map(text_width, texts), default=0) + digits + _LEADER + 2
    xs = np.linspace(frame.left + margin, frame.right - margin, len(years.periods))
    ys = frame.top - _HEAD - (depth - 0.5) * row
    draw_periods(sheet, xs, frame.top - 5, years.periods)
    if beyond:
        y = frame.top - _HEAD - top * row
        sheet.lines([[(xs[0], y), (xs[-1], y)]], MUTED, 0.5, linestyle=(0, (1.5, 2.5)))

    first, last = np.nan_to_num(places[:, [0, -1]], nan=np.inf).T
    kinds = np.select([last < first, last > first], [0, 1], 2)
    kinds[years.rest_of_world[shown]] = 2
    _draw_lines(sheet, xs, ys, [list(looks.values())[kind] for kind in kinds])
    for end, way, align in ((0, -1, "right"), (-1, 1, "left")):
        there = np.flatnonzero(~np.isnan(ys[:, end]))
        spots = spread(ys[there, end], NORMAL, frame.bottom + 4, frame.top - _HEAD - 4)
        x, leaders = xs[end] + way * _LEADER, []
        for k, y in zip(there, spots, strict=True):
            sheet.text(x, y, f"{places[k, end]:.0f}", align, color=MUTED, gid="rank")
            ink = "#8a8a8a" if years.rest_of_world[shown[k]] else INK
            sheet.text(x + way * digits, y, texts[k], align, color=ink, gid="label")
            leaders.append([(xs[end] + 3 * way, ys[k, end]), (x - 1.5 * way, y)])
        sheet.lines(leaders, MUTED, 0.25, gid="leaders")
    legend.draw(sheet)
    return sheet.close()


def _places(years: NodeYears, metric: str) -> Array:
    """`[node, period]`: the table's own ranks, which count nodes since dropped, or new ones."""
    if f"{metric}_rank" in years or metric.endswith("_rank"):
        return numeric(years[f"{metric.removesuffix('_rank')}_rank"], metric).to_numpy()
    values = numeric(years[metric], metric).to_numpy()
    return np.array([rank(period) for period in values.T], float).T


def _draw_lines(sheet: Sheet, xs: Array, ys: Array, looks: list[tuple[str, float]]) -> None:
    """Heavy lines go on top, each with a white edge so that it can be followed at crossings."""
    order = sorted(range(len(ys)), key=lambda k: looks[k][1])
    paths = [Path(np.column_stack([xs, ys[k]])) for k in order for _ in range(2)]
    colors = [color for k in order for color in (WHITE, looks[k][0])]
    widths = [width for k in order for width in (looks[k][1] + 1.2, looks[k][1])]
    sheet.shapes(paths, outline=colors, linewidth=widths, joinstyle="round", gid="ranks")
    ends = [(k, end) for k in order for end in (0, -1) if not np.isnan(ys[k, end])]
    dots = [symbol("circle", (xs[end], ys[k, end]), 1.9) for k, end in ends]
    sheet.shapes(dots, [looks[k][0] for k, _ in ends], zorder=3)
