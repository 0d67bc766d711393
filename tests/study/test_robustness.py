import math
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import tradenet as tn
from tests.worlds import random_economy

CHINA = tn.Technology("CHN", "C", percent=10)


@pytest.fixture(scope="module")
def checked(g20):
    return tn.robustness(tn.simulate(g20, CHINA))


def test_each_case_is_the_simulation_that_it_names(g20, checked):
    direct = {
        "stated": tn.simulate(g20, CHINA),
        "zero deficits": tn.simulate(g20, CHINA, deficits="zero"),
        "proportional deficits": tn.simulate(g20, CHINA, deficits="proportional"),
        "prices numeraire": tn.simulate(g20.assuming(numeraire="prices"), CHINA),
        "theta x 0.6": tn.simulate(g20.with_theta(3), CHINA),
        "theta x 1.6": tn.simulate(g20.with_theta(8), CHINA),
    }
    assert list(checked.cases) == list(direct)
    ranks = []
    for case, result in direct.items():
        change = tn.rewiring(result)
        assert_allclose(checked.cases[case], result.welfare["real_income_pct"])
        for name in ("trade_change_pct", "structural_share_pct", "rerouted_pct"):
            assert checked.summary_cases.loc[name, case] == pytest.approx(change.summary[name])
        ranks.append(change.nodes["pagerank_export_rank_change"])
    assert_allclose(checked.ranks[["low", "high"]].T, [np.min(ranks, 0), np.max(ranks, 0)])


def test_germanys_loss_from_chinese_productivity_is_a_convention(checked):
    germany, china = checked.regions.loc["DEU"], checked.regions.loc["CHN"]
    assert germany["real_income_pct"] < 0 < germany["high_pct"] and not germany["robust"]
    assert germany["flipped_by"] == "zero deficits, proportional deficits, prices numeraire"
    assert china["robust"] and china["flipped_by"] == "" and china["low_pct"] > 10


def test_a_comparison_keeps_its_scales_origins_and_network(g20):
    shocks = {"technology": CHINA, "size": tn.Size("USA", percent=5)}
    comparison = tn.compare(g20, shocks, equalize=0.5, origin={"size": "G7"}, rest_of_world=False)
    found = tn.robustness(comparison)
    stated = found.summary["value"].unstack()
    assert_allclose(stated, comparison.summary.loc[stated.index, stated.columns], atol=1e-12)
    assert "ROW" in found.regions.loc["size"].index and "ROW" not in found.ranks.loc["size"].index
    assert found.summary.loc[("size", "trade_change_pct"), "flipped_by"] == "prices numeraire"


def test_a_case_with_no_equilibrium_is_reported():
    split = tn.Geography(between=("r0", None), percent=math.inf)
    result = tn.simulate(random_economy(0), split, deficits="zero")
    with pytest.warns(tn.TradenetWarning, match="without fixed deficits"):
        found = tn.robustness(result)
    assert found.failures["case"].tolist() == ["fixed deficits", "proportional deficits"]
    assert found.cases["fixed deficits"].isna().all() and found.regions.loc["r0", "robust"]
    assert "no equilibrium" in repr(found)


def test_further_cases_are_the_simulations_that_they_name(g20_table):
    economy, short_run = (
        g20_table.economy(numeraire="prices"),
        {"inputs": 0.2, "labor": 0.5, "final": 0.9},
    )
    found = tn.robustness(tn.simulate(economy, CHINA), also="all")
    further = {
        "short-run substitution": {"substitution": short_run},
        "fixed factor 0.3": {"fixed_factor": 0.3},
        "scale 0.05": {"scale": 0.05},
        "scale 0.05 in goods": {"scale": {"goods": 0.05}},
    }
    assert list(found.cases)[6:] == list(further)
    for case, assumed in further.items():
        expected = tn.simulate(economy.assuming(**assumed), CHINA).welfare["real_income_pct"]
        assert_allclose(found.cases[case], expected)
    korea = found.regions.loc["KOR"]
    assert korea["low_pct"] < 0 < korea["real_income_pct"] and not korea["robust"]
    assert found.notes[0].endswith("Not varied: sourcing, model, data.")


def test_what_an_economy_has_is_turned_off(small_table):
    rich = {"substitution": {"labor": 0.5}, "fixed_factor": 0.2, "scale": 0.02}
    shock = tn.Technology("North", "farm", percent=10)
    result = tn.simulate(small_table.economy(sourcing="by_use", **rich), shock)
    found = tn.robustness(result, also=["all"]).cases
    names = ["unit substitution", "no fixed factor", "no scale", "pooled sourcing"]
    assert list(found)[6:] == names
    for case, off in zip(names, [*rich, "sourcing"], strict=True):
        kept = {k: v for k, v in (rich | {"sourcing": "by_use"}).items() if k != off}
        expected = tn.simulate(small_table.economy(**kept), shock).welfare["real_income_pct"]
        assert_allclose(found[case], expected)


def test_cases_of_ones_own(small_table):
    economy, shock = small_table.economy(), tn.Size("North", percent=10)
    by_use, both = small_table.economy(sourcing="by_use"), {"model": "final_demand", "theta": 2}
    found = tn.robustness(tn.simulate(economy, shock), also={"by use": by_use, "both": both})
    for case, expected in {
        "by use": tn.simulate(by_use, shock),
        "both": tn.simulate(economy.with_theta(2), shock, "final_demand"),
    }.items():
        assert_allclose(found.cases[case], expected.welfare["real_income_pct"])
    assert found.notes[0].startswith("Varied: theta, sourcing, numeraire, deficits, model")
    other = tn.robustness(tn.simulate(economy, shock, "final_demand"), also="all")
    assert len(other.cases.columns) == 6


@pytest.mark.filterwarnings("ignore:The linear method")
def test_a_case_that_changes_the_method_and_more_has_a_start_of_its_own():
    economy, shock = random_economy(0), tn.Size("r0", percent=10)
    options = {"deficits": "zero", "method": "linear"}
    found = tn.robustness(tn.simulate(economy, shock), also={"both": options}).cases["both"]
    assert_allclose(found, tn.simulate(economy, shock, **options).welfare["real_income_pct"])


def test_another_economy_that_differs_in_more_than_was_meant(small_table):
    result = tn.simulate(small_table.economy(numeraire="prices"), tn.Size("North", percent=10))
    with pytest.warns(tn.TradenetWarning, match="'by use' differs in sourcing, numeraire, so"):
        tn.robustness(result, also={"by use": small_table.economy(sourcing="by_use")})
    taxed = tn.robustness(
        result, also={"taxed": small_table.economy(numeraire="prices", tariffs=9)}
    )
    assert "deficits, data. Not varied" in taxed.notes[0]


def test_it_says_what_it_left_alone(checked):
    assert repr(checked).endswith(
        "Varied: theta, numeraire, deficits. "
        "Not varied: sourcing, substitution, fixed_factor, scale, model, data."
    )


def test_a_statistic_that_cannot_be_negative_is_judged_by_its_size(g20):
    result = tn.simulate(g20, tn.Geography(among=["CHN", "USA"], percent=-2))
    # Flows respond about in proportion to θ.
    also = {f"theta {theta}": {"theta": theta} for theta in (2, 2.8, 9, 12)}
    summary = tn.robustness(result, also=also).summary
    assert summary.loc["rerouted_pct", "flipped_by"] == "theta 2, theta 12"
    assert summary.loc["trade_change_pct", "robust"] and not summary.loc["rerouted_pct", "robust"]
    assert summary["judged_by"][["rerouted_pct", "trade_change_pct"]].tolist() == ["size", "sign"]


def test_ranks_that_hardly_move_are_judged_by_how_far_they_do(g20):
    checked = tn.robustness(tn.simulate(g20, CHINA), also={"flat": {"theta": 20}})
    moved = 1 - checked.summary_cases.loc["rank_correlation"]
    broken = moved.index[(moved >= 2 * moved["stated"]) | (moved <= moved["stated"] / 2)]
    assert checked.summary.loc["rank_correlation", "flipped_by"] == ", ".join(broken) != ""


@pytest.mark.filterwarnings("ignore:The linear method")
def test_a_linear_figure_far_from_the_exact_one_is_not_robust(g20):
    tariff = tn.Tariff(importers="USA", sectors="goods", points=25)
    found = tn.robustness(tn.simulate(g20.assuming(numeraire="prices"), tariff, method="linear"))
    usa, cases = found.regions.loc["USA"], found.cases.loc["USA"]
    assert 0 < 2 * cases["exact method"] < cases.drop("exact method").min()
    assert (usa["robust"], usa["flipped_by"]) == (False, "exact method")
    assert found.summary.loc["origin_real_income_pct", "flipped_by"] == "exact method"
    assert found.regions["robust"].any()


@pytest.mark.parametrize(
    "asked",
    [
        {"shock": "geography", "outcome": "real_wage", "by": "pair", "affected": "r1"},
        {"outcome": "pagerank_export", "sectors": "s0", "network": {"sectors": "s1"}},
        {"shock": "size", "model": "sector_specific", "deficits": "zero"},
    ],
)
def test_an_exposure_is_taken_again_in_each_case(asked, tmp_path):
    economy = random_economy(1)
    found = tn.robustness(tn.exposure(economy, **asked), also={"steep": {"theta": 1.5}})
    for case, matrix in {
        "stated": tn.exposure(economy, **asked).matrix,
        "steep": tn.exposure(economy.with_theta(1.5), **asked).matrix,
        "proportional deficits": tn.exposure(
            economy, **asked | {"deficits": "proportional"}
        ).matrix,
    }.items():
        assert_allclose(found.cases[case], matrix.to_numpy().ravel())
    same_sign = np.sign(found.cases).nunique(axis=1) == 1
    assert found.regions["robust"].equals(same_sign) and "elasticities keep" in repr(found)
    names = [path.stem for path in tn.write_tables(found, tmp_path, formats=["csv"])]
    assert sorted(names) == ["cases", "failures", "regions"]


def test_spillovers_stand_for_their_exposure_and_a_lambda_does_not_stop_pickling():
    exposure = tn.exposure(random_economy(1), outcome=lambda net: net.matrix.sum() ** 2)
    found = tn.robustness(tn.spillovers(exposure))
    assert_allclose(found.regions["elasticity"], exposure.matrix.to_numpy().ravel())
    copy = pickle.loads(pickle.dumps(exposure))
    with pytest.warns(tn.TradenetWarning, match="lost in pickling"):
        lost = tn.robustness(copy)
    assert not lost.regions["robust"].any() and lost.notes[0].startswith("Varied: nothing.")


@pytest.mark.parametrize(
    ("also", "words"),
    [
        ("scael", "Did you mean 'scale'"),
        ("sourcing", "does not know each user's suppliers"),
        ({"a": {"thetta": 3}}, "Case 'a'.*Did you mean 'theta'"),
        ({"a": {"scale": 5}}, "Case 'a'.*below 1"),
        ({"scale": 0.05}, "settings such as"),
        ({"a": random_economy(0, 3)}, "same regions"),
        ({"zero deficits": {"theta": 3}}, "already a case"),
    ],
)
def test_mistaken_cases(also, words):
    with pytest.raises(tn.DataError, match=words):
        tn.robustness(tn.simulate(random_economy(0), tn.Size("r0", percent=1)), also=also)


def test_mistakes(g20):
    for options in ({"sectors": "C"}, {"metric": "hub"}):
        with pytest.raises(tn.DataError, match="keeps its own outcome"):
            tn.robustness(tn.exposure(g20), **options)
    with pytest.raises(tn.DataError, match="needs the result of"):
        tn.robustness(g20)
    with pytest.raises(tn.DataError, match="keeps its own options"):
        tn.robustness(tn.compare(g20, {"one": CHINA}), sectors="C")
