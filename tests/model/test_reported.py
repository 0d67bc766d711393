"""The lesser tables and messages of a result, each against its definition."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import tradenet as tn
from tests.mixes import CHOICES, MIXES, SHOCKS, Mix, calibrated
from tests.worlds import random_economy
from tradenet.model.baseline import Baseline
from tradenet.model.shocks.base import scaled

pytestmark = pytest.mark.filterwarnings("ignore::tradenet.TradenetWarning")
ECONOMY = random_economy(0)


@pytest.mark.parametrize("method", ["exact", "linear"])
@pytest.mark.parametrize("mix", [m for m in MIXES if m.options["model"] == "full"], ids=repr)
def test_the_parts_of_income_and_of_welfare_to_first_order(mix, method):
    # From an economy that has the mix's taxes in force, so that their volume effects count.
    start = mix.but("method", 0).result.after
    shocks = [shock for shock in mix.shocks if not isinstance(shock, tn.SeaRoutes)]
    result = tn.simulate(start, scaled(shocks, 1e-3), **mix.options | {"method": method})
    before, after, gain = result.before, result.after, result.welfare["real_income_pct"]
    prices, close = 1 + result.welfare["price_pct"] / 100, {"atol": 2e-3 * gain.abs().max()}
    assert_allclose(result.decomposition.regions["first_order_pct"], gain, **close)
    for part, old, new in (
        ("earnings_pct", before.value_added.sum(axis=1), after.value_added.sum(axis=1)),
        ("transfer_pct", before.deficit, after.deficit),
    ):
        assert_allclose(result.income[part], 100 * (new / prices - old) / before.income, **close)


def test_the_one_sector_formula_weights_theta_by_spending():
    trade = np.array([[[90.0, 1], [10, 1]], [[10, 1], [90, 1]]])
    economy = tn.Economy.from_arrays(["a", "b"], ["large", "small"], trade, theta=[4, 55])
    found = tn.gains_from_trade(economy)["one_sector_pct"]
    assert_allclose(found, 100 * (1 - (91 / 102) ** (1 / 5)))


def test_a_tariff_on_one_use_can_be_matched_on_the_other():
    economy = calibrated("by_use", None)
    uses = [tn.Tariff(importers="USA", percent=10, use=use) for use in ("intermediate", "final")]
    whole = tn.simulate(economy, tn.Tariff(importers="USA", percent=10)).after
    in_turn = tn.simulate(tn.simulate(economy, uses[0]).after, uses[1]).after
    assert_allclose(in_turn.tariff, whole.tariff)
    assert_allclose(in_turn.trade, whole.trade)


def test_a_title_and_a_note_name_only_what_applies():
    shock = tn.Size("r0", percent=1)
    assert "world prices" not in repr(tn.simulate(ECONOMY, shock)).splitlines()[0]
    prices = tn.simulate(ECONOMY.assuming(numeraire="prices"), shock)
    assert repr(prices).splitlines()[0].endswith("exact, constant world prices]")
    assert "exports are measured in it" in repr(tn.exposure(ECONOMY, outcome="exports"))
    assert "exports are measured in it" not in repr(tn.exposure(ECONOMY))
    assert repr(tn.levers(ECONOMY, "r0")).startswith("Industries to upgrade")
    assert repr(tn.levers(ECONOMY, "r0", shock="geography")).startswith("Routes to cheapen")


def test_the_limit_on_a_linear_system_counts_every_user(g20_table):
    with pytest.raises(tn.DataError, match="about 16,800 rows"):
        tn.linear_system(g20_table.economy(sourcing="by_use"))


@pytest.mark.parametrize("mix", MIXES, ids=repr)
def test_the_accounts_after_a_shock_add_up(mix):
    result = mix.but("method", 0).result
    before, after = result.before, result.after
    bought = (
        after.final if result.model == "final_demand" else after.final + after.inputs.sum(axis=2)
    )
    assert_allclose(bought, after.spending, rtol=1e-8)
    assert_allclose(after.value_added + after.inputs.sum(axis=1), after.output, rtol=1e-8)
    assert_allclose(after.final.sum(axis=1), after.income, rtol=1e-8)
    for column in ("real_income_pct", "real_income_per_worker_pct"):
        expected = np.average(result.welfare[column], weights=before.income)
        assert getattr(result, f"world_{column}") == pytest.approx(expected)


def test_a_sector_specific_transfer_is_deflated_by_its_own_sectors_price():
    result = tn.simulate(ECONOMY, tn.Technology("r0", "s1", percent=20), "sector_specific")
    table = result.sectors
    deficit = table["imports_after"] - table["exports_after"]
    real = (deficit / (1 + table["price_pct"] / 100)).groupby(
        "region"
    ).sum() - result.before.deficit
    assert_allclose(result.income["transfer_pct"], 100 * real / result.before.spending.sum(axis=1))


def test_by_use_a_sectors_price_is_the_mean_of_its_users_prices():
    economy = calibrated("by_use", None)
    result = tn.simulate(economy, tn.Geography(percent=-20, use="intermediate"))

    def at_home(table):
        """`[region, good, user]`: spending, and the share of it that stays at home."""
        cells = np.concatenate([table.intermediate, table.final[..., None]], axis=3)
        spent = cells.sum(axis=0).transpose(1, 0, 2)
        return spent, np.einsum("jsju->jsu", cells) / spent

    (spent, old), (_, new) = at_home(result.before.table), at_home(result.after.table)
    # A user's price moves with its home share, to the power 1/θ; households come last.
    over_households = (np.log(new / old) - np.log(new / old)[..., -1:]) / 5
    prices = np.log1p(result.sectors["price_pct"].to_numpy() / 100).reshape(spent.shape[:2])
    households = prices - np.average(over_households, axis=2, weights=spent)
    index = (economy.final_share * households).sum(axis=1)
    assert_allclose(100 * np.expm1(index), result.welfare["price_pct"], rtol=1e-7)


def test_a_good_that_nobody_buys_has_no_price():
    trade = np.array(ECONOMY.trade)
    trade[:, 0, 2] = 0
    economy = tn.Economy.from_arrays(ECONOMY.regions, ECONOMY.sectors, trade)
    prices = tn.simulate(economy, tn.Size("r1", percent=5)).sectors["price_pct"]
    assert prices.index[prices.isna()].tolist() == [("r0", "s2")]


def test_the_shares_behind_the_gains_from_trade():
    trade = np.array([[[60.0, 0], [10, 5]], [[20, 20], [40, 45]]])
    found = tn.gains_from_trade(tn.Economy.from_arrays(["a", "b"], ["x", "y"], trade))
    assert_allclose(found[["home_share_pct", "import_only_pct"]], [[60, 20], [85, 0]])


def test_transfers_add_up_and_a_side_left_out_is_everyone_else():
    def moved(*shocks):
        return tn.simulate(ECONOMY, shocks).after.deficit - ECONOMY.deficit

    earned = ECONOMY.value_added.sum(axis=1)
    paid = tn.Transfer("r0", None, percent=1)
    assert_allclose(moved(paid), earned[0] / 100 * np.r_[-1, earned[1:] / earned[1:].sum()])
    received = tn.Transfer(None, "r0", percent=2)
    assert_allclose(moved(received), np.r_[earned[1:].sum(), -earned[1:]] / 50)
    assert_allclose(moved(paid, received), moved(paid) + moved(received))
    assert_allclose(moved(*scaled([received], 3)), 3 * moved(received))


def test_a_transfer_can_pay_for_a_deficit_that_an_embargo_cuts_off():
    embargo = tn.Geography(between=("r0", None), percent=np.inf)
    share = 100 * ECONOMY.deficit[0] / ECONOMY.value_added[0].sum()
    result = tn.simulate(ECONOMY, [embargo, tn.Transfer("r0", None, percent=share)])
    assert result.after.deficit[0] == 0
    with pytest.raises(tn.ConvergenceError, match="r0 must run"):
        tn.simulate(ECONOMY, [embargo, tn.Transfer("r0", None, percent=-share)])


def test_part_of_a_shock_lies_between_none_and_all_of_it():
    mix = Mix(dict.fromkeys(CHOICES, 0) | dict.fromkeys([*SHOCKS, "tariffs"], 1))
    start = Baseline(mix.economy)
    world, whole = start.worlds[0], start.changes(mix.shocks)
    none, quarter = (whole.part(world.start, world.taxes(whole), share) for share in (0, 0.25))
    assert not none.differs(world.start, mix.economy)
    for name in vars(whole).keys() - {"deficit", "impassable"}:
        ends = getattr(none, name), getattr(whole, name)
        assert_allclose(getattr(quarter, name), 0.75 * ends[0] + 0.25 * ends[1], atol=1e-15)


def test_one_shock_serves_economies_with_other_labels():
    shock = tn.Technology(percent=pd.Series({"r1": 10}).rename_axis("region"))
    for economy in (ECONOMY, ECONOMY.aggregate({"r9": ["r0", "r2"]}), random_economy(0, 2)):
        expected = tn.simulate(economy, tn.Technology("r1", percent=10)).welfare
        assert_allclose(tn.simulate(economy, shock).welfare, expected)


@pytest.mark.parametrize(
    ("shock", "words"),
    [
        (tn.Size(percent=5), "labour force +5% everywhere"),
        (tn.InputMix("a", "x", inputs="y", percent=-5), "cost share of inputs y -5% in a (x)"),
        (tn.InputMix("a", percent=-5), "cost share of inputs -5% in a"),
        (tn.Preferences("a", "x", percent=5), "share of final demand +5% in a (x)"),
        (
            tn.Geography(exporters="a", use="final", percent=5),
            "trade costs +5% from a to all others, for final use",
        ),
    ],
)
def test_a_shock_in_words(shock, words):
    assert str(shock) == words


@pytest.mark.parametrize(
    "routes",
    [
        {"among": "a", "between": ("a", "b")},
        {"among": "a", "exporters": "a"},
        {"between": ("a", "b"), "importers": "a"},
    ],
)
def test_routes_are_selected_in_one_way(routes):
    with pytest.raises(tn.DataError, match="not two"):
        tn.Geography(percent=5, **routes)


def test_the_record_of_a_solve_names_the_routes_that_closed():
    one_way = tn.Geography(exporters="r0", percent=np.inf)
    record = tn.simulate(ECONOMY, one_way, deficits="zero").convergence
    assert "r1 to r0" in record.notes[0] and f"in {record.iterations} steps" in repr(record)


def test_the_volume_effect_of_a_heavy_export_tax():
    taxed = tn.simulate(ECONOMY, tn.ExportTax(exporters="r0", percent=60)).after
    result = tn.simulate(taxed, tn.Geography(exporters="r0", percent=-0.01))
    found = result.decomposition.regions["first_order_pct"]
    assert_allclose(found, result.welfare["real_income_pct"], rtol=2e-3)


def test_more_of_all_inputs_takes_the_place_of_value_added_to_first_order():
    economy = ECONOMY.assuming(substitution={"inputs": 0.3, "labor": 0.5})
    shocks = [tn.InputMix("r0", percent=0.01), tn.Technology("r1", percent=0.01)]
    linear, exact = (tn.simulate(economy, shocks, method=m).after for m in ("linear", "exact"))
    for name in ("trade", "value_added_share", "input_share"):
        found, expected = (getattr(e, name) / getattr(economy, name) - 1 for e in (linear, exact))
        assert_allclose(found, expected, atol=1e-3 * np.abs(expected).max(), err_msg=name)


def test_what_is_assumed_of_an_idle_industry_does_not_matter():
    trade = np.array(ECONOMY.trade)
    trade[0, :, 2] = 0
    economy = tn.Economy.from_arrays(ECONOMY.regions, ECONOMY.sectors, trade)
    idle = pd.Series({("r0", "s2"): 0.9})
    shock = tn.Size("r0", percent=10)
    found = tn.simulate(economy.assuming(fixed_factor=idle / 9, scale=idle), shock)
    assert_allclose(found.welfare, tn.simulate(economy, shock).welfare, atol=1e-7)


def test_notes_name_what_is_largest_among_countries(g20):
    war = tn.simulate(g20, tn.Geography(among=["CHN", "USA"], percent=1), "final_demand")
    old, new = (tn.network(e, level="sector", use="total").matrix for e in (g20, war.before))
    old, new = (each.sum(axis=1).drop("ROW") for each in (old, new))
    region, _ = ((new - old) ** 2 / (new + old)).idxmax()
    assert f"away from the data: {region}'s exports" in war.notes[-1]
    # World prices move by far more than a tenth of the change in trade.
    small = tn.simulate(g20, tn.Technology(percent=0.1), deficits="zero")
    assert small.notes[0].startswith("Money is a share of world GDP")
