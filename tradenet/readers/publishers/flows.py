"""Publishers of bilateral flows. Columns' names and codes are written as `plain` gives them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from tradenet.base.text import plain
from tradenet.readers.known import PUBLISHERS


@dataclass(frozen=True, eq=False)
class Publisher:
    """What is known about one publisher's files, in which trade with oneself is re-imports.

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


_KNOWN = [Publisher(name, **declared) for name, declared in PUBLISHERS.items()]


def recognised(header: Iterable[str]) -> Publisher | None:
    """The publisher whose columns these are."""
    names = set(map(plain, header))
    return next((p for p in _KNOWN if any(set(m.split()) <= names for m in p.marks)), None)
