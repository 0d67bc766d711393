import copy
import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import tradenet as tn

FIXTURE = Path(__file__).parents[1] / "fixtures" / "economy-v1.tradenet"


def test_a_saved_economy_comes_back_whole(g20, tmp_path):
    economy = tn.simulate(g20, tn.Tariff(importers="USA", percent=10), "final_demand").after
    economy.save(tmp_path / "a")
    loaded = tn.load(tmp_path / "a")
    for name in ("trade", "tariff", "trade_share", "inputs", "value_added", "final", "theta"):
        assert_array_equal(getattr(loaded, name), getattr(economy, name))
    assert loaded._meta == economy._meta
    pd.testing.assert_frame_equal(loaded.calibration, economy.calibration)
    loaded.save(tmp_path / "b")
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()


def test_version_1_still_opens():
    economy = tn.load(FIXTURE)
    assert economy.regions.tolist() == ["北京", "b"]
    assert economy.region_names["北京"] == "Beijing"
    assert (economy.unit, economy.year, economy.source) == ("yuan", 2007, "synthetic")
    assert economy.trade.tolist() == [[[8, 5], [2, 1]], [[3, 0], [6, 0]]]
    assert economy.tariff[0, 1].tolist() == [0.5, 0]
    assert economy.value_added.tolist() == [[8, 6], [8, 0]]
    assert economy.theta.tolist() == [4, 6]
    assert economy.calibration["region"].tolist() == ["b", "b"]
    assert tn.simulate(economy, tn.Size("coast", percent=1)).before is economy


def test_version_2_still_opens():
    economy, first = tn.load(FIXTURE.with_name("economy-v2.tradenet")), tn.load(FIXTURE)
    assert (economy.numeraire, first.numeraire) == ("prices", "value_added")
    assert_array_equal(economy.trade, first.trade)
    assert economy.theta.tolist() == [3, 7]


def test_version_2_with_every_assumption_still_opens():
    economy = tn.load(FIXTURE.with_name("economy-v2-by-use.tradenet"))
    assert (economy.sourcing, economy.substitution["inputs"]) == ("by_use", 0.2)
    assert (economy.fixed_factor.tolist(), economy.scale.tolist()) == ([0.5] * 2, [0.05] * 2)
    assert economy.export_tax[:, :, 0].tolist() == [[0, 0.05], [0, 0]]
    # Without its taxes it is the table that it was made from.
    freed = tn.simulate(economy, [tn.Tariff(percent=0), tn.ExportTax(percent=0)]).after
    assert freed.table.intermediate.ravel() == pytest.approx([1, 2, 3, 4])


def test_version_3_still_opens():
    economy = tn.load(FIXTURE.with_name("economy-v3.tradenet"))
    assert "Suez Canal closed and the Northern Sea Route open" in repr(economy)
    assert "closed" not in repr(tn.load(FIXTURE))
    with pytest.warns(tn.TradenetWarning, match="changes nothing"):
        tn.simulate(economy, tn.SeaRoutes("suez", sectors="goods"))


def test_a_newer_format_asks_for_an_upgrade(tmp_path):
    with zipfile.ZipFile(tmp_path / "new", "w") as archive:
        archive.writestr("economy.json", json.dumps({"format": "tradenet-economy", "version": 99}))
    with pytest.raises(tn.DataError, match="Upgrade tradenet"):
        tn.load(tmp_path / "new")


def test_missing_and_damaged_files(tmp_path):
    with pytest.raises(tn.DataError, match="Cannot open"):
        tn.load(tmp_path / "cut")
    (tmp_path / "cut").write_bytes(FIXTURE.read_bytes()[:500])
    with pytest.raises(tn.DataError, match="damaged"):
        tn.load(tmp_path / "cut")


def places_in(value, path=()):
    """The path to every value in a header."""
    yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from places_in(value[key], (*path, key))


def edited(header, path, new):
    """The header with another value at a path, or with none for `...`."""
    holder = top = [copy.deepcopy(header)]
    *keys, last = (0, *path)
    for key in keys:
        holder = holder[key]
    if new is ...:
        del holder[last]
    else:
        holder[last] = new
    return top[0] if top else None


@pytest.mark.parametrize("name", ["v1", "v2-by-use", "v3"])
def test_a_damaged_header_is_refused_or_leaves_an_economy_that_works(name, tmp_path):
    with zipfile.ZipFile(FIXTURE.with_name(f"economy-{name}.tradenet")) as archive:
        members = {member: archive.read(member) for member in archive.namelist()}
    header, refused = json.loads(members["economy.json"]), []
    whole = tn.load(FIXTURE.with_name(f"economy-{name}.tradenet"))
    for path in places_in(header):
        for new in (..., None, 7, "x", [[]], {"a": []}):
            with zipfile.ZipFile(tmp_path / "damaged", "w") as archive:
                text = json.dumps(edited(header, path, new))
                for member, content in (members | {"economy.json": text}).items():
                    archive.writestr(member, content)
            try:
                economy = tn.load(tmp_path / "damaged")
            except tn.DataError as error:
                refused.append(str(error))
                continue
            assert repr(economy) and economy.sourcing == whole.sourcing, path
            assert_array_equal(economy.table.intermediate, whole.table.intermediate, str(path))
            economy.save(tmp_path / "again")
    assert all("is damaged (" in text or "Upgrade" in text for text in refused)
    assert any("header has no 'theta'" in text for text in refused)


def test_a_missing_array_is_named(tmp_path, refused):
    with zipfile.ZipFile(FIXTURE.with_name("economy-v2-by-use.tradenet")) as whole:
        for lost in whole.namelist():
            with zipfile.ZipFile(tmp_path / "damaged", "w") as archive:
                for member in set(whole.namelist()) - {lost}:
                    archive.writestr(member, whole.read(member))
            with pytest.raises(tn.DataError, match=f"is damaged .*{lost.partition('.')[0]}"):
                tn.load(tmp_path / "damaged")
    (tmp_path / "cut").write_bytes(FIXTURE.read_bytes()[:500])
    assert "is damaged" in refused("stats", tmp_path / "cut")


def test_a_damaged_byte_is_refused_or_harmless(tmp_path):
    tn.load(FIXTURE.with_name("economy-v2-by-use.tradenet")).save(tmp_path / "whole")
    content, refused = (tmp_path / "whole").read_bytes(), 0
    generator = np.random.default_rng(0)
    for position in generator.choice(len(content), 400, replace=False):
        damaged = bytearray(content)
        damaged[position] ^= int(generator.integers(1, 256))
        (tmp_path / "damaged").write_bytes(damaged)
        try:
            tn.load(tmp_path / "damaged").save(tmp_path / "again")
        except tn.DataError as error:
            assert "is damaged" in str(error)
            refused += 1
        else:
            assert (tmp_path / "again").read_bytes() == content
    assert refused > 200
