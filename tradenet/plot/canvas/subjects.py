"""From what users pass to the networks, groups and labels that figures draw."""

from collections.abc import Sequence
from numbers import Integral
from typing import Any, NamedTuple, TypeAlias

import pandas as pd

from tradenet.accounts.economy import closures_of, departures_of
from tradenet.accounts.labels import Grouping, Selector
from tradenet.base.arrays import Array, without_loops
from tradenet.base.errors import DataError
from tradenet.graph.communities.result import Communities
from tradenet.graph.construction import Source, network
from tradenet.graph.network import Network, goods_of, nodes_of, weights_of
from tradenet.graph.rewiring.result import Rewiring
from tradenet.graph.rewiring.states import rewiring
from tradenet.model.counterfactual import Counterfactual
from tradenet.plot.canvas.colors import MOST_GROUPS, PLAIN, Look, group_looks
from tradenet.plot.canvas.fonts import shortened, text_width
from tradenet.plot.canvas.legends import Key, node_entry
from tradenet.plot.canvas.words import sentence
from tradenet.study.comparison import Comparison
from tradenet.study.spillovers import Spillovers

Drawable: TypeAlias = Source | Spillovers
Change: TypeAlias = Rewiring | Counterfactual
Coloring: TypeAlias = Communities | Grouping | bool
Labelled: TypeAlias = bool | int | Selector

_WIDEST_NAME = 95.0
_MOST_SECTORS_NAMED = 3


def as_network(source: Any) -> Network:
    """A network from anything that `tn.network` takes, or from spillovers."""
    if isinstance(source, Spillovers):
        return source.network
    return source if isinstance(source, Network) else network(source)


def as_rewiring(source: Any) -> Rewiring:
    """A rewiring, from one or from a simulation's result."""
    if isinstance(source, Rewiring):
        return source
    if not (hasattr(source, "before") and hasattr(source, "after")):
        advice = "Pass the result of tn.simulate, or tn.rewiring(before, after)."
        if hasattr(source, "rewirings"):
            advice = "Use tn.plot.compare, or pick a scenario: comparison.rewirings[name]."
        raise DataError(f"A {type(source).__name__} has no before and after. {advice}")
    return rewiring(source, progress=False)


def scenario_texts(comparison: Any, figure: str) -> tuple[list[str], list[str]]:
    """Each scenario's name and its shock in words, for a figure that takes only a comparison."""
    if not isinstance(comparison, Comparison):
        kind = type(comparison).__name__
        raise DataError(f"tn.plot.{figure} needs the result of tn.compare, not a {kind}.")
    shocks = comparison.summary["shock"]
    details = [sentence(words).replace(" -", " −") for words in shocks]
    return [sentence(str(name)) for name in shocks.index], details


def state_names(change: Rewiring) -> list[str]:
    """What to call the two sides: their years, if those differ."""
    years = [change.before.year, change.after.year]
    return list(map(str, years)) if all(years) and years[0] != years[1] else ["Before", "After"]


def links(net: Network) -> Array:
    """The weights between different nodes."""
    return without_loops(weights_of(net))


def trade_in_words(net: Network) -> str:
    """What `trade` is, for a legend."""
    if net.signed:
        return "Absolute effects out + in"
    regions = nodes_of(net).axes[0].axis == "region" and not nodes_of(net).by_sector
    return "Exports + imports" if regions else "Sales + purchases"


def goods_note(net: Network) -> str:
    """A sentence on the sectors that are drawn, where the nodes do not show them."""
    if not (goods := goods_of(net)) or nodes_of(net).by_sector:
        return ""
    return f" Only trade in {sectors_in_words(goods)} is counted."


def assumptions_note(source: Any) -> str:
    """The conventions on which a simulation's flows and signs depend."""
    if not isinstance(source, Counterfactual):
        return ""
    constant = source.before.numeraire == "prices"
    money = "at constant world prices" if constant else "as a share of world GDP"
    others = "".join(f", {words}" for words in departures_of(source.before))
    others += "".join(f", from a start with {words}" for words in closures_of(source.before))
    low, high = (f"{end:.3g}" for end in source.before.theta.agg(["min", "max"]))
    theta = low if low == high else f"{low} to {high}"
    year = f" The data are for {source.before.year}." if source.before.year else ""
    if source.model != "full":
        others += f", in the {source.model.replace('_', '-')} model"
    if source.method != "exact":
        others += ", to first order"
    return f"Money is measured {money}, with {source.deficits} deficits, θ = {theta}{others}.{year}"


def sectors_in_words(names: Sequence[str]) -> str:
    """A few sectors by name, and more by their number."""
    return "; ".join(names) if len(names) <= _MOST_SECTORS_NAMED else f"{len(names)} sectors"


class Groups(NamedTuple):
    """The look and the name of the groups that trade most; the others are plain."""

    looks: dict[Any, Look]
    names: dict[Any, str]
    others: bool

    @classmethod
    def of(
        cls, labels: Array, sizes: Array, texts: list[str], grayscale: bool, shapes: bool = True
    ) -> "Groups":
        """A numbered community is named after its largest members."""
        members = pd.DataFrame({"group": labels, "size": sizes, "text": texts})
        members = members[members["size"] > 0].sort_values("size", ascending=False, kind="stable")
        totals = members.groupby("group", sort=False)["size"].sum()
        shown = sorted(totals.nlargest(MOST_GROUPS).index.tolist())
        names = {}
        for group in shown:
            found = members.loc[members["group"] == group, "text"].unique()
            count = 2 if text_width(", ".join(found[:2])) < _WIDEST_NAME else 1
            largest = shortened(", ".join(found[:count]), _WIDEST_NAME)
            numbered = isinstance(group, Integral)
            names[group] = largest + ", …" * (len(found) > count) if numbered else str(group)
        looks = dict(zip(shown, group_looks(shown, grayscale, shapes), strict=True))
        return cls(looks, names, len(totals) > len(shown))

    def looks_of(self, labels: Array) -> list[Look]:
        """Each node's look."""
        return [self.looks.get(label, PLAIN) for label in labels.tolist()]

    def key(self) -> list[Key]:
        """Their legend, unless there is nothing to tell apart."""
        entries = [node_entry(self.names[group], look) for group, look in self.looks.items()]
        entries += [node_entry("Other", PLAIN)] * self.others
        numbered = all(isinstance(group, Integral) for group in self.looks)
        return [Key("Community" if numbered else "Group", entries)] if len(entries) > 1 else []
