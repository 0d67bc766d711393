"""What flows, tables and economies have in common: labels and provenance."""

import html
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Protocol, Self, TypeVar, runtime_checkable

import pandas as pd

from tradenet.accounts.labels import Labels, Selector, product_index
from tradenet.base.records import ReadOnlyArrays

_Accounts = TypeVar("_Accounts", bound="Accounts")


@dataclass(frozen=True)
class Meta:
    """Everything about a set of accounts except its numbers."""

    regions: Labels
    sectors: Labels
    unit: str = ""
    year: int | None = None
    source: str = ""
    notes: tuple[str, ...] = ()

    def nodes(self) -> pd.MultiIndex:
        """Every (region, sector), regions outermost."""
        return product_index((self.regions, "region"), (self.sectors, "sector"))

    def noting(self, *notes: str) -> "Meta":
        """The same, with more notes."""
        return replace(self, notes=(*self.notes, *notes))


class Accounts(ReadOnlyArrays):
    """The base of `Flows`, `IOTable` and `Economy`."""

    _meta: Meta

    @property
    def regions(self) -> pd.Index:
        """The region codes, in the order of every array."""
        return self._meta.regions.index()

    @property
    def sectors(self) -> pd.Index:
        """The sector codes, in the order of every array."""
        return self._meta.sectors.index()

    @property
    def region_names(self) -> pd.Series:
        """The name of each region, by code."""
        return pd.Series(self._meta.regions.names, self.regions, name="name")

    @property
    def sector_names(self) -> pd.Series:
        """The name of each sector, by code."""
        return pd.Series(self._meta.sectors.names, self.sectors, name="name")

    @property
    def unit(self) -> str:
        """The unit of money, such as "USD million"; empty if unknown."""
        return self._meta.unit

    @property
    def year(self) -> int | None:
        """The year of the data, if known."""
        return self._meta.year

    @property
    def source(self) -> str:
        """Where the data come from: what to cite."""
        return self._meta.source

    @property
    def notes(self) -> tuple[str, ...]:
        """What was dropped, merged or found while the data were read."""
        return self._meta.notes

    def select_regions(self, regions: Selector) -> pd.Index:
        """The codes that some codes, names or groups stand for, such as "EU27"."""
        return self.regions[self._meta.regions.select(regions)]

    def select_sectors(self, sectors: Selector) -> pd.Index:
        """The codes that some codes, names or groups stand for, such as "goods"."""
        return self.sectors[self._meta.sectors.select(sectors)]

    def describe_as(
        self,
        *,
        region_names: Mapping[str, str] | None = None,
        sector_names: Mapping[str, str] | None = None,
        region_groups: Mapping[str, Selector] | None = None,
        sector_groups: Mapping[str, Selector] | None = None,
        unit: str | None = None,
        year: int | None = None,
        source: str | None = None,
    ) -> Self:
        """The same numbers with more names or groups, or another unit label, year or source."""
        meta = replace(
            self._meta,
            regions=self._meta.regions.described(region_names, region_groups),
            sectors=self._meta.sectors.described(sector_names, sector_groups),
            unit=self.unit if unit is None else unit,
            year=self.year if year is None else int(year),
            source=self.source if source is None else source,
        )
        return replace(self, _meta=meta)

    def _facts(self) -> str:
        regions, sectors = len(self._meta.regions), len(self._meta.sectors)
        size = f"{regions} region{'s' * (regions > 1)} × {sectors} sector{'s' * (sectors > 1)}"
        return ", ".join(str(fact) for fact in (size, self.year, self.unit) if fact)

    def __repr__(self) -> str:
        return "\n- ".join([f"{type(self).__name__}: {self._facts()}", *self.notes])

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"


@runtime_checkable
class Simulated(Protocol):
    """A result with two states of one economy, as that of `tn.simulate`."""

    @property
    def before(self) -> Accounts: ...
    @property
    def after(self) -> Accounts: ...


def meta_of(accounts: Accounts) -> Meta:
    """The labels and provenance of any accounts."""
    return accounts._meta


def with_facts(accounts: _Accounts, **facts: Any) -> _Accounts:
    """The same numbers, with some fields of their `Meta` replaced."""
    return replace(accounts, _meta=replace(accounts._meta, **facts))


def in_brief(accounts: Accounts) -> str:
    """Their size, year and unit, in words."""
    return accounts._facts()
