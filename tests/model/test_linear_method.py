"""The linear method says when the exact answer is far off, by every way in."""

import pytest

import tradenet as tn
from tests.worlds import random_economy

pytestmark = pytest.mark.filterwarnings("error::tradenet.TradenetWarning")
SMALL, LARGE = (tn.Tariff(importers="USA", sectors="goods", points=size) for size in (1, 25))


def test_a_large_tariff_is_given_with_its_exact_effect(g20):
    exact = tn.simulate(g20, LARGE).welfare["real_income_pct"]
    with pytest.warns(tn.TradenetWarning, match="linear method is far") as caught:
        result = tn.simulate(g20, LARGE, method="linear")
    linear, (warning,) = result.welfare["real_income_pct"], caught
    far = (linear - exact).abs() > (exact.abs() / 4).clip(lower=0.005)
    assert str(warning.message) == result.notes[0] and result.notes[0] in repr(result)
    assert (
        f"{linear['USA']:+.3f}% for the real income of USA, where the exact change is "
        f"{exact['USA']:+.3f}%. It errs by over a quarter for {far.sum()} of 20 regions. To remove "
        'this, use method="exact".'
    ) in result.notes[0]


def test_a_small_one_passes(g20):
    assert "linear method" not in repr(tn.simulate(g20, SMALL, method="linear"))


def test_comparisons_and_sweeps_say_it_once_and_of_the_size_that_they_solved(g20):
    for study in (
        lambda: tn.compare(g20, {"small": SMALL, "large": LARGE}, method="linear"),
        lambda: tn.sweep(g20, {"some": tn.Draws([SMALL, LARGE, LARGE])}, method="linear"),
    ):
        with pytest.warns(tn.TradenetWarning, match=r"far .* tariffs \+25 points") as caught:
            assert "linear method is far" in repr(study())
        assert len(caught) == 1
    leap = {"leap": tn.Technology("CHN", percent=80)}
    assert "is far" not in repr(tn.compare(g20, leap, method="linear", equalize=0.01))


def test_a_sweep_names_every_scenario_that_is_far_off(g20):
    leap = tn.Technology("CHN", percent=40)
    with pytest.warns(tn.TradenetWarning, match=r"^\[a\] .* 2 more draws, of \[c\]\. To remove"):
        tn.sweep(g20, {"a": leap, "b": SMALL, "c": tn.Draws([LARGE, leap])}, method="linear")


def test_the_worlds_income_can_be_far_off_where_no_regions_is():
    # To first order, what one gains the other loses.
    economy = tn.Economy.from_arrays(["north", "south"], ["all"], [[[7], [3]], [[3], [7]]])
    with pytest.warns(tn.TradenetWarning, match="for world real income, where the exact"):
        tn.simulate(economy, tn.Tariff(importers="north", points=3), method="linear")


def test_trade_can_be_far_off_where_incomes_are_not():
    trade = [[[1e6], [1]], [[3], [1e6]]]
    economy = tn.Economy.from_arrays(["north", "south"], ["all"], trade)
    with pytest.warns(tn.TradenetWarning, match="for cross-border trade, where the exact"):
        tn.simulate(economy, tn.Geography(percent=50), method="linear")


def test_a_linear_answer_where_there_is_no_equilibrium():
    ruin = [tn.Transfer("r0", "r1", percent=99), tn.Size("r0", percent=-50)]
    with pytest.warns(tn.TradenetWarning, match="exact one does not.*[Nn]o equilibrium"):
        result = tn.simulate(random_economy(0), ruin, method="linear")
    with pytest.warns(tn.TradenetWarning, match="without exact method"):
        assert not tn.robustness(result).regions["robust"].any()
