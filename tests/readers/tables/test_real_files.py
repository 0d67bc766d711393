"""Publishers' own files, against published figures and plain pandas."""

import numpy as np
import pandas as pd
import pytest
import python_calamine

import tradenet as tn
from tests.readers.tables import imitations as make
from tradenet.readers.publishers import LAYOUTS
from tradenet.readers.tables.reader import is_meant

SIC = "china_regions/china_irio_2002_2007_SIC.xls"
NATIONAL = "wiod2016_national/CHN_NIOT_nov16.csv"


@pytest.mark.parametrize(("year", "crossing_pct"), [(2002, 11.7), (2007, 19.0)])
def test_chinas_regions(data, year, crossing_pct):
    table = tn.read_iotable(data(SIC), year=year)
    assert (table.year, table.unit, table.output.shape) == (year, "10,000 yuan", (8, 17))
    assert list(table.regions[:2]) == ["Northeast", "Beijing-Tianjin"]
    assert table.sector_names["s1"] == "农业"
    flows = table.without_inventories().flows.to_array().sum(axis=2)
    assert 100 * (1 - np.trace(flows) / flows.sum()) == pytest.approx(crossing_pct, abs=0.05)

    cells = python_calamine.load_workbook(data(SIC)).get_sheet_by_name(f"{year}-17").to_python()
    sheet = pd.DataFrame(cells[4:], columns=cells[3], index=[row[3] for row in cells[4:]])
    nodes = [f"{region}{sector:03}" for region in "ABCDEFGH" for sector in range(1, 18)]
    for ours, theirs in (
        (table.output, sheet.loc[nodes, "XX"]),
        (table.value_added, sheet.loc["VA", nodes]),
        (table.outside_exports, sheet.loc[nodes, "EX"]),
        (table.outside_inputs, sheet.loc["IM", nodes]),
        (table.outside_final, sheet.loc["IM", [f"F{region}900" for region in "ABCDEFGH"]]),
        (table.inventories.diagonal(axis1=0, axis2=2).T, sheet.loc[nodes, "STK"]),
        (table.discrepancy, sheet.loc[nodes, "ERR"]),
    ):
        np.testing.assert_allclose(ours.ravel(), theirs.astype(float), rtol=1e-6)


def test_choosing_among_the_sheets(data):
    assert len(tn.read_iotable(data(SIC), sheet="2002-8").sectors) == 8
    with pytest.raises(tn.DataError, match=r"2002, 2007\. Choose one with year="):
        tn.read_iotable(data(SIC))
    with pytest.raises(tn.DataError, match="no table for 2007, only for 2002"):
        tn.read_iotable(data(SIC), sheet="2002-8", year=2007)


@pytest.mark.parametrize("year", [2000, 2014])
def test_chinas_national_table_as_a_user_saved_it(data, year):
    table = tn.read_iotable(data(NATIONAL), year=year)
    frame = pd.read_csv(data(NATIONAL), sep=";", skiprows=[1], thousands=" ")
    home, abroad = (
        frame.query(f"Year == {year} and Origin == '{o}'") for o in ("Domestic", "Imports")
    )
    codes = list(home["Code"])
    assert (list(table.regions), list(table.sectors), table.year) == (["CHN"], codes, year)
    np.testing.assert_array_equal(table.intermediate[0, :, 0], home[codes])
    np.testing.assert_array_equal(table.outside_inputs[:, 0], abroad[codes])
    np.testing.assert_array_equal(
        table.outside_final[:, 0], abroad.loc[:, "CONS_h":"INVEN"].sum(axis=1)
    )
    np.testing.assert_array_equal(table.outside_exports[0], home["EXP"])
    np.testing.assert_array_equal(table.inventories[0, :, 0], home["INVEN"])
    # Each of a row's 62 cells is rounded to a whole million.
    np.testing.assert_allclose(table.output[0], home["GO"], atol=31)


def test_the_g20_table(data):
    table = tn.read_iotable(path := data("icio2019_g20/icio2019_g20.csv"))
    frame = pd.read_csv(path, index_col=0)
    np.testing.assert_allclose(table.intermediate.reshape(400, 400), frame.iloc[:400, :400])
    np.testing.assert_allclose(table.output.ravel(), frame["OUT"][:400], atol=0.01)
    assert table.year == 2019


def test_wiod_2013_from_the_r_package(data):
    table = tn.read_iotable(data("wiod2013/wiot_2011.RData"))
    assert (table.year, table.output.shape) == (2011, (41, 35))
    assert "0.042% of output" in table.notes[-1]
    assert tn.upstreamness(table)["CHN", "c14"] == pytest.approx(2.8434, abs=0.005)


@pytest.mark.parametrize(
    ("name", "regions", "year"),
    [
        ("MOCK_ICIO2018_2010.CSV", ["AUS", "BEL", "MEX", "BRA", "COL"], 2010),
        ("MOCK_wiot09_row_sep12.xlsx", ["AUS", "BEL", "LUX", "ROM", "USA", "RoW"], 2009),
    ],
)
def test_pymrios_mocks_match_their_own_totals_but_do_not_balance(data, name, regions, year):
    with pytest.warns(tn.TradenetWarning, match="Sales differ from costs"):
        table = tn.read_iotable(data(f"samples/{name}"))
    assert (list(table.regions), len(table.sectors), table.year) == (regions, 8, year)
    assert all("less than" in note for note in table.notes if "the file's output" in note)


def test_every_label_in_the_oecds_own_list_is_understood(data, tmp_path):
    readme = data("samples/icio2023_ReadMe_ICIO_small.xlsx")
    lists = pd.read_excel(readme, ["RowItems", "ColItems"], engine="calamine")
    labels = [
        [row[1] for row in frame.dropna(axis=1, how="all").to_numpy() if str(row[0]).isdecimal()]
        for frame in lists.values()
    ]
    assert list(map(len, labels)) == [3468, 3928]
    kept = ("ARG", "CHN", "ROW", "TLS", "VA", "OUT")
    rows, columns = ([label for label in axis if label.startswith(kept)] for axis in labels)
    grid = [["V1", *columns], *([row, *[1] * len(columns)] for row in rows)]
    with pytest.warns(tn.TradenetWarning, match="out of balance"):
        table = tn.read_iotable(make.save(tmp_path / "ones.csv", grid), strict=False)
    assert table.intermediate.shape == (3, 45, 3, 45)
    assert (table.final == 6).all() and (table.inventories == 1).all()
    assert not any("Left out" in note for note in table.notes)


def test_all_of_the_adbs_codes_become_iso_codes(data):
    codes = pd.read_csv(data("samples/adb_mrio_country_codes.csv"))
    assert list(codes["mrio_code"].map(LAYOUTS["ADB"].spell_region)) == list(codes["iso_a3"])


def test_telling_tables_from_flows(data):
    assert is_meant(data(SIC), {}) and is_meant(data(NATIONAL), {})
    for name in ("baci2023/flows.csv", "samples/wits_total_5407.xlsx", "gravity/geo_cepii.rda"):
        assert not is_meant(data(name), {})
