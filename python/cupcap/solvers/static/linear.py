"""Solving one symmetric sparse system, by the method that its size and definiteness call for."""

import itertools
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import linalg

from cupcap.solvers.static.freedom import ImbalanceError
from cupcap.solvers.static.hessian import Sparse
from cupcap.solvers.static.problem import Vector
from cupcap.solvers.static.watch import Watch

# A factorisation is fastest below the first size, and still fits in memory below the second.
_SMALL, _FACTORABLE = 8_000, 300_000
_MOST_CG_STEPS, _MOST_MINRES_STEPS = 1000, 20_000
# MINRES does not tell its residual, and finding it costs a step.
_STEPS_BETWEEN_LOOKS = 20

# In a matrix whose rows have size 1: a pivot that is rounding error, and a shift well above it.
_ZERO_PIVOT, _SHIFT = 1e-13, 1e-10


class _IndefiniteError(Exception):
    pass


class LinearSystem:
    """Keeps its factorisation or multigrid hierarchy for later right-hand sides."""

    def __init__(self, matrix: Sparse) -> None:
        diagonal = matrix.diagonal()
        self._sign = -1.0 if (diagonal < 0).all() else 1.0
        self._matrix = matrix if self._sign > 0 else -matrix
        self._may_be_definite = bool((self._sign * diagonal > 0).all())

    def solve(self, right: Vector, noise: Vector, tolerance: float, watch: Watch) -> Vector:
        """`noise` bounds the rounding error in `right`; `tolerance` is relative to `right`."""
        size, scale = len(right), float(np.abs(right).max())
        right, noise = self._sign * right / scale, noise / scale
        if size > _SMALL and self._may_be_definite:
            try:
                return scale * self._by_multigrid(right, tolerance, watch)
            except _IndefiniteError:
                self._may_be_definite = False
        if size <= _FACTORABLE:
            return scale * self._by_factors(right, noise)
        return scale * self._by_minres(right, tolerance, watch)

    def _by_minres(self, right: Vector, tolerance: float, watch: Watch) -> Vector:
        steps, first = itertools.count(1), np.linalg.norm(right)

        def look(solution: Vector) -> None:
            if next(steps) % _STEPS_BETWEEN_LOOKS:
                watch.iterated()
            else:
                watch.iterated(float(np.linalg.norm(right - self._matrix @ solution) / first))

        weights = sparse.diags_array(self._scaling**2)
        solution, _ = linalg.minres(
            self._matrix,
            right,
            M=weights,
            rtol=tolerance,
            maxiter=_MOST_MINRES_STEPS,
            callback=look,
        )
        return np.asarray(solution, float)

    @cached_property
    def _hierarchy(self) -> Any:
        from cupcap.solvers.static.multigrid import preconditioner  # PyAMG is slow to import.

        return preconditioner(self._matrix)

    def _by_multigrid(self, right: Vector, tolerance: float, watch: Watch) -> Vector:
        def apply(direction: Vector) -> Vector:
            image: Vector = self._matrix @ direction
            if not direction @ image > 0:
                raise _IndefiniteError
            return image

        def precondition(residual: Vector) -> Any:
            watch.iterated(float(np.linalg.norm(residual) / first))
            return self._hierarchy @ residual

        first = np.linalg.norm(right)
        operator = linalg.LinearOperator(self._matrix.shape, apply, dtype=float)
        cycle = linalg.LinearOperator(self._matrix.shape, precondition, dtype=float)
        with np.errstate(all="ignore"):
            solution, unfinished = linalg.cg(
                operator, right, M=cycle, rtol=tolerance, maxiter=_MOST_CG_STEPS
            )
        if unfinished or not np.linalg.norm(right - self._matrix @ solution) < first / 2:
            raise _IndefiniteError
        return np.asarray(solution, float)

    @cached_property
    def _scaling(self) -> Vector:
        sums = abs(self._matrix) @ np.ones(self._matrix.shape[0])
        return np.where(sums > 0, sums, 1) ** -0.5

    @cached_property
    def _factors(self) -> tuple[Callable[[Vector], Vector], bool]:
        """What solves the scaled system, and whether it had to be shifted for being singular."""
        scaling = sparse.diags_array(self._scaling)
        matrix = sparse.csc_array(scaling @ self._matrix @ scaling)
        options: dict[str, Any] = {"permc_spec": "MMD_AT_PLUS_A", "diag_pivot_thresh": 0.01}
        options = options | {"options": {"SymmetricMode": True}} if self._may_be_definite else {}
        try:
            factors = linalg.splu(matrix, **options)
            if np.abs(factors.U.diagonal()).min() > _ZERO_PIVOT * len(self._scaling) ** 0.5:
                return factors.solve, False
        except RuntimeError:  # SuperLU met a pivot of exactly 0.
            pass
        shifted = sparse.csc_array(matrix + _SHIFT * sparse.eye_array(matrix.shape[0]))
        return linalg.splu(shifted, **options).solve, True

    def _by_factors(self, right: Vector, noise: Vector) -> Vector:
        solve, is_singular = self._factors

        def refined(target: Vector, passes: int) -> Vector:
            solution = self._scaling * solve(self._scaling * target)
            for _ in range(passes):
                solution += self._scaling * solve(
                    self._scaling * (target - self._matrix @ solution)
                )
            return solution

        if not is_singular:
            return refined(right, 0)
        rest = right - self._matrix @ refined(right, 3)
        if np.abs(rest).max() > 1e-8 + 1e3 * noise.max():
            raise ImbalanceError(
                "the sources cannot balance: they drive a mode that costs no action, as a current "
                "around a hole or a force at resonance does"
            )
        # What cannot balance is rounding error, which the shift would turn into a large null mode.
        return refined(right - rest, 3)
