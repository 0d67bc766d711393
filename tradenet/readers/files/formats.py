"""Telling a file's format from its content, and finding the tables in it."""

import codecs
import io
import os
import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import PurePath
from typing import Any, TypeAlias

import pandas as pd

from tradenet.base.errors import DataError, check_choice, listing, nearest
from tradenet.base.files import PathLike
from tradenet.readers.files import frames, graphs
from tradenet.readers.files.cell_formats import WORKBOOK_PARTS, HiddenCells, check_spread
from tradenet.readers.files.delimited import TextSheet
from tradenet.readers.files.encodings import start_of
from tradenet.readers.files.r_data import R, r_tables, read_r
from tradenet.readers.files.sheet import Options, Sheet
from tradenet.readers.files.streams import Stream, reading
from tradenet.readers.files.worksheets import FrameSheet, Worksheet
from tradenet.readers.known import NAMES

Source: TypeAlias = PathLike | pd.DataFrame
# A table's name and how to open it: opening every sheet of a large workbook is slow.
_Entry = tuple[str, Callable[[], Sheet]]

_SUFFIXES = "csv|tsv|tab|txt|dat|xls[xmb]?|ods|parquet|dta|rda|rdata|rds|net|paj|gexf|graphml|gz"
_TABLE_SUFFIXES = re.compile(rf"\.({_SUFFIXES})$|^[^.]*$", re.I)
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_READ = "It reads CSV, Excel, ods, Parquet, Stata, R, Pajek, GEXF and GraphML; save the data so."
_ROWS_TO_CALL_EMPTY = 200


def open_sheets(source: Source, *, sheet: str | int | None = None, **given: Any) -> Iterator[Sheet]:
    """The tables in a file that are not empty, or the one that `sheet` picks; at least one.

    `sheet` names a worksheet, a file in a zip archive or an R object. A number that is not such
    a name counts them from 0. Of a reader's other options, those in `Options` count.
    """
    options = _checked(*map(given.get, ("encoding", "delimiter", "decimal")))
    if isinstance(source, pd.DataFrame):
        where = "The DataFrame"
        entries: list[_Entry] = [("", partial(FrameSheet, "", where, options, source))]
    elif isinstance(source, str | os.PathLike):
        stream = Stream.of(source)
        where, entries = stream.where, list(_entries(stream, options))
    else:
        raise DataError(f"Give a file's path or a DataFrame, not a {type(source).__name__}.")
    return _filled(entries if sheet is None else [_pick(entries, sheet, where)], where, sheet)


def _filled(entries: list[_Entry], where: str, sheet: str | int | None) -> Iterator[Sheet]:
    found = False
    for opened in (load() for _, load in entries):
        if (opened.top(3) != "").any() or (opened.top(_ROWS_TO_CALL_EMPTY) != "").any():
            found = True
            yield opened
    if not found:
        raise DataError(f"{where} holds no table{'' if sheet is None else f' in sheet {sheet!r}'}.")


def r_objects(source: Source) -> dict[str, Any] | None:
    """The objects in an R file by name, with lists as dicts; None for any other source."""
    stream = Stream.of(source) if isinstance(source, str | os.PathLike) else None
    return read_r(stream, None, []) if stream and R.match(stream.start) else None


def _checked(encoding: str | None, delimiter: str | None, decimal: str | None) -> Options:
    if decimal is not None:
        check_choice("decimal", decimal, (".", ","))
    if delimiter is not None:
        delimiter = _DELIMITER_NAMES.get(str(delimiter), str(delimiter))
        if len(delimiter) != 1 or not delimiter.isascii() or delimiter in '"\r\n\0':
            problem = f'delimiter={delimiter!r} must be one character such as ";", or "tab".'
            raise DataError(problem, option="delimiter")
    if encoding is not None:
        try:
            "a".encode(encoding)
        except (LookupError, TypeError, ValueError):
            problem = f'encoding={encoding!r} is not known. Try "utf-8", "cp1252" or "gb18030".'
            raise DataError(problem, option="encoding") from None
        encoding = codecs.lookup(encoding).name.removesuffix("-sig")
    return Options(encoding, delimiter, decimal)


def _pick(entries: list[_Entry], sheet: str | int, where: str) -> _Entry:
    word = str(sheet).strip().casefold()
    for spell in (str, lambda name: PurePath(name).name, lambda name: PurePath(name).stem):
        found = [entry for entry in entries if spell(entry[0]).strip().casefold() == word]
        if len(found) == 1:
            return found[0]
    if word.isdecimal() and int(word) < len(entries):
        return entries[int(word)]
    raise DataError(f"{where} has no sheet {sheet!r}. {nearest(sheet, dict(entries))}")


def _entries(stream: Stream, options: Options, prefix: str | None = None) -> Iterator[_Entry]:
    """The tables in a stream. Inside an archive, `prefix` goes before a workbook's sheets."""
    start = stream.start
    members = stream.members() if start.startswith((b"PK\3\4", b"PK\5\6")) else None
    if start.startswith(b"\xd0\xcf\x11\xe0") or WORKBOOK_PARTS & {m.name for m in members or ()}:
        yield from _worksheets(stream, members or [], options, prefix or "")
    elif members is not None:
        tables = [member for member in members if _TABLE_SUFFIXES.search(member.name)]
        if members and not tables and prefix is None:
            names = listing(member.name for member in members)
            raise DataError(f"{stream.where} holds only {names}, and no table.", _READ)
        for member in tables if prefix is None else ():
            yield from _entries(member, options, f"{member.name}/")
    elif R.match(start):
        notes: list[str] = []
        for name, frame in r_tables(read_r(stream, options.encoding, notes), prefix or ""):
            where = f"{stream.where}, object {name}"
            yield name, partial(FrameSheet, name, where, options, frame, *notes)
    elif frames.PARQUET.match(start):
        yield stream.name, partial(frames.parquet_sheet, stream, options)
    elif frames.STATA.match(start):
        yield stream.name, partial(frames.stata_sheet, stream, options)
    elif re.match(graphs.START, start_of(start)):
        yield from graphs.graph_sheets(stream, options)
    else:
        yield stream.name, partial(_text_sheet, stream, options)


def _text_sheet(stream: Stream, options: Options) -> Sheet:
    """Delimited text, unless the first bytes show a format that is not read."""
    both = (text := start_of(stream.start, options.encoding)), stream.start.decode("latin-1")
    found = (k for k, v in NAMES["formats"].items() for x in both if re.match(v, x, re.I | re.S))
    binary = len(re.findall(r"[\0-\x08\x0e-\x19]", text)) > len(text) / 20
    if name := next(found, "a binary file" if binary else ""):
        raise DataError(f"{stream.where} is {name}, not a table that tradenet can read.", _READ)
    return TextSheet(stream, options)


def _worksheets(
    stream: Stream, members: list[Stream], options: Options, prefix: str
) -> Iterator[_Entry]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    stream.check_size(sum(member.size for member in members))
    with reading(stream.where):
        # All the sheets of an ods file are loaded at once.
        for part in (part for part in members if part.name == "content.xml"):
            check_spread(part, stream.where)
        book = CalamineWorkbook.from_filelike(io.BytesIO(stream.whole()))

    def load(name: str) -> Sheet:
        where, hidden = f"{stream.where}, sheet {name!r}", HiddenCells(stream, members, name)
        with reading(where):
            hidden.check_spread(where)
            content = book.get_sheet_by_name(name)
        return Worksheet(prefix + name, where, options, content, hidden)

    for entry in book.sheets_metadata:
        if entry.typ == SheetTypeEnum.WorkSheet:
            yield prefix + entry.name, partial(load, entry.name)
