"""Finding the next level by iteration, where no explicit step exists."""

import math
from collections.abc import Callable

import numpy as np

from cupcap.laws.residuals import ratio
from cupcap.solvers.errors import ConvergenceError
from cupcap.solvers.marching.krylov import MOST_VECTORS, Vector, find_root
from cupcap.solvers.marching.spacetime import CURRENT, NEXT, SCRATCH
from cupcap.solvers.marching.states.state import State, Taps
from cupcap.solvers.marching.step.scheme import Scheme
from cupcap.stencil import passes
from cupcap.stencil.forms import Slot
from cupcap.stencil.kernel import Kernel, Slabs
from cupcap.stencil.sites import Sites, Slab
from cupcap.topology.memory import require_memory

# Changes, relative to the terms that make them: one that is rounding error for certain, and one
# that is accepted as such once the iteration makes no more progress. In units of the last place.
_CONVERGED, _ROUNDING = 0.45, 9
_MOST_SWEEPS = 100
_MOST_NEWTON_STEPS = 40

_IMPROVED = Slot(SCRATCH, 0)


class ImplicitState(State):
    """A step that fails leaves it as it was."""

    def __init__(self, scheme: Scheme, earlier: Slab, current: Slab, steps: int) -> None:
        super().__init__(scheme, current)
        self._iteration = _Iteration(scheme)
        self._now = steps, (earlier, current)

    @property
    def steps(self) -> int:
        return self._now[0]

    def next_level(self, known: Slabs, step: int) -> Slab:
        return self._iteration.next_level(known, step)

    def _level(self, time: int) -> Slab:
        return self._now[1][time + 1]

    def _advance(self, count: int, taps: Taps) -> None:
        steps, (earlier, current) = self._now
        level = self.next_level(self.slab, steps + count)
        self._tap(taps, count, level)
        self._now = steps + count, (current, level)
        self._iteration.recycle(earlier)


class _Iteration:
    """Each sweep solves every site's own equations by a Newton step, its neighbours held still.

    Couplings between sites shrink with dt, so the sweeps usually contract fast. Where they do not,
    they serve as the preconditioner of a Newton–Krylov solve.
    """

    def __init__(self, scheme: Scheme) -> None:
        self._layout, sites = scheme.spacetime.layout, scheme.spacetime.sites
        self._epsilon = sites.precision.epsilon
        self._has_walls = bool(scheme.spacetime.boundary.fixed_axes)
        guess = scheme.level(NEXT)
        steps = scheme.solve(scheme.for_links(scheme.forward), [x.form for x in scheme.equations])
        unconstrained = scheme.with_friction([x - y for x, y in zip(guess, steps, strict=True)])
        improved = scheme.in_groups(unconstrained, unconstrained)
        changes = [a - b for a, b in zip(improved, guess, strict=True)]
        sizes = [
            a + b for a, b in zip(passes.magnitude(steps), passes.magnitude(guess), strict=True)
        ]
        coasting = scheme.in_groups(scheme.coasting, scheme.coasting)
        self._predict = Kernel(sites, scheme.outputs(coasting, NEXT))
        self._measure = Kernel(sites, scheme.outputs(sizes, None))
        self._sweep = Kernel(
            sites, scheme.outputs(changes, None) + scheme.outputs(improved, _IMPROVED)
        )
        self._spare: list[Slab] = []

    def recycle(self, slab: Slab) -> None:
        self._spare.append(slab)

    def next_level(self, known: Slabs, step: int) -> Slab:
        """`known` gives the two levels and the given fields; `step` is for the error."""
        pair = [self._blank(known(CURRENT)) for _ in range(2)]

        def slabs(slot: Slot) -> Slab:
            return pair[slot == _IMPROVED] if slot in (NEXT, _IMPROVED) else known(slot)

        def sweep() -> float:
            changes = self._sweep.run(slabs)
            pair.reverse()
            return max(
                ratio(x.largest, size or x.largest) for x, size in zip(changes, sizes, strict=True)
            )

        self._predict.run(slabs)
        sizes = [x.largest for x in self._measure.run(slabs)]
        change = _contract(sweep, self._epsilon)
        if change > _ROUNDING * self._epsilon:
            self._predict.run(slabs)
            _newton_krylov(self._layout.sites, pair, sweep, max(sizes))
            sizes = [x.largest for x in self._measure.run(slabs)]
            change = _contract(sweep, self._epsilon)
        if change > _ROUNDING * self._epsilon:
            raise ConvergenceError(
                f"the implicit step {step} did not converge: its residual stopped at {change:.1e}. "
                "A smaller dt may help, unless the fields have left the Lagrangian's domain",
                change,
            )
        self.recycle(pair[1])
        return pair[0]

    def _blank(self, current: Slab) -> Slab:
        slab = self._spare.pop() if self._spare else self._layout.allocate("an implicit step")
        if self._has_walls:
            slab.view()[...] = current.view()
            slab.wrap()
        return slab


def _contract(sweep: Callable[[], float], epsilon: float) -> float:
    """Sweeps while that helps, and returns the last change."""
    history = [math.inf] * 3
    for _ in range(_MOST_SWEEPS):
        history.append(change := sweep())
        is_rounding = change <= _ROUNDING * epsilon
        stalled = change >= history[-2] if is_rounding else change >= 0.5 * history[-4]
        if change <= _CONVERGED * epsilon or stalled:
            break
    return change


def _newton_krylov(sites: Sites, pair: list[Slab], sweep: Callable[[], float], size: float) -> None:
    """Moves the first slab of the pair as near to a fixed point of the sweep as it can."""

    def get() -> Vector:
        values: Vector = sites.owned(pair[0]).astype(float, order="C").ravel()
        return values / size

    def put(values: Vector) -> None:
        owned = sites.owned(pair[0])
        owned[...] = size * values.reshape(owned.shape)
        sites.refresh(pair[0])

    def change(values: Vector) -> Vector:
        put(values)
        sweep()
        return get() - values

    require_memory(8 * MOST_VECTORS * sites.owned(pair[0]).size, "a stiff implicit step")
    with np.errstate(all="ignore"):
        put(find_root(sites.team, change, get(), sites.precision.epsilon, _MOST_NEWTON_STEPS))
