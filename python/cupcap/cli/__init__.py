"""The `cupcap` command."""

import argparse
import io
import sys
from collections.abc import Sequence
from pathlib import Path

import cupcap as cc
from cupcap.cli.check import check
from cupcap.cli.demo import demo
from cupcap.cli.info import describe
from cupcap.cli.terminal import printable


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # Not every terminal has δ.
    try:
        if options.command == "demo":
            return demo(options.cells, options.steps)
        if options.command == "check":
            return check(options.file)
        for name, value in describe(options.file, options.weights).items():
            print(f"{name:<14}{value}")
    except (ValueError, OSError, MemoryError, cc.BlowUpError, cc.ConvergenceError) as error:
        print(f"cupcap: {printable(str(error))}", file=sys.stderr)
        return 2
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="cupcap", description=cc.__doc__)
    parser.add_argument("--version", action="version", version=cc.__version__)
    commands = parser.add_subparsers(dest="command", required=True)

    command = commands.add_parser("demo", help="march Maxwell's equations and check their laws")
    command.add_argument("--cells", type=int, default=128, help="along each axis (default: 128)")
    command.add_argument("--steps", type=int, default=1000, help="to march (default: 1000)")

    command = commands.add_parser("check", help="print the report of a saved run or solution")
    command.add_argument("file", type=Path, metavar="FILE")

    command = commands.add_parser("info", help="describe a gauge, mesh, network or HDF5 file")
    command.add_argument("file", type=Path, metavar="FILE")
    command.add_argument(
        "--weights",
        choices=("resistance", "conductance"),
        default="resistance",
        help="what the numbers of an edge list are (default: resistance)",
    )
    return parser
