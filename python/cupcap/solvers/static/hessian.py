"""The derivative of an expression in its fields, as a sparse real matrix.

A cochain counts as the vector of its real components: by face, then entry, then real and imaginary
part.
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from cupcap.algebra import Cochain
from cupcap.symbolic import gradient
from cupcap.symbolic.components import as_real, real_components, units
from cupcap.symbolic.evaluation import evaluate, evaluator
from cupcap.symbolic.expansion import expanded
from cupcap.symbolic.graph import fold
from cupcap.symbolic.nodes import Node, Op
from cupcap.symbolic.tables import Stack, Tables, multiply, stack

Sparse = sparse.csr_array


class _Jet(NamedTuple):
    value: Any
    derivative: Sparse | None
    """None where nothing below varies."""


def jacobian(
    root: Node, values: Mapping[Node, Cochain], seeds: Mapping[Node, Sparse], tables: Tables
) -> Sparse:
    """`seeds` holds the derivative of each unknown field in the variables."""
    value_of = evaluator(values, tables.complex)
    at = partial(evaluate, values=values, known={})

    def visit(node: Node, operands: list[_Jet]) -> _Jet:
        inputs = [x.value for x in operands]
        parts = [
            _local(node, i, inputs, at, tables) @ x.derivative
            for i, x in enumerate(operands)
            if x.derivative is not None
        ]
        return _Jet(value_of(node, inputs), sum(parts[1:], parts[0]) if parts else seeds.get(node))

    value, derivative = fold(expanded(root), visit)
    shape = len(value.values) * real_components([root]), next(iter(seeds.values())).shape[1]
    return Sparse(shape) if derivative is None else derivative


def with_components_of(field: Node, root: Node, matrix: Sparse) -> Sparse:
    """An expression for a complex field may happen to be real, and then lacks imaginary rows."""
    if field.type.is_complex and not root.type.is_complex:
        return Sparse(sparse.kron(matrix, Sparse([[1.0], [0.0]])))
    return matrix


def widened(matrix: Sparse, like: Node) -> Sparse:
    """A matrix on faces, acting on each real component alike."""
    width = real_components([like])
    return Sparse(matrix if width == 1 else sparse.kron(matrix, sparse.eye_array(width)))


def _local(
    node: Node, index: int, inputs: list[Any], at: Callable[[Node], Any], tables: Tables
) -> Sparse:
    """The derivative of a node in one operand."""
    if node.op in (Op.COBOUNDARY, Op.BOUNDARY):
        return widened(tables.difference(node), node)
    operand = node.operands[index]
    counts = [tables.complex.count(x.type.degree or 0) for x in (node, operand)]
    if node.op in (Op.CUP, Op.CAP, Op.COP):
        rows, factors, signs = tables.product(node)
        other = signs[:, None, None] * stack(inputs[1 - index])[factors[1 - index]]
        return _blocks(node, operand, _times(other, index), rows, factors[index], counts)
    faces = np.arange(counts[0])
    return _blocks(node, operand, _facewise(node, index, inputs, at, tables), faces, faces, counts)


def _times(other: Stack, index: int) -> Callable[[Stack], Stack]:
    return lambda x: multiply(other, x) if index else multiply(x, other)


def _facewise(
    node: Node, index: int, inputs: list[Any], at: Callable[[Node], Any], tables: Tables
) -> Callable[[Stack], Stack]:
    match node.op:
        case Op.SUM:
            return _times(stack(node.detail[index]), 0)
        case Op.TIMES:
            return _times(stack(inputs[1 - index]), index)
        case Op.SHARP:
            return _times(tables.weights(node), 0)
        case Op.POWER | Op.FUNCTION:
            return _times(stack(at(gradient.slope(node))), 0)
        case Op.ADJOINT:
            return lambda x: x.conj().swapaxes(1, 2)
        case Op.TRACE:
            return lambda x: np.trace(x, axis1=1, axis2=2).reshape(-1, 1, 1)
    return np.imag if node.op is Op.IMAG else np.real


def _blocks(
    node: Node,
    operand: Node,
    response: Callable[[Stack], Stack],
    rows: NDArray[np.int64],
    columns: NDArray[np.int64],
    counts: list[int],
) -> Sparse:
    """The matrix that has the block of `response` at each (row, column) of faces."""
    images = [as_real(response(stack(u if u.imag.any() else u.real)), node) for u in units(operand)]
    height, width = images[0].shape[1], len(images)
    blocks = np.broadcast_to(np.stack(images, axis=2), (len(rows), height, width))
    term, i, j = blocks.nonzero()
    places = rows[term] * height + i, columns[term] * width + j
    return Sparse((blocks[term, i, j], places), shape=(counts[0] * height, counts[1] * width))
