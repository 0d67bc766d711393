"""The chord diagram."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.path import Path

from tradenet.base.arrays import Array, shares
from tradenet.base.errors import DataError, check_count, warn
from tradenet.graph.network import nodes_of, positive_weights
from tradenet.plot.canvas.colors import PLAIN
from tradenet.plot.canvas.fonts import NORMAL, kept_apart, text_width
from tradenet.plot.canvas.labels import spread
from tradenet.plot.canvas.legends import Key, Legend, bar_entry
from tradenet.plot.canvas.names import Names, node_texts
from tradenet.plot.canvas.sheet import Sheet
from tradenet.plot.canvas.style import INK, MUTED, Width, public_figure
from tradenet.plot.canvas.subjects import Coloring, Drawable, Groups, as_network, goods_note, links
from tradenet.plot.canvas.words import amounts, round_below, with_unit
from tradenet.scene.layout import by_community, community_labels, trade

_BAND, _LEADER, _TIP, _BETWEEN_ARCS = 5.0, 6.0, 5.0, 1.8
_TALLEST = 400.0
# Ribbons narrower than this many points cannot be followed, and may carry this share of trade.
_THIN, _MOST_THIN = 1.2, 0.15


class _Default(int):
    """A number that tells itself apart from the same one given by the caller."""


_AS_MANY_AS_FIT = _Default(20)
_NOTE = "A ribbon runs from the seller, whose shade it has, and points at the buyer."


@public_figure
def chord(
    source: Drawable,
    *,
    top: int = _AS_MANY_AS_FIT,
    communities: Coloring = None,
    names: Names = False,
    seed: int = 0,
    title: str | None = None,
    width: Width = "single",
    height: float | None = None,
    grayscale: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """All flows as ribbons across a ring, on which each node's arc is its exports plus imports.

    Args:
        source: a `Network`, or anything that `tn.network` takes.
        top: how many of the largest nodes get an arc; the others share one in each community.
            By default up to 20, and fewer until the ribbons can be followed.

    The other options are those of `network`.

    Example:
        >>> net = tn.network(tn.datasets.icio2020(), rest_of_world=False)
        >>> ax = tn.plot.chord(net)
    """
    check_count("top", top)
    net = as_network(source)
    positive_weights(net, "A chord diagram")
    weights, texts = links(net), node_texts(nodes_of(net), names)
    if not weights.any():
        raise DataError("This network has no flows between different nodes, so no ribbons.")
    labels, sizes = community_labels(net, communities, seed), trade(weights)
    rest, sheet = nodes_of(net).rest_of_world, Sheet(ax, width, height, title)
    groups = Groups.of(labels, sizes * ~rest, texts, grayscale, shapes=False)
    for arcs in range(top, 7, -1) if isinstance(top, _Default) else [top]:
        flows, first, merged = _merged(weights, labels, groups, arcs)
        thin = shares(flows) * 3 * min(sheet.span, _TALLEST) / 4 < _THIN
        if shares(flows)[thin].sum() <= _MOST_THIN:
            break
    if (alone := sizes[first[merged == 1]].sum() / sizes.sum()) < 1 / 3:
        warn(
            f"The nodes that a chord diagram can name have only {alone:.0%} of this network's "
            "trade. tn.plot.network or tn.plot.matrix shows more."
        )
    muted = rest[first] & (merged == 1)
    looks = zip(groups.looks_of(labels[first]), muted, strict=True)
    fills = [PLAIN.fill if pale else look.fill for look, pale in looks]
    texts = kept_apart((texts[k] for k in first), sheet.span / 3.8)
    texts = [f"{n} others" if n > 1 else text for text, n in zip(texts, merged, strict=True)]
    margin = max(map(text_width, texts)) + _LEADER + 2

    note = _NOTE + goods_note(net) + " The rest of the world is grey." * bool(muted.any())

    def ring(side: float) -> tuple[float, float, Legend]:
        radius = side / 2 - margin - _BAND
        around = 2 * np.pi * radius
        unit = max(around - _BETWEEN_ARCS * len(flows), around / 2) / (2 * flows.sum())
        value = round_below(18 / unit)
        (text,), in_unit = amounts([value], net.unit)
        key = Key(with_unit("Flow", in_unit), [bar_entry(text, value * unit, _BAND)])
        return radius, unit, Legend([key, *groups.key()], sheet.span, note)

    side = min(sheet.span, _TALLEST)
    room = sheet.room(side, ring(side)[2].height)
    radius, unit, legend = ring(min(side, room))
    if len(texts) * NORMAL > 2 * np.pi * (radius + _BAND + _LEADER):
        raise DataError(f"{len(texts)} labels do not fit the ring. Lower top=, or widen it.")
    centre = sheet.take(room).centre
    middles = _draw_ring(sheet, centre, radius, flows * unit / radius, fills, grayscale)
    _draw_names(sheet, centre, radius + _BAND, middles, texts)
    legend.draw(sheet)
    return sheet.close()


def _merged(weights: Array, labels: Array, groups: Groups, top: int) -> tuple[Array, Array, Array]:
    """Flows among the arcs in their order, each arc's largest node, and its number of nodes."""
    sizes = trade(weights)
    group = pd.Index(list(groups.looks), dtype=object).get_indexer(pd.Index(labels, dtype=object))
    order = by_community(group, sizes)
    order = order[sizes[order] > 0]
    large = np.isin(order, np.argsort(-sizes, kind="stable")[:top])
    arcs = pd.factorize(np.where(large, order, -2 - group[order]))[0]
    member = np.eye(arcs.max() + 1)[arcs]
    flows = member.T @ weights[np.ix_(order, order)] @ member
    return flows, order[np.unique(arcs, return_index=True)[1]], np.bincount(arcs)


def _draw_ring(
    sheet: Sheet, centre: Array, radius: float, angles: Array, fills: list[str], grayscale: bool
) -> Array:
    """Arcs and ribbons, for flows in radians. Returns the middle of each arc."""
    n, lengths = len(angles), trade(angles)
    starts = np.cumsum(lengths + (2 * np.pi - lengths.sum()) / n) - lengths
    out, into = np.zeros((2, n, n))
    for k in range(n):
        # With the farthest partner clockwise first, one node's ribbons do not cross each other.
        partners = (k - 1 - np.arange(n)) % n
        slots = np.r_[angles[k, partners], angles[partners, k]]
        out[k, partners], into[partners, k] = np.split(starts[k] + slots.cumsum() - slots, 2)
    tails, heads = np.unravel_index(np.argsort(angles, axis=None, kind="stable"), angles.shape)
    cells = [cell for cell in zip(tails, heads, strict=True) if angles[cell] > 0]
    ribbons = [_ribbon(centre, radius - 0.7, out[c], into[c], angles[c]) for c in cells]
    shades = ["#9a9a9a" if fill == PLAIN.fill else fill for fill in fills]
    # Thin ribbons fade, so that they do not hide the others.
    colors = [to_rgba(shades[c[0]], 0.7 if angles[c] * radius > _THIN else 0.25) for c in cells]
    lines = [0.25 * (angles[cell] * radius > 1.2) for cell in cells]
    sheet.shapes(ribbons, colors, MUTED if grayscale else "white", lines, gid="ribbons")
    bands = [
        np.vstack([_arc(centre, radius, a, b), _arc(centre, radius + _BAND, b, a), [[0, 0]]])
        for a, b in zip(starts, starts + lengths, strict=True)
    ]
    sheet.shapes([Path(band, closed=True) for band in bands], fills, INK, 0.3, gid="arcs")
    return starts + lengths / 2


def _at(centre: Array, radius: float, angles: Any) -> Array:
    """Points at angles clockwise from the top."""
    return centre + radius * np.column_stack([np.sin(angles), np.cos(angles)])


def _arc(centre: Array, radius: float, start: float, end: float) -> Array:
    return _at(centre, radius, np.linspace(start, end, 2 + int(abs(end - start) / 0.03)))


def _ribbon(centre: Array, radius: float, start: float, end: float, angle: float) -> Path:
    base = _arc(centre, radius, start, start + angle)
    barbs = _at(centre, radius - _TIP - 4 * angle * _TIP, [end, end + angle])
    tip = _at(centre, radius - 1, [end + angle / 2])[0]
    points = [*base, centre, barbs[0], tip, barbs[1], centre, base[0], base[0]]
    curve, line = [Path.CURVE3] * 2, [Path.LINETO]
    codes = [Path.MOVETO, *line * (len(base) - 1), *curve, *line * 2, *curve, Path.CLOSEPOLY]
    return Path(points, codes)


def _draw_names(
    sheet: Sheet, centre: Array, radius: float, middles: Array, texts: list[str]
) -> None:
    gap, start = NORMAL / (radius + _LEADER), (middles[0] + middles[-1]) / 2 - np.pi
    angles = spread(middles, gap, start + gap / 2, start + 2 * np.pi - gap / 2)
    ends = _at(centre, radius + 0.8, middles), _at(centre, radius + _LEADER - 1.2, angles)
    sheet.lines(list(np.stack(ends, axis=1)), MUTED, 0.3, gid="leaders")
    spots = _at(centre, radius + _LEADER, angles)
    for (x, y), angle, text in zip(spots, np.degrees(angles) % 360, texts, strict=True):
        align, turn = ("left", 90 - angle) if angle < 180 else ("right", 270 - angle)
        sheet.text(x, y, text, align, angle=turn, gid="label")
