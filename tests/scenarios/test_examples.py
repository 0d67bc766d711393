import html
import json
from pathlib import Path

import lxml.html
import networkx as nx
import pandas as pd
import pytest

from tests.export import lite
from tradenet.scenarios.catalog import EXAMPLES
from tradenet.scenarios.scenario_file import read_plan


@pytest.mark.long
def test_three_shocks(cli):
    status, out, err = cli("run", "three-shocks")
    assert status == 0 and "world GDP" not in err
    assert len((out + err).splitlines()) < 40
    rows = {line[12:46].strip(): line[46:].split() for line in out.splitlines()}
    assert rows["World real income (%)"] == ["+0.500"] * 3
    assert rows["per worker"] == ["+0.500", "-0.015*", "+0.500"]
    assert rows["Largest rise in PageRank (points)"][1::2] == ["CHN", "USA", "CHN"]
    assert rows["Modularity × 100"] == ["-0.214", "-0.033", "+3.055"]
    assert rows["through supply chains"] == ["+0.149", "0.000", "+0.098"]
    assert "* Not robust" in out

    folder = Path("tradenet-output")
    assert "ROW" not in nx.read_gexf(folder / "comparison.gexf")
    checked = pd.read_csv(folder / "robustness_regions.csv", index_col=[0, 1])
    for scenario, text in zip(
        ("technology", "size", "geography"), rows["Real income of DEU (%)"], strict=True
    ):
        assert ("*" not in text) == checked.loc[(scenario, "DEU"), "robust"]
    page = lxml.html.parse(folder / "report.html").getroot()
    lead = [item.text for item in page.xpath("//ul[@class='lead']/li")]
    assert "5.304% under geography, 0.450% under technology, and 0.007% under size" in lead[0]
    assert "in China under technology and geography, and in the United States under size" in lead[1]
    assert lead[2].startswith("The blocs draw apart under geography")
    assert "gain 0.051% under technology, through supply chains (largely offset by mark" in lead[3]
    assert "regroups India, Brazil" in page.text_content()
    assert "changes bloc" not in page.text_content()
    assert len(page.xpath("//td[not(ancestor::details)][contains(., '.')]")) < 250


def test_a_report_never_calls_the_rest_of_the_world_a_country_or_a_winner(cli):
    Path("s.toml").write_text(
        'version = 2\n[data]\nsource = "icio2019"\n[output]\nfigures = []\nnetworks = []\n'
        'robustness = false\n[[scenarios.a]]\ntype = "geography"\npercent = -10\n'
    )
    status, out, _ = cli("run", "s.toml")
    assert status == 0 and "ROW" not in out
    page = lxml.html.parse("tradenet-output/report.html").getroot()
    assert "Of 19 regions, 19 up and 0 down" in page.text_content()
    for folded in page.xpath("//details"):
        folded.drop_tree()
    assert "Rest of the world" not in page.text_content() and "ROW" not in page.text_content()


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_is_listed_and_can_be_written_out(cli, name):
    assert all(name in cli(*command, "--help").out for command in ([], ["run"], ["init"]))
    assert cli("init", "--example", name).status == 0
    written, named = read_plan(Path("scenario.toml")), read_plan(Path(name))
    assert (written.scenarios, written.model) == (named.scenarios, named.model)
    assert written.model["numeraire"] == "prices"


def test_a_wrong_example_is_refused_with_the_right_ones(refused):
    assert "three-shocks" in refused("run", "three_shock")
    assert "Did you mean 'three-shocks'" in refused("init", "--example", "three-shock")


def test_the_flag_leaves_the_rest_of_the_world_out(cli):
    assert "ROW" in cli("stats", "icio2019").out
    assert "ROW" not in cli("stats", "icio2019", "--no-rest-of-world").out


@pytest.mark.slow
def test_the_report_is_legible_on_a_telephone(cli, tmp_path):
    lite.modules()
    assert cli("init").status == cli("run", "scenario.toml").status == 0
    # Chromium has no window this narrow, so the report measures itself inside a frame.
    report = (tmp_path / "tradenet-output" / "report.html").read_text("utf-8")
    page = tmp_path / "phone.html"
    page.write_text(
        f'<iframe width="390" height="800" srcdoc="{html.escape(report)}" onload="'
        "const d = this.contentDocument, all = (name) => [...d.querySelectorAll(name)];"
        "all('details').forEach((e) => { e.open = true; });"
        "this.title = JSON.stringify([d.documentElement.scrollWidth,"
        "all('.scroll, .cards > div').map((e) => e.scrollWidth - e.clientWidth),"
        "all('img').map((e) => e.clientWidth / e.naturalWidth)])\"></iframe>",
        "utf-8",
    )
    width, hidden, scales = json.loads(lite.browse(page, 600, 900)[1].xpath("//iframe/@title")[0])
    assert width <= 390 and max(hidden) <= 0 and min(scales) >= 1
