"""Whether a result survives other assumptions."""

from collections.abc import Callable, Mapping
from itertools import compress
from typing import Any, NamedTuple, TypeVar, Unpack

import numpy as np
import pandas as pd

from tradenet.accounts.labels import Selector
from tradenet.base.errors import DataError, TradenetError, check_choice, listing
from tradenet.base.progress import progress_bar
from tradenet.base.results import Caveat, Result, warn_of
from tradenet.graph.metrics import centrality
from tradenet.graph.rewiring.moves import OWN_COLUMNS
from tradenet.graph.rewiring.result import Rewiring, following, rank_change, sharing
from tradenet.graph.rewiring.states import RewiringOptions, rewiring
from tradenet.model.baseline import Baseline
from tradenet.model.caveats import far_off
from tradenet.model.counterfactual import Counterfactual, start_of
from tradenet.study.cases import EXACT, STATED, Cases, alternatives, coverage
from tradenet.study.comparison import Comparison, lines_of, shared_blocs, statistics, subjects_of
from tradenet.study.exposure import Exposure, exposure_of
from tradenet.study.overview import NOISE_PCT, ROWS, figures
from tradenet.study.overview_words import Line
from tradenet.study.spillovers import Spillovers, spillovers

_METRIC = "pagerank_export"
_NOISE_ELASTICITY = NOISE_PCT / 100
# Statistics whose sign is given, each with its value when nothing happens. They are judged by
# their distance from that value, which no case may halve or double.
_ONE_SIDED = {
    "reallocated_pct": 0,
    "rerouted_pct": 0,
    "structural_share_pct": 0,
    "rank_correlation": 1,
    "community_moves": 0,
    "abroad_gains_share_pct": 0,
    "abroad_losses_share_pct": 0,
} | {name: 0 for name, row in ROWS.items() if not row.signed}
_WIDEST_FACTOR = 2
_ASSUMPTIONS = {
    "theta": "θ",
    "deficits": "the deficit rule",
    "fixed_factor": "a fixed factor",
    "scale": "scale economies",
    "substitution": "substitution",
    "sourcing": "sourcing",
}
_Found = TypeVar("_Found")


class Robustness(Result):
    """A result under other assumptions, from `tn.robustness`.

    A figure is `robust` if it holds in every case that has a result, and `flipped_by` names the
    cases in which it does not. To hold is to keep its sign, or to stay zero. A statistic that
    cannot change sign, such as the trade rerouted, must not halve or double. A figure from the
    linear method must also be within a quarter of the exact one. This says nothing of an
    assumption that was not varied; see `notes`.

    The ranges include the stated case. For a comparison, every table's first index level is the
    scenario. An exposure has only `regions`, `cases` and `failures`; a row is an elasticity.

    Attributes:
        regions: `real_income_pct, low_pct, high_pct, robust, flipped_by`; for an exposure,
            `elasticity, low, high, robust, flipped_by`.
        summary: `value, low, high, robust, flipped_by` for each number in a comparison's summary,
            and whether it is `judged_by` its "sign" or its "size".
        ranks: `rank_change, low, high, robust, flipped_by`, by node; a climb is negative.
        moves: `Rewiring.moves`, with whether each node also moves in every other case.
        cases: the first column of `regions`, with every case in columns.
        summary_cases: the same for the summary.
        failures: `case, error` for each case that has no result.
        overview: for a comparison, as `summary` for each figure of its overview. The blocs, and
            the region that a figure is about, stay as stated.
    """

    regions: pd.DataFrame
    summary: pd.DataFrame
    ranks: pd.DataFrame
    moves: pd.DataFrame
    cases: pd.DataFrame
    summary_cases: pd.DataFrame
    failures: pd.DataFrame
    overview: pd.DataFrame
    _varied: list[str]
    _unvaried: list[str]

    @property
    def notes(self) -> tuple[str, ...]:
        """What was varied and what was not, and any cases that have no result."""
        return tuple(map(str, self._caveats()))

    def _title(self) -> str:
        robust, others = self.regions["robust"], listing(self.cases.columns[1:], 20)
        what = "elasticities" if "elasticity" in self.regions else "changes in real income"
        how = "keep their sign"
        if EXACT in self.cases:
            how = "are near the exact ones and keep their sign"
        return f"Robustness: {robust.sum()} of {len(robust)} {what} {how} under {others}"

    def _caveats(self) -> list[Caveat]:
        tried = f"Varied: {listing(self._varied, 20) or 'nothing'}."
        found = [Caveat(f"{tried} {not_varied(self)}".rstrip(), {})]
        if len(failures := self.failures):
            text = (
                f"Robustness is judged without {listing(failures['case'].unique())}; see "
                f".failures. The first: {failures['error'].iloc[0]}"
            )
            found.append(Caveat(text, {}, grave=True))
        return found

    def _tables(self) -> dict[str, pd.DataFrame | pd.Series]:
        return {name: table for name, table in super()._tables().items() if len(table.columns)}


def overview_lines(comparison: Comparison, checked: Robustness | None) -> list[Line]:
    """A comparison's overview as it is read, marked by its own robustness if that is given."""
    if checked is None:
        return lines_of(comparison)
    if isinstance(checked, Robustness) and len(checked.overview):
        stated, judged = pd.concat(dict(comparison.overview.items())), checked.overview["value"]
        if judged.index.equals(stated.index) and np.allclose(judged, stated, equal_nan=True):
            return lines_of(comparison, checked.overview)
    raise DataError("robustness= takes tn.robustness of this same comparison.")


def marks_in_words(checked: Robustness) -> str:
    """What it takes to be marked as not robust."""
    varied = [_ASSUMPTIONS.get(name, f"the {name}") for name in checked._varied]
    *others, last = varied or ["nothing"]
    tried = f"{', '.join(others)} or {last}" if others else last
    inexact = "; or a figure far from the exact one" if "method" in checked._varied else ""
    return f"a sign that changes, or a share that halves or doubles, with {tried}{inexact}."


def not_varied(checked: Robustness) -> str:
    """A sentence that names the assumptions that were left as stated; empty if there are none."""
    return f"Not varied: {listing(checked._unvaried, 20)}." if checked._unvaried else ""


class _Findings(NamedTuple):
    """What one scenario gives in one case."""

    welfare: pd.Series
    summary: pd.Series
    ranks: pd.Series
    moves: pd.DataFrame
    overview: pd.Series | None


def robustness(
    source: Counterfactual | Comparison | Exposure | Spillovers,
    *,
    metric: str = _METRIC,
    also: Cases = (),
    progress: bool | None = None,
    **options: Unpack[RewiringOptions],
) -> Robustness:
    """Solve again under the other deficit rules, the other numeraire, and θ × 0.6 and × 1.6.

    One assumption changes at a time. A linear result is also solved exactly. Shocks keep the size
    at which they were solved, so an equalised comparison is not equalised again. The search for
    communities starts from the stated ones.

    Args:
        source: the result of `tn.simulate`, `tn.compare` or `tn.exposure`, or the spillovers of
            an exposure.
        metric: the centrality whose ranks are followed.
        also: further cases. Any of "substitution" (0.2, 0.5 and 0.9, a short run), "fixed_factor"
            (0.3) and "scale" (0.05, everywhere and in goods alone) turns that assumption on, or
            off if the economy has it; "sourcing" pools an economy that sources by use; "all" does
            each that applies. Or your own, as a dict from a case's name to another economy, or to
            some arguments of `Economy.assuming` and `tn.simulate`: `{"strong": {"scale": 0.1}}`.
        progress: show a bar; by default only to a person who is waiting.
        options: those of `tn.rewiring`, for a simulation. A comparison keeps its own.

    Returns:
        Each figure's range, and the cases in which it does not hold.

    Example:
        >>> economy = tn.datasets.icio2019().economy(theta=5, numeraire="prices")
        >>> result = tn.simulate(economy, tn.Technology("CHN", "manufacturing", percent=10))
        >>> tn.robustness(result).regions.loc[["KOR", "DEU"], "robust"].to_dict()
        {'KOR': True, 'DEU': False}
        >>> tn.robustness(result, also="all").regions.loc["KOR", "flipped_by"]
        'scale 0.05 in goods'
    """
    if isinstance(source, Exposure | Spillovers):
        if options or metric != _METRIC:
            given = listing(options or ["metric"])
            raise DataError(f"An exposure keeps its own outcome and network. Leave out {given}.")
        exposure = source if isinstance(source, Exposure) else source.exposure
        return _of_exposure(exposure, also, progress)
    check_choice("metric", metric, centrality.chosen("all", False))
    results, stated, origins, network = _scenarios(source, options)
    seen = list(stated.values())

    def findings(name: str, case: Baseline | None) -> _Findings:
        result, change = results[name], stated[name]
        if case is not None:
            result = case.simulate(result.shocks, review=False)
            change = following(sharing(rewiring(result, progress=False, **network), seen), change)
            seen.append(change)
        incidence, overview = spillovers(result, origin=origins.get(name)), None
        if isinstance(source, Comparison) and case is None:
            overview = source.overview[name]
        elif isinstance(source, Comparison):
            held = shared_blocs(source), subjects_of(source)[name]
            overview = figures(result, change, incidence, *held)[0]
        return _Findings(
            result.welfare["real_income_pct"],
            statistics(result, incidence, change),
            rank_change(change, metric),
            change.moves,
            overview,
        )

    trial = _Trial(start_of(next(iter(results.values()))), also)
    found = trial.run(list(results), findings, progress)
    tables = [_tables(found[name], trial.names, trial.failures(name)) for name in results]
    if isinstance(source, Comparison):
        by_field = zip(*tables, strict=True)
        tables = [[pd.concat(t, keys=list(results), names=["scenario"]) for t in by_field]]
    return trial.result(tables[0])


class _Trial:
    """The cases around one baseline, and the errors of those that had no result."""

    def __init__(self, start: Baseline, also: Cases) -> None:
        self.start, self.cases = start, alternatives(start, also)
        self.names = [STATED, *self.cases]
        self.errors: dict[str, dict[str, str]] = {}

    def run(
        self,
        subjects: list[str],
        solve: Callable[[str, Baseline | None], _Found],
        progress: bool | None,
    ) -> dict[str, dict[str, _Found]]:
        """By subject and case, what `solve` gives; it is handed None for the stated case."""
        found = {subject: {STATED: solve(subject, None)} for subject in subjects}
        self.errors = {subject: {} for subject in subjects}
        with progress_bar("Robustness", len(self.cases) * len(subjects), progress) as advance:
            for name, case in self.cases.items():
                for subject in subjects:
                    try:
                        found[subject][name] = solve(subject, case)
                    except TradenetError as error:
                        self.errors[subject][name] = str(error)
                    advance(1)
        return found

    def failures(self, subject: str) -> pd.DataFrame:
        return pd.DataFrame(list(self.errors[subject].items()), columns=["case", "error"])

    def result(self, tables: list[pd.DataFrame]) -> Robustness:
        """An assumption counts as varied only by a case that had a result for some subject."""
        solved = [
            case
            for name, case in self.cases.items()
            if not all(name in errors for errors in self.errors.values())
        ]
        fields: list[Any] = [*tables, *coverage(self.start, solved)]
        checked = Robustness(*fields)
        warn_of(checked._caveats())
        return checked


def _of_exposure(exposure: Exposure, also: Cases, progress: bool | None) -> Robustness:
    def elasticities(_: str, case: Baseline | None) -> pd.Series:
        found = exposure if case is None else exposure_of(case, exposure._question, False)
        return found.matrix.stack(future_stack=True)

    trial = _Trial(exposure._start, also)
    cases = _side_by_side(trial.run([""], elasticities, progress)[""], trial.names)
    regions = _ranges(cases, _flipped(cases, _NOISE_ELASTICITY), "elasticity")
    none = pd.DataFrame()
    return trial.result([regions, none, none, none, cases, none, trial.failures(""), none])


def _scenarios(
    source: Counterfactual | Comparison, options: Mapping[str, Any]
) -> tuple[
    Mapping[str, Counterfactual], Mapping[str, Rewiring], Mapping[str, Selector], Mapping[str, Any]
]:
    """The results by name, their rewirings, any given origins, and the networks' options."""
    if isinstance(source, Counterfactual):
        return {"": source}, {"": rewiring(source, progress=False, **options)}, {}, options
    if not isinstance(source, Comparison):
        raise DataError(
            "Robustness needs the result of tn.simulate, tn.compare or tn.exposure, "
            f"not {type(source).__name__}."
        )
    if options:
        raise DataError(f"A comparison keeps its own options. Pass {listing(options)} to it.")
    return source.results, source.rewirings, source._origins, source._options


def _tables(
    found: dict[str, _Findings], cases: list[str], failures: pd.DataFrame
) -> list[pd.DataFrame]:
    """One scenario's tables, in the order of `Robustness`'s fields."""
    welfare, summary, ranks = (
        _side_by_side({case: getattr(each, part) for case, each in found.items()}, cases)
        for part in ("welfare", "summary", "ranks")
    )
    moves = found[STATED].moves
    moved = pd.DataFrame(
        {case: moves.index.isin(each.moves.index) for case, each in found.items()}, moves.index
    )
    overview = pd.DataFrame()
    if found[STATED].overview is not None:
        overview = _judged(_side_by_side({k: each.overview for k, each in found.items()}, cases))
    # Programs may read the verdicts by position.
    own = list(OWN_COLUMNS)
    return [
        _ranges(welfare, _flipped(welfare) | _inexact(welfare), "real_income_pct", "_pct"),
        _judged(summary),
        _ranges(ranks, _flipped(ranks), "rank_change"),
        moves.drop(columns=own).join(_verdicts(moved.astype(float), ~moved)).join(moves[own]),
        welfare,
        summary,
        failures,
        overview,
    ]


def _judged(cases: pd.DataFrame) -> pd.DataFrame:
    """The range of each statistic, and its verdict by sign or by size."""
    names = cases.index.get_level_values("statistic")
    broken, one_sided = _flipped(cases) | _inexact(cases), names.isin(list(_ONE_SIDED))
    sizes = cases[one_sided].sub(names[one_sided].map(_ONE_SIDED).to_numpy(), axis=0)
    broken.loc[one_sided] |= _resized(sizes.abs())
    return _ranges(cases, broken, "value").assign(judged_by=np.where(one_sided, "size", "sign"))


def _side_by_side(found: Mapping[str, Any], cases: list[str]) -> pd.DataFrame:
    """The stated case's rows, with NaN for a case that has no result."""
    table = pd.DataFrame(found, found[STATED].index)
    return table.reindex(columns=cases).rename_axis(columns="case")


def _flipped(cases: pd.DataFrame, noise: float = NOISE_PCT) -> pd.DataFrame:
    signs = np.sign(cases) * (cases.abs() > noise)
    return signs.sub(signs[STATED], axis=0).abs() > 0


def _resized(sizes: pd.DataFrame) -> pd.DataFrame:
    factors = sizes.clip(lower=NOISE_PCT).div(sizes[STATED].clip(lower=NOISE_PCT), axis=0)
    return (factors >= _WIDEST_FACTOR) | (factors <= 1 / _WIDEST_FACTOR)


def _inexact(cases: pd.DataFrame) -> pd.DataFrame:
    found = pd.DataFrame(False, cases.index, cases.columns)
    if EXACT in cases:
        exact = cases[EXACT].to_numpy()
        # With no exact answer, there is nothing that the linear one approximates.
        found[EXACT] = far_off(cases[STATED].to_numpy(), exact) | np.isnan(exact).all()
    return found


def _ranges(cases: pd.DataFrame, broken: pd.DataFrame, name: str, unit: str = "") -> pd.DataFrame:
    ends = {name: cases[STATED], f"low{unit}": cases.min(axis=1), f"high{unit}": cases.max(axis=1)}
    return pd.DataFrame(ends).join(_verdicts(cases, broken))


def _verdicts(cases: pd.DataFrame, broken: pd.DataFrame) -> pd.DataFrame:
    """A figure that no other case could check is not robust, though none overturns it."""
    unchecked = cases[STATED].notna() & (cases.count(axis=1) == 1)
    flipped_by = [", ".join(compress(broken.columns, row)) for row in broken.to_numpy()]
    robust = ~broken.any(axis=1) & ~unchecked
    return pd.DataFrame({"robust": robust, "flipped_by": flipped_by}, cases.index)
