"""Array types, and arithmetic in which zeros stay zeros and rounding is no change."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
# Two figures this close, relative to their size, differ only by rounding or a solver's tolerance.
NOISE = 1e-9
_ROUNDING = 1e-12


def ratio(top: ArrayLike, bottom: ArrayLike, otherwise: float = 0.0) -> Array:
    """`top / bottom`, and `otherwise` where the bottom is zero."""
    top, bottom = np.asarray(top), np.asarray(bottom)
    with np.errstate(divide="ignore", invalid="ignore"):
        quotient = np.asarray(top / bottom)
    if not bottom.all():
        np.copyto(quotient, otherwise, where=bottom == 0)
    return quotient


def frozen(array: Array) -> Array:
    """Mark an array that nobody else holds as read-only, and return it."""
    array.flags.writeable = False
    return array


def void(shape: tuple[int, ...]) -> Array:
    """Read-only zeros that take no memory."""
    return np.broadcast_to(0.0, shape)


def is_void(array: Array) -> bool:
    """Whether an array came from `void`."""
    return not any(array.strides) and not array.flat[0]


def off_diagonal(size: int) -> Array:
    """A square mask of the pairs of different regions."""
    return ~np.eye(size, dtype=bool)


def shares(values: Array, axis: int | None = None) -> Array:
    """Values over their total, in all or along an axis; zeros where there is no total."""
    return ratio(values, values.sum(axis=axis, keepdims=True))


def same_shares(before: Array, after: Array) -> bool:
    """Whether every edge keeps its share of the total, up to noise."""
    p, q = shares(before), shares(after)
    return bool((np.abs(q - p) <= NOISE * p).all())


def without_loops(weights: Array) -> Array:
    """The weights with an empty diagonal."""
    return weights * off_diagonal(len(weights)) if weights.diagonal().any() else weights


def linked(weights: Array) -> Array:
    """Whether each node has an edge."""
    return np.asarray(weights.any(axis=0) | weights.any(axis=1))


def change(before: ArrayLike, after: ArrayLike) -> Array:
    """`after − before`, and exactly 0 where they differ only by rounding."""
    gap = np.subtract(after, before)
    return np.where(np.abs(gap) <= _ROUNDING * np.abs(before), 0, gap)


def growth_pct(before: ArrayLike, after: ArrayLike) -> Array:
    """The change in percent; NaN where there was nothing before."""
    return 100 * ratio(change(before, after), before, otherwise=np.nan)


def rank(values: Array) -> Array:
    """1 for the largest value. Values equal up to noise share the best rank, and NaN has none."""
    order = np.argsort(-values, kind="stable")
    ordered = values[order]
    steps = np.ones(len(values), bool)
    steps[1:] = ordered[:-1] - ordered[1:] > NOISE * np.abs(ordered[1:])
    ranks = np.empty(len(values), np.int64)
    ranks[order] = np.maximum.accumulate(np.where(steps, np.arange(len(values)), 0)) + 1
    return np.where(missing, np.nan, ranks) if (missing := np.isnan(values)).any() else ranks


def correlation(x: Array, y: Array) -> float:
    """Pearson's correlation; NaN if either side does not vary."""
    if not len(x):
        return np.nan
    dx, dy = x - x.mean(), y - y.mean()
    spread_x, spread_y = np.sqrt(dx @ dx / len(x)), np.sqrt(dy @ dy / len(x))
    if spread_x <= NOISE * np.abs(x).max() or spread_y <= NOISE * np.abs(y).max():
        return np.nan
    return float(np.clip(dx @ dy / len(x) / spread_x / spread_y, -1, 1))
