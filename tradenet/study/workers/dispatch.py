"""Choosing where tasks run."""

import tempfile
from collections.abc import Sequence
from concurrent.futures import (
    BrokenExecutor,
    Executor,
    ThreadPoolExecutor,
)
from contextlib import closing
from pathlib import Path
from typing import Any

from tradenet.base.errors import DataError
from tradenet.study.workers.attempts import Outcomes, Work, attempt, gathered, one_thread, outliving
from tradenet.study.workers.cluster import Cluster
from tradenet.study.workers.pool import Pool
from tradenet.study.workers.startup import initializer_failed, refused


def run_all(work: Work, shared: Any, tasks: Sequence[Any], executor: Any) -> Outcomes:
    """Do every task, in any order.

    Args:
        work: a module's function of `shared` and one task.
        shared: what all tasks need. Each worker gets it once.
        tasks: the second argument of each call.
        executor: a `concurrent.futures` executor, a Dask client, or None to work here.

    Yields:
        Each task's number with `work(shared, task)`, or with the exception that it raised.

    Raises:
        DataError: the executor cannot do any task.
    """
    with one_thread():
        if executor is None:
            for number, task in enumerate(tasks):
                yield number, attempt(work, shared, task)
        elif hasattr(executor, "scatter"):
            yield from outliving(Cluster(work, shared, executor).run, tasks)
        elif isinstance(executor, ThreadPoolExecutor):
            yield from _on_threads(work, shared, tasks, executor)
        elif isinstance(executor, Executor):
            with (
                tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
                closing(Pool(work, shared, executor, Path(folder) / "shared")) as pool,
            ):
                yield from outliving(pool.run, tasks)
        else:
            raise DataError(
                "executor= must be a concurrent.futures executor or a Dask client, "
                f"not {type(executor).__name__}."
            )


def _on_threads(work: Work, shared: Any, tasks: Sequence[Any], executor: Executor) -> Outcomes:
    try:
        futures = {executor.submit(attempt, work, shared, task): n for n, task in enumerate(tasks)}
        with closing(gathered(futures)) as outcomes:
            for number, outcome in outcomes:
                if isinstance(outcome, BrokenExecutor) and getattr(executor, "_broken", False):
                    raise outcome
                yield number, outcome
    except BrokenExecutor as error:  # nothing else breaks a pool of threads
        raise initializer_failed("its traceback was logged") from error
    except RuntimeError as error:
        raise refused(error) from error
