"""Each figure of the overview, from the public results that it sums up."""

import pickle

import numpy as np
import pandas as pd
import pytest

import tradenet as tn
from tradenet.model.baseline import Baseline


@pytest.mark.parametrize("scenario", ["technology", "size", "geography"])
def test_every_figure(three2020, scenario):
    result, change = three2020.results[scenario], three2020.rewirings[scenario]
    shift, summary = change.realignment(), three2020.summary.loc[scenario]
    pagerank, constraint = 100 * change.split("pagerank_export"), change.split("constraint")
    rise = pagerank["after"] - pagerank["before"]
    abroad = ~tn.spillovers(result).regions["origin"]
    gains = result.channels.assign(abroad_pct=result.welfare["real_income_pct"])[abroad]
    between = shift.flows.query("exporter != importer").sum()

    def part(table):
        sizes = table[["growth", "rerouting"]].abs().sum()
        return 100 * sizes["rerouting"] / sizes.sum()

    both = shift.flows + shift.flows.swaplevel().rename_axis(shift.flows.index.names)
    pair = both.query("exporter < importer")["rerouting"].abs().idxmax()
    expected = {
        "bloc_pair_pct": 100 * both["rerouting"][pair] / both.loc[pair, "before":"growth"].sum(),
        **summary,
        "pagerank_rise": rise.max(),
        "pagerank_fall": rise.min(),
        "pagerank_rerouted_pct": part(pagerank),
        "constraint_pct": 100 * (constraint["after"] / constraint["before"] - 1).mean(),
        "constraint_rerouted_pct": part(constraint),
        "between_blocs_pct": 100 * (between["after"] / between["before"] - 1),
        "between_rerouting_pct": 100 * (between["after"] / between[["before", "growth"]].sum() - 1),
        "modularity_total": 100 * (shift.modularity["after"] - shift.modularity["before"]),
        "modularity_rerouting": 100 * shift.modularity["rerouting"],
        "largest_shift": shift.shares.max(axis=None),
        **gains.apply(np.average, weights=result.before.income[abroad]),
        "largest_gain_pct": gains["abroad_pct"].drop("ROW").max(),
        "largest_loss_pct": gains["abroad_pct"].drop("ROW").min(),
    }
    found = three2020.overview[scenario].droplevel("topic")
    assert found.to_dict() == pytest.approx({name: expected[name] for name in found.index})
    node, bloc = shift.shares.stack().idxmax()
    trade = change.before.centrality(["exports", "imports"]).sum(axis=1)
    leaders = trade.groupby(shift.labels).idxmax()
    assert three2020.overview_who[scenario].tolist() == [
        rise.idxmax(),
        rise.idxmin(),
        "-".join(sorted(leaders[list(pair)])),
        f"{node}>{leaders[bloc]}",
        *gains["abroad_pct"].drop("ROW").agg(["idxmax", "idxmin"]),
    ]


def test_the_part_of_rerouting_is_the_separate_programs(three2020):
    parts = three2020.overview.loc["centrality"].round()
    assert parts.loc["constraint_rerouted_pct"].tolist() == [16, 2, 56]
    assert parts.loc["pagerank_rerouted_pct"].between(2, 4).all()


def test_robustness_follows_the_same_regions_and_blocs(g20):
    shocks = {"a": tn.Technology("CHN", "C", percent=10), "b": tn.Size("USA", percent=5)}
    comparison = tn.compare(g20, shocks, groups="continent")
    found = pickle.loads(pickle.dumps(tn.robustness(comparison))).overview
    cases = [{"deficits": rule} for rule in ("fixed", "zero", "proportional")]
    cases += [{"economy": g20.assuming(numeraire="prices")}]
    cases += [{"economy": g20.with_theta(theta)} for theta in (3, 8)]
    for name, shock in shocks.items():
        results = [tn.simulate(**{"economy": g20} | case, shock=shock) for case in cases]
        loser = comparison.overview_who.loc[("spillovers", "largest_loss_pct"), name]
        shifts = (tn.rewiring(result).realignment("continent") for result in results)
        for statistic, values in {
            ("spillovers", "largest_loss_pct"): [r.welfare.iloc[:, 0][loser] for r in results],
            ("blocs", "modularity_rerouting"): [100 * s.modularity["rerouting"] for s in shifts],
        }.items():
            row = found.loc[(name, *statistic)]
            assert [row["low"], row["high"]] == pytest.approx([min(values), max(values)])
            assert row["robust"] == (len(set(np.sign(values))) == 1)
    assert set(found["robust"]) == {True, False}


@pytest.mark.filterwarnings("ignore:.*changes nothing")
def test_figures_that_nobody_has_and_those_with_no_meaning(g20):
    shocks = {"nothing": tn.Size("USA", percent=0), "all": tn.Geography(percent=-5)}
    comparison = tn.compare(g20, shocks, groups={"world": list(g20.regions)})
    table, who = comparison.overview.droplevel(0), comparison.overview_who.droplevel(0)
    assert table["nothing"].abs().max() < 1e-7 and set(who["nothing"]) == {""}
    assert table.loc[["abroad_pct", "between_blocs_pct", "largest_gain_pct"], "all"].isna().all()
    (line,) = [line for line in repr(comparison).splitlines() if "Largest gain" in line]
    assert line.split()[-2:] == ["none", "n/a"]


@pytest.mark.parametrize(
    "options", [{"level": "sector"}, {"weight": "import_share"}, {"domestic": True}]
)
def test_the_network_that_was_asked_for(small_table, options):
    shock = tn.Geography(among=["North", "East"], percent=-20)
    comparison = tn.compare(small_table.economy(), {"a": shock}, **options)
    change = tn.rewiring(comparison.results["a"], **options)
    expected = 100 * change.nodes["pagerank_export_change"].max()
    assert comparison.overview.loc[("centrality", "pagerank_rise"), "a"] == pytest.approx(expected)
    ((key, value),) = options.items()
    assert f"network with {key} = {value}." in repr(comparison)
    assert "Cross-border trade" not in repr(comparison)


def test_it_is_written_with_the_other_tables(three2020, tmp_path):
    tn.write_tables(three2020, tmp_path)
    found = pd.read_csv(tmp_path / "overview.csv", index_col=[0, 1])
    np.testing.assert_allclose(found, three2020.overview)


def test_autarky_makes_nobody_central(g20):
    comparison = tn.compare(g20, {"shut": tn.Geography(percent=np.inf)}, deficits="zero")
    assert comparison.overview.loc[["centrality", "blocs"]].isna().all(axis=None)


def test_a_small_change_keeps_its_digits_beside_a_large_one(g20):
    war = tn.Tariff(exporters="CHN", importers="USA", sectors="goods", points=25)
    comparison = tn.compare(g20, {"war": war, "boom": tn.Technology("CHN", percent=30)})
    (line,) = [line for line in repr(comparison).splitlines() if "World real income" in line]
    assert f" {comparison.results['war'].world_real_income_pct:.3f} " in line


def test_zeros_that_are_assumed_are_called_so(g20):
    shocks = {"a": tn.Technology("CHN", percent=5)}
    plain = repr(tn.compare(g20.flows.aggregate(sectors="total").economy(), shocks))
    for words in ("cannot reroute trade", "nothing can pass through supply chains"):
        assert words in plain and words not in repr(tn.compare(g20, shocks))


def test_a_linear_comparison_is_solved_exactly_once_for_its_robustness(g20, monkeypatch):
    comparison = tn.compare(g20, {"a": tn.Technology("CHN", percent=1)}, method="linear")
    methods, respond = [], Baseline.respond

    def recording(self, *arguments, **options):
        methods.append(self.method)
        return respond(self, *arguments, **options)

    monkeypatch.setattr(Baseline, "respond", recording)
    tn.robustness(comparison)
    assert methods.count("exact") == 1
    assert "share of world GDP" in repr(comparison.rewirings["a"].realignment())
