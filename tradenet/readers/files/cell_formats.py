"""What python-calamine does not tell about a worksheet's cells.

It gives a formula that failed or was never calculated as empty, which would be read as no flow,
and a cell that shows 10% as 0.1. It holds every cell up to the farthest, however few are filled.
"""

import io
import re
import struct
from collections.abc import Callable, Iterable, Iterator
from itertools import product
from pathlib import PurePosixPath
from typing import Any
from xml.etree.ElementTree import Element, fromstring

import xlrd

from tradenet.base.errors import DataError
from tradenet.readers.files.sheet import cell_at, letters
from tradenet.readers.files.streams import Stream, reading

_Cell = tuple[int, int]

_XLSX, _XLSB, _ODS = "xl/workbook.xml", "xl/workbook.bin", "content.xml"
WORKBOOK_PARTS = {_XLSX, _XLSB, _ODS}

_FAILED = rb'<c([^>]* t="e"[^>]*)>(?:<f[^>]*/>|<f[^<]*</f>)?<v>(#[^<]*)'
_UNCALCULATED = rb'<c((?: [rs]="\w+"| t="n")*)><f>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>'
_ADDRESS = re.compile(rb' r="([A-Z]+)(\d+)"')
_FILLED = re.compile(rb'[<:]c (?:[^>]*? )?r="([A-Z]+)(\d+)"[^>/]*><[^/]')
# Cells in a sheet's span, and for each byte of it. Each takes 50 bytes, filled or not.
_MOST_SPANNED, _MOST_A_BYTE = 3_000_000, 2
_MOST_SEARCHED = 20_000_000
_PERCENTS = {"9", "10"}
# Record types of [MS-XLSB]: BrtRowHdr; cells with a value; those with an error; BrtBundleSh.
_ROW, _VALUE_CELLS, _ERROR_CELLS, _SHEET = 0, range(2, 12), (3, 11), 156
# Type and length, column, style and error code. Searching is far quicker than walking the records.
_ERROR_RECORD = rb"(?s)(?:\x03\x09|\x0b(?:[\x0f-\x7f]|[\x80-\xff][\1-\x7f]))"
_ERROR_RECORD += rb".[\0-\x3f]\0\0..\0[\0\1][\0\x07\x0f\x17\x1d\x24\x2a]"


class HiddenCells:
    """Looks into one sheet of an xlsx, xlsb, ods or xls file; `members` is empty for the last."""

    def __init__(self, stream: Stream, members: list[Stream], sheet: str) -> None:
        self._stream, self._sheet = stream, sheet
        self._parts = {member.name: member for member in members}

    def check_spread(self, where: str) -> None:
        """Refuse the sheet if it has a far cell, in the formats that load a sheet at a time."""
        if self._parts and _ODS not in self._parts:
            check_spread(self._xlsx_sheet() if _XLSX in self._parts else self._xlsb_sheet(), where)

    def failed(self) -> dict[_Cell, str]:
        """The error, such as "#REF!", or the formula at each such (row, column)."""
        with reading(self._stream.where):
            if _XLSX in self._parts:
                return dict(_xlsx_failures(self._xlsx_sheet().whole()))
            if _XLSB in self._parts:
                data = self._xlsb_sheet().whole()
                records = _xlsb_cells(data) if re.search(_ERROR_RECORD, data) else ()
                return {at: _error(body[8]) for at, kind, body in records if kind in _ERROR_CELLS}
            if _ODS in self._parts:
                ods = self._ods(rb'"error"|:formula=', _is_ods_failure).items()
                return {k: "".join(x.itertext()) or _attribute(x, "formula") for k, x in ods}
            _, sheet = self._xls()
            cells = product(range(sheet.nrows), range(sheet.ncols))
            failed = (cell for cell in cells if sheet.cell_type(*cell) == xlrd.XL_CELL_ERROR)
            return {cell: _error(sheet.cell_value(*cell)) for cell in failed}

    def percents(self) -> set[_Cell]:
        """The cells that are formatted as percentages. In xlsb files they are not looked for."""
        with reading(self._stream.where):
            if _XLSX in self._parts and (styles := self._parts.get("xl/styles.xml")):
                return _xlsx_percents(self._xlsx_sheet().whole(), fromstring(styles.whole()))
            if _ODS in self._parts:
                return set(self._ods(b"percentage", lambda cell: "percentage" in _ods_types(cell)))
            if self._parts:
                return set()
            book, sheet = self._xls(formats=True)
            formats = [book.format_map[style.format_key].format_str or "" for style in book.xf_list]
            cells = product(range(sheet.nrows), range(sheet.ncols))
            return {cell for cell in cells if _is_percent(formats[sheet.cell_xf_index(*cell)])}

    def _ods(self, sign: bytes, wanted: Callable[[Element], bool]) -> dict[_Cell, Element]:
        """The cells that pass a test, which none can unless the file has a sign of them."""
        xml = self._parts[_ODS].whole()
        tables = fromstring(xml).iterfind(".//{*}table") if re.search(sign, xml) else ()
        spans = (x for t in tables if _attribute(t, "name") == self._sheet for x in _ods_spans(t))
        return {at: cell for i, j, cell in spans if wanted(cell) for at in product(i, j)}

    def _linked(self, book: str, link: str) -> Stream:
        links = fromstring(self._parts[f"xl/_rels/{PurePosixPath(book).name}.rels"].whole())
        target = next(entry.attrib["Target"] for entry in links if entry.get("Id") == link)
        return self._parts[str(PurePosixPath("/xl", target)).lstrip("/")]

    def _xlsx_sheet(self) -> Stream:
        sheets = fromstring(self._parts[_XLSX].whole()).iterfind(".//{*}sheet")
        entry = next(entry for entry in sheets if entry.get("name") == self._sheet)
        return self._linked(_XLSX, _attribute(entry, "id"))

    def _xlsb_sheet(self) -> Stream:
        links = {}
        for kind, body in _records(self._parts[_XLSB].whole()):
            if kind == _SHEET:
                end = 12 + 2 * struct.unpack_from("<i", body, 8)[0]
                links[body[end + 4 :].decode("utf-16-le")] = body[12:end].decode("utf-16-le")
        return self._linked(_XLSB, links[self._sheet])

    def _xls(self, *, formats: bool = False) -> tuple[Any, Any]:
        options = {"logfile": io.StringIO(), "ignore_workbook_corruption": True, "on_demand": True}
        content = self._stream.whole()
        book = xlrd.open_workbook(file_contents=content, formatting_info=formats, **options)
        return book, book.sheet_by_name(self._sheet)


def check_spread(part: Stream, where: str) -> None:
    """Refuse a sheet in which a stray cell, far from the rest, would exhaust the memory."""
    data = part.whole() if part.size <= _MOST_SEARCHED else b""
    if data and part.name == _ODS:
        tables = map(_ods_spans, fromstring(data).iterfind(".//{*}table"))
        sheets = [[(i[-1], j[-1]) for i, j, cell in spans if len(cell)] for spans in tables]
    elif part.name.endswith(".bin"):
        sheets = [[cell for cell, _, _ in _xlsb_cells(data)]]
    else:
        sheets = [[cell_at(*address) for address in _FILLED.findall(data)]]
    for row, column in (map(max, zip((0, 0), *cells, strict=True)) for cells in sheets if cells):
        if (row + 1) * (column + 1) > max(_MOST_SPANNED, _MOST_A_BYTE * part.size):
            far = f"cells as far as row {row + 1:,} and column {letters(column)}"
            raise DataError(f"{where} is nearly empty, but has {far}. Delete the stray ones.")


def _attribute(element: Element, name: str) -> str:
    """An attribute in any namespace, or the last of them; empty if there is none."""
    return {key.rpartition("}")[2]: value for key, value in element.items()}.get(name, "")


def _xlsx_failures(xml: bytes) -> Iterator[tuple[_Cell, str]]:
    for sign, pattern, prefix in ((b't="e"', _FAILED, ""), (b"<f>", _UNCALCULATED, "=")):
        for attributes, text in re.findall(pattern, xml) if sign in xml else ():
            for address in _ADDRESS.findall(attributes):
                yield cell_at(*address), prefix + text.decode()


def _is_percent(number_format: str) -> bool:
    """A percent sign that is quoted or escaped is only a label, and scales nothing."""
    return "%" in re.sub(r'"[^"]*"|[\\_].', "", number_format)


def _xlsx_percents(xml: bytes, styles: Element) -> set[_Cell]:
    own = styles.iterfind("{*}numFmts/*")
    ids = _PERCENTS | {e.get("numFmtId") for e in own if _is_percent(e.get("formatCode", ""))}
    percent = [e.get("numFmtId") in ids for e in styles.iterfind("{*}cellXfs/*")]
    styled = re.findall(rb'<c((?: [^>]*)? s="(\d+)"[^>]*)>', xml)
    return {cell_at(*at) for x, k in styled if percent[int(k)] for at in _ADDRESS.findall(x)}


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """The type and body of each xlsb record. Type and length come seven bits to a byte."""
    at = 0
    while at < len(data):
        head = []
        for _ in range(2):
            number = shift = 0
            while data[at] > 127:
                number, shift, at = number | (data[at] & 127) << shift, shift + 7, at + 1
            head.append(number | data[at] << shift)
            at += 1
        yield head[0], data[at : at + head[1]]
        at += head[1]


def _xlsb_cells(data: bytes) -> Iterator[tuple[_Cell, int, bytes]]:
    row = 0
    for kind, body in _records(data):
        if kind == _ROW:
            (row,) = struct.unpack_from("<i", body)
        elif kind in _VALUE_CELLS:
            yield (row, struct.unpack_from("<i", body)[0]), kind, body


def _error(code: int) -> str:
    return xlrd.error_text_from_code.get(code, "#ERROR!")


def _ods_types(cell: Element) -> set[str]:
    return {value for key, value in cell.items() if key.endswith("}value-type")}


def _is_ods_failure(cell: Element) -> bool:
    return "error" in (kinds := _ods_types(cell)) or bool(_attribute(cell, "formula") and not kinds)


def _ods_spans(table: Element) -> Iterator[tuple[range, range, Element]]:
    for rows, line in _repeated(table.iterfind(".//{*}table-row"), "number-rows-repeated"):
        for columns, cell in _repeated(line, "number-columns-repeated"):
            yield rows, columns, cell


def _repeated(elements: Iterable[Element], attribute: str) -> Iterator[tuple[range, Element]]:
    """Each row or cell with the positions that it stands for."""
    end = 0
    for element in elements:
        start, end = end, end + int(_attribute(element, attribute) or 1)
        yield range(start, end), element
