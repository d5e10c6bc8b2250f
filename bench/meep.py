"""Maxwell with a glass ball, a dipole and an absorber: against cupcap's vacuum, and against Meep.

The two codes' fields are not compared. Meep is Debian's python3-meep, in one process of
the system's Python. It gets the same cell and step, and its own `Absorber`, which is a layer of
conductivity like ours and cheaper than its perfectly matched layer.
"""

import argparse
import math
import os
import subprocess
from functools import partial

import numpy as np
from results import extents, record
from timing import best_seconds

import cupcap as cc
from cupcap import electrodynamics as ed

DT, PERMITTIVITY, PERIOD = 0.5, 4.0, 16.0

# Isolated mode keeps this file, whose name is that of Meep's module, off the path.
SYSTEM_PYTHON = "/usr/bin/python3", "-I", "-c"

MEEP = f"""
import sys, time
import meep as mp

n, width, steps, rounds = map(int, sys.argv[1:])
mp.verbosity(0)
glass = mp.Sphere(n / 4, material=mp.Medium(epsilon={PERMITTIVITY}))
run = mp.Simulation(
    cell_size=mp.Vector3(n, n, n),
    resolution=1,
    Courant={DT},
    geometry=[glass],
    eps_averaging=False,
    boundary_layers=[mp.Absorber(width)],
    sources=[mp.Source(mp.ContinuousSource(1 / {PERIOD}), mp.Ez, mp.Vector3())],
)
run.init_sim()
run.fields.step()
for _ in range(rounds):
    start = time.perf_counter()
    for _ in range(steps):
        run.fields.step()
    print("seconds", (time.perf_counter() - start) / steps)
"""

A, j, w = cc.Field("A", 1), cc.Field("j", 1), cc.Field("w", 2)


def vacuum(space: cc.Grid, start: cc.Cochain) -> cc.Evolution:
    return cc.Evolution(cc.theories.maxwell(A), space, DT, initial={A: (start, start)})


def antenna(space: cc.Grid, start: cc.Cochain, width: int) -> cc.Evolution:
    n = space.shape[0]
    squares = (x**2 for x in np.ix_(*[np.arange(n) + 0.5 - n / 2] * 3))
    permittivity = np.where(sum(squares) < (n / 4) ** 2, PERMITTIVITY, 1)
    given = {
        j: ed.dipole(space, (n / 2,) * 3, (0, 0, 1), lambda t: math.cos(2 * math.pi * t / PERIOD)),
        w: ed.medium(space, permittivity=permittivity),
    }
    L, open_space = cc.theories.maxwell(A, j, w), cc.Absorber(width)
    return cc.Evolution(L, space, DT, initial={A: (start, start)}, given=given, boundary=open_space)


def has_meep() -> bool:
    command = [*SYSTEM_PYTHON, "import meep"]
    return (
        os.path.exists(command[0]) and not subprocess.run(command, capture_output=True).returncode
    )


def meep_seconds_per_step(*arguments: int) -> float:
    command = [*SYSTEM_PYTHON, MEEP, *map(str, arguments)]
    environment = os.environ | {"OMP_NUM_THREADS": "1"}
    done = subprocess.run(command, capture_output=True, text=True, env=environment, check=False)
    if done.returncode:
        raise SystemExit(f"Meep failed:\n{done.stderr}")
    return min(float(x.split()[1]) for x in done.stdout.splitlines() if x.startswith("seconds"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=192, help="along each axis")
    parser.add_argument("--width", type=int, default=16, help="of the absorber, in cells")
    parser.add_argument("--steps", type=int, default=48, help="in each timed run; Meep takes 8")
    parser.add_argument("--rounds", type=int, default=3, help="timed runs; the best counts")
    options = parser.parse_args()

    space = cc.Grid((options.cells,) * 3)
    start = cc.random(space, 1, rng=0)
    runs = {"vacuum": vacuum(space, start), "antenna": antenna(space, start, options.width)}
    tasks = {name: partial(run.advance, options.steps) for name, run in runs.items()}
    empty, ours = (x / options.steps for x in best_seconds(tasks, options.rounds).values())
    del runs, tasks, start
    size, millions = extents(*space.shape), options.cells**3 / 1e6
    rates = {"Mcell_per_s": millions / ours, "vacuum_Mcell_per_s": millions / empty}
    record("antenna", ours / empty, "× the time of vacuum", size=size, ceiling=2, **rates)
    if not has_meep():
        print("Meep is left out: install Debian's python3-meep to compare with it")
        return
    theirs = meep_seconds_per_step(options.cells, options.width, 8, options.rounds)
    name, rate = "antenna, fields not compared", millions / theirs
    record(name, theirs / ours, "×", size=size, against="Meep", floor=2, peer_Mcell_per_s=rate)


if __name__ == "__main__":
    main()
