"""GEXF and GraphML. An edge that is dated has a row for each year in which it exists."""

import re
from typing import Any
from xml.etree.ElementTree import Element, fromstring

from tradenet.base.errors import DataError
from tradenet.readers.known import NAMES

_TIMES = ("timestamp", "start", "startopen", "end", "endopen")
_WHOLE_YEAR = r"(1[5-9]|2[01])\d\d(\.0+|-(01-01|12-31)(T.*)?)?"
_TYPES = dict.fromkeys(("directed", "true", "1"), "directed")
_TYPES |= dict.fromkeys(("undirected", "mutual", "false", "0"), "undirected")
_MOST_ROWS = 5_000_000


def read(raw: bytes, where: str) -> tuple[dict[str, str], list[dict[str, Any]]]:
    """Each node's label, and the edges."""
    if b"<!ENTITY" in raw.replace(b"\0", b""):
        raise DataError(f"{where} defines XML entities, which no graph needs.")
    root = fromstring(raw)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    for path, what in NAMES["graph constructs"].items():
        if root.find(path) is not None:
            raise DataError(f"{where} has {what}, which are not read. Export a plain edge list.")
    graph = next(root.iter("graph"))
    # GEXF's attributes of nodes and of edges may share ids; GraphML's keys do not.
    keys = [*root.iter("key"), *graph.iterfind("attributes[@class='edge']/attribute")]
    titles = {k.get("id"): (k.get("attr.name") or k.get("title") or "").casefold() for k in keys}
    titles.setdefault("weight", "weight")
    own = [k for k in keys if k.get("for", "all") in ("edge", "all")]
    defaults = {titles[k.get("id")]: text for k in own if (text := k.findtext("default"))}
    default = _TYPES[graph.get("edgedefault") or graph.get("defaultedgetype") or "undirected"]

    def data(element: Element) -> dict[str, Any]:
        return {titles.get(d.get("key"), ""): d.text for d in element.iterfind("data")}

    nodes = {node.attrib["id"]: node for node in graph.iter("node")}
    facts = {key: node.attrib | data(node) for key, node in nodes.items()}
    labels = {key: each.get("label") or each.get("name") or key for key, each in facts.items()}
    span, edges = _span(graph, where), []
    lives = {key: _life(node, span) for key, node in nodes.items()}
    if (len(span) - 1) * len(graph.findall(".//edge")) > _MOST_ROWS:
        raise DataError(f"{where} has more than {_MOST_ROWS:,} edges over its years, the limit.")
    for edge in graph.iter("edge"):
        ends = {"exporter": edge.attrib["source"], "importer": edge.attrib["target"]}
        years = _life(edge, span).intersection(*(lives.get(end, span) for end in ends.values()))
        # networkx writes an attribute that is called "type" in place of GEXF's own.
        ends["edge type"] = _TYPES.get(edge.get("directed") or edge.get("type", ""), default)
        stated = {k: edge.get(k) for k in ("weight", "kind", "type") if edge.get(k)}
        stated = {k: text for k, text in stated.items() if k != "type" or text not in _TYPES}
        rows: dict[int, dict[str, Any]] = {year: {} for year in sorted(years)}
        # Where two intervals meet, the later one holds. Of two attributes with one title, the
        # second is a width to draw.
        cells = sorted(edge.iterfind(".//attvalue"), key=lambda cell: -_years(cell, span).start)
        if len({(cell.get("for"), _years(cell, span).start) for cell in cells}) < len(cells):
            raise DataError(f"{where} has two values at one time for the edge {edge.attrib}.")
        for cell in cells:
            for year in years.intersection(_years(cell, span)):
                rows[year].setdefault(titles.get(cell.get("for"), ""), cell.get("value"))
        dated = {titles.get(c.get("for"), "") for c in cells if any(map(c.get, _TIMES))}
        for year, row in rows.items():
            row = defaults | data(edge) | stated | row
            # An amount that is dated is none in the other years.
            if not dated or row.keys() & (dated & {"value"} or {"weight", "value", *dated}):
                edges.append(row | ends | ({"year": year} if year else {}))
    return labels, edges


def _span(graph: Element, where: str) -> list[int]:
    """The years of a graph, or just 0 if it is not dated. Nodes' attributes do not date it."""
    paths = (".", ".//node", ".//node/*/spell", ".//node/*/slice", ".//edge", ".//edge//*")
    timed = [x for path in paths for x in graph.iterfind(path) if any(map(x.get, _TIMES))]
    years: set[int] = set()
    for part in timed:
        times = [text for name in _TIMES if _is_finite(text := part.get(name, ""))]
        for time in (x for x in times if not re.fullmatch(_WHOLE_YEAR, x)):
            raise DataError(f"{where} has the time {time!r}, but only whole years are read.")
        own = _years(part, [int(time[:4]) for time in times] or [0])
        if len(times) > 1 and not own:
            raise DataError(f"{where} has no year between the times {times[0]} and {times[1]}.")
        years.update(own if times else ())
    if years and not all(part.get("timestamp") for part in timed):
        return list(range(min(years), max(years) + 1))
    return sorted(years) or [0]


def _is_finite(time: str) -> bool:
    return bool(time) and "inf" not in time.casefold()


def _life(element: Element, span: list[int]) -> set[int]:
    spells = element.findall("spells/spell") or element.findall("slices/slice") or [element]
    return {year for spell in spells for year in _years(spell, span)}.intersection(span)


def _years(element: Element, span: list[int]) -> range:
    """The years that an element's times cover. An open end is not one, nor is New Year's Day."""
    times = {name: text for name in _TIMES if _is_finite(text := element.get(name, ""))}
    first, last = span[0], span[-1]
    for name, time in times.items():
        year = int(time[:4])
        if not name.startswith("end"):
            first = year + (name == "startopen" and "-01-01" not in time)
        if not name.startswith("start"):
            brief = name == "end" and "-01-01" in time and time != times.get("start")
            last = year - (brief or (name == "endopen" and "-12-31" not in time))
    return range(first, last + 1)
