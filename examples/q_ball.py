"""A Q-ball in 1+1 dimensions, at rest and boosted. Its picture needs the plot extra."""

import numpy as np

import cupcap as cc
from cupcap import cap, sharp
from cupcap import coboundary as d

OMEGA, BETA, SPEED, START, DT = 0.8, 0.5, 0.5, 20.0, 0.025
GAMMA, K = 1 / np.sqrt(1 - SPEED**2), np.sqrt(1 - OMEGA**2)
ROOT = np.sqrt(1 - 4 * BETA * K**2)


def potential(square: cc.Expression) -> cc.Expression:
    return square - square**2 + BETA * square**3


def profile(x: np.ndarray) -> np.ndarray:
    return np.asarray(K * np.sqrt(2 / (1 + ROOT * np.cosh(2 * K * x))))


def boosted(t: float) -> cc.Cochain:
    phase = OMEGA * GAMMA * (t - SPEED * x)
    return cc.Cochain(ring, 0, profile(GAMMA * (x - SPEED * t)) * np.exp(-1j * phase))


ring = cc.Grid((1200,), spacing=0.05, periodic=True)
x = ring.centers(0)[:, 0] - START

# With φ = f exp(−iωt), the profile is a saddle of E − ωQ. A guess far from it finds a uniform f.
f = cc.Field("f")
static = cc.Lagrangian(cap(sharp(d(f)), d(f)) + sharp(potential(f**2) - OMEGA**2 * f**2))
lump = cc.solve(static, ring, guess={f: cc.Cochain(ring, 0, 0.7 / np.cosh(K * x))})[f]

phi = cc.Field("phi", dtype=complex)
L = cc.Lagrangian(cap(sharp(d(phi)), d(phi).H) - sharp(potential(phi * phi.H)))
rest = cc.Evolution(L, ring, DT, initial={phi: lump}, velocity={phi: -1j * OMEGA * lump})
rest.advance(800)

moving = cc.Evolution(L, ring, DT, initial={phi: (boosted(-DT), boosted(0))})
moving.advance(400, checkpoint="q_ball.h5")
resumed = cc.Evolution.load("q_ball.h5")
cc.plot(resumed.record(800), part="real").figure.savefig("q_ball.png")
moving.advance(800)

at_rest, in_motion = rest.check(), resumed.check()
print(in_motion)
charge = 2 * OMEGA / np.sqrt(BETA) * np.arctanh(2 * K * np.sqrt(BETA))
mass = K / (2 * BETA) + charge * (OMEGA - ROOT**2 / (8 * BETA * OMEGA))
results = {
    "charge": (at_rest["charge drift"].totals[1], charge),
    "energy": (rest.energy(), mass),
    "boosted charge": (in_motion["charge drift"].totals[1], charge),
    "boosted energy": (resumed.energy(), GAMMA * mass),
    "boosted momentum": (in_motion["momentum drift"].totals[1], GAMMA * SPEED * mass),
}
for name, (found, expected) in results.items():
    print(f"{name}: {found:.5f}, against {expected:.5f}")
assert at_rest.ok
assert in_motion.ok
assert np.array_equal(resumed[phi].values, moving[phi].values)
assert abs(abs(rest[phi].values) - profile(x)).max() < 1e-3
assert abs(resumed[phi].values - boosted(resumed.time).values).max() < 2e-3
assert all(abs(found / expected - 1) < 1e-3 for found, expected in results.values())
