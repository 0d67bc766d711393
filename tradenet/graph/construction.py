"""From accounts, tables and graphs to a network."""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from typing import Any, Protocol, TypeAlias, TypedDict, Unpack, runtime_checkable

import numpy as np
import pandas as pd

from tradenet.accounts.base import meta_of
from tradenet.accounts.economy import Economy, use_shares
from tradenet.accounts.flows import Flows, cells_of, has_home_sales
from tradenet.accounts.iotable import AnyAccounts, IOTable, deliveries_of
from tradenet.accounts.labels import Labels, Selector
from tradenet.accounts.nodes import Nodes
from tradenet.accounts.validation import checked
from tradenet.base.arrays import Array, ratio, shares
from tradenet.base.errors import DataError, check_choice, check_flag, nearest, warn
from tradenet.chains.export_decomposition import value_chain_trade
from tradenet.chains.leontief import Leontief, as_table
from tradenet.graph import conversion
from tradenet.graph.network import (
    SHARE_AXES,
    Network,
    nodes_of,
    positive_weights,
    reweighted,
    subnetwork,
    weights_of,
)

_TRACED = ("value_added", "value_chain")


@runtime_checkable
class Effects(Protocol):
    """A result that says how much each region affects each other, as an exposure does."""

    def _signed_links(self) -> tuple[Labels, Array, str]:
        """The regions, the effects `[from, to]` and their unit."""


class Graph(Protocol):
    """A graph of networkx or igraph."""

    def is_directed(self) -> bool:
        """Whether its edges have a direction."""


Source: TypeAlias = AnyAccounts | Network | Effects | pd.DataFrame | Graph


class LayerOptions(TypedDict, total=False):
    """The keywords of `tn.network`, apart from `sectors`."""

    level: str
    weight: str
    domestic: bool | None
    use: str | None
    signed: bool
    rest_of_world: bool


class NetworkOptions(LayerOptions, total=False):
    """The keywords of `tn.network`, for functions that pass them on."""

    sectors: Selector


def network(
    source: Source,
    *,
    sectors: Selector = None,
    level: str = "region",
    weight: str = "value",
    domestic: bool | None = None,
    use: str | None = None,
    signed: bool = False,
    rest_of_world: bool = True,
) -> Network:
    """A weighted, directed network with an edge from each exporter to each importer.

    Args:
        source: `Flows`, an `IOTable`, an `Economy`, an exposure, a `Network`, a square DataFrame
            with exporters in rows, a long one with `exporter, importer, value`, or a networkx
            or igraph graph.
        sectors: the sectors to keep, by code, name or group; all by default.
        level: "region", or "sector" for a node for each region and sector.
        weight: "value"; "import_share" or "export_share", an edge's fraction of its buyer's or
            seller's edges; or "value_added", the seller's value added in the buyer's final
            demand (at sector level, in the final goods that the buyer makes); or
            "value_chain", the exports that cross more than one border (Borin and Mancini 2019).
        domestic: whether to keep home sales, which at sector level are all edges inside a
            region. They are dropped by default, except that a `Network` stays as it is.
        use: "total", "intermediate" or "final" deliveries of a table or an economy. The default
            is "total", but "intermediate" at sector level. Final goods, and all `Flows`, have no
            buying industry, so at sector level they go to the same sector of the importer.
        signed: allow negative weights in a DataFrame or graph.
        rest_of_world: False leaves out the node that stands for all unnamed countries ("ROW"),
            whose size can make it a hub although it is no actor.

    Example:
        >>> net = tn.network(tn.datasets.icio2020(), rest_of_world=False)
        >>> net.centrality()["pagerank_export"].nlargest(3).round(3).to_dict()
        {'CHN': 0.118, 'USA': 0.086, 'DEU': 0.068}
    """
    check_choice("level", level, ("region", "sector"))
    check_choice("weight", weight, ("value", *SHARE_AXES, *_TRACED))
    if use is not None:
        check_choice("use", use, ("total", "intermediate", "final"))
    if domestic is not None:
        check_flag("domestic", domestic)
    check_flag("signed", signed)
    check_flag("rest_of_world", rest_of_world)
    source = _as_accounts(source, signed)
    if isinstance(source, AnyAccounts):
        if signed:
            raise DataError("Trade flows are never signed. Leave signed= out.")
        whole = _from_accounts(source, sectors, level == "sector", weight, use)
    else:
        whole = _from_other(source, signed)
        lacks_level = level == "sector" and not nodes_of(whole).by_sector
        if sectors is not None or lacks_level or use is not None or weight in _TRACED:
            raise DataError(
                "sectors=, level=, use= and weights of value added need Flows, an IOTable or an "
                f"Economy, not a {type(source).__name__}. Build the network from the accounts."
            )
    if whole is not source or domestic is not None:
        whole = _with_home_sales(whole, source, bool(domestic))
    return _weighted(whole if rest_of_world else _named_regions(whole), weight)


def layers(
    source: AnyAccounts | pd.DataFrame, *, sectors: Selector = None, **options: Unpack[LayerOptions]
) -> dict[str, Network]:
    """A network for each sector, by code; `options` are those of `tn.network`.

    Example:
        >>> nets = tn.layers(tn.datasets.icio2019(), sectors=["B", "C"], rest_of_world=False)
        >>> {name: net.centrality()["imports"].idxmax() for name, net in nets.items()}
        {'B': 'CHN', 'C': 'USA'}
    """
    check_options(options, layers)
    source = _as_accounts(source, False)
    if not isinstance(source, AnyAccounts):
        raise DataError(
            f"Layers need Flows, an IOTable or an Economy, not {type(source).__name__}."
        )
    labels = meta_of(source).sectors
    codes = (labels.codes[position] for position in labels.select(sectors))
    return {code: network(source, sectors=code, **options) for code in codes}


def check_options(options: Iterable[str], caller: Callable[..., Any]) -> None:
    """Raise a `DataError` unless the keywords that a function passes on are those of `network`."""
    known = _keywords(caller) + _keywords(network)
    for name in options:
        if name not in known:
            raise DataError(f"{name}= is not an option. {nearest(name, known)}")


@cache
def _keywords(function: Callable[..., Any]) -> tuple[str, ...]:
    parameters = inspect.signature(function).parameters.values()
    return tuple(each.name for each in parameters if each.kind is each.KEYWORD_ONLY)


def _as_accounts(source: Any, signed: bool) -> Any:
    """A long table with a sector column as `Flows`, and anything else as it is."""
    if isinstance(source, pd.DataFrame) and conversion.is_long(source) and not signed:
        return Flows.from_frame(source) if "sector" in source.columns else source
    return source


def _from_other(source: Any, signed: bool) -> Network:
    if isinstance(source, Network):
        return replace(source, signed=True) if signed and not source.signed else source
    if isinstance(source, pd.DataFrame):
        read = conversion.from_edges if conversion.is_long(source) else conversion.from_matrix
        return read(source, signed)
    if isinstance(source, Effects):
        labels, effects, unit = source._signed_links()
        effects = checked("A weight", effects, [(labels, "from"), (labels, "to")], signed=True)
        return Network(Nodes((labels,)), effects, unit=unit, signed=True)
    if hasattr(source, "is_directed"):
        return conversion.from_graph(source, signed)
    advice = "Pass accounts, a DataFrame, or a networkx or igraph graph."
    if hasattr(source, "after"):
        advice = "Pass its .before or .after, or compare the two with tn.rewiring."
    elif isinstance(source, str) or hasattr(source, "__fspath__"):
        advice = "Read the file first, with tn.read_flows or tn.read_iotable."
    raise DataError(f"Cannot make a network of a {type(source).__name__}. {advice}")


def _from_accounts(
    source: AnyAccounts, sectors: Selector, by_sector: bool, weight: str, use: str | None
) -> Network:
    meta = meta_of(source)
    goods = meta.sectors.select(sectors)
    nodes = Nodes((meta.regions, meta.sectors.take(goods)) if by_sector else (meta.regions,))
    notes: tuple[str, ...] = ()
    if isinstance(source, Economy) and source.sourcing == "by_use" and (by_sector or use):
        source = source.table
    if weight in _TRACED:
        if use is not None:
            raise DataError("Value added is traced through all uses. Leave use= out.")
        traced = _value_added if weight == "value_added" else _value_chains
        weights = traced(Leontief(as_table(source, f"weight={weight!r}")), goods, by_sector)
    elif isinstance(source, Flows) and use not in (None, "total"):
        raise DataError(f"use={use!r} needs an IOTable or an Economy: Flows do not record uses.")
    elif by_sector:
        weights = _by_sector(source, goods, use or "intermediate")
    elif isinstance(source, Flows):
        weights = source.matrix(None if sectors is None else meta.sectors.index()[goods]).to_numpy()
    else:
        # Clipped good by good, as in `.flows`, so that the layers add up to the whole.
        deliveries, notes = _clipped(_deliveries(source, use or "total")[:, :, goods])
        weights = deliveries.sum(axis=2)
    weights, more = _clipped(weights.reshape(len(nodes), len(nodes)))
    if isinstance(source, IOTable) and source.outside_exports is not None:
        more += ("Trade with the world outside the table is left out.",)
    chosen = meta.sectors.take(goods).names if len(goods) < len(meta.sectors) else ()
    return Network(
        nodes, weights, unit=meta.unit, year=meta.year, notes=notes + more, _goods=chosen
    )


def _clipped(values: Array) -> tuple[Array, tuple[str, ...]]:
    negative = values[values < 0]
    note = f"{len(negative)} negative flows, {-negative.sum():,.6g} in all, were set to zero."
    return np.maximum(values, 0, order="C"), (note,) * bool(len(negative))


def _deliveries(source: IOTable | Economy, use: str) -> Array:
    """`[exporter, importer, sector]`."""
    if isinstance(source, Economy):
        if use == "total":
            return source.trade
        to_industries, to_final = use_shares(source)
        return source.trade * (to_final if use == "final" else to_industries.sum(axis=2))
    if use == "total":
        return deliveries_of(source)
    return (source.final if use == "final" else source.intermediate.sum(axis=3)).transpose(0, 2, 1)


def _by_sector(source: AnyAccounts, goods: Array, use: str) -> Array:
    """`[exporter, sector, importer, sector]`."""
    n, own = len(source.regions), np.arange(len(goods))
    weights = np.zeros((n, len(goods), n, len(goods)))
    if isinstance(source, Flows):
        exporter, importer, sector, values = cells_of(source)
        kept = np.isin(sector, goods)
        good = np.searchsorted(goods, sector[kept])
        weights[exporter[kept], good, importer[kept], good] = values[kept]
        return weights
    if use != "final" and isinstance(source, IOTable):
        weights += source.intermediate[:, goods][:, :, :, goods]
    elif use != "final" and isinstance(source, Economy):
        recipes = use_shares(source)[0][:, goods][:, :, goods]
        weights += np.einsum("ijs,jst->isjt", source.trade[:, :, goods], recipes)
    if use != "intermediate":
        weights[:, own, :, own] += _deliveries(source, "final")[:, :, goods].transpose(2, 0, 1)
    return weights


def _value_added(system: Leontief, goods: Array, by_sector: bool) -> Array:
    shape = system.nodes.shape
    if by_sector:
        return system.value_added_by_product().reshape(shape * 2)[:, goods][:, :, :, goods]
    return system.value_added_by_market().reshape(*shape, -1)[:, goods].sum(axis=1)


def _value_chains(system: Leontief, goods: Array, by_sector: bool) -> Array:
    trade = value_chain_trade(system)[:, goods]
    return trade[..., None] * np.eye(len(goods))[:, None] if by_sector else trade.sum(axis=1)


def _with_home_sales(whole: Network, source: Any, domestic: bool) -> Network:
    home = nodes_of(whole).home()
    has_some = weights_of(whole)[home].any()
    if domestic:
        if not (has_home_sales(source) if isinstance(source, Flows) else has_some):
            warn("domestic=True was asked for, but these data have no home sales.")
        return whole
    if home.all() and has_some:
        raise DataError(
            "These data have one region, so all their trade is home sales. "
            "Pass level='sector' and domestic=True for the network of its industries."
        )
    return reweighted(whole, np.where(home, 0.0, weights_of(whole))) if has_some else whole


def _named_regions(net: Network) -> Network:
    rest = nodes_of(net).rest_of_world
    if rest.all():
        raise DataError("These data have only the rest of the world, so it cannot be left out.")
    if not rest.any():
        return net
    sizes = np.abs(weights_of(net))
    share = 1 - ratio(sizes[np.ix_(~rest, ~rest)].sum(), sizes.sum(), 1.0)
    note = f"The rest of the world is left out, and with it {share:.0%} of the total weight."
    return replace(subnetwork(net, ~rest), notes=(*net.notes, note))


def _weighted(net: Network, weight: str) -> Network:
    if weight not in SHARE_AXES:
        return net
    fractions = shares(positive_weights(net, f"weight={weight!r}"), SHARE_AXES[weight])
    return replace(reweighted(net, fractions), unit=weight.replace("_", " "))
