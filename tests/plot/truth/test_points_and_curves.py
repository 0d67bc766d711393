"""Points, lines through time and densities, measured against the ticks, are the data."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.contour import ContourSet
from mpl_toolkits.mplot3d import proj3d
from scipy.spatial import KDTree
from scipy.stats import norm

import tradenet as tn
from tests.plot import referee
from tests.plot.truth import reader
from tests.plot.truth.samples import prepared, users_axes, world


def values_at(ax, points, log=""):
    x, y = (reader.scale(axis, axis.axis_name in log) for axis in (ax.xaxis, ax.yaxis))
    return np.column_stack([x(points[:, 0]), y(points[:, 1])])


def places(line):
    return reader.on_page(line, line.get_xydata())


def look(line):
    return line.get_color(), line.get_marker(), line.get_markerfacecolor()


SCATTERS = {
    "plain": (12, {}),
    "one logarithm": (25, {"log": "y", "names": True, "grayscale": True, "width": "double"}),
    "diagonal": (15, {"log": "both", "diagonal": True, "ax": (4, 3)}),
}


@pytest.mark.parametrize(("count", "options"), SCATTERS.values(), ids=SCATTERS)
def test_scatter_points_have_their_own_values_labels_and_groups(count, options):
    flows, blocs = world(count)
    table = pd.DataFrame({"bloc": blocs, "imports": flows.sum(), "exports": flows.sum(axis=1)})
    options, labels = prepared(options, flows.index)
    ax, table = (
        tn.plot.scatter(table, "exports", "imports", by="bloc", **options),
        table.rename(labels),
    )
    ax.figure.draw_without_rendering()
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Exports", "Imports")
    log = options.get("log", "").replace("both", "xy")
    named = {look(handle)[1:]: text for text, handle in reader.legend(ax).items()}
    lines = referee.artists(ax, "points")
    points = np.vstack([places(line) for line in lines])
    groups = [named[look(line)[1:]] for line in lines for _ in line.get_xdata()]
    leaders = [places(line) for line in referee.artists(ax, "leader")]
    texts = referee.artists(ax, "label")
    assert len(points) == len(texts) == count
    starts = {min(texts, key=lambda t: reader.distance(t, end)): start for start, end in leaders}
    for text in texts:
        led = text in starts
        gaps = (
            np.linalg.norm(points - starts[text], axis=1) if led else reader.distance(text, points)
        )
        row, own = table.loc[text.get_text()], gaps.argmin()
        assert values_at(ax, points, log)[own] == pytest.approx([row["exports"], row["imports"]])
        assert groups[own] == row["bloc"]
    if "diagonal" in options:
        (diagonal,) = [line for line in ax.lines if line.get_linestyle() == "--"]
        np.testing.assert_allclose(*values_at(ax, places(diagonal), log).T)


def by_year(count):
    """A table whose years are uneven and listed out of order, with one row missing."""
    codes, years = world(count)[0].index, [2011, 1995, 2003, 2000]
    index = pd.MultiIndex.from_product([years, codes], names=["year", "region"])
    values = np.random.default_rng(0).normal([0, 50], [0.02, 9], (len(index), 2))
    return pd.DataFrame(values, index, ["Growth", "Openness"]).drop((2003, codes[1]))


@pytest.mark.parametrize(
    ("count", "statistics", "options"),
    [
        (4, ["Openness", "Growth"], {"names": True}),
        (12, ["Growth"], {"grayscale": True, "ax": (4, 3)}),
    ],
    ids=["two panels", "the highest lines"],
)
def test_evolution_lines_are_their_nodes_by_year(count, statistics, options):
    table = by_year(count)
    options, labels = prepared(options, table.index.unique("region"))
    drawn, table = tn.plot.evolution(table, statistics, **options), table.rename(labels, level=1)
    drawn.figure.draw_without_rendering()
    named = {look(handle): text for text, handle in reader.legend(drawn).items()}
    assert list(named.values()) == list(table.loc[2011, statistics[0]].nlargest(6).index)
    for ax, statistic in zip(drawn.figure.axes, statistics, strict=True):
        assert (ax.get_title("left") or ax.get_ylabel()).endswith(statistic)
        assert len(ax.lines) == len(named)
        for line in ax.lines:
            expected = table[statistic].xs(named[look(line)], level=1).sort_index().reset_index()
            found = values_at(ax, places(line))
            np.testing.assert_allclose(found[np.isfinite(found).all(axis=1)], expected, rtol=1e-6)


def test_evolution_of_networks_is_in_the_unit_of_its_axis(g20_table):
    years = {2019: tn.network(g20_table), 2020: tn.network(g20_table, sectors="C")}
    ax = tn.plot.evolution(years, "total")
    ax.figure.draw_without_rendering()
    found = values_at(ax, places(ax.lines[0])) * [1, reader.unit(ax.get_ylabel())]
    np.testing.assert_allclose(found, [(y, 1e6 * n.matrix.sum().sum()) for y, n in years.items()])


def test_evolution_of_large_and_close_values_has_true_ticks():
    totals = pd.Series([1.2001e12, 1.2009e12], [2000, 2001])
    ax = tn.plot.evolution(totals)
    ax.figure.draw_without_rendering()
    np.testing.assert_allclose(values_at(ax, places(ax.lines[0]))[:, 1], totals, rtol=1e-9)


class Sample:
    """Points along a line that falls or rises, and their density by the textbook's formula."""

    def __init__(self, slope, low=0.19, high=0.59):
        generator = np.random.default_rng(0)
        self.x = pd.Series(np.r_[low, high, generator.uniform(low, high, 150)], name="Cause")
        self.y = (3 + slope * self.x + generator.normal(0, 0.2, 152)).rename("Effect")
        self.widths = (high - low) / 8, 0.15
        self.density = tn.conditional_density(self.x, self.y, bandwidth=self.widths)

    def at(self, x, y):
        near = norm.pdf(x[:, None], self.x.to_numpy(), self.widths[0])
        joint = near * norm.pdf(y[:, None], self.y.to_numpy(), self.widths[1])
        return joint.sum(axis=1) / near.sum(axis=1)


def check_contours(ax, bar, sample, printed):
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Cause", "Effect")
    scale = 72 / ax.figure.dpi
    dots = ax.collections[-1]
    found = values_at(ax, dots.get_offset_transform().transform(dots.get_offsets()) * scale)
    np.testing.assert_allclose(found, np.column_stack([sample.x, sample.y]))
    np.testing.assert_allclose(*values_at(ax, places(ax.lines[0])).T)
    assert f"r = {np.corrcoef(sample.x, sample.y)[0, 1]:.2f}".replace("-", "−") in referee.prose(ax)
    color, filled = reader.color_bar(bar, bar.yaxis, printed), ax.findobj(ContourSet)[0]
    bands = zip(referee.in_points(filled), filled.get_facecolor(), strict=True)
    bands = [(path, fill) for path, fill in bands if len(path)]
    assert len(bands) > 3
    for k, (path, fill) in enumerate(bands):
        heights = sample.at(*values_at(ax, path.vertices).T)
        # A band's edges lie on two levels, but for the interpolation between the grid's nodes.
        low, high = filled.levels[k : k + 2]
        assert heights.min() == pytest.approx(low, abs=0.01) and heights.max() < high + 0.01
        np.testing.assert_allclose(color((low + high) / 2), fill[:3], atol=1 / 255)


def check_surface(ax, sample):
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Cause", "Effect")
    for axis in (ax.xaxis, ax.yaxis, ax.zaxis):
        said = [reader.number(text.get_text()) for text in axis.get_ticklabels()]
        assert said == pytest.approx(list(axis.get_ticklocs()))
    table = sample.density.density
    x, y = (each.ravel() for each in np.meshgrid(table.index, table.columns))
    z = sample.at(x, y)
    nodes = np.column_stack(proj3d.proj_transform(x, y, z, ax.get_proj())[:2])
    (surface,) = ax.collections
    gaps, found = KDTree(nodes).query([path.vertices[:4] for path in surface.get_paths()])
    assert gaps.max() < 1e-9 and z[found].max() > 0.95 * z.max()
    darkness = -surface.get_facecolor()[:, :3].sum(axis=1)
    assert np.corrcoef(darkness, z[found].mean(axis=1))[0, 1] > 0.999


@pytest.mark.parametrize("options", [{}, {"grayscale": True, "ax": (5, 3)}], ids=str)
def test_density_contours_lie_on_the_density(options):
    sample = Sample(-3)
    ax = tn.plot.density_contours(sample.density, **prepared(options, [])[0])
    check_contours(ax, ax.figure.axes[-1], sample, reader.pixels(ax))


@pytest.mark.parametrize("span", [(0.19, 0.59), (0.95, 1.8)], ids=["several ticks", "one tick"])
def test_density_surface_has_the_densitys_heights(span):
    sample = Sample(-3, *span)
    ax = tn.plot.density_surface(sample.density, ax=users_axes(projection="3d"))
    ax.figure.draw_without_rendering()
    check_surface(ax, sample)


def test_densities_give_each_title_its_own_row():
    samples = {"Rising": Sample(2, 1, 2), "Falling": Sample(-3)}
    figure = tn.plot.densities({title: sample.density for title, sample in samples.items()})
    printed = reader.pixels(figure)
    for title, sample in samples.items():
        (surface,) = [ax for ax in figure.axes if ax.get_title("left") == title]
        low, high = reader.box(surface)[:, 1]
        row = [ax for ax in figure.axes if low < reader.middle(ax)[1] < high]
        _, flat, bar = sorted(row, key=lambda ax: reader.middle(ax)[0])
        check_surface(surface, sample)
        check_contours(flat, bar, sample, printed)
