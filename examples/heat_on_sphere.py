"""A spherical harmonic cools on a mesh of triangles. Its picture needs the plot extra."""

import numpy as np
from scipy.spatial import ConvexHull

import cupcap as cc
from cupcap import cap, sharp
from cupcap import coboundary as d

VERTICES, DIFFUSIVITY = 2000, 0.5

# Fibonacci's spiral spreads the points evenly. The shortest edge sets the steps of a flow.
n = np.arange(VERTICES) + 0.5
height = 1 - 2 * n / VERTICES
around = np.sqrt(1 - height**2) * np.exp(1j * np.pi * (1 + np.sqrt(5)) * n)
points = np.column_stack([around.real, around.imag, height])
sphere = cc.SimplicialComplex(ConvexHull(points).simplices, points)

# A flow raises the action, so the Lagrangian is minus the energy.
u = cc.Field("u")
L = cc.Lagrangian(-0.5 * DIFFUSIVITY * cap(sharp(d(u)), d(u)))

mode = cc.sample(sphere, 0, lambda x, y, z: x * y)
times = np.linspace(0, 0.5, 6)
states = [{u: mode + cc.sample(sphere, 0, lambda x, y, z: 1)}]
for step in np.diff(times):
    states.append(cc.flow(L, states[-1], step))

cc.plot(states[-1][u], label="temperature").figure.savefig("heat.png")
cc.write_vtk("heat.pvd", zip(times, states, strict=True))

heat = [cc.total(sharp(state[u])) for state in states]
amplitudes = [cc.pairing(sharp(mode), state[u]) for state in states]
rate = -np.polyfit(times, np.log(amplitudes), 1)[0]
expected = DIFFUSIVITY * 2 * 3  # l (l + 1), for l = 2
print(f"the mode decays at the rate {rate:.4f}, against {expected:.4f}")
print(f"the total heat goes from {heat[0]:.12f} to {heat[-1]:.12f}")
assert np.ptp(heat) < 1e-12 * heat[0]
assert abs(rate / expected - 1) < 5e-3
