"""Copying cochains into and out of the engine's arrays."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cupcap.ranks.share import Piece
from cupcap.stencil import forms
from cupcap.stencil.entries import Entry, Matrix
from cupcap.stencil.forms import Slot
from cupcap.stencil.precision import out_of_range
from cupcap.stencil.sites import Sites, Slab
from cupcap.symbolic.components import real_components
from cupcap.symbolic.nodes import Node


class Layout:
    """Numbers the real components that a slab holds at each site, by (field, axes)."""

    def __init__(self, sites: Sites, blocks: Iterable[tuple[Node, tuple[int, ...]]]) -> None:
        self.sites = sites
        self.blocks: dict[tuple[Node, tuple[int, ...]], range] = {}
        self.size = 0
        for field, axes in blocks:
            width = real_components([field])
            self.blocks[field, axes] = range(self.size, self.size + width)
            self.size += width

    def allocate(self, what: str) -> Slab:
        return self.sites.allocate(max(self.size, 1), what)

    def load(
        self, field: Node, axes: tuple[int, ...], slot: Slot, offset: tuple[int, ...]
    ) -> Matrix:
        return loads(field, slot, self.blocks[field, axes].start, offset)

    def write(self, slab: Slab, field: Node, axes: tuple[int, ...], block: NDArray[Any]) -> None:
        """Takes this rank's faces from a whole block, those of the halo too."""
        for piece, faces in self.sites.share.copies(axes):
            self._copy_in(slab, field, axes, faces, block[piece])
        slab.wrap()

    def fill(
        self,
        slab: Slab,
        field: Node,
        axes: tuple[int, ...],
        values: Callable[[Piece], NDArray[Any]],
    ) -> None:
        """Writes the faces that this rank owns, piece by piece. The slab then needs a refresh."""
        for piece in self.sites.share.pieces(axes):
            self._copy_in(slab, field, axes, self.sites.share.local(piece), values(piece))

    def read(self, slab: Slab, field: Node, axes: tuple[int, ...], block: NDArray[Any]) -> None:
        """Fills the whole block, on every rank."""
        for rank, piece in self.sites.all_pieces(axes):
            if rank == self.sites.team.rank:
                self._copy_out(slab, field, axes, piece, block[piece])
            self.sites.team.spread(block[piece], rank)

    def collect(
        self, slab: Slab, field: Node, axes: tuple[int, ...]
    ) -> Iterator[tuple[Piece, NDArray[Any]]]:
        """Yields the block's pieces on rank 0. The other ranks send theirs, and yield nothing."""
        team, dtype = self.sites.team, self.sites.precision.dtype(field)
        for rank, piece in self.sites.all_pieces(axes):
            shape = [x.stop - x.start for x in piece] if team.rank in (0, rank) else [0]
            values = np.empty((*shape, *field.type.shape), dtype)
            if team.rank == rank:
                self._copy_out(slab, field, axes, piece, values)
            if rank:
                team.exchange(
                    [(0, values)] * (team.rank == rank), [(rank, values)] * (not team.rank)
                )
            if team.rank == 0:
                yield piece, values

    def _copy_in(
        self, slab: Slab, field: Node, axes: tuple[int, ...], faces: Piece, values: NDArray[Any]
    ) -> None:
        try:
            with np.errstate(over="raise"):
                for stored, part in self._pairs(slab, field, axes, faces, values):
                    stored[...] = part
        except FloatingPointError:
            raise out_of_range(field) from None

    def _copy_out(
        self, slab: Slab, field: Node, axes: tuple[int, ...], piece: Piece, values: NDArray[Any]
    ) -> None:
        for stored, part in self._pairs(slab, field, axes, self.sites.share.local(piece), values):
            part[...] = stored

    def _pairs(
        self, slab: Slab, field: Node, axes: tuple[int, ...], faces: Piece, values: NDArray[Any]
    ) -> Iterator[tuple[NDArray[Any], NDArray[Any]]]:
        """Each real component of some faces of a view, in the slab and in their values."""
        view = self.sites.view(slab)
        halves = (values.real, values.imag) if field.type.is_complex else (values,)
        places = itertools.product(np.ndindex(field.type.shape), halves)
        for component, (entry, half) in zip(self.blocks[field, axes], places, strict=True):
            yield view[component][faces], half[(..., *entry)]


def loads(field: Node, slot: Slot, first: int, offset: tuple[int, ...]) -> Matrix:
    """A field's value, read from consecutive components of a slot."""
    p, q = field.type.shape or (1, 1)
    parts = (forms.load(slot, component, offset) for component in itertools.count(first))
    width = 1 + field.type.is_complex
    return tuple(tuple(Entry(*itertools.islice(parts, width)) for _ in range(q)) for _ in range(p))
