"""Chains of operators that one compiled pass evaluates, sparing a trip through memory for each."""

from typing import NamedTuple

from cupcap.algebra import Cochain
from cupcap.gauge import Group
from cupcap.gauge.operators import boundary_of_sharp
from cupcap.symbolic.nodes import Node, Op


class Divergence(NamedTuple):
    """c D*#a, projected or not: what any covariant kinetic term leaves in an equation."""

    operands: tuple[Node, Node]
    rep: str
    factor: float
    group: Group | None

    def __call__(self, a: Cochain, U: Cochain) -> Cochain:
        result: Cochain = boundary_of_sharp(a, U, self.rep, self.factor)
        if self.group:
            result = self.group.project(result, U)
        return result


def fused(node: Node) -> Divergence | None:
    factor, projection = 1.0, None
    if node.op is Op.SUM and len(node.operands) == 1 and node.type == node.operands[0].type:
        (factor,), (node,) = node.detail, node.operands
    if node.op is Op.PROJECT:
        projection, node = node, node.operands[0]
    if node.op is not Op.COVARIANT_BOUNDARY or isinstance(factor, complex):
        return None
    weighted, U = node.operands
    if (
        weighted.op is not Op.SHARP
        or weighted.detail
        or (projection and projection.operands[1] is not U)
    ):
        return None
    return Divergence(
        (weighted.operands[0], U), node.detail, factor, projection.detail if projection else None
    )
