"""Where faces lie on a grid, relative to the site at which a stencil is anchored."""

from __future__ import annotations

import itertools
import math
from collections.abc import Container, Iterator
from fractions import Fraction
from typing import NamedTuple

from cupcap.algebra.flux_stencil import Face
from cupcap.topology import Grid

FAR = 1 << 62
UNBOUNDED = (-FAR, FAR)

Region = tuple[tuple[int, int], ...]
"""A box of anchors: one half-open range for each axis."""


def intersect(*regions: Region) -> Region:
    return tuple(
        (max(lo for lo, _ in ranges), min(hi for _, hi in ranges))
        for ranges in zip(*regions, strict=True)
    )


def is_empty(region: Region) -> bool:
    return any(lo >= hi for lo, hi in region)


def moved(offset: tuple[int, ...], axes: tuple[int, ...], step: int = 1) -> tuple[int, ...]:
    return tuple(x + step * (axis in axes) for axis, x in enumerate(offset))


def shifted(face: Face, by: tuple[int, ...]) -> Face:
    return Face(face.axes, tuple(x + y for x, y in zip(face.offset, by, strict=True)))


def facets(face: Face) -> Iterator[tuple[int, Face]]:
    """The faces in the boundary of a face, with their signs."""
    for i, axis in enumerate(face.axes):
        rest = face.axes[:i] + face.axes[i + 1 :]
        yield (-1) ** i, Face(rest, moved(face.offset, (axis,)))
        yield -((-1) ** i), Face(rest, face.offset)


def cofacets(face: Face) -> Iterator[tuple[int, Face]]:
    """The faces that have this one in their boundary, with its sign there."""
    for axis in _others(face):
        axes = tuple(sorted((*face.axes, axis)))
        sign = (-1) ** axes.index(axis)
        yield sign, Face(axes, moved(face.offset, (axis,), -1))
        yield -sign, Face(axes, face.offset)


def _others(face: Face) -> list[int]:
    return [axis for axis in range(len(face.offset)) if axis not in face.axes]


class Split(NamedTuple):
    """A face cut into a front and a back face that meet in one vertex."""

    sign: int
    whole: Face
    front: Face
    back: Face


def _split(offset: tuple[int, ...], front: tuple[int, ...], back: tuple[int, ...]) -> Split:
    sign = (-1) ** sum(a > b for a in front for b in back)
    whole = Face(tuple(sorted(front + back)), offset)
    return Split(sign, whole, Face(front, offset), Face(back, moved(offset, front)))


def splits_of(whole: Face, front_degree: int) -> Iterator[Split]:
    for front in itertools.combinations(whole.axes, front_degree):
        yield _split(whole.offset, front, tuple(a for a in whole.axes if a not in front))


def splits_ending_in(back: Face, front_degree: int) -> Iterator[Split]:
    for front in itertools.combinations(_others(back), front_degree):
        yield _split(moved(back.offset, front, -1), front, back.axes)


def splits_starting_with(front: Face, back_degree: int) -> Iterator[Split]:
    for back in itertools.combinations(_others(front), back_degree):
        yield _split(front.offset, front.axes, back)


class Geometry(NamedTuple):
    """A grid as lowering sees it. An axis without walls, as time in a run, has `cells` None."""

    spacing: tuple[Fraction, ...]
    cells: tuple[int | None, ...]
    signature: str

    @classmethod
    def of(cls, M: Grid) -> Geometry:
        cells = tuple(None if closed else n for n, closed in zip(M.shape, M.periodic, strict=True))
        return cls(tuple(map(Fraction, M.spacing)), cells, M.signature)

    @property
    def dim(self) -> int:
        return len(self.cells)

    def faces(self, degree: int | None) -> list[Face]:
        """One face of each kind, based at the anchor."""
        if degree is None or degree < 0:
            return []
        kinds = itertools.combinations(range(self.dim), degree)
        return [Face(axes, (0,) * self.dim) for axes in kinds]

    def is_time_like(self, face: Face) -> bool:
        return self.signature == "minkowski" and 0 in face.axes

    def volume(self, axes: tuple[int, ...]) -> Fraction:
        return math.prod((self.spacing[axis] for axis in axes), start=Fraction(1))

    def sharp_weight(self, axes: tuple[int, ...]) -> Fraction:
        flips = sum(axis > 0 for axis in axes) if self.signature == "minkowski" else 0
        weight = self.volume(tuple(range(self.dim))) / self.volume(axes) ** 2
        return -weight if flips % 2 else weight

    def centre(self, face: Face) -> tuple[float, ...]:
        """The face's centre, in cells from the anchor."""
        return tuple(x + 0.5 * (axis in face.axes) for axis, x in enumerate(face.offset))

    def everywhere(self) -> Region:
        return self.existing(self.faces(0)[0])

    def existing(self, face: Face) -> Region:
        """The anchors for which the face is on the grid."""
        return self.interior(face, range(self.dim))

    def interior(self, face: Face, free: Container[int] = ()) -> Region:
        """The anchors for which the face is on the grid, in no wall but those of `free` axes."""

        def span(axis: int, n: int) -> tuple[int, int]:
            margin = int(axis not in free)
            lo, hi = (0, n) if axis in face.axes else (margin, n + 1 - margin)
            return lo - face.offset[axis], hi - face.offset[axis]

        return tuple(UNBOUNDED if n is None else span(a, n) for a, n in enumerate(self.cells))
