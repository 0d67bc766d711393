"""Each cell of a heat map is printed in its value's colour, where its labels say."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex

import tradenet as tn
from tests.plot import referee
from tests.plot.truth import reader
from tests.plot.truth.samples import prepared, trade, world


class Grid:
    """A heat map's `rows` and `columns`, as `{position: label}`, and what its cells show."""

    def __init__(self, ax, heading):
        self.ax, self.printed = ax, reader.pixels(ax)
        (self.left, bottom), (right, self.top) = reader.corners(reader.marks(ax, "grid")[0].path)
        self.shape = referee.artists(ax, "cells")[0].get_array().shape
        self.step = np.array([self.top - bottom, right - self.left]) / self.shape
        self.rows, self.columns = {}, {}
        for text, point in reader.pointed_at(ax):
            side = int(text.get_rotation() > 0)
            place = self.place(point)[side]
            assert place % 1 == pytest.approx(0.5, abs=1.5 / self.step[side])
            labels = (self.rows, self.columns)[side]
            assert int(place) not in labels
            labels[int(place)] = text.get_text()
        dashes = [mark.path.vertices.mean(axis=0) for mark in reader.marks(ax, "key negative")]
        self.classes = {
            (mark.fill, any(map(mark.path.contains_point, dashes))): (low, high)
            for mark, low, high in reader.classes(ax, heading)
        }
        self.dashed, self.crossed = self.cells_with("negative"), self.cells_with("crosses")

    def place(self, point):
        """In rows from the top, and in columns from the left."""
        return np.array([self.top - point[1], point[0] - self.left]) / self.step

    def span(self, mark):
        """The rows and the columns that a box covers."""
        (bottom, left), (top, right) = map(self.place, reader.corners(mark.path))
        return np.array([[top, bottom], [left, right]])

    def cells_with(self, gid):
        middles = (mark.path.vertices.mean(axis=0) for mark in reader.marks(self.ax, gid))
        return {tuple(self.place(point).astype(int)) for point in middles}

    def check(self, row, column, value):
        # A little above the middle, which a dash or a cross may take.
        x, y = self.left + (column + 0.5) * self.step[1], self.top - (row + 0.27) * self.step[0]
        fill = to_hex(self.printed(x, y))
        assert ((row, column) in self.crossed) == np.isnan(value)
        if value == 0:
            assert fill == "#ffffff"
        elif not np.isnan(value):
            low, high = self.classes[fill, (row, column) in self.dashed]
            assert low <= value <= high


MATRICES = {
    "square": (7, {}),
    "two tiers of labels": (37, {}),
    "an image with some columns labelled": (68, {}),
    "top": (30, {"top": 13, "names": True, "width": "double", "grayscale": True}),
    "long names": (29, {"names": True}),
    "low axes": (14, {"ax": (5.5, 3.4)}),
}


@pytest.mark.parametrize(("count", "options"), MATRICES.values(), ids=MATRICES)
def test_matrix_cells_strips_and_boxes_lie_on_their_nodes(count, options):
    flows, blocs = world(count)
    options, labels = prepared(options, flows.index)
    ax = tn.plot.matrix(flows, communities=blocs, **options)
    flows, blocs = flows.rename(index=labels, columns=labels), blocs.rename(labels)
    grid = Grid(ax, "Flow")
    order = [grid.rows[k] for k in range(grid.shape[0])]
    assert set(order) == set(trade(flows).nlargest(options.get("top", count)).index)
    assert grid.columns.items() <= grid.rows.items()
    assert grid.columns == grid.rows or "in the order of the rows" in referee.prose(ax)
    for (row, column), value in np.ndenumerate(flows.loc[order, order]):
        grid.check(row, column, value)
    sides = {text.get_text(): text.get_rotation() for text in ax.texts}
    assert (sides["Seller"], sides["Buyer"]) == (90, 0)

    members = pd.Series(range(len(order))).groupby(blocs[order].to_numpy())
    spans = {bloc: (each.min(), each.max() + 1) for bloc, each in members}
    assert sum(end - start for start, end in spans.values()) == len(order)
    boxes = sorted(grid.span(mark).tolist() for mark in reader.marks(ax, "blocks"))
    np.testing.assert_allclose(boxes, [[span] * 2 for span in sorted(spans.values())], atol=1e-6)
    named = {mark.fill: bloc for bloc, mark in reader.key(ax, "key node").items()}
    strips = {}
    for mark in reader.marks(ax, "strips"):
        rows, columns = grid.span(mark)
        beside = bool(columns[1] < 0)
        strips[named[mark.fill], beside] = rows if beside else columns
    assert len(strips) == 2 * len(spans)
    for (bloc, _), span in strips.items():
        np.testing.assert_allclose(span, spans[bloc], atol=1e-6)


def test_matrix_in_grey_marks_every_loss_even_on_a_bound():
    codes = list("abcd")
    effects = [[0, 100, -10, 4], [-3, 0, 30, -30], [20, -100, 0, 3], [10, -7, -1, 0]]
    effects = pd.DataFrame(effects, codes, codes, dtype=float)
    ax = tn.plot.matrix(tn.network(effects, signed=True), grayscale=True, communities=False)
    grid = Grid(ax, "Effect")
    assert "−3" in referee.words(ax, "bound")
    for row, cause in grid.rows.items():
        for column, effect in grid.columns.items():
            grid.check(row, column, effects.loc[cause, effect])


EXPOSURES = {
    "all": ({}, {}),
    "top": ({"shock": "geography"}, {"top": 7, "names": True, "grayscale": True}),
    "some columns": ({"affected": ["MEX", "CHN", "DEU"]}, {"width": "double"}),
    "routes": ({"shock": "geography", "by": "pair"}, {"top": 9, "ax": (5, 3.5)}),
}


@pytest.mark.parametrize(("asked", "options"), EXPOSURES.values(), ids=EXPOSURES)
def test_exposure_cells_lie_at_their_shock_and_region(g20, asked, options):
    found = tn.exposure(g20, **asked)
    options, labels = prepared(options, g20.regions)
    table = found.matrix.rename(index=labels, columns=labels)
    if table.index.nlevels > 1:
        table.index = table.index.map(" → ".join)
    grid = Grid(tn.plot.exposure(found, **options), "Change in real income")
    assert (len(grid.rows), len(grid.columns)) == grid.shape
    assert len(grid.rows) == options.get("top", 20)
    for row, shocked in grid.rows.items():
        for column, affected in grid.columns.items():
            grid.check(row, column, np.nan if shocked == affected else table.loc[shocked, affected])


def test_exposure_says_that_columns_are_left_out():
    found = tn.exposure(tn.datasets.synthetic(75, 2).economy, by="sector")
    ax = tn.plot.exposure(found, top=5)
    shown = Grid(ax, "Change in real income").columns.values()
    assert set(shown) == set(
        pd.Series(found.before.income, found.before.regions).nlargest(len(shown)).index
    )
    assert f"largest {len(shown)} of 75 columns" in referee.prose(ax)


@pytest.mark.parametrize(
    "options", [{}, {"top": 6, "names": True, "grayscale": True, "ax": (4, 4)}], ids=str
)
def test_shared_communities_cells_match_the_colour_bar(unsure, options):
    options, labels = prepared(options, unsure.network.nodes)
    ax = tn.plot.shared_communities(unsure, **options)
    printed, bar = reader.pixels(ax), ax.figure.axes[-1]
    color = reader.color_bar(bar, bar.xaxis, printed)
    together = unsure.together.rename(index=labels, columns=labels)
    rows, columns = dict(reader.ticks(ax.yaxis)), dict(reader.ticks(ax.xaxis))
    largest = trade(unsure.network.matrix).rename(labels).nlargest(options.get("top", 25))
    assert set(rows) == set(columns) == set(largest.index)
    assert len(np.unique(together.loc[list(rows), list(rows)])) > 3
    for one, y in rows.items():
        for other, x in columns.items():
            # A pixel of the bar spans a few of the 256 shades.
            np.testing.assert_allclose(printed(x, y), color(together.loc[one, other]), atol=0.02)
