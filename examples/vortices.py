"""A vortex of the abelian Higgs model: it gathers one quantum of flux, and then stays at rest."""

import numpy as np

import cupcap as cc
from cupcap import sharp
from cupcap.theories import klein_gordon, yang_mills

CELLS, SPACING = 25, 0.5

G, plane = cc.U(1), cc.Grid((CELLS, CELLS), spacing=SPACING)
U, phi = cc.GaugeField("U", G), cc.Field("phi", dtype=complex)
# At this coupling a vortex has the energy 2π in the continuum, which is Bogomolny's bound.
potential = cc.Lagrangian(0.5 * sharp((phi * phi.H - 1) ** 2))
L = yang_mills(U) + klein_gordon(phi, gauge=U) - potential
# In spacetime, # is negative on an edge of space. On the plane alone that sign is written out.
static = yang_mills(U) - klein_gordon(phi, gauge=U) - potential


def winding_once(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    z = x + 1j * y - (1 + 1j) * CELLS * SPACING / 2
    return z / np.sqrt(1 + abs(z) ** 2)


def flux(links: cc.Cochain) -> float:
    """The sum of the phases round the cells, in quanta of 2π."""
    phases = cc.coboundary(cc.Cochain(plane, 1, np.angle(links.values[:, 0, 0])))
    return abs(np.angle(np.exp(1j * phases.values)).sum()) / (2 * np.pi)


# The flow draws flux in through the edge of the plane, and Newton's method finishes the work.
start = {U: G.identity(plane), phi: cc.sample(plane, 0, winding_once)}
rough = cc.flow(static, start, 1.5, tolerance=1e-2)
vortex = cc.solve(static, plane, guess=rough)
for name, fields in (("start", start), ("flow", rough), ("solve", vortex)):
    print(f"{name:5}  flux {flux(fields[U]):.4f}  energy {-static.action(fields):.4f}")

run = cc.Evolution(L, plane, 0.1, initial=vortex, boundary="free")
run.advance(500)
print(run.check())

assert vortex.check().ok
assert run.check().ok
assert abs(run[phi].values - vortex[phi].values).max() < 1e-8
assert abs(-static.action(vortex) / (2 * np.pi) - 1) < 0.02
assert abs(flux(run[U]) - 1) < 0.01
