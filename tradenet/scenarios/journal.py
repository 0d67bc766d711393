"""Swapping one set of files in a folder for another, so that it can be stopped at any step.

All happens in a hidden folder inside it, so that a move needs no room:

    new/          the new files, as they are made
    moving.json   the journal, written before the first move
    old/          what is moved out of their way
    moved.json    the journal, renamed after the last move

`settle` ends every swap, whether it succeeded, failed or was killed: it undoes one that is `moving`
and clears up after one that has `moved`. It goes by what is on the disk, so it too can be stopped
and called again. Outside `new/` it deletes only files whose checksums the journal has, and anything
else ends in a folder `kept`.
"""

import json
import shutil
import stat
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from os.path import lexists
from pathlib import Path
from typing import NamedTuple

from tradenet.base.errors import listing, warn
from tradenet.base.files import checksum
from tradenet.base.text import distinct

WORK = ".tradenet-run"
NEW, OLD = f"{WORK}/new", f"{WORK}/old"
_MOVING, _MOVED = f"{WORK}/moving.json", f"{WORK}/moved.json"


class Journal(NamedTuple):
    """A swap, with files named from the folder.

    Attributes:
        record: the file that vouches for the rest, and so is the first to go and the last to come.
        old: what is to go, as the disk spells it, with the checksum at which each may be deleted,
            or "" to keep it.
        new: what is to come, each with its checksum.
        added: those of `new` whose place is free.
    """

    record: str
    old: dict[str, str]
    new: dict[str, str]
    added: list[str]


def swap(folder: Path, journal: Journal) -> None:
    """Move the `journal`'s old files out of `folder` and its new ones in. `settle` must follow."""
    (folder / _MOVING).write_text(json.dumps(journal._asdict()), encoding="utf-8")
    _move(sorted(journal.old, key=lambda name: name != journal.record), folder, folder / OLD)
    _prune(folder, _parents(journal.old) - _parents(journal.new))
    for name in sorted(journal.new, key=lambda name: name == journal.record):
        _move_one(folder / NEW / name, folder / name)
    (folder / _MOVING).replace(folder / _MOVED)


def is_midway(folder: Path) -> bool:
    """Whether a swap in `folder` has begun, and is neither complete nor undone."""
    return (folder / _MOVING).exists()


def settle(folder: Path) -> None:
    """Leave `folder` with all of its old files or all of its new ones, and nothing hidden."""
    old = folder / OLD
    if journal := _read(folder / _MOVING):
        _undo(folder, journal)
    elif journal := _read(folder / _MOVED):
        for name, digest in journal.old.items():
            _delete_if(old / name, {digest})
    if journal:
        _prune(old, _parents(journal.old))
    _keep(folder)
    for name in (_MOVING, _MOVED):
        (folder / name).unlink(missing_ok=True)
    if (folder / NEW).exists():
        shutil.rmtree(folder / NEW)
    _prune(folder, [WORK])


def _undo(folder: Path, journal: Journal) -> None:
    away = [name for name in journal.old if lexists(folder / OLD / name)]
    for name in sorted([*journal.added, *away], key=lambda name: name != journal.record):
        if there := on_disk(folder, name):
            # It is the new file, or a copy of the old one that a user has brought back.
            _delete_if(folder / there, {*journal.new.values(), journal.old.get(name, "")})
    _prune(folder, _parents(journal.new) - _parents(journal.old))
    if edited := in_the_way(folder, away):
        kept = _free_kept(folder)
        _move(edited, folder, kept)
        warn(f"Moved to {kept} what was edited after a run was interrupted: {_listed(kept)}.")
    _move(sorted(away, key=lambda name: name == journal.record), folder / OLD, folder)


def in_the_way(folder: Path, names: list[str]) -> list[str]:
    """What in `folder` has one of `names`, or is a file where one of them needs a folder."""
    blocking = [name for name in sorted(_parents(names)) if not (folder / name).is_dir()]
    return [there for name in [*blocking, *names] if (there := on_disk(folder, name))]


def on_disk(folder: Path, name: str) -> str | None:
    """The spelling of what `name` finds in `folder`, or None if it finds nothing.

    A disk that ignores case finds a file under many names, and may go on reporting the others for
    a while after the file has moved. Only the folder's own listing tells.
    """
    if not lexists(folder / name):
        return None
    place = folder
    for part in Path(name).parts:
        listed = [path.name for path in place.iterdir()] if place.is_dir() else []
        alike = [part] if part in listed else [n for n in listed if _folded(n) == _folded(part)]
        if not alike:
            return None
        place /= alike[0]
    return place.relative_to(folder).as_posix()


def _folded(name: str) -> str:
    """Windows compares names in upper case, and macOS also ignores how accents are encoded."""
    return unicodedata.normalize("NFD", name.upper().casefold())


def _keep(folder: Path) -> None:
    """Bring into sight whatever is still among the old files."""
    old = folder / OLD
    if not old.exists():
        return
    if not any(old.iterdir()):
        old.rmdir()
        return
    kept = _free_kept(folder)
    old.replace(kept)
    warn(
        f"Moved to {kept} what was edited, or is not in the last run's record of its files: "
        f"{_listed(kept)}."
    )


def _free_kept(folder: Path) -> Path:
    """`kept` or `kept_2`, …: a name that is not in `folder`, and is not about to come back."""
    taken = [path.name for path in (*folder.iterdir(), *(folder / OLD).iterdir())]
    return folder / distinct(["kept"], taken)[0]


def _listed(folder: Path) -> str:
    ends = (p for p in folder.rglob("*") if not p.is_dir() or not any(p.glob("*")))
    return listing(sorted(path.relative_to(folder).as_posix() for path in ends))


def _read(path: Path) -> Journal | None:
    """None for a journal that is absent, cut short or reaches outside its folder."""
    try:
        record, old, new, added = Journal(**json.loads(path.read_bytes()))
        journal = Journal(record, dict(old), dict(new), list(added))
        names = [Path(name) for name in (*old, *new, *added)]
    except (FileNotFoundError, ValueError, TypeError):
        return None
    return journal if all(map(stays_inside, names)) else None


def stays_inside(name: Path) -> bool:
    """Whether a name, taken from any folder, is that of something under it."""
    return bool(name.parts) and not name.anchor and ".." not in name.parts


def _move(names: Iterable[str], source: Path, target: Path) -> None:
    for name in names:
        # It may have gone already, inside a folder that is named too.
        if lexists(source / name):
            _move_one(source / name, target / name)


def _move_one(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    source.replace(target)


def _delete_if(path: Path, digests: set[str]) -> None:
    """Delete a plain file that has one of these checksums."""
    if digests == {""} or path.is_symlink() or not path.is_file() or checksum(path) not in digests:
        return
    try:
        path.unlink()
    except PermissionError:  # Windows does not delete a read-only file
        path.chmod(path.stat().st_mode | stat.S_IWUSR)
        path.unlink()


def _parents(names: Iterable[str]) -> set[str]:
    return {parent.as_posix() for name in names for parent in Path(name).parents[:-1]}


def _prune(folder: Path, names: Iterable[str]) -> None:
    """Remove those of the named folders that are empty, the deepest first."""
    for name in sorted(names, reverse=True):
        with suppress(OSError):
            (folder / name).rmdir()
