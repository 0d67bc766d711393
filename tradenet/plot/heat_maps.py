"""Matrices as heat maps: a network by community, and exposures."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, NoNorm

from tradenet.accounts.base import meta_of
from tradenet.accounts.nodes import Nodes
from tradenet.base.arrays import Array, without_loops
from tradenet.base.errors import DataError, check_count, warn
from tradenet.graph.network import nodes_of, weights_of
from tradenet.plot.canvas.colors import WHITE, Classes, Look, ink_on
from tradenet.plot.canvas.fonts import NORMAL, kept_apart, text_width
from tradenet.plot.canvas.labels import spread
from tradenet.plot.canvas.legends import Legend, class_key
from tradenet.plot.canvas.names import Names, index_texts, node_texts
from tradenet.plot.canvas.sheet import Box, Sheet
from tradenet.plot.canvas.style import INK, MUTED, Width, public_figure
from tradenet.plot.canvas.subjects import Coloring, Drawable, Groups, as_network, goods_note, links
from tradenet.plot.canvas.words import heading, in_sentence, number, part_of
from tradenet.scene.layout import by_community, community_labels, trade
from tradenet.study.exposure import Exposure, by_region
from tradenet.study.spillovers import Spillovers

_LABEL, _LEADER, _STRIP, _AXIS_NAME = 6.7, 8.0, 4.5, 12.0
_LARGEST_CELL, _TALLEST, _SHORT_LABEL = 24.0, 440.0, 25.0
# More cells than this are one image of a pixel each, which keeps files small.
_MOST_SHAPES = 3600
_MOST_ROWS, _MOST_SQUARE, _MOST_LABELLED = 40, 65, 80
_LABEL_SHARE = 3.2  # a label takes at most one part in this many of the width
_SHOCKS = {"technology": "productivity", "size": "the labour force", "geography": "trade costs"}


class _Side(NamedTuple):
    """The rows or the columns: what they are, their labels, and which labels matter most."""

    name: str
    texts: list[str]
    sizes: Array


@public_figure
def matrix(
    source: Drawable,
    *,
    top: int | None = None,
    communities: Coloring = None,
    names: Names = False,
    seed: int = 0,
    title: str | None = None,
    width: Width = "single",
    height: float | None = None,
    grayscale: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Flows as cells, with nodes ordered by community and then by trade.

    Args:
        top: keep this many of the largest nodes. By default all, if they are 80 or fewer, so that
            every row has its label; and else as many as make a square.

    `source` and the other options are those of `network`.

    Example:
        >>> net = tn.network(tn.datasets.icio2020(), rest_of_world=False)
        >>> ax = tn.plot.matrix(net, top=25)
    """
    net, sheet = as_network(source), Sheet(ax, width, height, title)
    sizes, texts = trade(links(net)), node_texts(nodes_of(net), names)
    labels = community_labels(net, communities, seed)
    rest = nodes_of(net).rest_of_world
    if top is None and len(sizes) > _MOST_LABELLED:
        top = min(_fitting(sheet, texts, 1.5), _MOST_SQUARE)
        warn(
            f"A matrix cannot label {len(sizes):,} rows, so it shows the {top} largest. "
            "tn.plot.network shows more nodes."
        )
    if top is not None:
        check_count("top", top)
    shown = np.isin(np.arange(len(sizes)), np.argsort(-sizes, kind="stable")[:top])
    groups = Groups.of(labels, sizes * shown * ~rest, texts, grayscale, shapes=False)
    order = by_community(labels, sizes * ~rest)
    order = order[shown[order]]
    values = weights_of(net)[np.ix_(order, order)]
    classes = (Classes.signed if net.signed else Classes.positive)(without_loops(values), grayscale)
    roles = ("Cause", "Effect") if net.signed else ("Seller", "Buyer")
    sides = [_Side(role, [texts[k] for k in order], sizes[order]) for role in roles]
    keys = [
        class_key("Effect" if net.signed else "Flow", net.unit, classes, cells=True),
        *groups.key(),
    ]
    note = "" if net.signed or values.all() else "White cells have no flow in this network."
    if net.signed and not values.diagonal().any():
        note = "Effects at home are left out."
    if not shown.all():
        share = part_of(without_loops(values), links(net))
        note += f" These {len(order)} largest of {len(sizes):,} nodes have {share} of all flows."
    note += goods_note(net) + _order_note(sheet, sides[1].texts)
    legend = Legend(keys, sheet.span, note + _sign_note(classes))
    grid = _draw(sheet, np.where(values == 0, np.nan, values), classes, sides, legend, _STRIP)
    if groups.key():
        _draw_blocks(sheet, grid, labels[order], groups.looks_of(labels[order]))
    return sheet.close()


@public_figure
def exposure(
    source: Exposure | Spillovers,
    *,
    top: int | None = None,
    names: Names = False,
    title: str | None = None,
    width: Width = "single",
    height: float | None = None,
    grayscale: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Elasticities as a heat map: what is shocked in rows, who is affected in columns.

    Args:
        source: the result of `tn.exposure`, or its `Spillovers`. Regions are ordered by income.
        top: keep this many of the largest regions; by default as many as can be labelled. Where
            rows are industries or routes, keep those with the largest effect; 40 by default.

    The other options are those of `network`.

    Example:
        >>> economy = tn.datasets.icio2019().economy(theta=5, numeraire="prices")
        >>> ax = tn.plot.exposure(tn.exposure(economy, "technology", outcome="pagerank_export"))
    """
    found = source.exposure if isinstance(source, Spillovers) else source
    if not isinstance(found, Exposure):
        kind = type(source).__name__
        raise DataError(f"tn.plot.exposure needs the result of tn.exposure, not a {kind}.")
    if top is not None:
        check_count("top", top)
    table, income = by_region(found), found.before.income
    values = table.to_numpy().round(12)
    columns = np.lexsort((-income, meta_of(found.before).regions.rest_of_world))
    everyone, columns = columns, columns[table.columns.isin(found.matrix.columns)[columns]]
    texts = node_texts(Nodes((meta_of(found.before).regions,)), names)
    sheet = Sheet(ax, width, height, title)
    fit = len(texts) if len(texts) <= _fitting(sheet, texts, 2) else _fitting(sheet, texts, 1.5)
    fit = min(fit, _MOST_LABELLED if fit == len(texts) else _MOST_SQUARE)
    outcome = in_sentence(heading(found.outcome))
    note = f"Each cell is the effect of a rise of 1% in {_SHOCKS[found.shock]}."
    if table.index.nlevels == 1:
        rows, columns = everyone[: top or fit], columns[: top or fit]
        shocked = _Side("Shocked region", [texts[k] for k in rows], income[rows])
        # Effects at home dwarf the rest, so they are given in words.
        home = values[rows, rows]
        values = np.where(np.eye(len(values), dtype=bool), np.nan, values)
        span = " to ".join(number(end) for end in (np.fmin.reduce(home), np.fmax.reduce(home)))
        note += f" Effects at home, crossed out, run from {span}%."
    else:
        strength = np.abs(np.nan_to_num(values)).max(axis=1)
        rows = np.argsort(-strength, kind="stable")[: top or _MOST_ROWS]
        sectors = meta_of(found.before).sectors
        role = "Shocked industry" if "sector" in table.index.names else "Shocked route"
        shocked = _Side(role, index_texts(table.index[rows], names, sectors), strength[rows])
    if len(rows) < len(table):
        note += f" The largest {len(rows)} of {len(table):,} rows are shown."
    if len(columns) > (most := max(fit, len(rows))):
        note += f" The largest {most} of {len(columns):,} columns are shown."
        columns = columns[:most]
    values = values[np.ix_(rows, columns)]
    classes = Classes.signed(values, grayscale)
    key = class_key(f"Change in {outcome}", "%", classes, cells=True)
    legend = Legend([key], sheet.span, note + _sign_note(classes))
    affected = _Side("Affected region", [texts[k] for k in columns], income[columns])
    grid = _draw(sheet, values, classes, [shocked, affected], legend, 0)
    cell = grid.size / values.shape[::-1] * [1, -1]
    corners = np.argwhere(np.isnan(values))[:, ::-1] * cell + [grid.left, grid.top]
    strokes = ([[0, 0], [1, 1]], [[0, 1], [1, 0]])
    crosses = [corner + cell * ends for corner in corners for ends in strokes]
    sheet.lines(crosses, MUTED, 0.3, gid="crosses")
    return sheet.close()


def _fitting(sheet: Sheet, texts: list[str], tiers: float) -> int:
    """How many columns can all be labelled, in one tier of labels or in two."""
    widest = min(max(map(text_width, texts)), sheet.span / _LABEL_SHARE)
    across = sheet.span - widest - _AXIS_NAME - _STRIP - 2
    return int(across * (tiers if widest < _SHORT_LABEL else 1) / _LABEL)


def _order_note(sheet: Sheet, texts: list[str]) -> str:
    crowded = len(texts) > _fitting(sheet, texts, 2)
    return " Columns are in the order of the rows." * crowded


def _sign_note(classes: Classes) -> str:
    return " A dash marks a negative value." * classes.by_shape


def _draw(
    sheet: Sheet, values: Array, classes: Classes, sides: list[_Side], legend: Legend, strip: float
) -> Box:
    """Cells, labels and legend, with `strip` points left clear around the cells."""
    sides = [s._replace(texts=kept_apart(s.texts, sheet.span / _LABEL_SHARE)) for s in sides]
    left, above = (max(map(text_width, s.texts)) + _AXIS_NAME + strip + 2 for s in sides)
    rows, columns = values.shape
    # Rows grow taller than columns are wide, if that gives each its label.
    least = _LABEL * (rows <= _MOST_LABELLED)
    if sheet.room(max(_TALLEST, rows * least), legend.height + above + 2) < _LABEL * rows:
        left += _LEADER
    cell = min((sheet.span - left) / columns, _LARGEST_CELL, max(_TALLEST / rows, least))
    widest = above - _AXIS_NAME - strip - 2
    if cell < _LABEL:
        above += widest + 2 if _staggered(cell, widest) else _LEADER
    name, wanted = text_width(sides[0].name, NORMAL), rows * max(cell, least)
    room, size = sheet.room(max(wanted, name), legend.height + above + 2), columns * cell
    frame = sheet.take(room + above + 2)
    top = frame.top - above
    grid = Box(frame.left + left, top - min(wanted, room), frame.left + left + size, top)
    _draw_cells(sheet, grid, values, classes)
    _draw_labels(sheet, grid, sides[0], strip, True)
    _draw_labels(sheet, grid, sides[1], strip, False)
    sheet.text(
        frame.left + 4,
        min(grid.centre[1], top - name / 2),
        sides[0].name,
        "center",
        NORMAL,
        angle=90,
    )
    sheet.text(grid.centre[0], frame.top - 4, sides[1].name, "center", NORMAL)
    legend.draw(sheet)
    return grid


def _staggered(cell: float, widest: float) -> bool:
    """Whether columns this wide take their labels in two tiers."""
    return _LABEL / 2 <= cell < _LABEL and widest < _SHORT_LABEL


def _draw_cells(sheet: Sheet, grid: Box, values: Array, classes: Classes) -> None:
    fills = [look.fill for look in classes.looks]
    found = np.where(np.isnan(values), len(fills), classes.of(values))
    style: dict[str, Any] = {"cmap": ListedColormap([*fills, WHITE]), "norm": NoNorm()}
    xs = np.linspace(grid.left, grid.right, values.shape[1] + 1)
    ys = np.linspace(grid.top, grid.bottom, values.shape[0] + 1)
    if values.size <= _MOST_SHAPES:
        sheet.ax.pcolormesh(xs, ys, found, edgecolors="face", linewidth=0.1, gid="cells", **style)
    else:
        extent = grid.left, grid.right, grid.bottom, grid.top
        sheet.ax.imshow(found, extent=extent, interpolation="none", gid="cells", **style)
    if classes.by_shape:
        step, cells = xs[1] - xs[0], np.argwhere(found < len(fills) // 2)
        middles = (ys[:-1] + ys[1:]) / 2
        dashes = [[(xs[j] + share * step, middles[i]) for share in (0.25, 0.75)] for i, j in cells]
        inks = [ink_on(fills[found[i, j]]) for i, j in cells]
        sheet.lines(dashes, inks, min(0.7, step / 4), gid="negative")
    sheet.shapes([grid.path()], outline=MUTED, zorder=3, gid="grid")


def _draw_labels(sheet: Sheet, grid: Box, side: _Side, strip: float, of_rows: bool) -> None:
    """Label every row or column if there is room, and else the largest, with lines to them."""
    length, count = grid.size[int(of_rows)], len(side.texts)
    shown, middles = np.arange(count), (np.arange(count) + 0.5) * length / count
    spots, away, widest = middles, np.full(count, strip + 2.0), max(map(text_width, side.texts))
    if not of_rows and _staggered(length / count, widest):
        away[1::2] += widest + 2
    elif length < _LABEL * count - 1e-6:
        shown = np.sort(np.argsort(-side.sizes, kind="stable")[: int(length / _LABEL / 2)])
        spots, away = spread(middles[shown], _LABEL, 1, length - 1), away + _LEADER

    def point(along: float, out: float) -> tuple[float, float]:
        across = (grid.left - out, grid.top - along)
        return across if of_rows else (grid.left + along, grid.top + out)

    for k, spot in zip(shown, spots, strict=True):
        align, angle = ("right", 0) if of_rows else ("left", 90)
        sheet.text(*point(spot, away[k]), side.texts[k], align, angle=angle, gid="label")
    ends = zip(middles[shown], spots, away[shown], strict=True)
    lines = [
        [point(a, strip), point(a, strip + 1.5), point(b, c - 1)]
        for a, b, c in ends
        if c > strip + 2
    ]
    sheet.lines(lines, MUTED, 0.3, gid="leaders")


def _draw_blocks(sheet: Sheet, grid: Box, labels: Array, looks: list[Look]) -> None:
    """Outline each community's own trade, and mark its rows and columns with its colour."""
    starts = np.flatnonzero(np.r_[True, labels[1:] != labels[:-1]])
    bounds = np.r_[starts, len(labels)] / len(labels)
    xs, ys = grid.left + bounds * grid.size[0], grid.top - bounds * grid.size[1]
    blocks = [Box(xs[k], ys[k + 1], xs[k + 1], ys[k]) for k in range(len(starts))]
    outlines = [block.path() for block in blocks]
    sheet.shapes(outlines, outline=INK, linewidth=0.7, zorder=4, gid="blocks")
    beside = [block._replace(left=grid.left - _STRIP, right=grid.left - 1) for block in blocks]
    above = [block._replace(bottom=grid.top + 1, top=grid.top + _STRIP) for block in blocks]
    fills = [looks[k].fill for k in starts]
    sheet.shapes([box.path() for box in beside + above], fills * 2, INK, 0.25, gid="strips")
