"""A sine-Gordon kink and antikink pass through each other, and come out ahead of schedule."""

import numpy as np

import cupcap as cc

SPEED, START, LENGTH, CELLS = 0.6, 15.0, 100.0, 4000
GAMMA = 1 / np.sqrt(1 - SPEED**2)

space = cc.Grid((CELLS,), spacing=LENGTH / CELLS)
dt = 0.5 * LENGTH / CELLS
x = np.linspace(-LENGTH / 2, LENGTH / 2, CELLS + 1)


def approaching(t: float) -> cc.Cochain:
    """Two solitons that move as if each were alone."""
    distance = START - SPEED * t
    left, right = (4 * np.arctan(np.exp(GAMMA * (x + side * distance))) for side in (1, -1))
    return cc.Cochain(space, 0, left - right)


phi = cc.Field("phi")
run = cc.Evolution(
    cc.theories.sine_gordon(phi),
    space,
    dt,
    initial={phi: (approaching(-dt), approaching(0))},
    boundary=cc.Absorber(10),
)
run.advance(round(2 * START / SPEED / dt))
report = run.check()
print(report)

# The field between the two is now −2π, and a soliton's centre is where it passes −π.
position = np.interp(-np.pi, run[phi].values[x > 0], x[x > 0])
lead, expected = position - START, 2 * np.log(1 / SPEED) / GAMMA
print(f"each soliton leads by {lead:.4f}, against {expected:.4f} in closed form")
print(f"energy {run.energy():.4f}, against {16 * GAMMA:.4f}")
assert report.ok
assert abs(report.absorbed) < 1e-6  # The collision radiates nothing.
assert abs(run.energy() / (16 * GAMMA) - 1) < 1e-3
assert abs(lead / expected - 1) < 1e-2
