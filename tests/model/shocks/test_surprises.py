"""No shock does something else in silence, and no ordinary one warns."""

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import tradenet as tn
from tests.worlds import random_economy

pytestmark = pytest.mark.filterwarnings("error::tradenet.TradenetWarning")
PLAIN, TAXED = random_economy(0), random_economy(0, tariffs=True)


def by_route(values):
    return pd.Series(values).rename_axis(["exporter", "importer"])


def by_exporter(*values):
    return pd.Series(values, PLAIN.regions.rename("exporter"))


@pytest.mark.parametrize(
    ("economy", "shocks", "message"),
    [
        (
            PLAIN,
            [tn.Tariff(importers="r0", percent=10), tn.Tariff(exporters="r1", percent=25)],
            "replaces the rate .* on r1 to r0",
        ),
        (PLAIN, tn.Tariff(among=["r0", "r1"], percent=0), "no tariffs to remove"),
        (PLAIN, tn.Technology("r0", percent=0), "changes nothing"),
        (TAXED, tn.Tariff(importers="r0", points=-25), "import subsidy"),
        (
            PLAIN,
            tn.Geography(percent=by_route({("r0", "r0"): -5, ("r0", "r1"): -5})),
            "names home sales",
        ),
        (PLAIN, tn.Tariff(percent=by_exporter(1.45, 0.34, 0.24, 0.1)), "look like fractions"),
        (PLAIN, tn.ExportTax(points=by_exporter(0, 0, 0, 0.2)), "the largest, 0.2, is 0.2%"),
        (
            PLAIN,
            [tn.Tariff(exporters="r0", percent=0.34), tn.Tariff(exporters="r1", points=0.2)],
            "these 2 taxes look like fractions",
        ),
    ],
)
def test_a_surprise_warns_once(economy, shocks, message):
    for solve in (
        lambda: tn.simulate(economy, shocks),
        lambda: tn.robustness(tn.compare(economy, {"one": shocks})),
        lambda: tn.sweep(economy, {"one": shocks}, statistics=[]),
    ):
        with pytest.warns(tn.TradenetWarning, match=message) as caught:
            solve()
        assert len(caught) == 1


@pytest.mark.parametrize(
    "shocks",
    [
        [tn.Tariff(importers="r0", percent=10), tn.Tariff(importers="r1", percent=25)],
        [tn.Tariff(importers="r0", percent=10), tn.Tariff(exporters="r1", points=25)],
        tn.Tariff(among=["r0", "r1"], percent=0),
        tn.Tariff(importers="r0", percent=-5),
        tn.Tariff(importers="r0", points=0.5),
        tn.Geography(within="r0", percent=by_route({("r0", "r0"): -5})),
        tn.Tariff(percent=by_exporter(0.1, 0.3, 0.5, 12)),
        tn.Tariff(percent=by_exporter(1, 2, 2.5, 0.5)),
        tn.Geography(percent=by_exporter(0.1, 0.3, 0.5, 0.2)),
        tn.Geography(percent=by_route({("r0", "r0"): 0, ("r0", "r1"): -5})),
        tn.Geography(percent=pd.Series({"r0": 5}).rename_axis("exporter")),
    ],
)
def test_what_was_meant_does_not_warn(shocks):
    assert tn.simulate(TAXED, shocks).welfare["real_income_pct"].abs().max() > 0


def test_what_free_trade_leaves_of_tariffs_is_not_taken_for_fractions(nafta):
    rates = tn.datasets.nafta_tariffs()
    for importer in rates.index.unique("importer"):
        own = rates.xs(importer, level="importer", drop_level=False)
        assert tn.simulate(nafta, tn.Tariff(percent=own)).world_real_income_pct != 0


def test_rescaling_a_shock_does_not_warn_again():
    with pytest.warns(tn.TradenetWarning, match="look like fractions") as caught:
        tn.compare(
            TAXED, {"cut": tn.Tariff(points=-by_exporter(0.1, 0.1, 0.2, 0.1))}, equalize=1e-3
        )
    assert [str(each.message) for each in caught if "fractions" in str(each.message)][1:] == []


def test_tariffs_in_force_that_are_in_the_wrong_unit():
    with pytest.warns(tn.TradenetWarning, match="in force look like fractions"):
        PLAIN.flows.economy(tariffs=by_exporter(0.03, 0.1, 0.05, 0))
    with pytest.warns(tn.TradenetWarning, match="looks like percentages"):
        tn.Economy.from_arrays(TAXED.regions, TAXED.sectors, TAXED.trade, tariff=100 * TAXED.tariff)
    assert PLAIN.flows.economy(tariffs=by_exporter(3, 10, 0.5, 0)).tariff.max() == 0.1


@pytest.mark.parametrize("kind", [tn.Tariff, tn.ExportTax])
def test_a_tax_on_all_sectors_says_that_it_includes_services(kind):
    by_sector = pd.Series({"s0": 10}).rename_axis("sector")
    assert str(kind(importers="r0", points=10)).endswith("(all sectors, including any services)")
    assert str(kind(importers="r0", sectors="s0", points=10)).endswith("to r0 (s0)")
    assert str(kind(importers="r0", points=by_sector)).endswith("to r0 (s0)")


def test_the_warning_on_gains_from_trade_leads_to_a_usable_figure(wiod):
    economy = wiod(2008).economy()
    with pytest.warns(tn.TradenetWarning, match='import_only="replaceable"'):
        essential = tn.gains_from_trade(economy)["input_output_pct"]
    usable = tn.gains_from_trade(economy, import_only="replaceable")["input_output_pct"]
    assert (essential == 100).sum() == 17
    assert usable.between(1, 35).all()
    assert_allclose(usable[essential < 100], essential[essential < 100])
