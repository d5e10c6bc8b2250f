"""What a run measures as it goes, in each step."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from cupcap.laws import transport
from cupcap.solvers.marching.given.slabs import GivenSlabs
from cupcap.solvers.marching.spacetime import FIRST_GIVEN, LEVELS
from cupcap.solvers.marching.sparse.places import Anchors
from cupcap.solvers.marching.sparse.samples import Samples, Table, anchors_reading
from cupcap.solvers.marching.step.scheme import Scheme
from cupcap.stencil import passes
from cupcap.stencil.compiler import Output
from cupcap.stencil.forms import Form
from cupcap.stencil.geometry import Region
from cupcap.stencil.kernel import Kernel, Slabs
from cupcap.stencil.lowering import Lowering
from cupcap.symbolic import structure
from cupcap.topology import Grid


class Meter(ABC):
    """Its forms are read after each step, so they see the two levels that the step lies between."""

    def __init__(self, given: GivenSlabs, forms: Sequence[tuple[Form, Anchors]]) -> None:
        self.samples = Samples(given, forms)

    @abstractmethod
    def take(self, first: int, levels: Table, slabs: Slabs) -> None:
        """`levels` holds the taps from level `first` on. An interrupt may have it called again."""


class Integral(Meter):
    """The sum of some forms over their anchors, and over the steps since it was attached.

    `dense` is for forms that read a function of time, with which a run takes one step at a time.
    """

    def __init__(
        self, given: GivenSlabs, forms: Sequence[tuple[Form, Anchors]], dense: Sequence[Output] = ()
    ) -> None:
        super().__init__(given, forms)
        self._kernel = Kernel(given.spacetime.sites, dense) if dense else None
        self._latest = -1, 0.0, 0.0

    @property
    def total(self) -> float:
        return self._latest[1]

    @property
    def traffic(self) -> float:
        """The sum of the steps' absolute values, which sets the size of the total's rounding."""
        return self._latest[2]

    def resume(self, total: float, traffic: float) -> None:
        self._latest = -1, total, traffic

    def take(self, first: int, levels: Table, slabs: Slabs) -> None:
        done, total, traffic = self._latest
        if first == done:
            return
        count = len(levels) - 1
        values = self.samples.values(first + 1, count, levels)
        steps = sum((x.sum(axis=1) for x in values), np.zeros(count))
        if self._kernel:
            steps += sum(tally.sum for tally in self._kernel.run(slabs))
        for step in steps.tolist():  # In order, so that it does not matter how steps are split.
            total, traffic = total + step, traffic + abs(step)
        self._latest = first, total, traffic


def has_work(scheme: Scheme) -> bool:
    """Whether some given fields change in time, and they stand in linear terms only."""
    spacetime = scheme.spacetime
    changing = [part.field for part in spacetime.given if not part.is_static]
    rest = structure.without_sources(scheme.density, spacetime.fields)
    return bool(changing) and not (rest.depends_on(changing) or structure.is_gauged(scheme.density))


def work_meter(
    scheme: Scheme, given: GivenSlabs, regions: Sequence[Region], static: bool
) -> Integral:
    """The energy that sources put into some cells: those that change in time, or all."""
    spacetime = scheme.spacetime
    grid, sources = spacetime.grid, transport.Stress(scheme.density, spacetime.fields).of_sources
    lower = Lowering(grid, spacetime.read, grid.everywhere())
    latest = transport.cell_at_anchor(grid.dim, timed=False)
    force = transport.force(lower, transport.tensor_boundary(sources), latest, 0)
    work = (-1 / grid.spacing[0]) * force
    slots = [x for x in work.slots() if x.store >= FIRST_GIVEN]
    changing, functions = given.changing(slots), given.functions(slots)
    steady = passes.without([work], changing)[0]
    by_sparse = passes.without([work - steady], functions)[0]
    by_functions = work - steady - by_sparse if functions else None
    forms = [
        (by_sparse, anchors_reading(given, passes.loads_of([by_sparse], given.sparse(slots)), x))
        for x in regions
    ]
    for region in regions if static and steady else ():
        # A linear term with no given field in it acts in every cell.
        if passes.without([steady], slots)[0]:
            forms.append((steady, anchors_in(region, spacetime.space)))
        else:
            forms.append((steady, anchors_reading(given, passes.loads_of([steady], slots), region)))
    return Integral(given, forms, [Output(by_functions, x) for x in regions if by_functions])


def anchors_in(region: Region, space: Grid) -> Anchors:
    extents = space._block_shape(())
    spans = zip(region[1:], extents, strict=True)
    axes = [np.arange(max(lo, 0), min(hi, n)) for (lo, hi), n in spans]
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, len(axes))


def reads_held_levels(form: Form) -> bool:
    return all(x.time in (-1, 0) for x in form.slots() if x.store == LEVELS)
