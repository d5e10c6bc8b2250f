"""Building a complex of tetrahedra against GUDHI, and δ on it against SciPy's CSR product.

The mesh is a cube cut into tetrahedra, with its labels, its cells and their vertices shuffled.
Each build runs in a new process, so that its peak memory is its own.
"""

import argparse
import itertools

import numpy as np
import scipy.sparse  # noqa: F401 (imported before any timing)
from memory import status
from results import record, require_agreement
from timing import best_seconds, in_new_process, seconds

import cupcap as cc


def tetrahedra(count):
    n, rng = round((count / 6) ** (1 / 3)), np.random.default_rng(0)
    strides = (1, n + 1, (n + 1) ** 2)
    bases = np.tensordot(strides, np.indices((n, n, n)), 1).reshape(-1, 1, 1)
    paths = [np.cumsum((0, *order)) for order in itertools.permutations(strides)]
    cells = rng.permutation((n + 1) ** 3)[(bases + paths).reshape(-1, 4)]
    return rng.permuted(rng.permutation(cells), axis=1)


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
    before, faces = status("VmRSS"), []
    elapsed = seconds(lambda: faces.append(build_ours(cells)))
    return elapsed, *faces, status("VmHWM"), status("VmHWM") - before


def compare_builds(cells, tenth, repeats):
    runs = [[in_new_process(measure_ours, x) for x in (tenth, cells)] for _ in range(repeats)]
    small, large = (min(column) for column in zip(*runs, strict=True))
    theirs, faces = in_new_process(build_gudhi, cells)
    require_agreement("the number of faces", large[1], faces, 0)
    record(
        "building a complex",
        theirs / large[0],
        "×",
        size=f"{len(cells):,} tetrahedra",
        against="GUDHI",
        seconds=large[0],
        peer_seconds=theirs,
        peak_MB=large[2] / 1e6,
    )
    growth = {"cells": len(cells) / len(tenth), "memory": large[3] / small[3]}
    record("building ten times the tetrahedra", large[0] / small[0], "× the time", **growth)


def compare_coboundary(M, k, repeats):
    a, matrix = cc.random(M, k, rng=k), cc.coboundary_matrix(M, k)
    name = f"δ on a mesh at degree {k}"
    require_agreement(name, cc.coboundary(a).values, matrix @ a.values, 1e-14)
    tasks = {"ours": lambda: cc.coboundary(a), "theirs": lambda: matrix @ a.values}
    ours, theirs = best_seconds(tasks, repeats).values()
    record(name, theirs / ours, "×", against="SciPy", ms=1e3 * ours, peer_ms=1e3 * theirs)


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
