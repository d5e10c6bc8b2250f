"""Poisson's equation to 1e-10 through `solve`, against PyAMG with CG on a matrix that is ready.

The medium has a random conductance from 1 to 10 on each edge.
"""

import argparse

import numpy as np
import pyamg
from results import extents, record, require_agreement
from scipy import sparse
from timing import best_seconds

import cupcap as cc

phi, s, c = cc.Field("phi"), cc.Field("s"), cc.Field("c", 1)
TOLERANCE = 1e-10


def assembled(conductance: cc.Cochain) -> sparse.csr_matrix:
    """The equations of the interior vertices, by SciPy alone."""
    n = conductance.complex.shape[0] - 1
    same, difference = sparse.eye(n), sparse.eye(n + 1, n) - sparse.eye(n + 1, n, -1)
    matrix = sparse.csr_matrix((n**3, n**3))
    for axis in range(3):
        x, y, z = (difference if a == axis else same for a in range(3))
        gradient = sparse.kron(x, sparse.kron(y, z), "csr")
        inner = tuple(slice(None) if a == axis else slice(1, -1) for a in range(3))
        matrix += gradient.T @ sparse.diags(conductance.block((axis,))[inner].ravel()) @ gradient
    return matrix


def compare(name: str, M: cc.Grid, medium: cc.Cochain | None, rounds: int) -> None:
    source, inside = cc.random(M, 0, rng=0), ~M.on_boundary(0)
    matrix = assembled(cc.zeros(M, 1) + 1 if medium is None else medium)
    right, found = source.values[inside], {}

    def ours() -> None:
        L = cc.theories.network(phi, s, None if medium is None else c)
        given = {s: source} if medium is None else {s: source, c: medium}
        found["cupcap"] = cc.solve(L, M, given=given, fixed={phi: 0})[phi].values[inside]

    def theirs() -> None:
        solver = pyamg.smoothed_aggregation_solver(matrix)
        found["PyAMG"] = solver.solve(right, tol=TOLERANCE, accel="cg")

    best = best_seconds({"cupcap": ours, "PyAMG": theirs}, rounds)
    for solver, x in found.items():
        residual = np.linalg.norm(right - matrix @ x) / np.linalg.norm(right)
        if not residual < TOLERANCE:
            raise SystemExit(f"{name}: {solver} stopped at a residual of {residual:.1e}")
    error = require_agreement(name, found["cupcap"], found["PyAMG"], 1e-8)
    record(
        name,
        best["PyAMG"] / best["cupcap"],
        "×",
        size=extents(*(n - 1 for n in M.shape)),
        against="PyAMG",
        floor=4,
        seconds=best["cupcap"],
        peer_seconds=best["PyAMG"],
        difference=error,
        PyAMG=pyamg.__version__,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--extent", type=int, default=100, help="unknowns along each axis")
    parser.add_argument("--rounds", type=int, default=2, help="timed runs; the best counts")
    options = parser.parse_args()
    M = cc.Grid((options.extent + 1,) * 3)
    medium = cc.Cochain(M, 1, np.random.default_rng(1).uniform(1, 10, M.count(1)))
    compare("Poisson", M, None, options.rounds)
    compare("Poisson in a medium", M, medium, options.rounds)


if __name__ == "__main__":
    main()
