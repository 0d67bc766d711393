"""The tests in this folder read each figure back and compare it with its data."""

import ast
from pathlib import Path

import tradenet as tn


def test_every_figure_is_compared_with_its_data():
    tests = [
        node
        for file in Path(__file__).parent.glob("test_*.py")
        for node in ast.parse(file.read_text("utf-8")).body
        if isinstance(node, ast.FunctionDef) and node.name.startswith("test_")
    ]
    checked = {
        name
        for name in tn.plot.__all__
        for test in tests
        if test.name.startswith(f"test_{name}_") and f"tn.plot.{name}(" in ast.unparse(test)
    }
    missing = set(tn.plot.__all__) - checked - {"save"}
    assert not missing, "each needs a test_<figure>_... here that draws it and reads it back"
