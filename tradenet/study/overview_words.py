"""The overview as people read it: on a terminal, in a report and in a figure."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import pandas as pd

from tradenet.base.errors import listing
from tradenet.study.overview import NOISE_PCT, ROWS, SharedBlocs, Subject

_MOST_BLOCS_NAMED = 5
_USUAL_PLACES, _MOST_PLACES = 3, 6


class Cell(NamedTuple):
    """A figure with its text, whom it is about, and why it is in doubt, if it is."""

    value: float
    text: str
    who: Subject = ()
    doubt: str = ""

    @property
    def shows(self) -> bool:
        """Whether it prints as something other than zero."""
        return any(digit in self.text for digit in "123456789")


class Line(NamedTuple):
    """A row with a cell for each scenario. `low` and `high` span all rows on its scale, and 0."""

    name: str
    topic: str
    words: str
    cells: list[Cell]
    low: float
    high: float


def places_for(values: Iterable[float]) -> int:
    """The decimals that give the largest of some values two or three digits."""
    largest = max((abs(value) for value in values if abs(value) > NOISE_PCT), default=1)
    power = math.floor(math.log10(largest) + 1e-9)
    return min(max(2 - power if power > -2 else 1 - power, 1), _MOST_PLACES)


def cell(value: float, places: int, verdict: pd.Series | None = None, signed: bool = True) -> Cell:
    """A number, with its row of a table of `Robustness`.

    What prints as zero has no sign, and is in doubt only if another case would print otherwise.
    """
    if math.isnan(value):
        return Cell(value, "n/a")
    zero = not round(value, places)
    text = f"{0:.{places}f}" if zero else f"{value:{'+' if signed else ''},.{places}f}"
    if verdict is None or verdict["robust"]:
        return Cell(value, text)
    # After the stated value come the lowest and the highest.
    if zero and verdict["flipped_by"] and not any(round(end, places) for end in verdict.iloc[1:3]):
        return Cell(value, text)
    return Cell(value, text, doubt=verdict["flipped_by"] or "no other case has a result")


def lines(
    overview: pd.DataFrame,
    subjects: Mapping[str, Mapping[str, Subject]],
    verdicts: pd.DataFrame | None,
    trade: str | None,
) -> list[Line]:
    """The rows of `Comparison.overview`, with the marks of `Robustness.overview`.

    `trade` is what the first row on trade measures, if not cross-border trade in real terms.
    """
    table, found = overview.droplevel("topic"), []
    judged = {} if verdicts is None else dict(verdicts.iterrows())
    for name, row in ROWS.items():
        alike = table.loc[[other for other in ROWS if ROWS[other].scale == row.scale]]
        values = [value for value in alike.to_numpy().ravel() if abs(value) > NOISE_PCT]
        # The smallest figure gets two digits too, within reason.
        least = places_for([10 * min(map(abs, values), default=1)])
        places, cells = max(places_for(values), min(least, _USUAL_PLACES)), []
        for scenario, value in table.loc[name].items():
            verdict = judged.get((scenario, row.topic, name))
            each = cell(value, places, verdict, row.signed)
            if who := subjects[scenario].get(name):
                each = each._replace(who=who if each.shows else ())
            elif row.extreme and not math.isnan(value):
                each = each._replace(text="none")
            cells.append(each)
        words = f"{trade} (%)" if trade and name == "trade_change_pct" else row.words
        found.append(Line(name, row.topic, words, cells, min([0, *values]), max([0, *values])))
    return found


def as_texts(shown: list[Line], scenarios: pd.Index) -> pd.DataFrame:
    """A table for a font of even width, with the decimal points one under another."""
    labels, rows = [(line.topic, line.words) for line in shown], []
    for line in shown:
        joint = ROWS[line.name].second[1] if line.name in ROWS else ""
        rows.append([(c.text, "*" if c.doubt else "", joint.join(c.who)) for c in line.cells])
    columns = {k: _aligned(column) for k, column in enumerate(zip(*rows, strict=True))}
    index = pd.MultiIndex.from_tuples(labels)
    return pd.DataFrame(columns, index).set_axis(list(scenarios), axis=1)


def _aligned(cells: tuple[tuple[str, ...], ...]) -> list[str]:
    parts = []
    for text, mark, who in cells:
        whole, point, decimals = text.partition(".")
        parts.append((whole, point + decimals + mark, who))
    left, right, last = (max(map(len, column)) for column in zip(*parts, strict=True))
    return [f"{a:>{left}}{b:<{right}} {who:<{last}}" for a, b, who in parts]


def terms(blocs: SharedBlocs) -> list[str]:
    """Two lines that explain the overview's words, and say which blocs it holds fixed."""
    sized = (f"{name} ({len(blocs.members[bloc])})" for bloc, name in blocs.names.items())
    which = "Blocs before, by largest member" if blocs.detected else "Blocs"
    return [
        "Constraint is reliance on few, linked partners. Modularity rises as blocs draw apart.",
        f"{which}: {listing(sized, _MOST_BLOCS_NAMED) or 'none'}. Abroad: outside the shock.",
    ]
