"""The derived SU(3) Yang–Mills equation, as a share of the machine's multiply-add peak.

A site of a 4-D grid counts as 10,296 operations, whatever is really done. The peak and the equation
take turns, so that a noisy machine slows both, and the best time of each counts. The peak is that
of doubles; single precision is compared with double.
"""

import argparse
import ctypes
from functools import partial

from results import extents, record, require_agreement
from stream import compiled
from threadpoolctl import threadpool_limits
from timing import best_seconds

import cupcap as cc

OPERATIONS = 10_296


def multiply_adds():
    """A task of multiply-adds in the widest registers on every thread, and its operations."""
    function = compiled("multiply_add")
    function.argtypes, function.restype = [ctypes.c_double, ctypes.c_int64], ctypes.c_double
    task = partial(function, 1.0, 10_000_000)
    return task, 2 * task()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--extent", type=int, default=16)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--repeats", type=int, default=15)
    options = parser.parse_args()
    G, grid = cc.SU(3), cc.Grid((options.extent,) * 4, periodic=True)
    U = cc.GaugeField("U", G)
    equation = cc.theories.yang_mills(U).euler_lagrange(U)
    links = G.random(grid, rng=0)
    rounded = cc.Cochain(grid, 1, links.values.astype("complex64"))
    tasks = {"double": partial(equation.evaluate, {U: links})}
    tasks["single"] = partial(equation.evaluate, {U: rounded})
    name, size = "SU(3) Yang–Mills equation", extents(*grid.shape)
    with threadpool_limits(options.threads, "openmp"):
        require_agreement(name, tasks["single"]().values, tasks["double"]().values, 1e-5)
        tasks["peak"], operations = multiply_adds()
        double, single, limit = best_seconds(tasks, options.repeats).values()
        rate, peak = OPERATIONS * grid.count(0) / double / 1e9, operations / limit / 1e9
        details = {"ms": 1e3 * double, "Gflop_per_s": rate, "peak_Gflop_per_s": peak}
        share, against = 100 * rate / peak, "of multiply-add peak"
        record(name, share, "%", size=size, against=against, floor=22, **details)
        name, gain = f"{name} in single precision", double / single
        record(name, gain, "×", size=size, against="double precision", floor=1.7, ms=1e3 * single)


if __name__ == "__main__":
    main()
