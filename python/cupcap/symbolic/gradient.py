"""Gradients for the pairing, by one backward pass over the adjoint table."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence

from cupcap.symbolic import facewise as fw
from cupcap.symbolic import operators
from cupcap.symbolic.facewise import adjoint, function, times
from cupcap.symbolic.graph import walk
from cupcap.symbolic.nodes import Node, Op

# For each product, the products that carry a gradient back to its first and second operand.
_ADJOINT_PRODUCTS = {
    Op.CUP: (Op.COP, Op.CAP),
    Op.CAP: (Op.CUP, Op.COP),
    Op.COP: (Op.CAP, Op.CUP),
}

_TRANSPOSES = {
    Op.COVARIANT_COBOUNDARY: Op.COVARIANT_BOUNDARY,
    Op.COVARIANT_BOUNDARY: Op.COVARIANT_COBOUNDARY,
}

_DERIVATIVES: Mapping[str, Callable[[Node], Node]] = {
    "sin": lambda x: function("cos", x),
    "cos": lambda x: fw.scale(-1, function("sin", x)),
    "exp": lambda x: function("exp", x),
    "log": lambda x: fw.power(x, fw.number(-1)),
    "sqrt": lambda x: fw.scale(0.5, fw.power(function("sqrt", x), fw.number(-1))),
}


def gradients(density: Node, variables: Sequence[Node]) -> list[Node]:
    """The gradients of ε Re Tr density in the given nodes, which count as independent."""

    def below(node: Node) -> Sequence[Node]:
        return () if node in variables else node.operands

    order = walk([density], below)
    active = set(variables)
    for node in order:
        if any(x in active for x in below(node)):
            active.add(node)

    received: defaultdict[Node, list[Node]] = defaultdict(list)
    received[density].append(fw.one(0, density.type.shape))
    for node in reversed(order):
        if node in active and node not in variables:
            y = fw.add(*received.pop(node)[::-1])
            for index, x in reversed(list(enumerate(node.operands))):
                if x in active:
                    received[x].append(_fit(_pull_back(node, index, y), x))
    return [fw.add(fw.zero(x.type), *received[x][::-1]) for x in variables]


def _pull_back(node: Node, index: int, y: Node) -> Node:
    """The gradient in one operand of a node, from the gradient y in the node."""
    first, last = node.operands[0], node.operands[-1]
    match node.op:
        case Op.SUM:
            return fw.scale(node.detail[index].conjugate(), y)
        case Op.TIMES:
            return times(y, adjoint(last)) if index == 0 else times(adjoint(first), y)
        case Op.CUP | Op.CAP | Op.COP:
            factors = (last, adjoint(y)) if index == 0 else (adjoint(y), first)
            return adjoint(operators.product(_ADJOINT_PRODUCTS[node.op][index], *factors))
        case Op.POWER | Op.FUNCTION:
            factor, rest = _factors_of_slope(node)
            return times(times(adjoint(factor), y), adjoint(rest))
        case Op.ADJOINT:
            return adjoint(y)
        case Op.REAL:
            return y
        case Op.IMAG:
            return fw.scale(1j, y)
        case Op.TRACE:
            return times(y, fw.one(None, first.type.shape))
        case Op.COBOUNDARY:
            return operators.boundary(y)
        case Op.BOUNDARY:
            return operators.coboundary(y)
        case Op.CURVATURE:
            return operators.covariant(Op.COVARIANT_BOUNDARY, y, first, "adjoint")
        case Op.COVARIANT_COBOUNDARY | Op.COVARIANT_BOUNDARY if index == 0:
            return operators.covariant(_TRANSPOSES[node.op], y, last, node.detail)
        case Op.COVARIANT_COBOUNDARY:
            return in_links(y, first, node.detail)
        case Op.COVARIANT_BOUNDARY:
            return in_links(first, y, node.detail)
        case Op.SHARP:
            return operators.sharp(y, node.detail)
    raise AssertionError(f"{node.op} cannot be part of a density")


def in_links(y: Node, a: Node, rep: str) -> Node:
    """The gradient of ⟨y, D a⟩ in the gauge field."""
    if a.type.degree == 0:
        on_right = operators.product(Op.CUP, adjoint(a), y)
    else:
        on_right = adjoint(operators.product(Op.CAP, adjoint(y), a))
    result = fw.scale(-((-1) ** (a.type.degree or 0)), on_right)
    if rep == "adjoint":
        result = fw.add(result, adjoint(operators.product(Op.COP, a, adjoint(y))))
    return result


def slope(node: Node) -> Node:
    """The derivative of a power or function in its argument."""
    return times(*_factors_of_slope(node))


def _factors_of_slope(node: Node) -> tuple[Node, Node]:
    first, last = node.operands[0], node.operands[-1]
    if node.op is Op.FUNCTION:
        return fw.one(), _DERIVATIVES[node.detail](first)
    return last, fw.power(first, fw.subtract(last, fw.one()))


def _fit(gradient: Node, x: Node) -> Node:
    """Undoes the widening of x, from scalar to matrix or real to complex, where it was used."""
    if gradient.type.shape != x.type.shape:
        gradient = times(fw.trace(gradient), fw.one(None, x.type.shape))
    return gradient if x.type.is_complex else fw.real(gradient)
