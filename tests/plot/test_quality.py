"""Every figure, at both widths, as a referee would measure it."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import tradenet as tn
from tests.plot import referee
from tests.plot.conftest import three_shocks

FIGURES = {
    "network": lambda s, **o: tn.plot.network(s.net, title="A title", **o),
    "circular": lambda s, **o: tn.plot.network(s.net, layout="circular", **o),
    "world_map": lambda s, **o: tn.plot.world_map(s.net, **o),
    "before_after": lambda s, **o: tn.plot.before_after(s.change, **o),
    "rewiring": lambda s, **o: tn.plot.rewiring(s.change, **o),
    "compare": lambda s, **o: tn.plot.compare(s.comparison, **o),
    "overview": lambda s, **o: tn.plot.overview(s.comparison, title="A title", **o),
    "chord": lambda s, **o: tn.plot.chord(s.net, **o),
    "matrix": lambda s, **o: tn.plot.matrix(s.net, **o),
    "exposure": lambda s, **o: tn.plot.exposure(s.exposure, **o),
    "welfare": lambda s, **o: tn.plot.welfare(s.comparison, title="A title", **o),
    "ranks": lambda s, **o: tn.plot.ranks(s.change, **o),
    "community_flows": lambda s, **o: tn.plot.community_flows(s.change, **o),
    "evolution": lambda s, **o: tn.plot.evolution(s.years, ["exports", "imports"], **o),
    "bars": lambda s, **o: tn.plot.bars(s.table.nlargest(12, "exports"), **o),
    "scatter": lambda s, **o: tn.plot.scatter(s.table, "exports", "imports", log="both", **o),
}
PANELS = ("before_after", "compare", "evolution", "overview")


def subject(economy, comparison):
    change = comparison.rewirings["geography"]
    tables = [net.centrality(["exports", "imports"]) for net in (change.before, change.after)]
    return SimpleNamespace(
        net=change.before,
        change=change,
        comparison=comparison,
        exposure=tn.exposure(economy),
        table=tables[0],
        years=pd.concat(tables, keys=[2000, 2010], names=["year"]),
    )


@pytest.fixture(scope="module")
def nodes20(g20, comparison):
    return subject(g20, comparison)


@pytest.fixture(scope="module")
def nodes41(wiod):
    economy = wiod(2011).economy()
    return subject(economy, tn.compare(economy, three_shocks("c14"), metrics="pagerank_export"))


@pytest.fixture(scope="module")
def nodes194(baci):
    # Real flows with made-up home sales, which is enough to fill a figure.
    flows = tn.Flows.from_frame(baci.to_frame())
    economy = flows.economy(output=3 * baci.matrix.sum(axis=0) + 3 * baci.matrix.sum(axis=1))
    return subject(economy, tn.compare(economy, three_shocks(None), metrics="pagerank_export"))


@pytest.mark.parametrize("name", FIGURES)
@pytest.mark.parametrize(
    ("size", "width", "grayscale"),
    [("nodes20", "single", True), ("nodes41", "double", False), ("nodes194", "single", False)],
)
def test_text_is_legible_whole_and_apart(request, either_font, name, size, width, grayscale):
    drawn = FIGURES[name](request.getfixturevalue(size), width=width, grayscale=grayscale)
    assert referee.faults(drawn) == []
    across, down = drawn.figure.get_size_inches()
    assert across == pytest.approx({"single": 3.4, "double": 7.0}[width])
    assert down < 9.2
    assert not grayscale or referee.is_grey(drawn)


@pytest.mark.parametrize("name", [name for name in FIGURES if name not in PANELS])
def test_a_panel_draws_into_the_users_axes_in_matplotlibs_own_font(nodes20, name, own_font):
    figure = Figure((8, 5), layout="constrained")
    other, ax = figure.subplots(1, 2)
    other.set_axis_off()
    assert FIGURES[name](nodes20, ax=ax) is ax
    assert list(figure.get_size_inches()) == [8, 5]
    assert referee.faults(ax) == []
    assert not other.has_data()


def test_the_signature_figure_labels_every_node_in_every_panel(comparison, either_font):
    figure = tn.plot.compare(comparison)
    assert referee.faults(figure) == []
    assert sorted(referee.words(figure, "label")) == sorted(list(comparison.welfare.index) * 3)


def test_pictures_make_way_for_long_texts(g20, either_font):
    def war(percent):
        tariff = tn.Tariff(exporters=["CHN", "KOR", "JPN"], importers="NAFTA", percent=percent)
        return [tariff, tn.Technology("CHN", "C", percent=3), tn.Size("IND", percent=2)]

    wars = tn.compare(g20, {f"{n}%": war(n) for n in (5, 25, 60)}, metrics="exports", sectors="C")
    figure = tn.plot.compare(wars, robustness=tn.robustness(wars), width="single")
    assert referee.faults(figure) == []
    assert figure.get_figheight() == pytest.approx(9)
    assert referee.prose(figure).count("labour force +2% in IND") == 3
    assert referee.prose(figure).endswith("The data are for 2019.")


def test_bars_make_way_for_a_long_legend(either_font):
    names = [f"Series {k}, which has a name as wide as a column" for k in range(9)]
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(16, 9)), columns=names)
    ax = tn.plot.bars(table, title="A title that is long enough to take two lines of a column")
    assert referee.faults(ax) == []
    assert ax.figure.get_figheight() == pytest.approx(9)


@pytest.mark.parametrize("count", [1, 5])
def test_any_number_of_scenarios(g20, count, either_font):
    scenarios = tn.grid(tn.Size, regions=list(g20.regions[:count]), percent=5)
    figure = tn.plot.compare(tn.compare(g20, scenarios, metrics="exports"), edges=5, labels=3)
    assert len(referee.artists(figure, "nodes")) == count
    assert referee.faults(figure) == []


def test_a_height_is_kept_or_refused(g20_net, either_font):
    ax = tn.plot.network(g20_net, width=5, height=3)
    assert list(ax.figure.get_size_inches()) == [5, 3]
    assert referee.faults(ax) == []
    with pytest.raises(tn.DataError, match="too small"):
        tn.plot.network(g20_net, width=2, height=1.5)


def test_small_heat_maps(g20_exposure, either_font):
    for options in ({"top": 1}, {"height": 3}):
        assert referee.faults(tn.plot.exposure(g20_exposure, **options)) == []


def test_industries_with_long_names(g20_table, either_font):
    world = g20_table.aggregate(regions={"World": list(g20_table.regions)})
    net = tn.network(world, level="sector", domestic=True)
    for draw in (tn.plot.network, tn.plot.chord, tn.plot.matrix):
        ax = draw(net, names=True)
        assert referee.faults(ax) == []
        assert "Manufacturing" in referee.words(ax, "label")


@pytest.mark.parametrize(("nodes", "weight"), [(1, 0.0), (3, 0.0), (2, 1e-12), (3, 1e15)])
def test_tiny_and_empty_networks(nodes, weight):
    codes = list("abc")[:nodes]
    net = tn.network(pd.DataFrame(weight * (1 - np.eye(nodes)), codes, codes))
    change = tn.rewiring(net, net)
    for drawn in (tn.plot.network(net), tn.plot.matrix(net), tn.plot.rewiring(change)):
        assert referee.faults(drawn) == []
        assert set(referee.words(drawn, "label")) == set(codes)


def test_the_referee_finds_faults():
    figure = Figure((2, 2))
    figure.text(0.2, 0.5, "one")
    figure.text(0.22, 0.5, "two", rotation=40)
    figure.text(0.95, 0.1, "three")
    figure.text(0.2, 0.9, "four", size=6, color="red")
    FigureCanvasAgg(figure)
    assert not referee.is_grey(figure)
    assert referee.faults(figure) == [
        "'four' is small",
        "'three' is cut off",
        "'one' overlaps 'two'",
    ]
