"""Building the operations that act on each face alone: sums, products of values, functions.

Results are kept in a normal form, so that derived expressions come out short: sums are flat, and
numbers and parameters stand in front of a term.
"""

import cmath
from collections.abc import Iterable
from typing import Any

from cupcap.symbolic import typecheck
from cupcap.symbolic.nodes import Node, Op, Type, make


def zero(like: Type) -> Node:
    return make(Op.SUM, like._replace(is_complex=False), detail=())


def one(degree: int | None = None, shape: tuple[int, ...] = ()) -> Node:
    return make(Op.ONE, Type(degree, shape))


def number(value: complex) -> Node:
    return scale(value, one())


def matrix(rows: Iterable[Iterable[complex]]) -> Node:
    entries = tuple(tuple(plain(x) for x in row) for row in rows)
    is_complex = any(isinstance(x, complex) for row in entries for x in row)
    shape = (len(entries), len(entries[0]))
    return make(Op.MATRIX, Type(None, shape, is_complex), detail=entries)


def plain(value: Any) -> complex:
    """A finite Python float, or complex number if it has an imaginary part."""
    z = complex(value)
    if not cmath.isfinite(z):
        raise ValueError(f"the numbers in an expression must be finite, but one is {value}")
    return z if z.imag else z.real


def terms(x: Node) -> list[tuple[complex, Node]]:
    return list(zip(x.detail, x.operands, strict=True)) if x.op is Op.SUM else [(1.0, x)]


def is_zero(x: Node) -> bool:
    return x.op is Op.SUM and not x.operands


def as_number(x: Node) -> complex | None:
    """The value of a node that is a literal number."""
    if x.type.is_uniform and not x.type.shape and all(t.op is Op.ONE for _, t in terms(x)):
        return sum(c for c, _ in terms(x))
    return None


def combine(summands: Iterable[tuple[complex, Node]]) -> Node:
    """A linear combination of at least one node, with like terms collected."""
    collected: dict[Node, complex] = {}
    summands = list(summands)
    result = summands[0][1].type
    for factor, summand in summands:
        if summand.type != result:
            result = typecheck.of_sum(result, summand.type)
        for coefficient, term in terms(summand):
            collected[term] = collected.get(term, 0.0) + factor * coefficient
    kept = {term: plain(c) for term, c in collected.items() if c}
    if list(kept.values()) == [1] and next(iter(kept)).type.shape == result.shape:
        return next(iter(kept))
    is_complex = any(isinstance(c, complex) or term.type.is_complex for term, c in kept.items())
    return make(Op.SUM, result._replace(is_complex=is_complex), *kept, detail=tuple(kept.values()))


def scale(factor: complex, x: Node) -> Node:
    return combine([(factor, x)])


def add(*summands: Node) -> Node:
    return combine((1.0, x) for x in summands)


def subtract(a: Node, b: Node) -> Node:
    return combine([(1.0, a), (-1.0, b)])


def _is_factor(x: Node) -> bool:
    return x.type.is_uniform and not x.type.shape


def split(x: Node) -> tuple[Node, Node]:
    """A cochain as (a number or parameter in front, the rest)."""
    factor = one()
    if x.op is Op.SUM and len(x.operands) == 1 and x.operands[0].type.shape == x.type.shape:
        factor, x = number(x.detail[0]), x.operands[0]
    if x.op is Op.TIMES and _is_factor(x.operands[0]):
        factor, x = _times_factors(factor, x.operands[0]), x.operands[1]
    return factor, x


def _base_and_exponent(x: Node) -> tuple[Node, complex]:
    exponent = as_number(x.operands[1]) if x.op is Op.POWER else None
    return (x, 1.0) if exponent is None else (x.operands[0], exponent)


def _leading(x: Node) -> tuple[complex, Node]:
    return terms(x)[0] if len(terms(x)) == 1 else (1.0, x)


def _times_factors(a: Node, b: Node) -> Node:
    (c, a), (d, b) = _leading(a), _leading(b)
    if a.op is Op.ONE or b.op is Op.ONE:
        return scale(c * d, b if a.op is Op.ONE else a)
    (x, p), (y, q) = _base_and_exponent(a), _base_and_exponent(b)
    if x is y:
        return scale(c * d, power(x, number(p + q)))
    return scale(c * d, make(Op.TIMES, typecheck.of_times(a.type, b.type), a, b))


def _distribute(factor: Node, x: Node) -> Node:
    summands = [(1.0 + 0j, zero(x.type))]
    for coefficient, term in terms(x):
        inner, core = split(term)
        c, front = _leading(_times_factors(factor, inner))
        if front.op is not Op.ONE:
            core = make(Op.TIMES, typecheck.of_times(front.type, core.type), front, core)
        summands.append((c * coefficient, core))
    return combine(summands)


def is_unit(x: Node, other: Node, result: Type) -> bool:
    """Whether multiplying `other` by x changes nothing, given that x acts on its faces alone."""
    return x.op is Op.ONE and other.type[:2] == result[:2]


def without_identity(x: Node, other: Node) -> Node:
    """A multiple of the identity matrix as that scalar, where the other factor is a matrix."""
    if x.op is not Op.TIMES or x.operands[1].op is not Op.ONE or other.type.is_scalar:
        return x
    scalar = x.operands[0]
    return scalar if scalar.type[:2] == (x.type.degree, ()) else x


def are_conjugate(a: Node, b: Node) -> bool:
    """Whether b is a*, up to #: then a scalar product of the two is real."""

    def bare(x: Node) -> tuple[bool, Node]:
        starred = x.op is Op.ADJOINT
        x = x.operands[0] if starred else x
        return starred, x.operands[0] if x.op is Op.SHARP else x

    (a_starred, a), (b_starred, b) = bare(a), bare(b)
    return a is b and a_starred != b_starred


def times(a: Node, b: Node) -> Node:
    result = typecheck.of_times(a.type, b.type)
    if is_zero(a) or is_zero(b):
        return zero(result)
    if _is_factor(a) and _is_factor(b):
        return _times_factors(a, b)
    if _is_factor(a) or _is_factor(b):
        return _distribute(a, b) if _is_factor(a) else _distribute(b, a)
    (c, a), (d, b) = split(a), split(b)
    return _distribute(_times_factors(c, d), _times_cores(a, b))


def _times_cores(a: Node, b: Node) -> Node:
    a, b = without_identity(a, b), without_identity(b, a)
    result = typecheck.of_times(a.type, b.type)
    for x, other in ((a, b), (b, a)):
        if is_unit(x, other, result):
            return other
        if x.op is Op.SHARP and is_unit(x.operands[0], other, result):
            return make(Op.SHARP, other.type, other, detail=x.detail)
    if a.op is Op.ONE and b.op is Op.ONE:
        return one(result.degree, result.shape)
    if result.is_scalar and are_conjugate(a, b):
        result = result._replace(is_complex=False)
    if _commutes(b) and not _commutes(a):
        a, b = b, a
    return make(Op.TIMES, result, a, b)


def _commutes(x: Node) -> bool:
    return x.type.is_scalar and not x.type.is_complex


def power(base: Node, exponent: Node) -> Node:
    result = typecheck.of_function(base.type, "a power")
    if not _is_factor(exponent):
        raise TypeError(
            f"an exponent must be a number or a parameter, not {typecheck.describe(exponent.type)}"
        )
    if as_number(exponent) == 1:
        return base
    if is_zero(exponent):
        return one(result.degree, result.shape)
    is_complex = result.is_complex or exponent.type.is_complex
    return make(Op.POWER, result._replace(is_complex=is_complex), base, exponent)


def function(name: str, x: Node) -> Node:
    return make(Op.FUNCTION, typecheck.of_function(x.type, name), x, detail=name)


def adjoint(x: Node) -> Node:
    if x.type.is_tensor:
        raise TypeError("a tensor has no conjugate transpose")
    flipped = zero(x.type._replace(shape=x.type.shape[::-1]))
    summands = [(1.0 + 0j, flipped)]
    for coefficient, term in terms(x):
        factor, core = (one(), term) if _is_factor(term) else split(term)
        summands.append((coefficient.conjugate(), times(_star(factor), _star_product(core))))
    return combine(summands)


def _star_product(x: Node) -> Node:
    if x.op is Op.TIMES and not _commutes(x) and _commutes(x.operands[0]):
        return times(x.operands[0], _star(x.operands[1]))
    return _star(x)


def _star(x: Node) -> Node:
    if _commutes(x) or x.op is Op.ONE:
        return x
    if x.op is Op.ADJOINT:
        return x.operands[0]
    if x.op is Op.MATRIX:
        return matrix(zip(*([z.conjugate() for z in row] for row in x.detail), strict=True))
    return make(Op.ADJOINT, x.type._replace(shape=x.type.shape[::-1]), x)


def real(x: Node) -> Node:
    return make(Op.REAL, x.type._replace(is_complex=False), x) if x.type.is_complex else x


def imag(x: Node) -> Node:
    real_type = x.type._replace(is_complex=False)
    return make(Op.IMAG, real_type, x) if x.type.is_complex else zero(real_type)


def trace(x: Node) -> Node:
    result = typecheck.of_trace(x.type)
    if is_zero(x):
        return zero(result)
    return make(Op.TRACE, result, x) if x.type.shape else x
