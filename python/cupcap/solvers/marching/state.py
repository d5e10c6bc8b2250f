"""The arrays of a run: its two time levels and its given fields."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from weakref import WeakKeyDictionary

import numpy as np

from cupcap._core import stencil as engine
from cupcap.ranks.share import HALO
from cupcap.solvers.marching.coefficients import prepared_step
from cupcap.solvers.marching.given_slabs import GivenSlabs
from cupcap.solvers.marching.implicit import Iteration
from cupcap.solvers.marching.kicks import Kicks, can_kick
from cupcap.solvers.marching.meters import Meter, has_work, work_meter
from cupcap.solvers.marching.places import Points, engine_points, gather
from cupcap.solvers.marching.samples import Table
from cupcap.solvers.marching.scheme import Scheme
from cupcap.solvers.marching.spacetime import CURRENT, LEVELS, NEXT
from cupcap.stencil import passes
from cupcap.stencil.forms import Slot
from cupcap.stencil.kernel import Slabs
from cupcap.stencil.sites import Slab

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
        self._meters: WeakKeyDictionary[Meter, Points] = WeakKeyDictionary()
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

    def resume_work(self, work: float, traffic: float) -> None:
        if self._work:
            self._work.resume(work, traffic)

    @abstractmethod
    def next_level(self, known: Slabs, step: int) -> Slab:
        """The level that follows those known, in a slab of its own. `step` is for an error."""

    def attach(self, meter: Meter) -> None:
        """It measures each step from now on, for as long as anything else refers to it."""
        self._attach(meter, self.slab(CURRENT))

    def _attach(self, meter: Meter, level: Slab) -> None:
        self._meters[meter] = engine_points(
            self.scheme.spacetime.sites, level, meter.samples.taps, halo=False
        )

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
    """A rank marches its halo too. That wears away from its ends, until it is renewed."""

    def __init__(self, scheme: Scheme, earlier: Slab, current: Slab, steps: int = 0) -> None:
        super().__init__(scheme, current)
        self._levels, self._first = (earlier, current), steps
        self._sites = sites = scheme.spacetime.sites
        self._kicks = [Kicks(scheme, self.given, current)] if can_kick(scheme, self.given) else []
        step, own = prepared_step(self._kicks[0].scheme if self._kicks else scheme, self.given)
        constants = [own.get(slot) or self.given.slab(slot, steps) for slot in step.slots[3:]]
        self._changing = {slot: step.slots.index(slot) for slot in self.given.changing(step.slots)}
        self._blown_elsewhere: int | None = None
        self._is_shared = sites.team.size > 1
        if not self._is_shared:
            self._marcher = engine.Marcher(step.program, [earlier, current, *constants])
            return
        self._wear = max(1, passes.reach(passes.loads_of(x.form for x in scheme.equations)))
        losses = [(self._wear * a, self._wear * b) for a, b in sites.share.open_ends]
        erosion = engine.Erosion(sites.arrange(losses, (0, 0)), HALO // self._wear)
        self._marcher = engine.Marcher(step.program, [earlier, current, *constants], None, erosion)
        depth = int(sites.team.max(self._marcher.steps_per_pass))
        self._steps_per_halo = HALO // self._wear // depth * depth

    @property
    def steps(self) -> int:
        return self._first + self._marcher.steps

    @property
    def blown_at(self) -> int | None:
        step = self._blown_elsewhere or self._marcher.blown_at
        return step and self._first + step

    @property
    def steps_per_pass(self) -> int:
        if self._changing or self.calls_functions:
            return 1
        return self._steps_per_halo if self._is_shared else self._marcher.steps_per_pass

    def advance(self, steps: int, guard: Callable[[], None] = lambda: None) -> None:
        if self._kicks or self._changing or self.calls_functions or self._meters or self._is_shared:
            super().advance(steps, guard)
        else:
            self._marcher.advance(steps)

    def next_level(self, known: Slabs, step: int) -> Slab:
        level = self.scheme.spacetime.layout.allocate("the time levels that a check looks ahead to")
        level.view()[...] = known(CURRENT).view()
        self.scheme.step.run(lambda slot: level if slot == NEXT else known(slot))
        return level

    def _level(self, time: int) -> Slab:
        return self._levels[(self._marcher.steps + time + 1) % 2]

    def _longest_stretch(self) -> int:
        depth = self.steps_per_pass
        if self._changing or self.calls_functions or self._is_shared:
            return depth
        size = sum(x.samples.size for x in self._kicks)
        size += sum(x.samples.size for x in self._meters)
        return max(1, _TABLE_SIZE // (1 + size) // depth) * depth

    def _advance(self, count: int, taps: _Taps) -> None:
        for slot, number in self._changing.items():
            self._marcher.rebind(number, self.slab(slot))
        kicks = [x.series(self.steps, count) for x in self._kicks]
        if self._is_shared:
            self._advance_with_others(count, kicks, taps)
        else:
            series = [(self._meters[x].points, rows[1:]) for x, rows in taps]
            self._marcher.advance(count, kicks, series)

    def _advance_with_others(
        self, count: int, kicks: Sequence[tuple[engine.Points, Table]], taps: _Taps
    ) -> None:
        team, held = self._sites.team, [self._meters[meter] for meter, _ in taps]
        series = [(x.points, np.zeros((count, len(x.columns)))) for x in held]
        team.agree()  # If a source has failed on one rank, none takes the step.
        self._marcher.advance(count, kicks, series)
        if (first := team.gathered(self._marcher.blown_at or math.inf).min()) < math.inf:
            self._blown_elsewhere = int(first)
            return
        for time in (0, -1)[:count]:
            self._sites.refresh(self._level(time), (count + time) * self._wear)
        for (_, rows), points, (_, own) in zip(taps, held, series, strict=True):
            rows[1:] = 0
            rows[1:, points.columns] = own
            rows[1:] = team.sum(rows[1:])


class ImplicitState(State):
    """A step that fails leaves it as it was."""

    def __init__(self, scheme: Scheme, earlier: Slab, current: Slab, steps: int = 0) -> None:
        super().__init__(scheme, current)
        self._iteration = Iteration(scheme)
        self._now = steps, (earlier, current)

    @property
    def steps(self) -> int:
        return self._now[0]

    def next_level(self, known: Slabs, step: int) -> Slab:
        return self._iteration.next_level(known, step)

    def _level(self, time: int) -> Slab:
        return self._now[1][time + 1]

    def _advance(self, count: int, taps: _Taps) -> None:
        steps, (earlier, current) = self._now
        level = self.next_level(self.slab, steps + count)
        self._tap(taps, count, level)
        self._now = steps + count, (current, level)
        self._iteration.recycle(earlier)


def state_of(scheme: Scheme, earlier: Slab, current: Slab, steps: int = 0) -> State:
    return (ExplicitState if scheme.is_explicit else ImplicitState)(scheme, earlier, current, steps)
