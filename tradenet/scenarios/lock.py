"""Keeping a second run out of a folder that one is writing to."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock

from tradenet.base.errors import DataError

LOCK = ".tradenet-lock"


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold `folder` for the block, or raise a `DataError` if another run does.

    The system releases the lock when its process dies, so a file that is left means nothing.
    Only on a disk that has no locks is the file itself the lock.
    """
    path = folder / LOCK
    descriptor, made = _open(path)
    try:
        _take(descriptor, path, made)
    except BaseException:
        os.close(descriptor)
        raise
    try:
        yield
    finally:
        _release(descriptor, path)


def _open(path: Path) -> tuple[int, bool]:
    """The lock file's descriptor, and whether this call made the file."""
    with suppress(FileExistsError):
        return os.open(path, os.O_RDWR | os.O_CREAT | os.O_EXCL, 0o666), True
    try:
        # A colleague's file may be read-only, which is enough on most disks.
        return os.open(path, os.O_RDWR if os.access(path, os.W_OK) else os.O_RDONLY), False
    except FileNotFoundError:
        raise _busy(path.parent) from None


def _take(descriptor: int, path: Path, made: bool) -> None:
    try:
        # Not FileLock, which leaves its file behind on POSIX.
        taken = filelock.lock_descriptor(descriptor, blocking=False)
    except OSError as error:
        if made:
            return
        raise DataError(
            f"Another run is writing to {path.parent}, or was killed there; this disk cannot lock "
            "a file to tell which.",
            f"If none is running, delete {path} and run again.",
        ) from error
    if not taken or _was_removed(descriptor, path):
        raise _busy(path.parent)


def _was_removed(descriptor: int, path: Path) -> bool:
    """Whether its last holder removed the file after we opened it, so that it keeps no one out."""
    if os.name == "nt":  # where an open file cannot be removed
        return False
    try:
        return not os.path.samestat(os.fstat(descriptor), path.stat())
    except FileNotFoundError:
        return True


def _release(descriptor: int, path: Path) -> None:
    """Remove the file while it is still ours, or on Windows, which refuses that, just after."""
    try:
        path.unlink(missing_ok=True)
    except OSError:
        removed = False
    else:
        removed = True
    finally:
        os.close(descriptor)
    if not removed:
        with suppress(OSError):
            path.unlink()


def _busy(folder: Path) -> DataError:
    return DataError(
        f"Another run is writing to {folder}.", "Wait for it to end, or choose another --out."
    )
