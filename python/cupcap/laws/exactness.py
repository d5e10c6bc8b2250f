"""Which components of energy and momentum balance exactly in each cell."""

from collections.abc import Collection, Mapping
from functools import cache

import numpy as np

from cupcap.algebra.flux_stencil import Face
from cupcap.laws import transport
from cupcap.laws.theory import Theory
from cupcap.stencil import layout, passes
from cupcap.stencil.entries import Matrix
from cupcap.stencil.forms import Form, Slot
from cupcap.stencil.geometry import Geometry, moved
from cupcap.stencil.lowering import Lowering
from cupcap.symbolic import structure
from cupcap.symbolic.nodes import Node, fields_of
from cupcap.symbolic.probing import ROUNDING, SAMPLE_RANGES


def exact_axes(theory: Theory, stress: transport.Stress) -> set[int]:
    """The Stokes formula needs a bilinear tensor that is partially symmetric in a uniform medium.

    In a medium that varies it survives for some components: those for which the outflow is still
    the force of the tensor's boundary, whatever the fields are.
    """
    if not structure.is_free(theory.density, theory.fields):
        return set()
    grid, T = Geometry.of(theory.probe.grid()), stress.bilinear
    axes = range(grid.dim)

    uniform = _symbolic(theory, grid, dict.fromkeys(theory.invariant_axes, axes))
    faces = [face for k in {a.type.degree for a, _ in T} for face in grid.faces(k)]
    pairs = [(e, Face(e.axes, moved(e.offset, (axis,)))) for e in faces for axis in axes]
    if not all(
        _vanish([transport.at(uniform, T, e, f) - transport.at(uniform, T, f, e) for e, f in pairs])
    ):
        return set()

    lower, boundary = _symbolic(theory, grid, theory.invariant_axes), transport.tensor_boundary(T)
    (cell,) = grid.faces(grid.dim)
    gaps = [
        transport.outflow(lower, T, cell, k) - transport.force(lower, boundary, cell, k)
        for k in axes
    ]
    return {axis for axis, holds in enumerate(_vanish(gaps)) if holds}


def _symbolic(
    theory: Theory, grid: Geometry, invariant: Mapping[Node, Collection[int]]
) -> Lowering:
    """Every value is a load of its own, except along the axes where a field does not change."""
    stores = {field: number for number, field in enumerate(fields_of(theory.density))}

    def read(field: Node, face: Face) -> Matrix:
        fixed = invariant.get(field, ())
        offset = tuple(0 if axis in fixed else x for axis, x in enumerate(face.offset))
        block = sum(1 << axis for axis in face.axes)
        return layout.loads(field, Slot(stores[field], block), 0, offset)

    return Lowering(grid, read, grid.everywhere())


def _vanish(sums: list[Form]) -> list[bool]:
    """Whether each is 0 for random values of its loads."""
    rng = np.random.default_rng(0)
    for centre, width in SAMPLE_RANGES:
        draw = cache(lambda _, c=centre, w=width: c + rng.uniform(-w, w, 8))
        sample = np.abs(np.broadcast_arrays(*passes.values(sums + passes.magnitude(sums), draw)))
        if np.isfinite(sample).all():
            errors, sizes = np.split(sample, 2)
            return [bool(np.all(x <= ROUNDING * y)) for x, y in zip(errors, sizes, strict=True)]
    return [False] * len(sums)
