"""Tables as people save them give the clean table's numbers, or an error that says why not."""

import gzip

import numpy as np
import pytest

import tradenet as tn
from tests.readers.tables import imitations as make
from tests.readers.tables.imitations import assert_is, save, world
from tradenet.readers.tables import reader

REGIONS, SECTORS = ["CHN", "USA", "ROW"], ["A01", "B", "C26", "F"]
NUMBERED, PROVINCES = ["c1", "c2", "c14", "c18"], ["北京", "天津", "河北"]


def layout(name):
    """The known numbers, their grid, and the codes that reading should give."""
    if name == "icio":
        known = world(uses=6)
        return known, make.icio(known, REGIONS, SECTORS), REGIONS, SECTORS
    if name == "ceads":
        known = world(products=1)
        grid = make.ceads(known, PROVINCES, ["农业", "煤炭", "电子", "建筑"])
        return known, grid, PROVINCES, ["s1", "s2", "s3", "s4"]
    if name == "national":
        known = world(1, products=4)
        return known, make.wiod_national({2005: known}, SECTORS), ["Home"], SECTORS
    known = world()
    if name == "adb":
        return known, make.adb(known, ["PRC", "USA", "RoW"], NUMBERED), REGIONS, NUMBERED
    return known, make.wiod_world(known, REGIONS, SECTORS, 2016, range(1, 5)), REGIONS, SECTORS


def cells(change, kind):
    return lambda grid: [[change(c) if isinstance(c, kind) else c for c in row] for row in grid]


def european(number):
    return f"{number:,}".translate(str.maketrans(",.", ".,"))


HABITS = {
    "byte-order mark": (list, {"encoding": "utf-8-sig"}),
    "UTF-16 with tabs": (list, {"encoding": "utf-16", "delimiter": "\t"}),
    "GB18030": (list, {"encoding": "gb18030"}),
    "decimal commas": (cells(european, float), {"delimiter": ";"}),
    "thousands": (cells("{:,}".format, float), {}),
    "spaces in numbers": (cells(lambda x: f"{x:,}".replace(",", "\u00a0"), float), {}),
    "stray spaces": (cells(" {} ".format, str | float), {}),
    "lower case": (cells(str.lower, str), {}),
    "upper case": (cells(str.upper, str), {}),
    "title": (lambda grid: [["My table", "saved 2024-01-05"], [], *grid], {}),
    "footnotes": (lambda grid: [*grid, [], ["Source: file_2", "a", "b", "c", "d", "e", "f"]], {}),
    "empty rows": (lambda grid: [*grid[:9], [], [""] * 5, *grid[9:]], {}),
    "empty first column": (lambda grid: [["", *row] for row in grid], {}),
    "codes as floats": (cells(float, int), {}),
    "a sum added below": (lambda grid: [*grid, ["Total", *[1e6] * (len(grid[-1]) - 1)]], {}),
    "remarks": (lambda grid: [[*row, *[""] * (40 - len(row)), "seen"] for row in grid], {}),
    "trailing comma": (lambda grid: [[*row, ""] for row in grid], {}),
}


@pytest.mark.parametrize("habit", HABITS)
@pytest.mark.parametrize("name", ["icio", "wiod", "adb", "ceads", "national"])
def test_habits_change_nothing(tmp_path, name, habit):
    known, grid, regions, sectors = layout(name)
    change, options = HABITS[habit]
    table = tn.read_iotable(save(tmp_path / "table.csv", change(grid), **options))
    assert_is(table, known, regions, sectors)
    assert table.year in (None, 2005, 2009)


@pytest.fixture
def read(tmp_path):
    return lambda grid, **options: tn.read_iotable(save(tmp_path / "t.csv", grid), **options)


@pytest.mark.parametrize(("name", "labels"), [("icio", 1), ("wiod", 4), ("adb", 4)])
@pytest.mark.parametrize("seed", range(3))
def test_columns_in_any_order(read, name, labels, seed):
    known, grid, regions, sectors = layout(name)
    square = np.full((len(grid), max(map(len, grid))), "", object)
    for row, line in zip(square, grid, strict=True):
        row[: len(line)] = line
    square[:, labels:] = np.random.default_rng(seed).permutation(square[:, labels:], axis=1)
    assert_is(read(square.tolist()), known, regions, sectors)


def test_gzip_latin1_and_a_header_without_a_corner(tmp_path):
    known, regions = world(uses=6), ["Île", "Côte", "Forêt"]
    grid = make.icio(known, regions, SECTORS)
    path = save(tmp_path / "t.csv", [grid[0][1:], *grid[1:]], encoding="latin-1")
    (packed := tmp_path / "t.csv.gz").write_bytes(gzip.compress(path.read_bytes()))
    assert_is(tn.read_iotable(packed), known, regions, SECTORS)


def test_accents_stored_in_two_ways_are_one_region(read):
    known, regions = world(uses=6), ["Île", "Côte", "Forêt"]
    grid = edited(make.icio(known, regions, SECTORS), 2, 0, "I\u0302le_B")
    assert_is(read(grid), known, regions, SECTORS)


def test_a_misspelt_region_is_named(read):
    with pytest.raises(tn.DataError, match="row but no column for 上海 1"):
        read(edited(layout("ceads")[1], 4, 0, "上海"))


def test_marks_for_no_flow_are_zero_and_counted(read):
    known = world(uses=6)
    known.inter[2, :4] = 0
    grid = make.icio(known, REGIONS, SECTORS)
    grid[3][1:5] = ["-", "..", "NA", ""]
    assert_is(table := read(grid), known, REGIONS, SECTORS)
    assert "4 empty cells were read as zero." in table.notes


def test_negative_deliveries_are_kept_and_reported(read):
    known = world(uses=6)
    known.inter[1, 6] = -12.5
    assert_is(table := read(make.icio(known, REGIONS, SECTORS)), known, REGIONS, SECTORS)
    assert any("-12.5 in row CHN_B, column USA_C26" in note for note in table.notes)


def test_an_industry_absent_from_both_axes_is_idle(read):
    known = world(uses=6)
    known.inter[5], known.inter[:, 5], known.uses[5], known.taxes[5] = 0, 0, 0, 0
    grid = [row[:6] + row[7:] for row in make.icio(known, REGIONS, SECTORS) if row[0] != "USA_B"]
    assert_is(table := read(grid), known, REGIONS, SECTORS)
    assert any("not in the file" in note for note in table.notes)


def edited(grid, row, column, cell):
    grid[row][column] = cell
    return grid


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda g: edited(g, 3, 2, "see note"), "row 4, column C: 'see note' is not a number"),
        (lambda g: [*g[:3], g[2], *g[3:]], "CHN_B more than once: in row 3, row 4"),
        (lambda g: [[*row, row[13]] for row in g], "CHN_HFCE more than once: in column N"),
        (lambda g: g[:10], "column but no row for ROW_B, ROW_C26, ROW_F.*cut short"),
        (lambda g: [row[:2] + row[3:] for row in g], "row but no column for CHN_B"),
        (lambda g: [row[:25] for row in g], "no final use for ROW"),
        (lambda g: edited(g, 0, 13, "JPN_HFCE"), "'JPN_HFCE', but no industry of region 'JPN'"),
        (lambda g: edited(g, 0, 13, "CHN_families"), "no row for CHN_families.*roles="),
        (cells(lambda x: 0, float), "every number in it is zero"),
        (cells(lambda x: str(x).replace(".", ""), float), "does not add up.*strict=False"),
    ],
)
def test_damage_is_an_error_that_names_it(read, damage, message):
    with pytest.raises(tn.DataError, match=message):
        read(damage(layout("icio")[1]))


def test_the_gap_is_measured_and_graded(read):
    known, grid, *_ = layout("icio")
    total, cell = known.output.sum(), grid[1][13]

    def off_by(share, **options):
        return read(edited(grid, 1, 13, cell + share * total), **options)

    assert any("column by 0.2% of output, most in CHN A01" in n for n in off_by(0.002).notes)
    with pytest.warns(tn.TradenetWarning, match="out of balance.* by 3% of output"):
        off_by(0.03)
    with pytest.raises(tn.DataError, match="by 20% of output"):
        off_by(0.2)
    with pytest.warns(tn.TradenetWarning, match="by 20% of output"):
        assert off_by(0.2, strict=False).output.sum() == pytest.approx(1.2 * total)


def test_one_wrong_industry_in_a_large_table_is_not_averaged_away(read):
    known, sectors = world(3, 30, 6), [f"C{n}" for n in range(10, 40)]
    grid = make.icio(known, REGIONS, sectors)
    grid[5][91] += known.output[4] / 4
    with pytest.warns(tn.TradenetWarning, match=r"by 0\.\d+% of output, most in CHN C14"):
        read(grid)


def test_a_table_with_no_totals_is_checked_against_its_costs(read):
    grid = make.figaro(world(), ["DE", "FR", "FIGW1"], SECTORS)
    with pytest.raises(tn.DataError, match="Sales differ from costs"):
        read([row for row in grid if row[0] != "W2_D1"])


def test_a_lost_final_use_warns(read):
    grid = [row[:14] + row[15:-1] for row in layout("icio")[1][:13]]
    with pytest.warns(tn.TradenetWarning, match="fewer for CHN"):
        read(grid)


def test_ambiguous_numbers_need_the_decimal_mark(tmp_path):
    grid = [["", "A_x", "A_FD"], ["A_x", "1.500", "2.250"]]
    path = save(tmp_path / "t.csv", grid, delimiter=";")
    with pytest.raises(tn.DataError, match="decimal="):
        tn.read_iotable(path)
    assert tn.read_iotable(path, decimal=",").output.item() == 3750
    assert tn.read_iotable(path, decimal=".").output.item() == 3.75


def test_arguments_that_do_not_fit_the_file(tmp_path):
    grid = layout("icio")[1]
    path = save(tmp_path / "2019_SML.csv", grid)
    with pytest.warns(tn.TradenetWarning, match="suggests 2019"):
        assert tn.read_iotable(path, year=2018).year == 2018
    with pytest.raises(tn.DataError, match="must be one year"):
        tn.read_iotable(path, year=[2018, 2019])
    with pytest.raises(tn.DataError, match="names its own regions"):
        tn.read_iotable(path, region="CHN")
    book = save(tmp_path / "t.xlsx", Empty=[], Current=grid, Constant=grid)
    with pytest.raises(tn.DataError, match=r"'Current', 'Constant'\. Choose one with sheet="):
        tn.read_iotable(book)
    assert tn.read_iotable(book, sheet="constant", year="2011").year == 2011


def test_too_large_a_table_is_refused_from_its_header(read):
    labels = [f"R{n}_x" for n in range(reader.MOST_INDUSTRIES + 1)]
    with pytest.raises(tn.DataError, match=r"12,501 industries.*limit is 12,500"):
        read([["", *labels, "R0_FD"], ["R0_x", "never read"]])


def test_r_puts_dots_in_the_headings(write):
    text = ",N_C10.C12,S_C10.C12,N_FD,S_FD\nN_C10-C12,1,2,3,4\nS_C10-C12,5,6,7,8\n"
    table = tn.read_iotable(write(text))
    assert list(table.sectors) == ["C10-C12"] and table.output.ravel().tolist() == [10, 26]


def test_an_unknown_column_warns_if_no_total_would_show_the_loss(write):
    text = ",N_A,S_A,N_FD,S_FD,Abroad\nN_A,1,2,3,4,50\nS_A,5,6,7,8,50\n"
    with pytest.warns(tn.TradenetWarning, match="Abroad"):
        tn.read_iotable(write(text))
