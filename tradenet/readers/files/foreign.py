"""Formats that are not read, known by their first bytes so that a refusal can name them."""

import re

from tradenet.base.errors import DataError
from tradenet.readers.files.encodings import start_of
from tradenet.readers.files.streams import Stream
from tradenet.readers.known import NAMES

READ = "It reads CSV, Excel, ods, Parquet, Stata, R, Pajek, GEXF and GraphML; save the data so."
_STARTS = NAMES["formats"]


def refuse_foreign(stream: Stream, encoding: str | None) -> None:
    """Raise a `DataError` unless the content may be delimited text."""
    text = start_of(stream.start, encoding)
    both = text, stream.start.decode("latin-1")
    found = (k for k, v in _STARTS.items() if any(re.match(v, x, re.I | re.S) for x in both))
    binary = len(re.findall(r"[\0-\x08\x0e-\x19]", text)) > len(text) / 20
    if name := next(found, "a binary file" if binary else ""):
        raise DataError(f"{stream.where} is {name}, not a table that tradenet can read.", READ)
