"""Many scenarios and many draws of θ or other assumptions, with intervals."""

import itertools
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from tradenet.accounts.assumptions import ByIndustry
from tradenet.accounts.economy import Economy, theta_of
from tradenet.accounts.elasticities import Theta
from tradenet.base.errors import (
    DataError,
    NoEffectError,
    TradenetError,
    as_list,
    listing,
    warn,
)
from tradenet.base.progress import progress_bar
from tradenet.base.results import Caveat, Result, caveats_of, warn_of
from tradenet.base.text import counted
from tradenet.graph.communities.result import Blocs
from tradenet.graph.network import Network
from tradenet.model.baseline import Baseline
from tradenet.model.counterfactual import inexact
from tradenet.model.shocks.base import (
    Draws,
    Shock,
    Shocks,
    arguments_of,
    as_tuple,
    in_words,
)
from tradenet.study.comparison import naming
from tradenet.study.draws import assumptions_by_draw
from tradenet.study.grids import check_size, in_short
from tradenet.study.measures import WORLD, Measures, Recorded, Statistics
from tradenet.study.outcomes import OutcomeNetwork
from tradenet.study.workers.dispatch import run_all

if TYPE_CHECKING:
    from distributed import Client

_WORTH_PREPARING = 50
_KEYS = ["scenario", "statistic", "region"]


class Sweep(Result):
    """The results of `tn.sweep`.

    Attributes:
        results: `scenario, draw, theta, statistic, region, value`. The region of a world-wide
            statistic is "world", and `theta` is the mean over sectors. Any other assumption that
            was varied has a column too, with its mean over industries.
        failures: `scenario, draw, error` for each draw that gave no result.
        scenarios: each scenario's `shock` in words, with its arguments if it is a single shock.
    """

    results: pd.DataFrame
    failures: pd.DataFrame
    scenarios: pd.DataFrame
    _notes: tuple[Caveat, ...]

    def intervals(self, level: float = 90) -> pd.DataFrame:
        """By (scenario, statistic, region): `mean, median, low, high` and the number of `draws`.

        `low` and `high` bound the central `level` percent of the draws that succeeded; 100 gives
        their range.
        """
        if not isinstance(level, int | float) or not 1 < level <= 100:
            raise DataError(f"level= is a percentage above 1, such as 90, not {level!r}.")
        values, tail = self.results.groupby(_KEYS, sort=False)["value"], (1 - level / 100) / 2
        return pd.DataFrame(
            {
                "mean": values.mean(),
                "median": values.median(),
                "low": values.quantile(tail),
                "high": values.quantile(1 - tail),
                "draws": values.count(),
            }
        )

    def _caveats(self) -> list[Caveat]:
        return list(self._notes)

    def _title(self) -> str:
        solved = len(self.results[["scenario", "draw"]].drop_duplicates())
        return f"Sweep: {solved} solved, {len(self.failures)} failed; 90% intervals"

    def _headline(self) -> pd.DataFrame:
        table = self.intervals()
        return table[table.index.get_level_values("region") == WORLD].droplevel("region")

    def _tables(self) -> dict[str, pd.DataFrame | pd.Series]:
        return {"intervals": self.intervals()} | super()._tables()


class _Task(NamedTuple):
    scenario: str
    draw: int
    shocks: tuple[Shock, ...]
    assumed: dict[str, Any]


@dataclass(frozen=True, eq=False)
class _Job:
    stated: Baseline
    measures: Measures
    assumed: list[dict[str, Any]]
    many: bool

    def start(self, assumed: dict[str, Any]) -> tuple[Baseline, Network]:
        found = self.stated.varied(**assumed)
        return found, self.measures.network(found.before)

    @property
    def one_start(self) -> bool:
        return len(self.assumed) == 1

    @cached_property
    def shared(self) -> tuple[Baseline, Network]:
        return self.start(self.assumed[0])


def sweep(
    economy: Economy,
    scenarios: Mapping[str, Shocks | Draws] | Iterable[Shocks] | Shock | Draws,
    *,
    theta: Iterable[Theta] | pd.DataFrame | None = None,
    numeraire: Iterable[str] | None = None,
    sourcing: Iterable[str] | None = None,
    substitution: Iterable[Mapping[str, float]] | pd.DataFrame | None = None,
    fixed_factor: Iterable[ByIndustry] | pd.DataFrame | None = None,
    scale: Iterable[ByIndustry] | pd.DataFrame | None = None,
    statistics: Statistics = ("reallocated_pct", "structural_share_pct"),
    model: str = "full",
    deficits: str = "fixed",
    method: str = "exact",
    executor: "Executor | Client | None" = None,
    progress: bool | None = None,
    network: OutcomeNetwork | None = None,
    groups: Blocs = None,
) -> Sweep:
    """Solve every scenario at every draw. A draw that fails is recorded, and the rest go on.

    Args:
        scenarios: a dict from name to a shock, a list of shocks or `tn.Draws`; or a list, each
            item of which is one scenario. See `tn.grid`.
        theta: draws of θ, each a number or a Series by sector; or a DataFrame with a row for each
            draw. They are paired one to one with a scenario's `Draws`. A lone Series whose labels
            are sectors is one draw, also if the labels are numbers.
        numeraire, sourcing, substitution, fixed_factor, scale: draws of what `Economy.assuming`
            takes, given and paired likewise.
        statistics: what to record beside welfare. Names come from `Counterfactual.channels` and
            `Rewiring.summary`. A name that `Rewiring.split` takes gives `_before`, `_after` and
            `_change`, as does a rank such as "pagerank_export_rank"; with "_growth" or "_rerouting"
            added, it gives that part of the change. Or a dict from name to a function of a result
            that returns a number or a Series by region.
        model, deficits, method: as in `tn.simulate`.
        executor: a `concurrent.futures` executor or a Dask client. Results do not depend on it.
        progress: show a bar; by default only to a person who is waiting.
        network: for statistics of the network, the `sectors`, `weight`, `domestic` and
            `rest_of_world` of `tn.network`, as a dict.
        groups: for statistics of blocs, those to hold fixed in every draw; by default the
            communities of the economy before any shock.

    Example:
        >>> economy = tn.datasets.icio2019().economy(theta=5, numeraire="prices")
        >>> found = tn.sweep(economy, {"G7": tn.Geography(among="G7", percent=-5)}, theta=[3, 8])
        >>> world = found.results.query("statistic == 'world_real_income_pct'")
        >>> world.set_index("theta")["value"].round(2).to_dict()
        {3.0: 0.16, 8.0: 0.18}
    """
    stated = Baseline(economy, model, deficits, method)
    measures = Measures.of(statistics, stated, network or {}, groups)
    named = _named(scenarios)
    assumed = assumptions_by_draw(
        economy,
        theta=theta,
        numeraire=numeraire,
        sourcing=sourcing,
        substitution=substitution,
        fixed_factor=fixed_factor,
        scale=scale,
    )
    check_size(sum(max(len(d), len(assumed)) for d in named.values()), "The sweep has", "draws")
    tasks, idle = [], []
    for name, draws in named.items():
        try:
            with naming(name):
                tasks += _tasks(name, draws, assumed)
                stated.check(draws[0])
        except NoEffectError as error:
            # Unlike a misspelt name, an idle industry in a grid is no mistake.
            idle.append(error)
    if len(idle) == len(named):
        raise idle[0]

    many = len(assumed) == 1 and len(tasks) >= _WORTH_PREPARING
    job = _Job(stated, measures, assumed, many)
    outcomes: list[Any] = [None] * len(tasks)
    with progress_bar("Sweep", len(tasks), progress) as advance:
        for number, outcome in run_all(_solve, job, tasks, executor):
            outcomes[number] = outcome
            advance(1)

    solved, failures = [], []
    noted: list[tuple[str, Caveat]] = []
    for task, outcome in zip(tasks, outcomes, strict=True):
        if isinstance(outcome, BaseException):
            cause = "" if isinstance(outcome, TradenetError) else f"{type(outcome).__name__}: "
            failures.append((task.scenario, task.draw, f"{cause}{outcome}"))
            continue
        settings, recorded, caveats = outcome
        solved.append(({"scenario": task.scenario, "draw": task.draw} | settings, recorded))
        noted += [(task.scenario, caveat) for caveat in caveats]
    notes = _notes(noted)
    warn_of(notes)
    if failures:
        warn(
            f"{len(failures)} of {len(tasks)} draws failed, and intervals leave them out; see "
            f".failures. The first: {failures[0][2]}"
        )
    return Sweep(
        _long(solved),
        pd.DataFrame(failures, columns=["scenario", "draw", "error"]),
        pd.DataFrame(map(_described, named.values()), pd.Index(named, name="scenario")),
        notes,
    )


def _notes(noted: list[tuple[str, Caveat]]) -> tuple[Caveat, ...]:
    """One for each remedy, in the words of the first scenario that needs it."""
    alike: dict[object, list[tuple[str, Caveat]]] = {}
    for scenario, caveat in noted:
        kind = tuple(caveat.remedy.items()) or caveat.grave or caveat.text
        alike.setdefault(kind, []).append((scenario, caveat))
    notes = []
    for (scenario, caveat), *others in alike.values():
        text = f"[{scenario}] {caveat.text}"
        if others and caveat.grave:
            names = listing(dict.fromkeys(f"[{name}]" for name, _ in others))
            text += f" The same is true of {counted(len(others), 'more draw')}, of {names}."
        notes.append(caveat._replace(text=text))
    return tuple(notes)


def _long(solved: list[tuple[dict[str, Any], list[Recorded]]]) -> pd.DataFrame:
    """A row for each value, beside the facts of its draw."""
    columns = ["scenario", "draw", "theta", "statistic", "region", "value"]
    if not solved:
        return pd.DataFrame(columns=columns).astype({"value": float})
    parts = [part for _, recorded in solved for part in recorded]
    counts = [sum(len(part.regions) for part in recorded) for _, recorded in solved]
    draws = pd.DataFrame([facts for facts, _ in solved])
    names = pd.Series([part.name for part in parts])
    table = (
        draws.iloc[np.repeat(draws.index, counts)]
        .reset_index(drop=True)
        .assign(
            statistic=names.repeat([len(part.regions) for part in parts]).array,
            region=list(itertools.chain.from_iterable(part.regions for part in parts)),
            value=np.concatenate([part.values for part in parts], dtype=float),
        )
    )
    return table[[*columns, *draws.columns[3:]]]


def _solve(job: _Job, task: _Task) -> tuple[dict[str, Any], list[Recorded], list[Caveat]]:
    start, before = job.shared if job.one_start else job.start(task.assumed)
    result = start.simulate(task.shocks, review=task.draw > 0, one_of_many=job.many)
    caveats = caveats_of(result) if task.draw == 0 else inexact([result])
    return _settings(start.data, task.assumed), job.measures.record(result, before), caveats


def _named(scenarios: Any) -> dict[str, tuple[tuple[Shock, ...], ...]]:
    def versions(scenario: Any) -> tuple[tuple[Shock, ...], ...]:
        return scenario.shocks if isinstance(scenario, Draws) else (as_tuple(scenario),)

    if isinstance(scenarios, Mapping):
        named = {str(name): versions(scenario) for name, scenario in scenarios.items()}
    else:
        listed = as_list(scenarios)
        named = {}
        for number, draws in enumerate(map(versions, listed), start=1):
            name = in_words(draws[0]) if len(draws) == 1 else "draws"
            named[f"{name} [{number}]" if name in named else name] = draws
    if not named:
        raise DataError("The sweep has no scenarios.")
    return named


def _settings(economy: Economy, varied: Iterable[str]) -> dict[str, Any]:
    """θ and what else was varied, each as one word or number."""
    found: dict[str, Any] = {"theta": float(theta_of(economy).mean())}
    for name in varied:
        if isinstance(value := getattr(economy, name), dict):
            found |= {f"{name}_{key}": part for key, part in value.items()}
        else:
            found.setdefault(name, value if isinstance(value, str) else float(value.mean()))
    return found


def _tasks(
    name: str, draws: tuple[tuple[Shock, ...], ...], assumed: list[dict[str, Any]]
) -> list[_Task]:
    count = max(len(draws), len(assumed))
    if {len(draws), len(assumed)} - {1, count}:
        varied = next(iter(assumed[0]))
        raise DataError(
            f"it has {len(draws)} draws and {varied}= has {len(assumed)}. Give as many."
        )
    return [_Task(name, k, draws[k % len(draws)], assumed[k % len(assumed)]) for k in range(count)]


def _described(draws: tuple[tuple[Shock, ...], ...]) -> dict[str, Any]:
    if len(draws) > 1:
        return {"shock": f"{len(draws)} draws, such as {in_words(draws[0])}"}
    given = arguments_of(draws[0][0]) if len(draws[0]) == 1 else {}
    plain = {k: in_short(v) if isinstance(v, tuple) else v for k, v in given.items()}
    return {"shock": in_words(draws[0])} | {k: v for k, v in plain.items() if np.isscalar(v)}
