"""The report for fields from anywhere."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from cupcap.algebra import Cochain
from cupcap.algebra.flux_stencil import Face
from cupcap.laws.balances import Balances
from cupcap.laws.clearing import Clearing
from cupcap.laws.incidence import IncidenceLaws, Mask
from cupcap.laws.report import Law, Report, judged
from cupcap.laws.residuals import Residuals
from cupcap.laws.theory import Theory, invariant_axes
from cupcap.stencil.entries import Matrix
from cupcap.stencil.forms import Slot
from cupcap.stencil.geometry import Geometry
from cupcap.stencil.layout import Layout
from cupcap.stencil.precision import Precision, holds_single
from cupcap.stencil.sites import Sites
from cupcap.symbolic import Lagrangian, structure
from cupcap.symbolic.binding import common_complex, require_admissible
from cupcap.symbolic.expression import bind
from cupcap.symbolic.lagrangian import require_lagrangian
from cupcap.symbolic.nodes import Node, fields_of, group_of
from cupcap.symbolic.tables import Tables
from cupcap.topology import Complex, Grid

_NEED_A_GRID = ("gauss", "energy", "momentum")


def check(
    L: Lagrangian,
    values: Mapping[Any, Cochain],
    *,
    symmetries: Iterable[tuple[Any, Any]] = (),
    given: Mapping[Any, Cochain] | None = None,
) -> Report:
    """Finds the laws of a Lagrangian, and measures each in every cell away from the boundary.

    `values` holds the fields whose equations should hold, and `given` the sources and media.
    Without `given`, fields that stand under no δ or ∂ count as given, and the report names them.
    Linear internal symmetries are found; `symmetries` adds others as (field, variation) pairs.
    """
    density = require_lagrangian(L)._density
    held = bind({} if given is None else given, "given")
    present = fields_of(density)
    moving = structure.differentiated_fields(density) or present if given is None else present
    fields = tuple(f for f in present if f in moving and f not in held)
    if not fields:
        raise ValueError("there is nothing to check: the Lagrangian has no field that is not given")
    return measure(L, bind(values) | held, fields, symmetries)


def measure(
    L: Lagrangian,
    data: Mapping[Node, Cochain],
    fields: tuple[Node, ...],
    symmetries: Iterable[tuple[Any, Any]],
    free: Mapping[Node, Mask] | None = None,
    clearing: Clearing | None = None,
) -> Report:
    """`free` marks the faces on which each field obeys its equation: by default, the interior."""
    M = common_complex(L._density, data)
    assert M is not None
    present = fields_of(L._density)
    # Given values are what they are in any precision, but rounded links are off their group.
    rounded = any(holds_single(data[f]) for f in present if f in fields or group_of(f))
    precision = Precision.SINGLE if rounded else Precision.DOUBLE
    for field in present:
        require_admissible(field, data[field], "the value")
    given = [f for f in present if f not in fields]
    if isinstance(M, Grid):
        theory = Theory(L, fields, Geometry.of(M), {f: invariant_axes(data[f], M) for f in given})
    else:
        theory = Theory(L, fields, _like_a_grid(M), dict.fromkeys(given, frozenset()))
    currents = theory.currents | theory.declared_currents(symmetries)

    if isinstance(M, Grid) and free is None:
        laws = _on_grid(theory, currents, data, M, clearing)
    else:
        interior = {f: ~M.on_boundary(data[f].degree) for f in fields}
        free = interior if free is None else free
        widened = {f: Precision.DOUBLE.convert(f, data[f]) for f in present}
        with np.errstate(over="ignore", invalid="ignore"):  # The report tells of an overflow.
            laws = list(IncidenceLaws(theory, widened, free, Tables(M)).all(currents))
        if isinstance(M, Grid) and all(free[f][interior[f]].all() for f in fields):
            laws += [law for law in _on_grid(theory, {}, data, M) if law.name in _NEED_A_GRID]
    if not any(law.name == "equations" for law in laws):
        raise ValueError(f"there is nothing to check: the fields have no free face in {M}")
    return Report(judged(laws, precision), theory.notes())


def _like_a_grid(M: Complex) -> Geometry:
    """Where to look for a mesh's symmetries, which do not depend on its shape."""
    return Geometry.of(Grid((1,) * min(max(M.dim, 1), 6)))


def _on_grid(
    theory: Theory,
    currents: Mapping[str, Node],
    data: Mapping[Node, Cochain],
    M: Grid,
    clearing: Clearing | None = None,
) -> list[Law]:
    blocks = [(f, axes) for f in fields_of(theory.density) for axes in M._blocks(data[f].degree)]
    layout = Layout(Sites(M), blocks)

    def read(field: Node, face: Face) -> Matrix:
        return layout.load(field, face.axes, Slot(0), face.offset)

    balances = Balances(theory, read, None, clearing.region if clearing else None).all(currents)
    residuals = Residuals(layout.sites, theory.grid, balances)
    slab = layout.allocate("a copy of the fields to check")
    for field, axes in blocks:
        layout.write(slab, field, axes, data[field].block(axes))
    laws = residuals.laws(residuals.kernel.run(lambda _: slab))
    return clearing.faded(laws) if clearing else laws
