"""The laws that need nothing but incidence, measured on any complex with any faces held fixed."""

from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from cupcap.algebra import Cochain
from cupcap.laws.magnitudes import magnitude
from cupcap.laws.report import Law
from cupcap.laws.residuals import relative
from cupcap.laws.theory import Theory
from cupcap.laws.transport import tensor_boundary
from cupcap.symbolic import Expression, facewise, operators, variational
from cupcap.symbolic.evaluation import evaluate
from cupcap.symbolic.nodes import Node, Op, group_of, make
from cupcap.symbolic.tables import Stack, Tables, stack

Mask = NDArray[np.bool_]


class IncidenceLaws:
    """`free` marks, for each field that is not given, the faces on which its equation holds."""

    def __init__(
        self,
        theory: Theory,
        values: Mapping[Node, Cochain],
        free: Mapping[Node, Mask],
        tables: Tables,
    ) -> None:
        self._theory = theory
        self._density = theory.density
        self._values = values
        self._free = free
        self._tables = tables

    def all(self, currents: Mapping[str, Node]) -> Iterator[Law]:
        for field, free in self._free.items():
            if free.any():
                equation = variational.equation(self._density, field)
                yield self._vanishing("equations", str(Expression(field)), equation, free)
                yield from self._bianchi(field)
                if variational.has_tensor(self._density, field):
                    yield self._tensor(field)
        for name, sums in self._theory.charge_balances(currents).items():
            if (vertices := self._free_vertices()).any():
                yield self._vanishing("charge", name, sums, vertices)

    def _value_and_size(self, node: Node) -> tuple[Stack, Stack]:
        return stack(evaluate(node, self._values)), magnitude(node, self._values, self._tables)

    def _vanishing(self, name: str, subject: str, sums: Node, mask: Mask) -> Law:
        errors, sizes = (np.abs(x[mask]).max(axis=(1, 2)) for x in self._value_and_size(sums))
        return self._law(name, subject, errors, sizes, sums.type.degree or 0, np.flatnonzero(mask))

    def _bianchi(self, field: Node) -> Iterator[Law]:
        strength, name = self._theory.bianchi(field), str(Expression(field))
        k = (field.type.degree or 0) + 2
        everywhere = np.ones(self._tables.complex.count(k), bool)
        if strength is None or not everywhere.size:
            return
        if strength.op is Op.CURVATURE:
            sums = operators.covariant(Op.COVARIANT_COBOUNDARY, strength, field, "adjoint")
        else:  # The builder would know the answer.
            sums = make(Op.COBOUNDARY, strength.type._replace(degree=k), strength)
        yield self._vanishing("bianchi", name, sums, everywhere)

    def _tensor(self, field: Node) -> Law:
        """∂T on each pair of faces of which the first lies in the second."""
        name, free, k = str(Expression(field)), self._free[field], field.type.degree or 0
        laws = [Law("tensor", name, 0.0, True)]
        for a, b in tensor_boundary(variational.conjugates(self._density, field)):
            degree = a.type.degree or 0
            if facewise.is_zero(a) or degree < 0:
                continue
            incidence = self._tables.coboundary(degree)
            holds = free if degree == k else abs(incidence).T @ ~free == 0
            f, e = incidence.nonzero()
            f, e = f[holds[e]], e[holds[e]]
            (x, x_size), (y, y_size) = self._value_and_size(a), self._value_and_size(b)
            errors = np.abs((x[e].conj() * y[f]).real.sum(axis=(1, 2)))
            sizes = (x_size[e] * y_size[f]).sum(axis=(1, 2))
            laws.append(self._law("tensor", name, errors, sizes, degree, e))
        return max(laws, key=lambda law: law.residual)

    def _free_vertices(self) -> Mask:
        """The vertices at which no fixed face ends."""
        vertices = np.ones(self._tables.complex.count(0), bool)
        for field, free in self._free.items():
            faces, (_, ends), _ = self._tables.splits(field.type.degree or 0, 0)
            vertices[ends[~free[faces]]] = False
            if group_of(field):  # Its charge follows from its equation on all the edges there.
                vertices[self._tables.coboundary(0)[~free].nonzero()[1]] = False
        return vertices

    def _law(
        self, name: str, subject: str, errors: Stack, sizes: Stack, degree: int, faces: Stack
    ) -> Law:
        if not len(errors):
            return Law(name, subject, 0.0, True)
        worst = np.argmax(errors)
        residual = relative(float(errors[worst]), float(sizes.max()))
        return Law(name, subject, residual, True, self._place(degree, int(faces[worst])))

    def _place(self, degree: int, face: int) -> tuple[float, ...]:
        """The face's centre, or its vertices on a mesh that has no points."""
        M = self._tables.complex
        places = M.faces(degree) if getattr(M, "points", ()) is None else M.centers(degree)
        return tuple(places[face].tolist())
