"""The groups U(n), SU(n) and SO(n)."""

import itertools
import math
from dataclasses import dataclass
from typing import Any, overload

import numpy as np
from numpy.typing import DTypeLike

from cupcap._core import gauge as core
from cupcap.algebra import Cochain, random, zeros
from cupcap.algebra.cochain import require_cochain
from cupcap.algebra.constructors import number_type
from cupcap.algebra.dispatch import S, defer, is_symbolic
from cupcap.algebra.requirements import require_alike
from cupcap.algebra.shapes import describe
from cupcap.algebra.values import Array, DType, allocate, as_matrices, in_precision
from cupcap.gauge.chains import apply
from cupcap.gauge.nearest import nearest_unitary
from cupcap.topology import Complex
from cupcap.topology.arguments import integer, positive

# Files hold single precision.
_TOLERANCE = 1e-5
_ROUNDING = 2e-14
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

    def identity(self, M: Complex, k: int = 1, *, dtype: DTypeLike | None = None) -> Cochain:
        """The unit matrix on each k-face."""
        result = zeros(M, k, (self.n, self.n), self._chosen(dtype))
        result.values[...] = np.eye(self.n)
        return result

    def random(
        self,
        M: Complex,
        k: int = 1,
        rng: Any = None,
        width: float | None = None,
        *,
        dtype: DTypeLike | None = None,
    ) -> Cochain:
        """An independent random element on each k-face: Haar, or near 1 if `width` is given.

        Near 1 it is exp X, where X has normal components of standard deviation `width` in an
        orthonormal basis of the Lie algebra. `rng` is a seed or a `numpy.random.Generator`.
        Single precision rounds the elements that double precision gets from the same seed.
        """
        if width is not None and width != 0:
            width = positive(width, "width")
        chosen = self._chosen(dtype)
        result = random(M, k, (self.n, self.n), self._dtype, rng)
        if width is None:
            core.haar(self._core, result._operand)
        else:
            for _, x in self._chunks(result):
                x[...] = self._exp(x * (width * math.sqrt(2 if self._is_complex else 1)))
        return result._like(result.values.astype(chosen, copy=False))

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
        return apply([], a, U, self._core, out)

    def exp(self, X: Cochain) -> Cochain:
        """The matrix exponential of each value of X, which must lie in the Lie algebra."""
        X = self._matrices(X, "X")
        for first, x in self._chunks(X):
            with np.errstate(all="ignore"):
                errors = _largest(x - self._to_algebra(x)) / np.maximum(1, _largest(x))
            if not (fits := errors <= _TOLERANCE).all():
                kind = "anti-Hermitian" if self._is_complex else "real and antisymmetric"
                raise ValueError(
                    f"X is not in the Lie algebra of {self} at face {first + fits.argmin()}: its "
                    f"values must be finite, {'traceless, ' * self._is_traceless}{kind}"
                )
        result = self._exp(as_matrices(X.values)).reshape(X.values.shape)
        return X._like(in_precision(result, X.values.dtype))

    @property
    def _core(self) -> core.Family:
        return getattr(core.Family, self._family)  # type: ignore[no-any-return]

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

    def _chosen(self, dtype: DTypeLike | None) -> DType:
        """A user's `dtype` argument, checked."""
        chosen = number_type(self._dtype if dtype is None else dtype)
        if self._is_complex and chosen.kind != "c":
            raise ValueError(f"dtype must be complex or complex64 for {self}, not {chosen}")
        return chosen

    def _to_algebra(self, x: Array) -> Array:
        """The orthogonal projection onto the Lie algebra."""
        x = self._entries(x)
        result: Array = 0.5 * (x - x.conj().swapaxes(-1, -2))
        if self._is_traceless:
            diagonal = np.einsum("...ii->...i", result)
            diagonal -= diagonal.mean(axis=-1, keepdims=True)
        return result

    def _exp(self, x: Array) -> Array:
        """The exponential of the part of x that is in the Lie algebra."""
        values = np.require(self._entries(x), requirements=["C", "A"]).reshape(-1, *x.shape[-2:])
        result = allocate(len(values), values.shape[1:], self._dtype)
        core.exponential(self._core, (0, values), (0, result))
        return result.reshape(x.shape)

    def _nearest(self, x: Array) -> Array:
        """The nearest elements of the group."""
        return nearest_unitary(self._entries(x), special=self._family != "U")

    def _mended(self, U: Cochain) -> Cochain:
        """U in double precision, moved onto the group unless it is there to rounding."""
        U = U._in_precision(float)
        return U if self._worst(U)[0] < _ROUNDING else U._like(self._nearest(U.values))

    def _require(self, U: Cochain, what: str) -> None:
        """Raise ValueError, naming the worst face, unless all values are in the group."""
        worst, face = self._worst(self._matrices(U, what))
        if worst > _TOLERANCE:
            fault = f"misses it by {worst:.2g}, more than {_TOLERANCE:g}"
            if not np.isfinite(U.values[face]).all():
                fault = "is not finite"
            raise ValueError(
                f"{what} must have its values in the group {self}, but that at face {face} {fault}"
            )

    def _worst(self, U: Cochain) -> tuple[float, int]:
        """How far the values are from the group at most, and on which face."""
        worst, face = 0.0, 0
        for first, u in self._chunks(U):
            errors = np.empty(len(u))
            core.defects(self._core, (0, in_precision(u, float)), (0, errors))
            if errors.max() > worst:
                worst, face = errors.max(), first + int(errors.argmax())
        return worst, face

    def _entries(self, x: Array) -> Array:
        """x in double precision with the group's kind of entries: for SO(n), its real part."""
        return np.asarray(x if self._is_complex else x.real, self._dtype)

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
