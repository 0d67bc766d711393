"""The rules and the recipes of docs/architecture.md."""

import ast
import re
import shutil
import subprocess
import sys
from pathlib import Path

import tradenet as tn

ROOT = Path(__file__).parents[1]
# Those of named tuples, pandas, pyfixest and rdata.
FOREIGN = {"_lbllist", "_data", "_replace", "_asdict", "_fields", "_vcov", "_N"}
FOREIGN |= {"_parse_array_values"}


def test_no_package_reads_a_private_member_of_another():
    for package in (path for path in (ROOT / "tradenet").iterdir() if path.is_dir()):
        trees = [ast.parse(path.read_text("utf-8")) for path in package.rglob("*.py")]
        nodes = [node for tree in trees for node in ast.walk(tree)]
        own = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
        own |= {getattr(n.target, "id", "") for n in nodes if isinstance(n, ast.AnnAssign)}
        members = [node for node in nodes if isinstance(node, ast.Attribute)]
        own |= {node.attr for node in members if isinstance(node.ctx, ast.Store)}
        read = {node.attr for node in members if re.match("_[^_]", node.attr)}
        assert read - own - FOREIGN == set(), package.name


def test_there_is_one_door_into_the_model():
    """Only the baseline applies shocks and builds worlds, and no study passes options by hand."""
    inside, options = {"combine", "worlds", "as_economy"}, {"model", "deficits", "method"}
    for path in (ROOT / "tradenet").rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        imported = {node.name for node in nodes if isinstance(node, ast.alias)}
        assert path.name == "baseline.py" or not imported & inside, path.name
        if path.parent.name in ("study", "scenarios"):
            for function in (node for node in nodes if isinstance(node, ast.FunctionDef)):
                taken = {node.arg for node in ast.walk(function) if isinstance(node, ast.arg)}
                assert function.name in tn.__all__ or not taken & options, function.name


def test_each_recipe_takes_one_file(tmp_path):
    shutil.copytree(ROOT / "tradenet", tmp_path / "tradenet")
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    recipes = re.findall(r"```(?:py|toml)\n# (\S+)\n(.*?)```", page, re.S)
    assert len(recipes) == 4
    for name, code in recipes:
        with (tmp_path / "tradenet" / name).open("a", encoding="utf-8") as file:
            file.write(code)
    (tmp_path / "s.toml").write_text(
        'version = 2\ndata.source = "icio2019"\nscenarios.a = {type = "boom", percent = 5}\n'
    )
    (tmp_path / "acme.csv").write_text("acme_from,acme_to,acme_value\n156,842,7\n842,156,2\n")
    program = """
import contextlib, pathlib
import tradenet as tn
from tradenet.cli import main
from tradenet.scenarios.scenario_file import read_plan

net = tn.network(tn.read_flows("acme.csv"))
print(net.unit, net.centrality("surplus")["surplus"].to_dict())
print("surplus" in tn.Network.centrality.__doc__, "Boom" in tn.__all__)
print(read_plan(pathlib.Path("s.toml")).scenarios["a"][0]["type"], tn.Boom("USA", percent=5))
print(tn.simulate(tn.datasets.icio2019().economy(), tn.Boom(percent=5)).world_real_income_pct > 5)
print(repr(tn.plot.sales_histogram(net).get_xlabel()))
for line in ("stats --help", "run --help", "plot acme.csv --kind sales_histogram -o h.pdf"):
    with contextlib.suppress(SystemExit):
        main(line.split())
"""
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    lines = done.stdout.splitlines()
    assert lines[:5] == [
        "EUR thousand {'CHN': 5.0, 'USA': -5.0}",
        "True True",
        "boom a boom of +5% in USA",
        "True",
        "'Sales'",
    ], done.stderr
    assert all(word in "".join(lines[5:]) for word in ("surplus", "boom", "Wrote h.pdf"))
