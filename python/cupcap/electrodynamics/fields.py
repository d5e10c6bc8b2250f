"""A run's fields and their energy and momentum, as cochains and as NumPy arrays."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cupcap.algebra import Cochain, zeros
from cupcap.algebra.flux_stencil import Face
from cupcap.electrodynamics.arguments import potential_of, require_run
from cupcap.electrodynamics.budget import Budget
from cupcap.electrodynamics.centred import Centred
from cupcap.solvers import Evolution
from cupcap.solvers.marching.spacetime import SCRATCH
from cupcap.solvers.marching.states.lookahead import run_ahead
from cupcap.stencil.compiler import Output
from cupcap.stencil.forms import Form, Slot
from cupcap.stencil.geometry import moved
from cupcap.stencil.kernel import Kernel
from cupcap.symbolic import Expression, operators

_NAMES = ("E", "B", "energy", "momentum", "poynting", "stress", "force")


def cochain(
    run: Evolution, name: str, *, potential: Expression | None = None
) -> Cochain | tuple[Cochain, ...]:
    """A quantity's integrals over faces of space. They obey the laws to rounding error.

    "E", "B", "energy" and "momentum" are those of the run's time. "poynting", "stress" and "force"
    are means over the latest step. Momentum, stress and force have one cochain for each axis.
    """
    dim = require_run(run).space.dim
    if _known(name) in ("E", "B"):
        F = operators.coboundary(potential_of(run, potential))
        lower = run._balances.lower(run._spacetime.grid.everywhere())

        def electric(face: Face) -> Form:
            steps = [Face((0, *face.axes), moved(face.offset, (0,), t)) for t in (-1, 0)]
            before, after = (lower.components(F, step)[0] for step in steps)
            return (1 / (2 * Fraction(run.dt))) * (before + after)

        if name == "E":
            return _on_faces(run, 1, electric)
        return _on_faces(run, 2, lambda face: -lower.components(F, face)[0])
    budget = Budget(run)
    if name == "energy":
        return _on_faces(run, dim, budget.held)
    if name == "poynting":
        return _on_faces(run, dim - 1, budget.flow)
    degree, form, sign = {
        "momentum": (dim, budget.held, 1),
        "stress": (dim - 1, budget.flow, -1),
        "force": (dim, budget.loss, 1),
    }[name]
    return tuple(
        _on_faces(run, degree, lambda face, k=axis + 1: sign * form(face, k))  # type: ignore[misc]
        for axis in range(dim)
    )


def array(run: Evolution, name: str, *, potential: Expression | None = None) -> NDArray[Any]:
    """A quantity at the centres of the cells and at the run's time, to second order.

    Energy, momentum and force are densities. The shape is that of space, and then the components.
    """
    centred = Centred(require_run(run), potential_of(run, potential))
    forms = np.array(getattr(centred, _known(name).lower())(), dtype=object)
    values = _computed(run, [(form, tuple(range(run.space.dim))) for form in forms.flat])
    result = np.empty((*run.space.shape, len(values)), run.dtype)
    for component, block in enumerate(values):
        result[..., component] = block
    return result.reshape(run.space.shape + forms.shape)


def _known(name: str) -> str:
    if not isinstance(name, str) or name not in _NAMES:
        raise ValueError(f"name must be one of {', '.join(map(repr, _NAMES))}, not {name!r}")
    return name


def _on_faces(run: Evolution, degree: int, form: Callable[[Face], Form]) -> Cochain:
    result, blocks = zeros(run.space, degree, dtype=run.dtype), run.space._blocks(degree)
    values = _computed(run, [(form(run._spacetime.face(axes)), axes) for axes in blocks])
    for axes, block in zip(blocks, values, strict=True):
        result.block(axes)[...] = block
    return result


def _computed(run: Evolution, forms: Sequence[tuple[Form, tuple[int, ...]]]) -> list[NDArray[Any]]:
    """Each form, on the faces of space that have its axes."""
    spacetime, slot = run._spacetime, Slot(SCRATCH)
    outputs = [
        Output(form, spacetime.grid.existing(spacetime.face(axes)), (slot, i))
        for i, (form, axes) in enumerate(forms)
        if form
    ]
    with run._usable() as state:
        slab = spacetime.sites.allocate(max(len(forms), 1), "the field")
        if outputs:
            run_ahead(Kernel(spacetime.sites, outputs), state, {slot: slab})
        return [spacetime.sites.gathered(slab, i, axes) for i, (_, axes) in enumerate(forms)]
