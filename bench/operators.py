"""Each operator's memory traffic per second, as a share of the STREAM triad's.

Scalar values, with out=, counting each input and output once. The triad and the operator in double
and in single precision take turns, so that a noisy machine slows all, and the best time of each
counts. The gain is the time in double precision over that in single.
"""

import argparse
import itertools
import statistics
from functools import partial

import numpy as np
from results import extents, record
from stream import Triad
from threadpoolctl import threadpool_limits
from timing import seconds

import cupcap as cc
from cupcap import _core


def cases(grid, dtype):
    """Every operator, at every degree where its result is not empty."""
    degrees = range(grid.dim + 1)
    a, b, out = ([cc.random(grid, k, (), dtype, rng=seed) for k in degrees] for seed in range(3))
    for k in degrees[:-1]:
        yield cc.coboundary, [a[k]], out[k + 1]
    for k in degrees[1:]:
        yield cc.boundary, [a[k]], out[k - 1]
    for product, (s, t) in ((cc.cup, (1, 1)), (cc.cap, (1, -1)), (cc.cop, (-1, 1))):
        for k, l in itertools.product(degrees, repeat=2):
            if s * k + t * l in degrees:
                yield product, [a[k], b[l]], out[s * k + t * l]


def measure(grid, dtypes, triad, repeats):
    """Print a row for each operator, and return its two shares and its gain."""
    print(f"\n{grid}\n{'':<24}{np.dtype(dtypes[0]).name:>24}{np.dtype(dtypes[1]).name:>24}")
    print(
        f"{'operator':<16}{'triad':>8}" + 2 * f"{'ms':>8}{'GB/s':>8}{'share':>8}" + f"{'gain':>8}"
    )
    ratios = []
    for pair in zip(*(cases(grid, dtype) for dtype in dtypes), strict=True):
        calls = [partial(operator, *operands, out=out) for operator, operands, out in pair]
        turns = np.array([(triad.rate(), *map(seconds, calls)) for _ in range(repeats)])
        limit, times = turns[:, 0].max(), turns[:, 1:].min(axis=0)
        rates = [sum(x.values.nbytes for x in (*xs, out)) for _, xs, out in pair] / times
        ratios.append((*rates / limit, times[0] / times[1]))
        operator, operands, _ = pair[0]
        name = f"{operator.__name__}({', '.join(str(x.degree) for x in operands)})"
        columns = "".join(
            f"{1e3 * time:8.1f}{rate / 1e9:8.1f}{rate / limit:8.0%}"
            for time, rate in zip(times, rates, strict=True)
        )
        print(f"{name:<16}{limit / 1e9:8.1f}{columns}{ratios[-1][2]:8.2f}")
    return ratios


def summarize(name, size, ratios):
    """Record the slowest operator, with the median beside it."""
    double, single, gains = zip(*ratios, strict=True)
    for title, shares in ((name, double), (f"{name} in single precision", single)):
        lowest, median = 100 * min(shares), 100 * statistics.median(shares)
        record(title, lowest, "%", size=size, against="of STREAM triad", floor=80, median=median)
    title, median = f"{name}, gain of single precision", statistics.median(gains)
    record(title, min(gains), "×", size=size, floor=1.7, median=median)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shape", type=int, nargs="+", default=[192, 192, 192])
    parser.add_argument("--walls", action="store_true", help="make no axis periodic")
    parser.add_argument("--complex", action="store_true", help="take complex values")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--repeats", type=int, default=7)
    options = parser.parse_args()
    grid = cc.Grid(options.shape, periodic=not options.walls)
    dtypes = (np.complex128, np.complex64) if options.complex else (np.float64, np.float32)
    triad = Triad()
    with threadpool_limits(options.threads, "openmp"):
        print(f"{_core.instruction_set}, {_core.max_threads()} threads")
        ratios = measure(grid, dtypes, triad, options.repeats)
        name = "Slowest operator" + options.complex * ", complex" + options.walls * ", walls"
        summarize(name, extents(*options.shape), ratios)


if __name__ == "__main__":
    main()
