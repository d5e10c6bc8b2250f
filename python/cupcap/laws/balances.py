"""Every law of a theory on a grid, as sums that should vanish at each site."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache, cached_property, partial
from typing import NamedTuple

from cupcap.algebra.flux_stencil import Face
from cupcap.laws import exactness, transport
from cupcap.laws.theory import Theory
from cupcap.stencil import forms
from cupcap.stencil.forms import Form
from cupcap.stencil.geometry import Region, cofacets, facets, intersect, is_empty, moved
from cupcap.stencil.lowering import Lowering, Reader
from cupcap.symbolic import Expression, operators, variational
from cupcap.symbolic.nodes import Node, Op


class Balance(NamedTuple):
    name: str
    subject: str
    exact: bool
    form: Form
    region: Region
    face: Face
    """Where the sum lives, relative to the anchor."""


class Balances:
    def __init__(
        self,
        theory: Theory,
        read: Reader,
        free_axes: frozenset[int] | None,
        clear: Region | None = None,
    ) -> None:
        """In a run, faces obey their equations in the walls of `free_axes` too.

        For fields from elsewhere that is None. `clear` holds the anchors that an absorber spares.
        """
        self._clear = clear
        self.theory = theory
        self.stress = transport.Stress(theory.density, theory.fields)
        self._grid = theory.grid
        self._in_run = free_axes is not None
        self._holds_on = partial(self._grid.interior, free=free_axes or ())
        self.lower: Callable[[Region], Lowering] = cache(lambda r: Lowering(self._grid, read, r))

    @cached_property
    def exact_axes(self) -> set[int]:
        return exactness.exact_axes(self.theory, self.stress)

    def all(self, currents: Mapping[str, Node]) -> list[Balance]:
        found = []
        for field in self.theory.fields:
            found += [*self._equations(field), *self.gauss(field), *self._bianchi(field)]
            if variational.has_tensor(self.theory.density, field):
                found += self._tensor(field)
        for axis in range(0 if self.theory.is_gauged else self._grid.dim):
            found += self._transport(axis)
        for name, sums in self.theory.charge_balances(currents).items():
            found += self._on("charge", name, sums, self._grid.faces(0))
        return [x for x in map(self._outside_absorber, found) if not is_empty(x.region)]

    def _outside_absorber(self, balance: Balance) -> Balance:
        if self._clear is None:
            return balance
        return balance._replace(region=intersect(balance.region, self._clear))

    def gauss(self, field: Node, level: int = -1) -> Iterator[Balance]:
        """The equations on time-like faces; in a run, on those that start at this level.

        An absorber conducts, so inside it they hold only before the first step.
        """
        step = level if self._in_run else 0
        faces = [
            Face(face.axes, moved(face.offset, (0,), step))
            for face in self._grid.faces(field.type.degree)
            if self._grid.is_time_like(face) and self.theory.has_gauss_law(field)
        ]
        found = self._on("gauss", _name(field), self._equation(field), faces)
        return found if level < 0 else map(self._outside_absorber, found)

    def _equation(self, field: Node) -> Node:
        return variational.equation(self.theory.density, field)

    def _equations(self, field: Node) -> Iterator[Balance]:
        faces = self._grid.faces(field.type.degree)
        return self._on("equations", _name(field), self._equation(field), faces)

    def _on(self, name: str, subject: str, sums: Node, faces: list[Face]) -> Iterator[Balance]:
        for face in faces:
            region = self._holds_on(face)
            for form in self.lower(region).components(sums, face):
                yield Balance(name, subject, True, form, region, face)

    def _bianchi(self, field: Node) -> Iterator[Balance]:
        if (strength := self.theory.bianchi(field)) is None:
            return
        for face in self._grid.faces((strength.type.degree or 0) + 1):
            region = self._grid.existing(face)
            for form in _differences(self.lower(region), strength, face):
                yield Balance("bianchi", _name(field), True, form, region, face)

    def _tensor(self, field: Node) -> Iterator[Balance]:
        """∂T on each pair of faces of which the first lies in the second."""
        pairs = transport.tensor_boundary(variational.conjugates(self.theory.density, field))
        degree = field.type.degree or 0
        for e in self._grid.faces(degree) + self._grid.faces(degree - 1):
            lower = self.lower(self._holds_on(e))
            for _, f in cofacets(e):
                region = intersect(self._holds_on(e), self._holds_on(f))
                yield Balance(
                    "tensor", _name(field), True, transport.at(lower, pairs, e, f), region, e
                )

    def _transport(self, axis: int) -> Iterator[Balance]:
        exact = axis in self.exact_axes
        if not exact and not self.theory.is_invariant_along(axis):
            return
        cell = transport.cell_at_anchor(self._grid.dim, timed=self._in_run)
        if self._in_run and axis == 0:  # No energy crosses a wall, so its cells balance too.
            region = self._grid.everywhere()
        else:
            corners = (cell.offset, moved(cell.offset, cell.axes))
            region = intersect(*(self._grid.interior(Face((), x)) for x in corners))
        balance = self.stress.exact_balance if exact else self.stress.ordinary_balance
        form = balance(self.lower(region), cell, axis)
        yield Balance(*self.transported(axis), exact, form, region, cell)

    def transported(self, axis: int) -> tuple[str, str]:
        """The name and subject of the law for one component. Axes of space count from 0."""
        timed = self._grid.signature == "minkowski"
        return ("energy", "") if timed and axis == 0 else ("momentum", f"axis {axis - timed}")


def _differences(lower: Lowering, strength: Node, face: Face) -> list[Form]:
    """DF or δF, from the values of F as they are computed: written out, δδA would be no sum."""
    if strength.op is Op.CURVATURE:
        U = strength.operands[0]
        return lower.components(
            operators.covariant(Op.COVARIANT_COBOUNDARY, strength, U, "adjoint"), face
        )
    signs, sides = zip(*facets(face), strict=True)
    columns = zip(*(lower.components(strength, side) for side in sides), strict=True)
    return [forms.combination(zip(signs, map(Form.sealed, x), strict=True)) for x in columns]


def _name(field: Node) -> str:
    return str(Expression(field))
