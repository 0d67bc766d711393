"""Statistics of a counterfactual, picked by name or given as functions."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from tradenet.accounts.base import meta_of
from tradenet.accounts.economy import Economy
from tradenet.accounts.flows import Flows
from tradenet.accounts.nodes import Nodes
from tradenet.base.arrays import Array, change, rank, without_loops
from tradenet.base.errors import DataError, as_list, nearest
from tradenet.graph.communities.result import Blocs
from tradenet.graph.construction import network
from tradenet.graph.metrics import centrality
from tradenet.graph.network import Network, nodes_of
from tradenet.graph.rewiring.result import Rewiring, centralities, parts_of, statistic_of
from tradenet.graph.rewiring.states import rewiring
from tradenet.graph.statistics import (
    Held,
    check_groups,
    is_known,
    known_names,
    measure,
    need_blocs,
    of_blocs,
    with_part,
)
from tradenet.model.baseline import Baseline
from tradenet.model.counterfactual import CHANNELS, Counterfactual, welfare_columns
from tradenet.study.outcomes import OutcomeNetwork, check_network

Measure: TypeAlias = Callable[[Counterfactual], Any]
Statistics: TypeAlias = str | Iterable[str] | Mapping[str, Measure]
WORLD = "world"
_ALWAYS = (
    "real_income_pct",
    "real_income_per_worker_pct",
    "real_wage_pct",
    "wage_pct",
    "price_pct",
    "world_real_income_pct",
)
_PER_WORKER = "world_real_income_per_worker_pct"
_OF_RESULTS = (_PER_WORKER, *(f"{name}_pct" for name in CHANNELS))
_SIDES = ("before", "after", "change")


class Recorded(NamedTuple):
    """One statistic of one counterfactual, by region or for the world."""

    name: str
    regions: tuple[str, ...]
    values: Array


@cache
def kinds() -> dict[str, str]:
    """What each known name is, found by asking the graph layer about a small network."""
    sample = Flows.from_array(["a", "b", "c"], ["total"], [[0, 1, 2], [3, 0, 4], [5, 6, 0]])
    shift = rewiring(sample, sample)
    kinds = dict.fromkeys(shift.structure.index, "structure")
    for name in centrality.chosen("all", False):
        kinds |= dict.fromkeys((name, f"{name}_rank"), "centrality")
    return kinds | dict.fromkeys(shift.summary.index, "rewiring")


@dataclass(frozen=True, eq=False)
class Measures:
    """The statistics to record for each counterfactual, beside its welfare."""

    names: tuple[str, ...]
    functions: tuple[tuple[str, Measure], ...]
    options: OutcomeNetwork
    blocs: Held | None = None

    @classmethod
    def of(
        cls, statistics: Statistics, start: Baseline, options: OutcomeNetwork, groups: Blocs
    ) -> "Measures":
        """Check the names now, so that a typo does not fail every draw, and fix any blocs."""
        check_network(options)
        functions = dict(statistics) if isinstance(statistics, Mapping) else {}
        if wrong := [name for name, function in functions.items() if not callable(function)]:
            raise DataError(f"The statistic {wrong[0]!r} must be a function of a result.")
        given = [] if isinstance(statistics, Mapping) else as_list(statistics)
        listed = (str(name) for name in given if name not in (None, *_ALWAYS))
        # A rank's change is recorded with the rank.
        names = tuple(dict.fromkeys(name.replace("_rank_change", "_rank") for name in listed))
        for name in names:
            if name not in (*kinds(), *_OF_RESULTS) and not is_known(with_part(name)[0]):
                known = [*kinds(), *_OF_RESULTS, *known_names()]
                raise DataError(f"Unknown statistic {name!r}. {nearest(name, known)}")
        check_groups(groups, names)
        fixed = groups is not None or "modularity" in (with_part(name)[0] for name in names)
        if fixed and "modularity_change" in names:
            raise DataError(
                "modularity_change searches for the blocs again, so it would not match statistics "
                "that hold them fixed. Add up modularity_growth and modularity_rerouting instead."
            )
        if options and set(names) <= set(_OF_RESULTS):
            raise DataError("network= goes with statistics of the network, given by name.")
        measures = cls(names, tuple(functions.items()), options)
        if need_blocs(names):
            net = measures.network(start.before)
            measures = replace(measures, blocs=Held.of(net, groups))
            for name in filter(of_blocs, names):
                measure(net, with_part(name)[0], measures.blocs)
        elif options:
            measures.network(start.data)
        return measures

    def network(self, economy: Economy) -> Network:
        """An economy's network; with no options, as `tn.network` but without its checks."""
        if self.options:
            return network(economy, **self.options)
        weights = without_loops(np.ascontiguousarray(economy.trade.sum(axis=2)))
        nodes = Nodes((meta_of(economy).regions,))
        return Network(nodes, weights, unit=economy.unit, year=economy.year)

    def record(self, result: Counterfactual, before: Network) -> list[Recorded]:
        """Every value for one counterfactual, given its network before."""
        values: dict[str, Any] = welfare_columns(result)
        values["world_real_income_pct"] = result.world_real_income_pct
        if _PER_WORKER in self.names:
            values[_PER_WORKER] = result.world_real_income_per_worker_pct
        values |= {k: result.channels[k].to_numpy() for k in self.names if k in _OF_RESULTS[1:]}
        found = _recorded(values, meta_of(result.before).regions.codes)
        if names := [name for name in self.names if name not in _OF_RESULTS]:
            shift = rewiring(before, self.network(result.after), progress=False)
            found += _recorded(_of_networks(shift, names, self.blocs), nodes_of(before).ids)
        for name, function in self.functions:
            value = function(result)
            value = value if isinstance(value, pd.Series) else pd.Series({WORLD: float(value)})
            found = [each for each in found if each.name != name]
            found.append(Recorded(name, tuple(map(str, value.index)), value.to_numpy(float)))
        return found


def _recorded(values: dict[str, Any], codes: tuple[str, ...]) -> list[Recorded]:
    return [
        Recorded(k, codes if np.ndim(v) else (WORLD,), np.atleast_1d(v)) for k, v in values.items()
    ]


def _of_networks(shift: Rewiring, names: list[str], blocs: Held | None) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for name in names:
        kind, (statistic, part) = kinds().get(name), with_part(name)
        if kind == "rewiring":
            values[name] = statistic_of(shift, name)
        elif kind == "structure":
            values |= {f"{name}_{side}": shift.structure.loc[name, side] for side in _SIDES}
        elif part is not None:
            values[name] = parts_of(shift, statistic, blocs)[part]
        elif kind == "centrality":
            old, new = centralities(shift, name.removesuffix("_rank"))
            if name.endswith("_rank"):
                old, new = rank(old), rank(new)
            values |= _sides(name, old, new)
        else:
            parts = parts_of(shift, name, blocs)
            # The summary's `modularity_change` lets the blocs change too.
            found = _sides(name, parts["before"], parts["after"]).items()
            values |= {key: value for key, value in found if key not in kinds()}
    return values


def _sides(name: str, old: Any, new: Any) -> dict[str, Any]:
    return {f"{name}_before": old, f"{name}_after": new, f"{name}_change": change(old, new)}
