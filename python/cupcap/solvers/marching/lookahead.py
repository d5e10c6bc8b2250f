"""Running a kernel that reads time levels which the run has not reached.

Those levels are computed by the run's own step, a few planes at a time, into rings of planes. So
the run does not change, and looking two levels ahead costs a fraction of one level's memory.
"""

from collections.abc import Iterator, Mapping
from functools import reduce

from cupcap.solvers.marching.spacetime import CURRENT, LEVELS
from cupcap.solvers.marching.state import ImplicitState, State
from cupcap.stencil.forms import Slot
from cupcap.stencil.kernel import Kernel, Slabs, Tally
from cupcap.stencil.storage import Slab
from cupcap.topology.memory import require_memory

_PIECES = 8
_THINNEST_PIECE = 8


def run_ahead(
    kernel: Kernel, state: State, scratch: Mapping[Slot, Slab] | None = None
) -> list[Tally]:
    """`scratch` holds the slabs of any slots that are not the run's."""

    def run(slabs: Slabs, planes: tuple[int, int] | None = None) -> list[Tally]:
        return kernel.run(lambda slot: (scratch or {}).get(slot) or slabs(slot), planes)

    ahead = max((slot.time for slot in kernel.slots if slot.store == LEVELS), default=0)
    if ahead < 1:
        return run(state.slab)
    if isinstance(state, ImplicitState):
        return run(_whole_levels(state, ahead))
    pieces = [run(*piece) for piece in _pieces(state, ahead, kernel.reach)]
    return [reduce(Tally.merged, column) for column in zip(*pieces, strict=True)]


def _seen_from(state: State, future: Mapping[int, Slab], level: int) -> Slabs:
    def slab(slot: Slot) -> Slab:
        moved = Slot(slot.store, slot.time + level)
        return future[moved.time] if slot.store == LEVELS and moved.time > 0 else state.slab(moved)

    return slab


def _whole_levels(state: ImplicitState, ahead: int) -> Slabs:
    """An implicit step couples all sites, so it cannot be taken in pieces."""
    future: dict[int, Slab] = {}
    for level in range(ahead):
        known = _seen_from(state, future, level)
        future[level + 1] = state.iteration.next_level(known, state.steps + level + 1)
    return _seen_from(state, future, 0)


def _pieces(state: State, ahead: int, reach: int) -> Iterator[tuple[Slabs, tuple[int, int]]]:
    """Ranges of planes, each with the levels ahead filled in for `reach` planes around it."""
    step, spacetime = state.scheme.step, state.scheme.spacetime
    sites, components = spacetime.sites, spacetime.layout.size
    extent = sites.extents[0]
    margins = {t: reach + (ahead - t) * step.reach for t in range(1, ahead + 1)}
    piece = max(_THINNEST_PIECE, -(-extent // _PIECES))
    planes = piece + 2 * margins[1]
    if planes >= extent:
        piece, planes, margins = extent, extent, dict.fromkeys(margins, 0)
    size = ahead * sites.size_in_bytes(components) * planes // extent
    require_memory(size, "the time levels that a check looks ahead to")
    rings = {t: Slab(sites.lattice, components, planes) for t in margins}

    for lo in range(0, extent, piece):
        hi = min(lo + piece, extent)
        for level, margin in margins.items():
            span = lo - margin, hi + margin
            if spacetime.has_fixed_walls:
                _copy_planes(state.slab(CURRENT), rings[level], span)
            step.run(_seen_from(state, rings, level - 1), span)
        yield _seen_from(state, rings, 0), (lo, hi)


def _copy_planes(source: Slab, ring: Slab, span: tuple[int, int]) -> None:
    """Brings along the values on the walls, which the step leaves alone."""
    whole, part = source.view(), ring.view()
    for x in range(*span):
        part[:, x % part.shape[1]] = whole[:, x % whole.shape[1]]
    ring.wrap()
