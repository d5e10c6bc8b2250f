"""Solving by fast transforms, where the Hessian turns out to be a sum of second differences."""

from __future__ import annotations

import math
from functools import partial, reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from cupcap import algebra
from cupcap._core import max_threads
from cupcap.solvers.static.freedom import require_no_net_source
from cupcap.solvers.static.problem import Point, Problem, Vector
from cupcap.symbolic.nodes import Node, Type, fields_of
from cupcap.symbolic.probing import ROUNDING
from cupcap.symbolic.tables import Tables
from cupcap.topology import Grid

_MODEL_CELLS, _MOST_AXES = 4, 4

_SINES: Any = partial(fft.dstn, type=1), partial(fft.idstn, type=1)
_COSINES: Any = fft.dctn, fft.idctn


class Diagonalised:
    """c + Σ c_a (second difference along a), on a grid whose walls are all fixed or all free."""

    def __init__(self, field: Node, M: Grid, is_fixed: bool, coefficients: list[float]) -> None:
        self._field = field
        self._is_fixed = is_fixed
        self._periodic = [axis for axis in range(M.dim) if M.periodic[axis]]
        self._walled = [axis for axis in range(M.dim) if not M.periodic[axis]]
        mass, *stiffnesses = coefficients
        angles = [
            _angles(n, closed, is_fixed) for n, closed in zip(M.shape, M.periodic, strict=True)
        ]
        along = [4 * c * np.sin(x / 2) ** 2 for c, x in zip(stiffnesses, angles, strict=True)]
        self._eigenvalues = mass + reduce(np.add.outer, along)
        self._floats = not self._eigenvalues.flat[0]
        if self._floats:
            self._eigenvalues.flat[0] = math.inf

    @classmethod
    def of(cls, problem: Problem) -> Diagonalised | None:
        """Reads the coefficients off the Hessian on a small grid, with random given fields."""
        M, (field, free), *others = problem.tables.complex, *problem.free.items()
        if others or field.type != Type(0) or not problem.is_linear:
            return None
        if not isinstance(M, Grid) or M.dim > _MOST_AXES:
            return None
        is_fixed = not free.all()
        if is_fixed and (free == M.on_boundary(0)).any():
            return None
        coefficients = _coefficients(problem.density, field, M, is_fixed)
        result = None if coefficients is None else cls(field, M, is_fixed, coefficients)
        return result if result and result._is_regular() else None

    def _is_regular(self) -> bool:
        sizes = np.abs(self._eigenvalues[np.isfinite(self._eigenvalues)])
        return bool(sizes.size and sizes.min() > 10 * ROUNDING * sizes.max())

    def step(self, point: Point, tolerance: float) -> Vector:
        """It is exact, so it meets any tolerance."""
        if self._floats:
            require_no_net_source(self._field, point.gradient.sum(), point.sizes.sum())
        forward, inverse = _SINES if self._is_fixed else _COSINES
        values: Any = -point.gradient.reshape(self._eigenvalues.shape)
        with fft.set_workers(max_threads()):
            values = fft.fftn(forward(values, axes=self._walled), axes=self._periodic)
            values = fft.ifftn(values / self._eigenvalues, axes=self._periodic).real
            return np.ravel(inverse(values, axes=self._walled))


def _angles(cells: int, closed: bool, is_fixed: bool) -> NDArray[np.float64]:
    """The wavenumbers of the modes along one axis, in the order of their transform."""
    if closed:
        return 2 * np.pi * np.arange(cells) / cells
    return np.pi * (np.arange(1, cells) / cells if is_fixed else np.arange(cells + 1) / (cells + 1))


def _coefficients(density: Node, field: Node, M: Grid, is_fixed: bool) -> list[float] | None:
    model = Grid(
        (_MODEL_CELLS,) * M.dim, spacing=M.spacing, periodic=M.periodic, signature=M.signature
    )
    free = ~(model.on_boundary(0) & is_fixed)
    rng = np.random.default_rng(0)
    values = {
        f: algebra.random(model, f.type.degree or 0, f.type.shape, rng=rng)
        for f in fields_of(density)
    }
    problem = Problem(density, {field: free}, Tables(model))
    try:
        hessian = problem.hessian(problem.at(values)).toarray()
    except ValueError:  # A function of a given field is not defined at random values.
        return None
    differences = algebra.coboundary_matrix(model, 0).toarray()[:, free]
    ends = np.cumsum([math.prod(model._block_shape((axis,))) for axis in range(M.dim)])
    basis = np.array([np.eye(len(hessian)), *(x.T @ x for x in np.split(differences, ends[:-1]))])
    weights = np.linalg.lstsq(basis.reshape(len(basis), -1).T, hessian.ravel(), rcond=None)[0]
    weights[np.abs(weights) < ROUNDING / 10 * np.abs(hessian).max()] = 0
    error = np.abs(np.tensordot(weights, basis, 1) - hessian).max()
    return weights.tolist() if error <= ROUNDING * np.abs(hessian).max() else None
