"""The Klein–Gordon field in M. Skopenkov, arXiv:1709.04788."""

import numpy as np
import pytest

import cupcap as cc
from cupcap import boundary, cap, covariant_boundary, covariant_coboundary, cross, cup, sharp
from cupcap import coboundary as d
from cupcap.theories import klein_gordon, yang_mills

M, G, m = cc.Grid((4, 3, 3), signature="minkowski"), cc.SU(2), 0.7
phi, U = cc.Field("phi", dtype=complex), cc.GaugeField("U", G)
row = cc.Field("phi", shape=(1, 2), dtype=complex)
FREE, COUPLED = klein_gordon(phi, m), klein_gordon(row, m, U) + yang_mills(U)


@pytest.fixture(scope="module")
def free():
    """An extremal, and a random field."""
    other = cc.random(M, 0, dtype=complex, rng=0)
    return cc.solve(FREE, M, fixed={phi: other})[phi], other


@pytest.fixture(scope="module")
def coupled():
    """Random links, an extremal in them, and a random field."""
    u, other = G.random(M, rng=0), cc.random(M, 0, (1, 2), complex, rng=1)
    return u, cc.solve(COUPLED, M, given={U: u}, fixed={row: other})[row], other


def equation(f, u):
    return -covariant_boundary(sharp(covariant_coboundary(f, u)), u) + m**2 * sharp(f)


def printed_current(f, u):
    return -2 * cup(f.H, sharp(covariant_coboundary(f, u)))


def yang_mills_equation(u, j):
    return -G.project(covariant_boundary(sharp(cc.curvature(u)), u, "adjoint") + j, u)


def test_the_equation(free, assert_gradient, inside):
    """cor-Klein-Gordon."""
    f, other = free
    assert_gradient(FREE, {phi: other}, phi, 2 * (boundary(sharp(d(other))) - m**2 * other))
    assert inside(-boundary(sharp(d(f))) + m**2 * f) < 1e-11 < 0.1 < inside(f)


def test_charge_and_tensor(free, assert_same, assert_conserved, assert_leaks):
    """cor-Klein-Gordon-charge-conservation."""
    f, other = free
    j = -2 * cap(sharp(d(f.H)), f).imag
    T = 2 * (cross(sharp(d(f.H)), d(f)) - m**2 * cross(f.H, f)).real
    for law, literal in [(FREE.noether_current(phi, 1j * phi), j), (FREE.energy_momentum(phi), T)]:
        assert_same(law.evaluate({phi: f}), literal)
        assert_conserved(literal)
        assert_leaks(law.evaluate({phi: other}))


@pytest.mark.parametrize("law", ["current", "tensor"])
@pytest.mark.parametrize("dim", [2, 4])
def test_the_continuum_limit(law, dim, waves, order_of_convergence):
    """th-Klein-Gordon-approximation."""
    field, gradient = waves(dim)

    def compare(patch):
        N, L = patch.N, klein_gordon(phi, m / patch.N)
        values = {phi: cc.Cochain(patch.grid, 0, field(patch.position(patch.grid.centers(0))))}
        f, low = field(patch.point), gradient(patch.point)
        high = np.array([1] + [-1] * (dim - 1)) * low.conj()
        if law == "current":
            j = L.noether_current(phi, 1j * phi).evaluate(values)
            return N * patch.current(j), -2 * (f * high).imag
        limit = 2 * np.outer(high, low) + np.eye(dim) * (m**2 * abs(f) ** 2 - high @ low)
        return N**2 * patch.tensor(L.energy_momentum(phi).evaluate(values)), limit.real

    assert order_of_convergence(compare, dim) == pytest.approx(1, abs=0.05)


def test_the_equation_in_a_gauge_field(coupled, assert_gradient, inside):
    """cor-Klein-Gordon-gauge."""
    u, f, other = coupled
    assert_gradient(COUPLED, {row: other, U: u}, row, -2 * equation(other, u))
    assert inside(equation(f, u)) < 1e-11 < 0.1 < inside(f)


def test_gauge_invariance(coupled, assert_same):
    """prop-gauge-invariance-Klein-Gordon, at each vertex."""
    (u, _, f), g = coupled, G.random(M, 0, rng=2)
    density, moved = COUPLED.density.evaluate, cup(cup(g.H, u), g)
    assert_same(density({row: cup(f, g), U: moved}), density({row: f, U: u}))
    assert COUPLED.action({row: f, U: moved}) != pytest.approx(COUPLED.action({row: f, U: u}))


def test_the_covariant_current(coupled, assert_same, assert_conserved, assert_leaks):
    """cor-Klein-Gordon-charge-conservation-gauge."""
    u, f, other = coupled
    assert_same(COUPLED.covariant_current(U).evaluate({row: f, U: u}), -printed_current(f, u))
    assert_conserved(printed_current(f, u), u, G)
    assert_leaks(printed_current(other, u), u, G)


def test_minus_the_printed_current_generates_the_gauge_field(
    coupled, assert_gradient, assert_conserved, inside
):
    """cor-Klein-Gordon-full, for random fields and for two that move together."""
    u, _, f = coupled
    assert_gradient(COUPLED, {row: f, U: u}, U, yang_mills_equation(u, -printed_current(f, u)))

    space = cc.Grid((3, 2), periodic=True)
    initial = {U: G.random(space, rng=0), row: 0.5 * cc.random(space, 0, (1, 2), complex, rng=1)}
    run = cc.Evolution(COUPLED, space, 0.1, initial=initial).record(4)
    u, j = run[U], printed_current(run[row], run[U])
    assert inside(equation(run[row], u)) < 1e-12
    assert inside(yang_mills_equation(u, -j)) < 1e-12 < 0.01 < inside(yang_mills_equation(u, j))
    assert_conserved(j, u, G)
