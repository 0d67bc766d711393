"""What the labels of a table say: the role of each row and column, by its code or its words."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from tradenet.readers.known import ACCOUNTS
from tradenet.readers.publishers import Layout

Cells = Sequence[str]

# No layout has more columns of labels than this, even with an empty or numbered one in front.
LABEL_COLUMNS = 8
# Three times the OECD's largest table. Its intermediate block alone takes 1.2 GB.
MOST_INDUSTRIES = 12_500


class Role(Enum):
    """What a row or a column holds, in the words of `roles=` and of `tn.inspect`."""

    INDUSTRY = "industry"
    FINAL = "final use"
    STOCKS = "inventories"
    EXPORTS = "exports"
    ERROR = "error"
    IMPORTS = "imports"  # as a column, they are by product, and the other cells hold them too
    PRIMARY = "taxes"  # on products, and margins
    FACTOR = "factor"  # one part of value added
    VALUE_ADDED = "value added"  # the sum of the factors, which may also be listed
    OUTPUT = "output"
    SUBTOTAL = "subtotal"
    UNKNOWN = "unknown"


FINAL_USES = (Role.FINAL, Role.STOCKS)
USES = (*FINAL_USES, Role.EXPORTS)
ROLES = 'Say what a heading is with roles=, as in roles={"Hogares": "final use", "X": "exports"}.'
CELLS = 'If tables share the sheet, say where one is, as in table="A1:H20".'


class Label(NamedTuple):
    """One row or column. `text` is how messages call it; the rest is empty where it has none.

    `alias` is the code of a row's own column, where that differs from the row's code.
    """

    role: Role
    text: str
    region: str = ""
    code: str = ""
    name: str = ""
    alias: str = ""


@dataclass(frozen=True)
class Header:
    """A recognised header: where the numbers start, and how to read the labels around them.

    `columns` starts at `first_column`. `row` takes the cells to the left of the numbers, in each
    row from `first_row` on. `year_column` is set if each row says which year it belongs to.
    """

    layout: Layout
    first_row: int
    first_column: int
    columns: list[Label]
    row: Callable[[Cells], Label]
    year_column: int | None = None
    # A region may be named only in the first row of its block.
    region_column: int | None = None


def vocabulary(codes: Mapping[str, str]) -> dict[str, Role]:
    """The role of each code, from a line of codes for each role."""
    return {code.casefold(): Role(role) for role, line in codes.items() for code in line.split()}


COLUMN_CODES, ROW_CODES = vocabulary(ACCOUNTS["column_codes"]), vocabulary(ACCOUNTS["row_codes"])
TOTAL = re.compile(r"\b(sub)?tota+l\b|gesamt|zusammen|合计|小计", re.I)


def coded_role(code: str, codes: Mapping[str, Role]) -> Role | None:
    """The role that the caller gave a label, or that of a code which is known."""
    given = code.rpartition(" = ")[2] if " = " in code else ""
    word = code.casefold().partition(":")[0].replace(" ", "_")
    return next((role for role in Role if role.value == given), None) or codes.get(word)


def worded_role(cells: Cells, *, is_row: bool = False) -> Role:
    """The role of a row or a column by the words of its labels, of which the last count first."""
    for cell in reversed(cells):
        if role := coded_role(cell, {}):
            return role
        # What a heading says that it includes is not what it is.
        text = re.sub(r"[_/]|\b(in|ex)cl(uding)?\b.*", " ", cell.casefold())
        for name, words in ACCOUNTS["row_words" if is_row else "column_words"].items():
            if re.search(words, text):
                return Role(name)
    return Role.SUBTOTAL if TOTAL.search(phrase(cells)) else Role.UNKNOWN


def plain(cell: str) -> str:
    """A label with its accents composed, and without the ".0" that a column of floats adds."""
    return cell[:-2] if re.fullmatch(r"\d+\.0", cell) else unicodedata.normalize("NFC", cell)


def labelled(cells: Iterable[str], roles: Mapping[str, str]) -> list[str]:
    """Some labels made plain, each followed by any role that the caller gave it."""
    texts = map(plain, cells)
    return [f"{x} = {roles[x.casefold()]}" if x.casefold() in roles else x for x in texts]


def filled(cells: Iterable[str]) -> list[str]:
    """Cells with each gap taking the text before it, as a merged cell is meant."""
    last = ""
    return [last := cell or last for cell in cells]


def phrase(cells: Iterable[str]) -> str:
    """The labels of one row or column as one text."""
    return " ".join(cell for cell in cells if cell)
