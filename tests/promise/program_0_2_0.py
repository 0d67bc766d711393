"""A user's program that uses all that release 0.2.0 added, through the public interface only.

Each part yields named values, and runs in an empty folder. The program is never edited: what it
got from that release is in `results-0.2.0.json.gz`. Its data are the bundled tables or synthetic.
"""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd

import tradenet as tn
from tests.promise.program_0_1_0 import FIXTURES, THREE, folder, graph_file, small_table, tradenet

SHORT_RUN = {"inputs": 0.2, "labor": 0.5, "final": 0.9}
SUEZ = tn.SeaRoutes(closed="suez")
POLICIES = [
    tn.Tariff(exporters="CHN", importers="USA", sectors="goods", points=25),
    tn.ExportTax(exporters="ROW", sectors="AB", percent=10),
    tn.Transfer("Europe", ["Asia", "MEX"], percent=0.5),
    tn.Geography(within="CHN", percent=-2),
]


def countries():
    """Regions that have places."""
    sectors = {"AB": ["A", "B"], "services": ["services"]}
    rest = ["ARG", "AUS", "BRA", "CAN", "FRA", "GBR", "IDN", "MEX", "RUS", "TUR", "ZAF", "ROW"]
    return tn.datasets.icio2019().aggregate({"ROW": rest}, sectors)


def outcome(result):
    return {"welfare": result.welfare, "income": result.income, "regions": result.regions}


def assumptions():
    table = small_table()
    rich = {"numeraire": "prices", "substitution": SHORT_RUN, "fixed_factor": 0.2, "scale": 0.02}
    rates = pd.Series({"USA": 3.0, "CHN": 8.0}).rename_axis("importer")
    by_use = table.economy(4, sourcing="by_use", tariffs=rates, **rich)
    yield "by use", by_use
    yield "pooled again", by_use.assuming(theta=3, sourcing="pooled", fixed_factor={"AB": 0.6})
    yield "merged", by_use.aggregate(sectors="total")
    yield "from flows", table.flows.economy(4, tariffs=5, **rich)
    plain = table.economy()
    arrays = plain.regions, plain.sectors, plain.trade, plain.inputs
    yield "from arrays", tn.Economy.from_arrays(*arrays, **rich)
    for name in ("economy-v2.tradenet", "economy-v2-by-use.tradenet"):
        yield name, tn.load(FIXTURES / name)
    tn.simulate(by_use, POLICIES).after.save("after.tradenet")
    yield "reloaded", tn.load("after.tradenet")
    yield "2020", tn.datasets.icio2020().flows.matrix("manufacturing")
    yield "groups", {g: tn.datasets.icio2019().select_regions(g) for g in ("G19", "BRICS+")}


def shocks():
    table = small_table()
    economy = table.economy(numeraire="prices", sourcing="by_use", tariffs=2)
    by_use = [
        tn.Tariff(importers="USA", sectors="C", use="intermediate", percent=20),
        tn.Geography(among=["JPN", "KOR"], use="final", percent=-10),
        tn.ExportTax(among=["CAN", "MEX"], sectors="C", points=5),
        tn.ExportTax(between=("JPN", "CHN"), sectors="C", points=3),
        tn.ExportTax(exporters="KOR", importers="USA", sectors="AB", percent=4),
    ]
    yield "arguments", [*POLICIES, *by_use, SUEZ]
    yield "by use", tn.simulate(economy, [*POLICIES, *by_use])
    for name, assumed in {
        "substitution": {"substitution": SHORT_RUN},
        "fixed factor": {"fixed_factor": {"AB": 0.6}},
        "scale": {"scale": 0.04},
    }.items():
        varied = economy.assuming(**assumed)
        for deficits in ("fixed", "proportional"):
            yield f"{name} {deficits}", outcome(tn.simulate(varied, POLICIES, deficits=deficits))
        yield f"{name} linear", outcome(tn.simulate(varied, POLICIES, method="linear"))
        yield f"{name} system", tn.linear_system(varied, POLICIES).solve()
        yield f"{name} zero", tn.compare(varied, {"all": POLICIES}, deficits="zero").welfare
    pooled = table.economy(numeraire="prices")
    for model in ("final_demand", "sector_specific"):
        yield model, outcome(tn.simulate(pooled, POLICIES[:2], model, "zero"))
    yield "gains", tn.gains_from_trade(pooled, import_only="replaceable")


def seas():
    table = countries()
    economy = table.economy(numeraire="prices")
    ports = {"Shanghai": (121.5, 31.2), "Rotterdam": (4.5, 51.9)}
    for leg in ("cost", "sea", "land"):
        yield leg, tn.sea_distances(["CHN", "DEU", "USA"], "suez", "arctic", leg=leg, land_cost=3)
    yield "ports", tn.sea_distances(ports, coordinates=ports)
    yield "chokepoints", tn.chokepoints(table, sectors="C", land_cost=5)
    yield "suez", outcome(tn.simulate(economy, SUEZ))
    arctic = tn.SeaRoutes(opened="arctic", sectors="C", elasticity=-1.1, land_cost=3)
    yield "arctic", outcome(tn.simulate(economy, arctic))


def joints():
    """Where two options meet."""
    economy = countries().economy(numeraire="prices")
    short_run, tariff = economy.assuming(substitution=SHORT_RUN), POLICIES[0]
    yield "simulate", tn.simulate(short_run, tariff, deficits="zero").welfare
    yield "sweep", tn.sweep(short_run, {"war": tariff}, deficits="zero").results["value"]
    yield "system", tn.linear_system(short_run, tariff, deficits="zero").solve()
    transfer = tn.Transfer("DEU", "ITA", percent=1)
    yield "transfer", tn.simulate(economy, transfer, "final_demand").welfare
    yield "sea routes", tn.simulate(economy, SUEZ, "final_demand").welfare
    red_sea = tn.SeaRoutes(closed="bab_el_mandeb")
    yield "in turn", tn.simulate(tn.simulate(economy, SUEZ).after, red_sea).welfare
    yield "at once", tn.simulate(economy, [SUEZ, red_sea]).welfare
    linear = tn.simulate(economy, tn.Tariff(importers="USA", points=25), method="linear")
    checked = tn.robustness(linear)
    yield "linear", {"cases": checked.cases, "regions": checked.regions}
    shares = tn.network(economy, weight="import_share")
    sure = tn.uncertainty(shares, "imports", error_pct=20, draws=5, communities=False)
    yield "shares", sure.nodes["imports_high"]
    numbered = economy.aggregate(sectors={"AB": "10", "C": "20", "services": "30"})
    theta = pd.Series({10: 8.0, 20: 4.0, 30: 6.0})
    yield "numbered", tn.sweep(numbered, THREE["size"], theta=theta).results["theta"]
    yield "words", str(tn.Tariff(importers="USA", points=10))


def studies():
    economy = small_table().economy(numeraire="prices", sourcing="by_use")
    scenarios = {"technology": THREE["technology"], "policies": POLICIES}
    comparison = tn.compare(economy, scenarios, rest_of_world=False)
    yield "comparison", [comparison.summary, type(comparison.notes).__name__]
    checked = tn.robustness(comparison, metric="exports", progress=False)
    yield "robustness", checked
    result = comparison.results["technology"]
    yield "one result", [tn.robustness(result, sectors="C").regions, type(result.notes).__name__]
    yield "rewiring", comparison.rewirings["policies"]
    draws = {
        "numeraire": ["prices", "value_added"],
        "sourcing": ["by_use", "pooled"],
        "substitution": [SHORT_RUN, {}],
        "fixed_factor": [0, 0.3],
        "scale": [0.02, 0],
    }
    statistics = ["rerouted_pct", "pagerank_export_rank", "world_real_income_per_worker_pct"]
    yield "sweep", tn.sweep(economy, scenarios, statistics=statistics, **draws)
    network = {"sectors": "goods", "rest_of_world": False}
    central = tn.exposure(economy, outcome="pagerank_export", network=network, progress=False)
    yield "central", [central.matrix, tn.spillovers(central).regions]
    yield "by pair", tn.exposure(economy, "geography", "hub", by="pair", affected="MEX").matrix
    yield "whole", tn.exposure(economy, "size", lambda net: net.summary()["gini"]).matrix
    yield "industries", tn.levers(economy, "MEX", "pagerank_export", network=network, confirm=1)
    options = {"per": "dollar", "own": True, "percent": 5, "sectors": "C", "progress": False}
    routes = tn.levers(economy, "JPN", "real_wage", "geography", deficits="zero", **options)
    yield "routes", routes.table


def networks():
    table = small_table()
    yield "named", tn.network(table, rest_of_world=False).matrix
    yield "chains", tn.network(table, weight="value_chain").matrix
    yield "kww", tn.export_decomposition(table)
    yield "borin_mancini", tn.export_decomposition(table, method="borin_mancini", level="pair")
    options = {"draws": 10, "coverage": 80, "seed": 3, "progress": False}
    yield "uncertain", tn.uncertainty(table, metrics=["exports", "hub"], error_pct=20, **options)
    matrix = tn.network(table).matrix
    mirror = matrix * np.exp(0.1 * np.sin(np.arange(matrix.size)).reshape(matrix.shape))
    yield "mirror", tn.uncertainty(matrix, mirror=mirror, communities=False, **options)
    flows = np.ones((7, 7))
    flows[:4, :4] = flows[4:, 4:] = 10
    moved = np.ones((7, 7))
    moved[:3, :3] = moved[3:, 3:] = 10
    yield "moves", tn.rewiring(pd.DataFrame(flows), pd.DataFrame(moved)).moves
    path = tn.write_gexf(table, "drawn.gexf", weights="drawing", communities={"West": ["USMCA"]})
    yield "gexf", graph_file(path)["nodes"]


def estimates():
    world = tn.datasets.synthetic(8, 1)
    routes = world.to_frame()
    routes["distance"] = routes["distance"].clip(lower=routes["distance"].max() / 100)
    fit = tn.gravity(routes, ["log(distance)", "contiguous"], domestic=True)
    yield "elasticity", [fit.distance_elasticity, tn.SeaRoutes("suez", elasticity=fit).elasticity]
    # The fixed effects are found to six digits, and the sixth varies from one run to the next.
    yield "fitted", np.log(fit.fitted(year=None).matrix()).round(2)
    yield "resistances", fit.resistances(theta=4, reference="R2", sector=None).round(2)


def reading():
    Path("partners.csv").write_text("partner,exports,imports\nCAN,20,30\nMEX,25,40\n")
    yield "reporter", tn.read_flows("partners.csv", reporter="USA").matrix()
    rows = "exporter,importer,mode,value\nNOR,GBR,sea,90\nNOR,GBR,air,5\n,GBR,sea,1\nGBR,NOR,sea,40"
    Path("modes.csv").write_text(rows)
    yield "where", tn.read_flows("modes.csv", where={"mode": "sea"}, unnamed="drop").matrix()
    shares = pd.DataFrame([[0.8, 0.3], [0.2, 0.7]], ["north", "south"], ["north", "south"])
    yield "shares", tn.read_flows(shares, shares=True, rows="exporters").matrix()


def figures():
    table = countries()
    comparison = tn.compare(table.economy(), {"size": THREE["size"]})
    result, sure = comparison.results["size"], tn.uncertainty(table, error_pct=20, draws=5)
    for draw, arguments, options in [
        (tn.plot.sea_routes, (table, SUEZ), {"title": "Suez", "width": 6, "grayscale": True}),
        (tn.plot.rank_intervals, (sure,), {"metric": "pagerank_export", "top": 5, "names": False}),
        (tn.plot.shared_communities, (sure,), {"top": 5, "ax": None}),
        (tn.plot.compare, (comparison,), {"robustness": tn.robustness(comparison), "nodes": 6}),
        (tn.plot.rewiring, (result,), {"measure": "rerouting", "nodes": 6}),
        (tn.plot.before_after, (result,), {"nodes": 6}),
        (tn.plot.network, (table,), {"nodes": 6}),
        (tn.plot.world_map, (table,), {"nodes": 6}),
        (tn.plot.matrix, (table,), {"top": 6}),
    ]:
        drawn = draw(*arguments, **options)
        yield draw.__name__, [type(drawn).__name__, tn.plot.save(drawn, "figure.svg").name]


SCENARIO = """version = 2
[data]
source = "panel.csv"
[model]
theta = 4
numeraire = "prices"
sourcing = "pooled"
substitution = { final = 0.9 }
fixed_factor = 0.2
scale = 0.02
tariffs = 3
[[scenarios.policy]]
type = "export_tax"
exporters = "CHN"
sectors = "total"
percent = 5
[[scenarios.policy]]
type = "transfer"
payers = "DEU"
receivers = "ITA"
percent = 1
[[scenarios.suez]]
type = "sea_routes"
closed = "suez"
[output]
figures = []
networks = []
report = false
"""


def write_panel():
    """Two years of flows with home sales, and rows of another kind to leave out."""
    before = countries().aggregate(sectors="total").flows.economy()
    after = tn.simulate(before, THREE["size"]).after
    frames = [
        economy.flows.to_frame()[["exporter", "importer", "value"]].assign(year=year, kind=kind)
        for year, economy in ((2019, before), (2020, after))
        for kind in ("kept", "other")
    ]
    pd.concat(frames).to_csv("panel.csv", index=False)


def tables(*arguments):
    printed = json.loads(tradenet(*arguments, "--format", "json"))
    return {k: pd.DataFrame(v) if isinstance(v, list) else v for k, v in printed.items()}


def runs():
    shutil.copytree(FIXTURES / "scenario-v2", "v2")
    tradenet("run", "v2/scenario.toml")
    yield "version 2", folder("v2/results")
    write_panel()
    Path("rich.toml").write_text(SCENARIO)
    tradenet("run", "rich.toml", "--where", "kind=kept", "--year", "2019", "--no-rest-of-world")
    yield "rich", folder("tradenet-output")
    record = json.loads(Path("tradenet-output/run.json").read_text("utf-8"))
    yield "record", {key: record[key] for key in ("version", "model", "network", "output", "theta")}


def commands():
    write_panel()
    picked = "--where", "kind=kept", "--year", "2019"
    yield "stats", tables("stats", "panel.csv", *picked, "--no-rest-of-world")
    yield "barriers", tables("barriers", "panel.csv", *picked)
    years = "--years", "2019", "2020"
    yield (
        "attribute",
        tables("attribute", "panel.csv", "panel.csv", *picked[:2], *years)["coverage"],
    )
    Path("places.csv").write_text("region,longitude,latitude\nROW,20,0\n")
    placed = "panel.csv", *picked, "--coordinates", "places.csv", "--rest-of-world"
    tradenet("export", *placed, "--weights", "drawing", "-o", "net.gexf")
    yield "export", graph_file("net.gexf")["nodes"]
    tradenet("plot", *placed, "--domestic", "-o", "net.svg")
    tradenet("init", "example.toml", "--example", "suez")
    tradenet("init", "fitted.toml", "--data", "panel.csv", *picked)
    yield "files", sorted(path.name for path in Path().iterdir())


PARTS = [assumptions, shocks, seas, joints, studies, networks, estimates, reading, figures]
PARTS += [runs, commands]
