"""Publishers of bilateral flows. Columns' names and codes are written as `plain` gives them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from tradenet.base.text import plain

PUBLISHERS: list["Publisher"] = []


@dataclass(frozen=True, eq=False)
class Publisher:
    """What is known about one publisher's files. To declare one is to add it.

    In them, a country's trade with itself is re-imports.

    Attributes:
        marks: sets of columns, any one of which tells its files.
        columns: for a role, its columns' names, the likeliest first.
        year_in_name: finds the year in a file's name.
        both_ways: the columns of the reporter's imports and of its exports, if a row has both.
        reporter: the one country that reports.
        usual: for a column, the rows to read unless the caller chooses, as a pattern.
        missing: the number that stands for no data.
        annotation: finds what it adds to a country's name.
        un_numbers: whether a country's number is the UN's.
        hs: whether its products are those of the Harmonized System.
        reconciled: whether it has already made one figure of the two countries' reports.
    """

    name: str
    marks: tuple[str, ...]
    unit: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)
    year_in_name: str = ""
    both_ways: str = ""
    reporter: str = ""
    usual: Mapping[str, str] = field(default_factory=dict)
    missing: float | None = None
    annotation: str = ""
    un_numbers: bool = True
    hs: bool = True
    reconciled: bool = False

    def __post_init__(self) -> None:
        PUBLISHERS.append(self)


Publisher("CEPII BACI", ("t i j k v",), "USD thousand", year_in_name=r"_Y(\d{4})_")
Publisher(
    "UN Comtrade",
    (
        "primaryvalue",
        "tradevalueus tradeflow",
        "tradevalueusd tradeflow reportercode",
        "reportercode tradeflowcode partnercode commoditycode",
    ),
    "USD",
)
Publisher(
    "World Bank WITS",
    ("tradevaluein1000usd", "tradevalue1000usd", "dutytype importsvaluein1000usd"),
    "USD thousand",
)
Publisher(
    "FAOSTAT",
    ("reportercountries partnercountries element",),
    columns={"reporter": "reportercountries", "partner": "partnercountries", "sector": "item"},
    usual={"element": ".*value"},
    hs=False,
)
Publisher(
    "Eurostat Comext",
    ("reporter partner flow indicators", "declarantiso partneriso valueineuros"),
    columns={
        "reporter": "declarantiso",
        "partner": "partneriso",
        "sector": "productnc",
        "mode of transport": "transportmode",
        "customs procedure": "statregime statprocedure",
    },
    usual={"indicators": "value.*"},
    annotation=r" \((incl\.|excl\.|from |->|Eire).*",
    un_numbers=False,
)
Publisher(
    "World Trade Organization",
    ("reportingeconomycode partnereconomycode",),
    columns={
        "reporter": "reportingeconomycode",
        "partner": "partnereconomycode",
        "direction": "indicatorcategory indicator",
        "sector": "productsectorcode",
        "month": "period",
    },
)
Publisher(
    "Atlas of Economic Complexity",
    ("locationcode partnercode exportvalue", "countryiso3code partneriso3code exportvalue"),
    "USD",
    {
        "reporter": "locationcode countryiso3code",
        "partner": "partneriso3code partnercode",
        "sector": "sitcproductcode producths92code producths12code productsitccode",
    },
    reconciled=True,
)
Publisher(
    "Correlates of War",
    ("importer1 importer2 flow1 flow2",),
    "USD million",
    {"reporter": "importer1", "partner": "importer2"},
    both_ways="flow1 flow2",
    missing=-9,
    reconciled=True,
)
Publisher(
    "US Census Bureau",
    ("ctycode ctyname iyr eyr",),
    "USD million",
    {"partner": "ctyname"},
    both_ways="iyr eyr",
    reporter="United States",
    # The codes below 1000 are the world and groups of countries.
    usual={"ctycode": r"[1-9]\d{3}"},
)


def recognised(header: Iterable[str]) -> Publisher | None:
    """The publisher whose columns these are."""
    names = set(map(plain, header))
    return next((p for p in PUBLISHERS if any(set(m.split()) <= names for m in p.marks)), None)
