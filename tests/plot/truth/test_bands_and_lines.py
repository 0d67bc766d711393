"""Ribbons, bands, rank lines and sea routes join what they should, as wide as their trade."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from matplotlib.path import Path

import tradenet as tn
from tests.plot import referee
from tests.plot.truth import reader
from tests.plot.truth.samples import prepared, trade, world


def extent(side):
    return lambda mark: np.ptp(mark.path.vertices[:, side])


CHORDS = {
    "all": (6, {}),
    "merged": (24, {"top": 7, "names": True, "grayscale": True, "ax": (5, 5.5)}),
}


@pytest.mark.parametrize(("count", "options"), CHORDS.values(), ids=CHORDS)
def test_chord_ribbons_run_from_seller_to_buyer(count, options):
    flows, blocs = world(count)
    options, labels = prepared(options, flows.index)
    ax = tn.plot.chord(flows, communities=blocs, **options)
    ax.figure.draw_without_rendering()
    flows, blocs = flows.rename(index=labels, columns=labels), blocs.rename(labels)
    arcs, named = reader.marks(ax, "arcs"), reader.key(ax, "key node")
    # The ring's centre is as far from each point of an arc's inner edge.
    edge = np.vstack([arc.path.vertices[: len(arc.path) // 2] for arc in arcs])
    fit = np.linalg.lstsq(np.c_[2 * edge, np.ones(len(edge))], (edge**2).sum(axis=1), rcond=None)
    centre = fit[0][:2]
    radius = np.linalg.norm(edge[0] - centre)

    def angle(point):
        return (np.arctan2(*point - centre) - 1e-9) % (2 * np.pi)  # the last arc ends at the top

    spans = [[angle(arc.path.vertices[k]) for k in (0, len(arc.path) // 2 - 1)] for arc in arcs]

    def arc_at(point):
        (found,) = [k for k, (start, end) in enumerate(spans) if start < angle(point) < end]
        return found

    large, members = trade(flows).nlargest(options.get("top", count)).index, {}
    for text, point in reader.pointed_at(ax):
        arc, name = arc_at(point), text.get_text()
        (bloc,) = [bloc for bloc, mark in named.items() if mark.fill == arcs[arc].fill]
        members[arc] = [name] if name in blocs else blocs.index[blocs == bloc].difference(large)
        assert name in blocs or name == f"{len(members[arc])} others"
        assert set(blocs[members[arc]]) == {bloc}
    assert sorted(name for each in members.values() for name in each) == sorted(flows.index)

    worth = radius * reader.worth(ax, "Flow", "key bar", extent(0))
    for arc, (start, end) in enumerate(spans):
        assert (end - start) * worth == pytest.approx(trade(flows)[members[arc]].sum())
    found = np.zeros((len(arcs), len(arcs)))
    for ribbon in reader.marks(ax, "ribbons"):
        base, (left, tip, right) = ribbon.path.vertices[:-7], ribbon.path.vertices[-6:-3]
        seller, buyer = arc_at(base.mean(axis=0)), arc_at(tip)
        found[seller, buyer] += (width := angle(base[-1]) - angle(base[0])) * worth
        assert angle(right) - angle(left) == pytest.approx(width)
        assert ribbon.fill == arcs[seller].fill
    for (seller, buyer), value in np.ndenumerate(found):
        assert value == pytest.approx(flows.loc[members[seller], members[buyer]].sum().sum())


def years_of(count):
    """Three years, in each of which the nodes come in another order."""
    flows, generator = world(count)[0], np.random.default_rng(2)
    years = {}
    for year in (1990, 2000, 2010):
        flows = flows.mul(generator.lognormal(0, 0.4, count), axis=0)
        order = generator.permutation(flows.index)
        years[year] = flows.loc[order, order]
    return years


@pytest.mark.parametrize(
    ("count", "options"),
    [(8, {}), (30, {"top": 7, "names": True, "grayscale": True, "ax": (4, 3)})],
    ids=["all", "top"],
)
def test_ranks_lines_pass_through_their_nodes_ranks(count, options):
    years = years_of(count)
    options, labels = prepared(options, years[1990].index)
    ax = tn.plot.ranks(years, "exports", **options)
    ax.figure.draw_without_rendering()
    ranks = pd.DataFrame({str(year): flows.sum(axis=1) for year, flows in years.items()})
    ranks = ranks.rank(ascending=False).rename(labels)
    ranks = ranks[ranks.iloc[:, [0, -1]].min(axis=1) <= options.get("top", 15)]
    lines = [mark for mark in reader.marks(ax, "ranks") if mark.line != "#ffffff"]
    periods = {t.get_text(): reader.middle(t)[0] for t in referee.artists(ax, "period")}
    np.testing.assert_allclose(lines[0].path.vertices[:, 0], [periods[y] for y in ranks], atol=0.1)

    found = {}
    for leader in reader.marks(ax, "leaders"):
        start, end = leader.path.vertices
        side = 0 if end[0] < start[0] else -1
        rank, name = (
            min(referee.artists(ax, gid), key=lambda text: reader.distance(text, end)).get_text()
            for gid in ("rank", "label")
        )
        (line,) = [each for each in lines if abs(each.path.vertices[side, 1] - start[1]) < 1e-6]
        assert found.setdefault(name, line) is line
        assert int(rank) == ranks.loc[name].iloc[side]
    assert set(found) == set(ranks.index) and len(lines) == len(ranks)
    # One height for each rank in all years, and lower for a worse one.
    heights = np.array([found[name].path.vertices[:, 1] for name in ranks.index]).round(6)
    by_rank = pd.Series(heights.ravel()).groupby(ranks.to_numpy().ravel())
    assert (by_rank.nunique() == 1).all() and (np.diff(by_rank.first()) < 0).all()
    samples = reader.key(ax, "key line")
    for name, (first, _, last) in ranks.iterrows():
        sample = samples["Rises" if last < first else "Falls" if last > first else "Keeps its rank"]
        assert (found[name].line, found[name].width) == (sample.line, sample.width)


@pytest.mark.parametrize(
    "options", [{}, {"names": True, "grayscale": True, "ax": (4, 4.5)}], ids=str
)
def test_community_flows_blocks_and_bands_are_shares_of_trade(options):
    years, blocs = years_of(13), world(13)[1]
    options, labels = prepared(options, blocs.index)
    tables, generator = {}, np.random.default_rng(5)
    for year, flows in years.items():
        blocs = blocs.where(generator.random(13) > 0.3, generator.permutation(blocs))
        columns = {"exports": flows.sum(axis=1), "imports": flows.sum(), "community": blocs}
        tables[year] = pd.DataFrame(columns).loc[flows.index]
    tables[2000] = tables[2000].iloc[1:]  # one node is absent for a year
    ax = tn.plot.community_flows(pd.concat(tables, names=["year", "region"]), **options)
    ax.figure.draw_without_rendering()
    groups = pd.DataFrame({year: table["community"] for year, table in tables.items()})
    shares = pd.DataFrame({year: t["exports"] + t["imports"] for year, t in tables.items()})
    groups, shares = groups.rename(labels), (100 * shares / shares.sum()).rename(labels)

    worth = reader.worth(ax, "Share of trade", "key bar", extent(1))
    named = {mark.fill: name for name, mark in reader.key(ax, "key node").items()}
    periods = {int(t.get_text()): reader.middle(t)[0] for t in referee.artists(ax, "period")}
    blocks = {}
    for mark in reader.marks(ax, "blocks"):
        year = min(periods, key=lambda year: abs(periods[year] - mark.path.vertices[0, 0]))
        blocks[year, named[mark.fill]] = reader.corners(mark.path)
    expected = pd.concat(
        {y: shares[y].groupby(groups[y].to_numpy()).sum() for y in years}
    ).to_dict()
    assert {k: worth * np.ptp(b[:, 1]) for k, b in blocks.items()} == pytest.approx(expected)

    def block_at(edge):
        (found,) = [k for k, b in blocks.items() if (abs(np.clip(edge, *b) - edge) < 1e-6).all()]
        return found

    movers, edges = {}, []
    for band in reader.marks(ax, "bands"):
        ends = band.path.vertices[[0, 7]], band.path.vertices[[3, 4]]
        (first, old), (last, new) = map(block_at, ends)
        members = groups.index[(groups[first] == old) & (groups[last] == new)]
        assert named[band.fill] == old
        for year, edge in zip((first, last), ends, strict=True):
            assert worth * np.ptp(edge[:, 1]) == pytest.approx(shares.loc[members, year].sum())
            edges.append((edge[0, 0].round(6), *np.sort(edge[:, 1])))
        if old != new:
            others = f" +{len(members) - 1}" if len(members) > 1 else ""
            name = shares.loc[members, last].idxmax() + others
            movers.setdefault(name, []).append(Path(band.path.to_polygons()[0]))
    pairs = [groups[[a, b]].dropna().drop_duplicates() for a, b in ((1990, 2000), (2000, 2010))]
    assert len(edges) == 2 * sum(map(len, pairs))
    edges.sort()
    assert all(a[0] != b[0] or a[2] < b[1] + 1e-6 for a, b in pairwise(edges))

    dots = np.array([reader.corners(mark.path).mean(axis=0) for mark in reader.marks(ax, "dots")])
    leaders = [mark.path.vertices for mark in reader.marks(ax, "leaders")]
    assert len(dots) > 2
    for text in referee.artists(ax, "label"):
        led = [start for start, end in leaders if reader.distance(text, end) < 2]
        gaps = np.linalg.norm(dots - led[0], axis=1) if led else reader.distance(text, dots)
        assert any(band.contains_point(dots[gaps.argmin()]) for band in movers[text.get_text()])


SHIPPED = {
    ("IND", "NLD"): 700.0,
    ("NLD", "IND"): 200.0,
    ("ESP", "SGP"): 350.0,
    ("JPN", "NLD"): 130.0,
    ("BRA", "ESP"): 620.0,
}


def shipped(routes):
    rows = [(*ends, value) for ends, value in routes.items()]
    return tn.Flows.from_frame(pd.DataFrame(rows, columns=["exporter", "importer", "value"]))


def crossing(ax, state, meridian, south, north):
    """The trade on the lines of one state that cross a meridian between two latitudes."""
    worth = reader.worth(ax, "Trade that moves", "key line", lambda mark: mark.width)
    color, degrees, total = reader.key(ax, "key line")[state].line, reader.degrees(ax), 0
    for mark in reader.marks(ax, "at sea"):
        (west, one), (east, other) = sorted(degrees(mark.path.vertices).tolist())
        assert east - west < 180
        if mark.line == color and west < meridian < east and south < one < north > other > south:
            total += worth * mark.width
    return total


@pytest.mark.parametrize("options", [{}, {"grayscale": True, "ax": (4, 4)}], ids=str)
def test_sea_routes_move_the_canals_trade_to_the_cape(options):
    routes = {ends: value for ends, value in SHIPPED.items() if "JPN" not in ends}
    ax = tn.plot.sea_routes(shipped(routes), tn.SeaRoutes("suez"), **prepared(options, [])[0])
    ax.figure.draw_without_rendering()
    moved = sum(routes.values()) - routes["BRA", "ESP"]
    mediterranean, cape = (20.01, 30, 40), (20.01, -50, -30)
    assert crossing(ax, "Before", *mediterranean) == pytest.approx(moved)
    assert crossing(ax, "After", *cape) == pytest.approx(moved)
    assert crossing(ax, "After", *mediterranean) == crossing(ax, "Before", *cape) == 0
    assert f"{moved / sum(routes.values()):.0%} of trade in goods" in referee.prose(ax)
    (marker,) = reader.marks(ax, "passage")
    place = reader.degrees(ax)(reader.corners(marker.path).mean(axis=0))
    np.testing.assert_allclose(place, (32.4, 30.5), atol=0.5)


def test_sea_routes_cross_the_date_line():
    ax = tn.plot.sea_routes(shipped(SHIPPED), tn.SeaRoutes(opened="arctic"))
    # East to the Bering Strait, and west again north of Siberia.
    for cut in ((175.01, 45, 65), (-175.01, 50, 66), (-175.01, 66, 90), (104.01, 70, 90)):
        assert crossing(ax, "After", *cut) == pytest.approx(SHIPPED["JPN", "NLD"])


def test_sea_routes_keep_an_idle_passage_on_the_map():
    flows = shipped({("IND", "ESP"): 1.0})
    ax = tn.plot.sea_routes(flows, tn.SeaRoutes(["suez", "panama"]))
    frame = referee.artists(ax, "land")[0].get_clip_path().get_fully_transformed_path()
    for marker in reader.marks(ax, "passage"):
        assert frame.contains_point(marker.path.vertices[0] * ax.figure.dpi / 72)
    assert referee.faults(ax) == []


def test_sea_routes_of_some_sectors_say_so(g20_table):
    ax = tn.plot.sea_routes(g20_table, tn.SeaRoutes("suez", sectors="C"))
    flows = g20_table.flows.matrix("C").drop(index="ROW", columns="ROW")
    flows *= 1 - np.eye(len(flows))
    longer = tn.sea_distances(flows.index, "suez") > tn.sea_distances(flows.index) + 1e-3
    share = flows[longer].sum().sum() / flows.sum().sum()
    assert f"{share:.0%} of trade in {g20_table.sector_names['C']} among" in referee.prose(ax)
