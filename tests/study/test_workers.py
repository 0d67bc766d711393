"""An executor that cannot work gets one error with the true reason, and a bad task one failure.

Workers import this file, so it imports little at the top.
"""

import multiprocessing
import operator
import os
import subprocess
import sys
import threading
import types
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest

from tradenet.base.errors import DataError
from tradenet.study.workers.dispatch import run_all

SPAWN = multiprocessing.get_context("spawn")
# Each system's own, but for fork, which imports nothing.
IMPORTING = [method for method in multiprocessing.get_all_start_methods() if method != "fork"]
SCRIPT = """
import multiprocessing, operator
from concurrent.futures import ProcessPoolExecutor
from tradenet.base.errors import DataError
from tradenet.study.workers.dispatch import run_all

def double(number):
    return 2 * number

def main():
    with ProcessPoolExecutor(2, multiprocessing.get_context({method!r}), {initializer}) as pool:
        try:
            print(sorted(run_all(operator.call, double, range(3), pool)))
        except DataError as error:
            print(error)

{ending}
"""
GUARDED = 'if __name__ == "__main__": main()'


def mapped(function, tasks, executor):
    outcomes = list(run_all(operator.call, function, tasks, executor))
    assert sorted(number for number, _ in outcomes) == list(range(len(tasks)))
    return [outcome for _, outcome in sorted(outcomes, key=operator.itemgetter(0))]


@pytest.fixture(scope="module")
def pool():
    with ProcessPoolExecutor(1, SPAWN) as pool:
        yield pool


@pytest.fixture
def python(tmp_path):
    """Runs `SCRIPT` from a file, with `-c` or from standard input."""

    def run(how, ending, method="spawn", initializer=None):
        code = SCRIPT.format(method=method, ending=ending, initializer=initializer)
        (tmp_path / "study.py").write_text(code)
        return subprocess.run(
            [sys.executable, *([how, code] if how == "-c" else [how])],
            input=code,
            cwd=tmp_path,
            env=os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])},
            capture_output=True,
            text=True,
            check=True,
        )

    return run


@pytest.mark.parametrize("method", IMPORTING)
def test_a_script_with_no_guard_is_told_so_once(python, method):
    done = python("study.py", "main()", method)
    (line,) = done.stdout.splitlines()
    assert "study.py, which has no __main__ guard" in line
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize(
    ("how", "ending", "initializer", "said"),
    [
        ("study.py", GUARDED, None, "[(0, 0), (1, 2), (2, 4)]"),
        ("study.py", f"{GUARDED}\nelse: 1 / 0", "int", "died as they started"),
        ("-c", GUARDED, None, "cannot import double"),
        ("-c", GUARDED, "main", "initializer failed (workers start without it"),
        ("-", GUARDED, None, "<stdin> is not a file"),
    ],
    ids=["sound", "failing import", "unseen function", "unseen initializer", "standard input"],
)
def test_other_scripts_are_not_blamed_for_a_guard(python, how, ending, initializer, said):
    (line,) = python(how, ending, initializer=initializer).stdout.splitlines()
    assert said in line


def test_a_sweep_refuses_a_lambda(pool, small_table):
    import tradenet as tn

    with pytest.raises(tn.DataError, match=r"A lambda cannot be sent.*top level"):
        tn.sweep(
            small_table.economy(),
            tn.Size("North", percent=5),
            statistics={"one": lambda result: 1},
            executor=pool,
        )


def test_what_cannot_be_pickled_is_named(pool):
    def inner(number):
        return number

    with pytest.raises(DataError, match="inner, which is defined inside a function"):
        mapped(inner, [1], pool)
    with pytest.raises(DataError, match=r"cannot pickle '_thread\.lock'"):
        mapped(str, [1, threading.Lock()], pool)


@pytest.fixture
def only_here(monkeypatch):
    """A class from a module that no worker has."""
    module = types.ModuleType("only_here")
    module.Thing = type("Thing", (), {"__module__": "only_here"})
    monkeypatch.setitem(sys.modules, "only_here", module)
    return module.Thing


def test_what_workers_cannot_import_is_named_and_spares_the_pool(pool, only_here):
    for function, tasks in ((only_here, [1]), (str, [1, only_here()])):
        with pytest.raises(DataError, match=r"cannot import only_here\.Thing"):
            mapped(function, tasks, pool)
    assert mapped(abs, [-1], pool) == [1]


class TwoPartError(Exception):
    """Pickles, but does not unpickle."""

    def __init__(self, region, year):
        super().__init__(f"no {region} in {year}")


def troubled(number):
    if number == 1:
        raise TwoPartError("CHN", 2020)
    if number == 2:
        error = ValueError("holds a lock")
        error.lock = threading.Lock()
        raise error
    if number == 3:
        raise BrokenExecutor("another pool")
    if number == 4:
        raise DataError("Wrong.", "Mend it.")
    return number


def check_exceptions(executor):
    there, here = mapped(troubled, range(6), executor), mapped(troubled, range(6), None)
    assert [(type(e).__name__, str(e)) for e in there] == [(type(e).__name__, str(e)) for e in here]
    assert there[4].advice == "Mend it."


def test_any_exception_comes_back_with_its_name_and_message(pool):
    check_exceptions(pool)


@pytest.mark.parametrize("kind", [ProcessPoolExecutor, ThreadPoolExecutor])
def test_a_pool_that_is_shut_down(kind):
    with kind(1) as executor:
        pass
    with pytest.raises(DataError, match=r"takes no tasks.*after shutdown"):
        mapped(abs, [1, 2], executor)


def test_an_initializer_that_fails():
    options = {"initializer": int, "initargs": ("x",)}
    with (
        ProcessPoolExecutor(2, SPAWN, **options) as processes,
        pytest.raises(DataError, match=r"initializer failed \(ValueError: invalid literal"),
    ):
        mapped(abs, [1, 2], processes)
    with (
        ThreadPoolExecutor(2, **options) as threads,
        pytest.raises(DataError, match="initializer failed"),
    ):
        mapped(abs, [1, 2], threads)


def test_a_death_is_one_failure_and_new_workers_are_like_the_old(tmp_path):
    tasks = ["__import__('os').getcwd()"] * 6
    tasks[1] = "__import__('os')._exit(7)"
    with ProcessPoolExecutor(2, SPAWN, os.chdir, (tmp_path,)) as executor:
        outcomes = mapped(eval, tasks, executor)
        assert str(outcomes.pop(1)) == "Its worker died with exit code 7."
        assert outcomes == [str(tmp_path)] * 5
        assert mapped(eval, tasks[:1], executor) == [str(tmp_path)]


class Fatal:
    def __reduce__(self):
        return os._exit, (1,)


def test_no_draw_is_blamed_for_a_death_while_loading():
    with ProcessPoolExecutor(1, SPAWN) as executor, pytest.raises(DataError, match="it loaded"):
        mapped(Fatal(), range(50), executor)


def test_on_dask(only_here):
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster:
        with Client(cluster) as client:
            check_exceptions(client)
            with pytest.raises(DataError, match=r"cannot import only_here\.Thing"):
                mapped(only_here, [1, 2], client)
            with pytest.raises(DataError, match=r"cannot pickle '_thread\.lock'"):
                mapped(threading.Lock(), [1, 2], client)
            # The only worker dies, and with it the only copy of what is shared.
            outcomes = mapped(lambda number: number or os._exit(1), [0, 1, 2], client)
            assert "worker died" in str(outcomes[0])
            assert outcomes[1:] == [1, 2]
        with pytest.raises(DataError, match="client is closed"):
            mapped(abs, [1, 2], client)
