"""A pool of processes, or any other executor whose workers share no memory with us."""

import signal
from concurrent.futures import (
    BrokenExecutor,
    Executor,
    ProcessPoolExecutor,
)
from pathlib import Path
from typing import Any

from tradenet.base.errors import DataError
from tradenet.study.workers.attempts import (
    NotShared,
    Outcomes,
    Work,
    WorkerDied,
    attempt_sent,
    gathered,
    load_shared,
)
from tradenet.study.workers.parcels import Parcel, pickled
from tradenet.study.workers.startup import check_start, refused


class Pool:
    """An executor, and after a worker's death the pools of processes that take its place.

    An executor cannot address its workers, so each reads the shared input once from a file.
    """

    def __init__(self, work: Work, shared: Any, executor: Executor, path: Path) -> None:
        self.work, self.path, self.given = work, path, executor
        path.write_bytes(pickled(shared))
        self.current: Executor | None = None
        # A pool that a draw of an earlier sweep broke is replaced, as it was in that sweep.
        if not (isinstance(executor, ProcessPoolExecutor) and getattr(executor, "_broken", False)):
            check_start(executor)
            self.current = executor

    def run(self, batch: dict[int, Any]) -> Outcomes:
        """The outcome of each task in `batch`, by its number."""
        elsewhere = {}
        for number, outcome in self._send(self.path, batch):
            if isinstance(outcome, NotShared):
                elsewhere[number] = batch[number]
            else:
                yield number, outcome
        if elsewhere:
            yield from self._send(Parcel(self.path.read_bytes()), elsewhere)

    def close(self) -> None:
        """Stop the pool in use, unless it is the caller's."""
        if self.current is not None and self.current is not self.given:
            self.current.shutdown()
        self.current = None

    def _send(self, shared: "Path | Parcel", batch: dict[int, Any]) -> Outcomes:
        parcels = {number: Parcel(pickled(task)) for number, task in batch.items()}
        pool, futures = self.current or self._restart(), {}
        try:
            for number, parcel in parcels.items():
                futures[pool.submit(attempt_sent, self.work, shared, parcel)] = number
        except (RuntimeError, OSError) as error:
            if not isinstance(error, BrokenExecutor) and not getattr(pool, "_broken", False):
                raise refused(error) from error
        processes = list((getattr(pool, "_processes", None) or {}).values())
        lost = list(batch)[len(futures) :]
        for number, outcome in gathered(futures):
            if isinstance(outcome, BrokenExecutor):
                lost.append(number)
            else:
                yield number, outcome
        if lost:
            if isinstance(pool, ProcessPoolExecutor):
                pool.shutdown()  # which collects the exit codes
            self.current = None
            death = WorkerDied(f"Its worker died{_manner([p.exitcode for p in processes])}.")
            yield from ((number, death) for number in lost)

    def _restart(self) -> Executor:
        """A pool like the caller's, shown to work, so that no task is blamed if it does not."""
        given = self.given
        self.current = pool = ProcessPoolExecutor(
            getattr(given, "_max_workers", 1),
            getattr(given, "_mp_context", None),
            getattr(given, "_initializer", None),
            getattr(given, "_initargs", ()),
        )
        check_start(pool)
        try:
            pool.submit(load_shared, self.path).result()
        except BrokenExecutor as error:
            raise DataError(
                "A worker died while it loaded the economy and the statistics, before any draw.",
                "Each worker holds a copy of them. If memory is short, use a ThreadPoolExecutor.",
                option="executor",
            ) from error
        return pool


def _manner(exit_codes: list[int | None]) -> str:
    """How a worker died, if that is known. A broken pool itself ends the others with SIGTERM."""
    codes = {code for code in exit_codes if code is not None and code != -signal.SIGTERM}
    if len(codes) != 1:
        return ""
    (code,) = codes
    if code >= 0:
        return f" with exit code {code}"
    if -code == getattr(signal, "SIGKILL", None):
        return " of SIGKILL, which a person may send, or the system when memory runs out"
    return f" of signal {-code} ({signal.strsignal(-code)})"
