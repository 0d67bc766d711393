"""A program written against a release gets the same from every later commit."""

import ast
import functools
import gzip
import json
import re
from pathlib import Path

import pandas as pd
import pytest

from tests.promise.record import differences, parts_of, plain, record_of, run
from tests.test_interface import interface

HERE = Path(__file__).parent
RELEASES = ["0.1.0", "0.2.0"]
LONG = ("commands", "default_run", "figures", "runs")
VERDICTS = ("robust", "flipped_by")
# Patterns for where each wrong result that has been corrected lies; see docs/interface.md.
CORRECTED = {
    ("0.1.0", "model"): ["/embargo/rewiring/statistics/structural_share_pct/1"],
    # The words for a tariff on all sectors.
    ("0.1.0", "commands"): ["/printed/1", "/folder/summary.csv/columns/shock"],
    ("0.2.0", "joints"): [
        *("/simulate", "/sweep", "/system", "/transfer", "/sea routes", "/in turn", "/at once"),
        *("/linear/regions", "/shares", "/numbered", "/words"),
    ],
    # The verdicts on statistics that cannot change sign.
    ("0.2.0", "studies"): [f"/robustness/summary/columns/{name}" for name in VERDICTS],
    ("0.2.0", "runs"): [f"/rich/robustness_summary.csv/columns/{name}" for name in VERDICTS],
}
# Closeness and clustering after a change are on the scale of the network before.
ON_ONE_SCALE = ".*(closeness_export|closeness_import|clustering)_(after|change)"
MEAN_CLUSTERING = ".*/structure(.csv)?/columns/(after|change)"
for key, places in {
    ("0.1.0", "studies"): [ON_ONE_SCALE],
    ("0.1.0", "estimates"): ["/attribution/summary/columns/(technology|size)"],
    ("0.1.0", "files"): [ON_ONE_SCALE],
    ("0.1.0", "default_run"): [ON_ONE_SCALE, MEAN_CLUSTERING],
    ("0.1.0", "commands"): [ON_ONE_SCALE, MEAN_CLUSTERING],
    ("0.2.0", "studies"): [ON_ONE_SCALE, MEAN_CLUSTERING],
    ("0.2.0", "runs"): [ON_ONE_SCALE, MEAN_CLUSTERING],
}.items():
    CORRECTED.setdefault(key, []).extend(places)


@functools.cache
def recorded(release):
    return json.loads(gzip.decompress(record_of(release).read_bytes()))


def released_interface(release):
    return (HERE / f"interface-{release}.txt").read_text(encoding="utf-8").splitlines()


@pytest.mark.parametrize(
    ("release", "part"),
    [
        pytest.param(release, part, marks=[pytest.mark.long] if part.__name__ in LONG else [])
        for release in RELEASES
        for part in parts_of(release)
    ],
    ids=lambda value: getattr(value, "__name__", value),
)
def test_the_program_gets_what_it_got(release, part, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    corrected = CORRECTED.get((release, part.__name__), ())
    found = {
        next((place for place in corrected if re.match(f"{place}/", f"{path}/")), path)
        for path in differences(recorded(release)[part.__name__], run(part))
    }
    assert found == set(corrected)


def test_the_second_program_uses_every_name_and_argument_that_its_release_added():
    earlier = {re.sub(r"\(.*", "", line): line for line in released_interface("0.1.0")}
    program = (HERE / "program_0_2_0.py").read_text(encoding="utf-8")
    # The record holds every attribute of a result, under its name.
    used = set(re.findall(r"[\w-]+", program + json.dumps(recorded("0.2.0"))))
    added = set()
    for line in released_interface("0.2.0"):
        name = re.sub(r"\(.*", "", line)
        if name not in earlier:
            added.add(re.findall(r"[\w-]+", name.partition(" = ")[0])[-1])
        if name != line:
            added |= parameters(line)[1].keys() - parameters(earlier.get(name, "()"))[1].keys()
    assert added - used == {"**"}


def test_a_changed_number_or_column_is_noticed_and_a_new_column_is_not():
    table = pd.DataFrame({"a": [1.0, 2.0], "b": [3.0, 4.0]})

    def noticed(other):
        return bool(list(differences(plain(table), plain(other))))

    assert not noticed(table.assign(c=5))
    for other in (table * (1 + 1e-6), table[["b", "a"]], table[["a"]], table[::-1], table[:1]):
        assert noticed(other)


def test_labels_that_are_computed_are_held_as_numbers():
    def grid(scale):
        return plain(pd.DataFrame(1.0, [scale / 3, 0.2], [-scale / 7]))

    assert not list(differences(grid(1), grid(1 + 1e-14)))
    assert len(list(differences(grid(1), grid(1 + 1e-5)))) == 2
    assert list(differences("1.1|1.2", "1.10|1.2"))


def parameters(line):
    """Those that can be given by position, in order, and every name with its default."""
    arguments = ast.parse(f"def f{line[line.index('(') :]}: pass").body[0].args
    defaults = [None] * (len(arguments.args) - len(arguments.defaults)) + arguments.defaults
    pairs = zip(
        arguments.args + arguments.kwonlyargs, defaults + arguments.kw_defaults, strict=True
    )
    named = {name.arg: default and ast.unparse(default) for name, default in pairs}
    return [name.arg for name in arguments.args], named | ({"**": ""} if arguments.kwarg else {})


@pytest.mark.parametrize("release", RELEASES)
def test_every_released_name_argument_default_and_flag_remains(release):
    today = {re.sub(r"\(.*", "", line): line for line in interface()}
    for line in released_interface(release):
        name = re.sub(r"\(.*", "", line)
        assert name in today
        if name != line:
            (order, old), (new_order, new) = parameters(line), parameters(today[name])
            assert new_order[: len(order)] == order, name
            assert old.items() <= new.items(), name
            assert all(new[added] is not None for added in new.keys() - old.keys()), name
