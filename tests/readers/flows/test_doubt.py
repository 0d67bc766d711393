"""Files that invite a wrong guess: each is read right, warned of or refused. All are made up."""

import pytest

import tradenet as tn

pytestmark = pytest.mark.filterwarnings("ignore:Only .* reported")
SDMX = "REF_AREA,COUNTERPART_AREA,TRADE_FLOW,{},OBS_VALUE/JPN,USA,X,{},5/KOR,USA,X,{},7"


@pytest.fixture(autouse=True)
def _warnings_must_be_expected():
    """Overrides the folder's rule, as most of these files have few reporters."""


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("exporter,country,flow,value/KEN,DEU,Export,5", {}, {"KEN DEU": 5}),
        (
            "reporter,partner,entry_type,Imports/USA,MEX,1,10/USA,CHN,2,6/USA,CAN,3,7",
            {},
            {"MEX USA": 10, "CHN USA": 6, "CAN USA": 7},
        ),
        (
            "reporterISO,partnerISO,flowCode,v/CHN,USA,X,5/CHN,USA,M,2",
            {"exporter": "reporterISO", "importer": "partnerISO"},
            {"CHN USA": 5},
        ),
        (
            "Country of origin,Country of consignment,value/CHN,NLD,5",
            {"reporter": "DEU"},
            {"CHN DEU": 5},
        ),
        ("origin,transit_country,country,value/CHN,NLD,DEU,5", {}, {"CHN DEU": 5}),
        (
            "Country,Flow Type,Value/Peru,Non EU - Imports,7/Peru,Non EU - Exports,2",
            {"reporter": "GBR"},
            {"Peru GBR": 7, "GBR Peru": 2},
        ),
        (
            "reporter,partner,flow,value/KEN,DEU,Import,5/KEN,DEU,Export,7",
            {"rows": "importers"},
            {"KEN DEU": 7},
        ),
        (
            "geo,partner,stk_flow,bop_item,v/DE,US,CRE,GS,9/DE,US,CRE,G,6/DE,US,CRE,S,3"
            "/DE,US,CRE,SC,1",
            {},
            {"DE US G": 6, "DE US S": 3},
        ),
        ("i,j,port,v/A,B,1,10/A,B,10,10/A,B,2,3", {"sum_over": "port"}, {"A B": 23}),
        (
            "i,j,Service,v/A,B,All services,16/A,B,Transport,3/A,B,Travel,7",
            {"sum_over": "Service"},
            {"A B": 16},
        ),
        (
            "i,j,mode,v/A,B,Sea,10/A,B,Air,6/A,B,Road,3/A,B,Rail,1",
            {"sum_over": "mode", "keep": "Sea"},
            {"A B": 20},
        ),
        ("i,j,v/FRA,DEU,5/FRA,All others,9", {}, {"FRA DEU": 5, "FRA All others": 9}),
        (
            "REF_AREA,COUNTERPART_AREA,TRADE_FLOW,v/404,356,M,50/404,818,M,11/404,1,M,61",
            {},
            {"356 404": 50, "818 404": 11},
        ),
        ("i,j,2019,2020,Total value/A,B,1,2,3", {"year": 2020}, {"A B": 2}),
        (
            "i,j,v/EU: Germany,US: Texas,5/EU: France,US: Ohio,2",
            {},
            {"EU: Germany US: Texas": 5, "EU: France US: Ohio": 2},
        ),
        (
            "reporter,partner,flow,year,v/USA,CHN,M,2019,11/CHN,USA,X,2019,10/CHN,USA,X,2020,20",
            {"sum_over": "year"},
            {"CHN USA": 31},
        ),
        (
            "i,j,year,hs,v/A,B,2019,85,3/A,B,2020,8501,4",
            {"sum_over": ["year", "hs"]},
            {"A B": 7},
        ),
        (
            "i,j,REF_DATE,v/A,B,2022-12,9/A,B,2023-01,1/A,B,2023-02,2",
            {"sum_over": "REF_DATE", "year": 2023},
            {"A B": 3},
        ),
        (
            "reporter,partner,flow,v/CAN,USA,Domestic exports,9/CAN,USA,Re-exports,1"
            "/CAN,USA,Imports,7",
            {},
            {"CAN USA": 10, "USA CAN": 7},
        ),
        (
            "i,j,activity,v/A,B,BTE,9/A,B,B,2/A,B,C,7/A,B,F,1",
            {},
            {"A B B": 2, "A B C": 7, "A B F": 1},
        ),
        (
            "i,j,product,v/A,B,All other goods,9/A,B,Cars,2/A,B,Tea,1",
            {"products": "total"},
            {"A B": 12},
        ),
        (
            "i,j,x,v/A,B,10.11,5/A,B,10.12,2/A,C,10.11,1/A,C,10.12,1/B,C,10.11,1/B,C,10.12,1",
            {"sum_over": "x"},
            {"A B": 7, "A C": 2, "B C": 2},
        ),
        (
            "reporter,partner,flow,v/HKG,CHN,Domestic exports,10/HKG,CHN,Re-exports,90"
            "/HKG,CHN,Imports,50/USA,CHN,Exports,7/USA,CHN,Re-exports,2",
            {},
            {"HKG CHN": 100, "CHN HKG": 50, "USA CHN": 7},
        ),
        (
            "reporter,partner,flow,year,v/USA,CHN,DX,2019,100/USA,CHN,RX,2019,10"
            "/USA,CHN,X,2020,120/USA,CHN,RX,2020,12",
            {"sum_over": "year"},
            {"USA CHN": 230},
        ),
        (
            "reporter,partner,flow,year,v/USA,EU27,X,2019,100/USA,DEU,X,2020,60",
            {"sum_over": "year"},
            {"USA EU27": 100, "USA DEU": 60},
        ),
        (
            "i,j,product,v/A,B,Total non-oil exports,100/A,B,Food,40/A,B,Cars,60",
            {"products": "total"},
            {"A B": 100},
        ),
        ("i,j,q,v/A,B,1,5/A,B,2,7", {"sum_over": "q"}, {"A B": 12}),
        ("i,j,period,v/A,B,Jan,5/A,B,Feb,7", {"sum_over": "period"}, {"A B": 12}),
        ("id,1,2/1,0,2/2,3,0", {}, {"1 2": 2, "2 1": 3}),
        (
            "DECLARANT,PARTNER,FLOW,VALUE/004,001,2,100/004,003,2,50/004,005,2,40",
            {},
            {"004 001": 100, "004 003": 50, "004 005": 40},
        ),
        (
            "i,j,v/Total SA,MEX,10/Shell,CAN,7/BP,CHN,5",
            {},
            {"Total SA MEX": 10, "Shell CAN": 7, "BP CHN": 5},
        ),
        ("i,j,v/A,B,5/A,B,", {}, {"A B": 5}),
        ("donor,dest,v/FRA,MLI,5", {}, {"FRA MLI": 5}),
        ("i,j,currency,value_usd/A,B,EUR,5/A,C,JPY,2", {}, {"A B": 5, "A C": 2}),
        (
            "Land,Mio/Peru,4/Chile,2",
            {"reporter": "DEU", "rows": "importers"},
            {"DEU Peru": 4, "DEU Chile": 2},
        ),
    ],
)
@pytest.mark.filterwarnings("ignore::tradenet.TradenetWarning")
def test_it_is_read_right(read, cells, text, options, expected):
    assert cells(read(text.replace("/", "\n"), **options)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SDMX.format("UNIT_MEASURE", "XDC", "XDC"), "'XDC', which differs for JPN, KOR"),
        (SDMX.format("UNIT_MEASURE", "CAD", "AUD"), "several units"),
        (SDMX.format("UNIT_MEASURE", "USD", "PT_B1GQ"), "several units"),
        (SDMX.format("UNIT_MULT", "6.0", "3.0"), "several units"),
        (SDMX.format("UNIT_MULT", "6", ""), "several units"),
        ("i,j,x,v/A,B,Export,5/A,B,Import,6", "imports run backwards: name it with reporter="),
        ("i,j,x,v/A,B,VAL,5/A,B,QTY,700", "cannot be added"),
        ("i,j,reporter,v/DEU,FRA,DEU,5/DEU,FRA,FRA,6", "cannot be added"),
        ("i,j,mode,v/A,B,,3/A,B,sea,2/A,B,air,1", "beside its parts"),
        ("i,j,basis,v/A,B,CIF,5/A,B,FOB,4/A,C,FOB,3", "leaves out 1 flow"),
    ],
)
def test_it_is_not_added_even_if_asked(read, text, message):
    with pytest.raises(tn.DataError, match=message):
        read(text.replace("/", "\n"), duplicates="sum")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("i,j,item,v/A,B,Ships,5/A,B,Crews,800", {}, "as sectors, which add up"),
        ("i,j,k,v/A,B,wood,70/A,B,x,40/A,B,y,25/A,C,wood,30/A,C,x,30", {}, "Kept wood beside"),
        ("i,j,REF_DATE,v/A,B,2019,5", {"year": 2020}, "'REF_DATE' .2019."),
        (
            "i,j,mode,v/A,B,sea,52/A,B,air,20/A,B,road,28/A,C,sea,103/A,C,air,37/A,C,road,60",
            {"sum_over": "mode"},
            "'sea' is nearly the sum",
        ),
        ("reporter,partner,flow,v/USA,CHN,M,9/USA,CHN,Re-exports,1", {}, "no such total"),
        ("i,j,v/A,B,5", {"reports": "exporter"}, "no effect"),
        ("reporter,partner,flow,v/USA,CHN,M,1/CHN,USA,X,10", {"reports": "importer"}, "only 10%"),
        ("i,j,indicator,v/A,B,goods,5/A,C,goods,2/B,C,people,900", {}, "different measures"),
    ],
)
def test_it_warns(read, text, options, message):
    with pytest.warns(tn.TradenetWarning, match=message):
        read(text.replace("/", "\n"), **options)


def test_products_that_exceed_their_total_overlap(write):
    path = write("i,j,product,v\nA,B,Total,10\nA,B,Food,6\nA,B,Fruit,4\nA,B,Cars,4\n")
    with pytest.raises(tn.DataError, match=r"140.0% .* So some overlap"):
        tn.read_flows(path)
    assert (tn.inspect(path).total, tn.inspect(path, drop="Total").total) == (10, 14)


@pytest.mark.parametrize("options", [{}, {"exporter": "A", "importer": "B", "value": "5"}])
def test_a_first_edge_is_no_header(read, options):
    with pytest.raises(tn.DataError, match="has no header"):
        read("A B 5\nA C 3\nB C 2\n", **options)


def test_advice_keeps_the_columns_that_were_to_be_added(write):
    path = write("i,j,year,mode,v\nA,B,2019,sea,100\nA,B,2020,sea,120\nA,B,2020,air,20\n")
    assert tn.inspect(path, sum_over="year").total == 240


@pytest.mark.filterwarnings("error::tradenet.TradenetWarning")
def test_keep_clears_a_near_total_in_any_spelling(read, cells):
    text = "i,j,mode,v\nA,B,sea,52\nA,B,air,20\nA,B,road,20\nA,B,rail,8\n"
    assert cells(read(text, sum_over="mode", keep="SEA")) == {"A B": 100}


def test_a_panel_is_in_one_unit(write):
    files = [
        write(f"i,j,year,unit,v\nA,B,{year},{unit},5\n", f"{unit}.csv")
        for year, unit in ((2019, "USD"), (2020, "USD thousand"))
    ]
    with pytest.raises(tn.DataError, match="USD, USD thousand"):
        tn.read_flows(files, panel=True)


def test_a_scale_that_has_no_name_is_stated(read):
    text = "i,j,UNIT_MEASURE,UNIT_MULT,v\nA,B,USD,{},5\n"
    assert [read(text.format(x)).unit for x in ("6.0", "2")] == ["USD million", "USD × 10^2"]


def test_comtrades_reporter_is_chosen_by_name_and_keeps_its_direction(data):
    path = data("samples/comtrade_plus_TradeData.csv")
    with pytest.warns(tn.TradenetWarning):
        named = tn.read_flows(path, exporter="reporterISO", importer="partnerISO").matrix()
        china = tn.read_flows(path, reporter="China").matrix()
    assert named.loc["CHN", "USA"] == china.loc["CHN", "USA"] > 3 * china.loc["USA", "CHN"]


@pytest.mark.parametrize(
    ("column", "codes"),
    [("stk_flow", "BAL CRE DEB"), ("indic_et", "MIO_BAL_VAL MIO_EXP_VAL MIO_IMP_VAL PC_IMP_PART")],
)
def test_eurostats_file_may_begin_with_balances_and_a_group(write, column, codes):
    rows = [
        f"{code},EU27_2020,US,{year},{value}"
        for code, value in zip(codes.split(), (3, 10, 7, 55), strict=False)
        for year in range(1890, 2020)
    ]
    path = write("\n".join([f"{column},geo,partner,TIME_PERIOD,OBS_VALUE", *rows]))
    found = tn.inspect(path)
    assert (found.total, found.largest.loc["US"].tolist()) == (17, [7, 10])


def test_the_imfs_scale_counts_only_in_words(read):
    text = "COUNTRY,COUNTERPART_COUNTRY,INDICATOR,SCALE,OBS_VALUE\nFJI,GBR,XG_FOB_USD,{},21\n"
    assert [read(text.format(x)).unit for x in ("6", "", "Millions")] == ["", "", "USD million"]
