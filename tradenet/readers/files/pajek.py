"""Pajek's networks and projects. A relation is a sector."""

import re
from functools import partial
from typing import Any

from tradenet.base.errors import DataError

_Lines = list[tuple[int, str]]
_LINKS = ("*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")
# What else a project holds. Each has a list of vertices of its own.
_NO_LINKS = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")
_MOST_VERTICES = 1_000_000


def networks(text: str) -> dict[str, Any]:
    """For each network's name, a function of the file's name that gives its labels and edges."""
    found: dict[str, _Lines] = {}
    lines = found[""] = []
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        if line.casefold().startswith("*network"):
            name = line[len("*network") :].strip()
            lines = found[f"{name} (line {number})" if name in found else name] = []
        elif line.casefold().startswith(_NO_LINKS):
            lines = []
        elif line and not line.startswith("%"):
            lines.append((number, line))
    return {name: partial(_read, lines) for name, lines in found.items() if lines}


def _read(lines: _Lines, where: str) -> tuple[dict[str, str], list[dict[str, Any]]]:
    labels: dict[str, str] = {}
    relations: dict[str, str] = {}
    edges, section, relation, row, first_mode = [], "", "", 0, 0
    for number, line in lines:
        words, place = [a or b for a, b in re.findall(r'"([^"]*)"|(\S+)', line)], f"line {number}"
        links, row, own = [], row + 1, relation
        if re.search(r"\[[\d*, -]+\]$", line) or words[0].casefold() == "*events":
            raise DataError(f"{where}, {place}, has times, which are not read from Pajek's files.")
        if line.startswith("*"):
            section, row = words[0].casefold().partition(":")[0], 0
            if section == "*vertices":
                labels = {str(k + 1): str(k + 1) for k in range(min(int(words[1]), _MOST_VERTICES))}
                first_mode = int(words[2]) if words[2:] and words[2].isdecimal() else 0
            elif section not in _LINKS:
                raise DataError(f"{where}, {place}, has {words[0]}, which is not read.")
            relation, name = (re.findall(r':\s*(\d+)\s*"?([^"]*)', line) or [("", "")])[0]
            relations[relation] = name or relations.get(relation, relation)
        elif section == "*vertices":
            labels[words[0]] = words[:2][-1]
        elif section == "*matrix":
            # With two modes, the rows are the first and the columns the second.
            if len(words) != len(labels) - first_mode:
                raise DataError(f"{where}, {place}, needs {len(labels) - first_mode} numbers.")
            heads = enumerate(words, first_mode + 1)
            links = [(str(row), str(head), weight) for head, weight in heads if float(weight)]
        else:
            own = words.pop(0)[:-1] if words[0].endswith(":") else relation
            listed = section.endswith("list")
            weight = words[2] if words[2:] and not listed and not words[2].isalpha() else None
            links = [(words[0], head, weight) for head in words[1 : None if listed else 2]]
        for tail, head, weight in links:
            for end in (tail, head):
                if end not in labels and end not in labels.values():
                    raise DataError(f"{where}, {place}, links vertex {end}, which is not declared.")
            kind = "undirected" if section.startswith("*edges") else "directed"
            edge = {"exporter": tail, "importer": head, "weight": weight, "type": kind}
            edges.append(edge | {"sector": own})
    named = any(edge["sector"] for edge in edges)
    for edge in edges:
        relation = edge.pop("sector")
        edge |= {"sector": relations.get(relation, relation) or "0"} if named else {}
    return labels, edges
