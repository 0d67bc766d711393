"""Refusals that carry the arguments which settle them, and that point to `tn.inspect`."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from tradenet.base.errors import DataError, listing

USE_QUOTES = "Put quotes around any name or number that contains the delimiter"
POINTER = "tn.inspect shows how the data are understood."


class ChoiceError(DataError):
    """A refusal whose `choice` of arguments is safe to take, though others may be too."""

    choice: Mapping[str, Any] = {}


def choose(problem: str, advice: str, **choice: Any) -> ChoiceError:
    """The refusal, with the choice spelt out in place of the first "{}" in its advice."""
    error = ChoiceError(problem, advice.replace("{}", spelt(choice), 1), option=next(iter(choice)))
    error.choice = choice
    return error


def one_of(option: str, found: Sequence[Any], asked: Any, where: str) -> Any:
    """Of the years or regions that a file has tables for, the one that is asked for or is alone."""
    if asked is None and len(found) > 1:
        problem = f"{where} has tables for {listing(found, 30)}."
        raise choose(problem, f"Choose one with {option}=, as in {{}}.", **{option: max(found)})
    if asked is not None and asked not in found:
        problem = f"{where} has no table for {asked}, only for {listing(found, 30)}."
        raise DataError(problem, f"Choose one with {option}=.", option=option)
    return asked or found[0]


def spelt(arguments: Mapping[str, Any]) -> str:
    """Keyword arguments as they are typed."""
    return ", ".join(f"{name}={typed(value)}" for name, value in arguments.items())


def typed(value: Any) -> str:
    """A value as it is typed, in double quotes if it is a word or a path."""
    text = repr(os.fspath(value) if isinstance(value, os.PathLike) else value)
    return f'"{text[1:-1]}"' if text.startswith("'") and '"' not in text else text


@contextmanager
def pointing() -> Iterator[None]:
    """End any refusal by saying where to see more."""
    try:
        yield
    except DataError as error:
        advising(error, POINTER)
        raise


def advising(error: DataError, more: str) -> DataError:
    """The same error, with one more sentence."""
    error.advice, error.args = f"{error.advice} {more}".lstrip(), (f"{error} {more}",)
    return error
