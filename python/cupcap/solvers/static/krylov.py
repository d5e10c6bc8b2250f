"""A scalar's Newton step with no matrix, by way of the uniform medium that is nearest to its own.

In a uniform medium the transform is the answer. In any other it preconditions conjugate gradients,
whose number of steps then depends on the contrast and not on the size of the grid.
"""

from __future__ import annotations

import itertools
import math
from functools import cached_property
from typing import Any

import numpy as np

from cupcap.solvers.static.freedom import require_no_net_source
from cupcap.solvers.static.problem import Point, Vector
from cupcap.solvers.static.scalar import Array, ScalarProblem
from cupcap.solvers.static.transform import Modes
from cupcap.solvers.static.watch import Watch
from cupcap.symbolic.probing import ROUNDING

# Assembling and multigrid cost about as much as the second number of steps. The rate is judged
# from the first number on, since it starts unevenly.
_TRIAL_STEPS, _MOST_STEPS = 30, 250


class UnsuitedError(Exception):
    """The Hessian is too unlike that of a uniform medium, so it needs a matrix."""


class MatrixFree:
    def __init__(self, problem: ScalarProblem, point: Point) -> None:
        M, self._problem = problem.grid, problem
        weights, sums = problem.linearise(point)
        steps = [tuple(int(a == axis) for a in range(M.dim)) for axis in range(M.dim)]
        if not set(steps) <= set(weights) or np.abs(list(weights)).max() > 1:
            raise UnsuitedError
        edges = [tuple(map(slice, M._block_shape((axis,)))) for axis in range(M.dim)]
        couplings = [weights[step][x] for step, x in zip(steps, edges, strict=True)]
        ranges = [(float(x.min()), float(x.max())) for x in couplings]
        # A cut edge may set a piece afloat, and only the matrix finds those.
        if not all(0 < lo <= hi < math.inf or -math.inf < lo <= hi < 0 for lo, hi in ranges):
            raise UnsuitedError

        self._modes = Modes(M, problem.moves)
        box = self._modes.box
        self._inside = problem.moves[box]
        self._has_holes = not self._inside.all()
        self._stiffnesses = [-float(x.mean()) for x in couplings]
        rounding = ROUNDING / 10 * np.abs(self._stiffnesses).sum()
        masses = sums[box]
        lightest, heaviest = float(masses.min()), float(masses.max())
        is_massless = max(-lightest, heaviest) <= rounding
        self._mass = 0.0 if is_massless else float(masses.mean())
        self._floats = is_massless and bool(problem.moves.all())
        self._is_uniform = (
            not self._has_holes
            and all(sum(map(abs, offset)) <= 1 for offset in weights)
            and all(hi - lo <= rounding for lo, hi in [*ranges, (lightest, heaviest)])
        )
        self._diagonal = weights.get((0,) * M.dim, np.zeros(sums.shape))[box]
        self._sign = math.copysign(1, self._stiffnesses[0])

        self._eigenvalues = eigenvalues = self._mass + self._modes.eigenvalues(self._stiffnesses)
        if is_massless and not eigenvalues.flat[0]:  # Any value serves for the constant mode.
            eigenvalues.flat[0] = self._sign * np.abs(eigenvalues.flat[1:]).min()
        sizes = np.abs(eigenvalues) if self._is_uniform else self._sign * eigenvalues
        self._largest = float(sizes.max())
        if not sizes.min() > 10 * ROUNDING * self._largest:
            raise UnsuitedError

    def step(self, point: Point, tolerance: float, watch: Watch) -> Vector:
        problem, right = self._problem, -point.gradient
        if self._floats:
            require_no_net_source(problem, problem.field, right.sum(), point.sizes.sum())
            right -= right.mean()
        if self._is_uniform:
            step = self._modes.divided(right.reshape(self._inside.shape), self._eigenvalues).ravel()
        else:
            scale = float(np.abs(right).max()) or 1.0
            step = scale * self._by_iteration(right / scale, tolerance, watch)
        return step - step.mean() if self._floats else step

    def _in_box(self, vector: Vector) -> Array:
        if not self._has_holes:
            return vector.reshape(self._inside.shape)
        values = np.zeros(self._inside.shape)
        values[self._inside] = vector
        return values

    def _from_box(self, values: Array) -> Vector:
        return values[self._inside] if self._has_holes else values.ravel()

    def _multiplied(self, vector: Vector) -> Vector:
        return self._from_box(self._problem.multiplied(self._in_box(vector), self._modes.box))

    def _divided(self, vector: Vector) -> Vector:
        values = self._in_box(vector).astype(self._rough_eigenvalues.dtype, copy=False)
        result = self._from_box(self._modes.divided(values, self._rough_eigenvalues))
        return np.divide(result, self._largest, dtype=float)

    @cached_property
    def _rough_eigenvalues(self) -> Any:
        """Over the largest, and in single precision if a preconditioner can bear its rounding."""
        shares = self._eigenvalues / self._largest
        return shares.astype(np.float32) if np.abs(shares).min() > 1e-7 else shares

    @cached_property
    def _scaling(self) -> Vector | None:
        """What brings the diagonal to the uniform medium's, if the medium varies gradually.

        There it takes the contrast out. Across a jump it would make smooth vectors rough.
        """
        with np.errstate(all="ignore"):
            levels = np.log(self._diagonal / (self._mass + self._modes.diagonal(self._stiffnesses)))
        if not np.isfinite(levels).all():
            raise UnsuitedError
        jump = max(np.abs(np.diff(levels, axis=a)).max(initial=0) for a in range(levels.ndim))
        return self._from_box(np.exp(-levels / 2)) if jump < np.ptp(levels) / 4 else None

    def _by_iteration(self, right: Vector, tolerance: float, watch: Watch) -> Vector:
        """Conjugate gradients, which do not mind if both operators are negative.

        Unlike SciPy's they work in place, and stop if the curvature or the rate is wrong.
        """
        scaling, residual = self._scaling, right
        solution, direction = np.zeros_like(right), np.zeros_like(right)
        first, least, product = np.linalg.norm(right), math.inf, 1.0
        for steps in itertools.count():
            least = min(least, float(np.linalg.norm(residual)))
            if least <= tolerance * first:
                break
            watch.iterated(float(least / first))
            if steps >= _TRIAL_STEPS and least > first * tolerance ** (steps / _MOST_STEPS):
                raise UnsuitedError
            guess = self._divided(residual if scaling is None else scaling * residual)
            if scaling is not None:
                guess *= scaling
            previous, product = product, float(residual @ guess)
            direction *= product / previous
            direction += guess
            image = self._multiplied(direction)
            curvature = float(direction @ image)
            if not min(self._sign * curvature, self._sign * product) > 0:
                raise UnsuitedError
            solution += np.multiply(direction, product / curvature, out=guess)
            residual -= np.multiply(image, product / curvature, out=guess)
        return solution
