"""Given fields that change in time, in a checkpoint.

Their Python functions cannot be stored. Their values around the run's time are, which is enough to
check the run, and to recognise a source when it is passed again.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cupcap.algebra import Cochain
from cupcap.io.hdf5.arrays import read_array, write_array
from cupcap.io.hdf5.cochains import read_cochain, write_cochain
from cupcap.solvers.marching.drive import Drive
from cupcap.solvers.marching.given import GivenPart
from cupcap.solvers.marching.spacetime import Spacetime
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
    def __init__(self, group: Any) -> None:
        self.places = read_array(group, "places", dtype=np.int64)
        levels = (name for name in group if name != "places")
        self._rows = {int(x): read_array(group, x, self.places.shape, np.float64) for x in levels}

    def values(self, first: int, count: int, dt: float) -> NDArray[np.float64]:
        return np.array([_stored(self._rows, level, dt) for level in range(first, first + count)])

    def has_led_to(self, other: Drive, steps: int, dt: float) -> bool:
        """Whether the other gives the same values before this step. Later ones may differ."""
        return np.array_equal(self.places, other.places) and all(
            np.allclose(other.values(level, 1, dt)[0], row, 0, 1e-9 * np.abs(row).max(initial=0))
            for level, row in self._rows.items()
            if level < steps
        )


def stored_function(group: Any, space: Grid, dt: float, time_like: bool) -> Callable[[float], Any]:
    levels = {int(name): read_cochain(group, name, space) for name in group}
    return lambda time: _stored(levels, round(time / dt - 0.5 * time_like), dt)


def _stored(levels: dict[int, Any], level: int, dt: float) -> Any:
    if level not in levels:
        raise ValueError(
            f"a check needs the given fields at time {level * dt:.12g}, and their function failed "
            "there when the run was saved"
        )
    return levels[level]
