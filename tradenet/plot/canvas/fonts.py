"""Which fonts figures use, and how much room a text takes in them."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

from matplotlib import font_manager
from matplotlib.textpath import text_to_path

from tradenet.base.errors import listing, warn

# Sizes in points at the printed width; journals ask for 7 or more.
SMALL, NORMAL, HEADING = 7.0, 8.0, 8.5
LEADING = 1.25

_LATIN = ("Arial", "Liberation Sans")
_BUNDLED = "DejaVu Sans"
# TrueType outlines first: matplotlib embeds them in a PDF more faithfully than OpenType ones.
_CJK = (
    "Microsoft YaHei",
    "SimHei",
    "WenQuanYi Micro Hei",
    "WenQuanYi Zen Hei",
    "Arial Unicode MS",
    "Heiti SC",
    "Heiti TC",
    "Songti SC",
    "Droid Sans Fallback",
    "Noto Sans SC",
    "Noto Sans CJK SC",
    "Source Han Sans SC",
    "Noto Sans CJK JP",
    "PingFang SC",
    "Hiragino Sans GB",
    "SimSun",
)
# A line may break at a space, though not inside "θ = 5", or after any Chinese character.
_WORDS = re.compile(r"[\u2e80-\u9fff]\s*|(?:\S [=×] )?[^\s\u2e80-\u9fff]+\s*")


def families() -> tuple[str, ...]:
    """The installed fonts to try for each character, in order."""
    installed = {font.name for font in font_manager.fontManager.ttflist}
    latin, cjk = ([name for name in names if name in installed][:1] for names in (_LATIN, _CJK))
    return (*latin, _BUNDLED, *cjk)


def families_for(text: str, fonts: Iterable[str]) -> list[str]:
    """The fonts without the CJK one, unless a text may need it."""
    return [font for font in fonts if font not in _CJK or not text.isascii()]


def check_glyphs(texts: Iterable[str]) -> None:
    """Warn of characters that none of the fonts can draw."""
    missing = {char for text in texts for char in text if not char.isascii()}
    for family in families() if missing else ():
        font = font_manager.get_font(
            font_manager.findfont(font_manager.FontProperties(family=[family]))
        )
        missing = {char for char in missing if not font.get_char_index(ord(char))}
    if missing:
        warn(
            f"No font that figures use has {listing(sorted(missing), 5)}, so they are drawn as "
            "boxes. For Chinese, install WenQuanYi Micro Hei (apt install fonts-wqy-microhei) or "
            "Noto Sans SC, delete fontlist-*.json in matplotlib.get_cachedir(), and restart Python."
        )


def text_width(text: str, size: float = SMALL, bold: bool = False) -> float:
    """The width of one line, in points."""
    return size * _width_in_ems(text, bold, families())


@lru_cache(maxsize=4096)
def _width_in_ems(text: str, bold: bool, fonts: tuple[str, ...]) -> float:
    weight = "bold" if bold else "normal"
    font = font_manager.FontProperties(family=list(fonts), weight=weight, size=1)
    return float(text_to_path.get_text_width_height_descent(text, font, ismath=False)[0])


def shortened(text: str, room: float, size: float = SMALL, bold: bool = False) -> str:
    """One line, cut with an ellipsis if it is wider than `room` points."""
    text = "".join(char for char in " ".join(text.split()) if char.isprintable())
    while len(text) > 2 and (width := text_width(text, size, bold)) > room:
        keep = min(len(text) - 2, int(len(text) * room / width))
        text = text[: max(keep, 1)].rstrip() + "…"
    return text


def kept_apart(texts: Iterable[str], room: float) -> list[str]:
    """Texts `shortened`; those that would then read alike lose their middle instead."""
    whole = list(texts)
    cut = [shortened(text, room) for text in whole]
    sources = Counter(short for short, _ in set(zip(cut, whole, strict=True)))
    return [
        shortened(text, room / 2) + shortened(text[::-1], room / 2)[::-1].lstrip("…")
        if sources[short] > 1 and short != text
        else short
        for short, text in zip(cut, whole, strict=True)
    ]


def wrapped(
    text: str, room: float, size: float = SMALL, bold: bool = False, most: int | None = 4
) -> list[str]:
    """A text as at `most` lines, none wider than `room` points."""
    words = _WORDS.findall(" ".join(text.split()))
    lines = _filled(words, room, size, bold)
    if len(lines) == 2 and text_width(lines[1], size, bold) < room / 4:
        # Two even lines read better than a full one and a stray word.
        even = _filled(words, 0.7 * room, size, bold)
        lines = even if len(even) == 2 else lines
    if most is not None:
        lines[most - 1 :] = ["".join(lines[most - 1 :])]
    return [shortened(line, room, size, bold) for line in lines if line]


def _filled(words: list[str], room: float, size: float, bold: bool) -> list[str]:
    lines, used, space = [""], 0.0, text_width("n n", size, bold) - text_width("nn", size, bold)
    for word in words:
        # Ink is narrower than the room that a word takes in a line.
        width = text_width(word.rstrip(), size, bold) + 0.1 * size
        if lines[-1] and used + width > room:
            lines.append("")
            used = 0.0
        lines[-1] += word
        used += width + space * word[-1].isspace()
    return lines
