"""Sources and media in a run."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cupcap.algebra import Cochain
from cupcap.laws.theory import invariant_axes
from cupcap.solvers.marching.given.drive import Drive, drives
from cupcap.solvers.marching.given.source import Source
from cupcap.stencil.precision import Precision
from cupcap.symbolic.binding import in_group, require_admissible, require_on
from cupcap.symbolic.nodes import Node, group_of
from cupcap.topology import Grid


def on_space(
    field: Node, value: object, space: Grid, what: str, time_like: bool = False
) -> Cochain:
    """The value as the finite space-like or time-like part of a field."""
    cochain = require_on(space, field, value, what, (field.type.degree or 0) - time_like)
    if group_of(field):
        cochain = Precision.DOUBLE.convert(field, cochain)
    return in_group(field, require_admissible(field, cochain, what))


def in_spacetime(axes: tuple[int, ...], time_like: bool = False) -> tuple[int, ...]:
    """The axes in spacetime of a face of space, or of the face that it sweeps in one step."""
    return (0,) * time_like + tuple(axis + 1 for axis in axes)


class GivenPart(NamedTuple):
    """The time-like or the space-like values of a given field."""

    field: Node
    time_like: bool
    source: Cochain | Drive | Callable[[float], object]

    @property
    def is_static(self) -> bool:
        return isinstance(self.source, Cochain)

    @property
    def kind(self) -> str:
        return "static" if self.is_static else "function" if callable(self.source) else "source"

    @property
    def degree(self) -> int:
        """The degree of its cochain on space."""
        return (self.field.type.degree or 0) - self.time_like

    def at(
        self, level: int, dt: float, space: Grid
    ) -> Cochain | tuple[NDArray[np.int64], NDArray[np.float64]]:
        """The values on the faces that start at this time level; if sparse, after their places."""
        if isinstance(self.source, Drive):
            return self.source.places, self.source.values(level, 1, dt)[0]
        if isinstance(self.source, Cochain):
            return self.source
        time = (level + 0.5 * self.time_like) * dt
        what = f"{_part_name(self.time_like)} at time {time:.12g}"
        return on_space(self.field, self.source(time), space, what, self.time_like)


def parse_given(given: Mapping[Node, Any], space: Grid, precision: Precision) -> list[GivenPart]:
    """The sparse parts come last."""
    parts, sparse = [], []
    for field, value in given.items():
        if isinstance(value, Source):
            sparse += [GivenPart(field, *x) for x in drives(field, value, space).items()]
            continue
        pair = value if isinstance(value, tuple | list) else (None, value)
        if len(pair) != 2 or (field.type.degree == 0 and pair[0] is not None):
            raise ValueError(
                f"given[{field.detail}] must be a cochain or a function of time, or for degree 1 "
                "and above a pair (time_like, space_like) of these"
            )
        for time_like, source in zip((True, False), pair, strict=True):
            if callable(source):
                parts.append(GivenPart(field, time_like, source))
            elif source is not None:
                cochain = on_space(field, source, space, _part_name(time_like), time_like)
                copy = precision.convert(field, cochain)
                if copy is source:
                    copy = Cochain(space, cochain.degree, cochain.values.copy())
                parts.append(GivenPart(field, time_like, copy))
    return parts + sparse


def _part_name(time_like: bool) -> str:
    return f"the given {'time' if time_like else 'space'}-like part"


def invariant_spacetime_axes(
    field: Node, parts: Sequence[GivenPart], space: Grid
) -> frozenset[int]:
    axes = frozenset(range(space.dim + 1))
    for part in (x for x in parts if x.field is field):
        if not isinstance(part.source, Cochain):
            return frozenset()
        if part.time_like and group_of(field):  # An electric potential does work on the matter.
            axes -= {0}
        axes &= {0, *(axis + 1 for axis in invariant_axes(part.source, space))}
    return axes
