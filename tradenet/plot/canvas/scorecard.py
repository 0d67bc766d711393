"""A scenario's summary under its picture."""

import math

import numpy as np
import pandas as pd

from tradenet.base.arrays import ratio
from tradenet.plot.canvas.fonts import text_width
from tradenet.plot.canvas.sheet import Box, Sheet
from tradenet.plot.canvas.style import FAINT, MUTED
from tradenet.scene.palette import LOSS

EXPLANATION = (
    "The structural share is the part of the change in trade that is not explained by regions "
    "growing or shrinking. Each pair of bars has one scale."
)

# In pairs that are in the same unit, and so can share a scale.
_SCORES = {
    "world_real_income_pct": ("World real income", "+z.2f"),
    "world_real_income_per_worker_pct": ("The same per worker", "+z.2f"),
    "trade_change_pct": ("Change in trade", "+z.2f"),
    "rerouted_pct": ("Trade rerouted", "z.2f"),
    "structural_share_pct": ("Structural share", "z.1f"),
    "abroad_share_pct": ("Share of gain abroad", "z.1f"),
}
_ROW, _BETWEEN_PAIRS, _GUTTER, _BAR = 9.0, 3.0, 8.0, 2.4
_TWO_COLUMNS, _THREE_COLUMNS = 230.0, 440.0


class Scorecard:
    """Six figures for each scenario, with bars; those that are `doubtful` get a star."""

    def __init__(
        self, summary: pd.DataFrame, doubtful: pd.DataFrame | None, width: float, grayscale: bool
    ) -> None:
        across = 1 + (width > _TWO_COLUMNS) + (width > _THREE_COLUMNS)
        self._span = (width + _GUTTER) / across - _GUTTER
        # Each figure's column and its distance from the top. A pair always stands together.
        pair, second = np.divmod(np.arange(len(_SCORES)), 2)
        self._column, self._drop = {
            1: (0 * pair, (2 * pair + second) * _ROW + pair * _BETWEEN_PAIRS),
            2: (second, pair * _ROW),
            3: (pair, second * _ROW),
        }[across]
        self.height = self._drop.max() + _ROW + 6
        self._negative = "#bdbdbd" if grayscale else LOSS
        self._names = [name for name, _ in _SCORES.values()]
        if across == 2:
            self._names[1], self._names[-1] = "Per worker", "Share abroad"
        elif (summary["world_real_income_pct"] < 0).any():
            self._names[-1] = "Share of change abroad"
        self._texts = [
            [_percent(value, form) for value in summary[column]]
            for column, (_, form) in _SCORES.items()
        ]
        values = summary[list(_SCORES)].fillna(0).round(6).to_numpy()
        self._stars = np.zeros(values.shape, bool)
        if doubtful is not None:
            self._stars = doubtful.loc[summary.index, list(_SCORES)].to_numpy(bool)
        self._star = text_width("*") * 1.2 * self._stars.any()
        lengths = ratio(values, np.abs(values).max(axis=0).reshape(-1, 2).max(axis=1).repeat(2))
        low, high = lengths.min(initial=0), lengths.max(initial=0)
        before = max(map(text_width, self._names)) + 4
        after = max(text_width(text) for texts in self._texts for text in texts) + 3 + self._star
        unit = ratio(max(self._span - before - after, 0), high - low)
        self._zero, self._lengths = before - low * unit, lengths * unit

    def draw(self, sheet: Sheet, frame: Box, k: int) -> None:
        """The k-th scenario's card, at the bottom of a frame."""
        top, bars, zeros = frame.bottom + self.height - 3, [], []
        for row, (column, name) in enumerate(zip(_SCORES, self._names, strict=True)):
            left = frame.left + self._column[row] * (self._span + _GUTTER)
            y = top - 1.5 - _ROW / 2 - self._drop[row]
            zero, right = left + self._zero, left + self._span - self._star
            sheet.text(left, y, name)
            sheet.text(right, y, self._texts[row][k], "right", gid=column)
            if self._stars[k, row]:
                sheet.text(right + 0.5, y, "*", gid="not robust")
            bars.append(Box(zero, y - _BAR, zero + self._lengths[k, row], y + _BAR).path())
            zeros.append([(zero, y - _ROW / 2), (zero, y + _ROW / 2)])
        fills = [self._negative if length < 0 else "#6b6b6b" for length in self._lengths[k]]
        sheet.shapes(bars, fills, gid="scores")
        sheet.lines(zeros, MUTED)
        rules = [[(frame.left, y), (frame.right, y)] for y in (top, frame.bottom)]
        sheet.lines(rules, [MUTED, FAINT], 0.5)


def _percent(value: float, form: str) -> str:
    if math.isnan(value):
        return "n/a"
    text = f"{value:{form}}"
    # A small loss must not read as "+0.00".
    return (text if float(text) else text.lstrip("+")).replace("-", "−") + "%"
