"""`inspect` and `data`: a user's file, and the named datasets."""

from pathlib import Path
from typing import Annotated

import pandas as pd
import typer

import tradenet as tn
from tradenet.base.errors import DataError, nearest
from tradenet.base.text import printable
from tradenet.cli.advice import as_command
from tradenet.cli.options import Reading
from tradenet.cli.printing import show
from tradenet.datasets.downloads import cache_folder, fetch, locate
from tradenet.scenarios.sources import DATASETS, Dataset


def inspect(
    source: Annotated[str, typer.Argument(metavar="FILE", help="Flows, or an input-output table.")],
    *,
    reading: Reading,
) -> None:
    """Show each column's role, what is dropped and why, the total, and a call to paste."""
    found = tn.inspect(source, **reading.options())
    typer.echo("\n".join(printable([repr(found)])))
    settled = " so far" if found.total is None else ""
    typer.echo(f"Flags{settled}: {as_command(found.options) or 'none'}")


data = typer.Typer(rich_markup_mode=None)


@data.callback(invoke_without_command=True)
def _root(context: typer.Context) -> None:
    """List or download the named datasets."""
    if context.invoked_subcommand is None:
        list_all()


@data.command("list")
def list_all() -> None:
    """List the datasets, and which of them are on this machine."""
    rows = {name: (dataset.description, _status(dataset)) for name, dataset in DATASETS.items()}
    show(pd.DataFrame(rows.values(), pd.Index(rows, name="name"), ["content", "status"]))
    typer.echo(f"Downloads go to {cache_folder()}")


def _status(dataset: Dataset) -> str:
    if isinstance(dataset.origin, Path):
        return "bundled"
    try:
        return "here" if locate(dataset.origin) else "not downloaded"
    except DataError:
        return "damaged copy in TRADENET_DATA"


@data.command()
def download(
    names: Annotated[
        list[str], typer.Argument(help="Such as wiod2013:2011; wiod2013 for every year; or all.")
    ],
) -> None:
    """Download datasets, so that they can be used offline."""
    wanted: dict[str, Dataset] = {}
    for word in map(str.casefold, names):
        found = {k: v for k, v in DATASETS.items() if word in ("all", k, k.partition(":")[0])}
        if not found:
            raise DataError(f"There is no dataset {word!r}. {nearest(word, DATASETS)}")
        wanted |= found
    for name, dataset in wanted.items():
        place = "bundled" if isinstance(dataset.origin, Path) else fetch(dataset.origin)
        typer.echo(f"{name}: {place}")
