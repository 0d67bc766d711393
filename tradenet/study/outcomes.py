"""A centrality, a statistic or a user's function of the network, as a function of the flows."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias, TypedDict

import numpy as np
import pandas as pd

from tradenet.accounts.base import meta_of
from tradenet.accounts.economy import Economy
from tradenet.accounts.labels import Selector
from tradenet.accounts.nodes import Nodes
from tradenet.base.arrays import Array, ratio, without_loops
from tradenet.base.errors import DataError, check_choice, nearest, warn
from tradenet.base.progress import progress_bar
from tradenet.base.ras import rescaled
from tradenet.graph import statistics
from tradenet.graph.communities.result import Blocs
from tradenet.graph.construction import network
from tradenet.graph.network import SHARE_AXES, Network, on_scale_of, reweighted, weights_of
from tradenet.graph.statistics import Held
from tradenet.model.counterfactual import CHANNELS

WELFARE = ("real_income_per_worker", "real_income", "real_wage", "exports", *CHANNELS)
Outcome: TypeAlias = str | Callable[[Network], float | pd.Series]
_STEP_FUNCTIONS = ("degree_export", "degree_import", "betweenness", "nodes", "edges", "density")
# In logs: truncation errs by its square, and rounding by 1e-14 over it.
_STEP = 1e-4


class OutcomeNetwork(TypedDict, total=False):
    """The keywords of `tn.network` that the network of an exposure or a sweep can have."""

    sectors: Selector
    weight: str
    domestic: bool
    rest_of_world: bool


def check_network(options: OutcomeNetwork) -> None:
    """Refuse what is no network of regions' flows."""
    for key in options:
        check_choice("A key of network", key, OutcomeNetwork.__annotations__)
    check_choice("weight", options.get("weight", "value"), ("value", *SHARE_AXES))


@dataclass(frozen=True, eq=False)
class OfNetwork:
    """An outcome of the network of regions, and its derivatives by central differences."""

    outcome: Outcome
    before: Economy
    options: OutcomeNetwork
    groups: Blocs = None

    def __post_init__(self) -> None:
        check_network(self.options)
        if callable(name := self.outcome):
            return
        name = statistics.with_part(str(name))[0]
        if name in _STEP_FUNCTIONS or name.endswith("_rank"):
            raise DataError(
                f"{name} is a step function of the flows: a small shock leaves it as it is, and it "
                "has no derivative where it jumps.",
                "Use a smooth centrality, or tn.sweep for shocks of a real size.",
            )
        if not statistics.is_known(name):
            known = [*WELFARE, *statistics.known_names()]
            advice = nearest(name, (each for each in known if each not in _STEP_FUNCTIONS))
            raise DataError(f"outcome={name!r} is not an option. {advice}")

    @property
    def goods(self) -> Array:
        """The sectors whose flows make the network."""
        return meta_of(self.before).sectors.mask(self.options.get("sectors"))

    @cached_property
    def _whole(self) -> Network:
        return Network(
            Nodes((meta_of(self.before).regions,)),
            self.before.trade @ self.goods,
            unit=self.before.unit,
            year=self.before.year,
        )

    def _network(self, flows: Array) -> Network:
        shaping: Any = {k: v for k, v in self.options.items() if k not in ("sectors", "domestic")}
        net = reweighted(
            self._whole, flows if self.options.get("domestic") else without_loops(flows)
        )
        return network(net, **shaping) if shaping else net

    @cached_property
    def _start(self) -> Network:
        return self._network(weights_of(self._whole))

    @property
    def nodes(self) -> pd.Index:
        """The network's regions."""
        return self._start.nodes

    @cached_property
    def blocs(self) -> Held | None:
        """Those that the outcome holds fixed, if it needs any."""
        return Held.of(self._start, self.groups) if statistics.need_blocs([self.outcome]) else None

    def _values(self, flows: Array) -> Any:
        """The outcome; for a part of a statistic, that statistic had only the part changed."""
        net = on_scale_of(self._network(flows), self._start)
        if callable(self.outcome):
            return self.outcome(net)
        name, part = statistics.with_part(self.outcome)
        if part is None:
            return statistics.measure(net, name, self.blocs)
        pattern = weights_of(self._start)
        grown = reweighted(net, rescaled(pattern, weights_of(net) * (pattern > 0)))
        growth = statistics.measure(on_scale_of(grown, self._start), name, self.blocs)
        if part == "growth":
            return growth
        return statistics.measure(net, name, self.blocs) - growth + self._first

    @cached_property
    def _first(self) -> Any:
        name = statistics.with_part(str(self.outcome))[0]
        return statistics.measure(self._start, name, self.blocs)

    @cached_property
    def levels(self) -> pd.Series:
        """The outcome before any shock: by region, or one number under its own name."""
        return self.levels_in(self.before)

    def levels_in(self, economy: Economy) -> pd.Series:
        """The outcome in some economy, with the blocs and the scale of `before`."""
        found = self._values(economy.trade @ self.goods)
        if isinstance(found, np.ndarray) and not callable(self.outcome):
            found = pd.Series(found, self._start.nodes)
        elif np.ndim(found) == 0:
            found = pd.Series({name_of(self.outcome): found})
        if not isinstance(found, pd.Series) or found.dtype.kind not in "fiub":
            raise DataError("A function as outcome= must return a number, or a Series of numbers.")
        if callable(self.outcome) and found.dtype.kind != "f":
            raise DataError(
                "That function gives whole numbers, so it is a step function, with no derivative."
            )
        return found.astype(float)

    def _slope(self, log_change: Array) -> Array:
        """dln C along a change in the log flows; dC where C is 0."""
        flows, size = weights_of(self._whole), np.abs(log_change).max() or 1.0
        up, down = (
            self._values(flows * (1 + step / size * log_change)) for step in (_STEP, -_STEP)
        )
        if isinstance(up, pd.Series):
            up, down = (each.reindex(self.levels.index).to_numpy(float) for each in (up, down))
        return np.atleast_1d(up - down) * size / (2 * _STEP) / self._scale

    @cached_property
    def _scale(self) -> Array:
        levels = self.levels.to_numpy()
        return np.abs(levels) + (levels == 0)

    def along(self, changes: Array, progress: bool | None) -> Array:
        """`[direction, outcome]`, from changes in the flows `[exporter, importer, direction]`."""
        flows, slopes = weights_of(self._whole), []
        with progress_bar("Exposure", changes.shape[2], progress) as advance:
            for change in changes.transpose(2, 0, 1):
                slopes.append(self._slope(ratio(change, flows)))
                advance(1)
        return self._checked(np.array(slopes))

    def gradient(self, progress: bool | None) -> Array:
        """`[exporter, importer, outcome]`, for a unit of money."""
        flows = weights_of(self._whole)
        edges = np.argwhere(flows if self.options.get("domestic") else without_loops(flows))
        slopes, change = np.zeros((*flows.shape, len(self.levels))), np.zeros(flows.shape)
        with progress_bar("Exposure", len(edges), progress) as advance:
            for i, j in edges:
                change[i, j] = 1
                slopes[i, j], change[i, j] = self._slope(change) / flows[i, j], 0
                advance(1)
        return self._checked(slopes)

    def _checked(self, slopes: Array) -> Array:
        if callable(self.outcome) and not slopes.any():
            warn("That function does not move with the flows at all. Is it a step function?")
        return slopes


def name_of(outcome: Outcome) -> str:
    """An outcome's name, or its function's."""
    name = outcome if isinstance(outcome, str) else getattr(outcome, "__name__", "")
    return name if name.isidentifier() else "outcome"
