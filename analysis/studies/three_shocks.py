"""At an equal world gain, what do technology, size and geography do to the trade network?"""

from pathlib import Path

import pandas as pd

import tradenet as tn

OUT = Path("output/three_shocks")


def three_shocks(economy, members="RCEP"):
    shocks = {
        "technology": tn.Technology("CHN", sectors="manufacturing", percent=10),
        "size": tn.Size("USA", percent=5),
        "geography": tn.Geography(among=members, percent=-10),
    }
    return tn.compare(economy, shocks, equalize=0.5, rest_of_world=False)


economy = tn.datasets.icio2020().economy(theta=5, numeraire="prices")
comparison = three_shocks(economy)
checked = tn.robustness(comparison)

# Which measures repeat size? Their rank correlation with exports plus imports.
net = comparison.rewirings["size"].before
blocs = net.communities()
nodes = net.centrality(["pagerank_export", "constraint", "effective_size"]).join(blocs.roles)
with_size = nodes.corrwith(net.centrality(["exports", "imports"]).sum(axis=1), method="spearman")
# Are the blocs more than chance, and more than geography?
chance = net.z_scores(groups=blocs, draws=100).loc["modularity"]
against_distance = [blocs.modularity_against(d) for d in (None, tn.sea_distances(list(net.nodes)))]

# Do the findings hold elsewhere? The shocks are rescaled each time, to the same world gain.
earlier = tn.datasets.wiod2013(2011).economy(theta=5, numeraire="prices")
variants = {
    "theta 3": three_shocks(economy.assuming(theta=3)),
    "theta 8": three_shocks(economy.assuming(theta=8)),
    "scale economies": three_shocks(economy.assuming(scale={"manufacturing": 0.1})),
    "WIOD 2011": three_shocks(earlier, ["AUS", "CHN", "IDN", "JPN", "KOR"]),
}
overviews = pd.concat({k: c.overview for k, c in variants.items()}, axis=1, names=["variant"])

realigned = {name: change.realignment() for name, change in comparison.rewirings.items()}
tables = {"comparison": comparison, "robustness": checked, "variants": overviews} | realigned
tn.write_tables(tables, OUT)
tn.write_gexf(comparison, OUT / "three_shocks.gexf", backbone=True)
tn.plot.save(tn.plot.overview(comparison, robustness=checked), OUT / "overview.pdf")
figure = tn.plot.compare(comparison, measure=["growth", "rerouting"], robustness=checked)
tn.plot.save(figure, OUT / "three_shocks.pdf")

print(comparison, checked, overviews.round(3).to_string(), with_size.round(2), sep="\n")
print(chance.round(3).to_dict(), "Against distance by air and by sea:", against_distance)
print(comparison.rewirings["geography"].moves.round(3).to_string())
