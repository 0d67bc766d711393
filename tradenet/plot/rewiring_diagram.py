"""Pictures of a change in a network: one shock, and several side by side."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from tradenet.base.arrays import Array, change, growth_pct, shares, without_loops
from tradenet.base.errors import DataError, check_choice
from tradenet.graph.network import nodes_of, searches_of, trading
from tradenet.graph.rewiring.result import Rewiring, rerouting_of, welfare_of
from tradenet.model.counterfactual import Counterfactual
from tradenet.plot.canvas import diagram
from tradenet.plot.canvas.colors import Classes, sign_colors
from tradenet.plot.canvas.diagram import Labelling, Layout, Picture, Scale, largest_cells
from tradenet.plot.canvas.focus import Focus, Shown, by_change, most_nodes
from tradenet.plot.canvas.fonts import shortened
from tradenet.plot.canvas.legends import Key, Legend, arrow_entry, class_key, size_key, width_key
from tradenet.plot.canvas.names import Names
from tradenet.plot.canvas.panels import Panels
from tradenet.plot.canvas.routes import Arrows
from tradenet.plot.canvas.scorecard import EXPLANATION, Scorecard
from tradenet.plot.canvas.sheet import Box, Sheet
from tradenet.plot.canvas.style import MUTED, Width, public_figure
from tradenet.plot.canvas.subjects import (
    Change,
    Labelled,
    as_rewiring,
    assumptions_note,
    goods_note,
    links,
    scenario_texts,
    state_names,
    trade_in_words,
)
from tradenet.plot.canvas.words import PERCENT_DIGITS, amounts, part_of, round_below
from tradenet.scene.geography import Coordinates
from tradenet.scene.layout import community_labels, trade
from tradenet.study.comparison import Comparison
from tradenet.study.robustness import Robustness, marks_in_words
from tradenet.study.spillovers import spillovers

_AREA_AN_ARROW = 1100.0
# For each measure: the heading of its key, and of its row among others.
_MEASURES = {
    "value": ("Change in flow", "All change"),
    "share": ("Change in share", ""),
    "growth": ("Growth of flow", "Growth: from regions growing or shrinking"),
    "rerouting": ("Rerouting of flow", "Rerouting: from changing partners"),
}
_ROW_HEADING = 11.0
# Among several pictures, an arrow this much smaller than the largest would be drawn far too wide.
_FAINTEST = 0.01
_TALLEST = 315.0  # of three pictures in a column


@public_figure
def rewiring(
    source: Change,
    *,
    measure: str = "value",
    layout: str = "force",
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
    """The difference between two networks: the flows that rise and fall most.

    A node's colour is its change in real income if that is known, and else in its trade.

    Args:
        source: a `Rewiring`, or the result of `tn.simulate`.
        measure: changes in "value", or in "share" of all trade, which suits two distant years; or
            one of the two parts of a change in value, "growth" or "rerouting".
        edges: how many of the largest changes to draw; by default what the size allows.
        nodes: the nodes to draw, or how many; by default those with the largest changes, and the
            largest traders.

    The other options are those of `network`.

    Example:
        >>> economy = tn.datasets.icio2019().economy(theta=5, numeraire="prices")
        >>> result = tn.simulate(economy, tn.Technology("CHN", "manufacturing", percent=10))
        >>> ax = tn.plot.rewiring(tn.rewiring(result, rest_of_world=False))
    """
    changes = _Changes([as_rewiring(source)], [source], [measure], grayscale)
    sheet = Sheet(ax, width, height, title)
    plan = changes.layout(layout, coordinates, seed, sheet.span, nodes, labels, names)
    wanted = plan.height(sheet.span)
    legend = changes.scale(plan, (sheet.span, min(wanted, sheet.room(wanted))), edges, sheet.span)
    changes.draw(sheet, plan, [sheet.take(sheet.room(wanted, legend.height))])
    legend.draw(sheet)
    return sheet.close()


@public_figure
def compare(
    comparison: Comparison,
    *,
    measure: str | Sequence[str] = "value",
    robustness: Robustness | None = None,
    layout: str = "force",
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
    """Scenarios side by side on the same positions and scales: what rewires, and who gains.

    Each panel is the `rewiring` figure of one scenario of `tn.compare`, over six figures of its
    summary.

    Args:
        measure: as in `rewiring`; `["growth", "rerouting"]` gives a row for each, on one scale.
        robustness: `tn.robustness(comparison)`, to mark the results that do not hold.

    The other options are those of `rewiring`.

    Example:
        >>> economy = tn.datasets.icio2019().economy(theta=5, numeraire="prices")
        >>> shocks = {"China": tn.Technology("CHN", percent=5), "USA": tn.Size("USA", percent=5)}
        >>> figure = tn.plot.compare(tn.compare(economy, shocks, rest_of_world=False))
    """
    headings, details = scenario_texts(comparison, "compare")
    results, summary = list(comparison.results.values()), comparison.summary
    measures = [measure] if isinstance(measure, str) else list(measure)
    rewirings = list(comparison.rewirings.values())
    changes = _Changes(rewirings, results, measures, grayscale)
    doubtful, more = None, EXPLANATION
    if robustness is not None:
        doubtful = _doubtful(robustness, "summary", summary.index)
        changes.doubt(_doubtful(robustness, "regions", summary.index))
        more += f" A star, or a stroke through a node, marks {marks_in_words(robustness)}"
    sheet = Sheet(None, width, height, title)
    panels = Panels(sheet, headings, details)
    plan = changes.layout(layout, coordinates, seed, panels.width, nodes, labels, names)
    card = Scorecard(summary, doubtful, panels.width, grayscale)
    rows, heading = len(measures), _ROW_HEADING * (len(measures) > 1)
    fixed = card.height + rows * heading
    wanted = min(
        plan.height(panels.width),
        _TALLEST / min(panels.rows * rows, 3) + 40 * (panels.columns > 1) / rows,
    )
    tall = panels.room(rows * wanted, panels.rows * fixed)
    # The legend follows the pictures' scales, and the pictures get the room that it leaves.
    for _ in range(2):
        size = panels.width, min(wanted, tall / rows)
        legend = changes.scale(plan, size, edges, sheet.span, more)
        tall = panels.room(rows * wanted, panels.rows * fixed + legend.height)
    frames = list(panels.frames(tall + fixed))
    pictures = []
    for row, name in enumerate(measures):
        for frame in frames:
            step = (frame.size[1] - card.height) / rows
            top = frame.top - row * step
            pictures.append(frame._replace(bottom=top - step, top=top - heading))
            if heading:
                words = shortened(_MEASURES[name][1], panels.width)
                sheet.lines([[(frame.left, top), (frame.right, top)]], MUTED, 0.5)
                sheet.text(frame.left, top - heading / 2 - 1, words, gid="row")
    changes.draw(sheet, plan, pictures)
    for k, frame in enumerate(frames):
        card.draw(sheet, frame, k)
    legend.draw(sheet)
    return sheet.close().figure.figure


def _doubtful(robustness: Robustness, table: str, scenarios: pd.Index) -> pd.DataFrame:
    """Where a table of a comparison's robustness is not robust, with scenarios in rows."""
    if isinstance(robustness, Robustness):
        robust = getattr(robustness, table)["robust"]
        if robust.index.nlevels == 2 and set(robust.index.unique(0)) == set(scenarios):
            return ~robust.unstack().loc[scenarios]
    raise DataError("robustness= takes tn.robustness of this same comparison.")


class _Changes:
    """Changes to one network, to be drawn alike: a picture for each measure and each change."""

    def __init__(
        self,
        changes: list[Rewiring],
        sources: Sequence[Any],
        measures: list[str],
        grayscale: bool,
    ) -> None:
        for measure in measures:
            check_choice("measure", measure, _MEASURES)
        if not measures or ("share" in measures and len(measures) > 1):
            raise DataError('measure= takes "share" alone, or some of the others: they are money.')
        in_shares = measures == ["share"]
        self.net, self.grayscale = changes[0].before, grayscale
        self.unit = "percentage points" if in_shares else self.net.unit
        self.what = _MEASURES[measures[0] if len(measures) == 1 else "value"][0]
        pairs = [(links(each.before), links(each.after)) for each in changes]
        self.size = trade(pairs[0][0])
        # Nodes that only the later network has still need a place near their partners.
        newcomers = ~trading(self.net)
        self.ties = pairs[0][0] + pairs[0][1] * (newcomers | newcomers[:, None])
        if in_shares:
            pairs = [(100 * shares(before), 100 * shares(after)) for before, after in pairs]
        self.gaps = [
            _part(measure, change(*pair), each)
            for measure in measures
            for pair, each in zip(pairs, changes, strict=True)
        ]
        welfare = [table for table in map(welfare_of, changes) if table is not None]
        if welfare:
            self.outcome = "Change in real income"
            self.effects = [table["real_income_pct"].to_numpy() for table in welfare]
        else:
            self.outcome = f"Change in a node's {'share' if in_shares else 'trade'}"
            self.effects = [growth_pct(trade(before), trade(after)) for before, after in pairs]
        self.shocked = [self._origin(source) for source in sources]
        self.doubtful = list(np.zeros((len(changes), len(self.size)), bool))
        self.assumed = assumptions_note(sources[0])
        # The classes are symmetric, and nothing can fall by more than 100%.
        effects = np.minimum(np.hstack(self.effects), 200)
        self.classes = Classes.signed(effects.round(PERCENT_DIGITS), grayscale)
        first, last = state_names(changes[0])
        self.years = f" from {first} to {last}" if first.isdecimal() else ""

    def _origin(self, source: Any) -> Array:
        """The nodes where a shock happens, unless that is everywhere."""
        if isinstance(source, Counterfactual):
            regions = self.net.nodes.get_level_values(0)
            origin = spillovers(source).regions["origin"][regions].to_numpy()
            if not origin.all():
                return origin
        return np.zeros(len(self.size), bool)

    def doubt(self, regions: pd.DataFrame) -> None:
        """Mark the nodes whose colour gives a sign that is in doubt; a row for each change."""
        if not nodes_of(self.net).by_sector:
            signed = [
                self.classes.of(each) != len(self.classes.looks) // 2 for each in self.effects
            ]
            self.doubtful = list(regions[self.net.nodes].to_numpy() & signed)

    def layout(
        self,
        kind: str,
        coordinates: Coordinates,
        seed: int,
        width: float,
        nodes: Shown,
        labels: Labelled,
        names: Names,
    ) -> Layout:
        """Pick the nodes for pictures of some width, and lay them out."""
        most = most_nodes(self.net, width, kind)
        few = [each for each in self.shocked if each.sum() <= most // 4]
        order = by_change(self.gaps, self.size, most)
        order = order[np.argsort(~np.any([self.size < 0, *few], axis=0)[order], kind="stable")]
        self.focus = Focus(self.net, order, most, nodes, labels, kind == "geographic", coordinates)
        keep, net = self.focus.keep, self.focus.network(self.ties)
        self.labelling = Labelling(self.net, self.size[keep], labels, names, keep)
        groups = searches_of(self.net).get((1.0, seed)) if trading(self.net).all() else None
        groups = (
            community_labels(net, kind != "geographic", seed) if groups is None else groups[keep]
        )
        return Layout(net, kind, groups, self.focus.places(coordinates), seed)

    def scale(
        self,
        plan: Layout,
        size: tuple[float, float],
        edges: int | None,
        span: float,
        more: str = "",
    ) -> Legend:
        """Pick the arrows and the scales for pictures of some size, and explain them."""
        most = int(min(size[0] * size[1] / _AREA_AN_ARROW, 80)) if edges is None else edges
        gaps, sizes = list(map(self.focus.of, self.gaps)), self.size[self.focus.keep]
        strongest = max(np.abs(gap).max() for gap in gaps)
        self.least = 0.0
        if strongest and edges is None and len(self.gaps) > 1:
            self.least = round_below(_FAINTEST * strongest)
        self.cells = [largest_cells(abs(gap) * (abs(gap) >= self.least), most) for gap in gaps]
        self.values = [gap[cells] for gap, cells in zip(gaps, self.cells, strict=True)]
        self.scales = Scale(plan, sizes, self.values, size)
        gain, loss = sign_colors(self.grayscale)
        keys = width_key(self.what, self.unit, self.scales.strongest, self.scales.width)
        keys += [Key("Sign", [arrow_entry("Rise", gain), arrow_entry("Fall", loss)])] * len(keys)
        keys.append(class_key(self.outcome, "%", self.classes))
        what = f"{trade_in_words(self.net)} before"
        keys += size_key(what, self.net.unit, self.scales.largest, self.scales.radius)
        shown = self.focus.note(self.gaps[0], ": the largest changes and traders")
        notes = self._note() + goods_note(self.net), shown, more, self.assumed, plan.note
        return Legend(keys, span, " ".join(notes))

    def _note(self) -> str:
        count = max(map(len, self.values))
        if not count:
            return "No flow changes." if not np.any(self.gaps) else ""
        note = f"Arrows run from seller to buyer and show the {count:,} largest changes{self.years}"
        note += " among the nodes shown" * (len(self.focus.keep) < len(self.size))
        if len(self.gaps) > 1:
            note += f" in each panel, on one scale{self._least()}."
        else:
            note += f", {part_of(self.values[0], self.gaps[0])} of all change."
        return note + " Rings mark where the shock happens." * bool(np.any(self.shocked))

    def _least(self) -> str:
        if not self.least:
            return ""
        (text,), unit = amounts([self.least], self.unit)
        return f", but none under {text} {unit}".rstrip()

    def draw(self, sheet: Sheet, plan: Layout, frames: list[Box]) -> None:
        keep = self.focus.keep
        radii = self.scales.radii(self.size[keep])
        gain, loss = (to_rgba(color, 0.85) for color in sign_colors(self.grayscale))
        pictures = []
        for k, (frame, values) in enumerate(zip(frames, self.values, strict=True)):
            colors = [gain if value > 0 else loss for value in values]
            arrows = Arrows(*self.cells[k], self.scales.widths(values), colors)
            k %= len(self.effects)
            looks = self.classes.looks_of(self.effects[k][keep])
            marks = self.shocked[k][keep], self.focus.muted, self.doubtful[k][keep]
            pictures.append(Picture(frame, radii, looks, arrows, *marks, self.grayscale))
        diagram.draw(sheet, plan, pictures, self.labelling)


def _part(measure: str, whole: Array, of: Rewiring) -> Array:
    """The part of a change between different nodes that a measure draws."""
    if measure in ("value", "share"):
        return whole
    rerouting = without_loops(rerouting_of(of))
    return rerouting if measure == "rerouting" else change(rerouting, whole)
