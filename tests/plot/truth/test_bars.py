"""A bar or an interval, measured against the ticks, is the value of its row and its series."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex

import tradenet as tn
from tests.plot import referee
from tests.plot.truth import reader
from tests.plot.truth.samples import prepared, world


def check_bars(ax, table, low=None, high=None):
    """Returns the cells whose bars are broken off."""
    ax.figure.draw_without_rendering()
    value_at, found, broken = reader.scale(ax.xaxis), set(), set()
    series = {}
    if ax.get_legend():
        series = {
            (to_hex(h.get_facecolor()), h.get_hatch()): t for t, h in reader.legend(ax).items()
        }
    printed = {
        round(reader.on_page(t, t.get_position())[1], 3): t for t in referee.artists(ax, "value")
    }
    lines = [mark.path.vertices for mark in reader.marks(ax, "intervals")]
    lines = {round(line[0, 1], 3): value_at(line[:, 0]) for line in lines if len(line)}
    ticks = [reader.number(text) for text, _ in reader.ticks(ax.xaxis)]
    close = {"abs": 1e-9 * max(np.ptp(ticks), 1)}  # percentages are drawn to nine decimals
    for bars in referee.artists(ax, "bars"):
        for mark in reader.marks_of(bars):
            y = round(reader.corners(mark.path)[:, 1].mean(), 3)
            column = series[mark.fill, bars.get_hatch()] if series else table.columns[0]
            found.add(cell := (reader.tick_at(ax.yaxis, y), column))
            start, end = value_at(mark.path.vertices[:2, 0])
            expected = [each.loc[cell] for each in (table, low, high) if each is not None]
            assert start == pytest.approx(0, **close)
            if y not in printed:
                assert [end, *lines.get(y, [])] == pytest.approx(expected, **close)
                continue
            broken.add(cell)
            said = printed[y].get_text().replace("[", "").replace("]", "").split()
            assert list(map(reader.number, said)) == pytest.approx(expected, rel=5e-3)
            if end != pytest.approx(expected[0], **close):
                assert 0 < end / expected[0] < 1 and not min(ticks) <= end <= max(ticks)
    rows = [text for text, _ in reader.ticks(ax.yaxis)]
    assert found == set(table.loc[rows].stack().dropna().index)
    return broken


def from_the_top(ax):
    return [text for text, _ in sorted(reader.ticks(ax.yaxis), key=lambda tick: -tick[1])]


def signed_table(rows, columns):
    values = np.random.default_rng(0).normal(0.3, 1, (rows, columns))
    values[2, -1] = np.nan
    return pd.DataFrame(values, world(rows)[0].index, ["Wheat", "Coal", "Rice", "Tin"][:columns])


BARS = {
    "one series": (9, 1, 1e-3, {"sort": True}),
    "four in grey": (5, 4, 1e10, {"grayscale": True, "width": "double"}),
    "the user's axes": (7, 2, 1, {"sort": True, "ax": (3, 3)}),
}


@pytest.mark.parametrize(("rows", "columns", "size", "options"), BARS.values(), ids=BARS)
def test_bars_and_intervals_are_their_cells(rows, columns, size, options):
    table = size * signed_table(rows, columns)
    low, high = table - table.abs() / 3, table + size / 2
    options, _ = prepared(options, [])
    ax = tn.plot.bars(table, low=low.iloc[::-1, ::-1], high=high, **options)
    assert not check_bars(ax, table, low, high)
    order = table.sort_values("Wheat", ascending=False) if "sort" in options else table
    assert from_the_top(ax) == list(order.index)


def test_bars_that_do_not_fit_leave_out_the_smallest():
    table = signed_table(70, 1)
    with pytest.warns(tn.TradenetWarning, match="largest are drawn"):
        ax = tn.plot.bars(table, low=table - 1, high=table + 2, sort=True)
    check_bars(ax, table, table - 1, table + 2)
    rows = from_the_top(ax)
    assert set(rows) == set(table["Wheat"].abs().nlargest(len(rows)).index)


@pytest.mark.parametrize(
    "options",
    [{}, {"regions": ["MEX", "CHN", "AUS"], "names": True, "grayscale": True, "cut": False}],
    ids=["cut", "whole"],
)
def test_welfare_bars_are_their_regions_in_each_scenario(comparison, g20, options):
    options, labels = prepared({"names": False} | options, g20.regions)
    ax = tn.plot.welfare(comparison, measure="real_wage_pct", **options)
    table = {
        name.title(): each.welfare["real_wage_pct"] for name, each in comparison.results.items()
    }
    broken = check_bars(ax, pd.DataFrame(table).rename(labels))
    assert set(from_the_top(ax)) == {labels[code] for code in options.get("regions", g20.regions)}
    assert (("CHN", "Technology") in broken) == ("cut" not in options)


def test_welfare_breaks_bars_on_both_sides(g20):
    shocks = [tn.Size("IDN", percent=-20), tn.Size("ARG", percent=30)]
    result = tn.simulate(g20, shocks)
    ax = tn.plot.welfare(tn.rewiring(result, rest_of_world=False), names=False)
    broken = check_bars(ax, result.welfare[["real_income_pct"]])
    assert {region for region, _ in broken} >= {"IDN", "ARG"}


def test_welfare_of_a_sweep_is_the_draws_median_and_interval(theta_sweep):
    ax = tn.plot.welfare(theta_sweep, level=50, names=False)
    draws = theta_sweep.results.query("statistic == 'real_income_pct'")
    values = draws.groupby(["region", draws["scenario"].astype(str).str.title()], observed=True)[
        "value"
    ]
    assert check_bars(ax, *(values.quantile(q).unstack() for q in (0.5, 0.25, 0.75)))


def rectangle(patch):
    return reader.on_page(patch, [(0, 0), (1, 1)])


@pytest.mark.parametrize(
    ("other", "options"),
    [(None, {}), ("KOR", {"top": 6, "names": True, "grayscale": True, "ax": (3.5, 2.5)})],
    ids=["levels", "change"],
)
def test_multipliers_parts_are_their_industries(g20_table, other, options):
    source = tn.production_network(g20_table, "CHN")
    steps = source.sectors[["beta", "domar", "multiplier"]]
    parts = steps - steps.shift(axis=1, fill_value=0)
    parts.columns = ["Direct", "Domestic network", "Import loop"]
    if other:
        source = tn.production_change(source, tn.production_network(g20_table, other))
        parts = source.multipliers[["final_demand", "domestic_links", "import_links"]]
        parts = parts.set_axis(["Final demand", "Domestic links", "Import links"], axis=1)
    options, labels = prepared({"names": False} | options, parts.index)
    ax, parts = tn.plot.multipliers(source, **options), parts.rename(labels)
    ax.figure.draw_without_rendering()
    totals, value_at = parts.sum(axis=1), reader.scale(ax.xaxis)
    shown = totals.abs().nlargest(options.get("top", len(totals))).index
    assert from_the_top(ax) == list(totals[shown].sort_values(ascending=False).index)
    named = {reader.legend(ax)[part].get_facecolor(): part for part in parts}
    assert len(ax.patches) == 3 * len(shown)
    for patch in ax.patches:
        x, y = rectangle(patch).T
        row, part = parts.loc[reader.tick_at(ax.yaxis, y.mean())], named[patch.get_facecolor()]
        # A part ends where it and the earlier parts of its sign add up to.
        end = row[:part][(row[:part] < 0) == (row[part] < 0)].sum()
        assert value_at(x) == pytest.approx([end - row[part], end], abs=1e-9)
    if other:
        for x, y in reader.on_page(ax.lines[0], ax.lines[0].get_xydata()):
            assert value_at(x) == pytest.approx(totals[reader.tick_at(ax.yaxis, y)])


@pytest.mark.parametrize(
    ("metric", "options"), [(None, {}), ("imports", {"top": 5, "names": True, "ax": (3, 2)})]
)
def test_rank_intervals_cover_their_nodes_ranks(unsure, metric, options):
    options, labels = prepared(options, unsure.network.nodes)
    ax, metric = tn.plot.rank_intervals(unsure, metric, **options), metric or "exports"
    ax.figure.draw_without_rendering()
    flows, table = unsure.network.matrix, unsure.nodes.rename(labels)
    ranks = flows.sum(axis=int(metric == "exports")).rank(ascending=False).rename(labels)
    assert from_the_top(ax) == list(ranks.nsmallest(options.get("top", 20)).index)
    rank_at, dots = reader.scale(ax.xaxis), reader.on_page(ax.lines[0], ax.lines[0].get_xydata())
    assert len(dots) == len(ax.patches) == len(from_the_top(ax))
    for x, y in dots:
        assert rank_at(x) == pytest.approx(ranks[reader.tick_at(ax.yaxis, y)])
    for patch in ax.patches:
        x, y = rectangle(patch).T
        low, high = rank_at(x)
        expected = table.loc[reader.tick_at(ax.yaxis, y.mean()), f"{metric}_rank_low" :]
        assert [np.ceil(low), np.floor(high)] == list(expected[:2])
    assert metric in ax.get_xlabel()
