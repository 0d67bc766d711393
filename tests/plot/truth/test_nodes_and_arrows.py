"""A node's area and colour, and an arrow's ends, width and colour, are those of the data."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex, to_rgb

import tradenet as tn
from tests.plot import referee
from tests.plot.conftest import three_shocks
from tests.plot.truth import reader
from tests.plot.truth.samples import prepared, trade, world

MILLION = 1e6  # the bundled tables' unit


class Panel(NamedTuple):
    """Nodes as `{label: mark}`, and arrows as `{(seller, buyer): (width, colour)}`."""

    nodes: dict
    arrows: dict

    @property
    def centres(self):
        return {name: reader.corners(mark.path).mean(axis=0) for name, mark in self.nodes.items()}

    def node_at(self, point):
        return min(self.centres.items(), key=lambda each: np.linalg.norm(each[1] - point))[0]


def panels(drawn):
    """The pictures in reading order. A label is its leader's node's, or else the nearest one's."""
    drawn.figure.draw_without_rendering()
    pictures = referee.artists(drawn, "nodes")
    centres, radii = map(np.concatenate, zip(*map(referee.discs, pictures), strict=True))
    texts, owners = referee.artists(drawn, "label"), {}
    for mark in reader.marks(drawn, "leaders"):
        start, end = mark.path.vertices
        text = min(texts, key=lambda text: reader.distance(text, end))
        owners[text] = (np.linalg.norm(centres - start, axis=1) - radii).argmin()
    for text in set(texts) - set(owners):
        owners[text] = (reader.distance(text, centres) - radii).argmin()
    names = {node: text.get_text() for text, node in owners.items()}
    assert len(names) == len(texts) == len(centres)
    found, count = [], len(centres) // len(pictures)
    for k, picture in enumerate(pictures):
        own = [names[k * count + node] for node in range(count)]
        arrows = {
            (own[tail], own[head]): (width, to_hex(color))
            for (tail, head), (width, color) in referee.arrows(drawn, k).items()
        }
        found.append(Panel(dict(zip(own, reader.marks_of(picture), strict=True)), arrows))
    places = np.array([np.mean(list(panel.centres.values()), axis=0) for panel in found]).round(3)
    return [found[k] for k in np.lexsort((places[:, 0], -places[:, 1]))]


def shaft(mark):
    return np.hypot(*mark.path.vertices[0] - mark.path.vertices[8])


def check_areas(drawn, panel, flows):
    worth = reader.worth(drawn, "Exports + imports", "key node", lambda m: referee.area(m.path))
    for name, mark in panel.nodes.items():
        least = worth * np.pi * 0.9**2
        expected = max(trade(flows)[name], least)
        assert worth * referee.area(mark.path) == pytest.approx(expected, rel=5e-3)


def check_widths(drawn, heading, panel, values):
    worth = reader.worth(drawn, heading, "key arrow", shaft)
    for ends, (width, _) in panel.arrows.items():
        assert values.loc[ends] != 0
        assert width == pytest.approx(max(abs(values.loc[ends]) / worth, 0.25))


def check_largest(panel, values):
    """The arrows are the largest among the nodes shown."""
    sizes = values.loc[list(panel.nodes), list(panel.nodes)].abs().stack()
    assert set(panel.arrows) == set(sizes.nlargest(len(panel.arrows)).index)


def check_groups(drawn, panel, groups):
    looks = {text: reader.look(mark) for text, mark in reader.key(drawn, "key node").items()}
    assert len({looks[group] for group in groups[list(panel.nodes)]}) > 1
    for name, mark in panel.nodes.items():
        assert reader.look(mark) == looks[groups[name]]


def check_changes(drawn, heading, panel, gaps):
    check_widths(drawn, heading, panel, gaps)
    check_largest(panel, gaps)
    signs = reader.key(drawn, "key arrow")
    assert signs["Rise"].fill != signs["Fall"].fill
    for ends, (_, color) in panel.arrows.items():
        assert color == signs["Rise" if gaps.loc[ends] > 0 else "Fall"].fill


def check_classes(drawn, heading, panel, values):
    strip = reader.classes(drawn, heading)
    # In colour, the strip is of boxes and all nodes are round.
    by_shape = len({reader.look(sample)[1] for sample, *_ in strip}) > 1
    kind = reader.look if by_shape else lambda mark: mark.fill
    bounds = {kind(sample): (low, high) for sample, low, high in strip}
    for name, mark in panel.nodes.items():
        low, high = bounds[kind(mark)]
        assert low <= values[name] <= high


NETWORKS = {
    "force": (9, {}),
    "ring": (16, {"layout": "circular", "names": True, "grayscale": True, "width": "double"}),
    "some nodes": (30, {"nodes": 11, "edges": 14, "backbone": None, "ax": (5, 4)}),
}


@pytest.mark.parametrize(("count", "options"), NETWORKS.values(), ids=NETWORKS)
def test_network_nodes_and_arrows_are_the_flows(count, options):
    flows, blocs = world(count)
    options, labels = prepared(options, flows.index)
    ax = tn.plot.network(flows, communities=blocs, **options)
    flows, (panel,) = flows.rename(index=labels, columns=labels), panels(ax)
    assert set(panel.nodes) == set(trade(flows).nlargest(options.get("nodes", count)).index)
    check_areas(ax, panel, flows)
    check_widths(ax, "Flow", panel, flows)
    check_groups(ax, panel, blocs.rename(labels))
    share = sum(flows.loc[ends] for ends in panel.arrows) / flows.sum().sum()
    said = f"{len(panel.arrows)} of {np.count_nonzero(flows)} links, with {share:.0%} of the total"
    assert said in referee.prose(ax)
    if "edges" in options:
        check_largest(panel, flows)
    if not options.get("grayscale"):
        assert all(color == panel.nodes[ends[0]].fill for ends, (_, color) in panel.arrows.items())


def test_network_communities_are_named_after_their_largest_members():
    net = tn.network(world(14)[0])
    ax, sizes = tn.plot.network(net, edges=5), trade(net.matrix).sort_values(ascending=False)
    names = {}
    for _, members in sizes.groupby(net.communities().labels):
        name = ", ".join(members.index[:2]) + (", …" if len(members) > 2 else "")
        names |= dict.fromkeys(members.index, name)
    check_groups(ax, panels(ax)[0], pd.Series(names))


@pytest.mark.parametrize("options", [{}, {"nodes": 5, "names": True, "ax": (4, 4)}], ids=str)
def test_world_map_nodes_stand_at_their_places(options):
    flows, blocs = world(8)
    places = [(-100, 40), (20, -25), (135, -20), (-60, -10), (80, 25), (10, 50), (120, 60), (0, 10)]
    places = dict(zip(sorted(flows.index), places, strict=True))
    options, labels = prepared(options, flows.index)
    ax = tn.plot.world_map(flows, coordinates=places, communities=blocs, edges=12, **options)
    flows, (panel,) = flows.rename(index=labels, columns=labels), panels(ax)
    degrees = reader.degrees(ax)
    places = {labels[code]: place for code, place in places.items()}
    for name, centre in panel.centres.items():
        np.testing.assert_allclose(degrees(centre), places[name], atol=1e-6)
    assert len(panel.arrows) == 12
    check_areas(ax, panel, flows)
    check_widths(ax, "Flow", panel, flows)
    check_largest(panel, flows)
    check_groups(ax, panel, blocs.rename(labels))


def two_years(count):
    before, blocs = world(count)
    generator = np.random.default_rng(1)
    growth = np.outer(*[generator.lognormal(0, 0.25, count)] * 2)
    # The second year lists its nodes the other way round.
    after = (before * growth * generator.lognormal(0, 0.3, before.shape)).iloc[::-1, ::-1]
    return before, after, blocs


@pytest.mark.parametrize(
    "options", [{}, {"width": "single", "grayscale": True, "names": True, "nodes": 7}], ids=str
)
def test_before_after_shows_each_state_and_colours_changes_in_share(options):
    *states, blocs = two_years(10)
    options, labels = prepared(options, blocs.index)
    figure = tn.plot.before_after(tn.rewiring(*states), communities=blocs, edges=15, **options)
    states, found = [each.rename(index=labels, columns=labels) for each in states], panels(figure)
    for name, panel, flows in zip(["(a) Before", "(b) After"], found, states, strict=True):
        (title,) = [text for text in figure.axes[0].texts if text.get_text() == name]
        x, y = reader.box(title)[0] - np.array(list(panel.centres.values())).min(axis=0)
        assert -40 < x < 0 < y < 250
        check_areas(figure, panel, flows)
        check_widths(figure, "Flow", panel, flows)
        check_groups(figure, panel, blocs.rename(labels))
    old, new = (each / each.sum().sum() for each in states)
    least = reader.number(reader.heading(figure, "Share of trade").split()[-1])
    signs = {mark.fill: text for text, mark in reader.key(figure, "key arrow").items()}
    said = set()
    for ends, (_, color) in found[1].arrows.items():
        growth = 100 * (new.loc[ends] / old.loc[ends] - 1)
        expected = "Rises" if growth > least else "Falls" if growth < -least else None
        assert signs.get(color) == expected
        said.add(expected)
    assert said == {"Rises", "Falls", None}
    assert not any(color in signs for _, color in found[0].arrows.values())


@pytest.mark.parametrize(
    ("count", "options"),
    [(9, {}), (30, {"measure": "share", "nodes": 12, "grayscale": True, "ax": (5, 4.5)})],
    ids=["value", "share"],
)
def test_rewiring_arrows_and_colours_are_the_changes(count, options):
    before, after, _ = two_years(count)
    options, _ = prepared(options, before.index)
    ax = tn.plot.rewiring(tn.rewiring(before, after), edges=16, **options)
    (panel,) = panels(ax)
    check_areas(ax, panel, before)
    heading = "Change in flow"
    if "measure" in options:
        before, after = (100 * each / each.sum().sum() for each in (before, after))
        heading = "Change in share"
    assert len(panel.arrows) == 16
    check_changes(ax, heading, panel, after - before)
    check_classes(ax, "Change in a node's", panel, 100 * (trade(after) / trade(before) - 1))


def abroad(economy):
    """Flows among the countries, in dollars."""
    flows = economy.flows.matrix().drop(index="ROW", columns="ROW")
    return MILLION * flows * (1 - np.eye(len(flows)))


@pytest.fixture(scope="module")
def scenarios(g20):
    return tn.compare(g20, three_shocks("C"), metrics="exports", rest_of_world=False)


@pytest.fixture(scope="module")
def checked(scenarios):
    return tn.robustness(scenarios)


SCORES = {
    "World real income": "world_real_income_pct",
    "The same per worker": "world_real_income_per_worker_pct",
    "Per worker": "world_real_income_per_worker_pct",
    "Change in trade": "trade_change_pct",
    "Trade rerouted": "rerouted_pct",
    "Structural share": "structural_share_pct",
    "Share of gain abroad": "abroad_share_pct",
    "Share abroad": "abroad_share_pct",
}


def scenario_at(figure, point):
    """The name in the nearest heading that is above a point and not to its right."""
    places = {
        t.get_text(): reader.box(t)[0] for t in figure.axes[0].texts if t.get_weight() == "bold"
    }
    over = {name: at for name, at in places.items() if at[0] < point[0] + 1 and at[1] > point[1]}
    return min(over, key=lambda name: (round(over[name][1]), -over[name][0]))[4:].lower()


def check_scorecards(figure, summary, robust):
    texts, per_point = figure.axes[0].texts, {}
    bars, stars = reader.marks(figure, "scores"), referee.artists(figure, "not robust")
    names = [text for text in texts if text.get_text() in SCORES]
    values = [text for text in texts if text.get_text().endswith("%")]
    assert len(names) == len(bars) == 6 * len(summary)
    for name in names:
        start = np.array([reader.box(name)[1, 0], reader.middle(name)[1]])

        def next_in_line(things, where, start=start):
            gaps = [where(thing) - start for thing in things]
            ahead = [k for k, (x, y) in enumerate(gaps) if x > 0 and abs(y) < 3]
            return things[min(ahead, key=lambda k: gaps[k][0])]

        scenario, column = scenario_at(figure, reader.box(name)[0]), SCORES[name.get_text()]
        value, text = summary.loc[scenario, column], next_in_line(values, reader.middle)
        decimals = len(text.get_text().split(".")[1]) - 1
        assert reader.number(text.get_text()) == round(value, decimals)
        starred = any(reader.distance(text, reader.middle(star)) < 4 for star in stars)
        assert starred != robust[scenario, column]
        bar = next_in_line(bars, lambda mark: reader.corners(mark.path).mean(axis=0))
        zero, end = bar.path.vertices[:2, 0]
        per_point.setdefault(column, []).append(round(value, 6) / (end - zero))
    columns = list(dict.fromkeys(SCORES.values()))
    for one, other in zip(columns[::2], columns[1::2], strict=True):
        pair = per_point[one] + per_point[other]
        assert pair[0] > 0 and pair == pytest.approx([pair[0]] * len(pair))


@pytest.mark.parametrize(
    "options",
    [{"measure": ["rerouting", "growth"]}, {"width": "single", "grayscale": True}],
    ids=["two rows", "one column"],
)
def test_compare_shows_each_scenario_under_its_own_heading(scenarios, checked, options):
    figure = tn.plot.compare(scenarios, robustness=checked, nodes=10, edges=8, **options)
    shocked = {
        "technology": {"CHN"},
        "size": {"USA"},
        "geography": {"AUS", "CHN", "IDN", "JPN", "KOR"},
    }
    rings, strokes = (
        [reader.corners(mark.path).mean(axis=0) for mark in reader.marks(figure, gid)]
        for gid in ("rings", "doubt")
    )
    assert strokes
    seen = []
    for panel in panels(figure):
        point = np.mean(list(panel.centres.values()), axis=0)
        result = scenarios.results[name := scenario_at(figure, point)]
        gaps = abroad(result.after) - abroad(result.before)
        above = [
            text for text in referee.artists(figure, "row") if reader.middle(text)[1] > point[1]
        ]
        row = min(above, key=lambda text: reader.middle(text)[1]).get_text() if above else "All"
        if row != "All":
            edges = scenarios.rewirings[name].edges.set_index(["exporter", "importer"])
            rerouting = MILLION * edges["rerouting"].unstack(fill_value=0)
            gaps = rerouting if row.startswith("Rerouting") else gaps - rerouting
        seen.append((name, row))
        assert len(panel.arrows) == 8
        check_changes(figure, "Change in flow", panel, gaps)
        check_areas(figure, panel, abroad(result.before))
        check_classes(figure, "Change in real income", panel, result.welfare["real_income_pct"])
        ringed, struck = (
            {node for node, mark in panel.nodes.items() if any(map(mark.path.contains_point, at))}
            for at in (rings, strokes)
        )
        assert ringed == shocked[name] & set(panel.nodes)
        colored = {node for node, mark in panel.nodes.items() if mark.fill != "#ffffff"}
        assert struck == {node for node in colored if not checked.regions["robust"][name, node]}
    assert len(set(seen)) == (6 if "measure" in options else 3)
    check_scorecards(figure, scenarios.summary, checked.summary["robust"])


def test_compare_gives_no_plus_sign_to_a_small_loss(g20):
    small = tn.compare(g20, {"small": tn.Size("ARG", percent=-0.1)}, metrics="exports")
    assert -0.005 < small.summary.loc["small", "world_real_income_pct"] < 0
    figure = tn.plot.compare(small, nodes=3)
    assert referee.words(figure, "world_real_income_pct") == ["0.00%"]


@pytest.mark.parametrize(
    ("draw", "rise", "fall"),
    [
        (tn.plot.rewiring, "Rise", "Fall"),
        (tn.plot.before_after, "Rises", "Falls"),
        (tn.plot.network, "Positive", "Negative"),
    ],
)
def test_in_grey_a_rise_of_the_rest_of_the_world_does_not_fade_to_a_fall(draw, rise, fall):
    before, after, _ = two_years(6)
    rest = {trade(before).idxmax(): "ROW"}
    before, after = (each.rename(index=rest, columns=rest) for each in (before, after))
    source = tn.rewiring(before, after)
    if draw is tn.plot.network:
        source = tn.network(after - before, signed=True)
    drawn = draw(source, grayscale=True)
    samples = {text: to_rgb(mark.fill)[0] for text, mark in reader.key(drawn, "key arrow").items()}
    shades, opacities = referee.artists(drawn, "arrows")[-1].get_facecolor()[:, [0, 3]].T
    printed = (1 - opacities * (1 - shades))[np.isclose(shades, samples[rise])]
    assert (abs(printed - samples[rise]) < abs(printed - samples[fall])).all()
    arrows = panels(drawn)[-1].arrows.items()
    assert any("ROW" in ends and to_rgb(color)[0] == samples[rise] for ends, (_, color) in arrows)
