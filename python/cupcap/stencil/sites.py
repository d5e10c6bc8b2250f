"""The engine's padded arrays, and how their sites stand to a grid's vertices."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from cupcap._core import stencil as engine
from cupcap.ranks.share import Piece, Share
from cupcap.ranks.team import ALONE, Team
from cupcap.stencil.forms import Profile
from cupcap.stencil.geometry import FAR, UNBOUNDED, Region, intersect
from cupcap.stencil.precision import Precision
from cupcap.topology import Grid
from cupcap.topology.memory import require_memory

Slab = engine.Slab
Item = TypeVar("Item")

# Rows shorter than this fill too few vector registers to pay for their ghost cells.
_SHORT_ROW = 32


class Sites:
    """A rank's vertices of a grid, in the engine's order of axes: at least two, a long one last.

    Regions and vertices are the whole grid's, and boxes are the engine's. So nothing above this
    class knows how the grid is shared out.
    """

    def __init__(
        self, grid: Grid, precision: Precision = Precision.DOUBLE, team: Team = ALONE
    ) -> None:
        self.grid = grid
        self.precision = precision
        self.team = team
        self.share = share = Share(grid, team)
        extents = [len(x) for x in share.stored]
        order = list(range(grid.dim))
        if extents[-1] < _SHORT_ROW and max(extents) >= 2 * extents[-1]:
            order.append(order.pop(extents.index(max(extents))))
        self._order = order
        self._origin = [x.start for x in share.stored]
        self.extents = self.arrange(extents, 1)
        self._owned = share.local(tuple(slice(x.start, x.stop) for x in share.owned))
        self.owned_box = self.arrange([(x.start, x.stop) for x in self._owned], (0, 1))
        closed = [p and count == 1 for p, count in zip(grid.periodic, share.counts, strict=True)]
        periodic = self.arrange(closed, False)
        self.lattice = engine.Lattice(self.extents, periodic, precision is Precision.SINGLE)

    def arrange(self, per_axis: Sequence[Item], filler: Item) -> list[Item]:
        """From the grid's order of axes to the engine's. A leading time axis is dropped."""
        own = per_axis[len(per_axis) - self.grid.dim :]
        return [filler] * (self.grid.dim == 1) + [own[axis] for axis in self._order]

    def vertex(self, site: Sequence[int]) -> tuple[int, ...]:
        own = site[len(site) - self.grid.dim :]
        return tuple(own[self._order.index(a)] + x for a, x in enumerate(self._origin))

    def box(self, region: Region) -> list[tuple[int, int]]:
        spans = zip(region[len(region) - self.grid.dim :], self._origin, strict=True)
        return self.arrange([(max(a - x, -FAR), min(b - x, FAR)) for (a, b), x in spans], UNBOUNDED)

    def tallied_box(self, region: Region) -> list[tuple[int, int]]:
        """Without the halo, which its owners count."""
        return list(intersect(tuple(self.box(region)), tuple(self.owned_box)))

    def factors(self, profile: Profile) -> list[float]:
        """A profile's tables, one after the other."""
        pairs = zip(profile, self.share.stored, strict=True)
        tables = [[table[x % len(table)] for x in stored] for table, stored in pairs]
        return [x for table in self.arrange(tables, [1.0]) for x in table]

    def size_in_bytes(self, components: int) -> int:
        return Slab.size_in_bytes(self.lattice, components)

    def allocate(self, components: int, what: str) -> Slab:
        require_memory(self.size_in_bytes(components), what)
        return Slab(self.lattice, components)

    def view(self, slab: Slab) -> NDArray[Any]:
        """The slab's values, by component and then by the grid's axes."""
        view = slab.view()[:, 0] if self.grid.dim == 1 else slab.view()
        return view.transpose(0, *(1 + self._order.index(axis) for axis in range(self.grid.dim)))

    def owned(self, slab: Slab) -> NDArray[Any]:
        """The view without the halo."""
        return self.view(slab)[(slice(None), *self._owned)]

    def largest(self, slab: Slab) -> float:
        """The largest absolute value on any rank."""
        values = self.owned(slab)
        return self.team.max(np.maximum(values.max(), -values.min()))

    def refresh(self, slab: Slab, stale: int | None = None) -> None:
        """Brings the halo, or its `stale` outer layers, and the ghost cells up to date."""
        self.share.refresh(self.view(slab), stale)
        slab.wrap()

    def all_pieces(self, axes: tuple[int, ...]) -> Iterator[tuple[int, Piece]]:
        """The faces with these axes, each piece with its owner."""
        return ((r, x) for r in range(self.team.size) for x in self.share.pieces(axes, r))

    def gathered(self, slab: Slab, component: int, axes: tuple[int, ...]) -> NDArray[Any]:
        """One component on all the faces with these axes, on every rank. It may be a view."""
        shape, values = self.grid._block_shape(axes), self.view(slab)[component]
        if self.team.size == 1:
            return np.asarray(values[tuple(map(slice, shape))])
        block = np.empty(shape, values.dtype)
        for rank, piece in self.all_pieces(axes):
            if rank == self.team.rank:
                block[piece] = values[self.share.local(piece)]
            self.team.spread(block[piece], rank)
        return block
