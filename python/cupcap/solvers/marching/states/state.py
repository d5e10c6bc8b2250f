"""The arrays of a run: its two time levels and its given fields."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from weakref import WeakKeyDictionary

import numpy as np

from cupcap.solvers.marching.given.slabs import GivenSlabs
from cupcap.solvers.marching.spacetime import CURRENT, LEVELS
from cupcap.solvers.marching.sparse.meters import Meter, has_work, work_meter
from cupcap.solvers.marching.sparse.places import Points, engine_points, gather
from cupcap.solvers.marching.sparse.samples import Table
from cupcap.solvers.marching.step.scheme import Scheme
from cupcap.stencil.forms import Slot
from cupcap.stencil.kernel import Slabs
from cupcap.stencil.sites import Slab

Taps = Sequence[tuple[Meter, Table]]


class State(ABC):
    """The count of steps changes together with the levels, so no interrupt can part them."""

    def __init__(self, scheme: Scheme, level: Slab) -> None:
        self.scheme = scheme
        self.given = GivenSlabs(scheme.spacetime)
        self.calls_functions = any(callable(part.source) for part in scheme.spacetime.given)
        self.counts_work = has_work(scheme)
        """Whether given fields change in time, and `work` is all that this adds to the energy."""
        self._meters: WeakKeyDictionary[Meter, Points] = WeakKeyDictionary()
        self._unread: tuple[int, int, Taps] | None = None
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

    def _tap(self, taps: Taps, row: int, level: Slab | None = None) -> None:
        sites = self.scheme.spacetime.sites
        for meter, levels in taps:
            levels[row] = gather(sites, level or self.slab(CURRENT), meter.samples.taps)

    def _longest_stretch(self) -> int:
        return 1

    @abstractmethod
    def _level(self, time: int) -> Slab: ...

    @abstractmethod
    def _advance(self, count: int, taps: Taps) -> None:
        """Takes the steps, and fills each table from its second row on."""
