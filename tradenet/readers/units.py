"""Units of money, as headings state them."""

import re

from tradenet.readers.known import NAMES, WORDS

CURRENCIES, SCALES = NAMES["currencies"], NAMES["scales"]
_POWERS = dict(zip("987643", SCALES, strict=True)) | {"12": "trillion"}


def unit_in(text: str) -> str:
    """The unit of money that a heading states, such as "USD thousand"; empty if there is none."""
    currencies, scales = _named(text, CURRENCIES), _named(text, SCALES)
    return " ".join([*currencies, *scales[:1]]) if len(currencies) == 1 else ""


def scale_in(text: str) -> str:
    """The multiple that a unit or a power of ten states, such as "thousand"; empty if none."""
    if power := re.fullmatch(r"(-?[1-9]|1[0-5])(\.0+)?", text):
        return _POWERS.get(power[1], f"× 10^{power[1]}")
    return next(iter(_named(text, SCALES)), "")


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
    return bool(_named(text, {"physical": WORDS["physical"]})) and not is_money(text)
