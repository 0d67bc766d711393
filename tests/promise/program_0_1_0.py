"""A broad user's program, written against release 0.1.0 through the public interface only.

Each part yields named values, and runs in an empty folder. The program is never edited: what it
got from that release is in `results-0.1.0.json.gz`. Its data are the G20 table or synthetic.
"""

import json
import math
import shutil
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

import tradenet as tn

FIXTURES = Path(__file__).parents[1] / "fixtures"
ASIA = ["AUS", "CHN", "IDN", "JPN", "KOR"]
THREE = {
    "technology": tn.Technology("CHN", sectors="manufacturing", percent=10),
    "size": tn.Size("USA", percent=5),
    "geography": tn.Geography(among=ASIA, percent=-10),
}
MIXED = [
    tn.Technology("CHN", "C", percent=8, of="T"),
    tn.Size("USA", percent=3),
    tn.Geography(between=("Europe", "Asia"), sectors="goods", percent=-5),
    tn.Tariff(exporters="CHN", importers="USA", points=25),
]


def small_table():
    regions = {
        "Europe": ["DEU", "FRA", "GBR", "ITA"],
        "Asia": ["AUS", "IDN", "IND"],
        "ROW": ["ARG", "BRA", "RUS", "SAU", "TUR", "ZAF", "ROW"],
    }
    sectors = {"AB": ["A", "B"], "services": ["services"]}
    return tn.datasets.icio2019().aggregate(regions, sectors)


def graph_file(path):
    graph = nx.read_gexf(path) if str(path).endswith("gexf") else nx.read_graphml(path)
    drawing = ["viz", "x", "y", "size", "r", "g", "b", "id"]
    nodes = pd.DataFrame.from_dict(dict(graph.nodes(data=True)), orient="index")
    edges = nx.to_pandas_edgelist(graph).set_index(["source", "target"]).sort_index()
    return {
        name: dict(table.drop(columns=drawing, errors="ignore").items())
        for name, table in (("nodes", nodes), ("edges", edges))
    }


def table_file(path):
    table = pd.read_csv(path)
    return table.set_index("statistic")["value"] if list(table) == ["statistic", "value"] else table


def folder(path):
    """Each file's name, with its content if it is a table or a graph."""
    readers = {".csv": table_file, ".gexf": graph_file, ".graphml": graph_file}
    return {
        file.relative_to(path).as_posix(): readers.get(file.suffix, Path.exists)(file)
        for file in sorted(Path(path).rglob("*.*"))
        if file.name.count("_nodes") + file.name.count("_edges") == 0
    }


def tradenet(*arguments):
    command = [sys.executable, "-m", "tradenet", *arguments]
    return subprocess.run(command, capture_output=True, check=True).stdout.decode()


def accounts():
    table = small_table()
    yield "table", table
    yield "economy", table.economy()
    yield "theta", tn.datasets.icio2019().economy("caliendo_parro").theta
    yield "merged", table.economy({"goods": 4, "services": 7}).aggregate(sectors="total")
    yield "groups", {g: tn.datasets.icio2019().select_regions(g) for g in ("G7", "BRICS", "Asia")}
    yield "saved", tn.load(FIXTURES / "economy-v1.tradenet")
    table.economy(3).save("economy.tradenet")
    yield "reloaded", tn.load("economy.tradenet")
    flows = tn.read_flows(FIXTURES / "scenario-v1" / "flows.csv", year=2019)
    yield "read", {"flows": flows, "frame": flows.to_frame(), "matrix": flows.matrix()}
    yield "with output", flows.economy(4, output=2 * flows.matrix().sum(axis=1))
    table.flows.matrix().to_csv("matrix.csv")
    yield "read matrix", tn.read_flows("matrix.csv").matrix()
    table.flows.to_frame().to_excel("long.xlsx", index=False)
    yield "read workbook", tn.read_flows("long.xlsx").to_frame()
    yield "industries", tn.datasets.industries28(2013)
    yield "provinces", tn.datasets.china_provinces()


def model():
    economy = small_table().economy({"goods": 4, "services": 7})
    yield "default", tn.simulate(economy, MIXED)
    for name in ("full", "final_demand", "sector_specific"):
        for deficits in ("fixed", "zero", "proportional"):
            for method in ("exact", "linear"):
                result = tn.simulate(economy, MIXED, name, deficits, method)
                yield f"{name} {deficits} {method}", [result.welfare, result.regions]
        yield f"{name} system", tn.linear_system(economy, MIXED, model=name).solve()
        yield f"{name} exposure", tn.exposure(economy, "size", "real_wage", model=name).matrix
    shares = [tn.Preferences("USA", "C", percent=10), tn.InputMix(inputs="AB", percent=-10)]
    yield "chained", tn.simulate(tn.simulate(economy, MIXED).after, shares).welfare
    rates = pd.Series({"CHN": 34, "JPN": 24}).rename_axis("exporter")
    yield "rates", tn.simulate(economy, tn.Tariff(importers="USA", percent=rates)).welfare
    yield "spillovers", tn.spillovers(tn.exposure(economy))
    yield "by pair", tn.exposure(economy, "geography", "exports", by="pair").matrix
    yield "by sector", tn.exposure(economy, outcome="real_income", by="sector").matrix
    yield "incidence", tn.spillovers(tn.simulate(economy, MIXED))
    yield "gains", tn.gains_from_trade(economy)
    yield "links", tn.link_losses(economy, "USA", ["CHN", "MEX"])
    embargo = tn.simulate(economy, tn.Geography(among=["CHN", "USA"], percent=math.inf))
    yield "embargo", {"welfare": embargo.welfare, "rewiring": tn.rewiring(embargo).summary}


def studies():
    g20 = tn.datasets.icio2019().economy()
    comparison = tn.compare(g20, THREE)
    yield "three shocks", [comparison.summary, comparison.welfare]
    yield "rewiring", comparison.rewirings["geography"]
    yield "bloc", comparison.rewirings["geography"].bloc(ASIA)
    yield "equalized", tn.compare(g20, THREE, equalize=0.5, deficits="proportional").summary
    grid = tn.grid(tn.Technology, regions=["CHN", "USA"], percent=[5, 10])
    statistics = ["reallocated_pct", "gini", "pagerank_export"]
    sweep = tn.sweep(small_table().economy(), grid, theta=[3, 8], statistics=statistics)
    yield "sweep", [sweep, sweep.intervals()]


def networks():
    table = tn.datasets.icio2019()
    net = tn.network(table)
    yield "network", [net, net.summary(groups="continent"), net.to_frame()]
    yield "centrality", [net.centrality(), net.centrality("all", ranks=True)]
    yield "communities", [net.communities(), net.blocs("continent")]
    for method in ("disparity", "noise_corrected", "top", "share", "tree"):
        yield method, net.backbone(method)
    yield "null", net.z_scores(draws=10)
    yield "dependence", tn.dependence(table, size="gdp")
    small = small_table()
    for options in (
        {"level": "sector"},
        {"use": "final", "sectors": "goods"},
        {"weight": "value_added"},
        {"weight": "import_share", "domestic": True},
    ):
        yield str(options), tn.network(small, **options).matrix
    yield "layers", tn.layers(small)
    later = tn.simulate(small.economy(), MIXED).after
    for of in ("network", "nodes", "communities"):
        yield f"evolution of {of}", tn.evolution({2019: small, 2020: later}, of)
    for chain in (
        tn.leontief_inverse,
        tn.upstreamness,
        tn.downstreamness,
        tn.value_added_trade,
        tn.key_sectors,
    ):
        yield chain.__name__, chain(small)
    yield "pull", tn.demand_pull(small, "USA", "C", percent=10)
    yield "extraction", tn.hypothetical_extraction(small, "CHN", buyers="USA")


def estimates():
    world = tn.datasets.synthetic(8, 2, provinces=5)
    later = world.solve(
        technology=world.technology * [2, 1],
        labor=world.labor * np.linspace(1, 1.2, 8),
        costs=1 + 0.9 * (world.costs - 1),
    )
    yield "synthetic", world
    fit = tn.gravity(world.to_frame(), ["log(distance)", "contiguous"])
    yield "gravity", fit.coefficients[["estimate", "std_error"]]
    yield "technology", tn.estimate_technology(world.economy, world.labor)
    # Every factor acts: the contribution of one that did not would be the solver's rounding.
    start = small_table().economy()
    first, sector = start.regions[0], start.sectors[0]
    shifts = [tn.Technology(first, percent=5), tn.Preferences(first, sector, percent=10)]
    shifts += [tn.Size(first, percent=5), tn.Geography(percent=-5)]
    labor = pd.Series(1.0, start.regions)
    labors = labor, labor.mask(labor.index == first, 1.05)
    yield "attribution", tn.attribute(start, tn.simulate(start, shifts).after, labors)
    yield "barriers", tn.barriers(small_table())
    regional = tn.regional_barriers({2002: world.economy, 2007: later.economy}, "provinces")
    yield "regional", [regional, regional.change(), regional.moran(world.neighbors)]
    yield "density", regional.density("internal", given="external")
    cuts = tn.cut_barriers(world.economy, "provinces")
    yield "cuts", [cuts.summary, cuts.regions, cuts.sectors]
    china = tn.production_network(tn.datasets.icio2019(), "CHN", capital_intensity=0.4)
    yield "production", [china, china.counterfactual(productivity_pct={"C": 10}, capital_pct=5)]
    india = tn.production_network(tn.datasets.icio2019(), "IND")
    yield "production change", tn.production_change(india, china)


def files():
    economy = small_table().economy()
    result = tn.simulate(economy, MIXED)
    for name, subject in {
        "economy": economy,
        "shock": result,
        "exposure": tn.exposure(economy),
    }.items():
        yield f"{name} gexf", graph_file(tn.write_gexf(subject, f"{name}.gexf"))
        yield f"{name} graphml", graph_file(tn.write_graphml(subject, f"{name}.graphml"))
        tables = map(pd.read_csv, tn.write_gephi_csv(subject, f"{name}.csv", backbone=True))
        yield f"{name} csv", [dict(table.items()) for table in tables]
    tn.write_tables(result, "tables")
    yield "tables", folder("tables")
    yield "workbook", pd.read_excel(tn.write_table(result, "result.xlsx"), None, engine="openpyxl")
    yield "latex", tn.write_table(result, "welfare.tex", digits=2).read_text("utf-8")


def figures():
    table = tn.datasets.icio2019()
    economy = table.economy()
    comparison = tn.compare(economy, {"size": THREE["size"]})
    result = comparison.results["size"]
    years = {2019: result.before, 2020: result.after}
    for draw, *arguments in [
        (tn.plot.network, table),
        (tn.plot.world_map, table),
        (tn.plot.chord, table),
        (tn.plot.matrix, table),
        (tn.plot.rewiring, result),
        (tn.plot.before_after, result),
        (tn.plot.ranks, result),
        (tn.plot.welfare, result),
        (tn.plot.compare, comparison),
        (tn.plot.exposure, tn.exposure(economy)),
        (tn.plot.evolution, years),
        (tn.plot.community_flows, years),
        (tn.plot.bars, result.welfare["wage_pct"]),
        (tn.plot.scatter, result.welfare, "wage_pct", "price_pct"),
        (tn.plot.multipliers, tn.production_network(table, "CHN")),
    ]:
        drawn = draw(*arguments)
        yield draw.__name__, [type(drawn).__name__, tn.plot.save(drawn, "figure.svg").name]


def default_run():
    yield "printed", tradenet("run").splitlines()[:-1]  # the last line counts the files
    yield "folder", folder("tradenet-output")
    record = json.loads(Path("tradenet-output/run.json").read_text("utf-8"))
    yield "record", {key: record[key] for key in ("version", "data", "model", "output", "theta")}


def commands():
    shutil.copytree(FIXTURES / "scenario-v1", "v1")
    yield "printed", tradenet("run", "v1/scenario.toml").splitlines()[:-1]
    yield "folder", folder("v1/results")
    for line in ("stats icio2019", "barriers icio2019", "production icio2019 --region CHN"):
        printed = json.loads(tradenet(*line.split(), "--format", "json"))
        yield line, {k: pd.DataFrame(v) if isinstance(v, list) else v for k, v in printed.items()}


PARTS = [accounts, model, studies, networks, estimates, files, figures, default_run, commands]
