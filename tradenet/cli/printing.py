"""Tables on standard output."""

import json
import sys
import tempfile
from pathlib import Path
from typing import Any

import pandas as pd
import typer

from tradenet.base.errors import check_choice
from tradenet.base.results import cell
from tradenet.base.text import printable
from tradenet.export.result_tables import Tables
from tradenet.export.tables import write_table

FORMATS = ("table", "csv", "json")


def emit(tables: Tables, form: str, only: str | None = None) -> None:
    """Print some tables, or `only` one of them. CSV holds one table: by default the last."""
    check_choice("--format", form, FORMATS)
    if only is not None:
        check_choice("--table", only, tables)
        tables = {only: tables[only]}
    if form == "json":
        typer.echo(json.dumps({k: _plain(v) for k, v in tables.items()}, indent=1, allow_nan=False))
    elif form == "csv":
        with tempfile.TemporaryDirectory() as folder:
            path = write_table(list(tables.values())[-1], Path(folder) / "table.csv")
            typer.echo(path.read_text("utf-8-sig").encode(), nl=False)
    else:
        for table in tables.values():
            show(table)


def show(table: pd.DataFrame | pd.Series, *, spaced: bool = True) -> None:
    """Print a table with its columns aligned, and never cut a number to fit the terminal."""
    from rich.cells import cell_len

    # By hand, because rich's own table takes seconds for thousands of rows.
    columns = []
    for name, column in pd.DataFrame(table).reset_index(allow_duplicates=True).items():
        texts = printable(" ".join(text.splitlines()) for text in (str(name), *map(cell, column)))
        width, right = max(map(cell_len, texts)), pd.api.types.is_numeric_dtype(column)
        gaps = [" " * (width - cell_len(text)) for text in texts]
        columns.append([g + t if right else t + g for g, t in zip(gaps, texts, strict=True)])
    head, *rows = map("  ".join, zip(*columns, strict=True))
    rule = "─" if (sys.stdout.encoding or "").lower().startswith("utf") else "-"
    typer.secho(head, bold=True)
    typer.echo("\n".join([rule * cell_len(head), *rows]) + ("\n" if spaced else ""))


def _plain(table: pd.DataFrame | pd.Series) -> Any:
    """Python values at full precision, with null for what JSON has no number for."""
    table = table.replace([float("inf"), float("-inf")], None)
    if isinstance(table, pd.Series):
        return table.astype(object).where(table.notna(), None).to_dict()
    frame = table.reset_index()
    return frame.astype(object).where(frame.notna(), None).to_dict("records")
