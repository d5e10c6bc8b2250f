"""A scheme's equations, linearised at fields that are at rest."""

from fractions import Fraction

from cupcap.solvers.marching.spacetime import CURRENT, EARLIER, NEXT, SCRATCH
from cupcap.solvers.marching.step import elimination
from cupcap.solvers.marching.step.elimination import Rows
from cupcap.solvers.marching.step.scheme import Scheme, at_rest
from cupcap.stencil import forms, passes
from cupcap.stencil.forms import ZERO, Form, Load, Slot
from cupcap.stencil.functions import absolute, reciprocal

VECTOR = Slot(SCRATCH, 0)
"""Holds the perturbation that these forms act on."""

_INNER = Slot(-1)  # Stands for forms that are put in its place, and is never stored.


def half_step(scheme: Scheme, slot: Slot = VECTOR) -> list[Form]:
    """B in next − earlier = 2 B current, for first-order components; 0 for the rest."""
    own = set(scheme.first_order)

    def direction(load: Load) -> Form:
        return forms.load(slot, *load[1:]) if load.component in own else ZERO

    sums = [x.form if i in own else ZERO for i, x in enumerate(scheme.equations)]
    responses = passes.at_rest(passes.derivative(sums, [CURRENT], direction))
    return [
        Fraction(-1, 2) * x for x in scheme.solve(_among(at_rest(scheme.forward), own), responses)
    ]


def stiffness(scheme: Scheme) -> tuple[list[Form], Rows]:
    """An operator whose eigenvalues must not exceed 4, and a metric in which it is symmetric.

    For M (next − 2 current + earlier) + K current = 0 it is M⁻¹K, and for first-order components
    −4B². Past 4, a mode grows while it changes sign at every step, or every second step.
    """
    first = set(scheme.first_order)
    second = {i for i, x in enumerate(scheme.equations) if i not in first and not x.time_like}
    inertia, vector = _among(scheme.for_links(scheme.inertia), second), scheme.level(VECTOR)
    forces = [
        response + 4 * forms.total(x * vector[j] for j, x in inertia[i].items())
        if i in second
        else ZERO
        for i, response in enumerate(_alternating(scheme, second))
    ]
    try:
        images = elimination.solve(inertia, forces)
    except elimination.SingularError:  # Orders are mixed, so the next level's weight stands in.
        images = scheme.solve(_among(at_rest(scheme.forward), second), forces)
    if first:
        inner = [(x, e.region) for x, e in zip(half_step(scheme), scheme.equations, strict=True)]
        squares = passes.compose(half_step(scheme, _INNER), _INNER, inner)
        images = [x - 4 * square for x, square in zip(images, squares, strict=True)]
    metric = [_positive(row, i) if i in first | second else {} for i, row in enumerate(inertia)]
    return images, metric


def _alternating(scheme: Scheme, moving: set[int]) -> list[Form]:
    """The equations' response to a perturbation that changes sign at every step."""
    time_like = {i for i, x in enumerate(scheme.equations) if x.time_like}

    def direction(load: Load) -> Form:
        if load.component not in moving | time_like:
            return ZERO
        slot = _INNER if load.component in time_like else VECTOR
        return (-1 if load.slot.time else 1) * forms.load(slot, *load[1:])

    sums = [equation.form for equation in scheme.equations]
    responses = passes.derivative(sums, [EARLIER, CURRENT, NEXT], direction)
    if time_like:  # They follow from their own equations, which hold them as next − current.
        driven = passes.substitute(responses, [_INNER], lambda _: ZERO)
        own = [x if i in time_like else ZERO for i, x in enumerate(driven)]
        values = scheme.solve(_among(scheme.forward, time_like), own)
        inner = [
            (Fraction(1, 2) * x, e.region) for x, e in zip(values, scheme.equations, strict=True)
        ]
        responses = passes.compose(responses, _INNER, inner)
    return passes.at_rest(responses)


def _among(matrix: Rows, chosen: set[int]) -> Rows:
    """The block of the chosen components, and the identity on the others."""
    return [
        {j: x for j, x in row.items() if j in chosen} if i in chosen else {i: forms.constant(1)}
        for i, row in enumerate(matrix)
    ]


def _positive(row: dict[int, Form], i: int) -> dict[int, Form]:
    """An equation may have either overall sign. Where it reads values, only they tell which."""
    diagonal = row.get(i, ZERO)
    if diagonal.slots():
        return {j: absolute(diagonal) * reciprocal(diagonal) * x for j, x in row.items()}
    sign = -1 if diagonal.factored()[0] < 0 else 1
    return {j: sign * x for j, x in row.items()}
