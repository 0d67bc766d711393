"""The smallest repairs that make data into balanced accounts."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tradenet.accounts.base import Meta
from tradenet.accounts.uses import Uses, of_use
from tradenet.accounts.validation import checked, refuse
from tradenet.base.arrays import Array, ratio, void
from tradenet.base.errors import DataError, listing, warn

# The model holds about seven arrays of this many numbers.
MOST_CELLS = 200_000_000
_LOSS = "negative value added set to zero by moving inputs to final use"
# A gap this small, relative to the figure it belongs to, is floating-point rounding.
_ROUNDING = 1e-12
# Published tables hold the odd small negative input; a large one is a mistake.
_NEGATIVE_INPUT_SHARE = 0.01
# Repairs to real tables come to well under this share of world sales.
_SUSPICIOUS_REPAIRS = 0.01
_SUSPICIOUS_GAPS = 0.1
# World exports are a tenth of output or more, so this little suggests thousands against units.
_LEAST_OPENNESS = 0.01


class Repair(NamedTuple):
    """One row of `Economy.calibration`."""

    repair: str
    region: str
    partner: str
    sector: str
    size: float


class Levels(NamedTuple):
    """An economy's accounts in money, shaped as the attributes of `Economy` are."""

    meta: Meta
    trade: Array
    tariff: Array | None
    inputs: Array
    value_added: Array
    final: Array
    repairs: Sequence[Repair]


def from_table(meta: Meta, deliveries: Array, intermediate: Array, tariff: Array | None) -> Levels:
    """Calibrate a closed input-output table, pooling each region's purchases of a good."""
    trade, repairs = clip_flows(meta, deliveries)
    inputs = intermediate.sum(axis=0).transpose(1, 0, 2)
    if tariff is not None:
        inputs = inputs + np.einsum("itjs,ijt->jts", intermediate, tariff)
    negative = np.maximum(-inputs, 0)
    repairs += _listed(meta, "negative inputs moved to final spending", negative.sum(axis=1))
    return _balanced(meta, trade, tariff, inputs + negative, repairs)


def by_use(
    meta: Meta, intermediate: Array, final: Array, tariff: Array | None
) -> tuple[Levels, Uses]:
    """Calibrate a closed table cell by cell, so that each user keeps its own suppliers."""
    cells = np.maximum(intermediate.transpose(1, 0, 2, 3), 0, order="C")
    final, repairs = clip_flows(meta, final.transpose(0, 2, 1), "negative final use set to zero")
    if intermediate.min() < 0:
        negative = np.minimum(intermediate, 0).sum(axis=3).transpose(0, 2, 1)
        repairs += clip_flows(meta, negative, "negative inputs set to zero")[1]
    markup = np.ones_like(final) if tariff is None else 1 + tariff
    trade = cells.sum(axis=3).transpose(1, 2, 0) + final
    inputs = np.einsum("tijs,ijt->jts", cells, markup)
    sales, costs = trade.sum(axis=1), inputs.sum(axis=1)
    value_added = _remainder(sales, costs)
    if (loss := np.maximum(-value_added, 0)).any():
        kept = np.where(loss > 0, ratio(sales, costs), 1)
        final += np.einsum("tijs,js->ijt", cells, 1 - kept)
        cells *= kept
        inputs *= kept[:, None, :]
        repairs += _listed(meta, _LOSS, loss)
    _check_size(repairs, sales)
    spent = (final * markup).sum(axis=0)
    levels = Levels(meta, trade, tariff, inputs, value_added + loss, spent, repairs)
    return _finished(levels), Uses(cells, of_use(final, 0))


def check_cells(meta: Meta, users: int = 1) -> None:
    """Refuse an economy whose flows would not fit in memory, before making them."""
    n, s = len(meta.regions), len(meta.sectors)
    if (cells := n * n * s * users) > MOST_CELLS:
        raise DataError(
            f"{n:,} regions and {s:,} sectors make {cells:,} flows{' by use' * (users > 1)}, and "
            f"the model's limit is {MOST_CELLS:,}. Merge some with .aggregate() first."
        )


def from_flows(meta: Meta, trade: Array, output: pd.Series | None, tariff: Array | None) -> Levels:
    """Calibrate flows, with home sales of their own or made from output."""
    repairs: list[Repair] = []
    problem, check = "have no home sales.", "Add them, or pass output=."
    if output is not None:
        home = np.arange(len(trade))
        trade[home, home] = 0
        left = _aligned_output(meta, output) - trade.sum(axis=1)
        if (openness := ratio(trade.sum(), trade.sum() + left.sum(), 1.0)) < _LEAST_OPENNESS:
            warn(
                f"Exports are only {100 * openness:.2g}% of output, so shocks to trade will hardly "
                f"matter. Is output in the flows' unit ({meta.unit or 'not stated'})?"
            )
        trade[home, home] = np.maximum(left, 0)
        repairs = _listed(meta, "output raised to equal exports", np.maximum(-left, 0))
        problem = "export all their output or more."
        check = "Give gross output, in the flows' unit."
    if lacking := list(meta.regions.index()[trade.diagonal().sum(axis=0) == 0]):
        message = f"{len(lacking)} of {len(trade)} regions ({listing(lacking)}) {problem}"
        if 2 * len(lacking) > len(trade):
            raise DataError(message, check, option=None if output is not None else "output")
        warn(f"{message} They are modelled as buying nothing at home.")
    n, _, s = trade.shape
    return _balanced(meta, trade, tariff, void((n, s, s)), repairs)


def _aligned_output(meta: Meta, output: pd.Series) -> Array:
    if output.index.nlevels == 1:
        values = meta.regions.align(output, "output")[:, None]
    else:
        wide = output.unstack("sector" if "sector" in output.index.names else -1)
        by_sector = {meta.sectors.position(sector): wide[sector] for sector in wide.columns}
        values = np.column_stack(
            [
                meta.regions.align(by_sector.get(s, {}), f"output of sector {code}")
                for s, code in enumerate(meta.sectors.codes)
            ]
        )
    return checked("output", values, [(meta.regions, "region"), (meta.sectors, "sector")])


def from_arrays(
    meta: Meta,
    trade: ArrayLike,
    inputs: ArrayLike | None,
    value_added: ArrayLike | None,
    final: ArrayLike | None,
    tariff: ArrayLike | None,
) -> Levels:
    """Calibrate arrays; value added and final spending that are given stay as they are."""
    nodes = [(meta.regions, "region"), (meta.sectors, "sector")]
    routes = [(meta.regions, "exporter"), (meta.regions, "importer"), nodes[1]]
    recipes = [nodes[0], (meta.sectors, "input"), nodes[1]]
    trade = checked("trade", trade, routes)
    n, _, s = trade.shape
    if tariff is not None:
        tariff = checked("tariff", tariff, routes, signed=True)
        refuse("tariff", tariff, routes, tariff <= -1, "It is a fraction above -1.")
        at_home = (tariff != 0) & np.eye(n, dtype=bool)[:, :, None]
        refuse("tariff", tariff, routes, at_home, "Home sales pay no tariff: set it to 0.")
        if tariff.any() and (usual := np.median(tariff[tariff != 0])) > 1:
            warn(
                f"tariff= looks like percentages, but is read as fractions: its median, {usual:g}, "
                f"is {100 * usual:g}%. If it means {usual:g}%, divide it by 100."
            )
    if inputs is None:
        inputs, repairs = void((n, s, s)), []
    else:
        inputs = checked("inputs", inputs, recipes, signed=True)
        too_negative = inputs < -_NEGATIVE_INPUT_SHARE * trade.sum(axis=1)[:, None, :]
        refuse("inputs", inputs, recipes, too_negative, "It cannot be negative.")
        repairs = _listed(meta, "small negative inputs kept", np.maximum(-inputs, 0).sum(axis=1))
    if value_added is None and final is None:
        return _balanced(meta, trade, tariff, inputs, repairs)

    sales, spending = trade.sum(axis=1), _spending(trade, tariff)
    earned = _remainder(sales, inputs.sum(axis=1))
    consumed = _remainder(spending, inputs.sum(axis=2))
    value_added = checked("value_added", earned if value_added is None else value_added, nodes)
    final = checked("final", consumed if final is None else final, nodes)
    demand = final + inputs.sum(axis=2)
    unsupplied = (spending == 0) & (demand > 0)
    refuse("Demand", demand, nodes, unsupplied, "But trade has no sales to that market.")
    for what, gap, scale in (
        ("costs differ from sales; kept", value_added - earned, sales),
        ("demand differs from purchases; kept", final - consumed, spending),
    ):
        repairs += _listed(meta, what, np.where(np.abs(gap) > 1e-9 * scale, gap, 0))
        if (share := np.abs(gap).sum() / scale.sum()) > _SUSPICIOUS_GAPS:
            warn(f"The accounts are off by {share:.0%} of sales ({what}). Check units and axes.")
    return _finished(Levels(meta, trade, tariff, inputs, value_added, final, repairs))


def clip_flows(
    meta: Meta, trade: Array, what: str = "negative flow set to zero"
) -> tuple[Array, list[Repair]]:
    """Flows with the negative ones, which falling inventories cause, raised to zero."""
    regions, sectors = meta.regions.codes, meta.sectors.codes
    repairs = [
        Repair(what, regions[i], regions[j], sectors[s], -float(trade[i, j, s]))
        for i, j, s in np.argwhere(trade < 0)
    ]
    return np.maximum(trade, 0), repairs


def _balanced(
    meta: Meta,
    trade: Array,
    tariff: Array | None,
    inputs: Array,
    repairs: list[Repair],
) -> Levels:
    """Derive value added and final spending, and repair them where they come out negative."""
    # Goods drawn from stock count as made at home this year, which leaves cross-border flows
    # and deficits as observed.
    drawn = np.maximum(-_remainder(_spending(trade, tariff), inputs.sum(axis=2)), 0)
    home = np.arange(len(trade))
    trade[home, home] += drawn
    repairs += _listed(meta, "negative final spending set to zero by more home sales", drawn)

    sales, costs = trade.sum(axis=1), inputs.sum(axis=1)
    value_added = _remainder(sales, costs)
    if (loss := np.maximum(-value_added, 0)).any():
        inputs = inputs * np.where(loss > 0, ratio(sales, costs), 1)[:, None, :]
        repairs += _listed(meta, _LOSS, loss)

    final = np.maximum(_remainder(_spending(trade, tariff), inputs.sum(axis=2)), 0)
    _check_size(repairs, sales)
    return _finished(Levels(meta, trade, tariff, inputs, value_added + loss, final, repairs))


def _check_size(repairs: list[Repair], sales: Array) -> None:
    if (size := sum(repair.size for repair in repairs)) > _SUSPICIOUS_REPAIRS * sales.sum():
        warn(f"Repairs come to {size / sales.sum():.1%} of all sales. Check .calibration.")


def _finished(levels: Levels) -> Levels:
    meta, trade, _, _, value_added, final, (*repairs,) = levels
    for what, amounts in (("value added", value_added), ("final spending", final)):
        if empty := list(meta.regions.index()[amounts.sum(axis=1) <= 0]):
            raise DataError(
                f"Region {listing(empty)} has no {what}, so the model cannot place it. "
                "Drop it, or merge it into another with .aggregate(regions=...)."
            )
    sales, spending = trade.sum(axis=1), trade.sum(axis=0)
    for what, found in (
        ("idle industry; stays idle", sales == 0),
        ("market with no spending; stays empty", spending == 0),
        ("market with no home sales; stays so", (spending > 0) & (trade.diagonal().T == 0)),
    ):
        repairs += [repair._replace(size=0.0) for repair in _listed(meta, what, found)]
    return levels._replace(repairs=repairs)


def _spending(trade: Array, tariff: Array | None) -> Array:
    return (trade if tariff is None else trade * (1 + tariff)).sum(axis=0)


def _remainder(whole: Array, part: Array) -> Array:
    rest = whole - part
    return np.where(np.abs(rest) <= _ROUNDING * np.abs(whole), 0.0, rest)


def _listed(meta: Meta, what: str, sizes: Array) -> list[Repair]:
    return [
        Repair(what, meta.regions.codes[r], "", meta.sectors.codes[s], float(sizes[r, s]))
        for r, s in np.argwhere(sizes)
    ]
