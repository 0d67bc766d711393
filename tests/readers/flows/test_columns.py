"""Columns known by their content, and accounted for. The figures are made up."""

import itertools
import warnings

import numpy as np
import pandas as pd
import pytest

import tradenet as tn

pytestmark = pytest.mark.filterwarnings("ignore::tradenet.TradenetWarning")
MODES = "from,to,mode,flag,value\nA,B,sea,e,4\nA,B,air,,1\nB,A,sea,e,9\n"


@pytest.fixture(autouse=True)
def _warnings_must_be_expected():
    """Overrides the folder's rule, as most of these files have few reporters."""


def total(flows):
    return flows.to_frame()["value"].sum()


@pytest.mark.parametrize(
    ("header", "imports", "exports"),
    [
        ("REF_AREA,COUNTERPART_AREA,TRADE_FLOW", "M", "X"),
        ("REF_AREA,COUNTERPART_AREA,ACCOUNTING_ENTRY", "D", "C"),
        ("COUNTRY.ID,COUNTERPART_COUNTRY.ID,INDICATOR.ID", "MG_CIF_USD", "XG_FOB_USD"),
        ("geo,partner,stk_flow", "DEB", "CRE"),
        ("Economy,Trading partner,Kind", "Imports", "Exports"),
        ("reportingCountry,partnerCountry,x", "M", "X"),
        ("Land,Destination,Richtung", "Einfuhr", "Ausfuhr"),
    ],
)
def test_a_reporters_imports_run_towards_it(read, cells, header, imports, exports):
    text = f"{header},value\nKEN,IND,{imports},50\nKEN,IND,{exports},8\nKEN,EGY,{imports},11\n"
    assert cells(read(text)) == {"IND KEN": 50, "KEN IND": 8, "EGY KEN": 11}
    reporter, partner, _ = header.split(",")
    if "Land" not in header:
        assert cells(read(text, exporter=reporter, importer=partner)) == {"KEN IND": 8}


def test_sdmx_with_labels_in_the_cells_or_beside_them(read, cells):
    both = (
        "REF_AREA: Reference area,COUNTERPART_AREA: Counterpart area,TRADE_FLOW: Trade flow,"
        "SERVICE: Service,TIME_PERIOD: Time period,OBS_VALUE,UNIT_MULT: Unit multiplier,CURRENCY\n"
    )
    beside = (
        "REF_AREA,Reference area,COUNTERPART_AREA,Counterpart area,TRADE_FLOW,Trade flow,"
        "SERVICE,Service,TIME_PERIOD,Time period,OBS_VALUE,UNIT_MULT,Unit multiplier,CURRENCY\n"
    )
    for service, value in (("S: All", 7), ("SC: Transport", 3), ("SD: Travel", 4), ("SOX: Sum", 7)):
        row = f"KEN: Kenya,IND: India,M: Imports,{service},2021: ,{value},6: Millions,USD\n"
        both, beside = both + row.replace("2021: ", "2021"), beside + row.replace(": ", ",")
    for text in (both, beside):
        flows = read(text)
        assert cells(flows) == {"IND KEN SC": 3, "IND KEN SD": 4}
        assert (flows.unit, flows.year) == ("USD million", 2021)


def test_eurostats_tab_separated_file(read, cells):
    text = "freq,unit,flow,partner,geo\\TIME_PERIOD\t2022 \t2023 \nA,MIO_EUR,1,CN,HU\t: \t5.125 p\n"
    flows = read(text, year=2023)
    assert (cells(flows), flows.unit) == ({"CN HU": 5.125}, "EUR million")


def test_two_columns_of_countries_are_not_guessed_at(read, cells):
    text = "a,b,way,value\nKEN,IND,Import,5\nKEN,EGY,Export,2\n"
    with pytest.raises(tn.DataError, match="countries in 'a', 'b'"):
        read(text)
    assert cells(read(text, reporter="a")) == {"IND KEN": 5, "KEN EGY": 2}
    with pytest.warns(tn.TradenetWarning, match="imports run backwards"):
        read(text, exporter="a", importer="b")


def test_a_column_of_years_under_any_name(read, cells):
    text = "i,j,v,Stand\nA,B,1,2019\nB,A,2,2020\n"
    assert cells(read(text, year=2020)) == {"B A": 2}
    assert list(read(text, panel=True)) == [2019, 2020]
    with pytest.warns(tn.TradenetWarning, match="were read together"):
        assert total(read(text)) == 3


@pytest.mark.parametrize(
    "units", ["UNIT_MULT;3;6", "currency;CAD;MXN", "UNIT_MEASURE;USD_EXC;XDC", "x;MIO_EUR;THS_EUR"]
)
def test_mixed_units_are_refused_even_on_different_routes(read, units):
    name, one, other = units.split(";")
    with pytest.raises(tn.DataError, match=f"several units, by '{name}'"):
        read(f"i,j,v,{name}\nA,B,1,{one}\nB,A,2,{other}\n")


def test_the_refusal_names_the_column_and_its_values(read, cells):
    with pytest.raises(tn.DataError, match=r"'mode' \(sea, air\).*sum_over=\['mode'\]") as refusal:
        read(MODES)
    assert "duplicates=" not in str(refusal.value) and "flag" not in str(refusal.value)
    assert "tn.inspect" in str(refusal.value)
    with warnings.catch_warnings(action="error"):
        assert cells(read(MODES, sum_over="Mode")) == {"A B": 5, "B A": 9}
    with pytest.warns(tn.TradenetWarning, match=r"across 'mode' \(sea, air\)"):
        assert total(read(MODES, duplicates="sum")) == 14


def test_sum_over_one_column_does_not_add_across_another(read):
    text = "i,j,mode,survey,v\nA,B,sea,old,4\nA,B,air,old,1\nA,B,sea,new,5\n"
    with pytest.raises(tn.DataError, match="differ in 'survey'"):
        read(text, sum_over="mode")
    with pytest.raises(tn.DataError, match="look like copies"):
        read(MODES + "A,B,air,,1\n", sum_over="mode")


@pytest.mark.parametrize("options", [{"duplicates": "sum"}, {"sum_over": "x"}])
@pytest.mark.parametrize(
    "rows", ["Value 5;Quantity 9", "EUR 5;USD 6", "a 1;b 2;c 4;Razem 7", "Total 3;sea 1;air 2"]
)
def test_what_is_never_added(read, rows, options):
    text = "i,j,x,v\n" + "".join(f"A,B,{row.replace(' ', ',')}\n" for row in rows.split(";"))
    with pytest.raises(tn.DataError, match="cannot be added"):
        read(text, **options)


def test_sum_over_years_sectors_and_nested_codes(read, cells):
    text = "i,j,year,hs,v\nA,B,2019,85,3\nA,B,2019,8501,3\nA,B,2020,01,4\n"
    assert cells(read(text, sum_over=["year", "hs"])) == {"A B": 7}
    assert cells(read(text.replace("hs", "x"), sum_over="x", year=2019)) == {"A B": 3}
    assert cells(read(text, sum_over=["year", "hs"], year=2019)) == {"A B": 3}
    for options in ({"sum_over": "i"}, {"sum_over": "z"}):
        with pytest.raises(tn.DataError) as refusal:
            read(text, **options)
        assert refusal.value.option == "sum_over"


def test_versions_of_one_figure_are_not_advised_to_be_added():
    rows = [
        (a, b, x, v * f)
        for v, (a, b) in enumerate(["AB", "BA", "AC"], 1)
        for x, f in (("p", 1), ("q", 1.1))
    ]
    found = tn.inspect(pd.DataFrame(rows, columns=["i", "j", "x", "v"]))
    assert found.total is None and found.call == "tn.read_flows(frame, sum_over=...)"
    assert "measured twice" in found.problems[0]


@pytest.mark.parametrize("seed", range(12))
def test_following_all_advice_gives_the_true_flows(seed):
    """A known world, told with a random mix of what publishers add to it."""
    rng = np.random.default_rng(seed)
    names = ["BRA", "CHL", "IND", "KEN", "PER"]
    rows = [
        (a, b, s, m)
        for a, b in itertools.permutations(names, 2)
        for s in ("SC", "SD")
        for m in "pq"
    ]
    world = pd.DataFrame(rows, columns=["exporter", "importer", "item", "mode"])
    world["value"] = rng.lognormal(3, 1, len(world))
    told = pd.concat(
        world.rename(columns={own: "REF_AREA", other: "COUNTERPART_AREA"}).assign(way=way)
        for own, other, way in (("exporter", "importer", "X"), ("importer", "exporter", "M"))
    ).assign(measure="Value", Stand="2021")
    for column, label in (("COUNTERPART_AREA", "Zzz"), ("item", "S"), ("mode", "alles")):
        if rng.random() < 0.6:
            keys = list(told.columns.drop([column, "value"]))
            sums = told.groupby(keys, as_index=False)["value"].sum()
            told = pd.concat([told, sums.assign(**{column: label})])
    for column, label in (("measure", "Quantity"), ("Stand", "2020")):
        if rng.random() < 0.6:
            told = pd.concat([told, told.assign(**{column: label}, value=told["value"] * 3)])
    frame = told.sample(frac=1, random_state=seed)[rng.permutation(told.columns)]
    frame = frame.reset_index(drop=True)
    flows = eval(tn.inspect(frame).call)
    expected = world.pivot_table("value", "exporter", "importer", "sum", fill_value=0)
    np.testing.assert_allclose(flows.matrix(), expected)
