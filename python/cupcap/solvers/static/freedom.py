"""The null space that a Hessian has by its structure: constants, and gauge freedom."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from cupcap.laws.incidence import Mask
from cupcap.solvers.static.hessian import Sparse, widened
from cupcap.solvers.static.problem import Problem, Vector
from cupcap.symbolic.components import real_components
from cupcap.symbolic.nodes import Node

_ROUNDING = 1e-14
_BALANCED, _BALANCED_IN_SINGLE = 1e-12, 5e-7


class ImbalanceError(ValueError):
    """The sources have a part that no field can answer."""


def _is_balanced(problem: Problem, net: float, size: float) -> bool:
    return abs(net) <= problem.precision.choose(_BALANCED, _BALANCED_IN_SINGLE) * size


def require_no_net_source(problem: Problem, field: Node, net: float, size: float) -> None:
    if not _is_balanced(problem, net, size):
        raise ImbalanceError(
            f"the sources of {field.detail} cannot balance: they add up to {abs(net):.3g} on a "
            "piece where no value is fixed"
        )


class Freedom:
    """Finds the directions in which the action is flat, and a penalty that removes them.

    With balanced sources the penalty vanishes at the solution, so it only picks one of many: the
    one that moves no constant mode, and leaves ∂A as it was.
    """

    def __init__(self, problem: Problem, hessian: Sparse) -> None:
        self._problem = problem
        self._hessian = hessian
        self._absolute = abs(hessian)
        scalars = [field for field in problem.free if not field.type.degree]
        self._constants = list(self._find_constants(scalars)) if scalars else []
        self._gauges = list(self._find_gauges())

    def fixed_hessian(self) -> Sparse:
        result, diagonal = self._hessian, self._hessian.diagonal()
        for _, modes in self._constants:
            firsts = modes.indices[modes.indptr[:-1]]
            pins = np.where(diagonal[firsts] == 0, 1, diagonal[firsts])
            result = result + Sparse((pins, (firsts, firsts)), shape=result.shape)
        for _, modes in self._gauges:
            counts = np.diff(modes.indptr).clip(1)
            stiffness = (abs(modes) @ diagonal) / counts / counts.mean()
            result = result + modes.T @ sparse.diags_array(stiffness) @ modes
        return Sparse(result)

    def require_balance(self, gradient: Vector, sizes: Vector) -> None:
        for field, modes in self._constants:
            net, size = np.abs(modes @ gradient).max(), (modes @ sizes).max()
            require_no_net_source(self._problem, field, net, size)
        for field, modes in self._gauges:
            net = np.abs(modes @ gradient).max()
            if not _is_balanced(self._problem, net, (abs(modes) @ sizes).max()):
                raise ImbalanceError(
                    f"the sources of {field.detail} cannot balance: the current is not conserved, "
                    f"and its boundary reaches {net:.3g}"
                )

    def without_constants(self, vector: Vector) -> Vector:
        for _, modes in self._constants:
            vector = vector - modes.T @ (modes @ vector / np.diff(modes.indptr))
        return vector

    def _is_flat(self, vector: Vector) -> Mask:
        """For each row of the Hessian, whether it sends the vector to 0."""
        rounding = _ROUNDING * (self._absolute @ np.abs(vector))
        return np.asarray(np.abs(self._hessian @ vector) <= rounding)

    def _find_constants(self, scalars: list[Node]) -> Iterator[tuple[Node, Sparse]]:
        """In rows: each component of each scalar field, constant on a connected piece."""
        size = self._problem.size
        count, pieces = connected_components(self._hessian, directed=False)
        for field in scalars:
            width = real_components([field])
            for component in range(width):
                members = np.arange(size)[self._problem.spans[field]][component::width]
                constant = np.bincount(members, minlength=size).astype(float)
                held = np.bincount(pieces[~self._is_flat(constant)], minlength=count) > 0
                members = members[~held[pieces[members]]]
                if len(members):
                    _, rows = np.unique(pieces[members], return_inverse=True)
                    shape = rows.max() + 1, size
                    yield field, Sparse((np.ones(len(members)), (rows, members)), shape=shape)

    def _find_gauges(self) -> Iterator[tuple[Node, Sparse]]:
        """In rows: the coboundaries that change no fixed value."""
        for field, free in self._problem.free.items():
            if not field.type.degree:
                continue
            boundary = Sparse(self._problem.tables.coboundary(field.type.degree - 1).T)
            inner = boundary[abs(boundary) @ ~free == 0]
            modes = Sparse(widened(inner, field) @ self._problem.embedding(field))
            sample = modes.T @ np.random.default_rng(0).uniform(-1, 1, modes.shape[0])
            if modes.nnz and self._is_flat(sample).all():
                yield field, modes
