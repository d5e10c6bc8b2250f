"""An absorber's friction at each site, fitted to the speed of the waves that reach it."""

import math
from dataclasses import replace

import numpy as np

from cupcap.solvers.marching.absorber import Absorber
from cupcap.solvers.marching.given.slabs import GivenSlabs
from cupcap.solvers.marching.spacetime import CURRENT
from cupcap.solvers.marching.step.scheme import Scheme, at_rest
from cupcap.stencil import forms, passes
from cupcap.stencil.compiler import Output
from cupcap.stencil.forms import ZERO, Form, Kind, Load
from cupcap.stencil.functions import call
from cupcap.stencil.geometry import Region, intersect, moved
from cupcap.stencil.kernel import Kernel, Slabs
from cupcap.stencil.sites import Slab
from cupcap.symbolic.nodes import Node

_Speeds = dict[tuple[Node, int, int], float]
"""In cells per step, by field, axis, and end of the axis."""


def with_absorber(scheme: Scheme, current: Slab) -> Scheme:
    """The scheme with the friction of its spacetime's absorber, if any. `current` is at time 0."""
    spacetime = scheme.spacetime
    absorbers, space = spacetime.boundary.absorbers, spacetime.space
    if not absorbers:
        return scheme
    if scheme.first_order:
        raise ValueError(
            f"an absorber needs equations of second order in time, and that of "
            f"{scheme.equations[scheme.first_order[0]].field.detail} is of first order; use "
            "boundary='fixed' or periodic axes"
        )
    given = GivenSlabs(spacetime)
    speeds = _speeds(scheme, lambda x: current if x == CURRENT else given.slab(x, 0))

    def factors(field: Node, axes: tuple[int, ...], axis: int) -> tuple[float, ...]:
        n, h = space.shape[axis], space.spacing[axis]
        if (absorber := absorbers.get(axis)) is None:
            return (1.0,) * space._block_shape(())[axis]
        centres = np.arange(n + 1.0) + 0.5 * (axis in axes)
        low = speeds[field, axis, 0] * absorber._friction(centres, h)
        high = speeds[field, axis, 1] * absorber._friction(n - centres, h)
        return tuple((1 / (1 + (low + high) / 2)).tolist())

    retention = {
        block: tuple(factors(*block, axis) for axis in range(space.dim))
        for block in spacetime.damped
    }
    return Scheme(scheme.density, replace(spacetime, retention=retention))


def _speeds(scheme: Scheme, slabs: Slabs) -> _Speeds:
    """The mean over each layer, for a field's fastest block.

    Where the equations show no speed, the metric's own, 1, stands in.
    """
    spacetime = scheme.spacetime
    places, outputs = [], []
    for field, axes in spacetime.damped:
        block = spacetime.layout.blocks[field, axes]
        for axis, absorber in spacetime.boundary.absorbers.items():
            speed = _speed(scheme, block, axis)
            for end in (0, 1):
                layer = _layer(scheme, absorber, axis, end)
                region = intersect(scheme.equations[block.start].region, layer)
                places.append((field, axis, end))
                outputs += [Output(speed, region), Output(forms.constant(1), region)]
    tallies = Kernel(spacetime.sites, outputs).run(slabs)
    found = dict.fromkeys(places, 0.0)
    for place, total, count in zip(places, tallies[::2], tallies[1::2], strict=True):
        if count.sum and math.isfinite(total.sum):
            # Rounded, the mean does not depend on the order in which ranks add it up.
            found[place] = max(found[place], float(f"{total.sum / count.sum:.6e}"))
    light = [spacetime.dt / h for h in spacetime.space.spacing]
    return {place: speed or light[place[1]] for place, speed in found.items()}


def _layer(scheme: Scheme, absorber: Absorber, axis: int, end: int) -> Region:
    space, whole = scheme.spacetime.space, scheme.spacetime.grid.everywhere()
    n, cells = space.shape[axis], absorber._cells(space.spacing[axis])
    span = (n - cells, n - 1) if end else (1, cells)
    return (*whole[: axis + 1], span, *whole[axis + 2 :])


def _speed(scheme: Scheme, block: range, axis: int) -> Form:
    """Its square is how far a step moves a face for each unit of its neighbour along the axis.

    The norm over the block makes that the same in every gauge.
    """
    neighbour = Load(CURRENT, block.start, moved((0,) * scheme.spacetime.space.dim, (axis,)))
    pulls = [
        ZERO if x.time_like else passes.partial_derivative(x.form, neighbour)
        for x in scheme.equations
    ]
    moves = scheme.solve(at_rest(scheme.for_links(scheme.forward)), passes.at_rest(pulls))
    square = forms.total(moves[i] * moves[i] for i in block)
    return call(Kind.SQRT, call(Kind.SQRT, square)) if square else ZERO
