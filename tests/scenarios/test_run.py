import hashlib
import json
import math
import re
import shutil
from pathlib import Path

import lxml.html
import networkx as nx
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import tradenet as tn
from tradenet.readers.keyed import read_keyed
from tradenet.scenarios.catalog import TEMPLATE
from tradenet.scenarios.scenario_file import read_plan

FIXTURE = Path(__file__).parents[1] / "fixtures" / "scenario-v1"
QUICK = re.sub(r"(report|robustness) = true", r"\1 = false", TEMPLATE.read_text())
QUICK = QUICK.replace('["pdf"]', "[]")


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in Path(folder).rglob("*") if p.is_file()}


def test_the_main_job(cli):
    status, out, err = cli("run")
    (note,) = err.splitlines()
    assert status == 0 and note.startswith("note: Money is a share of world GDP")
    assert 'numeraire = "prices"' in note
    rows = {line.split()[0]: line.split()[1:] for line in out.splitlines() if line.strip()}
    assert rows["scenario"][:5] == ["CHN", "KOR", "DEU", "USA", "MEX"]
    for name, welfare, reallocated, structural in [
        ("technology", "11.325 0.120 -0.098 0.193 0.334", "4.913", 7.79),
        ("size", "-0.009 -0.001 -0.052 4.839 0.123", "0.480", 0.11),
        ("geography", "0.455 2.025 -0.021 0.007 0.000", "3.725", 50.32),
    ]:
        assert (rows[name][:5], rows[name][6]) == (welfare.split(), reallocated)
        assert float(rows[name][7]) == pytest.approx(structural, abs=0.01)

    folder = Path("tradenet-output")
    assert pd.read_csv(folder / "welfare.csv", index_col=0).loc[
        "KOR", "geography"
    ] == pytest.approx(2.025, abs=1e-3)
    china = nx.read_gexf(folder / "technology.gexf").nodes["CHN"]
    assert china["real_income_pct"] == pytest.approx(11.325, abs=1e-3)
    assert (folder / "comparison.pdf").read_bytes().startswith(b"%PDF")

    page = lxml.html.parse(folder / "report.html").getroot()
    assert [link[:5] for link in page.xpath("//@src | //@srcset")] == ["data:"] * 2
    for words in (
        "productivity +10% in CHN",
        "+11.325",
        "Who becomes central",
        "idle industry",
        "OECD",
    ):
        assert words in page.text_content()

    assert cli("run", "--out", "again").status == 0
    assert contents(folder) == contents("again")


def test_a_version_1_file_runs_from_anywhere(cli, tmp_path):
    home = shutil.copytree(FIXTURE, tmp_path / "some" / "where")
    assert cli("run", home / "scenario.toml").status == 0

    trade = [[345, 15, 40], [15, 166, 19], [15, 14, 471]]
    economy = tn.Economy.from_arrays(["CHN", "Europe", "USA"], ["total"], trade, theta=4)
    war = [
        tn.Tariff(exporters="CHN", importers="USA", percent=25),
        tn.Tariff(exporters="Europe", importers="USA", percent=10),
        tn.Geography(among=["CHN", "Europe"], percent=math.inf),
    ]
    results = home / "results"
    welfare = pd.read_csv(results / "welfare.csv", index_col=0)
    for name, shock in {
        "<i>war</i>/1": war,
        "growth": tn.Technology("CHN", percent=10.5, of="T"),
    }.items():
        expected = tn.simulate(economy, shock, deficits="zero")
        assert_allclose(welfare[name], expected.welfare["real_income_pct"], rtol=1e-9)
    assert_allclose(tn.load(results / "growth" / "after.tradenet").trade, expected.after.trade)
    assert {".csv", ".xlsx", ".tex", ".gexf", ".graphml", ".svg"} < {
        p.suffix for p in contents(results)
    }

    record = json.loads((results / "run.json").read_text())
    assert record["sha256"] == {
        p.name: hashlib.sha256(p.read_bytes()).hexdigest() for p in FIXTURE.iterdir()
    }
    assert (record["tradenet"], record["model"]["deficits"]) == (tn.__version__, "zero")

    page = lxml.html.parse(results / "report.html").getroot()
    assert page.findtext(".//h1") == "Tariffs <b>& more</b>"
    assert "<i>war</i>/1" in [heading.text for heading in page.iter("h3")]


def test_a_version_2_file(cli, tmp_path):
    home = shutil.copytree(FIXTURE.with_name("scenario-v2"), tmp_path / "v2")
    assert cli("run", home / "scenario.toml").status == 0
    table = tn.datasets.icio2019().aggregate({"Europe": ["DEU", "FRA", "GBR", "ITA"]}, "total")
    expected = tn.simulate(table.economy(4, numeraire="prices"), tn.Size("Europe", percent=5))
    results = home / "results"
    welfare = pd.read_csv(results / "welfare.csv", index_col=0)["size"]
    assert_allclose(welfare, expected.welfare["real_income_pct"], rtol=1e-9)
    assert set(nx.read_gexf(results / "size.gexf")) == set(welfare.index) - {"ROW"}
    assert tn.load(results / "size" / "after.tradenet").numeraire == "prices"
    assert "robust" in pd.read_csv(results / "robustness_regions.csv")


def test_a_version_3_file(cli, tmp_path):
    home = shutil.copytree(FIXTURE.with_name("scenario-v3"), tmp_path / "v3")
    status, out, _ = cli("run", home / "scenario.toml")
    cases = pd.read_csv(home / "results" / "robustness_cases.csv", index_col="region")
    economy = tn.datasets.icio2019().economy(numeraire="prices", scale={"goods": 0.05})
    expected = tn.simulate(economy, tn.Technology("CHN", "C", percent=10)).welfare
    assert_allclose(cases["scale 0.05 in goods"], expected["real_income_pct"], rtol=1e-9)
    assert status == 0 and "+0.170*" in out
    page = lxml.html.parse(home / "results" / "report.html").getroot().text_content()
    for text in (" ".join(out.split()), page):
        assert (
            "substitution, scale economies or the deficit rule. Not varied: sourcing, fixed_"
            in text
        )


def test_no_further_cases_and_one_that_cannot_be_had(cli, refused):
    Path("s.toml").write_text(QUICK.replace("robustness = false", "robustness = []"))
    assert "Not varied: sourcing, substitution" in cli("run", "s.toml").out
    Path("s.toml").write_text(QUICK.replace("robustness = false", 'robustness = "sourcing"'))
    assert 'sourcing = "by_use" under a scenario' in refused("run", "s.toml")


def test_a_linear_run_says_once_that_it_is_far_off(cli):
    text = QUICK.replace('method = "exact"', 'method = "linear"')
    Path("s.toml").write_text(text.replace("robustness = false", "robustness = true"))
    status, out, err = cli("run", "s.toml")
    assert status == 0 and "a figure far from the exact one" in " ".join(out.split())
    assert err.count("far from the exact answer for productivity +10%") == 1


def test_data_swaps_the_source(cli, wiod):
    Path("s.toml").write_text(QUICK)
    economy = wiod(2011).economy(numeraire="prices")
    assert cli("run", "s.toml", "--data", "wiod2013:2011", "-o", "named").status == 0
    economy.save("mine")
    assert cli("run", "s.toml", "--data", "mine", "-o", "saved").status == 0
    expected = tn.simulate(economy, tn.Size("USA", percent=5)).welfare["real_income_pct"]
    for folder in ("named", "saved"):
        assert_allclose(pd.read_csv(f"{folder}/welfare.csv")["size"], expected, rtol=1e-9)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("deficits =", "defecits =", "Did you mean 'deficits'"),
        ("[model]", "[modle]", "Did you mean 'model'"),
        ('regions = "USA"', 'region = "USA"', "Did you mean 'regions'"),
        (
            '"USA"\n',
            '"Unted States"\n',
            "Scenario 'size': Unknown region 'Unted States'. Did you mean 'United States'",
        ),
        ('type = "size"', 'type = "sise"', "Did you mean 'size'"),
        ("# year", "yeer", "Did you mean 'year'"),
        ('"fixed"', '"fix"', "Did you mean 'fixed'"),
        ('"MEX"]  #', '"MXE"]  #', "Unknown region 'MXE'"),
        ("percent = 5", 'percent = "5%"', "not a number"),
        ("percent = 5", "", "needs a percent"),
        ("percent = 5", "percent = 5,5", "`percent = 5,5`"),
        ("seed = 0", "seed = true", "whole number"),
        ("version = 3", "version = 99", "Upgrade tradenet"),
        ("version = 3", "", "first line must be `version = "),
        ('numeraire = "prices"', 'numeraire = "price"', "Did you mean 'prices'"),
        ('"icio2019"', '"icio2018"', "Did you mean 'icio2019'"),
        ('"icio2019"', '"gone.csv"', "no file gone.csv"),
    ],
)
def test_mistakes_in_a_file(refused, old, new, message):
    assert old in QUICK
    Path("s.toml").write_text(QUICK.replace(old, new))
    assert message in refused("run", "s.toml")
    assert not Path("tradenet-output").exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows(tmp_path, encoding):
    (tmp_path / "s.toml").write_text(TEMPLATE.read_text(), encoding, newline="\r\n")
    assert read_plan(tmp_path / "s.toml").scenarios == read_plan(None).scenarios


def test_nothing_of_the_users_is_overwritten(cli, refused, g20):
    Path("scenario.toml").write_text(QUICK)
    assert "already exists" in refused("init")
    assert Path("scenario.toml").read_text() == QUICK
    g20.save("summary.csv")
    assert "would overwrite" in refused("run", "scenario.toml", "--data", "summary.csv", "-o", ".")
    assert set(contents(".")) == {Path("scenario.toml"), Path("summary.csv")}


def test_small_tables_as_people_save_them(tmp_path):
    path = tmp_path / "rates.csv"
    path.write_text("My rates\n Percent ;EXPORTER\n2,5;NA\n\n10;CHN\nSource: synthetic\n", "utf-16")
    assert read_keyed(path, ["exporter", "sector"], "percent").to_dict() == {
        "percent": {"NA": 2.5, "CHN": 10}
    }
    for text, message in [
        ("exporter,secter,percent\na,b,1\n", "column secter"),
        ("exporter,percent\na,1\nb,\n", "row 3 lacks"),
        ("exporter,rate\na,1\n", "needs a header"),
    ]:
        path.write_text(text)
        with pytest.raises(tn.DataError, match=message):
            read_keyed(path, ["exporter", "sector"], "percent")


def test_an_ambiguous_small_table_gets_advice_that_can_be_followed(refused):
    Path("s.toml").write_text(QUICK.replace("percent = 5", 'percent = "growth.csv"'))
    Path("growth.csv").write_text("region;percent\nUSA;1,200\n")
    message = refused("run", "s.toml")
    assert "with decimal points" in message
    assert "decimal=" not in message


def test_fractions_in_a_file_of_percentages(cli):
    Path("s.toml").write_text(
        QUICK.replace('regions = "USA"\npercent = 5', 'percent = "growth.csv"')
    )
    Path("growth.csv").write_text("region,percent\nUSA,54%\n")
    assert "+54 to +54%" in cli("run", "s.toml").out
    Path("growth.csv").write_text("region,percent\nUSA,0.54\nCAN,0.1\n")
    _, out, err = cli("run", "s.toml")
    assert "is 0.54%" in err
    assert "(2 values) in USA, CAN" in out
