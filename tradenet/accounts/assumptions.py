"""What is assumed about an economy, beside its accounts and θ."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeAlias, TypedDict

import numpy as np
import pandas as pd

from tradenet.accounts.amounts import checked_amount, spread, warn_of_fractions
from tradenet.accounts.base import Meta
from tradenet.accounts.labels import sum_by
from tradenet.base.arrays import Array, frozen, ratio
from tradenet.base.errors import DataError, check_between, check_choice

NUMERAIRES = ("value_added", "prices")
SOURCINGS = ("pooled", "by_use")
ByIndustry: TypeAlias = float | Mapping[str, float] | pd.Series


class Assumed(TypedDict, total=False):
    """The keywords of `Economy.assuming`, apart from `theta` and `sourcing`."""

    numeraire: str | None
    substitution: Mapping[str, float] | None
    fixed_factor: ByIndustry | None
    scale: ByIndustry | None


class Substitution(NamedTuple):
    """Elasticities: among inputs, between inputs and value added, and among final goods."""

    inputs: float = 1.0
    labor: float = 1.0
    final: float = 1.0


@dataclass(frozen=True, eq=False)
class Assumptions:
    """Every shock, merger and saved file hands these on. The defaults are the literature's.

    `fixed_factor` and `scale` are `[region, sector]`, or None where they are zero everywhere.
    """

    numeraire: str = "value_added"
    substitution: Substitution = field(default_factory=Substitution)
    fixed_factor: Array | None = None
    scale: Array | None = None

    def __post_init__(self) -> None:
        check_choice("numeraire", self.numeraire, NUMERAIRES)
        for name, elasticity in zip(Substitution._fields, self.substitution, strict=True):
            check_between(f"The substitution of {name}", elasticity, 0, limit=0)
        for name in ("fixed_factor", "scale"):
            if (values := getattr(self, name)) is not None:
                for extreme in (values.min(), values.max()):
                    check_between(f"{name} (a fraction)", float(extreme), 0, 1, limit=0)
                object.__setattr__(self, name, frozen(values) if values.any() else None)

    def revised(self, meta: Meta, given: Assumed) -> "Assumptions":
        """The same, but for those that are given."""
        for name in given:
            check_choice("The assumption", name, Assumed.__annotations__)
        new = {name: value for name, value in given.items() if value is not None}
        if (elasticities := given.get("substitution")) is not None:
            if not isinstance(elasticities, Mapping):
                raise DataError('substitution= is a dict, such as {"inputs": 0.2, "final": 0.9}.')
            for name in elasticities:
                check_choice("A key of substitution", name, Substitution._fields)
            new["substitution"] = self.substitution._replace(**elasticities)
        for name in {"fixed_factor", "scale"}.intersection(new):
            new[name] = _by_industry(name, new[name], meta)
        return replace(self, **new)  # type: ignore[arg-type]

    def merged(self, value_added: Array, regions: Array, sectors: Array) -> "Assumptions":
        """Those of merged industries: averages, by value added."""

        def mean(values: Array | None) -> Array | None:
            if values is None:
                return None
            totals = (
                sum_by(part, regions, sectors) for part in (values * value_added, value_added)
            )
            return ratio(*totals)  # type: ignore[arg-type]

        return replace(self, fixed_factor=mean(self.fixed_factor), scale=mean(self.scale))

    def departures(self) -> list[str]:
        """In words, each way in which production and demand are not the default's."""
        elasticities = zip(Substitution._fields, self.substitution, strict=True)
        changed = ", ".join(f"{name} {value:g}" for name, value in elasticities if value != 1)
        words = [f"substitution ({changed})"] * bool(changed)
        for what, values in (
            ("a fixed factor", self.fixed_factor),
            ("scale economies", self.scale),
        ):
            if values is not None:
                size = f"up to {values.max():.3g}" if np.ptp(values) else f"{values.max():.3g}"
                words.append(f"{what} of {size}")
        return words


def _by_industry(name: str, given: object, meta: Meta) -> Array:
    if isinstance(given, Mapping):
        given = pd.Series(given)
    if isinstance(given, pd.Series) and not any(given.index.names):
        given = given.rename_axis(["region", "sector"][-given.index.nlevels :])
    axes = {"region": meta.regions, "sector": meta.sectors}
    values, _ = spread(checked_amount("The economy", name, given, tuple(axes)), axes)
    return np.zeros((len(meta.regions), len(meta.sectors))) + values


def tariff_rates(given: float | pd.Series | None, meta: Meta) -> Array | None:
    """Percentages as fractions `[exporter, importer, sector]`, with none on home sales."""
    if given is None:
        return None
    axes = {"exporter": meta.regions, "importer": meta.regions, "sector": meta.sectors}
    percent, _ = spread(checked_amount("The economy", "tariffs", given, tuple(axes)), axes)
    if not (np.isfinite(percent) & (percent > -100)).all():
        raise DataError("tariffs= are percentages, finite and above -100.")
    warn_of_fractions("The tariffs in force", given)
    n, s = len(meta.regions), len(meta.sectors)
    return np.where(np.eye(n, dtype=bool)[:, :, None], 0, percent / 100) + np.zeros(s)
