"""Energy and momentum: the flux of the tensor through a face, and its balance in a cell."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property

from cupcap.algebra.flux_stencil import Face, PairTerm, flux_terms, force_terms
from cupcap.stencil import entries, forms
from cupcap.stencil.forms import Form
from cupcap.stencil.geometry import Geometry, facets, moved, shifted
from cupcap.stencil.lowering import Lowering
from cupcap.symbolic import facewise, operators, structure, variational
from cupcap.symbolic.nodes import Node, Op, Type, group_of

Pairs = Sequence[tuple[Node, Node]]
"""The tensor Re Tr Σ a* × b, as its factors (a, b)."""


class Stress:
    """The energy-momentum tensor of a density, summed over the fields.

    For a quadratic density it is the sum of two parts. One is bilinear in the fields, and its
    flux is the field's energy and momentum; the other comes from the sources, and its boundary
    is the force on them.
    """

    def __init__(self, density: Node, fields: Sequence[Node]) -> None:
        self._density = density
        self._fields = fields
        self.whole = _tensor(density, fields)

    @cached_property
    def of_sources(self) -> Pairs:
        return [(structure.at_zero(a, self._fields), b) for a, b in self.whole]

    @cached_property
    def bilinear(self) -> Pairs:
        pairs = zip(self.whole, self.of_sources, strict=True)
        return [(facewise.subtract(a, source), b) for (a, b), (source, _) in pairs]

    @cached_property
    def defect(self) -> Node:
        """What the flux along an axis lacks to be the ordinary energy or pressure.

        The flux holds ½ (P ⌢ δφ + Q ⌢ φ) where the ordinary tensor holds the density. The two
        agree on terms of degree 2, however those are spread over the vertices.
        """
        quadratic, rest = structure.by_degree(self._density, self._fields)
        linear = [
            (structure.at_zero(a, self._fields), b) for a, b in _tensor(quadratic, self._fields)
        ]
        return facewise.combine(
            [
                (0.5, variational.contract(Op.CAP, _tensor(rest, self._fields), Type(0))),
                (-1.0, rest),
                (-0.5, variational.contract(Op.CAP, linear, Type(0))),
                (-1.0, structure.at_zero(quadratic, self._fields)),
            ]
        )

    def ordinary_flux(self, lower: Lowering, hyperface: Face, axis: int) -> Form:
        result = flux(lower, self.whole, hyperface, axis)
        if axis in hyperface.axes:
            return result
        last_vertex = Face((), moved(hyperface.offset, hyperface.axes))
        defect = lower.clip(lower.components(self.defect, last_vertex)[0], last_vertex)
        return result - defect if axis % 2 else result + defect

    def density(self, lower: Lowering, grid: Geometry, axis: int) -> Form:
        """The energy (axis 0) or momentum at the anchor's vertex, in physical units."""
        cell = cell_at_anchor(grid.dim, timed=True)
        hyperface = Face(cell.axes[1:], cell.offset)
        unit = Fraction(-1 if axis else 1) / grid.spacing[axis]
        return unit * self.ordinary_flux(lower, hyperface, axis)

    def exact_balance(self, lower: Lowering, cell: Face, axis: int) -> Form:
        on_sources = force(lower, tensor_boundary(self.of_sources), cell, axis)
        return outflow(lower, self.bilinear, cell, axis) + on_sources

    def ordinary_balance(self, lower: Lowering, cell: Face, axis: int) -> Form:
        return forms.combination((s, self.ordinary_flux(lower, h, axis)) for s, h in facets(cell))


def _tensor(density: Node, fields: Sequence[Node]) -> Pairs:
    """A gauge field itself is no vector, so only its curvature has a part in the tensor."""
    pairs = [pair for field in fields for pair in variational.conjugates(density, field)]
    return [(a, b) for a, b in pairs if not (b.op is Op.FIELD and group_of(b))]


def cell_at_anchor(dim: int, timed: bool) -> Face:
    """The cell that ends at the anchor; in a run, it starts there in time."""
    return Face(tuple(range(dim)), (0 if timed else -1,) + (-1,) * (dim - 1))


def tensor_boundary(pairs: Pairs) -> Pairs:
    """∂(a × b) = ∂a × b + a × δb, with the terms that share a second factor collected."""
    collected: dict[Node, list[Node]] = {}
    for a, b in pairs:
        collected.setdefault(b, []).append(operators.boundary(a))
        collected.setdefault(operators.coboundary(b), []).append(a)
    return [
        (facewise.add(*firsts), b) for b, firsts in collected.items() if not facewise.is_zero(b)
    ]


def at(lower: Lowering, pairs: Pairs, e: Face, f: Face) -> Form:
    """A tensor's value on a pair of faces."""
    values = (
        entries.inner(lower.value(a, e), lower.value(b, f))
        for a, b in pairs
        if (a.type.degree, b.type.degree) == (len(e.axes), len(f.axes)) and not facewise.is_zero(a)
    )
    return lower.clip(forms.total(values), e, f)


def _weighted(lower: Lowering, pairs: Pairs, terms: Iterable[PairTerm], base: Face) -> Form:
    degrees = {a.type.degree for a, _ in pairs if not facewise.is_zero(a)}
    return forms.combination(
        (forms.exact(weight), at(lower, pairs, shifted(e, base.offset), shifted(f, base.offset)))
        for weight, e, f in terms
        if len(e.axes) in degrees
    )


def flux(lower: Lowering, pairs: Pairs, hyperface: Face, axis: int) -> Form:
    dim = len(hyperface.offset)
    (normal,) = set(range(dim)) - set(hyperface.axes)
    return _weighted(lower, pairs, flux_terms(dim, normal, axis), hyperface)


def force(lower: Lowering, pairs: Pairs, cell: Face, axis: int) -> Form:
    return _weighted(lower, pairs, force_terms(len(cell.axes), axis), cell)


def outflow(lower: Lowering, pairs: Pairs, cell: Face, axis: int) -> Form:
    return forms.combination((sign, flux(lower, pairs, h, axis)) for sign, h in facets(cell))
