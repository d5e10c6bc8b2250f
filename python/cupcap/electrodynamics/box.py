"""The energy budget of a box of cells."""

import itertools
from fractions import Fraction
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from cupcap.algebra.flux_stencil import Face
from cupcap.electrodynamics.arguments import in_cells, require_run
from cupcap.electrodynamics.budget import Budget
from cupcap.solvers import Evolution
from cupcap.solvers.marching.sparse.instrument import Instrument, Record
from cupcap.solvers.marching.sparse.meters import (
    Integral,
    anchors_in,
    reads_held_levels,
    work_meter,
)
from cupcap.solvers.marching.sparse.places import Anchors
from cupcap.solvers.marching.states.lookahead import run_ahead
from cupcap.stencil.compiler import Output
from cupcap.stencil.forms import Form
from cupcap.stencil.geometry import UNBOUNDED, Region, facets, intersect
from cupcap.stencil.kernel import Kernel


class Box(Instrument, kind="box"):
    """Counts energy from the moment it is made: inflow = change + work, to rounding error.

    `lower` and `upper` are opposite corners, which move to the nearest vertices. It works for any
    theory whose energy is exact, and a step costs it the order of its surface.
    """

    def __init__(self, run: Evolution, lower: ArrayLike, upper: ArrayLike) -> None:
        self._run = require_run(run)
        with run._usable("a box") as state:
            budget, spans = Budget(run), _spans(run, lower, upper)
            corners = {"lower": lower, "upper": upper}
            self._corners = {name: np.array(x, float).tolist() for name, x in corners.items()}
            run._team.require_alike(lambda: {"box": self._corners})
            pieces, held = _pieces(run, spans), budget.held(_cell(run.space.dim))
            self._energy = Kernel(run._spacetime.sites, [Output(held, x) for x in pieces])
            self._opening = self.energy
            self._inflow = Integral(state.given, _inflows(run, budget, spans))
            self._supply = work_meter(state.scheme, state.given, pieces, static=True)
            state.attach(self._inflow)
            state.attach(self._supply)
            run._enlist(self)

    @property
    def energy(self) -> float:
        """That of the fields inside, now."""
        with self._run._usable() as state:
            return sum(tally.sum for tally in run_ahead(self._energy, state))

    @property
    def change(self) -> float:
        """The energy inside now, less that when the box was made."""
        return self.energy - self._opening

    @property
    def inflow(self) -> float:
        """The energy that has come in through the walls: negative around an antenna."""
        return self._total(self._inflow)

    @property
    def work(self) -> float:
        """The work of the fields on the sources inside, ∫∫ J·E: negative for an antenna."""
        return 0.0 - self._total(self._supply)

    def _total(self, meter: Integral) -> float:
        with self._run._usable() as state:
            state.settle()
            return meter.total

    def _record(self) -> Record:
        meters = self._inflow, self._supply
        readings = [(self._opening, 0), *((x.total, x.traffic) for x in meters)]
        return Record("box", self._corners, np.array(readings))

    @classmethod
    def _restored(cls, run: Evolution, record: Record) -> Self:
        box = cls(run, record.settings["lower"], record.settings["upper"])
        if record.readings.shape != (3, 2):
            raise ValueError(f"the stored box has readings of shape {record.readings.shape}")
        (box._opening, _), inflow, supply = record.readings.tolist()
        box._inflow.resume(*inflow)
        box._supply.resume(*supply)
        return box

    def __repr__(self) -> str:
        return f"Box(inflow={self.inflow:g}, work={self.work:g})"


def _cell(dim: int) -> Face:
    """The one whose last vertex is the anchor."""
    return Face(tuple(range(1, dim + 1)), (0,) + (-1,) * dim)


def _inflows(
    run: Evolution, budget: Budget, spans: list[tuple[int, int]]
) -> list[tuple[Form, Anchors]]:
    """What enters in a step through each wall, and the cells along that wall."""
    cell, walls = _cell(run.space.dim), []
    for sign, wall in facets(cell):
        (axis,) = set(cell.axes) - set(wall.axes)
        lo, hi = spans[axis - 1]
        layer = lo if wall.offset[axis] else hi - 1
        inflow = -sign * Fraction(run.dt) * budget.flow(wall)
        if not reads_held_levels(inflow):
            raise ValueError("the flux of this Lagrangian reaches beyond a run's two levels")
        for piece in _pieces(run, [*spans[: axis - 1], (layer, layer + 1), *spans[axis:]]):
            walls.append((inflow, anchors_in(piece, run.space)))
    return walls


def _spans(run: Evolution, lower: ArrayLike, upper: ArrayLike) -> list[tuple[int, int]]:
    """The range of the cells' last vertices on each axis. A wall's own faces count as inside."""
    space = run.space
    first, last = (
        np.floor(in_cells(space, x, name) + 0.5).astype(int).tolist()
        for x, name in ((lower, "lower"), (upper, "upper"))
    )
    spans = []
    for axis, (lo, hi) in enumerate(zip(first, last, strict=True)):
        if not 0 < hi - lo <= space.shape[axis]:
            raise ValueError(
                f"upper must exceed lower by at least a cell, and at most the space's length, on "
                f"axis {axis}"
            )
        spans.append((lo + (lo > 0 or space.periodic[axis]), hi + 1))
    region, clear = (UNBOUNDED, *spans), run._spacetime.clear
    if clear and intersect(region, clear) != region:
        raise ValueError("the box must keep two cells away from the absorber, which takes energy")
    return spans


def _pieces(run: Evolution, spans: list[tuple[int, int]]) -> list[Region]:
    """The ranges, cut where they wrap around a periodic axis."""
    cuts = []
    for (lo, hi), n in zip(spans, run.space._block_shape(()), strict=True):
        start, end = lo % n, lo % n + hi - lo
        cuts.append([(start, end)] if end <= n else [(start, n), (0, end - n)])
    return [(UNBOUNDED, *piece) for piece in itertools.product(*cuts)]
