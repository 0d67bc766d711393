"""How well does the model predict the rerouting that followed the tariffs of 2018 and 2019?"""

import os
from pathlib import Path

import numpy as np
import pandas as pd

import tradenet as tn

OUT, DATA = Path("output/back_test"), Path(os.environ.get("TRADENET_DATA", "data"))
panel = np.load(DATA / "icio2022_81x28/trade_2011_2022.npz")
trade = dict(zip(panel["years"].tolist(), panel["trade"].astype(float), strict=True))
regions, sectors = panel["regions"].tolist(), [*panel["sectors"].tolist()[:-1], "Services"]
goods, TAXED = sectors[:-1], [("CHN", "USA"), ("USA", "CHN")]

# The US rise is a stand-in: the duty collected on China's goods in 2024, less that on the EU's.
duty = pd.read_csv(DATA / "tariffs/us_collected_2024_by_icio_sector.csv", index_col=[0, 1])
by_usa = (duty["percent"]["CHN"] - duty["percent"]["EU"]).drop("unmapped")
rates = pd.read_csv(DATA / "tariffs/china_on_us_2018_2019_by_icio_sector.csv", index_col=[0, 1])
rates = rates.squeeze().unstack(0)
rises = rates.sub(rates.iloc[:, 0], axis=0).clip(lower=0)  # China's cuts were for all suppliers


def war(on_china=by_usa, on_usa=rises["2019-06-01"]):
    both = zip(TAXED, (on_china, on_usa), strict=True)
    return [tn.Tariff(exporters=a, importers=b, sectors=goods, points=x) for (a, b), x in both]


def compared(year, shocks, recipes=None, theta=5, among=(goods,)):
    """Each route's rerouting over two years, as predicted and as observed, in USD billion."""
    inputs = None if recipes is None else recipes * trade[year].sum(axis=1)[:, None]
    economy = tn.Economy.from_arrays(regions, sectors, trade[year], inputs, theta=theta)
    result = tn.simulate(economy.assuming(numeraire="prices"), shocks)
    observed = [tn.Flows.from_array(regions, sectors, trade[y]) for y in (year, year + 2)]

    def rerouting(*states):
        changes = (tn.rewiring(*states, sectors=some, rest_of_world=False) for some in among)
        edges = (each.edges.set_index(["exporter", "importer"])["rerouting"] for each in changes)
        return pd.concat(edges, keys=range(len(among))).reorder_levels([1, 2, 0]) / 1000

    return pd.DataFrame({"predicted": rerouting(result), "observed": rerouting(*observed)}).dropna()


def scores(routes):
    predicted, observed = (column for _, column in routes.drop(TAXED).items())
    return {
        "all": routes["predicted"].corr(routes["observed"]),
        "untaxed": predicted.corr(observed),
        "untaxed_ranks": predicted.corr(observed, method="spearman"),
        "slope": predicted @ observed / (predicted @ predicted),
        **routes.loc["CHN"].loc["USA"].sum().add_prefix("china_to_usa_"),
    }


# The windows that end by 2017 are placebos: the same shock, in years that did not have it.
years = {f"{y}-{y + 2}": scores(compared(y, war())) for y in (*range(2011, 2016), 2017)}
recipes = tn.read_iotable(DATA / "icio2022_81x28/2022_81x28.csv.gz").economy().input_share
payers = sorted({*regions} - {"ARG", "AUS", "BRA", "CAN", "CHN", "KOR", "MEX", "USA"})
steel = tn.Tariff(exporters=payers, importers="USA", sectors="C24A", points=25)
in_2019 = (5 * rises["2019-01-02"] + 7 * rises["2019-06-01"]) / 12
variants = {
    "as above": compared(2017, war()),
    "input links of 2022": compared(2017, war(), recipes),
    "one rate each way": compared(2017, war(by_usa.mean(), rises["2019-06-01"].mean())),
    "China's mean rates in 2019": compared(2017, war(on_usa=in_2019)),
    "the US steel tariff too": compared(2017, [*war(), steel]),
    "theta by industry": compared(2017, war(), theta="caliendo_parro"),
    "judged by industry": compared(2017, war(), among=goods),
}
refined = pd.DataFrame({name: scores(routes) for name, routes in variants.items()}).T
windows, routes = pd.DataFrame(years).T, variants["as above"].droplevel(2)
tn.write_tables({"windows": windows, "variants": refined, "routes": routes}, OUT)
tn.write_gexf(tn.network(routes["observed"].unstack(fill_value=0), signed=True), OUT / "seen.gexf")
look = {"xlabel": "Predicted (USD billion)", "ylabel": "Observed (USD billion)", "diagonal": True}
figure = tn.plot.scatter(routes.drop(TAXED), "predicted", "observed", labels=14, width=5, **look)
tn.plot.save(figure, OUT / "back_test.pdf")
print(windows.round(2).to_string(), refined.round(2).to_string(), sep="\n")
