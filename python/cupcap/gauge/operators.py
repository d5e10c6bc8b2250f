"""Curvature, the covariant coboundary and boundary, and gauge transformations.

With A = U − 1 the operators are polynomials in U, so they take any square matrices as links.
"""

from typing import Any, overload

from cupcap._core import gauge as core
from cupcap.algebra import Cochain, cup
from cupcap.algebra.cochain import require_cochain
from cupcap.algebra.dispatch import S, defer, is_symbolic
from cupcap.algebra.requirements import require_same_complex
from cupcap.algebra.shapes import Shape
from cupcap.gauge.chains import Step, apply
from cupcap.gauge.representations import matrix_size, resolve


@overload
def curvature(U: Cochain, *, out: Cochain | None = None) -> Cochain: ...
@overload
def curvature(U: S) -> S: ...
def curvature(U: object, *, out: Cochain | None = None) -> Any:
    """F = δA + A ⌣ A: on each 2-face, the difference of the two ways from first to last vertex."""
    if is_symbolic(U):
        return defer("curvature", U, out=out)
    U = require_cochain(U, "curvature")
    link_size(U)
    return apply([Step(core.Operator.curvature)], U, U, out=out)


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
    return _covariant("covariant_coboundary", core.Operator.coboundary, a, U, rep, out)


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
    return _covariant("covariant_boundary", core.Operator.boundary, a, U, rep, out)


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
    shape, g_shape = _shape(a), _shape(g)
    n = matrix_size(g_shape, g.degree, 0, "g")
    if n == 1 and isinstance(g, Cochain):
        # As a 1×1 factor it would turn scalar values into matrices.
        g = g._like(g.values.reshape(-1))
    if resolve(shape, n, rep) == "adjoint":
        a = cup(g.H, a)
    return cup(a, g, out=out)


def link_size(U: Cochain) -> int:
    """The n of a gauge field of n×n matrices."""
    return matrix_size(U._shape, U.degree, 1, "the gauge field U")


def _shape(a: Any) -> Shape:
    return tuple(a.shape) if is_symbolic(a) else require_cochain(a, "gauge_transform")._shape


def _covariant(
    name: str, op: core.Operator, a: object, U: object, rep: str | None, out: Cochain | None
) -> Any:
    if is_symbolic(a, U):
        return defer(name, a, U, out=out, rep=rep)
    a, U = require_cochain(a, name), require_cochain(U, name)
    require_same_complex(a.complex, U.complex, name)
    return apply([Step(op, resolve(a._shape, link_size(U), rep))], a, U, out=out)
