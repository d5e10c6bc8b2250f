"""The line or plane of a grid that a picture shows."""

import numbers
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from cupcap.algebra import Cochain
from cupcap.algebra.values import Array
from cupcap.plotting.text import axis_names
from cupcap.topology import Grid
from cupcap.topology.grid import Axes


class Section:
    """Where `at` leaves more than two axes, time is cut at its end and the last axes halfway."""

    def __init__(self, M: Grid, degree: int, at: Any, block: Any) -> None:
        self.grid, self._has_time = M, M.signature == "minkowski"
        self._names = axis_names(M.dim, self._has_time)
        if not isinstance(at, Mapping):
            raise TypeError(f"at must map axes to coordinates, such as {{'z': 1.5}}, not {at!r}")
        self.cuts = {self._axis(key): self._coordinate(self._axis(key), x) for key, x in at.items()}
        for axis in [0] * self._has_time + [*reversed(range(M.dim))]:
            if M.dim - len(self.cuts) > 2:
                index = M.shape[axis] if self._is_time(axis) else M.shape[axis] // 2
                self.cuts.setdefault(axis, index * M.spacing[axis])
        self.axes = sorted(set(range(M.dim)) - set(self.cuts), key=lambda a: (self._is_time(a), a))
        """Those shown, from the horizontal one on. Time runs upwards."""
        if not self.axes:
            raise ValueError(f"at must leave an axis of {M} to draw along")
        self.names = [self._names[axis] for axis in self.axes]
        self.spacing = np.array([M.spacing[axis] for axis in self.axes])
        self.cells = np.array([M.shape[axis] for axis in self.axes])
        self.blocks = self._within(degree) if block is None else [self._block(block, degree)]

    def values(self, a: Cochain, block: Axes) -> Array:
        """A view, whose first indices follow `axes`."""
        place = [
            self._index(x, block) if x in self.cuts else slice(None) for x in range(self.grid.dim)
        ]
        values = a.block(block)[tuple(place)]
        return values if self.axes == sorted(self.axes) else values.swapaxes(0, 1)

    def origin(self, block: Axes) -> Array:
        """The centre of the block's first face."""
        return np.asarray(np.isin(self.axes, block) * self.spacing / 2)

    def notes(self) -> list[str]:
        block, notes = self.blocks[0], []
        for axis in sorted(self.cuts):
            x = (self._index(axis, block) + (axis in block) / 2) * self.grid.spacing[axis]
            notes.append(f"{self._names[axis]} = {x:.6g}")
        if len(self.blocks) == 1 and 0 < len(block) < self.grid.dim:
            kind = "edges" if len(block) == 1 else "faces"
            notes.append("".join(self._names[axis] for axis in block) + f" {kind}")
        return notes

    def name(self, block: Axes) -> str:
        """As the option `block` takes it."""
        return repr("".join(self._names[axis] for axis in block))

    def _is_time(self, axis: int) -> bool:
        return self._has_time and axis == 0

    def _within(self, degree: int) -> list[Axes]:
        """The blocks that lie in the section, or else one whose faces contain it."""
        if degree == 1:
            return [(axis,) for axis in self.axes]
        others = sorted(self.cuts, key=lambda axis: (self._is_time(axis), axis))
        return [tuple(sorted([*self.axes, *others][:degree]))]

    def _block(self, block: Any, degree: int) -> Axes:
        keys = block if isinstance(block, Iterable) and block not in self._names else [block]
        axes = [self._axis(key) for key in keys]
        if not len(axes) == len(set(axes)) == degree:
            raise ValueError(f"block must name {degree} different axes, not {block!r}")
        return tuple(sorted(axes))

    def _axis(self, key: Any) -> int:
        if key in self._names:
            return self._names.index(key)
        if isinstance(key, numbers.Integral) and 0 <= int(key) < self.grid.dim:
            return int(key)
        raise ValueError(
            f"{self.grid} has no axis {key!r}; it has {', '.join(self._names)}, or their numbers"
        )

    def _coordinate(self, axis: int, x: Any) -> float:
        name, length = self._names[axis], self.grid.shape[axis] * self.grid.spacing[axis]
        if not isinstance(x, numbers.Real):
            raise TypeError(f"at must give a number for {name}, not {x!r}")
        if not 0 <= float(x) <= length * (1 + 1e-12):
            raise ValueError(f"at has {name} = {x}, but the grid reaches from 0 to {length:g}")
        return float(x)

    def _index(self, axis: int, block: Axes) -> int:
        """Of the faces nearest to the cut."""
        M = self.grid
        index = int(self.cuts[axis] / M.spacing[axis] + (1e-9 if axis in block else 0.5))
        if M.periodic[axis]:
            return index % M.shape[axis]
        return min(index, M.shape[axis] - (axis in block))
