"""Newton's method for Gauss's law, on one unknown for each of its equations."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cupcap.algebra import coboundary
from cupcap.gauge import covariant_coboundary
from cupcap.laws.balances import Balance
from cupcap.solvers.marching.spacetime import CURRENT, EARLIER, SCRATCH, fetch, store
from cupcap.solvers.marching.state import State
from cupcap.stencil import forms, passes
from cupcap.stencil.compiler import Output
from cupcap.stencil.forms import Form, Load, Slot
from cupcap.stencil.kernel import Kernel
from cupcap.symbolic.nodes import Node, group_of

Vector = NDArray[np.float64]

_CHANGE, _EXCESS = Slot(SCRATCH, 0), Slot(SCRATCH, 1)


class Projection:
    """The unknown is a massive field's time-like value, or else a potential whose coboundary is
    added to the earlier level. Either way the system is symmetric.
    """

    def __init__(self, state: State, fields: Sequence[Node], sums: Sequence[Balance]) -> None:
        self._state = state
        self._spacetime = spacetime = state.scheme.spacetime
        self._degrees = [(field, (field.type.degree or 0) - 1) for field in fields]
        self._layout = spacetime.layout_of(self._degrees)
        self._potential = self._layout.allocate("mending Gauss's law")
        self._scratch = {
            _EXCESS: self._layout.allocate("mending Gauss's law"),
            _CHANGE: spacetime.layout.allocate("mending Gauss's law"),
        }
        self._links = {
            f: fetch(spacetime.layout, state.slab(CURRENT), f, 1) for f in fields if group_of(f)
        }
        self._holders = [CURRENT if x.time_like else EARLIER for x in state.scheme.equations]

        def kernel(values: Sequence[Form]) -> Kernel:
            outputs = [Output(values[i], x.region, (_EXCESS, i)) for i, x in enumerate(sums)]
            return Kernel(spacetime.sites, outputs)

        def direction(load: Load) -> Form:
            changes = load.slot == self._holders[load.component]
            return forms.load(_CHANGE, *load[1:]) if changes else forms.ZERO

        excess = [x.form for x in sums]
        self._excess = kernel(excess)
        self._response = kernel(passes.derivative(excess, [EARLIER, CURRENT], direction))

    def correct(self) -> float:
        """Takes one step, and returns the largest excess before it."""
        from scipy.sparse.linalg import LinearOperator, minres

        def respond(vector: Vector) -> Vector:
            self._spread(vector)
            return self._measure(self._response)

        right = self._measure(self._excess)
        size = float(np.abs(right).max())
        if not 0 < size < np.inf:
            return size
        operator = LinearOperator((right.size,) * 2, respond, dtype=float)
        steps = 200 + 30 * max(self._spacetime.space.shape)
        goal = self._spacetime.precision.choose(1e-14, 1e-6)
        solution, _ = minres(operator, right / size, rtol=goal, maxiter=steps)
        self._spread(size * solution)
        state, scheme = self._state, self._state.scheme
        for holder, (i, change) in zip(
            self._holders, enumerate(self._scratch[_CHANGE].view()), strict=True
        ):
            state.slab(holder).view()[i] -= change
        for slot in (EARLIER, CURRENT):
            state.slab(slot).wrap()
        if self._links:
            level = scheme.level(EARLIER)
            outputs = scheme.outputs(scheme.in_groups(level, level), EARLIER)
            Kernel(self._layout.sites, outputs, store_last=True).run(state.slab)
        return size

    def _measure(self, kernel: Kernel) -> Vector:
        kernel.run(lambda slot: self._scratch.get(slot) or self._state.slab(slot))
        return self._scratch[_EXCESS].view().astype(float, order="C").ravel()

    def _spread(self, vector: Vector) -> None:
        """Turns the unknowns into a change of the levels."""
        self._potential.view()[...] = vector.reshape(self._potential.view().shape)
        for field, degree in self._degrees:
            change = fetch(self._layout, self._potential, field, degree)
            if field in self._links:
                change = covariant_coboundary(change, self._links[field], "adjoint")
            elif field not in self._spacetime.massive:
                change = coboundary(change)
            store(self._spacetime.layout, self._scratch[_CHANGE], field, change)
