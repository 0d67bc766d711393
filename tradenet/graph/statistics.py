"""Any statistic of a network by its name: a centrality, one of the whole, or one of blocs."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from tradenet.base.arrays import Array, change
from tradenet.base.errors import DataError, listing
from tradenet.graph.communities import partitions, roles
from tradenet.graph.communities.result import Blocs, grouped
from tradenet.graph.metrics import centrality, structure
from tradenet.graph.network import Network, nodes_of, weights_of

PARTS = ("before", "growth", "rerouting", "after")
_SHARE_WITH = "share_with_"
_OF_BLOCS: dict[str, Callable[[Array, "Held"], Any]] = {
    "modularity": lambda w, held: partitions.modularity(w, held.numbers, held.resolution),
    "ei_index": lambda w, held: partitions.ei_index(w, held.numbers),
    "participation": lambda w, held: roles.participation(w, held.labels),
    "within_z": lambda w, held: roles.within_z(w, held.labels),
}


class Held(NamedTuple):
    """Blocs that stay as they are while flows change: each node's, and modularity's resolution."""

    labels: Array
    resolution: float = 1.0

    @classmethod
    def of(cls, net: Network, groups: Blocs) -> "Held":
        """Given groups, or else the communities of a network."""
        if groups is None:
            return cls(net.communities(progress=False).labels.to_numpy())
        return cls(grouped(nodes_of(net), groups))

    @property
    def numbers(self) -> Array:
        """The labels as numbers from 0."""
        return partitions.compact(self.labels)

    def members(self, name: str) -> Array:
        """Whether each node is in the bloc of some name."""
        names = self.labels.astype(str)
        if not (inside := np.char.lower(names) == name.lower()).any():
            raise DataError(
                f"{_SHARE_WITH}{name} names no bloc. The blocs are {listing(np.unique(names))}; "
                "groups= sets others."
            )
        return names == name if name in names else inside


def known_names() -> list[str]:
    """Every name, with one example of a share."""
    found = [*centrality.CENTRALITIES, *structure.NAMES, *_OF_BLOCS, f"{_SHARE_WITH}0"]
    return list(dict.fromkeys(found))


def of_blocs(name: str) -> bool:
    """Whether a statistic needs blocs."""
    return name in _OF_BLOCS or name.startswith(_SHARE_WITH)


def is_known(name: str) -> bool:
    """Whether `measure` takes a name."""
    return of_blocs(name) or name in known_names()


def with_part(name: str) -> tuple[str, str | None]:
    """`("constraint", "growth")` for "constraint_growth"; None for a name with no such part."""
    statistic, _, part = name.rpartition("_")
    return (statistic, part) if part in PARTS[1:3] and is_known(statistic) else (name, None)


def measure(net: Network, name: str, blocs: Held | None = None) -> Any:
    """A statistic, as an array by node or as one number. "clustering" is by node."""
    weights = weights_of(net)
    if name in centrality.CENTRALITIES:
        return centrality.one(nodes_of(net), weights, name, net._reference)
    if name in structure.COUNTS:
        return net.summary()[name]
    if blocs is None or not of_blocs(name):
        return structure.one(weights, name, net._reference)
    if name in _OF_BLOCS:
        return _OF_BLOCS[name](weights, blocs)
    return 100 * roles.partner_shares(weights) @ blocs.members(name.removeprefix(_SHARE_WITH))


def need_blocs(chosen: Iterable[object]) -> bool:
    """Whether any of some names, or parts of them, is a statistic of blocs."""
    return any(isinstance(name, str) and of_blocs(with_part(name)[0]) for name in chosen)


def check_groups(groups: Blocs, chosen: Iterable[object]) -> None:
    """Refuse groups that none of some statistics would use."""
    if groups is not None and not need_blocs(chosen):
        raise DataError(
            f"groups= goes with a statistic of blocs: {listing(_OF_BLOCS)}, or {_SHARE_WITH} and "
            "a bloc's name. A function must use the groups inside it."
        )


def in_parts(before: Any, grown: Any, after: Any) -> dict[str, Any]:
    """The `PARTS`, from a statistic before, after growth alone, and after."""
    parts = before, change(before, grown), change(grown, after), after
    return dict(zip(PARTS, parts, strict=True))
