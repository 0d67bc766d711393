"""The words that people put on columns, totals and units."""

import re

from tradenet.base.text import plain
from tradenet.places.customs_codes import AREA_NAMES
from tradenet.readers.units import CURRENCIES, SCALES


def _party(names: str, others: str = "", first: str = "iso3") -> str:
    """A trading party's column names. Codes come before names, which are spelt in many ways."""
    endings = (first, "iso3", "iso", "", "code", "iso2", "country", "name", "desc", "id")
    return " ".join([*(name + ending for name in names.split() for ending in endings), others])


# For each role the whole names that it goes by, the likeliest first.
COLUMNS = {
    "exporter": _party(
        "exporter origin",
        "iso3o isoo iso3i isoi countryo exportingcountry countryoforigin orig seller supplier "
        "sourcecountry from source exp i o exporteur exportateur exportador 出口国 出口方 出口地 "
        "出口国家 出口地区 出口省份 出口商 来源地 来源国 原产国 起点 流出地 调出地 发货地",
    ),
    "importer": _party(
        "importer destination",
        "iso3d isod iso3j isoj countryd importingcountry countryofdestination dest buyer customer "
        "targetcountry to target imp j d importeur importateur importador 进口国 进口方 进口地 "
        "进口国家 进口地区 进口省份 进口商 目的地 目的国 终点 流入地 调入地 收货地",
    ),
    # Comtrade leaves the ISO column empty for areas that are not countries.
    "reporter": _party("reporter", "declarantiso declarant rt3iso rtcode 报告国 报告方", "code"),
    "partner": _party("partner", "pt3iso ptcode 伙伴国 贸易伙伴 贸易伙伴名称", "code"),
    "direction": "flowcode tradeflowname tradeflow flowdesc rgdesc flow direction tradeflowcode "
    "贸易流向 流向 进出口",
    "year": "year refyear tradeyear yr t period time timeperiod date jahr année año 年份 年度 年",
    "sector": "cmdcode commoditycode productcode hs10 hs8 hs6 hs4 hs2 hscode hs hs92 hs96 hs02 "
    "hs07 hs12 hs17 hs22 hsproductcode sectorcode sector industrycode industryid industry product "
    "productgroup commodity chapter sitc isic k sectorname productname 商品编码 hs编码 "
    "产品代码 行业代码 部门 行业 产业 产品 商品",
    "month": "refmonth month quarter 月份 月",
    "classification": "classificationcode classification nomenclature clcode",
    "value": "primaryvalue",
    "second partner": "partner2code 2ndpartnercode secondpartnercode partner2iso",
    "customs procedure": "customscode customsproccode",
    "mode of transport": "motcode modeoftransportcode",
    "mode of supply": "moscode",
}
# Comtrade splits a flow in these ways, and may give the whole beside the parts.
BREAKDOWNS = ("second partner", "customs procedure", "mode of transport", "mode of supply")

_MONEY = "|".join([*CURRENCIES.values(), *SCALES.values(), "us|in|of|current|fob|cif|value"])
_VALUE = re.compile(
    "(?:(?:trade|(?:ex|im)port(?:s|ed)?|total|obs|fob|cif)?(?:values?|val|flows?|amount)|trade|"
    "exports?|imports?|sales|v|wert|valeur|valor|"
    f"(?:贸易|出口|进口|交易)?(?:金额|总额|额|值|流量)|数值|价值)(?:{_MONEY})*"
)
_TOTAL_WORDS = (
    "total|totals|totale|totaux|tot|sum|all|subtotal|gesamt|insgesamt|summe|"
    "合计|总计|小计|总额|总值|全部"
)
_TOTAL_REGION = re.compile(
    f"(?:grand|row|column|col|world|出口|进口)?(?:{_TOTAL_WORDS})"
    "(?:exports?|imports?|trade|world|countries|partners|reporters|regions|economies)?"
    "|(?:exports?|imports?)total|allcountriesoftheworld|world|wld|w00|welt|monde|mundo|世界|全球|全世界|全国"
)
_TOTAL_SECTOR = re.compile(
    f"(?:grand|d)?(?:{_TOTAL_WORDS})(?:(?:of)?all)?(?:hs)?(?:merchandise)?"
    "(?:trade|products|commodities|sectors|industries|activities|goods|economy|商品|行业)?"
)
_REMARK = re.compile(
    r"(?:data )?(?:sources?|notes?|quelle|fuente)\s*\d?\s*[:：]|[*#©†]|"
    r"(?:[资数]..?来源|来源|备?注)[:：]",
    re.I,
)
_YEAR = r"(1[5-9]\d\d|2[01]\d\d)"
# Comtrade writes a whole year as its "month" 52.
_WHOLE_YEAR = rf"(?:[xy]|yr|year)?[ _]?{_YEAR}(?:[.,]0+|年| \[yr\d+\]|52)?"
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_ALL_MONTHS = rf"jan[a-z]*\.? ?[-–] ?dec[a-z]*\.? {_YEAR}"
# Periods of different lengths overlap. So do spans, such as a year to date.
_PERIODS = {
    "month": rf"{_YEAR}(?:0[1-9]|1[0-2])(?:\d\d)?|{_YEAR}(?:[-/.年]\d\d?(?:\D.*)?|[- ]?m\d\d?)|"
    rf"(?:\d\d?[-/.])?\d\d?[-/.]{_YEAR}|{_MONTH}(?:[- ]{_YEAR})?|{_YEAR}[- ]{_MONTH}",
    "quarter": rf"(?:{_YEAR}[- ]?)?q[1-4]|q[1-4][- ]{_YEAR}",
    "half": rf"{_YEAR}[- ]?[hs][12]",
    "span": rf"{_MONTH} ?[-–] ?{_MONTH}(?: {_YEAR})?",
}
_SIDES = {
    "exporter": r"export(?:er|ing)s?|origins?|sellers?|suppliers?|senders?|from|iso3?[ _]?o|"
    r"source(?!\s*:)|出口[国方地]|流出|调出",
    "importer": "import(?:er|ing)s?|destinations?|buyers?|recipients?|receivers?|to|iso3?[ _]?d|"
    "target|进口[国方地]|目的[国地]|流入|调入",
    "reporter": "report(?:ers?|ing)|declarant|ref(?:erence)? area",
    "partner": "partners?|counterpart(?:y|s)?|伙伴",
}
# Whole labels. The numbers are those of Comtrade, Eurostat, UNCTAD and WITS.
_DIRECTIONS = {
    "part": "r[xm]|dx|fm|[xm][io]p|[xm]if|3|4|re(ex|im)p.*|(domestic|foreign)(ex|im)ports?|"
    ".*processing|.*intrafirm.*|b|bal|tbgusd|.*balance(?!d|ofp).*",
    "importer": "m|0?1|5|d|deb(its?)?|expenditure|.*mg(cif|fob).*|imgr.*|(gross|total)?imp(o|cif)?",
    "exporter": "x|0?2|6|c|cre(dits?)?|revenue|.*xgfob.*|exgr.*|(gross|total)?exp(o|fob)?",
}
_WAYS = {"export": "export|ausfuhr|出口", "import": "import|einfuhr|进口"}


def split_words(heading: str) -> str:
    """A heading as words: "country source" of "countrySource", and "ref area" of "REF_AREA"."""
    spaced = re.sub(r"(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])|[\W_]+", " ", heading)
    # Stata and SQL fold the case that parted them.
    return re.sub("(country|area|code|name|iso[23]?)", r" \1 ", spaced.casefold()).replace(
        "  ", " "
    )


def code_of(label: str) -> str:
    """The code of a label that SDMX writes as "KEN: Kenya"; any other label as it is."""
    return re.sub(r"^(\w[\w-]*): ?[^/].*", r"\1", label)


def is_value_name(name: str) -> bool:
    """Whether a column's name says that it holds the flows, such as "Trade Value (US$)"."""
    return any(_VALUE.fullmatch(plain(text)) for text in (name, re.split(r"[(（\[]", name)[0]))


def is_total_region(label: str) -> bool:
    """Whether a label is the world, a margin, or a spreadsheet's subtotal such as "USA Total"."""
    return bool(
        _TOTAL_REGION.fullmatch(plain(label)) or re.search(r" ([Tt]otal|汇总)$|.[小合]计$", label)
    )


def speaks_of_all(label: str) -> bool:
    """Whether a label among countries is their total, as "Total FAO" and SDMX's "W1" are."""
    words = split_words(label)
    total = re.search(_word(f"{_TOTAL_WORDS}|world"), words) or label in ("W", "W1", "G001", "_T")
    return bool(total) and not re.search(
        _word("rest|other|exc\\w*|less|minus|non|not(?! s)"), words
    )


def is_total_sector(label: str) -> bool:
    """Whether a label stands for all products, as "_T" does in SDMX."""
    return code_of(label) == "_T" or bool(_TOTAL_SECTOR.fullmatch(plain(label)))


def is_part(label: str) -> bool:
    """Whether a label says that it is included in another, as "of which: Germany" does."""
    return plain(label).startswith(("ofwhich", "其中", "darunter"))


def is_remark(text: str) -> bool:
    """Whether text begins as a footnote does."""
    return bool(_REMARK.match(text))


def _word(pattern: str) -> str:
    return f"(?<![a-z])(?:{pattern})(?![a-z])"


def sides_in(text: str) -> list[str]:
    """The parties that a text names, in order: exporter, importer, reporter or partner."""
    either = "|".join(f"(?P<{side}>{_word(pattern)})" for side, pattern in _SIDES.items())
    return [str(found.lastgroup) for found in re.finditer(either, text.casefold())]


def ungrouped(code: str) -> str:
    """A year or a code without the thousands separators that a spreadsheet has given it."""
    return re.sub(r"\D", "", code) if re.fullmatch(r"\d{1,3}([,.\s]\d{3})+", code) else code


def year_in(text: str) -> int | None:
    """The year of "2019", "2019.0", "201903", "2019-03-31", "Mar. 2019", "Y2019" or "2019年"."""
    for pattern in (_WHOLE_YEAR, *_PERIODS.values()):
        if found := re.fullmatch(pattern, ungrouped(text).casefold()):
            return next(map(int, filter(None, found.groups())), None)
    return None


def date_in(heading: str) -> str:
    """The date of a column of values: "2019" of "2019", "trade_2019" or "2019 in 1000 USD"."""
    found = re.fullmatch(r"(\D*)((?:19|20)\d\d(?:-[MQ]\d\d?)?)(\D.*)?", heading)
    if found and is_value_name((found[1] or "value") + (found[3] or "")):
        return found[2]
    return heading if year_in(heading) else ""


def period_of(text: str) -> str:
    """Whether a date names a "month", "quarter", "half" or "span"; empty for a year or no date."""
    word = ungrouped(text).casefold()
    if re.fullmatch(f"{_WHOLE_YEAR}|{_ALL_MONTHS}", word):
        return ""
    return next((kind for kind, pattern in _PERIODS.items() if re.fullmatch(pattern, word)), "")


def direction_in(text: str) -> str:
    """The word "export" or "import", if a heading speaks of one and not of both."""
    found = [way for way, words in _WAYS.items() if re.search(words, text.casefold())]
    return found[0] if len(found) == 1 else ""


def side_of(label: str) -> str:
    """Whose report a direction of trade is: an "exporter"'s, an "importer"'s, or "part" of one."""
    word = plain(code_of(label))
    known = (side for side, pattern in _DIRECTIONS.items() if re.fullmatch(pattern, word))
    return next(known, "") or (direction_in(label) and f"{direction_in(label)}er")


def is_residual(label: str) -> bool:
    """Whether a label collects what is assigned to no country, as "Other Asia, nes" does."""
    pattern = r"\b(n\.?[ei]\.?[se]|(un|not )(specified|allocated)|others|unknown)\b"
    return bool(re.search(pattern, AREA_NAMES.get(label, label).casefold()))
