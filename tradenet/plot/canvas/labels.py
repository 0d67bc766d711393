"""Putting labels beside marks so that none covers a mark or another label."""

from collections.abc import Callable, Sequence
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from tradenet.base.arrays import Array
from tradenet.base.errors import check_count, listing, warn
from tradenet.plot.canvas.colors import WHITE, ink_on
from tradenet.plot.canvas.fonts import SMALL, text_width
from tradenet.plot.canvas.sheet import Box, Sheet
from tradenet.plot.canvas.style import INK, MUTED

_HALF_HEIGHT = 0.56 * SMALL
_PAD = 0.9
# Up to this many marks are all labelled; of more, one for each so many square points.
_MOST, _AREA = 45, 1700.0
# Among more marks than this there is no blank space, so a label may cover much smaller ones.
_CROWD = 300
# How far from its mark a label may go; beyond the first distances it needs a line to it.
_DISTANCES = np.array([0.3, 2.0, 6.0, 10.0, 15.0, 21.0, 28.0, 36.0])
_NEAR = 3.0
_ON_INK = 100.0
_ANGLES = np.linspace(0, 2 * np.pi, 24, endpoint=False)
_WAYS = np.tile(np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]), (len(_DISTANCES), 1))
_GAPS = np.repeat(_DISTANCES, len(_ANGLES))


class Label(NamedTuple):
    """Where a mark's label goes, whether that is `inside` it, and any line from mark to label."""

    mark: int
    box: Box
    inside: bool
    leader: Array | None


def place(
    centres: Array,
    radii: Array,
    texts: dict[int, str],
    frame: Box,
    ink: Array | None = None,
    inner: Array | None = None,
    strict: bool = False,
) -> list[Label]:
    """Place labels in the order given, leaving out those that find no room. All is in points.

    Args:
        centres: `[mark, 2]`.
        radii: of each mark.
        texts: the label of some marks, by position.
        frame: labels stay inside it.
        ink: `[point, 3]`: x, y and radius of discs that cover lines, to keep off if possible.
        inner: the radius within which each mark can hold its own label; none by default.
        strict: go as far as it takes to keep off the ink.
    """
    page, inner = _Page(centres, radii, frame, ink, strict), 0 * radii if inner is None else inner
    labelled = np.isin(np.arange(len(centres)), list(texts))
    for mark, text in texts.items():
        half = np.array([text_width(text) / 2 + _PAD, _HALF_HEIGHT])
        solid = labelled | (radii > radii[mark] / 2) | (len(centres) <= _CROWD)
        solid[mark] = False
        page.add(mark, half, inner[mark], solid)
    return page.labels


class _Page:
    """Marks, and the labels and leader lines placed so far."""

    def __init__(
        self, centres: Array, radii: Array, frame: Box, ink: Array | None, strict: bool
    ) -> None:
        self.on_ink = _ON_INK if strict else 3.0
        self.centres, self.radii, self.frame = centres, radii, frame
        self.ink = np.zeros((0, 3)) if ink is None else ink
        self.labels: list[Label] = []
        self.lines = np.zeros((0, 2))

    def add(self, mark: int, half: Array, inner: float, solid: Array) -> None:
        """Put a label of some half-size in its mark, or at the cheapest free spot around it."""
        centre, radius = self.centres[mark], self.radii[mark]
        apart = np.linalg.norm(self.centres - centre, axis=1) - self.radii
        if np.hypot(half[0] - _PAD, SMALL / 3) + 0.1 <= apart[solid].min(initial=inner):
            self.labels.append(Label(mark, Box(*centre - half, *centre + half), True, None))
            return
        horizon = radius + _DISTANCES[-1] + 2 * half.sum()
        others, sizes = (each[solid & (apart < horizon)] for each in (self.centres, self.radii))
        anchors = centre + _WAYS * (radius + _GAPS)[:, None]
        spots = anchors + half * np.clip(_WAYS * 2.5, -1, 1)
        closest = (_distance(spots, half, others) - sizes).min(axis=1, initial=np.inf)
        led = _GAPS > _NEAR
        # Without a line to its own mark, a label must be nearer to that than to any other.
        free = closest > np.where(led, 0, _GAPS + 1.5)
        free &= _distance(spots, half, centre[None])[:, 0] >= radius
        free &= ((spots - half >= self.frame[:2]) & (spots + half <= self.frame[2:])).all(axis=1)
        found = np.flatnonzero(free)
        steps = radius + np.linspace(0.1, 1, 8) * _GAPS[found, None]
        routes = centre + _WAYS[found, None] * steps[:, :, None]
        clear = self._clear(spots[found], half, routes, led[found])
        if not clear.any():
            return
        found, routes = found[clear], routes[clear]
        crossed = np.abs((routes @ [1, 1j])[:, :, None] - others @ [1, 1j]) < sizes + 0.5
        ink = self.ink[np.linalg.norm(self.ink[:, :2] - centre, axis=1) < horizon]
        outwards = (centre - self.frame.centre) / self.frame.size
        cost = (0.5 * _GAPS + 4 * led + np.clip(7 - closest, 0, None) - 3 * _WAYS @ outwards)[found]
        cost += 0.4 * np.abs(_WAYS[found].prod(axis=1)) + 7 * crossed.any(axis=1).sum(axis=1)
        hidden = (_distance(spots[found], half, ink[:, :2]) < ink[:, 2]) @ (ink[:, 2] + 0.2)
        cost += self.on_ink * (hidden > 0) + np.minimum(hidden / 2, 9)
        cheapest = cost.round(6).argmin()
        best, leader = found[cheapest], None
        if led[best]:
            # It starts inside its mark, and so differs from a line that only passes by.
            leader = np.array([centre + _WAYS[best] * radius / 2, anchors[best]])
            self.lines = np.vstack([self.lines, routes[cheapest]])
        box = Box(*spots[best] - half, *spots[best] + half)
        self.labels.append(Label(mark, box, False, leader))

    def _clear(self, spots: Array, half: Array, routes: Array, led: Array) -> Array:
        """Whether each spot, and its line if it has one, avoids the labels and lines so far."""
        low, high = np.hsplit(np.reshape([label.box for label in self.labels], (-1, 4)), 2)
        covers: Any = (((spots - half)[:, None] < high) & ((spots + half)[:, None] > low)).all(
            axis=2
        )
        cuts: Any = ((routes[:, :, None] > low) & (routes[:, :, None] < high)).all(axis=3)
        hides = _distance(spots, half, self.lines) == 0
        return ~(covers.any(axis=1) | hides.any(axis=1) | (led & cuts.any(axis=(1, 2))))


def chosen(order: Array, labels: Any, select: Callable[[Any], Array], room: Box) -> Array:
    """The marks to label, from all in order of importance, by the `labels=` that users pass."""
    if labels is None:
        return order if len(order) <= _MOST else order[: int(min(room.size.prod() / _AREA, _MOST))]
    if isinstance(labels, bool):
        return order[: len(order) * labels]
    if isinstance(labels, Integral):
        check_count("labels", labels, 0)
        return order[: int(labels)]
    return order[np.isin(order, select(labels))]


def report(texts: dict[int, str], placed: list[Label]) -> None:
    """Warn of labels that were asked for and found no room."""
    if left_out := sorted(texts.keys() - {label.mark for label in placed}):
        warn(
            f"There is no room for the labels of {listing(texts[k] for k in left_out)}. "
            "Make the figure larger, or ask for fewer labels."
        )


def draw_labels(
    sheet: Sheet, labels: list[Label], texts: dict[int, str], fills: Sequence[str], shift: Array
) -> None:
    """Draw what `place` found, moved by `shift`; `fills` are the colours of the marks."""
    for label in labels:
        x, y = label.box.centre + shift
        color = ink_on(fills[label.mark]) if label.inside else INK
        sheet.text(x, y, texts[label.mark], "center", color=color, gid="label")
    # A veil keeps a label legible over arrows; an outline would turn its text into curves.
    veils = [Box(*label.box + np.tile(shift, 2)).path() for label in labels if not label.inside]
    sheet.shapes(veils, WHITE, alpha=0.65, zorder=4.5)
    leaders = [label.leader + shift for label in labels if label.leader is not None]
    sheet.lines(leaders, MUTED, zorder=5, gid="leaders")


def covers(box: Box, ink: Array) -> bool:
    """Whether a label's box touches any of some discs."""
    return bool((_distance(box.centre[None], box.size / 2, ink[:, :2]) < ink[:, 2]).any())


def _distance(spots: Array, half: Array, points: Array) -> Array:
    """`[spot, point]`: from a box centred on each spot to each point; 0 inside."""
    dx, dy = (np.maximum(np.abs(spots[:, [k]] - points[:, k]) - half[k], 0) for k in (0, 1))
    return np.hypot(dx, dy)


def spread(wanted: Array, gap: float, low: float, high: float) -> Array:
    """Positions on a line, in their order and `gap` apart, as near as can be to those wanted."""
    from scipy.optimize import isotonic_regression

    order = np.argsort(wanted, kind="stable")
    steps = gap * np.arange(len(wanted))
    fitted = isotonic_regression(wanted[order] - steps).x
    found = np.empty(len(wanted))
    found[order] = np.clip(fitted, low, high - steps.max(initial=0)) + steps
    return found
