import bz2
import csv
import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pytest

import tradenet as tn
from tradenet.readers.files import delimited, open_sheets, r_objects, sheet, streams


def only(source, **options):
    (found,) = open_sheets(source, **options)
    return found


def column(write, cells, delimiter=";", **options):
    text = "".join(f'x{delimiter}"{cell}"\n' for cell in cells)
    return only(write(text), **options).numbers(range(len(cells)), [1]).ravel().tolist()


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,234.5", "1,234", "7"], [1234.5, 1234, 7]),
        (["1.234", "2,5"], [1234, 2.5]),
        (["1.234", "0.125"], [1.234, 0.125]),
        (["1,234", "1234,567"], [1.234, 1234.567]),
        (["1,234", "1,234,567"], [1234, 1234567]),
        (["1 234,5", "12\u00a0345", "1\u202f000"], [1234.5, 12345, 1000]),
        (["1'234.5", "12,34,567"], [1234.5, 1234567]),
        (["1,5E+3", "−2", "(3)"], [1500, -2, -3]),
        (["$1,200.50", " 7 ", "１２．５"], [1200.5, 7, 12.5]),
        (["-", "..", "", "NA", "n/a", "—", "3"], [0, 0, 0, 0, 0, 0, 3]),
    ],
)
def test_numbers_as_people_write_them(write, cells, expected):
    assert column(write, cells) == expected


@pytest.mark.parametrize("cell", ["12²", "1,23,4", "1 23", "5%", "12*", "inf", "1.2.3", "0x10"])
def test_text_among_numbers_is_named_with_its_place(write, cell):
    with pytest.raises(tn.DataError, match="row 2, column B") as error:
        column(write, ["0.5", cell])
    assert repr(cell) in str(error.value)


@pytest.mark.parametrize(("cell", "delimiter"), [("1.234", ";"), ("1,234", ";"), ("1,234", ",")])
def test_a_lone_separator_needs_the_decimal_mark(write, cell, delimiter):
    with pytest.raises(tn.DataError, match="decimal="):
        column(write, [cell, "5"], delimiter)
    other = "." if "," in cell else ","
    assert column(write, [cell], delimiter, decimal=other) == [1234]
    assert column(write, [cell], delimiter, decimal=cell[1]) == [1.234]


def test_two_decimal_marks_in_one_file_are_an_error(write):
    with pytest.raises(tn.DataError, match=r"row 3.*'2,5'"):
        column(write, ["1.5", "3.25", "2,5"])


@pytest.fixture
def tiny_chunks(monkeypatch):
    monkeypatch.setattr(delimited, "_FIRST_BYTES", 101)
    monkeypatch.setattr(delimited, "_CHUNK_BYTES", 157)


def test_a_late_number_settles_the_early_ones(write, tiny_chunks):
    assert column(write, ["1.234"] * 200 + ["0,5"]) == [1234] * 200 + [0.5]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "gb18030"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_streaming_in_pieces_gives_back_what_was_written(write, tiny_chunks, encoding, end):
    rng = np.random.default_rng(0)
    words = ["a", "b,c", 'say "x"', "two\nlines", "北京上海", "", "12"]
    rows = [list(rng.choice(words, rng.choice([3] * 20 + [0, 1, 4]))) for _ in range(300)]
    text = io.StringIO()
    csv.writer(text, lineterminator="\r\n").writerows(rows)
    path = write(text.getvalue().replace("\r\n", end), encoding=encoding)
    found = only(path, delimiter=",").text(range(4)).tolist()
    assert found == [row + [""] * (4 - len(row)) for row in rows]


@pytest.mark.parametrize(
    ("word", "encoding"),
    [
        *(("Türkiye", e) for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        *((word, "cp1252") for word in ("Côte d’Ivoire", "Conceição", "São Tomé", "Åland")),
        ("内蒙古", "gb18030"),
    ],
)
def test_encodings(write, word, encoding):
    assert only(write(f"a,b\n{word},1\n", encoding=encoding)).top(2)[1, 0] == word


@pytest.mark.parametrize(("word", "encoding"), [("Россия", "cp1251"), ("東京とうきょう", "cp932")])
def test_an_unknown_code_page_must_be_named(write, word, encoding):
    path = write(f"a,b\n{word},1\n", encoding=encoding)
    with pytest.raises(tn.DataError, match=r"row 2.*encoding="):
        only(path)
    assert only(path, encoding=encoding).top(2)[1, 0] == word


@pytest.mark.parametrize("text", ['a,1\n"b,2\nc,3\n', 'a,1\n"b,2\n"c",3\n', 'a,1\nb,"2\n'])
def test_an_open_quote_does_not_swallow_rows(write, text):
    with pytest.raises(tn.DataError, match="row 2: a quotation mark"):
        only(write(text)).text(range(2))


def test_a_block_keeps_the_order_asked_for(write):
    found = only(write("title\n\n,a,b\nx,1,2\nsubtotal,oops,\ny,3,\n"))
    block = found.numbers([5, 3], [2, 1], blank=np.nan)
    np.testing.assert_array_equal(block, [[np.nan, 3], [2, 1]])


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress])
def test_the_content_decides_the_format(write, pack):
    assert only(write(pack(b"a\tb\n1\t2\n"), "table.xls")).top(2).tolist() == [
        ["a", "b"],
        ["1", "2"],
    ]


def test_sheets_in_workbooks_and_archives(workbook, tmp_path):
    book = workbook(empty=[], first=[[], [None, "a", 8501100000.0]], second=[["b"]])
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        archive.write(book, "book.xlsx")
        archive.writestr("data/more.csv", "c,d\n")
        archive.writestr("__MACOSX/._more.csv", "\0\5")
    assert [found.name for found in open_sheets(book)] == ["first", "second"]
    assert only(book, sheet="FIRST").top(2).tolist() == [["", "", ""], ["", "a", "8501100000"]]
    assert only(book, sheet=2).name == "second"
    assert len(list(open_sheets(tmp_path / "all.zip"))) == 3
    assert only(tmp_path / "all.zip", sheet="more.csv").top(1).tolist() == [["c", "d"]]
    with pytest.raises(tn.DataError, match="Did you mean 'second'"):
        only(book, sheet="secnd")


@pytest.mark.parametrize("cell", ["#REF!", "=A1*2"])
def test_a_failed_formula_is_not_an_empty_cell(workbook, cell):
    with pytest.raises(tn.DataError, match="row 1, column B") as error:
        only(workbook(data=[[1, cell, 3]])).numbers([0], range(3))
    assert cell in str(error.value)


def test_a_spreadsheets_numbers_ignore_the_decimal_mark_of_its_text(workbook):
    block = only(workbook(data=[[1.234, "2,5", "1.000"]])).numbers([0], range(3))
    assert block.tolist() == [[1.234, 2.5, 1000]]


def test_real_files(data):
    table = only(data("wiod2016_national/CHN_NIOT_nov16.csv"))
    assert table.text(range(2)).shape == (1802, 2)
    # Gross output is stated as the last column and as a row.
    sold, made = table.numbers(range(2, 58), [66]), table.numbers([121], range(4, 60))
    np.testing.assert_array_equal(sold.ravel(), made.ravel())
    assert len(list(open_sheets(data("china_regions/china_irio_2002_2007_SIC.xls")))) == 5
    assert r_objects(data("wiod2013/wiot_1995.RData"))["wiot_1995"]["inter"].shape == (1435, 1435)
    assert r_objects(data("baci2023/flows.csv")) is None


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "holds no table"),
        (b"<!DOCTYPE html><html>", "not a table"),
        (b"PK\3\4broken", "damaged"),
        (b"PAR1broken", "damaged"),
        (b"RDX3\nbroken", "damaged"),
        (gzip.compress(b"a,b\n" * 1000)[:-12], "damaged"),
    ],
)
def test_unreadable_files(write, content, message):
    with pytest.raises(tn.DataError, match=message):
        only(write(content))


@pytest.mark.parametrize("option", [{"encoding": "x"}, {"delimiter": ";;"}, {"decimal": ";"}])
def test_bad_options(write, option):
    with pytest.raises(tn.DataError, match=f"{next(iter(option))}="):
        only(write("a,b\n"), **option)


def test_a_missing_file_gets_the_nearest_name(write):
    with pytest.raises(tn.DataError, match=r"Did you mean 'flows\.csv'"):
        only(write("a,b\n").with_name("flow.csv"))


def test_limits(write, monkeypatch):
    with pytest.raises(tn.DataError, match="20,000 columns"):
        only(write("," * 20_001 + "\n"))
    with pytest.raises(tn.DataError, match="limit is 400,000,000"):
        only(write("1,2\n")).numbers(range(30_000), range(20_000))
    monkeypatch.setattr(sheet, "MOST_ROWS", 10)
    with pytest.raises(tn.DataError, match="more than 10 rows"):
        only(pd.DataFrame({"a": range(11)}))
    monkeypatch.setattr(streams, "_MOST_LOADED_BYTES", 1000)
    with pytest.raises(tn.DataError, match="the limit for its format"):
        only(write(gzip.compress(b"PAR1" + bytes(2000))))
