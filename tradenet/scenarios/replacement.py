"""Putting a finished run in place of the last one, by that run's own record of its files."""

import json
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from tradenet.base.errors import DataError, warn
from tradenet.base.files import check_not_input, checksum, is_input
from tradenet.base.text import identifier
from tradenet.scenarios.journal import (
    NEW,
    OLD,
    WORK,
    Journal,
    in_the_way,
    is_midway,
    on_disk,
    settle,
    stays_inside,
    swap,
)
from tradenet.scenarios.lock import locked

RECORD = "run.json"
OWN_NAMES = ("comparison", "welfare", "summary", "calibration", "report", "run", "robustness")


def files_in(folder: Path) -> dict[str, Path]:
    """Every file under a folder, by its name from there."""
    found = sorted(path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path for path in found}


@contextmanager
def reserved(folder: Path) -> Iterator[None]:
    """Have `folder` to ourselves for the block, with any interrupted run in it put right first.

    A missing folder is made, and removed again if the block leaves it empty.
    """
    missing = [path for path in (folder, *folder.parents) if not path.exists()]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with locked(folder):
            _recover(folder)
            _point_out_leftovers(folder)
            yield
    finally:
        for path in missing:
            with suppress(OSError):
                path.rmdir()


def replace_run(folder: Path, write: Callable[[Path], None]) -> list[str]:
    """Put a new run in place of the last one: all of it, or none.

    A file that is in the way, or was the last run's, goes to a folder `kept` unless it is just as
    that run wrote it.

    Args:
        folder: where the run belongs, which must be `reserved`.
        write: makes the run's files, its record among them, in the empty folder that it is given.

    Returns:
        The new files' names from `folder`.
    """
    try:
        # Not a temporary folder: on Windows, files moved out of one stay private.
        (folder / NEW).mkdir(parents=True)
        write(folder / NEW)
        journal = _planned(folder)
        swap(folder, journal)
    except BaseException as failure:
        _recover(folder, failure)
        raise
    try:
        settle(folder)
    except OSError as error:
        warn(
            f"The results are in place, but what they replaced is still in {folder / WORK} "
            f"({_reason(error)}). The next run into {folder} clears it up."
        )
    return list(journal.new)


def _planned(folder: Path) -> Journal:
    new = {name: checksum(path) for name, path in files_in(folder / NEW).items()}
    for name in new:
        check_not_input(folder / name)
    present = dict.fromkeys(in_the_way(folder, list(new)), "")
    for name, digest in _recorded(folder).items():
        if there := on_disk(folder, name):
            present[there] = digest
    old = {name: present[name] for name in sorted(present) if not is_input(folder / name)}
    return Journal(RECORD, old, new, [name for name in new if not on_disk(folder, name)])


def _recover(folder: Path, failure: BaseException | None = None) -> None:
    """Settle a replacement that `failure` has just stopped, or one that an earlier run left."""
    try:
        settle(folder)
    except OSError as error:
        stopped = f"Writing stopped ({_reason(failure)}). " if failure else ""
        if is_midway(folder):
            raise DataError(
                f"{stopped}The last whole run could not be put back ({_reason(error)}). Those of "
                f"its files that are not in {folder} are in {folder / OLD}.",
                "Mend the cause and run again, which first puts them back.",
            ) from error
        raise DataError(
            f"{stopped}What a run left in {folder / WORK} could not be cleared ({_reason(error)}).",
            "Mend the cause and run again, or choose another --out.",
        ) from error


def _reason(error: BaseException) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error).rstrip(".") or type(error).__name__


def _point_out_leftovers(folder: Path) -> None:
    """Release 0.2.0 worked in a folder of a random name. That stays: a user's may look alike."""
    for path in sorted(folder.glob(".*")):
        if not re.fullmatch(r"\.[a-z0-9_]{8}", path.name):
            continue
        with suppress(OSError):
            if {inner.name for inner in path.iterdir()} in ({"new"}, {"new", "old"}):
                warn(
                    f"{path} looks left over from an interrupted run of tradenet 0.2.0, with that "
                    "run's files in new and any that it replaced in old. Take what you need, and "
                    "delete it."
                )


def _recorded(folder: Path) -> dict[str, str]:
    """The checksum of each file that the last run wrote; empty where it is not known."""
    try:
        record: Any = json.loads((folder / RECORD).read_bytes())
        if "tradenet" not in record:
            return {}
        if "files" in record:
            listed = dict(record["files"]) | {RECORD: checksum(folder / RECORD)}
        else:
            # The first release kept no list, but its files' names are known.
            stems = {*OWN_NAMES, *map(identifier, record["scenarios"])}
            tops = {name: name.split("/")[0].split(".")[0] for name in files_in(folder)}
            listed = {name: "" for name, top in tops.items() if top in stems}
        inside = folder.resolve()
        return {
            name: str(digest)
            for name, digest in listed.items()
            if stays_inside(Path(name)) and inside in (folder / name).resolve().parents
        }
    except (OSError, ValueError, TypeError, KeyError, RecursionError):
        return {}
