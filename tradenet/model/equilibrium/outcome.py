"""One world's response to a shock, exact or linear, and the economy that responses add up to."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tradenet.accounts.economy import Economy, impassable_of, tariffs_by_use
from tradenet.accounts.uses import Uses
from tradenet.base.arrays import Array, is_void, ratio, shares
from tradenet.base.errors import ConvergenceError, listing
from tradenet.model.equilibrium.conditions import Equilibrium
from tradenet.model.equilibrium.derivative import tangent_at_rest
from tradenet.model.equilibrium.guide import Guide
from tradenet.model.equilibrium.solver import TOLERANCE, solve
from tradenet.model.equilibrium.state import state_at
from tradenet.model.equilibrium.tracing import value_of
from tradenet.model.equilibrium.world import World
from tradenet.model.shocks.changes import Changes


@dataclass(frozen=True, eq=False)
class Outcome:
    """New levels and shares, log changes, and how they were found.

    `flows` and `trade_share` are as in `State`. `log_growth` is that of wages times labour,
    `log_earnings` that of all value added, and `log_gain` that of productivity from scale.
    """

    flows: list[Array]
    trade_share: Array | None
    income: Array
    deficit: Array
    log_growth: Array
    log_earnings: Array
    log_index: Array
    log_cost: Array
    log_gain: Array
    log_price: Array
    value_added_share: Array
    input_share: Array
    final_share: Array
    method: str
    steps: int
    residuals: dict[str, float]
    notes: tuple[str, ...] = ()


def exact(world: World, changes: Changes, guide: Guide | None = None) -> Outcome:
    """The equilibrium in exact changes."""
    solution = solve(world, changes, guide)
    state, implied, notes = solution.state, solution.state.implied, []
    if (one_way := solution.equilibrium.closure.one_way) is not None:
        routes = (f"{world.regions[i]} to {world.regions[j]}" for i, j in np.argwhere(one_way))
        notes.append(
            f"With balanced trade, routes with no way back close{world.place}: "
            f"{listing(routes, 3)}. Each part keeps its own numeraire, so compare only "
            "real changes across them."
        )
    firms = implied.firms
    return Outcome(
        state.flows,
        state.share,
        implied.income,
        implied.budget.deficit,
        state.point.log_growth,
        np.log(implied.budget.growth),
        implied.log_index,
        firms.log_cost,
        np.zeros_like(firms.log_cost) if firms.log_gain is None else firms.log_gain,
        *_prices_and_shares(solution.equilibrium, implied.log_prices, firms.labor_share),
        solution.method,
        solution.steps,
        {name: float(gap.max()) for name, gap in state.gaps.items()},
        tuple(notes),
    )


def _prices_and_shares(
    equilibrium: Equilibrium, log_prices: list[Array], labor_share: Array
) -> tuple[Array, Array, Array, Array]:
    """ln p̂ by region and good, which by use is a mean over users by spending; b', g' and α'."""
    world, inputs, final = equilibrium.world, equilibrium.inputs, equilibrium.final
    log_price = log_prices[-1][:, 0]
    if inputs is not None and not inputs.pooled:
        bought = (
            world.start.input_share.mT
            * ratio(world.purchases, 1 - world.start.value_added_share)[..., None]
        )
        log_price = log_price + ratio(
            (bought * (log_prices[0] - log_prices[1])).sum(axis=1), world.spending
        )
    input_share, final_share = equilibrium.changes.input_share, equilibrium.changes.final_share
    if inputs is not None and (inputs.power or world.substitution.labor != 1):
        input_share = inputs.shares(log_prices[0]).mT * (1 - labor_share)[:, None]
    if final.power:
        final_share = final.shares(log_prices[-1])[:, 0]
    return log_price, labor_share, input_share, final_share


def linear(world: World, changes: Changes) -> Outcome:
    """The first-order response in logs."""
    tangent = tangent_at_rest(world, changes)
    equilibrium, implied = tangent.equilibrium, tangent.implied
    changed, residual = tangent.solve(tangent.sources(changes))
    balances = float(np.abs(changed.or_zero(tangent.rows)).max())
    if not max(residual, balances) < TOLERANCE:
        raise ConvergenceError(
            f'The linear system{world.place} is too ill-conditioned to solve. Use method="exact".'
        )

    def change(array: Any) -> Array:
        return changed.or_zero(array)[..., 0]

    def log_change(array: Any) -> Array:
        return ratio(change(array), value_of(array))

    state = state_at(equilibrium, equilibrium.rest())
    sellers, flows, share = log_change(implied.firms.appeal).T[:, :, None, None], [], None
    for market, cells, pull in zip(equilibrium.markets, state.flows, implied.pulls, strict=True):
        paid, border, _ = tangent.route_changes(market, changes)
        flows.append(
            cells * np.exp(sellers + border + log_change(pull).transpose(2, 0, 1)[:, None])
        )
        if state.share is not None:
            share = shares(state.share * np.exp(sellers + paid), axis=1)
    firms, labor_share = implied.firms, changes.value_added_share
    if world.substitution.labor != 1:
        # In the odds, so that it stays a share.
        substituted = change(firms.labor_share) - (labor_share - world.start.value_added_share)
        odds = np.exp(ratio(substituted, labor_share * (1 - labor_share)))
        labor_share = labor_share * odds / (labor_share * odds + 1 - labor_share)
    active, log_earnings = equilibrium.closure.active, change(implied.budget.growth)
    deficit = equilibrium.closure.deficits(np.exp(log_earnings * active))
    shocked = Equilibrium(world, replace(changes, costs=None, tariff=None, export_tax=None))
    return Outcome(
        flows,
        share,
        value_of(implied.income) * np.exp(log_change(implied.income)),
        deficit if changes.transfer is None else deficit + changes.transfer,
        change(tangent.log_growth) * active,
        log_earnings * active,
        change(implied.log_index),
        change(firms.log_cost),
        np.zeros(labor_share.shape) + change(firms.log_gain),
        *_prices_and_shares(shocked, list(map(change, implied.log_prices)), labor_share),
        "linear",
        1,
        {"prices": residual, "goods markets": residual, "trade balances": balances},
    )


def joined(outcomes: Sequence[Outcome], name: str) -> Array:
    """An array by region, or by region and sector, of each world side by side."""
    arrays = [getattr(outcome, name) for outcome in outcomes]
    return arrays[0] if len(arrays) == 1 and arrays[0].ndim == 2 else np.column_stack(arrays)


def _by_route(arrays: Sequence[Any]) -> Array:
    """Each world's `[good, exporter, importer, 1]` as one `[exporter, importer, sector]`."""
    return (arrays[0] if len(arrays) == 1 else np.concatenate(arrays))[..., 0].transpose(1, 2, 0)


def as_economy(
    start: Economy, changes: Changes, outcomes: Sequence[Outcome], model: str
) -> Economy:
    """The accounts after a response."""
    first, uses, sourcing = outcomes[0], None, None
    tariff = tariffs_by_use(start) if changes.tariff is None else changes.tariff
    if first.trade_share is None:
        uses = Uses(first.flows[0], first.flows[1], tariff if tariff.ndim == 4 else None)
        trade, mean = uses.by_route().sum(axis=0), uses.mean_tariff()
        tariff = mean if mean is not None else tariff[0] if tariff.ndim == 4 else tariff
    else:
        trade = _by_route([outcome.flows[0] for outcome in outcomes])
        sourcing = _by_route([outcome.trade_share for outcome in outcomes])
    tax = start.export_tax if changes.export_tax is None else changes.export_tax
    output = (trade if is_void(tax) else trade / (1 + tax)).sum(axis=1)
    recipes = changes if model == "sector_specific" else first
    labor_share, income = recipes.value_added_share, joined(outcomes, "income")
    value_added = labor_share * output
    if model == "sector_specific":
        final = income - inputs_for(changes.input_share, output)
        final[np.abs(final) < TOLERANCE * income] = 0.0
    else:
        final = first.final_share * income
        if model == "final_demand":
            value_added, output = output, np.where(labor_share > 0, ratio(output, labor_share), 0)
        # Exact solutions satisfy this already; linear ones only to first order.
        earned = start.value_added.sum(axis=1) * np.exp(first.log_earnings)
        value_added = value_added * (earned / value_added.sum(axis=1))[:, None]
    return replace(
        start,
        trade=trade,
        tariff=tariff,
        value_added=value_added,
        final=final,
        output=output,
        value_added_share=labor_share,
        input_share=recipes.input_share,
        _sourcing=sourcing,
        _uses=uses,
        _export_tax=None if is_void(tax) else tax,
        _impassable=changes.impassable or impassable_of(start),
    )


def inputs_for(input_share: Array, output: Array) -> Array:
    """`[region, good]`: the inputs that each region's output takes."""
    return (
        np.zeros_like(output) if is_void(input_share) else (input_share @ output[..., None])[..., 0]
    )
