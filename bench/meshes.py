"""Building a complex of tetrahedra against GUDHI, and δ on it against SciPy's CSR product.

The mesh is a cube cut into tetrahedra, with its labels, its cells and their vertices shuffled.
Each build runs in a new process, so that its peak memory is its own.
"""

import argparse
import itertools
import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import scipy.sparse  # noqa: F401 (imported before any timing)

import cupcap as cc
from cupcap import _core


def tetrahedra(count):
    n, rng = round((count / 6) ** (1 / 3)), np.random.default_rng(0)
    strides = (1, n + 1, (n + 1) ** 2)
    bases = np.tensordot(strides, np.indices((n, n, n)), 1).reshape(-1, 1, 1)
    paths = [np.cumsum((0, *order)) for order in itertools.permutations(strides)]
    cells = rng.permutation((n + 1) ** 3)[(bases + paths).reshape(-1, 4)]
    return rng.permuted(rng.permutation(cells), axis=1)


def seconds(call):
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def resident(field):
    """Bytes of memory: VmRSS now, or VmHWM at the peak."""
    lines = Path("/proc/self/status").read_text().splitlines()
    return 1024 * next(int(line.split()[1]) for line in lines if line.startswith(field))


def build_ours(cells):
    M = cc.SimplicialComplex(cells)
    matrices = [cc.coboundary_matrix(M, k) for k in range(3)]
    return M.count(0) + sum(matrix.shape[0] for matrix in matrices)


def build_gudhi(cells):
    import gudhi

    tree, vertices, filtration = gudhi.SimplexTree(), cells.T.astype(np.int32), np.zeros(len(cells))
    elapsed = seconds(lambda: tree.insert_batch(vertices, filtration))
    return elapsed, tree.num_simplices()


def measure_ours(cells):
    """Seconds, faces, and the process's peak memory in all and above what it had before."""
    before, start = resident("VmRSS"), time.perf_counter()
    faces = build_ours(cells)
    return time.perf_counter() - start, faces, resident("VmHWM"), resident("VmHWM") - before


def in_new_process(function, cells):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, cells).result()


def compare_builds(cells, tenth, repeats):
    runs = [[in_new_process(measure_ours, x) for x in (tenth, cells)] for _ in range(repeats)]
    small, large = (min(column) for column in zip(*runs, strict=True))
    theirs, faces = in_new_process(build_gudhi, cells)
    if faces != large[1]:
        raise RuntimeError(f"GUDHI finds {faces} faces, and cupcap {large[1]}")
    print(f"{len(cells):,} tetrahedra, {faces:,} faces, {_core.max_threads()} threads")
    print(f"complex and three matrices  {large[0]:6.2f} s, peak {large[2] / 1e6:.0f} MB")
    print(f"GUDHI insert_batch          {theirs:6.2f} s, {theirs / large[0]:.1f} times as long")
    print(
        f"{len(cells) / len(tenth):.1f} times the cells: {large[0] / small[0]:.1f} times the time, "
        f"{large[3] / small[3]:.1f} times the memory"
    )


def compare_coboundary(M, k, repeats):
    a, matrix = cc.random(M, k, rng=k), cc.coboundary_matrix(M, k)
    np.testing.assert_allclose(cc.coboundary(a).values, matrix @ a.values, atol=1e-13)
    calls = (lambda: cc.coboundary(a), lambda: matrix @ a.values)
    ours, theirs = np.min([[seconds(call) for call in calls] for _ in range(repeats)], axis=0)
    print(
        f"δ on {k}-cochains  {1e3 * ours:6.2f} ms, SciPy {1e3 * theirs:6.2f} ms, "
        f"{theirs / ours:.1f} times as long"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    cells = tetrahedra(options.cells)
    compare_builds(cells, tetrahedra(options.cells // 10), options.repeats)
    M = cc.SimplicialComplex(cells)
    for k in range(3):
        compare_coboundary(M, k, 5 * options.repeats)


if __name__ == "__main__":
    main()
