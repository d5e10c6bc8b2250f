"""Which forms have no gauge freedom, so that they cannot march in temporal gauge."""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cupcap.solvers.marching.spacetime import LEVELS, NEXT, Spacetime
from cupcap.solvers.marching.step.scheme import Scheme
from cupcap.stencil import passes
from cupcap.stencil.forms import Form, Load, Slot
from cupcap.stencil.lowering import Lowering
from cupcap.symbolic import variational
from cupcap.symbolic.nodes import Node, group_of
from cupcap.symbolic.probing import ROUNDING, SAMPLE_RANGES


def scheme_for(density: Node, spacetime: Spacetime) -> Scheme:
    """In temporal gauge for every field that allows it."""
    scheme = Scheme(density, spacetime)
    forms = [field for field in spacetime.fields if field.type.degree and not group_of(field)]
    massive = tuple(field for field in forms if _is_massive(field, scheme))
    return Scheme(density, replace(spacetime, massive=massive)) if massive else scheme


def _is_massive(field: Node, scheme: Scheme) -> bool:
    """Whether a step changes Gauss's law by anything that depends on the marching fields."""
    spacetime = scheme.spacetime
    change = variational.divergence(scheme.density, field)
    lower = Lowering(spacetime.grid, spacetime.read, spacetime.grid.everywhere())
    faces = map(spacetime.face, spacetime.space._blocks((field.type.degree or 0) - 1))
    sums = [form for face in faces for form in lower.components(change, face)]
    for centre, width in SAMPLE_RANGES:
        first, second = (_sample(sums, scheme, centre, width, seed) for seed in (1, 2))
        if np.isfinite([first, second]).all():
            count = len(sums)
            return bool(
                (np.abs(first - second)[:count] > ROUNDING * (first + second)[count:]).any()
            )
    return False


def _sample(
    sums: list[Form], scheme: Scheme, centre: float, width: float, seed: int
) -> NDArray[Any]:
    """The sums and their magnitudes for random fields on a tiny torus.

    An explicit step is taken, so that a charge which the matter's own equation keeps counts too.
    """
    shape = (3,) * scheme.spacetime.space.dim

    @cache
    def level(slot: Slot, component: int) -> Any:
        if slot == NEXT and scheme.is_explicit:
            return passes.values([scheme.coasting[component] + scheme.increments[component]], read)[
                0
            ]
        key = [seed * (slot.store == LEVELS), slot.store, slot.time + 2, component]
        return centre + np.random.default_rng(key).uniform(-width, width, shape)

    def read(load: Load) -> Any:
        shift = [-x for x in load.offset]
        return np.roll(level(load.slot, load.component), shift, range(len(shape)))

    values = passes.values(sums + passes.magnitude(sums), read)
    return np.array([np.broadcast_to(x, shape) for x in values])
