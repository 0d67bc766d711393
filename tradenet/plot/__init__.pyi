# Written by `python -m tests.test_interface`.
from tradenet.plot.alluvial_diagram import community_flows as community_flows
from tradenet.plot.bar_chart import bars as bars
from tradenet.plot.canvas.saving import save as save
from tradenet.plot.chord_diagram import chord as chord
from tradenet.plot.density_plots import densities as densities
from tradenet.plot.density_plots import density_contours as density_contours
from tradenet.plot.density_plots import density_surface as density_surface
from tradenet.plot.flow_map import world_map as world_map
from tradenet.plot.heat_maps import exposure as exposure
from tradenet.plot.heat_maps import matrix as matrix
from tradenet.plot.interval_plots import rank_intervals as rank_intervals
from tradenet.plot.interval_plots import shared_communities as shared_communities
from tradenet.plot.multiplier_bars import multipliers as multipliers
from tradenet.plot.network_diagram import before_after as before_after
from tradenet.plot.network_diagram import network as network
from tradenet.plot.overview_table import overview as overview
from tradenet.plot.rank_lines import ranks as ranks
from tradenet.plot.rewiring_diagram import compare as compare
from tradenet.plot.rewiring_diagram import rewiring as rewiring
from tradenet.plot.route_map import sea_routes as sea_routes
from tradenet.plot.scatter_plot import scatter as scatter
from tradenet.plot.time_series import evolution as evolution
from tradenet.plot.welfare_bars import welfare as welfare

__all__ = [
    "bars",
    "before_after",
    "chord",
    "community_flows",
    "compare",
    "densities",
    "density_contours",
    "density_surface",
    "evolution",
    "exposure",
    "matrix",
    "multipliers",
    "network",
    "overview",
    "rank_intervals",
    "ranks",
    "rewiring",
    "save",
    "scatter",
    "sea_routes",
    "shared_communities",
    "welfare",
    "world_map",
]
