"""The linear operators δ, ∂ and #."""

from typing import Any, overload

from cupcap._core import algebra as core
from cupcap.algebra.cochain import Cochain, require_cochain
from cupcap.algebra.dispatch import S, defer, is_symbolic
from cupcap.algebra.output import compute
from cupcap.algebra.tensor import Tensor
from cupcap.topology.arguments import flag


@overload
def coboundary(a: Cochain, *, out: Cochain | None = None) -> Cochain: ...
@overload
def coboundary(a: S) -> S: ...
def coboundary(a: object, *, out: Cochain | None = None) -> Any:
    """δa: on each face one degree up, the signed sum of `a` over its sides."""
    if is_symbolic(a):
        return defer("coboundary", a, out=out)
    a = require_cochain(a, "coboundary")
    return compute(core.coboundary, [a], a.degree + 1, a._shape, out)


@overload
def boundary(a: Cochain, *, out: Cochain | None = None) -> Cochain: ...
@overload
def boundary(a: Tensor) -> Tensor: ...
@overload
def boundary(a: S) -> S: ...
def boundary(a: object, *, out: Cochain | None = None) -> Any:
    """∂a, the transpose of δ. On a tensor, ∂(a × b) = ∂a × b + a × δb."""
    if is_symbolic(a):
        return defer("boundary", a, out=out)
    if isinstance(a, Tensor):
        if out is not None:
            raise TypeError("the boundary of a tensor is a tensor; out= is for cochains only")
        return Tensor(pair for x, y in a._pairs for pair in ((boundary(x), y), (x, coboundary(y))))
    a = require_cochain(a, "boundary")
    return compute(core.boundary, [a], a.degree - 1, a._shape, out)


@overload
def sharp(a: Cochain, inverse: bool = False, *, out: Cochain | None = None) -> Cochain: ...
@overload
def sharp(a: S, inverse: bool = False) -> S: ...
def sharp(a: object, inverse: bool = False, *, out: Cochain | None = None) -> Any:
    """The sharp #a: each value times its face's weight in the metric, or over it if `inverse`.

    On a grid the weight is the cell's volume over the square of the face's. In Minkowski signature
    it changes sign once for each space axis of the face. On a mesh with points it is the volume of
    the face's dual over its own, and without points it is 1.
    """
    inverse = flag(inverse, "inverse")
    if is_symbolic(a):
        return defer("sharp", a, out=out, inverse=inverse)
    a = require_cochain(a, "sharp")
    M = a.complex
    weights = M._inverse_sharp_weights(a.degree) if inverse else M._sharp_weights(a.degree)
    return compute(core.sharp, [a], a.degree, a._shape, out, options=[weights])
