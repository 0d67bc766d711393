"""Why an executor cannot do any task."""

import multiprocessing
import os
import sys
from collections.abc import Callable
from concurrent.futures import (
    BrokenExecutor,
    Executor,
    ProcessPoolExecutor,
)
from pathlib import Path
from typing import Any

from tradenet.base.errors import DataError
from tradenet.study.workers.parcels import GUARD, OR_THREADS, in_words


def check_start(executor: Executor) -> None:
    """Raise a `DataError` with the reason if `executor` cannot do even an empty task."""
    was_used = bool(getattr(executor, "_processes", None))
    try:
        executor.submit(os.getpid).result()
    except (BrokenExecutor, EOFError, ConnectionError) as error:  # the last two from a fork server
        if isinstance(executor, ProcessPoolExecutor) and not was_used:
            raise _why_not_started(executor) from None
        raise DataError(
            "The executor is broken: one of its workers has died, or could not start.",
            "Make a new executor.",
            option="executor",
        ) from error
    except RuntimeError as error:
        if getattr(multiprocessing.current_process(), "_inheriting", False):
            # We are ourselves a worker that is importing its script. Its parent will explain.
            sys.exit("A new worker ran tn.sweep while it imported the script, and was stopped.")
        raise refused(error) from error


def _why_not_started(pool: ProcessPoolExecutor) -> DataError:
    """A pool does not say why its workers died, so look at what they do before their first task."""
    context: Any = getattr(pool, "_mp_context", None)
    script = None if context.get_start_method() == "fork" else _script()
    if script and not script.is_file():
        return DataError(
            f"Worker processes cannot start, because each imports the script, and {script} is not "
            "a file.",
            f"Save the script and run that, {OR_THREADS}",
            option="executor",
        )
    if script and b"__main__" not in script.read_bytes():
        return DataError(
            f"Worker processes cannot start, because each imports {script}, which has no "
            "__main__ guard and so would run the sweep again.",
            f"Put the script's work under `{GUARD}`.",
            option="executor",
        )
    if initializer := getattr(pool, "_initializer", None):
        arguments = (initializer, getattr(pool, "_initargs", ()))
        if failure := _trial(context, _noting_failure, arguments):
            return initializer_failed(failure)
        if _trial(context, None, ()) is not None:
            return initializer_failed("workers start without it, but cannot import or survive it")
    check = f"Each imports {script}: check that the sweep is under `{GUARD}`. " if script else ""
    return DataError(
        "Worker processes died as they started, before any draw.",
        f"{check}Any error of theirs is on standard error.",
        option="executor",
    )


def _script() -> Path | None:
    """The file that a spawned worker imports as its `__main__`; a package's is not imported."""
    main = sys.modules["__main__"]
    file = getattr(main, "__file__", None)
    by_package = getattr(getattr(main, "__spec__", None), "name", "").endswith("__main__")
    return Path(file) if file and not by_package else None


_initializer_failure = ""


def _noting_failure(initializer: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
    global _initializer_failure
    try:
        initializer(*arguments)
    except BaseException as error:
        _initializer_failure = in_words(error)


def _noted_failure() -> str:
    return _initializer_failure


def _trial(context: Any, initializer: Any, arguments: tuple[Any, ...]) -> str | None:
    """Start one worker. Returns any failure that it noted, or None if it died."""
    with ProcessPoolExecutor(1, context, initializer, arguments) as pool:
        try:
            return pool.submit(_noted_failure).result()
        except (BrokenExecutor, EOFError, ConnectionError):
            return None


def initializer_failed(how: str) -> DataError:
    return DataError(
        f"The executor's initializer failed ({how}).",
        "Mend it, and make a new executor.",
        option="executor",
    )


def refused(error: Exception) -> DataError:
    return DataError(
        f"The executor takes no tasks ({in_words(error)}).",
        "If it has been shut down, as at the end of its `with` block, make a new one.",
        option="executor",
    )
