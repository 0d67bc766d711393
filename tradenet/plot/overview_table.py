"""Several shocks in one table with bars: income, trade, centrality, blocs and spillovers."""

import math
from itertools import groupby

from matplotlib.figure import Figure

from tradenet.accounts.base import meta_of
from tradenet.accounts.nodes import Nodes
from tradenet.base.errors import warn
from tradenet.graph.network import nodes_of
from tradenet.plot.canvas.colors import WHITE, sign_colors
from tradenet.plot.canvas.fonts import HEADING, SMALL, shortened, text_width
from tradenet.plot.canvas.legends import Legend
from tradenet.plot.canvas.names import Names, node_texts
from tradenet.plot.canvas.panels import lettered
from tradenet.plot.canvas.sheet import Box, Sheet
from tradenet.plot.canvas.style import FAINT, INK, MUTED, PAGE, STRIPE, Width, public_figure
from tradenet.plot.canvas.subjects import assumptions_note, scenario_texts
from tradenet.plot.canvas.words import sentence
from tradenet.study.comparison import Comparison, limits_of, shared_blocs
from tradenet.study.overview import ROWS
from tradenet.study.overview_words import Cell, Line, terms
from tradenet.study.robustness import Robustness, marks_in_words, overview_lines

_ROW, _TIGHT_ROW, _INDENT, _GUTTER, _BAR = 10.5, 8.0, 6.0, 7.0, 2.8
_SHORTEST_BARS, _LONGEST_BARS = 16.0, 150.0
_NARROWEST_WHO, _WIDEST_WHO = 38.0, 62.0
# Falls are mostly the smaller, so they get this share of the room for bars.
_BELOW_ZERO = 0.35
_UNSIGNED = "#8c8c8c"
_REROUTING = "Rerouting is the change in who trades with whom, net of growth."


@public_figure
def overview(
    comparison: Comparison,
    *,
    robustness: Robustness | None = None,
    names: Names = False,
    title: str | None = None,
    width: Width = "double",
    grayscale: bool = False,
) -> Figure:
    """What each shock does to income, trade, centrality, blocs and other regions.

    It is `Comparison.overview` as a table, with a bar for each number where there is room.

    Args:
        comparison: the result of `tn.compare`.
        robustness: `tn.robustness(comparison)`, to mark the figures that do not hold.
        names: give regions by name, by code if False, or as in `{code: text}`.
        title: a heading over the table.
        width: "single" or "double" column, or inches.
        grayscale: use no colour.

    Returns:
        The figure, as tall as its rows need.

    Example:
        >>> economy = tn.datasets.icio2019().economy(theta=5, numeraire="prices")
        >>> shocks = {"China": tn.Technology("CHN", percent=5), "USA": tn.Size("USA", percent=5)}
        >>> figure = tn.plot.overview(tn.compare(economy, shocks, rest_of_world=False))
    """
    headings, details = scenario_texts(comparison, "overview")
    result = next(iter(comparison.results.values()))
    net = next(iter(comparison.rewirings.values())).before
    texts: dict[str, str] = {}
    for nodes in (Nodes((meta_of(result.before).regions,)), nodes_of(net)):
        texts |= zip(nodes.ids, node_texts(nodes, names), strict=True)
    lines = [_named(line, texts) for line in overview_lines(comparison, robustness)]
    sheet = Sheet(None, width, None, title)
    table = _Table(sheet, lines, grayscale)
    headings = lettered(headings)
    for first in range(0, len(headings), table.across):
        some = slice(first, first + table.across)
        sheet.take(_ROW if first else 0)
        table.head(headings[some], details[some] if table.roomy else [])
        table.body(some)

    blocs = shared_blocs(comparison)
    if blocs.detected:
        blocs = blocs._replace(names={bloc: texts[name] for bloc, name in blocs.names.items()})
    notes = [_REROUTING, *terms(blocs), *limits_of(comparison)]
    if not table.roomy:
        notes[:0] = (f"{name}: {words}." for name, words in zip(headings, details, strict=True))
    if table.bars:
        notes.append("Bars compare along a row, and between rows of the same quantity.")
    if robustness is not None:
        mark = "A star and a hollow bar mark" if table.bars else "A star marks"
        notes.append(f"{mark} {marks_in_words(robustness)}")
    Legend([], sheet.span, " ".join([*notes, assumptions_note(result)])).draw(sheet)
    if len(headings) > table.across and -sheet.top > PAGE:
        warn(
            f"Only {table.across} scenarios fit side by side, so the figure is taller than a page. "
            "Make it wider, or compare fewer."
        )
    return sheet.close().figure.figure


def _named(line: Line, texts: dict[str, str]) -> Line:
    cells = [
        each._replace(
            text=each.text.replace("-", "−"), who=tuple(texts.get(k, k) for k in each.who)
        )
        for each in line.cells
    ]
    return line._replace(cells=cells)


def _at_point(text: str) -> tuple[str, str]:
    """A number before and from its decimal point; a word is parted in the middle."""
    at = text.index(".") if "." in text else len(text) // 2
    return text[:at], text[at:]


class _Table:
    """The columns' places. Where they are too narrow beside the rows' words, those go above."""

    def __init__(self, sheet: Sheet, lines: list[Line], grayscale: bool) -> None:
        self.sheet, self.lines, self.grayscale = sheet, lines, grayscale
        cells, count = [each for line in lines for each in line.cells], len(lines[0].cells)
        # Decimal points stand one under another.
        halves = [_at_point(each.text) for each in cells]
        self.point, decimals = (
            max(map(text_width, half)) + 1 for half in zip(*halves, strict=True)
        )
        self.number = self.point + decimals
        widest = max((text_width(who) for each in cells for who in each.who), default=0)
        self.star, words = text_width("*") + 2, max(text_width(x.words) for x in lines) + _INDENT
        bare = self.number + self.star + _GUTTER

        def bands(span: float) -> int:
            return math.ceil(count / max(span // (bare + min(widest + 1, _NARROWEST_WHO)), 1))

        # With words above, a band is not quite twice as tall.
        self.stacked = words + bare > sheet.span or bands(sheet.span - words) >= 2 * bands(
            sheet.span
        )
        self.left = sheet.left + (0 if self.stacked else words)
        self.across = math.ceil(count / bands(sheet.right - self.left))
        self.width = (sheet.right - self.left) / self.across
        self.who = min(widest + 1, _WIDEST_WHO, max(self.width - bare, _NARROWEST_WHO))
        least = bare + self.who
        self.row = _TIGHT_ROW if self.stacked or self.across < count else _ROW
        room = min(self.width - least - 3, _LONGEST_BARS)
        self.bars = room if room >= _SHORTEST_BARS and not self.stacked else 0.0
        # Whether a shock's words fit under its name.
        self.roomy = self.width > 100

    def head(self, headings: list[str], details: list[str]) -> None:
        sheet, room = self.sheet, self.width - _GUTTER
        self._rule(sheet.take(3).top, INK)
        size = HEADING if self.roomy else SMALL
        for texts, style in ((headings, (size, True, INK)), (details, (SMALL, False, MUTED))):
            used = [
                sheet.paragraph(self._start(k), sheet.top, room, text, *style)
                for k, text in enumerate(texts)
            ]
            sheet.take(max(used, default=0))
        sheet.take(2)

    def body(self, some: slice) -> None:
        sheet, top = self.sheet, self.sheet.top
        for k, (topic, lines) in enumerate(groupby(self.lines, lambda line: line.topic)):
            strip = sheet.take(self.row + 2.5)
            self._rule(strip.top, FAINT if k else INK)
            sheet.text(sheet.left, strip.centre[1] - 1, sentence(topic), bold=True, gid="topic")
            for line in lines:
                cells, y = line.cells[some], self._row(line.words)
                for column, each in enumerate(cells):
                    self._cell(line, each, column, y)
                if any(each.who[1:] for each in cells):
                    y = self._row(ROWS[line.name].second[0])
                    for column, each in enumerate(cells):
                        self._who(each.who[1:], column, y, "bloc")
            sheet.take(2)
        self._rule(sheet.top, INK)
        if not self.stacked:
            # A bar must not seem to belong to the next scenario's number.
            lefts = (self.left + k * self.width + 1 for k in range(len(cells)))
            sheet.lines([[(x, top), (x, sheet.top)] for x in lefts], FAINT, 0.5)

    def _rule(self, y: float, color: str) -> None:
        self.sheet.lines([[(self.sheet.left, y), (self.sheet.right, y)]], color, 0.5)

    def _start(self, column: int) -> float:
        return self.left + column * self.width + _GUTTER / 2 + 1

    def _row(self, words: str) -> float:
        """Write a row's words, and give the height at which its cells go."""
        sheet, height = self.sheet, self.row
        x, y = sheet.left + _INDENT * words.startswith(" "), sheet.take(height).centre[1]
        sheet.text(x, y, shortened(words, sheet.right - x), gid="row")
        if not self.stacked:
            return float(y)
        strip = sheet.take(height + 1)
        sheet.shapes([strip.path()], STRIPE, zorder=0)
        sheet.take(1.5)
        return float(strip.centre[1])

    def _cell(self, line: Line, cell: Cell, column: int, y: float) -> None:
        sheet, start = self.sheet, self._start(column)
        end = start + self.point + text_width(_at_point(cell.text)[1])
        sheet.text(end, y, cell.text, "right", gid=line.name)
        if cell.doubt:
            sheet.text(end + 0.5, y, "*", gid="not robust")
        self._who(cell.who[:1], column, y, "who")
        if not self.bars:
            return
        zero = start + self.number + self.star + self.who + 3 + _BELOW_ZERO * self.bars
        sheet.lines([[(zero, y - self.row / 2), (zero, y + self.row / 2)]], MUTED, zorder=3)
        reach = max(line.high / (1 - _BELOW_ZERO), -line.low / _BELOW_ZERO)
        if reach and not math.isnan(cell.value):
            gain, loss = ("#595959", "#b3b3b3") if self.grayscale else sign_colors(False)
            color = (gain if cell.value > 0 else loss) if ROWS[line.name].signed else _UNSIGNED
            bar = Box(zero, y - _BAR, zero + cell.value / reach * self.bars, y + _BAR).path()
            look = (WHITE, color, 0.6) if cell.doubt else (color, "none", 0)
            sheet.shapes([bar], *look, gid=f"{line.name} bar")

    def _who(self, texts: tuple[str, ...], column: int, y: float, gid: str) -> None:
        x = self._start(column) + self.number + self.star
        for text in texts:
            self.sheet.text(x, y, shortened(text, self.who), color=MUTED, gid=gid)
