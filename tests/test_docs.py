"""Every example in the manual, the docstrings and the notebook runs, and every link works."""

import base64
import doctest
import inspect
import re
import shutil
from pathlib import Path

import nbclient
import nbformat
import pytest

import tradenet as tn

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
REAL_DATA = re.compile(r"wiod2013\(|nafta1993\(|TRADENET_DATA")
FILES = ["wiod2013_sea/wiod_sea_2013.csv.gz", "china_regions/china_irio_2002_2007_SIC.xls"]
CALLED = {
    f"{module.__name__}.{name}": value
    for module in (tn, tn.datasets, tn.plot)
    for name in module.__all__
    if inspect.isfunction(value := getattr(module, name))
    or tn.Shock in getattr(value, "__mro__", ())[1:]
}


def examples(page):
    """Each block, padded so that a traceback gives its line in the page."""
    text = page.read_text(encoding="utf-8")
    blocks = re.finditer(r"^```python\n(.*?)^```", text, re.M | re.S)
    return ["\n" * text.count("\n", 0, block.start(1)) + block[1] for block in blocks]


@pytest.mark.slow
@pytest.mark.parametrize("page", [p for p in PAGES if examples(p)], ids=lambda page: page.name)
def test_examples_run(page, data, tmp_path, monkeypatch):
    if any(REAL_DATA.search(code) for code in examples(page)):
        data("wiod2013")
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "example"}
    for code in examples(page):
        exec(compile(code, page, "exec"), namespace)
    assert "tn" in namespace


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.S)
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_first_page_lists_every_other():
    index = (ROOT / "docs" / "index.md").read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"({page.name})" not in index] == ["index.md"]


@pytest.mark.slow
@pytest.mark.parametrize("name", CALLED)
def test_a_docstrings_example_prints_what_it_says(name, data, tmp_path, monkeypatch):
    words = inspect.getdoc(CALLED[name])
    assert f".{name.rpartition('.')[2]}(" in words.partition(">>>")[2]
    for folder, call in (("wiod2013", "wiod2013("), ("cp2015", "datasets.nafta")):
        if call in words:
            data(folder)
    for file in FILES:
        if Path(file).name in words:
            shutil.copy(data(file), tmp_path)
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(words, {"tn": tn}, name, None, 0)
    assert doctest.DocTestRunner(verbose=False).run(example).failed == 0


@pytest.mark.slow
def test_the_notebook_shows_tables_figures_and_a_bar_in_a_real_kernel(tmp_path):
    book = nbformat.read(ROOT / "docs" / "three-shocks.ipynb", 4)
    assert not any(cell.get("outputs") for cell in book.cells)
    nbclient.NotebookClient(book, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in book.cells for output in cell.get("outputs", [])]
    assert [output.text for output in outputs if output.output_type == "stream"] == []
    pages = "".join(output.data.get("text/html", "") for output in outputs)
    assert pages.count("<table") >= 2
    assert '<progress value="5" max="5">' in pages
    images = [base64.b64decode(o.data["image/png"]) for o in outputs if "image/png" in o.data]
    assert [image[1:4] for image in images] == [b"PNG"] * 3


def test_the_citation_has_this_version():
    assert f"\nversion: {tn.__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
