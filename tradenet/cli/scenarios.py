"""`run` and `init`."""

import os
import textwrap
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import pandas as pd
import typer

from tradenet.accounts.base import in_brief
from tradenet.base.errors import DataError
from tradenet.base.files import expanded, whole_file
from tradenet.base.results import caveats_of
from tradenet.cli import options as shared
from tradenet.cli.options import Reading
from tradenet.cli.printing import show
from tradenet.scenarios.catalog import example
from tradenet.scenarios.folder import write_outputs
from tradenet.scenarios.replacement import reserved
from tradenet.scenarios.run import Run, carry_out
from tradenet.scenarios.scenario_file import read_plan
from tradenet.scenarios.templates import fitted, lacks_home_sales
from tradenet.scenarios.verdicts import advice, incomes, legend
from tradenet.study.comparison import limits_of, shared_blocs
from tradenet.study.overview_words import Line, as_texts, terms
from tradenet.study.robustness import overview_lines

Data = Annotated[str | None, typer.Option(metavar="SOURCE", help=shared.SOURCE_HELP)]


def run(
    scenario: Annotated[
        Path | None,
        typer.Argument(help="A scenario file or an example. Without one: three shocks on the G20."),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option("--out", "-o", metavar="DIR", help="By default tradenet-output."),
    ] = None,
    data: Data = None,
    gross_output: shared.GrossOutput = None,
    rest_of_world: shared.RestOfWorld = None,
    *,
    reading: Reading,
) -> None:
    """Solve scenarios, compare them, and write tables, Gephi files, figures and a report.

    A shock's type is one of {shocks}.
    """
    plan, options = read_plan(scenario), reading.options()
    if gross_output is not None:
        # Without --data, the plan's paths start from the scenario file and not from here.
        options["output"] = str(gross_output if data or not plan.path else gross_output.resolve())
    plan = plan.with_data(data, options)
    if rest_of_world is not None:
        plan = replace(plan, network=plan.network | {"rest_of_world": rest_of_world})
    folder = out or plan.folder / expanded(plan.output["folder"])
    if folder.exists() and not folder.is_dir():
        raise DataError(f"{folder} is a file, and the results need a folder. Choose another --out.")
    with reserved(folder):
        finished = carry_out(plan)
        _print(finished)
        written = write_outputs(finished, folder)
    report = f"; open {folder / 'report.html'}" if plan.output["report"] else ""
    typer.echo(f"Wrote {len(written)} files to {folder}{report}")


def _print(finished: Run) -> None:
    summary, economy = finished.comparison.summary, finished.economy
    shared.tell(economy.notes)
    typer.echo(f"{finished.plan.data['source']}: {in_brief(economy)}")
    for name, words in summary["shock"].items():
        typer.echo(f"  {name}: {words}")
    if finished.plan.version == 1 and finished.robustness is None:
        _print_released_table(finished)
    else:
        _print_overview(finished)
    # The grave ones have been given as warnings.
    shared.tell(advice(caveat) for caveat in caveats_of(finished.comparison) if not caveat.grave)


def _print_overview(finished: Run) -> None:
    comparison, checked = finished.comparison, finished.robustness
    lines = overview_lines(comparison, checked)
    shown = [
        Line(code, "income", f"Real income of {code} (%)", list(cells.values()), 0, 0)
        for code, cells in incomes(finished, finished.shown, 3).items()
    ]
    first = sum(line.topic == "income" for line in lines)
    table = as_texts([*lines[:first], *shown, *lines[first:]], comparison.summary.index)
    topics, words = (table.index.get_level_values(k) for k in (0, 1))
    headed = (f"{topic:<12}" for topic in topics.str.capitalize().where(~topics.duplicated(), ""))
    table.index = pd.Index(map(str.__add__, headed, words), name="overview")
    show(table, spaced=False)
    typer.echo("\n".join([*terms(shared_blocs(comparison)), *limits_of(comparison)]))
    if checked is not None:
        typer.echo(textwrap.fill(legend(checked), 100, subsequent_indent="  "))


def _print_released_table(finished: Run) -> None:
    summary = finished.comparison.summary
    typer.echo("\nChange in real income, and rewiring of cross-border trade, in percent:\n")
    table = finished.comparison.welfare.loc[finished.shown].T.round(3) + 0.0
    table["[world]" if "world" in table else "world"] = summary["world_real_income_pct"].round(3)
    table["reallocated"] = summary["reallocated_pct"]
    table["structural"] = summary["structural_share_pct"]
    show(table)


def init(
    path: Annotated[Path, typer.Argument(help="The file to write.")] = Path("scenario.toml"),
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
    name: Annotated[
        str | None, typer.Option("--example", metavar="NAME", help="Write this example out.")
    ] = None,
    data: Data = None,
    *,
    reading: Reading,
) -> None:
    """Write a commented scenario file to edit; with --data, one that fits those data."""
    if path.exists() and not force:
        raise DataError(f"{path} already exists. Choose another name, or add --force.")
    if name is not None and data is not None:
        raise DataError("Give --example or --data. To run an example on other data: run --data.")
    text, options, needs = example(name), reading.options(), ""
    if data is not None:
        accounts = reading.open(data)
        source = _seen_from(path, data) if Path(data).exists() else data
        if "countries" in options:
            options["countries"] = _seen_from(path, options["countries"])
        text = fitted(source, options, accounts)
        if lacks_home_sales(accounts):
            needs = " Put each region's gross output, in the flows' unit, in output.csv beside it."
    elif options:
        raise DataError("--year, --sheet and --read go with --data.")
    with whole_file(path) as scratch:
        scratch.write_bytes(text.encode())
    typer.echo(f"Wrote {path}.{needs} Edit it, then: tradenet run {path}")


def _seen_from(scenario: Path, file: str) -> str:
    return Path(
        file if Path(file).is_absolute() else os.path.relpath(file, scenario.parent)
    ).as_posix()
