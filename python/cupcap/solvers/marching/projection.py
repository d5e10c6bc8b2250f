"""Newton's method for Gauss's law, on one unknown for each of its equations."""

from collections.abc import Sequence

import numpy as np

from cupcap.algebra.flux_stencil import Face
from cupcap.laws.balances import Balance
from cupcap.solvers.marching.krylov import Vector, solve_symmetric
from cupcap.solvers.marching.spacetime import CURRENT, EARLIER, SCRATCH
from cupcap.solvers.marching.states.state import State
from cupcap.stencil import entries, forms, passes
from cupcap.stencil.compiler import Output
from cupcap.stencil.entries import Matrix
from cupcap.stencil.forms import Form, Load, Slot
from cupcap.stencil.geometry import facets
from cupcap.stencil.kernel import Kernel
from cupcap.stencil.sites import Slab
from cupcap.symbolic.nodes import Node, group_of

_CHANGE, _EXCESS, _POTENTIAL = (Slot(SCRATCH, i) for i in range(3))


class Projection:
    """The unknown is a massive field's time-like value, or else a potential whose coboundary is
    added to the earlier level. Either way the system is symmetric.
    """

    def __init__(self, state: State, fields: Sequence[Node], sums: Sequence[Balance]) -> None:
        self._state = state
        self._spacetime = spacetime = state.scheme.spacetime
        self._sites = sites = spacetime.sites
        self._layout = spacetime.layout_of([(f, (f.type.degree or 0) - 1) for f in fields])
        layouts = {_POTENTIAL: self._layout, _EXCESS: self._layout, _CHANGE: spacetime.layout}
        self._scratch = {slot: x.allocate("mending Gauss's law") for slot, x in layouts.items()}
        self._has_links = any(map(group_of, fields))
        self._holders = [CURRENT if x.time_like else EARLIER for x in state.scheme.equations]

        def kernel(values: Sequence[Form]) -> Kernel:
            outputs = [Output(values[i], x.region, (_EXCESS, i)) for i, x in enumerate(sums)]
            return Kernel(sites, outputs)

        def direction(load: Load) -> Form:
            changes = load.slot == self._holders[load.component]
            return forms.load(_CHANGE, *load[1:]) if changes else forms.ZERO

        excess = [x.form for x in sums]
        self._excess = kernel(excess)
        self._response = kernel(passes.derivative(excess, [EARLIER, CURRENT], direction))
        self._change = Kernel(sites, [x for field in fields for x in self._changes(field)])

    def correct(self) -> float:
        """Takes one step, and returns the largest excess before it."""

        def respond(vector: Vector) -> Vector:
            self._spread(vector)
            return self._measure(self._response)

        right, team = self._measure(self._excess), self._sites.team
        size = team.max(np.abs(right).max())
        if not 0 < size < np.inf:
            return size
        steps = 200 + 30 * max(self._spacetime.space.shape)
        goal = self._spacetime.precision.choose(1e-14, 1e-6)
        self._spread(size * solve_symmetric(team, respond, right / size, goal, steps))
        state, scheme = self._state, self._state.scheme
        for holder, (i, change) in zip(
            self._holders, enumerate(self._scratch[_CHANGE].view()), strict=True
        ):
            state.slab(holder).view()[i] -= change
        for slot in (EARLIER, CURRENT):
            state.slab(slot).wrap()
        if self._has_links:
            level = scheme.level(EARLIER)
            outputs = scheme.outputs(scheme.in_groups(level, level), EARLIER)
            Kernel(self._sites, outputs, store_last=True).run(state.slab)
        return size

    def _slab(self, slot: Slot) -> Slab:
        return self._scratch.get(slot) or self._state.slab(slot)

    def _measure(self, kernel: Kernel) -> Vector:
        kernel.run(self._slab)
        return self._sites.owned(self._scratch[_EXCESS]).astype(float, order="C").ravel()

    def _spread(self, vector: Vector) -> None:
        """Turns the unknowns into a change of the levels."""
        owned = self._sites.owned(self._scratch[_POTENTIAL])
        owned[...] = vector.reshape(owned.shape)
        self._sites.refresh(self._scratch[_POTENTIAL])
        self._change.run(self._slab)

    def _changes(self, field: Node) -> list[Output]:
        spacetime, outputs = self._spacetime, []
        degree = (field.type.degree or 0) - (field in spacetime.massive)
        for axes in spacetime.space._blocks(degree):
            value = self._change_on(field, Face(axes, (0,) * spacetime.space.dim))
            region = spacetime.grid.existing(spacetime.face(axes))
            parts = entries.parts(value, field.type.is_complex)
            components = zip(spacetime.layout.blocks[field, axes], parts, strict=True)
            outputs += [Output(form, region, (_CHANGE, i)) for i, form in components]
        return outputs

    def _change_on(self, field: Node, face: Face) -> Matrix:
        """The unknown itself, or its coboundary, which for a link is the covariant one."""

        def potential(at: Face) -> Matrix:
            return self._layout.load(field, at.axes, _POTENTIAL, at.offset)

        if field in self._spacetime.massive:
            return potential(face)
        sides = [(sign, potential(side)) for sign, side in facets(face)]
        if group_of(field):
            link = self._spacetime.layout.load(field, face.axes, CURRENT, face.offset)
            (_, head), (_, tail) = sides
            sides = [(1, entries.product(link, head)), (-1, entries.product(tail, link))]
        return entries.linear(sides, field.type.shape)
