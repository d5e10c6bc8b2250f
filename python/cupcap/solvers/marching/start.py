"""From a user's initial data to the two levels that a run holds."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from cupcap.algebra import Cochain
from cupcap.solvers.marching.doubler import start_first_order
from cupcap.solvers.marching.gauss import GaussLaw
from cupcap.solvers.marching.given import on_space
from cupcap.solvers.marching.lookahead import run_ahead
from cupcap.solvers.marching.spacetime import EARLIER, NEXT, Spacetime, store
from cupcap.solvers.marching.state import State
from cupcap.stencil import forms
from cupcap.stencil.kernel import Kernel
from cupcap.stencil.precision import Precision, precision_of
from cupcap.stencil.storage import Slab
from cupcap.symbolic.evaluation import require_finite, require_on
from cupcap.symbolic.nodes import Node, group_of
from cupcap.topology import Grid


class Initial(NamedTuple):
    """One field at time 0, with either its level at −dt or its velocity, or neither if at rest."""

    current: Cochain
    earlier: Cochain | None
    velocity: Cochain | None


def parse(
    initial: Mapping[Node, Any], velocity: Mapping[Node, Any], space: Grid
) -> dict[Node, Initial]:
    if stray := [field.detail for field in velocity if field not in initial]:
        raise ValueError(f"{stray[0]} has a velocity, but no value in initial")
    data = {}
    for field, value in initial.items():
        if not isinstance(value, tuple | list):
            current = on_space(field, value, space, "the initial value")
            rate = _rate(field, velocity[field], current) if field in velocity else None
            data[field] = Initial(current, None, rate)
        elif len(value) != 2:
            raise ValueError(
                f"initial[{field.detail}] must be a cochain or a pair (earlier, later)"
            )
        elif field in velocity:
            raise ValueError(
                f"{field.detail} has two initial levels, which fix its velocity already"
            )
        else:
            earlier, current = (on_space(field, x, space, "the initial value") for x in value)
            data[field] = Initial(current, earlier, None)
    return data


def precision(initial: Mapping[Node, Any]) -> Precision:
    """That of a run from these data, which `parse` has accepted."""
    return precision_of({f: x if isinstance(x, tuple | list) else [x] for f, x in initial.items()})


def _rate(field: Node, velocity: object, current: Cochain) -> Cochain:
    """The time derivative of the stored values. A gauge field's velocity is U̇U*."""
    rate = require_finite(
        field, require_on(current.complex, field, velocity, "the velocity"), "the velocity"
    )
    if not (group := group_of(field)):
        return rate
    if (
        np.abs(group._to_algebra(rate.values) - rate.values).max()
        > 1e-5 * np.abs(rate.values).max()
    ):
        raise ValueError(
            f"the velocity of {field.detail} is U̇U*, so it must be in the Lie algebra of {group}"
        )
    return rate * current


def current_level(spacetime: Spacetime, data: Mapping[Node, Initial]) -> Slab:
    slab = spacetime.layout.allocate("the run")
    for field, initial in data.items():
        store(spacetime.layout, slab, field, initial.current)
    return slab


def earlier_level(spacetime: Spacetime, data: Mapping[Node, Initial], current: Slab) -> Slab:
    """The level at −dt, to first order where only a velocity is known."""
    layout, sites = spacetime.layout, spacetime.sites
    slab = layout.allocate("the run")
    for field, initial in data.items():
        if (known := initial.earlier or initial.velocity) is not None:
            store(layout, slab, field, known)
    for (field, axes), components in layout.blocks.items():
        for component in components:
            earlier, now = sites.view(slab)[component], sites.view(current)[component]
            if data[field].earlier is None:
                earlier *= -spacetime.dt
                earlier += now
            for wall in _walls(spacetime, axes):
                earlier[wall] = now[wall]
    slab.wrap()
    return slab


def finish(state: State, data: Mapping[Node, Initial], gauss: GaussLaw, project: bool) -> None:
    """Completes the earlier level, and sees to Gauss's law."""
    gauss.mend(project=False)
    # An implicit step may make the law nonlinear, so that our own half step breaks it slightly.
    project = project or (not state.scheme.is_explicit and gauss.holds())
    _complete(state, data)
    gauss.mend(project)
    gauss.require(project)


def _complete(state: State, data: Mapping[Node, Initial]) -> None:
    """Makes the earlier level of second order, for the fields that start from one level."""
    scheme = state.scheme
    single = [
        i
        for i, x in enumerate(scheme.equations)
        if data[x.field].earlier is None and not x.time_like
    ]
    first_order = [i for i in single if i in scheme.first_order]
    for field in {scheme.equations[i].field for i in first_order}:
        if data[field].velocity is not None:
            raise ValueError(
                f"{field.detail} obeys a first-order equation, so it takes no velocity"
            )
    if first_order:
        start_first_order(state, first_order)
    if second_order := [i for i in single if i not in first_order]:
        _accelerate(state, second_order)


def _accelerate(state: State, components: list[int]) -> None:
    """Adds half a step's acceleration to the earlier level."""
    scheme = state.scheme
    coasting = zip(scheme.level(NEXT), scheme.coasting, strict=True)
    increments = scheme.increments if scheme.is_explicit else [a - b for a, b in coasting]
    levels = [
        a + forms.exact(0.5) * b for a, b in zip(scheme.level(EARLIER), increments, strict=True)
    ]
    outputs = scheme.outputs(scheme.in_groups(levels, levels), EARLIER)
    run_ahead(
        Kernel(scheme.spacetime.sites, [outputs[i] for i in components], store_last=True), state
    )
    if scheme.spacetime.links and not np.isfinite(state.slab(EARLIER).view()).all():
        raise ValueError(
            "dt is too large for this start: a link would turn by 90° or more in a step"
        )


def walls_are_zero(spacetime: Spacetime, level: Slab) -> bool:
    view = spacetime.sites.view(level)
    return not any(
        np.any(view[component][wall])
        for (field, axes), components in spacetime.layout.blocks.items()
        for component in (() if group_of(field) else components)
        for wall in _walls(spacetime, axes)
    )


def _walls(spacetime: Spacetime, axes: tuple[int, ...]) -> list[tuple[slice | int, ...]]:
    """Indices of the faces with these axes that are held fixed."""
    return [
        (slice(None),) * axis + (end,)
        for axis, closed in enumerate(spacetime.space.periodic)
        if spacetime.walls == "fixed" and not closed and axis not in axes
        for end in (0, -1)
    ]
