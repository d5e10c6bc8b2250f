"""Building the operations that join neighbouring faces, and rebuilding a node from new operands."""

from collections.abc import Callable, Mapping, Sequence

from cupcap.gauge import Group, representations
from cupcap.symbolic import facewise, typecheck
from cupcap.symbolic.facewise import is_zero, zero
from cupcap.symbolic.graph import fold
from cupcap.symbolic.nodes import TOP, Node, Op, Type, make


def _apply_linear(x: Node, name: str, step: int, rule: Callable[[Node, Type], Node]) -> Node:
    """Moves δ, ∂ or # as far inside as it goes, so that δ ends up next to the fields."""
    degree = typecheck.degree_of(x.type, name) + step

    def passed_to(node: Node) -> Sequence[Node]:
        if node.op in (Op.SUM, Op.ADJOINT, Op.REAL, Op.IMAG, Op.TRACE):
            return node.operands
        varying = [y for y in node.operands if not y.type.is_uniform]
        # A weight on each face commutes with any factor; a difference only with a uniform one.
        return varying[-1:] if node.op is Op.TIMES and (len(varying) == 1 or not step) else ()

    def visit(node: Node, inner: list[Node]) -> Node:
        result = node.type._replace(degree=degree)
        if is_zero(node) or degree < 0:
            return zero(result)
        if not inner:
            return rule(node, result)
        if node.op is Op.SUM:
            return facewise.combine([(1.0, zero(result)), *zip(node.detail, inner, strict=True)])
        if node.op is Op.TIMES:
            a, b = node.operands
            return facewise.times(*((inner[0], b) if b.type.is_uniform else (a, inner[0])))
        return rebuild(node, inner)

    return fold(x, visit, passed_to)


def coboundary(x: Node) -> Node:
    def rule(node: Node, result: Type) -> Node:
        vanishes = node.op is Op.COBOUNDARY or (node.op is Op.ONE and node.type.degree == 0)
        return zero(result) if vanishes else make(Op.COBOUNDARY, result, node)

    return _apply_linear(x, "coboundary", +1, rule)


def boundary(x: Node) -> Node:
    def rule(node: Node, result: Type) -> Node:
        return zero(result) if node.op is Op.BOUNDARY else make(Op.BOUNDARY, result, node)

    if x.type.is_tensor:
        return x if is_zero(x) else make(Op.BOUNDARY, x.type, x)
    return _apply_linear(x, "boundary", -1, rule)


def sharp(x: Node, inverse: bool = False) -> Node:
    def rule(node: Node, result: Type) -> Node:
        if node.op is Op.SHARP and node.detail != inverse:
            return node.operands[0]
        return make(Op.SHARP, result, node, detail=inverse)

    return _apply_linear(x, "sharp", 0, rule)


def product(op: Op, a: Node, b: Node) -> Node:
    """The cup, cap, cop or cross product."""
    result = typecheck.of_product(op, a.type, b.type)
    if is_zero(a) or is_zero(b) or (result.degree or 0) < 0:
        return zero(result)
    (c, a), (d, b) = facewise.split(a), facewise.split(b)
    return facewise.times(facewise.times(c, d), _product_of_cores(op, a, b))


def _product_of_cores(op: Op, a: Node, b: Node) -> Node:
    a, b = facewise.without_identity(a, b), facewise.without_identity(b, a)
    result = typecheck.of_product(op, a.type, b.type)
    for x, other in ((a, b), (b, a)):
        if x.type.degree == 0 and facewise.is_unit(x, other, result):
            return other
    if result.degree == 0 and result.is_scalar and facewise.are_conjugate(a, b):
        result = result._replace(is_complex=False)
    return make(op, result, a, b)


def curvature(U: Node) -> Node:
    typecheck.size_of_links(U.type)
    return make(Op.CURVATURE, U.type._replace(degree=2), U)


def covariant(op: Op, a: Node, U: Node, rep: str | None) -> Node:
    """The covariant coboundary or boundary."""
    step = 1 if op is Op.COVARIANT_COBOUNDARY else -1
    degree = typecheck.degree_of(a.type, op.name.lower()) + step
    rep = representations.resolve(a.type.shape, typecheck.size_of_links(U.type), rep)
    summands = [zero(a.type._replace(degree=degree))]
    for coefficient, term in facewise.terms(a) if degree >= 0 else ():
        factor, core = facewise.split(term)
        result = Type(degree, core.type.shape, core.type.is_complex or U.type.is_complex)
        applied = facewise.times(factor, make(op, result, core, U, detail=rep))
        summands.append(facewise.scale(coefficient, applied))
    return facewise.add(*summands)


def project(a: Node, U: Node, group: Group) -> Node:
    """Onto the tangent space of the group at U."""
    if a.type[:2] != U.type[:2] or typecheck.size_of_links(U.type) != group.n:
        raise ValueError(
            f"to project for {group}, both need degree 1 and {group.n}×{group.n} values"
        )
    result = U.type._replace(is_complex=group._is_complex)
    if is_zero(a):
        return zero(result)
    factor, core = facewise.split(a)
    if factor.type.is_complex:
        factor, core = facewise.one(), a
    return facewise.times(factor, make(Op.PROJECT, result, core, U, detail=group))


def total(x: Node) -> Node:
    if typecheck.degree_of(x.type, "total") != 0:
        raise ValueError(f"total sums over vertices, so it needs degree 0, not {x.type.degree}")
    return make(Op.TOTAL, x.type._replace(degree=None), x)


def pairing(a: Node, b: Node) -> Node:
    return make(Op.PAIRING, typecheck.of_pairing(a.type, b.type), a, b)


def transport(op: Op, tensor: Node, axis: int) -> Node:
    """The flux or force of a tensor."""
    if not tensor.type.is_tensor:
        raise TypeError(f"{op.name.lower()} needs a tensor, not {typecheck.describe(tensor.type)}")
    result = tensor.type._replace(degree=TOP - (op is Op.FLUX), is_tensor=False)
    return make(op, result, tensor, detail=axis)


_BUILDERS: Mapping[Op, Callable[..., Node]] = {
    Op.TIMES: facewise.times,
    Op.POWER: facewise.power,
    Op.ADJOINT: facewise.adjoint,
    Op.REAL: facewise.real,
    Op.IMAG: facewise.imag,
    Op.TRACE: facewise.trace,
    Op.COBOUNDARY: coboundary,
    Op.BOUNDARY: boundary,
    Op.CURVATURE: curvature,
    Op.TOTAL: total,
    Op.PAIRING: pairing,
}


def rebuild(node: Node, operands: Sequence[Node]) -> Node:
    """The same operation on other operands, simplified again."""
    if not operands:
        return node
    match node.op:
        case Op.SUM:
            pairs = zip(node.detail, operands, strict=True)
            return facewise.combine([(1.0, zero(node.type)), *pairs])
        case Op.FUNCTION:
            return facewise.function(node.detail, operands[0])
        case Op.SHARP:
            return sharp(operands[0], node.detail)
        case Op.CUP | Op.CAP | Op.COP | Op.CROSS:
            return product(node.op, *operands)
        case Op.COVARIANT_COBOUNDARY | Op.COVARIANT_BOUNDARY:
            return covariant(node.op, operands[0], operands[1], node.detail)
        case Op.PROJECT:
            return project(operands[0], operands[1], node.detail)
        case Op.FLUX | Op.FORCE:
            return transport(node.op, operands[0], node.detail)
    return _BUILDERS[node.op](*operands)


def substitute(x: Node, replacements: Mapping[Node, Node]) -> Node:
    return fold(x, lambda node, operands: replacements.get(node) or rebuild(node, operands))
