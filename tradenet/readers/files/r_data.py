"""R's files, and the classes of its columns."""

import re
import warnings
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import PurePath
from typing import Any, Literal

import numpy as np
import pandas as pd

from tradenet.base.arrays import Array
from tradenet.base.errors import warn
from tradenet.readers.files.encodings import decoded, guess_encoding, guessed, undecodable
from tradenet.readers.files.streams import Stream, reading

R = re.compile(rb"RD[XAB][23]\n|X\n\0\0\0[\x02\x03]")


def _integer64(numbers: Array, _: Mapping[str, Any]) -> Array:
    """The package bit64 keeps an integer's bits in a double."""
    whole = np.ascontiguousarray(np.ma.getdata(numbers), float).view(np.int64)
    return np.where(whole == np.iinfo(np.int64).min, np.nan, whole)


def _dates(unit: Literal["D", "s"], numbers: Array, attributes: Mapping[str, Any]) -> Array:
    moments = pd.to_datetime(np.ma.filled(numbers.astype(float), np.nan), unit=unit, utc=True)
    # Midnight on New Year's Day in Berlin is still the old year in Greenwich.
    zone = str(attributes.get("tzone", [""])[0]) or "UTC"
    return moments.tz_convert(zone).strftime("%Y-%m-%d").to_numpy(object)


def _labelled(values: Array, attributes: Mapping[str, Any]) -> Any:
    """The labels of a column from Stata or SPSS, if every value has one."""
    given = attributes.get("labels")
    if given is None or not hasattr(given, "to_series"):
        return values
    cells = pd.Series(values)
    labels = cells.map({value: str(name) for name, value in given.to_series().items()})
    return labels.to_numpy(object) if labels.count() == cells.count() else values


_CLASSES: dict[Any, Any] = {"Date": partial(_dates, "D"), "POSIXct": partial(_dates, "s")}
_CLASSES |= {"integer64": _integer64, "haven_labelled": _labelled, "labelled": _labelled}
# Classes that add nothing to the numbers under them, and those of the packages wiod and readr.
_PLAIN = "AsIs|double|numeric|integer|character|list|matrix|array|x?tab.*|vctrs_.*|iot|col[_l].*"


def read_r(stream: Stream, encoding: str | None, notes: list[str]) -> dict[str, Any]:
    """The objects in an R file. `encoding` is for text that it mismarks; `notes` gets any guess."""
    from tradenet.readers.files.r_parser import Converter, parse

    with reading(stream.where), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        parsed, unmarked = parse(stream)
        used = encoding or parsed.extra.encoding
        if not encoding and decoded(unmarked, used or "utf-8") is None:
            used = guess_encoding(unmarked)
            notes.append(guessed(stream.where, used))
        if decoded(unmarked, used or "utf-8") is None:
            raise undecodable(stream.where, encoding)
        content = Converter(_CLASSES, used or "utf-8").convert(parsed)
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        if "while decoding" in message:
            raise undecodable(stream.where, encoding)
        unknown = re.search(r'R class "(.*?)"\. The (\w+)', message)
        if not unknown:
            warn(f"{stream.where}: {message}")
        elif unknown[2] == "underlying" and not re.fullmatch(_PLAIN, unknown[1]):
            said = f"{stream.where} holds R's class {unknown[1]!r}, which is read as the bare"
            warn(f"{said} numbers or text under it. If that is wrong, convert it in R.")
    objects = content if stream.start.startswith(b"RD") else {PurePath(stream.name).stem: content}
    return {str(name): value for name, value in objects.items()}


def r_tables(objects: Mapping[Any, Any], prefix: str) -> Iterator[tuple[str, pd.DataFrame]]:
    """Data frames and labelled matrices, also inside lists. Those with no name are numbered."""
    for name, value in objects.items():
        if isinstance(value, pd.DataFrame):
            yield f"{prefix}{name}", value
        elif isinstance(value, Mapping):
            yield from r_tables(value, f"{prefix}{name}/")
        elif isinstance(value, list):
            yield from r_tables({f"[[{n}]]": v for n, v in enumerate(value, 1)}, f"{prefix}{name}")
        elif hasattr(value, "to_pandas") and value.ndim == 2:
            yield f"{prefix}{name}", value.to_pandas()


def r_name(label: str) -> str:
    """What R's read.csv makes of a heading: "C10.C12" of "C10-C12", and "X156" of "156"."""
    return ("X" if label[:1].isdecimal() else "") + re.sub(r"\W", ".", label)
