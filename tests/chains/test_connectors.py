import numpy as np
import pytest
from numpy.testing import assert_allclose

import tradenet as tn


def test_against_a_separate_program(table2020):
    through = ["CHN", "MEX", "VNM"]
    assert_allclose(tn.connectors(table2020, "CHN", "USA")[through], [367531, 18754, 9080], atol=1)
    economy = table2020.economy(theta=5, numeraire="prices", sourcing="by_use")
    tariff = tn.Tariff(exporters="CHN", importers="USA", sectors="goods", points=25)
    found = tn.connectors(tn.simulate(economy, tariff), "China", "USA")
    assert list(found) == ["before", "after", "change_pct"]
    assert_allclose(found.loc[through, "change_pct"], [-55.4, 13.4, 15.6], atol=0.1)


def test_a_chain_of_three():
    # A sells parts worth 30 to B, which makes 100 and sells 60 of it to C.
    parts, final = np.zeros((3, 1, 3, 1)), np.diag([50.0, 40, 80])[:, None]
    parts[0, 0, 1], final[1, 0, 2], final[0, 0, 2] = 30, 60, 7
    table = tn.IOTable.from_arrays(list("ABC"), ["x"], parts, final)
    assert_allclose(tn.connectors(table, "A", "C"), [7, 18, 0])


def test_all_origins_together_are_gross_exports_from_outside_a_group(g20_table):
    group = g20_table.select_regions("NAFTA")
    found = sum(tn.connectors(g20_table, origin, "NAFTA") for origin in ("G19", "ROW"))
    sales = g20_table.intermediate.sum(axis=(1, 3)) + g20_table.final.sum(axis=1)
    inside = g20_table.regions.isin(group)
    assert_allclose(found, sales[:, inside].sum(axis=1) * ~inside)


def test_what_cannot_be_traced_is_refused(g20):
    shock = tn.Size("USA", percent=1)
    for source, origin, message in [
        (g20.flows, "CHN", "who uses what"),
        (g20.flows.economy(), "CHN", "no input links"),
        (tn.simulate(g20, shock, "final_demand"), "CHN", 'Use model="full"'),
        (tn.simulate(g20, shock, "sector_specific"), "CHN", 'Use model="full"'),
        (g20, None, "Name an origin"),
        (g20, "Chna", "Did you mean"),
    ]:
        with pytest.raises(tn.DataError, match=message):
            tn.connectors(source, origin, "USA")
