"""BACI, Comtrade and WITS: real downloads, and made-up figures in their layouts."""

import zipfile

import pandas as pd
import pytest

import tradenet as tn
from tradenet.places.customs_codes import numeric_codes

BACI = "t,i,j,k,v,q\n2021,842,251,10121,1.250,NA\n2021,516,490,850110,2.500,  3\n"
PLUS = "period,reporterCode,flowCode,partnerCode,cmdCode,motCode,customsCode,primaryValue\n"
MIRROR = "reporter,partner,flow,value\nUSA,CHN,Import,11\nCHN,USA,Export,10\nCHN,DEU,Export,5\n"


def test_baci(read, cells):
    flows = read(BACI)
    assert cells(flows) == {"USA FRA 010121": 1.25, "NAM TWN 850110": 2.5}
    assert (flows.unit, flows.year, flows.source) == ("USD thousand", 2021, "CEPII BACI")


def test_an_unknown_number_needs_the_country_file(read, write):
    text = BACI + "2021,842,998,010121,1,1\n"
    with pytest.warns(tn.TradenetWarning, match=r"998.*countries="):
        read(text, keep="998")
    codes = write("country_code,country_name,country_iso3\n998,Atlantis,ATL\n", "codes.csv")
    assert "ATL" in read(text, countries=codes, keep="ATL").regions


def test_bacis_archive(tmp_path):
    with zipfile.ZipFile(tmp_path / "baci.zip", "w") as archive:
        archive.writestr("BACI_HS92_Y2021_V202501.csv", BACI)
        archive.writestr("BACI_HS92_Y2022_V202501.csv", BACI.replace("2021", "2022"))
        archive.writestr("country_codes_V202501.csv", "country_code,country_name\n4,Afghanistan\n")
        archive.writestr("Readme.txt", "List of variables:\nt: year\ni: exporter\n")
    with pytest.raises(tn.DataError, match="2021, 2022"):
        tn.read_flows(tmp_path / "baci.zip")
    assert tn.read_flows(tmp_path / "baci.zip", year=2022).year == 2022


def test_built_in_numbers_agree_with_bacis_country_file(data):
    path = data("samples/baci_country_codes_V202501.csv")
    listed = pd.read_csv(path, dtype=str).set_index("country_code")["country_iso3"]
    assert {n: c for n, c in listed.items() if numeric_codes()[n] != c} == {"490": "S19"}
    sample = data("samples/baci_HS92_Y2021_V202301_extract_head.csv")
    flows = tn.read_flows(sample).to_frame()
    pd.testing.assert_frame_equal(flows, tn.read_flows(sample, countries=path).to_frame())
    assert flows["value"].sum() == pytest.approx(pd.read_csv(sample)["v"].sum())


def test_mirror_reports(read, cells):
    with pytest.warns(tn.TradenetWarning, match="1 flow worth 10: exporters' reports"):
        assert cells(read(MIRROR)) == {"CHN USA": 11, "CHN DEU": 5}
    flows = read(MIRROR, reports="exporter")
    assert cells(flows) == {"CHN USA": 10, "CHN DEU": 5}
    assert "Only CHN, USA reported" in " ".join(flows.notes)


def test_a_shipment_classed_differently_at_each_end_counts_once(read, cells):
    text = PLUS + "2022,842,M,156,8501,0,C00,11\n2022,156,X,842,8502,0,C00,10\n"
    assert cells(read(text, reports="importer")) == {"CHN USA 8501": 11}


def test_naming_the_reporter_as_exporter_leaves_out_its_imports(read, cells):
    text = "reporter,partner,flow,value\nUSA,CHN,Import,11\nUSA,DEU,Export,5\n"
    with pytest.warns(tn.TradenetWarning, match="worth 11"):
        assert cells(read(text, exporter="reporter", importer="partner")) == {"USA DEU": 5}


def test_the_direction_must_be_known(read, cells):
    with pytest.raises(tn.DataError, match='rows="importers"; if it imports'):
        read("reporter,partner,value\nUSA,CHN,1\n")
    with pytest.raises(tn.DataError, match="'Transit'"):
        read(MIRROR + "USA,DEU,Transit,1\n")
    assert cells(read(MIRROR + "USA,CHN,Balance,-1\n", reports="importer"))["CHN USA"] == 11
    with pytest.warns(tn.TradenetWarning, match="Some routes have no such total"):
        read(MIRROR + "USA,DEU,Re-Export,1\n", reports="importer")
    assert cells(read("reporter,partner,imports\nUSA,CHN,1\n")) == {"CHN USA": 1}


@pytest.mark.parametrize(
    "rows",
    [
        ["2022,842,X,156,85,0,C00,10", "2022,842,X,156,85,2100,C00,6", "2022,842,X,156,85,1,C03,4"],
        ["2022,842,X,156,85,2100,C00,6", "2022,842,X,156,85,1000,C00,4"],
        ["2022,842,X,156,85,0,C00,10", "2022,842,RX,156,85,0,C00,3", "2022,842,DX,156,85,0,C00,7"],
        ["2022,842,X,156,85,0,C00,10", "202201,842,X,156,85,0,C00,1"],
        [f"2022{month:02},842,X,156,85,0,C00,{month > 2:d}" for month in range(1, 13)],
    ],
    ids=["whole and parts", "parts", "re-exports", "year and month", "months"],
)
def test_a_flow_told_in_several_ways_counts_once(read, cells, rows):
    assert cells(read(PLUS + "\n".join(rows))) == {"USA CHN 85": 10}


def test_part_of_a_year_warns(read):
    with pytest.warns(tn.TradenetWarning, match="1 period"):
        read(PLUS + "202203,842,X,156,85,0,C00,1\n")


def test_imports_from_itself_are_not_home_sales(read, cells):
    text = PLUS + "2022,156,M,156,TOTAL,0,C00,9\n2022,156,M,842,TOTAL,0,C00,1\n"
    flows = read(text)
    assert cells(flows) == {"USA CHN": 1}
    with pytest.raises(tn.DataError, match="no home sales"):
        flows.economy()
    assert cells(read(text, home_sales=True))["CHN CHN"] == 9


def test_sitc_codes_nest_without_padding(read, cells):
    head = "classificationCode,reporterISO,flowCode,partnerISO,cmdCode,primaryValue\n"
    text = head + "S4,USA,X,CHN,7,3\nS4,USA,X,CHN,781,3\n"
    assert cells(read(text)) == {"USA CHN 781": 3}
    with pytest.raises(tn.DataError, match="needs HS codes"):
        read(text, products="chapter")


def test_comtrades_old_layout(read, cells):
    flows = read(
        "Classification,Year,Period,Trade Flow Code,Trade Flow,Reporter Code,Reporter,Reporter ISO,"
        "Partner Code,Partner,Partner ISO,2nd Partner Code,Commodity Code,Trade Value (US$),Flag\n"
        "H4,2015,2015,1,Import,842,USA,USA,0,World,WLD,,01,5,0\n"
        'H4,2015,2015,1,Import,842,USA,USA,490,"Other Asia, nes",,,01,5,0\n'
        'H4,2015,2015,4,Re-Import,842,USA,USA,490,"Other Asia, nes",,,01,2,0\n'
    )
    assert (cells(flows), flows.unit, flows.source) == ({"TWN USA 01": 5}, "USD", "UN Comtrade")


def test_wits_layouts(read, workbook, cells):
    flows = read(
        "ReporterISO3,PartnerISO3,ProductCode,Year,TradeFlowName,TradeValue in 1000 USD\n"
        "USA,CHN,Total,2020,Gross Exports,5\nUSA,CHN,Total,2020,Exports,4\n"
        "USA,WLD,Total,2020,Gross Exports,5\n"
    )
    assert (cells(flows), flows.unit) == ({"USA CHN": 5}, "USD thousand")
    head = ["Reporter", "TradeFlow", "ProductCode", "Year", "Partner", "Trade Value 1000USD"]
    rows = [["Japan", "Export", "540710", 2023, name, "  12.50 "] for name in (" World", "China")]
    page = workbook(Sheet1=[], product=[head, [], *rows])
    assert cells(tn.read_flows(page)) == {"Japan China 540710": 12.5}


def test_a_real_comtrade_download(data):
    path = data("samples/comtrade_plus_TradeData.csv")
    with pytest.warns(tn.TradenetWarning) as caught:
        flows = tn.read_flows(path)
    assert len(caught) == 2
    raw = pd.read_csv(path, encoding="latin-1", usecols=range(47), index_col=False)
    stated = raw[raw["flowCode"] == "M"].set_index(["reporterISO", "partnerISO"])["primaryValue"]
    imports = flows.matrix().sum()
    assert imports["USA"] == pytest.approx(stated["USA", "W00"], rel=1e-9)
    assert imports["CHN"] == pytest.approx(stated["CHN", "W00"] - stated["CHN", "CHN"], rel=1e-9)
    assert (flows.year, flows.unit) == (2022, "USD")


def test_a_real_wits_download(data):
    path = data("samples/wits_total_5407.xlsx")
    with pytest.warns(tn.TradenetWarning):
        flows = tn.read_flows(path)
    raw = pd.read_excel(path, engine="calamine").sort_values("TradeFlowName", ascending=False)
    ends = raw[["ReporterCode", "PartnerCode"]].to_numpy().copy()
    bought = (raw["TradeFlowName"] == "Gross Imports").to_numpy()
    ends[bought] = ends[bought, ::-1]
    once = ~pd.DataFrame(ends).duplicated().to_numpy() & (ends[:, 0] != ends[:, 1])
    assert flows.matrix().sum().sum() == pytest.approx(raw["TradeValue in 1000 USD"][once].sum())
    assert list(flows.sectors) == ["5407"]
