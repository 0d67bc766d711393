"""Where options meet: laws that hold in every mix, and every way in gives the same answer."""

import inspect
import itertools
import json
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import tradenet as tn
from tests.mixes import ASSUMED, CHOICES, MIXES, OPTIONS, REGIONS, SECTORS, SHOCKS, Mix
from tradenet.model.shocks.base import KINDS, scaled
from tradenet.scenarios.run import carry_out
from tradenet.scenarios.scenario_file import read_plan

pytestmark = pytest.mark.filterwarnings("ignore:.*The linear method is far")
every_mix = pytest.mark.parametrize("mix", MIXES, ids=repr)
full_mixes = pytest.mark.parametrize(
    "mix", [mix for mix in MIXES if mix.options["model"] == "full"], ids=repr
)
# The solver's tolerance of 1e-9, in percent.
NOISE = 1e-7
PRICED = {"technology", "geography", "sea_routes", "tariff", "export_tax"}


def same(found, expected):
    assert_allclose(found, expected, rtol=0, atol=NOISE)


def same_result(found, expected):
    same(found.welfare, expected.welfare)
    assert_allclose(found.after.trade, expected.after.trade, rtol=1e-8)


def gains(mix, shock, economy=None, **options):
    """Real income by region, in the exact model unless told otherwise."""
    options = mix.options | {"method": "exact"} | options
    return tn.simulate(economy or mix.economy, shock, **options).welfare["real_income_pct"]


def test_the_mixes_hold_every_assumption_option_and_shock():
    keywords = [
        *inspect.signature(tn.Economy.assuming).parameters,
        *inspect.signature(tn.IOTable.economy).parameters,
        *inspect.signature(tn.simulate).parameters,
    ]
    assert {*keywords, *KINDS} - set(CHOICES) == {"self", "economy", "shock"}
    met = set().union(*(mix.pairs for mix in MIXES))
    plain = dict.fromkeys(CHOICES, 0)
    for one, other in itertools.combinations(CHOICES, 2):
        for picks in itertools.product(*(range(len(CHOICES[key])) for key in (one, other))):
            pair = tuple(zip((one, other), picks, strict=True))
            shocked = ({kind: 1} | dict(pair) for kind in ("size", "tariff", "geography"))
            assert (pair in met) == any(Mix(plain | each).allowed for each in shocked), pair


@every_mix
def test_no_shock_changes_nothing(mix):
    result = tn.simulate(mix.economy, None, **mix.options)
    same(result.welfare, 0)
    same(result.income, 0)
    assert_allclose(result.after.trade, result.before.trade, rtol=1e-8)
    same(tn.sweep(mix.economy, {"none": None}, statistics=(), **mix.options).results["value"], 0)
    same(tn.linear_system(mix.economy, model=result.model, deficits=result.deficits).B, 0)


def test_the_short_run_with_balanced_trade_on_the_2020_table():
    short_run = CHOICES["substitution"][1]
    economy = tn.datasets.icio2020().economy(numeraire="prices", substitution=short_run)
    same(tn.simulate(economy, deficits="zero").welfare, 0)
    war = tn.Tariff(exporters="CHN", importers="USA", points=25)
    compared = tn.compare(economy, {"war": war}, deficits="zero", metrics="exports").results["war"]
    same_result(tn.simulate(economy, war, deficits="zero"), compared)


@pytest.mark.parametrize("model", ["full", "final_demand"])
def test_a_transfer_is_a_share_of_value_added_before(g20, model):
    result = tn.simulate(g20, tn.Transfer("DEU", "ITA", percent=1), model, "zero")
    germany = g20.regions.get_loc("DEU")
    assert result.after.deficit[germany] == pytest.approx(
        -result.before.value_added[germany].sum() / 100
    )


@every_mix
def test_a_shock_falls_on_the_solution_with_no_shock(mix):
    same_result(tn.simulate(mix.result.before, mix.shocks, **mix.options), mix.result)


@every_mix
def test_every_choice_reaches_the_answer(mix):
    # Some have no effect to first order. The next test takes this one to the linear method.
    exact = mix.but("method", 0)
    for key, pick in exact.picks.items():
        other = exact.but(key, (pick + 1) % len(CHOICES[key]))
        if other.allowed:
            gap = (other.result.welfare - exact.result.welfare).abs().max(axis=None)
            assert gap > 100 * NOISE, key


@every_mix
def test_the_linear_method_is_the_slope_of_the_exact_one(mix):
    def slopes(method):
        options = mix.options | {"method": method}
        one, two = (
            tn.simulate(mix.economy, scaled(mix.shocks, h), **options) for h in (1e-2, 2e-2)
        )
        # In this sum the terms of second order cancel.
        return {name: 4 * changes(one, name) - changes(two, name) for name in names}

    def changes(result, name):
        if name in ("welfare", "income", "channels"):
            return getattr(result, name).to_numpy()
        return 100 * np.log(getattr(result.after, name) / getattr(result.before, name))

    names = ["welfare", "income", "trade", "trade_share", "value_added", "input_share", "final"]
    names.append("channels")
    linear, exact = slopes("linear"), slopes("exact")
    for name in names:
        size = np.abs(exact[name]).max()
        assert_allclose(linear[name], exact[name], 0, 1e-4 * size + NOISE, err_msg=name)


@every_mix
def test_a_comparison_and_its_robustness_agree_with_simulations(mix):
    comparison = tn.compare(mix.economy, {"mix": mix.shocks}, metrics="exports", **mix.options)
    same_result(comparison.results["mix"], mix.result)
    same(comparison.welfare["mix"], mix.result.welfare["real_income_pct"])
    economy, numeraire = mix.economy, CHOICES["numeraire"][1 - mix.picks["numeraire"]]
    cases = {"stated": {}, "exact method": {"method": "exact"}}
    cases |= {f"{rule} deficits": {"deficits": rule} for rule in CHOICES["deficits"]}
    cases[f"{numeraire} numeraire"] = {"economy": economy.assuming(numeraire=numeraire)}
    for factor in (0.6, 1.6):
        cases[f"theta x {factor}"] = {"economy": economy.with_theta(factor * economy.theta)}
    found = tn.robustness(comparison).cases.loc["mix"]
    assert len(found.columns) == 6 + mix.picks["method"]
    for case, values in found.items():
        same(values, gains(mix, mix.shocks, **mix.options | cases[case]))


@every_mix
def test_a_sweep_agrees_with_a_simulation(mix):
    expected = mix.result.welfare
    twice = {key: [value, value] for key, value in mix.assumed.items()}
    for economy, draws in ((mix.economy, {}), (mix.calibrated, twice)):
        found = tn.sweep(economy, {"mix": mix.shocks}, **draws, **mix.options)
        values = found.intervals()["mean"]["mix"]
        same(values.unstack("statistic").loc[expected.index, expected.columns], expected)
        rewired = tn.rewiring(mix.result).summary["reallocated_pct"]
        same(values["reallocated_pct", "world"], rewired)


@pytest.mark.parametrize("mix", [mix for mix in MIXES if not mix.picks["method"]][:3], ids=repr)
def test_a_sweep_long_enough_to_prepare_for_agrees_too(mix):
    found = tn.sweep(mix.economy, tn.Draws([mix.shocks] * 50), statistics=(), **mix.options)
    ends = found.intervals(100).loc["draws"].loc["real_income_pct"]
    for end in ("low", "high"):
        same(ends[end], mix.result.welfare["real_income_pct"])


def toml(table):
    def text(value):
        return f"{{{', '.join(toml(value))}}}" if isinstance(value, dict) else json.dumps(value)

    return [f"{key} = {text(value)}" for key, value in table.items() if value is not None]


@every_mix
def test_a_scenario_file_and_a_saved_economy_agree_with_a_simulation(mix, tmp_path):
    mix.economy.save(tmp_path / "saved.tradenet")
    same_result(
        tn.simulate(tn.load(tmp_path / "saved.tradenet"), mix.shocks, **mix.options), mix.result
    )
    from_table = {
        "data": {"source": "icio2019"},
        "aggregate": {"regions": REGIONS, "sectors": SECTORS},
        "model": {key: mix.chosen[key] for key in (*ASSUMED, "tariffs", *OPTIONS)},
    }
    for sections in (from_table, {"data": {"source": "saved.tradenet"}, "model": mix.options}):
        lines = toml({"version": 3, **sections, "output": {"robustness": False}})
        for kind in mix.kinds:
            lines += ["[[scenarios.mix]]", *toml({"type": kind} | SHOCKS[kind])]
        (tmp_path / "mix.toml").write_text("\n".join(lines), encoding="utf-8")
        run = carry_out(read_plan(tmp_path / "mix.toml"))
        same_result(run.comparison.results["mix"], mix.result)


@every_mix
def test_an_economy_after_a_shock_is_whole_when_saved_or_pickled(mix, tmp_path):
    exact = mix.but("method", 0)
    after, more = (
        exact.result.after,
        [tn.SeaRoutes(["suez", "malacca"]), tn.Technology("IND", percent=2)],
    )
    after.save(tmp_path / "after")
    expected = tn.simulate(after, more, **exact.options)
    for copy in (tn.load(tmp_path / "after"), pickle.loads(pickle.dumps(exact.result)).after):
        same_result(tn.simulate(copy, more, **exact.options), expected)
    # It is an equilibrium, unless the rule takes a transfer back.
    if not (mix.chosen["transfer"] and mix.options["deficits"] == "zero"):
        assert_allclose(expected.before.trade, after.trade, rtol=1e-7)


@every_mix
def test_the_linear_system_is_the_linear_method(mix):
    linear = mix.but("method", 1).result
    system = tn.linear_system(mix.economy, mix.shocks, model=linear.model, deficits=linear.deficits)
    wages = 100 * np.expm1(system.solve()["wage"])
    if linear.model == "sector_specific":
        same(wages, linear.sectors["wage_pct"].loc[wages.index])
    else:
        same(wages, linear.welfare["wage_pct"])


@every_mix
def test_an_exposure_is_the_slope_of_simulations(mix):
    options = {key: mix.options[key] for key in ("model", "deficits")}
    found = tn.exposure(mix.economy, "technology", "real_income", sectors="C", **options)
    up, down = (tn.Technology("CHN", "C", percent=100 * np.expm1(h)) for h in (1e-3, -1e-3))
    slope = (np.log1p(gains(mix, up) / 100) - np.log1p(gains(mix, down) / 100)) / 2e-3
    assert_allclose(found.matrix.loc["CHN"], slope, rtol=0, atol=1e-5)


@full_mixes
def test_levers_agree_with_exposures_and_simulations(mix):
    shared = {"sectors": "goods", "deficits": mix.options["deficits"]}
    for shock, by, sign in (("technology", "sector", 1), ("geography", "pair", -1)):
        table = tn.levers(mix.economy, "DEU", shock=shock, confirm=1, percent=3, **shared).table
        slopes = tn.exposure(mix.economy, shock, "real_income", by=by, **shared).matrix["DEU"]
        same(table["per_percent"], sign * slopes[table.index])
        first, second = table.index[0]
        best = tn.Technology(first, second, percent=3)
        if shock == "geography":
            best = tn.Geography(exporters=first, importers=second, sectors="goods", percent=-3)
        same(table["exact_pct"].iloc[0], gains(mix, best)["DEU"])


@every_mix
def test_cut_links_and_barriers_agree_with_simulations(mix):
    options = {key: mix.options[key] for key in ("model", "deficits")}
    losses = tn.link_losses(mix.economy, "CHN", "USA", percent=5, **options).iloc[0]
    expected = gains(mix, tn.Geography(among=["CHN", "USA"], percent=5))
    same([losses["loss_pct"], losses["partner_loss_pct"]], -expected[["CHN", "USA"]])
    cuts = tn.cut_barriers(mix.economy, ["CHN", "IND"], percent=2, sectors="C", **options)
    expected = gains(mix, tn.Geography(among=["CHN", "IND"], sectors="C", percent=-2))
    same(cuts.regions["real_income_pct"][options["model"], "internal"], expected)


@every_mix
def test_channels_sum_to_the_gain_and_the_first_two_are_of_prices_alone(mix):
    channels = mix.result.channels
    same(channels.sum(axis=1), mix.result.welfare["real_income_per_worker_pct"])
    prices = ["direct_pct", "supply_chain_pct"]
    assert channels[prices].abs().max().min() > 100 * NOISE or not {*mix.kinds} & PRICED
    same(tn.simulate(mix.economy, tn.Size("USA", percent=9), **mix.options).channels[prices], 0)
    # From one starting point, they know nothing of what wages and deficits then do.
    start, options = mix.result.before, mix.options | {"deficits": "fixed"}
    other = start.assuming(numeraire=CHOICES["numeraire"][1 - mix.picks["numeraire"]])
    same(tn.simulate(other, mix.shocks, **options).channels[prices], channels[prices])


@every_mix
def test_the_exposure_of_a_channel_is_the_slope_of_simulations(mix):
    options = {key: mix.options[key] for key in ("model", "deficits")}
    others = ["DEU", "IND", "USA", "ROW"]
    for kind, shock in {
        "technology": lambda percent: tn.Technology("CHN", "C", percent=percent),
        "geography": lambda p: tn.Geography(between=("CHN", others), sectors="C", percent=p),
    }.items():
        up, down = (
            tn.simulate(mix.economy, shock(100 * np.expm1(h)), **options).channels
            for h in (1e-4, -1e-4)
        )
        for channel, slope in ((up - down) / 2e-2).items():
            found = tn.exposure(mix.economy, kind, channel[:-4], sectors="C", **options)
            assert_allclose(found.matrix.loc["CHN"], slope, rtol=0, atol=1e-5)


@every_mix
def test_an_overview_and_a_sweep_agree_with_a_rewiring(mix):
    groups = {"West": ["DEU", "USA"], "East": ["CHN", "IND", "ROW"]}
    change, options = tn.rewiring(mix.result), mix.options | {"groups": groups}
    modularity = change.realignment(groups).modularity
    overview = tn.compare(mix.economy, {"mix": mix.shocks}, **options).overview["mix"]
    same(overview["blocs", "modularity_rerouting"], 100 * modularity["rerouting"])
    names = ["modularity_growth", "constraint_rerouting", "share_with_East", "supply_chain_pct"]
    found = tn.sweep(mix.economy, {"mix": mix.shocks}, statistics=names, **options)
    values = found.intervals()["mean"]["mix"]
    same(values["modularity_growth"], modularity["growth"])
    same(values["constraint_rerouting"], change.split("constraint")["rerouting"])
    same(values["share_with_East_change"], change.realignment(groups).shares["East"])
    same(values["supply_chain_pct"], mix.result.channels["supply_chain_pct"])
