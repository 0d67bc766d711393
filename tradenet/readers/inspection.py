"""`inspect`: how a file is understood, whether or not it can be read."""

import os
import warnings
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from inspect import signature
from typing import Any

import pandas as pd

from tradenet.accounts.base import in_brief
from tradenet.accounts.iotable import AnyAccounts, IOTable
from tradenet.base.errors import DataError, listing
from tradenet.base.results import Result, short_number
from tradenet.readers.files import Source
from tradenet.readers.files.streams import Stream
from tradenet.readers.flows import columns, reader
from tradenet.readers.flows.layout import Layout, guessed_header
from tradenet.readers.refusals import spelt, typed
from tradenet.readers.tables import reader as tables
from tradenet.readers.tables.selection import Placed

_MOST_COLUMNS, _LARGEST = 100, 10
_WAYS, _UNREAD = ["exports", "imports"], "This cannot be read yet."


class Inspection(Result):
    """How a file is understood.

    Attributes:
        columns: each column's `role` and `values`. For an input-output table, the rows and the
            columns that have each role.
        problems: why the file is refused as it stands, in the order that they come up.
        call: Python to paste. It has the first safe choice for each problem, and `...` where there
            is none.
        options: the arguments in that call that are settled.
        notes: what that call drops, adds up and assumes, and why.
        total: the sum of the flows that it gives, or a table's output; None if it gives none.
        largest: the exports and imports of the largest traders.
    """

    columns: pd.DataFrame
    problems: tuple[str, ...]
    call: str
    options: dict[str, Any]
    notes: tuple[str, ...]
    total: float | None
    largest: pd.DataFrame
    _said: str
    _warned: list[str]

    def _title(self) -> str:
        return self._said

    def _render(self, method: str) -> str:
        shown = [table for table in (self.columns, self.largest) if len(table)]
        tables = [getattr(table, method)(float_format=short_number) for table in shown]
        if method == "to_string" and len(self.columns):
            # pandas would set the text to the right.
            cells = self.columns.reset_index().apply(lambda x: x.str.ljust(x.str.len().max()))
            tables[0] = "\n".join("  ".join(row).rstrip() for row in cells.to_numpy())
        return "".join(f"\n{table}\n" for table in tables)

    def _footnotes(self) -> list[str]:
        problems = (f"Refused: {problem}" for problem in self.problems)
        notes = (f"{'Warning' if x in self._warned else 'Note'}: {x}" for x in self.notes)
        return [*problems, *notes, f"Call: {self.call}"]


def inspect(path: Source | Sequence[Source], **options: object) -> Inspection:
    """Show how a file of flows or an input-output table is understood, also if it is refused.

    Where a refusal leaves a choice, such as of a year or a unit, the first safe one is taken, and
    stands in `.call`. Check that it is the one you mean.

    Args:
        path: a file or a DataFrame, or a list of files of flows.
        options: any arguments of `tn.read_flows` or `tn.read_iotable`, to see what they do.

    Returns:
        An `Inspection`. Print it to see each column's role and values, what is dropped and why,
        the total, the largest traders, and a call to paste.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("modes.csv").write_text("from,to,mode,value\\nA,B,sea,4\\nA,B,air,1")
        >>> found = tn.inspect("modes.csv")
        >>> found.total, found.call
        (5.0, 'tn.read_flows("modes.csv", sum_over=[\\'mode\\'])')
    """
    source: Any = path
    for file in filter(lambda x: isinstance(x, str | os.PathLike), reader.sources(path)):
        Stream.of(file)
    is_table = tables.is_meant(source, options)
    function = tables.read_iotable if is_table else reader.read_flows
    for name in options.keys() - signature(function).parameters:
        raise DataError(f"{function.__name__} takes no option {name!r}.")
    accounts, problems, unsettled = None, list[str](), ""
    while accounts is None:
        seen: list[Any] = []
        try:
            with warnings.catch_warnings(record=True, action="always") as caught:
                accounts = _read(source, options, is_table, seen)
        except DataError as error:
            problems.append(str(error))
            if not (choice := getattr(error, "choice", None)) or problems.count(str(error)) > 1:
                unsettled = (error.option or "").replace("exporter", "exporter importer")
                break
            options |= choice
    total, largest = _totals(accounts) if accounts else (None, pd.DataFrame(columns=_WAYS))
    said = f"{in_brief(accounts)}. Total: {short_number(total or 0)}." if accounts else _UNREAD
    said = f"With the call below: {said}" if accounts and problems else said
    warned = [str(each.message) for each in caught]
    notes = tuple(dict.fromkeys([*getattr(accounts, "notes", ()), *warned]))
    words = ["frame" if isinstance(path, pd.DataFrame) else typed(path), spelt(options)]
    words += [f"{option}=..." for option in unsettled.split() if option not in options]
    call = f"tn.{function.__name__}({', '.join(filter(None, words))})"
    rows = _parts(seen) if is_table else _columns(source, options, seen)
    table = pd.DataFrame(rows, columns=["column", "role", "values"]).set_index("column")
    return Inspection(table, tuple(problems), call, options, notes, total, largest, said, warned)


def _read(path: Any, options: Mapping[str, Any], is_table: bool, seen: list[Any]) -> AnyAccounts:
    files = reader.opened(path, options)
    if is_table:
        return tables.read(path, files[0], options, seen)
    results = reader.read(files, reader.checked(options), options.get("progress"), seen)
    return [*results.values()][-1]


def _totals(accounts: AnyAccounts) -> tuple[float, pd.DataFrame]:
    """The total, and the exports and imports of the largest traders."""
    trade = accounts.flows.to_frame()
    total = accounts.output.sum() if isinstance(accounts, IOTable) else trade["value"].sum()
    trade = trade[trade["exporter"] != trade["importer"]]
    sums = [trade.groupby(end)["value"].sum() for end in columns.ENDS]
    both = pd.concat(sums, axis=1, keys=_WAYS).fillna(0)
    return float(total), both.loc[both.sum(axis=1).nlargest(_LARGEST).index]


def _parts(axes: list[Placed]) -> list[tuple[str, str, str]]:
    """The columns, and then the rows, that have each role."""
    found: dict[tuple[str, str], list[str]] = defaultdict(list)
    for axis, labels in zip(("columns", "rows"), axes, strict=False):
        for label in (label for label in labels.values() if label.text):
            found[axis, label.role.value].append(label.text)
    return [(axis, role, listing(texts, 6)) for (axis, role), texts in found.items()]


def _columns(path: Any, options: Mapping[str, Any], seen: list[Layout]) -> list[tuple[str, ...]]:
    """Each column's role and values in the last layout found, or else under a likely header."""
    rows: list[tuple[str, ...]] = []
    with suppress(DataError):
        request = reader.checked(options)
        layout = seen[-1] if seen else guessed_header(reader.opened(path, options)[0], request)
        roles = {column: role for role, column in layout.keys.items()}
        roles |= dict.fromkeys(layout.values, f"value, by {layout.across}".removesuffix(", by "))
        named = [c for c, name in enumerate(layout.header) if name or c in roles][:_MOST_COLUMNS]
        texts = [c for c in named if c in layout.keys.values() or c in layout.descriptive]
        cells, first = dict(zip(texts, layout.whole_columns(texts), strict=True)), layout.below[:3]
        for column in named:
            name, whole = layout.header[column], column in cells
            labels = [x for x in (cells[column].categories if whole else first[:, column]) if x]
            said = [roles.get(column, columns.kind_of(name, labels) * whole)]
            said += ["where="] * (column in layout.filters) + ["sum_over="] * request.sums(name)
            idle = "constant" if len(labels) < 2 and whole else "not used"
            values = listing((" ".join(x[:30].split()) for x in labels), 5) + ", …" * (not whole)
            rows.append((name, ", ".join(filter(None, said)) or idle, values))
    return rows
