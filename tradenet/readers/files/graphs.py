"""Pajek, GEXF and GraphML files, each as a table with a row for each edge."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tradenet.base.errors import DataError, warn
from tradenet.base.text import counted
from tradenet.readers.files import graph_xml, pajek
from tradenet.readers.files.encodings import guess_encoding, marked_encoding, start_of
from tradenet.readers.files.sheet import Options, Sheet
from tradenet.readers.files.streams import Stream, reading
from tradenet.readers.files.worksheets import FrameSheet

_START = r"(?is)\s*<.*?(?<=<)(gexf|graphml)\b|(\s*(%|\*network)[^\n]*\n)*\s*\*vertices\s+\d"
_ENDS = ["exporter", "importer"]
_MOST_BYTES = 1_000_000_000


def is_graph(stream: Stream) -> bool:
    """Whether a file is in one of the three formats."""
    return bool(re.match(_START, start_of(stream.start)))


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
    frame = frame.assign(**_values(frame, where))
    # Programs number the nodes that have no codes, and then the labels tell them apart.
    numbered = all(re.fullmatch(r"n?\d+", node) for node in labels)
    if numbered and len(set(labels.values())) == len(labels):
        frame[_ENDS] = frame[_ENDS].map(lambda node: labels.get(node, node))
        labels = labels.values()
    # A node with no edge is still a region.
    if lone := sorted(set(labels) - {*frame["exporter"], *frame["importer"]}):
        like = frame.iloc[[0] * len(lone)].assign(exporter=lone, importer=lone)
        amounts = [c for c in like if re.search("value|weight|before|after", c)]
        frame = pd.concat([frame, like.assign(**dict.fromkeys(amounts, 0))])
    return FrameSheet(name, where, options, frame)


def _values(edges: pd.DataFrame, where: str) -> dict[str, pd.Series]:
    """The column `value`, unless the edges have one for each of several states or years."""
    weights = edges.get("weight", pd.Series(np.nan, edges.index))
    weight = pd.to_numeric(weights, errors="coerce")
    name = next((name for name in ("value", "after") if name in edges), None)
    if name is None:
        if any(re.fullmatch(r"before|elasticity|value_\d{4}.*", column) for column in edges):
            return {}
        if weight.isna().all():
            warn(f"{where} has no weights, so each edge counts as 1. Name another with value=.")
        # These formats leave out a weight of 1.
        return {"value": weights.astype(object).where(weights.notna(), 1)}
    value = pd.to_numeric(edges[name], errors="coerce")
    same = np.isclose(weight, value, rtol=1e-5)
    if name == "value" and same.mean() > 0.5:
        if edited := int((~same & value.notna() & weight.notna()).sum()):
            said = f"{where} has {counted(edited, 'edge')} whose weight is not its value."
            warn(f'{said} The values are used; for the weights, pass value="weight".')
        return {"value": edges[name].where(value.notna(), weight)}
    if lacking := int(value.isna().sum()):
        warn(f"{where} has {counted(lacking, 'edge')} with no {name!r}, which carry no flow.")
    return {"value": edges[name]}
