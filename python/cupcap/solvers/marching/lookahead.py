"""Running a kernel that reads time levels which the run has not reached.

Those levels are computed by the run's own step, a few planes at a time, into rings of planes. So
the run does not change, and looking two levels ahead costs a fraction of one level's memory.
"""

from functools import reduce

from cupcap.solvers.marching.spacetime import CURRENT, LEVELS
from cupcap.solvers.marching.state import State
from cupcap.stencil.forms import Slot
from cupcap.stencil.kernel import Kernel, Slabs, Tally
from cupcap.stencil.storage import Slab
from cupcap.topology.memory import require_memory

_PIECES = 8
_THINNEST_PIECE = 8


def run_ahead(kernel: Kernel, state: State) -> list[Tally]:
    ahead = max((slot.time for slot in kernel.slots if slot.store == LEVELS), default=0)
    if ahead < 1:
        return kernel.run(state.slab)
    step, spacetime = state.scheme.step, state.scheme.spacetime
    sites, components = spacetime.sites, spacetime.layout.size
    extent = sites.extents[0]
    margins = {t: kernel.reach + (ahead - t) * step.reach for t in range(1, ahead + 1)}
    piece = max(_THINNEST_PIECE, -(-extent // _PIECES))
    planes = piece + 2 * margins[1]
    if planes >= extent:
        piece, planes, margins = extent, extent, dict.fromkeys(margins, 0)
    size = ahead * sites.size_in_bytes(components) * planes // extent
    require_memory(size, "the time levels that a check looks ahead to")
    rings = {t: Slab(sites.lattice, components, planes) for t in margins}

    def seen_from(level: int) -> Slabs:
        def slab(slot: Slot) -> Slab:
            moved = Slot(slot.store, slot.time + level)
            return (
                rings[moved.time] if slot.store == LEVELS and moved.time > 0 else state.slab(moved)
            )

        return slab

    def run_piece(lo: int) -> list[Tally]:
        hi = min(lo + piece, extent)
        for level, margin in margins.items():
            span = lo - margin, hi + margin
            if spacetime.has_fixed_walls:
                _copy_planes(state.slab(CURRENT), rings[level], span)
            step.run(seen_from(level - 1), span)
        return kernel.run(seen_from(0), (lo, hi))

    pieces = [run_piece(lo) for lo in range(0, extent, piece)]
    return [reduce(Tally.merged, column) for column in zip(*pieces, strict=True)]


def _copy_planes(source: Slab, ring: Slab, span: tuple[int, int]) -> None:
    """Brings along the values on the walls, which the step leaves alone."""
    whole, part = source.view(), ring.view()
    for x in range(*span):
        part[:, x % part.shape[1]] = whole[:, x % whole.shape[1]]
    ring.wrap()
