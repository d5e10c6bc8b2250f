"""Draws an antenna's waves beside the laws that the run keeps. It needs the plot extra."""

import matplotlib.pyplot as plt
import numpy as np

import cupcap as cc
from cupcap import electrodynamics as ed

SIDE, WAVELENGTH = 16, 3.0

A, j = cc.Field("A", 1), cc.Field("j", 1)
space = cc.Grid((96, 96, 96), spacing=SIDE / 96)


def moment(t: float) -> float:
    return float(np.sin(2 * np.pi * t / WAVELENGTH) * (1 - np.exp(-(t**2) / 2)))


antenna = ed.dipole(space, position=[SIDE / 2] * 3, direction=(0, 0, 1), moment=moment)
L = cc.theories.maxwell(A, current=j)
run = cc.Evolution(L, space, dt=0.08, initial={A: cc.zeros(space, 1)}, given={j: antenna})
reports = []
for _ in range(9):
    run.advance(12)
    reports.append(run.check())

B = ed.cochain(run, "B") / space.spacing[0] ** 2
figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.3), layout="constrained")
figure.get_layout_engine().set(wspace=0.08)
cc.plot(B, ax=left, at={"y": SIDE / 2}, label="magnetic field", limits=(-0.15, 0.15))
cc.plot(reports, ax=right)
left.set_title("A dipole radiates")
right.set_title("Its laws hold to rounding error")
figure.savefig("dipole.png", dpi=100)

# In the equator's plane, Hertz's solution is (ṗ/r² + p̈/r) / 4π at the retarded time.
r = (np.arange(12, 36) + 0.5) * space.spacing[0]
t = run.time - np.linspace(0, 7, 7001)
rate = np.gradient([moment(x) for x in t], t)
near, far = (np.interp(r, run.time - t, x) for x in (rate, np.gradient(rate, t)))
expected = (near / r**2 + far / r) / (4 * np.pi)
found = ed.array(run, "B")[60:84, 48, 48, 1]
error = abs(found - expected).max() / abs(expected).max()
print(f"the magnetic field differs from Hertz's by {error:.1%}")
assert all(report.ok for report in reports)
assert error < 0.05
