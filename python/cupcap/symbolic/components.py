"""A value as real numbers: entry by entry, the real part before the imaginary one."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cupcap.symbolic.nodes import Node


def real_components(fields: Sequence[Node]) -> int:
    return sum(math.prod(field.type.shape) * (1 + field.type.is_complex) for field in fields)


def units(field: Node) -> Iterator[NDArray[np.complex128]]:
    """An orthonormal real basis of the values that a field takes on one face."""
    for row in np.eye(math.prod(field.type.shape), dtype=complex):
        for phase in (1, 1j)[: 1 + field.type.is_complex]:
            yield np.asarray(phase * row.reshape(field.type.shape))


def as_real(values: NDArray[Any], like: Node) -> NDArray[np.float64]:
    """One row of real components for each face."""
    typed = values.astype(complex, copy=False) if like.type.is_complex else values.real
    return np.ascontiguousarray(typed).view(float).reshape(len(values), real_components([like]))
