"""What R, Stata, Excel and Chinese yearbooks do to a table. The figures are made up."""

import numpy as np
import pyarrow as pa
import pytest

import tradenet as tn
from tradenet.base.cells import only_where


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("Trade Value 1000USD", "USD thousand"),
        ("TradeValuein1000USD", "USD thousand"),
        ("value_kusd", "USD thousand"),
        ("value_mnEUR", "EUR million"),
        ("Value (USD '000s)", "USD thousand"),
        ("Value (2010 USD)", "USD"),
    ],
)
def test_a_unit_keeps_its_multiple(read, heading, unit):
    assert read(f"exporter,importer,{heading}\nA,B,1\n").unit == unit


def test_multiples_with_no_currency_must_agree(read):
    with pytest.raises(tn.DataError, match="million, thousand"):
        read("exporter,importer,value,unit\nA,B,3,million\nB,A,1,thousand\n")


def test_padded_chinese_names_are_one_region(read):
    flows = read("地区,北 京,内蒙古\n北京,1,2\n内蒙古,3,4\n")
    assert flows.matrix().to_numpy().tolist() == [[4, 3], [2, 1]]


@pytest.mark.parametrize(
    ("headings", "a", "b"),
    [
        ("Inner.Mongolia,Xi.an", "Inner Mongolia", "Xi'an"),
        ("X156,X842", "156", "842"),
        ("valueCHN,valueUSA", "CHN", "USA"),
    ],
)
def test_headings_that_r_and_stata_have_changed(read, cells, headings, a, b):
    assert cells(read(f",{headings}\n{a},0,1\n{b},3,0\n")) == {f"{a} {b}": 1, f"{b} {a}": 3}


def test_r_numbers_the_rows_before_a_column_of_numbers(read, cells):
    text = '"year" "iso_o" "iso_d" "trade"\n"1" 2019 "DEU" "FRA" 10\n"2" 2019 "FRA" "DEU" 2.5\n'
    assert cells(read(text)) == {"DEU FRA": 10, "FRA DEU": 2.5}


def test_statas_missing_values(read, cells):
    assert cells(read("i,j,v\nA,B,.5\nB,A,.\nB,C,.a\n")) == {"A B": 0.5}


def test_codes_shielded_from_excel(read, cells):
    text = 'i,j,hs,v\nA,B,="01",1\nA,B,"=""0101""",1\n'
    assert cells(read(text)) == {"A B 0101": 1}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",A,B,C\nA,1,2\nB,3,0,4\nC,5,6,0\n", "row 2 has fewer cells"),
        ("i,j,v,note\nA,B,3,\nB,A,1,234,\n", "row 3 has more cells"),
    ],
)
def test_a_row_whose_values_may_have_moved_warns(read, text, message):
    with pytest.warns(tn.TradenetWarning, match=message):
        read(text)


def test_na_among_three_letter_codes_may_be_rs_missing_value(read):
    text = "i,j,v\nDEU,FRA,1\nNA,DEU,2\n"
    with pytest.warns(tn.TradenetWarning, match="NA is read as Namibia"):
        read(text)
    assert "NA" in read(text, keep="NA").regions


def test_the_cells_under_a_long_header_keep_their_last_bytes():
    cells = pa.array(["a header " * 30, "12", "NA", "345"]).slice(1)
    kept = only_where(np.array([True, False, True]), cells)
    kept.validate(full=True)
    assert kept.to_pylist() == ["12", None, "345"]
