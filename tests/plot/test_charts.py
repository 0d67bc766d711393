"""Bars, cells, lines and points are where the data put them."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgb

import tradenet as tn
from tests.plot import referee
from tradenet.accounts.base import meta_of
from tradenet.plot.canvas.names import short_names
from tradenet.plot.canvas.words import amounts, heading, number
from tradenet.scene.palette import GAIN, LOSS


def rows(ax):
    return [label.get_text() for label in ax.get_yticklabels()]


def bar_ends(ax):
    """For each series, `{row label: value}`."""
    return [
        {rows(ax)[round(p.vertices[:4, 1].mean())]: p.vertices[1, 0] for p in bars.get_paths()}
        for bars in referee.artists(ax, "bars")
    ]


def check_cells(ax, table, divisor=1):
    """Each cell lies in the class that the legend gives its colour, under its own labels."""
    labels = referee.artists(ax, "label")
    across = [text.get_text() for text in labels if text.get_rotation()]
    down = [text.get_text() for text in labels if not text.get_rotation()]
    values = table.loc[down, across].to_numpy() / divisor
    mesh = referee.artists(ax, "cells")[0]
    colors = mesh.to_rgba(mesh.get_array())
    texts = referee.words(ax, "bound")
    bounds = [-np.inf, *(float(t.replace("−", "-").replace(",", "")) for t in texts), np.inf]
    expected = referee.artists(ax, "key classes")[0].get_facecolor()[
        np.digitize(values, bounds) - 1
    ]
    abroad = np.not_equal.outer(down, across)
    np.testing.assert_allclose(colors[abroad], expected[abroad])
    return down, values


def test_welfare_bars_are_the_results(comparison):
    ax = tn.plot.welfare(comparison, names=False, cut=False)
    longest = comparison.welfare.apply(lambda row: max(row, key=abs), axis=1)
    countries = longest.drop("ROW").sort_values(ascending=False)
    assert rows(ax) == [*countries.index, "ROW"]
    for ends, (_, column) in zip(bar_ends(ax), comparison.welfare.items(), strict=True):
        assert ends == pytest.approx(column.to_dict())
    assert [text.get_text() for text in ax.get_legend().texts] == [
        "Technology",
        "Size",
        "Geography",
    ]


def test_a_broken_bar_states_its_value_and_passes_the_last_tick(china):
    ax = tn.plot.welfare(china, names=False)
    (ends,) = bar_ends(ax)
    assert referee.words(ax, "value") == ["11.3"]
    assert max(ax.get_xticks()) < ends.pop("CHN") < 1
    assert ends == pytest.approx(china.welfare["real_income_pct"].drop("CHN").to_dict())


def test_a_sweeps_intervals(theta_sweep):
    ax = tn.plot.welfare(
        theta_sweep, regions=["KOR"], level=100, measure="real_wage_pct", cut=False
    )
    draws = theta_sweep.results.query("region == 'KOR' and statistic == 'real_wage_pct'")
    values = draws.groupby("scenario", sort=False)["value"]
    ends = np.array(referee.artists(ax, "intervals")[0].get_segments())[:, :, 0]
    np.testing.assert_allclose(ends, values.agg(["min", "max"]))
    assert [end["South Korea"] for end in bar_ends(ax)] == pytest.approx(list(values.median()))
    assert referee.faults(tn.plot.welfare(theta_sweep)) == []


def test_bars_match_intervals_by_label_and_skip_missing_values():
    values = pd.Series({"$a$": 1.0, "b": np.nan, "c": 3.0, "d": -2.0}, name="gain_pct")
    ax = tn.plot.bars(values, low=(values - 1)[::-1], high=values + 2, sort=True)
    assert rows(ax) == ["c", "$a$", "d", "b"]
    assert bar_ends(ax) == [{"c": 3, "$a$": 1, "d": -2}]
    ends = np.array(referee.artists(ax, "intervals")[0].get_segments()[:3])[:, :, 0]
    assert ends.tolist() == [[2, 5], [0, 3], [-3, 0]]
    assert ax.get_xlabel() == "Gain (%)"


def test_bars_refuse_what_they_cannot_draw():
    values = pd.Series({"a": 1.0, "b": 2.0})
    for table, options, message in [
        ([1, 2], {}, "Series or DataFrame"),
        (values[:0], {}, "empty"),
        (values.astype(str), {}, "text"),
        (values / [0, 1], {}, "infinite at a"),
        (values, {"low": values}, "both"),
        (values, {"low": values[:1], "high": values}, "same rows"),
    ]:
        with pytest.raises(tn.DataError, match=message):
            tn.plot.bars(table, **options)
    with pytest.warns(tn.TradenetWarning, match="overlap"):
        tn.plot.bars(pd.Series(range(40)), height=2)
    with pytest.warns(tn.TradenetWarning, match="10 series"):
        tn.plot.bars(pd.DataFrame([range(10)]), grayscale=True)


def test_the_matrix_is_in_blocks_with_sellers_in_rows(g20_net):
    down, _ = check_cells(tn.plot.matrix(g20_net), g20_net.matrix, 1000)
    groups = g20_net.communities().labels[down]
    assert (groups != groups.shift()).sum() == groups.nunique() > 1


def test_exposure_has_shocks_in_rows_and_marks_losses_in_grey(g20_exposure):
    down, _ = check_cells(tn.plot.exposure(g20_exposure), g20_exposure.matrix)
    assert len(down) == 20
    ax = tn.plot.exposure(tn.spillovers(g20_exposure), top=6, grayscale=True)
    _, values = check_cells(ax, g20_exposure.matrix)
    least = float(referee.words(ax, "bound")[3])
    assert len(referee.artists(ax, "negative")[0].get_paths()) == (values < -least).sum() > 0
    assert "largest 6 of 20" in referee.prose(ax)


@pytest.mark.parametrize(("shock", "by"), [("technology", "sector"), ("geography", "pair")])
def test_exposure_by_industry_or_route_keeps_the_strongest(g20, shock, by):
    found = tn.exposure(g20, shock, by=by)
    ax = tn.plot.exposure(found, top=8)
    names = dict(zip(g20.sectors, short_names(meta_of(g20).sectors), strict=True))
    table = found.matrix.rename(names, level=1)
    table = table.set_axis(table.index.map((" " if by == "sector" else " → ").join))
    assert set(check_cells(ax, table)[0]) == set(table.abs().max(axis=1).nlargest(8).index)
    assert referee.faults(ax) == []


def test_ranks_name_each_end_of_each_line(comparison):
    change = comparison.rewirings["geography"]
    ax = tn.plot.ranks(change, "sales", top=8, names=False)
    ranks = [net.matrix.sum(axis=1).rank(ascending=False) for net in (change.before, change.after)]
    shown = ranks[0].index[np.minimum(*ranks) <= 8]
    assert referee.words(ax, "label") == [*shown, *shown]
    assert referee.words(ax, "rank") == [f"{side[code]:.0f}" for side in ranks for code in shown]
    lines = referee.artists(ax, "ranks")[0]
    slopes = {
        (np.sign(np.diff(path.vertices[:, 1])[0]), tuple(color[:3]))
        for path, color in zip(lines.get_paths()[1::2], lines.get_edgecolor()[1::2], strict=True)
    }
    assert {(1, to_rgb(GAIN)), (-1, to_rgb(LOSS))} == {pair for pair in slopes if pair[0]}


def test_community_flows_follow_the_defector(defection):
    ax = tn.plot.community_flows(defection)
    assert referee.words(ax, "label") == ["d"]
    assert referee.words(ax, "period") == ["2000", "2005", "2010"]
    five = np.ptp(referee.artists(ax, "key bar")[0].get_paths()[0].vertices[:, 1])
    y = referee.artists(ax, "bands")[0].get_paths()[-1].vertices[:, 1]
    shares = [50 * defection[k].matrix.stack().filter(like="'d'").sum() for k in (2005, 2010)]
    shares = np.divide(shares, [defection[k].matrix.sum().sum() for k in (2005, 2010)])
    np.testing.assert_allclose(5 * np.array([y[0] - y[7], y[3] - y[4]]) / five, shares)


def test_years_in_which_nodes_come_and_go(defection):
    years = defection | {2000: defection[2000].matrix.iloc[1:, 1:]}
    years[2010] = defection[2010].matrix.iloc[:-1, :-1]
    table = tn.evolution(years, "nodes")
    labels = referee.words(tn.plot.ranks(table, "exports"), "label")
    assert labels.count("a") == labels.count("h") == labels.count("b") - 1 == 1
    for source in (table, tn.rewiring(years[2000], years[2010])):
        assert referee.faults(tn.plot.community_flows(source)) == []
    assert referee.faults(tn.plot.before_after(tn.rewiring(years[2000], years[2010]))) == []


def test_evolution_draws_the_table(defection):
    table = tn.evolution(defection)
    figure = tn.plot.evolution(table, ["modularity", "reallocated_pct"], title="Two blocs")
    for ax, column in zip(figure.axes, ["modularity", "reallocated_pct"], strict=True):
        np.testing.assert_allclose(ax.lines[0].get_xydata(), table[column].reset_index())
    assert referee.faults(figure) == referee.faults(tn.plot.evolution(defection)) == []
    nodes = tn.evolution(defection, "nodes")
    ax = tn.plot.evolution(nodes, "exports", nodes=["b", "d"])
    for line, text in zip(ax.lines, ax.get_legend().texts, strict=True):
        np.testing.assert_allclose(line.get_ydata(), nodes["exports"].xs(text.get_text(), level=1))


def test_evolution_states_money_in_a_readable_unit(comparison):
    states = {name: change.after for name, change in comparison.rewirings.items()}
    ax = tn.plot.evolution(states, "total")
    assert ax.get_ylabel() == "Total (USD trillion)"
    totals = [net.matrix.sum().sum() / 1e6 for net in states.values()]
    np.testing.assert_allclose(ax.lines[0].get_ydata(), totals)
    assert [label.get_text() for label in ax.get_xticklabels()] == list(states)


def test_scatter_labels_its_own_points_and_reports_missing_rows(g20_net):
    table = g20_net.centrality(["exports", "imports"]).assign(bloc=g20_net.communities().labels)
    table.loc["ARG", "exports"] = np.nan
    with pytest.warns(tn.TradenetWarning, match="ARG: left out"):
        ax = tn.plot.scatter(table, "exports", "imports", by="bloc", log="both", diagonal=True)
    assert ax.get_xlim() == ax.get_ylim()
    labels = referee.artists(ax, "label")
    assert len(labels) == 19
    for label in labels:
        assert list(label.xy) == table.loc[label.get_text(), ["exports", "imports"]].tolist()
    groups = table.dropna().groupby("bloc")
    for line, (_, group) in zip(referee.artists(ax, "points"), groups, strict=True):
        np.testing.assert_allclose(line.get_xydata(), group[["exports", "imports"]])
    with pytest.raises(tn.DataError, match="logarithmic"):
        tn.plot.scatter(table, "bloc", "imports", log="x")
    with pytest.raises(tn.DataError, match="Did you mean 'exports'"):
        tn.plot.scatter(table, "export", "imports")


@pytest.mark.parametrize(
    ("values", "unit", "expected"),
    [
        ([2e4, 2e5], "USD million", (["20", "200"], "USD billion")),
        ([500, 5000], "thousand euros", (["500", "5,000"], "thousand euros")),
        ([2e7, 2e8], "10,000 yuan", (["200", "2,000"], "billion yuan")),
        ([2e9, 2e10], "USD", (["2", "20"], "USD, in units of 10⁹")),
        ([2e-7, 2e-6], "", (["0.2", "2"], "in units of 10⁻⁶")),
    ],
)
def test_amounts_keep_their_size(values, unit, expected):
    assert amounts(values, unit) == expected


def test_numbers_and_headings():
    assert [number(v) for v in (-0.01234, 1234.5, 100, -0.0)] == ["−0.0123", "1,234", "100", "0"]
    assert heading("pagerank_export") == "Export PageRank"
    assert heading("GDP_pct") == "GDP_pct"
