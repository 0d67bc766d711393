"""Tables whose industries are the labels that stand both along the top and down the side.

Any other row or column is known by its code or its words. If the industries recur along the top,
the table has several regions, which another row and column name.
"""

import re
from collections.abc import Sequence
from functools import lru_cache

from tradenet.readers.files import looks_numeric
from tradenet.readers.known import ACCOUNTS
from tradenet.readers.publishers import LAYOUTS, Layout
from tradenet.readers.tables import header
from tradenet.readers.tables.header import Cells, Header, Label, Role, coded_role, phrase

Head = Sequence[Cells]
_COLUMNS = header.COLUMN_CODES | header.vocabulary(ACCOUNTS["national_column_codes"])
_ROWS = header.ROW_CODES | header.vocabulary(ACCOUNTS["national_row_codes"])
_REPEATED_BY = {x: by for codes, by in ACCOUNTS["repeated_by"].items() for x in codes.split()}
_PREFIX = re.compile(r"^(?:(ttl|dom|imp)_)?(?:cpa_)?(?:x(?=\d+$))?|: .*", re.IGNORECASE)
_ORIGINS = ("domestic", "国产", "imports", "进口")
_MARGINS = (Role.OUTPUT, Role.IMPORTS)
# How far the rows of a header, and the first industry, may be from each other.
_NEAR = 4
CLUES = ("publisher", "codes", "words")


@lru_cache(maxsize=1 << 16)
def key(code: str) -> str:
    """A sector's code without its prefix, and without what R and spreadsheets do to it."""
    # The OECD's row TTL_01 is its column D01. D21X31 and its like are taxes.
    bare = re.sub(r"^d(?=\d\d(t\d+|[a-c])?$|\d{3})", "", _PREFIX.sub("", code).casefold())
    return str(int(bare)) if bare.isdecimal() else re.sub("[-.]", "_", bare)


def has_final_use(cells: Cells, by: str) -> bool:
    """Whether a row may be a header: it has a final use, by one of the `CLUES`."""
    texts = [cell for cell in cells[1:] if cell and not cell.replace(".", "").isdecimal()]
    if by == "words":
        return any(header.worded_role([cell]) is Role.FINAL for cell in texts)
    # TC is also the Turks and Caicos Islands, in a matrix of flows.
    coded = (coded_role(x, _COLUMNS) in header.FINAL_USES for x in texts if x.casefold() != "tc")
    return bool(_publisher(texts)) if by == "publisher" else any(coded)


def _publisher(cells: Cells) -> Layout | None:
    present = set(map(str.casefold, cells))
    possible = (each for each in LAYOUTS.values() if present.isdisjoint(each.foreign.split()))
    return next((k for k in possible if any(set(c.split()) <= present for c in k.stacked)), None)


def _are_figures(cells: Cells) -> bool:
    """Whether some cells hold amounts, and not years, serial numbers or codes in their order."""
    filled = [cell for cell in cells if cell]
    ordered = all(map(str.isdecimal, filled)) and filled == sorted(filled, key=int)
    return bool(filled and looks_numeric(filled).all() and not (ordered and all(cells)))


def mirrored_header(head: Head, anchor: int, *, worded: bool) -> Header | None:
    """The header around a row that has a final use; `worded` if it has that in words."""
    rows = range(max(anchor - _NEAR, 0), min(anchor + _NEAR, len(head))) if worded else [anchor]
    mirrors = [m for row in rows if (m := _Mirror(head, row, worded)).is_below(anchor)]
    # Figures may recur by chance, but no header stands among the industries' rows.
    mirrors = [m for m in mirrors if m.row < min(other.first_row for other in mirrors)]
    # The most industries first, and codes before serial numbers or names. Regions recur too, but
    # read as industries they leave no final use.
    mirrors.sort(key=lambda m: (-len(m.sectors), "1" in m.sectors, len("".join(m.sectors))))
    return next(filter(None, (mirror.laid_out(anchor) for mirror in mirrors)), None)


class _Mirror:
    """A row of the head, and the column of labels that repeats the most of it."""

    def __init__(self, head: Head, row: int, worded: bool) -> None:
        self.head, self.row, self.codes, self.worded = head, row, head[row], worded
        self.kind = _publisher(self.codes)
        self.industry = re.compile(self.kind.industry if self.kind else ".+", re.IGNORECASE)
        known = header.COLUMN_CODES if self.kind else _COLUMNS
        near = zip(*head[max(row - worded, 0) : row + 2], strict=True)
        totals = [j for j, cells in enumerate(near) if j and header.TOTAL.search(phrase(cells))]
        totals = [j for j in totals if not self.codes[j].endswith(" = industry")]
        roles = (coded_role(x, known) for x in self.codes)
        free = [j for j, x in enumerate(roles) if x in (None, Role.INDUSTRY) and j not in totals]
        across = {key(x): j for j in free[::-1] if self.industry.fullmatch(x := self.codes[j])}
        # Rows and columns may be numbered on past the total of the industries.
        end = next((j for j in totals if j > 2), len(self.codes))
        across = {code: j for code, j in across.items() if j < end or not worded}
        below, sides = range(row + 1, len(head)), range(len(self.codes[: header.LABEL_COLUMNS]))
        found = [{i: x for i in below if across.get(x := key(head[i][j]), 0) > j} for j in sides]
        # A column that only numbers the rows comes before the codes, and may match them too.
        self.side = max(sides, key=lambda j: (len(set(found[j].values())), j))
        self.sectors = set(found[self.side].values())
        self.first_row = min(found[self.side], default=0)
        # Apart from the industries, a row and a column such as "Gross output" are none.
        places = sorted(across[code] for code in self.sectors)
        apart = (self.codes[j] for k, j in enumerate(places) if j > places[0] + k and not self.kind)
        self.sectors -= {key(x) for x in apart if header.worded_role([x], is_row=True) in _MARGINS}

    def is_below(self, anchor: int) -> bool:
        return len(self.sectors) > (not self.kind) and 0 < self.first_row - anchor <= 10 * _NEAR

    def laid_out(self, anchor: int) -> Header | None:
        codes, kind = self.codes, self.kind
        own = header.vocabulary(kind.uses if kind else {})
        self.known = header.COLUMN_CODES | own, header.ROW_CODES
        right = range(self.side + 1, len(codes))
        sold = [j for j in right if key(codes[j]) in self.sectors]
        self.start = min(sold + [j for j in right if kind and coded_role(codes[j], self.known[0])])
        self._widen(sold, max(self.row, anchor))
        folded = [cell.casefold() for cell in codes[: self.start]]
        recur = len(sold) > 1.5 * len(self.sectors)
        found = self._region_lines(sold) if (kind or recur) and "origin" not in folded else None
        self.regions: int | None = found[0] if found else None
        self.region = found[1] if found else None
        layout = kind or LAYOUTS["OWN"]
        if not found:
            self.known = _COLUMNS, _ROWS
            layout = LAYOUTS["OECD_NATIONAL"] if "expo" in map(key, codes) else LAYOUTS["NATIONAL"]
            layout = LAYOUTS["WIOD_NATIONAL"] if kind is LAYOUTS["WIOD2016"] else layout
        columns = self._columns(max(min(self.row, anchor) - 2, 0))
        if (recur and not found) or not any(column.role in header.FINAL_USES for column in columns):
            return None
        self.spelt = {key(x.code): x.code for x in columns if x.role is Role.INDUSTRY}
        first = self.head[self.first_row]
        others = [j for j in range(self.start) if j not in (self.side, self.region)]
        self.origin = next((j for j in others if first[j].casefold() in _ORIGINS), None)
        year = next((j for j in others if folded[j] == "year"), None)
        wordy = [j for j in others if j != self.origin and not first[j].isdecimal()]
        lines = self.head[self.first_row :][: len(self.sectors)]
        self.name = max(wordy, key=lambda j: len("".join({x[j] for x in lines})), default=None)
        return Header(layout, self.first_row, self.start, columns, self._label, year, self.region)

    def _widen(self, sold: list[int], top: int) -> None:
        """Take in the figures above and left of the first industry, which would be lost unseen."""
        first, last = self.first_row, self.first_row + len(self.sectors)
        while self.first_row - 1 > top and (line := self.head[self.first_row - 1])[self.side]:
            if not (coded_role(line[self.side], _ROWS) or _are_figures([line[j] for j in sold])):
                break
            self.first_row -= 1
        while self.start - 1 > self.side and (code := self.codes[self.start - 1]):
            cells = [line[self.start - 1] for line in self.head[self.first_row : last]]
            known = coded_role(code, _COLUMNS) or header.worded_role([code]) is not Role.UNKNOWN
            if not (_are_figures(cells) and (known or self.first_row < first)):
                break
            self.start -= 1

    def _role(self, code: str, cells: Cells, *, is_row: bool) -> Role:
        coded = coded_role(code, self.known[is_row])
        if key(code) in self.sectors and not (coded and self.regions is not None):
            return Role.INDUSTRY
        said = header.worded_role(cells, is_row=is_row)
        # A publisher's codes show its industries, also those beyond the head.
        likely = self.kind and (self.kind is not LAYOUTS["OWN"] or said is Role.UNKNOWN)
        if likely and not coded and self.regions is not None and self.industry.fullmatch(code):
            return Role.INDUSTRY
        return said if self.worded and said is not Role.UNKNOWN else coded or said

    def _columns(self, top: int) -> list[Label]:
        national, present, columns = self.regions is None, set(map(key, self.codes)), []
        places = header.filled(self.head[self.regions or 0][self.start :])
        used = False
        for j, place in enumerate(places, self.start):
            code, place = self.codes[j], "" if national else place
            # Under "Final demand", the columns may be headed by their regions.
            place = code if not national and code in places else place
            cells = [x[j] for x in self.head[top : self.first_row] if x[j] and not x[j].isdecimal()]
            if code:
                cells = [cell for cell in cells if cell != place] or [places[j - self.start]]
            role = self._role(code, cells, is_row=False)
            repeated = present.intersection(_REPEATED_BY.get(key(code), "").split())
            partial = (national and not used) or (code and self.codes.count(code) > 2)
            if (national and repeated) or (role is Role.OUTPUT and partial):
                role = Role.SUBTOTAL
            elif national and role is Role.UNKNOWN and code and not used:
                role = Role.INDUSTRY
            used |= role in header.USES
            if national and role is Role.INDUSTRY:
                code = re.sub(r"(?<=\d)\.(?=[A-Z])", "-", _PREFIX.sub("", code))
            elif role is not Role.INDUSTRY and not coded_role(code, self.known[0]):
                code = phrase(cells[-2:]) or code
            each = role is Role.EXPORTS and self.codes.count(self.codes[j]) > 1
            place = place if each or role in (Role.INDUSTRY, *header.FINAL_USES) else ""
            columns.append(Label(role, phrase([place, code]), place, code))
        return columns

    def _label(self, cells: Cells) -> Label:
        code, source = cells[self.side], "" if self.origin is None else cells[self.origin]
        words = [cell for j, cell in enumerate(cells) if j not in (self.origin, self.region)]
        # Value added may be named where the regions are.
        words = words if code or self.region is None else [cells[self.region], *words]
        role = self._role(code, words, is_row=True)
        if role is not Role.INDUSTRY and (self.region is not None or key(code) not in self.spelt):
            return Label(role, code if coded_role(code, self.known[1]) else phrase(words))
        name = code.partition(": ")[2] if self.name is None else cells[self.name]
        if self.region is not None:
            return Label(role, f"{cells[self.region]} {code}", cells[self.region], code, name)
        imported = source.casefold() in _ORIGINS[2:] or code.casefold().startswith("imp_")
        role = Role.IMPORTS if imported else Role.INDUSTRY
        return Label(role, phrase([code, source]), "", self.spelt.get(key(code), code), name)

    def _region_lines(self, sold: list[int]) -> tuple[int, int] | None:
        """The row and the column that hold the regions.

        The row shares a text with a column of labels, and does not name each industry apart. Of
        such rows it is the one that tells the most columns apart, with the fewest words.
        """
        candidates, below = [], self.head[self.first_row :][: 10 * _NEAR]
        for i in set(range(max(self.first_row - 3 * _NEAR, 0), self.first_row)) - {self.row}:
            line = header.filled(cell.casefold() for cell in self.head[i])
            words = set(line[self.start :]) - {""}
            apart = len({(line[j], code) for j, code in enumerate(self.codes) if j >= self.start})
            names = len({line[j] for j in sold}) == len(sold) == len(self.sectors) > 1
            for j in set(range(self.start)) - {self.side} if not names else ():
                if any(cells[j].casefold() in words for cells in below):
                    candidates.append((-apart, len(words), i, j))
        return min(candidates)[2:] if candidates else None
