"""One-dimensional field theory in M. Skopenkov, arXiv:1709.04788."""

import itertools

import numpy as np
import pytest

import cupcap as cc
from cupcap import cap
from cupcap import coboundary as d

N = 7
PATH = cc.Grid((N,))
phi, s = cc.Field("phi"), cc.Field("s")
QUARTIC = cc.Lagrangian(0.5 * cap(d(phi), d(phi)) + 0.25 * phi**4)


def shoot(force):
    """Solve φ(k+1) − 2φ(k) + φ(k−1) = force(φ(k)) from the left."""
    values = [0.3, 0.2]
    while len(values) <= N:
        values.append(2 * values[-1] - values[-2] + force(values[-1]))
    return cc.Cochain(PATH, 0, values)


def test_the_pipeline():
    """ssec-1dim: every pipe carries the source's current, and the momentum flux is j²/2."""
    flow = cc.Network(PATH.faces(1)).solve({0: 3, N: -3})
    values = {phi: cc.Cochain(PATH, 0, flow.potentials), s: cc.Cochain(PATH, 0, flow.sources)}
    L = cc.theories.network(phi, s)
    assert flow.currents == pytest.approx(3)
    assert L.euler_lagrange(phi).evaluate(values).values == pytest.approx(0)
    assert cc.flux(L.energy_momentum(phi).evaluate(values), 0).values[1:-1] == pytest.approx(4.5)


def test_the_euler_lagrange_equation():
    """prop-Euler-Lagrange, at the two ends as well."""
    u = cc.random(PATH, 0, rng=0)
    P = np.pad(np.diff(u.values), 1)
    equation = QUARTIC.euler_lagrange(phi).evaluate({phi: u})
    assert equation.values == pytest.approx(P[:-1] - P[1:] + u.values**3)


def test_the_noether_current_is_constant():
    """prop-Noether, for a shift, in pipes of different widths."""
    c, widths = cc.Field("c", degree=1), cc.exp(cc.random(PATH, 1, rng=0))
    flow = cc.Network(PATH.faces(1), 1 / widths.values).solve({0: 3, N: -3})
    j = cc.theories.network(phi, conductance=c).noether_current(phi, -1)
    values = {phi: cc.Cochain(PATH, 0, flow.potentials), c: widths}
    assert j.evaluate(values).values == pytest.approx(3)


def test_the_tensor_is_conserved_on_extremals_only():
    """def-tensor-1D, with the tensor of eq-energy-conservation."""

    def worst(u):
        T = QUARTIC.energy_momentum(phi).evaluate({phi: u}).at
        return max(
            abs(
                T((0, k), (0, l + 1))
                - T((0, k), (0, l))
                + T((1, k - 1), (1, l))
                - T((1, k), (1, l))
            )
            for k, l in itertools.product(range(1, N), range(N))
        )

    assert worst(shoot(lambda x: x**3)) < 1e-15
    assert worst(shoot(lambda x: x)) > 0.1


def test_the_momentum_flux_of_a_free_field_is_constant():
    """rem-naive: the flux multiplies neighbouring edges, and the square of one is not conserved."""
    m2 = 0.4
    u = shoot(lambda x: m2 * x)
    L = cc.Lagrangian(cap(d(phi), d(phi)) + m2 * phi**2)
    sigma = cc.flux(L.energy_momentum(phi).evaluate({phi: u}), 0).values[1:-1]
    rise, mass_term = np.diff(u.values), m2 * u.values[1:-1] ** 2
    assert sigma == pytest.approx(rise[1:] * rise[:-1] - mass_term)
    assert np.ptp(sigma) < 1e-14 < 0.01 < np.ptp(rise[1:] ** 2 - mass_term)
