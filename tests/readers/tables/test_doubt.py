"""Tables that invite a wrong guess: each is read right, warned of or refused."""

import numpy as np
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
        ("Households,Government,Total consumption", "60,10,71", "100,80,179"),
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


@pytest.mark.parametrize(
    "name",
    ["Imported intermediate inputs", "Rest of the world", "Importe insgesamt", "国内省外流入"],
)
def test_imports_under_other_names_are_no_value_added(read, name):
    rows = f"{name},5,15,0/darunter: Importe aus der EU,2,3,0/Import duties,1,2,0"
    table = read(f"{TABLE}/{rows}/Value added,79,148,0/Total outlays,100,200,0")
    assert table.value_added[0].tolist() == [80, 150]


@pytest.mark.parametrize("output", ["Gross output", "Production", "Output at basic prices"])
@pytest.mark.parametrize("imports", ["Imports (duty paid)", "Domestic use of imports"])
def test_a_textbooks_table_with_one_word_for_output_on_both_sides(read, output, imports):
    table = read(
        f",Agriculture,Mining,Households,Exports,{output}/Agriculture,50,60,40,50,200"
        f"/Mining,60,50,120,80,310/Intermediate use net of imports,110,110,,,/{imports},70,70,,,"
        f"/Value added,20,130,,,/{output},200,310,,,"
    )
    assert list(table.sectors) == ["Agriculture", "Mining"]
    assert (table.output.tolist(), table.value_added.tolist()) == ([[200, 310]], [[20, 130]])


def test_output_in_unknown_words_is_known_by_its_sums(read):
    text = ",A,B,Households,Producción/A,10,20,70,100/B,5,15,180,200/Producción,100,200,,"
    with pytest.raises(tn.DataError, match="Producción is the sum of each row"):
        read(text)
    assert read(text, roles={"Producción": "output"}).output.sum() == 300


def test_round_figures_are_never_taken_for_a_header():
    random = np.random.default_rng(0)
    for size in (2, 3, 4) * 10:
        names = ["Agriculture", "Mining", "Manufacturing", "Services"][:size]
        cells = 10 * random.integers(1, 8, (size, size + 2)) + np.r_[[0] * size, 300, 0]
        frame = pd.DataFrame(cells, names, [*names, "Households", "Exports"])
        frame["Output"] = output = cells.sum(axis=1)
        frame.loc["Value added", names] = output - cells[:, :size].sum(axis=0)
        frame.loc["Output", names] = output
        assert tn.read_iotable(frame).output[0].tolist() == output.tolist()


def test_an_unknown_row_of_costs_is_told_of_and_one_of_emissions_is_not(read):
    text = TABLE + "/{},5,15,/Value added,{},/Output,100,200,"
    with pytest.warns(tn.TradenetWarning, match="Row Foreign goods counts as value added"):
        read(text.format("Foreign goods", "80,150"))
    assert "Costs differ" in " ".join(read(text.format("CO2", "85,165")).notes)


@pytest.mark.parametrize(
    "name", ["Direct purchases abroad by residents (imports)", "Investment (incl. inventories)"]
)
def test_an_aside_does_not_give_a_heading_its_role(read, name):
    table = read(f",Farm,Mill,Households,{name}/Farm,10,20,60,10/Mill,5,15,150,30")
    assert (table.final.sum(), table.inventories.sum()) == (250, 0)


def test_a_whole_beside_one_of_its_parts_warns_unless_totals_settle_it(read):
    text = ",Farm,Mill,Households,Exports,Exports to EU{}/Farm,10,20,60,10,4{}/Mill,5,15,150,30,9{}"
    with pytest.warns(tn.TradenetWarning, match="Exports may include Exports to EU"):
        read(text.format("", "", ""))
    assert read(text.format(",Total sales", ",104", ",209")).output.sum() == 313


@pytest.mark.parametrize("name", ["Total sales", "Grand Total"])
def test_a_total_in_other_words_is_checked(read, name):
    with pytest.raises(tn.DataError, match="does not add up"):
        read(f",Farm,Mill,Households,{name}/Farm,10,20,70,150/Mill,5,15,180,260")


@pytest.mark.parametrize("name", ["Crop production", "Financial intermediation", "Farms"])
@pytest.mark.parametrize("place", [0, 1])
def test_no_industry_is_lost_for_a_word_in_its_name(read, name, place):
    names = ["Mill", "Shop"]
    names.insert(place, name)
    rows = "/".join(
        f"{x.replace(name, f'{name} etc')},{9 - k},{6 - k},{3 - k},4" for k, x in enumerate(names)
    )
    with pytest.raises(tn.DataError, match=f"column but no row for {name}"):
        read(f",{','.join(names)},Households/{rows}")


def test_a_sector_named_as_a_final_use_starts_no_table(read):
    rows = "1,Farm,1,2,3,4/2,Government,3,4,1,2/3,Mill,2,1,4,3/4,Shop,1,1,1,1"
    rows = "/".join(f"{row},9" for row in rows.split("/"))
    assert read(f",,1,2,3,4,Households/{rows}").output.sum() == 70


def test_each_region_may_have_a_column_of_exports():
    nodes = pd.MultiIndex.from_product([["North", "South"], ["Farm", "Mill"]])
    uses = pd.MultiIndex.from_product([["North", "South"], ["Households", "Exports"]])
    cells = [[k + i for k in range(1, 9)] for i in range(4)]
    table = tn.read_iotable(pd.DataFrame(cells, nodes, nodes.append(uses)))
    assert table.outside_exports.tolist() == [[14, 16], [18, 20]]


def test_domestic_use_above_a_table_of_imports_warns(read):
    with pytest.warns(tn.TradenetWarning, match="no imports, so they count as value added"):
        read(f"Domestic/{TABLE}/Output,100,200//Imports/{TABLE}")


def test_a_table_is_found_by_its_cells(read, workbook):
    left, right = (TABLE.replace("70", x).split("/") for x in ("70", "170"))
    lines = ["Chile 2015,,,,,Chile 2020", *(f"{a},,{b}" for a, b in zip(left, right, strict=True))]
    book = workbook(both=[line.split(",") for line in lines])
    with pytest.raises(tn.DataError, match='table="A1:H20"'):
        read("/".join(lines))
    for found in (read("/".join(lines), table="F1:I4"), tn.read_iotable(book, table="f1:z99")):
        assert (found.output.sum(), found.year) == (400, 2020)
    assert tn.inspect(book, table="A1:D4").total == 300
    with pytest.raises(tn.DataError, match="row 3, column I: 'x' is not"):
        read("/".join(lines).replace("170", "x"), table="F2:I4")


def test_any_of_many_stacked_years_is_found(read):
    notes = "/" * 150
    text = "/".join(f'"Chile, {y}"/{TABLE.replace("70", str(y))}{notes}' for y in range(1995, 2021))
    assert read(text, year=2020).output.sum() == 2250
    with pytest.raises(tn.DataError, match="no table for 2020"):
        read(text, table=0, year=2020)


@pytest.mark.parametrize(
    "header",
    ["Selling sector,Buying sector,value_million_usd", "Var1,Var2,value", "source,target,value"],
)
def test_other_headings_of_the_long_form(read, header):
    assert (
        read(f"{header}/Farm,Farm,1/Farm,Households,2/Mill,Mill,3/Mill,Households,4").output.sum()
        == 10
    )


@pytest.mark.parametrize("options", [{"roles": ["a"]}, {"where": "year=2020"}, {"table": "first"}])
def test_an_option_of_the_wrong_kind(read, options):
    with pytest.raises(tn.DataError) as refusal:
        read(TABLE, **options)
    assert refusal.value.option in options


def test_a_role_for_no_heading_warns(read):
    with pytest.warns(tn.TradenetWarning, match="'hosuehold'"):
        read(TABLE, roles={"Hosuehold": "exports"})


@pytest.mark.long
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
