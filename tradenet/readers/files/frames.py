"""The formats that hold data frames: Parquet and Stata."""

import io
import re
from typing import Any

import pandas as pd
import pyarrow as pa

from tradenet.readers.files.encodings import guess_encoding, guessed, undecodable
from tradenet.readers.files.sheet import Options, Sheet, check_size
from tradenet.readers.files.streams import Stream, reading
from tradenet.readers.files.worksheets import FrameSheet

PARQUET = re.compile(rb"PAR1")
STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01")
_UNICODE_STATA = re.compile(rb"<release>(11[89]|12\d)")


def parquet_sheet(stream: Stream, options: Options) -> Sheet:
    """The table in a Parquet file."""
    import pyarrow.parquet

    with reading(stream.where):
        file = pyarrow.parquet.ParquetFile(pa.BufferReader(stream.whole()))
        check_size(stream.where, file.metadata.num_rows, file.metadata.num_columns)
        frame = file.read().to_pandas(split_blocks=True, self_destruct=True)
    return FrameSheet(stream.name, stream.where, options, frame)


def stata_sheet(stream: Stream, options: Options) -> Sheet:
    """The table in a Stata file. Before Stata 14, its text is in the writer's code page."""
    with reading(stream.where):
        frame = _read_stata(stream.whole())
    unicode = _UNICODE_STATA.search(stream.start)
    encoding = None if unicode else _decode(frame, options.encoding, stream.where)
    notes = [guessed(stream.where, encoding)] * (encoding not in (None, options.encoding, "utf-8"))
    return FrameSheet(stream.name, stream.where, options, frame, *notes)


def _read_stata(content: bytes) -> pd.DataFrame:
    try:
        return pd.read_stata(io.BytesIO(content))
    except ValueError:
        # Stata lets two values share a label, and pandas does not.
        reader: Any = pd.read_stata(io.BytesIO(content), iterator=True, convert_categoricals=False)
        with reader:
            frame, labels = reader.read(), reader.value_labels()
    for column, name in zip(frame.columns, reader._lbllist, strict=True):
        if name in labels:
            frame[column] = frame[column].map(labels[name]).fillna(frame[column].astype(object))
    return frame


def _decode(frame: pd.DataFrame, encoding: str | None, where: str) -> str | None:
    """Decode anew, in place, text that pandas took for Latin-1. Returns the encoding used."""
    columns = frame.select_dtypes(exclude="number").columns
    cells = {cell for name in columns for cell in frame[name].unique() if isinstance(cell, str)}
    raw = {text: text.encode("latin-1") for text in sorted(cells) if not text.isascii()}
    if not raw:
        return None
    encoding = encoding or guess_encoding(b"\n".join(raw.values()))
    try:
        texts = {text: data.decode(encoding or "utf-8") for text, data in raw.items()}
    except UnicodeDecodeError:
        raise undecodable(where, encoding) from None
    frame[columns] = frame[columns].astype(object).map(lambda cell: texts.get(cell, cell))
    return encoding


def stata_names(label: str) -> set[str]:
    """What Stata makes of a heading: "NewZealand" or "newzealand" of "New Zealand"."""
    names = {re.sub(r"\W", "", label, flags=flags)[:32] for flags in (re.UNICODE, re.ASCII)}
    return {*names, *map(str.lower, names), re.sub(r"\W", "_", label)[:32]} - {""}
