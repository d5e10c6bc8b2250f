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

assert all(report.ok for report in reports)
