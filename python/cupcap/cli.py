"""The `cupcap` command."""

import argparse
import io
import sys
from collections.abc import Sequence
from time import perf_counter

import cupcap as cc
from cupcap import _core


def demo(cells: int, steps: int) -> int:
    """Derives Maxwell's equations, marches them and prints the report."""
    A = cc.Field("A", degree=1)
    F = cc.coboundary(A)
    L = cc.Lagrangian(-0.5 * cc.cap(cc.sharp(F), F))
    print(f"Lagrangian  {L.density}")
    print(f"equation    {L.euler_lagrange(A)} = 0")
    print(f"tensor      {L.energy_momentum(A)}", flush=True)

    space = cc.Grid((cells,) * 3, periodic=True)
    run = cc.Evolution(L, space, dt=0.5, initial={A: cc.random(space, 1, rng=0)})
    began = perf_counter()
    run.advance(steps)
    seconds = perf_counter() - began
    print(
        f"\n{steps} steps of {cells}³ cells in {seconds:.2g} s: "
        f"{steps * cells**3 / seconds / 1e6:.0f} million cells a second "
        f"({_core.instruction_set}, threads: {_core.max_threads()})\n"
    )
    report = run.check()
    print(report)
    return 0 if report.ok else 1


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="cupcap", description=cc.__doc__)
    parser.add_argument("--version", action="version", version=cc.__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    command = commands.add_parser("demo", help="march Maxwell's equations and check their laws")
    command.add_argument("--cells", type=int, default=128, help="along each axis (default: 128)")
    command.add_argument("--steps", type=int, default=1000, help="to march (default: 1000)")
    options = parser.parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # Not every terminal has δ.
    try:
        return demo(options.cells, options.steps)
    except (ValueError, MemoryError, cc.BlowUpError) as error:
        print(f"cupcap: {error}", file=sys.stderr)
        return 2
