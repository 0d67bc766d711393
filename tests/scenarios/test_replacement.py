"""Replacing a run loses nothing, whichever step fails or is the last."""

import errno
import hashlib
import io
import itertools
import json
import os
import shutil
import stat
import warnings
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock
import pytest

import tradenet as tn
from tradenet.scenarios.journal import OLD, WORK
from tradenet.scenarios.lock import LOCK
from tradenet.scenarios.replacement import replace_run, reserved

pytestmark = pytest.mark.filterwarnings("ignore:Moved to", "ignore:The results are in place")


def with_record(files):
    listed = {name: hashlib.sha256(text.encode()).hexdigest() for name, text in files.items()}
    return files | {"run.json": json.dumps({"tradenet": "", "files": listed})}


FIRST = with_record({"Tariff.gexf": "1", "Tariff/a.csv": "same", "gone/a.csv": "2", "b.csv": "3"})
SECOND = with_record({"tariff.gexf": "4", "tariff/a.csv": "same", "more/a.csv": "5", "b.csv": "6"})
# An edit, a file where a folder is needed, and one that is in nobody's way.
MINE = {"b.csv": "edited", "more": "blocking", ".notes": "hidden"}
BEFORE = FIRST | MINE
AFTER = SECOND | {"kept/b.csv": "edited", "kept/more": "blocking", ".notes": "hidden"}


def put(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def contents(folder):
    """Every file's text, and None for an empty folder."""
    found = {}
    for top, folders, files in os.walk(folder):
        for path in [Path(top, name) for name in files]:
            found[path.relative_to(folder).as_posix()] = path.read_text()
        if not folders and not files:
            found[Path(top).relative_to(folder).as_posix()] = None
    return found


def run(folder, files):
    with reserved(folder):
        replace_run(folder, lambda stage: put(stage, files))


def recover(folder):
    with reserved(folder):
        pass
    return contents(folder)


def in_lower_case(files):
    """A folder that cannot be removed keeps its spelling, on a disk that ignores case."""
    return {(name.lower(), text) for name, text in files.items()}


def reset(folder, files):
    shutil.rmtree(folder, ignore_errors=True)
    put(folder, {name: text for name, text in files.items() if text is not None})
    for name in (name for name, text in files.items() if text is None):
        (folder / name).mkdir(parents=True, exist_ok=True)


class Killed(BaseException):
    pass


@contextmanager
def failing(steps, error):
    """Raise `error` in place of those changes to the disk whose numbers are in `steps`.

    With every step from some number on, the disk is left as a kill would leave it.
    Yields the steps that failed.
    """
    numbers, failed = itertools.count(), []

    def guarded(change):
        def call(*arguments, **options):
            if (number := next(numbers)) in steps:
                failed.append(number)
                raise error
            return change(*arguments, **options)

        return call

    with pytest.MonkeyPatch.context() as patch, suppress(type(error), tn.DataError):
        for name in ("mkdir", "rmdir", "replace", "unlink"):
            patch.setattr(os, name, guarded(getattr(os, name)))
        patch.setattr(Path, "write_text", guarded(Path.write_text))
        yield failed


def kills(folder, start, action):
    """What `action` leaves of the files `start` when it is killed at each step in turn."""
    states = []
    for step in itertools.count():
        reset(folder, start)
        with failing(range(step, 10**6), Killed()) as failed:
            action(folder)
        if not failed:
            return states
        if (state := contents(folder)) not in states:
            states.append(state)


def ignore_case(patch, top):
    """Under `top`, a name finds its file in any case, and a file keeps the case it was given."""
    listdir = os.listdir

    def found(path):
        if not isinstance(path, str | Path) or not str(path).startswith(str(top)):
            return path
        place = str(top)
        for part in Path(path).relative_to(top).parts:
            names = []
            with suppress(OSError):
                names = [name for name in listdir(place) if name.lower() == part.lower()]
            place += os.sep + (names[0] if names else part)
        return place

    def folded(call, paths):
        return lambda *given, **options: call(*map(found, given[:paths]), *given[paths:], **options)

    for name in ("stat", "lstat", "mkdir", "rmdir", "unlink", "listdir", "scandir", "open"):
        patch.setattr(os, name, folded(getattr(os, name), 1))
    patch.setattr(os, "replace", folded(os.replace, 2))
    patch.setattr(io, "open", folded(io.open, 1))


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture(params=["this disk", "a disk that ignores case"])
def either(request, out, monkeypatch):
    if request.param != "this disk":
        ignore_case(monkeypatch, out.parent)
    return out


@pytest.fixture
def midway(out):
    """What each kill leaves while old files are hidden and the new run is not yet in place."""
    states = kills(out, BEFORE, lambda folder: run(folder, SECOND))
    return [s for s in states if f"{OLD}/run.json" in s and f"{WORK}/moving.json" in s]


def test_a_scenario_is_renamed_by_its_case_alone(either):
    run(either, FIRST)
    with warnings.catch_warnings(action="error"):
        run(either, SECOND)
    assert contents(either) == SECOND


def test_a_renamed_scenarios_folder_may_hold_a_users_file(either):
    put(either, FIRST | {"Tariff/notes": "mine"})
    with warnings.catch_warnings(action="error"):
        for _ in range(2):
            run(either, SECOND)
    assert in_lower_case(contents(either)) == in_lower_case(SECOND | {"tariff/notes": "mine"})


def test_a_disk_may_still_report_a_moved_file_under_its_other_spelling(out, monkeypatch):
    ignore_case(monkeypatch, out.parent)
    run(out, FIRST)
    lstat, seen = os.lstat, {}

    def remembering(path, **options):
        with suppress(FileNotFoundError):
            seen[path] = lstat(path, **options)
        return seen[path] if path in seen else lstat(path, **options)

    monkeypatch.setattr(os, "lstat", remembering)
    run(out, SECOND)
    assert contents(out) == SECOND


def test_after_a_kill_at_any_step_the_next_run_finds_a_whole_one(either):
    outcomes = []
    for state in kills(either, BEFORE, lambda folder: run(folder, SECOND)):
        for whole in (BEFORE, SECOND):
            if state.get("run.json") == whole["run.json"]:
                assert whole.items() <= state.items()
        reset(either, state)
        outcomes.append([BEFORE, AFTER].index(recover(either)))
        run(either, SECOND)
        assert contents(either) == AFTER
    assert outcomes == sorted(outcomes)
    assert min(outcomes.count(0), outcomes.count(1)) > 5


def test_a_recovery_can_be_killed_at_any_step_too(either):
    states = kills(either, BEFORE, lambda folder: run(folder, SECOND))
    # These two have the most to undo and to clear up, and pass through what the others leave.
    undone = [state for state in states if f"{WORK}/moving.json" in state][-1]
    done = next(state for state in states if f"{WORK}/moved.json" in state)
    for start, whole in ((undone, BEFORE), (done, AFTER)):
        left = kills(either, start, recover)
        assert len(left) > 5
        for state in left:
            reset(either, state)
            assert recover(either) == whole


def test_a_first_run_that_is_killed_leaves_all_or_nothing(out):
    for state in kills(out, {"notes": "mine"}, lambda folder: run(folder, FIRST)):
        reset(out, state)
        assert recover(out) in ({"notes": "mine"}, FIRST | {"notes": "mine"})


@pytest.mark.parametrize("error", [OSError(errno.EIO, "I/O error"), KeyboardInterrupt()], ids=repr)
def test_one_failure_at_any_step_leaves_a_whole_run_at_once(out, error):
    for step in itertools.count():
        reset(out, BEFORE)
        with failing([step], error) as failed:
            run(out, SECOND)
        if not failed:
            break
        left = in_lower_case(contents(out))
        assert in_lower_case(BEFORE) <= left or in_lower_case(SECOND) <= left
    assert step > 30


def test_a_rollback_that_fails_says_where_the_files_are_and_the_next_run_recovers(out, monkeypatch):
    put(out, BEFORE)
    move = Path.replace

    def only_outwards(source, target):
        if WORK not in target.parts:
            raise PermissionError(errno.EACCES, "Access is denied", str(target))
        return move(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", only_outwards)
        for _ in range(2):
            with pytest.raises(tn.DataError, match="Access is denied") as caught:
                run(out, SECOND)
            assert str(out / OLD) in str(caught.value)
            assert contents(out / OLD) | {".notes": "hidden"} == BEFORE
    assert recover(out) == BEFORE


def test_a_next_run_that_fails_leaves_the_last_whole_one(out, midway):
    reset(out, midway[-1])
    with pytest.raises(ZeroDivisionError), reserved(out):
        replace_run(out, lambda stage: 1 / 0)
    assert contents(out) == BEFORE


def test_what_is_edited_after_a_kill_is_kept(out):
    for state in kills(out, BEFORE, lambda folder: run(folder, SECOND)):
        # Also the places of the files that are away, and those files where they are hidden.
        names = [name for name in state if state[name] and not name.startswith(".")]
        names += [name for name in state if state[name] and name.startswith(OLD)]
        edits = {name: f"my {name}" for name in [*names, "b.csv", "run.json"]}
        reset(out, state | edits)
        run(out, SECOND)
        left = contents(out)
        assert set(edits.values()) <= set(left.values())
        assert SECOND.items() <= left.items()
        assert [name for name in left if name.startswith(".")] == [".notes"]


@pytest.mark.parametrize("bring", [shutil.copy, shutil.move])
def test_old_files_that_a_user_brings_back_stay(out, midway, bring):
    reset(out, midway[-1])
    for name in ("run.json", "Tariff.gexf"):
        bring(out / OLD / name, out / name)
    assert recover(out) == BEFORE


@pytest.mark.parametrize(
    "journal",
    ["", "[]", '{"record": "", "old": {"../outside": ""}, "new": {}, "added": []}'],
    ids=["empty", "foreign", "reaching outside"],
)
def test_without_a_usable_journal_the_old_files_are_kept(out, journal):
    put(out, {f"{OLD}/a.csv": "old", f"{WORK}/moving.json": journal, f"{WORK}/outside": "mine"})
    assert recover(out) == {"kept/a.csv": "old", f"{WORK}/outside": "mine"}


def test_a_folder_in_the_way_is_kept_whole(out):
    reset(out, {"b.csv/notes": "mine", "b.csv/empty": None})
    run(out, FIRST)
    assert contents(out) == FIRST | {"kept/b.csv/notes": "mine", "kept/b.csv/empty": None}


def test_hidden_folders_stay_and_those_of_an_earlier_release_are_named(out):
    hidden = {".k3_x9abq/new/a.csv": "1", ".k3_x9abq/old/a.csv": "2", ".archives/old/a.csv": "3"}
    put(out, hidden)
    with pytest.warns(tn.TradenetWarning, match=r"\.k3_x9abq looks left over") as said:
        run(out, FIRST)
    assert (contents(out), len(said)) == (FIRST | hidden, 1)


def test_a_run_that_fails_leaves_no_folder_of_its_making(tmp_path):
    with pytest.raises(ZeroDivisionError), reserved(tmp_path / "a" / "b"):
        replace_run(tmp_path / "a" / "b", lambda stage: 1 / 0)
    assert list(tmp_path.iterdir()) == []


def test_files_are_made_in_no_private_folder(out):
    """On Windows, a file keeps the access of the folder that it was made in."""
    modes = []

    def write(stage):
        modes.extend(stat.S_IMODE(path.stat().st_mode) for path in (stage, stage.parent, out))
        put(stage, FIRST)

    umask = os.umask(0o002)
    try:
        with reserved(out):
            replace_run(out, write)
    finally:
        os.umask(umask)
    assert modes == [modes[-1]] * 3


def test_a_lock_on_a_file_that_its_holder_has_removed_is_no_lock(out, monkeypatch):
    lock = filelock.lock_descriptor

    def late(descriptor, **options):
        with suppress(PermissionError):  # Windows has no such race, and there the file is taken
            (out / LOCK).unlink()
            (out / LOCK).touch()
            return lock(descriptor, **options)
        return False

    monkeypatch.setattr(filelock, "lock_descriptor", late)
    with pytest.raises(tn.DataError, match="Another run is writing"):
        run(out, FIRST)
    assert contents(out) == {LOCK: ""}


def test_the_lock_goes_where_an_open_file_cannot_be_removed(out, monkeypatch):
    """As on Windows."""
    lock, unlink, held = filelock.lock_descriptor, Path.unlink, []

    def noting(descriptor, **options):
        held.append(descriptor)
        return lock(descriptor, **options)

    def unless_open(path, **options):
        try:
            is_open = path.name == LOCK and os.fstat(held[0])
        except OSError:
            is_open = False
        if is_open:
            raise PermissionError(errno.EACCES, "The file is in use")
        unlink(path, **options)

    monkeypatch.setattr(filelock, "lock_descriptor", noting)
    monkeypatch.setattr(Path, "unlink", unless_open)
    run(out, FIRST)
    assert contents(out) == FIRST


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK])
def test_on_a_disk_with_no_locks_runs_work_and_do_not_mix(out, monkeypatch, code):
    def unsupported(*_, **__):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(filelock, "lock_descriptor", unsupported)
    with reserved(out):
        with pytest.raises(tn.DataError, match=r"If none is running, delete .*\.tradenet-lock"):
            run(out, SECOND)
        replace_run(out, lambda stage: put(stage, FIRST))
    assert contents(out) == FIRST
