"""Doing one task, gathering the outcomes of many, and outliving a worker that dies."""

from collections.abc import Callable, Generator, Sequence
from concurrent.futures import (
    as_completed,
)
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from tradenet.base.errors import DataError, TradenetError
from tradenet.study.workers.parcels import Parcel, Raised, Unusable, unpickled

Work = Callable[[Any, Any], Any]
Outcomes = Generator[tuple[int, Any], None, None]


class NotShared(Exception):
    """The worker is on a machine that cannot see the shared file."""


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def one_thread() -> Any:
    # Threaded BLAS sums in another order, so results would depend on where they were computed.
    return _thread_pools().limit(limits=1)


def attempt(work: Work, shared: Any, task: Any) -> Any:
    try:
        with one_thread():
            return work(shared, task)
    except Exception as error:
        return error


def gathered(futures: dict[Any, int], completed: Callable[..., Any] = as_completed) -> Outcomes:
    """Each future's number and outcome, as they come."""
    try:
        for future in completed(list(futures)):
            try:
                outcome = future.result()
            except Exception as error:  # such as a worker that died
                outcome = error
            if isinstance(outcome, Unusable):
                raise DataError(*outcome)
            yield futures[future], outcome.rebuilt() if isinstance(outcome, Raised) else outcome
    finally:
        for future in futures:
            if not future.done():
                future.cancel()


class WorkerDied(TradenetError):
    """A task was lost with a worker, which it may or may not have killed."""


def outliving(run: Callable[[dict[int, Any]], Outcomes], tasks: Sequence[Any]) -> Outcomes:
    """One worker's death loses other tasks too, so a task is blamed only if it ran alone.

    After a death, `run` gets the tasks that are left one, two, four, … at a time.
    """
    pending, size = list(range(len(tasks))), len(tasks)
    while pending:
        batch, lost = {number: tasks[number] for number in pending[:size]}, []
        for number, outcome in run(batch):
            if isinstance(outcome, WorkerDied) and len(batch) > 1:
                lost.append(number)
            else:
                yield number, outcome
        pending, size = sorted(lost) + pending[size:], 1 if lost else 2 * size


def attempt_sent(work: Work, shared: Any, task: Any) -> Any:
    """`attempt` in a worker, where `shared` may be the path of its file."""
    if isinstance(shared, Path):
        try:
            shared = _read_shared(shared)
        except OSError:
            return NotShared()
    shared, task = (part.content if isinstance(part, Parcel) else part for part in (shared, task))
    for part in (shared, task):
        if isinstance(part, Unusable):
            return part
    outcome = attempt(work, shared, task)
    return Raised.of(outcome) if isinstance(outcome, Exception) else outcome


@lru_cache(maxsize=1)
def _read_shared(path: Path) -> Any:
    return unpickled(path.read_bytes())


def load_shared(path: Path) -> None:
    _read_shared(path)
