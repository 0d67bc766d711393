import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm

import tradenet as tn


def test_one_flow_has_the_lognormal_interval():
    ring = tn.network(pd.DataFrame(np.roll(np.diag([100.0, 10, 1]), 1, axis=1)))
    found = tn.uncertainty(ring, "exports", error_pct=20, draws=1000, communities=False).nodes
    for end, quantile in (("low", 0.05), ("high", 0.95)):
        factor = np.exp(0.2 * norm.ppf(quantile) - 0.02)
        assert_allclose(found[f"exports_{end}"], factor * found["exports"], rtol=0.04)
        assert found[f"exports_rank_{end}"].tolist() == [1, 2, 3]


def test_errors_leave_the_mean_of_a_flow_as_it_is():
    # A sum of many flows is near its mean, which without the correction would be 13% too high.
    net = tn.network(pd.DataFrame(np.ones((150, 150))))
    found = tn.uncertainty(net, "exports", error_pct=50, draws=20, communities=False).nodes
    middle = (found["exports_low"] + found["exports_high"]) / 2
    assert middle.mean() == pytest.approx(149, rel=0.01)


@pytest.mark.parametrize("weight", ["import_share", "export_share"])
def test_a_network_of_shares_is_as_uncertain_as_the_shares_of_its_flows(g20_table, weight):
    options = {"error_pct": 30, "draws": 10, "communities": False}
    names, shares = ["exports", "imports", "hub"], tn.network(g20_table, weight=weight)
    found = tn.uncertainty(shares, names, **options).nodes
    expected = tn.uncertainty(g20_table, names, weight=weight, **options).nodes
    assert_allclose(found, expected)
    assert_allclose(found[[f"{weight[:6]}s_low", f"{weight[:6]}s_high"]], 1)
    part = tn.uncertainty(shares.backbone("top", k=1), names, **options).nodes
    assert (part[f"{weight[:6]}s_low"] < part[f"{weight[:6]}s_high"]).all()
    assert (part[f"{weight[:6]}s_high"] < 1).all()
    with pytest.raises(tn.DataError, match="both reports in money"):
        tn.uncertainty(shares, mirror=g20_table)


def test_no_error_leaves_no_doubt(g20_table):
    found = tn.uncertainty(g20_table, error_pct=0, draws=3, rest_of_world=False)
    labels = found.network.communities().labels.to_numpy()
    assert_allclose(found.together, 100 * (labels[:, None] == labels))
    for column in ("pagerank_export", "pagerank_export_rank"):
        assert_allclose(found.nodes[f"{column}_low"], found.nodes[f"{column}_high"])
        assert_allclose(found.nodes[f"{column}_low"], found.nodes[column])


def test_a_node_between_two_blocs_joins_each_half_of_the_time():
    flows = np.zeros((7, 7))
    flows[:3, :3] = flows[3:6, 3:6] = 10
    flows[6] = flows[:, 6] = 1
    found = tn.uncertainty(tn.network(pd.DataFrame(flows)), error_pct=10, draws=300)
    assert found.together.iloc[0, :6].tolist() == [100, 100, 100, 0, 0, 0]
    assert_allclose(found.together.iloc[6, :6], 50, atol=9)


def test_mirror_reports_show_the_errors_that_were_put_in():
    generator = np.random.default_rng(0)
    truth = generator.lognormal(0, 3, (70, 70))
    error = np.where(truth < 1, 0.4, 0.1)
    one, other = (
        tn.network(pd.DataFrame(freight * truth * generator.lognormal(0, error)))
        for freight in (1.08, 1)
    )
    errors = tn.uncertainty(one, mirror=other, draws=2, communities=False).errors["error_pct"]
    assert errors[:4].mean() == pytest.approx(40, rel=0.08)
    assert errors[-4:].mean() == pytest.approx(10, rel=0.08)
    with pytest.raises(tn.DataError, match="Only 0 routes have two different reports"):
        tn.uncertainty(one, mirror=one)


def test_the_order_of_the_data_does_not_matter(g20_table):
    matrix = tn.network(g20_table).matrix
    one, other = (
        tn.uncertainty(tn.network(each), error_pct=30, draws=10, communities=False).nodes
        for each in (matrix, matrix.iloc[::-1, ::-1])
    )
    assert_allclose(one, other.loc[one.index])


@pytest.mark.parametrize("options", [{}, {"error_pct": -1}, {"error_pct": 5, "coverage": 0.9}])
def test_mistakes(g20_table, options):
    with pytest.raises(tn.DataError, match=r"error_pct|coverage"):
        tn.uncertainty(g20_table, **options)


def test_the_figures_show_the_numbers(g20_table):
    found = tn.uncertainty(g20_table, error_pct=30, draws=20, rest_of_world=False)
    ranks = found.nodes.sort_values("pagerank_export_rank")
    bars = tn.plot.rank_intervals(found).patches
    assert_allclose([bar.get_x() + 0.4 for bar in bars], ranks["pagerank_export_rank_low"])
    ax = tn.plot.shared_communities(found)
    order = [label.get_text() for label in ax.get_yticklabels()]
    assert_allclose(ax.collections[0].get_array(), found.together.loc[order, order])
