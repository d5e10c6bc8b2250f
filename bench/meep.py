"""Maxwell with a glass ball, a dipole and an absorber: against cupcap's vacuum, and against Meep.

Run as `OMP_NUM_THREADS=2 python bench/meep.py`. Meep is Debian's python3-meep, in one process of
the system's Python. It gets the same cell and step, and its own `Absorber`, which is a layer of
conductivity like ours and cheaper than its perfectly matched layer.
"""

import argparse
import math
import os
import subprocess
import time

import numpy as np

import cupcap as cc
from cupcap import electrodynamics as ed

DT, PERMITTIVITY, PERIOD = 0.5, 4.0, 16.0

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


def seconds_per_step(run: cc.Evolution, steps: int) -> float:
    start = time.perf_counter()
    run.advance(steps)
    return (time.perf_counter() - start) / steps


def meep_seconds_per_step(*arguments: int) -> float:
    # Isolated mode keeps this file, whose name is that of Meep's module, off the path.
    command = ["/usr/bin/python3", "-I", "-c", MEEP, *map(str, arguments)]
    environment = os.environ | {"OMP_NUM_THREADS": "1"}
    done = subprocess.run(command, capture_output=True, text=True, env=environment, check=False)
    if done.returncode:
        raise SystemExit(f"Meep failed; is python3-meep installed?\n{done.stderr}")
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
    runs = vacuum(space, start), antenna(space, start, options.width)
    times = [[seconds_per_step(x, options.steps) for x in runs] for _ in range(options.rounds)]
    empty, ours = np.min(times, axis=0)
    del runs, start
    theirs = meep_seconds_per_step(options.cells, options.width, 8, options.rounds)
    for name, seconds in (("vacuum", empty), ("antenna", ours), ("Meep's antenna", theirs)):
        print(f"{name} {options.cells}³: {options.cells**3 / seconds / 1e6:.0f} Mcell/s")
    print(f"time over that of vacuum: {ours / empty:.2f} (the aim is at most 2)")
    print(f"speed over that of Meep: {theirs / ours:.2f} (the aim is at least 2)")


if __name__ == "__main__":
    main()
