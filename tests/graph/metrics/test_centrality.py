from fractions import Fraction

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import tradenet as tn


def lengths(net):
    graph = net.to_networkx()
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    largest = max(weight for _, _, weight in graph.edges(data="weight"))
    for _, _, edge in graph.edges(data=True):
        edge["length"] = Fraction(largest) / Fraction(edge["weight"])
    return graph


def agrees(table, expected):
    for name, values in expected.items():
        assert_allclose(table[name], pd.Series(values)[table.index], 1e-7, 1e-11, err_msg=name)


def test_default_columns(g20):
    assert " ".join(tn.network(g20).centrality().columns) == (
        "exports imports pagerank_export pagerank_import eigenvector_export eigenvector_import "
        "hub authority betweenness closeness_export closeness_import clustering"
    )


@pytest.mark.parametrize("case", ["g20", "g20 with home sales", 0, 1])
def test_against_networkx(case, g20, make, random_weights):
    if isinstance(case, str):
        net = tn.network(g20, domestic="home" in case)
    else:
        net = make(random_weights(case))
    graph, plain, others = net.to_networkx(), lengths(net), len(net.nodes) - 1
    radius = np.abs(np.linalg.eigvals(net.matrix)).max()
    hubs, authorities = nx.hits(graph, max_iter=100_000, tol=1e-13)
    expected = {
        "exports": dict(plain.out_degree(weight="weight")),
        "imports": dict(plain.in_degree(weight="weight")),
        "sales": dict(graph.out_degree(weight="weight")),
        "purchases": dict(graph.in_degree(weight="weight")),
        "hub": hubs,
        "authority": authorities,
        "betweenness": nx.betweenness_centrality(plain, weight="length"),
        "clustering": nx.clustering(plain, weight="weight"),
    }
    for side, whole, links in (
        ("import", graph, plain),
        ("export", graph.reverse(), plain.reverse()),
    ):
        closeness = nx.harmonic_centrality(links, distance="length")
        expected |= {
            f"pagerank_{side}": nx.pagerank(whole, 0.7, tol=1e-15, max_iter=1000),
            f"eigenvector_{side}": nx.eigenvector_centrality_numpy(whole, "weight"),
            f"katz_{side}": nx.katz_centrality_numpy(whole, 0.3 / radius, weight="weight"),
            f"closeness_{side}": {node: float(total) / others for node, total in closeness.items()},
            f"degree_{side}": dict(links.in_degree()),
        }
    agrees(net.centrality("all", damping=0.7, attenuation=0.3), expected)


@pytest.mark.parametrize("seed", range(8))
def test_sparse_graphs_with_tied_paths(seed, make, random_weights):
    net = make(
        2.0 ** np.random.default_rng(seed).integers(0, 3, (14, 14))
        * (random_weights(seed, density=0.1 + seed / 12) > 0)
    )
    graph = lengths(net)
    closeness = nx.harmonic_centrality(graph, distance="length")
    expected = {
        "betweenness": nx.betweenness_centrality(graph, weight="length"),
        "closeness_import": {node: float(total) / 13 for node, total in closeness.items()},
        "pagerank_import": nx.pagerank(graph, tol=1e-15, max_iter=1000),
    }
    agrees(net.centrality(), expected)


def test_betweenness_in_dollars_equals_igraph_on_all_edges(baci):
    dollars = tn.network(baci.matrix * 1000)
    graph = dollars.to_igraph()
    weights = np.array(graph.es["weight"])
    counts = graph.betweenness(weights=(weights.max() / weights).tolist())
    assert_allclose(dollars.centrality("betweenness")["betweenness"] * 193 * 192, counts)
    huge = tn.network(baci.matrix * 1e12)
    assert_frame_equal(huge.centrality("betweenness"), dollars.centrality("betweenness"))


@pytest.mark.parametrize("tiny", [1e-7, 1e-10, 1e-13, 1e-20])
def test_betweenness_with_a_tiny_trader_equals_exact_arithmetic(tiny, make, random_weights):
    weights = random_weights(4)
    weights[:2] *= tiny
    weights[:, 1:3] *= tiny
    net = make(weights)
    agrees(
        net.centrality(), {"betweenness": nx.betweenness_centrality(lengths(net), weight="length")}
    )


def test_tied_paths_from_a_tiny_trader(make, random_weights):
    weights = 1.0 * (random_weights(0, density=0.3) > 0)
    weights[:2] *= 2.0**-60
    net = make(weights)
    expected = nx.betweenness_centrality(lengths(net), weight="length")
    agrees(net.centrality(), {"betweenness": expected})


def test_an_isolated_node_changes_no_spectral_score(make, random_weights):
    weights, names = (
        random_weights(0),
        ["eigenvector_export", "eigenvector_import", "hub", "authority"],
    )
    wider = make(np.pad(weights, (0, 2))).centrality(names)
    assert_frame_equal(wider.iloc[:-2], make(weights).centrality(names), rtol=1e-10)
    assert (wider.iloc[-2:] == 0).all(axis=None)


def test_eigenvector_of_components(make):
    pair = np.array([[0, 4], [1, 0]])

    def scores(*strengths):
        return make(np.kron(np.diag(strengths), pair)).centrality()["eigenvector_export"]

    assert_allclose(scores(1, 1), np.array([2, 1, 2, 1]) / 10**0.5)
    for weaker in (0.5, 0.99999):
        assert_allclose(scores(weaker, 1), np.array([0, 0, 2, 1]) / 5**0.5)
    chain = make(np.eye(3, k=1)).centrality()
    assert chain["eigenvector_export"].tolist() == [1, 0, 0]
    assert chain["eigenvector_import"].tolist() == [0, 0, 1]


def test_eigenvector_of_a_long_cycle(make):
    weights = np.roll(np.diag(np.random.default_rng(0).uniform(1, 3, 40)), 1, axis=1)
    scores = make(weights).centrality()["eigenvector_export"].to_numpy()
    assert_allclose(weights @ scores, weights.sum(axis=1).prod() ** (1 / 40) * scores)


def test_random_walk_against_first_passage_times(make, random_weights):
    weights = random_weights(2) + np.eye(14)
    step, expected = weights / weights.sum(axis=1, keepdims=True), []
    for target in range(14):
        rest = np.delete(np.delete(step, target, 0), target, 1)
        expected.append(14 / np.linalg.solve(np.eye(13) - rest, np.ones(13)).sum())
    assert_allclose(make(weights).centrality("all")["random_walk_import"], expected)
    wider = make(np.pad(weights.T, (0, 1))).centrality("all")["random_walk_export"]
    assert_allclose(wider, [*np.multiply(expected, 13 / 14), 0])


def test_core_number_by_definition(make, random_weights):
    weights = random_weights(5)
    both = (weights + weights.T) / weights.sum()

    def core(level):
        inside = np.ones(14, bool)
        for _ in range(14):
            inside &= both @ inside >= level
        return inside

    for node, number in enumerate(make(weights).centrality("core_number")["core_number"]):
        assert core(number * (1 - 1e-9))[node] and not core(number * (1 + 1e-9))[node]
    present = weights > 0
    numbers = make(present).centrality("core_number")["core_number"] * present.sum()
    assert_allclose(numbers, igraph.Graph.Adjacency(present.tolist()).coreness())


def test_concentration_and_ranks(make):
    table = make([[0, 3, 1], [2, 0, 2], [0, 0, 0]]).centrality("all", ranks=True)
    assert_allclose(table["concentration_export"], [10 / 16, 1 / 2, 0])
    assert_allclose(table["concentration_import"], [1, 1, 5 / 9])
    assert table["exports_rank"].tolist() == [1, 1, 3]


def test_sector_level_exports_leave_the_region(small_table):
    table = tn.network(small_table, level="sector", domestic=True).centrality()
    abroad = tn.network(small_table, level="sector").matrix
    assert_allclose(table["exports"], abroad.sum(axis=1))


def same_in_disguise(net, disguised):
    table, other = (one.centrality("all", ranks=True) for one in (net, disguised(net)))
    # Burt's measures have no value for a node with no partner.
    links = net.matrix.to_numpy() * (1 - np.eye(len(table)))
    undefined = np.outer(
        ~(links + links.T).any(axis=1), table.columns.str.match("constr|effective")
    )
    assert (np.isfinite(table) == ~undefined).all(axis=None)
    other[["exports", "imports", "sales", "purchases"]] /= 1.37e9
    assert_frame_equal(other.loc[table.index], table, rtol=1e-7, atol=1e-11)


def test_awkward_graphs_have_one_answer(awkward, disguised):
    same_in_disguise(awkward, disguised)


def test_order_and_unit_do_not_matter(baci, disguised):
    same_in_disguise(baci, disguised)


def test_progress_is_shown_only_on_request(g20, capsys):
    tn.network(g20).centrality()
    assert capsys.readouterr() == ("", "")
    tn.network(g20).centrality(progress=True)
    assert "Centrality" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"metrics": "pagerank"}, "pagerank_export"),
        ({"damping": 1}, "below 1"),
        ({"attenuation": "x"}, "number"),
    ],
)
def test_bad_options(g20, options, message):
    with pytest.raises(tn.DataError, match=message):
        tn.network(g20).centrality(**options)
