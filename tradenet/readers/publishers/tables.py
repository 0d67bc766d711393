"""Publishers of input-output tables."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from tradenet.places import countries
from tradenet.readers.known import CODES

ISIC_CODE = re.compile(r"[A-U]?\d\d\w*(-[A-U]\d\d)?|[A-U](_[A-U])?", re.IGNORECASE)

_ADB_CODES = dict(pair.split(":") for pair in CODES["adb_regions"].split())
_CHINA_REGIONS = dict(CODES["china_regions"])
_TIMMER = (
    "Timmer, Dietzenbacher, Los, Stehrer and de Vries (2015), "
    "Review of International Economics 23(3)."
)
_C_NUMBER = r"c([12]?\d|3[0-5])"
_LAST_DIVISIONS = {"A": 3, "B": 9, "C": 33}


def _wiod2013_region(code: str) -> str:
    # Romania is ROM or ROU by year; one spelling lets the years be compared.
    return {"ROU": "ROM", "ROW": "RoW"}.get(code.upper(), code.upper())


def _numbered(code: str) -> str:
    # A bare number would be taken for an ISIC division.
    return f"s{int(code)}"


def _padded(code: str) -> str:
    # Spreadsheets drop the zero of 01.
    return f"{int(code):02}" if code.isdecimal() else code


LAYOUTS: list["Layout"] = []


@dataclass(frozen=True, eq=False)
class Layout:
    """What is known about one publisher's tables. To declare one is to add it.

    Codes are in lower case, and separated by spaces.

    Attributes:
        spell_region, spell_sector: turn the file's codes into the table's.
        classification: "isic", "wiod2013" or "nace" (ISIC with its letters), if that says which
            sectors are goods.
        joined: for labels such as `USA_HFCE`, codes of which any one tells its tables.
        stacked: for regions and codes on separate lines, sets of codes of which any one does.
        foreign: codes that those tables never have.
        industry: what an industry's code looks like in them.
        final, stocks: their own codes for final uses and for changes in inventories.
        proof: codes of which one must be there for a table to be credited to it, and given its
            unit. Users copy a layout for tables of their own.
        preferred: picks among several versions of one table, by the largest key.
    """

    name: str
    source: str = ""
    unit: str = ""
    spell_region: Callable[[str], str] = str
    spell_sector: Callable[[str], str] = str
    classification: str = ""
    joined: str = ""
    stacked: tuple[str, ...] = ()
    foreign: str = ""
    industry: str = ".+"
    final: str = ""
    stocks: str = ""
    proof: str = ""
    preferred: Callable[[Sequence[Any]], float] = lambda _: 0

    def __post_init__(self) -> None:
        LAYOUTS.append(self)


Layout(
    "a FIGARO table",
    "Eurostat, FIGARO inter-country input-output tables.",
    "EUR million",
    lambda code: countries.iso3(code) or code.upper(),
    str.upper,
    "isic",
    joined="p3_s14",
    proof="p5m figw1",
)
ICIO = Layout(
    "an OECD ICIO table",
    "OECD, Inter-Country Input-Output Tables, http://oe.cd/icio.",
    "USD million",
    str.upper,
    str.upper,
    "isic",
    joined="dpabr p33 hfce",
    proof="dpabr p33",
)
# Both of WIOD's releases may have both ISIC codes and numbers, but number differently.
WIOD2016 = Layout(
    "a WIOD 2016 world table",
    f"World Input-Output Database, 2016 release: {_TIMMER}",
    "USD million",
    str.upper,
    str.upper,
    "isic",
    stacked=("cons_h",),
    foreign="atb",
    industry=ISIC_CODE.pattern,
)
WIOD2013 = Layout(
    "a WIOD 2013 world table",
    f"World Input-Output Database, 2013 release: {_TIMMER}",
    "USD million",
    _wiod2013_region,
    str.lower,
    "wiod2013",
    stacked=("c37 c41",),
    foreign="c40",
    industry=_C_NUMBER,
    final="c37 c38 c39 c41",
    stocks="c42",
)
WIOD_NATIONAL = Layout(
    "a WIOD national table", WIOD2016.source, "USD million", str, str.upper, "isic"
)
ADB = Layout(
    "an ADB multiregional table",
    "Asian Development Bank, Multiregional Input-Output Tables.",
    "USD million",
    lambda code: _ADB_CODES.get(code.upper(), code.upper()),
    str.lower,
    "wiod2013",
    stacked=("f1 f4 c1",),
    industry=_C_NUMBER,
    final="f1 f2 f3 f4",
    stocks="f5",
)
Layout(
    "a CEADs provincial table",
    "Carbon Emission Accounts and Datasets (CEADs), China multi-regional input-output tables.",
    "10,000 yuan",
    spell_sector=_numbered,
    stacked=("fu101 fu201",),
    industry=r"\d{1,3}",
    preferred=lambda columns: columns[0].region.isascii(),
)
SIC = Layout(
    "a State Information Center interregional table",
    "State Information Center: Zhang Yaxiong and Qi Shuchang (2012), China Multi-Regional "
    "Input-Output Tables 2002 and 2007, China Statistics Press.",
    "10,000 yuan",
    lambda name: _CHINA_REGIONS.get(name.removesuffix("区域"), name),
    _numbered,
    preferred=len,
)
OECD_NATIONAL = Layout(
    "an OECD national table",
    "OECD, national Input-Output Tables, http://oe.cd/i-o.",
    "USD million",
    spell_sector=str.upper,
    classification="isic",
    proof="cons_nonres",
)
NATIONAL = Layout("a national table", spell_sector=_padded, classification="nace")
ONE_COUNTRY = (WIOD_NATIONAL, OECD_NATIONAL, NATIONAL)
OWN = Layout("a table labelled by region and sector", stacked=("fd", "hfce"))


def sector_groups(layout: Layout, codes: Sequence[str]) -> dict[str, list[str]]:
    """Goods, manufacturing and services, where the layout's classification says which is which."""
    if layout.classification == "wiod2013":
        numbers = {code: int(code[1:]) for code in codes}
        sections = {code: "A" if n < 3 else "C" if n < 17 else "D" for code, n in numbers.items()}
    elif all(map(ISIC_CODE.fullmatch, codes)) and (
        layout.classification == "isic"
        or (layout.classification == "nace" and {"A01", "F"} <= set(codes))
    ):
        sections = {code: _isic_section(code) for code in codes}
    else:
        return {}
    groups = {
        "goods": [code for code in codes if sections[code] in "ABC"],
        "manufacturing": [code for code in codes if sections[code] == "C"],
        "electronics": [code for code in codes if code == "c14"],
        "services": [code for code in codes if sections[code] not in "ABC"],
    }
    return {name: members for name, members in groups.items() if members}


def _isic_section(code: str) -> str:
    """A, B or C for goods, a later letter for services. The D of D10T12 is not a section."""
    if division := re.search(r"\d\d", code):
        return next((s for s, last in _LAST_DIVISIONS.items() if int(division[0]) <= last), "D")
    return code[0]
