"""Legends on a sheet, drawn with the same shapes and scales as the picture."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from tradenet.plot.canvas import arrows
from tradenet.plot.canvas.colors import WHITE, Classes, Look, ink_on
from tradenet.plot.canvas.fonts import LEADING, SMALL, shortened, text_width, wrapped
from tradenet.plot.canvas.sheet import Box, Sheet, reach, symbol
from tradenet.plot.canvas.style import INK, MUTED
from tradenet.plot.canvas.words import amounts, round_below, with_unit

_LINE = SMALL * LEADING
_BETWEEN_KEYS, _BETWEEN_ENTRIES, _BETWEEN_ROWS, _BEFORE_TEXT = 11.0, 6.0, 4.0, 2.5
_ARROW = 15.0


class Entry(NamedTuple):
    """A sample, which `paint` draws around a point, and its text."""

    text: str
    width: float
    height: float
    paint: Callable[[Sheet, float, float], object]

    @property
    def span(self) -> float:
        return self.width + (_BEFORE_TEXT + text_width(self.text) if self.text else 0)


class Key(NamedTuple):
    """A heading over some entries."""

    heading: str
    entries: list[Entry]


def node_entry(text: str, look: Look, radius: float = 3.2, line: float = 0.4) -> Entry:
    """A node as a sample."""

    def paint(sheet: Sheet, x: float, y: float) -> None:
        sheet.shapes([symbol(look.shape, (x, y), radius)], look.fill, INK, line, gid="key node")

    size = 2 * radius * reach(look.shape)
    return Entry(text, size, size, paint)


def arrow_entry(text: str, color: str, width: float = 2.0) -> Entry:
    """An arrow as a sample."""

    def paint(sheet: Sheet, x: float, y: float) -> None:
        line = np.array([[[x + step * length / 2, y] for step in (-1, 0, 1)]])
        sheet.shapes(arrows.outlines(line, np.array([width]), np.zeros(1)), color, gid="key arrow")

    length = _ARROW + width
    return Entry(text, length, 1.45 * width + 2, paint)


def line_entry(text: str, color: str, width: float) -> Entry:
    """A line as a sample."""

    def paint(sheet: Sheet, x: float, y: float) -> None:
        sheet.lines([[(x - _ARROW / 2, y), (x + _ARROW / 2, y)]], color, width, gid="key line")

    return Entry(text, _ARROW, width, paint)


def bar_entry(text: str, width: float, height: float, fill: str = "#b0b0b0") -> Entry:
    """A rectangle as a sample."""

    def paint(sheet: Sheet, x: float, y: float) -> None:
        box = Box(x - width / 2, y - height / 2, x + width / 2, y + height / 2)
        sheet.shapes([box.path()], fill, INK, 0.3, gid="key bar")

    return Entry(text, width, height, paint)


def size_key(what: str, unit: str, largest: float, radius: float) -> list[Key]:
    """Round values as discs, if the largest value has this radius."""
    values, texts, unit = _samples(largest / 1.5, unit)
    radii = radius * np.sqrt(np.array(values) / (largest or 1))
    entries = [node_entry(text, Look(WHITE), r) for text, r in zip(texts, radii, strict=True)]
    return [Key(with_unit(what, unit), entries)] if entries else []


def width_key(what: str, unit: str, largest: float, width: float) -> list[Key]:
    """Round values as arrows, if the largest value has this width."""
    values, texts, unit = _samples(largest, unit)
    pairs = zip(texts, values, strict=True)
    entries = [arrow_entry(text, "#808080", width * value / largest) for text, value in pairs]
    return [Key(with_unit(what, unit), entries)] if entries else []


def _samples(largest: float, unit: str) -> tuple[list[float], list[str], str]:
    if not largest > 0:
        return [], [], unit
    top = round_below(largest)
    values = [top / 10, round_below(top / 2), top]
    return values, *amounts(values, unit)


def class_key(what: str, unit: str, classes: Classes, cells: bool = False) -> Key:
    """A strip of the classes' looks, with their bounds beneath; `cells` have no shapes."""
    sizes, unit = amounts(np.abs(classes.bounds).tolist(), unit)
    texts = ["−" * (b < 0) + size for b, size in zip(classes.bounds.tolist(), sizes, strict=True)]
    step = max(*map(text_width, texts), 12) + 3

    def paint(sheet: Sheet, x: float, y: float) -> None:
        edges = x + step * (np.arange(len(classes.looks) + 1) - len(classes.looks) / 2)
        boxes = [Box(left, y + 1.5, left + step, y + 7.5) for left in edges[:-1]]
        paths = [
            symbol(look.shape, cell.centre, 3.2) if classes.by_shape and not cells else cell.path()
            for look, cell in zip(classes.looks, boxes, strict=True)
        ]
        sheet.shapes(paths, [look.fill for look in classes.looks], MUTED, 0.3, gid="key classes")
        sheet.lines([[(edge, y - 0.5), (edge, y + 7.5)] for edge in edges[1:-1]], MUTED, 0.3)
        if classes.by_shape and cells:
            dashes = [box.centre + np.array([[-2, 0], [2, 0]]) for box in boxes[:3]]
            inks = [ink_on(look.fill) for look in classes.looks[:3]]
            sheet.lines(dashes, inks, 0.7, gid="key negative")
        for edge, text in zip(edges[1:-1], texts, strict=True):
            sheet.text(edge, y - 5, text, "center", gid="bound")

    return Key(with_unit(what, unit), [Entry("", step * len(classes.looks), 18, paint)])


class Legend:
    """Keys side by side, wrapped to a width, and a note under them."""

    def __init__(self, keys: Sequence[Key], span: float, note: str = "") -> None:
        self._texts: list[tuple[float, float, str, str]] = []
        self._samples: list[tuple[float, float, Entry]] = []
        self.height = 3.0
        blocks = [_Block.of(key, span) for key in keys if key.entries]
        widths = [block.width for block in blocks]
        for row in _rows(widths, span, _BETWEEN_KEYS, in_order=False):
            self._add_row([blocks[k] for k in row], span)
        self.height += 2
        # A note ends with the model's assumptions, so it is never cut.
        for line in wrapped(note, span, most=None):
            self._texts.append((0, self.height + _LINE / 2, line, MUTED))
            self.height += _LINE

    def _add_row(self, blocks: "list[_Block]", span: float) -> None:
        spare = (span - sum(block.width for block in blocks)) / max(len(blocks) - 1, 1)
        top = self.height + _BETWEEN_ROWS
        below = top + _LINE * max(len(block.heading) for block in blocks) + 1
        tallest = max(block.height for block in blocks)
        x = 0.0
        for block in blocks:
            for k, line in enumerate(block.heading):
                self._texts.append((x, top + (k + 0.5) * _LINE, line, INK))
            y = below + (tallest - block.height) / 2 * (len(block.rows) == 1)
            for entries in block.rows:
                left, height = x, _height(entries)
                for entry in entries:
                    self._samples.append((left + entry.width / 2, y + height / 2, entry))
                    start = left + entry.width + _BEFORE_TEXT
                    self._texts.append((start, y + height / 2, entry.text, INK))
                    left += entry.span + _BETWEEN_ENTRIES
                y += height
            x += block.width + min(spare, 2.5 * _BETWEEN_KEYS)
        self.height = below + tallest

    def draw(self, sheet: Sheet) -> None:
        """Put the legend next on the sheet."""
        box = sheet.take(self.height)
        for x, y, entry in self._samples:
            entry.paint(sheet, box.left + x, box.top - y)
        for x, y, text, color in self._texts:
            if text:
                sheet.text(box.left + x, box.top - y, text, color=color, gid="key")


class _Block(NamedTuple):
    heading: list[str]
    rows: list[list[Entry]]
    width: float
    height: float

    @classmethod
    def of(cls, key: Key, span: float) -> "_Block":
        entries = [
            entry._replace(text=shortened(entry.text, span - entry.width - _BEFORE_TEXT))
            for entry in key.entries
        ]
        found = _rows([entry.span for entry in entries], span, _BETWEEN_ENTRIES)
        rows = [[entries[k] for k in row] for row in found]
        width = max(sum(e.span + _BETWEEN_ENTRIES for e in row) for row in rows) - _BETWEEN_ENTRIES
        heading = wrapped(key.heading, span)
        return cls(heading, rows, max([width, *map(text_width, heading)]), sum(map(_height, rows)))


def _height(entries: list[Entry]) -> float:
    return max(_LINE, *(entry.height + 1 for entry in entries))


def _rows(widths: list[float], span: float, gap: float, in_order: bool = True) -> list[list[int]]:
    """Items in rows; out of order, each goes into the first row that has room."""
    rows: list[list[int]] = []
    for k, width in enumerate(widths):
        for row in rows[-1:] if in_order else rows:
            if sum(widths[other] + gap for other in row) + width <= span:
                row.append(k)
                break
        else:
            rows.append([k])
    return rows
