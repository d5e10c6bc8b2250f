"""Marching on periodic grids against Devito in doubles, and single against double precision."""

import argparse
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import devito_peers as peers
import numpy as np
from results import extents, record, require_agreement
from timing import best_seconds

import cupcap as cc

phi, A = cc.Field("phi"), cc.Field("A", 1)


class Case(NamedTuple):
    title: str
    field: cc.Field
    lagrangian: cc.Lagrangian
    peer: Callable[[peers.Array], peers.Peer]
    extent: int
    floor: float
    amplitude: float = 1.0

    def noise(self, n: int) -> peers.Array:
        shape = (3 if self.field.degree else 1, n, n, n)
        return np.random.default_rng(0).normal(0, self.amplitude, shape)

    def run(self, initial: peers.Array, dtype: Any) -> cc.Evolution:
        """Its two first levels both hold `initial`."""
        space = cc.Grid(initial.shape[1:], periodic=True)
        level = cc.Cochain(space, self.field.degree, initial.ravel().astype(dtype, copy=False))
        return cc.Evolution(self.lagrangian, space, peers.DT, initial={self.field: (level, level)})


CASES = {
    "wave": Case("wave", phi, cc.theories.free(phi), peers.wave, 320, 2.5),
    "maxwell": Case("Maxwell", A, cc.theories.maxwell(A), peers.maxwell, 192, 2.5),
    # Larger values would stiffen the equation until the step is unstable.
    "phi4": Case("φ⁴", phi, cc.theories.phi4(phi, mass=1), peers.phi4, 320, 2, amplitude=0.1),
    "sine-gordon": Case(
        "sine-Gordon", phi, cc.theories.sine_gordon(phi), peers.sine_gordon, 320, 1.5
    ),
}


def disagreement(case: Case, precisions: list[str]) -> dict[str, float]:
    """With Devito after a few steps, its walls being too far away to matter."""
    steps, margin, initial = 10, 12, case.noise(16)
    peer = case.peer(np.pad(initial, [(0, 0)] + [(margin, margin)] * 3, mode="wrap"))
    peer.advance(steps)
    theirs = peer.values()[:, margin:-margin, margin:-margin, margin:-margin].ravel()
    errors = {}
    for precision in precisions:
        run = case.run(initial, precision)
        run.advance(steps)
        ours = run[case.field].values
        if ours.dtype != precision:
            raise SystemExit(f"{case.title}: a run that began in {precision} holds {ours.dtype}")
        tolerance = 1000 * np.finfo(precision).eps
        errors[precision] = require_agreement(f"{case.title}, {precision}", ours, theirs, tolerance)
    return errors


def compare(case: Case, n: int, precisions: list[str], steps: int, rounds: int) -> None:
    errors = disagreement(case, precisions)
    initial = case.noise(n)
    peer = case.peer(initial)
    peer.tune()
    runs = {precision: case.run(initial, precision) for precision in precisions} | {"Devito": peer}
    times = best_seconds({name: partial(x.advance, steps) for name, x in runs.items()}, rounds)
    rates = {name: n**3 * steps / time / 1e6 for name, time in times.items()}
    record(
        case.title,
        rates["float64"] / rates["Devito"],
        "×",
        size=extents(n, n, n),
        against="Devito",
        floor=case.floor,
        Mcell_per_s=rates["float64"],
        peer_Mcell_per_s=rates["Devito"],
        difference=errors["float64"],
        Devito=peer.settings(),
    )
    if "float32" in rates:
        record(
            f"{case.title} in single precision",
            rates["float32"] / rates["float64"],
            "×",
            size=extents(n, n, n),
            against="double precision",
            floor=1.7,
            Mcell_per_s=rates["float32"],
            difference=errors["float32"],
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"among {', '.join(CASES)}; all by default")
    parser.add_argument("--extent", type=int, help="of each axis; 320, or 192 for Maxwell")
    parser.add_argument("--steps", type=int, default=48, help="in each timed run")
    parser.add_argument("--rounds", type=int, default=3, help="timed runs; the best counts")
    parser.add_argument("--double", action="store_true", help="leave out single precision")
    options = parser.parse_args()
    if unknown := set(options.names) - set(CASES):
        parser.error(f"no case is named {', '.join(unknown)}; there are {', '.join(CASES)}")
    precisions = ["float64"] if options.double else ["float64", "float32"]
    for case in map(CASES.get, options.names or CASES):
        compare(case, options.extent or case.extent, precisions, options.steps, options.rounds)


if __name__ == "__main__":
    main()
