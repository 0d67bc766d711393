"""Several shocks side by side."""

import numbers
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache, cached_property
from typing import Any, ClassVar, Unpack

import numpy as np
import pandas as pd

from tradenet.accounts.assumptions import Assumed
from tradenet.accounts.economy import Economy
from tradenet.accounts.labels import Selector
from tradenet.base.errors import (
    ConvergenceError,
    DataError,
    TradenetError,
    as_list,
    check_choice,
    listing,
)
from tradenet.base.progress import progress_bar
from tradenet.base.records import detached
from tradenet.base.results import Caveat, Result, warn_of
from tradenet.graph.communities.result import Blocs
from tradenet.graph.rewiring.result import Rewiring, sharing
from tradenet.graph.rewiring.states import RewiringOptions, rewiring
from tradenet.model.baseline import Baseline
from tradenet.model.counterfactual import Counterfactual, inexact, joint_caveats
from tradenet.model.shocks.base import Shocks, in_words, is_embargo, scaled
from tradenet.study.overview import ROWS, SharedBlocs, Subject, figures
from tradenet.study.overview_words import Line, as_texts, lines, terms
from tradenet.study.spillovers import Incidence, spillovers

_INCIDENCE = [
    "world_real_income_pct",
    "origin_real_income_pct",
    "abroad_share_pct",
    "abroad_gains_share_pct",
    "abroad_losses_share_pct",
]
_REWIRING = [
    "trade_change_pct",
    "reallocated_pct",
    "structural_share_pct",
    "rank_correlation",
    "community_moves",
    "modularity_change",
]
# The numbers of a summary, in the order in which they are best read.
STATISTICS = (
    _INCIDENCE[0],
    "world_real_income_per_worker_pct",
    *_INCIDENCE[1:3],
    *_REWIRING[:2],
    "rerouted_pct",
    *_REWIRING[2:],
    *_INCIDENCE[3:],
)
_NOISE_PCT = 1e-9
_LARGEST_SCALE = 1000.0


class Comparison(Result):
    """Scenarios solved from one starting point.

    Attributes:
        summary: a row for each scenario, with the columns of `tn.spillovers(result).summary` in
            percent, the main ones of `tn.rewiring(result).summary`, the `scale` applied to the
            shock, the regions counted as its `origin`, and the `shock` as solved, in words. Last
            come `world_real_income_per_worker_pct` and `rerouted_pct`.
        welfare: `real_income_pct`, regions in rows and scenarios in columns.
        results: each scenario's `Counterfactual`.
        rewirings: each scenario's `Rewiring`.
    """

    summary: pd.DataFrame
    welfare: pd.DataFrame
    results: Mapping[str, Counterfactual]
    rewirings: Mapping[str, Rewiring]
    _origins: Mapping[str, Selector]
    _options: Mapping[str, Any]
    _blocs: SharedBlocs

    _rows_shown: ClassVar[int] = 2 * len(ROWS)

    @property
    def overview(self) -> pd.DataFrame:
        """Income, trade, centrality, blocs and spillovers in rows, and scenarios in columns.

        The rows are by (topic, statistic), and the manual defines each. `overview_who` says whom
        each largest rise, fall or shift is about.
        """
        table = pd.DataFrame({name: values for name, (values, _) in self._figures.items()})
        return table.rename_axis(columns="scenario")

    @property
    def overview_who(self) -> pd.DataFrame:
        """Whom each extreme in `overview` is about; empty where there is none.

        "JPN>CHN" is Japan's shift towards China's bloc, and "CHN-DEU" is a pair of blocs.
        """
        words = {
            scenario: {(ROWS[k].topic, k): ROWS[k].second[1].join(v) for k, v in who.items()}
            for scenario, who in subjects_of(self).items()
        }
        return (
            pd.DataFrame(words).rename_axis(["topic", "statistic"]).rename_axis(columns="scenario")
        )

    @cached_property
    def _figures(self) -> dict[str, tuple[pd.Series, dict[str, Subject]]]:
        found = {}
        for name, result in self.results.items():
            incidence = spillovers(result, origin=self._origins.get(name))
            found[name] = figures(result, self.rewirings[name], incidence, self._blocs)
        return found

    @property
    def notes(self) -> tuple[str, ...]:
        """As `Counterfactual.notes`, for all scenarios together."""
        return tuple(map(str, self._caveats()))

    def _caveats(self) -> list[Caveat]:
        found = joint_caveats(list(self.results.values()))
        for name, result in self.results.items():
            try:
                with naming(name):
                    _ = result.channels
            except ConvergenceError as error:
                found.append(Caveat(str(error), {}))
        return found

    def _title(self) -> str:
        lines = (f"- {name}: {words}" for name, words in self.summary["shock"].items())
        return "\n".join(["Comparison", *lines])

    def _headline(self) -> pd.DataFrame:
        return as_texts(lines_of(self), self.summary.index)

    def _footnotes(self) -> list[str]:
        return [*terms(self._blocs), *limits_of(self), *super()._footnotes()]

    def _tables(self) -> dict[str, pd.DataFrame | pd.Series]:
        return super()._tables() | {"overview": self.overview, "overview_who": self.overview_who}


def subjects_of(comparison: Comparison) -> dict[str, dict[str, Subject]]:
    """By scenario, whom each extreme of the overview is about."""
    return {name: who for name, (_, who) in comparison._figures.items()}


def shared_blocs(comparison: Comparison) -> SharedBlocs:
    """The blocs that the overview holds fixed."""
    return comparison._blocs


def lines_of(comparison: Comparison, verdicts: pd.DataFrame | None = None) -> list[Line]:
    """The overview as it is read, with the marks of `Robustness.overview`."""
    trade = "The network's total" if _network_options(comparison) else None
    if next(iter(comparison.results.values())).before.numeraire == "value_added":
        trade = f"{trade or 'Cross-border trade'} / world GDP"
    return lines(comparison.overview, subjects_of(comparison), verdicts, trade)


def limits_of(comparison: Comparison) -> list[str]:
    """What the overview is of, where that is unusual, and which of its zeros are assumed."""
    economy, found = next(iter(comparison.results.values())).before, []
    if options := _network_options(comparison):
        found.append(f"Trade, centrality and blocs are those of the network with {options}.")
    if len(economy.sectors) == 1:
        found.append(
            "With one sector, a shock that treats all partners alike cannot reroute trade."
        )
    if not economy.input_share.any():
        found.append("With no input links, nothing can pass through supply chains.")
    return found


def _network_options(comparison: Comparison) -> str:
    """Those that make the network other than all cross-border flows between regions."""
    usual = {
        "sectors": "",
        "level": "region",
        "weight": "value",
        "domestic": "False",
        "use": "total",
    }
    given = {k: v for k, v in comparison._options.items() if k in usual and v is not None}
    texts = {k: listing(as_list(value), 3) for k, value in given.items()}
    return "; ".join(f"{key} = {text}" for key, text in texts.items() if text != usual[key])


def compare(
    economy: Economy,
    scenarios: Mapping[str, Shocks],
    *,
    equalize: bool | float = False,
    origin: Mapping[str, Selector] | None = None,
    model: str = "full",
    deficits: str = "fixed",
    method: str = "exact",
    progress: bool | None = None,
    groups: Blocs = None,
    **options: Unpack[RewiringOptions],
) -> Comparison:
    """Solve named shocks, or lists of them, and set welfare, spillover and rewiring side by side.

    Args:
        equalize: True rescales every scenario to the first one's gain in world real income, and
            a number to that gain in percent. A shock's log change is multiplied by one factor.
        origin: for some scenarios by name, the regions that are not abroad; see `tn.spillovers`.
        model, deficits, method: as in `tn.simulate`.
        progress: show a bar; by default only to a person who is waiting.
        groups: the blocs of the overview, as in `Network.blocs`; by default the communities before.
        options: those of `tn.rewiring`, such as `sectors=`, `rest_of_world=` and `seed=`.

    Example:
        >>> economy = tn.datasets.icio2019().economy(theta=5, numeraire="prices")
        >>> shocks = {"China": tn.Technology("CHN", percent=5), "USA": tn.Size("USA", percent=5)}
        >>> tn.compare(economy, shocks).summary["world_real_income_pct"].round(2).to_dict()
        {'China': 2.21, 'USA': 1.24}
    """
    if not isinstance(scenarios, Mapping) or not scenarios:
        raise DataError('Give the scenarios by name, as in {"size": tn.Size("USA", percent=5)}.')
    if not isinstance(equalize, numbers.Real | np.bool_):
        raise DataError(f"equalize= is True, False or a gain in percent, not {equalize!r}.")
    for name in options.keys() & {"theta", "sourcing", *Assumed.__annotations__}:
        raise DataError(f"{name} belongs to the economy: use economy.assuming({name}=...).")
    origins = dict(origin or {})
    for name in origins:
        check_choice("A key of origin", name, scenarios)
    start = Baseline(economy, model, deficits, method)
    regions = start.before.regions  # solved here, so that its errors are no scenario's
    target = None if isinstance(equalize, bool | np.bool_) else float(equalize)
    results, rows = {}, {}
    rewirings: dict[str, Rewiring] = {}
    with progress_bar("Scenarios", len(scenarios), progress) as advance:
        for name, shock in scenarios.items():
            with naming(name):
                result, scale = start.simulate(shock), 1.0
                if target is not None:
                    scale = _scale(start, result, target)
                    result = start.simulate(scaled(result.shocks, scale), review=False)
                elif equalize:
                    target = result.world_real_income_pct
            change = sharing(rewiring(result, progress=False, **options), rewirings.values())
            results[name], rewirings[name] = result, change
            incidence = spillovers(result, origin=origins.get(name))
            found = statistics(result, incidence, change)
            rows[name] = {
                **found[_INCIDENCE + _REWIRING],
                "scale": scale,
                "origin": ", ".join(incidence.regions.query("origin").index),
                "shock": in_words(result.shocks),
                **found.drop(_INCIDENCE + _REWIRING),
            }
            advance(1)
    warn_of(inexact(results.values()))
    summary = pd.DataFrame.from_dict(rows, orient="index").astype({"community_moves": int})
    welfare = pd.DataFrame({k: r.welfare["real_income_pct"] for k, r in results.items()}, regions)
    return Comparison(
        summary.rename_axis("scenario"),
        welfare.rename_axis(columns="scenario"),
        results,
        rewirings,
        detached(origins),
        detached(options),
        SharedBlocs.of(rewirings.values(), groups),
    )


def statistics(result: Counterfactual, incidence: Incidence, change: Rewiring) -> pd.Series:
    """One scenario's `STATISTICS`."""
    per_worker = {"world_real_income_per_worker_pct": result.world_real_income_per_worker_pct}
    found = {**incidence.summary, **change.summary, **per_worker}
    return pd.Series({name: found[name] for name in STATISTICS}).rename_axis("statistic")


@contextmanager
def naming(scenario: object) -> Iterator[None]:
    """Put a scenario's name on the errors that it causes."""
    try:
        yield
    except TradenetError as error:
        raise error.at(f"Scenario {scenario!r}") from None


def _scale(start: Baseline, unscaled: Counterfactual, target: float) -> float:
    """The factor on a scenario's shocks that gives a gain in world real income."""
    from scipy.optimize import brentq

    gain = unscaled.world_real_income_pct
    if any(map(is_embargo, unscaled.shocks)):
        raise DataError("An embargo has no size to rescale. Use a finite rise in costs.")
    if not min(abs(gain), abs(target)) > _NOISE_PCT or gain * target < 0:
        raise DataError(
            f"it changes world real income by {gain:z.3g}%, and no larger or smaller version of "
            f"it gives {target:z.3g}%. Compare gains with gains, or set equalize=False."
        )

    @cache
    def shortfall(scale: float) -> float:
        result = start.simulate(scaled(unscaled.shocks, scale), review=False)
        return 1 - result.world_real_income_pct / target

    # Gains are convex in a cut in costs, so a linear guess can overshoot by far: double instead.
    low, high = 0.0, min(1.0, 2 * target / gain)
    try:
        while shortfall(high) > 0 and high < _LARGEST_SCALE:
            low, high = high, 2 * high
        if shortfall(high) <= 0:
            return float(brentq(shortfall, low, high, xtol=1e-14, rtol=1e-11))
    except TradenetError as error:
        raise ConvergenceError(
            f"at {high:.3g} times its size it cannot be solved, and at {low:.3g} times it falls "
            f"short of a world gain of {target:.3g}%. Give equalize= a smaller gain. {error}"
        ) from None
    raise ConvergenceError(
        f"no size of it gives a world gain of {target:.3g}%. Give equalize= a smaller gain."
    )
