"""What a density implies: equations, currents and the energy-momentum tensor."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

from cupcap.symbolic import facewise, operators
from cupcap.symbolic.gradient import gradients
from cupcap.symbolic.nodes import Node, Op, Type

Variation = Mapping[Node, Node]
"""For each field that changes, the expression by which it does."""


class Conjugates(NamedTuple):
    """A cochain and the action's gradient in it: (P, δφ) or (Q, φ)."""

    gradient: Node
    variable: Node


@lru_cache(maxsize=256)
def conjugates(density: Node, field: Node) -> tuple[Conjugates, Conjugates]:
    """(P, δφ) and (Q, φ), with φ and δφ treated as independent."""
    variables = [operators.coboundary(field), field]
    P, Q = gradients(density, variables)
    return Conjugates(P, variables[0]), Conjugates(Q, field)


def equation(density: Node, field: Node) -> Node:
    """∂P + Q, the gradient of the action."""
    (P, _), (Q, _) = conjugates(density, field)
    return facewise.add(operators.boundary(P), Q)


def contract(op: Op, pairs: Iterable[tuple[Node, Node]], like: Type) -> Node:
    """Re Tr Σ a* ∘ b for a product ∘; `like` is the type of the result."""
    products = [operators.product(op, facewise.adjoint(a), b) for a, b in pairs]
    return facewise.add(facewise.zero(like), *(facewise.real(facewise.trace(x)) for x in products))


def energy_momentum(density: Node, field: Node) -> Node:
    return contract(Op.CROSS, conjugates(density, field), Type(None, is_tensor=True))


def current(density: Node, variation: Variation) -> Node:
    pairs = [(conjugates(density, f)[0].gradient, change) for f, change in variation.items()]
    return contract(Op.CAP, pairs, Type(1))
