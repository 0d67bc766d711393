"""Saving, fonts, and leaving matplotlib as it was."""

import io
import os
import subprocess
import sys
import warnings

import matplotlib as mpl
import pandas as pd
import pytest
from matplotlib import font_manager
from matplotlib.figure import Figure

import tradenet as tn
from tradenet.plot.canvas import fonts

SCRIPT = """
import sys
import tradenet as tn
result = tn.simulate(tn.datasets.icio2019().economy(theta=5), tn.Size("USA", percent=5))
for suffix in ("pdf", "svg", "png"):
    tn.plot.world_map(result, edges=5, labels=3).figure.savefig(f"{sys.argv[1]}/other.{suffix}")
assert "matplotlib.pyplot" not in sys.modules
"""
PROVINCES = pd.DataFrame([[0, 3], [2, 0]], ["北京", "广东"], ["北京", "广东"])


def saved(drawn, kind):
    file = io.BytesIO()
    drawn.figure.savefig(file, format=kind)
    return file.getvalue()


def test_another_process_writes_the_same_bytes_without_pyplot(comparison, tmp_path):
    environment = os.environ | {"PYTHONHASHSEED": "1", "PYTHONPATH": os.pathsep.join(sys.path)}
    subprocess.run([sys.executable, "-c", SCRIPT, tmp_path], check=True, env=environment)
    ax = tn.plot.world_map(comparison.results["size"], edges=5, labels=3)
    for suffix in ("png", "svg", "pdf"):
        ours = tn.plot.save(ax, tmp_path / "new" / f"ours.{suffix}")
        assert ours.read_bytes() == (tmp_path / f"other.{suffix}").read_bytes()


@pytest.mark.parametrize("draw", ["welfare", "rewiring"])
def test_the_users_settings_neither_matter_nor_change(china, draw):
    draw = getattr(tn.plot, draw)
    plain = draw(china)
    expected = [saved(plain, kind) for kind in ("pdf", "svg")]
    settings = {"font.size": 30, "pdf.fonttype": 3, "text.usetex": True, "savefig.bbox": "tight"}
    with mpl.rc_context(settings):
        before = dict(dict.items(mpl.rcParams))
        drawn = draw(china)
        assert [saved(drawn, kind) for kind in ("svg", "pdf")] == expected[::-1]
        with pytest.raises(tn.DataError):
            draw(china, width=0)
        assert dict(dict.items(mpl.rcParams)) == before


def test_files_are_vectors_with_their_fonts(china, tmp_path):
    own = Figure()
    own.subplots().set_title("Not ours")
    for drawn in (tn.plot.rewiring(china), tn.plot.matrix(china.before), own.axes[0]):
        pdf = tn.plot.save(drawn, tmp_path / "figure.PDF").read_bytes()
        assert b"/FontFile2" in pdf
        assert not any(mark in pdf for mark in (b"/Type3", b"/Subtype /Image", b"CreationDate"))
        svg = tn.plot.save(drawn, tmp_path / "figure.svg").read_text("utf-8")
        assert not any(mark in svg for mark in ("<text", "<image", "dc:date"))


def test_a_failed_save_leaves_the_old_file(g20_net, tmp_path):
    ax = tn.plot.chord(g20_net, top=3)
    old = tn.plot.save(ax, tmp_path / "figure.svg").read_bytes()
    ax.text(0, 0, r"$\nonsense$", parse_math=True)
    with pytest.raises(ValueError, match="nonsense"):
        tn.plot.save(ax, tmp_path / "figure.svg")
    with pytest.raises(tn.DataError, match=r"\.pdf, \.svg or \.png"):
        tn.plot.save(ax, tmp_path / "figure.doc")
    with pytest.raises(tn.DataError, match="Draw it first"):
        tn.plot.save(g20_net, tmp_path / "network.pdf")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [old]


def test_a_notebook_gets_an_image(defection):
    change = tn.rewiring(defection[2000], defection[2010])
    for drawn in (tn.plot.rewiring(change), tn.plot.before_after(change)):
        assert drawn._repr_png_().startswith(b"\x89PNG")


@pytest.fixture
def square_font(tmp_path, monkeypatch):
    """The only CJK font is one made here, which draws four characters as squares."""
    from fontTools.fontBuilder import FontBuilder
    from fontTools.pens.ttGlyphPen import TTGlyphPen

    pen, builder = TTGlyphPen(None), FontBuilder(1000)
    pen.moveTo((50, 0))
    for corner in ((50, 800), (950, 800), (950, 0)):
        pen.lineTo(corner)
    pen.closePath()
    characters = {ord(char): f"uni{ord(char):X}" for char in "北京广东"}
    glyphs = [".notdef", *characters.values()]
    builder.setupGlyphOrder(glyphs)
    builder.setupCharacterMap(characters)
    builder.setupGlyf(dict.fromkeys(glyphs, pen.glyph()))
    builder.setupHorizontalMetrics(dict.fromkeys(glyphs, (1000, 50)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "Squares", "styleName": "Regular", "psName": "Squares"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(tmp_path / "squares.ttf")
    entry = font_manager.FontEntry(fname=str(tmp_path / "squares.ttf"), name="Squares")
    installed = font_manager.fontManager
    monkeypatch.setattr(installed, "ttflist", [*installed.ttflist, entry])
    monkeypatch.setattr(fonts, "_CJK", ("Not installed", "Squares"))
    # With this set, matplotlib would look only in its own folder.
    monkeypatch.delenv("MPL_IGNORE_SYSTEM_FONTS", raising=False)


def test_chinese_labels_use_an_installed_font(square_font, caplog):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for drawn in (tn.plot.network(PROVINCES, title="北京"), tn.plot.bars(PROVINCES)):
            assert b"+Squares" in saved(drawn, "pdf")
        tn.plot.network(PROVINCES, title="Drawn by a notebook").figure.canvas.draw()
    assert not caplog.records


def test_without_a_chinese_font_one_warning_says_how_to_get_it(monkeypatch):
    monkeypatch.setattr(fonts, "_CJK", ())
    with pytest.warns(tn.TradenetWarning, match="install WenQuanYi") as caught:
        saved(tn.plot.network(PROVINCES), "pdf")
    assert len(caught) == 1
