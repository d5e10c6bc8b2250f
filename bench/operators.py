"""Each operator's memory traffic per second, as a share of the STREAM triad's.

Real scalar values, with out=, counting each input and output once. The triad and the operator take
turns, so that a noisy machine slows both, and the best time of each counts.
"""

import argparse
import itertools
from functools import partial

from stream import Triad, seconds
from threadpoolctl import threadpool_limits

import cupcap as cc
from cupcap import _core


def cases(grid):
    """Every operator, at every degree where its result is not empty."""
    degrees = range(grid.dim + 1)
    a, b, out = ([cc.random(grid, k, rng=seed) for k in degrees] for seed in range(3))
    for k in degrees[:-1]:
        yield cc.coboundary, [a[k]], out[k + 1]
    for k in degrees[1:]:
        yield cc.boundary, [a[k]], out[k - 1]
    for product, (s, t) in ((cc.cup, (1, 1)), (cc.cap, (1, -1)), (cc.cop, (-1, 1))):
        for k, l in itertools.product(degrees, repeat=2):
            if s * k + t * l in degrees:
                yield product, [a[k], b[l]], out[s * k + t * l]


def measure(grid, triad, repeats):
    """Print a row for each operator, and return the shares."""
    print(f"\n{grid}\n{'operator':<18}{'ms':>8}{'GB/s':>8}{'triad':>8}{'share':>8}")
    shares = []
    for operator, operands, out in cases(grid):
        call = partial(operator, *operands, out=out)
        rates, times = zip(*((triad.rate(), seconds(call)) for _ in range(repeats)), strict=True)
        rate = sum(x.values.nbytes for x in (*operands, out)) / min(times)
        shares.append(rate / max(rates))
        name = f"{operator.__name__}({', '.join(str(x.degree) for x in operands)})"
        print(
            f"{name:<18}{1e3 * min(times):8.1f}{rate / 1e9:8.1f}{max(rates) / 1e9:8.1f}"
            f"{shares[-1]:8.0%}"
        )
    return shares


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shape", type=int, nargs="+", default=[192, 192, 192])
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--repeats", type=int, default=7)
    options = parser.parse_args()
    triad = Triad()
    with threadpool_limits(options.threads, "openmp"):
        print(f"{_core.instruction_set}, {_core.max_threads()} threads")
        for periodic in (True, False):
            shares = sorted(
                measure(cc.Grid(options.shape, periodic=periodic), triad, options.repeats)
            )
            print(f"lowest {shares[0]:.0%}, median {shares[len(shares) // 2]:.0%}")


if __name__ == "__main__":
    main()
