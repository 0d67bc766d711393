"""WIOD 2013 as the R package `wiod` saves it: a list of matrices with no header to find."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tradenet.accounts.iotable import IOTable
from tradenet.readers.files import Source, r_objects
from tradenet.readers.known import CODES
from tradenet.readers.publishers import WIOD2013

_PARTS = {"year", "countries", "industries", "inter", "final", "output"}


def wiod_lists(path: Source) -> dict[int, Mapping[str, Any]]:
    """That package's tables in a file, by year."""
    lists = [x for x in (r_objects(path) or {}).values() if isinstance(x, Mapping)]
    return {int(content["year"][0]): content for content in lists if set(content) >= _PARTS}


def from_wiod_list(content: Mapping[str, Any]) -> IOTable:
    """The table in such a list. The last of each region's final uses is inventories."""
    regions, sectors = content["countries"].tolist(), content["industries"].tolist()
    shape = len(regions) * len(sectors), len(regions), -1
    inter, uses = np.asarray(content["inter"]), np.asarray(content["final"], float).reshape(shape)
    table = IOTable.from_arrays(regions, sectors, inter, uses.sum(2), inventories=uses[:, :, -1])
    return table.describe_as(
        sector_names=dict(zip(sectors, CODES["wiod_industries"], strict=True)),
        sector_groups=WIOD2013.sector_groups(sectors),
        unit=WIOD2013.unit,
        year=content["year"][0],
        source=WIOD2013.source,
    )
