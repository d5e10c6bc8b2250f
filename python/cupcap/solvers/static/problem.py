"""A Lagrangian's equations on a complex, as a function of the vector of its free values."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from cupcap import algebra
from cupcap.algebra import Cochain
from cupcap.laws.incidence import Mask
from cupcap.laws.magnitudes import magnitude
from cupcap.laws.residuals import ratio
from cupcap.solvers.static.hessian import Sparse, jacobian
from cupcap.symbolic import structure, variational
from cupcap.symbolic.components import as_real, real_components
from cupcap.symbolic.evaluation import evaluate
from cupcap.symbolic.nodes import Node
from cupcap.symbolic.tables import Tables, stack

Vector = NDArray[np.float64]


class Point(NamedTuple):
    """The equations at one value of the fields."""

    values: Mapping[Node, Cochain]
    gradient: Vector
    sizes: Vector
    """For each entry of the gradient, the sum of the absolute values of its terms."""
    residual: float
    """As the report defines it, for the worst field."""


class Problem:
    def __init__(self, density: Node, free: Mapping[Node, Mask], tables: Tables) -> None:
        self.density = density
        self.free = free
        self.tables = tables
        self.is_linear = structure.polynomial_degree(density, free) <= 2
        self._equations = {field: variational.equation(density, field) for field in free}
        self.spans: dict[Node, slice] = {}
        """The part of the vector that each field takes."""
        self.size = 0
        for field, mask in free.items():
            length = int(mask.sum()) * real_components([field])
            self.spans[field] = slice(self.size, self.size + length)
            self.size += length

    def embedding(self, field: Node) -> Sparse:
        """Takes the vector to the field's real components on all faces."""
        moves = np.repeat(self.free[field], real_components([field]))
        columns = np.arange(self.size)[self.spans[field]]
        starts = np.concatenate([[0], np.cumsum(moves)])
        return Sparse((np.ones(len(columns)), columns, starts), shape=(len(moves), self.size))

    def at(self, values: Mapping[Node, Cochain]) -> Point:
        """Raises ValueError where the equations are not defined."""
        gradients, sizes, residuals = [], [], []
        for field, equation in self._equations.items():
            mask = self.free[field]
            with np.errstate(all="ignore"):
                gradient = as_real(stack(evaluate(equation, values))[mask], field)
                size = magnitude(equation, values, self.tables)[mask].ravel()
            gradients.append(gradient.ravel())
            sizes.append(np.repeat(size, 1 + field.type.is_complex))
            residuals.append(ratio(np.abs(gradient).max(initial=0), size.max(initial=0)))
        if not np.isfinite(max(residuals)):
            raise ValueError("the equations overflow")
        return Point(values, np.concatenate(gradients), np.concatenate(sizes), max(residuals))

    def action(self, point: Point) -> float:
        return float(algebra.total(evaluate(self.density, point.values)))

    def hessian(self, point: Point) -> Sparse:
        seeds = {field: self.embedding(field) for field in self.free}
        rows = []
        for field, equation in self._equations.items():
            matrix = jacobian(equation, point.values, seeds, self.tables)
            # A complex field's equation may happen to be real, and then has no imaginary rows.
            if field.type.is_complex and not equation.type.is_complex:
                matrix = Sparse(sparse.kron(matrix, Sparse([[1.0], [0.0]])))
            rows.append(matrix[np.repeat(self.free[field], real_components([field]))])
        return rows[0] if len(rows) == 1 else Sparse(sparse.vstack(rows))

    def moved(self, point: Point, step: Vector) -> Point:
        values = dict(point.values)
        for field, mask in self.free.items():
            old = values[field]
            new = old.values.copy()
            new[mask] += step[self.spans[field]].view(new.dtype).reshape(-1, *field.type.shape)
            values[field] = Cochain(old.complex, old.degree, new)
        return self.at(values)
