"""From labelled rows and columns of numbers to the blocks of a table."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tradenet.accounts.base import Meta, with_facts
from tradenet.accounts.iotable import IOTable
from tradenet.accounts.labels import Labels
from tradenet.base.arrays import Array, ratio
from tradenet.base.errors import DataError, listing, warn
from tradenet.readers.publishers import LAYOUTS, ONE_COUNTRY, Layout
from tradenet.readers.tables.header import FINAL_USES, Label, Role

# The OECD lists the exporting firms of China and Mexico apart, as CN2, MX2 and so on.
_SPLITS = {f"CN{n}": "CHN" for n in "1234"} | {f"MX{n}": "MEX" for n in "1234"}
_BUYERS = (Role.INDUSTRY, *FINAL_USES)


class Totals(NamedTuple):
    """What the file's columns and rows of totals state for each industry, `[region, sector]`."""

    sales: list[Array]
    costs: list[Array]
    primary_inputs: Array | None
    unknown: Sequence[str] = ()
    unknown_rows: Sequence[str] = ()


def assemble(
    where: str, layout: Layout, rows: list[Label], columns: list[Label], values: Array
) -> tuple[IOTable, Totals]:
    """The table, and the totals to check it against, from labels that have been matched.

    `values` is NaN where a cell is empty. Those cells are overwritten, as a copy would double
    the memory that a large table needs.
    """
    blocks, empty = _Blocks(where, layout, rows, columns, values), np.isnan(values)
    if gaps := int(empty[list(blocks.sellers)].sum(axis=0)[_having(columns, *_BUYERS)].sum()):
        blocks.notes.append(f"{gaps:,} empty cell{'s were' if gaps > 1 else ' was'} read as zero.")
    values[empty] = 0
    blocks.note_negatives()
    table = blocks.table()
    if blocks.supplied is not None:
        table = _split_imports(table, blocks.supplied)
    return with_facts(table, notes=(*table.notes, *blocks.notes)), blocks.totals()


def _having(labels: Sequence[Label], *roles: Role) -> list[int]:
    return [i for i, label in enumerate(labels) if label.role in roles]


class _Blocks:
    """Adds up the rows and columns of each role by region and sector."""

    def __init__(
        self, where: str, layout: Layout, rows: list[Label], columns: list[Label], values: Array
    ) -> None:
        self.where, self.rows, self.columns, self.values = where, rows, columns, values
        self.notes: list[str] = []
        self.national = layout in ONE_COUNTRY
        self.splits = _SPLITS if layout is LAYOUTS["ICIO"] else {}
        industries = [rows[i] for i in _having(rows, Role.INDUSTRY)]
        regions = _first_spellings(self.splits.get(row.region, row.region) for row in industries)
        sectors = _first_spellings(row.code for row in industries)
        names = {sectors[row.code.casefold()]: row.name for row in industries[::-1] if row.name}
        groups = layout.sector_groups(codes := list(sectors.values()))
        described = Labels.of("sector", codes, names).described(None, groups)
        self.meta = Meta(Labels.of("region", regions.values()), described)
        self.regions = {key: i for i, key in enumerate(regions)}
        self.sectors = {key: i for i, key in enumerate(sectors)}
        self.n, self.s = len(regions), len(sectors)
        if merged := sorted({row.region for row in industries}.intersection(self.splits)):
            parents = sorted({self.splits[region] for region in merged})
            self.notes.append(f"Merged into {' and '.join(parents)}: {listing(merged)}.")
        self.sellers, self.buyers = self._nodes(rows), self._nodes(columns)
        if absent := self.n * self.s - len(set(self.sellers.values())):
            self.notes.append(f"{absent} industries are not in the file, and produce nothing.")

    def _region(self, label: Label) -> int:
        key = self.splits.get(label.region, label.region).casefold()
        if key not in self.regions:
            problem = f"{self.where} has the column {label.text!r}, but no industry of region"
            raise DataError(f"{problem} {label.region!r} among {listing(self.meta.regions.codes)}.")
        return self.regions[key]

    def _nodes(self, labels: Sequence[Label]) -> dict[int, int]:
        own, s = {i: labels[i] for i in _having(labels, Role.INDUSTRY)}, self.s
        return {i: self._region(x) * s + self.sectors[x.code.casefold()] for i, x in own.items()}

    def _users(self, *roles: Role) -> dict[int, int]:
        columns = self.columns
        return {j: self._region(columns[j]) for j in _having(columns, *roles) if columns[j].region}

    def _sum(self, rows: dict[int, int], columns: dict[int, int], *shape: int) -> Array:
        """The cells of some rows and columns, each added into the position that it maps to."""
        block = np.zeros(shape)
        sources, targets = np.array(list(columns), int), np.array(list(columns.values()), int)
        # Row by row, so that a large table is never copied whole.
        for source, target in rows.items():
            block[target] += np.bincount(targets, self.values[source, sources], shape[1])
        return block

    def _down(self, columns: Iterable[int]) -> Array:
        """`[region, sector]`: each industry's sales to some columns."""
        sales = self._sum(self.sellers, dict.fromkeys(columns, 0), self.n * self.s, 1)
        return sales.reshape(self.n, self.s)

    def _across(self, rows: Iterable[int]) -> Array:
        """`[region, sector]`: each industry's purchases from some rows."""
        costs = self._sum(dict.fromkeys(rows, 0), self.buyers, 1, self.n * self.s)
        return costs.reshape(self.n, self.s)

    def note_negatives(self) -> None:
        """Inventories may fall, but other deliveries should hardly ever be negative."""
        rows, columns = list(self.sellers), _having(self.columns, Role.INDUSTRY, Role.FINAL)
        if len(cells := np.argwhere((self.values < 0)[rows][:, columns])):
            amounts = self.values[np.take(rows, cells[:, 0]), np.take(columns, cells[:, 1])]
            i, j = cells[amounts.argmin()]
            said = f"Negative deliveries outside inventories are kept: {len(cells):,}, the largest"
            place = f"row {self.rows[rows[i]].text}, column {self.columns[columns[j]].text}"
            self.notes.append(f"{said} {amounts.min():,.6g} in {place}.")

    def table(self) -> IOTable:
        n, s, columns = self.n, self.s, self.columns
        self._check_final_uses()
        uses = [self._sum(self.sellers, self._users(role), n * s, n) for role in FINAL_USES]
        final, stocks = (block.reshape(n, s, n) for block in uses)
        if unplaced := [j for j in _having(columns, *FINAL_USES) if not columns[j].region]:
            for role, block in zip(FINAL_USES, (final, stocks), strict=True):
                own = [j for j in unplaced if columns[j].role is role]
                block[range(n), :, range(n)] += self._down(own)
            said = f"Column {listing(columns[j].text for j in unplaced)} names no buyer,"
            self.notes.append(f"{said} so it counts as final use in the region that produces.")
        inputs = self._sum(self.sellers, self.buyers, n * s, n * s).reshape(n, s, n, s)
        errors = self._down(_having(columns, Role.ERROR))
        table = IOTable(self.meta, inputs, final + stocks, stocks, errors)
        exports, imports = _having(columns, Role.EXPORTS), self._imports()
        if self.supplied is not None:
            imports = {}
        elif not exports and not imports:
            return table
        products = s if any(self.rows[i].code for i in imports) else 1
        passing = [*exports, *_having(columns, Role.ERROR), *unplaced]
        if lost := self.values[np.ix_(list(imports), passing)].sum():
            self.notes.append(f"Imports of {lost:,.6g} that no region uses are left out.")
        bought = self._sum(imports, self.buyers, products, n * s).reshape(-1, n, s)
        used, sold = self._sum(imports, self._users(*FINAL_USES), products, n), self._down(exports)
        return replace(table, outside_exports=sold, outside_inputs=bought, outside_final=used)

    @cached_property
    def supplied(self) -> Array | None:
        """Imports by product, if a national table's other cells hold them beside home goods."""
        rows, stated = _having(self.rows, Role.IMPORTS), _having(self.rows, Role.OUTPUT)
        imports = self._down(columns := _having(self.columns, Role.IMPORTS))[0]
        if self.national and columns and (imports.any() or not rows):
            # The OECD enters them as negative final use.
            return -imports if imports.sum() < 0 else imports
        if not (self.national and rows and stated) or self.rows[rows[0]].code:
            return None
        # A row of imports is by user, or else by product: then uses exceed output by as much.
        imports = self._across(rows)[0]
        uses = self._down(_having(self.columns, *_BUYERS, Role.EXPORTS, Role.ERROR))[0]
        gap = uses - self._across(stated[:1])[0]
        return imports if np.abs(gap - imports).sum() < np.abs(gap).sum() else None

    def _imports(self) -> dict[int, int]:
        rows = {i: self.rows[i] for i in _having(self.rows, Role.IMPORTS)}
        if not any(row.code for row in rows.values()):
            return dict.fromkeys(rows, 0)
        if odd := listing(x.text for x in rows.values() if x.code.casefold() not in self.sectors):
            raise DataError(f"{self.where} has imports of {odd}, which is not one of its sectors.")
        return {i: self.sectors[row.code.casefold()] for i, row in rows.items()}

    def _check_final_uses(self) -> None:
        counts = np.bincount([*self._users(*FINAL_USES).values()], minlength=self.n)
        regions = self.meta.regions.index()
        if bare := listing(regions[counts == 0]):
            advice = "Were its last columns cut off? Old Excel files (.xls) hold only 256."
            raise DataError(f"{self.where} has no final use for {bare}.", advice)
        if few := listing(regions[counts < counts.max()]):
            said = f"{self.where} has {counts.max()} columns of final use for some regions,"
            warn(f"{said} but fewer for {few}. Check that none is lost.")

    def totals(self) -> Totals:
        rows, columns = self.rows, self.columns
        sums = _having(rows, Role.VALUE_ADDED)
        earned = [i for i in sums if rows[i].region] or sums[-1:] or _having(rows, Role.FACTOR)
        sales = [self._down([j]) for j in _having(columns, Role.OUTPUT)]
        costs = [self._across([i]) for i in _having(rows, Role.OUTPUT)]
        # A total of supply or of use includes the imports.
        if self.supplied is not None:
            sales += [total - self.supplied for total in sales]
        primary = self._across(earned + _having(rows, Role.PRIMARY)) if earned else None
        return Totals(sales, costs, primary)


def _first_spellings(words: Iterable[str]) -> dict[str, str]:
    first: dict[str, str] = {}
    return {word.casefold(): first.setdefault(word.casefold(), word) for word in words}


def _split_imports(table: IOTable, imports: Array) -> IOTable:
    """A table of total use as one of domestic and imported use, given imports by product.

    All of a product's users import the same share of it. Exports and inventories are domestic,
    unless imports exceed what is used at home.
    """
    inputs, stocks = table.intermediate[0, :, 0], table.inventories[0, :, 0]
    final = table.final[0, :, 0] - stocks
    exports = np.zeros_like(final) if table.outside_exports is None else table.outside_exports[0]
    used = inputs.sum(axis=1) + final
    share = np.clip(np.nan_to_num(ratio(imports, used)), 0, 1)
    excess = imports - share * used
    passing = np.clip(excess, 0, np.maximum(exports, 0))
    stored = excess - passing
    note = "Imports are given by product only, so every user of a product imports the same share."
    if passing.sum() > 1e-9 * imports.sum():
        note += f" Imports of {passing.sum():,.6g} exceed use at home, and are left out of exports."
    split = replace(
        table,
        intermediate=((1 - share)[:, None] * inputs)[None, :, None],
        final=((1 - share) * final + stocks - stored)[None, :, None],
        inventories=(stocks - stored)[None, :, None],
        outside_exports=(exports - passing)[None],
        outside_inputs=(share[:, None] * inputs)[:, None],
        outside_final=(share * final + stored)[:, None],
    )
    return with_facts(split, notes=(*table.notes, note))
