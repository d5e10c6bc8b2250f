"""The spacetime of a run, as it is stored: a few time levels of a grid in space."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cupcap.algebra import Cochain, zeros
from cupcap.algebra.flux_stencil import Face
from cupcap.gauge import Group
from cupcap.ranks.team import ALONE, Team
from cupcap.solvers.marching.boundary import Boundary
from cupcap.solvers.marching.given.parts import GivenPart, in_spacetime
from cupcap.stencil import entries
from cupcap.stencil.entries import Matrix
from cupcap.stencil.forms import Profile, Slot
from cupcap.stencil.geometry import Geometry, Region
from cupcap.stencil.layout import Layout
from cupcap.stencil.precision import Precision
from cupcap.stencil.sites import Sites, Slab
from cupcap.symbolic.nodes import Node, group_of
from cupcap.topology import Grid

# The stores: the marching fields, scratch arrays laid out like them, then each given part.
LEVELS, SCRATCH, FIRST_GIVEN = range(3)
EARLIER, CURRENT, NEXT = (Slot(LEVELS, time) for time in (-1, 0, 1))


@dataclass(frozen=True)
class Spacetime:
    space: Grid
    dt: float
    boundary: Boundary
    fields: tuple[Node, ...]
    given: Sequence[GivenPart]
    precision: Precision
    team: Team = ALONE
    massive: tuple[Node, ...] = ()
    """The forms that have no gauge freedom, so that their time-like values march too."""
    omitted: tuple[int, ...] = ()
    """The numbers of given parts that read as if they were not given."""
    retention: Mapping[tuple[Node, tuple[int, ...]], Profile] | None = None
    """1 / (1 + γ dt/2) for each damped block, once the absorber is fitted to the equations."""

    @cached_property
    def grid(self) -> Geometry:
        spacing, cells, _ = Geometry.of(self.space)
        return Geometry((Fraction(self.dt), *spacing), (None, *cells), "minkowski")

    @cached_property
    def sites(self) -> Sites:
        return Sites(self.space, self.precision, self.team)

    @cached_property
    def layout(self) -> Layout:
        """Of one time level. Time-like faces, if any, are those of the step that led to it."""
        space_like = [(f, f.type.degree or 0) for f in self.fields]
        return self.layout_of(space_like + [(f, k - 1) for f, k in space_like if f in self.massive])

    @cached_property
    def given_layouts(self) -> list[Layout]:
        return [self.layout_of([(part.field, part.degree)]) for part in self.given]

    @cached_property
    def uniform(self) -> dict[tuple[Slot, int], float]:
        """The components of given fields that hold one number, everywhere and always."""
        found = {}
        for number, (part, layout) in enumerate(zip(self.given, self.given_layouts, strict=True)):
            if not isinstance(part.source, Cochain):
                continue
            for (_, axes), components in layout.blocks.items():
                block = np.ascontiguousarray(part.source.block(axes))
                block = block.astype(self.precision.dtype(part.field), copy=False)
                columns = block.view(self.precision.real).reshape(-1, len(components)).T
                for component, values in zip(components, columns, strict=True):
                    if (values == values[0]).all():
                        found[Slot(FIRST_GIVEN + number), component] = float(values[0])
        return found

    @cached_property
    def links(self) -> list[tuple[Group, range]]:
        """The components of each block of a marching gauge field."""
        blocks = self.layout.blocks.items()
        return [(group, components) for (f, _), components in blocks if (group := group_of(f))]

    @cached_property
    def damped(self) -> list[tuple[Node, tuple[int, ...]]]:
        """The blocks on which an absorber acts. Time-like values only follow the others."""
        blocks = self.layout.blocks if self.boundary.absorbers else ()
        return [(field, axes) for field, axes in blocks if len(axes) == field.type.degree]

    @cached_property
    def clear(self) -> Region | None:
        """Where the laws hold, if there is an absorber."""
        return self.boundary.clear(self.space)

    def layout_of(self, degrees: Sequence[tuple[Node, int]]) -> Layout:
        return Layout(self.sites, [(f, axes) for f, k in degrees for axes in self.space._blocks(k)])

    def face(self, axes: tuple[int, ...]) -> Face:
        """The face of the current level that has these axes in space."""
        return Face(in_spacetime(axes), (0,) * self.grid.dim)

    def moving(self, face: Face) -> Region:
        """Where the face obeys its equation."""
        return self.grid.interior(face, self.boundary.free_spacetime_axes)

    def read(self, field: Node, face: Face) -> Matrix:
        time, offset = face.offset[0], face.offset[1:]
        time_like = 0 in face.axes
        axes = tuple(axis - 1 for axis in face.axes if axis)
        if field in self.fields and not time_like:
            return self.layout.load(field, axes, Slot(LEVELS, time), offset)
        if field in self.massive:
            return self.layout.load(field, axes, Slot(LEVELS, time + 1), offset)
        for number, part in enumerate(self.given):
            if part.field is field and part.time_like == time_like and number not in self.omitted:
                slot = Slot(FIRST_GIVEN + number, 0 if part.is_static else time)
                return self.given_layouts[number].load(field, axes, slot, offset)
        return entries.literal(resting_value(field))


def resting_value(field: Node) -> NDArray[np.float64]:
    """What a field holds where a run stores nothing: 0, or 1 for a gauge field."""
    return np.eye(field.type.shape[0]) if group_of(field) else np.zeros(field.type.shape)


def fetch(layout: Layout, slab: Slab, field: Node, degree: int) -> Cochain:
    space = layout.sites.grid
    a = zeros(space, degree, field.type.shape, layout.sites.precision.dtype(field))
    for axes in space._blocks(degree):
        layout.read(slab, field, axes, a.block(axes))
    return a
