import codecs
import re
import zipfile
from dataclasses import dataclass

import numpy as np
import openpyxl
import pandas as pd
import pytest

import tradenet as tn
from tradenet.base.results import Result

LABELS = ["北京", "=SUM(A1)", "+10% R&D_1", "007", "<r>a</r>", "http://example.org", "@x", "-5"]


@pytest.fixture
def labelled():
    values = [0.1 + 0.2, np.nan, np.inf, -1e-300, 1, 2, 3, 4]
    return pd.DataFrame({"=gain": values}, pd.Index(LABELS, name="region"))


def typeset(obj, tmp_path, **options):
    return tn.write_table(obj, tmp_path / "t.tex", **options).read_text("utf-8")


def rows(text):
    return [
        line.removesuffix(r" \\").split(" & ")
        for line in text.splitlines()
        if line.endswith(r" \\")
    ]


def test_csv_keeps_every_bit_and_tells_excel_its_encoding(china, tmp_path):
    path = tn.write_table(china, tmp_path / "new" / "t.CSV")
    assert path.read_bytes().startswith(codecs.BOM_UTF8 + b"region,real_income_pct,")
    back = pd.read_csv(path, index_col=0, engine="pyarrow")
    pd.testing.assert_frame_equal(back, china.welfare, check_exact=True)
    rounded = pd.read_csv(tn.write_table(china, path, digits={"wage_pct": 1}), index_col=0)
    pd.testing.assert_frame_equal(rounded, china.welfare.round({"wage_pct": 1}))


def test_csv_disarms_formulas_and_says_so(labelled, tmp_path):
    with pytest.warns(tn.TradenetWarning, match="SUM"):
        back = pd.read_csv(tn.write_table(labelled, tmp_path / "t.csv"), dtype={"region": str})
    guarded = [f"'{label}" if label[0] in "=+@" else label for label in LABELS]
    assert back.region.tolist() == guarded and back["'=gain"][3] == -1e-300


def test_excel_keeps_labels_as_text_and_numbers_as_numbers(labelled, tmp_path):
    page = openpyxl.load_workbook(tn.write_table(labelled, tmp_path / "t.xlsx", digits=1)).active
    assert [cell.value for cell in page["A"]] == ["region", *LABELS]
    assert all(cell.data_type == "s" and not cell.hyperlink for cell in (*page["A"], page["B1"]))
    assert [cell.value for cell in page["B"][2:5]] == [None, "inf", -1e-300]
    assert page["B2"].value == pytest.approx(0.3, rel=1e-15)
    assert page["B2"].number_format == "#,##0.0"


def test_excel_has_a_sheet_for_each_table_and_no_clock(china, tmp_path):
    path = tn.write_table(china, tmp_path / "t.xlsx")
    book = pd.read_excel(path, sheet_name=None, engine="calamine")
    assert list(book) == ["welfare", "regions", "sectors", "income", "channels"]
    for name, table in book.items():
        expected = getattr(china, name).reset_index()
        pd.testing.assert_frame_equal(table, expected, check_dtype=False, rtol=1e-14)
    assert openpyxl.load_workbook(path).properties.modified.year == 2000
    with zipfile.ZipFile(path) as archive:
        assert {member.date_time[0] for member in archive.infolist()} == {1980}
    assert tn.write_table(china, tmp_path / "again.xlsx").read_bytes() == path.read_bytes()


def test_any_name_makes_a_legal_sheet_and_a_file_inside_the_folder(tmp_path):
    names = ["a/b", "A:B", "../up", "x" * 40, "x" * 41, "History", "福利", ""]
    tables = {name: pd.Series([k]) for k, name in enumerate(names)}
    book, *files = tn.write_tables(tables, tmp_path, formats=["csv", ".xlsx"])
    assert set(tmp_path.iterdir()) == {book, *files}
    assert [pd.read_csv(path).value[0] for path in files] == list(range(8))
    assert [page["A2"].value for page in openpyxl.load_workbook(book)] == list(range(8))


def test_a_table_too_long_for_excel_is_refused_not_cut(tmp_path):
    with pytest.raises(tn.DataError, match="1,048,576 rows"):
        tn.write_table(pd.Series(np.zeros(2**20)), tmp_path / "t.xlsx")
    assert not list(tmp_path.iterdir())


def test_latex_prints_the_published_figures_with_booktabs_rules(china, tmp_path):
    text = typeset(china, tmp_path, caption="Gains in %", label="tab:gains")
    table = {row[0]: row[1] for row in rows(text)}
    assert table["region"] == r"real\_income\_pct"
    assert (table["CHN"], table["KOR"], table["DEU"]) == ("11.325", "0.120", "$-$0.098")
    assert re.findall(r"\\(\w+)rule", text) == ["top", "mid", "bottom"]
    assert r"\caption{Gains in \%}\label{tab:gains}" in text and "{lrrrrr}" in text


def test_latex_escapes_labels(tmp_path):
    expected = {
        "R&D_1 5%": r"R\&D\_1 5\%",
        r"\input{x}": r"\textbackslash{}input\{x\}",
        "[a] $#": r"{[}a] \$\#",
        "*a--b\n\nc": "{*}a-{}-b  c",
        "λ<~^": r"$\lambda$\textless{}\textasciitilde{}\textasciicircum{}",
        "北京": "北京",
    }
    text = typeset(pd.Series(1, list(expected)), tmp_path)
    assert [row[0] for row in rows(text)[1:]] == list(expected.values()) and "ctex" in text


@pytest.mark.parametrize(
    ("values", "printed"),
    [
        ([1234567.8, 12.3, 0.25], ["1,234,568", "12", "0.250"]),
        ([123.456, -7.0], ["123.5", "$-$7.0"]),
        ([1.5, -1e-12, np.nan, -np.inf], ["1.500", "0.000", "--", r"$-\infty$"]),
        ([0.00123456, 0.0005], ["0.00123", "0.00050"]),
        ([2.0, 0.00123, 0.0045], ["2.0000", "0.0012", "0.0045"]),
        ([-2.5e-11, 0.0], [r"$-2.50\times10^{-11}$", "0"]),
        ([3.0, 12.0], ["3", "12"]),
        ([1995, 25000], ["1995", "25,000"]),
        ([True, False], ["yes", "no"]),
        (pd.array([1, None], "Int64"), ["1", "--"]),
        (["n/a", 0.5], ["n/a", "0.500"]),
    ],
)
def test_digits_suit_the_column(values, printed, tmp_path):
    assert [row[0] for row in rows(typeset(pd.Series(values), tmp_path))[1:]] == printed


def test_each_statistic_has_its_own_digits(g20, tmp_path):
    table = dict(rows(typeset(tn.network(g20).summary(), tmp_path)))
    assert table["nodes"] == "20" and re.fullmatch(r"\d\d,\d{3},\d{3}", table["total"])
    assert re.fullmatch(r"0\.\d{3}", table["gini"])


def test_wide_and_long_tables_are_split_without_losing_a_cell(china, tmp_path):
    whole = typeset(china, tmp_path, table="regions", page_width=None, longtable=False)
    split = typeset(china, tmp_path, table="regions")
    assert whole.count(r"\begin") == 1 and split.count(r"\begin{longtable}") > 2
    joined = {}
    for first, *cells in rows(split):
        joined.setdefault(first, [first]).extend(cells)
    assert list(joined.values()) == rows(whole)


def test_every_kind_of_result_goes_to_every_format(comparison, awkward, years, tmp_path):
    @dataclass(frozen=True, repr=False, eq=False)
    class Later(Result):
        empty: pd.DataFrame
        nested: pd.DataFrame

    columns = pd.MultiIndex.from_product([["a"], ["x", "y"]])
    later = Later(pd.DataFrame({"a": []}), pd.DataFrame([[1, 2]], [1995], columns))
    shift = tn.rewiring(years[2000], years[2002])
    for k, result in enumerate([comparison, shift, tn.network(years[2000]), later]):
        paths = tn.write_tables(result, tmp_path / str(k))
        tables = result._tables()
        assert len(paths) == 2 * len(tables) + 1 and all(path.stat().st_size for path in paths)
        for name, table in tables.items():
            assert len(pd.read_csv(tmp_path / str(k) / f"{name}.csv")) == len(table)
    assert (tmp_path / "3" / "nested.csv").read_text("utf-8-sig").split("\n")[:2] == [
        ",a: x,a: y",
        "1995,1,2",
    ]


def test_accounts_add_up_once_written(g20_table, tmp_path):
    table = g20_table.aggregate(sectors={"goods": ["A", "B", "C"]}, regions={"NA": ["USA", "CAN"]})
    tn.write_tables(table, tmp_path, formats="csv")
    inputs, final, industries = (
        pd.read_csv(tmp_path / f"{name}.csv", index_col=[0, 1], keep_default_na=False)
        for name in ("intermediate", "final", "industries")
    )
    sales = inputs.sum(axis=1) + final.sum(axis=1) + industries.discrepancy
    np.testing.assert_allclose(sales, industries.output, rtol=1e-12)
    np.testing.assert_allclose(inputs.sum() + industries.value_added.to_numpy(), industries.output)


def test_an_economy_lists_its_tariffs(g20, tmp_path):
    after = tn.simulate(g20, tn.Tariff(exporters="CHN", importers="USA", percent=25)).after
    flows = pd.read_csv(tn.write_table(after, tmp_path / "t.csv"))
    taxed = (flows.exporter == "CHN") & (flows.importer == "USA")
    assert taxed.any() and (flows.tariff_pct == 25 * taxed).all()


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("t.xls", {}, ".csv, .xlsx or .tex"),
        ("t.csv", {"table": "wellfare"}, "Did you mean 'welfare'"),
        ("t.csv", {"table": ["welfare", "regions"]}, "holds one table"),
        ("t.csv", {"caption": "Gains"}, "for .tex files only"),
        ("t.tex", {"digits": -1}, "whole number"),
        ("t.tex", {"digits": {"wage": 1}}, "unknown column 'wage'"),
        ("t.tex", {"label": "a}b", "caption": "Gains"}, "only letters"),
    ],
)
def test_bad_arguments_are_refused(china, name, options, message, tmp_path):
    with pytest.raises(tn.DataError, match=re.escape(message)):
        tn.write_table(china, tmp_path / name, **options)
    assert not list(tmp_path.iterdir())
