"""The one door into the model: an economy with its options, solved at rest.

A shock has no meaning until it meets an economy: a transfer is a share of value added, and a change
in tastes starts from the shares of spending. That economy must be the solution with no shock, which
under some options is not the data. So only `Baseline` turns shocks into changes and solves them,
and a study is handed a `Baseline`, never the options.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from tradenet.accounts.economy import Economy, sales_of
from tradenet.base.arrays import Array, is_void
from tradenet.base.errors import ConvergenceError, check_choice, warn
from tradenet.model.convergence import Convergence, Record
from tradenet.model.counterfactual import Counterfactual, log_changes
from tradenet.model.equilibrium import solver
from tradenet.model.equilibrium.derivative import tangent_at_rest
from tradenet.model.equilibrium.guide import Guide
from tradenet.model.equilibrium.outcome import Outcome, as_economy, exact, inputs_for, linear
from tradenet.model.equilibrium.pass_through import STAGES
from tradenet.model.equilibrium.state import market_gaps
from tradenet.model.equilibrium.world import (
    World,
    check_changes,
    check_options,
    check_scale,
    worlds,
)
from tradenet.model.shocks.base import Shock, Shocks, as_tuple, combine
from tradenet.model.shocks.changes import Changes

METHODS = {"exact": exact, "linear": linear}


@dataclass(frozen=True, eq=False)
class Baseline:
    """An economy under the options of `tn.simulate`, from which any number of shocks can start.

    It is solved when `before` is first needed.
    """

    data: Economy
    model: str = "full"
    deficits: str = "fixed"
    method: str = "exact"

    def __post_init__(self) -> None:
        check_options(self.data, self.model, self.deficits)
        check_choice("method", self.method, METHODS)

    def __getstate__(self) -> dict[str, Any]:
        # The worlds and the guide are large, and quick to make again.
        return {k: v for k, v in vars(self).items() if k not in ("worlds", "_guide")}

    @property
    def before(self) -> Economy:
        """The solution with no shock: the data themselves if they already are one."""
        return self._rest[0]

    @cached_property
    def _rest(self) -> tuple[Economy, Record]:
        data, model = self.data, self.model
        check_scale(data)
        parts = worlds(data, model, self.deficits)
        # By use, balanced totals are not enough: merging averages the tariffs that each user pays.
        if model == "full" and self.deficits != "zero" and data.sourcing == "pooled":
            gaps = _gaps(data)
            if max(gaps.values()) < solver.AIM:
                return data, Record(gaps, solver.METHODS[0], 0, ())
        outcomes = [exact(world, world.start) for world in parts]
        before = data
        if any(outcome.steps or outcome.notes for outcome in outcomes):
            before = as_economy(data, Changes.none(data), outcomes, model)
        return before, _record(outcomes, model)

    @cached_property
    def worlds(self) -> list[World]:
        """The closed systems that make up `before`."""
        return worlds(self.before, self.model, self.deficits)

    @cached_property
    def _guide(self) -> Guide | None:
        """None for the worlds that are quick to solve anyway, and those with no derivative."""
        if self.model != "full" or is_void(self.before.input_share):
            return None
        with suppress(ConvergenceError, np.linalg.LinAlgError):
            return Guide(tangent_at_rest(self.worlds[0]))
        return None

    def varied(self, **changed: Any) -> "Baseline":
        """The same but for some of its fields, or some arguments of `Economy.assuming`."""
        own = {each.name: changed.pop(each.name) for each in fields(self) if each.name in changed}
        data = own.pop("data", self.data).assuming(**changed)
        other = replace(self, data=data, **own)
        if data is self.data and own.keys() <= {"method"} and "_rest" in vars(self):
            vars(other)["_rest"] = self._rest
        return other

    def check(self, shocks: Sequence[Shock]) -> None:
        """With no solving, refuse shocks that cannot apply, and warn of any that may surprise."""
        check_changes(self.data, combine(self.data, shocks, review=True), self.model)

    def changes(self, shocks: Sequence[Shock], *, review: bool = True) -> Changes:
        """What shocks do to the parameters of `before`; `review` warns of any that may surprise."""
        changes = combine(self.before, shocks, review=review)
        check_changes(self.before, changes, self.model)
        return changes

    def simulate(
        self, shock: Shocks, *, review: bool = True, one_of_many: bool = False
    ) -> Counterfactual:
        """The counterfactual for some shocks; the keywords are as in `changes` and `respond`."""
        shocks = as_tuple(shock)
        return self.respond(self.changes(shocks, review=review), shocks, one_of_many=one_of_many)

    def respond(
        self, changes: Changes, shocks: tuple[Shock, ...] = (), *, one_of_many: bool = False
    ) -> Counterfactual:
        """The counterfactual for any changes in the parameters of `before`.

        `one_of_many` pays once for what makes each later solve quicker.
        """
        (before, record), model = self._rest, self.model
        if one_of_many and self.method == "exact" and self._guide is not None:
            outcomes = [exact(self.worlds[0], changes, self._guide)]
        else:
            outcomes = [METHODS[self.method](world, world.own(changes)) for world in self.worlds]
        convergence = Convergence(record, _record(outcomes, model))
        after = as_economy(before, changes, outcomes, model)
        logs = log_changes(before, after, changes, outcomes, model)
        options = model, self.deficits, self.method
        return Counterfactual(before, after, shocks, *options, convergence, self, changes, logs)

    def pass_through(self, changes: Changes) -> Array:
        """`[stage, region]`: ln P̂ at the old wages, before and after input prices settle."""
        found = [STAGES[self.method](world, world.own(changes)) for world in self.worlds]
        weights = [self.weight_of(world) for world in self.worlds]
        return np.einsum("wkr,wr->kr", found, weights)

    def weight_of(self, world: World) -> Array:
        """A world's share of each region's value added, and so of its index of prices."""
        value_added = self.before.value_added
        return value_added[:, world.span].sum(axis=1) / value_added.sum(axis=1)


def _gaps(economy: Economy) -> dict[str, float]:
    """The full model's conditions at unchanged prices, where they are accounting identities."""
    sales, earned = sales_of(economy), economy.value_added.sum(axis=1)
    demand = inputs_for(economy.input_share, sales) + economy.final_share * economy.income[:, None]
    goods = market_gaps(demand, economy.spending, earned)
    labor = np.abs((economy.value_added_share * sales).sum(axis=1) / earned - 1)
    return {"goods markets": float(goods.max()), "labour markets": float(labor.max())}


def _record(outcomes: list[Outcome], model: str) -> Record:
    notes = tuple(note for outcome in outcomes for note in outcome.notes)
    # Single sectors of real tables are full of one-way routes; whole regions are not.
    if notes and model != "sector_specific":
        warn(notes[0])
    return Record(
        {name: max(o.residuals[name] for o in outcomes) for name in outcomes[0].residuals},
        max((outcome.method for outcome in outcomes), key=(*solver.METHODS, "linear").index),
        sum(outcome.steps for outcome in outcomes),
        notes,
    )
