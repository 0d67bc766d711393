"""Which sea passages are shut to each sector's goods: what an economy remembers of `SeaRoutes`."""

from collections.abc import Sequence
from typing import TypeAlias

from tradenet.base.arrays import Array
from tradenet.base.errors import listing
from tradenet.places.sea_lanes import ICEBOUND, PASSAGES

# By sector, the passages that its goods cannot take.
Impassable: TypeAlias = tuple[frozenset[str], ...]


def merged(impassable: Impassable, owners: Array, trade: Array) -> Impassable:
    """Those of merged sectors, given each old sector's new position and its trade.

    A sector that no shock has moved may not go by ship at all. So a merged one takes the passages
    of its largest part that has been moved.
    """
    found = [ICEBOUND] * (owners.max() + 1)
    for sector in trade.argsort(kind="stable"):
        if impassable[sector] != ICEBOUND:
            found[owners[sector]] = impassable[sector]
    return tuple(found)


def in_words(closed: Sequence[str], opened: Sequence[str]) -> str:
    """Some passages closed and some open, as a phrase; empty for none."""
    parts = (
        f"{listing(PASSAGES[name][0] for name in names)} {state}"
        for names, state in ((closed, "closed"), (opened, "open"))
        if names
    )
    return " and ".join(parts)


def departures(impassable: Impassable) -> str:
    """In words, how the passages differ from today's for any sector; empty if they do not."""
    changed = [name for name in PASSAGES if any(name in each ^ ICEBOUND for each in impassable)]
    closed = [name for name in changed if name not in ICEBOUND]
    return in_words(closed, [name for name in changed if name in ICEBOUND])
