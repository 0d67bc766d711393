import io
import json
import re
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import tradenet as tn
from tradenet.datasets import icio

FLOWS = "exporter;importer;year;usd\n" + "".join(
    f"{a};{b};{year};{value}\n"
    for year, values in ((2019, ["1,5", 2, 3, 4]), (2020, [3, 2, 3, 1]))
    for (a, b), value in zip(
        [("=A", "[b]"), ("[b]", "=A"), ("[b]", "c"), ("c", "=A")], values, strict=True
    )
)
READ = ["--year", "2019", "--read", "value=usd"]


@pytest.fixture
def flows(tmp_path):
    (tmp_path / "flows.csv").write_text(FLOWS)
    return "flows.csv"


def test_stats_in_each_format(cli, flows):
    table = cli("stats", flows, *READ).out
    assert [line.split()[1] for line in table.splitlines() if line.startswith("[b]")] == ["5.000"]
    found = json.loads(cli("stats", flows, *READ, "--format", "json").out)
    assert found["summary"]["total"] == 10.5
    assert {node["region"]: node["exports"] for node in found["nodes"]} == {
        "=A": 1.5,
        "[b]": 5,
        "c": 4,
    }
    csv = cli("stats", flows, *READ, "--format", "csv").out
    assert not any(line.startswith("=") for line in csv.splitlines())
    assert sorted(pd.read_csv(io.StringIO(csv))["imports"]) == [1.5, 3, 6]


def test_stats_tells_a_table_from_flows(cli, g20_table):
    out = cli("stats", icio.PATHS[2019], "--sectors", "C", "--format", "csv").out
    expected = tn.network(g20_table, sectors="C").centrality()
    assert_allclose(pd.read_csv(io.StringIO(out), index_col=0)[expected.columns], expected)


def test_export_a_before_and_after(cli, flows):
    assert cli("export", flows, *READ, "--after-year", "2020", "-o", "change.gexf").status == 0
    edge = nx.read_gexf("change.gexf").edges["c", "=A"]
    assert (edge["before"], edge["after"], edge["change"]) == (4, 1, -3)
    assert cli("export", "icio2019", "-o", "g20.csv").out.count("Wrote") == 2


@pytest.mark.parametrize("kind", ["network", "map", "chord", "matrix"])
def test_plot(cli, kind):
    assert cli("plot", "icio2019", "--kind", kind, "-o", "figure.pdf").status == 0
    assert Path("figure.pdf").read_bytes().startswith(b"%PDF")


def test_data(cli, data, monkeypatch):
    assert str(data("wiod2013/wiot_2011.RData")) in cli("data", "download", "wiod2013:2011").out
    monkeypatch.delenv("TRADENET_DATA")
    lines = {line.split()[0]: line for line in cli("data", "list").out.splitlines() if line.strip()}
    assert "bundled" in lines["icio2019"]
    assert "not downloaded" in lines["wiod2013:2011"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("stats gone.csv", "no file gone.csv"),
        ("stats .", "folder"),
        ("stats flows.csv --read value=usd", "--year"),
        ("stats flows.csv --read valeu=usd", "Did you mean 'value'"),
        ("stats flows.csv --read usd", "KEY=VALUE"),
        ("stats icio2019 --format xml", "Choose from table, csv, json"),
        ("stats icio2019 --sectors manufactoring", "Did you mean 'Manufacturing'"),
        ("stats icio2019 --year 2020", "takes no option 'year'"),
        ("stats icio2019 --colour", "--colour"),
        ("stats", "Missing argument"),
        ("statz", "statz"),
        ("export icio2019 -o out.txt", ".gexf"),
        ("plot icio2019 -o flows.csv/figure.pdf", "Cannot write"),
        ("run gone.toml", "tradenet init"),
        ("run flows.csv", "--data"),
        ("run --data wiod2013", "needs a year"),
        ("run --data flows.csv --year 2019 --read value=usd", "no home sales"),
        ("run --out flows.csv", "is a file"),
        ("data download wiod2031", "Did you mean"),
    ],
)
def test_a_mistake_is_one_line(refused, flows, arguments, message):
    assert message in refused(*arguments.split())


def test_as_a_module():
    out = subprocess.check_output([sys.executable, "-m", "tradenet", "--version"], text=True)
    assert out.strip() == f"tradenet {tn.__version__}"


MANUAL = (Path(__file__).parents[2] / "docs" / "command-line.md").read_text(encoding="utf-8")


@pytest.mark.slow
@pytest.mark.parametrize(
    "block", re.findall(r"```sh\n(.*?)```", MANUAL, re.S), ids=lambda b: b[9:13]
)
def test_the_manuals_commands_run(cli, data, block):
    data("wiod2013")
    for line in block.splitlines():
        finished = cli(*line.split(" > ")[0].split()[1:])
        assert finished.status == 0, finished.err
        assert finished.out


def test_the_manuals_scenario_file_runs(cli):
    Path("war.toml").write_text(re.findall(r"```toml\n(.*?)```", MANUAL, re.S)[0])
    flows = tn.datasets.icio2019().flows.aggregate(sectors="total").to_frame()
    flows.query("exporter != importer").assign(year=2019).to_csv("flows.csv", index=False)
    output = flows.groupby("exporter")["value"].sum().rename_axis("region")
    output.rename("output").to_csv("gross-output.csv")
    Path("rates.csv").write_text("exporter,percent\nCHN,30\nEU,15\n")
    assert cli("run", "war.toml").status == 0
    assert Path("tradenet-output/summary.tex").exists()


def test_stats_to_a_file_with_options_split_at_commas(cli, g20_table):
    flags = ["--sectors", "Agriculture, forestry and fishing", "--sectors", "B,C"]
    assert cli("stats", "icio2019", *flags, "--metrics", "exports,hub", "-o", "s.xlsx").status == 0
    expected = tn.network(g20_table, sectors="goods").centrality(["exports", "hub"])
    found = pd.read_excel("s.xlsx", "nodes", index_col=0, engine="openpyxl")
    assert_allclose(found[["exports", "hub"]], expected)


def test_from_a_file_of_flows_to_a_run(cli, refused, flows):
    assert "output.csv" in cli("init", "study/s.toml", "--data", flows, *READ).out
    assert "no file" in refused("run", "study/s.toml")
    Path("study/output.csv").write_text("Country,GDP\n=A,30\n[b],40\nc,20\n")
    status, out, err = cli("run", "study/s.toml")
    assert status == 0, err
    assert "productivity +10% in =A" in out


def test_gross_output_by_year(cli, refused, flows):
    assert "--gross-output" in refused(
        "attribute", flows, flows, "--years", "2019", "2020", *READ[2:]
    )
    rows = [
        f"{region},{year},{year - 2000}" for region in ("=A", "[b]", "c") for year in (2019, 2020)
    ]
    Path("gross.csv").write_text("\n".join(["region,year,output", *rows]))
    flags = ["--gross-output", "gross.csv", "--table", "bilateral", "--format", "csv"]
    found = pd.read_csv(io.StringIO(cli("barriers", flows, *READ, *flags).out))
    assert_allclose(found["barrier"].dropna(), ((19 - 1.5) * (19 - 5) / (1.5 * 2)) ** 0.1)


def test_a_map_takes_a_file_of_coordinates(cli, refused):
    Path("towns.csv").write_text(
        "exporter,importer,value\nGent,Blois,2\nBlois,Potsdam,1\nPotsdam,Gent,3\n"
    )
    Path("at.csv").write_text("Town;Lat;Lon\nGent;50,5;4\nBlois;48;2\nPotsdam;52;13\n")
    assert "--coordinates FILE" in refused("plot", "towns.csv", "--kind", "map", "-o", "m.pdf")
    where = "--coordinates", "at.csv"
    assert cli("plot", "towns.csv", "--kind", "map", *where, "-o", "m.pdf").status == 0
    assert cli("export", "towns.csv", "--layout", "geographic", *where, "-o", "m.gexf").status == 0
    assert nx.read_gexf("m.gexf").nodes["Gent"]["latitude"] == 50.5


def test_a_national_table_is_the_network_of_its_industries(cli, data):
    table = next(data("wiod2016_national").glob("*CHN*"))
    assert cli("plot", table, "--year", 2014, "-o", "n.pdf").status == 0
    assert "C26" in cli("stats", table, "--year", 2014).out


def test_the_overview_loads_no_numerical_library():
    command = [sys.executable, "-X", "importtime", "-m", "tradenet", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "production" in done.stdout
    assert "typer" in done.stderr
    assert "numpy" not in done.stderr


def test_a_warning_is_not_repeated_as_a_note(cli):
    Path("a.csv").write_text("reporter,partner,flow,value\nA,B,Export,4\nB,A,Import,5\n")
    assert cli("stats", "a.csv").err.count("no route is lost") == 1
