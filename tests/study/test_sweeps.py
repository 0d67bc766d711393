import multiprocessing
import os
import uuid
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from numpy.testing import assert_allclose

import tradenet as tn
from tests.worlds import random_economy
from tradenet.study.workers import attempts

GRID = tn.grid(tn.Technology, regions=["CHN", ("USA", "MEX")], sectors="C", percent=[5, 10])
OPTIONS = {"theta": [3, 5, 8], "statistics": ["reallocated_pct", "reciprocity", "pagerank_export"]}
SMALL = random_economy(0)


@pytest.fixture(scope="module")
def serial(g20):
    return tn.sweep(g20, GRID, **OPTIONS)


def test_a_sweep_equals_its_simulations(g20, serial):
    name = "regions=USA+MEX, percent=10"
    runs = [tn.simulate(g20.with_theta(theta), GRID[name]) for theta in OPTIONS["theta"]]
    table = serial.intervals(80).sort_index().loc[name]
    for key, values in {
        ("real_wage_pct", "CAN"): [run.welfare.loc["CAN", "real_wage_pct"] for run in runs],
        ("reallocated_pct", "world"): [tn.rewiring(run).summary["reallocated_pct"] for run in runs],
        ("reciprocity_after", "world"): [
            tn.network(run.after).summary()["reciprocity"] for run in runs
        ],
        ("pagerank_export_change", "MEX"): [
            tn.rewiring(run).nodes.loc["MEX", "pagerank_export_change"] for run in runs
        ],
    }.items():
        expected = [np.mean(values), *np.percentile(values, [50, 10, 90]), 3]
        assert table.loc[key].tolist() == pytest.approx(expected), key
    assert serial.scenarios.loc[name, "percent"] == 10
    assert "12 solved, 0 failed" in repr(serial)


def test_a_failed_draw_is_recorded_and_the_rest_are_kept():
    def fragile(result):
        return 1 / int(result.before.theta.iloc[0] - 6)

    with pytest.warns(tn.TradenetWarning, match="2 of 3 draws failed"):
        result = tn.sweep(
            SMALL, tn.Size("r0", percent=5), theta=[-1, 4, 6], statistics={"f": fragile}
        )
    assert result.failures["draw"].tolist() == [0, 2]
    assert result.failures["error"].str.contains("positive number|ZeroDivisionError").all()
    assert result.results.query("statistic == 'f'")[["theta", "value"]].to_numpy().tolist() == [
        [4, -0.5]
    ]


def test_draws_of_a_shock_are_paired_with_draws_of_theta():
    shocks = [tn.Geography(percent=-5), tn.Geography(percent=-10)]
    theta = pd.DataFrame([[3, 4, 5], [6, 7, 8]], columns=SMALL.sectors)
    found = tn.sweep(SMALL, {"cut": tn.Draws(shocks)}, theta=theta).results
    expected = tn.simulate(SMALL.with_theta([6, 7, 8]), shocks[1]).world_real_income_pct
    assert found.query("statistic == 'world_real_income_pct'")["value"].iloc[1] == expected
    with pytest.raises(tn.DataError, match="2 draws and theta= has 3"):
        tn.sweep(SMALL, tn.Draws(shocks), theta=[3, 4, 5])


def test_typos_stop_the_sweep_before_it_starts():
    with pytest.raises(tn.DataError, match="Unknown region"):
        tn.sweep(SMALL, [tn.Size("r0", percent=1), tn.Size("r9", percent=1)])
    with pytest.raises(tn.DataError, match="Did you mean 'density'"):
        tn.sweep(SMALL, tn.Size("r0", percent=1), statistics="densty")


def test_progress(capsys):
    tn.sweep(SMALL, [tn.Size("r0", percent=1)], progress=True)
    assert "100%" in capsys.readouterr().err


class Witness:
    """A statistic that travels with the economy and leaves a file wherever it is unpacked."""

    def __init__(self, folder):
        self.folder = str(folder)

    def __call__(self, result):
        return os.getpid()

    def __setstate__(self, state):
        self.__dict__.update(state)
        Path(self.folder, f"{os.getpid()}-{uuid.uuid4()}").touch()


def check_executor(executor, g20, serial, folder):
    parallel = tn.sweep(g20, GRID, **OPTIONS, executor=executor)
    pd.testing.assert_frame_equal(parallel.results, serial.results, check_exact=True)

    watched = tn.sweep(
        g20, GRID, theta=[3, 5, 8], statistics={"pid": Witness(folder)}, executor=executor
    )
    used = set(watched.results.query("statistic == 'pid'")["value"].astype(int))
    arrivals = [int(path.name.split("-")[0]) for path in folder.iterdir()]
    assert os.getpid() not in used
    assert [arrivals.count(pid) for pid in used] == [1] * len(used)


@pytest.mark.long
def test_on_a_dask_cluster(g20, serial, tmp_path):
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
    ):
        check_executor(client, g20, serial, tmp_path)


def test_on_processes(g20, serial, tmp_path):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        check_executor(pool, g20, serial, tmp_path)


def test_on_threads(g20, serial):
    with ThreadPoolExecutor(3) as pool:
        parallel = tn.sweep(g20, GRID, **OPTIONS, executor=pool)
    pd.testing.assert_frame_equal(parallel.results, serial.results, check_exact=True)


def test_on_workers_that_share_no_disk(g20, serial, monkeypatch):
    class Remote(Executor):
        def submit(self, function, *arguments):
            future = Future()
            future.set_result(function(*arguments))
            return future

    monkeypatch.setattr(attempts, "_read_shared", lambda path: Path(f"{path}-absent").read_bytes())
    parallel = tn.sweep(g20, GRID, **OPTIONS, executor=Remote())
    pd.testing.assert_frame_equal(parallel.results, serial.results, check_exact=True)


def numbered(*codes):
    return SMALL.aggregate(sectors=dict(zip(SMALL.sectors, codes, strict=True)))


@pytest.mark.parametrize("name", ["theta", "fixed_factor"])
def test_a_series_by_numbered_sectors_is_one_draw(name):
    economy, shock = numbered("10", "20", "30"), tn.Geography(percent=-5)
    values = pd.Series({30: 0.9, 10: 0.2, 20: 0.5}) * (10 if name == "theta" else 1)
    found = tn.sweep(economy, {"a": shock}, **{name: values}).results
    expected = tn.simulate(economy.assuming(**{name: values}), shock).welfare["real_income_pct"]
    assert set(found["draw"]) == {0}
    assert_allclose(found.query("statistic == 'real_income_pct'")["value"], expected)


@pytest.mark.parametrize(
    ("codes", "theta", "draws"),
    [
        (("1", "2", "3"), pd.Series([3, 4, 5]), 3),
        (("1", "2", "3"), pd.Series([3, 4, 5, 6, 7]), 5),
        (("1", "2", "3"), pd.Series([3, 4, 5], [1, 2, 3]), 1),
        (("1", "2", "3"), pd.Series([6, 4, 5, 3, 7]).sort_values(), 5),
        (("1", "2", "3"), pd.Series([3, 4, 5], [1, 2, 3]).rename_axis("draw"), 3),
        (("0", "1", "2"), pd.Series([3, 4, 5]).rename_axis("sector"), 1),
        (("a", "b", "c"), pd.Series([3, 4], [7, 9]), 2),
    ],
)
@pytest.mark.filterwarnings("error::tradenet.TradenetWarning")
def test_draws_and_sectors_are_told_apart(codes, theta, draws):
    found = tn.sweep(numbered(*codes), tn.Size("r0", percent=1), theta=theta, statistics=())
    assert found.results["draw"].nunique() == draws


@pytest.mark.parametrize(
    ("codes", "theta", "words"),
    [
        (("0", "1", "2"), pd.Series([3, 4, 5]), "could hold draws or"),
        (("0", "1", "2"), pd.Series([5, 4, 3]).sort_values(), "could hold draws or"),
        (("01", "02", "03"), pd.Series({1: 3, 2: 4, 3: 5}), "no value for sector 01"),
    ],
)
def test_a_series_that_fits_neither_is_refused(codes, theta, words):
    with pytest.raises(tn.DataError, match=words):
        tn.sweep(numbered(*codes), tn.Size("r0", percent=1), theta=theta)


@pytest.mark.parametrize(
    ("given", "read_as", "draws"),
    [
        ({"theta": pd.Series([3, 4, 5, 6], [1, 2, 3, 4])}, "draws", 4),
        ({"theta": pd.Series({1: 3, 3: 4})}, "draws", 2),
        ({"fixed_factor": pd.Series({1: 0.3, 3: 0.4})}, "sectors", 1),
    ],
)
def test_a_series_that_fits_both_says_how_it_is_read(given, read_as, draws):
    with pytest.warns(tn.TradenetWarning, match=f"It is read as {read_as}"):
        found = tn.sweep(numbered("1", "2", "3"), tn.Size("r0", percent=1), **given)
    assert found.results["draw"].nunique() == draws


def test_an_idle_industry_in_a_grid_is_one_failure():
    trade = np.ones((2, 2, 2))
    trade[0, :, 1] = 0
    economy = tn.Economy.from_arrays(["a", "b"], ["x", "y"], trade)
    grid = tn.grid(tn.Technology, regions=["a", "b"], sectors=["x", "y"], percent=5)
    with pytest.warns(tn.TradenetWarning, match="1 of 4 draws failed.*produce nothing"):
        swept = tn.sweep(economy, grid, statistics=[])
    assert swept.results["scenario"].nunique() == 3


def test_a_grid_of_millions_is_refused_before_it_is_built():
    with pytest.raises(tn.DataError, match="1,000,000,000,000 scenarios"):
        tn.grid(tn.Technology, regions=range(10**6), percent=range(10**6))


def _fatal_at_three(result):
    if result.shocks[0].percent == 3:
        os._exit(1)
    return 0.0


def test_a_worker_that_dies_fails_only_the_draw_that_kills_it(small_table):
    grid = tn.grid(tn.Technology, regions="North", percent=[1, 2, 3, 4, 5, 6])
    with ProcessPoolExecutor(2) as pool, pytest.warns(tn.TradenetWarning, match="worker died"):
        swept = tn.sweep(
            small_table.economy(), grid, statistics={"x": _fatal_at_three}, executor=pool
        )
    assert list(swept.failures["scenario"]) == ["percent=3"]
    assert swept.results["scenario"].nunique() == 5


def test_ranks_and_their_changes(g20):
    shock = tn.Technology("IND", percent=60)
    found = tn.sweep(g20, {"boom": shock}, statistics="pagerank_export_rank_change")
    means, nodes = found.intervals()["mean"]["boom"], tn.rewiring(tn.simulate(g20, shock)).nodes
    for side in ("before", "after", "change"):
        name = f"pagerank_export_rank_{side}"
        assert means[name].to_dict() == nodes[name].to_dict()
    assert means["pagerank_export_rank_after", "IND"] < means["pagerank_export_rank_before", "IND"]


@pytest.mark.parametrize("numeraire", ["value_added", "prices"])
def test_a_long_sweep_which_shares_one_guide_equals_lone_solves(g20, numeraire):
    economy = g20.assuming(numeraire=numeraire)
    shocks = {
        f"{region} {kind.__name__}": kind(**{key: region}, percent=40)
        for region in economy.regions
        for kind, key in (
            (tn.Technology, "regions"),
            (tn.Size, "regions"),
            (tn.Tariff, "importers"),
        )
    }
    means = tn.sweep(economy, shocks).intervals()["mean"]
    for name in list(shocks)[::7]:
        alone = tn.simulate(economy, shocks[name]).welfare["real_income_pct"]
        assert means[name]["real_income_pct"].to_dict() == pytest.approx(alone.to_dict(), abs=1e-6)
