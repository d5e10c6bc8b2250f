"""The sum of the absolute values of an expression's terms, on any complex."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from cupcap.algebra import Cochain
from cupcap.symbolic import structure
from cupcap.symbolic.evaluation import evaluate
from cupcap.symbolic.expansion import expanded
from cupcap.symbolic.graph import fold
from cupcap.symbolic.nodes import Node, Op
from cupcap.symbolic.tables import Stack, Tables, multiply, stack


def magnitude(root: Node, values: Mapping[Node, Cochain], tables: Tables) -> Stack:
    known: dict[Node, Any] = {}

    def visit(node: Node, sizes: list[Stack]) -> Stack:
        if not sizes:
            return np.abs(stack(evaluate(node, values, known)))
        first = sizes[0]
        match node.op:
            case Op.SUM:
                return sum(
                    (abs(c) * x for c, x in zip(node.detail, sizes, strict=True)), np.zeros(1)
                )
            case Op.TIMES:
                return multiply(*sizes)
            case Op.POWER:
                return first ** (structure.natural_exponent(node) or 1)
            case Op.ADJOINT:
                return first.swapaxes(1, 2)
            case Op.TRACE:
                return np.asarray(np.trace(first, axis1=1, axis2=2)).reshape(-1, 1, 1)
            case Op.SHARP:
                return multiply(np.abs(tables.weights(node)), first)
            case Op.COBOUNDARY | Op.BOUNDARY:
                rows = first.reshape(len(first), math.prod(first.shape[1:]))
                summed = np.asarray(tables.unsigned_difference(node) @ rows)
                return summed.reshape(len(summed), *first.shape[1:])
            case Op.CUP | Op.CAP | Op.COP:
                faces, (left, right), _ = tables.product(node)
                terms = multiply(first[left], sizes[1][right])
                result = np.zeros((tables.complex.count(node.type.degree or 0), *terms.shape[1:]))
                np.add.at(result, faces, terms)
                return result
        return first

    return fold(expanded(root), visit, _written_out)


def _written_out(node: Node) -> Sequence[Node]:
    """The operands whose terms are this node's terms too. A function's value is one term."""
    is_opaque = node.op is Op.FUNCTION or (
        node.op is Op.POWER and not structure.natural_exponent(node)
    )
    return () if is_opaque or node.type.is_uniform else node.operands
