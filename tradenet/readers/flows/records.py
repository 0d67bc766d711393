"""Flows as a frame of records: a category for each role, with `value`, `row` and `part`.

Labels are worked on as categories, so that cleaning costs the same for ten rows or ten million.
`row` is the position in the sheet, and `part` says which sheet.
"""

from collections.abc import Callable, Iterable, Mapping

import numpy as np
import pandas as pd
import pyarrow as pa

from tradenet.base.arrays import Array
from tradenet.readers.files import as_text
from tradenet.readers.flows.vocabulary import code_of


def labels_in(column: pd.Series) -> list[str]:
    """The labels that occur."""
    return list(column.cat.categories[np.sort(pd.unique(codes(column)))])


def codes(column: pd.Series) -> Array:
    """Each record's position in the categories."""
    return column.array.codes


def matching(column: pd.Series, test: Callable[[str], object]) -> Array:
    """Whether each record's label passes a test."""
    passes = np.array([bool(test(label)) for label in column.cat.categories], bool)
    if passes.all() or not passes.any():
        return np.full(len(column), passes.any())
    return passes[codes(column)]


def relabelled(column: pd.Series, rename: Callable[[str], str]) -> pd.Series:
    """A column with other labels, of which several may become one."""
    positions, labels = pd.factorize(np.array(list(map(rename, column.cat.categories)), object))
    merged = pd.Categorical.from_codes(positions.astype(np.int32)[codes(column)], labels)
    return pd.Series(merged, column.index)


def renamed(column: pd.Series, names: Mapping[str, str]) -> pd.Series:
    """A column with some of its labels replaced."""
    return relabelled(column, lambda label: names.get(label, label))


def without_labels(column: pd.Series) -> pd.Series:
    """A column's codes, if SDMX has written each with its label."""
    labels = labels_in(column)
    coded = len({code_of(label) for label in labels if code_of(label) != label}) == len(labels)
    return relabelled(column, code_of) if coded else column


def indexed(column: pd.Series, labels: Iterable[str]) -> Array:
    """Each record's position in a list of labels."""
    return pd.Index(list(labels)).get_indexer(column.cat.categories).astype(np.int32)[codes(column)]


def either(records: pd.DataFrame, test: Callable[[str], object]) -> Array:
    """Whether each record's exporter or importer passes a test."""
    return matching(records["exporter"], test) | matching(records["importer"], test)


def group_ids(records: pd.DataFrame, roles: Iterable[str], within: Array | None = None) -> Array:
    """One integer for each combination of labels in some roles, and of the groups `within`."""
    ids = np.zeros(len(records), np.int64) if within is None else within.astype(np.int64)
    count = int(ids.max(initial=0)) + 1
    for role in roles:
        if role in records:
            size = len(records[role].cat.categories)
            if count * size >= 2**62:
                ids, count = pd.factorize(ids)[0], len(records)
            ids *= size
            ids += codes(records[role])
            count *= size
    return ids


def sums_by(records: pd.DataFrame, roles: list[str]) -> pd.DataFrame:
    """One record for each combination of labels that has a positive sum."""
    roles = [role for role in roles if role in records]
    sums = records.groupby(roles, observed=True, sort=False)["value"].sum().reset_index()
    return sums[sums["value"] > 0]


def with_any(records: pd.DataFrame, roles: Iterable[str], chosen: Array) -> Array:
    """Whether each record has the same labels in some roles as one that is chosen."""
    return pd.Series(ids := group_ids(records, roles)).isin(pd.unique(ids[chosen])).to_numpy()


class Coder:
    """Gathers a column as small integers, so that its text is held only once."""

    def __init__(self) -> None:
        self._labels: dict[str, int] = {}
        self._codes = [np.zeros(0, np.int8)]

    def add(self, cells: pa.Array) -> None:
        known, cells = self._labels, as_text(cells) if pa.types.is_struct(cells.type) else cells
        encoded = cells.dictionary_encode(null_encoding="encode")
        new = [known.setdefault(text, len(known)) for text in as_text(encoded.dictionary).tolist()]
        table = np.array(new, np.min_scalar_type(-len(known)))
        self._codes.append(table[encoded.indices.to_numpy()])

    def column(self) -> pd.Categorical:
        return pd.Categorical.from_codes(np.concatenate(self._codes), list(self._labels))
