"""A Cartesian decomposition of a grid's vertices, and one rank's share of it."""

import bisect
import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cupcap._core import stencil as engine
from cupcap.ranks.team import Message, Team
from cupcap.topology import Grid

HALO = engine.REACH
"""The layers of its neighbours' vertices that a rank holds: enough for any one stencil, or for as
many steps of a stencil that reaches one cell."""

Piece = tuple[slice, ...]
"""A box of a block's faces, in the whole grid's coordinates."""

# Pieces bound the memory that sampling, reading and sending take.
_PIECE_FACES = 1 << 18


class Share:
    """Ranges are in the whole grid's coordinates. A stored one may run past a periodic axis's end.

    A *view* is an array of the stored vertices, with one axis of components in front.
    """

    def __init__(self, grid: Grid, team: Team) -> None:
        self._grid, self._team = grid, team
        self._extents = extents = grid._block_shape(())
        self.counts = _counts(grid, team.size)
        """How many ranks lie along each axis."""
        self._cuts = [
            [n * i // count for i in range(count + 1)]
            for n, count in zip(extents, self.counts, strict=True)
        ]
        self._place = self._place_of(team.rank)
        self.owned = [self._owned(*x) for x in enumerate(self._place)]
        self.stored = [self._stored(*x) for x in enumerate(self._place)]
        self.open_ends = [self._open_ends(*x) for x in enumerate(self._place)]
        """Whether the grid goes on before and after what is stored, on each axis."""

    def local(self, piece: Piece) -> Piece:
        """Where a view holds a piece that lies in the stored ranges."""
        pairs = zip(piece, self.stored, strict=True)
        return tuple(slice(x.start - stored.start, x.stop - stored.start) for x, stored in pairs)

    def pieces(self, axes: tuple[int, ...], rank: int | None = None) -> Iterator[Piece]:
        """The faces with these axes that a rank owns, by default this one."""
        place = self._place if rank is None else self._place_of(rank)
        owned = [self._owned(*x) for x in enumerate(place)]
        spans = [
            range(x.start, min(x.stop, n))
            for x, n in zip(owned, self._grid._block_shape(axes), strict=True)
        ]
        cuts, room = [], _PIECE_FACES
        for span in reversed(spans):
            step = max(1, min(len(span), room))
            cuts.append([slice(x, min(x + step, span.stop)) for x in span[::step]])
            room //= step
        return itertools.product(*reversed(cuts))

    def copies(self, axes: tuple[int, ...]) -> Iterator[tuple[Piece, Piece]]:
        """The faces with these axes that this rank stores, and where a view holds them."""
        runs = []
        for span, n, end in zip(
            self.stored, self._extents, self._grid._block_shape(axes), strict=True
        ):
            ends = [(x, max(span.start, x), min(span.stop, x + end)) for x in _shifts(span, n)]
            runs.append([(slice(lo - x, hi - x), slice(lo, hi)) for x, lo, hi in ends])
        for run in itertools.product(*runs):
            yield tuple(x for x, _ in run), self.local(tuple(x for _, x in run))

    def locate(
        self, vertices: NDArray[np.int64], halo: bool
    ) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The numbers of the vertices that this rank owns, and their coordinates in a view.

        With `halo`, every stored copy counts, so that a vertex may come more than once.
        """
        numbers, found = np.arange(len(vertices)), vertices.copy()
        for axis, span in enumerate(self.stored if halo else self.owned):
            if self.counts[axis] == 1:
                continue
            images = found[:, axis, None] + np.array(_shifts(span, self._extents[axis]))
            rows, columns = np.nonzero((span.start <= images) & (images < span.stop))
            numbers, found = numbers[rows], found[rows]
            found[:, axis] = images[rows, columns] - self.stored[axis].start
        return numbers, found

    def refresh(self, view: NDArray[Any], stale: int | None = None) -> None:
        """Copies the halo from its owners: all of it, or the `stale` layers at each open end.

        An axis passes on what the ones before it have brought, which fills the corners.
        """
        for axis in (axis for axis, count in enumerate(self.counts) if count > 1):
            own, layers = self._place[axis], np.moveaxis(view, 1 + axis, 0)
            first = self.stored[axis].start
            sends: list[Message] = []
            receives: list[Message] = []
            for other in self._around(axis):
                for owner, span, shift in self._needs(axis, other, stale):
                    lo, hi = span.start - first, span.stop - first
                    if owner == own:
                        sends.append((self._rank_at(axis, other), layers[lo - shift : hi - shift]))
                    if other == own:
                        receives.append((self._rank_at(axis, owner), layers[lo:hi]))
            self._team.exchange(sends, receives)

    def _around(self, axis: int) -> list[int]:
        """The places on an axis whose halos may hold vertices of this one, and this one."""
        stored = self.stored[axis]
        near = [*stored[: HALO + 1], *stored[-HALO - 1 :]]
        return sorted({self._owner(axis, x % self._extents[axis]) for x in near})

    def _needs(self, axis: int, place: int, stale: int | None) -> Iterator[tuple[int, range, int]]:
        """The parts of a place's halo: their owner, their range, and how far that has wrapped."""
        owned, stored, n = self._owned(axis, place), self._stored(axis, place), self._extents[axis]
        before, after = range(stored.start, owned.start), range(owned.stop, stored.stop)
        if stale is not None:
            opens = self._open_ends(axis, place)
            before, after = before[: stale * opens[0]], after[len(after) - stale * opens[1] :]
        for side in (before, after):
            runs = itertools.groupby(side, lambda x: (self._owner(axis, x % n), x - x % n))
            for (owner, shift), run in runs:
                layers = list(run)
                yield owner, range(layers[0], layers[-1] + 1), shift

    def _owner(self, axis: int, x: int) -> int:
        return bisect.bisect_right(self._cuts[axis], x) - 1

    def _owned(self, axis: int, place: int) -> range:
        return range(*self._cuts[axis][place : place + 2])

    def _stored(self, axis: int, place: int) -> range:
        owned, depth = self._owned(axis, place), HALO * (self.counts[axis] > 1)
        if self._grid.periodic[axis]:
            return range(owned.start - depth, owned.stop + depth)
        return range(max(owned.start - depth, 0), min(owned.stop + depth, self._extents[axis]))

    def _open_ends(self, axis: int, place: int) -> tuple[bool, bool]:
        stored = self._stored(axis, place)
        wraps = self._grid.periodic[axis] and self.counts[axis] > 1
        return wraps or stored.start > 0, wraps or stored.stop < self._extents[axis]

    def _place_of(self, rank: int) -> list[int]:
        return [int(x) for x in np.unravel_index(rank, self.counts)]

    def _rank_at(self, axis: int, place: int) -> int:
        return self._team.rank + (place - self._place[axis]) * math.prod(self.counts[axis + 1 :])


def _shifts(span: range, period: int) -> range:
    """The start of each period that the span meets."""
    return range(span.start // period * period, span.stop, period)


def _counts(grid: Grid, ranks: int) -> tuple[int, ...]:
    """The cut that stores least. Of two such, it spares the later axes, along which rows run."""

    def stored(counts: tuple[int, ...]) -> tuple[int, tuple[int, ...]]:
        pairs = zip(grid.shape, counts, strict=True)
        return math.prod(n + 2 * HALO * count * (count > 1) for n, count in pairs), counts[::-1]

    if best := min(_factorisations(ranks, grid.shape), key=stored, default=None):
        return best
    raise ValueError(
        f"{grid} cannot feed {ranks} ranks: their number must be a product of one factor for each "
        "axis, none larger than that axis's cells"
    )


def _factorisations(number: int, limits: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
    if len(limits) == 1:
        yield from [(number,)] * (number <= limits[0])
        return
    for factor in range(1, min(number, limits[0]) + 1):
        if number % factor == 0:
            yield from ((factor, *rest) for rest in _factorisations(number // factor, limits[1:]))
