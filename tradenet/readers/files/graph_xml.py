"""GEXF and GraphML. An edge that is dated has a row for each year in which it exists."""

import re
from typing import Any
from xml.etree.ElementTree import Element, fromstring

from tradenet.base.errors import DataError

_NOT_READ = {
    ".//hyperedge": "edges with more than two ends",
    ".//node//node": "nodes inside nodes",
    ".//node[@pid]": "nodes inside nodes",
    ".//locator": "a graph in another file",
    "graph[2]": "several graphs",
    ".//*[@timestamps]": "lists of times",
    ".//*[@intervals]": "lists of times",
}
_TIMES = ("timestamp", "start", "startopen", "end", "endopen")


def read(raw: bytes, where: str) -> tuple[dict[str, str], list[dict[str, Any]]]:
    """Each node's label, and the edges."""
    if b"<!ENTITY" in raw.replace(b"\0", b""):
        raise DataError(f"{where} defines XML entities, which no graph needs.")
    root = fromstring(raw)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    for path, what in _NOT_READ.items():
        if root.find(path) is not None:
            raise DataError(f"{where} has {what}, which are not read. Export a plain edge list.")
    graph = next(root.iter("graph"))
    # GEXF's attributes of nodes and of edges may share ids; GraphML's keys do not.
    keys = [*root.iter("key"), *graph.iterfind("attributes[@class='edge']/attribute")]
    titles = {k.get("id"): (k.get("attr.name") or k.get("title") or "").casefold() for k in keys}
    titles.setdefault("weight", "weight")
    own = [k for k in keys if k.get("for", "all") in ("edge", "all")]
    defaults = {titles[k.get("id")]: text for k in own if (text := k.findtext("default"))}
    default = graph.get("edgedefault") or graph.get("defaultedgetype") or "undirected"

    def data(element: Element) -> dict[str, Any]:
        return {titles.get(d.get("key"), ""): d.text for d in element.iterfind("data")}

    nodes = {node.attrib["id"]: node for node in graph.iter("node")}
    facts = {key: node.attrib | data(node) for key, node in nodes.items()}
    labels = {key: each.get("label") or each.get("name") or key for key, each in facts.items()}
    span, edges = _span(graph, where), []
    lives = {key: _life(node, span) for key, node in nodes.items()}
    for edge in graph.iter("edge"):
        ends = {"exporter": edge.attrib["source"], "importer": edge.attrib["target"]}
        said = {"true": "directed", "false": "undirected"}.get(edge.get("directed", ""), default)
        ends["type"] = "directed" if edge.get("type", said) == "directed" else "undirected"
        years = _life(edge, span).intersection(*(lives.get(ends[e], span) for e in list(ends)[:2]))
        rows: dict[int, dict[str, Any]] = {year: {} for year in sorted(years)}
        # Where two intervals meet, the later one holds. Of two attributes with one title, the
        # second is a width to draw.
        cells = sorted(edge.iterfind(".//attvalue"), key=lambda cell: -_years(cell, span).start)
        for cell in cells:
            for year in years.intersection(_years(cell, span)):
                rows[year].setdefault(titles.get(cell.get("for"), ""), cell.get("value"))
        stated = {name: text for name in ("weight", "kind") if (text := edge.get(name))}
        dated = {titles.get(c.get("for"), "") for c in cells if any(map(c.get, _TIMES))}
        for year, row in rows.items():
            if not dated or dated & {*row, *defaults}:
                fixed = {name: text for name, text in stated.items() if name not in dated & {*row}}
                when = {"year": year} if year else {}
                edges.append(defaults | data(edge) | row | fixed | ends | when)
    return labels, edges


def _span(graph: Element, where: str) -> range:
    """The years of a graph, or just 0 if it is not dated."""
    timed = [graph] if graph.get("timestamp") else []
    timed += [part for tag in ("nodes", "edges") for part in graph.iterfind(f"{tag}//*")]
    times = {time for part in timed for time in map(part.get, _TIMES) if _is_finite(time)}
    for time in times:
        if not re.fullmatch(r"[12]\d{3}(\.0+|-(01-01|12-31)(T.*)?)?", str(time)):
            raise DataError(f"{where} has the time {time!r}, but only whole years are read.")
    years = [int(str(time)[:4]) for time in times] or [0]
    return range(min(years), max(years) + 1)


def _is_finite(time: str | None) -> bool:
    return bool(time) and "inf" not in str(time).casefold()


def _life(element: Element, span: range) -> set[int]:
    spells = element.findall("spells/spell") or element.findall("slices/slice") or [element]
    return {year for spell in spells for year in _years(spell, span)}


def _years(element: Element, span: range) -> range:
    """The years that an element's times cover. An open end is not among them."""
    times = {name: text for name in _TIMES if _is_finite(text := element.get(name, ""))}
    first, last = span[0], span[-1]
    for name, time in times.items():
        year = int(time[:4])
        if name != "end" and name != "endopen":
            first = year + (name == "startopen" and "-01-01" not in time)
        if not name.startswith("start"):
            last = year - (name == "endopen" and "-12-31" not in time)
    return range(first, last + 1)
