"""The exposure of networks, and the levers on top of it, against the exact model."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import tradenet as tn
from tests.mixes import calibrated

STEP = 0.005
SMOOTH = [
    "pagerank_export",
    "pagerank_import",
    "eigenvector_export",
    "hub",
    "katz_import",
    "random_walk_export",
    "closeness_export",
    "clustering",
    "concentration_export",
    "imports",
    "constraint",
    "effective_size",
]


@pytest.fixture(scope="module", params=["pooled", "by_use"])
def world(request, small_table):
    return small_table.economy(theta=[4, 7], numeraire="prices", sourcing=request.param)


def slope(economy, shock, measure, **options):
    """dln C/dln x by Richardson's extrapolation of central differences of the exact model."""

    def central(step):
        up, down = (
            np.log(np.abs(measure(tn.simulate(economy, shock(100 * np.expm1(h)), **options).after)))
            for h in (step, -step)
        )
        return (up - down) / (2 * step)

    return (4 * central(STEP) - central(2 * STEP)) / 3


def centrality(name, **options):
    def measure(economy):
        net = tn.network(economy, **options)
        # Relative to any fixed weight, and not to the largest edge.
        scale = net.matrix.max(axis=None) if name.startswith(("closeness", "clustering")) else 1
        return scale * net.centrality(name)[name]

    return measure


@pytest.mark.parametrize("name", SMOOTH)
def test_each_smooth_centrality(world, name):
    found = tn.exposure(world, "technology", name).matrix.loc["South"]
    expected = slope(world, lambda p: tn.Technology("South", percent=p), centrality(name))
    assert_allclose(found, expected, atol=1e-6)
    assert found.abs().max() > 1e-3


@pytest.mark.parametrize(
    ("shock", "by", "row", "make"),
    [
        ("size", "region", "East", lambda p: tn.Size("East", percent=p)),
        (
            "technology",
            "sector",
            ("East", "mill"),
            lambda p: tn.Technology("East", "mill", percent=p),
        ),
        (
            "geography",
            "pair",
            ("East", "North"),
            lambda p: tn.Geography(exporters="East", importers="North", percent=p),
        ),
        (
            "geography",
            "region",
            "East",
            lambda p: [
                tn.Geography(**{end: "East"}, percent=p) for end in ("exporters", "importers")
            ],
        ),
    ],
)
@pytest.mark.parametrize("deficits", ["fixed", "proportional"])
def test_each_shock_and_breakdown(world, shock, by, row, make, deficits):
    found = tn.exposure(world, shock, "pagerank_export", by=by, deficits=deficits).matrix.loc[row]
    expected = slope(world, make, centrality("pagerank_export"), deficits=deficits)
    assert_allclose(found, expected, atol=1e-6)


def test_a_real_table_and_a_sectors_network(g20):
    shape = {"sectors": "C", "rest_of_world": False}
    found = tn.exposure(g20, "technology", "pagerank_export", by="sector", network=shape)
    expected = slope(
        g20, lambda p: tn.Technology("CHN", "C", percent=p), centrality("pagerank_export", **shape)
    )
    assert_allclose(found.matrix.loc["CHN", "C"], expected, atol=1e-6)
    assert found.matrix.loc[("CHN", "C"), "CHN"] > 0 > found.matrix.loc[("CHN", "C"), "DEU"]


def test_a_statistic_and_a_function(world):
    def north_to_east(net):
        return net.matrix.loc["North", "East"] / net.matrix.to_numpy().sum()

    for outcome, measure in (
        ("reciprocity", lambda economy: tn.network(economy).summary()["reciprocity"]),
        (north_to_east, lambda economy: north_to_east(tn.network(economy))),
    ):
        found = tn.exposure(world, "size", outcome).matrix
        expected = slope(world, lambda p: tn.Size("North", percent=p), measure)
        assert found.loc["North"].item() == pytest.approx(expected, abs=1e-6)


def test_pagerank_still_sums_to_one_and_the_result_is_a_signed_network(g20, tmp_path):
    found = tn.exposure(g20, "technology", "pagerank_export")
    assert_allclose(found.matrix @ centrality("pagerank_export")(found.before), 0, atol=1e-8)
    assert (np.diag(found.matrix) > 0).all()
    assert tn.network(found).signed
    assert tn.write_gexf(found, tmp_path / "a.gexf").stat().st_size
    assert tn.plot.exposure(found).figure


@pytest.mark.parametrize(
    "outcome",
    ["betweenness", "degree_export", "pagerank_export_rank", "density", lambda net: len(net.nodes)],
)
def test_a_step_function_is_refused(g20, outcome):
    with pytest.raises(tn.DataError, match="step function"):
        tn.exposure(g20, outcome=outcome)


@pytest.mark.parametrize("outcome", ["real_income", "exports", "pagerank_export"])
@pytest.mark.parametrize("shock", ["technology", "geography"])
def test_levers_agree_with_the_exact_model(g20, outcome, shock):
    table = tn.levers(g20, "Mexico", outcome, shock, percent=0.01).table
    assert table["per_percent"].is_monotonic_decreasing
    assert table["exact_pct"].notna().sum() == 3
    assert_allclose(table["exact_pct"][:3], table["predicted_pct"][:3], rtol=2e-3)
    assert "MEX" in table.index[0]


def test_a_dollar_saved_is_a_dollar_for_the_world(world):
    """Hulten's theorem: the regions' gains from any lever add up to what it saves."""
    for shock in ("technology", "geography"):
        gains = (
            tn.levers(world, r, shock=shock, confirm=0).table.per_dollar for r in world.regions
        )
        assert_allclose(sum(gains), 1, atol=1e-7)


def test_own_levers_by_the_dollar(g20):
    table = tn.levers(g20, "MEX", shock="geography", per="dollar", own=True, confirm=0).table
    assert all("MEX" in pair for pair in table.index)
    assert table["per_dollar"].is_monotonic_decreasing


def test_printed_levers_name_the_industries(g20):
    assert "Manufacturing" in repr(tn.levers(g20, "MEX", confirm=0))


@pytest.mark.parametrize("name", ["constraint", "closeness_export", "modularity", "share_with_A"])
def test_the_exposure_of_each_part_of_a_change(name):
    world = calibrated("by_use", None)
    groups = {"A": ["CHN", "IND"]} if name in ("modularity", "share_with_A") else None
    shocks = (tn.Technology("CHN", "C", percent=100 * np.expm1(h)) for h in (1e-4, -1e-4))
    up, down = (
        tn.rewiring(tn.simulate(world, shock)).split(name, groups=groups) for shock in shocks
    )
    for part in ("growth", "rerouting"):
        expected = (up[part] - down[part]) / 2e-4 / np.abs(up["before"])
        assert np.abs(expected).max() > 1e-3
        options = {"outcome": f"{name}_{part}", "groups": groups}
        by_region = tn.exposure(world, sectors="C", **options).matrix.loc["CHN"]
        by_sector = tn.exposure(world, by="sector", **options).matrix.loc["CHN", "C"]
        assert_allclose([by_region, by_sector], [np.atleast_1d(expected)] * 2, atol=1e-6)


def test_a_node_with_no_value_has_no_exposure_and_spoils_no_other():
    options = {"outcome": "within_z", "groups": {"A": ["CHN", "DEU", "IND"]}}
    found = tn.exposure(calibrated("pooled", None), "geography", by="pair", **options).matrix
    assert set(found.dropna(axis=1)) == {"CHN", "DEU", "IND"}


def test_levers_confirm_a_channel_and_a_statistic_of_blocs(g20):
    for outcome in ("supply_chain", "participation_rerouting"):
        best = tn.levers(g20, "KOR", outcome, "geography", confirm=1, percent=0.01).table.iloc[0]
        assert best["exact_pct"] == pytest.approx(best["predicted_pct"], rel=2e-3)


def test_groups_and_networks_that_would_be_dropped_are_refused(g20):
    shock = tn.Size("USA", percent=1)
    for call, message in [
        (lambda: tn.exposure(g20, outcome="hub", groups="continent"), "statistic of blocs"),
        (lambda: tn.exposure(g20, outcome="degree_export_growth"), "step function"),
        (lambda: tn.exposure(g20, outcome="share_with_Mars", groups="continent"), "Africa"),
        (lambda: tn.sweep(g20, shock, groups="continent"), "statistic of blocs"),
        (lambda: tn.sweep(g20, shock, statistics="share_with_9_growth"), "names no bloc"),
        (lambda: tn.sweep(g20, shock, statistics=["modularity", "modularity_change"]), "Add up"),
        (lambda: tn.sweep(g20, shock, statistics=(), network={"sectors": "C"}), "network= goes"),
        (lambda: tn.sweep(g20, shock, network={"level": "sector"}), "A key of network"),
        (lambda: tn.sweep(g20, shock, network={"sectors": "Z9"}), "Unknown sector"),
    ]:
        with pytest.raises(tn.DataError, match=message):
            call()
