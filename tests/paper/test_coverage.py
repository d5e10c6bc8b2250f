"""The tables of docs/paper.md point at things that exist."""

import ast
import functools
import re
from pathlib import Path

import cupcap as cc

HERE = Path(__file__).parent
PAGE = (HERE.parents[1] / "docs" / "paper.md").read_text(encoding="utf-8")
TEST = re.compile(r"`(\w+\.py)::(\w+)`")
STATEMENTS = re.findall(r"^\| (?:Theorem|Proposition|Corollary)\b.*", PAGE, re.MULTILINE)


@functools.cache
def functions_of(file):
    module = ast.parse((HERE / file).read_text(encoding="utf-8"))
    return {node.name for node in module.body if isinstance(node, ast.FunctionDef)}


def test_every_test_that_the_page_names_exists():
    named = TEST.findall(PAGE)
    assert len(named) == PAGE.count("::") > len(STATEMENTS)
    assert [(file, name) for file, name in named if name not in functions_of(file)] == []


def test_each_of_the_45_statements_has_a_public_function_and_a_test():
    assert len(STATEMENTS) == 45
    for row in STATEMENTS:
        *_, functions, tests, _ = row.split("|")
        names = re.findall(r"`([\w.]+)`", functions)
        assert names, row
        assert TEST.search(tests), row
        for name in names:
            assert name.split(".")[0] in cc.__all__, row
            functools.reduce(getattr, name.split("."), cc)
