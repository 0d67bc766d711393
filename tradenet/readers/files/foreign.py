"""Formats that are not read, known by their first bytes so that a refusal can name them."""

import re

from tradenet.base.errors import DataError
from tradenet.readers.files.encodings import start_of
from tradenet.readers.files.streams import Stream

READ = "It reads CSV, Excel, ods, Parquet, Stata, R, Pajek, GEXF and GraphML; save the data so."
_STARTS = {
    "a MATLAB file": r"MATLAB \d",
    "an HDF5 or NetCDF file": r"\x89HDF|CDF[\1\2\5]",
    "an SPSS file": r"\$FL[23]@",
    "a SAS file": r"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*",
    "a Feather file": "ARROW1|FEA1",
    "a database": r"SQLite format|\0\x01\0\0Standard (Jet|ACE)",
    "a NumPy or pickle file": r"\x93NUMPY|\x80[\2-\5]",
    "a 7z, RAR, zstd or tar archive": r"7z\xbc\xaf|Rar!|\(\xb5/\xfd|.{257}ustar",
    "a PDF file": "%PDF",
    "a web page": r"\s*<(!doctype html|html|table)",
    "an XML file": r"\s*<([?!]|\w+:\w+ )",
    "a JSON file": r'\s*(\[\s*)?\{\s*"',
    "a GML graph": r"((creator|version|#)[^\n]*\n|\s)*graph\s*\[",
    "a Graphviz graph": r"\s*(strict )?(di)?graph\b[^\n,;]*\{",
    "a UCINET or Netdraw file": r"\s*(dl[\s,]+n[rc]?\s*=|\*(node|tie) data)",
}


def refuse_foreign(stream: Stream, encoding: str | None) -> None:
    """Raise a `DataError` unless the content may be delimited text."""
    text = start_of(stream.start, encoding)
    both = text, stream.start.decode("latin-1")
    found = (k for k, v in _STARTS.items() if any(re.match(v, x, re.I | re.S) for x in both))
    binary = len(re.findall(r"[\0-\x08\x0e-\x19]", text)) > len(text) / 20
    if name := next(found, "a binary file" if binary else ""):
        raise DataError(f"{stream.where} is {name}, not a table that tradenet can read.", READ)
