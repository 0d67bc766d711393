"""The list of commands. Only the one that is asked for is loaded, so the overview is quick."""

import importlib
from collections.abc import Collection
from typing import Annotated

import typer

from tradenet.base.version import __version__
from tradenet.scenarios.catalog import descriptions

# For each: its module here, and its line in the overview.
COMMANDS = {
    "run": ("scenarios", "Solve and compare scenarios, and write a report."),
    "init": ("scenarios", "Write a scenario file to edit."),
    "inspect": ("data", "Show how a file is understood, also if it cannot be read."),
    "stats": ("networks", "Print a network's structure, centralities and communities."),
    "export": ("networks", "Write a network, or a before and after, for Gephi."),
    "plot": ("networks", "Draw a network, or the change from one to another."),
    "barriers": ("estimates", "Measure trade barriers from flows that include home sales."),
    "attribute": ("estimates", "Split the change between two years among its causes."),
    "production": ("estimates", "Print one country's Domar weights and multipliers."),
    "data": ("data", "List or download the named datasets."),
}
# \b keeps the lines apart in the help.
_EXAMPLES = "\b\nExamples, for `tradenet run NAME` and `tradenet init --example NAME`:" + "".join(
    f"\n  {name:<14}{words}" for name, words in descriptions().items()
)


def application(words: Collection[str] = COMMANDS) -> typer.Typer:
    """The command line, in which the commands among some words can run."""
    app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
    app.callback(invoke_without_command=True, epilog=_EXAMPLES)(_root)
    for name, (_, line) in COMMANDS.items():
        if name in words:
            _load(app, name)
        else:
            app.command(name, short_help=line)(lambda: None)
    return app


def _load(app: typer.Typer, name: str) -> None:
    from tradenet.cli.help import Command
    from tradenet.cli.options import with_flags

    module, line = COMMANDS[name]
    command = getattr(importlib.import_module(f"tradenet.cli.{module}"), name)
    if isinstance(command, typer.Typer):
        app.add_typer(command, name=name, short_help=line)
    else:
        epilog = _EXAMPLES if module == "scenarios" else None
        app.command(cls=Command, short_help=line, epilog=epilog)(with_flags(command))


def _root(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """How technology, size and geography shocks rewire trade networks.

    Try `tradenet run three-shocks`.
    """
    if version or context.invoked_subcommand is None:
        typer.echo(f"tradenet {__version__}" if version else context.get_help())
        raise typer.Exit
