"""Burt's constraint and effective size."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import tradenet as tn

BOTH = ["constraint", "effective_size"]


@pytest.mark.parametrize("density", [0.2, 1])
def test_against_networkx(make, random_weights, density):
    net = make(random_weights(1, density=density))
    graph, found = net.to_networkx(), net.centrality(BOTH)
    # Without nodes=, networkx 3.6 divides by the wrong node's largest edge.
    sellers = [node for node in graph if graph.out_degree(node)]
    for name in BOTH:
        expected = getattr(nx, name)(graph, sellers, weight="weight")
        assert_allclose(found.loc[sellers, name], pd.Series(expected), rtol=1e-12)


def test_a_star_a_clique_and_a_node_with_only_home_sales(make):
    star = np.zeros((6, 6))
    star[0, 1:5], star[5, 5], star[0, 0] = 3, 1, 9
    found = make(star).centrality(BOTH, ranks=True)
    assert_allclose(found[BOTH], [[1 / 4, 4], *[[1, 1]] * 4, [np.nan] * 2])
    assert_allclose(found["constraint_rank"], [5, 1, 1, 1, 1, np.nan])
    assert_allclose(make(1 - np.eye(5)).centrality(BOTH), [[4 * (7 / 16) ** 2, 1]] * 5)


def test_against_other_programs_on_the_2020_table(table2020, data):
    expected = pd.read_csv(data("peers/networks/holes.csv"), index_col=0)
    net = tn.network(table2020, rest_of_world=False)
    found = net.centrality("constraint")["constraint"]
    assert_allclose(found[expected.index], expected["constraint_weighted"], atol=1e-9)
    above = net.matrix > net.matrix.to_numpy().sum() / (76 * 75)
    found = tn.network((above | above.T).astype(float)).centrality(BOTH).loc[expected.index]
    assert_allclose(found, expected[[f"{name}_undirected" for name in BOTH]], atol=1e-9)
