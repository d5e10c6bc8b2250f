"""`cupcap demo`: from a Lagrangian to a report."""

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
