"""`cupcap check`: the report of a saved run or solution."""

from pathlib import Path

import cupcap as cc
from cupcap.cli.terminal import printable


def check(path: Path) -> int:
    """The exit status is 1 if an exact law fails."""
    from cupcap.io.hdf5.container import kind_of

    saved = cc.Evolution._load(path, None) if kind_of(path) == "run" else cc.load(path)
    if isinstance(saved, cc.Cochain):
        raise ValueError(f"{path} holds a cochain, which has no laws; check a run or a solution")
    report = saved.check()
    print(printable(repr(saved)), *map(printable, repr(report).split("\n")), sep="\n")
    return 0 if report.ok else 1
