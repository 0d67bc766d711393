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
from tradenet.readers.flows.others import whole_columns
from tradenet.readers.flows.sheets import ROWS_SAMPLED
from tradenet.readers.refusals import ChoiceError, spelt, typed
from tradenet.readers.tables import reader as tables
from tradenet.readers.tables.header import Label
from tradenet.readers.tables.reader import read_iotable

_MOST_COLUMNS, _LARGEST = 100, 10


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

    def _title(self) -> str:
        return self._said

    def _render(self, method: str) -> str:
        shown = [table for table in self._tables().values() if len(table)]
        if method == "to_html":
            return "".join(pd.DataFrame(x).to_html(float_format=short_number) for x in shown)
        width = (
            max(map(len, self.columns.index), default=0),
            max(map(len, self.columns["role"]), default=0),
        )
        lines = [f"{k:{width[0]}}  {v:{width[1]}}  {w}" for k, v, w in self.columns.itertuples()]
        return "\n".join(
            ["", *lines, "", *(x.to_string(float_format=short_number) + "\n" for x in shown[1:])]
        )

    def _footnotes(self) -> list[str]:
        problems = (f"Refused: {problem}" for problem in self.problems)
        return [*problems, *(f"Note: {note}" for note in self.notes), f"Call: {self.call}"]


def inspect(path: Source | Sequence[Source], **options: Any) -> Inspection:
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
    for one in path if isinstance(path, list | tuple) else [path]:
        if isinstance(one, str | os.PathLike):
            Stream.of(one)
    is_table, problems = tables.is_meant(source, options), []
    function = read_iotable if is_table else reader.read_flows
    for name in options.keys() - signature(function).parameters:
        raise DataError(f"{function.__name__} takes no option {name!r}.")
    accounts: AnyAccounts | None = None
    unsettled: list[str] = []
    while not (accounts or unsettled):
        seen: list[Any] = []
        try:
            with warnings.catch_warnings(record=True, action="always") as caught:
                accounts = _read(source, options, is_table, seen)
        except DataError as error:
            if isinstance(error, ChoiceError) and str(error) not in problems:
                options |= error.choice
            else:
                unsettled = (
                    ["exporter", "importer"] if error.option == "exporter" else [error.option or ""]
                )
            problems.append(str(error))
    said, total, largest = (
        "This cannot be read yet.",
        None,
        pd.DataFrame(columns=["exports", "imports"]),
    )
    if accounts:
        trade = accounts.flows.to_frame()
        total = float(
            accounts.output.sum() if isinstance(accounts, IOTable) else trade["value"].sum()
        )
        trade = trade[trade["exporter"] != trade["importer"]]
        sums = {f"{way}s": trade.groupby(f"{way}er")["value"].sum() for way in ("export", "import")}
        largest = pd.DataFrame(sums).fillna(0)
        largest = largest.loc[largest.sum(axis=1).nlargest(_LARGEST).index]
        said = f"{'With the call below: ' if problems else ''}{in_brief(accounts)}. Total: {total:,.10g}."
    notes = [*(accounts.notes if accounts else ()), *(str(each.message) for each in caught)]
    name = "frame" if isinstance(path, pd.DataFrame) else typed(path)
    words = [
        name,
        spelt(options),
        *(f"{option}=..." for option in unsettled if option not in ("", *options)),
    ]
    call = f"tn.{function.__name__}({', '.join(filter(None, words))})"
    rows = _parts(seen) if is_table else _columns(source, options, seen)
    table = pd.DataFrame(rows, columns=["column", "role", "values"]).set_index("column")
    return Inspection(
        table, tuple(problems), call, options, tuple(dict.fromkeys(notes)), total, largest, said
    )


def _read(path: Any, options: Mapping[str, Any], is_table: bool, seen: list[Any]) -> AnyAccounts:
    files = reader.opened(path, options)
    if is_table:
        return tables.read(
            path, files[0], seen, **{k: options[k] for k in options.keys() - reader.OPENING}
        )
    results, _ = reader.read(files, reader.checked(options), options.get("progress"), seen)
    return [*results.values()][-1]


def _parts(labels: list[tuple[str, Label]]) -> list[tuple[str, str, str]]:
    """The columns, and then the rows, that have each role."""
    found: dict[tuple[str, str], list[str]] = defaultdict(list)
    for axis, label in labels:
        found[axis, label.role.value] += filter(None, [label.text])
    return [(axis, role, listing(texts, 6)) for (axis, role), texts in found.items() if texts]


def _columns(path: Any, options: Mapping[str, Any], seen: list[Layout]) -> list[tuple[str, ...]]:
    """Each column's role and values in the last layout found, or else under a likely header."""
    with suppress(DataError):
        request = reader.checked(options)
        sheets = () if seen else reader.opened(path, options)[0]
        guesses = [guessed_header(sheet, sheet.top(ROWS_SAMPLED), request) for sheet in sheets]
        layout = seen[-1] if seen else max(guesses, key=lambda x: (x.top != "").sum())
        roles = {column: role for role, column in layout.keys.items()}
        roles |= dict.fromkeys(
            layout.values, f"value, by {layout.across}" if layout.across else "value"
        )
        named = [c for c, name in enumerate(layout.header) if name or c in roles][:_MOST_COLUMNS]
        figures = [
            c
            for c in named
            if c in layout.values
            or (c not in roles and columns.is_amount(layout.header[c], layout.below[:, c]))
        ]
        cells = dict(
            zip(
                texts := [c for c in named if c not in figures],
                whole_columns(layout, texts),
                strict=True,
            )
        )
        rows: list[tuple[str, ...]] = []
        for column in named:
            name, first = layout.header[column], layout.below[:, column]
            labels = [*filter(None, cells[column].categories if column in cells else first[:3])]
            kind = "" if column in figures else columns.kind_of(name, labels)
            said = [
                roles.get(column, kind),
                "where=" if column in layout.filters else "",
                "sum_over=" if request.sums(name) else "",
            ]
            idle = "constant" if len(labels) < 2 and column in cells else "not used"
            values = listing((x[:30] for x in labels), 5) + ("" if column in cells else ", …")
            rows.append((name, ", ".join(filter(None, said)) or idle, " ".join(values.split())))
        return rows
    return []
