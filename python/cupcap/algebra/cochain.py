"""Cochains, and the arithmetic that acts on each face by itself."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from cupcap.algebra.requirements import axis_set, require_alike, require_complex, require_grid
from cupcap.algebra.shapes import Shape, describe, product_shape, require_scalar, sum_shape
from cupcap.algebra.summary import summary
from cupcap.algebra.values import (
    Array,
    Number,
    allocate,
    as_matrices,
    clean,
    common_type,
    copy,
    entrywise,
    finite_entrywise,
    in_precision,
    number,
    numeric,
)
from cupcap.topology import Complex
from cupcap.topology.arguments import integer
from cupcap.topology.display import html_table


class Cochain:
    """A number or a matrix on each k-face of a complex M.

    `values` has shape (count,) or (count, p, q). A C-ordered array of float64, complex128,
    float32 or complex64 is wrapped without a copy. Any other type becomes double precision.
    """

    __slots__ = ("_complex", "_degree", "_values")
    # NumPy numbers and matrices on the left then defer to the reflected operators below.
    __array_ufunc__ = None

    def __init__(self, M: Complex, k: int, values: ArrayLike) -> None:
        self._complex = require_complex(M)
        self._degree = integer(k, "the degree k")
        self.values = values

    def __reduce__(self) -> tuple[type[Cochain], tuple[Complex, int, Array]]:
        return Cochain, (self._complex, self._degree, self._values)

    def __repr__(self) -> str:
        facts = "".join(f"; {name} {text}" for name, text in summary(self._values))
        return f"<{self._heading()}{facts}>"

    def _repr_html_(self) -> str:
        values = np.array2string(self._values, precision=4, threshold=24, edgeitems=2)
        return html_table(self._heading(), [*summary(self._values), ("values", values)])

    def _heading(self) -> str:
        kind = "complex" if np.iscomplexobj(self._values) else "real"
        if self._values.dtype.char in "fF":
            kind = f"single-precision {kind}"
        return (
            f"{self._degree}-cochain of {len(self._values):,} {kind} {describe(self._shape)} "
            f"values on {self._complex}"
        )

    @property
    def complex(self) -> Complex:
        """The complex whose faces hold the values."""
        return self._complex

    @property
    def degree(self) -> int:
        """The dimension of those faces."""
        return self._degree

    @property
    def values(self) -> Array:
        """The values, in the order of the faces. Writing to them changes the cochain."""
        return self._values

    @values.setter
    def values(self, values: ArrayLike) -> None:
        array, count = numeric(values, "values"), self._complex.count(self._degree)
        if array.ndim not in (1, 3) or len(array) != count or 0 in array.shape[1:]:
            raise ValueError(
                f"values has shape {array.shape}, but a {self._degree}-cochain on {self._complex} "
                f"needs ({count},) or ({count}, p, q)"
            )
        self._values = clean(array)

    @property
    def H(self) -> Cochain:
        """The conjugate transpose of each value."""
        values = self._values.swapaxes(1, 2) if self._shape else self._values
        return self._like(entrywise(np.conjugate, values.shape[1:], values))

    @property
    def real(self) -> Cochain:
        """A copy of the real part."""
        return self._like(copy(self._values.real))

    @property
    def imag(self) -> Cochain:
        """A copy of the imaginary part."""
        return self._like(copy(self._values.imag))

    def block(self, axes: Iterable[int]) -> Array:
        """A view of the values on the grid's faces that span `axes`, indexed by base vertex."""
        grid = require_grid(self._complex, "block")
        return grid._view(self._values, axis_set(grid.dim, self._degree, axes))

    def __pos__(self) -> Cochain:
        return self._like(copy(self._values))

    def __neg__(self) -> Cochain:
        return self._like(entrywise(np.negative, self._shape, self._values))

    def __add__(self, other: Cochain | Number) -> Cochain:
        return self._sum(np.add, other)

    def __radd__(self, other: Number) -> Cochain:
        return self._sum(np.add, other)

    def __sub__(self, other: Cochain | Number) -> Cochain:
        return self._sum(np.subtract, other)

    def __rsub__(self, other: Number) -> Cochain:
        return (-self)._sum(np.add, other)

    def __mul__(self, other: Cochain | Number) -> Cochain:
        if isinstance(other, Cochain):
            require_alike(self, other, "*")
            return self._like(_multiply(self._values, other._values, len(self._values)))
        return self.__rmul__(other)

    def __rmul__(self, other: Number) -> Cochain:
        if (factor := number(other)) is None:
            return NotImplemented
        return self._like(entrywise(np.multiply, self._shape, self._values, factor))

    def __truediv__(self, other: Cochain | Number) -> Cochain:
        shape, divisor = self._shape, other._values if isinstance(other, Cochain) else number(other)
        if divisor is None:
            return NotImplemented
        if isinstance(other, Cochain):
            require_alike(self, other, "/")
            require_scalar(other._shape, "a divisor")
            shape = product_shape(shape, other._shape)
        return self._like(finite_entrywise("division", np.divide, shape, self._values, divisor))

    def __rtruediv__(self, other: Number) -> Cochain:
        if (top := number(other)) is None:
            return NotImplemented
        require_scalar(self._shape, "a divisor")
        return self._like(finite_entrywise("division", np.divide, self._shape, top, self._values))

    def __pow__(self, exponent: Number) -> Cochain:
        if (power := number(exponent)) is None:
            return NotImplemented
        require_scalar(self._shape, "a power")
        return self._like(finite_entrywise("a power", np.power, self._shape, self._values, power))

    def __matmul__(self, matrix: ArrayLike) -> Cochain:
        if not isinstance(matrix, np.ndarray | list | tuple):
            return NotImplemented
        return self._like(_multiply(self._values, self._constant(matrix), len(self._values)))

    def __rmatmul__(self, matrix: ArrayLike) -> Cochain:
        if not isinstance(matrix, np.ndarray | list | tuple):
            return NotImplemented
        return self._like(_multiply(self._constant(matrix), self._values, len(self._values)))

    @property
    def _shape(self) -> Shape:
        return self._values.shape[1:]

    @property
    def _operand(self) -> tuple[int, Array]:
        """The cochain as the compiled operators take it."""
        return self._degree, self._values

    def _like(self, values: Array) -> Cochain:
        return Cochain(self._complex, self._degree, values)

    def _in_precision(self, dtype: DTypeLike) -> Cochain:
        """The cochain in the precision of `dtype`, still real or complex; itself if it is."""
        values = in_precision(self._values, dtype)
        return self if values is self._values else self._like(values)

    def _constant(self, matrix: object) -> Array:
        """A matrix as an array of one value, which broadcasts over the faces."""
        array = numeric(matrix, "the matrix")
        if array.ndim != 2 or array.size == 0:
            raise ValueError(f"@ takes a constant p×q matrix, not an array of shape {array.shape}")
        value = clean(array[None])
        # A list holds Python's numbers, which never widen.
        return value if isinstance(matrix, np.ndarray) else in_precision(value, self._values.dtype)

    def _sum(self, function: np.ufunc, other: object) -> Cochain:
        if isinstance(other, Cochain):
            require_alike(self, other, "a sum")
            shape = sum_shape(self._shape, other._shape)
            return self._like(entrywise(function, shape, self._values, other._values))
        if (term := number(other)) is None:
            return NotImplemented  # type: ignore[no-any-return]
        require_scalar(self._shape, "adding a number")
        return self._like(entrywise(function, self._shape, self._values, term))


def require_cochain(a: object, what: str) -> Cochain:
    """`a`, if it is a cochain."""
    if not isinstance(a, Cochain):
        raise TypeError(
            f"{what} needs a Cochain, not {type(a).__name__}; wrap arrays as Cochain(M, k, values)"
        )
    return a


def _multiply(a: Array, b: Array, count: int) -> Array:
    result = allocate(count, product_shape(a.shape[1:], b.shape[1:]), common_type(a, b))
    if a.ndim == b.ndim == 1:
        np.multiply(a, b, out=result)
    elif a.ndim == b.ndim and a.shape[2] == b.shape[1]:
        np.matmul(a, b, out=result)
    else:
        np.multiply(as_matrices(a), as_matrices(b), out=result)
    return result
