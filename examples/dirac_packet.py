"""A Dirac wave packet moves at the group velocity p/E, and keeps its charge exactly."""

import numpy as np

import cupcap as cc

MASS, MOMENTUM, WIDTH, START, TIME = 1.0, 0.75, 12.0, 80.0, 60.0
LENGTH, CELLS = 200.0, 4000

space = cc.Grid((CELLS,), spacing=LENGTH / CELLS, periodic=True)
x = np.arange(CELLS) * LENGTH / CELLS

# Each plane wave of a Gaussian is projected onto positive energy, so the packet does not tremble.
gamma = cc.theories.GAMMA
p = 2 * np.pi * np.fft.fftfreq(CELLS, LENGTH / CELLS)[:, None, None]
hamiltonian = gamma[0] @ (p * gamma[1] + MASS * np.eye(4))
spinors = (np.eye(4) + hamiltonian / np.hypot(p, MASS))[:, :, :1]
gaussian = np.exp(-(((x - START) / WIDTH) ** 2) / 2 + 1j * MOMENTUM * x)
packet = np.fft.ifft(spinors * np.fft.fft(gaussian)[:, None, None], axis=0)

psi = cc.Field("psi", shape=(4, 1), dtype=complex)
L = cc.theories.dirac(psi, MASS)
run = cc.Evolution(L, space, 0.025, initial={psi: cc.Cochain(space, 0, packet)})


def centre() -> float:
    return float(np.average(x, weights=np.sum(abs(run[psi].values) ** 2, axis=(1, 2))))


before = centre()
run.advance(round(TIME / run.dt))
report = run.check()
print(report)

speed, expected = (centre() - before) / run.time, MOMENTUM / np.hypot(MOMENTUM, MASS)
print(f"speed {speed:.4f}, against p/E = {expected:.4f}")
assert report.ok
assert report["charge drift"].residual < 1e-13
assert abs(speed / expected - 1) < 1e-2
