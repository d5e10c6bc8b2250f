"""Tensors: functions on pairs of faces, kept as short sums of cross products."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import reduce
from typing import Any

import numpy as np

from cupcap.algebra.cochain import Cochain
from cupcap.algebra.requirements import require_same_complex
from cupcap.algebra.shapes import describe, product_shape, require_square, sum_shape
from cupcap.algebra.values import Array, Number, as_matrices, copy, in_precision, number
from cupcap.topology import Complex
from cupcap.topology.arguments import flag, integer

Pair = tuple[Cochain, Cochain]

_FACES_AT_ONCE = 1 << 14


class Tensor:
    """A sum of cross products a × b, of any degrees. Make one with `cross`."""

    __slots__ = ("_pairs", "_shape")
    __array_ufunc__ = None

    def __init__(self, pairs: Iterable[Pair]) -> None:
        given = tuple(pairs)
        if not given:
            raise ValueError("a tensor needs at least one pair of factors; make one with cross")
        for pair in given:
            for factor in pair:
                require_same_complex(given[0][0].complex, factor.complex, "a tensor")
        self._shape = reduce(sum_shape, (product_shape(a._shape, b._shape) for a, b in given))
        # A pair with an empty factor is zero. One may stay, to remember the complex.
        self._pairs = (
            tuple((a, b) for a, b in given if a.values.size and b.values.size) or given[:1]
        )

    def __repr__(self) -> str:
        degrees = ", ".join(f"{k}×{l}" for k, l in self._by_degrees()) or "none"
        return f"<tensor of {describe(self._shape)} values on {self.complex}, degrees {degrees}>"

    @property
    def complex(self) -> Complex:
        """The complex whose pairs of faces hold the values."""
        return self._pairs[0][0].complex

    @property
    def real(self) -> Tensor:
        """The real part of each value."""
        return Tensor(pair for a, b in self._pairs for pair in _real_part(a, b))

    @property
    def imag(self) -> Tensor:
        """The imaginary part of each value."""
        return (-1j * self).real

    def __add__(self, other: Tensor) -> Tensor:
        return Tensor(self._pairs + other._pairs) if isinstance(other, Tensor) else NotImplemented

    def __sub__(self, other: Tensor) -> Tensor:
        return self + -other if isinstance(other, Tensor) else NotImplemented

    def __neg__(self) -> Tensor:
        return -1 * self

    def __mul__(self, factor: Number) -> Tensor:
        if number(factor) is None:
            return NotImplemented
        return Tensor((a * factor, b) for a, b in self._pairs)

    def __rmul__(self, factor: Number) -> Tensor:
        return self.__mul__(factor)

    def __truediv__(self, divisor: Number) -> Tensor:
        if number(divisor) is None:
            return NotImplemented
        return Tensor((a / divisor, b) for a, b in self._pairs)

    def at(self, first: tuple[int, int], second: tuple[int, int]) -> Any:
        """The value on a pair of faces, each given as (degree, number)."""
        (k, e), (l, f) = self._face(first, "first"), self._face(second, "second")
        value = np.zeros(self._shape or (1, 1))
        for a, b in self._by_degrees().get((k, l), ()):
            left, right = _conformable(a.values[e : e + 1], b.values[f : f + 1])
            value = value + left[0] @ right[0]
        return value if self._shape else value.item()

    def norm(self, interior: bool = False) -> float:
        """The root of the sum of |entry|² over all pairs of faces.

        With `interior`, over the pairs of which neither face is in the boundary. Terms that cancel
        leave rounding errors only: the factors are made triangular by QR, and no Gram matrix is
        formed.
        """
        interior = flag(interior, "interior")
        norms = []
        for degrees, pairs in self._by_degrees().items():
            left, right = (
                _triangle(pairs, side, ~self.complex.on_boundary(k) if interior else None)
                for side, k in enumerate(degrees)
            )
            norms.append(math.hypot(*abs(left @ right.T).ravel()))
        return math.hypot(*norms)

    def _by_degrees(self) -> dict[tuple[int, int], list[Pair]]:
        groups = defaultdict(list)
        for a, b in self._pairs:
            if a.values.size and b.values.size:
                groups[a.degree, b.degree].append((a, b))
        return groups

    def _trace(self) -> Tensor:
        require_square(self._shape, "trace")
        return Tensor(pair for a, b in self._pairs for pair in _trace_pairs(a, b))

    def _face(self, face: object, name: str) -> tuple[int, int]:
        if not isinstance(face, tuple | list) or len(face) != 2:
            raise TypeError(f"the {name} face must be a pair (degree, number), not {face!r}")
        k, index = (integer(x, f"each entry of the {name} face") for x in face)
        if not 0 <= index < (count := self.complex.count(k)):
            raise ValueError(
                f"the {name} face is {face}, but there are {count} faces of degree {k}"
            )
        return k, index


def _real_part(a: Cochain, b: Cochain) -> list[Pair]:
    real = [x.real if np.iscomplexobj(x.values) else x for x in (a, b)]
    both_complex = np.iscomplexobj(a.values) and np.iscomplexobj(b.values)
    return [(real[0], real[1])] + ([(-a.imag, b.imag)] if both_complex else [])


def _trace_pairs(a: Cochain, b: Cochain) -> list[Pair]:
    """Scalar factors whose cross products add up to Tr(a × b)."""
    if not a._shape and not b._shape:
        return [(a, b)]
    x, y = as_matrices(a.values), as_matrices(b.values)
    if x.shape[2] != y.shape[1]:
        x, y = (np.trace(v, axis1=1, axis2=2)[:, None, None] for v in (x, y))
    return [
        (a._like(copy(x[:, i, j])), b._like(copy(y[:, j, i]))) for i, j in np.ndindex(x.shape[1:])
    ]


def _conformable(a: Array, b: Array) -> tuple[Array, Array]:
    """Doubles that multiply as matrices: a scalar beside a matrix becomes a multiple of 1."""
    a, b = (as_matrices(in_precision(x, float)) for x in (a, b))
    if a.shape[2] == b.shape[1]:
        return a, b
    return (a * np.eye(b.shape[1]), b) if a.shape[1:] == (1, 1) else (a, b * np.eye(a.shape[2]))


def _triangle(pairs: Sequence[Pair], side: int, keep: Array | None) -> Array:
    """R of the QR decomposition of the left (0) or right (1) factors, set side by side.

    A column belongs to a term and an index that its matrix product sums over.
    """
    triangle: list[Any] = []
    for start in range(0, len(pairs[0][side].values), _FACES_AT_ONCE):
        faces = slice(start, start + _FACES_AT_ONCE)
        factors = [_conformable(a.values[faces], b.values[faces])[side] for a, b in pairs]
        rows = np.concatenate([x.swapaxes(1, 2) if side else x for x in factors], axis=2)
        if keep is not None:
            rows = rows[keep[faces]]
        triangle = [np.linalg.qr(np.vstack([*triangle, rows.reshape(-1, rows.shape[2])]), mode="r")]
    return np.asarray(triangle[0])
