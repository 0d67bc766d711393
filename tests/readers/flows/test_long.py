"""Long tables. The figures are made up, except in the real files."""

import zipfile

import pandas as pd
import pytest

import tradenet as tn

CLEAN = "exporter,importer,value\nUSA,CHN,1234.5\nCHN,USA,20\nDEU,USA,3\nCHN,DEU,0\n"
EXPECTED = {"USA CHN": 1234.5, "CHN USA": 20, "DEU USA": 3}
FRAME = pd.DataFrame(
    {"exporter": ["USA", "CHN", "DEU"], "importer": ["CHN", "USA", "USA"], "value": [1234.5, 20, 3]}
)
SAVED = {
    "semicolons": CLEAN.replace(",", ";").replace("1234.5", "1.234,5"),
    "declared delimiter": "sep=|\n" + CLEAN.replace(",", "|"),
    "spaces as delimiter": CLEAN.replace(",", "  "),
    "thousands": CLEAN.replace("1234.5", '"1,234.5"'),
    "title": "Trade, by exporter; 2019\n\n" + CLEAN,
    "footnotes": CLEAN + "Source: UN, Comtrade, 2020\nAll in dollars, at current prices, fob\n",
    "footnote set apart": CLEAN + "\nUN, OECD, own sums\n",
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "trailing commas": CLEAN.replace("\n", ",\n"),
    "trailing commas below": CLEAN.replace("\n", ",\n").replace(",\n", "\n", 1),
    "case and spaces": CLEAN.replace("CHN,USA", " chn ,Usa\u00a0").replace("value", " VALUE"),
    "no flow": CLEAN.replace(",0", ",.."),
    "units row": CLEAN.replace("value\n", "value\n(ISO3),(ISO3),USD\n"),
    "repeated header": CLEAN.replace("20\n", "20\nexporter,importer,value\n"),
    "totals": CLEAN + "USA Total,,1234.5\nCHN,World,20\nTotal,,1257.5\n",
    "gravity names": CLEAN.replace("exporter,importer,value", "iso_o,iso_d,flow"),
    "graph names": CLEAN.replace("exporter,importer,value", "Source,Target,Weight"),
    "letters": CLEAN.replace("exporter,importer,value", "i,j,v"),
    "chinese": "出口国,进口国,贸易额\n美国,中国,1234.5\n中国,美国,20\n德国,美国,3\n"
    "资料来源：海关\n",
    "write.table": '"exporter" "importer" "value"\n"1" "USA" "CHN" 1234.5\n"2" "CHN" "USA" 20\n'
    '"3" "DEU" "USA" 3\n',
}


@pytest.mark.parametrize("form", SAVED)
def test_as_people_save_them(read, cells, form):
    flows = read(SAVED[form])
    assert cells(flows) == EXPECTED
    assert list(flows.regions) == ["CHN", "DEU", "USA"]


@pytest.mark.parametrize("name", ["a.csv.gz", "a.zip", "a.xlsx", "a.parquet", "a.dta", "a.rds"])
def test_formats(tmp_path, cells, name):
    path = tmp_path / name
    if path.suffix == ".rds":
        import rdata

        rdata.write_rds(path, FRAME.astype({"exporter": "category", "importer": object}))
    else:
        method = {".xlsx": "to_excel", ".parquet": "to_parquet", ".dta": "to_stata"}
        getattr(FRAME, method.get(path.suffix, "to_csv"))(path)
    assert cells(tn.read_flows(path)) == EXPECTED


def test_frames_are_read_and_left_unchanged(cells):
    frame = FRAME.copy()
    for form in (frame, frame.set_index(["exporter", "importer"]), frame.convert_dtypes()):
        assert cells(tn.read_flows(form)) == EXPECTED
    pd.testing.assert_frame_equal(frame, FRAME)
    with pytest.raises(tn.DataError, match="row 12, column 'value': 'x'"):
        tn.read_flows(frame.assign(value=[1, 2, "x"]).set_axis([10, 11, 12]))


def test_merged_labels_in_a_workbook(tmp_path, cells):
    frame = FRAME.set_index(["importer", "exporter"])
    frame.to_excel(tmp_path / "merged.xlsx")
    assert cells(tn.read_flows(tmp_path / "merged.xlsx")) == EXPECTED


def test_labels_that_are_easily_lost(read, cells):
    flows = read("origin,destination,product,trade\nNA,ZA,0101,1\nZA,NA,0203,2\n")
    assert cells(flows) == {"NA ZA 0101": 1, "ZA NA 0203": 2}
    assert flows.region_names["NA"] == "Namibia"


@pytest.mark.parametrize("labels", [["Inner Mongolia", "Jilin"], ["北京", "香港"], ["004", "008"]])
def test_labels_that_are_not_countries_are_left_alone(read, labels):
    assert list(read(f"from,to,value\n{labels[0]},{labels[1]},1\n").regions) == labels


def test_two_names_for_one_country_are_joined(read, cells):
    with pytest.warns(tn.TradenetWarning, match="'Germany' as one region, DEU"):
        assert cells(read(CLEAN + "USA,Germany,7\n")) == EXPECTED | {"USA DEU": 7}


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("usa,CHN,1", "row 6 repeats the flow from USA to CHN of row 2"),
        ("USA,DEU,-5", r"row 6: the flow from USA to DEU is negative \(-5\)"),
        ("USA,DEU,secret", "row 6, column C: 'secret'"),
        ("FRA,ITA,secret", "row 6, column C: 'secret'"),
        ("Acme,Bolt,secret", "row 6, column C: 'secret'"),
        ("USA,,5", "row 6, column B: the importer is missing"),
        (",,5", "row 6, column A: the exporter is missing"),
        ("USA,DEU,1,234", "row 6 has more cells than the header"),
        ("USA;DEU;5", "row 6: .* is all in one cell"),
    ],
)
def test_a_bad_row_is_named(read, row, message):
    with pytest.raises(tn.DataError, match=message):
        read(f"{CLEAN}{row}\n")


def test_duplicates_and_negatives_on_request(read, cells):
    flows = read(CLEAN + "DEU,USA,4\nUSA,DEU,-5\n", duplicates="sum", negatives="drop")
    assert cells(flows) == EXPECTED | {"DEU USA": 7}
    assert "Dropped 1 flow worth -5: negative values." in flows.notes


def test_duplicates_point_to_the_column_that_separates_them(read, cells):
    text = "exporter,importer,branch,value\nA,B,x,1\nA,B,y,2\n"
    with pytest.raises(tn.DataError, match=r"differ in 'branch'.*sector="):
        read(text)
    assert cells(read(text, sector="Branch")) == {"A B x": 1, "A B y": 2}


def test_columns_are_never_picked_between_equals(read, cells):
    text = "exporter,importer,value_usd,value_eur,trade_cost\nA,B,1,2,3\n"
    with pytest.raises(tn.DataError, match="'value_usd', 'value_eur' with value="):
        read(text)
    flows = read(text, value="value_eur", exporter="importer", importer="exporter")
    assert (cells(flows), flows.unit) == ({"B A": 2}, "EUR")
    with pytest.raises(tn.DataError, match="Did you mean 'value_eur'"):
        read(text, value="valu_eur")
    with pytest.raises(tn.DataError, match="two columns are called 'value'"):
        read("exporter,importer,value,value\nA,B,1,2\n", value="value")
    with pytest.warns(tn.TradenetWarning, match="'tonnes', the only one"):
        read("exporter,importer,tonnes\nA,B,1\n")
    with pytest.raises(tn.DataError, match=r"'a', 'b', 'c'.*exporter="):
        read("a,b,c\nX,Y,1\n")


@pytest.mark.parametrize(
    ("title", "heading", "unit"),
    [
        ("", "value_kusd", "USD thousand"),
        ("", "Trade Value (US$ million)", "USD million"),
        ("", "贸易额（万元）", "CNY 10 thousand"),
        ("", "贸易额(亿美元)", "USD 100 million"),
        ("Trade in 2000 in millions of euros\n", "value", "EUR million"),
        ("Trade in 2000 in euros\n", "value", "EUR"),
        ("", "value", ""),
    ],
)
def test_units(read, title, heading, unit):
    assert read(f"{title}exporter,importer,{heading}\nA,B,1\n").unit == unit


def test_two_currencies_are_not_added(read):
    with pytest.raises(tn.DataError, match="EUR, USD"):
        read("exporter,importer,value,currency\nA,B,1,USD\nB,A,1,EUR\n")


YEARS = "year,exporter,importer,value\n2019,A,B,1\n2020,A,B,2\n"


def test_years(read, cells):
    with pytest.raises(tn.DataError, match=r"2019, 2020.*year=.*panel=True"):
        read(YEARS)
    with pytest.raises(tn.DataError, match="only for 2019, 2020"):
        read(YEARS, year=2021)
    with pytest.raises(tn.DataError, match="row 4: '19' is not a year"):
        read(YEARS + "19,B,A,1\n", year=2019)
    assert cells(read(YEARS, year="2020")) == {"A B": 2}
    assert list(read(YEARS, year=[2020], panel=True)) == [2020]
    assert read(CLEAN, year=1999).year == 1999


def test_panels_in_every_shape(write, workbook, tmp_path, cells):
    head = ["exporter", "importer", "value"]
    with zipfile.ZipFile(tmp_path / "years.zip", "w") as archive:
        archive.writestr("2019.csv", "i,j,v\nA,B,1\n")
        archive.writestr("2020.csv", "i,j,v\nA,B,2\n")
    for source in (
        write(YEARS),
        write("exporter,importer,2019,2020\nA,B,1,2\n", "wide.csv"),
        write("exporter,importer,trade_2019,trade_2020\nA,B,1,2\n", "stubs.csv"),
        workbook(
            **{"2019": [head, ["A", "B", 1]], "2020": [head, ["A", "B", 2]], "Notes": [["x"]]}
        ),
        tmp_path / "years.zip",
        [write(f"t,i,j,v\n{2018 + n},A,B,{n}\n", f"part{n}.csv") for n in (1, 2)],
    ):
        panel = tn.read_flows(source, panel=True)
        assert {y: (f.year, cells(f)) for y, f in panel.items()} == {
            2019: (2019, {"A B": 1}),
            2020: (2020, {"A B": 2}),
        }
        assert cells(tn.read_flows(source, year=2020)) == {"A B": 2}


def test_several_tables_need_a_sheet(workbook, cells):
    head = ["exporter", "importer", "value"]
    path = workbook(goods=[head, ["A", "B", 1]], services=[head, ["A", "B", 2]])
    with pytest.raises(tn.DataError, match=r"'goods', 'services'.*sheet="):
        tn.read_flows(path)
    assert cells(tn.read_flows(path, sheet="services")) == {"A B": 2}


def test_a_guessed_code_page_warns_only_where_it_could_matter(write):
    text = "exporter,importer,value\n{},USA,1\n"
    assert "cp1252" in tn.read_flows(write(text.format("Türkiye"), encoding="cp1252")).notes[0]
    for name, encoding in (("Plzeň", "cp1250"), ("서울", "cp949")):
        path = write(text.format(name), encoding=encoding)
        with pytest.warns(tn.TradenetWarning, match="pass encoding="):
            tn.read_flows(path)


@pytest.mark.parametrize(
    "options",
    [
        {"year": "year"},
        {"year": [1, 2]},
        {"panel": "no"},
        {"products": "chapters"},
        {"drop": "UAS"},
    ],
)
def test_bad_arguments(read, options):
    with pytest.raises(tn.DataError, match=next(iter(options))):
        read(CLEAN, **options)


def test_progress_goes_to_stderr(read, capsys):
    read(CLEAN, progress=True)
    printed = capsys.readouterr()
    assert "100%" in printed.err
    assert not printed.out


def test_real_long_tables_match_pandas(data):
    path = data("baci2023/flows.csv")
    expected = tn.Flows.from_frame(pd.read_csv(path), value="value_kusd")
    flows = tn.read_flows(path)
    pd.testing.assert_frame_equal(flows.matrix(), expected.matrix())
    assert flows.unit == "USD thousand"

    path = data("eu_enlargement/GE_gravity_example_data.dta")
    panel = tn.read_flows(path, panel=True)
    for year, frame in pd.read_stata(path).groupby("year"):
        expected = tn.Flows.from_frame(frame, value="trade")
        pd.testing.assert_frame_equal(panel[year].matrix(), expected.matrix())
    from_r = tn.read_flows(data("eu_enlargement/TradeData0014_Results.rda"), year=2000)
    pd.testing.assert_frame_equal(from_r.matrix(), panel[2000].matrix(), rtol=1e-6)
    assert len(from_r.economy(theta=4).regions) == 44


def test_the_gravity_guides_panel(data):
    panel = tn.read_flows(data("gravity/agtpa_applications.rda"), panel=True)
    assert list(panel) == list(range(1986, 2007))
    assert {len(flows.regions) for flows in panel.values()} == {69}


def test_a_sheet_with_a_problem_is_not_passed_over(workbook):
    head = ["exporter", "importer", "value"]
    path = workbook(main=[[*head, "trade"], ["A", "B", 1, 2]], extract=[head, ["A", "B", 1]])
    with pytest.raises(tn.DataError, match=r"'extract', 'main'.*sheet="):
        tn.read_flows(path)
