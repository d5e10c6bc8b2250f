"""SU(2) with a scalar doublet on a periodic grid, against the same step compiled by JAX.

JAX gets doubles, the whole loop in one compiled function, and the cheapest arithmetic: a link is a
unit quaternion of four real arrays, and so is the doublet, as the first row of a 2×2 matrix. The
electric field is kept from step to step.
"""

import argparse
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from results import extents, record, require_agreement
from timing import best_seconds

import cupcap as cc

jax.config.update("jax_enable_x64", True)

DT, COUPLING, VACUUM = 0.1, 0.5, 1.0
AXES = range(3)

Quaternion = tuple[Any, ...]
"""(a, b, c, d) is the matrix whose first row is (a + ib, c + id)."""


def times(p: Quaternion, q: Quaternion) -> Quaternion:
    return (
        p[0] * q[0] - p[1] * q[1] - p[2] * q[2] - p[3] * q[3],
        p[0] * q[1] + p[1] * q[0] + p[2] * q[3] - p[3] * q[2],
        p[0] * q[2] - p[1] * q[3] + p[2] * q[0] + p[3] * q[1],
        p[0] * q[3] + p[1] * q[2] - p[2] * q[1] + p[3] * q[0],
    )


def star(q: Quaternion) -> Quaternion:
    return q[0], -q[1], -q[2], -q[3]


def total(terms: list[Quaternion]) -> Quaternion:
    return tuple(sum(parts[1:], parts[0]) for parts in zip(*terms, strict=True))


def step(_: int, state: Any) -> Any:
    """Leapfrog. E is the imaginary part of the turn that each link made in the last step."""
    phi, earlier, U, E = state
    # XLA would otherwise compute the ghost cells again for every use.
    halo = jax.lax.optimization_barrier(jax.tree.map(lambda x: jnp.pad(x, 1, "wrap"), (phi, U)))

    def at(q: Quaternion, ahead: int | None = None, behind: int | None = None) -> Quaternion:
        starts = [1 + (a == ahead) - (a == behind) for a in AXES]
        return tuple(jax.lax.slice(x, starts, np.add(starts, phi[0].shape)) for x in q)

    f, V = halo
    hops, new_U, new_E = [], [], []
    for a in AXES:
        hops += [times(at(f, a), star(at(V[a]))), times(at(f, None, a), at(V[a], None, a))]
        staples = []
        for b in set(AXES) - {a}:
            staples.append(times(times(at(V[b]), at(V[a], b)), star(at(V[b], a))))
            staples.append(times(times(star(at(V[b], None, b)), at(V[a], None, b)), at(V[b], a, b)))
        # The doublet fills one row of its matrix, but its term in the action has no factor ½.
        pull = times(total([*staples, times(star(at(f)), at(f, a))]), star(at(V[a])))
        X = tuple(e + DT**2 * x for e, x in zip(E[a], pull[1:], strict=True))
        X = jax.lax.optimization_barrier(X)
        new_E.append(X)
        new_U.append(times((jnp.sqrt(1 - sum(x * x for x in X)), *X), U[a]))
    own = 2 - DT**2 * (6 + 2 * COUPLING * (sum(x * x for x in phi) - VACUUM**2))
    later = [own * x - y + DT**2 * z for x, y, z in zip(phi, earlier, total(hops), strict=True)]
    return tuple(later), phi, new_U, new_E


class Peer:
    def __init__(self, phi: cc.Cochain, U: cc.Cochain) -> None:
        doublet = jax.tree.map(jnp.array, (_first_row(phi.block(())),) * 2)
        links = [tuple(map(jnp.array, _first_row(U.block((a,))))) for a in AXES]
        at_rest = [tuple(jnp.zeros(U.complex.shape) for _ in AXES) for _ in AXES]
        self._state = (*doublet, links, at_rest)
        self._march = jax.jit(lambda n, x: jax.lax.fori_loop(0, n, step, x), donate_argnums=1)

    def advance(self, steps: int) -> None:
        self._state = jax.block_until_ready(self._march(steps, self._state))

    def values(self) -> list[Any]:
        return [self._state[0], *self._state[2]]


def _first_row(block: Any) -> Quaternion:
    return tuple(np.moveaxis(np.ascontiguousarray(block[..., 0, :]).view(float), -1, 0))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--extent", type=int, default=64, help="of each axis")
    parser.add_argument("--steps", type=int, default=24, help="in each timed run")
    parser.add_argument("--rounds", type=int, default=3, help="timed runs; the best counts")
    options = parser.parse_args()
    G, space = cc.SU(2), cc.Grid((options.extent,) * 3, periodic=True)
    phi, U = cc.Field("phi", 0, (1, 2), complex), cc.GaugeField("U", G)
    start = 0.3 * cc.random(space, 0, (1, 2), complex, rng=0), G.random(space, rng=1, width=0.3)
    initial = {phi: (start[0],) * 2, U: (start[1],) * 2}
    run = cc.Evolution(cc.theories.higgs(phi, U, COUPLING, VACUUM), space, DT, initial=initial)
    runs = {"cupcap": run, "JAX": Peer(*start)}

    for x in runs.values():
        x.advance(10)
    ours = [_first_row(x) for x in (run[phi].block(()), *(run[U].block((a,)) for a in AXES))]
    error = require_agreement("SU(2) with a doublet", ours, runs["JAX"].values(), 1e-12)

    tasks = {name: partial(x.advance, options.steps) for name, x in runs.items()}
    best = best_seconds(tasks, options.rounds)
    record(
        "SU(2) with a doublet",
        best["JAX"] / best["cupcap"],
        "×",
        size=extents(*space.shape),
        against="JAX",
        floor=10,
        ms_per_step=1e3 * best["cupcap"] / options.steps,
        peer_ms_per_step=1e3 * best["JAX"] / options.steps,
        difference=error,
        JAX=jax.__version__,
    )


if __name__ == "__main__":
    main()
