"""Collecting a run's time levels into cochains on spacetime."""

from cupcap.algebra import Cochain, zeros
from cupcap.solvers.marching.given.parts import in_spacetime
from cupcap.solvers.marching.spacetime import CURRENT, EARLIER, FIRST_GIVEN, resting_value
from cupcap.solvers.marching.states.state import State
from cupcap.stencil.forms import Slot
from cupcap.symbolic.components import real_components
from cupcap.symbolic.nodes import Node, group_of
from cupcap.topology import Grid
from cupcap.topology.memory import require_memory


class Recording:
    """Holds the two levels of a state as it is now, and has room for `steps` more."""

    def __init__(self, state: State, fields: list[Node], steps: int) -> None:
        self._state = state
        self._spacetime = spacetime = state.scheme.spacetime
        self._first = state.steps - 1
        space = spacetime.space
        self._grid = M = Grid(
            (steps + 1, *space.shape),
            spacing=(spacetime.dt, *space.spacing),
            periodic=(False, *space.periodic),
            signature="minkowski",
        )
        precision = spacetime.precision
        size = precision.real.itemsize * sum(
            real_components([f]) * M.count(f.type.degree or 0) for f in fields
        )
        require_memory(size, f"a recording of {steps} steps")
        self.values: dict[Node, Cochain] = {
            f: zeros(M, f.type.degree or 0, f.type.shape, precision.dtype(f)) for f in fields
        }
        for field in filter(group_of, fields):
            self.values[field].values[...] = resting_value(field)
        self.take(EARLIER)
        self.take(CURRENT)

    def take(self, slot: Slot = CURRENT) -> None:
        """Copies a level, and the given fields on it and in the step that starts there."""
        state, spacetime = self._state, self._spacetime
        row = state.steps + slot.time - self._first
        for field, axes in spacetime.layout.blocks:
            time_like = len(axes) != field.type.degree
            if row >= time_like:
                block = self.values[field].block(in_spacetime(axes, time_like))
                spacetime.layout.read(state.slab(slot), field, axes, block[row - time_like])
        for number, part in enumerate(spacetime.given):
            if part.time_like and row == self._grid.shape[0]:
                continue
            layout, slab = (
                spacetime.given_layouts[number],
                state.slab(Slot(FIRST_GIVEN + number, slot.time)),
            )
            for field, axes in layout.blocks:
                block = self.values[field].block(in_spacetime(axes, part.time_like))
                layout.read(slab, field, axes, block[row])
