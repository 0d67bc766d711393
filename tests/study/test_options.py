"""Every argument of every study reaches its answer, and those that are passed on arrive whole."""

import functools
import inspect
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import tradenet as tn
from tests.mixes import calibrated
from tests.promise.record import differences, plain

pytestmark = pytest.mark.filterwarnings("ignore::tradenet.TradenetWarning")
ECONOMY, BY_USE = calibrated("pooled", None), calibrated("by_use", None)
SHOCK = tn.Technology("CHN", "C", percent=10)
RESULT = tn.simulate(ECONOMY, [SHOCK, tn.Geography(among=["DEU", "IND"], percent=-45)])
LATER = RESULT.after
WORKERS = pd.Series(1.0, ECONOMY.regions)
MODEL = {"model": "final_demand", "deficits": "zero"}
NETWORK = {"sectors": "C", "weight": "import_share", "domestic": True, "rest_of_world": False}
GROUPS = {"West": ["DEU", "USA"], "East": ["CHN", "IND"]}
REWIRING = NETWORK | {"use": "final", "resolution": 2.5}
# For each study: the arguments that every call has, and another value for each option.
STUDIES = {
    tn.compare: (
        {"economy": ECONOMY, "scenarios": {"a": SHOCK}},
        MODEL
        | REWIRING
        | {"method": "linear", "equalize": 0.3, "origin": {"a": "USA"}}
        | {"groups": GROUPS},
    ),
    tn.robustness: ({"source": RESULT}, REWIRING | {"metric": "imports", "also": "scale"}),
    tn.sweep: (
        {"economy": ECONOMY, "scenarios": SHOCK},
        MODEL
        | {"method": "linear", "theta": [3], "numeraire": ["prices"], "statistics": "gini"}
        | {"substitution": [{"final": 2}], "fixed_factor": [0.2], "scale": [0.02]}
        | {"sourcing": ["pooled"], "network": NETWORK, "groups": GROUPS},
    ),
    tn.exposure: (
        {"economy": ECONOMY, "outcome": "pagerank_export"},
        MODEL
        | {"shock": "size", "outcome": "hub", "by": "sector", "sectors": "C", "affected": "DEU"}
        | {"network": NETWORK, "groups": GROUPS},
    ),
    tn.levers: (
        {"economy": ECONOMY, "region": "DEU", "outcome": "pagerank_export", "confirm": 1},
        {"region": "IND", "outcome": "real_wage", "shock": "geography", "per": "dollar"}
        | {"own": True, "confirm": 2, "percent": 5, "sectors": "AB", "network": NETWORK}
        | {"deficits": "zero", "groups": GROUPS},
    ),
    tn.link_losses: (
        {"economy": ECONOMY, "regions": "CHN", "partners": "USA"},
        MODEL | {"regions": "IND", "partners": "DEU", "percent": 10},
    ),
    tn.cut_barriers: (
        {"economy": ECONOMY, "country": ["CHN", "IND"], "model": "full"},
        {"country": ["CHN", "DEU"], "percent": 5, "of": "tariff_equivalent", "sectors": "C"}
        | {"model": "final_demand", "deficits": "fixed"},
    ),
    tn.uncertainty: (
        {"source": ECONOMY, "error_pct": 50, "draws": 4},
        NETWORK
        | {"metrics": "hub", "error_pct": 10, "draws": 5, "coverage": 100, "communities": False}
        | {"seed": 1},
    ),
    tn.chokepoints: ({"source": ECONOMY}, {"sectors": "C", "land_cost": 1}),
    tn.spillovers: ({"source": RESULT}, {"origin": "USA"}),
    tn.attribute: (
        {"earlier": ECONOMY, "later": LATER},
        {"labor": (WORKERS, WORKERS * [1, 2, 1, 1, 1]), "theta": 3, "deficits": "proportional"},
    ),
}
# Results must not depend on the first three, and `mirror` has a test below.
ELSEWHERE = {"progress", "executor", "options", "mirror"}


def numbers(result):
    """Without the words, which would differ even if the option were dropped."""
    names = [name for name in dir(result) if not name.startswith("_")]
    tables = [result] if isinstance(result, pd.DataFrame) else [getattr(result, n) for n in names]
    frames = [pd.DataFrame(t) for t in tables if isinstance(t, pd.DataFrame | pd.Series)]
    return plain([frame.select_dtypes("number") for frame in frames])


@functools.cache
def usual(study):
    return numbers(study(**STUDIES[study][0]))


@pytest.mark.parametrize(
    ("study", "option"),
    [(study, option) for study, (_, options) in STUDIES.items() for option in options],
    ids=lambda value: getattr(value, "__name__", value),
)
def test_an_option_reaches_the_answer(study, option):
    given, options = STUDIES[study]
    expected = usual(study)
    if option == "sourcing":
        given = given | {"economy": BY_USE}
    if option == "groups" and study is not tn.compare:
        given = given | {"statistics" if study is tn.sweep else "outcome": "participation"}
    if given is not STUDIES[study][0]:
        expected = numbers(study(**given))
    assert list(differences(expected, numbers(study(**given | {option: options[option]}))))


def test_every_study_and_option_is_listed():
    functions = [value for name in tn.__all__ if inspect.isfunction(value := getattr(tn, name))]
    studies = {each for each in functions if each.__module__.startswith("tradenet.study.")}
    assert studies - set(STUDIES) == {tn.grid}
    for study, (given, options) in STUDIES.items():
        assert set(inspect.signature(study).parameters) <= {*given, *options, *ELSEWHERE}


def test_robustness_measures_the_network_that_was_asked_for():
    found = tn.robustness(RESULT, metric="imports", **NETWORK)
    for case, deficits in (("stated", "fixed"), ("zero deficits", "zero")):
        change = tn.rewiring(tn.simulate(ECONOMY, RESULT.shocks, deficits=deficits), **NETWORK)
        expected = change.summary[["reallocated_pct", "rerouted_pct"]]
        assert_allclose(found.summary_cases[case][expected.index], expected)
    ranks = tn.rewiring(RESULT, **NETWORK).nodes["imports_rank_change"]
    assert_allclose(found.ranks["rank_change"], ranks)


@pytest.mark.parametrize("outcome", ["hub", "exports"])
def test_levers_predict_and_confirm_on_the_network_that_was_asked_for(outcome):
    network = {"sectors": "AB", "rest_of_world": False}
    found = tn.levers(ECONOMY, "DEU", outcome, network=network, confirm=1, percent=0.01)
    best = found.table.iloc[0]
    result = tn.simulate(ECONOMY, tn.Technology(*best.name, percent=0.01))
    nodes = tn.rewiring(result, metrics=outcome, **network).nodes.loc["DEU"]
    expected = 100 * nodes[f"{outcome}_change"] / nodes[f"{outcome}_before"]
    assert best["exact_pct"] == pytest.approx(expected)
    assert best["predicted_pct"] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("shock", ["technology", "geography"])
def test_the_exposure_of_a_network_to_a_shock_in_some_sectors(shock):
    options = {"shock": shock, "sectors": "AB"}
    direct = tn.exposure(ECONOMY, outcome="exports", **options)
    chained = tn.exposure(ECONOMY, outcome="exports", network={"domestic": False}, **options)
    assert_allclose(chained.matrix, direct.matrix, atol=1e-7)


def test_the_sectors_of_a_country_whose_barriers_are_cut():
    cuts = tn.cut_barriers(ECONOMY, ["CHN", "IND"], percent=3, model="full")
    sectors = cuts.results["full", "both"].sectors.loc[["CHN", "IND"]].groupby("sector").sum()
    expected = 100 * (sectors["output_after"] / sectors["output_before"] - 1)
    assert_allclose(cuts.sectors["output_pct"]["full", "both"][expected.index], expected)
    inside = cuts.results["full", "both"].sectors.xs("C", level="sector").loc[["CHN", "IND"]]
    real = 100 * ((100 + inside["wage_pct"]) / (100 + inside["price_pct"]) - 1)
    expected = np.average(real, weights=inside["value_added_before"])
    assert cuts.sectors.loc[("full", "both", "C"), "real_wage_pct"] == pytest.approx(expected)


def test_only_a_cut_that_takes_a_barrier_below_one_warns():
    with warnings.catch_warnings(action="error"):
        tn.cut_barriers(ECONOMY, ["CHN", "IND"], percent=3, model="full")
    with pytest.warns(tn.TradenetWarning, match="below 1"):
        tn.cut_barriers(ECONOMY, ["CHN", "IND"], percent=50, model="full", sectors="C")


def test_what_a_region_sends_abroad_is_a_share_of_the_others_income():
    found = tn.spillovers(tn.exposure(ECONOMY, outcome="real_income")).regions
    others = ECONOMY.income.sum() - ECONOMY.income
    assert_allclose(found["abroad_pct"], 100 * found["sent"] / others)


def test_chokepoints_cover_the_trade_between_countries():
    trade = tn.network(ECONOMY, sectors="goods").matrix
    placed = trade.drop(index="ROW", columns="ROW")
    expected = 100 * placed.sum().sum() / trade.sum().sum()
    assert tn.chokepoints(ECONOMY).coverage_pct == pytest.approx(expected)


def test_an_exposure_of_a_network_with_home_sales():
    found = tn.exposure(ECONOMY, "size", "sales", network={"domestic": True}).matrix.loc["USA"]
    sales = tn.simulate(ECONOMY, tn.Size("USA", percent=1e-3)).regions["output_pct"]
    assert_allclose(found, 1000 * sales, atol=1e-4)
    asked = {"outcome": "sales", "network": {"domestic": True}}
    whole, parts = (tn.exposure(ECONOMY, by=by, **asked).matrix for by in ("region", "sector"))
    assert_allclose(parts.loc["USA"].sum(), whole.loc["USA"], atol=1e-7)


def test_a_lever_is_predicted_by_the_log_of_its_size():
    for shock, step in (("technology", np.log(1.2)), ("geography", -np.log(0.8))):
        best = tn.levers(ECONOMY, "DEU", shock=shock, percent=20, confirm=1).table.iloc[0]
        assert best["predicted_pct"] == pytest.approx(100 * step * best["per_percent"])


def test_a_link_that_runs_one_way_is_still_a_link():
    trade = np.array(ECONOMY.flows.to_array())
    trade[1, 2] = 0
    economy = tn.Flows.from_array(ECONOMY.regions, ECONOMY.sectors, trade).economy()
    assert (tn.link_losses(economy, "CHN", "DEU")["loss_pct"] != 0).all()


@pytest.mark.parametrize("weight", ["value_added", "export_share"])
def test_uncertainty_is_about_the_weight_that_was_asked_for(weight):
    found = tn.uncertainty(ECONOMY, "imports", error_pct=0, draws=2, weight=weight).nodes
    expected = tn.network(ECONOMY, weight=weight).centrality("imports")["imports"]
    assert_allclose(found["imports_high"], expected)


def test_draws_in_a_table_and_a_statistic_by_region():
    elasticities = pd.DataFrame({"inputs": [0.2, 1.0], "final": [0.9, 1.5]})
    theta = pd.DataFrame([[3, 4, 5], [8, 7, 6]], columns=ECONOMY.sectors)
    statistics = {"exports": lambda result: result.regions["exports_pct"]}
    found = tn.sweep(ECONOMY, SHOCK, theta=theta, substitution=elasticities, statistics=statistics)
    last = ECONOMY.assuming(theta=theta.iloc[1], substitution={"final": 1.5})
    values = found.results.query("draw == 1 and statistic == 'exports'")["value"]
    assert_allclose(values, tn.simulate(last, SHOCK).regions["exports_pct"])


def test_what_an_attribution_does_not_cover():
    old = np.arange(1.0, 33).reshape(4, 4, 2) + 100 * np.eye(4)[:, :, None]
    new = old * 1.0
    # An edge closes, and another opens; d then has no two-way trade in y in both years.
    old[0, 1, 0] = new[1, 2, 0] = 0
    old[3, :3, 1] = new[3, :3, 1] = 0
    years = [tn.Economy.from_arrays(list("abcd"), ["x", "y"], trade) for trade in (old, new)]
    found = tn.attribute(*years).coverage
    abroad = 1 - np.eye(4)[:, :, None]
    expected = {
        "new_trade_pct": new[0, 1, 0] / (new * abroad).sum(),
        "closed_trade_pct": old[1, 2, 0] / (old * abroad).sum(),
        "uncovered_sales_before_pct": 0,
        "uncovered_sales_after_pct": new[0, 1, 0] / new.sum(),
        "imputed_trade_pct": new[:3, 3, 1].sum() / (new * abroad).sum(),
    }
    assert_allclose(found[list(expected)], 100 * np.array(list(expected.values())))


def test_a_function_of_the_network_sees_its_unit_and_year():
    def dated(net):
        assert (net.unit, net.year) == ("USD million", 2019)
        return net.matrix.sum(axis=1)

    assert_allclose(
        tn.exposure(ECONOMY, outcome=dated).matrix,
        tn.exposure(ECONOMY, outcome="exports").matrix,
        atol=1e-7,
    )


def test_spillovers_to_some_regions_count_only_those():
    whole, part = (tn.spillovers(tn.exposure(ECONOMY, affected=a)) for a in (None, ["DEU", "USA"]))
    assert_allclose(part.money[["DEU", "USA"]], whole.money[["DEU", "USA"]])
    assert part.regions.loc["CHN", "sent"] == pytest.approx(
        whole.money.loc["CHN", ["DEU", "USA"]].sum()
    )


def test_both_reports_of_a_mirror_are_the_network_that_was_asked_for(g20_table):
    flows = g20_table.flows
    noise = np.random.default_rng(0).lognormal(0, 0.3, flows.to_array().shape)
    mirror = tn.Flows.from_array(flows.regions, flows.sectors, flows.to_array() * noise)
    options = {"draws": 2, "communities": False}
    found = tn.uncertainty(flows, mirror=mirror, sectors="C", **options)
    one, other = (tn.network(each, sectors="C") for each in (flows, mirror))
    expected = tn.uncertainty(one, mirror=other, **options)
    assert_allclose(found.errors, expected.errors)
    assert_allclose(found.nodes, expected.nodes)


def test_the_bounds_of_a_rank_are_ranks_that_were_drawn():
    found = tn.uncertainty(ECONOMY, "exports", error_pct=150, draws=7, communities=False)
    bounds = found.nodes[["exports_rank_low", "exports_rank_high"]]
    assert (bounds % 1 == 0).all(axis=None) and np.ptp(bounds, axis=1).max() > 1
    assert repr(found).splitlines()[3].startswith(found.nodes["exports"].idxmax())


def test_attribution_compares_shares_of_world_gdp_whatever_the_numeraire():
    shares, prices = (tn.attribute(ECONOMY.assuming(numeraire=n), LATER) for n in (None, "prices"))
    assert_allclose(prices.summary, shares.summary)


def test_an_attribution_gives_the_growth_of_employment():
    found = tn.attribute(ECONOMY, LATER, (WORKERS, WORKERS * [1, 1.5, 1, 0.9, 1]))
    assert_allclose(found.labor_pct, [0, 50, 0, -10, 0])


def test_a_note_names_its_scenario_or_its_model():
    found = tn.sweep(ECONOMY, [SHOCK, SHOCK], statistics=())
    assert list(found.scenarios.index) == [str(SHOCK), f"{SHOCK} [2]"]
    assert f"Note: [{SHOCK}] Money is a share of world GDP" in repr(found)
    seas = tn.sweep(ECONOMY, {"a": [SHOCK, tn.SeaRoutes("suez")], "b": SHOCK}, statistics=())
    assert repr(seas).count("Note: [a]") == repr(seas).count("Note:") == 2
    grid = tn.sweep(ECONOMY, tn.Size(["CHN", "USA"], percent=1), statistics=())
    assert grid.scenarios["regions"].tolist() == ["CHN+USA"]
    assert found.results.index.equals(pd.RangeIndex(len(found.results)))
    cuts = tn.cut_barriers(ECONOMY, ["CHN", "IND"], model="final_demand")
    assert "Note: [final_demand] Before any shock" in repr(cuts)


def test_a_sweep_in_which_every_draw_fails_still_has_its_tables():
    found = tn.sweep(ECONOMY, SHOCK, theta=[-1, -2])
    assert len(found.failures) == 2 and found.intervals().empty and "0 solved" in repr(found)


def test_a_statistic_that_is_zero_but_for_rounding_is_robust():
    summary = tn.robustness(
        tn.simulate(ECONOMY.aggregate(sectors="total"), tn.Size("USA", percent=5))
    ).summary
    assert summary.loc[["rerouted_pct", "structural_share_pct"], "robust"].all()
