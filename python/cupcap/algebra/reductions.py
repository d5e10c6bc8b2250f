"""The trace, the total ε and the pairing.

Sums over faces are taken in double precision, and do not depend on the number of threads.
"""

from typing import Any, overload

import numpy as np

from cupcap._core import algebra as core
from cupcap.algebra.cochain import Cochain, require_cochain
from cupcap.algebra.dispatch import S, defer, is_symbolic
from cupcap.algebra.requirements import require_alike
from cupcap.algebra.shapes import require_square, sum_shape
from cupcap.algebra.tensor import Tensor
from cupcap.algebra.values import common_type


@overload
def trace(a: Cochain) -> Cochain: ...
@overload
def trace(a: Tensor) -> Tensor: ...
@overload
def trace(a: S) -> S: ...
def trace(a: object) -> Any:
    """The trace of each value of a cochain or a tensor, as a scalar."""
    if is_symbolic(a):
        return defer("trace", a)
    if isinstance(a, Tensor):
        return a._trace()
    a = require_cochain(a, "trace")
    require_square(a._shape, "trace")
    return a._like(np.trace(a.values, axis1=1, axis2=2)) if a._shape else +a


@overload
def total(a: S) -> S: ...
@overload
def total(a: Cochain) -> Any: ...
def total(a: object) -> Any:
    """εa, the sum of a 0-cochain over the vertices: a number, or a matrix for matrix values."""
    if is_symbolic(a):
        return defer("total", a)
    a = require_cochain(a, "total")
    if a.degree != 0:
        raise ValueError(
            f"total sums over vertices and needs degree 0, not {a.degree}; "
            "for other faces use a.values.sum(axis=0)"
        )
    result = np.array(core.total(a._operand)).view(np.promote_types(a.values.dtype, float))
    return result.reshape(a._shape) if a._shape else result.item()


@overload
def pairing(a: Cochain, b: Cochain) -> float: ...
@overload
def pairing(a: S, b: object) -> S: ...
@overload
def pairing(a: object, b: S) -> S: ...
def pairing(a: object, b: object) -> Any:
    """⟨a, b⟩ = Re Tr Σ a b*, summed over the faces. It uses no metric."""
    if is_symbolic(a, b):
        return defer("pairing", a, b)
    a, b = require_cochain(a, "pairing"), require_cochain(b, "pairing")
    require_alike(a, b, "pairing")
    sum_shape(a._shape, b._shape)
    if np.iscomplexobj(a.values) != np.iscomplexobj(b.values):
        # Against a real cochain, only the real part counts.
        a, b = (x.real if np.iscomplexobj(x.values) else x for x in (a, b))
    dtype = common_type(a.values, b.values)
    return core.pairing(a._in_precision(dtype)._operand, b._in_precision(dtype)._operand)
