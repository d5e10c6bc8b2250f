"""Given fields that change in time, in a checkpoint.

Their Python functions cannot be stored. Their values around the run's time are, which is enough to
check the run, and to recognise a source when it is passed again.
"""

import math
import re
import warnings
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cupcap.algebra import Cochain
from cupcap.io.hdf5.arrays import read_array, write_array
from cupcap.io.hdf5.cochains import read_cochain, write_cochain
from cupcap.solvers.marching.given.drive import Drive
from cupcap.solvers.marching.given.parts import GivenPart
from cupcap.solvers.marching.spacetime import Spacetime
from cupcap.symbolic.components import real_components
from cupcap.symbolic.nodes import Node
from cupcap.topology import Grid

_LEVELS_AROUND = 2


def write(group: Any, part: GivenPart, spacetime: Spacetime, steps: int) -> None:
    if isinstance(part.source, Drive):
        write_array(group, "places", part.source.places)
    for level in range(steps - _LEVELS_AROUND, steps + _LEVELS_AROUND + 1):
        values = None
        # A function need not be defined beyond the run, and a save must not fail for that.
        with suppress(Exception):
            values = part.at(level, spacetime.dt, spacetime.space)
        if isinstance(values, Cochain):
            write_cochain(group, str(level), values, compressed=True)
        elif values is not None:
            write_array(group, str(level), values[1])


class StoredDrive(Drive):
    def __init__(self, group: Any, field: Node, space: Grid, time_like: bool) -> None:
        self.places = read_array(group, "places", dtype=np.int64)
        blocks = math.comb(space.dim, max(0, (field.type.degree or 0) - time_like))
        count = blocks * real_components([field]) * space.count(0)
        if self.places.ndim != 1 or ((self.places < 0) | (self.places >= count)).any():
            raise ValueError(f"the source given for {field.detail} lies outside the grid")
        self._terms = []
        shape = self.places.shape
        self._rows = {x: read_array(group, str(x), shape, np.float64) for x in _levels(group)}

    def values(self, first: int, count: int, dt: float) -> NDArray[np.float64]:
        return np.array([_stored(self._rows, level, dt) for level in range(first, first + count)])

    def has_led_to(self, other: Drive, steps: int, dt: float) -> bool:
        """Whether the other gives the same values before this step. Later ones may differ."""
        return np.array_equal(self.places, other.places) and all(
            _agree(row, other.values(level, 1, dt)[0])
            for level, row in self._rows.items()
            if level < steps
        )


class StoredFunction:
    def __init__(self, group: Any, space: Grid, dt: float, time_like: bool) -> None:
        self._levels = {x: read_cochain(group, str(x), space) for x in _levels(group)}
        self._dt, self._lead = dt, 0.5 * time_like

    def __call__(self, time: float) -> Any:
        return _stored(self._levels, round(time / self._dt - self._lead), self._dt)

    def warn_if_unlike(self, other: GivenPart, space: Grid, steps: int) -> None:
        """It is no error, since a random force never gives the same values twice."""
        if (old := self._levels.get(steps - 1)) is None:
            return
        new = other.at(steps - 1, self._dt, space)
        if not (isinstance(new, Cochain) and _agree(old.values, new.values)):
            warnings.warn(
                f"given[{other.field.detail}] does not give the values of the last saved step",
                stacklevel=2,
            )


def _levels(group: Any) -> list[int]:
    return [int(name) for name in group if re.fullmatch(r"-?[0-9]{1,19}", name)]


def _agree(old: NDArray[Any], new: NDArray[Any]) -> bool:
    """Another machine may round a user's function otherwise."""
    return np.allclose(new, old, rtol=0, atol=1e-9 * np.abs(old).max(initial=0))


def _stored(levels: dict[int, Any], level: int, dt: float) -> Any:
    if level not in levels:
        raise ValueError(
            f"a check needs the given fields at time {level * dt:.12g}, and their function failed "
            "there when the run was saved"
        )
    return levels[level]
