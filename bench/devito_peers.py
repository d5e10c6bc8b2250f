"""The theories of marching.py, written for Devito.

Devito gets OpenMP, the native instruction set with fast math, aggressive autotuning, updates in
place and the easier task: fixed walls, since it has no periodic axes of its own.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import devito
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
DT = 0.5
AXES = range(3)

devito.configuration["log-level"] = "ERROR"
devito.configuration["language"] = "openmp"


class Peer:
    """A Devito operator, with the function that holds each component of the compared field."""

    def __init__(self, equations: list[Any], fields: list[Any]) -> None:
        self._operator = devito.Operator(equations, language="openmp", opt="advanced")
        self._fields = fields
        self._blocks: dict[str, int] = {}
        self._steps = 0

    def tune(self) -> None:
        """Chooses the block sizes once, so that no timed run pays for the search."""
        arguments = self._operator.arguments(time_M=100, autotune=("aggressive", "preemptive"))
        self._blocks = {name: size for name, size in arguments.items() if "_blk0_size" in name}

    def advance(self, steps: int) -> None:
        self._operator.apply(time_m=self._steps, time_M=self._steps + steps - 1, **self._blocks)
        self._steps += steps

    def values(self) -> Array:
        return np.array([field.data[self._steps % len(field.data)] for field in self._fields])

    def settings(self) -> str:
        """The tuned blocks, and which vector sines of glibc the compiled operator calls."""
        library = Path(self._operator._lib._name).read_bytes()
        sines = {x for x in library.split(b"\0") if x.startswith(b"_ZGV") and x.endswith(b"_sin")}
        blocks = "×".join(map(str, self._blocks.values()))
        return " ".join(
            [f"{devito.__version__} blocks {blocks}", *map(bytes.decode, sorted(sines))]
        )


def _shifted(function: Any, axis: int, step: int) -> Any:
    x = function.grid.dimensions[axis]
    return function.subs(x, x + step * x.spacing)


def _unknown(name: str, grid: Any, levels: int) -> Any:
    return devito.TimeFunction(name=name, grid=grid, space_order=1, save=devito.Buffer(levels))


def scalar(force: Callable[[Any], Any], initial: Array) -> Peer:
    """ü = Δu + force(u)."""
    u = _unknown("u", devito.Grid(initial.shape[1:], dtype=np.float64), 2)
    u.data[:] = initial[0]
    neighbours = sum(_shifted(u, axis, step) for axis in AXES for step in (-1, 1))
    # With two buffers, u.forward still holds the earlier level.
    update = (2 - 6 * DT**2) * u - u.forward + DT**2 * (neighbours + force(u))
    return Peer([devito.Eq(u.forward, update)], [u])


def wave(initial: Array) -> Peer:
    return scalar(lambda u: 0, initial)


def phi4(initial: Array) -> Peer:
    return scalar(lambda u: -u - u**3, initial)


def sine_gordon(initial: Array) -> Peer:
    return scalar(lambda u: -devito.sin(u), initial)


def maxwell(initial: Array) -> Peer:
    """Yee's scheme, in place. E on edges obeys the same second-order equation as a potential."""
    grid = devito.Grid(initial.shape[1:], dtype=np.float64)
    E, B = ([_unknown(f"{name}{a}", grid, 1) for a in AXES] for name in "EB")
    for component, values in zip(E, initial, strict=True):
        component.data[:] = values

    def curl(v: list[Any], a: int, step: int) -> Any:
        b, c = (a + 1) % 3, (a + 2) % 3
        return step * (_shifted(v[c], b, step) - v[c] - _shifted(v[b], c, step) + v[b])

    new_B = [component.forward for component in B]
    faraday = [devito.Eq(new_B[a], B[a] - DT * curl(E, a, 1)) for a in AXES]
    ampere = [devito.Eq(E[a].forward, E[a] + DT * curl(new_B, a, -1)) for a in AXES]
    return Peer(faraday + ampere, E)
