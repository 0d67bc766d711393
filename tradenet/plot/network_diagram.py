"""Pictures of a network: alone, on a map, and before and after."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from tradenet.base.arrays import Array, change, growth_pct, shares
from tradenet.base.errors import DataError
from tradenet.graph.metrics.backbones import spanning_tree
from tradenet.graph.network import Backbone, Network, nodes_of, trading, weights_of
from tradenet.graph.rewiring.result import communities_of
from tradenet.plot.canvas import diagram
from tradenet.plot.canvas.colors import PLAIN, WHITE, Look, sign_colors
from tradenet.plot.canvas.diagram import Labelling, Layout, Picture, Scale, largest_cells
from tradenet.plot.canvas.focus import Focus, Shown, by_change, most_nodes
from tradenet.plot.canvas.legends import Key, Legend, arrow_entry, size_key, width_key
from tradenet.plot.canvas.names import Names
from tradenet.plot.canvas.panels import Panels
from tradenet.plot.canvas.routes import Arrows
from tradenet.plot.canvas.sheet import Sheet
from tradenet.plot.canvas.style import Width, public_figure
from tradenet.plot.canvas.subjects import (
    Change,
    Coloring,
    Drawable,
    Groups,
    Labelled,
    as_network,
    as_rewiring,
    goods_note,
    links,
    state_names,
    trade_in_words,
)
from tradenet.plot.canvas.words import number, part_of, round_below
from tradenet.scene.geography import Coordinates
from tradenet.scene.layout import community_labels, trade
from tradenet.scene.palette import GAIN, blend

_AREA_AN_ARROW, _MOST_ARROWS = 420.0, 250
_MOST_ON_A_MAP = 60
_MOST_NODES = 250, 60  # and on a ring
_LINKS_A_NODE, _SMALL = 3, 30
_STEADY = "#8c8c8c"


@public_figure
def network(
    source: Drawable,
    *,
    layout: str = "force",
    communities: Coloring = None,
    backbone: str | Network | None = "disparity",
    edges: int | None = None,
    nodes: Shown = None,
    labels: Labelled = None,
    names: Names = False,
    coordinates: Coordinates = None,
    seed: int = 0,
    title: str | None = None,
    width: Width = "single",
    height: float | None = None,
    grayscale: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """A network: node area is trade, colour is community, and arrows run from seller to buyer.

    Args:
        source: a `Network`, anything that `tn.network` takes, or `Spillovers`. In a signed
            network the arrows' colours show the sign.
        layout: "force", "circular" or "geographic".
        communities: `Communities`, or a grouping as in `Network.blocs`; False for no colours. By
            default they are detected.
        backbone: the method of `Network.backbone` that picks the arrows, to which each node's
            largest flow is added except on a map; or a backbone of your own; or None for all.
        edges: draw at most this many, the largest; by default as many as the size allows.
        nodes: the nodes to draw, or how many of the largest; by default as many as can be read.
        labels: the nodes to label, or how many of the largest; by default those that fit.
        names: label with names in place of codes, or with `{code: text}`.
        coordinates: `{region: (longitude, latitude)}` or a DataFrame, for "geographic".
        seed: of the communities and the layout.
        title: a heading.
        width: "single" (3.4 inches), "double" (7 inches), or inches.
        height: in inches; by default what the picture needs.
        grayscale: use greys and shapes in place of colours.
        ax: draw into these axes, at their size.

    Example:
        >>> net = tn.network(tn.datasets.icio2020(), rest_of_world=False)
        >>> ax = tn.plot.network(net, width="double")
    """
    net = as_network(source)
    groups = community_labels(net, communities, seed)
    sheet = Sheet(ax, width, height, title)
    sizes = trade(links(net))
    most = _MOST_NODES[layout == "circular"]
    if nodes_of(net).axes[-1].axis == "sector" and len(sizes) > _SMALL:
        most = int(sheet.span / 13)  # their names need room
    order = np.argsort(-sizes, kind="stable")
    focus = Focus(net, order, most, nodes, labels, layout == "geographic", coordinates)
    plan = Layout(
        focus.network(weights_of(net)), layout, groups[focus.keep], focus.places(coordinates), seed
    )
    states = _States([net], [groups], focus, backbone, labels, names, grayscale)
    states.draw(sheet, None, plan, edges, colored=communities is not False)
    return sheet.close()


@public_figure
def before_after(
    source: Change,
    *,
    layout: str = "force",
    communities: Coloring = None,
    backbone: str | None = "disparity",
    edges: int | None = None,
    nodes: Shown = None,
    labels: Labelled = None,
    names: Names = False,
    coordinates: Coordinates = None,
    seed: int = 0,
    title: str | None = None,
    width: Width = "double",
    height: float | None = None,
    grayscale: bool = False,
) -> Figure:
    """Two states of a network on the same positions and scales, with matched communities.

    Arrows after are coloured where their share of trade has changed most. `source` is a `Rewiring`
    or the result of `tn.simulate`. The options are those of `network`.

    Example:
        >>> economy = tn.datasets.icio2019().economy(theta=5, numeraire="prices")
        >>> result = tn.simulate(economy, tn.Technology("CHN", "manufacturing", percent=10))
        >>> figure = tn.plot.before_after(tn.rewiring(result, rest_of_world=False))
    """
    found = as_rewiring(source)
    nets = [found.before, found.after]
    groups = communities_of(found)
    if communities is not None:
        groups = [community_labels(nets[0], communities, seed)] * 2
    sheet = Sheet(None, width, height, title)
    panels = Panels(sheet, state_names(found), ["", ""])
    old, new = (shares(links(net)) for net in nets)
    most = most_nodes(nets[0], panels.width, layout)
    order = by_change([new - old], trade(old + new), most)
    focus = Focus(nets[0], order, most, nodes, labels, layout == "geographic", coordinates)
    arranged = np.where(trading(nets[0]), *groups)[focus.keep]
    plan = Layout(focus.network(old + new), layout, arranged, focus.places(coordinates), seed)
    states = _States(nets, groups, focus, backbone, labels, names, grayscale)
    states.draw(sheet, panels, plan, edges, communities is not False)
    return sheet.close().figure.figure


class _States:
    """One or more networks on the same nodes, to be drawn alike."""

    def __init__(
        self,
        nets: list[Network],
        groups: list[Array],
        focus: Focus,
        backbone: str | Network | None,
        labels: Labelled,
        names: Names,
        grayscale: bool,
    ) -> None:
        self.nets, self.focus, self.backbone, self.grayscale = nets, focus, backbone, grayscale
        self.groups = [each[focus.keep] for each in groups]
        self.whole = [links(net) for net in nets]
        self.weights = [focus.of(weights) for weights in self.whole]
        self.sizes = [trade(weights)[focus.keep] for weights in self.whole]
        self.size = np.max(self.sizes, axis=0)
        self.labelling = Labelling(nets[0], self.size, labels, names, focus.keep)

    def draw(
        self, sheet: Sheet, panels: Panels | None, plan: Layout, edges: int | None, colored: bool
    ) -> None:
        net, span = self.nets[0], panels.width if panels else sheet.span
        room = panels.room if panels else sheet.room
        size = span, min(plan.height(span), room(plan.height(span), 0))
        fitting = min(
            int(size[0] * size[1] / _AREA_AN_ARROW), _MOST_ON_A_MAP if plan.view else _MOST_ARROWS
        )
        if nodes_of(net).by_sector:
            fitting = min(fitting, 2 * len(self.size))
        cells = [self._cells(k, edges, fitting, plan.view is None) for k in range(len(self.nets))]
        growth, threshold = np.zeros(0), 0.0
        if panels:
            cells, growth, threshold = self._changes(cells, fitting if edges is None else edges)
        values = [weights[found] for weights, found in zip(self.weights, cells, strict=True)]
        scale = Scale(plan, self.size, values, size)

        texts = self.labelling.texts * len(self.nets)
        named = np.hstack([sizes * ~self.focus.muted for sizes in self.sizes])
        groups = Groups.of(np.hstack(self.groups), named, texts, self.grayscale)
        if threshold and not self.grayscale:
            # Strong colours are left to the arrows.
            paler = {k: Look(blend(look.fill, WHITE, 0.55)) for k, look in groups.looks.items()}
            groups = groups._replace(looks=paler)
        if net.signed or not colored:
            groups = Groups({}, {}, False)
        what = trade_in_words(net) + " in the backbone" * isinstance(net, Backbone)
        keys = size_key(what, net.unit, scale.largest, scale.radius)
        keys += width_key(
            "Effect" if net.signed else "Flow", net.unit, scale.strongest, scale.width
        )
        keys += groups.key()
        gain, loss = sign_colors(self.grayscale)
        if net.signed:
            keys.append(Key("Sign", [arrow_entry("Positive", gain), arrow_entry("Negative", loss)]))
        steady = "#d9d9d9" if self.grayscale else _STEADY
        if threshold:
            entries = [arrow_entry("Rises", gain), arrow_entry("Falls", loss)]
            keys.append(Key(f"Share of trade, by over {number(threshold)}%", entries))
        which = ": the largest changes and traders" if panels else ", the largest"
        notes = (
            self._note(values) + goods_note(net),
            self.focus.note(self.whole[0], which),
            plan.note,
        )
        legend = Legend(keys, sheet.span, " ".join(notes))

        height = room(size[1], legend.height)
        pictures, grey_signs = [], self.grayscale and (net.signed or threshold > 0)
        for k, frame in enumerate(panels.frames(height) if panels else [sheet.take(height)]):
            looks, widths = groups.looks_of(self.groups[k]), scale.widths(values[k])
            colors = self._colors(values[k], cells[k][0], looks)
            if threshold:
                moved = k * growth[cells[k]] / threshold
                shades = np.select([moved > 1, moved < -1], [gain, loss], steady)
                colors = [to_rgba(shade, 0.6 if shade == _STEADY else 0.9) for shade in shades]
            arrows, radii = Arrows(*cells[k], widths, colors), scale.radii(self.sizes[k])
            marks = radii < 0, self.focus.muted
            pictures.append(Picture(frame, radii, looks, arrows, *marks, grey_signs=grey_signs))
        diagram.draw(sheet, plan, pictures, self.labelling)
        legend.draw(sheet)

    def _changes(
        self, cells: list[tuple[Array, Array]], most: int
    ) -> tuple[list[tuple[Array, Array]], Array, float]:
        """Both states' edges with the largest changes added, shares' growth, and a notable one."""
        old, new = (self.focus.of(shares(weights)) for weights in self.whole)
        moved = np.abs(change(old, new))
        if self.nets[0].signed or not moved.any():
            return cells, moved, 0.0
        growth = np.nan_to_num(growth_pct(old, new), nan=np.inf)
        drawn, top = np.zeros(moved.shape, bool), largest_cells(moved, max(most // 6, 1))
        for each in cells:
            drawn[each] = True
        priority = (old + new) * drawn
        priority[top] += 2
        drawn = np.zeros(moved.shape, bool)
        drawn[largest_cells(priority, most)] = True
        cells = [largest_cells(weights * drawn, most) for weights in self.weights]
        typical = np.average(np.minimum(np.abs(growth[top]), 100), weights=moved[top] ** 2)
        return cells, growth, round_below(typical / 3)

    def _cells(self, k: int, edges: int | None, most: int, anchored: bool) -> tuple[Array, Array]:
        """The edges to draw, of which about `most` fit."""
        net, sizes = self.nets[k], np.abs(self.weights[k])
        chosen = sizes > 0
        if isinstance(self.backbone, Network):
            if nodes_of(self.backbone).ids != nodes_of(net).ids:
                raise DataError("backbone= has other nodes. Make it from the same network.")
            chosen, most = self.focus.of(weights_of(self.backbone) != 0), sizes.size
        elif self.backbone is not None and not isinstance(net, Backbone):
            chosen = self.focus.of(weights_of(net.backbone(self.backbone)) != 0)
            if len(sizes) <= _SMALL or len(sizes) < len(self.whole[k]):
                # A filter finds little in a small network, which must still hang together.
                chosen[largest_cells(sizes, _LINKS_A_NODE * len(sizes))] = True
            # No node should look cut off merely because it is small.
            best = np.maximum(sizes.max(axis=0), sizes.max(axis=1))
            anchors = (
                (anchored and len(sizes) <= _MOST_ARROWS)
                & (sizes > 0)
                & ((sizes == best) | (sizes == best[:, None]))
            )
            if anchored and len(sizes) <= _SMALL:
                tree = spanning_tree(sizes, np.arange(len(sizes)))
                anchors |= tree & (sizes > 0) & (sizes >= sizes.T)
            if edges is None:
                spare = max(most - int(anchors.sum()), most // 2)
                anchors[largest_cells(sizes * (chosen & ~anchors), spare)] = True
                chosen, most = anchors, sizes.size
            chosen |= anchors
        return largest_cells(sizes * chosen, most if edges is None else edges)

    def _colors(self, values: Array, tails: Array, looks: list[Look]) -> list[Any]:
        if self.nets[0].signed:
            gain, loss = sign_colors(self.grayscale)
            return [to_rgba(gain if value > 0 else loss, 0.8) for value in values]
        if not self.grayscale and set(looks) == {PLAIN}:
            return [to_rgba(GAIN, 0.6)] * len(tails)
        grey = [self.grayscale or looks[tail] == PLAIN for tail in tails]
        fills = ("#707070" if g else looks[t].fill for g, t in zip(grey, tails, strict=True))
        return [to_rgba(fill, 0.6) for fill in fills]

    def _note(self, values: list[Array]) -> str:
        parts = [
            f"{len(shown):,} of {np.count_nonzero(weights):,} links, with "
            f"{part_of(shown, weights)} of the total"
            for shown, weights in zip(values, self.whole, strict=True)
        ]
        if len(parts) > 1:
            parts = [f"({letter}) {part}" for letter, part in zip("ab", parts, strict=True)]
        ends = "from cause to effect" if self.nets[0].signed else "from seller to buyer"
        return f"Arrows run {ends}: {'; '.join(parts)}."
