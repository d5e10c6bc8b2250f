"""The textbook's formulas, in fields averaged to the centre of a cell at the current level.

Magnetic fields are antisymmetric tensors, with B[x][y] = Bz, so the formulas hold in any dimension.
"""

import itertools
from fractions import Fraction

from cupcap.algebra.flux_stencil import Face
from cupcap.solvers import Evolution
from cupcap.stencil import forms
from cupcap.stencil.forms import ZERO, Form
from cupcap.symbolic import facewise, structure, variational
from cupcap.symbolic.nodes import Node

_HALF = Fraction(1, 2)


class Centred:
    def __init__(self, run: Evolution, potential: Node) -> None:
        self._grid = grid = run._spacetime.grid
        self._lower = run._balances.lower(grid.everywhere())
        self._axes = range(run.space.dim)
        density, fields = run._balances.theory.density, run._spacetime.fields
        (P, F), *_, (Q, _) = variational.conjugates(density, potential)
        self._E, self._B = self._split(F, dual=False)
        self._D, self._H = self._split(facewise.scale(-1, P), dual=True)
        self._current = facewise.scale(-1, structure.at_zero(Q, fields))

    def e(self) -> list[Form]:
        return self._E

    def b(self) -> Form | list[Form] | list[list[Form]]:
        """A vector in three dimensions, and a number in two."""
        B = self._B
        return B[0][1] if len(B) == 2 else [B[1][2], B[2][0], B[0][1]] if len(B) == 3 else B

    def energy(self) -> Form:
        return _HALF * (_dot(self._E, self._D) + self._magnetic())

    def momentum(self) -> list[Form]:
        return [_dot(self._D, row) for row in self._B]

    def poynting(self) -> list[Form]:
        return [_dot(self._E, row) for row in self._H]

    def stress(self) -> list[list[Form]]:
        E, B, D, H = self._E, self._B, self._D, self._H
        pressure = _HALF * (_dot(E, D) - self._magnetic())
        return [
            [E[a] * D[b] - _dot(B[a], H[b]) - int(a == b) * pressure for b in self._axes]
            for a in self._axes
        ]

    def force(self) -> list[Form]:
        charge = self._mean(self._current, (0,), dual=True)
        current = [-self._mean(self._current, (a + 1,), dual=True) for a in self._axes]
        return [charge * self._E[a] + _dot(current, self._B[a]) for a in self._axes]

    def _magnetic(self) -> Form:
        return _HALF * forms.total(map(_dot, self._B, self._H))

    def _split(self, strength: Node, dual: bool) -> tuple[list[Form], list[list[Form]]]:
        magnetic = [[ZERO for _ in self._axes] for _ in self._axes]
        for a, b in itertools.combinations(self._axes, 2):
            magnetic[b][a] = self._mean(strength, (a + 1, b + 1), dual)
            magnetic[a][b] = -magnetic[b][a]
        return [self._mean(strength, (0, a + 1), dual) for a in self._axes], magnetic

    def _mean(self, node: Node, axes: tuple[int, ...], dual: bool) -> Form:
        """The component of a form, or of the form whose # it is, over the nearest faces."""
        if facewise.is_zero(node):
            return ZERO
        times = (-1, 0) if 0 in axes else (0,)
        sides = [(0,) if axis + 1 in axes else (0, 1) for axis in self._axes]
        faces = [Face(axes, offset) for offset in itertools.product(times, *sides)]
        size = self._grid.volume(axes) * (self._grid.sharp_weight(axes) if dual else 1)
        total = forms.total(self._lower.components(node, face)[0] for face in faces)
        return (1 / (len(faces) * size)) * total


def _dot(a: list[Form], b: list[Form]) -> Form:
    return forms.total(x * y for x, y in zip(a, b, strict=True))
