"""Marching on two ranks of one thread each, against one rank with two threads."""

import argparse
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
from results import extents, record, require_agreement
from timing import best_seconds

import cupcap as cc

phi, A = cc.Field("phi"), cc.Field("A", 1)
CASES = {
    "wave": (phi, cc.theories.free(phi), 320),
    "Maxwell": (A, cc.theories.maxwell(A), 192),
}
STEPS, ROUNDS, TURNS = 48, 3, 2


def march(name: str) -> None:
    """Prints the best time and the square of the field, from rank 0."""
    from mpi4py import MPI

    field, L, n = CASES[name]
    space = cc.Grid((n,) * 3, periodic=True)
    start = {field: cc.random(space, field.degree, rng=0)}
    run = cc.Evolution(L, space, 0.5, initial=start, comm=MPI.COMM_WORLD)
    seconds = best_seconds({name: lambda: run.advance(STEPS, progress=False)}, ROUNDS)[name]
    square = cc.pairing(run[field], run[field])
    if MPI.COMM_WORLD.rank == 0:
        print(seconds, square)


def launch(name: str, ranks: int, threads: int) -> list[float]:
    mpiexec = shutil.which("mpiexec", path=Path(sys.executable).parent) or "mpiexec"
    command = [mpiexec, "-n", str(ranks), sys.executable, __file__, "--march", name]
    output = subprocess.check_output(command, env=os.environ | {"OMP_NUM_THREADS": str(threads)})
    return [float(x) for x in output.split()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--march", choices=CASES, help="be one of the ranks")
    if name := parser.parse_args().march:
        march(name)
        return
    for name, (*_, n) in CASES.items():
        turns = np.array([[launch(name, 2, 1), launch(name, 1, 2)] for _ in range(TURNS)])
        (ours, square), (theirs, expected) = turns.min(axis=0)
        record(
            f"{name} on two ranks",
            100 * theirs / ours,
            "%",
            size=extents(n, n, n),
            against="of two threads",
            floor=80,
            Mcell_per_s=n**3 * STEPS / ours / 1e6,
            difference=require_agreement(name, square, expected, 1e-13),
        )


if __name__ == "__main__":
    main()
