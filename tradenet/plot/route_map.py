"""The routes that change when a passage closes or opens."""

from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.path import Path

from tradenet.accounts.base import meta_of
from tradenet.accounts.iotable import AnyAccounts
from tradenet.base.arrays import Array
from tradenet.base.errors import DataError
from tradenet.model.shocks.sea_routes import SeaRoutes, shut_to
from tradenet.places.sea_lanes import ICEBOUND, PASSAGES, lanes
from tradenet.places.voyages import Voyages, shut, voyages
from tradenet.plot.canvas.land import View
from tradenet.plot.canvas.legends import Key, Legend, line_entry
from tradenet.plot.canvas.sheet import Box, Sheet, symbol
from tradenet.plot.canvas.style import INK, Width, public_figure
from tradenet.plot.canvas.subjects import sectors_in_words
from tradenet.plot.canvas.words import amounts, round_below, sentence, with_unit
from tradenet.scene.palette import GAIN, LOSS
from tradenet.study.chokepoints import shipments

_WIDEST, _THINNEST = 5.0, 0.25  # points
_LEAST_SHARE = 0.004  # of the busiest stretch
Stretch = tuple[Any, ...]  # its two ends, and whether it is on land


@public_figure
def sea_routes(
    source: AnyAccounts,
    shock: SeaRoutes,
    *,
    title: str | None = None,
    width: Width = "double",
    grayscale: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """The routes that a shock moves, before and after, as wide as the trade that takes them.

    The trade is that of `source`, before it adjusts. Dashed lines go over land.

    Example:
        >>> figure = tn.plot.sea_routes(tn.datasets.icio2020(), tn.SeaRoutes(closed="suez"))
    """
    if not isinstance(shock, SeaRoutes):
        raise DataError('Give the data and then the shock, such as tn.SeaRoutes(closed="suez").')
    _, places, trade, _ = shipments(source, shock.sectors)
    was = shut_to(source, shock.sectors)
    impassable = shut(shock.closed, shock.opened, was)
    old, new = (voyages(places, each, shock.land_cost) for each in (was, impassable))
    moved = np.triu(trade + trade.T) * ~np.isclose(new.cost, old.cost, 1e-9)
    if not moved.any():
        raise DataError(f"No route among these regions changes with {shock}.")
    before, after = _loads(old, moved), _loads(new, moved)
    largest = max([*before.values(), *after.values()])
    # A stretch that carries the same trade either way is no change.
    lost, gained = _beyond(before, after, largest), _beyond(after, before, largest)
    passages = {name: _place(name) for name in sorted(impassable ^ was)}
    ends = np.array([stretch[:4] for stretch in (*lost, *gained)]).reshape(-1, 2)
    view = View.around(np.vstack([ends, *passages.values()]))

    colors = ("#a6a6a6", INK) if grayscale else (LOSS, GAIN)
    sample = round_below(largest)
    texts, unit = amounts([sample / 5, sample], source.unit)
    widths = [
        line_entry(t, "#808080", _WIDEST * v / largest)
        for t, v in zip(texts, (sample / 5, sample), strict=True)
    ]
    keys = [
        Key(
            "Route",
            [line_entry(t, c, 2.5) for t, c in zip(("Before", "After"), colors, strict=True)],
        ),
        Key(with_unit("Trade that moves, both ways", unit), widths),
    ]
    sheet = Sheet(ax, width, None, title)
    shipped = "goods"
    if shock.sectors is not None:
        sectors = meta_of(source).sectors
        shipped = sectors_in_words(sectors.take(sectors.select(shock.sectors)).names)
    note = (
        f"{100 * moved.sum() / trade.sum():.0f}% of trade in {shipped} among these countries "
        "travels another way, at its volume before. Dashed lines are over land. Air freight, "
        "pipelines and congestion are not modelled."
    )
    legend = Legend(keys, sheet.span, note)
    frame = sheet.take(sheet.room(sheet.span * view.box.size[1] / view.box.size[0], legend.height))
    view.draw_land(sheet, frame)
    for loads, color in zip((lost, gained), colors, strict=True):
        _draw(sheet, view, frame, loads, color)
    for name, place in passages.items():
        words, (x, y) = PASSAGES[name][0], view.on_page(place[None], frame)[0]
        sheet.shapes([symbol("circle", (x, y), 3.2)], "white", INK, 0.9, zorder=5, gid="passage")
        sheet.text(x + 6, y + (-8 if name in ICEBOUND else 5), sentence(words.removeprefix("the ")))
    legend.draw(sheet)
    return sheet.close()


def _place(passage: str) -> Array:
    """Where to mark a passage: the middle of its gate, or the Arctic's at the coast."""
    ends = np.reshape(PASSAGES[passage][1][0], (2, 2))
    return ends[0] if passage in ICEBOUND else ends.mean(axis=0)


def _beyond(
    one: dict[Stretch, float], other: dict[Stretch, float], largest: float
) -> dict[Stretch, float]:
    """The loads that exceed the other's by enough to see, as shares of the largest."""
    excess = {stretch: (load - other.get(stretch, 0)) / largest for stretch, load in one.items()}
    return {stretch: share for stretch, share in excess.items() if share > _LEAST_SHARE}


def _loads(routes: Voyages, trade: Array) -> dict[Stretch, float]:
    """The trade on each stretch of some routes."""
    loads: dict[tuple[int, int], float] = defaultdict(float)
    points = np.vstack([lanes().points, routes.points])
    first = len(lanes().points)
    for i, j in np.argwhere((trade > 0) & np.isfinite(routes.cost)).tolist():
        for a, b in pairwise([first + i, *routes.waypoints(i, j), first + j]):
            loads[min(a, b), max(a, b)] += trade[i, j]
    return {
        (*points[a].tolist(), *points[b].tolist(), b >= first): v for (a, b), v in loads.items()
    }


def _draw(sheet: Sheet, view: View, frame: Box, loads: dict[Stretch, float], color: str) -> None:
    for on_land in (False, True):
        paths, widths = [], []
        for (*ends, land), load in loads.items():
            line = np.reshape(ends, (2, 2))
            gap = line[1, 0] - line[0, 0]
            # Across the date line, it runs off one edge and in at the other.
            turn = 360 * np.sign(gap) * (abs(gap) > 180)
            for shift in {(0, -turn), (turn, 0)} if land == on_land else ():
                paths.append(Path(view.on_page(line + np.column_stack([shift, (0, 0)]), frame)))
                widths.append(max(_WIDEST * load, _THINNEST))
        if paths:
            style = {"linestyle": (0, (3, 5))} if on_land else {}
            drawn = sheet.shapes(paths, "none", color, widths, capstyle="round", zorder=2, **style)
            drawn.set_gid("over land" if on_land else "at sea")
            drawn.set_clip_on(True)
            drawn.set_clip_path(frame.path(), sheet.ax.transData)
