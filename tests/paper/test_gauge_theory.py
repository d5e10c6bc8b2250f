"""Lattice gauge theory in M. Skopenkov, arXiv:1709.04788."""

import numpy as np
import pytest

import cupcap as cc
from cupcap import covariant_boundary, curvature, gauge_transform, sharp
from cupcap.theories import yang_mills

M = cc.Grid((1, 2, 1), signature="minkowski")


@pytest.fixture(scope="module", params=[cc.U(1), cc.SU(2), cc.SO(3)], ids=str)
def theory(request):
    """A group, its Lagrangian and two fields, a random current, and the links that it generates."""
    G = request.param
    U = cc.GaugeField("U", G)
    j = cc.Field("j", 1, U.shape, U.dtype)
    L, current = yang_mills(U, j), 2 * cc.random(M, 1, U.shape, U.dtype, rng=0)
    return G, L, U, j, current, cc.solve(L, M, given={j: current})[U]


def yang_mills_equation(G, u, current):
    return -G.project(covariant_boundary(sharp(curvature(u)), u, "adjoint") + current, u)


def test_the_action_is_wilsons(theory):
    """l-Wilson."""
    G, L, U, j, current, _ = theory
    u = G.random(M, rng=1)
    loops = np.array([np.trace(cc.transport(u, [*f, f[0]])).real for f in M.faces(2)])
    signs = np.where(M.centers(2)[:, 0] % 1, -1, 1)
    wilson = signs @ (loops - G.n) - np.vdot(current.values, u.values).real
    assert abs(wilson) > 0.1
    assert L.action({U: u, j: current}) == pytest.approx(wilson, rel=1e-12)


def test_any_current_generates_a_field(theory, slope):
    """The proposition after def-gauge."""
    G, L, U, j, current, u = theory
    turn = G.project(cc.random(M, 1, U.shape, U.dtype, rng=2), G.identity(M))

    def rate(links):
        return slope(lambda t: L.action({U: G.exp(t * turn) * links, j: current}))

    assert abs(rate(u)) < 1e-9 < 0.1 < abs(rate(G.random(M, rng=1)))


def test_the_yang_mills_equation(theory, assert_gradient):
    """cor-gauge, and th-Euler-Lagrange-gauge."""
    G, L, U, j, current, u = theory
    other = G.random(M, rng=1)
    assert_gradient(L, {U: other, j: current}, U, yang_mills_equation(G, other, current))
    assert abs(yang_mills_equation(G, u, current).values).max() < 1e-11


def test_a_current_is_conserved_in_the_field_that_it_generates(theory):
    """cor-gauge, and th-charge-conservation-gauge. It holds on the free boundary too."""
    G, *_, current, u = theory

    def leak(links):
        return abs(covariant_boundary(G.project(current, links), links, "adjoint").values).max()

    assert leak(u) < 1e-10 < 0.1 < leak(G.random(M, rng=1))
    assert abs(G.project(current, u).values).max() > 0.1


def test_gauge_invariance(theory):
    """prop-gauge-invariance-Wilson."""
    G, L, U, j, current, u = theory
    g = G.random(M, 0, rng=3)
    moved = {U: gauge_transform(u, g, "adjoint"), j: gauge_transform(current, g, "adjoint")}
    action = pytest.approx(L.action({U: u, j: current}), rel=1e-12)
    assert L.action(moved) == action
    assert L.action({**moved, j: current}) != action
    assert abs(L.euler_lagrange(U).evaluate(moved).values).max() < 1e-11
