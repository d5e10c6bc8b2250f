"""The examples run. Each ends by asserting a known answer."""

import runpy
from pathlib import Path

import pytest

EXAMPLES = sorted((Path(__file__).parents[1] / "examples").glob("*.py"))


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.stem)
def test_an_example(example, tmp_path, monkeypatch):
    assert "assert" in example.read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(example), run_name="__main__")
