"""The value on one face, a complex matrix, with a form for each real and imaginary part."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cupcap.stencil import forms
from cupcap.stencil.forms import ZERO, Exact, Form, Kind, combination, constant
from cupcap.stencil.functions import call, reciprocal

# Up to here a power is a chain of products, which is faster than pow and as accurate.
_LARGEST_MULTIPLIED_POWER = 64


class Entry(NamedTuple):
    re: Form
    im: Form = ZERO

    def times(self, other: Entry) -> Entry:
        if not (self.im or other.im):
            return Entry(self.re * other.re)
        return Entry(
            self.re * other.re - self.im * other.im, self.re * other.im + self.im * other.re
        )


Matrix = tuple[tuple[Entry, ...], ...]
"""Rows of entries; a scalar is 1×1."""


def zeros(shape: tuple[int, ...]) -> Matrix:
    p, q = shape or (1, 1)
    return ((Entry(ZERO),) * q,) * p


def literal(value: ArrayLike) -> Matrix:
    rows = np.atleast_2d(value).tolist()
    return tuple(tuple(Entry(constant(z.real), constant(z.imag)) for z in row) for row in rows)


def parts(a: Matrix, is_complex: bool) -> Iterator[Form]:
    """The real components in the order in which they are stored."""
    for row in a:
        for entry in row:
            yield from entry[: 1 + is_complex]


def apply(function: Callable[[Entry], Entry], a: Matrix) -> Matrix:
    return tuple(tuple(map(function, row)) for row in a)


def _sum(summands: Sequence[tuple[Exact, Entry]]) -> Entry:
    return Entry(
        combination((c, z.re) for c, z in summands),
        combination((c, z.im) for c, z in summands if z.im),
    )


def linear(summands: Iterable[tuple[Exact, Matrix]], shape: tuple[int, ...]) -> Matrix:
    summands = list(summands)
    p, q = shape or (1, 1)
    return tuple(
        tuple(_sum([(c, a[i][j]) for c, a in summands]) for j in range(q)) for i in range(p)
    )


def product(a: Matrix, b: Matrix) -> Matrix:
    """The matrix product, where a 1×1 factor scales the other."""
    if len(a) == len(a[0]) == 1:
        return apply(a[0][0].times, b)
    if len(b) == len(b[0]) == 1:
        return apply(b[0][0].times, a)
    columns = list(zip(*b, strict=True))
    return tuple(
        tuple(
            _sum([(1, x.times(y)) for x, y in zip(row, column, strict=True)]) for column in columns
        )
        for row in a
    )


def adjoint(a: Matrix) -> Matrix:
    return apply(lambda z: Entry(z.re, -z.im), tuple(zip(*a, strict=True)))


def trace(a: Matrix) -> Matrix:
    return ((_sum([(1, row[i]) for i, row in enumerate(a)]),),)


def inner(a: Matrix, b: Matrix) -> Form:
    """Re Tr a* b."""
    return forms.total(x * y for x, y in zip(parts(a, True), parts(b, True), strict=True))


def function(name: str, z: Entry, is_complex: bool) -> Entry:
    if not is_complex:
        return Entry(call(Kind[name.upper()], z.re))
    if name == "sqrt":
        return power(z, 0.5, is_complex)
    if name == "log":
        modulus = forms.exact(0.5) * call(Kind.LOG, z.re * z.re + z.im * z.im)
        return Entry(modulus, call(Kind.ATAN2, z.im, z.re))
    if name == "exp":
        size = call(Kind.EXP, z.re)
        return Entry(size * call(Kind.COS, z.im), size * call(Kind.SIN, z.im))
    sin, cos = call(Kind.SIN, z.re), call(Kind.COS, z.re)
    sinh, cosh = call(Kind.SINH, z.im), call(Kind.COSH, z.im)
    return Entry(sin * cosh, cos * sinh) if name == "sin" else Entry(cos * cosh, -(sin * sinh))


def power(z: Entry, exponent: complex, is_complex: bool) -> Entry:
    p = exponent.real
    if not exponent.imag and abs(p) <= _LARGEST_MULTIPLIED_POWER:
        if p == int(p):
            return _integer_power(z, int(p))
        if 2 * p == int(2 * p) and not is_complex:
            return _integer_power(Entry(call(Kind.SQRT, z.re)), int(2 * p))
    if not is_complex:
        return Entry(call(Kind.POWER, z.re, exponent=p))
    logarithm = function("log", z, is_complex)
    return function("exp", logarithm.times(literal(exponent)[0][0]), is_complex)


def _integer_power(z: Entry, n: int) -> Entry:
    if n < 0 and z.im:
        size = reciprocal(z.re * z.re + z.im * z.im)
        z = Entry(z.re * size, -(z.im * size))
    elif n < 0:
        z = Entry(reciprocal(z.re))
    result = Entry(constant(1))
    for bit in f"{abs(n):b}":
        result = result.times(result)
        result = result.times(z) if bit == "1" else result
    return result
