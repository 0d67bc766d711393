"""Axes used as a sheet of paper: one unit is one point, and the origin is at the top left."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.path import Path
from matplotlib.text import Text

from tradenet.base.arrays import Array
from tradenet.base.errors import DataError
from tradenet.plot.canvas.fonts import HEADING, LEADING, SMALL, wrapped
from tradenet.plot.canvas.style import (
    INK,
    POINTS,
    PaperAxes,
    Width,
    inches,
    new_figure,
    panel,
    settle,
    size_in_points,
    within_page,
)

MARGIN = 3.0
_LEAST_ROOM = 40.0
_CAP_HEIGHT = 0.72
# Each has the area of the unit circle, so that a shape does not change what a size says.
_SQUARE = Path([(1, 1), (-1, 1), (-1, -1), (1, -1), (1, 1)], closed=True)
_DIAMOND = Path([(1, 0), (0, 1), (-1, 0), (0, -1), (1, 0)], closed=True)
_SHAPES = {
    "circle": (Path.unit_circle(), 1.0),
    "square": (_SQUARE, np.sqrt(np.pi / 4)),
    "diamond": (_DIAMOND, np.sqrt(np.pi / 2)),
}


class Box(NamedTuple):
    """A rectangle, in points."""

    left: float
    bottom: float
    right: float
    top: float

    @property
    def size(self) -> Array:
        return np.array([self.right - self.left, self.top - self.bottom])

    @property
    def centre(self) -> Array:
        return np.array([self.left + self.right, self.bottom + self.top]) / 2

    def path(self) -> Path:
        left, bottom, right, top = self
        corners = [(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)]
        return Path(corners, closed=True)


def symbol(shape: str, centre: Any, radius: float) -> Path:
    """A shape with the area of a circle of this radius."""
    path, scale = _SHAPES[shape]
    return Path(np.asarray(path.vertices) * scale * radius + centre, path.codes)


def reach(shape: str) -> float:
    """How far a shape's corners lie from its centre, in radii."""
    return 1.0 if shape == "circle" else float(np.sqrt(np.pi / 2))


class Sheet:
    """A drawing that runs down the page. Unless its height is fixed, it ends where `close` says.

    Attributes:
        left, right: the margins.
        top: where the next part begins; 0 is the upper edge, and lower is negative.
    """

    def __init__(
        self, ax: Axes | None, width: Width, height: float | None, title: str | None = None
    ) -> None:
        self._own = ax is None
        if ax is None:
            figure = new_figure(width, 1)
            figure.set_layout_engine(None)
            self.ax = figure.add_axes((0, 0, 1, 1), axes_class=PaperAxes)
            self.ax.set_axis_off()
            self._width = inches(width) * POINTS
            self._height = None if height is None else inches(height, "height") * POINTS
        else:
            self.ax = panel(ax, width, 1)
            ax.set_axis_off()
            self._width, self._height = size_in_points(settle(ax))
        self.left, self.right, self.top = MARGIN, self._width - MARGIN, -MARGIN
        if title:
            self.top -= self.paragraph(self.left, self.top, self.span, title, HEADING, True) + 3

    @property
    def span(self) -> float:
        """The width between the margins."""
        return self.right - self.left

    def room(self, wanted: float, reserved: float = 0.0, give: float = 0.0) -> float:
        """The height for a picture: as wanted, or what a fixed height leaves after the rest.

        With no fixed height, it may `give` up that share of itself for the sheet to fit a page.
        """
        if self._height is None:
            return within_page(wanted, reserved + MARGIN - self.top, (1 - give) * wanted)
        room = self._height + self.top - reserved - MARGIN
        if room < _LEAST_ROOM:
            raise DataError(
                f"{self._width / POINTS:.1f} by {self._height / POINTS:.1f} inches is too small "
                "for this figure and its legend. Make it taller or wider."
            )
        return room

    def take(self, height: float) -> Box:
        """The next strip of the sheet."""
        self.top -= height
        return Box(self.left, self.top, self.right, self.top + height)

    def text(
        self,
        x: float,
        y: float,
        text: str,
        align: str = "left",
        size: float = SMALL,
        bold: bool = False,
        color: Any = INK,
        angle: float = 0.0,
        gid: str | None = None,
    ) -> None:
        """One line, with the middle of its capitals on (x, y); `angle` is in degrees."""
        drop, turn = size * _CAP_HEIGHT / 2, np.radians(angle)
        x, y = x + drop * np.sin(turn), y - drop * np.cos(turn)
        style: dict[str, Any] = {"size": size, "weight": "bold" if bold else "normal"}
        style |= {"rotation": angle, "rotation_mode": "anchor", "ha": align, "color": color}
        artist = Text(x, y, text, zorder=6, clip_on=False, in_layout=False, gid=gid, **style)
        self.ax.add_artist(artist)

    def paragraph(
        self,
        x: float,
        top: float,
        room: float,
        text: str,
        size: float = SMALL,
        bold: bool = False,
        color: Any = INK,
    ) -> float:
        """Text wrapped to a width. Returns its height."""
        lines = wrapped(text, room, size, bold)
        for k, line in enumerate(lines):
            self.text(x, top - (k + 0.5) * size * LEADING, line, "left", size, bold, color)
        return len(lines) * size * LEADING

    def shapes(
        self,
        paths: Sequence[Path],
        fill: Any = "none",
        outline: Any = "none",
        linewidth: Any = 0.4,
        **style: Any,
    ) -> PathCollection:
        """Paths as one artist."""
        style = {"zorder": 2, "clip_on": False, "in_layout": False, "snap": False} | style
        drawn = PathCollection(
            paths, facecolors=fill, edgecolors=outline, linewidths=linewidth, **style
        )
        self.ax.add_collection(drawn, autolim=False)
        return drawn

    def lines(self, lines: Sequence[Any], color: Any, width: Any = 0.4, **style: Any) -> None:
        """Straight lines through points."""
        self.shapes([Path(points) for points in lines], "none", color, width, **style)

    def close(self) -> Axes:
        """End the sheet under its last part."""
        height = MARGIN - self.top if self._height is None else self._height
        if self._own:
            figure: Any = self.ax.figure
            figure.set_size_inches(self._width / POINTS, height / POINTS)
        self.ax.set(xlim=(0, self._width), ylim=(-height, 0), aspect="equal")
        return self.ax
