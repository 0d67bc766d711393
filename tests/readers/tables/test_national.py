"""National tables: made-up ones whose parts are known, and real ones against their own totals."""

from itertools import zip_longest
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rdata
from numpy.testing import assert_allclose

import tradenet as tn

CASES = Path(__file__).parents[1] / "cases"


def padded(rows, columns):
    return [dict(zip_longest(columns, row)) for row in rows]


def imports_of(table):
    return table.outside_inputs.sum(axis=(1, 2)) + table.outside_final[:, 0]


def test_chinas_layout_with_imports_in_rows_of_their_own():
    table = tn.read_iotable(CASES / "china_national.csv", region="CHN")
    assert list(table.sectors) == ["01", "02"]
    assert (table.output.sum(), table.outside_exports.sum()) == (300, 41)
    assert (table.intermediate[0, 0, 0, 1], table.unit) == (30, "")
    assert_allclose(imports_of(table), [8, 35])


def test_a_column_of_imports_is_split_in_proportion_to_use():
    table = tn.read_iotable(CASES / "oecd_national_ttl.csv", region="NLD")
    assert_allclose(table.output, [[100, 200]])
    assert_allclose(
        table.outside_inputs[:, 0], [[10 * 20 / 98, 50 * 20 / 98], [15 * 40 / 190, 40 * 40 / 190]]
    )
    assert_allclose(table.outside_exports, [[20, 51]])


def test_chinas_official_layout_with_subtotals_and_imports_beyond_home_use():
    columns = [
        "1",
        "2",
        "TIU",
        "FU101",
        "FU102",
        "THC",
        "FU103",
        "TC",
        "FU201",
        "FU202",
        "GCF",
        "EX",
        "TFU",
        "IM",
        "GO",
    ]
    rows = {
        "1": [10, 30, 40, 10, 20, 30, 10, 40, 20, 5, 25, 15, 80, 20, 100],
        "2": [5, 5, 10, 0, 10, 10, 0, 10, 0, 0, 0, 90, 100, 30, 80],
        "TVA": [85, 45, 130],
        "TI": [100, 80, 180],
    }
    frame = pd.DataFrame(padded(rows.values(), columns), pd.Index(rows, name="code"))
    table = tn.read_iotable(frame)
    assert_allclose(table.output, [[100, 80]])
    assert_allclose(table.value_added, [[85, 45]])
    assert_allclose(table.outside_exports, [[15, 80]])
    assert_allclose(imports_of(table), [20, 20])


def test_a_users_own_table_is_given_no_publisher_and_no_unit():
    labels = ["USA_A", "CHN_A"]
    frame = pd.DataFrame([[1, 2, 3, 4], [2, 1, 4, 3]], labels, [*labels, "USA_HFCE", "CHN_HFCE"])
    table = tn.read_iotable(frame)
    assert (table.unit, "OECD" in table.source) == ("", False)


@pytest.fixture(scope="module")
def croatia(data):
    with pytest.warns(UserWarning, match="Missing constructor"):
        return rdata.read_rda(data("national/croatia_2010_1700.rda"))["croatia_2010_1700"]


def test_eurostats_table_long_shuffled_and_wide(data, croatia):
    table = tn.read_iotable(data("national/croatia_2010_1700.rda"))
    wide = croatia.pivot(index="t_rows2", columns="t_cols2", values="values")
    wide = wide.loc[croatia["t_rows2"].unique(), croatia["t_cols2"].unique()]
    assert (list(table.regions), table.year, len(table.sectors)) == (["HRV"], 2010, 65)
    products = wide.loc["CPA_" + table.sectors, ["TOTAL", "P3", "P5", "P6"]].sum(axis=1)
    assert_allclose(table.output[0] + imports_of(table), products, atol=1e-2)
    assert_allclose(imports_of(table), wide.loc["P7", table.sectors], atol=1e-2)
    assert_allclose(tn.read_iotable(wide).intermediate, table.intermediate)

    served = croatia.sample(frac=1, random_state=0).iloc[:, :3]
    served = served.set_axis(["prod_na", "induse", "OBS_VALUE"], axis=1).assign(unit="MIO_EUR")
    two = pd.concat([served.assign(geo="HR"), served.assign(geo="SI", OBS_VALUE=1.0)])
    with pytest.raises(tn.DataError, match=r"HRV, SVN.*region="):
        tn.read_iotable(two)
    again = tn.read_iotable(two, region="HRV")
    assert (again.output.sum(), again.unit) == (pytest.approx(table.output.sum()), "EUR million")


def test_eurostats_domestic_and_imported_use_are_kept_apart():
    cells = [("DOM", "CPA_A", "CPA_A", 1), ("DOM", "CPA_A", "P3", 9), ("DOM", "CPA_C", "P3", 7)]
    cells += [
        ("DOM", "CPA_A", "CPA_C", 2),
        ("IMP", "CPA_C", "CPA_A", 4),
        ("DOM", "IMP", "CPA_A", 4),
    ]
    cells += [("TOTAL", "CPA_C", "CPA_A", 4)]
    table = tn.read_iotable(
        pd.DataFrame(cells, columns=["stk_flow", "prod_na", "induse", "values"])
    )
    assert_allclose(table.value_added, [[7, 5]])
    assert_allclose(imports_of(table), [0, 4])


def test_belgium_matches_its_own_output_and_imports(data):
    raw = pd.read_csv(data("national/BEL2020ttl.csv"), index_col=0)
    table = tn.read_iotable(data("national/BEL2020ttl.csv"))
    assert (list(table.regions), table.unit) == (["BEL"], "USD million")
    assert_allclose(table.output[0], raw.loc["OUTPUT", table.sectors], atol=1.5)
    assert imports_of(table).sum() == pytest.approx(-raw["IMPO"][:50].sum(), rel=1e-4)


@pytest.mark.parametrize("name", ["BEL2020ttl.csv", "china_2020_42.rda", "croatia_2010_1700.rda"])
def test_real_tables_are_production_networks_with_statistics(cli, data, name):
    path = data(f"national/{name}")
    net = tn.production_network(tn.read_iotable(path))
    assert np.isclose(net.channels["direct"].sum(), 1)
    assert "sales" in cli("stats", path).out


def test_one_region_from_the_command_line(cli):
    out = cli("stats", CASES / "one_region.csv", "--level", "sector", "--domestic").out
    assert "100" in next(line for line in out.splitlines() if " C " in line)
    assert cli("plot", CASES / "one_region.csv", "--level", "sector", "-o", "x.png").status == 0


def test_the_beas_use_table_is_refused_with_the_reason(refused, data):
    assert "rows are commodities" in refused("stats", data("national/use_15.csv"))


USES = ["Households", "Government", "Spending", "Exports"]
WORDS = [
    ["", "Farms", "Mills", "Government services", *USES],
    ["Farms", 1, 4, 2, 10, 1, 11, 3],
    ["Mills", 2, 5, 1, 20, 2, 22, 6],
    ["Government services", 1, 1, 1, 3, 30, 33, 0],
    ["Imports", 1, 2, 0, 4, 0, 4, 0],
    ["Total output", 21, 36, 36],
]


def grid(rows):
    return pd.DataFrame(padded(rows[1:], rows[0])).set_index("")


@pytest.mark.parametrize("subtotal", ["Spending", "Final consumption", "Total consumption"])
def test_a_subtotal_in_words_is_not_added_and_a_sector_stays_one(subtotal):
    table = tn.read_iotable(grid(WORDS).rename(columns={"Spending": subtotal}))
    assert_allclose(table.output, [[21, 36, 36]])
    assert (table.outside_exports.sum(), table.outside_final.sum()) == (9, 4)


def test_a_small_unknown_column_warns_until_it_is_given_a_role():
    frame = (grid(WORDS) * 1000).drop(columns="Spending").assign(Turismo=[90, 0, 0, 0, 0])
    frame.loc["Total output", "Farms"] += 90
    with pytest.warns(tn.TradenetWarning, match="Turismo was left out.*roles="):
        tn.read_iotable(frame)
    assert tn.read_iotable(frame, roles={"turismo": "exports"}).outside_exports.sum() == 9090
    with pytest.raises(tn.DataError, match="'exports'"):
        tn.read_iotable(frame, roles={"Turismo": "export"})


def test_tables_one_below_another(tmp_path):
    blocks = (f"Table for {y}\n{(grid(WORDS) * k).to_csv()}\n" for y, k in ((2010, 1), (2015, 2)))
    (path := tmp_path / "t.csv").write_text(text := "".join(blocks))
    with pytest.raises(tn.DataError, match="2010, 2015"):
        tn.read_iotable(path)
    assert tn.read_iotable(path, year=2015).output.sum() == 186
    path.write_text(text.replace("for 20", "no. "))
    with pytest.raises(tn.DataError, match=r"several tables.*table=0"):
        tn.read_iotable(path)
    assert [tn.read_iotable(path, table=k).output.sum() for k in (0, 1)] == [93, 186]


def test_a_world_table_in_long_form_comes_back(g20_table):
    small = g20_table.aggregate(regions="BRICS", sectors=["goods", "services"])
    nodes = pd.MultiIndex.from_product([small.regions, small.sectors])
    users = pd.MultiIndex.from_product([small.regions, ["Final demand"]])
    cells = np.hstack(
        [small.intermediate.reshape(len(nodes), -1), small.final.reshape(len(nodes), -1)]
    )
    pairs = [(*row, *column) for row in nodes for column in (*nodes, *users)]
    long = pd.DataFrame(pairs, columns=["row_country", "row_item", "col_country", "col_item"])
    long = long.assign(value=cells.ravel(), prices="basic")
    both = pd.concat([long, long.assign(prices="constant", value=1.0)], ignore_index=True)
    with pytest.raises(tn.DataError, match="differ in 'prices'"):
        tn.read_iotable(both)
    table = tn.read_iotable(both, where={"prices": "basic"})
    assert_allclose(table.intermediate, small.intermediate)
    assert_allclose(table.final, small.final)


def test_the_oecds_imported_rows_count_beside_its_column_of_imports():
    columns = ["D01", "D10", "HFCE", "CONS_ABR", "EXPO", "IMPO"]
    rows = {
        "DOM_01": [1, 2, 5, 0, 2, 0],
        "DOM_10": [1, 1, 9, 0, 4, 0],
        "IMP_01": [2, 3, 1, 1, 0, -7],
    }
    table = tn.read_iotable(pd.DataFrame(rows.values(), list(rows), columns))
    assert_allclose(imports_of(table), [7, 0])
    assert_allclose(table.value_added, [[6, 9]])
