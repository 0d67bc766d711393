"""Each study runs, and finds what docs/studies.md says it finds."""

import ast
import runpy
from pathlib import Path

import pytest

SCRIPTS = sorted((Path(__file__).parents[2] / "analysis" / "studies").glob("*.py"))
NEEDS = ["wiod2013", "wiod2013_sea", "baci2023", "china_regions", "china_provinces", "cp2015"]
NEEDS += ["icio2022_81x28", "tariffs"]
pytestmark = pytest.mark.filterwarnings("ignore::tradenet.TradenetWarning")


def printed(values, digits):
    return [round(float(value), digits) for value in values]


def chokepoints(summary, welfare, **_):
    assert printed(summary["trade_pct"], 1) == [15.8, 16.0, 0.8, 0.3, 15.1, 13.8, 4.2, 8.3]
    assert " ".join(summary["most_affected"]) == "TUN TUN PER SAU MMR TUN BGR IRL"
    hit = [-0.77, -0.74, -0.36, -0.03, -0.33, -0.99, -1.28, 0.26]
    assert printed(summary["its_real_income_pct"], 2) == hit and summary["robust"].all()
    assert " ".join(summary["gains_most_centrality"]) == "USA USA ARG IDN USA FRA HUN JPN"
    assert list(welfare["suez"].nsmallest(5).index) == ["TUN", "SAU", "UKR", "HUN", "SGP"]


def china_provinces(compared, moran, cuts, **_):
    assert printed(compared.loc["simple"].to_numpy().ravel(), 2) == [
        0.73,
        0.88,
        0.66,
        0.85,
        1,
        0.78,
    ]
    assert printed(compared.loc["by trade"].to_numpy().ravel(), 2) == [
        0.95,
        0.97,
        0.63,
        0.98,
        1,
        0.7,
    ]
    assert printed(moran["moran_i"], 2) == [0.14, 0.02, 0.31, 0.40]
    assert list(moran["p_value"] < 0.05) == [False, False, True, True]
    assert printed(cuts.summary["real_income_pct"], 1) == [2.2, 1.1, 3.2]
    assert printed(cuts.groups["real_income_pct"][:4], 1) == [2.0, 2.6, 1.4, 0.3]


def energy(summary, bought, **_):
    assert printed(summary["DEU"], 2) == [-0.04, -0.04, -0.05, -0.05, -0.05, -0.17]
    assert printed(summary["LTU"], 1) == [-1.8, -2.6, -3.2, -2.7, -3.4, -7.3]
    assert printed(summary["RUS"], 1) == [-1.3, -1.5, -1.5, -1.8, -1.9, -2.6]
    assert printed(summary["lithuanian_mining_pct"], 0) == [290, 41, 58, 20, 27, 39]
    assert round(100 * bought, 2) == 0.14


def input_tariffs(summary, checked, **_):
    assert printed(summary.iloc[0], 2) == [0.10, 0.07]
    assert printed(summary.iloc[2:].to_numpy().ravel(), 0) == [3, 5, -15, -12, -50, 12, 11, -47]
    assert not checked["robust"].any()


def three_shocks(comparison, checked, overviews, with_size, chance, against_distance, **_):
    table, varied = comparison.overview.droplevel(0), overviews.droplevel(0)
    assert printed(varied.loc["world_real_income_pct"], 6) == [0.5] * 12
    assert (table.loc["pagerank_rerouted_pct"] < 5).all()
    assert printed(table.loc["constraint_rerouted_pct"], 0) == [18, 2, 56]
    assert round(table.loc["trade_change_pct", "geography"]) == 11
    assert table.loc["between_blocs_pct", "geography"] < 0
    assert printed(table.loc["modularity_total"], 1) == [-0.2, 0, 3.1]
    verdicts = checked.overview.xs("abroad_pct", level="statistic")["robust"]
    assert verdicts.tolist() == [True, False, False] and checked.regions["robust"].sum() == 102
    moves = comparison.rewirings["geography"].moves
    assert len(moves) == 9 and {"IND", "BRA"} < set(moves.index) and not moves["own_move"].any()
    assert printed(with_size, 2) == [0.99, 0.02, -0.22, 0.15, 0.96]
    assert printed([chance["observed"], *against_distance], 2) == [0.23, -0.03, 0.02]
    assert round(chance["z"], 1) == 3.6
    parts = [17, 2, 56, 19, 2, 54, 18, 9, 55, 25, 4, 55]
    between = [0.1, 0, -4.7, 0.26, 0, -10.8, 0.17, -0.02, -7.28, -0.03, -0.03, -9.12]
    abroad = [57, 12, -2, 48, 5, -12, -2, 6, -34, 52, 11, -16]
    assert printed(varied.loc["constraint_rerouted_pct"], 0) == parts
    assert printed(varied.loc["between_rerouting_pct"], 2) == between
    assert printed(1000 * varied.loc["abroad_pct"], 0) == abroad


def back_test(windows, refined, routes, **_):
    largest = routes.nlargest(3, "predicted")["observed"].round().to_dict()
    assert largest == {("CHN", "JPN"): 0, ("DEU", "USA"): 0, ("JPN", "USA"): 0}
    assert printed(windows["all"], 2) == [-0.11, 0.14, 0.17, 0.15, 0, 0.74]
    assert printed(windows["untaxed"], 2) == [0.05, 0.11, 0.03, -0.01, -0.2, 0.17]
    assert printed(windows["china_to_usa_predicted"], 0) == [-61, -65, -69, -78, -77, -78]
    assert printed(windows["china_to_usa_observed"], 0) == [6, -10, -10, -7, 0, -46]
    assert printed(windows["untaxed_ranks"], 2) == [0.03, 0.02, 0, 0, 0.06, 0.12]
    assert round(windows["slope"].iloc[-1], 2) == 0.32
    assert printed(refined["all"], 2) == [0.74, 0.74, 0.72, 0.73, 0.74, 0.73, 0.36]
    assert printed(refined["untaxed"], 2) == [0.17, 0.17, 0.18, 0.17, 0.17, 0.18, 0.07]


def upgrading(upgrade, outcomes, checked, central, best, **_):
    assert printed(central.matrix.loc["CHN", ["CHN", "USA", "DEU", "JPN"]], 1) == [
        2.5,
        -1.4,
        -1.6,
        0.1,
    ]
    assert printed(best.table["exact_pct"][:2], 0) == [23, 2]
    gains = upgrade.welfare["real_income_pct"]
    assert printed(gains[["CHN", "IRL", "TWN"]], 2) == [2.48, -0.24, -0.32]
    assert checked.loc[["IRL", "TWN"], "robust"].all()
    assert printed(outcomes["own_gain_pct"], 1) == [9.2, 1.5, 3.7, 3.0]
    assert printed(outcomes["exports_after_pct"], 0) == [65, 23, 22, 21]
    assert outcomes["rank_after"].tolist() == [1, 2, 2, 2]
    assert outcomes["losers"].tolist() == [3, 14, 6, 7]


def missing_industries(counts, comparison, **_):
    assert counts.to_numpy().tolist() == [[0, 19, 0, 8, 0], [0, 10, 9, 9, 7], [7, 21, 18, 9, 11]]
    assert printed(comparison.summary["origin_real_income_pct"], 1) == [18.6, 7.6, 2.0, 1.5]


def stimulus(groups, makers, members, **_):
    assert printed(groups.loc["more inputs"], 3) == [0.006, 0.030, 0.227]
    assert printed(groups.loc["more final goods"], 3) == [-0.006, 0.008, 0.138]
    assert printed([makers[members].sum(), makers["CHN"], makers["DEU"]], 0) == [61, 19, 18]


def integration(effects, comparison, moves, **_):
    assert len(moves) == 8 and moves["near_tie"].all()
    assert printed(effects.loc["trade_creation"] / 1000, 0) == [660, 1501, -189]
    assert printed(effects.loc["trade_diversion"] / 1000, 0) == [36, 114, -23]
    assert printed(comparison.summary["origin_real_income_pct"], 2) == [1.02, 2.91, -0.37]
    assert printed(comparison.welfare.loc[["GBR", "IRL"], "UK leaves"], 1) == [-1.5, -1.9]


def us_tariffs(welfare, **_):
    assert printed(welfare.loc["USA"], 2) == [0.37, -0.09, 0.58, 0.01, 0.32, -0.42]
    assert printed(welfare.loc["VNM"].xs("US tariffs", level=1), 1) == [-7.8, -3.5, -3.0]


def evolution(facts, pagerank, **_):
    assert set(facts.loc[[1995, 2011], "communities"]) == {2}
    assert printed(facts.loc[[1995, 2011], "modularity"], 2) == [0.19, 0.15]
    assert printed(pagerank.loc["China", ["before", "after", "technology", "geography"]], 1) == [
        2.7,
        9.3,
        3.5,
        1.9,
    ]


def power(clients, rivalry, exposed, **_):
    assert clients.loc[["USA", "CHN", "DEU"]].to_numpy().tolist() == [
        [8, 7, 5, 8, 6],
        [0, 7, 10, 7, 8],
        [16, 16, 15, 16, 16],
    ]
    assert printed(rivalry.loc["leverage_pct"], 2) == [0.76, 0.34, 0.18, 0.39, 0.24]
    assert ((exposed["CHN"] > exposed["USA"]).sum(), len(exposed)) == (25, 38)


def china_barriers(common, by_sector, cuts, **_):
    assert common.summary.loc[2002, "ratio"] > 1 > common.summary.loc[2007, "ratio"]
    assert (by_sector.summary["ratio"] < 1).all()
    gains = cuts.summary["real_income_pct"].unstack()
    assert (gains["internal"] > gains["external"]).all()


def china_production(multipliers, change, growth, **_):
    assert multipliers[2009].nlargest(2).index.tolist() == ["Construction", "Metals"]
    assert printed(change.multipliers[["before", "after", "domestic_links"]].sum(), 2) == [
        2.51,
        2.87,
        0.30,
    ]
    assert printed(growth.years[["tfp_pct", "direct_pct"]].mean(), 1) == [7.4, 2.9]


def nafta(table, PUBLISHED, **_):
    assert (table.loc["zero"][PUBLISHED.columns] - PUBLISHED).abs().max().max() < 0.005


@pytest.mark.slow
@pytest.mark.parametrize("script", SCRIPTS, ids=lambda script: script.stem)
def test_a_study(script, data, tmp_path, monkeypatch):
    for folder in NEEDS:
        data(folder)
    monkeypatch.chdir(tmp_path)
    globals()[script.stem](**runpy.run_path(str(script)))
    assert {".csv", ".gexf", ".pdf"} <= {path.suffix for path in tmp_path.rglob("*")}


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda script: script.stem)
def test_a_study_is_short_and_uses_only_the_public_interface(script):
    text = script.read_text(encoding="utf-8")
    assert len(text.splitlines()) <= 80
    assert "from tradenet" not in text
    attributes = [
        node.attr for node in ast.walk(ast.parse(text)) if isinstance(node, ast.Attribute)
    ]
    assert [name for name in attributes if name.startswith("_")] == []
