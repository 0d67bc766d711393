"""Nodes and arrows in a frame: what all network pictures are made of."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tradenet.base.arrays import Array, ratio
from tradenet.base.errors import check_count, listing, warn
from tradenet.graph.network import Network, nodes_of, trading
from tradenet.plot.canvas import routes
from tradenet.plot.canvas.arrows import outlines
from tradenet.plot.canvas.colors import WHITE, Look, ink_on
from tradenet.plot.canvas.fonts import kept_apart
from tradenet.plot.canvas.labels import Label, chosen, covers, draw_labels, place, report
from tradenet.plot.canvas.land import View
from tradenet.plot.canvas.names import Names, node_texts
from tradenet.plot.canvas.routes import CLEARANCE, Arrows
from tradenet.plot.canvas.sheet import Box, Sheet, reach, symbol
from tradenet.plot.canvas.style import INK
from tradenet.scene.geography import Coordinates, known_places, places
from tradenet.scene.layout import positions, separate

# Anything smaller would not print, so these are the only departures from proportion.
LEAST_RADIUS, LEAST_WIDTH = 0.9, 0.25

_MOST_FIRST, _FEW = 10, 45
_RING_MARGIN = 19.0
_RING = 1.8
_LABEL_REACH = 4.8  # points along a diagonal
_MUTED_FILL = "#f4f4f4"


class Layout:
    """Where a network's nodes lie, before the picture's size is known."""

    def __init__(
        self, net: Network, kind: str, groups: Array, coordinates: Coordinates, seed: int
    ) -> None:
        self.kind, self.view, self.note = kind, None, ""
        if kind == "geographic":
            self.points = places(net, coordinates)
            self.view = View.of(self.points)
            self.note = "Europe is enlarged." * self.view.lens
            lost = nodes_of(net).owner[np.isnan(known_places(net, coordinates)[:, 0])]
            if codes := [nodes_of(net).axes[0].codes[k] for k in np.unique(lost)]:
                self.note += f" Placed arbitrarily: {listing(codes, 4)}."
        else:
            if coordinates is not None:
                warn('coordinates= is used only with layout="geographic".')
            self.points = positions(net, kind, groups=groups, seed=seed)
        if kind == "force" and trading(net).sum() > 2:
            # The nodes that trade fill the frame, and idle ones go to its edge.
            low, high = (end(self.points[trading(net)], axis=0) for end in (np.min, np.max))
            margin = 0.06 * (high - low).max()
            self.points = np.clip(self.points, low - margin, high + margin)
            self.points -= (self.points.min(axis=0) + self.points.max(axis=0)) / 2

    def height(self, width: float) -> float:
        """A good height for a picture of this width."""
        if self.view is not None:
            return min(width * self.view.box.size[1] / self.view.box.size[0], width, 400)
        if self.kind == "circular":
            return min(width, 400)
        return float(np.interp(width, [160, 240, 500], [188, 215, 350]))


class Scale:
    """The `radius` of the `largest` node and the `width` of the `strongest` arrow, in points."""

    def __init__(
        self, layout: Layout, sizes: Array, arrows: list[Array], size: tuple[float, float]
    ) -> None:
        side = np.sqrt(size[0] * size[1] * (0.3 if layout.view else 1.0))
        self.largest = float(sizes.max())
        shares = ratio(sizes, self.largest)
        # Few nodes can be larger, and hold their own labels.
        bold = 1.0 if layout.view else float(np.interp(len(sizes), [26, _FEW], [1.2, 1]))
        self.radius = bold * min(side * 0.14 / np.sqrt(max(shares.sum(), 1)), side * 0.072, 24)
        if layout.kind == "circular":
            around = np.pi * (min(size) - 2 * _RING_MARGIN)
            self.radius = min(self.radius, 0.25 * around / max(np.sqrt(shares).sum(), 1))
        self.strongest = float(max(np.abs(values).max(initial=0) for values in arrows))
        # Many arrows of like size must all be thin, or they would cover the picture.
        ink = max(ratio(np.abs(values).sum(), self.strongest) for values in arrows)
        self.width = float(np.clip(min(side / 27, 0.38 * side / max(ink, 1)), 2, 8))

    def widths(self, values: Array) -> Array:
        """Widths are in proportion to absolute values."""
        return np.maximum(self.width * ratio(np.abs(values), self.strongest), LEAST_WIDTH)

    def radii(self, sizes: Array) -> Array:
        """Areas are in proportion to sizes."""
        return np.maximum(self.radius * np.sqrt(ratio(sizes, self.largest)), LEAST_RADIUS)


def _centres(layout: Layout, radii: Array, size: Array) -> Array:
    """`[node, 2]` around the middle of a frame, so that no two discs touch and none sticks out."""
    if layout.kind == "circular":
        return _on_ring(layout.points, radii, size.min() / 2 - max(_RING_MARGIN, radii.max() + 1))
    limit = np.maximum(size / 2 - radii[:, None] - 1, 0)
    if layout.view is not None:
        points, gap = layout.view.on_page(layout.points, Box(*-size / 2, *size / 2)), 2.0
    else:
        points = ratio(layout.points, np.abs(layout.points).max(axis=0)) * (size / 2 - [13, 10])
        gap = min(0.42 * np.sqrt(size.prod() / len(radii)), 18)
    for _ in range(12):
        points = separate(np.clip(points, -limit, limit), radii, gap=gap)
        if (np.abs(points) <= limit + 1).all():
            break
        gap *= 0.85
    return np.clip(points, -limit - 1, limit + 1)


def _on_ring(points: Array, radii: Array, radius: float) -> Array:
    """The same order around the ring, with room for each disc."""
    angles = np.arctan2(*(points - points.mean(axis=0)).T) % (2 * np.pi)
    order = np.argsort(angles, kind="stable")
    given = np.diff(angles[order], prepend=angles[order[-1]] - 2 * np.pi)
    needed = 2 * np.arcsin(np.minimum((radii[order] + np.roll(radii[order], 1)) / radius / 2, 1))
    arcs = needed + max(2 * np.pi - needed.sum(), 0) * given / (2 * np.pi)
    angles[order] = 2 * np.pi * (arcs.cumsum() - arcs[0] / 2) / arcs.sum()
    return radius * np.column_stack([np.sin(angles), np.cos(angles)])


class Labelling:
    """Which of the nodes that are shown to label, and with what."""

    def __init__(self, net: Network, sizes: Array, labels: Any, names: Names, keep: Array) -> None:
        every = node_texts(nodes_of(net), names)
        self.texts = [every[k] for k in keep]
        self.asked, self._sizes, self._labels = labels is not None, sizes, labels
        self._select = lambda given: np.flatnonzero(np.isin(keep, nodes_of(net).select(given)))

    def wanted(self, frame: Box, first: Array) -> dict[int, str]:
        """The texts by node: those marked in `first`, and then the largest."""
        order = chosen(
            np.lexsort((-self._sizes, ~first)), self._labels, self._select, frame
        ).tolist()
        texts = kept_apart([self.texts[k] for k in order], max(frame.size[0] / 3, 64))
        return dict(zip(order, texts, strict=True))


@dataclass(frozen=True)
class Picture:
    """One panel: `marked` nodes get a ring, `muted` ones fade, `doubtful` ones get a stroke.

    Where `grey_signs` tell a rise from a fall, no arrow fades, or it would change its sign.
    """

    frame: Box
    radii: Array
    looks: list[Look]
    arrows: Arrows
    marked: Array
    muted: Array
    doubtful: Array | None = None
    grey_signs: bool = False

    @property
    def outer(self) -> Array:
        """How far each node extends from its centre."""
        return self.radii * [reach(look.shape) for look in self.looks] + _RING * self.marked


def draw(sheet: Sheet, layout: Layout, pictures: list[Picture], labelling: Labelling) -> None:
    """Pictures in frames of one size, with each node and label at the same spot in all."""
    size = pictures[0].frame.size
    frame, outer = Box(*-size / 2, *size / 2), np.max([each.outer for each in pictures], axis=0)
    elbow = np.zeros(len(outer))
    if layout.kind == "force":
        # Wide arrows need some length, or they are all head.
        for each in pictures:
            for ends in (each.arrows.tails, each.arrows.heads):
                np.maximum.at(elbow, ends, each.arrows.widths)
    points = _centres(layout, outer + elbow, size) @ [1, 1j]
    if layout.kind == "force":
        rounds = 6 if len(points) <= _FEW else 2
        points = routes.untangled([each.arrows for each in pictures], points, outer, frame, rounds)
    marked = np.any([each.marked for each in pictures], axis=0)
    texts = labelling.wanted(frame, marked & (marked.sum() <= _MOST_FIRST))
    for each in pictures:
        curves, labels = _arranged(each, points, texts, frame, layout.kind == "circular")
        if labelling.asked:
            report(texts, labels)
        if layout.view is not None:
            layout.view.draw_land(sheet, each.frame)
        shift = each.frame.centre
        _draw_arrows(sheet, each, curves + shift @ [1, 1j], points + shift @ [1, 1j])
        fills = _draw_nodes(sheet, _pairs(points) + shift, each)
        draw_labels(sheet, labels, texts, fills, shift)


def _pairs(points: Array) -> Array:
    return np.stack([points.real, points.imag], axis=-1)


def _arranged(
    picture: Picture, points: Array, texts: dict[int, str], frame: Box, ring: bool
) -> tuple[Array, list[Label]]:
    """Labels go near their nodes and arrows bend around both; what is then in the way moves."""
    arrows, outer = picture.arrows, picture.outer
    discs, radii = points, outer
    for turn in range(4 if len(points) <= _FEW else 2):
        curves = routes.routed(arrows, discs, radii, frame, ring)
        ink = routes.ink(curves, arrows, outer)
        labels = place(
            _pairs(points),
            outer,
            texts,
            frame,
            ink,
            picture.radii,
            turn > 0 and len(points) <= _FEW,
        )
        boxes = [label.box for label in labels if not label.inside]
        if not any(covers(box, ink) for box in boxes):
            break
        rows = [
            np.linspace(b.left + 3, b.right - 3, 2 + int(b.size[0] / 4)) + 1j * b.centre[1]
            for b in boxes
        ]
        discs = np.concatenate([points, *rows])
        radii = np.r_[outer, np.full(len(discs) - len(points), 4.0)]
    return curves, labels


def _draw_arrows(sheet: Sheet, picture: Picture, curves: Array, points: Array) -> None:
    arrows = picture.arrows
    faint = (picture.muted[arrows.tails] | picture.muted[arrows.heads]) & (not picture.grey_signs)
    colors = [
        (*color[:3], color[3] * (0.5 if pale else 1))
        for color, pale in zip(arrows.colors, faint, strict=True)
    ]
    paths = outlines(_pairs(curves), arrows.widths, picture.outer[arrows.heads])
    # Arrows come largest first, and the largest should lie on top.
    sheet.shapes(paths[::-1], colors[::-1], gid="arrows")
    # Where one cannot avoid a node it bridges it, so as not to seem to start there.
    crossed = routes.overlaps(curves, arrows, points, picture.outer) > CLEARANCE
    # A dot on a wider arrow is plainly no end of it.
    crossings = np.argwhere(crossed & (picture.outer > arrows.widths[:, None]))[::-1]
    middles, spans = routes.nearest(curves, points)[1], []
    for k, node in crossings:
        reach = (picture.outer[node] + 1.5) / abs(curves[k, 2] - curves[k, 0])
        t = np.clip(middles[k, node] + reach * np.linspace(-1, 1, 7), 0, 1)
        spans.append(_pairs(routes.at(curves[k], t)))
    widths = arrows.widths[crossings[:, 0]]
    solid = [np.add(1, colors[k][3] * np.subtract(colors[k][:3], 1)) for k in crossings[:, 0]]
    sheet.lines(spans, WHITE, widths + 0.7, zorder=4.3)
    sheet.lines(spans, solid or WHITE, widths, zorder=4.4, gid="bridges")


def _draw_nodes(sheet: Sheet, points: Array, picture: Picture) -> list[str]:
    """Returns their fills."""
    radii, muted = picture.radii, picture.muted
    looks = [
        Look(_MUTED_FILL) if pale else look for look, pale in zip(picture.looks, muted, strict=True)
    ]
    discs = zip(points[picture.marked], picture.outer[picture.marked], strict=True)
    rings = [symbol("circle", point, radius - 0.4) for point, radius in discs]
    sheet.shapes(rings, WHITE, INK, 0.8, zorder=3.5, gid="rings")
    paths = [symbol(look.shape, *disc) for look, *disc in zip(looks, points, radii, strict=True)]
    fills, dashes = [look.fill for look in looks], [(0, (4, 3)) if pale else "-" for pale in muted]
    sheet.shapes(
        paths, fills, INK, np.minimum(0.4, radii / 5), zorder=4, gid="nodes", linestyles=dashes
    )
    if picture.doubtful is not None:
        found = np.flatnonzero(picture.doubtful & ~muted)
        # Two halves, which leave the middle of a large disc to its label.
        inner = np.where(radii > 1.25 * _LABEL_REACH, _LABEL_REACH, 0)
        halves = [(k, side * np.sqrt(0.5)) for k in found for side in (-1, 1)]
        strokes = [points[k] + side * np.array([[inner[k]], [radii[k]]]) for k, side in halves]
        sheet.lines(strokes, [ink_on(fills[k]) for k, _ in halves], 0.5, zorder=4.2, gid="doubt")
    return fills


def largest_cells(sizes: Array, most: int) -> tuple[Array, Array]:
    """The rows and columns of the largest positive entries, largest first."""
    check_count("edges", most, 0)
    cells = np.flatnonzero(sizes > 0)
    cells = cells[np.argsort(-sizes.ravel()[cells], kind="stable")[:most]]
    return cells // len(sizes), cells % len(sizes)
