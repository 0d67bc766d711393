"""Editing what a result or a shock hands out, or what it was given, changes nothing."""

import contextlib
import inspect
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import tradenet as tn
from tests.promise.record import differences, plain
from tradenet.base.records import HandsOutCopies

RATES = pd.Series({"R1": 5.0, "R2": 20.0}).rename_axis("exporter")


def deface(value):
    if isinstance(value, pd.DataFrame | pd.Series):
        value.iloc[:] = value.iloc[::-1].to_numpy() if value.size else value
        value.index.names = ["defaced"] * value.index.nlevels
        value["defaced"] = 1.0
    elif isinstance(value, pd.Index):
        value.names = ["defaced"] * value.nlevels
    elif isinstance(value, np.ndarray) and value.flags.writeable:
        value[...] = 7
    elif isinstance(value, dict | list):
        value.clear()


def subjects():
    world = tn.datasets.synthetic(5, 2)
    economy, tariff = world.economy, tn.Tariff(percent=RATES)
    result, exposure = tn.simulate(economy, tariff), tn.exposure(economy)
    comparison = tn.compare(economy, {"tariff": tariff})
    net = tn.network(economy)
    return [
        *(world, world.table, economy, economy.flows, tariff, result, result.decomposition),
        *(exposure, comparison, net, net.communities(), tn.rewiring(result)),
        *(tn.spillovers(exposure), tn.sweep(economy, tariff), tn.linear_system(economy, tariff)),
        *(tn.production_network(world.table, "R1"), tn.barriers(economy)),
    ]


@pytest.mark.parametrize("subject", subjects(), ids=lambda subject: type(subject).__name__)
def test_editing_an_attribute_changes_nothing(subject):
    before = plain(subject)
    for name in dir(subject):
        if not name.startswith("_"):
            with contextlib.suppress(tn.DataError), warnings.catch_warnings(action="ignore"):
                deface(getattr(subject, name))
    assert list(differences(before, plain(subject))) == []
    assert list(differences(before, plain(pickle.loads(pickle.dumps(subject))))) == []


def test_every_public_class_hands_out_copies_or_holds_no_table():
    classes = [getattr(module, name) for module in (tn, tn.datasets) for name in module.__all__]
    others = {
        kind.__name__
        for kind in filter(inspect.isclass, classes)
        if not issubclass(kind, HandsOutCopies | Exception)
    }
    assert others == {"Draws", "Economy", "Flows", "IOTable"}


def test_later_studies_do_not_see_edits():
    economy = tn.datasets.synthetic(5, 2).economy
    home, sectors, rates = ["R1"], list(economy.sectors[:1]), RATES.copy()
    shock = tn.Tariff(percent=rates)
    comparison = tn.compare(economy, {"a": shock}, origin={"a": home}, sectors=sectors)
    expected = tn.robustness(comparison)
    welfare = comparison.results["a"].welfare
    welfare["real_income_pct"] *= -100
    for edited in (rates, shock.percent, home, sectors, comparison.rewirings):
        deface(edited)
    found = tn.robustness(comparison)
    assert_frame_equal(found.cases, expected.cases)
    assert_frame_equal(found.summary_cases, expected.summary_cases)
