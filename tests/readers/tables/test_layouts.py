"""Imitations of every layout give back the numbers that they were made from."""

import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import rdata

import tradenet as tn
from tests.readers.tables import imitations as make
from tests.readers.tables.imitations import assert_is, save, world
from tradenet.readers.tables.reader import is_meant

REGIONS = ["CHN", "USA", "ROW"]
WIOD_SECTORS = ["A01", "C10-C12", "C31_C32", "R_S"]


def balanced(table):
    gaps = [note for note in table.notes if " differ from " in note]
    return gaps and all("less than 0.00001%" in note for note in gaps)


@pytest.mark.parametrize(
    ("edition", "name", "year", "sectors"),
    [
        (2018, "ICIO2018_2010.CSV", 2010, ["01T03", "09", "26", "35T39"]),
        (2021, "ICIO2021_2018.csv", 2018, ["01T02", "09", "26", "35"]),
        (2021, "ICIO2021_2018.csv", 2018, ["D01T02", "D09", "D26", "D35"]),
        (2023, "2019_SML.csv", 2019, ["A01_02", "B09", "C17_18", "D"]),
        (2025, "2022_SML.csv", 2022, ["A01", "B05", "C302T309", "J62_63"]),
    ],
)
def test_icio_editions(tmp_path, edition, name, year, sectors):
    known = world(uses=6)
    path = save(tmp_path / name, make.icio(known, REGIONS, sectors, edition))
    table = tn.read_iotable(path)
    assert_is(table, known, REGIONS, sectors)
    assert (table.year, table.unit) == (year, "USD million")
    assert "OECD" in table.source and balanced(table) and is_meant(path, {})
    grouped = table.aggregate(sectors=["manufacturing", "services"])
    assert list(grouped.sectors) == [*sectors[:2], "manufacturing", "services"]


def test_icio_splits_are_merged_into_china_and_mexico(tmp_path):
    regions, sectors = ["MEX", "USA", "CHN", "MX1", "MX2", "CN1", "CN2"], ["01T02", "26"]
    known = world(7, 2, 6)
    idle = [0, 1, 4, 5]  # The parents only consume.
    known.inter[idle], known.inter[:, idle], known.uses[idle], known.taxes[idle] = 0, 0, 0, 0
    known = replace(known, uses=known.uses[:, :3])
    grid = make.icio(known, regions, sectors, 2021, buyers=regions[:3])
    table = tn.read_iotable(save(tmp_path / "t.csv", grid))
    into = np.kron(np.eye(3)[[0, 1, 2, 0, 0, 2, 2]], np.eye(2))
    assert list(table.regions) == regions[:3]
    np.testing.assert_array_equal(table.intermediate.reshape(6, 6), into.T @ known.inter @ into)
    np.testing.assert_array_equal(table.final.reshape(6, 3), into.T @ known.uses.sum(axis=2))
    assert "Merged into CHN and MEX: CN1, CN2, MX1, MX2." in table.notes and balanced(table)


def test_an_archive_of_years_needs_a_year(tmp_path):
    worlds = {year: world(uses=6, seed=year) for year in (2018, 2019)}
    with zipfile.ZipFile(path := tmp_path / "2016-2020_SML.zip", "w") as archive:
        for year, known in worlds.items():
            name = f"{year}_SML.csv"
            archive.write(save(tmp_path / name, make.icio(known, REGIONS, "ABCD")), name)
    assert_is(tn.read_iotable(path, year=2019), worlds[2019], REGIONS, "ABCD")
    with pytest.raises(tn.DataError, match=r"2018, 2019\. Choose one with year="):
        tn.read_iotable(path)
    with pytest.raises(tn.DataError, match="no table for 2020, only for 2018, 2019"):
        tn.read_iotable(path, year=2020)


def test_figaro(tmp_path):
    known, sectors = world(4, 3), ["A01", "C31_32", "D35"]
    grid = make.figaro(known, ["DE", "EL", "NA", "FIGW1"], sectors)
    table = tn.read_iotable(save(tmp_path / "matrix_eu-ic-io_ind-by-ind_26ed_2019.csv", grid))
    assert_is(table, known, ["DEU", "GRC", "NAM", "ROW"], sectors)
    assert (table.year, table.unit) == (2019, "EUR million") and balanced(table)


@pytest.mark.parametrize("suffix", [".xlsx", ".csv"])
def test_wiod_2013(tmp_path, suffix):
    known = world()
    grid = make.wiod_world(
        known, ["AUS", "ROU", "RoW"], ["AtB", 19, "F", "P"], 2013, [1, 5, 18, 35]
    )
    table = tn.read_iotable(save(tmp_path / f"wiot09_row_sep12{suffix}", grid))
    assert_is(table, known, ["AUS", "ROM", "RoW"], ["c1", "c5", "c18", "c35"])
    assert (table.year, table.sector_names["c5"]) == (2009, "Making 19") and balanced(table)


def test_wiod_2016_whose_industry_numbers_are_final_uses_in_2013(tmp_path):
    known = world()
    grid = make.wiod_world(known, REGIONS, WIOD_SECTORS, 2016, [1, 37, 41, 42])
    table = tn.read_iotable(save(tmp_path / "WIOT_Nov16_ROW.xlsx", **{"2014": grid}))
    assert_is(table, known, REGIONS, WIOD_SECTORS)
    assert (table.year, table.sector_names["R_S"]) == (2014, "Making R_S") and balanced(table)


@pytest.mark.parametrize("form", ["RData", "dta", "parquet", "csv", "DataFrame"])
def test_wiod_2016_data_frames(tmp_path, form):
    known, path = world(), tmp_path / f"wiot.{form}"
    frame = make.wiod_frame(known, REGIONS, WIOD_SECTORS, "v" if form == "dta" else "")
    if form == "RData":
        # rdata writes only those columns that are not backed by Arrow.
        text = dict.fromkeys(frame.columns[:3], "string[python]")
        rdata.write_rda(path, {"wiot": frame.astype(text)})
    elif form != "DataFrame":
        {"dta": frame.to_stata, "parquet": frame.to_parquet, "csv": frame.to_csv}[form](path)
    table = tn.read_iotable(frame if form == "DataFrame" else path)
    assert_is(table, known, REGIONS, WIOD_SECTORS)
    assert table.year == 2014 and balanced(table)


def test_wiod_national(tmp_path):
    worlds = {year: world(1, 4, products=4, seed=year) for year in (2000, 2001)}
    sheets = {
        "Notes": [["Read me"]],
        "National IO-tables": make.wiod_national(worlds, WIOD_SECTORS),
    }
    path = save(tmp_path / "DEU_NIOT_nov16.xlsx", **sheets)
    for year, known in worlds.items():
        table = tn.read_iotable(path, year=year)
        assert_is(table, known, ["DEU"], WIOD_SECTORS)
        assert table.year == year and balanced(table)
    with pytest.raises(tn.DataError, match=r"2000, 2001\. Choose one with year="):
        tn.read_iotable(path)
    renamed = path.rename(tmp_path / "table.xlsx")
    assert list(tn.read_iotable(renamed, year=2000, region="FRA").regions) == ["FRA"]
    assert any("region=" in note for note in tn.read_iotable(renamed, year=2000).notes)


def test_adb(tmp_path):
    known, sectors = world(4, 3), ["c1", "c14", "c35"]
    sheets = {"Legend": [["PRC", "China"]]}
    sheets["ADB MRIO 2022"] = make.adb(known, ["PRC", "MON", "AUS", "RoW"], sectors)
    table = tn.read_iotable(save(tmp_path / "ADB-MRIO_August2023.xlsx", **sheets))
    assert_is(table, known, ["CHN", "MNG", "AUS", "ROW"], sectors)
    assert (table.year, table.sector_names["c14"]) == (2022, "Making c14") and balanced(table)


def test_ceads_takes_the_english_sheet_and_keeps_the_outside(tmp_path):
    known, codes = world(3, 3, products=1), ["s1", "s2", "s3"]
    english, chinese = ["Beijing", "Inner Mongolia", "Tibet"], ["北京", "内蒙古", "西藏"]
    sheets = {
        "Province": [["Province"], *([name] for name in english)],
        "Table_2018_中文版": make.ceads(known, chinese, ["农业", "煤炭", "服务"]),
        "Table_2018_English Version": make.ceads(known, english, ["Farming", "Coal", "Services"]),
    }
    path = save(tmp_path / "MRIO.xlsx", **sheets)
    table = tn.read_iotable(path)
    assert_is(table, known, english, codes)
    assert (table.year, table.unit, table.sector_names["s2"]) == (2018, "10,000 yuan", "Coal")
    assert list(table.region_names) == english
    assert any("CO2" in note for note in table.notes) and balanced(table)
    assert_is(tn.read_iotable(path, sheet="Table_2018_中文版"), known, chinese, codes)


@pytest.mark.parametrize("joined", [True, False])
def test_a_table_of_ones_own(tmp_path, joined):
    known, regions, sectors = world(2, 3, 2), ["North", "South"], ["food", "ET", "Cars"]
    sectors = sectors if joined else ["food", "oil and gas", "Cars"]
    rows = pd.MultiIndex.from_product([regions, sectors], names=["region", "sector"])
    columns = rows.append(pd.MultiIndex.from_product([regions, ["FD", "INVNT"]]))
    frame = pd.DataFrame(known.sales, rows, columns)
    if joined:
        frame.index, frame.columns = rows.map("_".join), columns.map("_".join)
    frame.to_csv(tmp_path / "mine.csv")
    frame.to_excel(tmp_path / "mine.xlsx")
    for source in (frame, tmp_path / "mine.csv", tmp_path / "mine.xlsx"):
        table = tn.read_iotable(source)
        assert_is(table, known, regions, sectors)
        assert table.unit == "" and table.year is None and "unchecked" in table.notes[-1]


def test_flow_files_and_rubbish_are_not_tables(tmp_path):
    grids = [
        [["exporter", "importer", "value"], ["USA", "CHN", 3]],
        [["", "North_East", "South_West"], ["North_East", 1, 2], ["South_West", 3, 4]],
        [["origin", "gdp_final", "FD"], ["USA", 3, 4]],
    ]
    for grid in grids:
        path = save(tmp_path / "flows.csv", grid)
        assert not is_meant(path, {})
        with pytest.raises(tn.DataError, match="not an input-output table"):
            tn.read_iotable(path)
    assert not is_meant(tmp_path / "absent.csv", {})
