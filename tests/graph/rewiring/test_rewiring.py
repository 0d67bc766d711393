import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal, assert_series_equal
from scipy import optimize, stats

import tradenet as tn

ASIA = ["AUS", "CHN", "IDN", "JPN", "KOR"]
STILL = [
    "reallocated_pct",
    "structural_share_pct",
    "backbone_born",
    "backbone_died",
    "community_moves",
]


@pytest.mark.parametrize(
    ("shock", "reallocated", "structural"),
    [
        (tn.Technology("CHN", sectors="C", percent=10), 4.913, 7.79),
        (tn.Size("USA", percent=5), 0.480, 0.11),
        (tn.Geography(among=ASIA, percent=-10), 3.725, 50.32),
    ],
)
def test_g20_reference_figures(g20, shock, reallocated, structural):
    result = tn.simulate(g20, shock)
    change = tn.rewiring(result)
    assert change.summary["reallocated_pct"] == pytest.approx(reallocated, abs=1e-3)
    assert change.summary["structural_share_pct"] == pytest.approx(structural, abs=1e-2)
    assert_frame_equal(change.nodes[result.welfare.columns], result.welfare)
    assert_series_equal(tn.rewiring(result.before, result.after).summary, change.summary)


def test_with_one_sector_only_geography_rewires(g20):
    economy = g20.aggregate(sectors="total")

    def structural(shock):
        # Home sales are in, since technology and size rescale their rows and columns too.
        return tn.rewiring(tn.simulate(economy, shock), domestic=True).summary[
            "structural_share_pct"
        ]

    assert (
        structural(tn.Technology("CHN", percent=10)) == structural(tn.Size("USA", percent=5)) == 0
    )
    assert structural(tn.Geography(among=ASIA, percent=-10)) > 10


def nothing_moved(change):
    assert (change.summary[STILL] == 0).all() and change.summary["community_nmi"] == 1
    assert (change.nodes.filter(like="_rank_change") == 0).all(axis=None)
    assert (change.nodes["community_before"] == change.nodes["community_after"]).all()
    assert (change.rank_correlation == 1).all()


@pytest.mark.parametrize("percent", [0, 10])
def test_equal_growth_moves_nobody(wiod, percent):
    economy = wiod(2011).economy()
    nothing_moved(tn.rewiring(tn.simulate(economy, tn.Size(economy.regions, percent=percent))))


def test_noise_moves_nobody(awkward, make):
    weights = awkward.matrix.to_numpy()
    noise = 1 + 1e-10 * np.random.default_rng(0).uniform(-1, 1, weights.shape)
    change = tn.rewiring(awkward, make(3 * weights * noise))
    assert (change.summary[STILL] == 0).all()
    assert (change.nodes.filter(like="_rank_change") == 0).all(axis=None)


@pytest.mark.parametrize("seed", range(3))
def test_a_tiny_shock_moves_nobody_where_the_search_is_erratic(seed, make, random_weights):
    weights = 1.0 * (random_weights(seed, n=80, density=0.1) > 0)
    noise = 1 + 1e-6 * np.random.default_rng(0).normal(size=weights.shape)
    before, after = make(weights), make(weights * noise)
    assert len(before.communities(seed=0).switched(before.communities(seed=1)))
    assert tn.rewiring(before, after).summary["community_moves"] == 0


def test_tiny_shocks_are_measured_accurately(make, random_weights):
    weights = random_weights(0)
    push = np.random.default_rng(1).normal(size=weights.shape)
    small, tiny = (
        tn.rewiring(make(weights), make(weights * (1 + size * push))).summary
        for size in (1e-5, 1e-8)
    )
    assert tiny["reallocated_pct"] == pytest.approx(small["reallocated_pct"] / 1000, rel=1e-4)
    assert tiny["structural_share_pct"] == pytest.approx(small["structural_share_pct"], rel=1e-4)


def test_structural_share_against_a_poisson_fit(make, random_weights):
    before, after = random_weights(0, n=8, density=0.8), random_weights(1, n=8, density=0.8)
    i, j = np.nonzero(before)  # edges that die stay, and new ones are left out
    p, q = before[i, j] / before[i, j].sum(), after[i, j] / after[i, j].sum()

    def distance(effects):
        return stats.entropy(q, p * np.exp(effects[i] + effects[8 + j]))

    least = optimize.minimize(distance, np.zeros(16), tol=1e-10).fun
    summary = tn.rewiring(make(before), make(after)).summary
    assert summary["structural_share_pct"] == pytest.approx(100 * least / stats.entropy(q, p))
    assert summary["edges_born"] == np.count_nonzero(after) - np.count_nonzero(q)
    assert summary["died_trade_pct"] == pytest.approx(100 * p[q == 0].sum())


@pytest.mark.parametrize("bridge", [0, 1e-12, 1e-6, 1e-3])
def test_growth_alone_is_not_structural_in_a_split_world(bridge, make, random_weights):
    weights = random_weights(0, density=1) * np.where(
        np.kron(np.eye(2), np.ones((7, 7))), 1, bridge
    )
    rows, columns = np.random.default_rng(0).lognormal(0, 1, (2, 14))
    summary = tn.rewiring(make(weights), make(weights * np.outer(rows, columns))).summary
    assert summary["structural_share_pct"] < 1e-9 and summary["reallocated_pct"] > 10


def test_edges_and_backbone(make):
    before = make([[0, 8, 2], [10, 0, 0], [0, 0, 0]], list("abc"))
    after = make([[0, 12, 0], [10, 0, 18], [0, 0, 0]], list("abc"))
    change = tn.rewiring(before, after)
    edges = change.edges.set_index(["exporter", "importer"])
    assert edges["change"].to_dict() == {
        ("a", "b"): 4,
        ("a", "c"): -2,
        ("b", "a"): 0,
        ("b", "c"): 18,
    }
    assert_allclose(edges["change_pct"], [50, -100, 0, np.nan])
    assert_allclose(edges["share_change_pct"], [-10, -10, -25, 45])
    assert_allclose(change.summary[["reallocated_pct", "trade_change_pct"]], [45, 100])
    assert change.summary[["backbone_born", "backbone_died"]].tolist() == [1, 1]
    assert edges["backbone_after"].tolist() == [True, False, False, False]
    assert change.structure.loc["total"].tolist() == [20, 40, 20]


def test_ranks_against_scipy(wiod):
    change = pickle.loads(pickle.dumps(tn.rewiring(wiod(2008), wiod(2011), metrics="all")))
    before, after = change.before.centrality("all"), change.after.centrality("all")
    growth = change.after.matrix.max(axis=None) / change.before.matrix.max(axis=None)
    after[["closeness_export", "closeness_import", "clustering"]] *= growth
    for name in before:
        assert_allclose(change.nodes[f"{name}_change"], after[name] - before[name], atol=1e-12)
        assert change.rank_correlation[name] == pytest.approx(
            stats.spearmanr(before[name], after[name])[0]
        )
    assert_allclose(change.nodes["hub_rank_after"], after["hub"].rank(ascending=False))
    assert change.summary["rank_correlation"] == change.rank_correlation["pagerank_export"]


def test_community_labels_are_matched(make, planted):
    # The second community becomes the larger, so on its own it would be numbered first.
    change = tn.rewiring(make(planted([0] * 5 + [1] * 4)), make(planted([0] * 4 + [1] * 5)))
    assert change.nodes["community_after"].tolist() == [0] * 4 + [1] * 5
    assert change.nodes.index[change.nodes["community_moved"]].tolist() == ["n04"]
    split = tn.rewiring(
        make(planted([0] * 7 + [1] * 5)), make(planted([0] * 4 + [2] * 3 + [1] * 5))
    )
    assert split.nodes["community_after"].tolist() == [0] * 4 + [2] * 3 + [1] * 5


def test_different_members(make, random_weights):
    before = make(random_weights(0, 4, 1), ["DEU", "ROM", "FRA", "POL"])
    after = make(random_weights(1, 5, 1), ["ITA", "FRA", "ROU", "DEU", "ESP"])
    change = tn.rewiring(before, after)
    assert change.before.nodes.tolist() == ["DEU", "ROM", "FRA", "POL", "ITA", "ESP"]
    assert change.after.matrix.loc["ROM", "ITA"] == after.matrix.loc["ROU", "ITA"]
    assert change.summary[["nodes_entered", "nodes_left"]].tolist() == [2, 1]
    assert np.isnan(change.nodes.loc["POL", "exports_after"])
    assert change.nodes.loc["ITA", "community_before"] == -1
    assert (
        change.nodes.loc["ITA", "pagerank_export_after"]
        == after.centrality().loc["ITA", "pagerank_export"]
    )
    common = tn.rewiring(before, after, members="common")
    assert common.after.nodes.tolist() == ["DEU", "ROM", "FRA"]
    # Poland's leaving is shrinkage, so it adds to the whole change but not to its structural part.
    assert 0 < change.summary["structural_share_pct"] < common.summary["structural_share_pct"]
    lasting = change.edges.query("before > 0 and after > 0")
    assert_allclose(lasting["rerouting"], common.edges["rerouting"], atol=1e-9)


def test_order_and_unit_do_not_matter(wiod, disguised):
    before, after = tn.network(wiod(2008)), tn.network(wiod(2011))
    plain, other = tn.rewiring(before, after), tn.rewiring(disguised(before), after)
    assert_series_equal(
        plain.summary.drop("trade_change_pct"), other.summary.drop("trade_change_pct")
    )
    labels = ["community_before", "community_after"]
    assert_frame_equal(other.nodes.loc[plain.nodes.index, labels], plain.nodes[labels])


def test_sector_level_after_an_embargo(g20):
    result = tn.simulate(g20, tn.Geography(among=["CHN", "USA"], percent=np.inf))
    change = tn.rewiring(result, level="sector", sectors=["A", "B", "C"])
    dead = change.edges.query("after == 0")
    assert (
        set(dead["exporter"]) == {"CHN", "USA"} and len(dead) == change.summary["edges_died"] == 18
    )
    assert "real_income_pct" not in change.nodes and "importer_sector" in change.edges


def test_trade_creation_and_diversion(make):
    before = make(10 * (1 - np.eye(4)), list("abcd"))
    after = make([[0, 30, 8, 10], [25, 0, 10, 10], [4, 9, 0, 12], [10, 10, 12, 0]], list("abcd"))
    change = tn.rewiring(before, after)
    effects = change.bloc(["a", "b"])
    assert effects.summary.to_dict() == {
        "within_change": 35,
        "trade_creation": 28,
        "trade_diversion": 7,
        "export_diversion": 2,
    }
    assert effects.members.loc["a"].tolist() == [15, 9, 6, 2]
    assert_allclose(change.bloc(["a", "b"], trend=True).flows["change"], [31, -15, -10, 0])
    with pytest.raises(tn.DataError, match="two members"):
        change.bloc("a")
    with pytest.raises(tn.DataError, match="outsiders"):
        change.bloc(["a", "b", "c"], trend=True)
    with pytest.raises(tn.DataError, match="sums of money"):
        tn.rewiring(before, after, weight="import_share").bloc(["a", "b"])


def test_bad_pairs(g20_table, small_table):
    for arguments, message in (
        ((g20_table,), "two states"),
        ((g20_table, small_table), "no node in common"),
        ((small_table, tn.network(small_table, level="sector")), "same level"),
    ):
        with pytest.raises(tn.DataError, match=message):
            tn.rewiring(*arguments)
    with pytest.warns(tn.TradenetWarning, match="USD million and in EUR"):
        tn.rewiring(g20_table, g20_table.describe_as(unit="EUR"))


def test_evolution_of_the_network(wiod):
    table = tn.evolution([wiod(2011), wiod(2008)], sectors="goods")
    assert table.index.tolist() == [2008, 2011] and table.index.name == "year"
    summary = tn.network(wiod(2011), sectors="goods").summary()
    assert_allclose(table.loc[2011, summary.index], summary)
    steps = ["reallocated_pct", "structural_share_pct", "community_moves", "community_nmi"]
    change = tn.rewiring(wiod(2008), wiod(2011), sectors="goods")
    assert_allclose(table.loc[2011, steps], change.summary[steps])
    assert table.loc[2008, steps].isna().all()


def test_evolution_follows_communities(make, planted):
    truth = {2000: [0] * 5 + [1] * 4, 2001: [0] * 4 + [1] * 6, 2002: [0] * 4 + [1] * 4 + [2] * 3}
    years = {year: make(planted(labels)) for year, labels in truth.items()}
    nodes = tn.evolution(years, "nodes", metrics="exports")
    assert nodes["community"].groupby("year").agg(list).to_dict() == truth
    assert_allclose(nodes.loc[2001, "exports"], years[2001].matrix.sum(axis=1))
    assert tn.evolution(years, "communities").loc[2002, "nodes"].tolist() == [4, 4, 3]
    assert tn.evolution(years, members="common")["nodes"].tolist() == [9, 9, 9]
    fixed = tn.evolution(years, "communities", groups={"late": ["n08", "n10"]})
    assert fixed.xs("late", level="community")["nodes"].tolist() == [1, 1, 2]


def test_evolution_of_any_function(make, random_weights):
    years = {"early": make(random_weights(0)), "late": make(random_weights(1))}
    kept = tn.evolution(years, lambda net: net.backbone("tree").kept_pct)
    assert kept.loc["late", "value"] == years["late"].backbone("tree").kept_pct
    assert_allclose(tn.evolution(years, tn.Network.summary).loc["early"], years["early"].summary())
    scores = tn.evolution(years, lambda net: net.z_scores(draws=3))
    assert_frame_equal(scores.loc["late"], years["late"].z_scores(draws=3))
    for sources, message in (
        ({}, "no years"),
        (list(years.values()), "year of its own"),
        (pd.Series([1]), "year"),
    ):
        with pytest.raises(tn.DataError, match=message):
            tn.evolution(sources)


def test_a_pair_that_neither_side_has_neither_enters_nor_leaves():
    before = tn.Flows.from_array(["a", "b"], ["x", "y"], np.ones((2, 2, 2)))
    after = tn.Flows.from_array(["a", "b", "c"], ["x"], np.ones((3, 3, 1)))
    summary = tn.rewiring(before, after, level="sector").summary
    assert summary[["nodes_entered", "nodes_left"]].tolist() == [1, 2]
