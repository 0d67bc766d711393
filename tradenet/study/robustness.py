"""Whether a result survives other conventions and another θ."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, Unpack

import numpy as np
import pandas as pd

from tradenet.accounts.assumptions import NUMERAIRES
from tradenet.accounts.labels import Selector
from tradenet.base.errors import (
    DataError,
    TradenetError,
    check_choice,
    listing,
    warn,
)
from tradenet.base.progress import progress_bar
from tradenet.base.results import Result
from tradenet.graph.metrics import centrality
from tradenet.graph.rewiring.result import Rewiring, following, rank_change, sharing
from tradenet.graph.rewiring.states import RewiringOptions, rewiring
from tradenet.model.baseline import Baseline
from tradenet.model.counterfactual import Counterfactual, start_of
from tradenet.model.equilibrium.world import DEFICITS
from tradenet.study.comparison import Comparison, statistics
from tradenet.study.spillovers import spillovers

STATED = "stated"
_THETA_FACTORS = (0.6, 1.6)
# A smaller number, in percent, is the solver's rounding and has no sign.
_NOISE = 1e-7


class Robustness(Result):
    """A result under other assumptions, from `tn.robustness`.

    A figure is `robust` if it has the same sign (or is zero) in every case that has an
    equilibrium. `flipped_by` names the cases in which it does not. The ranges include the stated
    case. For a comparison, every table's first index level is the scenario.

    Attributes:
        regions: `real_income_pct, low_pct, high_pct, robust, flipped_by`.
        summary: `value, low, high, robust, flipped_by` for each number in a comparison's summary.
        ranks: `rank_change, low, high, robust, flipped_by`, by node; a climb is negative.
        moves: `Rewiring.moves`, with whether each node also moves in every other case.
        cases: `real_income_pct`, regions in rows and every case in columns.
        summary_cases: the same for the summary.
        failures: `case, error` for each case that has no equilibrium.
    """

    regions: pd.DataFrame
    summary: pd.DataFrame
    ranks: pd.DataFrame
    moves: pd.DataFrame
    cases: pd.DataFrame
    summary_cases: pd.DataFrame
    failures: pd.DataFrame

    def _title(self) -> str:
        robust, others = self.regions["robust"], listing(self.cases.columns[1:])
        return (
            f"Robustness: {robust.sum()} of {len(robust)} changes in real income keep their sign "
            f"under {others}"
        )

    def _footnotes(self) -> list[str]:
        failed = self.failures["case"].unique()
        return [f"Note: no equilibrium under {listing(failed)}; see .failures."] * bool(len(failed))


class _Findings(NamedTuple):
    """What one scenario gives in one case."""

    welfare: pd.Series
    summary: pd.Series
    ranks: pd.Series
    moves: pd.DataFrame


def robustness(
    source: Counterfactual | Comparison,
    *,
    metric: str = "pagerank_export",
    progress: bool | None = None,
    **options: Unpack[RewiringOptions],
) -> Robustness:
    """Solve again under the other deficit rules, the other numeraire, and θ × 0.6 and × 1.6.

    One assumption changes at a time. Shocks keep the size at which they were solved, so an
    equalised comparison is not equalised again. The search for communities starts from the
    stated ones.

    Args:
        source: the result of `tn.simulate` or `tn.compare`.
        metric: the centrality whose ranks are followed.
        progress: show a bar; by default only to a person who is waiting.
        options: those of `tn.rewiring`, for a simulation. A comparison keeps its own.

    Example:
        >>> economy = tn.datasets.icio2019().economy(theta=5, numeraire="prices")
        >>> result = tn.simulate(economy, tn.Technology("CHN", "manufacturing", percent=10))
        >>> tn.robustness(result).regions.loc[["KOR", "DEU"], "robust"].to_dict()
        {'KOR': True, 'DEU': False}
    """
    check_choice("metric", metric, centrality.chosen("all", False))
    results, stated, origins, given = _scenarios(source, options)
    seen = list(stated.values())

    def findings(name: str, result: Counterfactual) -> _Findings:
        change = stated[name]
        if result is not results[name]:
            change = following(sharing(rewiring(result, progress=False, **given), seen), change)
            seen.append(change)
        return _Findings(
            result.welfare["real_income_pct"],
            statistics(result, spillovers(result, origin=origins.get(name)), change),
            rank_change(change, metric),
            change.moves,
        )

    found = {name: {STATED: findings(name, result)} for name, result in results.items()}
    errors: dict[str, dict[str, str]] = {name: {} for name in results}
    cases = list(_alternatives(start_of(next(iter(results.values())))))
    with progress_bar("Robustness", len(cases) * len(results), progress) as advance:
        for case, start in cases:
            for name, result in results.items():
                try:
                    found[name][case] = findings(name, start.simulate(result.shocks, review=False))
                except TradenetError as error:
                    errors[name][case] = str(error)
                advance(1)
    if failed := dict.fromkeys(case for by_case in errors.values() for case in by_case):
        warn(f"Robustness is judged without {listing(failed)}: no equilibrium. See .failures.")

    names = [STATED, *(case for case, _ in cases)]
    tables = [_tables(found[name], names, errors[name]) for name in results]
    if isinstance(source, Counterfactual):
        return Robustness(*tables[0])
    by_field = zip(*tables, strict=True)
    return Robustness(*(pd.concat(t, keys=list(results), names=["scenario"]) for t in by_field))


def _scenarios(
    source: Counterfactual | Comparison, options: Mapping[str, Any]
) -> tuple[
    Mapping[str, Counterfactual], Mapping[str, Rewiring], Mapping[str, Selector], Mapping[str, Any]
]:
    """The results by name, their rewirings, any given origins, and the networks' options."""
    if isinstance(source, Counterfactual):
        return {"": source}, {"": rewiring(source, progress=False, **options)}, {}, options
    if not isinstance(source, Comparison):
        kind = type(source).__name__
        raise DataError(f"Robustness needs the result of tn.simulate or tn.compare, not {kind}.")
    if options:
        raise DataError(f"A comparison keeps its own options. Pass {listing(options)} to it.")
    return source.results, source.rewirings, source._origins, source._options


def _alternatives(start: Baseline) -> Iterator[tuple[str, Baseline]]:
    for rule in DEFICITS:
        if rule != start.deficits:
            yield f"{rule} deficits", start.varied(deficits=rule)
    for numeraire in NUMERAIRES:
        if numeraire != start.data.numeraire:
            yield f"{numeraire} numeraire", start.varied(numeraire=numeraire)
    for factor in _THETA_FACTORS:
        yield f"theta x {factor}", start.varied(theta=factor * start.data.theta)


def _tables(
    found: dict[str, _Findings], cases: list[str], errors: dict[str, str]
) -> list[pd.DataFrame]:
    """One scenario's tables, in the order of `Robustness`'s fields."""
    welfare, summary, ranks = (
        pd.DataFrame({case: getattr(each, part) for case, each in found.items()})
        .reindex(columns=cases)
        .rename_axis(columns="case")
        for part in ("welfare", "summary", "ranks")
    )
    moves = found[STATED].moves
    moved = pd.DataFrame(
        {case: moves.index.isin(each.moves.index) for case, each in found.items()}, moves.index
    )
    return [
        _ranges(welfare, "real_income_pct", "_pct"),
        _ranges(summary, "value"),
        _ranges(ranks, "rank_change"),
        moves.join(_verdicts(moved.astype(float))),
        welfare,
        summary,
        pd.DataFrame(list(errors.items()), columns=["case", "error"]),
    ]


def _ranges(cases: pd.DataFrame, name: str, unit: str = "") -> pd.DataFrame:
    ends = {name: cases[STATED], f"low{unit}": cases.min(axis=1), f"high{unit}": cases.max(axis=1)}
    return pd.DataFrame(ends).join(_verdicts(cases))


def _verdicts(cases: pd.DataFrame) -> pd.DataFrame:
    values = cases.to_numpy()
    signs = np.sign(values) * (np.abs(values) > _NOISE)
    flipped = np.abs(signs - signs[:, :1]) > 0
    flipped_by = [", ".join(cases.columns[row]) for row in flipped]
    return pd.DataFrame({"robust": ~flipped.any(axis=1), "flipped_by": flipped_by}, cases.index)
