"""Pajek, GEXF and GraphML files, each as a table with a row for each edge."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tradenet.base.errors import DataError
from tradenet.base.text import counted
from tradenet.readers.files import graph_xml, pajek
from tradenet.readers.files.encodings import guess_encoding, marked_encoding, start_of
from tradenet.readers.files.sheet import Options, Sheet
from tradenet.readers.files.streams import Stream, reading
from tradenet.readers.files.worksheets import FrameSheet

START = r"(?is)\s*<.*?(?<=<)(gexf|graphml)\b|(\s*(%|\*[np])[^\n]*\n)*\s*\*vertices\s+\d"
_ENDS = ["exporter", "importer"]
# In our own files, the weight beside two of these may be only a width to draw.
_OWN = r"before|.*_after|elasticity|money|value_\d{4}.*"
_MOST_BYTES, _MOST_LONE = 1_000_000_000, 20_000


def graph_sheets(stream: Stream, options: Options) -> Iterator[tuple[str, Callable[[], Sheet]]]:
    """Each network's name, and how to get its edges: exporter, importer, value and attributes."""
    raw = stream.whole(_MOST_BYTES)
    if start_of(stream.start).lstrip().startswith("<"):
        networks = {"": partial(graph_xml.read, raw)}
    else:
        encoding = marked_encoding(raw) or options.encoding or guess_encoding(raw) or "utf-8"
        networks = pajek.networks(raw.decode(encoding, "replace").lstrip("\ufeff"))
    for title, read in networks.items():
        name = title if len(networks) > 1 else stream.name
        yield name, partial(_sheet, name, stream.where, options, read)


def _sheet(name: str, where: str, options: Options, read: Callable[[str], Any]) -> Sheet:
    with reading(where):
        labels, edges = read(where)
    if not edges:
        raise DataError(f"{where} has no edges.")
    frame = pd.DataFrame(edges, index=pd.RangeIndex(1, len(edges) + 1))
    values, caution = _values(frame)
    # Programs number the nodes that have no codes, and then the labels tell them apart.
    numbered = all(re.fullmatch(r"n?\d+", node) for node in labels)
    if numbered and len(set(labels.values())) == len(labels):
        frame[_ENDS] = frame[_ENDS].map(lambda node: labels.get(node, node))
        labels = labels.values()
    frame = frame if values is None else frame.assign(value=values)
    sheet = FrameSheet(name, where, options, frame)
    lone = sorted(set(labels) - {*frame["exporter"], *frame["importer"]})
    sheet.lone, sheet.caution = lone if len(lone) <= _MOST_LONE else [], caution
    return sheet


def _values(edges: pd.DataFrame) -> tuple[pd.Series | None, str]:
    """The column `value`, unless there is one for each state or year; and any doubt about it."""
    weights = edges.get("weight", pd.Series(np.nan, edges.index))
    name = next((name for name in ("value", "after") if name in edges), None)
    if name is None:
        own = [x for x in edges if re.fullmatch(_OWN, x)]
        if own[1:] or (own and weights.isna().all()):
            return None, ""
        lacking = f"{counted(sum(weights.isna()), 'edge')} with no weight, which count as 1."
        said = "no weights, so each edge counts as 1. Name another with value=."
        other = f"{own[0]!r} beside the weights, which are used. See value=." if own else ""
        said = said if weights.isna().all() else lacking if weights.isna().any() else other
        return weights.astype(object).where(weights.notna(), 1), said
    weight, value = (pd.to_numeric(each, errors="coerce") for each in (weights, edges[name]))
    same = np.isclose(weight, value, rtol=1e-5)
    if name == "value" and same.mean() > 0.5:
        edited = int((~same & value.notna() & weight.notna()).sum())
        said = f"{counted(edited, 'edge')} whose weight is not its value. The values are used; for "
        said += 'the weights, pass value="weight".'
        return edges[name].where(value.notna(), weight), said * bool(edited)
    said = f"{counted(sum(value.isna()), 'edge')} with no {name!r}, which carry no flow."
    return edges[name], said * bool(value.isna().any())
