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
        ("region,year,percent\n", "column year"),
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


def test_a_column_is_picked_from_a_publishers_wide_file(write):
    path = write("GDP\n\nCountry Name;Indicator;2019;2020\nChile;gdp;2,5;3\nCuba;gdp;;4\n", "g.csv")
    with pytest.raises(tn.DataError, match=r"g\.csv#"):
        read_keyed(path, ["region"], "output", loose=True)
    with pytest.warns(tn.TradenetWarning, match="no number for Cuba"):
        assert read_keyed(f"{path}#2019", ["region"], "output")["output"].to_dict() == {
            "Chile": 2.5
        }
    with pytest.raises(tn.DataError, match="no column '2021'"):
        read_keyed(f"{path}#2021", ["region"], "output")


@pytest.mark.parametrize(
    ("text", "pick"),
    [
        ("Ports\n\nname;lat;lon;depth\nCHN;31,2;121,5;9\n\nSource: made up\n", ""),
        (",Longitude,Latitude\nCHN,121.5,31.2\nCHN,121.5,31.2\n", ""),
        ("y,x,iso\n31.2,121.5,CHN\n", "#x,y"),
    ],
)
def test_coordinates_take_the_same_path(write, text, pick):
    found = read_keyed(f"{write(text)}{pick}", ["region"], "longitude", "latitude", loose=True)
    assert found.iloc[0].to_dict() == {"longitude": 121.5, "latitude": 31.2}
    assert set(found.index) == {"CHN"}


def test_a_place_for_an_unknown_region_warns(g20_table, tmp_path):
    places = {"FRA": (2, 48), "Germny": (13, 52)}
    with pytest.warns(tn.TradenetWarning, match="places Germny"):
        tn.write_gexf(g20_table, tmp_path / "a.gexf", coordinates=places, metrics="exports")


def test_a_scenario_file_picks_columns(cli, write):
    write("i,j,v\nCHL,PER,4\nPER,CHL,3\n", "trade.csv")
    write("country,area,gdp,growth\nCHL,7,40,5\nPER,12,30,0\n", "facts.csv")
    plan = (
        'version = 3\n[data]\nsource = "trade.csv"\noutput = "facts.csv#gdp"\n'
        '[[scenarios.up]]\ntype = "technology"\npercent = "facts.csv#growth"\n'
        "[output]\nfigures = []\nreport = false\n"
    )
    done = cli("run", write(plan, "plan.toml"))
    assert done.status == 0, done.err


@pytest.mark.parametrize("head", ["", ",gdp\n", ",0\n", "Gross output,2019\n\ncountry,gdp\n"])
def test_no_first_row_is_lost(write, head):
    table = read_keyed(write(f"{head}FRA,10\nDEU,20\n"), ["region"], "output", loose=True)
    assert table["output"].to_dict() == {"FRA": 10, "DEU": 20}


@pytest.mark.parametrize("header", ["name,region", "city,country", ",pop"])
def test_places_are_named_in_the_first_column(write, header):
    path = write(f"{header},lat,lon\nParis,France,48,2\nLyon,France,46,5\n")
    table = read_keyed(path, ["region"], "longitude", "latitude", loose=True)
    assert table.loc["Lyon"].tolist() == [5, 46]


@pytest.mark.parametrize(
    "text",
    [
        '"","country","gdp"\n"1","North",4600.5\n"2","South",20\n',
        "North,4600.5\nSouth,20\n",
        "region;output\nNorth;4\u00a0600,5\nSouth;20,0\n",
    ],
)
def test_output_as_other_programs_save_it(write, text):
    table = read_keyed(write(text), ["region", "sector", "year"], "output", loose=True)
    assert table["output"].to_dict() == {"North": 4600.5, "South": 20}


@pytest.mark.parametrize(("name", "pick"), [("yr", "#gdp"), ("Time", ""), ("year", "")])
def test_a_year_is_never_passed_over(write, name, pick):
    path = write(f"country,{name},gdp\nCHL,2010,4\nPER,2019,3\n")
    table = read_keyed(f"{path}{pick}", ["region", "year"], "output", loose=True)
    assert table["output"].to_dict() == {("CHL", "2010"): 4, ("PER", "2019"): 3}


def test_a_second_sheet_like_the_first_warns(workbook):
    rows = [["region", "percent"], ["CHN", 1]]
    with pytest.warns(tn.TradenetWarning, match="but not later"):
        read(workbook(first=rows, notes=[["Made up"]], later=rows))


def test_places_may_be_numbered_and_have_three_decimals(write):
    path = write("id\tname\tlat\tlon\n7\tBerlin\t52.520\t13.405\n")
    table = read_keyed(path, ["region"], "longitude", "latitude", loose=True)
    assert table.loc["7"].tolist() == [13.405, 52.52]


@pytest.mark.parametrize("name", ["partner", "hs2", "subsector", "isic", "year"])
@pytest.mark.parametrize("pick", ["", "#percent"])
def test_a_key_in_numbers_is_not_passed_over(write, name, pick):
    path = write(f"importer,sector,{name},percent\nUSA,C26,2019,25\n")
    with pytest.raises(tn.DataError, match="If not, delete it"):
        read_keyed(f"{path}{pick}", ["exporter", "importer", "sector"], "percent")


def test_numbers_that_a_shock_passes_over_are_told_of(write):
    path = write("sector,low,high\nC26,1,3\n")
    with pytest.warns(tn.TradenetWarning, match="over low, so each number is for every region"):
        assert read(f"{path}#high") == {"C26": 3}


def test_a_gap_in_the_first_row_does_not_make_the_year_an_output(write):
    path = write("country,source,year,gdp\nABW,x,2019,\nDEU,x,2019,500\n")
    with pytest.warns(tn.TradenetWarning, match="no number for ABW"):
        table = read_keyed(f"{path}#gdp", ["region", "year"], "output", loose=True)
    assert table["output"].to_dict() == {("DEU", "2019"): 500}
    with pytest.raises(tn.DataError, match="row 2 lacks"):
        read_keyed(
            write("country,year,gdp\nABW,2019,\nDEU,2019,500\n"),
            ["region", "year"],
            "output",
            loose=True,
        )


@pytest.mark.parametrize(("index", "expected"), [("276", "276"), ("1", "Germany")])
def test_an_index_names_places_unless_it_counts_them(write, index, expected):
    path = write(f",lon,lat,name\n{index},10.5,51.2,Germany\n")
    assert [*read_keyed(path, ["region"], "longitude", "latitude", loose=True).index] == [expected]


def test_picking_a_column_cannot_widen_a_shock_or_be_ambiguous(write):
    path = write("origin,importer,GDP (%),GDP ($)\nJPN,FRA,25,3\n")
    with pytest.raises(tn.DataError, match=r"origin.*If not, delete it"):
        read_keyed(f"{path}#GDP (%)", ["exporter", "importer"], "percent")
    with pytest.raises(tn.DataError, match="no column 'GDP'"):
        read_keyed(f"{path}#GDP", ["exporter", "importer"], "percent")
