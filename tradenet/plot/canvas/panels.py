"""Several pictures on one sheet, each under a lettered heading."""

import math
from collections.abc import Iterator, Sequence
from string import ascii_lowercase

from tradenet.plot.canvas.fonts import HEADING, LEADING, SMALL, wrapped
from tradenet.plot.canvas.sheet import Box, Sheet
from tradenet.plot.canvas.style import INK, MUTED

_NARROWEST, _GUTTER, _BETWEEN_ROWS = 150.0, 12.0, 7.0
# Text takes more lines in a wider font, so it is the pictures that make way, by up to this share.
_GIVE = 0.4


def lettered(names: Sequence[str]) -> list[str]:
    """Headings with (a), (b) and so on in front, if there are several and letters enough."""
    if not 1 < len(names) <= len(ascii_lowercase):
        return list(names)
    return [f"({letter}) {name}" for letter, name in zip(ascii_lowercase, names, strict=False)]


class Panels:
    """A grid of equal panels across a sheet."""

    def __init__(self, sheet: Sheet, names: Sequence[str], details: Sequence[str]) -> None:
        fit = max(int((sheet.span + _GUTTER) // (_NARROWEST + _GUTTER)), 1)
        self.rows = math.ceil(len(names) / fit)
        self.columns = math.ceil(len(names) / self.rows)
        self.width = (sheet.span + _GUTTER) / self.columns - _GUTTER
        self._sheet, self._texts = sheet, list(zip(lettered(names), details, strict=True))
        self._heading = max(
            len(wrapped(name, self.width, HEADING, True)) * HEADING * LEADING
            + len(wrapped(detail, self.width)) * SMALL * LEADING
            for name, detail in self._texts
        )

    def room(self, wanted: float, reserved: float) -> float:
        """The height of each panel under its heading; see `Sheet.room`."""
        around = self.rows * (self._heading + 3 + _BETWEEN_ROWS) - _BETWEEN_ROWS
        return self._sheet.room(wanted * self.rows, reserved + around, _GIVE) / self.rows

    def frames(self, height: float) -> Iterator[Box]:
        """Draw each heading, and give the frame below it."""
        sheet = self._sheet
        for k, (name, detail) in enumerate(self._texts):
            if not k % self.columns:
                sheet.take(_BETWEEN_ROWS * bool(k))
                strip = sheet.take(self._heading + 3 + height)
            left = strip.left + k % self.columns * (self.width + _GUTTER)
            used = sheet.paragraph(left, strip.top, self.width, name, HEADING, True, INK)
            sheet.paragraph(left, strip.top - used, self.width, detail, color=MUTED)
            yield Box(left, strip.bottom, left + self.width, strip.bottom + height)
