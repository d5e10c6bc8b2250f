"""The groups U(n), SU(n) and SO(n)."""

import itertools
import math
from dataclasses import dataclass
from typing import Any, overload

import numpy as np

from cupcap.algebra import Cochain, random, zeros
from cupcap.algebra.cochain import require_cochain
from cupcap.algebra.dispatch import S, defer, is_symbolic
from cupcap.algebra.requirements import require_alike
from cupcap.algebra.shapes import describe
from cupcap.algebra.values import Array, as_matrices
from cupcap.topology import Complex
from cupcap.topology.arguments import integer, positive

from .matrices import adjoint, exponential, haar, nearest_unitary

# Files hold single precision.
_TOLERANCE = 1e-5
# Faces are taken this many entries at a time, so that no temporary is as large as a field.
_CHUNK = 1 << 16


@dataclass(frozen=True, repr=False)
class Group:
    """A group of unitary n×n matrices, made by `U`, `SU` or `SO`."""

    _family: str
    n: int

    def __post_init__(self) -> None:
        if self._family not in ("U", "SU", "SO"):
            raise ValueError(f"a group is U(n), SU(n) or SO(n), not {self._family!r}")
        vars(self).update(n=integer(self.n, "n"))
        if self.n < 1:
            raise ValueError(f"n must be at least 1, not {self.n}")

    def __repr__(self) -> str:
        return f"{self._family}({self.n})"

    def identity(self, M: Complex, k: int = 1) -> Cochain:
        """The unit matrix on each k-face."""
        result = zeros(M, k, (self.n, self.n), self._dtype)
        result.values[...] = np.eye(self.n)
        return result

    def random(
        self, M: Complex, k: int = 1, rng: Any = None, width: float | None = None
    ) -> Cochain:
        """An independent random element on each k-face: Haar, or near 1 if `width` is given.

        Near 1 it is exp X, where X has normal components of standard deviation `width` in an
        orthonormal basis of the Lie algebra. `rng` is a seed or a `numpy.random.Generator`.
        """
        if width is not None and width != 0:
            width = positive(width, "width")
        result = random(M, k, (self.n, self.n), self._dtype, rng)
        for _, x in self._chunks(result):
            if width is None:
                x[...] = haar(x, special=self._family != "U")
            else:
                x[...] = self._exp(x * (width * math.sqrt(2 if self._is_complex else 1)))
        return result

    @overload
    def project(self, a: Cochain, U: Cochain, *, out: Cochain | None = None) -> Cochain: ...
    @overload
    def project(self, a: S, U: object) -> S: ...
    @overload
    def project(self, a: object, U: S) -> S: ...
    def project(self, a: object, U: object, *, out: Cochain | None = None) -> Any:
        """Each value of `a`, projected orthogonally onto the group's tangent space at that of U.

        That is π(a U*) U, with π the projection onto the Lie algebra.
        """
        if is_symbolic(a, U):
            return defer("project", a, U, out=out, group=self)
        a, U = self._matrices(a, "a"), self._matrices(U, "U")
        require_alike(a, U, "project")
        u = as_matrices(U.values)
        values = (self._to_algebra(as_matrices(a.values) @ adjoint(u)) @ u).reshape(a.values.shape)
        if out is None:
            return a._like(values)
        out.values[...] = values
        return out

    def exp(self, X: Cochain) -> Cochain:
        """The matrix exponential of each value of X, which must lie in the Lie algebra."""
        X = self._matrices(X, "X")
        result = zeros(X.complex, X.degree, X._shape, self._dtype)
        for first, x in self._chunks(X):
            with np.errstate(all="ignore"):
                errors = _largest(x - self._to_algebra(x)) / np.maximum(1, _largest(x))
            if not (fits := errors <= _TOLERANCE).all():
                kind = "anti-Hermitian" if self._is_complex else "real and antisymmetric"
                raise ValueError(
                    f"X is not in the Lie algebra of {self} at face {first + fits.argmin()}: its "
                    f"values must be finite, {'traceless, ' * self._is_traceless}{kind}"
                )
            as_matrices(result.values)[first : first + len(x)] = self._exp(x)
        return result

    @property
    def _is_complex(self) -> bool:
        return self._family != "SO"

    @property
    def _is_traceless(self) -> bool:
        """Whether the algebra is cut out of the anti-Hermitian matrices by their trace."""
        return self._family == "SU"

    @property
    def _dtype(self) -> type:
        return complex if self._is_complex else float

    @property
    def _generators(self) -> Array:
        """An orthonormal basis of the Lie algebra, of shape (dim, n, n)."""
        n, unit, basis = self.n, np.eye(self.n), []
        for i, j in itertools.combinations(range(n), 2):
            entry = np.outer(unit[i], unit[j]) / math.sqrt(2)
            basis += [entry - entry.T, 1j * (entry + entry.T)][: 1 + self._is_complex]
        if self._is_complex:
            diagonals = [unit[:m].sum(axis=0) - m * unit[m] for m in range(1, n)]
            diagonals += [] if self._is_traceless else [np.ones(n)]
            basis += [1j * np.diag(x) / np.linalg.norm(x) for x in diagonals]
        return np.array(basis, self._dtype).reshape(-1, n, n)

    def _to_algebra(self, x: Array) -> Array:
        """The orthogonal projection onto the Lie algebra."""
        x = x.astype(complex, copy=False) if self._is_complex else x.real
        result: Array = 0.5 * (x - adjoint(x))
        if self._is_traceless:
            diagonal = np.einsum("...ii->...i", result)
            diagonal -= diagonal.mean(axis=-1, keepdims=True)
        return result

    def _exp(self, x: Array) -> Array:
        """The exponential of the part of x that is in the Lie algebra."""
        return exponential(self._to_algebra(x))

    def _nearest(self, x: Array) -> Array:
        """The nearest elements of the group."""
        x = x.astype(complex, copy=False) if self._is_complex else x.real
        return nearest_unitary(x, special=self._family != "U")

    def _require(self, U: Cochain, what: str) -> None:
        """Raise ValueError, naming the worst face, unless all values are in the group."""
        worst, face = 0.0, 0
        for first, u in self._chunks(self._matrices(U, what)):
            errors = self._errors(u)
            if errors.max() > worst:
                worst, face = errors.max(), first + int(errors.argmax())
        if worst > _TOLERANCE:
            fault = f"misses it by {worst:.2g}, more than {_TOLERANCE:g}"
            if not np.isfinite(U.values[face]).all():
                fault = "is not finite"
            raise ValueError(
                f"{what} must have its values in the group {self}, but that at face {face} {fault}"
            )

    def _errors(self, u: Array) -> Array:
        """By how much each matrix fails the equations of the group; infinite if not finite."""
        with np.errstate(all="ignore"):
            errors = _largest(u @ adjoint(u) - np.eye(self.n))
            if self._family != "U":
                errors = np.maximum(errors, abs(np.linalg.det(u) - 1))
            if not self._is_complex:
                errors = np.maximum(errors, _largest(u.imag))
        return np.where(np.isnan(errors), np.inf, errors)

    def _matrices(self, a: object, name: str) -> Cochain:
        a = require_cochain(a, name)
        if (a._shape or (1, 1)) != (self.n, self.n):
            raise ValueError(
                f"{name} has {describe(a._shape)} values, but {self} needs {self.n}×{self.n} values"
            )
        return a

    def _chunks(self, a: Cochain) -> list[tuple[int, Array]]:
        """Views of consecutive values, each with the number of its first face."""
        values, size = as_matrices(a.values), 1 + _CHUNK // self.n**2
        return [(first, values[first : first + size]) for first in range(0, len(values), size)]


def U(n: int) -> Group:
    """The unitary n×n matrices."""
    return Group("U", n)


def SU(n: int) -> Group:
    """The unitary n×n matrices of determinant 1."""
    return Group("SU", n)


def SO(n: int) -> Group:
    """The real orthogonal n×n matrices of determinant 1."""
    return Group("SO", n)


def _largest(x: Array) -> Array:
    return np.asarray(abs(x).max(axis=(-2, -1)))
