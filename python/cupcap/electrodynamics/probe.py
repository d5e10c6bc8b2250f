"""Time series of a field at a few points."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cupcap.algebra.flux_stencil import Face
from cupcap.electrodynamics.arguments import in_cells, potential_of, real_array, require_run
from cupcap.electrodynamics.interpolation import nearest
from cupcap.solvers import Evolution
from cupcap.solvers.marching.given.parts import in_spacetime
from cupcap.solvers.marching.given.slabs import GivenSlabs
from cupcap.solvers.marching.given.source import Patch
from cupcap.solvers.marching.sparse.instrument import Instrument, Record
from cupcap.solvers.marching.sparse.meters import Meter
from cupcap.solvers.marching.sparse.samples import Table
from cupcap.stencil.forms import Form
from cupcap.stencil.kernel import Slabs
from cupcap.symbolic import Expression, operators
from cupcap.symbolic.expression import field_node
from cupcap.symbolic.nodes import Node, fields_of, group_of
from cupcap.symbolic.symbols import field_of

_Blocks = list[tuple[int, tuple[int, ...]]]
"""For each component, its sign and its axes in space."""


class Probe(Instrument, kind="probe"):
    """Records a field after each step, interpolated to one position or to a list of them.

    `field` is "E", "B" or any field of the run. Values are those of the form's components: the
    cochain's, over the size of its faces. E is that of the middle of the step, as `times` shows.
    """

    def __init__(
        self,
        run: Evolution,
        field: str | Expression,
        position: ArrayLike,
        *,
        potential: Expression | None = None,
    ) -> None:
        self._run = require_run(run)
        with run._usable("a probe") as state:
            columns = self._columns(field, position, potential)
            run._team.require_alike(lambda: {"probe": self._settings})
            self._first = state.steps
            self._series = _Series(state.given, columns, 2**run.space.dim)
            state.attach(self._series)
            run._enlist(self)

    def _columns(
        self, field: str | Expression, position: ArrayLike, potential: Expression | None
    ) -> list[tuple[Form, Patch]]:
        """What to read for each real component. It also notes how to arrange the readings."""
        run, space = self._run, self._run.space
        points = in_cells(space, position, "position", ranks=(1, 2))
        node, blocks, self._between = _quantity(run, field, potential)
        grid = run._spacetime.grid
        lower, offset = run._balances.lower(grid.everywhere()), (-self._between,) + (0,) * space.dim
        columns = []
        for sign, axes in blocks:
            face = Face(in_spacetime(axes, self._between), offset)
            around = nearest(space, axes, points.reshape(-1, space.dim))
            unit = sign / grid.volume(face.axes)
            columns += [(unit * form, around) for form in lower.components(node, face)]
        is_vector = node.type.degree and not (field == "B" and space.dim == 2)
        self._shape = (*points.shape[:-1], *[len(blocks)] * bool(is_vector), *node.type.shape)
        self._dtype = run._spacetime.precision.dtype(node)
        self._settings = {
            "field": field if isinstance(field, str) else _number(run, field),
            "potential": None if potential is None else _number(run, potential),
            "position": real_array(position, "position").tolist(),
        }
        return columns

    @property
    def times(self) -> NDArray[np.float64]:
        """The time of each row of `values`."""
        count = sum(map(len, self._chunks()))
        return (self._first + 1 + np.arange(count) - 0.5 * self._between) * self._run.dt

    @property
    def values(self) -> NDArray[Any]:
        """By time, by position if there are several, and by component."""
        if not (chunks := self._chunks()):
            return np.zeros((0, *self._shape), self._dtype)
        return (
            np.concatenate(chunks, dtype=self._run.dtype)
            .view(self._dtype)
            .reshape(-1, *self._shape)
        )

    def _record(self) -> Record:
        chunks = self._chunks()
        return Record("probe", self._settings, np.concatenate(chunks) if chunks else np.zeros(0))

    @classmethod
    def _restored(cls, run: Evolution, record: Record) -> Self:
        fields = [field_of(node) for node in fields_of(run._lagrangian._density)]
        field, potential = (
            fields[x] if isinstance(x, int) else x
            for x in (record.settings["field"], record.settings["potential"])
        )
        probe = cls(run, field, record.settings["position"], potential=potential)
        probe._first -= len(record.readings)
        if len(record.readings):
            if record.readings.shape[1:] != probe._series.shape:
                raise ValueError(f"the stored probe has readings of shape {record.readings.shape}")
            probe._series.chunks[probe._first] = record.readings
        return probe

    def _chunks(self) -> list[Table]:
        """They can be read after a run has blown up, too."""
        with self._run._lock:
            self._run._state.settle()
            return list(self._series.chunks.values())


class _Series(Meter):
    def __init__(self, given: GivenSlabs, columns: Sequence[tuple[Form, Patch]], corners: int):
        super().__init__(given, [(form, around.bases) for form, around in columns])
        self._weights = [around.values.reshape(-1, corners) for _, around in columns]
        self.shape = len(self._weights[0]), len(columns)
        self.chunks: dict[int, Table] = {}

    def take(self, first: int, levels: Table, slabs: Slabs) -> None:
        tables = self.samples.values(first + 1, len(levels) - 1, levels)
        pairs = zip(tables, self._weights, strict=True)
        self.chunks[first] = np.stack([(x.reshape(-1, *w.shape) * w).sum(-1) for x, w in pairs], -1)


def _number(run: Evolution, field: Expression) -> int | None:
    """The field's place among those of the Lagrangian."""
    fields, node = fields_of(run._lagrangian._density), field_node(field, "potential")
    return fields.index(node) if node in fields else None


def _quantity(
    run: Evolution, field: str | Expression, potential: Expression | None
) -> tuple[Node, _Blocks, bool]:
    """The cochain to read, its components, and whether they are on time-like faces."""
    space = run.space
    if not isinstance(field, str):
        node = field_node(field, "field")
        if node not in fields_of(run._lagrangian._density) or group_of(node):
            raise ValueError(f"field must be one of the run's, and no gauge field; not {field}")
        sign, degree, between = 1, node.type.degree or 0, False
    elif field in ("E", "B"):
        node = operators.coboundary(potential_of(run, potential))
        sign, degree, between = (1, 1, True) if field == "E" else (-1, 2, False)
        if (field, space.dim) == ("B", 3):
            return node, [(-1, (1, 2)), (1, (0, 2)), (-1, (0, 1))], False
    else:
        raise ValueError(f"field must be 'E', 'B' or a Field, not {field!r}")
    if degree > space.dim:
        raise ValueError(f"{field} has degree {degree}, so no components on {space}")
    return node, [(sign, axes) for axes in space._blocks(degree)], between
