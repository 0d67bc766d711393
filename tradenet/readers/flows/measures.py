"""What the numbers measure: one unit, in one direction, for one period."""

import re
from collections.abc import Sequence

import pandas as pd

from tradenet.base.errors import DataError, listing
from tradenet.readers.files.numbers import looks_numeric
from tradenet.readers.flows import vocabulary
from tradenet.readers.flows.columns import ENDS, is_quantity
from tradenet.readers.flows.layout import Layout
from tradenet.readers.flows.others import beside, descriptive
from tradenet.readers.flows.records import labels_in
from tradenet.readers.flows.request import Log, Request
from tradenet.readers.flows.vocabulary import code_of, period_of, side_of
from tradenet.readers.refusals import choose
from tradenet.readers.units import is_money, is_physical, scale_in, unit_in

# SDMX's "not applicable".
_UNSTATED = ("", "_Z", "Not applicable")
# Ten times world trade. The IMF states a scale also beside figures that are not scaled.
_MOST_DOLLARS = 3e14
_FACTORS = {"thousand": 1e3, "million": 1e6, "billion": 1e9}


def described(found: dict[str, list[str]]) -> str:
    """Some columns with their values."""
    return " and ".join(f"{k!r} ({listing(filter(None, v), 6)})" for k, v in found.items())


def unaddable(
    layout: Layout, problem: str, found: dict[str, list[str]], request: Request, best: object = None
) -> DataError:
    """The refusal to add across some columns, with a choice in the first of them that would do."""
    # Words are easier to choose among than the codes beside them.
    found = {k: v for k, v in found.items() if best or not looks_numeric(v).all()} or found
    name, labels = next(iter(found.items()))
    problem = f"{layout.sheet.where} {problem} {described(found)}, and these cannot be added."
    if "year" not in layout.roles and all(map(vocabulary.year_in, labels)):
        year = max(filter(None, map(vocabulary.year_in, labels)))
        return choose(problem, "Pick one year, as in {}.", year_column=name, year=year)
    # Of each direction of trade, the rows that are likeliest to be money.
    ranked = sorted(labels, key=lambda x: (not is_money(x), "USD" not in unit_in(x), not x))
    sides = {side_of(x): x for x in ranked[::-1] if "reporter" in layout.roles and len(x) > 3}
    chosen = [sides[end] for end in ENDS if end in sides] or ranked[:1]
    if length := period_of(labels[0]):
        chosen = [x for x in labels if period_of(x) == length][-1 if length == "span" else 0 :]
    where = request.also_where(name, best or (chosen[0] if len(chosen) == 1 else chosen))
    return choose(problem, "Choose rows with where=, as in {}.", where=where)


def overlap(periods: Sequence[str]) -> bool:
    """Whether some dates may include each other, as quarters do months."""
    lengths = [period_of(label) for label in periods if label]
    return len(set(lengths)) > 1 or lengths.count("span") > 1


def is_of_quantities(layout: Layout, name: str, labels: Sequence[str]) -> bool:
    """Whether a column has the units of the quantities that stand beside the values."""
    quantities = any(is_quantity(layout.header[column]) for column in layout.unused)
    physical = any(map(is_physical, labels)) and not any(map(is_money, labels))
    return is_quantity(name) or (quantities and physical)


def unit_of(records: pd.DataFrame, layouts: Sequence[Layout], request: Request, log: Log) -> str:
    """The one unit of the values. A column that shows several years or directions warns."""
    layout = layouts[0]
    kinds = {name: kind for name, kind in descriptive(layouts).items() if kind}
    read = [name for name, kind in kinds.items() if kind != "period" or "year" not in records]
    cells = beside(records, layouts, read)
    stated = {name: sorted(labels_in(cells[name])) for name in cells}
    for name, labels in stated.items():
        _warn_if_unread(layout, name, kinds[name], labels, request, log)
    stated = {
        name: [label for label in labels if code_of(label) not in _UNSTATED]
        for name, labels in stated.items()
        if kinds[name] != "period" and not is_of_quantities(layout, name, labels)
    }
    if mixed := {k: v for k, v in stated.items() if _is_mixed(k, kinds[k], v)}:
        first = dict(sorted(mixed.items(), key=lambda entry: kinds[entry[0]] != "unit"))
        raise unaddable(layout, "has values in several units, by", first, request)
    labels = [label for found in stated.values() for label in found]
    units = set(map(unit_in, labels)) - {""} or {each.unit for each in layouts} - {""}
    units -= {unit.split()[0] for unit in units if " " in unit}
    if len(units) > 1:
        raise DataError(f"The values are in {listing(sorted(units))}. Convert them to one unit.")
    for name, found in stated.items():
        if not units and kinds[name] == "unit" and sum(map(is_physical, found)) > 1:
            text = "If these are the values' units, totals mean nothing: choose one with where=."
            log.note(f"There are several units in {described({name: found})}. {text}", warn="units")
    unit = min(units, default=next(filter(is_physical, labels), "") if layout.publisher else "")
    scaled = [x for k in stated if kinds[k] in ("scale", "unit") for x in stated[k]]
    scales = (scale_in(code_of(label)) for label in scaled if not is_physical(label))
    scale = "" if " " in unit else next(filter(None, scales), "")
    if unit in ("USD", "EUR") and records["value"].max() * _FACTORS.get(scale, 0) > _MOST_DOLLARS:
        said = f"The values are too large to be {scale}s, as stated, and are taken as {unit}."
        log.note(said, warn="scale")
        return unit
    return f"{unit} {scale}".strip()


def _is_mixed(name: str, kind: str, labels: list[str]) -> bool:
    if kind == "scale":
        return len({scale_in(code_of(label)) or label for label in labels}) > 1
    money = [label for label in labels if is_money(label)]
    # Any code in a column of currencies is one.
    priced = kind == "unit" and (money or "currency" in name.casefold())
    coded = {x: code_of(x) for x in labels if priced and re.fullmatch("[A-Z]{3}", code_of(x))}
    currencies = {unit_in(label) or coded.get(label, "") for label in (*money, *coded)} - {""}
    scaled = labels if kind == "unit" and not looks_numeric(labels).any() else money
    several = len(currencies) > 1 or len(set(map(scale_in, scaled)) - {""}) > 1
    return several or bool(currencies | {*money} and any(map(is_physical, labels)))


def _warn_if_unread(
    layout: Layout, name: str, kind: str, labels: list[str], request: Request, log: Log
) -> None:
    said = f"The rows differ in {described({name: labels})}, and were all read together."
    years = set(map(vocabulary.year_in, labels))
    if kind == "period" and len(years) > 1 and None not in years and not request.sums(name):
        log.note(f"{said} To read one year, pass year_column={name!r} and year=.", warn="years")
    named = set(ENDS) <= set(request.columns) and "reporter" not in layout.roles
    if kind == "direction" and named and set(ENDS) <= set(map(side_of, labels)):
        advice = "If that is a reporter's direction, some run backwards: name just its column, with"
        log.note(f"{said} {advice} reporter=.", warn="directions")
