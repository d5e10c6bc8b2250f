"""Where speed might fall away: odd sizes and shapes, too many threads, small runs and start-up."""

import argparse
import os
import subprocess
import sys
from functools import partial
from unittest import mock

from results import extents, record
from timing import best_seconds, in_new_process, seconds

import cupcap as cc
from cupcap import _core, theories

STEPS, ROUNDS = 48, 3

phi, A, U = cc.Field("phi"), cc.Field("A", 1), cc.GaugeField("U", cc.SU(2))
W = cc.GaugeField("W", cc.SU(3))
doublet, psi = cc.Field("phi", 0, (1, 2), complex), cc.Field("psi", 0, (4, 1), complex)
THEORIES = {
    "free": (theories.free, phi),
    "phi4": (theories.phi4, phi),
    "sine_gordon": (theories.sine_gordon, phi),
    "klein_gordon": (theories.klein_gordon, doublet),
    "maxwell": (theories.maxwell, A),
    "dirac": (theories.dirac, psi),
    "yang_mills for SU(2)": (theories.yang_mills, U),
    "yang_mills for SU(3)": (theories.yang_mills, W),
    "higgs": (theories.higgs, doublet, U),
}


def wave(shape: tuple[int, ...]) -> cc.Evolution:
    space = cc.Grid(shape, periodic=True)
    level = cc.random(space, 0, rng=0)
    return cc.Evolution(theories.free(phi), space, 0.5, initial={phi: (level, level)})


def nanoseconds_per_cell(*shapes: tuple[int, ...]) -> list[float]:
    runs = [wave(shape) for shape in shapes]
    best = best_seconds({run: partial(run.advance, STEPS) for run in runs}, ROUNDS)
    return [1e9 * time / STEPS / run.space.count(0) for run, time in best.items()]


def near_extents(n: int) -> None:
    times = nanoseconds_per_cell(*((m,) * 3 for m in (n - 1, n, n + 1)))
    details = {f"ns_at_{m}": time for m, time in enumerate(times, n - 1)}
    name, unit = "neighbouring extents", "× the time per cell, slowest over fastest"
    record(name, max(times) / min(times), unit, size=extents(n, n, n), ceiling=1.2, **details)


def shapes(n: int) -> None:
    side, across = round(n**1.5), round(2000 * (n / 256) ** 1.5)
    others = {"one axis": (n**3,), "two axes": (side, side), "thin slab": (across, across, 4)}
    cube, *times = nanoseconds_per_cell((n,) * 3, *others.values())
    for (name, shape), time in zip(others.items(), times, strict=True):
        unit = f"× the time per cell of {extents(n, n, n)}"
        record(name, time / cube, unit, size=extents(*shape), ns_per_cell=time)


def growth(n: int) -> None:
    tenth = round(n / 10 ** (1 / 3))
    small, large = nanoseconds_per_cell((tenth,) * 3, (n,) * 3)
    size = f"{extents(*[tenth] * 3)} to {extents(n, n, n)}"
    record("ten times the cells", 10 * large / small, "× the time", size=size, ceiling=12)


def threads(n: int) -> None:
    def with_threads(count: int) -> float:
        with mock.patch.dict(os.environ, OMP_NUM_THREADS=str(count)):
            return in_new_process(nanoseconds_per_cell, (n,) * 3)[0]

    cores = _core.max_threads()
    usual = with_threads(cores)
    for factor in (2, 8):
        name, unit = f"{factor} times the threads", f"× the time with {cores}"
        record(name, with_threads(factor * cores) / usual, unit, size=extents(n, n, n))


def single_steps(_: int) -> None:
    run, calls = wave((16,) * 3), 2000

    def task() -> None:
        for _ in range(calls):
            run.advance(1)

    time = min(seconds(task) for _ in range(5)) / calls
    record("advance(1)", 1e6 * time, "µs", size="16³", ceiling=30)


def seconds_to_build(name: str) -> float:
    theory, *fields = THEORIES[name]
    space, groups = cc.Grid((16,) * 3, periodic=True), {U: cc.SU(2), W: cc.SU(3)}
    initial = {
        f: groups[f].random(space, rng=0, width=0.1)
        if f in groups
        else 0.1 * cc.random(space, f.degree, f.shape, rng=0)
        for f in fields
    }
    return seconds(lambda: cc.Evolution(theory(*fields), space, 0.1, initial=initial))


def building(_: int) -> None:
    """Each run is the first of its process, so nothing is cached."""
    for name in THEORIES:
        time = min(in_new_process(seconds_to_build, name) for _ in range(2))
        record(f"building a run of {name}", time, "s", size="16³", ceiling=0.3)


def importing(_: int) -> None:
    code = (
        "import numpy; from time import perf_counter as t; s = t(); import cupcap; print(t() - s)"
    )
    command = [sys.executable, "-c", code]
    time = min(float(subprocess.check_output(command)) for _ in range(5))
    record("import cupcap", time, "s more than NumPy", ceiling=0.1)


PARTS = {
    "extents": near_extents,
    "shapes": shapes,
    "growth": growth,
    "threads": threads,
    "steps": single_steps,
    "building": building,
    "import": importing,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"among {', '.join(PARTS)}; all by default")
    parser.add_argument("--extent", type=int, default=256, help="of the cube that sets all sizes")
    options = parser.parse_args()
    if unknown := set(options.names) - set(PARTS):
        parser.error(f"no part is named {', '.join(unknown)}; there are {', '.join(PARTS)}")
    for name in options.names or PARTS:
        PARTS[name](options.extent)


if __name__ == "__main__":
    main()
