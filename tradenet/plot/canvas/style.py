"""The look that all figures share, applied without leaving a trace in matplotlib's settings.

A chart is a function under `@public_figure` that gets its axes from `panel` (or a whole figure from
`new_figure`), draws, and calls `settle`.
"""

import functools
import io
import logging
import os
import re
import threading
import warnings
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from numbers import Real
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from tradenet.base.errors import DataError, check_choice
from tradenet.plot.canvas.fonts import HEADING, NORMAL, SMALL, check_glyphs, families, families_for

Width = str | float

POINTS = 72  # to the inch
WIDTHS = {"single": 3.4, "double": 7.0}
PAGE = 9.0 * POINTS  # the height of a journal's page inside its margins
INK, MUTED, FAINT, STRIPE = "#1a1a1a", "#595959", "#e3e3e3", "#f4f4f4"

_SMALLEST, _LARGEST = 1.5, 100.0
_SCREEN_DPI = 144
_FILES: dict[Any, Any] = {
    "pdf.fonttype": 42,
    "pdf.use14corefonts": False,
    "ps.fonttype": 42,
    "svg.fonttype": "path",
    "svg.hashsalt": "tradenet",
    "savefig.dpi": 300,
}
_LOOK: dict[Any, Any] = {
    "font.size": SMALL,
    "text.color": INK,
    "text.hinting": "no_hinting",  # so that a text is as wide in a PNG as in a PDF
    "text.parse_math": False,  # a "$" in a label is a dollar
    "axes.edgecolor": MUTED,
    "axes.labelcolor": INK,
    "axes.labelsize": NORMAL,
    "axes.titlesize": HEADING,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.linewidth": 0.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": FAINT,
    "grid.linewidth": 0.4,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.0,
    "hatch.linewidth": 0.4,
    "legend.frameon": False,
    "legend.handlelength": 1.4,
    "legend.handletextpad": 0.5,
    "legend.columnspacing": 1.2,
    "figure.titlesize": HEADING,
    "figure.titleweight": "bold",
    "figure.labelsize": NORMAL,
    "figure.dpi": _SCREEN_DPI,
} | {
    f"{axis}tick.{name}": value
    for axis in "xy"
    for name, value in {
        "color": MUTED,
        "labelcolor": INK,
        "major.size": 2.5,
        "major.width": 0.5,
        "major.pad": 2.0,
        "minor.size": 1.5,
        "minor.width": 0.4,
    }.items()
}
_UNDATED = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
# Settings that belong to the user's session and not to the look of a figure.
_SESSION = ("backend", "interactive", "toolbar", "webagg", "timezone", "date.epoch")
# matplotlib's settings are process-wide, so threads take turns at borrowing them.
_TURN = threading.RLock()

FIGURES: dict[str, Callable[..., Axes | Figure]] = {}

_P = ParamSpec("_P")
_Drawn = TypeVar("_Drawn", bound=Axes | Figure)


class _AnyWeight(logging.Filter):
    """Drops the notice that a fallback font has no bold face, which is true of most CJK fonts."""

    def filter(self, record: logging.LogRecord) -> bool:
        return "font weight" not in record.getMessage()


@contextmanager
def house_style() -> Iterator[None]:
    """matplotlib's defaults with tradenet's look on top, for the length of the block."""
    defaults = {k: v for k, v in dict.items(mpl.rcParamsDefault) if not k.startswith(_SESSION)}
    with _TURN, mpl.rc_context(), warnings.catch_warnings():
        # `check_glyphs` says this once, with the remedy.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        changed = {k: v for k, v in defaults.items() if mpl.rcParams[k] != v}
        mpl.rcParams.update(changed | _LOOK | _FILES | {"font.family": list(families())})
        fonts = logging.getLogger("matplotlib.font_manager")
        fonts.addFilter(quiet := _AnyWeight())
        try:
            yield
        finally:
            fonts.removeFilter(quiet)


def public_figure(draw: Callable[_P, _Drawn]) -> Callable[_P, _Drawn]:
    """Add a function to `tn.plot`. It draws in the house style, and warns of missing glyphs."""

    @functools.wraps(draw)
    def in_style(*args: _P.args, **kwargs: _P.kwargs) -> _Drawn:
        with house_style():
            drawn = draw(*args, **kwargs)
            texts = drawn.findobj(Text)
        # Whoever draws it later would be told that the CJK font has no bold face.
        for text in texts:
            if text.get_fontweight() == "bold":
                text.set_fontfamily(families_for(text.get_text(), text.get_fontfamily()))
            # A ligature makes matplotlib 3.11 embed its font in a PDF a second time.
            if hasattr(text, "set_fontfeatures"):
                text.set_fontfeatures(["-liga"])
        check_glyphs(text.get_text() for text in texts)
        return drawn

    FIGURES[draw.__name__] = in_style
    return in_style


def write(figure: Figure, target: Any, **options: Any) -> None:
    """`savefig` with embedded fonts, and with no date or random id in the file."""
    named = isinstance(target, str | os.PathLike)
    kind = options.get("format") or (Path(target).suffix[1:] if named else "")
    options["metadata"] = _UNDATED.get(kind.lower(), {}) | (options.get("metadata") or {}) or None
    with _TURN, mpl.rc_context(_FILES):
        if kind.lower() != "svg":
            Figure.savefig(figure, target, **options)
            return
        options["format"] = "svg"
        Figure.savefig(figure, buffer := io.StringIO(), **options)
    text = _with_stable_clips(buffer.getvalue())
    if named:
        Path(target).write_bytes(text.encode())
    else:
        target.write(text if isinstance(target, io.TextIOBase) else text.encode())


def _with_stable_clips(svg: str) -> str:
    """matplotlib 3.9 names clipping paths by their place in memory. Name them by their shape."""
    for name, shape in re.findall(r'<clipPath id="(\w+)">(.*?)</clipPath>', svg, re.S):
        stable = f"p{zlib.crc32(shape.encode()):08x}"
        while f'id="{stable}"' in svg:
            stable += "_"
        svg = svg.replace(name, stable)
    return svg


class PaperFigure(Figure):
    """A figure that pyplot does not hold, which saves reproducibly and shows in a notebook."""

    def savefig(self, fname: Any, **options: Any) -> None:
        """As `Figure.savefig`, with embedded fonts and the same bytes on each run."""
        with house_style():
            write(self, fname, **options)

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=_SCREEN_DPI)
        return image.getvalue()


class PaperAxes(Axes):
    """Axes that show their figure in a notebook, and save it."""

    def savefig(self, fname: Any, **options: Any) -> None:
        """Save the figure that these axes fill."""
        figure: Any = self.figure
        figure.savefig(fname, **options)

    def _repr_png_(self) -> bytes:
        figure: Any = self.figure
        return figure._repr_png_()


def inches(width: Width, argument: str = "width") -> float:
    """A width in inches, from "single", "double" or a number."""
    if isinstance(width, str) and argument == "width":
        check_choice(argument, width, WIDTHS)
        return WIDTHS[width]
    if not isinstance(width, Real) or not _SMALLEST <= float(width) <= _LARGEST:
        raise DataError(
            f"{argument}= is in inches, from {_SMALLEST:g} to {_LARGEST:g}, not {width!r}."
        )
    return float(width)


def within_page(wanted: float, around: float, least: float) -> float:
    """A picture's height in points, lowered until it fits a page with the text `around` it.

    If that would take it below `least`, it keeps the height `wanted`.
    """
    left = PAGE - around
    return left if least <= left < wanted else wanted


def new_figure(width: Width, height: float) -> PaperFigure:
    """An empty figure whose parts make room for each other until `settle` is called."""
    figure = PaperFigure((inches(width), height), layout="constrained")
    FigureCanvasAgg(figure)
    return figure


def panel(ax: Axes | None, width: Width, height: float) -> Axes:
    """The user's axes, or the only axes of a new figure; `height` is in inches."""
    if ax is None:
        return new_figure(width, height).add_subplot(axes_class=PaperAxes)
    if not isinstance(ax, Axes):
        raise DataError(f"ax= takes one matplotlib Axes, not a {type(ax).__name__}.")
    return ax


def settle(drawn: _Drawn) -> _Drawn:
    """Lay a figure out now; in one of ours nothing moves afterwards, so every save is the same."""
    figure: Any = drawn.figure.figure
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    if isinstance(figure, PaperFigure):
        figure.set_layout_engine(None)
    return drawn


def size_in_points(ax: Axes) -> tuple[float, float]:
    """The width and height of the axes on the page."""
    box, scale = ax.get_window_extent(), POINTS / ax.figure.dpi
    return box.width * scale, box.height * scale
