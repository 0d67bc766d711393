"""`tn.rewiring`: from a simulation, or from two sources, to networks on the same nodes."""

from typing import Any, Unpack

from tradenet.accounts.base import Simulated
from tradenet.accounts.iotable import IOTable
from tradenet.base.errors import DataError, warn
from tradenet.base.results import Result
from tradenet.graph.communities.result import check_search
from tradenet.graph.construction import NetworkOptions, Source, check_options, network
from tradenet.graph.metrics import centrality
from tradenet.graph.metrics.centrality import Metrics
from tradenet.graph.network import nodes_of
from tradenet.graph.rewiring.result import Rewiring
from tradenet.graph.tracking import aligned


class RewiringOptions(NetworkOptions, total=False):
    """The keywords of `tn.rewiring`, for functions that pass them on."""

    metrics: Metrics
    members: str
    resolution: float
    seed: int


def rewiring(
    before: Source | Simulated,
    after: Source | None = None,
    *,
    metrics: Metrics = None,
    members: str = "all",
    resolution: float = 1.0,
    seed: int = 0,
    progress: bool | None = None,
    **options: Unpack[NetworkOptions],
) -> Rewiring:
    """How the network changed from one state of the world to another.

    Args:
        before: anything that `tn.network` takes; or, alone, the result of `tn.simulate`.
        after: the later or counterfactual state.
        metrics: the centralities to compare, as in `Network.centrality`.
        members: where the two have different nodes, keep "all" or only the "common" ones.
        resolution: of the search for communities.
        seed: of the search for communities.
        progress: show bars; by default only to a person who is waiting.
        options: those of `tn.network`, for both.

    Example:
        >>> economy = tn.datasets.icio2019().economy(theta=5, numeraire="prices")
        >>> result = tn.simulate(economy, tn.Technology("CHN", "manufacturing", percent=10))
        >>> summary = tn.rewiring(result).summary
        >>> summary[["reallocated_pct", "structural_share_pct"]].round(1).to_dict()
        {'reallocated_pct': 4.9, 'structural_share_pct': 7.8}
    """
    check_search(resolution, seed)
    check_options(options, rewiring)
    names, welfare = centrality.chosen(metrics, False), None
    caveats = before._caveats if after is None and isinstance(before, Result) else list
    sides: list[Any] = [before, after]
    if after is None:
        if not isinstance(before, Simulated):
            raise DataError(
                "Rewiring needs two states, before and after, or a simulation's result."
            )
        sides, welfare = [before.before, before.after], getattr(before, "welfare", None)
    own, wide, places = aligned([network(side, **options) for side in sides], members)
    by_sector = nodes_of(wide[0]).by_sector
    by_use = options.get("use") not in (None, "total") or str(options.get("weight")).startswith(
        "value_"
    )
    pooled = "pooled" in (getattr(side, "sourcing", "") for side in sides)
    if IOTable in (type(before), type(after)) and pooled and (by_sector or by_use):
        warn(
            "A pooled Economy sources all uses of a good alike and a table does not, which will "
            "count as rewiring. Compare a simulation's .after with its .before."
        )
    return Rewiring(
        wide[0],
        wide[1],
        (own[0], own[1]),
        (places[0], places[1]),
        names,
        resolution,
        seed,
        None if welfare is None or by_sector else welfare.reindex(wide[0].nodes),
        progress,
        caveats,
    )
