"""The arrays of a run: its two time levels and its given fields."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from weakref import WeakKeyDictionary

import numpy as np

from cupcap._core import stencil as engine
from cupcap.solvers.marching.coefficients import prepared_step
from cupcap.solvers.marching.given_slabs import GivenSlabs
from cupcap.solvers.marching.implicit import Iteration
from cupcap.solvers.marching.kicks import Kicks, can_kick
from cupcap.solvers.marching.meters import Meter, has_work, work_meter
from cupcap.solvers.marching.samples import Table, engine_points, gather
from cupcap.solvers.marching.scheme import Scheme
from cupcap.solvers.marching.spacetime import CURRENT, LEVELS
from cupcap.stencil.forms import Slot
from cupcap.stencil.storage import Slab

# The numbers that kicks and meters hold at once, unless one pass of the engine needs more.
_TABLE_SIZE = 1 << 20

_Taps = Sequence[tuple[Meter, Table]]


class State(ABC):
    """The count of steps changes together with the levels, so no interrupt can part them."""

    def __init__(self, scheme: Scheme, level: Slab) -> None:
        self.scheme = scheme
        self.given = GivenSlabs(scheme.spacetime)
        self.calls_functions = any(callable(part.source) for part in scheme.spacetime.given)
        self.counts_work = has_work(scheme)
        """Whether given fields change in time, and `work` is all that this adds to the energy."""
        self._meters: WeakKeyDictionary[Meter, engine.Points] = WeakKeyDictionary()
        self._unread: tuple[int, int, _Taps] | None = None
        self._work = None
        if self.counts_work:
            everywhere = scheme.spacetime.grid.everywhere()
            self._work = work_meter(scheme, self.given, [everywhere], static=False)
            self._attach(self._work, level)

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

    @property
    def work(self) -> float:
        """The energy that sources which change in time have put into the fields since time 0."""
        self.settle()
        return self._work.total if self._work else 0.0

    @property
    def work_traffic(self) -> float:
        """The same, with each step's share counted as positive."""
        self.settle()
        return self._work.traffic if self._work else 0.0

    def slab(self, slot: Slot) -> Slab:
        """A level that is held, the earlier or the current one, or a given field."""
        if slot.store == LEVELS:
            return self._level(slot.time)
        return self.given.slab(slot, self.steps)

    def attach(self, meter: Meter) -> None:
        """It measures each step from now on, for as long as anything else refers to it."""
        self._attach(meter, self.slab(CURRENT))

    def _attach(self, meter: Meter, level: Slab) -> None:
        self._meters[meter] = engine_points(self.scheme.spacetime.sites, level, meter.samples.taps)

    def advance(self, steps: int, guard: Callable[[], None] = lambda: None) -> None:
        """`guard` is called before each step that a user's function of time takes part in."""
        goal = self.steps + steps
        self.settle()
        while self.steps < goal and self.blown_at is None:
            if self.calls_functions:
                guard()
            count = min(goal - self.steps, self._longest_stretch())
            taps = [(x, np.empty((count + 1, len(x.samples.taps)))) for x in list(self._meters)]
            self._tap(taps, 0)
            self._unread = self.steps, count, taps
            self._advance(count, taps)
            self.settle()

    def settle(self) -> None:
        """Hands the meters the latest steps, if an interrupt or a source's error kept them back."""
        if self._unread and self.blown_at is None:
            first, count, taps = self._unread
            for meter, levels in taps if self.steps == first + count else ():
                meter.take(first, levels, self.slab)
        self._unread = None

    def _tap(self, taps: _Taps, row: int, level: Slab | None = None) -> None:
        sites = self.scheme.spacetime.sites
        for meter, levels in taps:
            levels[row] = gather(sites, level or self.slab(CURRENT), meter.samples.taps)

    def _longest_stretch(self) -> int:
        return 1

    @abstractmethod
    def _level(self, time: int) -> Slab: ...

    @abstractmethod
    def _advance(self, count: int, taps: _Taps) -> None:
        """Takes the steps, and fills each table from its second row on."""


class ExplicitState(State):
    def __init__(self, scheme: Scheme, earlier: Slab, current: Slab) -> None:
        super().__init__(scheme, current)
        self._levels = earlier, current
        self._kicks = [Kicks(scheme, self.given, current)] if can_kick(scheme, self.given) else []
        step, own = prepared_step(self._kicks[0].scheme if self._kicks else scheme, self.given)
        constants = [own.get(slot) or self.given.slab(slot, 0) for slot in step.slots[3:]]
        self._marcher = engine.Marcher(step.program, [earlier, current, *constants])
        self._changing = {slot: step.slots.index(slot) for slot in self.given.changing(step.slots)}

    @property
    def steps(self) -> int:
        return self._marcher.steps

    @property
    def blown_at(self) -> int | None:
        return self._marcher.blown_at

    @property
    def steps_per_pass(self) -> int:
        return 1 if self._changing or self.calls_functions else self._marcher.steps_per_pass

    def advance(self, steps: int, guard: Callable[[], None] = lambda: None) -> None:
        if self._kicks or self._changing or self.calls_functions or self._meters:
            super().advance(steps, guard)
        else:
            self._marcher.advance(steps)

    def _level(self, time: int) -> Slab:
        return self._levels[(self.steps + time + 1) % 2]

    def _longest_stretch(self) -> int:
        if self._changing or self.calls_functions:
            return 1
        size = sum(x.samples.size for x in self._kicks)
        size += sum(x.samples.size for x in self._meters)
        depth = self.steps_per_pass
        return max(1, _TABLE_SIZE // (1 + size) // depth) * depth

    def _advance(self, count: int, taps: _Taps) -> None:
        for slot, number in self._changing.items():
            self._marcher.rebind(number, self.slab(slot))
        kicks = [x.series(self.steps, count) for x in self._kicks]
        self._marcher.advance(count, kicks, [(self._meters[x], rows[1:]) for x, rows in taps])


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

    def _advance(self, count: int, taps: _Taps) -> None:
        steps, (earlier, current) = self._now
        level = self.iteration.next_level(self.slab, steps + count)
        self._tap(taps, count, level)
        self._now = steps + count, (current, level)
        self.iteration.recycle(earlier)
