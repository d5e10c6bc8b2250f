"""Gauss's law in a run: the equations on time-like faces, which marching does not solve."""

import math
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cupcap.algebra import coboundary
from cupcap.gauge import covariant_coboundary
from cupcap.laws import Law
from cupcap.laws.balances import Balance, Balances
from cupcap.laws.report import TOLERANCE
from cupcap.laws.residuals import Residuals
from cupcap.solvers.marching.lookahead import run_ahead
from cupcap.solvers.marching.spacetime import CURRENT, EARLIER, LEVELS, NEXT, SCRATCH, fetch, store
from cupcap.solvers.marching.state import State
from cupcap.stencil import forms, passes
from cupcap.stencil.compiler import Output
from cupcap.stencil.forms import Form, Load, Slot
from cupcap.stencil.kernel import Kernel
from cupcap.stencil.storage import Slab
from cupcap.symbolic.nodes import group_of
from cupcap.symbolic.probing import SAMPLE_RANGES

_MENDED = 1e-14
_MOST_CORRECTIONS = 6

_CHANGE, _EXCESS = Slot(SCRATCH, 0), Slot(SCRATCH, 1)


class GaussLaw:
    def __init__(self, balances: Balances, state: State) -> None:
        self._state = state
        self._spacetime = spacetime = state.scheme.spacetime
        self._fields = [field for field in spacetime.fields if field.type.degree]
        for field in self._fields:
            if not balances.theory.has_gauss_law(field):
                raise ValueError(
                    f"the Lagrangian is not gauge invariant in {field.detail}, so it has no Gauss "
                    "law, and its links cannot be 1 on time-like edges as marching needs"
                )
        self._balances = balances
        self._before, self._after = (
            [x for field in self._fields for x in balances.gauss(field, level)] for level in (-1, 0)
        )

    def impose(self, project: bool) -> None:
        """Refuses a run that breaks the law, after mending the earlier level if asked."""
        if not self._fields:
            return
        self._require_gauge_invariance()
        if project:
            self._mend()
        worst = self._worst(self._before)
        if worst.residual >= TOLERANCE:
            remedy = (
                "No field can mend that: without fixed walls, a space holds no net charge"
                if project
                else "Pass project=True to mend them, and see that any current is conserved"
            )
            raise ValueError(f"the initial data break Gauss's law for {_place(worst)}. {remedy}")
        if self._spacetime.given and (worst := self._worst(self._after)).residual >= TOLERANCE:
            raise ValueError(
                f"the given current is not conserved: a step breaks Gauss's law for {_place(worst)}"
            )

    def _mend(self) -> None:
        earlier, excess = self._state.slab(EARLIER), math.inf
        size = np.abs(earlier.view()).max()
        for _ in range(_MOST_CORRECTIONS):
            if self._worst(self._before).residual <= _MENDED:
                return
            excess, before = self._correct(), excess
            if np.abs(earlier.view()).max() < 100 * _MENDED * size:
                earlier.view()[...] = 0  # All of it was in excess, and only rounding is left.
                earlier.wrap()
            if excess > 0.5 * before:
                return

    def _worst(self, balances: list[Balance]) -> Law:
        residuals = Residuals(self._spacetime.sites, self._spacetime.grid, balances)
        laws = residuals.laws(run_ahead(residuals.kernel, self._state))
        return max(laws, key=lambda law: law.residual)

    def _require_gauge_invariance(self) -> None:
        """A step must change the law by nothing that depends on the fields, as random ones show."""
        plain = [field for field in self._fields if not group_of(field)]
        before, after = ([x for f in plain for x in self._balances.gauss(f, t)] for t in (-1, 0))
        changes = [a.form - b.form for a, b in zip(after, before, strict=True)]
        for centre, width in SAMPLE_RANGES:
            first, second = (self._on_shell(changes, centre, width, seed) for seed in (1, 2))
            if np.isfinite([first, second]).all():
                count = len(changes)
                broken = np.abs(first - second)[:count] > 1e-13 * (first + second)[count:]
                for balance, flags in zip(before, broken, strict=True):
                    if flags.any():
                        raise ValueError(
                            f"the step is not explicit: {balance.subject} has no gauge freedom, as "
                            "when it has a mass, so its time-like values are coupled unknowns"
                        )
                return

    def _on_shell(self, sums: list[Form], centre: float, width: float, seed: int) -> NDArray[Any]:
        """The sums and their magnitudes on a tiny torus, one step after random fields."""
        shape = (3,) * self._spacetime.space.dim
        increments = self._state.scheme.increments

        @cache
        def level(slot: Slot, component: int) -> Any:
            if slot == NEXT:
                now, earlier = (level(Slot(LEVELS, t), component) for t in (0, -1))
                return 2 * now - earlier + passes.values([increments[component]], read)[0]
            key = [seed * (slot.store == LEVELS), slot.store, slot.time + 2, component]
            return centre + np.random.default_rng(key).uniform(-width, width, shape)

        def read(load: Load) -> Any:
            shift = [-x for x in load.offset]
            return np.roll(level(load.slot, load.component), shift, range(len(shape)))

        values = passes.values(sums + passes.magnitude(sums), read)
        return np.array([np.broadcast_to(x, shape) for x in values])

    def _correct(self) -> float:
        """Adds a coboundary to the earlier level, by one Newton step. Returns the excess before."""
        from scipy.sparse.linalg import LinearOperator, minres

        spacetime, state = self._spacetime, self._state
        degrees = [(field, (field.type.degree or 0) - 1) for field in self._fields]
        layout = spacetime.layout_of(degrees)
        excess, potential = (layout.allocate("mending Gauss's law") for _ in range(2))
        change = spacetime.layout.allocate("mending Gauss's law")
        links = {
            f: fetch(spacetime.layout, state.slab(CURRENT), f, 1)
            for f in self._fields
            if group_of(f)
        }
        scratch = {_CHANGE: change, _EXCESS: excess}

        def kernel(sums: list[Form]) -> Kernel:
            regions = enumerate(x.region for x in self._before)
            return Kernel(layout.sites, [Output(sums[i], r, (_EXCESS, i)) for i, r in regions])

        def measure(kernel: Kernel) -> NDArray[np.float64]:
            kernel.run(lambda slot: scratch.get(slot) or state.slab(slot))
            return excess.view().flatten()

        def differentiate(vector: NDArray[np.float64]) -> Slab:
            potential.view()[...] = vector.reshape(potential.view().shape)
            for field, k in degrees:
                chi = fetch(layout, potential, field, k)
                step = (
                    covariant_coboundary(chi, links[field], "adjoint")
                    if field in links
                    else coboundary(chi)
                )
                store(spacetime.layout, change, field, step)
            return change

        def respond(vector: NDArray[np.float64]) -> NDArray[np.float64]:
            differentiate(vector)
            return measure(response)

        sums = [x.form for x in self._before]
        right = measure(kernel(sums))
        response = kernel(passes.derivative(sums, [EARLIER], lambda x: forms.load(_CHANGE, *x[1:])))
        operator = LinearOperator((right.size,) * 2, respond, dtype=float)
        size = np.abs(right).max()
        steps = 200 + 30 * max(spacetime.space.shape)
        solution, _ = minres(operator, right / size, rtol=1e-14, maxiter=steps)
        earlier = state.slab(EARLIER)
        earlier.view()[...] -= differentiate(size * solution).view()
        earlier.wrap()
        if links:
            level = [state.scheme.load(EARLIER, i) for i in range(spacetime.layout.size)]
            outputs = state.scheme.outputs(state.scheme.in_groups(level, level), EARLIER)
            Kernel(layout.sites, outputs, store_last=True).run(state.slab)
        return float(size)


def _place(law: Law) -> str:
    where = ", ".join(f"{x:.8g}" for x in (law.where or ())[1:])
    return f"{law.subject} by {law.residual:.1e} of its terms, at ({where})"
