"""The gauge operators written out in the plain ones, for passes that know only those.

With A = U − 1, each product with A is split in two, so that on a grid the parts with 1 cancel δ.
"""

from functools import partial

from cupcap.symbolic import facewise as fw
from cupcap.symbolic import operators
from cupcap.symbolic.graph import fold
from cupcap.symbolic.nodes import GAUGE_OPS, Node, Op

_cup, _cap, _cop = (partial(operators.product, op) for op in (Op.CUP, Op.CAP, Op.COP))


def expanded(root: Node) -> Node:
    def visit(node: Node, operands: list[Node]) -> Node:
        if node.op in GAUGE_OPS:
            return definition(node, operands[0], operands[-1])
        return node if tuple(operands) == node.operands else operators.rebuild(node, operands)

    return fold(root, visit)


def definition(node: Node, a: Node, U: Node) -> Node:
    """One gauge operator, applied to these operands."""
    if node.op is Op.PROJECT:
        x = fw.times(a if node.type.is_complex else fw.real(a), fw.adjoint(U))
        x = fw.combine([(0.5, x), (-0.5, fw.adjoint(x))])
        if node.detail._is_traceless:
            identity = fw.one(None, U.type.shape)
            x = fw.combine([(1, x), (-1 / node.detail.n, fw.times(fw.trace(x), identity))])
        return fw.times(x, U)

    A = [(1, U), (-1, fw.one(1, U.type.shape))]
    sign, acts_on_left = (-1) ** (a.type.degree or 0), node.detail == "adjoint"
    if node.op is Op.CURVATURE:
        terms = [(c, operators.coboundary(x)) for c, x in A]
        terms += [(c * d, _cup(x, y)) for c, x in A for d, y in A]
    elif node.op is Op.COVARIANT_COBOUNDARY:
        terms = [(1, operators.coboundary(a))] + [(-sign * c, _cup(a, x)) for c, x in A]
        terms += [(c, _cup(x, a)) for c, x in A if acts_on_left]
    else:
        star = fw.adjoint
        terms = [(1, operators.boundary(a))] + [(sign * c, star(_cop(x, star(a)))) for c, x in A]
        terms += [(c, star(_cap(star(a), x))) for c, x in A if acts_on_left]
    result = fw.combine(terms)
    return result if node.type.shape else fw.trace(result)
