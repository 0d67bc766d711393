"""The columns that have no role by their names: choosing rows by them, and reading them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from tradenet.base.errors import DataError
from tradenet.readers.flows import columns, vocabulary
from tradenet.readers.flows.layout import Layout
from tradenet.readers.flows.request import Request


def with_choices(layout: Layout, request: Request) -> Layout:
    """The layout with the columns that `where`, or the publisher's habit, and `sum_over` name."""
    header, keys = layout.header, dict(layout.keys)
    asked = {layout.column(name, "where"): chosen for name, chosen in request.where.items()}
    usual = layout.publisher.usual if layout.publisher and not request.names_columns else {}
    # FAOSTAT's quantities may be asked for by their unit as well as by their element.
    if any(columns.kind_of(header[c], ()) in ("unit", "measure") for c in asked):
        usual = {}
    habits = {c: v for k, v in usual.items() if (c := columns.position(k, header)) is not None}
    roles = dict.fromkeys(layout.values, "value") | {c: role for role, c in keys.items()}
    for column in (layout.column(name, "sum_over") for name in request.sum_over):
        role = roles.get(column, "sector")
        if role == "year" and not (request.years or request.panel):
            del keys[role]
        elif role not in ("sector", "month", *vocabulary.BREAKDOWNS):
            problem = f"Column {header[column]!r} holds the {role}, and is not added across."
            raise DataError(problem, "Choose rows with where=.", option="sum_over")
    for column in layout.unused if "exporter" in keys else ():
        name, kinds = header[column].casefold(), {x.casefold() for x in layout.below[:, column]}
        if name in ("type", "edge type") and kinds & {"directed", "undirected"}:
            keys["edge type"] = column
        elif name in ("timeset", "interval") and len(kinds) > 1 and column not in asked:
            problem = f"{layout.sheet.where} has Gephi's times in column {header[column]!r}."
            raise DataError(problem, "Export the graph as GEXF, in which they are read.")
    return replace(layout, keys=keys, filters=habits | layout.filters | asked)


def descriptive(layouts: Sequence[Layout]) -> dict[str, str]:
    """The kind of each column that may tell a route's rows apart, by its name."""
    return {each.header[c]: kind for each in layouts for c, kind in each.descriptive.items()}


def beside(records: pd.DataFrame, layouts: Sequence[Layout], names: Sequence[str]) -> pd.DataFrame:
    """Each record's cell in the columns with some names; empty in a sheet that lacks one."""
    parts: dict[str, list[Any]] = {name: [] for name in names}
    for part in pd.unique(records["part"]) if names else ():
        layout = layouts[part]
        rows = records["row"].to_numpy()[records["part"] == part] - layout.header_row - 1
        present = {name: layout.header.index(name) for name in names if name in layout.header}
        found = dict(zip(present, layout.whole_columns([*present.values()]), strict=True))
        empty = pd.Categorical.from_codes(np.zeros(len(rows), np.int8), [""])
        for name in names:
            parts[name].append(found[name][rows] if name in found else empty)
    return pd.DataFrame({k: union_categoricals(v) for k, v in parts.items()}, records.index)
