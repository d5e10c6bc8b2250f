"""What a density implies: equations, currents and the energy-momentum tensor."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

from cupcap.symbolic import facewise, operators
from cupcap.symbolic.gradient import gradients, in_links
from cupcap.symbolic.graph import walk
from cupcap.symbolic.nodes import Node, Op, Type, group_of

Variation = Mapping[Node, Node]
"""For each field that changes, the expression by which it does."""


class Conjugates(NamedTuple):
    """A cochain and the action's gradient in it: (P, δφ), (P, Dφ), (P, F) or (Q, φ)."""

    gradient: Node
    variable: Node


@lru_cache(maxsize=256)
def conjugates(density: Node, field: Node) -> tuple[Conjugates, ...]:
    """A pair for each derivative of the field, and last (Q, φ). They count as independent."""
    kinds = (Op.COBOUNDARY, Op.COVARIANT_COBOUNDARY, Op.CURVATURE)
    derivatives = [x for x in walk([density]) if x.op in kinds and x.operands[0] is field]
    variables = [*(derivatives or [operators.coboundary(field)]), field]
    return tuple(map(Conjugates, gradients(density, variables), variables))


@lru_cache(maxsize=256)
def unconstrained_equation(density: Node, field: Node) -> Node:
    """∂P + Q or D*P + Q: the action's gradient, as if a gauge field could leave its group."""
    return gradients(density, [field])[0]


def equation(density: Node, field: Node) -> Node:
    gradient, group = unconstrained_equation(density, field), group_of(field)
    return operators.project(gradient, field, group) if group else gradient


def divergence(density: Node, field: Node) -> Node:
    """∂ of a form's equation, or D* if the form is charged. Its second derivatives cancel."""
    variable = conjugates(density, field)[0].variable
    if variable.op is Op.COVARIANT_COBOUNDARY:
        U, rep = variable.operands[1], variable.detail
        return operators.covariant(Op.COVARIANT_BOUNDARY, equation(density, field), U, rep)
    return operators.boundary(equation(density, field))


def covariant_current(density: Node, field: Node) -> Node:
    """Minus the gradient in a gauge field: of all matter, or through one field's derivative."""
    *derivatives, (Q, _) = conjugates(density, field)
    if group_of(field):
        return facewise.scale(-1, Q)
    covariant = [x for x in derivatives if x.variable.op is Op.COVARIANT_COBOUNDARY]
    if len({x.variable.operands[1] for x in covariant}) != 1:
        raise ValueError(
            f"{field.detail} must stand under the covariant coboundary of exactly one gauge field; "
            "otherwise ask for the current of the gauge field itself"
        )
    return facewise.combine((-1, in_links(P, field, x.detail)) for P, x in covariant)


def varied(variable: Node, change: Node) -> Node:
    """How a matter field or its derivative changes when the field does."""
    if variable.op is Op.FIELD:
        return change
    return operators.rebuild(variable, [change, *variable.operands[1:]])


def contract(op: Op, pairs: Iterable[tuple[Node, Node]], like: Type) -> Node:
    """Re Tr Σ a* ∘ b for a product ∘; `like` is the type of the result."""
    products = [operators.product(op, facewise.adjoint(a), b) for a, b in pairs]
    return facewise.add(facewise.zero(like), *(facewise.real(facewise.trace(x)) for x in products))


def has_tensor(density: Node, field: Node) -> bool:
    derivatives = conjugates(density, field)[:-1]
    return not group_of(field) and all(x.op is Op.COBOUNDARY for _, x in derivatives)


def energy_momentum(density: Node, field: Node) -> Node:
    return contract(Op.CROSS, conjugates(density, field), Type(None, is_tensor=True))


def current(density: Node, variation: Variation) -> Node:
    """Re Tr (P* ⌢ Δ); for a covariant derivative, with the link as a last factor.

    The boundary of that carries the sign (−1)^k, so among fields of several degrees the terms
    alternate in sign, from + at the lowest.
    """
    terms = [facewise.zero(Type(1))]
    lowest = min((field.type.degree or 0 for field in variation), default=0)
    for field, change in variation.items():
        for P, variable in conjugates(density, field)[:-1]:
            flow = operators.product(Op.CAP, facewise.adjoint(P), change)
            if variable.op is Op.COVARIANT_COBOUNDARY:
                flow = facewise.times(flow, variable.operands[1])
            sign = (-1) ** ((field.type.degree or 0) - lowest)
            terms.append(facewise.scale(sign, facewise.real(facewise.trace(flow))))
    return facewise.add(*terms)
