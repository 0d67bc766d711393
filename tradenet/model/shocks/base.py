"""What all shocks share, and combining them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, Self, TypeAlias

import numpy as np
import pandas as pd

from tradenet.accounts.amounts import checked_amount, spread, warn_of_fractions
from tradenet.accounts.base import meta_of
from tradenet.accounts.economy import Economy
from tradenet.accounts.labels import Selector
from tradenet.base.arrays import Array
from tradenet.base.errors import DataError, listing, warn
from tradenet.base.records import HandsOutCopies
from tradenet.model.shocks.changes import Changes

Amount: TypeAlias = float | pd.Series
# Every kind of shock, under its `type` in a scenario file.
KINDS: dict[str, type["Shock"]] = {}
_SELECTORS = (
    "regions",
    "sectors",
    "inputs",
    "among",
    "exporters",
    "importers",
    "within",
    "payers",
    "receivers",
)


class Shock(HandsOutCopies):
    """The base of all shocks. `str(shock)` says it in words."""

    _axes: ClassVar[tuple[str, ...]] = ("region", "sector")
    _is_tax: ClassVar[bool] = False

    def __init_subclass__(cls, abstract: bool = False) -> None:
        super().__init_subclass__()
        if cls.__module__.startswith("tradenet.") and not (
            abstract or cls.__name__.startswith("_")
        ):
            KINDS[re.sub("(?<=.)([A-Z])", r"_\1", cls.__name__).lower()] = cls

    def __post_init__(self) -> None:
        for name in _SELECTORS:
            if hasattr(self, name):
                object.__setattr__(self, name, frozen_selector(getattr(self, name)))
        name, kind = self._amount_name, type(self).__name__
        object.__setattr__(self, name, checked_amount(kind, name, self._amount, self._axes))
        self._check_range()

    @property
    def _amount_name(self) -> str:
        return "percent"

    @property
    def _amount(self) -> Any:
        return getattr(self, self._amount_name)

    def _check_range(self) -> None:
        self._require(np.isfinite(self._amount) & (self._amount > -100), "finite and above -100")

    def _require(self, holds: Any, rule: str) -> None:
        if not np.all(holds):
            value = np.ravel(self._amount)[np.argmin(holds)]
            kind = type(self).__name__
            raise DataError(f"{kind} needs {self._amount_name}= to be {rule}, not {value:g}.")

    def _apply(self, changes: Changes, economy: Economy) -> Changes:
        raise NotImplementedError

    def _surprises(
        self, economy: Economy, old: Changes, new: Changes, earlier: Sequence["Shock"]
    ) -> Iterator[str]:
        """Each way in which it may not do what was meant, in taking `old` to `new`."""
        if not new.differs(old, economy):
            yield f"changes nothing{self._why_nothing(economy)}."

    def _why_nothing(self, economy: Economy) -> str:
        return " in these data"

    def _origin(self, economy: Economy) -> Array:
        """True for the regions where the shock happens."""
        raise NotImplementedError

    def _left_out(self) -> list[str]:
        """What a reader would expect the shock to include, and it does not."""
        return []

    def _scaled(self, factor: float) -> Self:
        """The shock with its log change multiplied by a factor."""
        scaled: Any = {"percent": 100 * np.expm1(factor * np.log1p(self._amount / 100))}
        return replace(self, **scaled)

    def _cells(self, economy: Economy, chosen: Array) -> tuple[Array, Array]:
        """The amount, and the chosen cells that it names; both broadcast over the axes."""
        values, rows = self._spread(economy)
        chosen = chosen & (rows >= 0)
        if not chosen.any():
            raise DataError(f"{self!r} selects nothing. Check its regions and sectors.")
        return values, chosen

    def _spread(self, economy: Economy) -> tuple[Array, Array]:
        meta = meta_of(economy)
        axes = {a: meta.sectors if a in ("sector", "input") else meta.regions for a in self._axes}
        # Applying a shock, and reviewing it, ask for this several times.
        labels, known = (meta.regions, meta.sectors), vars(self).get("_last_spread")
        if known is None or known[0] != labels:
            known = vars(self)["_last_spread"] = labels, spread(self._amount, axes)
        return known[1]

    def _listed(self, axis: str) -> Selector:
        """The labels that a Series names on an axis, if it has that axis."""
        if isinstance(self._amount, pd.Series) and axis in self._amount.index.names:
            return tuple(map(str, self._amount.index.unique(axis)))
        return None

    def _size_in_words(self, unit: str = "%") -> str:
        amount = self._amount
        if isinstance(amount, pd.Series):
            return f"{amount.min():+.4g} to {amount.max():+.4g}{unit} ({len(amount)} values)"
        return f"{amount:+.4g}{unit}"

    def _given(self) -> dict[str, Any]:
        values = ((field, getattr(self, field.name)) for field in fields(self))
        return {f.name: v for f, v in values if isinstance(v, pd.Series) or v != f.default}

    def __repr__(self) -> str:
        shown = (
            f"{name}=<{len(value)} values>" if isinstance(value, pd.Series) else f"{name}={value!r}"
            for name, value in self._given().items()
        )
        return f"{type(self).__name__}({', '.join(shown)})"


Shocks: TypeAlias = Shock | Iterable[Shock] | None


@dataclass(frozen=True, init=False)
class Draws:
    """Alternative versions of one scenario, over which `tn.sweep` forms intervals."""

    shocks: tuple[tuple[Shock, ...], ...]

    def __init__(self, shocks: Iterable[Shocks]) -> None:
        if not pd.api.types.is_list_like(shocks):
            raise DataError(f"Draws needs a list of shocks, one for each draw, not {shocks!r:.60}.")
        object.__setattr__(self, "shocks", tuple(as_tuple(draw) for draw in shocks))
        if not self.shocks:
            raise DataError("Draws needs at least one shock.")

    def __len__(self) -> int:
        return len(self.shocks)

    def __repr__(self) -> str:
        return f"Draws({len(self)}, the first: {in_words(self.shocks[0])})"


def as_tuple(shocks: Shocks) -> tuple[Shock, ...]:
    """One shock, a list of them or none, as a tuple."""
    listed: tuple[Any, ...] = ()
    if isinstance(shocks, Iterable) and not isinstance(shocks, str | dict):
        listed = tuple(shocks)
    elif shocks is not None:
        listed = (shocks,)
    for shock in listed:
        if not isinstance(shock, Shock):
            raise DataError(
                f"Expected a shock, such as tn.Technology('CHN', percent=10), or a list of shocks, "
                f"not {shock!r:.60}."
            )
    return listed


def combine(economy: Economy, shocks: Sequence[Shock], *, review: bool = False) -> Changes:
    """The joint effect of shocks, applied in order; `review` warns of any that may surprise."""
    changes = Changes.none(economy)
    for k, shock in enumerate(shocks):
        old, changes = changes, shock._apply(changes, economy)
        for surprise in shock._surprises(economy, old, changes, shocks[:k]) if review else ():
            warn(f"{shock!r} {surprise}")
    if review:
        _review_rates([shock for shock in shocks if shock._is_tax])
    return changes


def _review_rates(taxes: list[Shock]) -> None:
    """A table of rates is a Series, or several taxes with a number each."""
    single = [tax._amount for tax in taxes if not isinstance(tax._amount, pd.Series)]
    if len(single) > 1:
        warn_of_fractions(f"The rates of these {len(single)} taxes", single)
    for tax in taxes:
        if isinstance(tax._amount, pd.Series):
            warn_of_fractions(f"The rates of {tax!r}", tax._amount)


def in_words(shocks: Iterable[Shock]) -> str:
    """Several shocks as one phrase."""
    return "; ".join(map(str, shocks)) or "no shock"


def frozen_selector(selector: Any, nested: bool = False) -> Any:
    if not pd.api.types.is_list_like(selector):
        return selector if selector is None else str(selector)
    items = sorted(selector) if isinstance(selector, set | frozenset) else selector
    return tuple(frozen_selector(item) if nested else str(item) for item in items)


def named(selector: Selector) -> str:
    if selector is None:
        return "all others"
    return selector if isinstance(selector, str) else listing(selector)


def sectors_in_words(sectors: Selector) -> str:
    return f" ({named(sectors)})" if sectors else ""


def axes_of(kind: type[Shock]) -> tuple[str, ...]:
    """The index levels that a Series may have as the amount of a kind of shock."""
    return kind._axes


def is_tax(kind: type[Shock]) -> bool:
    """Whether a kind of shock sets rates, which are reviewed when it is applied."""
    return kind._is_tax


def arguments_of(shock: Shock) -> dict[str, Any]:
    """The arguments that were given."""
    return shock._given()


def origin_of(shock: Shock, economy: Economy) -> Array:
    """True for the regions where a shock happens."""
    return shock._origin(economy)


def left_out(shocks: Iterable[Shock]) -> list[str]:
    """What a reader would expect some shocks to include, and they do not."""
    return list(dict.fromkeys(text for shock in shocks for text in shock._left_out()))


def scaled(shocks: Iterable[Shock], factor: float) -> tuple[Shock, ...]:
    """Shocks with every log change multiplied by a factor."""
    return tuple(shock._scaled(factor) for shock in shocks)


def is_embargo(shock: Shock) -> bool:
    """Whether a shock closes a route."""
    return bool(np.isinf(shock._amount).any())
