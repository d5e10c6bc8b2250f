"""Evaluating an expression with the plain cochain operators."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from cupcap import algebra, gauge
from cupcap.algebra import Cochain
from cupcap.algebra.values import DType, common_type
from cupcap.symbolic.binding import common_complex
from cupcap.symbolic.fusion import fused
from cupcap.symbolic.graph import fold
from cupcap.symbolic.nodes import TOP, Node, Op, fields_of
from cupcap.topology import Complex, Grid

_OPERATORS: Mapping[Op, Callable[..., Any]] = {
    Op.COBOUNDARY: algebra.coboundary,
    Op.BOUNDARY: algebra.boundary,
    Op.CUP: algebra.cup,
    Op.CAP: algebra.cap,
    Op.COP: algebra.cop,
    Op.TRACE: algebra.trace,
    Op.CURVATURE: gauge.curvature,
    Op.CROSS: algebra.cross,
    Op.TOTAL: algebra.total,
    Op.PAIRING: algebra.pairing,
    Op.REAL: lambda x: x.real,
    Op.IMAG: lambda x: x.imag,
}


def evaluate(
    root: Node, values: Mapping[Node, Cochain], known: dict[Node, Any] | None = None
) -> Any:
    """The cochain, tensor, matrix or number that the node is for these values of its fields.

    `known` keeps the results of functions and powers from call to call. Without it, a pass that
    evaluates each of n nested functions takes n² steps.
    """
    M = common_complex(root, values)
    plain = evaluator({field: values[field] for field in fields_of(root)} or values, M)
    earlier = dict(known or {})

    def visit(node: Node, operands: list[Any]) -> Any:
        if node in earlier:
            return earlier[node]
        chain = fused(node)
        result = _as_declared(node, chain(*operands)) if chain else plain(node, operands)
        if known is not None and node.op in (Op.FUNCTION, Op.POWER):
            known[node] = result
        return result

    return fold(root, visit, lambda x: () if x in earlier else (fused(x) or x).operands)


def evaluator(
    values: Mapping[Node, Cochain], M: Complex | None
) -> Callable[[Node, list[Any]], Any]:
    """What gives a node's value from those of its operands.

    Constants are in single precision if all the values are.
    """
    precision = common_type(*(value.values for value in values.values()))

    def visit(node: Node, operands: list[Any]) -> Any:
        if node.op is Op.FIELD:
            value = values[node]
            widen = node.type.is_complex and not np.iscomplexobj(value.values)
            return value * (1 + 0j) if widen else value
        if not operands:
            return _leaf(node, M, np.finfo(precision).dtype)
        compute = _uniform if node.type.is_uniform else _apply
        return _as_declared(node, compute(node, operands))

    return visit


def _as_declared(node: Node, result: Any) -> Any:
    """The result, real or complex as the node's type says."""
    if isinstance(result, Cochain) and np.iscomplexobj(result.values) != node.type.is_complex:
        return result * (1 + 0j) if node.type.is_complex else result.real
    return result


def _leaf(node: Node, M: Complex | None, real: DType) -> Any:
    degree, shape = node.type[:2]
    if node.op is Op.PARAMETER:
        return node.detail[1]
    if node.op is Op.MATRIX:
        return np.array(node.detail)
    value = (np.eye(shape[0], shape[1]) if shape else 1.0) * (node.op is Op.ONE)
    if node.type.is_uniform:
        return value
    if M is None:
        raise ValueError("the expression has no field, so pass any one to say where it lives")
    if node.op is Op.CONSTANT:
        return _constant(node, M)._in_precision(real)
    shift = M.dim - TOP if node.type.counts_from_top else 0
    result = algebra.zeros(M, (degree or 0) + shift, shape, real)
    result.values[...] = value
    return algebra.cross(result, algebra.zeros(M, 0, (), real)) if node.type.is_tensor else result


def _constant(node: Node, M: Complex) -> Cochain:
    name, components = node.detail
    if not isinstance(M, Grid):
        raise TypeError(f"the constant form {name} needs a grid")
    dtype = node.type.dtype
    result = algebra.zeros(M, node.type.degree or 0, node.type.shape, dtype)
    for axes, value in components:
        if all(axis < M.dim for axis in axes):
            result.block(axes)[...] = np.array(value) * math.prod(M.spacing[a] for a in axes)
    return result


def _sum(node: Node, operands: list[Any]) -> Any:
    summands = (x if c == 1 else c * x for c, x in zip(node.detail, operands, strict=True))
    return sum(summands, start=next(summands))


def _apply(node: Node, operands: list[Any]) -> Any:
    x, last = operands[0], operands[-1]
    match node.op:
        case Op.SUM:
            result = _sum(node, operands)
            widen = node.type.shape and all(not y.type.shape for y in node.operands)
            return result @ [[1.0]] if widen else result
        case Op.TIMES:
            # As a list, a constant matrix takes the precision of the cochain.
            x, last = (y.tolist() if isinstance(y, np.ndarray) else y for y in (x, last))
            return x @ last if isinstance(x, list) or isinstance(last, list) else x * last
        case Op.POWER:
            return x**last
        case Op.FUNCTION:
            return getattr(algebra, node.detail)(x)
        case Op.ADJOINT:
            return x.H
        case Op.SHARP:
            return algebra.sharp(x, inverse=node.detail)
        case Op.COVARIANT_COBOUNDARY:
            return gauge.covariant_coboundary(x, last, node.detail)
        case Op.COVARIANT_BOUNDARY:
            return gauge.covariant_boundary(x, last, node.detail)
        case Op.PROJECT:
            return node.detail.project(x, last)
        case Op.FLUX:
            return algebra.flux(x, node.detail)
        case Op.FORCE:
            return algebra.force(x, node.detail)
    return _OPERATORS[node.op](*operands)


def _uniform(node: Node, operands: list[Any]) -> Any:
    """An operation on parameters, constant matrices and totals."""
    x, last = operands[0], operands[-1]
    dtype = node.type.dtype
    with np.errstate(all="ignore"):
        match node.op:
            case Op.SUM:
                result = _sum(node, operands)
            case Op.TIMES:
                scales = any(y.type.is_scalar for y in node.operands)
                result = x * last if scales else x @ last
            case Op.POWER:
                result = np.power(np.asarray(x, dtype), last)
            case Op.FUNCTION:
                result = getattr(np, node.detail)(np.asarray(x, dtype))
            case Op.ADJOINT:
                result = np.conj(x).T
            case Op.TRACE:
                result = np.trace(x)
            case _:
                result = _OPERATORS[node.op](*operands)
    if not np.isfinite(result).all() and all(
        np.isfinite(getattr(y, "values", y)).all() for y in operands
    ):
        operation = node.detail if node.op is Op.FUNCTION else node.op.name.lower()
        raise ValueError(f"the {operation} of {' and '.join(map(str, operands))} is not finite")
    result = np.asarray(result if node.type.is_complex else np.real(result), dtype)
    return result.reshape(node.type.shape) if node.type.shape else result.item()
