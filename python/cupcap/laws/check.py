"""The report for fields from anywhere."""

from collections.abc import Iterable, Mapping
from typing import Any

from cupcap.algebra import Cochain
from cupcap.algebra.flux_stencil import Face
from cupcap.laws.balances import Balances
from cupcap.laws.report import Report
from cupcap.laws.residuals import Residuals
from cupcap.laws.theory import Theory, invariant_axes
from cupcap.stencil.entries import Matrix
from cupcap.stencil.forms import Slot
from cupcap.stencil.geometry import Geometry
from cupcap.stencil.storage import Layout, Sites
from cupcap.symbolic import Lagrangian, structure
from cupcap.symbolic.evaluation import common_complex, require_finite
from cupcap.symbolic.expression import bind
from cupcap.symbolic.lagrangian import require_lagrangian
from cupcap.symbolic.nodes import Node, fields_of
from cupcap.topology import Grid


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
    data = bind(values) | held
    M = common_complex(density, data)
    present = fields_of(density)
    moving = structure.differentiated_fields(density) or present if given is None else present
    fields = tuple(f for f in present if f in moving and f not in held)
    if not fields:
        raise ValueError("there is nothing to check: the Lagrangian has no field that is not given")
    for field in present:
        require_finite(field, data[field], "the value")
    assert isinstance(M, Grid)

    invariant = {f: invariant_axes(data[f], M) for f in present if f not in fields}
    theory = Theory(L, fields, Geometry.of(M), invariant)
    blocks = [(f, axes) for f in present for axes in M._blocks(data[f].degree)]
    layout = Layout(Sites(M), blocks)

    def read(field: Node, face: Face) -> Matrix:
        return layout.load(field, face.axes, Slot(0), face.offset)

    currents = theory.currents | theory.declared_currents(symmetries)
    balances = Balances(theory, read, "unknown").all(currents)
    if not any(x.name == "equations" for x in balances):
        raise ValueError(f"there is nothing to check: the fields have no face inside {M}")
    residuals = Residuals(layout.sites, theory.grid, balances)
    slab = layout.allocate("a copy of the fields to check")
    for field, axes in blocks:
        layout.write(slab, field, axes, data[field].block(axes))
    return Report(tuple(residuals.laws(residuals.kernel.run(lambda _: slab))), theory.notes())
