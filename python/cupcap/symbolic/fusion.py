"""Chains of operators that one compiled pass evaluates, sparing a trip through memory for each."""

from typing import NamedTuple

from cupcap._core.gauge import Operator
from cupcap.algebra import Cochain
from cupcap.gauge import Group
from cupcap.gauge.chains import Step, apply
from cupcap.symbolic.nodes import Node, Op

_COVARIANT = {
    Op.COVARIANT_COBOUNDARY: Operator.coboundary,
    Op.COVARIANT_BOUNDARY: Operator.boundary,
}
# Each step widens the rim that neighbouring tiles both compute.
_MOST_STEPS = 2


class Chain(NamedTuple):
    """Operators of one gauge field, with # and a factor between them, and perhaps a projection.

    c D*#Da and c D*#F are what any covariant kinetic term leaves in an equation.
    """

    operands: tuple[Node, Node]
    steps: tuple[Step, ...]
    group: Group | None

    def __call__(self, a: Cochain, U: Cochain) -> Cochain:
        return apply(self.steps, a, U, self.group._core if self.group else None)


def fused(node: Node) -> Chain | None:
    """The longest chain that ends in this node."""
    factor, group = 1.0, None
    if node.op is Op.SUM and len(node.operands) == 1 and node.type == node.operands[0].type:
        (factor,), (node,) = node.detail, node.operands
    if node.op not in (Op.PROJECT, *_COVARIANT) or isinstance(factor, complex):
        return None
    U = node.operands[-1]
    if node.op is Op.PROJECT:
        group, node = node.detail, node.operands[0]
    steps: list[Step] = []
    while node.op in _COVARIANT and node.operands[1] is U and len(steps) < _MOST_STEPS:
        step, node = Step(_COVARIANT[node.op], node.detail), node.operands[0]
        if node.op is Op.SHARP and not node.detail:
            step, factor, node = step._replace(sharp=factor), 1.0, node.operands[0]
        steps.insert(0, step)
    if node.op is Op.CURVATURE and node.operands[0] is U and len(steps) < _MOST_STEPS:
        steps, node = [Step(Operator.curvature), *steps], U
    # A factor can only ride on a weight.
    return Chain((node, U), tuple(steps), group) if steps and factor == 1 else None
