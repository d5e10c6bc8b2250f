"""A dipole radiates a pulse into open space. Where does the energy go?"""

import numpy as np

import cupcap as cc
from cupcap import electrodynamics as ed

A, j = cc.Field("A", 1), cc.Field("j", 1)
space = cc.Grid((72, 72, 72), spacing=0.25)


def moment(t: float) -> float:
    return float(np.exp(-((t - 5) ** 2) / 2))


run = cc.Evolution(
    cc.theories.maxwell(A, current=j),
    space,
    dt=0.125,
    initial={A: cc.zeros(space, 1)},
    given={j: ed.dipole(space, position=(9, 9, 9), direction=(0, 0, 1), moment=moment)},
    boundary=cc.Absorber(5.0),
)
box = ed.Box(run, lower=(7, 7, 7), upper=(11, 11, 11))

print("time   supplied   in the box   radiated   unaccounted")
for _ in range(6):
    run.advance(16)
    supplied, inside, radiated = -box.work, box.energy, -box.inflow
    gap = supplied - inside - radiated
    print(f"{run.time:4.0f} {supplied:10.5f} {inside:12.5f} {radiated:10.5f} {gap:13.0e}")

# Larmor's formula: the energy radiated is the integral of p̈² / 6π.
expected = 0.75 * np.sqrt(np.pi) / (6 * np.pi)
print(f"radiated: {radiated:.5f}, against {expected:.5f} from Larmor's formula")
assert abs(gap) < 1e-12
assert abs(radiated / expected - 1) < 0.02
