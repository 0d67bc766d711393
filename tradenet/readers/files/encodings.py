"""Which encoding some bytes are in."""

import codecs
import re

from tradenet.base.errors import DataError

# UTF-32's mark begins as that of UTF-16 does.
_MARKS = {"utf-32": rb"\xff\xfe\0\0|\0\0\xfe\xff", "utf-16": rb"\xff\xfe|\xfe\xff"}
_MARKS["utf-8"] = codecs.BOM_UTF8
_MOST = 0.9
# So many different characters tell Chinese from Korean.
ENOUGH_CHARACTERS = 8


def marked_encoding(start: bytes) -> str | None:
    """The encoding that a file's first bytes show: by a byte-order mark, or by UTF-16's zeros."""
    for encoding, mark in _MARKS.items():
        if re.match(mark, start):
            return encoding
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def start_of(start: bytes, encoding: str | None = None) -> str:
    """A file's first bytes as text, which is right as far as it is ASCII."""
    return start.decode(marked_encoding(start) or encoding or "latin-1", "ignore").lstrip("\ufeff")


def guess_encoding(lines: bytes) -> str | None:
    """UTF-8, GB18030 or a Western code page, whichever gives likely text; None if none does.

    General detectors are unreliable on a few accented letters among thousands of digits.
    """
    if decoded(lines, "utf-8") is not None:
        return "utf-8"
    if (text := decoded(lines, "gb18030")) and _is_chinese(text):
        return "gb18030"
    if re.search("[\u4e00-\u9fff]{2}|[A-Za-z][à-ÿ][a-z]", lines.decode("utf-8", "replace")):
        return None  # Partly UTF-8: files in two encodings were joined.
    # Western words have an accent here and there; other scripts come as long runs of high bytes.
    runs = re.findall(rb"[\x80-\xff]+", lines.replace(b"\xa0", b" "))
    if sum(len(run) <= 2 for run in runs) < _MOST * len(runs):
        return None
    return "cp1252" if decoded(lines, "cp1252") is not None else None


def guessed(where: str, encoding: str | None) -> str:
    """The note that an encoding is a guess."""
    return f"{where} is not UTF-8, and was read as {encoding}."


def undecodable(place: str, encoding: str | None) -> DataError:
    """The error for text that is not in the encoding that was named or assumed."""
    problem = f"{place}: the text is not valid {encoding or 'UTF-8'}."
    advice = 'Name its encoding, such as encoding="cp1252", "cp1251", "gb18030" or "shift_jis",'
    return DataError(problem, f"{advice} or save the file as UTF-8.", option="encoding")


def decoded(raw: bytes, encoding: str) -> str | None:
    """The text, or None if the bytes are not in that encoding."""
    try:
        return raw.decode(encoding)
    except UnicodeDecodeError:
        return None


def _is_chinese(text: str) -> bool:
    """Western accents decode as GB18030 too, but as rare characters, alone inside a word."""
    runs = re.findall(r"[^\x00-\x7f]+", text)
    wide = "".join(runs)
    # GB2312 begins with its commonest characters. Cyrillic lands beyond them, and Korean
    # only among the first of them.
    leads = wide.encode("gb2312", "ignore")[::2]
    common = sum(lead <= 0xD7 for lead in leads)
    korean = len(set(wide)) >= ENOUGH_CHARACTERS and max(leads, default=0) <= 0xC8
    alone = len(re.findall(r"[A-Za-z][^\x00-\x7f][a-z]", text))
    return common >= 0.75 * len(wide) and alone < len(runs) / 2 and not korean
