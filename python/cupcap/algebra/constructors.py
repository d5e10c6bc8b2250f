"""Cochains of zeros and of random numbers."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from cupcap.algebra.cochain import Cochain
from cupcap.algebra.requirements import require_complex
from cupcap.algebra.shapes import value_shape
from cupcap.algebra.values import DType, allocate
from cupcap.topology import Complex

_DRAWS_AT_ONCE = 1 << 13


def zeros(M: Complex, k: int, shape: Iterable[int] = (), dtype: DTypeLike = float) -> Cochain:
    """The zero k-cochain, with scalar values or matrices of the given shape."""
    count = require_complex(M).count(k)
    return Cochain(M, k, allocate(count, value_shape(shape), number_type(dtype), zero=True))


def random(
    M: Complex, k: int, shape: Iterable[int] = (), dtype: DTypeLike = float, rng: Any = None
) -> Cochain:
    """A k-cochain of independent standard normal entries; complex ones have E|z|² = 1.

    `rng` is a seed or a `numpy.random.Generator`. Single precision rounds the values that double
    precision gets from the same seed.
    """
    result = zeros(M, k, shape, dtype)
    parts = result.values.reshape(-1).view(result.values.real.dtype)
    scale = math.sqrt(0.5) if np.iscomplexobj(result.values) else 1.0
    generator = np.random.default_rng(rng)
    for start in range(0, len(parts), _DRAWS_AT_ONCE):
        piece = parts[start : start + _DRAWS_AT_ONCE]
        piece[...] = scale * generator.standard_normal(len(piece))
    return result


def number_type(dtype: DTypeLike) -> DType:
    """A user's `dtype` argument, checked."""
    found = np.dtype(dtype)
    if found not in (np.float64, np.complex128, np.float32, np.complex64):
        raise ValueError(f"dtype must be float, complex, float32 or complex64, not {found}")
    return found
