"""Small files that stand for too much are refused before they take the memory."""

import gzip
import struct
import tracemalloc

import pandas as pd
import pytest

import tradenet as tn
from tests.readers.files.test_formats import TWICE, ods
from tradenet.readers.files import streams


def peak_of_refusal(message, call):
    tracemalloc.start()
    try:
        with pytest.raises(tn.DataError, match=message):
            call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.long
def test_many_nodes_meet_the_limit_before_any_matrix_is_made():
    names = [f"n{k}" for k in range(14_000)]
    edges = pd.DataFrame({"source": names, "target": [*names[1:-1], "n0", names[-1]], "weight": 1})
    assert peak_of_refusal("14,000 nodes", lambda: tn.network(tn.read_flows(edges))) < 2e8


def test_an_r_vector_is_refused_by_its_length(write):
    start = b"X\n" + struct.pack(">5i", 2, 0x40300, 0x20300, 14, 110_000_000)
    path = write(gzip.compress(start + bytes(1000)))
    assert peak_of_refusal("100,000,000 rows", lambda: tn.read_flows(path)) < 1e8


def test_a_column_of_text_in_r_is_refused_by_its_length(write):
    start = b"X\n" + struct.pack(">5i", 2, 0x40300, 0x20300, 16, 60_000_000)
    path = write(gzip.compress(start + struct.pack(">2i1s", 0x40009, 1, b"A") * 1000))
    assert peak_of_refusal("30,000,000 rows of text", lambda: tn.read_flows(path)) < 1e8


def test_a_list_in_r_is_refused_by_its_length(write):
    start = b"X\n" + struct.pack(">5i", 2, 0x40300, 0x20300, 19, 20_000_000)
    path = write(gzip.compress(start + struct.pack(">i", 254) * 1000))
    assert peak_of_refusal("1,000,000 items", lambda: tn.read_flows(path)) < 1e8


def test_a_scenario_meets_the_limit_on_nodes_before_the_model_is_built(refused, write):
    write("i,j,v\n" + "".join(f"n{k},n{k + n},1\n" for k in range(7000) for n in (0, 1)))
    plan = (
        'version = 3\n[data]\nsource = "flows.csv"\n[[scenarios.up]]\ntype = "size"\npercent = 1\n'
    )
    assert "7,001 nodes" in refused("run", write(plan, "plan.toml"))


@pytest.mark.parametrize("start", [b"PAR1", b"X\n\0\0\0\2"])
def test_compressed_content_is_measured_before_it_is_kept(write, monkeypatch, start):
    monkeypatch.setattr(streams, "_MOST_LOADED_BYTES", 150_000_000)
    path = write(gzip.compress(start) + gzip.compress(bytes(10_000_000)) * 20)
    assert peak_of_refusal("the limit for its format", lambda: tn.read_flows(path)) < 1e8


def test_a_far_cell_in_ods(tmp_path):
    gap = '<table:table-cell table:number-columns-repeated="15000"/>'
    with pytest.raises(tn.DataError, match="row 1,001 and column VDZ"):
        tn.read_flows(ods(tmp_path, *[[TWICE]] * 1000, [gap, TWICE]))


def test_a_far_cell_spoils_only_its_own_sheet(workbook):
    import openpyxl

    book = openpyxl.load_workbook(path := workbook(trade=[["i", "j", "v"], ["A", "B", 5]], x=[]))
    book["x"]["J999999"] = 1
    book.save(path)
    assert peak_of_refusal("sheet 'x' is nearly empty", lambda: tn.read_flows(path)) < 1e8
    assert tn.read_flows(path, sheet="trade").matrix().loc["A", "B"] == 5


@pytest.mark.parametrize(("rows", "columns"), [(14_000, 14_000), (24_000, 12_000)])
def test_a_long_table_meets_the_limit_before_it_is_laid_out(rows, columns):
    places = [(f"s{k}", f"s{k % columns}", 1.0) for k in range(rows)]
    cells = pd.DataFrame(places, columns=["row", "column", "value"])
    assert peak_of_refusal("12,500 industries", lambda: tn.read_iotable(cells)) < 2e8
