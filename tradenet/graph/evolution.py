"""Statistics of a network over time."""

from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from typing import Any, TypeAlias, Unpack

import numpy as np
import pandas as pd

from tradenet.base.arrays import Array, linked
from tradenet.base.errors import DataError, as_list, check_choice
from tradenet.base.progress import progress_bar
from tradenet.graph.communities import partitions
from tradenet.graph.communities.result import Blocs, Communities, check_search, grouped
from tradenet.graph.construction import NetworkOptions, Source, check_options, network
from tradenet.graph.metrics import centrality
from tradenet.graph.metrics.centrality import Metrics
from tradenet.graph.network import Network, nodes_of, weights_of
from tradenet.graph.rewiring import reallocation
from tradenet.graph.tracking import Aligned, aligned, tracked

Years: TypeAlias = Mapping[Any, Source] | Iterable[Source]


def evolution(
    sources: Years,
    of: str | Callable[[Network], float | pd.Series | pd.DataFrame] = "network",
    *,
    metrics: Metrics = None,
    groups: Blocs = None,
    members: str = "all",
    resolution: float = 1.0,
    seed: int = 0,
    progress: bool | None = None,
    **options: Unpack[NetworkOptions],
) -> pd.DataFrame:
    """A table of statistics whose first index level is the year.

    Args:
        sources: `{year: source}`, or sources that know their year; see `tn.network`.
        of: "network" gives a row a year: `Network.summary`, then `backbone_kept_pct,
            communities, modularity, ei_index`, and against the year before `reallocated_pct,
            structural_share_pct, community_moves, community_nmi`. "nodes" gives a row a year and
            node: centralities, their ranks and `community`. "communities" gives a row a year and
            community, as `Communities.summary`. A function of a network, returning a number, a
            Series or a DataFrame, tabulates anything else.
        metrics: the centralities, for "nodes".
        groups: fixed blocs, as in `Network.blocs`, in place of detected communities. Detected
            ones keep their label from year to year.
        members: where years have different nodes, keep "all" or only the "common" ones.
        resolution: of the search for communities.
        seed: of the search for communities.
        progress: show bars; by default only to a person who is waiting.
        options: those of `tn.network`, for every year.

    Example:
        >>> years = {year: tn.network(tn.datasets.wiod2013(year)) for year in (1995, 2003, 2011)}
        >>> tn.evolution(years)["modularity"].round(2).to_dict()
        {1995: 0.19, 2003: 0.18, 2011: 0.15}
    """
    if not callable(of):
        check_choice("of", of, ("network", "nodes", "communities"))
    if metrics is not None and of != "nodes":
        raise DataError("metrics= picks centralities, so it goes with of='nodes'.")
    if groups is not None and callable(of):
        raise DataError("groups= is not passed on to a function. Use the groups inside it.")
    check_search(resolution, seed)
    check_options(options, evolution)
    names, by_year = centrality.chosen(metrics, False), in_time_order(sources)
    years = aligned([network(source, **options) for source in by_year.values()], members)
    labels: list[Array] = []
    if groups is not None:
        labels = [grouped(nodes_of(years.wide[0]), groups)] * len(by_year)
    elif not callable(of):
        labels = tracked(years.wide, years.places, resolution, seed, progress)

    tables = []
    with progress_bar("Years", len(by_year), progress) as advance:
        for k, (own, wide, places) in enumerate(zip(*years, strict=True)):
            if callable(of):
                table = of(own)
            elif of == "nodes":
                table = own.centrality(names, ranks=True, progress=False)
                table = table.set_axis(wide.nodes[places]).assign(community=labels[k][places])
                table = centrality.in_place(table, names)
            else:
                blocs = Communities._of(
                    nodes_of(own), weights_of(own), labels[k][places], resolution
                )
                trading = blocs.summary[linked(blocs.flows.to_numpy())]
                table = trading if of == "communities" else _statistics(years, labels, k, blocs)
            tables.append(table)
            advance(1)
    if isinstance(tables[0], pd.DataFrame):
        return pd.concat(tables, keys=list(by_year), names=["year"])
    rows = [row if isinstance(row, pd.Series | Mapping) else {"value": row} for row in tables]
    return pd.DataFrame(map(dict, rows), pd.Index(list(by_year), name="year"))


def in_time_order(sources: Any) -> dict[Any, Any]:
    """Sources by year, in order of time; other labels than numbers stay in the order given."""
    if isinstance(sources, Mapping):
        found = dict(sources)
    else:
        listed = as_list(sources)
        found = {getattr(source, "year", None): source for source in listed}
        if None in found or len(found) < len(listed):
            raise DataError("Each source needs a year of its own. Pass {year: source}.")
    if not found:
        raise DataError("There are no years. Pass {year: source}.")
    in_time = all(isinstance(year, Real) for year in found)
    return {year: found[year] for year in sorted(found)} if in_time else found


def _statistics(years: Aligned, labels: list[Array], k: int, blocs: Communities) -> dict[str, Any]:
    row = years.own[k].summary().to_dict() | {
        "backbone_kept_pct": years.own[k].backbone().kept_pct,
        "communities": blocs._count,
        "modularity": blocs.modularity,
        "ei_index": blocs.ei_index,
    }
    names = ("reallocated_pct", "structural_share_pct", "community_moves", "community_nmi")
    if not k:
        return row | dict.fromkeys(names, np.nan)
    before, after = weights_of(years.wide[k - 1]), weights_of(years.wide[k])
    old, new = (year[linked(before) & linked(after)] for year in labels[k - 1 : k + 1])
    values = (
        reallocation.reallocated_pct(before, after),
        reallocation.split(before, after).structural_share_pct,
        (old != new).sum(),
        partitions.nmi(old, new),
    )
    return row | dict(zip(names, values, strict=True))
