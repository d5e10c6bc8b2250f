"""Lagrangians, and the public way to what they imply."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from cupcap import algebra
from cupcap.algebra import Cochain
from cupcap.symbolic import facewise, structure, symmetry, typecheck, variational
from cupcap.symbolic.evaluation import evaluate
from cupcap.symbolic.expansion import expanded
from cupcap.symbolic.expression import Expression, as_node, bind, field_node, matrix_node
from cupcap.symbolic.graph import walk
from cupcap.symbolic.nodes import Node, Op, fields_of, group_of
from cupcap.symbolic.probing import Probe
from cupcap.symbolic.variational import Variation


class Lagrangian:
    """The real part of the trace of an expression of degree 0. Its sum over vertices is the action.

    Lagrangians can be added, and multiplied by real numbers and parameters.
    """

    __array_ufunc__ = None

    def __init__(self, density: Expression) -> None:
        if not isinstance(density, Expression):
            raise TypeError(f"density must be an expression, not {type(density).__name__}")
        node = density._node
        if node.type.degree != 0:
            raise ValueError(
                f"density must have degree 0, but {density} is {typecheck.describe(node.type)}"
            )
        if any(x.op in (Op.TOTAL, Op.PAIRING) for x in walk([node])):
            raise ValueError("density must be local, so it cannot contain total or pairing")
        if any(x.op is Op.PROJECT for x in walk([node])):
            node = expanded(node)  # A projection has no row of its own in the adjoint table.
        typecheck.of_trace(node.type)
        terms = [facewise.scale(c, term) for c, term in facewise.terms(node)] or [node]
        self._density = facewise.add(*map(_real_trace, terms))

    @property
    def density(self) -> Expression:
        """The real number on each vertex: Re Tr of the expression that was given."""
        return Expression(self._density)

    def action(self, values: Mapping[Any, Cochain]) -> float:
        """The sum of the density over the vertices, when each field takes its value."""
        return float(algebra.total(evaluate(self._density, bind(values))).real)

    def euler_lagrange(self, field: Expression) -> Expression:
        """The gradient of the action in a field, for the pairing. It vanishes on extremals.

        For a gauge field it is projected onto the tangent space of the group.
        """
        return Expression(variational.equation(self._density, self._own(field)))

    def energy_momentum(self, field: Expression) -> Expression:
        """The field's tensor Re Tr (P* × δφ + Q* × φ). Its boundary vanishes on extremals."""
        node = self._own(field)
        if not variational.has_tensor(self._density, node):
            raise ValueError(
                f"no conserved tensor is known for {field}, as it is or feels a gauge field"
            )
        return Expression(variational.energy_momentum(self._density, node))

    def covariant_current(self, field: Expression) -> Expression:
        """The current that generates a gauge field: minus the matter action's gradient in it.

        Pass the gauge field for the current of all matter, or a matter field for its share.
        """
        return Expression(variational.covariant_current(self._density, self._own(field)))

    def noether_current(
        self, field: Expression | Sequence[Expression], variation: Any
    ) -> Expression:
        """The current Re Tr (P* ⌢ Δ) of a symmetry. Its boundary vanishes on extremals.

        `variation` is the change Δ of the field: an expression, or a number or matrix for a shift.
        To vary several fields at once, pass a tuple of fields and a tuple of changes. A field whose
        degree exceeds the lowest among them by an odd number then counts with a minus sign.
        """
        changes = self._variation(field, variation)
        roots = [self._density, *changes.values()]
        dim = min(6, max(2, *map(structure.fewest_axes, roots)))
        for signature in ("euclidean", "minkowski"):
            self._require_symmetry(changes, Probe(dim, signature))
        return Expression(variational.current(self._density, changes))

    def _own(self, field: object) -> Node:
        node = field_node(field, "field")
        if node not in fields_of(self._density):
            raise ValueError(
                f"the Lagrangian has no field {node.detail} of degree {node.type.degree}, shape "
                f"{node.type.shape} and dtype {Expression(node).dtype.__name__}"
            )
        return node

    def _variation(self, field: object, variation: Any) -> Variation:
        if not isinstance(field, list | tuple):
            field, variation = [field], [variation]
        if not isinstance(variation, list | tuple) or len(variation) != len(field):
            raise ValueError(f"{len(field)} fields need a tuple of {len(field)} variations")
        nodes = map(self._own, field)
        return {node: _change(node, x) for node, x in zip(nodes, variation, strict=True)}

    def _require_symmetry(self, changes: Variation, probe: Probe) -> None:
        if symmetry.is_local_symmetry(self._density, changes, probe):
            return
        if symmetry.is_symmetry_of_action(self._density, changes, probe):
            raise ValueError(
                f"{describe(changes)} is a symmetry of the action, but it moves density between "
                "vertices, so Re Tr (P* ⌢ Δ) is not conserved; write the density at each vertex "
                "in the faces that end there, as cap does"
            )
        raise ValueError(f"{describe(changes)} is not a symmetry of the Lagrangian")

    def __add__(self, other: Lagrangian) -> Lagrangian:
        if not isinstance(other, Lagrangian):
            return NotImplemented
        return Lagrangian(self.density + other.density)

    def __radd__(self, other: int) -> Lagrangian:
        return self if other == 0 else NotImplemented  # Python's sum() starts from 0.

    def __sub__(self, other: Lagrangian) -> Lagrangian:
        return self + -other

    def __neg__(self) -> Lagrangian:
        return Lagrangian(-self.density)

    def __mul__(self, factor: float | Expression) -> Lagrangian:
        return Lagrangian(self.density * _real_factor(factor))

    __rmul__ = __mul__

    def __truediv__(self, factor: float | Expression) -> Lagrangian:
        return Lagrangian(self.density / _real_factor(factor))

    def __repr__(self) -> str:
        return f"Lagrangian({self.density})"

    def _repr_latex_(self) -> str:
        return rf"$\mathcal{{L}} = {self.density.latex()}$"


def require_lagrangian(L: object) -> Lagrangian:
    if not isinstance(L, Lagrangian):
        raise TypeError(f"L must be a Lagrangian, not {type(L).__name__}")
    return L


def describe(variation: Variation) -> str:
    return ", ".join(f"Δ{Expression(f)} = {Expression(x)}" for f, x in variation.items())


def _real_trace(term: Node) -> Node:
    """Re Tr, with a real factor left in front."""
    factor, core = facewise.split(term)
    if factor.type.is_complex:
        factor, core = facewise.one(), term
    return facewise.times(factor, facewise.real(facewise.trace(core)))


def _real_factor(factor: object) -> Expression:
    node = as_node(factor)
    if node.type != facewise.one().type:
        raise TypeError(f"a Lagrangian scales by a real number or parameter, not by {factor}")
    return Expression(node)


def _change(field: Node, variation: Any) -> Node:
    if group_of(field):
        raise ValueError(f"{field.detail} is a gauge field; its current is covariant_current")
    is_matrix = isinstance(variation, list) or getattr(variation, "ndim", 0) > 0
    change = matrix_node(variation) if is_matrix else as_node(variation)
    if change.type.is_uniform:
        change = facewise.times(change, facewise.one(field.type.degree))
    what = f"the variation of {field.detail}"
    if change.type[:2] != field.type[:2]:
        raise ValueError(
            f"{what} must have degree {field.type.degree} and shape {field.type.shape}, "
            f"not degree {change.type.degree} and shape {change.type.shape}"
        )
    if change.type.is_complex and not field.type.is_complex:
        raise ValueError(f"{what} is complex, but the field is real")
    return change
