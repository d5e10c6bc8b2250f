"""Poisson's equation on 100³ through `solve`, against bare PyAMG on a matrix that is ready."""

import time

import numpy as np
import pyamg

import cupcap as cc

N, ROUNDS = 100, 2


def main() -> None:
    M, phi, s, c = cc.Grid((N + 1,) * 3), cc.Field("phi"), cc.Field("s"), cc.Field("c", 1)
    source, inside = cc.random(M, 0, rng=0), ~M.on_boundary(0)
    matrix, right = pyamg.gallery.poisson((N,) * 3, format="csr"), source.values[inside]

    def ours() -> np.ndarray:
        solution = cc.solve(cc.theories.network(phi, s), M, given={s: source}, fixed={phi: 0})
        return solution[phi].values[inside]

    def in_a_medium() -> np.ndarray:
        """The same numbers, but a conductance that might vary rules out the fast transform."""
        given = {s: source, c: cc.zeros(M, 1) + 1}
        solution = cc.solve(cc.theories.network(phi, s, c), M, given=given, fixed={phi: 0})
        return solution[phi].values[inside]

    def theirs() -> np.ndarray:
        return pyamg.smoothed_aggregation_solver(matrix).solve(right, tol=1e-10, accel="cg")

    best = {}
    for name, solver in [
        ("transform", ours),
        ("multigrid", in_a_medium),
        ("PyAMG", theirs),
    ] * ROUNDS:
        began = time.perf_counter()
        x = solver()
        best[name] = min(best.get(name, np.inf), time.perf_counter() - began)
        residual = np.linalg.norm(right - matrix @ x) / np.linalg.norm(right)
        if not residual < 1e-10:
            raise SystemExit(f"{name} stopped at a residual of {residual:.1e}")
    print(f"Poisson {N}³ to 1e-10: PyAMG {best['PyAMG']:.1f} s")
    for name in ("transform", "multigrid"):
        print(
            f"solve by {name}: {best[name]:.1f} s, {best['PyAMG'] / best[name]:.2f} times as fast"
        )


if __name__ == "__main__":
    main()
