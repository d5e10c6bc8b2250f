"""Poisson's equation on 100³ through `solve`, against bare PyAMG on a matrix that is ready."""

import time

import numpy as np
import pyamg

import cupcap as cc

N, ROUNDS = 100, 2


def main() -> None:
    M, phi, s = cc.Grid((N + 1,) * 3), cc.Field("phi"), cc.Field("s")
    source, inside = cc.random(M, 0, rng=0), ~M.on_boundary(0)
    matrix, right = pyamg.gallery.poisson((N,) * 3, format="csr"), source.values[inside]

    def ours() -> np.ndarray:
        solution = cc.solve(cc.theories.network(phi, s), M, given={s: source}, fixed={phi: 0})
        return solution[phi].values[inside]

    def theirs() -> np.ndarray:
        return pyamg.smoothed_aggregation_solver(matrix).solve(right, tol=1e-10, accel="cg")

    best = {}
    for name, solver in [("cupcap", ours), ("PyAMG", theirs)] * ROUNDS:
        began = time.perf_counter()
        x = solver()
        best[name] = min(best.get(name, np.inf), time.perf_counter() - began)
        residual = np.linalg.norm(right - matrix @ x) / np.linalg.norm(right)
        if not residual < 1e-10:
            raise SystemExit(f"{name} stopped at a residual of {residual:.1e}")
    print(
        f"Poisson {N}³ to 1e-10: cupcap {best['cupcap']:.1f} s, PyAMG {best['PyAMG']:.1f} s, "
        f"ratio of speeds {best['PyAMG'] / best['cupcap']:.2f}"
    )


if __name__ == "__main__":
    main()
