"""No command loses a user's file, or ends in a traceback."""

import errno
import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tradenet.scenarios import folder

FLOWS = "exporter,importer,value\nA,A,9\nA,B,1\nB,A,2\nB,B,7\n"
PLAN = 'version = 1\ndata.source = "flows.csv"\noutput = {figures = [], report = false}\n'


def plan(*names):
    Path("flows.csv").write_text(FLOWS)
    shocks = (f'scenarios."{name}" = {{type = "size", percent = 5}}\n' for name in names)
    Path("s.toml").write_text(PLAN + "".join(shocks))


def contents(top="out"):
    return {p.relative_to(top).as_posix(): p.read_bytes() for p in Path(top).rglob("*.*")}


@pytest.mark.parametrize(
    ("name", "command"),
    [
        ("bilateral.csv", "barriers bilateral.csv -o ."),
        ("trade_edges.csv", "export trade_edges.csv -o trade.csv"),
        ("summary.csv", "attribute summary.csv flows.csv -o ."),
        ("f.csv", "stats f.csv -o sub/../f.csv"),
        ("f.png", "plot f.png -o f.png"),
        ("f.csv", "init f.csv --data f.csv --force"),
        ("welfare.csv", "run s.toml --data welfare.csv -o ."),
    ],
)
def test_no_command_overwrites_its_input(cli, name, command):
    plan("a")
    Path("sub").mkdir()
    Path(name).write_text(FLOWS)
    status, _, err = cli(*command.split())
    assert (status, Path(name).read_text()) == (1, FLOWS)
    assert "overwrite" in err


def test_a_run_replaces_the_last_one_and_keeps_what_is_the_users(cli):
    plan("old", "same")
    cli("run", "s.toml", "-o", "out")
    for name in ("notes.txt", "same/welfare.csv", "old.gexf", "new.gexf"):
        Path("out", name).write_text("mine")
    plan("same", "new")
    err = cli("run", "s.toml", "-o", "out").err
    cli("run", "s.toml", "-o", "fresh")
    mine = ["notes.txt", "kept/same/welfare.csv", "kept/old.gexf", "kept/new.gexf"]
    assert contents() == contents("fresh") | dict.fromkeys(mine, b"mine")
    assert "new.gexf, old.gexf, same/welfare.csv" in err
    assert not Path("out/old").exists()


def test_a_record_cannot_reach_outside_its_folder(cli):
    plan("a")
    Path("out").mkdir()
    Path("out/run.json").write_text(json.dumps({"tradenet": "", "files": {"../s.toml": ""}}))
    assert cli("run", "s.toml", "-o", "out").status == 0
    assert Path("s.toml").exists()


def test_a_run_of_the_first_release_is_set_aside_whole(cli):
    plan("a")
    Path("out").mkdir()
    Path("out/run.json").write_text(json.dumps({"tradenet": "0.1.0", "scenarios": {"b": []}}))
    for name in ("report.html", "b.pdf"):
        Path("out", name).write_text("old")
    cli("run", "s.toml", "-o", "out")
    assert set(contents("out/kept")) == {"run.json", "report.html", "b.pdf"}


@pytest.mark.parametrize(
    ("failure", "status"), [(OSError(errno.ENOSPC, "No space"), 1), (KeyboardInterrupt(), 130)]
)
@pytest.mark.parametrize("moving", [False, True])
def test_a_failure_midway_leaves_the_last_run(cli, monkeypatch, failure, status, moving):
    plan("old")
    cli("run", "s.toml", "-o", "out")
    before, move = contents(), Path.replace

    def fail(*arguments, **_):
        if moving and arguments[1] != Path("out/new.gexf"):
            return move(*arguments)
        raise failure

    monkeypatch.setattr(*((Path, "replace") if moving else (folder, "files_in")), fail)
    plan("new")
    assert cli("run", "s.toml", "-o", "out").status == status
    assert contents() == before


PAUSING = """
import pathlib, sys
from tradenet.cli import main

move = pathlib.Path.replace

def pausing(source, target):
    if target == pathlib.Path("out/new.gexf"):
        print("midway", flush=True)
        sys.stdin.readline()
    return move(source, target)

pathlib.Path.replace = pausing
main(["run", "s.toml", "-o", "out"])
"""


def test_a_live_run_keeps_another_out_and_a_killed_one_is_undone(cli, refused):
    plan("old")
    cli("run", "s.toml", "-o", "out")
    before = contents()
    plan("new")
    with subprocess.Popen(
        [sys.executable, "-c", PAUSING],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])},
    ) as first:
        try:
            assert "midway\n" in first.stdout
            midway = sorted(Path("out").rglob("*"))
            assert "Another run is writing to out" in refused("run", "s.toml", "-o", "out")
            assert sorted(Path("out").rglob("*")) == midway
        finally:
            first.kill()
    assert not Path("out/run.json").exists()
    assert "absent.csv" in refused("run", "s.toml", "-o", "out", "--data", "absent.csv")
    assert contents() == before


def test_results_have_the_permissions_of_any_file_made_there(cli):
    plan("a")
    Path("s.toml").write_text(
        Path("s.toml").read_text().replace("{fig", '{economies = true, tables = ["xlsx"], fig')
    )
    umask = os.umask(0o007)
    try:
        Path("out").mkdir()
        Path("out").chmod(0o2770)
        Path("out/mine").mkdir()
        Path("out/mine/notes").touch()
        assert cli("run", "s.toml", "-o", "out").status == 0
    finally:
        os.umask(umask)

    def permissions(top):
        return {(path.stat().st_mode, path.stat().st_gid) for path in [top, *top.rglob("*")]}

    assert permissions(Path("out")) == permissions(Path("out/mine"))


def test_scenarios_get_file_names_that_differ_and_that_windows_allows(cli):
    plan("+10%", "-10%", "CON", "up 5%")
    cli("run", "s.toml", "-o", "out")
    stems = {path.stem for path in Path("out").glob("*.gexf")}
    assert stems == {"plus_10", "minus_10", "CON_", "up_5", "comparison"}


@pytest.mark.parametrize(
    "command",
    [
        "export flows.csv --year 2010 --after-year 2020 -o x.gexf",
        "attribute flows.csv flows.csv --years 2010 2020",
    ],
)
def test_a_file_with_no_years_is_not_compared_with_itself(refused, command):
    plan()
    assert "with itself" in refused(*command.split())


def test_names_that_start_with_a_tilde(cli, refused):
    Path("~nobody.csv").write_text(FLOWS)
    assert cli("export", "~nobody.csv", "-o", "~nobody.gexf").status == 0
    assert Path("~nobody.gexf").exists()
    assert "no file" in refused("stats", "~$trade.xlsx")


@pytest.mark.parametrize(
    "line",
    ["a = " + "[" * 5000 + "]" * 5000, "data" + ".a" * 2000 + " = 1"],
    ids=["lists", "tables"],
)
def test_toml_that_is_nested_without_end(refused, line):
    Path("s.toml").write_text(f"version = 2\n{line}\n")
    assert "nested" in refused("run", "s.toml")


def test_a_workbook_damaged_in_any_part_gives_a_result_or_one_line(cli):
    pd.DataFrame({"i": ["A", "B"], "j": ["B", "A"], "v": [1, 2]}).to_excel("good.xlsx")
    with zipfile.ZipFile("good.xlsx") as book:
        parts = {name: book.read(name) for name in book.namelist()}
    generator, statuses = np.random.default_rng(0), set()
    for name, content in parts.items():
        cuts = [content[:at] for at in generator.integers(len(content), size=3)]
        for damaged in (
            *cuts,
            content.replace(b"<v>1<", b"<v>99<"),
            content.replace(b'="1"', b'="x"'),
        ):
            with zipfile.ZipFile("bad.xlsx", "w") as book:
                for part, data in (parts | {name: damaged}).items():
                    book.writestr(part, data)
            statuses.add(cli("stats", "bad.xlsx", "--table", "summary").status)
    assert statuses == {0, 1}
