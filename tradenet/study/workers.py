"""Running tasks that share one large input: here, on an executor, or on a Dask cluster.

What goes wrong with one task is its outcome, even if it kills its worker. What would go wrong with
every task, such as workers that cannot start or a function that cannot reach them, is one error.
"""

import io
import multiprocessing
import os
import pickle
import pkgutil
import signal
import sys
import tempfile
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import (
    BrokenExecutor,
    CancelledError,
    Executor,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
    as_completed,
)
from contextlib import closing, suppress
from functools import cache, cached_property, lru_cache
from pathlib import Path
from types import FunctionType
from typing import Any, NamedTuple

from tradenet.base.errors import DataError, TradenetError

Work = Callable[[Any, Any], Any]
Outcomes = Generator[tuple[int, Any], None, None]

_GUARD = 'if __name__ == "__main__":'
_OR_THREADS = "or use a ThreadPoolExecutor."


class _NotShared(Exception):
    """The worker is on a machine that cannot see the shared file."""


class _Unusable(NamedTuple):
    """Stands for what a worker could not unpickle, and then for the outcome of its task."""

    problem: str
    advice: str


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
    with _one_thread():
        if executor is None:
            for number, task in enumerate(tasks):
                yield number, _attempt(work, shared, task)
        elif hasattr(executor, "scatter"):
            yield from _outliving(_Cluster(work, shared, executor).run, tasks)
        elif isinstance(executor, ThreadPoolExecutor):
            yield from _on_threads(work, shared, tasks, executor)
        elif isinstance(executor, Executor):
            with (
                tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
                closing(_Pool(work, shared, executor, Path(folder) / "shared")) as pool,
            ):
                yield from _outliving(pool.run, tasks)
        else:
            raise DataError(
                "executor= must be a concurrent.futures executor or a Dask client, "
                f"not {type(executor).__name__}."
            )


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def _one_thread() -> Any:
    # Threaded BLAS sums in another order, so results would depend on where they were computed.
    return _thread_pools().limit(limits=1)


def _attempt(work: Work, shared: Any, task: Any) -> Any:
    try:
        with _one_thread():
            return work(shared, task)
    except Exception as error:
        return error


def _gathered(futures: dict[Any, int], completed: Callable[..., Any] = as_completed) -> Outcomes:
    """Each future's number and outcome, as they come."""
    try:
        for future in completed(list(futures)):
            try:
                outcome = future.result()
            except Exception as error:  # such as a worker that died
                outcome = error
            if isinstance(outcome, _Unusable):
                raise DataError(*outcome)
            yield futures[future], outcome.rebuilt() if isinstance(outcome, _Raised) else outcome
    finally:
        for future in futures:
            if not future.done():
                future.cancel()


class _WorkerDied(TradenetError):
    """A task was lost with a worker, which it may or may not have killed."""


def _outliving(run: Callable[[dict[int, Any]], Outcomes], tasks: Sequence[Any]) -> Outcomes:
    """One worker's death loses other tasks too, so a task is blamed only if it ran alone.

    After a death, `run` gets the tasks that are left one, two, four, … at a time.
    """
    pending, size = list(range(len(tasks))), len(tasks)
    while pending:
        batch, lost = {number: tasks[number] for number in pending[:size]}, []
        for number, outcome in run(batch):
            if isinstance(outcome, _WorkerDied) and len(batch) > 1:
                lost.append(number)
            else:
                yield number, outcome
        pending, size = sorted(lost) + pending[size:], 1 if lost else 2 * size


# Threads


def _on_threads(work: Work, shared: Any, tasks: Sequence[Any], executor: Executor) -> Outcomes:
    try:
        futures = {executor.submit(_attempt, work, shared, task): n for n, task in enumerate(tasks)}
        with closing(_gathered(futures)) as outcomes:
            for number, outcome in outcomes:
                if isinstance(outcome, BrokenExecutor) and getattr(executor, "_broken", False):
                    raise outcome
                yield number, outcome
    except BrokenExecutor as error:  # nothing else breaks a pool of threads
        raise _initializer_failed("its traceback was logged") from error
    except RuntimeError as error:
        raise _refused(error) from error


# Processes, and other executors


class _Pool:
    """An executor, and after a worker's death the pools of processes that take its place.

    An executor cannot address its workers, so each reads the shared input once from a file.
    """

    def __init__(self, work: Work, shared: Any, executor: Executor, path: Path) -> None:
        self.work, self.path, self.given = work, path, executor
        path.write_bytes(_pickled(shared))
        _check_start(executor)
        self.current: Executor | None = executor

    def run(self, batch: dict[int, Any]) -> Outcomes:
        """The outcome of each task in `batch`, by its number."""
        elsewhere = {}
        for number, outcome in self._send(self.path, batch):
            if isinstance(outcome, _NotShared):
                elsewhere[number] = batch[number]
            else:
                yield number, outcome
        if elsewhere:
            yield from self._send(_Parcel(self.path.read_bytes()), elsewhere)

    def close(self) -> None:
        """Stop the pool in use, unless it is the caller's."""
        if self.current is not None and self.current is not self.given:
            self.current.shutdown()
        self.current = None

    def _send(self, shared: "Path | _Parcel", batch: dict[int, Any]) -> Outcomes:
        parcels = {number: _Parcel(_pickled(task)) for number, task in batch.items()}
        pool, futures = self.current or self._restart(), {}
        try:
            for number, parcel in parcels.items():
                futures[pool.submit(_attempt_sent, self.work, shared, parcel)] = number
        except (RuntimeError, OSError) as error:
            if not isinstance(error, BrokenExecutor) and not getattr(pool, "_broken", False):
                raise _refused(error) from error
        processes = list((getattr(pool, "_processes", None) or {}).values())
        lost = list(batch)[len(futures) :]
        for number, outcome in _gathered(futures):
            if isinstance(outcome, BrokenExecutor):
                lost.append(number)
            else:
                yield number, outcome
        if lost:
            if isinstance(pool, ProcessPoolExecutor):
                pool.shutdown()  # which collects the exit codes
            self.current = None
            death = _WorkerDied(f"Its worker died{_manner([p.exitcode for p in processes])}.")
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
        _check_start(pool)
        try:
            pool.submit(_load_shared, self.path).result()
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


def _check_start(executor: Executor) -> None:
    """Raise a `DataError` with the reason if `executor` cannot do even an empty task."""
    was_used = bool(getattr(executor, "_broken", False) or getattr(executor, "_processes", None))
    try:
        executor.submit(os.getpid).result()
    except (BrokenExecutor, EOFError, ConnectionError) as error:  # the last two from a fork server
        if isinstance(executor, ProcessPoolExecutor) and not was_used:
            raise _why_not_started(executor) from None
        raise DataError(
            "The executor is broken: one of its workers has died, as in an earlier sweep, or could "
            "not start.",
            "Make a new executor.",
            option="executor",
        ) from error
    except RuntimeError as error:
        if getattr(multiprocessing.current_process(), "_inheriting", False):
            # We are ourselves a worker that is importing its script. Its parent will explain.
            sys.exit("A new worker ran tn.sweep while it imported the script, and was stopped.")
        raise _refused(error) from error


def _why_not_started(pool: ProcessPoolExecutor) -> DataError:
    """A pool does not say why its workers died, so look at what they do before their first task."""
    context: Any = getattr(pool, "_mp_context", None)
    script = None if context.get_start_method() == "fork" else _script()
    if script and not script.is_file():
        return DataError(
            f"Worker processes cannot start, because each imports the script, and {script} is not "
            "a file.",
            f"Save the script and run that, {_OR_THREADS}",
            option="executor",
        )
    if script and b"__main__" not in script.read_bytes():
        return DataError(
            f"Worker processes cannot start, because each imports {script}, which has no "
            "__main__ guard and so would run the sweep again.",
            f"Put the script's work under `{_GUARD}`.",
            option="executor",
        )
    if initializer := getattr(pool, "_initializer", None):
        arguments = (initializer, getattr(pool, "_initargs", ()))
        if failure := _trial(context, _noting_failure, arguments):
            return _initializer_failed(failure)
        if _trial(context, None, ()) is not None:
            return _initializer_failed("workers start without it, but cannot import or survive it")
    check = f"Each imports {script}: check that the sweep is under `{_GUARD}`. " if script else ""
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
        _initializer_failure = _in_words(error)


def _noted_failure() -> str:
    return _initializer_failure


def _trial(context: Any, initializer: Any, arguments: tuple[Any, ...]) -> str | None:
    """Start one worker. Returns any failure that it noted, or None if it died."""
    with ProcessPoolExecutor(1, context, initializer, arguments) as pool:
        try:
            return pool.submit(_noted_failure).result()
        except (BrokenExecutor, EOFError, ConnectionError):
            return None


def _initializer_failed(how: str) -> DataError:
    return DataError(
        f"The executor's initializer failed ({how}).",
        "Mend it, and make a new executor.",
        option="executor",
    )


def _refused(error: Exception) -> DataError:
    return DataError(
        f"The executor takes no tasks ({_in_words(error)}).",
        "If it has been shut down, as at the end of its `with` block, make a new one.",
        option="executor",
    )


def _in_words(error: BaseException) -> str:
    return f"{type(error).__name__}: {str(error).rstrip('.')}".removesuffix(": ")


# Dask


class _Cluster:
    """A Dask client. Its workers get the shared input by broadcast, and again after a death."""

    def __init__(self, work: Work, shared: Any, client: Any) -> None:
        self.work, self.client, self.handle = work, client, None
        self.shared = _Parcel(_cloudpickled(shared))
        self._check_open()
        try:
            for run_there in (client.run, client.run_on_scheduler):
                run_there(pkgutil.resolve_name, "tradenet:__version__")
        except ImportError as error:
            raise DataError(
                f"The Dask cluster cannot import tradenet ({_in_words(error)}).",
                "Install it where the workers and the scheduler run.",
                option="executor",
            ) from error

    def run(self, batch: dict[int, Any]) -> Outcomes:
        """The outcome of each task in `batch`, by its number."""
        import distributed

        parcels = {number: _Parcel(_cloudpickled(task)) for number, task in batch.items()}
        client, handle = self.client, self.handle or self._broadcast()
        futures = {
            client.submit(_attempt_sent, self.work, handle, parcel, pure=False): number
            for number, parcel in parcels.items()
        }
        for number, outcome in _gathered(
            futures, lambda waiting: distributed.as_completed(waiting, loop=client.loop)
        ):
            # Tasks are cancelled when the last worker that holds their input dies.
            if isinstance(outcome, distributed.KilledWorker | CancelledError):
                self._check_open()
                self.handle = None
                outcome = _WorkerDied("Its worker died or was stopped; see Dask's logs.")
            yield number, outcome

    def _broadcast(self) -> Any:
        try:
            (self.handle,) = self.client.scatter([self.shared], broadcast=True, hash=False)
        except TimeoutError as error:
            raise DataError(
                "The Dask cluster has no running workers.",
                "Start some, and wait for them with client.wait_for_workers(1).",
                option="executor",
            ) from error
        return self.handle

    def _check_open(self) -> None:
        if self.client.status != "running":
            raise DataError(
                f"The Dask client is {self.client.status}.", "Make a new one.", option="executor"
            )


# To another process and back


class _Parcel:
    """Something pickled, which arrives as itself or as `_Unusable`.

    Left to an executor, a failure to unpickle would kill the worker and give no reason.
    """

    def __init__(self, data: bytes) -> None:
        self.data = data

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (self.data,)

    @cached_property
    def content(self) -> Any:
        """What is inside, for an executor that turns out to work in this process."""
        return _unpickled(self.data)


class _Raised(NamedTuple):
    """An exception on its way back, which many do not survive."""

    kind: str
    text: str
    ours: bool
    data: bytes

    @classmethod
    def of(cls, error: Exception) -> "_Raised":
        """All that can be sent of `error`."""
        data = b""
        with suppress(Exception):
            data = pickle.dumps(error)
        return cls(type(error).__name__, str(error), isinstance(error, TradenetError), data)

    def rebuilt(self) -> Exception:
        """The exception, or else one with its name and its message."""
        with suppress(Exception):
            error = pickle.loads(self.data)
            # A task's own BrokenExecutor must not pass for that of our pool.
            mistakable = isinstance(error, BrokenExecutor | CancelledError)
            if (type(error).__name__, str(error)) == (self.kind, self.text) and not mistakable:
                return error
        return type(self.kind, (TradenetError if self.ours else Exception,), {})(self.text)


def _attempt_sent(work: Work, shared: Any, task: Any) -> Any:
    """`_attempt` in a worker, where `shared` may be the path of its file."""
    if isinstance(shared, Path):
        try:
            shared = _read_shared(shared)
        except OSError:
            return _NotShared()
    shared, task = (part.content if isinstance(part, _Parcel) else part for part in (shared, task))
    for part in (shared, task):
        if isinstance(part, _Unusable):
            return part
    outcome = _attempt(work, shared, task)
    return _Raised.of(outcome) if isinstance(outcome, Exception) else outcome


@lru_cache(maxsize=1)
def _read_shared(path: Path) -> Any:
    return _unpickled(path.read_bytes())


def _load_shared(path: Path) -> None:
    _read_shared(path)


class _Pickler(pickle.Pickler):
    """Notes a lambda, or a function or class that is local to a function."""

    nameless = ""

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, FunctionType | type) and "<" in thing.__qualname__:
            local = f"{thing.__qualname__}, which is defined inside a function,"
            self.nameless = "A lambda" if thing.__name__ == "<lambda>" else local
        return NotImplemented


def _pickled(thing: Any) -> bytes:
    try:
        return pickle.dumps(thing)
    except Exception as error:
        # Again and more slowly, to see what is to blame.
        pickler = _Pickler(io.BytesIO())
        with suppress(Exception):
            pickler.dump(thing)
        if not pickler.nameless:
            raise _unsendable(error) from error
        raise DataError(
            f"{pickler.nameless} cannot be sent to worker processes.",
            f"Define it by name at the top level of a module or script, {_OR_THREADS}",
        ) from None


def _cloudpickled(thing: Any) -> bytes:
    import cloudpickle  # which comes with Dask

    try:
        return cloudpickle.dumps(thing)
    except Exception as error:
        raise _unsendable(error) from error


def _unsendable(error: Exception) -> DataError:
    return DataError(
        f"A statistic or a shock cannot be sent to worker processes ({_in_words(error)}).",
        f"Keep what cannot be pickled out of it, {_OR_THREADS}",
    )


class _Unpickler(pickle.Unpickler):
    missing: _Unusable | None = None

    def find_class(self, module: str, name: str) -> Any:
        try:
            return super().find_class(module, name)
        except (ImportError, AttributeError) as error:
            if module == "__main__":
                self.missing = _Unusable(
                    f"The workers cannot import {name}: they do not see what is defined in a "
                    f"notebook, at a prompt, under `{_GUARD}` or after they have started.",
                    f"Move it to a module and import it from there, {_OR_THREADS}",
                )
            else:
                self.missing = _Unusable(
                    f"The workers cannot import {module}.{name} ({_in_words(error)}).",
                    "Install it where they run, and start them anew.",
                )
            raise


def _unpickled(data: bytes) -> Any:
    reader = _Unpickler(io.BytesIO(data))
    try:
        return reader.load()
    except Exception as error:
        return reader.missing or _Unusable(
            f"The workers cannot unpickle the sweep ({_in_words(error)}).",
            f"Mend that, {_OR_THREADS}",
        )
