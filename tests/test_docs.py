"""The code of the README and the manual runs, prints what the page shows, and checks an answer."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [
    page
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    if "```python" in page.read_text("utf-8")
]
# A text block that directly follows a Python block is its output.
BLOCK = re.compile(r"^```python\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", re.S | re.M)
NUMBER = re.compile(r"-?\d+(?:\.\d+)?(?:e[-+]\d+)?")
# Which cell has the largest rounding error depends on the processor.
PLACE = re.compile(r"(?<=  )\([-\d., ]+\)$", re.M)


def words_and_numbers(text):
    text = PLACE.sub("", text)
    return NUMBER.sub("0", text).split(), [float(x) for x in NUMBER.findall(text)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_the_code_of_a_page(page, tmp_path, monkeypatch, capsys):
    text = page.read_text("utf-8")
    blocks = list(BLOCK.finditer(text))
    assert len(blocks) == text.count("```python"), "a block is indented, and would not run"
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for block in blocks:
        code, shown = block.groups()
        lines_before = "\n" * text.count("\n", 0, block.start(1))
        exec(compile(lines_before + code, str(page), "exec"), names)
        words, numbers = words_and_numbers(capsys.readouterr().out)
        shown_words, shown_numbers = words_and_numbers(shown or "")
        assert words == shown_words
        assert numbers == pytest.approx(shown_numbers, rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_a_page_ends_by_checking_an_answer(page):
    code, shown = BLOCK.findall(page.read_text("utf-8"))[-1]
    assert shown or isinstance(ast.parse(code).body[-1], ast.Assert)
