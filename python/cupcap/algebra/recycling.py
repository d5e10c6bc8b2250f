"""Memory for large results, taken from results that are gone.

The system clears each fresh page before it hands it over, and that takes as long as most operators.
So a few blocks are kept once their last view has died. They hold at most `_MOST` bytes together.
"""

import math
import weakref

import numpy as np
from numpy.typing import DTypeLike

from cupcap.algebra.shapes import Shape
from cupcap.algebra.values import Array, allocate

_LEAST = 4 << 20
_MOST = 256 << 20

# By id, oldest first. A block may come back in any thread, and in the middle of any function here,
# so there is no lock: a block belongs to whoever pops it.
_idle: dict[int, Array] = {}


class _Lease:
    """The base of every view of a block, and so the last of them to die."""

    def __init__(self, block: Array) -> None:
        self.__array_interface__ = block.__array_interface__
        weakref.finalize(self, _keep, block).atexit = False


def recycled(count: int, shape: Shape, dtype: DTypeLike) -> Array:
    """Room for `count` values, which holds anything."""
    nbytes = count * math.prod(shape) * np.dtype(dtype).itemsize
    if not _LEAST <= nbytes <= _MOST:
        return allocate(count, shape, dtype)
    return np.asarray(_Lease(_take(nbytes))).view(dtype).reshape(count, *shape)


def _take(nbytes: int) -> Array:
    for key, block in reversed(_idle.copy().items()):
        if block.nbytes == nbytes and _idle.pop(key, None) is block:
            return block
    return allocate(nbytes // 4, (), np.float32)


def _keep(block: Array) -> None:
    _idle[id(block)] = block
    total = 0
    for key, kept in reversed(_idle.copy().items()):
        total += kept.nbytes
        if total > _MOST:
            _idle.pop(key, None)
