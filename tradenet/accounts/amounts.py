"""From a number or a labelled Series to the cells that it stands for."""

import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tradenet.accounts.labels import Labels
from tradenet.base.arrays import Array
from tradenet.base.errors import DataError, listing, warn

# Few policies are under half a percent, or over 300%.
_LEAST_FRACTION, _MOST_FRACTION = 0.005, 3


def checked_amount(shock: str, name: str, amount: Any, axes: tuple[str, ...]) -> Any:
    """A float, or a private copy of a Series whose levels are some of the shock's axes."""
    if not isinstance(amount, pd.Series):
        if isinstance(amount, bool) or not isinstance(amount, int | float | np.number):
            raise DataError(f"{shock} needs {name}= as a number or a Series, not {amount!r:.60}.")
        if np.isnan(amount):
            raise DataError(f"{shock} needs {name}= as a number, not NaN.")
        return float(amount)
    levels = list(amount.index.names)
    if not set(levels) <= set(axes) or len(set(levels)) < len(levels):
        raise DataError(
            f"The index levels of {shock}'s {name}= must be named from {listing(axes)}, "
            f"not {levels}. Use .rename_axis(...) to name them."
        )
    values = pd.to_numeric(amount, errors="coerce").astype(float)
    if values.isna().any():
        raise DataError(
            f"{shock}'s {name}= has no number for {listing(values.index[values.isna()])}."
        )
    if values.empty:
        raise DataError(f"{shock}'s {name}= is empty, so the shock selects nothing.")
    return values.copy()


def warn_of_fractions(subject: str, percentages: ArrayLike) -> None:
    """Warn if a table of percentages looks like fractions: mostly below 1, and none far above.

    One that is nearly all zeros passes: free trade with a few small rates left looks like that.
    """
    given = np.abs(np.ravel(percentages))
    sizes = given[(given > 0) & np.isfinite(given)]
    if (
        4 * len(sizes) >= len(given)
        and _LEAST_FRACTION < np.median(sizes) < 1
        and sizes.max() < _MOST_FRACTION
    ):
        warn(
            f"{subject} look like fractions, but are read as percentages: the largest, "
            f"{sizes.max():g}, is {sizes.max():g}%. If it means {100 * sizes.max():g}%, multiply "
            "them by 100."
        )


def spread(amount: float | pd.Series, axes: Mapping[str, Labels]) -> tuple[Array, Array]:
    """An amount as an array that broadcasts over the axes, and each cell's row in it or −1."""
    if not isinstance(amount, pd.Series):
        return np.array(amount), np.array(0)
    shape = [len(labels) if name in amount.index.names else 1 for name, labels in axes.items()]
    found = []
    for name, labels in axes.items():
        if name in amount.index.names:
            codes, words = pd.factorize(amount.index.get_level_values(name), use_na_sentinel=False)
            found.append((codes, [labels.find(str(word)) for word in words]))
        else:
            found.append((np.zeros(len(amount), int), [[0]]))
    if all(len(members) == 1 for _, options in found for members in options):
        rows = np.arange(len(amount))
        cells = np.array([np.ravel(options)[codes] for codes, options in found])
    else:
        expanded = np.array(
            [
                (row, *cell)
                for row in range(len(amount))
                for cell in itertools.product(*(options[codes[row]] for codes, options in found))
            ]
        )
        rows, cells = expanded[:, 0], expanded[:, 1:].T
    flat = np.ravel_multi_index(tuple(cells), shape)
    counts = np.bincount(flat, minlength=int(np.prod(shape)))
    if counts.max() > 1:
        repeated = amount.index[rows[counts[flat] > 1]].unique()
        raise DataError(f"The Series gives more than one value for {listing(repeated)}.")
    values, source = np.zeros(shape), np.full(shape, -1)
    values.ravel()[flat], source.ravel()[flat] = amount.to_numpy()[rows], rows
    return values, source
