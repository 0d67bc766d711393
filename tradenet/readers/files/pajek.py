"""Pajek's networks and projects. A relation is a sector, or a year."""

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
    labels, relations, edges = dict[str, str](), dict[str, str](), []
    section, relation, first_mode, cells = "", "", 0, range(0)
    for number, line in [*lines, (lines[-1][0], "*arcs")]:
        words, place = [a or b for a, b in re.findall(r'"([^"]*)"|(\S+)', line)], f"line {number}"
        links, own = list[tuple[Any, ...]](), relation
        if re.search(r"(?i)\[[\d*, -]+\]|^\*events", re.sub('".*?"', "", line)):
            raise DataError(f"{where}, {place}, has times, which are not read from Pajek's files.")
        if section == "*matrix" and (cells if line[0] == "*" else len(words) > len(cells)):
            raise DataError(f"{where}, {place}: the matrix has too few or too many numbers.")
        if line.startswith("*"):
            section = words[0].casefold().partition(":")[0]
            if section == "*vertices" and not labels:
                labels = {str(k + 1): str(k + 1) for k in range(min(int(words[1]), _MOST_VERTICES))}
                first_mode = int(words[2]) if words[2:] and words[2].isdecimal() else 0
            elif section not in _LINKS:
                raise DataError(f"{where}, {place}, has {words[0]}, which is not read there.")
            relation, name = (re.findall(r':\s*(\d+)\s*"?([^"]*)', line) or [("", "")])[0]
            relations[relation] = name or relations.get(relation, relation)
            # With two modes, a matrix has the first in its rows and the second in its columns.
            width = len(labels) - first_mode
            cells = range((first_mode or width) * width)
        elif section == "*vertices":
            labels[words[0].lstrip("0")] = words[:2][-1]
        elif section == "*matrix":
            places, cells = (divmod(k, width) for k in cells[: len(words)]), cells[len(words) :]
            found = zip(places, words, strict=True)
            links = [(str(i + 1), str(j + 1 + first_mode), x) for (i, j), x in found if float(x)]
        else:
            own = words.pop(0)[:-1] if words[0].endswith(":") else relation
            listed = section.endswith("list")
            weights = [x for x in words[2:3] if not x.isalpha() or x.casefold() in ("na", "nan")]
            weight = weights[0] if weights and not listed else None
            links = [(words[0], head, weight) for head in words[1 : None if listed else 2]]
        for *ends, weight in links:
            ends = [end.lstrip("0") if end.lstrip("0") in labels else end for end in ends]
            for end in (end for end in ends if end not in labels and end not in labels.values()):
                raise DataError(f"{where}, {place}, links vertex {end}, which is not declared.")
            mutual = section.startswith("*edges")
            if mutual and first_mode:
                ends, mutual = sorted(ends, key=int), False
            kind = {"edge type": "undirected" if mutual else "directed", "sector": own}
            edges.append({"exporter": ends[0], "importer": ends[1], "weight": weight} | kind)
    names = {x: relations.get(x, x) or "0" for x in {edge["sector"] for edge in edges}}
    role = "year" if all(re.fullmatch(r"(19|20)\d\d", x) for x in names.values()) else "sector"
    for edge in edges:
        edge |= {role: names[relation]} if (relation := edge.pop("sector")) or any(names) else {}
    return labels, edges
