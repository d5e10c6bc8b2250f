"""A Lagrangian's equations on a complex, as a function of the vector of its free values.

For a gauge field the vector holds the coordinates of a step in the Lie algebra.
"""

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
from cupcap.solvers.static import links
from cupcap.solvers.static.hessian import Sparse, jacobian, with_components_of
from cupcap.stencil.precision import Precision
from cupcap.symbolic import structure, variational
from cupcap.symbolic.components import as_real, real_components
from cupcap.symbolic.evaluation import evaluate
from cupcap.symbolic.nodes import Node, group_of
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
    def __init__(
        self, density: Node, free: Mapping[Node, Mask], tables: Tables, precision: Precision
    ) -> None:
        """It computes in doubles; `precision` is that of the data."""
        self.precision = precision
        self.density = density
        self.free = free
        self.tables = tables
        self.groups = {field: group for field in free if (group := group_of(field))}
        self.is_linear = not self.groups and structure.polynomial_degree(density, free) <= 2
        self._equations = {field: variational.equation(density, field) for field in free}
        self.spans: dict[Node, slice] = {}
        """The part of the vector that each field takes."""
        self.size = 0
        for field, mask in free.items():
            length = int(mask.sum()) * self.width(field)
            self.spans[field] = slice(self.size, self.size + length)
            self.size += length

    def width(self, field: Node) -> int:
        """The unknowns on one face."""
        group = self.groups.get(field)
        return len(group._generators) if group else real_components([field])

    def embedding(self, field: Node) -> Sparse:
        """Takes the vector to the field's unknowns on all faces."""
        moves = np.repeat(self.free[field], self.width(field))
        columns = np.arange(self.size)[self.spans[field]]
        starts = np.concatenate([[0], np.cumsum(moves)])
        return Sparse((np.ones(len(columns)), columns, starts), shape=(len(moves), self.size))

    def tangent(self, field: Node, point: Point) -> Sparse:
        """Takes the vector to the first-order change of the field's real components."""
        if group := self.groups.get(field):
            return Sparse(links.frames(group, point.values[field]) @ self.embedding(field))
        return self.embedding(field)

    def at(self, values: Mapping[Node, Cochain]) -> Point:
        """Raises ValueError where the equations are not defined."""
        gradients, sizes, residuals = [], [], []
        for field, equation in self._equations.items():
            mask = self.free[field]
            with np.errstate(all="ignore"):
                value = stack(evaluate(equation, values))[mask]
                size = magnitude(equation, values, self.tables)[mask]
            gradient = as_real(value, field)
            residuals.append(ratio(np.abs(gradient).max(initial=0), size.max(initial=0)))
            if group := self.groups.get(field):
                gradients.append(links.coordinates(group, value, values[field].values[mask]))
                sizes.append(np.repeat(size.max(axis=(1, 2)), self.width(field)))
            else:
                gradients.append(gradient.ravel())
                sizes.append(np.repeat(size, 1 + field.type.is_complex))
        if not np.isfinite(max(residuals)):
            raise ValueError("the equations overflow")
        return Point(values, np.concatenate(gradients), np.concatenate(sizes), max(residuals))

    def action(self, point: Point) -> float:
        return float(algebra.total(evaluate(self.density, point.values)))

    def hessian(self, point: Point) -> Sparse:
        seeds = {field: self.tangent(field, point) for field in self.free}
        rows = []
        for field, mask in self.free.items():
            equation = variational.unconstrained_equation(self.density, field)
            matrix = jacobian(equation, point.values, seeds, self.tables)
            matrix = with_components_of(field, equation, matrix)
            if group := self.groups.get(field):
                bending = links.bending(
                    group, evaluate(equation, point.values), point.values[field]
                )
                embedding = self.embedding(field)
                matrix = Sparse(seeds[field].T @ matrix + embedding.T @ bending @ embedding)
                rows.append(matrix[self.spans[field]])
            else:
                rows.append(matrix[np.repeat(mask, self.width(field))])
        return rows[0] if len(rows) == 1 else Sparse(sparse.vstack(rows))

    def moved(self, point: Point, step: Vector) -> Point:
        values = dict(point.values)
        for field, mask in self.free.items():
            old = values[field]
            new = old.values.copy()
            part = step[self.spans[field]]
            if group := self.groups.get(field):
                new[mask] = links.moved(group, new[mask], part)
            else:
                new[mask] += part.view(new.dtype).reshape(-1, *field.type.shape)
            values[field] = Cochain(old.complex, old.degree, new)
        return self.at(values)
