"""What the caller asked for, and the account of what was done."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from tradenet.base.arrays import Array
from tradenet.base.text import counted, plain


@dataclass(frozen=True)
class Request:
    """The arguments of `read_flows` that bear on the content; `columns` is by role."""

    columns: dict[str, str]
    years: list[int]
    where: dict[str, tuple[str, ...]]
    countries: dict[str, str] | None
    keep: tuple[str, ...]
    drop: tuple[str, ...]
    sum_over: tuple[str, ...]
    reporter: str
    panel: bool = False
    rows: str | None = None
    reports: str | None = None
    products: str | None = None
    shares: bool | None = None
    home_sales: bool | None = None
    duplicates: str = "error"
    negatives: str = "error"
    unnamed: str = "error"

    @property
    def names_columns(self) -> bool:
        """Whether the caller, and not a publisher's declaration, says where the flows are."""
        return bool({"exporter", "importer", "value"} & set(self.columns))

    def sums(self, heading: str) -> bool:
        """Whether a column is named in `sum_over`."""
        return plain(heading) in map(plain, self.sum_over)

    def also_where(self, heading: str, chosen: Any) -> Mapping[str, Any]:
        """The caller's `where` with one more choice, to be pasted in its place."""
        others = {k: v for k, v in self.where.items() if plain(k) != plain(heading)}
        return {k: v[0] if len(v) == 1 else list(v) for k, v in others.items()} | {heading: chosen}


@dataclass
class Log:
    """Notes for the result, and by topic those among them that also deserve a warning."""

    notes: list[str] = field(default_factory=list)
    warnings: dict[str, str] = field(default_factory=dict)

    def note(self, text: str, *, warn: object = "") -> None:
        """Record something once. `warn` names a warning's topic, on which a panel warns once."""
        if text not in self.notes:
            self.notes.append(text)
            if warn:
                self.warnings[str(warn)] = f"{self.warnings.get(str(warn), '')} {text}".lstrip()

    def drop(
        self, records: pd.DataFrame, unwanted: Array, why: str, *, warn: object = ""
    ) -> pd.DataFrame:
        """The records without some, whose number and value are noted."""
        if not unwanted.any():
            return records
        self.note(f"Dropped {tally(records['value'].to_numpy()[unwanted])}: {why}", warn=warn)
        return records[~unwanted]


def tally(values: Array) -> str:
    """How many flows these are, and their sum."""
    total = np.nansum(values)
    worth = f"{total:,.0f}" if abs(total) >= 1000 else f"{total:.4g}"
    return f"{counted(len(values), 'flow')} worth {worth}"


def words(given: Any) -> tuple[str, ...]:
    """One word or number, or several, as a tuple of text."""
    if given is None:
        return ()
    several = isinstance(given, Iterable) and not isinstance(given, str)
    return tuple(str(word).strip() for word in (given if several else [given]))
