"""Marching on periodic grids against Devito, in doubles, and the cost of `run.check()`.

Run as `OMP_NUM_THREADS=2 python bench/marching.py`. Devito gets OpenMP, aggressive autotuning,
updates in place and the easier task: fixed walls, since it has no periodic axes of its own.
"""

import argparse
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import devito
import numpy as np
from numpy.typing import NDArray

import cupcap as cc

Array = NDArray[np.float64]
DT = 0.5
AXES = range(3)


class Peer:
    """A Devito operator, with the function that holds each component of the compared field."""

    def __init__(self, equations: list[Any], fields: list[Any]) -> None:
        self.operator = devito.Operator(equations, language="openmp", opt="advanced")
        self.fields = fields
        self.blocks: dict[str, int] = {}
        self.steps = 0

    def tune(self) -> None:
        """Choose the block sizes once, so that no timed run pays for the search."""
        arguments = self.operator.arguments(time_M=100, autotune=("aggressive", "preemptive"))
        self.blocks = {name: size for name, size in arguments.items() if "_blk0_size" in name}

    def advance(self, steps: int) -> None:
        self.operator.apply(time_m=self.steps, time_M=self.steps + steps - 1, **self.blocks)
        self.steps += steps

    def values(self) -> Array:
        return np.array([field.data[self.steps % len(field.data)] for field in self.fields])


def shifted(function: Any, axis: int, step: int) -> Any:
    x = function.grid.dimensions[axis]
    return function.subs(x, x + step * x.spacing)


def unknown(name: str, grid: Any) -> Any:
    return devito.TimeFunction(name=name, grid=grid, space_order=1, save=devito.Buffer(2))


def devito_wave(initial: Array) -> Peer:
    u = unknown("u", devito.Grid(initial.shape[1:], dtype=np.float64))
    u.data[:] = initial[0]
    neighbours = sum(shifted(u, axis, step) for axis in AXES for step in (-1, 1))
    # With two buffers, u.forward still holds the earlier level.
    update = (2 - 6 * DT**2) * u - u.forward + DT**2 * neighbours
    return Peer([devito.Eq(u.forward, update)], [u])


def devito_maxwell(initial: Array) -> Peer:
    """Yee's scheme, in place. E on edges obeys the same second-order equation as a potential."""
    grid = devito.Grid(initial.shape[1:], dtype=np.float64)
    E, B = (
        [
            devito.TimeFunction(name=f"{name}{a}", grid=grid, space_order=1, save=devito.Buffer(1))
            for a in AXES
        ]
        for name in "EB"
    )
    for component, values in zip(E, initial, strict=True):
        component.data[:] = values

    def curl(v: list[Any], a: int, step: int) -> Any:
        b, c = (a + 1) % 3, (a + 2) % 3
        return step * (shifted(v[c], b, step) - v[c] - shifted(v[b], c, step) + v[b])

    new_B = [component.forward for component in B]
    faraday = [devito.Eq(new_B[a], B[a] - DT * curl(E, a, 1)) for a in AXES]
    ampere = [devito.Eq(E[a].forward, E[a] + DT * curl(new_B, a, -1)) for a in AXES]
    return Peer(faraday + ampere, E)


def evolution(initial: Array) -> tuple[Any, Any]:
    """A run whose two first levels both hold `initial`, and its field."""
    degree = 0 if len(initial) == 1 else 1
    field = cc.Field("u", degree=degree)
    lagrangian = cc.theories.maxwell(field) if degree else cc.theories.free(field)
    space = cc.Grid(initial.shape[1:], periodic=True)
    level = cc.Cochain(space, degree, initial.ravel())
    return cc.Evolution(lagrangian, space, DT, initial={field: (level, level)}), field


def noise(components: int, n: int) -> Array:
    return np.random.default_rng(0).standard_normal((components, n, n, n))


def disagreement(peer_of: Callable[[Array], Peer], components: int) -> float:
    """The largest difference after a few steps, Devito's walls being too far away to matter."""
    steps, margin = 10, 12
    initial = noise(components, 16)
    run, field = evolution(initial)
    run.advance(steps)
    peer = peer_of(np.pad(initial, [(0, 0)] + [(margin, margin)] * 3, mode="wrap"))
    peer.advance(steps)
    inner = slice(margin, -margin)
    return float(np.abs(peer.values()[:, inner, inner, inner].ravel() - run[field].values).max())


def seconds(task: Callable[[], object]) -> float:
    start = time.perf_counter()
    task()
    return time.perf_counter() - start


def compare(
    name: str, peer_of: Callable[[Array], Peer], components: int, n: int, steps: int, rounds: int
) -> None:
    error = disagreement(peer_of, components)
    if not error < 1e-11:
        raise SystemExit(f"{name}: cupcap and Devito differ by {error:.1e}")
    initial = noise(components, n)
    run, _ = evolution(initial)
    peer = peer_of(initial)
    peer.tune()
    times = [[seconds(partial(x.advance, steps)) for x in (run, peer)] for _ in range(rounds)]
    ours, theirs = n**3 * steps / np.min(times, axis=0) / 1e6
    print(
        f"{name} {n}³: cupcap {ours:.0f} Mcell/s, Devito {theirs:.0f} Mcell/s, "
        f"ratio {ours / theirs:.2f} (fields agree to {error:.0e})"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, default=48, help="steps in each timed run")
    parser.add_argument("--rounds", type=int, default=5, help="timed runs; the best counts")
    options = parser.parse_args()
    devito.configuration["log-level"] = "ERROR"
    devito.configuration["language"] = "openmp"

    compare("wave", devito_wave, 1, 320, options.steps, options.rounds)
    compare("Maxwell", devito_maxwell, 3, 192, options.steps, options.rounds)
    run, _ = evolution(noise(3, 256))
    run.advance(2)
    print(f"run.check() on Maxwell 256³: {seconds(run.check):.1f} s")


if __name__ == "__main__":
    main()
