"""The lesser tables and messages of a result, each against its definition."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import tradenet as tn
from tests.mixes import MIXES, calibrated
from tests.worlds import random_economy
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
