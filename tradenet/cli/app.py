"""Running a command, and turning errors and warnings into single lines."""

import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

import typer

from tradenet.base.errors import TradenetError, TradenetWarning
from tradenet.base.files import sparing_inputs
from tradenet.cli.advice import as_flags
from tradenet.cli.commands import application


def run(arguments: Sequence[str] | None) -> int:
    """Carry out a command, and give the status to exit with."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    words = list(sys.argv[1:] if arguments is None else arguments)
    group = typer.main.get_command(application(words))
    flags = _flags(group, words)
    with warnings.catch_warnings(), sparing_inputs():
        warnings.simplefilter("always", TradenetWarning)
        warnings.showwarning = _Once(flags)
        return _status(group, words, flags)


def _status(group: Any, words: list[str], flags: set[str]) -> int:
    try:
        status = group(words, prog_name="tradenet", standalone_mode=False) or 0
        sys.stdout.flush()
        return int(status)
    except TradenetError as error:
        message = str(error).replace("tn.inspect shows", "`tradenet inspect FILE` shows")
        _say("error", f"{message}{as_flags(message, error.option, flags)}")
    except OSError as error:
        _discard_output()
        _say("error", f"{error.filename or 'Input or output failed'}: {error.strerror or error}.")
    except MemoryError:
        _say("error", "Out of memory. Merge regions or sectors, or use a larger machine.")
    except typer.Abort:
        return 130
    except Exception as error:
        # Whether usage errors are click's class or typer's own depends on typer's version.
        if not hasattr(error, "format_message"):
            raise
        _say("error", f"{error.format_message()} See --help.")
        return 2
    return 1


def _flags(group: Any, words: list[str]) -> set[str]:
    """The flags of the command that is being run."""
    command = group.commands.get(words[0]) if words else None
    return {flag for parameter in getattr(command, "params", ()) for flag in parameter.opts}


def _discard_output() -> None:
    """If standard output is what failed, Python would try it again on leaving, and complain."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _say(kind: str, message: str) -> None:
    typer.echo(f"{kind}: {' '.join(message.split())}", err=True)


class _Once:
    """Shows each distinct warning once, without the file and line that mean nothing here."""

    def __init__(self, flags: set[str]) -> None:
        self.flags = flags
        self.seen: set[str] = set()

    def __call__(self, message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in self.seen:
            self.seen.add(str(message))
            _say("warning", f"{message}{as_flags(str(message), None, self.flags)}")
