"""Operations on Arrow's columns that are safe in every supported version."""

import pyarrow as pa
import pyarrow.compute as pc

from tradenet.base.arrays import Array


def only_where(keep: Array | pa.Array, cells: pa.Array) -> pa.Array:
    """The cells where `keep` is true, and null elsewhere."""
    # Given a lone null and a slice of text, Arrow before 24 reads past the end of the text.
    return pc.if_else(keep, cells, pa.nulls(len(cells), cells.type))  # noqa: TID251
