"""The derived SU(3) Yang–Mills equation, as a share of the machine's multiply-add peak.

A site of a 4-D grid counts as 10,296 operations, whatever is really done. The peak and the equation
take turns, so that a noisy machine slows both, and the best time of each counts. The peak is that
of doubles; single precision is compared with double.
"""

import argparse
import ctypes
import os
import shlex
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path

from stream import seconds
from threadpoolctl import threadpool_limits

import cupcap as cc
from cupcap import _core

OPERATIONS = 10_296


class Peak:
    """Multiply-adds in the widest registers, with OpenMP's current number of threads."""

    def __init__(self):
        compiler = shlex.split(os.environ.get("CXX", "c++"))
        flags = ["-O3", "-march=native", "-ffp-contract=fast", "-fopenmp", "-shared", "-fPIC"]
        with tempfile.TemporaryDirectory() as folder:
            library = Path(folder) / "multiply_add.so"
            source = Path(__file__).with_name("multiply_add.cpp")
            subprocess.run([*compiler, *flags, source, "-o", library], check=True)
            self._run = ctypes.CDLL(str(library)).multiply_add
        self._run.argtypes = [ctypes.c_double, ctypes.c_int64]
        self._run.restype = ctypes.c_double

    def rate(self):
        """Operations per second in one run, a multiply-add being two."""
        start = time.perf_counter()
        count = self._run(1.0, 10_000_000)
        return 2 * count / (time.perf_counter() - start)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--extent", type=int, default=16)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--repeats", type=int, default=15)
    options = parser.parse_args()
    G, grid = cc.SU(3), cc.Grid((options.extent,) * 4, periodic=True)
    U, peak = cc.GaugeField("U", G), Peak()
    equation = cc.theories.yang_mills(U).euler_lagrange(U)
    links = {name: G.random(grid, rng=0, dtype=name) for name in ("complex128", "complex64")}
    calls = [partial(equation.evaluate, {U: value}) for value in links.values()]
    with threadpool_limits(options.threads, "openmp"):
        print(f"{_core.instruction_set}, {_core.max_threads()} threads\n{equation} on {grid}")
        turns = [(peak.rate(), *map(seconds, calls)) for _ in range(options.repeats)]
    peaks, doubles, singles = zip(*turns, strict=True)
    double, single, work = min(doubles), min(singles), OPERATIONS * grid.count(0) / 1e9
    print(
        f"complex128: {1e3 * double:.1f} ms, {work / double:.1f} Gflop/s, "
        f"peak {max(peaks) / 1e9:.1f} Gflop/s, share {1e9 * work / double / max(peaks):.1%}\n"
        f"complex64: {1e3 * single:.1f} ms, {work / single:.1f} Gflop/s, "
        f"{double / single:.2f} times as fast"
    )


if __name__ == "__main__":
    main()
