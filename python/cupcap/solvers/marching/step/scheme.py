"""Solving the spacetime equations for the next time level."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from cupcap.solvers.marching.spacetime import CURRENT, EARLIER, LEVELS, NEXT, Spacetime
from cupcap.solvers.marching.step import elimination, rounding
from cupcap.solvers.marching.step.elimination import Rows
from cupcap.stencil import entries, forms, passes
from cupcap.stencil.compiler import Output
from cupcap.stencil.forms import ZERO, Form, Load, Slot
from cupcap.stencil.geometry import Region, is_empty
from cupcap.stencil.kernel import Kernel
from cupcap.stencil.links import from_first_row, is_quaternionic, retract
from cupcap.stencil.lowering import Lowering
from cupcap.symbolic import variational
from cupcap.symbolic.nodes import Node, group_of


class Equation(NamedTuple):
    """The equation that determines one real component, and where it applies."""

    field: Node
    form: Form
    region: Region
    time_like: bool


class Scheme:
    """The step that follows from a density.

    It is explicit if the equations are linear in the next level and hold it at their own site only.
    Then next = 2 current − earlier + increment, which covers first-order equations too.
    """

    def __init__(self, density: Node, spacetime: Spacetime) -> None:
        self.density = density
        self.spacetime = spacetime
        self._here = (0,) * spacetime.space.dim
        self.equations = [x for block in spacetime.layout.blocks for x in self._lower(*block)]
        self.forward = self.local_jacobian(NEXT)
        """How each equation depends on the next level at its own site."""
        self.is_explicit = self._is_explicit()
        self.solve(self.forward, [ZERO] * len(self.equations))

    def _lower(self, field: Node, axes: tuple[int, ...]) -> list[Equation]:
        """A time-like value follows from the boundary of its field's equation, one face below.

        That is the change of Gauss's law in one step, and gives the value without a global solve.
        """
        spacetime, time_like = self.spacetime, len(axes) != field.type.degree
        equation = variational.unconstrained_equation(self.density, field)
        face = spacetime.face(axes)
        region = spacetime.moving(face)
        # A block that lies wholly in fixed walls never moves, but still has its equation.
        written_for = spacetime.grid.existing(face) if is_empty(region) else region
        lower = Lowering(spacetime.grid, spacetime.read, written_for)
        value = lower.value(
            variational.divergence(self.density, field) if time_like else equation, face
        )
        parts = list(entries.parts(value, field.type.is_complex))
        if any(abs(x.time) > 1 for x in passes.slots_of(parts) if x.store == LEVELS):
            raise ValueError(
                f"the equation of {field.detail} reaches more than one time level each way, so two "
                "levels cannot start it"
            )
        return [Equation(field, form, region, time_like) for form in parts]

    def _is_local(self, equation: Equation, load: Load) -> bool:
        other = self.equations[load.component]
        alike = (other.region, other.time_like) == (equation.region, equation.time_like)
        return alike and load.offset == self._here

    def local_jacobian(self, slot: Slot) -> Rows:
        return [
            {
                load.component: passes.partial_derivative(equation.form, load)
                for load in passes.loads_of([equation.form], [slot])
                if self._is_local(equation, load)
            }
            for equation in self.equations
        ]

    def _is_explicit(self) -> bool:
        return (
            all(
                self._is_local(x, load)
                for x in self.equations
                for load in passes.loads_of([x.form], [NEXT])
            )
            and not any(NEXT in entry.slots() for row in self.forward for entry in row.values())
            and not any(
                a.get(j, ZERO) - b.get(j, ZERO)
                for a, b in zip(self.forward, self.for_links(self.forward), strict=True)
                for j in a | b
            )
        )

    def for_links(self, matrix: Rows) -> Rows:
        """The matrix with one scalar for each link: only then can a step keep to the group."""
        links = {i: components for _, components in self.spacetime.links for i in components}
        return [
            {
                i: forms.combination(
                    (Fraction(1, len(links[i])), matrix[j].get(j, ZERO)) for j in links[i]
                )
            }
            if i in links
            else {j: entry for j, entry in row.items() if j not in links}
            for i, row in enumerate(matrix)
        ]

    def solve(self, matrix: Rows, right: Sequence[Form]) -> list[Form]:
        try:
            return elimination.solve(matrix, right)
        except elimination.SingularError as error:
            name = self.equations[error.row].field.detail
            raise ValueError(
                f"the Lagrangian does not determine the next level: it has no time derivative of "
                f"{name}, or of some combination of its components. If {name} is a source or "
                "medium, pass it in given"
            ) from None

    @cached_property
    def without_potentials(self) -> "Scheme":
        """The scheme with no given time-like links.

        They turn the phase of each level against the last. That makes a first-order equation look
        like a second-order one, and does not change how fast a step may be.
        """
        given = enumerate(self.spacetime.given)
        links = tuple(i for i, part in given if part.time_like and group_of(part.field))
        if links == self.spacetime.omitted:
            return self
        return Scheme(self.density, replace(self.spacetime, omitted=links))

    @cached_property
    def inertia(self) -> Rows:
        """The coefficients of the second difference in time. A first-order equation has none."""
        half = Fraction(1, 2)
        forward, backward = (at_rest(x) for x in (self.forward, self.local_jacobian(EARLIER)))
        return [
            {j: x for j in sorted(a | b) if (x := half * (a.get(j, ZERO) + b.get(j, ZERO)))}
            for a, b in zip(forward, backward, strict=True)
        ]

    @cached_property
    def first_order(self) -> list[int]:
        """The components whose equations are of first order in time."""
        pairs = enumerate(zip(self.equations, self.without_potentials.inertia, strict=True))
        return [i for i, (equation, row) in pairs if not row and not equation.time_like]

    def load(self, slot: Slot, component: int) -> Form:
        return forms.load(slot, component, self._here)

    def level(self, slot: Slot) -> list[Form]:
        return [self.load(slot, i) for i in range(len(self.equations))]

    @cached_property
    def coasting(self) -> list[Form]:
        """The next level if nothing accelerated."""
        return [2 * a - b for a, b in zip(self.level(CURRENT), self.level(EARLIER), strict=True)]

    @cached_property
    def increments(self) -> list[Form]:
        """What an explicit step adds to coasting."""
        sums = [equation.form for equation in self.equations]
        rest = passes.substitute(sums, [NEXT], lambda load: self.coasting[load.component])
        return [-x for x in self.solve(self.forward, rest)]

    def outputs(self, values: Sequence[Form], slot: Slot | None) -> list[Output]:
        """One value for each component, where it moves: stored to the slot, or else tallied."""
        return [
            Output(value, equation.region, None if slot is None else (slot, i))
            for i, (value, equation) in enumerate(zip(values, self.equations, strict=True))
        ]

    def in_groups(self, values: Sequence[Form], targets: Sequence[Form]) -> list[Form]:
        """The values, but for each link the group element that its target leads to."""
        result, current = list(values), self.level(CURRENT)
        # Rounding moves links off their group by a little in each step. In floats that soon shows.
        polish = self.spacetime.precision.choose(double=False, single=True)
        for group, components in self.spacetime.links:
            span = slice(components.start, components.stop)
            result[span] = retract(targets[span], current[span], group, polish)
        return result

    def with_friction(self, values: Sequence[Form]) -> list[Form]:
        """The next level in an absorber, from what it would be without one.

        Each equation gains `forward` times γ dt/2 (next − earlier). That is gauge covariant, and
        its work is never positive, so a step that was stable stays so.
        """
        result, earlier = list(values), self.level(EARLIER)
        for block, factors in (self.spacetime.retention or {}).items():
            kept = forms.profile(factors)
            for i in self.spacetime.layout.blocks[block]:
                result[i] = earlier[i] + kept * rounding.less(values[i], earlier[i])
        return result

    def with_numbers(self, sources: list[Form]) -> list[Form]:
        """With numbers for the uniform given values, so that a step need not read them."""
        uniform = self.spacetime.uniform

        def replace(x: Load) -> Form:
            value = uniform.get((x.slot, x.component))
            return forms.load(*x) if value is None else forms.constant(value)

        return passes.substitute(sources, {slot for slot, _ in uniform}, replace)

    def _with_first_rows(self, sources: Sequence[Form]) -> Sequence[Form]:
        """Reading half of each SU(2) link, which also halves the work of their products."""
        spans = {i: x for group, x in self.spacetime.links if is_quaternionic(group) for i in x}

        def replace(x: Load) -> Form:
            if (span := spans.get(x.component)) is None:
                return forms.load(*x)
            row = [forms.load(x.slot, i, x.offset) for i in span[:4]]
            return from_first_row(row)[x.component - span.start]

        return passes.substitute(sources, [EARLIER, CURRENT], replace) if spans else sources

    @cached_property
    def step(self) -> Kernel:
        """The explicit step. The next level may be written over the earlier one."""
        return self.step_by(self.with_numbers(self.increments))

    def step_by(self, increments: Sequence[Form]) -> Kernel:
        precision, increments = self.spacetime.precision, self._with_first_rows(increments)
        if EARLIER in passes.slots_of(increments):
            pairs = zip(self.coasting, increments, strict=True)
            updates = [rounding.doubled(x + y, precision) for x, y in pairs]
        else:
            owners = [equation.field for equation in self.equations]
            updates = rounding.leapfrog(increments, owners, self._here, precision)
        # A multiple of the current link has no part in the Lie algebra, so it is left out.
        unconstrained = [x - y for x, y in zip(increments, self.level(EARLIER), strict=True)]
        updates = self.in_groups(self.with_friction(updates), self.with_friction(unconstrained))
        store_last = any(
            load.component != i
            for i, update in enumerate(updates)
            for load in passes.loads_of([update], [EARLIER])
        )
        outputs = self.outputs(updates, NEXT)
        return Kernel(self.spacetime.sites, outputs, (EARLIER, CURRENT, NEXT), store_last)


def at_rest(matrix: Rows) -> Rows:
    return [dict(zip(row, passes.at_rest(list(row.values())), strict=True)) for row in matrix]
