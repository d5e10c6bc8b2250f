"""The arrays of a run: its two time levels and its given fields."""

from abc import ABC, abstractmethod

from cupcap._core import stencil as engine
from cupcap.solvers.marching.friction import retention
from cupcap.solvers.marching.implicit import Iteration
from cupcap.solvers.marching.scheme import Scheme
from cupcap.solvers.marching.spacetime import FIRST_GIVEN, LEVELS, RETENTION, Spacetime, store
from cupcap.stencil.forms import Slot
from cupcap.stencil.storage import Slab

# A step or a check reads given fields from one level back to two ahead.
_LEVELS_KEPT = 4


class GivenSlabs:
    """The given fields in the engine's layout, each level of a function being asked for once."""

    retention: Slab
    """Of the absorber, if there is one."""

    def __init__(self, spacetime: Spacetime) -> None:
        self._spacetime = spacetime
        self._slabs: list[dict[int, Slab]] = [{} for _ in spacetime.given]

    def slab(self, slot: Slot, steps: int) -> Slab:
        if slot.store == RETENTION:
            return self.retention
        number, spacetime = slot.store - FIRST_GIVEN, self._spacetime
        part, layout, kept = (
            spacetime.given[number],
            spacetime.given_layouts[number],
            self._slabs[number],
        )
        level = 0 if part.is_static else steps + slot.time
        if level not in kept:
            values = part.at(level, spacetime.dt, spacetime.space)
            stale = len(kept) >= _LEVELS_KEPT and min(kept) < steps - 1
            slab = (
                kept.pop(min(kept)) if stale else layout.allocate(f"the field {part.field.detail}")
            )
            store(layout, slab, part.field, values)
            kept[level] = slab
        return kept[level]


class State(ABC):
    """The count of steps changes together with the levels, so no interrupt can part them."""

    def __init__(self, scheme: Scheme, current: Slab) -> None:
        self.scheme = scheme
        self._given = GivenSlabs(scheme.spacetime)
        if absorber := scheme.spacetime.absorber:
            self._given.retention = retention(
                scheme, absorber, lambda x: current if x.store == LEVELS else self._given.slab(x, 0)
            )

    @property
    @abstractmethod
    def steps(self) -> int: ...

    @property
    def blown_at(self) -> int | None:
        return None

    @property
    def steps_per_pass(self) -> int:
        """How many steps it pays to take at once."""
        return 1

    def slab(self, slot: Slot) -> Slab:
        """A level that is held, the earlier or the current one, or a given field."""
        if slot.store == LEVELS:
            return self._level(slot.time)
        return self._given.slab(slot, self.steps)

    @abstractmethod
    def _level(self, time: int) -> Slab: ...

    @abstractmethod
    def advance(self, steps: int) -> None: ...


class ExplicitState(State):
    def __init__(self, scheme: Scheme, earlier: Slab, current: Slab) -> None:
        super().__init__(scheme, current)
        self._levels = earlier, current
        self._given_slots = list(enumerate(scheme.step.slots))[3:]
        constants = [self._given.slab(slot, 0) for _, slot in self._given_slots]
        self._marcher = engine.Marcher(scheme.step.program, [earlier, current, *constants])
        self._is_driven = not all(part.is_static for part in scheme.spacetime.given)

    @property
    def steps(self) -> int:
        return self._marcher.steps

    @property
    def blown_at(self) -> int | None:
        return self._marcher.blown_at

    @property
    def steps_per_pass(self) -> int:
        return 1 if self._is_driven else self._marcher.steps_per_pass

    def _level(self, time: int) -> Slab:
        return self._levels[(self.steps + time + 1) % 2]

    def advance(self, steps: int) -> None:
        if not self._is_driven:
            self._marcher.advance(steps)
            return
        for _ in range(steps):
            for number, slot in self._given_slots:
                self._marcher.rebind(number, self.slab(slot))
            self._marcher.advance(1)


class ImplicitState(State):
    """A step that fails leaves it as it was."""

    def __init__(self, scheme: Scheme, earlier: Slab, current: Slab) -> None:
        super().__init__(scheme, current)
        self.iteration = Iteration(scheme)
        self._now = 0, (earlier, current)

    @property
    def steps(self) -> int:
        return self._now[0]

    def _level(self, time: int) -> Slab:
        return self._now[1][time + 1]

    def advance(self, steps: int) -> None:
        for _ in range(steps):
            count, (earlier, current) = self._now
            self._now = count + 1, (current, self.iteration.next_level(self.slab, count + 1))
            self.iteration.recycle(earlier)
