"""Arguments that several commands share."""

import contextlib
import functools
import inspect
import tomllib
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

from tradenet.accounts.iotable import AnyAccounts
from tradenet.base.errors import DataError
from tradenet.base.records import Frozen
from tradenet.readers.flows.request import words
from tradenet.scenarios.sources import open_source, with_output

SOURCE_HELP = "Flows, an input-output table, a saved economy, or a dataset such as wiod2013:2011."
_READ_HELP = "Any argument of read_flows or read_iotable, such as value=usd. Repeatable."

Source = Annotated[str, typer.Argument(metavar="FILE", help=SOURCE_HELP)]
Sectors = Annotated[
    list[str] | None,
    typer.Option(
        "--sectors", help="Only these sectors, by code, name or group. Repeat it for several."
    ),
]
GrossOutput = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="For flows with no home sales: each region's gross output."),
]
RestOfWorld = Annotated[
    bool | None,
    typer.Option(
        "--rest-of-world/--no-rest-of-world",
        help="Keep the rest of the world as a node, or leave it out of the network.",
        show_default=False,
    ),
]
Format = Annotated[str, typer.Option("--format", help="table, csv or json.")]
Theta = Annotated[
    float | None, typer.Option(help="The trade elasticity; by default an economy's own, or 5.")
]


class Flags(Frozen):
    """Flags that several commands take: a command asks for them with one argument of this type."""


class Undated(Flags):
    """How to read a source, but for its year."""

    sheet: Annotated[str | None, typer.Option(help="The sheet, if the file has several.")] = None
    read: Annotated[list[str] | None, typer.Option(metavar="KEY=VALUE", help=_READ_HELP)] = None
    where: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN=VALUE", help="Only the rows with this value. Repeatable."),
    ] = None


class Reading(Undated):
    """How to read a source."""

    year: Annotated[int | None, typer.Option(help="The year, if the file has several.")] = None

    def options(self) -> dict[str, Any]:
        """The reader's arguments."""
        options: dict[str, Any] = {"year": self.year, "sheet": self.sheet}
        for pair in self.read or ():
            key, equals, text = pair.partition("=")
            if not equals:
                raise DataError(f"--read needs KEY=VALUE, not {pair!r}.")
            value = _value(key := key.strip(), text)
            if key in ("keep", "drop", "sum_over") and key in options:
                value = [*words(options[key]), *words(value)]
            options[key] = value
        for pair in self.where or ():
            column, equals, text = pair.partition("=")
            if not equals:
                raise DataError(f"--where needs COLUMN=VALUE, not {pair!r}.")
            options.setdefault("where", {}).setdefault(column.strip(), []).append(text)
        return {key: value for key, value in options.items() if value is not None}

    def open(self, source: str, output: Path | None = None) -> AnyAccounts:
        """The accounts in a source. What the reader dropped or guessed goes to stderr."""
        with warnings.catch_warnings(record=True) as caught:
            accounts = open_source(source, self.options()).accounts
        for each in caught:
            warnings.showwarning(each.message, each.category, each.filename, each.lineno)
        if output is not None:
            accounts = with_output(accounts, output)
        said = {str(each.message) for each in caught}
        tell(note for note in accounts.notes if note not in said)
        return accounts


def with_flags(command: Callable[..., None]) -> Callable[..., None]:
    """A command as typer needs it, with an argument for each flag of its `Flags`."""
    own = inspect.signature(command).parameters
    groups = {
        k: p.annotation for k, p in own.items() if Flags in getattr(p.annotation, "__mro__", ())
    }
    flags = {name: inspect.signature(group).parameters for name, group in groups.items()}

    @functools.wraps(command)
    def spread(**given: Any) -> None:
        built = {k: groups[k](*(given.pop(flag) for flag in flags[k])) for k in groups}
        command(**given, **built)

    listed = [p for k in own for p in (flags[k].values() if k in groups else [own[k]])]
    signature = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in listed])
    vars(spread)["__signature__"] = signature
    spread.__annotations__ = {p.name: p.annotation for p in listed}
    return spread


def _value(key: str, text: str) -> Any:
    """Text, unless it is a year, a truth value, or a list or table as a scenario file has them."""
    if text.casefold() in ("true", "false"):
        return text.casefold() == "true"
    if key in ("year", "table") or text.startswith(("[", "{", '"', "'")):
        with contextlib.suppress(tomllib.TOMLDecodeError, RecursionError):
            return tomllib.loads(f"value = {text}")["value"]
    return "\t" if text == "\\t" else text


def picked(words: list[str] | None, known: Iterable[str] = ()) -> list[str] | None:
    """A repeated option's values, each split at commas unless it is a known name as it stands."""
    whole = {name.casefold() for name in known}
    parts = ([word] if word.casefold() in whole else word.split(",") for word in words or ())
    return [word.strip() for part in parts for word in part] or None


def tell(notes: Iterable[str]) -> None:
    """Print notes on stderr, so that standard output holds only the result."""
    for note in notes:
        typer.echo(f"note: {note}", err=True)


def check_distinct(earlier: str, later: str, first: AnyAccounts, second: AnyAccounts) -> None:
    """A year only labels a file that has none, so two years of it would be the same data."""
    if (
        earlier == later
        and first.year != second.year
        and first.flows.matrix().equals(second.flows.matrix())
    ):
        raise DataError(
            f"{earlier} gives the same flows for both years, so it would be compared with itself.",
            "Give a file for each year, or name its column of years: --read year_column=NAME.",
        )
