"""What the report says in words is what the numbers beside it say."""

import re
from pathlib import Path
from urllib.parse import unquote

import lxml.html
import pandas as pd
import pytest

HEAD = 'version = 3\n[data]\nsource = "icio2019"\n[model]\nnumeraire = "prices"\n'
QUICK = "[output]\nfigures = []\nnetworks = []\nrobustness = false\n"


@pytest.fixture
def report(cli):
    def run(scenarios, output=QUICK):
        lines = [f'[[scenarios."{name}"]]\n{shock}\n' for name, shock in scenarios.items()]
        Path("s.toml").write_text(HEAD + output + "".join(lines), encoding="utf-8")
        assert cli("run", "s.toml").status == 0
        return lxml.html.parse("tradenet-output/report.html").getroot()

    return run


def lead(page):
    return [item.text for item in page.xpath("//ul[@class='lead']/li")]


def card(page, section):
    (found,) = page.xpath(f"//h2[.='{section}']/following-sibling::div[1]/div[1]")
    return {
        row[0].text: [
            float(re.sub(r"[*,]", "", c.text.replace("−", "-"))) for c in row[1:] if c.text
        ]
        for row in found.xpath(".//tr[td]")[::-1]
    }


def test_an_embargo_is_a_loss_and_every_file_is_linked(report):
    name = "美中 #1 <b>"
    page = report({name: 'type = "geography"\namong = ["CHN", "USA"]\npercent = inf'})
    folder = Path("tradenet-output")
    files = {path.relative_to(folder).as_posix() for path in folder.rglob("*.*")}
    assert {unquote(link) for link in page.xpath("//a/@href")} == files - {"report.html"}

    overview = pd.read_csv(folder / "overview.csv", index_col="statistic")[name]
    assert overview["world_real_income_pct"] < 0 < overview["abroad_pct"]
    assert f"by −{-overview['world_real_income_pct']:.3f}% under {name};" in lead(page)[0]
    assert lead(page)[3].startswith("Other regions together gain")
    assert ", through markets" in lead(page)[3]
    assert "The blocs draw slightly apart" in lead(page)[2]
    assert "rerouting cuts trade between those of China and the United States" in lead(page)[2]
    assert "China and its whole bloc merge with that of Germany" in page.text_content()

    def table(file):
        return pd.read_csv(next(folder.glob(f"*/{file}.csv")), index_col="region")

    welfare, split = table("welfare")["real_income_pct"], table("split")
    assert card(page, "Who gains")["China"] == pytest.approx([welfare["CHN"]], abs=5e-4)
    japan = [*table("channels").loc["JPN"], welfare["JPN"]]
    assert card(page, "How the gain spreads")["Japan"] == pytest.approx(japan, abs=5e-4)
    china = 100 * split.query("statistic == 'pagerank_export'").loc["CHN", "growth":"rerouting"]
    found = card(page, "Who becomes central")["China"]
    assert found == pytest.approx([china.sum(), china["rerouting"]], abs=5e-3)


def test_an_own_move_is_told_with_its_shift(report):
    page = report({"pact": 'type = "geography"\nbetween = ["BRA", "EU27"]\npercent = -50'})
    move = pd.read_csv("tradenet-output/pact/moves.csv", index_col="region").loc["BRA"]
    words = (
        f"to that of Germany. Its share of trade shifts by −{-move['old_bloc_shift']:.1f} points"
    )
    assert "Brazil moves from the bloc of" in page.text_content() and words in page.text_content()


@pytest.mark.long
def test_many_scenarios_and_one_that_takes_the_overviews_name(report):
    scenarios = {
        name: f'type = "technology"\nregions = "{code}"\nsectors = "C"\npercent = 5'
        for name, code in {"a": "CHN", "topic": "MEX", "overview": "DEU", "d": "ZAF"}.items()
    }
    page = report(scenarios, QUICK.replace("figures = []", 'figures = ["svg"]'))
    assert re.search(r"under a and \S+ under d.*; the other scenarios lie between", lead(page)[0])
    assert {"overview.svg", "comparison_overview.svg"} < set(page.xpath("//a/@href"))
