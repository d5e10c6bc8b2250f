"""The engine's padded arrays, and copying cochains into and out of them."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from cupcap._core import stencil as engine
from cupcap.stencil import forms
from cupcap.stencil.entries import Entry, Matrix
from cupcap.stencil.forms import Slot
from cupcap.stencil.geometry import UNBOUNDED, Region
from cupcap.stencil.precision import Precision, out_of_range
from cupcap.symbolic.components import real_components
from cupcap.symbolic.nodes import Node
from cupcap.topology import Grid
from cupcap.topology.memory import require_memory

Slab = engine.Slab
Item = TypeVar("Item")

# Rows shorter than this fill too few vector registers to pay for their ghost cells.
_SHORT_ROW = 32


class Sites:
    """A grid's vertices in the engine's order of axes: at least two, with a long one last."""

    def __init__(self, grid: Grid, precision: Precision = Precision.DOUBLE) -> None:
        self.grid = grid
        self.precision = precision
        extents = grid._block_shape(())
        order = list(range(grid.dim))
        if extents[-1] < _SHORT_ROW and max(extents) >= 2 * extents[-1]:
            order.append(order.pop(extents.index(max(extents))))
        self._order = order
        self.extents = self.arrange(extents, 1)
        periodic = self.arrange(grid.periodic, False)
        self.lattice = engine.Lattice(self.extents, periodic, precision is Precision.SINGLE)

    def arrange(self, per_axis: Sequence[Item], filler: Item) -> list[Item]:
        """From the grid's order of axes to the engine's. A leading time axis is dropped."""
        own = per_axis[len(per_axis) - self.grid.dim :]
        return [filler] * (self.grid.dim == 1) + [own[axis] for axis in self._order]

    def site(self, where: Sequence[int]) -> tuple[int, ...]:
        """From the engine's order of axes to the grid's."""
        own = where[len(where) - self.grid.dim :]
        return tuple(own[self._order.index(axis)] for axis in range(self.grid.dim))

    def box(self, region: Region) -> list[tuple[int, int]]:
        return self.arrange(region, UNBOUNDED)

    def size_in_bytes(self, components: int) -> int:
        return Slab.size_in_bytes(self.lattice, components)

    def allocate(self, components: int, what: str) -> Slab:
        require_memory(self.size_in_bytes(components), what)
        return Slab(self.lattice, components)

    def view(self, slab: Slab) -> NDArray[Any]:
        """The slab's values, by component and then by the grid's axes."""
        view = slab.view()[:, 0] if self.grid.dim == 1 else slab.view()
        return view.transpose(0, *(1 + self._order.index(axis) for axis in range(self.grid.dim)))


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
        try:
            with np.errstate(over="raise"):
                for stored, part in self._pairs(slab, field, axes, block):
                    stored[...] = part
        except FloatingPointError:
            raise out_of_range(field) from None
        slab.wrap()

    def read(self, slab: Slab, field: Node, axes: tuple[int, ...], block: NDArray[Any]) -> None:
        for stored, part in self._pairs(slab, field, axes, block):
            part[...] = stored

    def _pairs(
        self, slab: Slab, field: Node, axes: tuple[int, ...], block: NDArray[Any]
    ) -> Iterator[tuple[NDArray[Any], NDArray[Any]]]:
        """Each real component of a block, in the slab and in the cochain."""
        view = self.sites.view(slab)
        faces = tuple(map(slice, block.shape[: self.sites.grid.dim]))
        halves = (block.real, block.imag) if field.type.is_complex else (block,)
        places = itertools.product(np.ndindex(field.type.shape), halves)
        for component, (entry, half) in zip(self.blocks[field, axes], places, strict=True):
            yield view[component][faces], half[(..., *entry)]


def loads(field: Node, slot: Slot, first: int, offset: tuple[int, ...]) -> Matrix:
    """A field's value, read from consecutive components of a slot."""
    p, q = field.type.shape or (1, 1)
    parts = (forms.load(slot, component, offset) for component in itertools.count(first))
    width = 1 + field.type.is_complex
    return tuple(tuple(Entry(*itertools.islice(parts, width)) for _ in range(q)) for _ in range(p))
