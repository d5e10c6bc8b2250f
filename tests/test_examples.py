"""The examples run. Each ends by asserting a known answer."""

import ast
import runpy
from pathlib import Path

import pytest

EXAMPLES = sorted((Path(__file__).parents[1] / "examples").glob("*.py"))


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.stem)
def test_an_example(example, tmp_path, monkeypatch):
    assert isinstance(ast.parse(example.read_text("utf-8")).body[-1], ast.Assert)
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(example), run_name="__main__")
