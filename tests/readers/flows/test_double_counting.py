"""Totals, groups and product levels. The figures are made up."""

import numpy as np
import pandas as pd
import pytest

import tradenet as tn

HEAD = "exporter,importer,value\n"
PRODUCTS = "exporter,importer,hs,value\n"


def test_totals_are_dropped_with_their_number_and_value(read, cells):
    flows = read(HEAD + "USA,CHN,1\nUSA,DEU,2\nUSA,World,3\n")
    assert cells(flows) == {"USA CHN": 1, "USA DEU": 2}
    assert flows.notes[0].startswith("Dropped 1 flow worth 3: totals (World)")


def test_a_total_that_is_not_the_sum_warns_and_can_be_kept(read, cells):
    text = HEAD + "Shell,BP,1\nShell,Total,4\n"
    with pytest.warns(tn.TradenetWarning, match=r"add up to 25\.0% of 'Total'"):
        read(text)
    assert cells(read(text, keep="total")) == {"Shell BP": 1, "Shell Total": 4}


def test_only_totals(read):
    with pytest.raises(tn.DataError, match="by partner"):
        read(HEAD + "USA,World,3\n")


def test_a_total_under_an_unknown_name_is_dropped_with_a_warning(read):
    text = HEAD + "X,A,1\nX,B,2\nX,C,4\nX,Razem,7\n"
    with pytest.warns(tn.TradenetWarning, match="'Razem' equals the sum"):
        assert "Razem" not in read(text).regions
    assert "Razem" not in read(text, drop=["Razem"]).regions
    assert "Razem" in read(text, keep="Razem").regions


def test_groups_count_twice_only_beside_their_members(read):
    with pytest.warns(tn.TradenetWarning, match="Kept 'EU27', though not known"):
        assert "EU27" in read(HEAD + "USA,EU27,9\nUSA,CHN,1\n").regions
    both = HEAD + "USA,EU27,9\nUSA,DEU,4\n"
    with pytest.warns(tn.TradenetWarning, match="Dropped 1 flow worth 9"):
        assert "EU27" not in read(both).regions
    assert "EU27" in read(both, keep="EU27").regions
    with pytest.warns(tn.TradenetWarning, match="kept as the rest of the group"):
        assert "Asia" in read(HEAD + "USA,Asia,1\nUSA,CHN,4\n").regions


@pytest.mark.parametrize("products", [None, "heading", "chapter", "section", "total"])
def test_no_mix_of_levels_changes_the_total(products):
    rng = np.random.default_rng(1)
    codes = ["010121", "010129", "010210", "020110", "850110", "850120", "851712"]
    index = pd.MultiIndex.from_product([list("ABC"), list("XYZ"), codes])
    fine = pd.Series(rng.random(len(index)), index).sample(frac=0.7, random_state=0)
    fine = fine.rename_axis(["exporter", "importer", "hs"]).reset_index(name="value")
    levels = [
        fine.assign(hs=fine["hs"].str[:digits].replace("", "TOTAL"))
        .groupby(["exporter", "importer", "hs"], as_index=False)
        .sum()
        .sample(frac=0.6, random_state=digits)
        for digits in (0, 2, 4)
    ]
    mixed = tn.read_flows(pd.concat([*levels, fine]), products=products)
    expected = tn.read_flows(fine, products=products)
    pd.testing.assert_frame_equal(mixed.to_frame(), expected.to_frame())
    assert mixed.to_frame()["value"].sum() == pytest.approx(fine["value"].sum())


def test_detail_that_falls_short_of_its_total_warns(read, cells):
    text = PRODUCTS + "A,B,85,100\nA,B,8501,30\nB,A,85,5\n"
    with pytest.warns(tn.TradenetWarning, match=r"30\.0% of the dropped 2-digit"):
        assert cells(read(text)) == {"A B 8501": 30, "B A 85": 5}
    assert cells(read(text, products="chapter")) == {"A B 85": 100, "B A 85": 5}


def test_numbered_sectors_are_not_levels(read, cells):
    text = "exporter,importer,sector,value\nA,B,1,1\nA,B,10,2\nA,B,101,4\nA,B,Total,7\n"
    assert cells(read(text)) == {"A B 1": 1, "A B 10": 2, "A B 101": 4}


def test_a_file_of_totals_has_one_sector(read, cells):
    assert cells(read(PRODUCTS + "A,B,TOTAL,3\n")) == {"A B": 3}


def test_sections(read, cells):
    chapters = (5, 6, 15, 24, 25, 63, 71, 83, 84, 85, 97, 99)
    flows = read(PRODUCTS + "".join(f"A,B,{c}0110,1\n" for c in chapters), products="section")
    assert " ".join(flows.sectors) == "I II III IV V XI XIV XV XVI XXI other"
    assert cells(flows)["A B XVI"] == 2


def test_codes_that_a_spreadsheet_took_for_numbers(read):
    flows = read(PRODUCTS + "A,B,10121,1\nA,B,8501.1,1\nA,B,201.10,1\n")
    assert list(flows.sectors) == ["010121", "020110", "850110"]


@pytest.mark.parametrize(("code", "products"), [("steel", "chapter"), ("85", "heading")])
def test_grouping_needs_fine_enough_hs_codes(read, code, products):
    with pytest.raises(tn.DataError, match="needs HS codes"):
        read(f"{PRODUCTS}A,B,{code},1\n", products=products)


def sectors(values, column="sector"):
    """One route's flows, from "code=value;code=value"."""
    rows = "".join(f"X,Y,{pair.replace('=', ',')}\n" for pair in values.split(";"))
    return f"exporter,importer,{column},value\n{rows}"


@pytest.mark.parametrize(
    ("values", "kept"),
    [
        ("A=5;A01=5;C=3;C10=1;C11=2;F=9", "A01;C10;C11;F"),
        ("_T=7;C=7;C10T12=3;C10=1;C11=2;C26=4;C261=4", "C10;C11;C261"),
        ("C=7;C10-C12=3;C31_C32=4;C31=4", "C10-C12;C31"),
        ("DTOTAL=3;D10T33=3;D10T12=3;D10=1;D11=2", "D10;D11"),
        ("C24=3;C24A=1;C24B=2", "C24A;C24B"),
        ("7=3;71=1;72=2;711=1", "711;72"),
        ("HS01=3;HS0101=1;HS0102=2", "HS0101;HS0102"),
        ("1=3;101=1;102=2;10=8;1001=8", "1001;101;102"),
        ("01 - Animals=3;0101 - Horses=3", "0101 - Horses"),
        ("C - Manufacturing=3;C10 - Food=3", "C10 - Food"),
        ("Total merchandise=3;Oil=1;Oil seeds=2", "Oil;Oil seeds"),
        ("TOTAL - All commodities=3;Food=1;Fuel=2", "Food;Fuel"),
    ],
)
def test_other_hierarchies_count_once(read, cells, values, kept):
    assert list(read(sectors(values)).sectors) == kept.split(";")
    whole = read(sectors(values)).to_frame()["value"].sum()
    assert cells(read(sectors(values), products="total")) == {"X Y": whole}


@pytest.mark.parametrize("stem", ["", "c", "s"])
def test_numbered_sectors_stay_whatever_their_values(read, stem):
    assert len(read(sectors(";".join(f"{stem}{n}=1" for n in range(1, 11)))).sectors) == 10


def test_a_section_stays_on_routes_with_no_detail(read, cells):
    assert cells(read(sectors("C=3;C10=3") + "Y,X,C,8\n")) == {"X Y C10": 3, "Y X C": 8}


@pytest.mark.parametrize(
    ("values", "message", "left"),
    [
        ("C=10;C10=3", r"30\.0% of the dropped C", 1),
        ("C=1;C10=3", "Kept C beside", 2),
        ("7=10;71=3", "Kept 7 beside", 2),
    ],
)
def test_a_parent_that_is_not_the_sum_warns_and_can_be_kept(read, values, message, left):
    with pytest.warns(tn.TradenetWarning, match=message):
        assert len(read(sectors(values)).sectors) == left
    assert len(read(sectors(values), keep=values[0]).sectors) == 2


@pytest.mark.parametrize("group", ["Euro area", "EA19", "European Union (27)", "欧洲"])
def test_groups_under_other_names(read, group):
    with pytest.warns(tn.TradenetWarning, match="Dropped 1 flow worth 3"):
        flows = read(f"{HEAD}USA,{group},3\nUSA,DEU,1\nUSA,FRA,2\n")
    assert list(flows.regions) == ["DEU", "FRA", "USA"]


@pytest.mark.parametrize("label", ["East Asia & Pacific", "High income", "EAS", "of which: Tokyo"])
def test_labels_that_may_overlap_warn(read, label):
    text = f"{HEAD}USA,{label},5\nUSA,JPN,2\n"
    with pytest.warns(tn.TradenetWarning, match="counted twice"):
        read(text)
    assert label in read(text, keep=label).regions


def test_groups_with_no_country_beside_them_are_regions(read):
    assert len(read(HEAD + "Europe,South Asia,5\nEurope,Latin America,2\n").regions) == 3


def test_chinese_excel_subtotals(read, cells):
    text = "出口国,进口国,金额\n中国,美国,1\n中国,日本,2\n中国 汇总,,3\n中国,总值,3\n"
    assert cells(read(text)) == {"CHN USA": 1, "CHN JPN": 2}


@pytest.mark.parametrize("values", ["71021=5;710210=5", "710=5;7101=5;810=1;8101=9"])
def test_codes_that_lost_a_zero_and_happen_to_begin_others(read, values):
    assert len(read(sectors(values)).sectors) == values.count("=")


@pytest.mark.parametrize("rest", ["EU26", "EU27 excl. Germany"])
def test_a_group_without_its_listed_member_is_a_region(read, rest):
    with pytest.warns(tn.TradenetWarning, match=f"Kept '{rest}'"):
        assert rest in read(f"{HEAD}USA,{rest},9\nUSA,DEU,4\n").regions


@pytest.mark.filterwarnings("ignore:Only")
def test_a_total_is_known_for_each_reporter_and_direction(read, cells):
    rows = (
        "KEN,IND,M,5;KEN,EGY,M,2;KEN,Razem,M,7;KEN,IND,X,1;KEN,Razem,X,1;PER,IND,M,4;PER,Razem,M,9"
    )
    with pytest.warns(tn.TradenetWarning) as caught:
        flows = read("reporter,partner,flow,value\n" + rows.replace(";", "\n"))
    assert cells(flows) == {"IND KEN": 5, "EGY KEN": 2, "KEN IND": 1, "IND PER": 4}
    assert "'Razem' equals the sum" in str(caught[0].message)


def test_groups_under_unknown_codes_go_if_the_total_is_reached_without_them(read, cells):
    rows = ["IND,50", "EGY,20", "PER,7", "G505,57", "G603,20", "Total,77"]
    with pytest.warns(tn.TradenetWarning, match="G505, G603, as the total is reached"):
        assert len(cells(read(HEAD + "".join(f"KEN,{row}\n" for row in rows)))) == 3


def test_only_a_large_stranger_warns(read):
    text = HEAD + "KEN,IND,500\nKEN,EGY,200\nKEN,Atlantis,{}\n"
    assert "Atlantis" in read(text.format(1)).regions
    with pytest.warns(tn.TradenetWarning, match="Kept 'Atlantis'"):
        read(text.format(90))


def test_a_country_is_never_dropped_for_its_size(read):
    text = (
        HEAD
        + "".join(f"KEN,{c},1\n" for c in ["IND", "EGY", "PER", "CHL", "BRA", "MLI"])
        + "KEN,CHN,6"
    )
    with pytest.warns(tn.TradenetWarning, match="'CHN' equals the sum"):
        assert "CHN" in read(text).regions


def test_a_sector_that_is_the_sum_of_the_others(read):
    with pytest.warns(tn.TradenetWarning, match="'Razem' equals the sum"):
        assert len(read(sectors("Oil=1;Gas=2;Tin=4;Razem=7")).sectors) == 3


def test_a_panel_warns_once(read):
    text = "t,i,j,v\n" + "".join(
        f"{y},KEN,IND,{y}\n{y},KEN,World,9999\n" for y in range(2000, 2020)
    )
    with pytest.warns(tn.TradenetWarning, match="2000: .*Likewise in 2001.*15 more") as caught:
        panel = read(text, panel=True)
    assert len(caught) == 1 and "20.2%" in panel[2019].notes[0]
