"""Curvature, the covariant coboundary and boundary, and gauge transformations.

With A = U − 1 the operators are polynomials in U, so they take any square matrices as links.
"""

from typing import Any, overload

import numpy as np

from cupcap.algebra import Cochain, boundary, cap, coboundary, cop, cup
from cupcap.algebra.cochain import require_cochain
from cupcap.algebra.dispatch import S, defer, is_symbolic
from cupcap.algebra.requirements import require_same_complex
from cupcap.algebra.shapes import Shape

from .representations import matrix_size, resolve


@overload
def curvature(U: Cochain, *, out: Cochain | None = None) -> Cochain: ...
@overload
def curvature(U: S) -> S: ...
def curvature(U: object, *, out: Cochain | None = None) -> Any:
    """F = δA + A ⌣ A: on each 2-face, the difference of the two ways from first to last vertex."""
    if is_symbolic(U):
        return defer("curvature", U, out=out)
    U = require_cochain(U, "curvature")
    A = _connection(U, link_size(U))
    return _deliver(coboundary(A) + cup(A, A), U._shape, out)


@overload
def covariant_coboundary(
    a: Cochain, U: Cochain, rep: str | None = None, *, out: Cochain | None = None
) -> Cochain: ...
@overload
def covariant_coboundary(a: S, U: object, rep: str | None = None) -> S: ...
@overload
def covariant_coboundary(a: object, U: S, rep: str | None = None) -> S: ...
def covariant_coboundary(
    a: object, U: object, rep: str | None = None, *, out: Cochain | None = None
) -> Any:
    """D a = δa − (−1)^k a ⌣ A, and + A ⌣ a in the adjoint representation.

    `rep` is "fundamental" or "adjoint". It must be given for square and scalar values.
    """
    if is_symbolic(a, U):
        return defer("covariant_coboundary", a, U, out=out, rep=rep)
    a, U, adjoint = _operands("covariant_coboundary", a, U, rep)
    A = _connection(U, link_size(U))
    result = coboundary(a) - (-1) ** a.degree * cup(a, A)
    return _deliver(result + cup(A, a) if adjoint else result, a._shape, out)


@overload
def covariant_boundary(
    a: Cochain, U: Cochain, rep: str | None = None, *, out: Cochain | None = None
) -> Cochain: ...
@overload
def covariant_boundary(a: S, U: object, rep: str | None = None) -> S: ...
@overload
def covariant_boundary(a: object, U: S, rep: str | None = None) -> S: ...
def covariant_boundary(
    a: object, U: object, rep: str | None = None, *, out: Cochain | None = None
) -> Any:
    """D* a, the adjoint of `covariant_coboundary` for the pairing."""
    if is_symbolic(a, U):
        return defer("covariant_boundary", a, U, out=out, rep=rep)
    a, U, adjoint = _operands("covariant_boundary", a, U, rep)
    A = _connection(U, link_size(U))
    result = boundary(a) + (-1) ** a.degree * cop(A, a.H).H
    return _deliver(result + cap(a.H, A).H if adjoint else result, a._shape, out)


@overload
def gauge_transform(
    a: Cochain, g: Cochain, rep: str | None = None, *, out: Cochain | None = None
) -> Cochain: ...
@overload
def gauge_transform(a: S, g: object, rep: str | None = None) -> S: ...
@overload
def gauge_transform(a: object, g: S, rep: str | None = None) -> S: ...
def gauge_transform(a: Any, g: Any, rep: str | None = None, *, out: Cochain | None = None) -> Any:
    """a ⌣ g, or g* ⌣ a ⌣ g in the adjoint representation, for a 0-cochain g.

    A gauge field itself transforms with rep="adjoint".
    """
    shape = _shape(a)
    if resolve(shape, matrix_size(_shape(g), g.degree, 0, "g"), rep) == "adjoint":
        a = cup(g.H, a)
    if is_symbolic(a, g):
        return cup(a, g, out=out)
    return _deliver(cup(a, g), shape, out)


def link_size(U: Cochain) -> int:
    """The n of a gauge field of n×n matrices."""
    return matrix_size(U._shape, U.degree, 1, "the gauge field U")


def _shape(a: Any) -> Shape:
    return tuple(a.shape) if is_symbolic(a) else require_cochain(a, "gauge_transform")._shape


def _operands(name: str, a: object, U: object, rep: object) -> tuple[Cochain, Cochain, bool]:
    a, U = require_cochain(a, name), require_cochain(U, name)
    require_same_complex(a.complex, U.complex, name)
    return a, U, resolve(a._shape, link_size(U), rep) == "adjoint"


def _connection(U: Cochain, n: int) -> Cochain:
    return U._like(U.values.reshape(-1, n, n) - np.eye(n))


def _deliver(result: Cochain, shape: Shape, out: Cochain | None) -> Cochain:
    result = result._like(result.values.reshape(-1, *shape))
    if out is None:
        return result
    out.values[...] = result.values
    return out
