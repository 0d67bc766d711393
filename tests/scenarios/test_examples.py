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
    rows = {" ".join(line.split()[:-3]): line.split()[-3:] for line in out.splitlines()}
    assert rows["World real income"] == ["0.500"] * 3
    assert rows["World real income per worker"] == ["0.500", "-0.015*d", "0.500"]
    assert rows["Trade rerouted to other partners"] == ["0.450", "0.007", "5.304"]
    assert "* Not robust" in out

    folder = Path("tradenet-output")
    assert "ROW" not in nx.read_gexf(folder / "comparison.gexf")
    checked = pd.read_csv(folder / "robustness_regions.csv", index_col=[0, 1])
    for scenario, text in zip(
        ("technology", "size", "geography"), rows["Real income of DEU"], strict=True
    ):
        assert ("*" not in text) == checked.loc[(scenario, "DEU"), "robust"]
    words = " ".join(lxml.html.parse(folder / "report.html").getroot().text_content().split())
    assert "Trade rerouted to other partners is highest under geography" in words
    assert "lands abroad is highest under technology" in words


def test_a_report_never_calls_the_rest_of_the_world_a_country_or_a_winner(cli):
    Path("s.toml").write_text(
        'version = 2\n[data]\nsource = "icio2019"\n[output]\nfigures = []\nnetworks = []\n'
        'robustness = false\n[[scenarios.a]]\ntype = "geography"\npercent = -10\n'
    )
    status, out, _ = cli("run", "s.toml")
    assert status == 0 and "ROW" not in out
    page = lxml.html.parse("tradenet-output/report.html").getroot()
    assert "Regions that gain: 19" in page.text_content()
    assert "Rest of the world" not in page.text_content()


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
        "this.title = JSON.stringify([d.documentElement.scrollWidth,"
        "all('.scroll').map((e) => e.scrollWidth - e.clientWidth),"
        "all('img').map((e) => e.clientWidth / e.naturalWidth)])\"></iframe>",
        "utf-8",
    )
    width, hidden, scales = json.loads(lite.browse(page, 600, 900)[1].xpath("//iframe/@title")[0])
    assert width <= 390 and max(hidden) <= 0 and min(scales) >= 1
