"""Properties of an expression that can be read off its graph."""

import math
from collections.abc import Collection

from cupcap.symbolic import facewise, operators
from cupcap.symbolic.evaluation import evaluate
from cupcap.symbolic.graph import fold, walk
from cupcap.symbolic.nodes import GAUGE_OPS, Node, Op, fields_of, group_of


def natural_exponent(power: Node) -> int | None:
    """The exponent of a power, if it is one of 1, 2, 3, …"""
    n = evaluate(power.operands[1], {})
    return int(n) if isinstance(n, float) and n > 0 and n.is_integer() else None


def polynomial_degree(root: Node, fields: Collection[Node]) -> float:
    """An upper bound on the degree in these fields: infinite unless it is a polynomial."""

    def visit(node: Node, degrees: list[float]) -> float:
        if not any(degrees):
            return float(node in fields)
        if node.op in (Op.TIMES, Op.CUP, Op.CAP, Op.COP, *GAUGE_OPS):
            return sum(degrees) + (degrees[-1] if node.op in (Op.CURVATURE, Op.PROJECT) else 0)
        if node.op is Op.POWER:
            return degrees[0] * (natural_exponent(node) or math.inf)
        return math.inf if node.op is Op.FUNCTION else max(degrees)

    return fold(root, visit)


def at_zero(root: Node, fields: Collection[Node]) -> Node:
    return operators.substitute(root, {field: facewise.zero(field.type) for field in fields})


def is_gauged(root: Node) -> bool:
    return any(
        node.op in GAUGE_OPS or (node.op is Op.FIELD and group_of(node)) for node in walk([root])
    )


def is_free(density: Node, fields: Collection[Node]) -> bool:
    """Whether it is at most quadratic in the fields, and no gauge field takes part."""
    return polynomial_degree(density, fields) <= 2 and not is_gauged(density)


def by_degree(density: Node, fields: Collection[Node]) -> tuple[Node, Node]:
    """The density's free terms, and the others."""
    parts = [(1.0 + 0j, facewise.zero(density.type))], [(1.0 + 0j, facewise.zero(density.type))]
    for coefficient, term in facewise.terms(density):
        parts[not is_free(term, fields)].append((coefficient, term))
    return facewise.combine(parts[0]), facewise.combine(parts[1])


def without_sources(density: Node, fields: Collection[Node]) -> Node:
    """The density less its terms that hold a given field and are at most linear in `fields`."""
    given = [field for field in fields_of(density) if field not in fields]
    kept = [
        (coefficient, term)
        for coefficient, term in facewise.terms(density)
        if not term.depends_on(given) or polynomial_degree(term, fields) > 1
    ]
    return facewise.combine([(1.0, facewise.zero(density.type)), *kept])


def differentiated_fields(root: Node) -> set[Node]:
    """The fields that stand somewhere under δ, ∂ or their covariant versions."""
    differences = (Op.COBOUNDARY, Op.BOUNDARY, *GAUGE_OPS)
    inner = [node.operands[0] for node in walk([root]) if node.op in differences]
    return {field for node in inner for field in fields_of(node)}


def fewest_axes(root: Node) -> int:
    """The dimension of the smallest grid on which no part of the expression is cut off."""
    nodes = walk([root])
    constants = [node.detail[1] for node in nodes if node.op is Op.CONSTANT]
    named = [axis + 1 for components in constants for axes, _ in components for axis in axes]
    return max(1, *named, *(node.type.degree or 0 for node in nodes))
