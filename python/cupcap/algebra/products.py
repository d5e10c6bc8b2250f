"""The cup, cap, cop and cross products.

A split cuts a face w into a front face and a back face that starts where the front ends, and has
the sign s of that shuffle of w's axes. The first three products are sums over all splits.
"""

from collections.abc import Callable
from typing import Any, overload

from cupcap._core import algebra as core
from cupcap.algebra.cochain import Cochain, require_cochain
from cupcap.algebra.dispatch import S, defer, is_symbolic
from cupcap.algebra.output import compute
from cupcap.algebra.requirements import require_same_complex
from cupcap.algebra.shapes import product_shape
from cupcap.algebra.tensor import Tensor


@overload
def cup(a: Cochain, b: Cochain, *, out: Cochain | None = None) -> Cochain: ...
@overload
def cup(a: S, b: object) -> S: ...
@overload
def cup(a: object, b: S) -> S: ...
def cup(a: object, b: object, *, out: Cochain | None = None) -> Any:
    """a ⌣ b, of degree k + l: a split (w, front, back) adds s a(front) b(back) to w."""
    return _product("cup", core.cup, lambda k, l: k + l, a, b, out)


@overload
def cap(a: Cochain, b: Cochain, *, out: Cochain | None = None) -> Cochain: ...
@overload
def cap(a: S, b: object) -> S: ...
@overload
def cap(a: object, b: S) -> S: ...
def cap(a: object, b: object, *, out: Cochain | None = None) -> Any:
    """a ⌢ b, of degree k − l: a split (w, front, back) adds s a(w) b(front) to the back face."""
    return _product("cap", core.cap, lambda k, l: k - l, a, b, out)


@overload
def cop(a: Cochain, b: Cochain, *, out: Cochain | None = None) -> Cochain: ...
@overload
def cop(a: S, b: object) -> S: ...
@overload
def cop(a: object, b: S) -> S: ...
def cop(a: object, b: object, *, out: Cochain | None = None) -> Any:
    """a ⌢* b, of degree l − k: a split (w, front, back) adds s a(back) b(w) to the front face."""
    return _product("cop", core.cop, lambda k, l: l - k, a, b, out)


@overload
def cross(a: Cochain, b: Cochain) -> Tensor: ...
@overload
def cross(a: S, b: object) -> S: ...
@overload
def cross(a: object, b: S) -> S: ...
def cross(a: object, b: object) -> Any:
    """a × b: the tensor with the value a(e) b(f) on the pair of faces (e, f).

    The tensor refers to its factors and does not copy them.
    """
    if is_symbolic(a, b):
        return defer("cross", a, b)
    return Tensor([(require_cochain(a, "cross"), require_cochain(b, "cross"))])


def _product(
    name: str,
    kernel: Callable[..., None],
    degree: Callable[[int, int], int],
    a: object,
    b: object,
    out: Cochain | None,
) -> Any:
    if is_symbolic(a, b):
        return defer(name, a, b, out=out)
    a, b = require_cochain(a, name), require_cochain(b, name)
    require_same_complex(a.complex, b.complex, name)
    shape = product_shape(a._shape, b._shape)
    return compute(kernel, [a, b], degree(a.degree, b.degree), shape, out)
