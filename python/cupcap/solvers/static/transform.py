"""The modes of second differences on a box of a grid, in which their sums are diagonal."""

import math
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from cupcap._core import max_threads
from cupcap.laws.incidence import Mask
from cupcap.topology import Grid

Array = NDArray[Any]

# Up to this length a product with the matrix of modes is as fast as a fast transform at its best,
# and several times faster where the length has a large prime factor.
_SHORT = 512


class _Axis:
    """The vertices of one axis that no wall holds, and their orthonormal modes."""

    def __init__(self, cells: int, closed: bool, low: bool, high: bool) -> None:
        if low != high and cells > _SHORT:  # SciPy has no transform for one held end.
            low = high = False
        self._closed, self._held = closed, low
        self.span = slice(int(low), cells + 1 - closed - high)
        n = self.span.stop - self.span.start
        k = np.arange(n, dtype=float)
        # Each mode is sin(angle × place + phase).
        if closed:
            angles, places, phase = 2 * np.pi * k / n, k, np.pi / 4
        elif low or high:
            angles = np.pi * ((k + 1) / (n + 1) if low and high else (k + 0.5) / (n + 0.5))
            places, phase = (k + 1 if low else n - k), 0.0
        else:
            angles, places, phase = np.pi * k / n, k + 0.5, np.pi / 2
        self.eigenvalues = 4 * np.sin(angles / 2) ** 2
        self.neighbours = np.full(n, 2.0)
        """The diagonal of minus the second difference."""
        self.neighbours[0] -= not (closed or low)
        self.neighbours[-1] -= not (closed or high)
        self._modes = None
        if n <= _SHORT:
            modes = np.sin(np.outer(angles, places) + phase)
            self._modes = modes / np.linalg.norm(modes, axis=1, keepdims=True)

    def transformed(self, values: Array, inverse: bool) -> Any:
        """Along the middle one of three axes."""
        if self._modes is not None:
            modes = (self._modes.T if inverse else self._modes).astype(values.dtype, order="C")
            return modes @ values if values.shape[2] > 1 else values[:, :, 0] @ modes.T
        options: Any = {"axis": 1, "norm": "ortho", "workers": max_threads()}
        if self._closed:  # Hartley's transform is real, and its own inverse.
            spectrum = fft.fft(values, **options)
            return spectrum.real - spectrum.imag
        if self._held:
            return fft.dst(values, 1, **options)
        return (fft.idct if inverse else fft.dct)(values, **options)


class Modes:
    """`box` is the grid without the walls on which no vertex moves."""

    def __init__(self, M: Grid, moves: Mask) -> None:
        self._axes = [
            _Axis(n, closed, *(not (closed or moves.take(end, axis).any()) for end in (0, -1)))
            for axis, (n, closed) in enumerate(zip(M.shape, M.periodic, strict=True))
        ]
        self.box = tuple(axis.span for axis in self._axes)

    def eigenvalues(self, stiffnesses: list[float]) -> Array:
        """Of minus the sum of each axis's second difference times its stiffness."""
        return _outer_sum(stiffnesses, [axis.eigenvalues for axis in self._axes])

    def diagonal(self, stiffnesses: list[float]) -> Array:
        """Of the same operator."""
        return _outer_sum(stiffnesses, [axis.neighbours for axis in self._axes])

    def divided(self, values: Array, eigenvalues: Array) -> Array:
        """The values, with each mode divided by its eigenvalue."""
        spectrum = self._transformed(values, inverse=False)
        spectrum /= eigenvalues
        return self._transformed(spectrum, inverse=True)

    def _transformed(self, values: Array, inverse: bool) -> Array:
        shape = values.shape
        for i, axis in enumerate(self._axes):
            values = axis.transformed(values.reshape(math.prod(shape[:i]), shape[i], -1), inverse)
        return values.reshape(shape)


def _outer_sum(factors: list[float], vectors: list[Array]) -> Array:
    return reduce(np.add.outer, [c * x for c, x in zip(factors, vectors, strict=True)])
