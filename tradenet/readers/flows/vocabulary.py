"""The words that people put on columns, totals and units."""

import re

from tradenet.base.text import plain
from tradenet.places.customs_codes import AREA_NAMES
from tradenet.readers.known import NAMES, WORDS

# Codes come before names, which are spelt in many ways.
_ENDINGS = r"\1iso3 \1iso \1 \1code \1iso2 \1country \1name \1desc \1id"
COLUMNS = {role: re.sub(r"(\w+)\*", _ENDINGS, names) for role, names in NAMES["columns"].items()}
# Comtrade splits a flow in these ways, and may give the whole beside the parts.
BREAKDOWNS = ("second partner", "customs procedure", "mode of transport", "mode of supply")

_CURRENCIES, _SCALES = NAMES["currencies"], NAMES["scales"]
_POWERS = dict(zip("987643", _SCALES, strict=True)) | {"12": "trillion"}
_MONEY = "|".join([*_CURRENCIES.values(), *_SCALES.values(), "us|in|of|current|fob|cif|value"])
_VALUE = re.compile(f"(?:{WORDS['value']})(?:{_MONEY})*")
_TOTAL_REGION = re.compile(WORDS["all regions"].replace("TOTAL", WORDS["total"]))
_TOTAL_SECTOR = re.compile(WORDS["all sectors"].replace("TOTAL", WORDS["total"]))
_DATES = {k: text.format(**NAMES["date parts"]) for k, text in NAMES["dates"].items()}
_WHOLE_YEAR, _ALL_MONTHS = _DATES.pop("year"), _DATES.pop("all months")
_SIDES, _DIRECTIONS = NAMES["sides"], NAMES["directions"]
_WAYS = {"export": "export|outward|ausfuhr|出口", "import": "import|inward|einfuhr|进口"}


def split_words(heading: str) -> str:
    """A heading as words: "country source" of "countrySource", and "ref area" of "REF_AREA"."""
    spaced = re.sub(r"(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])|[\W_]+", " ", heading)
    # Stata and SQL fold the case that parted them.
    return " ".join(re.sub("(country|area|code|name|iso[23]?)", r" \1 ", spaced.casefold()).split())


def code_of(label: str) -> str:
    """The code of a label that SDMX writes as "KEN: Kenya"; any other label as it is."""
    return re.sub(r"^(\w[\w-]*): ?[^/].*", r"\1", label)


def is_value_name(name: str) -> bool:
    """Whether a column's name says that it holds the flows, such as "Trade Value (US$)"."""
    return any(_VALUE.fullmatch(plain(text)) for text in (name, re.split(r"[(（\[]", name)[0]))


def is_total_region(label: str) -> bool:
    """Whether a label is the world, a margin, or a spreadsheet's subtotal such as "USA Total"."""
    subtotal = re.search(r" ([Tt]otal|汇总)$|.[小合]计$", label)
    return bool(_TOTAL_REGION.fullmatch(plain(label)) or subtotal)


def speaks_of_all(label: str) -> bool:
    """Whether a label among countries is their total, as "Total FAO" and SDMX's "W1" are."""
    total = re.search(_word(WORDS["total"] + "|world"), split_words(label))
    partial = re.search(_word(WORDS["not all"]), split_words(label)) or is_residual(label)
    return label in WORDS["world codes"].split() or bool(total and not partial)


def is_total_sector(label: str) -> bool:
    """Whether a label stands for all products, as "_T" does in SDMX."""
    return code_of(label) == "_T" or bool(_TOTAL_SECTOR.fullmatch(plain(label)))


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
    for pattern in (_WHOLE_YEAR, *_DATES.values()):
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
    return next((kind for kind, pattern in _DATES.items() if re.fullmatch(pattern, word)), "")


def direction_in(text: str) -> str:
    """The word "export" or "import", if a heading speaks of one and not of both."""
    found = [way for way, words in _WAYS.items() if re.search(words, text.casefold())]
    return found[0] if len(found) == 1 else ""


def side_of(label: str) -> str:
    """Whose report a direction of trade is: an "exporter"'s, an "importer"'s, or "part" of one."""
    word, words = plain(code_of(label)), label.casefold().replace("_", " ")
    known = (side for side, pattern in _DIRECTIONS.items() if re.fullmatch(pattern, word))
    way = direction_in(re.sub(r"\b(ex|im)p\b", r"\1port", words))
    side = "part" if "bal" in words.split() else next(known, way and f"{way}er")
    return "" if re.search(WORDS["ratio"], words) else side


def is_residual(label: str) -> bool:
    """Whether a label collects what is assigned to no country, as "Other Asia, nes" does."""
    pattern = r"\b(n\.?[ei]\.?[se]|(un|not )(specified|allocated)|others|unknown)\b"
    return bool(re.search(pattern, AREA_NAMES.get(label, label).casefold()))


def unit_in(text: str) -> str:
    """The unit of money that a heading states, such as "USD thousand"; empty if there is none."""
    currencies, scales = _named(text, _CURRENCIES), _named(text, _SCALES)
    return " ".join([*currencies, *scales[:1]]) if len(currencies) == 1 else ""


def scale_in(text: str) -> str:
    """The multiple that a unit or a power of ten states, such as "thousand"; empty if none."""
    if power := re.fullmatch(r"(-?[1-9]|1[0-5])(\.0+)?", text):
        return _POWERS.get(power[1], f"× 10^{power[1]}")
    return next(iter(_named(text, _SCALES)), "")


def _named(text: str, patterns: dict[str, str]) -> list[str]:
    # Words are often run together: kusd, valueusd, 1000USD, TradeValuein1000USD.
    text = re.sub(r"(?<=value)(?=[a-z])|_", " ", text.casefold())
    text = re.sub(r"(?<![a-z])(k|m|mn|bn)(?=usd|eur)|(?<=\d)(?=[a-z])|(?<=in)(?=\d)", r"\1 ", text)
    # Neither a word nor a number may go on at either end.
    alone = r"(?<![a-z])(?!(?<=\d)\d)(?:{})(?![a-z])(?!(?<=\d)\d)"
    return [name for name, pattern in patterns.items() if re.search(alone.format(pattern), text)]


def is_money(text: str) -> bool:
    """Whether a unit or a measure is one of money."""
    return bool(_named(text, _CURRENCIES) or re.search(r"[$¥]|value|金额", text.casefold()))


def is_physical(text: str) -> bool:
    """Whether a unit or a measure is a weight, a volume or a count."""
    return bool(_named(text, {"physical": WORDS["physical"]})) and not is_money(text)
