"""Cochains of zeros and of random numbers."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from cupcap.topology import Complex

from .cochain import Cochain
from .requirements import require_complex
from .shapes import value_shape
from .values import allocate


def zeros(M: Complex, k: int, shape: Iterable[int] = (), dtype: DTypeLike = float) -> Cochain:
    """The zero k-cochain, with scalar values or matrices of the given shape."""
    count = require_complex(M).count(k)
    return Cochain(M, k, allocate(count, value_shape(shape), number_type(dtype), zero=True))


def random(
    M: Complex, k: int, shape: Iterable[int] = (), dtype: DTypeLike = float, rng: Any = None
) -> Cochain:
    """A k-cochain of independent standard normal entries; complex ones have E|z|² = 1.

    `rng` is a seed or a `numpy.random.Generator`.
    """
    result = zeros(M, k, shape, dtype)
    parts = result.values.view(np.float64)
    np.random.default_rng(rng).standard_normal(out=parts)
    if np.iscomplexobj(result.values):
        parts *= math.sqrt(0.5)
    return result


def number_type(dtype: DTypeLike) -> type:
    """A user's `dtype` argument, as float or complex."""
    for kind in (float, complex):
        if np.dtype(dtype) == kind:
            return kind
    raise ValueError(f"dtype must be float or complex, in double precision, not {np.dtype(dtype)}")
