"""Nodes moving between communities from year to year."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.path import Path

from tradenet.base.arrays import Array, shares
from tradenet.graph.evolution import Years
from tradenet.graph.tracking import ABSENT
from tradenet.plot.canvas.colors import PLAIN, WHITE
from tradenet.plot.canvas.fonts import shortened
from tradenet.plot.canvas.labels import draw_labels, place
from tradenet.plot.canvas.legends import Key, Legend, bar_entry
from tradenet.plot.canvas.names import Names
from tradenet.plot.canvas.sheet import Box, Sheet, symbol
from tradenet.plot.canvas.style import INK, Width, public_figure
from tradenet.plot.canvas.subjects import Change, Groups
from tradenet.plot.canvas.years import NodeYears, draw_periods

_BLOCK, _GAP, _HEAD = 5.0, 9.0, 12.0
_MOST_LABELS, _AREA_A_LABEL = 30, 3000.0
# Bands cross at their middles, so a label marks the Bézier curve at t = 0.3.
_EARLY = np.array([0.343, 0.441, 0.189, 0.027])
_NOTE = "Dark bands are nodes that change community, named after the largest where there is room."
_CODES = [Path.MOVETO, *[Path.CURVE4] * 3, Path.LINETO, *[Path.CURVE4] * 3, Path.CLOSEPOLY]


@public_figure
def community_flows(
    source: Change | Years | pd.DataFrame,
    *,
    names: Names = False,
    title: str | None = None,
    width: Width = "double",
    height: float | None = None,
    grayscale: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Communities as blocks in each year, with bands for the nodes that stay and that move.

    Thickness is the share of that year's exports plus imports, or of the nodes if a table lacks
    those columns. `source` is as in `ranks`, and the options are those of `network`.

    Example:
        >>> years = {year: tn.network(tn.datasets.wiod2013(year)) for year in (1995, 2003, 2011)}
        >>> ax = tn.plot.community_flows(years)
    """
    years = NodeYears(source, ["exports", "imports"], names)
    labels = years["community"].astype(object)
    present = (labels.notna() & (labels != ABSENT)).to_numpy()
    by_trade = "exports" in years and "imports" in years
    sizes = (years["exports"] + years["imports"]).fillna(0).to_numpy() if by_trade else 1.0
    sizes = shares(sizes * present, 0)
    found = labels.to_numpy()
    # A column with gaps is of floats, and numbered communities must be whole numbers again.
    known = np.array([int(v) if isinstance(v, float) else v for v in found[present]])
    texts = np.repeat(years.texts, len(years.periods)).reshape(sizes.shape)
    groups = Groups.of(
        known,
        (sizes * ~years.rest_of_world[:, None])[present],
        texts[present].tolist(),
        grayscale,
        shapes=False,
    )
    lanes = np.full(sizes.shape, len(groups.looks))
    for lane, group in enumerate(groups.looks):
        lanes[found == group] = lane
    fills = [*(look.fill for look in groups.looks.values()), PLAIN.fill]
    totals = np.array([(sizes * (lanes == lane)).sum(axis=0) for lane in range(len(fills))])

    sheet = Sheet(ax, width, height, title)
    gaps = _GAP * ((totals > 0).sum(axis=0).max() - 1)

    moved = (lanes[:, 1:] != lanes[:, :-1]) & present[:, 1:] & present[:, :-1]
    note = _NOTE if moved.any() else "No node moves from one of these communities to another."

    def legend(unit: float) -> Legend:
        what = "Share of trade" if by_trade else "Share of nodes"
        scale = Key(what, [bar_entry("5%", _BLOCK, unit / 20)])
        return Legend([scale, *groups.key()], sheet.span, note)

    wanted = 170 + sheet.span / 10
    room = sheet.room(wanted + gaps + _HEAD, legend(sheet.room(wanted)).height)
    frame, unit = sheet.take(room), max(room - gaps - _HEAD, room / 3)
    xs = np.linspace(frame.left + 9, frame.right - 9, len(years.periods))
    draw_periods(sheet, xs, frame.top - 5, years.periods)
    frame = frame._replace(top=frame.top - _HEAD)
    spacing = (frame.size[1] - unit) / np.maximum((totals > 0).sum(axis=0) - 1, 1)
    taken = totals * unit + spacing * (totals > 0)
    tops = frame.top - (taken.cumsum(axis=0) - taken)
    half = min(_BLOCK, (xs[1] - xs[0]) / 4) / 2
    cells = np.argwhere(totals > 0)
    blocks = [
        Box(xs[t] - half, tops[k, t] - totals[k, t] * unit, xs[t] + half, tops[k, t]).path()
        for k, t in cells
    ]
    sheet.shapes(blocks, [fills[k] for k, _ in cells], INK, 0.3, zorder=2.5, gid="blocks")
    bands = pd.concat(
        [_bands(t, lanes, sizes * unit, tops, years.texts) for t in range(len(xs) - 1)]
    )
    _draw_bands(sheet, frame, bands, xs, half, fills)
    legend(unit).draw(sheet)
    return sheet.close()


def _bands(t: int, lanes: Array, sizes: Array, tops: Array, texts: list[str]) -> pd.DataFrame:
    """A row for each pair of lanes between periods t and t + 1, with its top and size at each."""
    columns = {"old": lanes[:, t], "new": lanes[:, t + 1], "text": texts}
    nodes = pd.DataFrame(columns | {"start": sizes[:, t], "end": sizes[:, t + 1]})
    nodes = nodes[(nodes["start"] > 0) & (nodes["end"] > 0)]
    pairs = nodes.sort_values("end", ascending=False, kind="stable").groupby(["old", "new"])
    bands = pairs.agg(
        start=("start", "sum"), end=("end", "sum"), text=("text", "first"), nodes=("text", "size")
    ).reset_index()
    for lane, size, period in (("old", "start", t), ("new", "end", t + 1)):
        above = bands.groupby(lane)[size].cumsum() - bands[size]
        bands[f"{size}_top"] = tops[bands[lane].to_numpy(), period] - above
    return bands.assign(period=t)


def _draw_bands(
    sheet: Sheet, frame: Box, bands: pd.DataFrame, xs: Array, half: float, fills: list[str]
) -> None:
    bands = bands.assign(moves=bands["old"] != bands["new"])
    rows: list[Any] = list(bands.sort_values(["moves", "end"], kind="stable").itertuples())
    paths, middles = [], []
    for band in rows:
        left, right = xs[band.period] + half, xs[band.period + 1] - half
        x = np.array([left, (left + right) / 2, (left + right) / 2, right])
        upper = np.repeat([band.start_top, band.end_top], 2)
        lower = upper - np.repeat([band.start, band.end], 2)
        points = np.column_stack([np.r_[x, x[::-1], left], np.r_[upper, lower[::-1], upper[0]]])
        paths.append(Path(points, _CODES))
        middles.append([x @ _EARLY, (upper + lower) @ _EARLY / 2])
    colors = [to_rgba(fills[band.old], 0.85 if band.moves else 0.25) for band in rows]
    sheet.shapes(paths, colors, INK, [0.2 * band.moves for band in rows], gid="bands")
    most = int(min(frame.size.prod() / _AREA_A_LABEL, _MOST_LABELS))
    movers = [k for k, band in enumerate(rows) if band.moves][::-1][:most]
    texts = {
        n: shortened(rows[k].text, 60) + f" +{rows[k].nodes - 1}" * (rows[k].nodes > 1)
        for n, k in enumerate(movers)
    }
    points = np.array(middles).reshape(-1, 2)[movers]
    dots = [symbol("circle", point, 0.9) for point in points]
    labels = place(points, np.full(len(points), 1.2), texts, frame)
    sheet.shapes([dots[label.mark] for label in labels], INK, WHITE, 0.3, zorder=5, gid="dots")
    draw_labels(sheet, labels, texts, [], np.zeros(2))
