"""When a result owes much to the numeraire, a transfer, the starting point or the method."""

from collections.abc import Collection
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tradenet.accounts.base import meta_of
from tradenet.accounts.economy import Economy
from tradenet.base.arrays import Array, off_diagonal, ratio
from tradenet.base.errors import listing
from tradenet.base.results import Caveat, short_number

if TYPE_CHECKING:
    from tradenet.model.baseline import Baseline

_CONSTANT_PRICES = {"numeraire": "prices"}
# Smaller effects, in percent, round to zero at two decimals.
_VISIBLE_PCT = 0.005
# A convention matters once it is this share of the change in trade, or of a change in real income.
_OF_TRADE, _OF_INCOME = 0.1, 0.5
# Balancing trade in the full model moves less than this share of the flows in a real table.
_FAR = 0.2
# A first-order figure is far off once it errs by this share of the exact one.
_OF_EXACT = 0.25


class Drivers(NamedTuple):
    """What the conventions do to one result, in percent; the arrays are by region."""

    world_prices: float
    trade: float
    real_income: Array
    transfer: Array


def of_changes(start: "Baseline", results: Collection[Drivers]) -> list[Caveat]:
    """One caveat if the numeraire or the transfer matters to any of some results."""
    before = start.before
    drift = max((result.world_prices for result in results), key=abs)
    fixed = before.deficit / before.income * (start.deficits == "fixed")
    inflated = _driven(before, [(r.real_income, r.world_prices * fixed) for r in results])
    distorted = any(
        abs(r.world_prices) > max(_VISIBLE_PCT, _OF_TRADE * abs(r.trade)) for r in results
    )
    if before.numeraire == "value_added" and (distorted or inflated):
        text = (
            f"Money is a share of world GDP, so flows look {'up to ' * (len(results) > 1)}"
            f"{abs(drift):.2g}% {'smaller' if drift < 0 else 'larger'} than at constant prices"
        )
        if inflated:
            text += f", and fixed deficits change in real size, which drives {inflated}"
        return [Caveat(f"{text}.", _CONSTANT_PRICES)]
    if moved := _driven(before, [(r.real_income, r.transfer) for r in results]):
        text = f"The change in the real value of trade deficits drives {moved}."
        return [Caveat(text, {"deficits": "zero"})]
    return []


def _driven(before: Economy, pairs: list[tuple[Array, Array]]) -> str:
    """In words, the regions where a part is large beside the whole; the largest economies first."""
    large = [np.abs(part) > np.maximum(_VISIBLE_PCT, _OF_INCOME * np.abs(w)) for w, part in pairs]
    regions = meta_of(before).regions
    found = np.flatnonzero(np.any(large, axis=0) & ~regions.rest_of_world)
    codes = [regions.codes[k] for k in found[np.argsort(-before.income[found], kind="stable")]]
    return f"the real income of {listing(codes, 4)}" if codes else ""


def far_off(linear: ArrayLike, exact: ArrayLike) -> Array:
    """Where first-order figures in percent err visibly, and by much of the exact ones."""
    return np.abs(np.subtract(linear, exact)) > np.maximum(_VISIBLE_PCT, _OF_EXACT * np.abs(exact))


def of_linear(before: Economy, shock: str, linear: Drivers, exact: Drivers | str) -> list[Caveat]:
    """One caveat if a linear result is far from the exact one, or if `exact` is an error."""
    if isinstance(exact, str):
        text = f"The linear method gives figures for {shock}, but the exact one does not. {exact}"
        return [Caveat(text, {}, grave=True)]
    far = np.flatnonzero(far_off(linear.real_income, exact.real_income))
    # The largest error in money, and a country's if there is one.
    errors = np.abs(linear.real_income - exact.real_income) * before.income
    errors[meta_of(before).regions.rest_of_world] = 0
    world = [np.average(each.real_income, weights=before.income) for each in (linear, exact)]
    if len(far):
        worst = far[errors[far].argmax()]
        what = f"the real income of {before.regions[worst]}"
        figures = linear.real_income[worst], exact.real_income[worst]
    elif far_off(*world):
        what, figures = "world real income", (world[0], world[1])
    elif far_off(linear.trade, exact.trade):
        what, figures = "cross-border trade", (linear.trade, exact.trade)
    else:
        return []
    text = (
        f"The linear method is far from the exact answer for {shock}: it gives {figures[0]:+z.3f}% "
        f"for {what}, where the exact change is {figures[1]:+z.3f}%."
    )
    if len(far) > 1:
        text += f" It errs by over a quarter for {len(far)} of {len(errors)} regions."
    return [Caveat(text, {"method": "exact"}, grave=True)]


def of_elasticities(start: "Baseline", in_money: bool) -> list[Caveat]:
    """One caveat if the numeraire enters the response to any shock that moves world prices."""
    before, fixed = start.before, start.deficits == "fixed"
    unbalanced = fixed and (np.abs(before.deficit) > 1e-3 * before.income).any()
    effects = ["exports are measured in it"] * in_money
    effects += ["fixed deficits grow with it, which can reverse a sign"] * bool(unbalanced)
    if before.numeraire == "prices" or not effects:
        return []
    return [Caveat(f"Money is a share of world GDP: {', and '.join(effects)}.", _CONSTANT_PRICES)]


def of_baseline(start: "Baseline") -> list[Caveat]:
    """One caveat if the solution with no shock is far from the data."""
    data, before = start.data, start.before
    if before is data:
        return []
    abroad = off_diagonal(len(data.trade))[:, :, None]
    observed, solved = data.trade * abroad, before.trade * abroad
    if (gap := float(ratio(np.abs(solved - observed).sum(), observed.sum()))) < _FAR:
        return []
    old, new = observed.sum(axis=1), solved.sum(axis=1)
    # Large in money and in proportion, and a country's if there is one.
    striking = ratio((new - old) ** 2, new + old) * ~meta_of(data).regions.rest_of_world[:, None]
    r, s = np.unravel_index(striking.argmax(), striking.shape)
    text = (
        f"Before any shock, this model's cross-border flows are {gap:.0%} away from the data: "
        f"{data.regions[r]}'s exports ({data.sector_names.iloc[s]}) go from "
        f"{short_number(old[r, s])} to {short_number(new[r, s])} {data.unit}".rstrip()
    )
    changed = {"model": "full"} if start.model != "full" else {}
    changed |= {"deficits": "fixed"} if start.deficits == "zero" else {}
    cause = "" if changed else " The accounts do not balance; see the economy's calibration."
    return [Caveat(f"{text}.{cause}", changed)]
