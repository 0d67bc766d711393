"""A made-up file for each kind of fault, with what it must give in `inputs/cases.json`."""

import json
from pathlib import Path

import pytest

import tradenet as tn

INPUTS = Path(__file__).with_name("inputs")
CASES = {case["file"]: case for case in json.loads((INPUTS / "cases.json").read_text())}
REFUSALS = {
    "year_twice.csv": "two columns are headed 2021, and may be different measures",
    "flows.mat": "is a MATLAB file",
    "undeclared.net": "line 6",
}
pytestmark = pytest.mark.filterwarnings("ignore::tradenet.TradenetWarning")


def measured(found):
    if isinstance(found, tn.IOTable):
        exports = found.outside_exports
        return {
            "output_total": found.output.sum(),
            "sectors": len(found.sectors),
            "regions": list(found.regions),
            "last_sector_output": found.output[0, -1],
            "exports": None if exports is None else exports.sum(),
        }
    matrix = found.matrix()
    return {"total": matrix.to_numpy().sum(), "n_regions": len(matrix), "unit": found.unit}


@pytest.mark.parametrize("name", sorted(CASES.keys() - REFUSALS.keys()))
def test_each_file_gives_its_right_value(name):
    case = CASES[name]
    found = getattr(tn, case["reader"])(INPUTS / name, **case["kwargs"])
    expected = {k: v for k, v in case["expected"].items() if k not in ("otherwise", "note")}
    for route, value in expected.pop("cells", {}).items():
        assert found.matrix().loc[tuple(route.split(">"))] == value
    for key, value in expected.items():
        assert measured(found)[key] == pytest.approx(value)

    inspected = tn.inspect(INPUTS / name, **case["kwargs"])
    assert inspected.total == pytest.approx(expected.get("total") or expected["output_total"])
    assert not inspected.problems


@pytest.mark.parametrize("name", REFUSALS)
def test_each_refusal_names_its_cause(name):
    with pytest.raises(tn.DataError, match=REFUSALS[name]) as refusal:
        tn.read_flows(INPUTS / name, **CASES[name]["kwargs"])
    assert "encoding=" not in str(refusal.value)
    inspected = tn.inspect(INPUTS / name, **CASES[name]["kwargs"])
    assert inspected.total is None and REFUSALS[name] in repr(inspected)


def test_a_relation_is_a_sector():
    assert list(tn.read_flows(INPUTS / "relations.paj").sectors) == ["fuel", "grain"]


def test_an_empty_longitude_is_not_zero(refused):
    path = INPUTS / "coords_empty_cell.csv"
    assert "row 2 lacks" in refused("export", "icio2019", "--coordinates", path, "-o", "x.gexf")


def test_a_far_cell_is_refused_with_its_place():
    with pytest.raises(tn.DataError, match="1,048,576 and column Z"):
        tn.read_flows(INPUTS / "one_far_cell.xlsx")


def test_of_two_columns_of_years_neither_is_guessed():
    found = tn.inspect(INPUTS / "order_and_delivery.csv")
    assert found.call.endswith("year_column=...)") and "'Delivery year'" in found.problems[0]
