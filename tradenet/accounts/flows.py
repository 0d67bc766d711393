"""Bilateral trade by sector."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tradenet.accounts import calibration
from tradenet.accounts.assumptions import ByIndustry, tariff_rates
from tradenet.accounts.base import Accounts, Meta
from tradenet.accounts.economy import Economy, economy_from
from tradenet.accounts.elasticities import Theta
from tradenet.accounts.labels import TOTAL, Grouping, Labels, Selector
from tradenet.accounts.validation import checked
from tradenet.base.arrays import Array
from tradenet.base.errors import DataError, nearest

_MOST_DENSE_CELLS = 200_000_000


class Flows(Accounts):
    """Sales from exporter to importer, by sector.

    Build one with `tn.read_flows`, `Flows.from_frame` or `Flows.from_array`.
    """

    # Only positive flows are held, because product-level trade is mostly zeros. A cell is a
    # sorted, unique flat position in [exporter, importer, sector].
    _cells: Array
    _values: Array
    # Merging regions fills the diagonal without making it home sales, so this is remembered.
    _home_sales: bool

    @classmethod
    def from_frame(
        cls,
        frame: pd.DataFrame,
        *,
        exporter: str = "exporter",
        importer: str = "importer",
        value: str = "value",
        sector: str | None = None,
    ) -> "Flows":
        """Flows from a clean long table with one row for each exporter, importer and sector.

        The arguments name its columns; a column called "sector" is used if there is one.
        `tn.read_flows` also takes frames, and recognises other layouts.
        """
        if sector is None and "sector" in frame.columns:
            sector = "sector"
        keys = [exporter, importer] + ([sector] if sector else [])
        for column in (*keys, value):
            if column not in frame.columns:
                advice = nearest(column, map(str, frame.columns))
                raise DataError(f"The table has no column {column!r}. {advice}")
        values = pd.to_numeric(frame[value], errors="coerce").to_numpy(float, na_value=np.nan)
        for bad, problem in (
            (frame[keys].isna().any(axis=1).to_numpy(), "has a missing label"),
            (~np.isfinite(values), "has a value that is not a number"),
            (values < 0, "has a negative value"),
            (frame.duplicated(keys).to_numpy(), "repeats a flow; pick one year, or sum them first"),
        ):
            if bad.any():
                row = int(np.argmax(bad))
                cells = ", ".join(str(cell) for cell in frame[[*keys, value]].iloc[row])
                raise DataError(f"Row {frame.index[row]} ({cells}) {problem}.")
        both = pd.concat([frame[exporter], frame[importer]]).astype(str)
        ends, regions = pd.factorize(both, sort=True)
        goods, sectors = (
            pd.factorize(frame[sector].astype(str), sort=True)
            if sector
            else (np.zeros(len(frame), int), [TOTAL])
        )
        meta = Meta(Labels.of("region", regions), Labels.of("sector", sectors))
        return flows_at(meta, ends[: len(frame)], ends[len(frame) :], goods, values)

    @classmethod
    def from_array(
        cls, regions: Iterable[Hashable], sectors: Iterable[Hashable], trade: ArrayLike
    ) -> "Flows":
        """Flows from `trade[exporter, importer, sector]`."""
        meta = Meta(Labels.of("region", regions), Labels.of("sector", sectors))
        axes = [(meta.regions, "exporter"), (meta.regions, "importer"), (meta.sectors, "sector")]
        return flows_from(meta, checked("trade", trade, axes))

    @property
    def _shape(self) -> tuple[int, int, int]:
        return len(self._meta.regions), len(self._meta.regions), len(self._meta.sectors)

    @property
    def flows(self) -> "Flows":
        """These flows themselves, so that any accounts answer to `.flows`."""
        return self

    def to_array(self) -> Array:
        """A dense `[exporter, importer, sector]` array."""
        if np.prod(self._shape) > _MOST_DENSE_CELLS:
            raise DataError(
                f"{self._shape[0]} regions × {self._shape[2]} sectors are too many to hold as an "
                "array. Merge sectors with .aggregate(sectors=...) first."
            )
        trade = np.zeros(self._shape)
        trade.ravel()[self._cells] = self._values
        return trade

    def to_frame(self) -> pd.DataFrame:
        """One row for each positive flow: `exporter, importer, sector, value`."""
        exporter, importer, sector = np.unravel_index(self._cells, self._shape)
        return pd.DataFrame(
            {
                "exporter": self.regions[exporter],
                "importer": self.regions[importer],
                "sector": self.sectors[sector],
                "value": self._values,
            }
        )

    def matrix(self, sectors: Selector = None) -> pd.DataFrame:
        """Flows summed over some or all sectors, exporters in rows, home sales on the diagonal."""
        n, _, count = self._shape
        pair, values = self._cells // count, self._values
        if sectors is not None:
            chosen = np.isin(self._cells % count, self._meta.sectors.select(sectors))
            pair, values = pair[chosen], values[chosen]
        total = np.bincount(pair, values, n * n).astype(float, copy=False).reshape(n, n)
        labels = self._meta.regions
        return pd.DataFrame(total, labels.index("exporter"), labels.index("importer"), copy=False)

    def aggregate(self, regions: Grouping = None, sectors: Grouping = None) -> "Flows":
        """Merge regions or sectors; see `IOTable.aggregate` for the forms of a grouping."""
        new_regions, region = self._meta.regions.merge(regions)
        new_sectors, sector = self._meta.sectors.merge(sectors)
        meta = replace(self._meta, regions=new_regions, sectors=new_sectors)
        i, j, s = np.unravel_index(self._cells, self._shape)
        merged = flows_at(meta, region[i], region[j], sector[s], self._values)
        return replace(merged, _home_sales=self._home_sales)

    def economy(
        self,
        theta: Theta = 5,
        *,
        output: Mapping[str, float] | pd.Series | None = None,
        numeraire: str = "value_added",
        tariffs: float | pd.Series | None = None,
        substitution: Mapping[str, float] | None = None,
        fixed_factor: ByIndustry | None = None,
        scale: ByIndustry | None = None,
    ) -> Economy:
        """An economy with no input-output links.

        It needs home sales. If the flows have none, give gross `output` in the flows' unit, and
        home sales are output less exports: by region for a one-sector economy, or by
        (region, sector) to keep the sectors. The other arguments are as in `IOTable.economy`.
        """
        if output is None and not self._home_sales:
            raise DataError(
                "These flows have no home sales, which the model needs. Add a row from each region "
                "to itself, or pass output=, each region's gross output in the flows' unit.",
                option="output",
            )
        if not isinstance(output, Mapping | pd.Series | None):
            raise DataError(
                f"output= must be a Series or dict by region, not a {type(output).__name__}. "
                'From a DataFrame: frame.set_index("region")["output"].'
            )
        flows, given = self, None if output is None else pd.Series(output)
        if given is not None and given.index.nlevels == 1 and (count := len(self.sectors)) > 1:
            note = f"Output is by region, so the {count:,} sectors are merged into one."
            flows = replace(self, _meta=self._meta.noting(note)).aggregate(sectors=TOTAL)
        calibration.check_cells(flows._meta)
        rates = tariff_rates(tariffs, flows._meta)
        levels = calibration.from_flows(flows._meta, flows.to_array(), given, rates)
        return economy_from(levels, theta).assuming(
            numeraire=numeraire, substitution=substitution, fixed_factor=fixed_factor, scale=scale
        )


def flows_from(meta: Meta, trade: Array) -> Flows:
    """Flows from a dense array that needs no checks."""
    flat = trade.ravel()
    cells = np.flatnonzero(flat)
    return Flows(meta, cells, flat[cells], bool(trade.diagonal().any()))


def flows_at(meta: Meta, exporter: Array, importer: Array, sector: Array, values: Array) -> Flows:
    """Flows from positions in the labels and non-negative values; repeats are added up."""
    cells = (exporter.astype(np.int64) * len(meta.regions) + importer) * len(meta.sectors)
    cells += sector
    positive = values > 0
    home_sales = bool((positive & (exporter == importer)).any())
    cells, values = cells[positive], values[positive].astype(float, copy=False)
    if cells.max(initial=0) < 2 * len(cells):
        # Most possible flows exist, so adding them in place is quicker than sorting.
        sums = np.bincount(cells, values)
        values = sums[cells := np.flatnonzero(sums)]
    elif (cells[1:] <= cells[:-1]).any():
        order = np.argsort(cells, kind="stable")
        cells, values = cells[order], values[order]
        starts = np.flatnonzero(np.r_[True, cells[1:] != cells[:-1]])
        cells, values = cells[starts], np.add.reduceat(values, starts)
    return Flows(meta, cells, values, home_sales)


def cells_of(flows: Flows) -> tuple[Array, ...]:
    """The exporter, importer and sector of each positive flow, as positions, and its value."""
    return *np.unravel_index(flows._cells, flows._shape), flows._values


def has_home_sales(flows: Flows) -> bool:
    """Whether the data came with home sales."""
    return flows._home_sales
