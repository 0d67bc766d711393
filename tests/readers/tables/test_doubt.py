"""Tables that invite a wrong guess: each is read right, warned of or refused."""

import pandas as pd
import pytest
import rdata

import tradenet as tn

pytestmark = pytest.mark.filterwarnings("error::tradenet.TradenetWarning")
TABLE = ",Farm,Mill,Households/Farm,10,20,70/Mill,5,15,180"
LONG = "row,column,value,{}/Farm,Farm,1,{}/Farm,Households,2,{}/Mill,Mill,3,{}/Mill,Households,4,{}"


@pytest.fixture
def read(write):
    return lambda text, **options: tn.read_iotable(write(text.replace("/", "\n")), **options)


@pytest.mark.parametrize(
    ("uses", "farm", "mill"),
    [
        ("Total final consumption,Investment,Exports", "50,10,10", "120,40,20"),
        ("Households,Government,Final demand", "60,10,70", "100,80,180"),
        ("Households,Final consumption,Exports", "60,60,10", "100,100,80"),
        ("Households,of which: rural households,Export share (%)", "70,9,3", "180,30,4"),
        ("Households,Exports,Imports,Net exports", "65,8,3,5", "170,30,20,10"),
        ("HFCE,GGFC,GFCF", "35,15,20", "90,30,60"),
    ],
)
def test_each_use_counts_once(read, uses, farm, mill):
    table = read(f",Farm,Mill,{uses}/Farm,10,20,{farm}/Mill,5,15,{mill}")
    assert table.output[0].tolist() == pytest.approx([100, 200])


def test_a_sum_that_may_be_chance_warns_and_can_be_overruled(write):
    path = write(",A,B,Households,Government,Investment\nA,1,2,20,10,10\nB,2,2,30,10,20\n")
    with pytest.warns(tn.TradenetWarning, match="Households is the sum.*chance"):
        tn.read_iotable(path)
    assert tn.read_iotable(path, roles={"Households": "final use"}).output.sum() == 107
    assert "Households" in tn.inspect(path).columns.query("role == 'subtotal'").iloc[0, 1]


def test_an_industry_that_is_spelt_two_ways_is_not_lost_in_silence(read):
    with pytest.raises(tn.DataError, match="column but no row for Agric"):
        read(",Agric.,Mill,Shop,Households/Farm,10,20,5,65/Mill,5,15,10,170/Shop,5,5,10,80")
    with pytest.warns(tn.TradenetWarning, match="Left out.*Govt"):
        read(",A,B,Government,Households,Output/A,1,2,3,4,10/B,1,2,3,5,11/Govt.,1,2,3,6,12")


@pytest.mark.parametrize("name", ["Total services", "CONS"])
def test_an_industry_with_the_name_of_something_else(read, name):
    text = f",A,B,{name},HFCE/A,1,2,3,4/B,1,2,3,5/{name},1,2,3,6"
    with pytest.warns(tn.TradenetWarning, match=name):
        read(text)
    table = read(text, roles={name: "industry"})
    assert (list(table.sectors), table.output.sum()) == (["A", "B", name], 33)


def test_a_role_for_no_heading_warns(read):
    with pytest.warns(tn.TradenetWarning, match="'hosuehold'"):
        read(TABLE, roles={"Hosuehold": "exports"})


def test_a_real_table_in_any_order_and_in_words(data):
    path = data("national/croatia_2010_1700.rda")
    (cells,) = rdata.read_rda(path).values()
    cells = cells.astype(dict.fromkeys(cells.columns.drop("values"), str))
    coded = cells[["t_rows2", "t_cols2", "values"]]
    products = dict(
        zip(cells["t_rows2"].str.removeprefix("CPA_"), cells["t_rows2_lab"], strict=True)
    )
    users = cells["t_cols2"].map(products).fillna(cells["t_cols2_lab"])
    words = coded.assign(t_rows2=cells["t_rows2_lab"], t_cols2=users)
    wide = coded.pivot(index="t_rows2", columns="t_cols2", values="values")
    expected = tn.read_iotable(path).output.sum()
    for frame in (coded[::-1], coded.sort_values("values"), coded.sort_values("t_rows2"), words):
        found = tn.read_iotable(frame.reset_index(drop=True))
        assert found.output.sum() == pytest.approx(expected)
    assert tn.read_iotable(wide).output.sum() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (LONG.format("unit", "USD", "%", "USD", "USD"), {}, "several units"),
        (LONG.format("value_2020", 1, 2, 3, 4), {}, "one column of values"),
        (LONG.format("country", *["FRA"] * 4), {"region": "DEU"}, "no table for DEU"),
        (LONG.format("period", *["FY2015"] * 4), {"year": 2020}, "no table for 2020"),
        (LONG.format("x", *"aaaa") + "/Mill,,9,a", {}, "row 6 has a value"),
        (f"France/{TABLE}/Output,100,200//Germany/{TABLE}", {}, "several tables"),
    ],
)
def test_no_table_is_picked_by_guess(write, text, options, message):
    path = write(text.replace("/", "\n"))
    with pytest.raises(tn.DataError, match=message):
        tn.read_iotable(path, **options)
    assert tn.inspect(path, **options).total is None


def test_titles_date_the_tables_of_one_sheet_and_coefficients_end_one(write, read):
    text = f"2015/{TABLE}//2020/{TABLE.replace('70', '170').replace('Mill', 'Mine')}"
    path = write(text.replace("/", "\n"), "tables_2020.csv")
    assert [tn.read_iotable(path, year=year).output.sum() for year in (2015, 2020)] == [300, 400]
    assert read(f"{TABLE}//Coefficients/,Farm,Mill/Farm,0.1,0.1/Mill,0.05,0.08").output.sum() == 300


def test_figaros_flat_file_is_a_world_table():
    nodes = [(region, sector) for region in ("AT", "BE") for sector in ("A01", "C26")]
    users = [*nodes, ("AT", "P3_S14"), ("BE", "P3_S14")]
    cells = [(*row, *column, 1.0) for row in nodes for column in users]
    names = ["refArea", "rowIi", "counterpartArea", "colIi", "obsValue"]
    table = tn.read_iotable(pd.DataFrame(cells, columns=names))
    assert table.output.tolist() == [[6, 6], [6, 6]]


def test_flows_to_households_are_not_a_table(write):
    assert tn.inspect(write("from,to,value\nFirms,Households,5\nHouseholds,Firms,7\n")).total == 12


@pytest.mark.parametrize("seed", range(3))
def test_the_oecds_long_table_in_any_order(data, seed):
    wide = pd.read_csv(path := data("national/BEL2020ttl.csv"), index_col=0)
    long = wide.rename_axis(index="ROW", columns="COL").stack().rename("Value").reset_index()
    long = long.sample(frac=1, random_state=seed) if seed else long.sort_values("COL")
    found = tn.read_iotable(long.reset_index(drop=True))
    assert found.output.sum() == pytest.approx(tn.read_iotable(path).output.sum())
