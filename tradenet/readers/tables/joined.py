"""Tables in which one label holds both a region and a sector, as `USA_C26` does."""

import re
from collections.abc import Mapping, Sequence
from itertools import product

from tradenet.places import countries
from tradenet.readers.publishers import ISIC_CODE, LAYOUTS
from tradenet.readers.tables import header
from tradenet.readers.tables.header import COLUMN_CODES, ROW_CODES, Cells, Header, Label, Role

_NUMBERED_COLUMN = re.compile(r"v?([a-z]{3})(\d+)", re.IGNORECASE)
_NUMBERED_USES = dict.fromkeys(range(57, 61), Role.FINAL) | {61: Role.STOCKS}
_SUM = re.compile("tot|gross output|总产出|.* = subtotal", re.IGNORECASE)
_SIC_CODE = re.compile(r"(F?)([A-Z])(\d{3})", re.IGNORECASE)


def joined_header(head: Sequence[Cells], row: int) -> Header | None:
    """The header in one of a file's first rows, which are equally long, if it is one."""
    folded = [cell.casefold() for cell in head[row]]
    attempts = (_underscored, _data_frame, _state_information_center)
    return next(filter(None, (attempt(head, row, folded) for attempt in attempts)), None)


def _corner(head: Sequence[Cells], row: int, codes: set[str]) -> tuple[int, int] | None:
    """The first cell below a header row that repeats one of its codes."""
    cells = product(range(row + 1, len(head)), range(len(head[row][: header.LABEL_COLUMNS])))
    return next(((i, j) for i, j in cells if head[i][j].casefold() in codes), None)


def _underscored(head: Sequence[Cells], row: int, folded: Cells) -> Header | None:
    """One line of labels such as `USA_C26` and `USA_HFCE`: the OECD's and Eurostat's layout."""
    codes = {cell.partition("_")[2] for cell in folded}
    if not any(header.coded_role(code, COLUMN_CODES) in header.FINAL_USES for code in codes):
        return None
    # R turns the dash of C10-C12 into a dot.
    nodes = {node for cell in folded if "_" in cell for node in (cell, cell.replace(".", "-"))}
    if (corner := _corner(head, row, nodes)) is None:
        return None
    first_row, labels = corner
    # R's write.table puts nothing above the row labels, so its header starts a cell early.
    early = folded[labels] == head[first_row][labels].casefold()
    names = head[row][labels:-1] if early else head[row][labels + 1 :]
    columns = [_split(cell, COLUMN_CODES) for cell in names]
    regions = tuple({label.region: None for label in columns if label.role in header.FINAL_USES})
    layout = next((k for k in LAYOUTS.values() if codes.intersection(k.joined.split())), None)
    if not layout or (layout is LAYOUTS["ICIO"] and not any(countries.identify(regions))):
        layout = LAYOUTS["OWN"]
    return Header(layout, first_row, labels + 1, columns, lambda x: _split(x[labels], ROW_CODES))


def _split(text: str, codes: Mapping[str, Role]) -> Label:
    region, _, code = text.partition("_")
    if (role := codes.get(text.casefold())) or not (region and code):
        return Label(role or header.worded_role([text], is_row=codes is ROW_CODES), text)
    role = header.coded_role(code, codes)
    if role in (None, Role.OUTPUT, Role.SUBTOTAL):
        # After a region, only a word says "total": ET or GO may be somebody's sector.
        role = Role.SUBTOTAL if header.TOTAL.search(code) or _SUM.fullmatch(code) else Role.INDUSTRY
    return Label(role, text, region, "" if role is Role.IMPORTS else code)


def _data_frame(head: Sequence[Cells], row: int, folded: Cells) -> Header | None:
    """WIOD 2016 for R and Stata, where column `AUS3` or `vAUS3` is the row with `RNr` 3."""
    names = ("industrycode", "industrydescription", "country", "rnr", "year")
    if not set(names) <= set(folded[: header.LABEL_COLUMNS]):
        return None
    code, name, region, number, year = found = [*map(folded.index, names)]

    def column(text: str) -> Label:
        if match := _NUMBERED_COLUMN.fullmatch(text):
            role = _NUMBERED_USES.get(int(match[2]), Role.INDUSTRY)
            return Label(role, text, match[1], f"#{int(match[2])}")
        return Label(header.coded_role(text.removeprefix("v"), COLUMN_CODES) or Role.UNKNOWN, text)

    def label(cells: Cells) -> Label:
        role = Role.INDUSTRY if ISIC_CODE.fullmatch(cells[code]) else Role.UNKNOWN
        role, own = header.coded_role(cells[code], ROW_CODES) or role, (cells[region], cells[code])
        return Label(role, header.phrase(own), *own, cells[name], f"#{cells[number]}")

    columns = [column(text) for text in head[row][max(found) + 1 :]]
    return Header(LAYOUTS["WIOD2016"], row + 1, max(found) + 1, columns, label, year)


def _state_information_center(head: Sequence[Cells], row: int, folded: Cells) -> Header | None:
    """Codes such as `B003` for region B's third sector, `FB001` for its first final use."""
    known = {"a001", "fa001"} <= set(folded)
    if not (corner := known and _corner(head, row, set(filter(_SIC_CODE.fullmatch, folded)))):
        return None
    first_row, code = corner
    # The region's name is above its first sector, two rows up.
    above = head[row - 2] if row >= 2 else [""] * len(folded)
    regions = {cell[0]: name for cell, name in zip(folded, above, strict=True) if cell[1:] == "001"}

    def label(text: str, codes: Mapping[str, Role], name: str = "") -> Label:
        if (role := header.coded_role(text, codes)) or not (match := _SIC_CODE.fullmatch(text)):
            return Label(role or Role.UNKNOWN, text)
        role = Role.SUBTOTAL if match[3] == "900" else Role.FINAL if match[1] else Role.INDUSTRY
        region = regions.get(match[2].casefold()) or match[2].upper()
        return Label(role, text, region, match[3], name)

    def side(cells: Cells) -> Label:
        return label(cells[code], ROW_CODES, cells[code - 1] if code else "")

    columns = [label(text, COLUMN_CODES) for text in head[row][code + 1 :]]
    return Header(LAYOUTS["SIC"], first_row, code + 1, columns, side)
