import functools
import os
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from networkx.readwrite.gexf import GEXF

import tradenet as tn
from tradenet.cli import main
from tradenet.datasets import downloads

DATA = Path(os.environ.get("TRADENET_DATA") or Path(__file__).parents[2] / "shared" / "data")

# The oldest networkx that we support reads GEXF 1.3 once it is told the namespace.
GEXF.versions.setdefault(
    "1.3",
    GEXF.versions["1.2draft"]
    | {"NS_GEXF": "http://gexf.net/1.3", "NS_VIZ": "http://gexf.net/1.3/viz", "VERSION": "1.3"},
)


@pytest.fixture(scope="session", autouse=True)
def _no_downloads(tmp_path_factory):
    """Datasets come from the data folder, and nothing is written to the user's cache."""
    stream = downloads._stream

    def only_loopback(url, *arguments):
        if not url.startswith("http://127.0.0.1:"):
            pytest.fail(f"would download {url}; ask the `data` fixture for the file first")
        stream(url, *arguments)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(downloads, "_stream", only_loopback)
        patch.setenv("TRADENET_DATA", str(DATA))
        patch.setenv("TRADENET_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def data():
    """`data("baci2023/flows.csv")` is that real file's path; the test skips if it is absent."""

    def find(name):
        if not (DATA / name).exists():
            pytest.skip(f"needs {name} in the folder named by TRADENET_DATA")
        return DATA / name

    return find


@pytest.fixture(scope="session")
def wiod(data):
    """`wiod(year)` is that year's table, read once."""

    @functools.cache
    def table(year):
        data(f"wiod2013/wiot_{year}.RData")
        return tn.datasets.wiod2013(year)

    return table


@pytest.fixture(scope="session")
def nafta(data):
    data("cp2015/cp2015_nafta.rda")
    return tn.datasets.nafta1993()


@pytest.fixture(scope="session")
def g20_table():
    return tn.datasets.icio2019()


@pytest.fixture(scope="session")
def g20(g20_table):
    return g20_table.economy(theta=5)


@pytest.fixture(scope="session")
def table2020():
    return tn.datasets.icio2020()


@pytest.fixture(scope="session")
def three2020(table2020):
    """The three shocks for which a separate program gave figures."""
    shocks = {
        "technology": tn.Technology("CHN", "MAN", percent=10),
        "size": tn.Size("USA", percent=5),
        "geography": tn.Geography(among="RCEP", percent=-10),
    }
    return tn.compare(table2020.economy(theta=5, numeraire="prices"), shocks, rest_of_world=False)


class Finished(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(scope="session")
def baci(data):
    frame = pd.read_csv(data("baci2023/flows.csv"))
    return tn.network(tn.Flows.from_frame(frame, value="value_kusd"))


@pytest.fixture(scope="session")
def small_table():
    """A synthetic closed table of three regions and two sectors."""
    generator = np.random.default_rng(3)
    final = generator.uniform(5, 15, (3, 2, 3))
    return tn.IOTable.from_arrays(
        ["North", "South", "East"],
        ["farm", "mill"],
        generator.uniform(1, 5, (3, 2, 3, 2)),
        final,
        inventories=final * generator.uniform(-0.1, 0.2, final.shape),
    )


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command line in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Finished(stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def refused(cli):
    """Runs a command that must fail with one line on stderr, and gives that line."""

    def run(*arguments):
        status, _, err = cli(*arguments)
        (line,) = [line for line in err.splitlines() if not line.startswith("note: ")]
        assert status in (1, 2)
        assert line.startswith("error: ")
        return line

    return run


def pytest_make_parametrize_id(val, argname):
    """Compressed bytes hold the time, and parallel workers must agree on every test's name."""
    return argname if isinstance(val, bytes) else None


def pytest_sessionfinish(session):
    """In CI everything that a test needs is there, so a skip is a failure."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("CI") and reporter and reporter.stats.get("skipped"):
        reporter.write_line("\nCI is set and tests were skipped, so this run fails.", red=True)
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
