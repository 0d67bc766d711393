"""Figures that cannot be misread, and defaults that follow the size of the data."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import tradenet as tn
from tests.plot import referee
from tests.plot.conftest import three_shocks
from tradenet.accounts.labels import Labels
from tradenet.plot.canvas.names import short_names


@pytest.fixture(scope="module")
def seventy_six():
    economy = tn.datasets.icio2020().economy(numeraire="prices")
    return tn.compare(economy, three_shocks("MAN"), metrics="exports", rest_of_world=False)


@pytest.fixture(scope="module")
def regions(data):
    return tn.read_iotable(data("china_regions/china_irio_2002_2007_SIC.xls"), year=2007)


@pytest.mark.parametrize("measure", ["value", "share", ["growth", "rerouting"]])
@pytest.mark.parametrize("which", ["comparison", "seventy_six"])
def test_arrows_avoid_nodes_and_labels_avoid_arrows(request, which, measure):
    figure = tn.plot.compare(request.getfixturevalue(which), measure=measure)
    panels = range(len(referee.artists(figure, "nodes")))
    assert [referee.crossings(figure, panel) for panel in panels] == [(0, 0)] * len(panels)


@pytest.mark.parametrize("layout", ["force", "circular", "geographic"])
def test_the_same_in_a_network(g20, layout):
    assert referee.crossings(tn.plot.network(g20, layout=layout, width="double")) == (0, 0)


def test_an_arrow_that_cannot_avoid_a_node_bridges_it():
    # The places leave no way round the large node in the middle.
    places = {"a": (0, 0), "hub": (1, 0), "b": (2, 0), "far": (60, 0)}
    flows = pd.DataFrame(0.0, list(places), list(places))
    flows.loc["a", "b"], flows.loc["hub", "far"] = 1, 500
    ax = tn.plot.world_map(flows, coordinates=places)
    assert referee.crossings(ax)[0] == len(referee.artists(ax, "bridges")[0].get_paths())


def test_the_rest_of_the_world_is_muted_and_off_the_map(g20):
    ax = tn.plot.network(g20)
    assert np.ptp(referee.artists(ax, "nodes")[0].get_facecolor()[-1, :3]) == 0
    assert not any("ROW" in word for word in referee.words(ax, "key"))
    ax = tn.plot.world_map(g20)
    assert "ROW" not in referee.words(ax) and "56% of the" in referee.prose(ax)
    assert "ROW" in referee.words(tn.plot.world_map(g20, coordinates={"ROW": (20, 0)}))


def test_europe_has_room_on_a_map_of_the_world(wiod):
    ax = tn.plot.world_map(wiod(2011))
    assert {"DEU", "FRA", "BEL", "NLD", "AUT", "CZE", "POL", "ITA"} < set(referee.words(ax))
    centres = pd.DataFrame(
        referee.discs(referee.artists(ax, "nodes")[0])[0], wiod(2011).regions[:-1]
    )
    spans = centres[0]["POL"] - centres[0]["ESP"], centres[0]["JPN"] - centres[0]["USA"]
    assert spans[0] / spans[1] > 1.5 * 23 / 230  # their distances in degrees


def test_a_small_network_hangs_together(regions):
    drawn = referee.arrows(tn.plot.network(regions))
    assert len(drawn) >= 20 and nx.is_connected(nx.Graph(list(drawn)))


def test_provinces_have_places_in_either_language(regions):
    names = ["Beijing", "广东省", "新疆维吾尔自治区", "Inner Mongolia"]
    ax = tn.plot.world_map(pd.DataFrame(1.0, names, names), labels=False)
    x, y = referee.discs(referee.artists(ax, "nodes")[0])[0].T
    assert (x.argmin(), x.argmax(), y.argmin()) == (2, 0, 1)
    assert len(referee.words(tn.plot.world_map(regions), "label")) == 8


def test_a_large_rewiring_names_the_nodes_that_matter(seventy_six):
    change = seventy_six.rewirings["geography"]
    ax = tn.plot.rewiring(change)
    labels, top = set(referee.words(ax, "label")), change.edges.nlargest(10, "change")
    assert {*top["exporter"], *top["importer"], "USA", "DEU"} < labels
    assert len(referee.artists(ax, "nodes")[0].get_paths()) == len(labels) < 30
    assert f"{len(labels)} of 76 regions" in referee.prose(ax)
    assert len(referee.artists(tn.plot.rewiring(change, nodes=76), "nodes")[0].get_paths()) == 76


def test_before_and_after_shows_a_small_change(g20):
    result = tn.simulate(g20, tn.Geography(among=["CHN", "KOR"], percent=-0.5))
    figure = tn.plot.before_after(result)
    before, after = (referee.arrows(figure, panel) for panel in (0, 1))
    colored = {cell for cell in after if after[cell][1] != before[cell][1]}
    assert {tuple(g20.regions[list(cell)]) for cell in colored} == {("CHN", "KOR"), ("KOR", "CHN")}


@pytest.mark.parametrize("width", ["single", "double"])
def test_a_matrix_labels_every_row(width, either_font):
    ax = tn.plot.matrix(table := tn.datasets.icio2020(), width=width)
    rows = [text.get_text() for text in referee.artists(ax, "label") if not text.get_rotation()]
    assert sorted(rows) == sorted(table.regions)
    assert referee.faults(ax) == [] and ax.figure.get_figheight() < 9.2


def test_chords_merge_unless_told_how_many(wiod):
    merged, asked = (len(referee.words(tn.plot.chord(wiod(2011), **o))) for o in ({}, {"top": 20}))
    assert merged + 5 < asked


def test_a_figure_that_cannot_work_names_one_that_does(baci, g20):
    for draw, other in [
        (lambda: tn.plot.matrix(baci), "tn.plot.network"),
        (lambda: tn.plot.bars(baci.centrality("exports")), "tn.plot.scatter"),
        (lambda: tn.plot.chord(pd.DataFrame(np.ones((70, 70)))), "tn.plot.matrix"),
        (lambda: tn.plot.world_map(tn.network(g20, level="sector", sectors="goods")), "network"),
    ]:
        with pytest.warns(tn.TradenetWarning, match=other):
            assert draw().figure.get_figheight() < 9.2


def test_industries_have_short_names_that_differ(wiod):
    names = ["Other business activities", "Other business services", "Manufacture of wood and cork"]
    labels = Labels.of("sector", list("abc"), dict(zip("abc", names, strict=True)))
    assert short_names(labels) == [*names[:2], "Wood and cork"]
    years = [tn.network(wiod(year), level="sector", sectors="goods") for year in (2008, 2011)]
    texts = referee.words(tn.plot.ranks(tn.rewiring(*years, metrics="exports"), "exports"), "label")
    assert len(set(texts)) == len(texts) / 2 and "CHN Electrical" in " ".join(texts)


def test_the_note_names_the_model_the_method_and_what_was_varied(g20):
    shocks = {"size": tn.Size("USA", percent=1)}
    comparison = tn.compare(g20, shocks, model="final_demand", method="linear")
    checked = tn.robustness(comparison, also={"full": {"model": "full"}})
    prose = referee.prose(tn.plot.compare(comparison, robustness=checked, edges=3))
    assert "θ = 5, in the final-demand model, to first order." in prose
    assert (
        "with θ, the numeraire, the deficit rule, the model or the method; or a figure far" in prose
    )


def test_a_comparisons_outlying_bars_are_cut(comparison):
    assert {"11.3", "4.84"} <= set(referee.words(tn.plot.welfare(comparison), "value"))


def test_a_whole_bloc_of_gainers_is_not_cut_to_one_length():
    economy = tn.datasets.icio2020().economy(theta=5, numeraire="prices")
    shocks = {
        "technology": tn.Technology("CHN", "manufacturing", percent=2.7),
        "size": tn.Size("USA", percent=2),
        "geography": tn.Geography(among="RCEP", percent=-12),
    }
    comparison = tn.compare(economy, shocks, metrics="exports")
    for source in (comparison, comparison.results["geography"]):
        assert len(referee.words(tn.plot.welfare(source), "value")) <= 3
