"""Solving the spacetime equations for the next time level."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from cupcap.solvers.marching import rounding
from cupcap.solvers.marching.spacetime import CURRENT, EARLIER, LEVELS, NEXT, Spacetime
from cupcap.stencil import forms, passes
from cupcap.stencil.compiler import Output
from cupcap.stencil.forms import Form, Load, Slot
from cupcap.stencil.functions import reciprocal
from cupcap.stencil.geometry import Region, is_empty
from cupcap.stencil.kernel import Kernel
from cupcap.stencil.links import retract
from cupcap.stencil.lowering import Lowering
from cupcap.symbolic import variational
from cupcap.symbolic.nodes import Node

Rows = list[dict[int, Form]]
"""A sparse square matrix over the components at one site."""

# Relative to the largest entry of its row, a pivot this small is the rounding error of a zero.
_SINGULAR = 1e-14


class Equation(NamedTuple):
    """The equation of one real component, and where it applies."""

    field: Node
    form: Form
    region: Region


class Scheme:
    """Leapfrog, as it follows from a density: next = 2 current − earlier + increment.

    The equations must be linear in the next level and hold it at their own site only.
    """

    def __init__(self, density: Node, spacetime: Spacetime) -> None:
        self.density = density
        self.spacetime = spacetime
        self._here = (0,) * spacetime.space.dim
        self.equations: list[Equation] = []
        for field, axes in spacetime.layout.blocks:
            face = spacetime.face(axes)
            region = spacetime.moving(face)
            # A block that lies wholly in fixed walls never moves, but still has its equation.
            written_for = spacetime.grid.existing(face) if is_empty(region) else region
            lower = Lowering(spacetime.grid, spacetime.read, written_for)
            parts = lower.components(variational.unconstrained_equation(density, field), face)
            self.equations += [Equation(field, form, region) for form in parts]
        forward, backward = (self._jacobian(slot) for slot in (NEXT, EARLIER))
        self._require_plain_links(forward)
        half = forms.exact(0.5)
        self.inertia: Rows = [
            {j: half * (a.get(j, forms.ZERO) + b.get(j, forms.ZERO)) for j in sorted(a | b)}
            for a, b in zip(forward, backward, strict=True)
        ]
        """The coefficients of the second difference in time."""
        coasting = passes.substitute([x.form for x in self.equations], [NEXT], self._coast)
        self.increments = [-x for x in self.solve(forward, coasting)]
        self.solve(self.inertia, [forms.ZERO] * len(coasting))

    def load(self, slot: Slot, component: int) -> Form:
        return forms.load(slot, component, self._here)

    def outputs(self, values: Sequence[Form], slot: Slot | None) -> list[Output]:
        """One value for each component, where it moves: stored to the slot, or else tallied."""
        return [
            Output(value, equation.region, None if slot is None else (slot, i))
            for i, (value, equation) in enumerate(zip(values, self.equations, strict=True))
        ]

    @cached_property
    def step(self) -> Kernel:
        """Computes the next level, which may be written over the earlier one."""
        owners = [equation.field for equation in self.equations]
        reads_earlier = any(EARLIER in x.slots() for x in self.increments)
        if reads_earlier:
            coasting = (self._coast(Load(NEXT, i, self._here)) for i in range(len(owners)))
            updates = [
                rounding.doubled(x + y) for x, y in zip(coasting, self.increments, strict=True)
            ]
        else:
            updates = rounding.leapfrog(self.increments, owners, self._here)
        unconstrained = [x - self.load(EARLIER, i) for i, x in enumerate(self.increments)]
        updates = self.in_groups(updates, unconstrained)
        store_last = any(
            load.component != i
            for i, update in enumerate(updates)
            for load in passes.loads_of([update], [EARLIER])
        )
        outputs = self.outputs(updates, NEXT)
        return Kernel(self.spacetime.sites, outputs, (EARLIER, CURRENT, NEXT), store_last)

    def in_groups(self, values: Sequence[Form], targets: Sequence[Form]) -> list[Form]:
        """The values, but for each link the group element that its target leads to."""
        result = list(values)
        for group, components in self.spacetime.links:
            span = slice(components.start, components.stop)
            result[span] = retract(
                targets[span], [self.load(CURRENT, i) for i in components], group
            )
        return result

    def _require_plain_links(self, forward: Rows) -> None:
        """A step stays in the group only if each link has one inertia, shared with nothing."""
        for _, components in self.spacetime.links:
            inertia = forward[components.start].get(components.start, forms.ZERO)
            for i, row in enumerate(forward):
                own = i in components
                shared = [j for j, x in row.items() if x and j != i and (own or j in components)]
                if shared or (own and row.get(i, forms.ZERO) - inertia):
                    raise _refusal(self.equations[i], "mixes the entries of a link's next value")

    def _coast(self, load: Load) -> Form:
        """The load if nothing accelerated."""
        return 2 * self.load(CURRENT, load.component) - self.load(EARLIER, load.component)

    def _jacobian(self, slot: Slot) -> Rows:
        rows = []
        for equation in self.equations:
            if any(abs(x.time) > 1 for x in equation.form.slots() if x.store == LEVELS):
                raise _refusal(equation, "reaches more than one time level each way")
            loads = passes.loads_of([equation.form], [slot])
            if any(
                x.offset != self._here or self.equations[x.component].region != equation.region
                for x in loads
            ):
                raise _refusal(equation, "couples the next level's values on different faces")
            row = {x.component: passes.partial_derivative(equation.form, x) for x in loads}
            if any(NEXT in entry.slots() for entry in row.values()):
                raise _refusal(equation, "is not linear in the next time level")
            rows.append(row)
        return rows

    def solve(self, matrix: Rows, right: Sequence[Form]) -> list[Form]:
        """Gauss–Jordan elimination on forms. It is exact where the entries are constants."""
        rows, right = [dict(row) for row in matrix], list(right)
        pivots = []
        for i, row in enumerate(rows):
            column = self._pivot(i, row, matrix[i])
            inverse = reciprocal(row.pop(column))
            row.update({j: inverse * entry for j, entry in row.items()})
            right[i] = inverse * right[i]
            for k, other in enumerate(rows):
                if factor := other.pop(column, None):
                    right[k] -= factor * right[i]
                    other.update({j: other.get(j, forms.ZERO) - factor * x for j, x in row.items()})
            pivots.append(column)
        return [right[pivots.index(column)] for column in range(len(rows))]

    def _pivot(self, i: int, row: dict[int, Form], original: dict[int, Form]) -> int:
        floor = _SINGULAR * max(map(_size, original.values()), default=0)
        usable = [j for j, x in row.items() if x.constant() is None or _size(x) > floor]
        if not usable:
            name = self.equations[i].field.detail
            raise ValueError(
                f"the Lagrangian has no second time derivative of {name}, or of some combination "
                f"of its components, to march it by; if {name} is a source or medium, "
                "pass it in given"
            )
        if any(row[j].constant() is None for j in usable):
            return i if i in usable else min(usable)
        return max(usable, key=lambda j: _size(row[j]))


def _size(entry: Form) -> float:
    return abs(float(entry.constant() or 0))


def _refusal(equation: Equation, reason: str) -> ValueError:
    return ValueError(f"the step is not explicit: the equation of {equation.field.detail} {reason}")
