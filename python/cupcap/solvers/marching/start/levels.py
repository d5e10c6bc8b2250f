"""From the initial data to the two levels that a run holds."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from cupcap.solvers.marching.gauss import GaussLaw
from cupcap.solvers.marching.spacetime import EARLIER, NEXT, Spacetime
from cupcap.solvers.marching.start.doubler import start_first_order
from cupcap.solvers.marching.start.initial import Initial, Values
from cupcap.solvers.marching.states.lookahead import run_ahead
from cupcap.solvers.marching.states.state import State
from cupcap.solvers.marching.walls import copy_walls
from cupcap.stencil import forms
from cupcap.stencil.kernel import Kernel
from cupcap.stencil.sites import Slab
from cupcap.symbolic.nodes import Node


def current_level(spacetime: Spacetime, data: Mapping[Node, Initial]) -> Slab:
    return _level(spacetime, {field: x.current for field, x in data.items()})


def earlier_level(spacetime: Spacetime, data: Mapping[Node, Initial], current: Slab) -> Slab:
    """The level at −dt, to first order where only a velocity is known."""
    slab = _level(spacetime, {field: x.earlier or x.rate for field, x in data.items()})
    for (field, _), components in spacetime.layout.blocks.items():
        for component in components if data[field].earlier is None else ():
            earlier = slab.view()[component]
            earlier *= -spacetime.dt
            earlier += current.view()[component]
    copy_walls(spacetime, current, slab)
    return slab


def _level(spacetime: Spacetime, data: Mapping[Node, Values | None]) -> Slab:
    slab = spacetime.layout.allocate("the run")
    for field, axes in spacetime.layout.blocks:
        if (values := data[field]) and len(axes) == field.type.degree:
            spacetime.layout.fill(slab, field, axes, partial(values, axes))
    spacetime.sites.refresh(slab)
    return slab


def finish_start(
    state: State, data: Mapping[Node, Initial], gauss: GaussLaw, project: bool
) -> None:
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
        if data[field].rate is not None:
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
