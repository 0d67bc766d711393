"""A gain's three channels. `test_joints.py` takes them through every mix of options."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import tradenet as tn


@pytest.mark.parametrize(
    ("scenario", "korea", "germany"),
    [
        ("technology", [0.171, 1.363, -1.403], [0.122, 0.644, -0.728]),
        ("size", [0, 0, 0.030], [0, 0, 0.022]),
        ("geography", [0.582, 1.140, 0.697], [0, 0.061, -0.080]),
    ],
)
def test_against_a_separate_program(three2020, scenario, korea, germany):
    found = three2020.results[scenario].channels.loc[["KOR", "DEU"]]
    assert_allclose(found, [korea, germany], atol=1e-3)


@pytest.mark.parametrize("model", ["full", "final_demand", "sector_specific"])
def test_against_a_plain_iteration(small_table, model):
    economy = small_table.economy(theta=[4, 7], tariffs=5)
    shocks = [
        tn.Technology("South", "mill", percent=30),
        tn.Tariff(exporters="East", importers="North", percent=50),
    ]
    result = tn.simulate(economy, shocks, model)
    before, theta = result.before, np.array([4, 7])
    recipes, weights = before.input_share, before.final_share
    if model == "sector_specific":
        recipes = np.eye(2) * (1 - before.value_added_share)[:, None]
        weights = before.value_added / before.value_added.sum(axis=1, keepdims=True)
    wedge = np.ones((3, 3, 2))
    wedge[2, 0], wedge[1, :, 1] = 1.5 / 1.05, 1 / 1.3
    cost, gains = np.ones((3, 2)), []
    for _ in range(300):
        price = (before.trade_share * (cost[:, None] * wedge) ** -theta).sum(axis=0) ** (-1 / theta)
        gains.append(100 * (1 / (price**weights).prod(axis=1) - 1))
        cost = (price[:, :, None] ** recipes).prod(axis=1)
    assert_allclose(result.channels.iloc[:, :2].T, [gains[0], gains[-1] - gains[0]], atol=1e-8)


@pytest.mark.parametrize("method", ["exact", "linear"])
def test_without_inputs_nothing_passes_through_supply_chains(g20, method):
    economy = g20.flows.economy(theta=5)
    found = tn.simulate(economy, tn.Technology("CHN", "C", percent=1), method=method).channels
    assert not found["supply_chain_pct"].any() and (found["direct_pct"] > 0).all()


def test_an_embargo_is_the_limit_of_a_large_cost(g20):
    closed, dear = (
        tn.simulate(g20, tn.Geography(among=["CHN", "USA"], percent=percent)).channels
        for percent in (math.inf, 1e5)
    )
    assert_allclose(closed, dear, atol=1e-7)
    assert closed.loc["DEU", "direct_pct"] == 0 > closed.loc["DEU", "supply_chain_pct"]


def test_prices_that_never_settle_are_refused_with_the_reason(tmp_path):
    trade = np.array([[80.0, 20], [20, 80]])[:, :, None]
    inputs = np.full((2, 1, 1), 50.0)
    economy = tn.Economy.from_arrays(["a", "b"], ["x"], trade, inputs, theta=2, numeraire="prices")
    # At the old scale, a good takes more than itself to make. Only the larger scale saves it.
    economy = economy.assuming(substitution={"labor": 0.2}, scale=0.1)
    comparison = tn.compare(economy, {"odd": [tn.Technology(percent=-60), tn.Size(percent=1e6)]})
    with pytest.raises(tn.ConvergenceError, match="rise or fall without end"):
        _ = comparison.results["odd"].channels
    assert "Scenario 'odd': This shock has no channels" in repr(comparison)
    with pytest.warns(tn.TradenetWarning, match="left out"):
        tn.write_tables(comparison.results["odd"], tmp_path)
