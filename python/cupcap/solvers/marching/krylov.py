"""Krylov methods for vectors of which each rank holds a part, as SciPy's cannot."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from cupcap.ranks.team import Team

Vector = NDArray[np.float64]
Map = Callable[[Vector], Vector]

_BASIS_SIZE, _STEPS_KEPT = 50, 10
MOST_VECTORS = _BASIS_SIZE + _STEPS_KEPT + 8
"""That `find_root` holds at once."""
_NEWTON_ACCURACY = 1e-4
_SHORTEST_STEP = 2.0**-8


def _dot(team: Team, a: Vector, b: Vector) -> float:
    """Unlike BLAS, this rounds alike with any number of threads."""
    return float(team.sum(np.einsum("i,i", a, b)))


def _norm(team: Team, a: Vector) -> float:
    return math.sqrt(_dot(team, a, a))


def _largest(team: Team, a: Vector) -> float:
    return team.max(np.abs(a).max())


def solve_symmetric(team: Team, apply: Map, right: Vector, tolerance: float, steps: int) -> Vector:
    """MINRES. The matrix may be indefinite or singular; `right` must not be 0."""
    residual = _norm(team, right)
    solution, previous, direction, older_direction = np.zeros((4, len(right)))
    vector, beside, size = right / residual, 0.0, 0.0
    (cosine, sine), (older_cosine, older_sine) = (1.0, 0.0), (1.0, 0.0)
    for _ in range(steps):
        image = apply(vector) - beside * previous
        diagonal = _dot(team, vector, image)
        image -= diagonal * vector
        below = _norm(team, image)
        size = math.hypot(size, beside, diagonal, below)
        # The new column of the tridiagonal matrix, after the last two rotations.
        far, near = older_sine * beside, older_cosine * beside
        near, pivot = cosine * near + sine * diagonal, cosine * diagonal - sine * near
        if not math.hypot(pivot, cosine * below) > tolerance * size:
            break  # What is left lies in the null space.
        length = math.hypot(pivot, below)
        older_cosine, older_sine, cosine, sine = cosine, sine, pivot / length, below / length
        turned = (vector - near * direction - far * older_direction) / length
        direction, older_direction = turned, direction
        solution += cosine * residual * direction
        residual *= -sine
        if abs(residual) <= tolerance * size * _norm(team, solution):
            break
        previous, vector, beside = vector, image / below, below
    return solution


def find_root(team: Team, function: Map, start: Vector, epsilon: float, steps: int) -> Vector:
    """Newton's method with differences for derivatives, for values of about 1.

    It stops at rounding error, `epsilon`, or else at the best point that it has reached.
    """
    point, value = start, function(start)
    recent: list[Vector] = []

    def slope(direction: Vector) -> Vector:
        length = math.sqrt(epsilon) / _largest(team, direction)
        return (function(point + length * direction) - value) / length

    for _ in range(steps):
        if not epsilon < _largest(team, value) < math.inf:
            break
        step, share, size = _solve(team, slope, -value, recent), 1.0, _norm(team, value)
        while not _norm(team, reached := function(point + share * step)) < size:
            share /= 2
            if share < _SHORTEST_STEP:
                return point
        point, value = point + share * step, reached
        recent = [*recent, step / _norm(team, step)][-_STEPS_KEPT:]
    return point


def _solve(team: Team, apply: Map, right: Vector, recent: list[Vector]) -> Vector:
    """One cycle of GMRES. It ends with the recent steps, or a stiff system would stall."""
    columns, goal = np.zeros((_BASIS_SIZE + 1, _BASIS_SIZE)), np.zeros(_BASIS_SIZE + 1)
    goal[0] = _norm(team, right)
    basis = [right / goal[0]]
    weights: NDArray[np.floating] = np.zeros(0)
    tried: list[Vector] = []
    for k, column in enumerate(columns.T):
        extra = k - (_BASIS_SIZE - len(recent))
        tried.append(basis[k] if extra < 0 else recent[extra])
        image = apply(tried[k])
        for i, vector in enumerate(basis):
            column[i] = _dot(team, vector, image)
            image -= column[i] * vector
        column[k + 1] = _norm(team, image)
        if not np.isfinite(column).all():
            break
        weights = np.linalg.lstsq(columns[:, : k + 1], goal, rcond=None)[0]
        left = np.linalg.norm(columns[:, : k + 1] @ weights - goal)
        if left <= _NEWTON_ACCURACY * goal[0] or not column[k + 1]:
            break
        basis.append(image / column[k + 1])
    return sum((c * x for c, x in zip(weights, tried, strict=False)), np.zeros_like(right))
