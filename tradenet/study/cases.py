"""The other assumptions under which `tn.robustness` solves again."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np

from tradenet.accounts.assumptions import NUMERAIRES, Assumed
from tradenet.accounts.base import meta_of
from tradenet.accounts.economy import Economy
from tradenet.base.errors import DataError, TradenetError, as_list, check_choice, listing, warn
from tradenet.model.baseline import Baseline
from tradenet.model.equilibrium.world import DEFICITS

Cases: TypeAlias = str | Iterable[str] | Mapping[str, Mapping[str, Any] | Economy]
STATED, EXACT = "stated", "exact method"
FURTHER = ("substitution", "fixed_factor", "scale", "sourcing")
_OF_ECONOMY = ("theta", "sourcing", *Assumed.__annotations__)
_OF_BASELINE = ("deficits", "model", "method")
_THETA_FACTORS = (0.6, 1.6)
_SHORT_RUN = {"inputs": 0.2, "labor": 0.5, "final": 0.9}
# About capital's share of value added; and a mild scale economy, which is stable at the usual θ.
_FIXED_FACTOR, _SCALE = 0.3, 0.05


def alternatives(start: Baseline, also: Cases) -> dict[str, Baseline]:
    """The usual cases and then those of `also`, by name. Each changes `start` in one way."""
    data, changes = start.data, dict[str, Any]()
    for rule in DEFICITS:
        if rule != start.deficits:
            changes[f"{rule} deficits"] = {"deficits": rule}
    for numeraire in NUMERAIRES:
        if numeraire != data.numeraire:
            changes[f"{numeraire} numeraire"] = {"numeraire": numeraire}
    for factor in _THETA_FACTORS:
        changes[f"theta x {factor}"] = {"theta": factor * data.theta}
    if start.method != "exact":
        changes[EXACT] = {"method": "exact"}
    for name, change in (also if isinstance(also, Mapping) else _further(start, also)).items():
        if str(name) in (STATED, *changes):
            raise DataError(f"There is already a case named {name!r}. Give yours another name.")
        changes[str(name)] = change
    return {name: _case(start, name, change) for name, change in changes.items()}


def _further(start: Baseline, words: str | Iterable[str]) -> dict[str, dict[str, Any]]:
    """Each assumption that is named, turned on if the economy is without it, and else off."""
    data, names, cases = start.data, as_list(words), dict[str, dict[str, Any]]()
    for name in names:
        check_choice("also", name, (*FURTHER, "all"))
    if "sourcing" in names and data.sourcing == "pooled":
        raise DataError(
            "A pooled economy does not know each user's suppliers, so it cannot vary them.",
            "Start from an economy that sources by use.",
            option="sourcing",
        )
    # Only the full model has these assumptions.
    chosen = FURTHER if "all" in names and start.model == "full" else names
    if "substitution" in chosen:
        if set(data.substitution.values()) == {1}:
            cases["short-run substitution"] = {"substitution": _SHORT_RUN}
        else:
            cases["unit substitution"] = {"substitution": dict.fromkeys(_SHORT_RUN, 1)}
    for name, size in (("fixed_factor", _FIXED_FACTOR), ("scale", _SCALE)):
        if name in chosen:
            label, present = name.replace("_", " "), getattr(data, name).any()
            cases[f"no {label}" if present else f"{label} {size}"] = {name: 0 if present else size}
    # The same scale economies everywhere hardly move comparative advantage; these do.
    goods = meta_of(data).sectors.lookup("goods")
    if "scale" in chosen and not data.scale.any() and 0 < len(goods) < len(data.sectors):
        cases[f"scale {_SCALE} in goods"] = {"scale": {"goods": _SCALE}}
    if "sourcing" in chosen and data.sourcing != "pooled":
        cases["pooled sourcing"] = {"sourcing": "pooled"}
    return cases


def _case(start: Baseline, name: str, change: Any) -> Baseline:
    try:
        if isinstance(change, Economy):
            if not change.regions.equals(start.data.regions):
                raise DataError("its economy must have the same regions, in the same order.")
            case = start.varied(data=change)
            if len(differing := [k for k in coverage(start, [case])[0] if k != "data"]) > 1:
                warn(
                    f"The economy of case {name!r} differs in {listing(differing)}, so any of "
                    "those may overturn a result. Build it with the stated assumptions but one."
                )
            return case
        if not isinstance(change, Mapping) or not change:
            raise DataError('it must be an economy, or settings such as {"scale": 0.05}.')
        for key in change:
            check_choice("its key", key, (*_OF_ECONOMY, *_OF_BASELINE))
        return start.varied(**change)
    except TradenetError as error:
        raise error.at(f"Case {name!r}") from None


def coverage(start: Baseline, cases: Iterable[Baseline]) -> tuple[list[str], list[str]]:
    """The assumptions in which some cases differ from `start`, and those in which none does."""

    def settings(each: Baseline) -> dict[str, Any]:
        found = {name: getattr(each.data, name) for name in _OF_ECONOMY}
        found |= {name: getattr(each, name) for name in _OF_BASELINE}
        return found | {"data": (each.data.trade, each.data.tariff, each.data.export_tax)}

    stated, others = settings(start), list(map(settings, cases))
    varied = [k for k in stated if not all(np.array_equal(stated[k], o[k]) for o in others)]
    # A linear result is always solved exactly too, and an exact one needs no such check.
    return varied, [name for name in stated if name not in (*varied, "method")]
