"""What the labels of a table say: the role of each row and column, by its code or its words."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from tradenet.readers.publishers.tables import Layout

Cells = Sequence[str]

# No layout has more columns of labels than this, even with an empty or numbered one in front.
LABEL_COLUMNS = 8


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


def vocabulary(words: Mapping[Role, str]) -> dict[str, Role]:
    """The role of each code, from a line of codes for each role."""
    return {word.casefold(): role for role, line in words.items() for word in line.split()}


COLUMN_CODES = vocabulary(
    {
        Role.FINAL: "HFCE NPISH GGFC GFCF DPABR CONS_ABR P33 CONS GCF FD FINAL CONS_h CONS_np CONS_g "
        "P3_S13 P3_S14 P3_S15 P51G FU101 FU102 FU103 FU201",
        Role.STOCKS: "INVNT INVEN P5M FU202 STK",
        Role.EXPORTS: "EX EXP exports 出口",
        Role.ERROR: "ERR DISC 误差",
        Role.OUTPUT: "OUT OUTPUT TOTAL TOT GO XX 总产出",
        Role.SUBTOTAL: "ET TF FT TFU TIU TII THC TC",
    }
)
ROW_CODES = vocabulary(
    {
        Role.IMPORTS: "IM imports 进口",
        Role.PRIMARY: "TLS TAXSUB TXSP EXP_adj PURR PURNR IntTTM r99 r61 r62 r63 trs "
        "D21X31 OP_RES OP_NRES",
        Role.FACTOR: "VA001 VA002 VA003 VA004 D1 D29X39 B2A3G",
        Role.VALUE_ADDED: "VA VALU TVA r64",
        Role.OUTPUT: "OUT OUTPUT TOTAL GO XX TI r69 总投入",
        Role.SUBTOTAL: "ET TII II_fob r60",
    }
)
TOTAL = re.compile(r"\b(sub)?tota+l\b|gesamt|zusammen|合计|小计", re.I)
_ALL_OUTPUT = r"^(total?|totaal|tot)$|总产出|总投入|(?<!on )\b(output|production)\b"
# The first that fits counts.
_COLUMN_WORDS = {
    Role.SUBTOTAL: r"intermedi|industry uses|中间",
    Role.OUTPUT: _ALL_OUTPUT + r"|^total (supply|uses?|demand)\b",
    Role.EXPORTS: r"export|non-?resident|ausfuhr|uitvoer|出口|流出|调出",
    Role.IMPORTS: r"import|\(less\)|einfuhr|invoer|进口|流入|调入",
    Role.STOCKS: r"inventor|\bstocks?\b|valuables|vorrat|voorraden|estoque|existencias|存货",
    Role.ERROR: r"discrepanc|balancing|\berror|误差",
    Role.FINAL: r"final ?(use|demand)|[ck]onsum|household|government|npish|capital formation|"
    r"invest|\bgfcf|purchases abroad|消费|资本形成|最终使用",
}
_ROW_WORDS = {
    Role.SUBTOTAL: r"intermedi|中间",
    Role.PRIMARY: r"transport margins|on products",
    Role.FACTOR: r"compensation|wages|surplus|mixed income|depreciation|fixed capital|tax|subsid|"
    r"^valueadded\b|劳动者报酬|生产税|折旧|营业盈余",
    Role.VALUE_ADDED: r"value[ -]added|\bgva\b|增加值",
    Role.IMPORTS: r"import|einfuhr|invoer|进口",
    Role.OUTPUT: _ALL_OUTPUT + r"|^total inputs?$",
}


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
        for role, words in (_ROW_WORDS if is_row else _COLUMN_WORDS).items():
            if re.search(words, cell.casefold().replace("_", " ").replace("/", " ")):
                return role
    return Role.SUBTOTAL if TOTAL.search(phrase(cells)) else Role.UNKNOWN


def plain(cell: str) -> str:
    """A label with its accents composed, and without the ".0" that a column of floats adds."""
    return cell[:-2] if re.fullmatch(r"\d+\.0", cell) else unicodedata.normalize("NFC", cell)


def filled(cells: Iterable[str]) -> list[str]:
    """Cells with each gap taking the text before it, as a merged cell is meant."""
    last = ""
    return [last := cell or last for cell in cells]


def phrase(cells: Iterable[str]) -> str:
    """The labels of one row or column as one text."""
    return " ".join(cell for cell in cells if cell)
