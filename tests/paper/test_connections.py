"""Fields of any degree in a gauge field: "General connections", M. Skopenkov, arXiv:1709.04788."""

import numpy as np
import pytest

import cupcap as cc
from cupcap import boundary, cap, covariant_boundary, covariant_coboundary, cup, sharp, trace
from cupcap import coboundary as d

G = cc.SU(2)
U = cc.GaugeField("U", G)


def density(a, u):
    D = covariant_coboundary(a, u)
    return cap(D, D.H) + 0.5 * (1 + cap(a, a.H)) ** 2


def P(a, u):
    return 2 * covariant_coboundary(a, u)


def Q(a):
    return 2 * cup(a, 1 + cap(a, a.H))


@pytest.fixture(scope="module", params=[0, 1, 2])
def theory(request):
    """A Lagrangian, its field, random links, an extremal, and a random cochain."""
    M, phi = cc.Grid((2, 2, 3)), cc.Field("phi", request.param, (1, 2), complex)
    L, u = cc.Lagrangian(density(phi, U)), G.random(M, rng=0)
    other = cc.random(M, phi.degree, (1, 2), complex, rng=1)
    return L, phi, u, cc.solve(L, M, given={U: u}, fixed={phi: other})[phi], other


def test_euler_lagrange(theory, assert_gradient, inside):
    """th-Euler-Lagrange-covar."""
    L, phi, u, extremal, other = theory
    assert_gradient(L, {phi: other, U: u}, phi, covariant_boundary(P(other, u), u) + Q(other))
    assert inside(covariant_boundary(P(extremal, u), u) + Q(extremal)) < 1e-10
    assert inside(Q(extremal)) > 0.1


def test_euler_lagrange_for_the_links(assert_gradient):
    """th-Euler-Lagrange-gauge, for a density that is neither quadratic nor gauge invariant."""
    M, j = cc.SimplicialComplex([[0, 1, 2, 3], [1, 2, 4]]), cc.Field("j", 1, (2, 2), complex)
    u, current = G.random(M, rng=0), cc.random(M, 1, (2, 2), complex, rng=1)

    def square(u):
        return trace(cap(cc.curvature(u).H, cc.curvature(u))).real

    L = cc.Lagrangian(square(U) ** 2 / 4 + trace(cap(j.H, U)))
    force = covariant_boundary(cup(cc.curvature(u), square(u)), u, "adjoint")
    assert_gradient(L, {U: u, j: current}, U, G.project(force + current, u))


def test_noether(theory, assert_same, assert_conserved, assert_leaks):
    """th-Noether-covar."""
    L, phi, u, extremal, other = theory
    j = L.noether_current(phi, 1j * phi)
    literal = cap(P(other, u).H, 1j * other).H
    assert_same(j.evaluate({phi: other, U: u}), trace(literal.H * u).real)
    assert_conserved(j.evaluate({phi: extremal, U: u}))
    assert_leaks(j.evaluate({phi: other, U: u}))


def test_charge_conservation(theory, assert_same, assert_conserved, assert_leaks):
    """th-charge-conservation."""
    L, phi, u, extremal, other = theory
    j = L.covariant_current(U)
    assert_same(j.evaluate({phi: other, U: u}), (-1) ** phi.degree * cap(P(other, u).H, other).H)
    assert_conserved(j.evaluate({phi: extremal, U: u}), u, G)
    assert_leaks(j.evaluate({phi: other, U: u}), u, G)


def test_the_sign_of_the_gradient_in_the_links(theory, assert_gradient):
    """th-charge-conservation prints it without the factor (−1)^(k+1)."""
    L, phi, u, _, other = theory
    printed = G.project(cap(P(other, u).H, other).H, u)
    assert_gradient(L, {phi: other, U: u}, U, (-1) ** (phi.degree + 1) * printed)


@pytest.mark.parametrize("row", range(6))
def test_the_table_of_partial_derivatives(row, slope, assert_same, assert_gradient):
    """l-differentiate-Lagrangian: P and Q give the density's change at each vertex."""
    M = cc.Grid((2, 2, 1), signature="minkowski")
    A, j = cc.Field("A", 1), cc.Field("j", 1)
    phi, J = cc.Field("phi", 1, (1, 2), complex), cc.Field("J", 1, (2, 2), complex)
    v = {f: cc.random(M, 1, f.shape, f.dtype, seed) for seed, f in enumerate([A, j, phi, J])}
    u = v[U] = G.random(M, rng=4)
    D, F = covariant_coboundary(phi, U), cc.curvature(U)
    field, term, Q, P = [
        (A, cap(j, A), j, 0 * d(A)),
        (A, cap(sharp(d(A)), d(A)), 0 * A, 2 * sharp(d(A))),
        (phi, cap(phi, phi.H), 2 * phi, 0 * D),
        (phi, cap(sharp(D), D.H), 0 * phi, 2 * sharp(D)),
        (U, cap(J.H, U), J, 0 * F),
        (U, cap(sharp(F).H, F), 0 * U, 2 * sharp(F)),
    ][row]
    L, Q, P = cc.Lagrangian(term), Q.evaluate(v), P.evaluate(v)
    change = cc.random(M, 1, field.shape, field.dtype, rng=5)
    if field is A:
        rise, equation = d(change), boundary(P) + Q
    else:
        rep = "adjoint" if field is U else "fundamental"
        rise, equation = covariant_coboundary(change, u, rep), covariant_boundary(P, u, rep) + Q
    rate = slope(lambda t: L.density.evaluate({**v, field: v[field] + t * change}))
    assert_same(rate, trace(cap(Q.H, change) + cap(P.H, rise)).real, rel=1e-9)
    assert_gradient(L, v, field, G.project(equation, u) if field is U else equation)


def test_curvature_and_divergence_from_the_links(assert_same):
    """l-Bianchi: F = δA + A ⌣ A, and eq-def-boundary-particular."""
    M = cc.Grid((2, 1, 1))
    u, j = G.random(M, rng=0), cc.random(M, 1, (2, 2), complex, rng=1)
    A, divergence = u - G.identity(M), cc.zeros(M, 0, (2, 2), complex)
    assert_same(cc.curvature(u), d(A) + cup(A, A))
    np.add.at(divergence.values, M.faces(1)[:, 1], (u.H * j).values)
    np.add.at(divergence.values, M.faces(1)[:, 0], -(j * u.H).values)
    assert_same(covariant_boundary(j, u, "adjoint"), divergence)


def test_the_curvature_of_a_triangle(assert_same):
    """With the usual orientation of a simplex, δA + A ⌣ A is U(ab)U(bc) − U(ac)."""
    M = cc.SimplicialComplex([[0, 1, 2]])
    u = G.random(M, rng=0)
    (ab, ac, bc), A = u.values, u - G.identity(M)
    for F in (cc.curvature(u), d(A) + cup(A, A)):
        assert_same(F, cc.Cochain(M, 2, [ab @ bc - ac]))


def test_how_the_connection_transforms(assert_same):
    """l-gauge-covariance: its first line."""
    M = cc.Grid((2, 2))
    u, g, one = G.random(M, rng=0), G.random(M, 0, rng=1), G.identity(M)
    expected = cup(cup(g.H, u - one), g) + cup(g.H, d(g))
    assert_same(cc.gauge_transform(u, g, "adjoint") - one, expected)
