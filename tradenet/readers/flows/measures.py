"""What the other columns say of the numbers: they must be of one unit, direction and period."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from tradenet.base.errors import DataError, listing
from tradenet.readers.files import looks_numeric
from tradenet.readers.flows import vocabulary
from tradenet.readers.flows.columns import ENDS, is_quantity, position
from tradenet.readers.flows.layout import Layout
from tradenet.readers.flows.records import group_ids, labels_in
from tradenet.readers.flows.regions import reporters_in
from tradenet.readers.flows.request import Log, Request
from tradenet.readers.flows.vocabulary import code_of, is_money, is_physical, side_of, unit_in
from tradenet.readers.known import WORDS
from tradenet.readers.refusals import ChoiceError, choose

# SDMX's "not applicable".
_UNSTATED = ("", "_Z", "Not applicable")
_BACKWARDS = "If that is a reporter's direction, imports run backwards: name it with reporter=."
_EITHER_WAY = "Only if every row runs from exporter to importer, choose one with where=."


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


def described(found: dict[str, list[str]]) -> str:
    """Some columns with their values."""
    return " and ".join(f"{k!r} ({listing(filter(None, v), 6)})" for k, v in found.items())


def unaddable(
    layout: Layout, problem: str, found: dict[str, list[str]], request: Request, best: Any = None
) -> ChoiceError:
    """The refusal to add across some columns, with a choice in the first of them that would do."""
    # Words are easier to choose among than the codes beside them.
    found = {k: v for k, v in found.items() if best or not looks_numeric(v).all()} or found
    name, labels = next(iter(found.items()))
    problem = f"{layout.sheet.where} {problem} {described(found)}, and these cannot be added."
    if "reporter" not in layout.roles and set(ENDS) <= set(map(side_of, labels)):
        return ChoiceError(problem, f"{_BACKWARDS} {_EITHER_WAY}", option="reporter")
    if "year" not in layout.roles and all(map(vocabulary.year_in, labels)):
        year = max(filter(None, map(vocabulary.year_in, labels)))
        dated = [repr(k) for k, kind in descriptive([layout]).items() if kind == "period"]
        advice = f"Say which of {listing(dated)} dates the flows, with year_column= and year=."
        error = choose(problem, "Pick one year, as in {}.", year_column=name, year=year)
        return ChoiceError(problem, advice, option="year_column") if dated[1:] else error
    # Of each direction of trade, the rows that are likeliest to be money.
    ranked = sorted(labels, key=lambda x: (not is_money(x), "USD" not in unit_in(x), not x))
    sides = {side_of(x): x for x in ranked[::-1] if "reporter" in layout.roles and len(x) > 3}
    chosen = [sides[end] for end in ENDS if end in sides] or ranked[:1]
    if length := vocabulary.period_of(labels[0]):
        chosen = [x for x in labels if vocabulary.period_of(x) == length][-(length == "span") :]
    chosen = best or chosen
    where = request.also_where(name, chosen[0] if len(chosen) == 1 else chosen)
    return choose(problem, "Choose rows with where=, as in {}.", where=where)


def overlap(periods: Sequence[str]) -> bool:
    """Whether some dates may include each other, as quarters do months."""
    lengths = [vocabulary.period_of(label) for label in periods if label]
    return len(set(lengths)) > 1 or lengths.count("span") > 1


def is_of_quantities(layout: Layout, name: str, labels: Sequence[str]) -> bool:
    """Whether a column has the units of the quantities that stand beside the values."""
    quantities = any(is_quantity(layout.header[column]) for column in layout.unused)
    physical = any(map(is_physical, labels)) and not any(map(is_money, labels))
    return is_quantity(name) or (quantities and physical)


def unit_of(records: pd.DataFrame, layouts: Sequence[Layout], request: Request, log: Log) -> str:
    """The one unit of the values. A column that shows several years or directions warns."""
    layout = layouts[0]
    kinds = {k: kind for k, kind in descriptive(layouts).items() if kind not in ("", "reporter")}
    read = [name for name, kind in kinds.items() if kind != "period" or "year" not in records]
    cells = beside(records, layouts, read)[records["value"] > 0]
    stated = {name: sorted(labels_in(cells[name])) for name in cells}
    for name, labels in stated.items():
        said = f"All rows were read together, whatever they have in {described({name: labels})}."
        if advice := _doubt(records, layout, cells[name], kinds[name], request):
            log.note(f"{said} {advice}", warn=kinds[name])
    stated = {
        name: [x for x in labels if code_of(x) not in _UNSTATED or kinds[name] == "scale"]
        for name, labels in stated.items()
        if kinds[name] != "period" and not is_of_quantities(layout, name, labels)
    }
    if mixed := {k: v for k, v in stated.items() if _is_mixed(k, kinds[k], v)}:
        first = dict(sorted(mixed.items(), key=lambda entry: kinds[entry[0]] != "unit"))
        raise unaddable(layout, "has values in several units, by", first, request)
    labels = [label for found in stated.values() for label in found]
    national = [label for label in labels if re.search(WORDS["national"], label)]
    if national and len(reporters := sorted(reporters_in(records))) > 1:
        problem = f"The values are in {national[0]!r}, which differs for {listing(reporters)}."
        raise DataError(problem, "Convert them to one currency, or choose one country with where=.")
    units = set(map(unit_in, labels)) - {""} or set(map(_headed, layouts)) - {""}
    units -= {unit.split()[0] for unit in units if " " in unit}
    if len(units) > 1:
        raise DataError(f"The values are in {listing(sorted(units))}. Convert them to one unit.")
    for name, found in stated.items():
        if not units and kinds[name] == "unit" and len(found) > 1:
            text = "If these are the values' units, totals mean nothing: choose one with where=."
            log.note(f"There are several units in {described({name: found})}. {text}", warn="units")
    unit = min(units, default=next(filter(is_physical, labels), "") if layout.publisher else "")
    scaled = [x for k in stated if kinds[k] == "scale" for x in stated[k]]
    scaled += [x for k in stated if kinds[k] == "unit" for x in stated[k] if not x.isdecimal()]
    scales = (vocabulary.scale_in(code_of(x)) for x in scaled if not is_physical(x))
    scale = "" if " " in unit else next(filter(None, scales), "")
    if layout.publisher and not (layout.publisher.scale_is_sure or any(map(str.isalpha, scaled))):
        log.note("The unit is left open: this publisher's files do not show if values are scaled.")
        return ""
    return f"{unit} {scale}".strip()


def _headed(layout: Layout) -> str:
    """The unit in the values' heading, a matrix's corner or the title, or the publisher's."""
    name = layout.header[layout.keys[layout.parties[0]] if layout.is_matrix else layout.values[0]]
    # BACI's quantities are "q".
    usual = "" if name == "q" or is_quantity(name) else getattr(layout.publisher, "unit", "")
    return unit_in(name) or unit_in(layout.title) or usual


def _is_mixed(name: str, kind: str, labels: list[str]) -> bool:
    if kind == "scale":
        return len({vocabulary.scale_in(code_of(label)) for label in labels}) > 1
    money = [x for x in labels if is_money(x) or re.search(WORDS["currency"], x)]
    # Beside money, any other unit is another measure.
    if kind == "unit" and (money or "currency" in name.casefold()):
        return len({unit_in(label) or label for label in labels}) > 1
    scaled = labels if kind == "unit" and not looks_numeric(labels).any() else money
    stated = {*map(unit_in, money)}, {*map(vocabulary.scale_in, scaled)}
    several = any(len(found - {""}) > 1 for found in stated)
    return several or bool(money and any(map(is_physical, labels)))


def _doubt(rows: pd.DataFrame, layout: Layout, cells: Any, kind: str, request: Request) -> str:
    """What to do if a column varies from flow to flow in a way that their sum would hide."""
    labels, name = labels_in(cells), cells.name
    years = {*map(vocabulary.year_in, labels), *request.years}
    if kind == "period" and len(years) > 1 and None not in years and not request.sums(name):
        return f"To read one year, pass year_column={name!r} and year=."
    ends_named = request.names_columns and "reporter" not in layout.roles
    if kind == "direction" and len({side_of(x) or x for x in labels}) > 1:
        return _BACKWARDS if ends_named or "direction" in layout.fixed else ""
    if kind != "measure" or len(labels) < 2 or position(name, layout.header) in layout.filters:
        return ""
    # Such a column may also only name the direction or the sector, or number the routes.
    rows = rows.loc[cells.index].assign(measure=cells)
    keys = (["reporter", "sector"], ["reporter", "sector", "measure"], ENDS)
    known, told, routes = (len(np.unique(group_ids(rows, roles))) for roles in keys)
    several = known < told and len(labels) < routes
    return "If these are different measures, choose one with where=." if several else ""
