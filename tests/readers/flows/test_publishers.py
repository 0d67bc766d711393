"""Made-up files that imitate each publisher's traps, and the real files behind them."""

import re
import shlex
import warnings
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
import rdata

import tradenet as tn

CASES = Path(__file__).parents[1] / "cases"
FAO_COLUMNS = {"exporter": "Reporter Countries", "importer": "Partner Countries", "value": "Value"}


@pytest.fixture(autouse=True)
def _warnings_must_be_expected():
    """Overrides the folder's rule: these tests are about totals, and most files earn a warning."""
    with warnings.catch_warnings(action="ignore", category=tn.TradenetWarning):
        yield


def total(source, **options):
    return tn.read_flows(source, **options).matrix().to_numpy().sum()


def table(text):
    header, *rows = (line.split(",") for line in text.split(";"))
    return pd.DataFrame(rows, columns=header)


@pytest.mark.parametrize(
    ("name", "options", "whole", "cell"),
    [
        ("comtrade_codes_only.csv", {}, 1000, ("BRA", "DEU", 650)),
        ("faostat_matrix.csv", {}, 155, ("Rwanda", "Kenya", 5)),
        ("faostat_matrix.csv", {"where": {"Unit": "tonnes"}}, 60, ("Kenya", "Rwanda", 11)),
        ("comext_months.csv", {"year": 2018}, 42000, ("Brazil", "Spain", 30000)),
        ("stata_matrix.dta", {}, 3140, ("Canada", "United States", 27)),
        ("dots_flags.xlsx", {"year": 2018}, 18.5, ("Fiji", "Australia", 3.5)),
        ("census_one_reporter.csv", {}, 136, ("Mexico", "United States", 40)),
        ("cow_dyads.csv", {}, 110, ("Peru", "Chile", 30)),
        ("wits_partner.xlsx", {}, 1000, ("Kenya", "Pakistan", 20)),
        ("wits_partner.xlsx", {"drop": "Sub-Saharan Africa"}, 1000, ("Kenya", "Uganda", 600)),
        ("comtradr_snake_case.csv", {}, 95, ("CRI", "JAM", 25)),
        ("wits_tariff_years.csv", {"year": 2014}, 30.5, ("PER", "CHL", 30.5)),
        ("atlas.csv", {}, 140, ("CHL", "KOR", 90)),
        ("wto.csv", {}, 64.5, ("MAR", "NOR", 44.5)),
        ("wits_unspecified.xlsx", {}, 624, ("Unspecified", "Hungary", 24)),
        ("world.net", {}, 55, ("Chile", "Peru", 30)),
        ("latin1.rda", {}, 10, None),
        ("ebops2002.csv", {}, 1000, None),
        ("ebops2010.csv", {}, 1200, None),
        ("ebops2010.csv", {"products": "total"}, 1200, None),
        ("comtrade_eur.csv", {}, 250, None),
        ("wits_gross.csv", {}, 140, ("CHN", "USA", 100)),
        ("integer64.rds", {}, 746129000000, ("CHN", "USA", 452243000000)),
        ("repeated_value_labels.dta", {}, 5, ("CHN", "USA", 4)),
        ("year_as_date.rds", {"year": 2019}, 5, ("CHN", "USA", 4)),
        ("haven_labels.rds", {}, 5, ("CHN", "USA", 4)),
        ("province_initials.csv", {}, 2080, ("BJ", "GD", 5)),
    ],
)
def test_each_trap_gives_the_right_total(name, options, whole, cell):
    matrix = tn.read_flows(CASES / name, **options).matrix()
    assert matrix.to_numpy().sum() == whole
    assert cell is None or matrix.loc[cell[:2]] == cell[2]


@pytest.mark.parametrize(
    ("source", "options", "words", "followed", "whole"),
    [
        ("faostat_matrix.csv", FAO_COLUMNS | {"duplicates": "sum"}, "'Unit'", None, 150),
        ("faostat_matrix.csv", FAO_COLUMNS | {"sector": "Element"}, "'Unit'", None, 275),
        (
            "comext_months.csv",
            {"year_column": "", "duplicates": "sum"},
            "'PERIOD'",
            {"year_column": "PERIOD", "year": 2018},
            42000,
        ),
        ("wits_tariff_years.csv", {}, "'Trade Year'.*2013, 2014", {"year": 2013}, 55),
        ("blank_codes.csv", {}, "2 flows worth 3", None, 130),
        (
            "dots_one_reporter.xlsx",
            {"rows": "exporters", "year": 2018},
            "column for each year.*no reporter",
            {"reporter": "Ghana"},
            103.5,
        ),
        (
            "census_one_reporter.csv",
            {"exporter": "CTYNAME", "value": "IYR"},
            "only one end",
            {"reporter": "USA"},
            82,
        ),
        (
            "pandas_index_header.csv",
            {},
            "'location_code', 'other_code'",
            {"exporter": "location_code", "importer": "other_code"},
            98,
        ),
        ("i,j,v;A,B,-1;B,A,2", {}, "negative", None, 2),
        ("i,j,v;A,B,1;A,B,2", {}, "repeats", None, 3),
        ("i,j,v;A,B,1.234;B,A,2", {}, "decimal mark", {"decimal": "."}, 3.234),
        ("i,j,trade,sales;A,B,1,2", {}, "several columns", {"value": "sales"}, 2),
        ("reporter,partner,value;A,B,4", {}, "exports or imports", None, 4),
        ("partner,value;Peru,4", {"reporter": "Chile"}, "exports or imports", None, 4),
        ("i,j,v,t;A,B,1,soon", {}, "not a year", {"year_column": ""}, 1),
        ("reporter,partner,flow,value;A,B,Export,4;A,B,Transit,1", {}, "Transit", None, 4),
        ("i,j,v,x;A,B,5,EUR;A,B,6,USD", {"duplicates": "sum"}, "'x'", None, 6),
        ("i,j,v,x;A,B,9,tonnes;B,A,6,US$", {}, "'x'", None, 6),
        ("i,j,v,x;A,B,9,Quantity;A,B,6,Value", {"duplicates": "sum"}, "'x'", None, 6),
        ("i,j,v,x;A,B,2,Sea;A,B,3,Air;A,B,5,Total", {"duplicates": "sum"}, "'x'", None, 5),
        ("i,j,v,time;A,B,2,2020-01;A,B,3,2020-02;A,B,5,2020Q1", {}, "overlap", None, 5),
        (
            "i,j,v,x;A,B,5,2019;A,B,6,2020",
            {"duplicates": "sum"},
            "'x'",
            {"year_column": "x", "year": 2020},
            6,
        ),
    ],
)
def test_following_a_refusal_gives_the_right_total(source, options, words, followed, whole):
    source = table(source) if ";" in source else CASES / source
    with pytest.raises(tn.DataError, match=words) as refusal:
        tn.read_flows(source, **options)
    if followed is None:
        # The first thing that the message spells out, exactly as it stands there.
        spelt = re.search(r"\w+=(\{.*?\}|\"\w+\"|'\w+', \w+='\w+')", str(refusal.value))
        followed = eval(f"dict({spelt[0]})")
    assert refusal.value.option in followed
    assert total(source, **options | followed) == pytest.approx(whole)


@pytest.mark.parametrize(
    ("name", "whole"), [("blank_codes.csv", 130), ("wits_tariff_years.csv", 55), ("dots", 8)]
)
def test_the_command_lines_advice_is_in_its_own_flags(cli, refused, name, whole):
    Path("dots").write_text("Exports\n,2012,2013\nPeru,1,3\nMali,2,5\n")
    command = ["stats", CASES / name if "." in name else name, "--table=summary", "--format=csv"]
    for _ in range(5):
        if not cli(*command).status:
            break
        flag = re.search(r"Here: (--[^,)]*)[,.]", refused(*command))[1]
        command += shlex.split(
            flag.replace("reporter=VALUE", "reporter=Fiji").replace("VALUE", "2013")
        )
    assert f"total,{whole}" in cli(*command).out


def test_where_from_the_command_line(cli):
    words = ["--where", "Element=Export Quantity", "--table", "summary", "--format", "csv"]
    assert "total,58" in cli("stats", CASES / "faostat_matrix.csv", *words).out


@pytest.mark.parametrize(
    ("source", "options", "words"),
    [
        ("unquoted_thousands.csv", {}, "row 2"),
        (
            "cow_dyads.csv",
            {"exporter": "importer2", "importer": "importer1", "value": "flow1"},
            "'flow2'",
        ),
        ("i,j,v;A,B,1;A,2019,2", {}, "years where regions"),
        ("i,j,v,unit;A,B,1,kg;B,A,2,head", {}, "totals mean nothing"),
        (
            "reporter,partner,exports;A,Globe,3;A,B,1;A,C,2;B,Globe,9;B,A,4;B,C,5",
            {},
            "'Globe' equals the sum",
        ),
    ],
)
def test_what_may_be_wrong_warns(source, options, words):
    with pytest.warns(tn.TradenetWarning, match=words):
        tn.read_flows(table(source) if ";" in source else CASES / source, **options)


def test_years_are_never_the_importers():
    with pytest.raises(tn.DataError, match="years where regions"):
        tn.read_flows(table("i,j,v;A,2018,1;B,2019,2"))


def test_the_unit_of_a_quantity_beside_the_values_is_no_obstacle():
    text = "i,j,value,quantity,unit;A,B,1,7,kg;A,B,2,3,items"
    assert total(table(text), duplicates="sum") == 3


def test_services_keep_their_main_categories_and_lose_memorandum_items():
    frame = pd.read_csv(CASES / "ebops2010.csv", dtype=str).iloc[[0] * 6]
    frame = frame.assign(
        cmdCode=["200", "3", "3.1", "3a.1", "10.1", "C.5"], primaryValue=[9, 5, 2, 4, 4, 8]
    )
    flows = tn.read_flows(frame).to_frame().set_index("sector")["value"]
    assert flows.to_dict() == {"10.1": 4, "3": 5}


@pytest.mark.long
def test_services_nest_as_in_comtrades_own_list(data):
    listed = pd.read_csv(data("samples/comtrade_ebops2002.csv"), dtype=str)
    rows = pd.read_csv(CASES / "ebops2002.csv", dtype=str).iloc[[0, 0]]
    for code, parent in listed.query("'205' <= parent < '300'")[["id", "parent"]].to_numpy():
        assert total(rows.assign(cmdCode=[parent, code], primaryValue=[7, 3])) == 7, code


def test_initials_of_provinces_and_exiobases_rests_are_not_countries():
    assert "Benin" not in set(tn.read_flows(CASES / "province_initials.csv").region_names)
    names = tn.read_flows(table("i,j,v;DE,FR,1;WF,IT,1;WA,US,1;CN,JP,1")).region_names
    assert (names["WF"], names["DE"]) == ("WF", "Germany")


def test_an_unknown_class_of_r_is_not_passed_over(tmp_path):
    raw = (CASES / "year_as_date.rds").read_bytes()
    plain = rdata.unparser.unparse_data(rdata.parser.parse_data(raw), file_type="rds")
    (tmp_path / "odd.rds").write_bytes(plain.replace(b"Date", b"Hour"))
    with pytest.warns(tn.TradenetWarning, match="class 'Hour'"):
        tn.read_flows(tmp_path / "odd.rds", year_column="")


@pytest.mark.parametrize("write", [tn.write_gexf, tn.write_graphml])
@pytest.mark.parametrize("weights", ["value", "drawing"])
def test_a_network_comes_back_from_its_file(tmp_path, g20_table, write, weights):
    net = tn.network(g20_table)
    with warnings.catch_warnings(action="error"):
        flows = tn.read_flows(write(net, tmp_path / "g20", weights=weights))
    pd.testing.assert_frame_equal(flows.matrix(), net.matrix.sort_index().sort_index(axis=1))


def test_a_timeline_comes_back_as_a_panel(tmp_path):
    years = {2000: table("i,j,v;A,B,1;B,A,2"), 2010: table("i,j,v;A,B,4;B,A,8")}
    path = tn.write_gexf({k: tn.read_flows(v) for k, v in years.items()}, tmp_path / "t.gexf")
    assert [total(path, year=year) for year in years] == [3, 12]


@pytest.mark.parametrize("write", [nx.write_gexf, nx.write_graphml, nx.write_pajek])
@pytest.mark.parametrize(("kind", "whole"), [(nx.DiGraph, 5.5), (nx.Graph, 11)])
def test_graphs_that_networkx_wrote(tmp_path, write, kind, whole):
    graph = kind([("New Zealand", "Peru", {"weight": 3.5}), ("Peru", "Côte", {"weight": 2.0})])
    graph.add_node("Mali")
    write(graph, tmp_path / "graph")
    matrix = tn.read_flows(tmp_path / "graph").matrix()
    assert (matrix.to_numpy().sum(), matrix.loc["New Zealand", "Peru"]) == (whole, 3.5)
    assert set(matrix.index) == set(graph)


def test_real_files_agree_with_pandas(data):
    assert total(data("samples/comtrade_codes_only_2003.csv.gz")) == pytest.approx(14.6e9, abs=5e7)

    path = data("samples/comext.csv")
    annual = pd.read_csv(path, encoding="latin-1").query("PERIOD == 'Jan.-Dec. 2020'")
    assert (
        total(path, year=2020)
        == pd.to_numeric(annual["Value"].str.replace(r"\D", "", regex=True)).sum()
    )

    path = data("samples/faostat_trade_matrix.csv.gz")
    rows = pd.read_csv(path).query("Year == 2010 and Element == 'Import Value'")
    found = tn.read_flows(path, year=2010).matrix()
    for _, row in rows.iterrows():
        assert found.loc[row["Partner Countries"], row["Reporter Countries"]] == row["Value"]

    path = data("samples/correlates_of_war.rda")
    both = rdata.read_rda(path)["trade"][["flow1", "flow2"]]
    assert total(path) == pytest.approx(both.clip(lower=0).to_numpy().sum())

    path = data("samples/imf_dots_one_reporter.xlsx")
    column = pd.read_excel(path, header=6, engine="calamine", dtype=str).iloc[:, -3]
    assert total(path, year=2018) == pytest.approx(column.str.rstrip(" e").astype(float).sum())

    path = data("samples/pajek_trade_1985.net.gz")
    assert total(path) == pytest.approx(nx.read_pajek(path, "latin-1").size("weight"))


def test_the_nineteen_and_the_enlarged_brics(g20):
    with warnings.catch_warnings(action="error"):
        assert len(g20.aggregate(regions="G19").regions) == 2
    assert len(g20.aggregate(regions="BRICS").regions) == 16
    assert len(g20.aggregate(regions="BRICS+").regions) == 15
