"""Running a kernel that reads time levels which the run has not reached.

Those levels are computed by the run's own step, a few planes at a time, into rings of planes. So
the run does not change, and looking two levels ahead costs a fraction of one level's memory.
"""

from collections.abc import Iterator, Mapping

from cupcap.ranks.share import HALO
from cupcap.solvers.marching.spacetime import CURRENT, LEVELS
from cupcap.solvers.marching.states.state import State
from cupcap.stencil.forms import Slot
from cupcap.stencil.kernel import Kernel, Slabs, Tally
from cupcap.stencil.sites import Slab
from cupcap.topology.memory import require_memory

_PIECES = 8
_THINNEST_PIECE = 8


def run_ahead(
    kernel: Kernel, state: State, scratch: Mapping[Slot, Slab] | None = None
) -> list[Tally]:
    """`scratch` holds the slabs of any slots that are not the run's."""

    def with_scratch(slabs: Slabs) -> Slabs:
        return lambda slot: (scratch or {}).get(slot) or slabs(slot)

    ahead = max((slot.time for slot in kernel.slots if slot.store == LEVELS), default=0)
    if ahead < 1:
        return kernel.run(with_scratch(state.slab))
    if not _can_go_in_pieces(state, ahead, kernel.reach):
        return kernel.run(with_scratch(_whole_levels(state, ahead)))
    pieces = _pieces(state, ahead, kernel.reach)
    tallies = [kernel.run_planes(with_scratch(slabs), planes) for slabs, planes in pieces]
    return kernel.conclude(with_scratch(state.slab), tallies)


def _can_go_in_pieces(state: State, ahead: int, reach: int) -> bool:
    """An implicit step couples all sites, and a rank can see no further than its halo."""
    scheme = state.scheme
    return scheme.is_explicit and (
        scheme.spacetime.team.size == 1 or reach + ahead * scheme.step.reach <= HALO
    )


def _seen_from(state: State, future: Mapping[int, Slab], level: int) -> Slabs:
    def slab(slot: Slot) -> Slab:
        moved = Slot(slot.store, slot.time + level)
        return future[moved.time] if slot.store == LEVELS and moved.time > 0 else state.slab(moved)

    return slab


def _whole_levels(state: State, ahead: int) -> Slabs:
    future: dict[int, Slab] = {}
    for level in range(ahead):
        known = _seen_from(state, future, level)
        future[level + 1] = state.next_level(known, state.steps + level + 1)
    return _seen_from(state, future, 0)


def _pieces(state: State, ahead: int, reach: int) -> Iterator[tuple[Slabs, tuple[int, int]]]:
    """Ranges of planes, each with the levels ahead filled in for `reach` planes around it."""
    step, spacetime = state.scheme.step, state.scheme.spacetime
    sites, components = spacetime.sites, spacetime.layout.size
    extent = sites.extents[0]
    margins = {t: reach + (ahead - t) * step.reach for t in range(1, ahead + 1)}
    piece = max(_THINNEST_PIECE, -(-extent // _PIECES))
    planes = piece + 2 * margins[1]
    first, last = sites.owned_box[0]
    if planes >= extent:
        piece, planes, margins = extent, extent, dict.fromkeys(margins, 0)
        first, last = 0, extent
    size = ahead * sites.size_in_bytes(components) * planes // extent
    require_memory(size, "the time levels that a check looks ahead to")
    rings = {t: Slab(sites.lattice, components, planes) for t in margins}

    for lo in range(first, last, piece):
        hi = min(lo + piece, last)
        for level, margin in margins.items():
            span = lo - margin, hi + margin
            if spacetime.boundary.fixed_axes:
                _copy_planes(state.slab(CURRENT), rings[level], span)
            step.run_planes(_seen_from(state, rings, level - 1), span)
        yield _seen_from(state, rings, 0), (lo, hi)


def _copy_planes(source: Slab, ring: Slab, span: tuple[int, int]) -> None:
    """Brings along the values on the walls, which the step leaves alone."""
    whole, part = source.view(), ring.view()
    for x in range(*span):
        part[:, x % part.shape[1]] = whole[:, x % whole.shape[1]]
    ring.wrap()
