"""Workbooks and data files other than xlsx. All are synthetic."""

import gzip
import struct
import zipfile
from pathlib import Path

import pandas as pd
import pytest
import rdata

import tradenet as tn
from tradenet.readers.files import delimited, open_sheets, sheet

OASIS = "urn:oasis:names:tc:opendocument:xmlns"


def packed(path, parts):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def ods(tmp_path, *rows):
    content = (
        f'<office:document-content xmlns:office="{OASIS}:office:1.0" '
        f'xmlns:table="{OASIS}:table:1.0" xmlns:text="{OASIS}:text:1.0" xmlns:calcext="urn:calc">'
        '<office:body><office:spreadsheet><table:table table:name="data">'
        + "".join(f"<table:table-row>{''.join(row)}</table:table-row>" for row in rows)
        + "</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": f'<manifest:manifest xmlns:manifest="{OASIS}:manifest:1.0"/>',
        "content.xml": content,
    }
    return packed(tmp_path / "book.ods", parts)


def cell(attributes, text=""):
    return f"<table:table-cell {attributes}><text:p>{text}</text:p></table:table-cell>"


def words(*texts):
    return [cell('office:value-type="string"', text) for text in texts]


TWICE = cell('table:number-columns-repeated="2" office:value-type="float" office:value="1.5"')


def test_an_ods_matrix(tmp_path):
    path = ods(tmp_path, words("", "A", "B"), [*words("A"), TWICE], words("B", "2,5", "-"))
    assert tn.read_flows(path).matrix().to_numpy().tolist() == [[1.5, 1.5], [2.5, 0]]


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ('office:value-type="string" office:string-value="" calcext:value-type="error"', "#DIV/0!"),
        ("", ""),
    ],
)
def test_a_failed_formula_in_ods(tmp_path, kind, text):
    failed = cell(f'table:formula="of:=1/0" {kind}', text)
    percent = cell('office:value-type="percentage" office:value="0.1"')
    (found,) = open_sheets(ods(tmp_path, [TWICE], [TWICE, failed, percent]))
    assert found.percent_cells() == {(1, 3)}
    with pytest.raises(tn.DataError, match=f"row 2, column C: '{text or 'of:=1/0'}'"):
        found.numbers([0, 1], range(4))


def test_a_failed_formula_in_xls():
    # Written with xlwt: 1 in the first row; 2, #REF! and 10% in the second.
    (found,) = open_sheets(Path(__file__).with_name("samples") / "failed.xls.gz")
    assert found.percent_cells() == {(1, 2)}
    with pytest.raises(tn.DataError, match="row 2, column B: '#REF!'"):
        found.numbers([0, 1], range(3))


def record(kind, body=b""):
    return (
        bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7]) + bytes([len(body)]) + body
    )


def wide(text):
    return struct.pack("<i", len(text)) + text.encode("utf-16-le")


@pytest.mark.parametrize(("kind", "formula"), [(3, b""), (11, bytes(10))])
def test_a_failed_formula_in_xlsb(tmp_path, kind, formula):
    def number(column):
        return record(5, struct.pack("<iid", column, 0, 1.5))

    rows = [record(0, struct.pack("<i", row) + bytes(13)) for row in range(2)]
    failed = record(kind, struct.pack("<iiB", 1, 0, 23) + formula)
    cells = [rows[0], number(0), rows[1], number(0), failed, number(2)]
    size = record(148, struct.pack("<4i", 0, 1, 0, 2))
    listed = record(156, struct.pack("<ii", 0, 1) + wide("rId1") + wide("data"))
    link = '<Relationship Id="rId1" Target="worksheets/sheet1.bin"/>'
    root = (
        '<Relationship Id="rId1" Target="xl/workbook.bin" Type="http://schemas.openxmlformats.org/'
        'officeDocument/2006/relationships/officeDocument"/>'
    )
    parts = {
        "_rels/.rels": f"<Relationships>{root}</Relationships>",
        "xl/workbook.bin": b"".join([record(131), listed, record(144), record(132)]),
        "xl/_rels/workbook.bin.rels": f"<Relationships>{link}</Relationships>",
        "xl/worksheets/sheet1.bin": b"".join([record(129), size, record(145), *cells, record(146)]),
    }
    (found,) = open_sheets(packed(tmp_path / "book.xlsb", parts))
    assert found.numbers([1], [0, 2]).tolist() == [[1.5, 1.5]]
    with pytest.raises(tn.DataError, match="row 2, column B: '#REF!'"):
        found.numbers([0, 1], range(3))


@pytest.mark.parametrize("labelled", [False, True])
@pytest.mark.parametrize(
    ("names", "encoding", "options"),
    [(["上海", "北京"], "gbk", {}), (["Омск", "Тула"], "cp1251", {"encoding": "cp1251"})],
)
def test_old_stata_files_are_in_a_code_page(tmp_path, names, encoding, options, labelled):
    raw = pd.Series([name.encode(encoding).decode("latin-1") for name in names])
    raw = raw.astype("category") if labelled else raw
    frame = pd.DataFrame({"i": raw, "j": raw[::-1].array, "v": [1.0, 2.0]})
    frame.to_stata(tmp_path / "old.dta", version=117, write_index=False)
    (found,) = open_sheets(tmp_path / "old.dta", **options)
    assert found.text(range(1)).ravel().tolist() == ["i", *names]
    assert bool(found.notes) == (not options)


def test_old_r_files_are_in_a_code_page(tmp_path, write):
    frame = pd.DataFrame({"i": ["abcd"], "v": [1.0]}).astype({"i": object})
    rdata.write_rds(tmp_path / "a.rds", frame, compression=None, format_version=2)
    # The flags before the text mark it as ASCII; R on Windows left native text unmarked.
    marked, native = b"\0\4\0\x09\0\0\0\4abcd", b"\0\0\0\x09\0\0\0\4" + "北京".encode("gbk")
    path = write((tmp_path / "a.rds").read_bytes().replace(marked, native), "b.rds")
    assert "is not UTF-8, and was read as" in next(open_sheets(path)).notes[0]
    with pytest.raises(tn.DataError, match="encoding="):
        list(open_sheets(path, encoding="utf-8"))
    assert next(open_sheets(path, encoding="gbk")).top(2)[1, 0] == "北京"


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_too_many_lines_are_refused_before_any_is_parsed(write, monkeypatch, pack):
    for module in (sheet, delimited):
        monkeypatch.setattr(module, "MOST_ROWS", 200_000)
    lines = b"".join(b"a,b,%d\n" % (n**3 % 99_991) for n in range(200_000))
    (found,) = open_sheets(write(pack(lines + b"a,b,1\n")))
    with pytest.raises(tn.DataError, match="more than 200,000 rows"):
        next(found.batches([0]))
    (found,) = open_sheets(write(pack(lines)))
    assert sum(batch.size for batch in found.batches([0])) == 200_000
