"""Growth and rerouting of any statistic, realignment, and whose move a move is."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import tradenet as tn

PARTS = ["before", "growth", "rerouting", "after"]
SCALED = ["closeness_export", "closeness_import", "clustering"]


def by_sweeps(before, after):
    """F, by plain iterative scaling."""
    fitted = before.copy()
    for _ in range(3000):
        fitted *= (after.sum(axis=1) / fitted.sum(axis=1))[:, None]
        fitted *= after.sum(axis=0) / fitted.sum(axis=0)
    return fitted


@pytest.mark.parametrize(
    ("scenario", "modularity", "europe_to_asia", "brazil", "korea"),
    [
        ("technology", [-0.00696, -0.00260], 0.549, 5.262, [0.0530, -0.0167]),
        ("size", [-0.00084, 0.00002], 0.019, -0.199, [0.0012, 0]),
        ("geography", [0.00192, 0.02251], -10.682, -0.071, [0.0185, 0.0424]),
    ],
)
def test_against_a_separate_program(three2020, scenario, modularity, europe_to_asia, brazil, korea):
    change = three2020.rewirings[scenario]
    found = change.realignment()
    europe, asia = found.labels[["DEU", "CHN"]]
    assert_allclose(found.modularity[PARTS[1:3]], modularity, atol=1e-5)
    assert found.flows.loc[(europe, asia), "rerouting_pct"] == pytest.approx(
        europe_to_asia, abs=1e-3
    )
    assert found.shares.loc["BRA", asia] == pytest.approx(brazil, abs=1e-3)
    assert_allclose(change.split("constraint").loc["KOR", PARTS[1:3]], korea, atol=1e-4)


def test_every_statistic_is_that_of_three_networks(make, random_weights):
    first = random_weights(0, density=1)
    last = first * np.random.default_rng(0).lognormal(0, 0.5, first.shape)
    states = [first, by_sweeps(first, last), last]
    change, nets = tn.rewiring(make(first), make(last)), list(map(make, states))
    groups = pd.Series(np.arange(14) % 3, nets[0].nodes)

    def check(found, values):
        old, grown, new = map(np.asarray, values)
        assert_allclose(found[PARTS].T, [old, grown - old, new - grown, new], atol=1e-8)

    tables = [net.centrality("all").join(net.blocs(groups).roles) for net in nets]
    wholes = [net.summary(groups=groups).drop("clustering") for net in nets]
    for table, weights in zip(tables, states, strict=True):
        table[SCALED] *= weights.max() / first.max()
    for stages in (tables, wholes):
        for name in stages[0].keys():  # noqa: SIM118
            of_blocs = name in ("participation", "within_z", "ei_index", "modularity")
            found = change.split(name, groups=groups if of_blocs else None)
            check(found, [stage[name] for stage in stages])
    check(change.split(lambda net: net.matrix.iloc[0, 1]), [x[0, 1] for x in states])
    check(change.split(lambda net: net.matrix["n03"]), [x[:, 3] for x in states])

    found, inside = change.realignment(groups), np.eye(3)[groups]
    check(found.flows, [(inside.T @ x @ inside).ravel() for x in states])
    check(found.modularity, [whole["modularity"] for whole in wholes])
    shares = [100 * (x + x.T) @ inside / (x + x.T).sum(axis=1)[:, None] for x in states]
    check(change.split("share_with_2", groups=groups), [share[:, 2] for share in shares])
    assert_allclose(found.shares, shares[2] - shares[0], atol=1e-9)


def test_with_one_sector_only_geography_reroutes(g20_table):
    economy = g20_table.aggregate(sectors="total").economy()
    grown = tn.rewiring(tn.simulate(economy, tn.Technology("CHN", percent=20)))
    assert not grown.split("constraint")["rerouting"].any()
    assert not grown.realignment().flows["rerouting_pct"].any()
    assert grown.realignment().shares.abs().max(axis=None) > 1
    closer = tn.rewiring(tn.simulate(economy, tn.Geography(among="G7", percent=-10)))
    flows = closer.realignment({"G7": "G7"}).flows
    assert flows.loc[("G7", "G7"), "rerouting_pct"] > 0 > flows.loc[("G7", "CHN"), "rerouting_pct"]


def test_closeness_and_clustering_do_not_fall_when_no_flow_does(make, random_weights):
    first = random_weights(2, density=1)
    last = np.where(first == first.max(), 3, 1.01) * first
    change = tn.rewiring(make(first), make(last))
    assert (change.nodes[[f"{name}_change" for name in SCALED]] > 0).all(axis=None)
    assert change.structure.loc["clustering", "after"] == pytest.approx(
        change.nodes["clustering_after"].mean()
    )
    doubled = tn.rewiring(make(first), make(2 * first)).split("closeness_export")
    assert_allclose(doubled["growth"], doubled["before"])
    assert "with any inflation" in repr(tn.rewiring(make(first), make(2 * first)))


def test_nodes_that_enter_and_leave(make, planted):
    weights, names = planted([0, 0, 0, 1, 1, 1, 1]), list("abcdefg")
    change = tn.rewiring(make(weights[:6, :6], names[:6]), make(weights[1:, 1:], names[1:]))
    parts = change.split("exports")
    assert parts.loc["a"].notna().tolist() == [True, False, False, False]
    assert parts.loc["g"].notna().tolist() == [False, False, False, True]
    assert_allclose(parts.loc["b":"f", "growth"], -weights[1:6, 0])
    assert_allclose(parts.loc["b":"f", "rerouting"], weights[1:6, 6])
    found = change.realignment()
    assert found.labels["g"] == found.labels["f"] and len(found.shares.columns) == 2
    assert found.shares.isna().all(axis=1).tolist() == [True, *[False] * 5, True]
    assert "New edges carry" in repr(found)
    assert found.flows["after"].sum() == pytest.approx(weights[1:, 1:].sum())


def test_two_observed_years(wiod):
    change = tn.rewiring(wiod(2000), wiod(2011), rest_of_world=False)
    found = change.realignment("continent")
    assert found.shares.loc["AUS", "Asia"] > 10
    assert_allclose(found.shares.sum(axis=1), 0, atol=1e-9)
    assert_allclose(found.flows[PARTS[:3]].sum(axis=1), found.flows["after"])
    assert found.flows["rerouting"].sum() == pytest.approx(
        change.edges["rerouting"].sum(), abs=1e-3
    )


def test_awkward_graphs_have_not_changed(awkward):
    change = tn.rewiring(awkward, awkward)
    for table in (change.split("constraint"), change.realignment().flows):
        assert not table[PARTS[1:3]].fillna(0).any(axis=None)
    assert change.realignment().modularity["rerouting"] == 0


def test_a_node_that_changes_sides_makes_its_own_move(make, planted):
    first, last = planted([0] * 5 + [1] * 4), planted([0] * 4 + [1] * 5)
    change = tn.rewiring(make(first), make(last))
    old, new = ((x[4] + x[:, 4]) / (x[4] + x[:, 4]).sum() for x in (first, last))
    shifts = change.moves.loc["n04", ["old_bloc_shift", "new_bloc_shift"]].tolist()
    assert shifts == pytest.approx([100 * (new - old)[:4].sum(), 100 * (new - old)[5:].sum()])
    assert change.nodes["own_move"].tolist() == change.nodes["community_moved"].tolist()


def test_a_move_by_others_trade_is_not_the_movers_own(three2020):
    change = three2020.rewirings["geography"]
    members = three2020.results["geography"].before.select_regions("RCEP")
    flows = change.before.matrix
    flows.loc[members, members] = change.after.matrix.loc[members, members]
    untouched = tn.rewiring(change.before, flows).moves.loc[["IND", "BRA"]]
    assert not untouched[["old_bloc_shift", "new_bloc_shift", "own_move"]].any(axis=None)
    assert not change.moves.loc[["IND", "BRA"], "own_move"].any()


def test_bad_input(g20):
    change = tn.rewiring(g20, g20)
    for name, groups, message in [
        ("constrant", None, "Did you mean 'constraint'"),
        (["hub"], None, "no statistic"),
        ("hub", "continent", "statistic of blocs"),
        ("share_with_Mars", "continent", "names no bloc"),
        (lambda net: net.matrix, None, "pick one column"),
    ]:
        with pytest.raises(tn.DataError, match=message):
            change.split(name, groups=groups)
    shares = tn.rewiring(g20, g20, weight="import_share").realignment()
    assert "not of money" in repr(shares)
