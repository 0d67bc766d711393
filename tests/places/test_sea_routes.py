"""Routes against CERDI's distances and the map; the shock against its formula."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import tradenet as tn
from tests.worlds import random_economy
from tradenet.places.sea_lanes import PASSAGES, ports

PORTS = {"Shanghai": (121.5, 31.2), "Rotterdam": (4.3, 51.9)}
# Each passage, with two countries whose trade takes it.
USERS = {
    "suez": ("DEU", "CHN"),
    "bab_el_mandeb": ("ITA", "IND"),
    "panama": ("ECU", "NLD"),
    "hormuz": ("KWT", "JPN"),
    "malacca": ("IND", "KOR"),
    "gibraltar": ("ITA", "BRA"),
    "turkish_straits": ("UKR", "EGY"),
}
UNTOUCHED = [("DEU", "POL"), ("FRA", "DEU"), ("USA", "CAN"), ("RUS", "CHN"), ("USA", "CHN")]
COUNTRIES = sorted({code for pair in (*USERS.values(), *UNTOUCHED) for code in pair})


@pytest.fixture(scope="module")
def table():
    return tn.datasets.icio2020()


def test_shanghai_to_rotterdam():
    def km(**changes):
        return tn.sea_distances(PORTS, coordinates=PORTS, leg="sea", **changes).iloc[0, 1]

    assert km() == pytest.approx(19_600, rel=0.01)
    assert km(closed="Suez") == pytest.approx(25_000, rel=0.01)
    assert km(opened="arctic") < 0.8 * km()


def test_the_sea_leg_agrees_with_cerdi(data):
    theirs = pd.read_csv(data("sea/cerdi_sea_distance.csv.gz"), index_col=[0, 1])["seadistance"]
    regions = theirs.index.levels[0].drop("ANT")
    sea, land = (tn.sea_distances(regions, leg=leg).stack() for leg in ("sea", "land"))
    pairs = pd.concat([theirs, sea, land], axis=1, keys=["cerdi", "sea", "land"])
    pairs = pairs.query("cerdi > 0 and sea > 0")
    coastal = np.all([pairs.index.isin(ports().countries, level) for level in (0, 1)], axis=0)
    found = [
        np.log(some["cerdi"]).corr(np.log(some["sea"]))
        for some in (pairs[coastal], pairs.query("sea > land"), pairs)
    ]
    assert np.round(found, 2).tolist() == [0.96, 0.96, 0.90]
    assert np.isfinite(sea).all()


@pytest.mark.parametrize("passage", USERS)
def test_closing_a_passage_lengthens_its_users_routes_and_shortens_none(passage):
    before, after = tn.sea_distances(COUNTRIES), tn.sea_distances(COUNTRIES, passage)
    assert after.loc[USERS[passage]] > 1.05 * before.loc[USERS[passage]]
    assert (after >= before - 1e-3).all(axis=None)
    assert_allclose(after, after.T)
    for pair in UNTOUCHED:
        assert after.loc[pair] == pytest.approx(before.loc[pair])


def test_the_pacific_and_the_way_round_a_closed_strait():
    sea, land = (tn.sea_distances(COUNTRIES, leg=leg) for leg in ("sea", "land"))
    assert 9_000 < sea.loc["USA", "CHN"] < 11_500
    assert sea.loc["RUS", "CHN"] == sea.loc["DEU", "POL"] == 0
    assert_allclose(sea + 4 * land, tn.sea_distances(COUNTRIES), atol=1e-3)
    assert land.loc["KWT", "JPN"] < 200
    assert tn.sea_distances(COUNTRIES, "hormuz", leg="land").loc["KWT", "JPN"] > 1_000
    assert np.isinf(tn.sea_distances(["MLT", "JPN"], ["suez", "gibraltar"]).iloc[0, 1])


def test_the_shock_is_the_change_in_distance_on_goods(table):
    economy = table.economy(theta=4)
    longer = tn.sea_distances(table.regions, "suez") / tn.sea_distances(table.regions)
    logs = np.log(longer.drop(index="ROW", columns="ROW").fillna(1)).clip(lower=0)
    trade = table.flows.matrix("goods").loc[logs.index, logs.index]
    weights = (trade + trade.T) * (1 - np.eye(len(trade)))
    logs["ROW"] = (weights * logs).sum(axis=1) / weights.sum(axis=1)
    logs.loc["ROW"] = logs["ROW"].reindex(logs.columns).fillna(0)
    by_hand = tn.Geography(sectors="goods", percent=100 * np.expm1(logs.stack() * 0.6 / 4))
    ours, expected = (
        tn.simulate(economy, shock).welfare
        for shock in (tn.SeaRoutes("suez", elasticity=-0.6), by_hand)
    )
    assert_allclose(ours, expected, atol=1e-7)


@pytest.fixture(scope="module")
def placed():
    """Made-up trade among countries, so that shocks in turn must equal the same at once."""
    trade = random_economy(0, 5, 2, inputs=False).trade
    return tn.Economy.from_arrays(["CHN", "DEU", "IND", "ITA", "SAU"], ["ore", "cars"], trade)


@pytest.fixture(scope="module")
def without_suez(placed):
    return tn.simulate(placed, tn.SeaRoutes("suez")).after


def test_a_second_closure_starts_from_what_the_first_left(placed, without_suez, tmp_path):
    red_sea, growth = tn.SeaRoutes("bab_el_mandeb"), tn.Size("DEU", percent=1)
    together = tn.simulate(placed, [tn.SeaRoutes(["suez", "bab_el_mandeb"]), growth]).after
    listed = tn.simulate(placed, [tn.SeaRoutes("suez"), growth, red_sea]).after
    without_suez.save(tmp_path / "saved")
    in_turn = tn.simulate(tn.simulate(tn.load(tmp_path / "saved"), growth).after, red_sea).after
    assert_allclose(listed.trade, together.trade)
    assert_allclose(in_turn.trade, together.trade)
    assert "Suez Canal, Bab el-Mandeb closed" in repr(in_turn)


def test_closing_a_closed_passage_changes_nothing(placed):
    ore = tn.simulate(placed, tn.SeaRoutes("suez", sectors="ore")).after
    for economy, sectors in ((ore, "ore"), (ore.aggregate(sectors="total"), None)):
        with pytest.warns(tn.TradenetWarning, match="so already"):
            result = tn.simulate(economy, tn.SeaRoutes("suez", sectors=sectors))
        assert_allclose(result.welfare, 0, atol=1e-8)


def test_passages_are_remembered_by_sector(placed, without_suez):
    ore = tn.simulate(placed, tn.SeaRoutes("suez", sectors="ore")).after
    assert_allclose(tn.simulate(ore, tn.SeaRoutes("suez")).after.trade, without_suez.trade)
    with pytest.raises(tn.DataError, match="only some of these sectors"):
        tn.chokepoints(ore)


def test_chokepoints_follow_the_routes_that_a_closure_left(placed, without_suez):
    today, later = (tn.chokepoints(e).regions.loc["DEU"] for e in (placed, without_suez))
    assert later["bab_el_mandeb"] < today["bab_el_mandeb"] and later["panama"] > today["panama"]
    assert "as if opened: suez, arctic." in repr(tn.chokepoints(without_suez))
    assert "Suez Canal closed]" in repr(tn.simulate(without_suez, tn.Size("DEU", percent=1)))


def test_the_map_starts_from_what_a_closure_left(without_suez):
    ax = tn.plot.sea_routes(without_suez, tn.SeaRoutes("panama"))
    words = [text.get_text() for text in ax.texts]
    assert "Panama Canal" in words and "Suez Canal" not in words
    with pytest.raises(tn.DataError, match="No route"):
        tn.plot.sea_routes(without_suez, tn.SeaRoutes("suez"))


def test_a_detour_is_the_mean_lengthening_of_the_routes_that_take_a_passage(placed):
    longer = tn.sea_distances(placed.regions, "suez") / tn.sea_distances(placed.regions) - 1
    trade = placed.flows.matrix().where(longer > 1e-6)
    expected = 100 * (trade * longer).sum().sum() / trade.sum().sum()
    assert tn.chokepoints(placed).passages.loc["suez", "detour_pct"] == pytest.approx(expected)


@pytest.mark.filterwarnings("error::tradenet.TradenetWarning")
def test_only_a_table_with_no_group_of_goods_is_asked_which_go_by_ship(placed):
    arrays = placed.regions, placed.sectors, placed.trade
    with_inputs = tn.Economy.from_arrays(*arrays, np.ones((5, 2, 2)))
    with pytest.warns(tn.TradenetWarning, match="puts every sector on ships"):
        tn.simulate(with_inputs, tn.SeaRoutes("suez"))
    tn.simulate(with_inputs, tn.SeaRoutes("suez", sectors="ore"))
    tn.simulate(placed, tn.SeaRoutes("suez"))


def test_chokepoints_add_up_the_routes_that_a_closure_lengthens(table):
    found = tn.chokepoints(table)
    regions = found.regions.index
    trade = table.flows.matrix("goods").loc[regions, regions] * (1 - np.eye(len(regions)))
    assert list(found.passages.index) == list(PASSAGES)
    assert found.passages.loc["suez", "trade_pct"] == pytest.approx(15.8, abs=0.05)
    longer = tn.sea_distances(regions, "suez") > tn.sea_distances(regions) + 1e-3
    assert found.passages.loc["suez", "trade"] == pytest.approx(trade[longer].sum().sum())
    both = (trade + trade.T).loc["IND"]
    share = 100 * both[longer.loc["IND"]].sum() / both.sum()
    assert found.regions.loc["IND", "suez"] == pytest.approx(share)


def test_the_map_shows_the_canal_before_and_the_cape_after(g20_table):
    ax = tn.plot.sea_routes(g20_table, tn.SeaRoutes("suez"))
    before, _, after, _ = (c for c in ax.collections if c.get_zorder() == 2 and c.get_clip_on())
    assert max(before.get_linewidths()) > max(after.get_linewidths())
    south = [min(p.vertices[:, 1].min() for p in lines.get_paths()) for lines in (before, after)]
    assert south[1] < south[0]
    assert "Suez Canal" in [text.get_text() for text in ax.texts]


@pytest.mark.parametrize(
    ("act", "words"),
    [
        (lambda: tn.SeaRoutes("suz"), "suez"),
        (lambda: tn.SeaRoutes(opened="suez"), "changes nothing"),
        (lambda: tn.SeaRoutes("arctic", "arctic"), "both"),
        (lambda: tn.SeaRoutes("suez", elasticity=0.8), "negative"),
        (lambda: tn.sea_distances(["North", "South"]), "no place is known"),
    ],
)
def test_mistakes(act, words):
    with pytest.raises(tn.DataError, match=words):
        act()


def test_a_closed_canal_has_no_home_and_says_what_it_leaves_out(g20):
    result = tn.simulate(g20, tn.SeaRoutes("suez"))
    assert "Egypt and Panama lose no revenue" in repr(result)
    assert "tolls" not in repr(tn.simulate(g20, tn.SeaRoutes(opened="arctic")))
    assert np.isnan(tn.spillovers(result).summary["abroad_share_pct"])
    assert 0 < tn.spillovers(result, origin="IND").summary["abroad_share_pct"] < 100
