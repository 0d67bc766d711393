"""Units of money, as headings state them."""

import re

CURRENCIES = {
    "USD": r"usd|us\$|us ?dollars?|美元",
    "EUR": "euros?|eur|€|欧元",
    "GBP": "gbp|£",
    "JPY": "jpy|日元",
    "CNY": "cny|rmb|yuan|人民币|(?<![美欧日港澳加韩])元",
}
SCALES = {
    "billion": "billions?|bn|十亿",
    "100 million": "100 million|亿",
    "10 million": "千万",
    "million": "millions?|mn|mln|mio|mil|m|百万",
    "10 thousand": "10,?000|万",
    "thousand": "thousands?|ths|1,?000|'?000|k|千",
}
_POWERS = dict(zip("987643", SCALES, strict=True)) | {"12": "trillion"}
_PHYSICAL = (
    "quantity|qty|(?:net|gross)? ?(?:weight|wgt|mass)|volume|kgs?|kilograms?|tonnes?|tons?|t|mt|"
    "lit(?:re|er)s?|m3|barrels?|heads?|an|number|no|items?|pieces?|pairs?|数量|吨|千克"
)


def unit_in(text: str) -> str:
    """The unit of money that a heading states, such as "USD thousand"; empty if there is none."""
    currencies, scales = _named(text, CURRENCIES), _named(text, SCALES)
    return " ".join([*currencies, *scales[:1]]) if len(currencies) == 1 else ""


def scale_in(text: str) -> str:
    """The multiple that a unit or a power of ten states, such as "thousand"; empty if none."""
    return _POWERS.get(text) or next(iter(_named(text, SCALES)), "")


def _named(text: str, patterns: dict[str, str]) -> list[str]:
    # Words are often run together: kusd, valueusd, 1000USD, TradeValuein1000USD.
    text = re.sub(r"(?<=value)(?=[a-z])|_", " ", text.casefold())
    text = re.sub(r"(?<![a-z])(k|m|mn|bn)(?=usd|eur)|(?<=\d)(?=[a-z])|(?<=in)(?=\d)", r"\1 ", text)
    return [name for name, pattern in patterns.items() if _mentions(text, pattern)]


def _mentions(text: str, pattern: str) -> bool:
    return bool(re.search(rf"(?<![a-z])(?!(?<=\d)\d)(?:{pattern})(?![a-z])(?!(?<=\d)\d)", text))


def is_money(text: str) -> bool:
    """Whether a unit or a measure is one of money."""
    return bool(_named(text, CURRENCIES) or re.search(r"[$¥]|value|金额", text.casefold()))


def is_physical(text: str) -> bool:
    """Whether a unit or a measure is a weight, a volume or a count."""
    return bool(_named(text, {"physical": _PHYSICAL})) and not is_money(text)
