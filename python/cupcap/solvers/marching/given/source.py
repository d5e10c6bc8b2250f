"""Sources that are fixed patterns times functions of time, stored on their own faces only."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cupcap.algebra import Cochain
from cupcap.algebra.flux_stencil import Face
from cupcap.stencil.geometry import facets
from cupcap.topology import Grid


class Patch(NamedTuple):
    """Values on some faces that have the same axes. Those on one face add up."""

    axes: tuple[int, ...]
    bases: NDArray[np.int64]
    values: NDArray[Any]

    def boundary(self) -> Iterator[Patch]:
        for sign, face in facets(Face(self.axes, (0,) * self.bases.shape[1])):
            yield Patch(face.axes, self.bases + face.offset, sign * self.values)


def patches_of(a: Cochain, space: Grid) -> list[Patch]:
    found = []
    for axes in space._blocks(a.degree):
        block = a.block(axes)
        occupied = block.any(axis=tuple(range(space.dim, block.ndim)))
        found.append(Patch(axes, np.argwhere(occupied), block[occupied]))
    return found


class Term(NamedTuple):
    pattern: list[Patch]
    waveform: Callable[[float], Any]
    is_rate: bool
    """Whether the waveform is how fast the pattern flows, or else how much of it has flowed."""


class Source:
    """A source in physical units, which is conserved at any dt. Sources on one space add."""

    def __init__(self, space: Grid, degree: int, terms: Iterable[Term]) -> None:
        self._space = space
        self._degree = degree
        self._terms = tuple(terms)

    def __add__(self, other: Source) -> Source:
        if not isinstance(other, Source):
            return NotImplemented
        if (other._space, other._degree) != (self._space, self._degree):
            raise ValueError(f"sources must share their space and degree: {self} and {other}")
        return Source(self._space, self._degree, self._terms + other._terms)

    def __radd__(self, other: int) -> Source:
        """Lets `sum` start from 0."""
        return self if isinstance(other, int) and other == 0 else NotImplemented

    def __repr__(self) -> str:
        return f"Source(degree {self._degree} on {self._space})"
