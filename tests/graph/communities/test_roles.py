"""Roles among blocs, and whether the blocs are more than distance or chance."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import tradenet as tn


@pytest.fixture(scope="module")
def net(table2020):
    return tn.network(table2020, rest_of_world=False)


def test_against_other_programs(net, data):
    def peer(name):
        return pd.read_csv(data(f"peers/networks/{name}.csv"), index_col=0)

    blocs, expected = net.blocs(peer("blocs")["bloc"]), peer("bloc_nodes")
    assert_allclose(blocs.roles.loc[expected.index], expected.filter(like="two_way"), atol=1e-9)
    # Its distances are not ours.
    against = peer("bloc_modularity").loc["modularity_distance_null", "value"]
    assert blocs.modularity_against() == pytest.approx(against, abs=5e-5)


def test_roles_in_a_small_world(make):
    weights = np.zeros((6, 6))
    weights[0, 1], weights[2, 0], weights[0, 3], weights[3, 4], weights[0, 0] = 1, 1, 2, 5, 50
    roles = make(weights).blocs({"a": ["n00", "n01", "n02", "n05"], "b": ["n03", "n04"]}).roles
    assert_allclose(roles["participation"], [0.5, 0, 0, 20 / 49, 0, np.nan])
    assert_allclose(roles["within_z"], [2**0.5, -(0.5**0.5), -(0.5**0.5), *[np.nan] * 3])


def test_roles_in_any_order_and_unit(awkward, disguised):
    first, second = (one.communities().roles for one in (awkward, disguised(awkward)))
    assert_frame_equal(second.loc[first.index], first, atol=1e-9)


def test_blocs_that_distance_makes_and_one_that_it_does_not(make):
    places, size = np.array([0, 1, 2, 3, 20, 21, 22, 23.0]), np.arange(1, 9)
    apart = np.abs(places[:, None] - places) + np.eye(8)
    flows = np.outer(size, size**0.5) / apart
    net, halves = make(flows * (1 - np.eye(8))), [0] * 4 + [1] * 4
    distance = pd.DataFrame(apart, net.nodes, net.nodes).iloc[::-1]
    assert net.communities().modularity > 0.2
    groups = pd.Series(halves, net.nodes)
    for same in (net, make(flows)):
        assert same.blocs(groups).modularity_against(distance) == pytest.approx(0, abs=1e-12)
    union = make(flows * np.where(np.equal.outer(halves, halves), 3, 1))
    assert union.blocs(groups).modularity_against(7 * distance) > 0.03


def test_a_missing_distance_is_named(g20_table):
    with pytest.raises(tn.DataError, match=r"known for ROW\..*rest_of_world=False"):
        tn.network(g20_table).communities().modularity_against()
    net = tn.network(g20_table, rest_of_world=False)
    distance = pd.DataFrame(1.0, net.names.to_numpy(), net.nodes)
    assert np.isfinite(net.communities().modularity_against(distance))
    distance.loc["China", "USA"] = 0
    for given, message in [
        (distance, "CHN to USA"),
        (distance.drop(index="Japan", columns="JPN").clip(lower=1), "known for JPN"),
        (distance.stack(), "Unstack"),
    ]:
        with pytest.raises(tn.DataError, match=message):
            net.communities().modularity_against(given)


def test_communities_of_a_random_network_are_not_significant(make, random_weights):
    drawn = make(random_weights(0, n=30, density=1)).randomized(seed=5)
    found = drawn.communities(restarts=4)
    assert abs(drawn.z_scores(groups=found, draws=30).loc["modularity", "z"]) < 2.5
    held = drawn.z_scores(lambda net: net.blocs(found).modularity, draws=30)
    assert held.loc["value", "z"] > 4


def test_bare_labels_are_searched_again_or_said_to_be_held(g20):
    net = tn.network(g20)
    found = net.communities()
    with pytest.warns(tn.TradenetWarning, match="searched again"):
        renamed = net.z_scores(groups=found.labels.map("bloc {}".format).to_dict(), draws=3)
    assert_frame_equal(renamed, net.z_scores(groups=found, draws=3))
    with pytest.warns(tn.TradenetWarning, match="held fixed"):
        net.z_scores(groups=net.communities(resolution=2).labels, draws=3)


@pytest.mark.parametrize("options", [{}, {"resolution": 1.4, "restarts": 2, "seed": 3}])
def test_each_draw_is_searched_as_the_network_was(g20, disguised, options):
    net = tn.network(g20)
    expected = net.z_scores(lambda x: x.blocs(x.communities(**options)).modularity, draws=4)
    found = disguised(net).communities(**options)
    for groups in [found] if options else [found, found.labels]:
        assert_allclose(net.z_scores(groups=groups, draws=4).loc[["modularity"]], expected)


def test_another_networks_communities_stay_fixed(g20):
    net, found = tn.network(g20, sectors="B"), tn.network(g20).communities()
    expected = net.z_scores(lambda drawn: drawn.blocs(found).modularity, draws=4)
    assert_allclose(net.z_scores(groups=found, draws=4).loc[["modularity"]], expected)
