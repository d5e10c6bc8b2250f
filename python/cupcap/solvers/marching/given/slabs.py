"""The given fields of a run, in the engine's layout."""

from collections.abc import Callable, Iterable

from cupcap.algebra import Cochain
from cupcap.solvers.marching.given.drive import Drive
from cupcap.solvers.marching.spacetime import FIRST_GIVEN, Spacetime
from cupcap.solvers.marching.sparse.places import scatter
from cupcap.stencil.forms import Slot
from cupcap.stencil.sites import Slab

# A step or a check reads given fields from two levels back at most, to two ahead.
_LEVELS_KEPT = 4


class GivenSlabs:
    """Each level of a function is asked for once. A sparse source touches only its own pages."""

    def __init__(self, spacetime: Spacetime) -> None:
        self.spacetime = spacetime
        self._slabs: list[dict[int, Slab]] = [{} for _ in spacetime.given]

    def source(self, slot: Slot) -> Cochain | Drive | Callable[[float], object] | None:
        """None if the slot is not that of a given field."""
        number, parts = slot.store - FIRST_GIVEN, self.spacetime.given
        return parts[number].source if 0 <= number < len(parts) else None

    def sparse(self, slots: Iterable[Slot]) -> list[Slot]:
        return [slot for slot in slots if isinstance(self.source(slot), Drive)]

    def functions(self, slots: Iterable[Slot]) -> list[Slot]:
        """The slots that a user's function of time fills."""
        return [slot for slot in slots if callable(self.source(slot))]

    def changing(self, slots: Iterable[Slot]) -> list[Slot]:
        return [x for x in slots if self.sparse([x]) or self.functions([x])]

    def slab(self, slot: Slot, steps: int) -> Slab:
        number, spacetime = slot.store - FIRST_GIVEN, self.spacetime
        part, layout = spacetime.given[number], spacetime.given_layouts[number]
        kept, level = self._slabs[number], 0 if part.is_static else steps + slot.time
        if level not in kept:
            values = part.at(level, spacetime.dt, spacetime.space)
            stale = len(kept) >= _LEVELS_KEPT and min(kept) < steps - 2
            slab = (
                kept.pop(min(kept)) if stale else layout.allocate(f"the field {part.field.detail}")
            )
            if isinstance(values, Cochain):
                for field, axes in layout.blocks:
                    layout.write(slab, field, axes, values.block(axes))
            else:
                scatter(spacetime.sites, slab, *values)
            kept[level] = slab
        return kept[level]
