"""The table of node statistics."""

import textwrap
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from tradenet.accounts.nodes import Nodes
from tradenet.base.arrays import Array, rank, without_loops
from tradenet.base.errors import (
    DataError,
    as_list,
    check_between,
    check_choice,
    check_flag,
    listing,
)
from tradenet.base.progress import progress_bar
from tradenet.graph.metrics import neighborhoods, structure, walks
from tradenet.graph.metrics.shortest_paths import Paths

Metrics = str | Iterable[str] | None

DAMPING = 0.85
ATTENUATION = 0.5


@dataclass(frozen=True, eq=False)
class _Inputs:
    """What the metrics of one table share."""

    nodes: Nodes
    weights: Array
    damping: float
    attenuation: float
    reference: float | None

    @cached_property
    def links(self) -> Array:
        return without_loops(self.weights)

    @cached_property
    def abroad(self) -> Array:
        return self.weights * ~self.nodes.home()

    @cached_property
    def paths(self) -> Paths:
        return Paths(self.links)

    @cached_property
    def scale(self) -> float:
        return neighborhoods.scale_factor(self.links, self.reference)


_Formulas = dict[str, Callable[[_Inputs], Array]]


def _sides(name: str, formula: Callable[[Array, _Inputs], Array], loops: bool = True) -> _Formulas:
    """A seller's score, and the buyer's: the same on reversed edges."""
    return {
        f"{name}_export": lambda g: formula(g.weights if loops else g.links, g),
        f"{name}_import": lambda g: formula((g.weights if loops else g.links).T, g),
    }


_DEFAULT: _Formulas = {
    "exports": lambda g: g.abroad.sum(axis=1),
    "imports": lambda g: g.abroad.sum(axis=0),
    **_sides("pagerank", lambda w, g: walks.pagerank(w, g.damping)),
    **_sides("eigenvector", lambda w, _: walks.eigenvector(w)),
    "hub": lambda g: walks.hub(g.weights),
    "authority": lambda g: walks.hub(g.weights.T),
    "betweenness": lambda g: g.paths.betweenness(),
    "closeness_export": lambda g: g.scale * g.paths.closeness(axis=1),
    "closeness_import": lambda g: g.scale * g.paths.closeness(axis=0),
    "clustering": lambda g: g.scale * neighborhoods.clustering(g.links),
}
_DEGREES = _sides("degree", lambda w, _: (w != 0).sum(axis=1), loops=False)
CENTRALITIES: _Formulas = {
    **_DEFAULT,
    "sales": lambda g: g.weights.sum(axis=1),
    "purchases": lambda g: g.weights.sum(axis=0),
    **_DEGREES,
    **_sides("katz", lambda w, g: walks.katz(w, g.attenuation)),
    **_sides("random_walk", lambda w, _: walks.random_walk(w)),
    **_sides("concentration", lambda w, _: neighborhoods.concentration(w), loops=False),
    "core_number": lambda g: neighborhoods.core_number(g.links),
    "coreness": lambda g: structure.coreness(g.links),
}
_FIRST = tuple(CENTRALITIES)  # programs may read the columns of these by position
CENTRALITIES |= {
    "constraint": lambda g: neighborhoods.constraint(g.links),
    "effective_size": lambda g: neighborhoods.effective_size(g.links),
}
_SIGNED_DEFAULT: _Formulas = {
    "sent": lambda g: g.links.sum(axis=1),
    "received": lambda g: g.links.sum(axis=0),
    "net": lambda g: (g.links - g.links.T).sum(axis=1),
}
_SIGNED: _Formulas = {
    **_SIGNED_DEFAULT,
    "sent_absolute": lambda g: abs(g.links).sum(axis=1),
    "received_absolute": lambda g: abs(g.links).sum(axis=0),
    **_DEGREES,
}


def chosen(metrics: Metrics, signed: bool) -> tuple[str, ...]:
    """The checked names that a `metrics` argument stands for."""
    known = _SIGNED if signed else CENTRALITIES
    if metrics is None:
        return tuple(_SIGNED_DEFAULT if signed else _DEFAULT)
    names = as_list(metrics)
    if names == ["all"]:
        return tuple(known)
    for name in names:
        if signed and str(name) in CENTRALITIES.keys() - known:
            raise DataError(
                f"{name} needs positive weights, and this network is signed. "
                f"Rank it by {listing(known)}."
            )
        check_choice("metrics", name, known)
    return tuple(dict.fromkeys(map(str, names)))


def in_place(table: pd.DataFrame, names: tuple[str, ...]) -> pd.DataFrame:
    """A table of some centralities. If it has all, the columns of the newer ones go last."""
    if names != tuple(CENTRALITIES):
        return table
    newer = table.columns.str.startswith(names[len(_FIRST) :])
    return table[[*table.columns[~newer], *table.columns[newer]]]


def one(nodes: Nodes, weights: Array, name: str, reference: float | None = None) -> Array:
    """One centrality at the default settings, with `reference` in place of the largest edge."""
    return CENTRALITIES[name](_Inputs(nodes, weights, DAMPING, ATTENUATION, reference))


def in_words() -> str:
    """Every name, for the help."""
    lists: dict[str, Iterable[str]] = {
        "By default": _DEFAULT,
        "By name": [name for name in CENTRALITIES if name not in _DEFAULT],
    }
    lists["For a signed network"] = _SIGNED
    return "\n".join(textwrap.fill(f"{k}: {listing(v, 99)}.", 92) for k, v in lists.items())


def table(
    nodes: Nodes,
    weights: Array,
    signed: bool,
    metrics: Metrics,
    ranks: bool,
    damping: float,
    attenuation: float,
    progress: bool | None,
    reference: float | None,
) -> pd.DataFrame:
    """One row a node and one column a metric; see `Network.centrality`."""
    names = chosen(metrics, signed)
    check_flag("ranks", ranks)
    check_between("damping", damping, 0, 1)
    check_between("attenuation", attenuation, 0, 1)
    inputs, columns = _Inputs(nodes, weights, damping, attenuation, reference), {}
    with progress_bar("Centrality", len(names), progress) as advance:
        for name in names:
            columns[name] = (_SIGNED if signed else CENTRALITIES)[name](inputs)
            advance(1)
    if ranks:
        columns |= {f"{name}_rank": rank(values) for name, values in columns.items()}
    return in_place(pd.DataFrame(columns, nodes.index()), names)
