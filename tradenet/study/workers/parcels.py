"""Sending things to another process and back, with the reason where that cannot be done."""

import io
import pickle
from concurrent.futures import (
    BrokenExecutor,
    CancelledError,
)
from contextlib import suppress
from functools import cached_property
from types import FunctionType
from typing import Any, NamedTuple

from tradenet.base.errors import DataError, TradenetError

GUARD = 'if __name__ == "__main__":'
OR_THREADS = "or use a ThreadPoolExecutor."


class Unusable(NamedTuple):
    """Stands for what a worker could not unpickle, and then for the outcome of its task."""

    problem: str
    advice: str


def in_words(error: BaseException) -> str:
    return f"{type(error).__name__}: {str(error).rstrip('.')}".removesuffix(": ")


class Parcel:
    """Something pickled, which arrives as itself or as `Unusable`.

    Left to an executor, a failure to unpickle would kill the worker and give no reason.
    """

    def __init__(self, data: bytes) -> None:
        self.data = data

    def __reduce__(self) -> tuple[Any, ...]:
        return unpickled, (self.data,)

    @cached_property
    def content(self) -> Any:
        """What is inside, for an executor that turns out to work in this process."""
        return unpickled(self.data)


class Raised(NamedTuple):
    """An exception on its way back, which many do not survive."""

    kind: str
    text: str
    ours: bool
    data: bytes

    @classmethod
    def of(cls, error: Exception) -> "Raised":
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


class _Pickler(pickle.Pickler):
    """Notes a lambda, or a function or class that is local to a function."""

    nameless = ""

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, FunctionType | type) and "<" in thing.__qualname__:
            local = f"{thing.__qualname__}, which is defined inside a function,"
            self.nameless = "A lambda" if thing.__name__ == "<lambda>" else local
        return NotImplemented


def pickled(thing: Any) -> bytes:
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
            f"Define it by name at the top level of a module or script, {OR_THREADS}",
        ) from None


def cloudpickled(thing: Any) -> bytes:
    import cloudpickle  # which comes with Dask

    try:
        return cloudpickle.dumps(thing)
    except Exception as error:
        raise _unsendable(error) from error


def _unsendable(error: Exception) -> DataError:
    return DataError(
        f"A statistic or a shock cannot be sent to worker processes ({in_words(error)}).",
        f"Keep what cannot be pickled out of it, {OR_THREADS}",
    )


class _Unpickler(pickle.Unpickler):
    missing: Unusable | None = None

    def find_class(self, module: str, name: str) -> Any:
        try:
            return super().find_class(module, name)
        except (ImportError, AttributeError) as error:
            if module == "__main__":
                self.missing = Unusable(
                    f"The workers cannot import {name}: they do not see what is defined in a "
                    f"notebook, at a prompt, under `{GUARD}` or after they have started.",
                    f"Move it to a module and import it from there, {OR_THREADS}",
                )
            else:
                self.missing = Unusable(
                    f"The workers cannot import {module}.{name} ({in_words(error)}).",
                    "Install it where they run, and start them anew.",
                )
            raise


def unpickled(data: bytes) -> Any:
    reader = _Unpickler(io.BytesIO(data))
    try:
        return reader.load()
    except Exception as error:
        return reader.missing or Unusable(
            f"The workers cannot unpickle the sweep ({in_words(error)}).",
            f"Mend that, {OR_THREADS}",
        )
