import openpyxl
import pytest

import tradenet as tn
from tradenet.readers.keyed import read_keyed


def read(path):
    return read_keyed(path, ["region", "sector"], "percent")["percent"].to_dict()


def test_a_column_of_remarks_is_passed_over(write):
    assert read(write("region,percent,Notes\nCHN,2.5,a guess\nUSA,1,\n")) == {"CHN": 2.5, "USA": 1}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("region,percent\nUSA,1\nCHN,2,5\n", "row 3 has more cells"),
        ("region,percent\nCHN,1\nchn,2\n", "row 3 repeats row 2"),
        ("region,percent,percent\nCHN,1,2\n", "two columns"),
        ("region,percent\n", "no rows"),
    ],
)
def test_what_would_be_misread(write, text, message):
    with pytest.raises(tn.DataError, match=message):
        read(write(text))


@pytest.mark.parametrize("style", ["0%", "0.0%", '0.0"%"'])
def test_ten_percent_typed_into_excel_is_not_a_tenth_of_a_percent(workbook, style):
    path = workbook(shock=[["region", "percent"], ["CHN", 0.1]])
    book = openpyxl.load_workbook(path)
    book.active["B2"].number_format = style
    book.save(path)
    assert read(path) == {"CHN": 0.1 if '"' in style else 10}


def test_a_rate_may_carry_its_percent_sign(write):
    assert read(write("region,percent\nCHN,34.5%\nUSA,10 %\n")) == {"CHN": 34.5, "USA": 10}


@pytest.mark.parametrize(
    "name",
    ["Democratic Republic of the Congo", "China, P.R.: Macao", "The five big western provinces"],
)
def test_a_long_last_name_with_no_rate_is_not_a_footnote(write, name):
    with pytest.raises(tn.DataError, match="row 3 lacks"):
        read(write(f'region,percent\nCHN,5\n"{name}",\n'))
