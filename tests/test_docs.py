"""The manual's examples run."""

import re
import runpy
from pathlib import Path

import pytest

PAGES = [
    p
    for p in sorted((Path(__file__).parents[1] / "docs").glob("*.md"))
    if "```python" in p.read_text("utf-8")
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_the_code_of_a_page(page, tmp_path, monkeypatch):
    script = tmp_path / "page.py"
    script.write_text(
        "\n".join(re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.S)), "utf-8"
    )
    monkeypatch.chdir(tmp_path)
    assert "cc" in runpy.run_path(str(script))
