"""What is known about each publisher's flows and tables, as `data` declares it."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from tradenet.base.text import plain
from tradenet.places import countries
from tradenet.readers.known import declared

_SPELLINGS: dict[str, Callable[[str], str]] = {"": str, "upper": str.upper, "lower": str.lower}
_SPELLINGS["iso3"] = lambda code: countries.iso3(code) or code.upper()
# A bare number would be taken for an ISIC division, and spreadsheets drop the zero of 01.
_SPELLINGS["numbered"] = lambda code: f"s{int(code)}"
_SPELLINGS["padded"] = lambda code: f"{int(code):02}" if code.isdecimal() else code


@dataclass(frozen=True, eq=False)
class Publisher:
    """What is known about one publisher's flows; `data/publishers.toml` explains each field."""

    name: str
    marks: list[str]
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
    scale_is_sure: bool = True


@dataclass(frozen=True, eq=False)
class Layout:
    """What is known about one publisher's tables; `data/layouts.toml` explains each field."""

    name: str
    source: str = ""
    unit: str = ""
    spelling: Sequence[str] = ("", "")
    renamed: str = ""
    classification: str = ""
    joined: str = ""
    stacked: Sequence[str] = ()
    foreign: str = ""
    industry: str = ".+"
    uses: Mapping[str, str] = field(default_factory=dict)
    proof: str = ""
    prefers: str = ""

    def spell_region(self, code: str) -> str:
        """The table's code for a region of the file."""
        names = dict(re.findall(r"(\w+):([^,]+)", self.renamed))
        return names.get((code := _SPELLINGS[self.spelling[0]](code)).removesuffix("区域"), code)

    def spell_sector(self, code: str) -> str:
        """The table's code for a sector of the file."""
        return _SPELLINGS[self.spelling[1]](code)

    def sector_groups(self, codes: Sequence[str]) -> dict[str, list[str]]:
        """Goods, manufacturing and services, where the classification says which is which."""
        scheme = self.classification
        isic = scheme == "isic" or (scheme == "nace" and {"A01", "F"} <= set(codes))
        if scheme != "wiod2013" and not (isic and all(map(ISIC_CODE.fullmatch, codes))):
            return {}
        # Where manufacturing begins and ends. The D of D10T12 is no section, but its number tells.
        first, last = (10, 33) if isic else (3, 16)
        found = {code: re.search(r"\d\d" if isic else r"\d+", code) for code in codes}
        letters = {"A": 1, "B": 5, "C": first}
        places = {code: int(n[0]) if n else letters.get(code[0], 99) for code, n in found.items()}
        groups = {"goods": (0, last), "manufacturing": (first, last), "services": (last + 1, 99)}
        groups |= {} if isic else {"electronics": (14, 14)}
        members = {k: [x for x in codes if a <= places[x] <= b] for k, (a, b) in groups.items()}
        return {name: own for name, own in members.items() if own}


_PUBLISHERS = [Publisher(name, **known) for name, known in declared("publishers").items()]
LAYOUTS = {key: Layout(**known) for key, known in declared("layouts").items()}
_WIOD, WIOD2013 = LAYOUTS["WIOD2016"], LAYOUTS["WIOD2013"]
LAYOUTS["WIOD_NATIONAL"] = replace(_WIOD, name="a WIOD national table", spelling=("", "upper"))
ONE_COUNTRY = [layout for key, layout in LAYOUTS.items() if key.endswith("NATIONAL")]
ISIC_CODE = re.compile(_WIOD.industry, re.IGNORECASE)


def recognised(header: Iterable[str]) -> Publisher | None:
    """The publisher whose columns these are."""
    names = set(map(plain, header))
    return next((p for p in _PUBLISHERS if any(set(m.split()) <= names for m in p.marks)), None)
