"""A run whose step is a formula, which the engine repeats."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from cupcap._core import stencil as engine
from cupcap.ranks.share import HALO
from cupcap.solvers.marching.spacetime import CURRENT, NEXT
from cupcap.solvers.marching.sparse.kicks import Kicks, can_kick
from cupcap.solvers.marching.sparse.samples import Table
from cupcap.solvers.marching.states.state import State, Taps
from cupcap.solvers.marching.step.coefficients import prepared_step
from cupcap.solvers.marching.step.scheme import Scheme
from cupcap.stencil import passes
from cupcap.stencil.kernel import Slabs
from cupcap.stencil.sites import Slab

# The numbers that kicks and meters hold at once, unless one pass of the engine needs more.
_TABLE_SIZE = 1 << 20

_Series = Sequence[tuple[engine.Points, Table]]


class ExplicitState(State):
    def __init__(
        self,
        scheme: Scheme,
        earlier: Slab,
        current: Slab,
        steps: int,
        erosion: engine.Erosion | None = None,
    ) -> None:
        super().__init__(scheme, current)
        self._levels, self._first = (earlier, current), steps
        self._kicks = [Kicks(scheme, self.given, current)] if can_kick(scheme, self.given) else []
        step, own = prepared_step(self._kicks[0].scheme if self._kicks else scheme, self.given)
        constants = [own.get(slot) or self.given.slab(slot, steps) for slot in step.slots[3:]]
        self._marcher = engine.Marcher(step.program, [earlier, current, *constants], None, erosion)
        self._changing = {slot: step.slots.index(slot) for slot in self.given.changing(step.slots)}
        self._goes_singly = bool(self._changing or self.calls_functions)
        self._needs_python = bool(self._goes_singly or self._kicks or erosion)

    @property
    def steps(self) -> int:
        return self._first + self._marcher.steps

    @property
    def blown_at(self) -> int | None:
        step = self._marcher.blown_at
        return step and self._first + step

    @property
    def steps_per_pass(self) -> int:
        return 1 if self._goes_singly else self._marcher.steps_per_pass

    def advance(self, steps: int, guard: Callable[[], None] = lambda: None) -> None:
        if self._needs_python or self._meters:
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
        if self._goes_singly:
            return 1
        size = sum(x.samples.size for x in self._kicks)
        size += sum(x.samples.size for x in self._meters)
        depth = self.steps_per_pass
        return max(1, _TABLE_SIZE // (1 + size) // depth) * depth

    def _advance(self, count: int, taps: Taps) -> None:
        for slot, number in self._changing.items():
            self._marcher.rebind(number, self.slab(slot))
        self._march(count, [x.series(self.steps, count) for x in self._kicks], taps)

    def _march(self, count: int, kicks: _Series, taps: Taps) -> None:
        self._marcher.advance(count, kicks, [(self._meters[x].points, y[1:]) for x, y in taps])


class SharedState(ExplicitState):
    """One of several ranks. It marches its halo too, which wears away until it is renewed."""

    def __init__(self, scheme: Scheme, earlier: Slab, current: Slab, steps: int) -> None:
        self._sites = sites = scheme.spacetime.sites
        self._wear = max(1, passes.reach(passes.loads_of(x.form for x in scheme.equations)))
        losses = [(self._wear * a, self._wear * b) for a, b in sites.share.open_ends]
        lifetime = HALO // self._wear
        erosion = engine.Erosion(sites.arrange(losses, (0, 0)), lifetime)
        super().__init__(scheme, earlier, current, steps, erosion)
        depth = int(sites.team.max(self._marcher.steps_per_pass))
        self._stretch = 1 if self._goes_singly else lifetime // depth * depth
        self._blown_at: int | None = None

    @property
    def blown_at(self) -> int | None:
        return self._blown_at

    @property
    def steps_per_pass(self) -> int:
        return self._stretch

    def _longest_stretch(self) -> int:
        return self._stretch

    def _march(self, count: int, kicks: _Series, taps: Taps) -> None:
        team, held = self._sites.team, [self._meters[meter] for meter, _ in taps]
        series = [(x.points, np.zeros((count, len(x.columns)))) for x in held]
        team.agree()  # If a source has failed on one rank, none takes the step.
        self._marcher.advance(count, kicks, series)
        if (first := team.gathered(super().blown_at or math.inf).min()) < math.inf:
            self._blown_at = int(first)
            return
        for time in (0, -1)[:count]:
            self._sites.refresh(self._level(time), (count + time) * self._wear)
        for (_, rows), points, (_, own) in zip(taps, held, series, strict=True):
            rows[1:] = 0
            rows[1:, points.columns] = own
            rows[1:] = team.sum(rows[1:])
