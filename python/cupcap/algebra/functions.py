"""Functions of the value on each face.

Each raises ValueError, naming the face, where a finite value has no finite result.
"""

from typing import Any, overload

import numpy as np

from cupcap.algebra.cochain import Cochain, require_cochain
from cupcap.algebra.dispatch import S, defer, is_symbolic
from cupcap.algebra.shapes import require_scalar
from cupcap.algebra.values import finite_entrywise


@overload
def sin(a: Cochain) -> Cochain: ...
@overload
def sin(a: S) -> S: ...
def sin(a: object) -> Any:
    """The sine of each value."""
    return _facewise(np.sin, a)


@overload
def cos(a: Cochain) -> Cochain: ...
@overload
def cos(a: S) -> S: ...
def cos(a: object) -> Any:
    """The cosine of each value."""
    return _facewise(np.cos, a)


@overload
def exp(a: Cochain) -> Cochain: ...
@overload
def exp(a: S) -> S: ...
def exp(a: object) -> Any:
    """The exponential of each value."""
    return _facewise(np.exp, a)


@overload
def log(a: Cochain) -> Cochain: ...
@overload
def log(a: S) -> S: ...
def log(a: object) -> Any:
    """The natural logarithm of each value; real values must be positive."""
    return _facewise(np.log, a)


@overload
def sqrt(a: Cochain) -> Cochain: ...
@overload
def sqrt(a: S) -> S: ...
def sqrt(a: object) -> Any:
    """The square root of each value; real values must not be negative."""
    return _facewise(np.sqrt, a)


def _facewise(function: np.ufunc, a: object) -> Any:
    name = function.__name__
    if is_symbolic(a):
        return defer(name, a)
    a = require_cochain(a, name)
    require_scalar(a._shape, name)
    return a._like(finite_entrywise(name, function, a._shape, a.values))
