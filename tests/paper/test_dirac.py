"""The Dirac field in M. Skopenkov, arXiv:1709.04788."""

import functools

import numpy as np
import pytest

import cupcap as cc
from cupcap import boundary, cap, cop, covariant_boundary, covariant_coboundary, cross, cup, sharp
from cupcap import coboundary as d
from cupcap.theories import dirac, yang_mills

i = 1j
GAMMA = np.array(
    [
        [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, -1, 0], [0, 0, 0, -1]],
        [[0, 0, 0, 1], [0, 0, 1, 0], [0, -1, 0, 0], [-1, 0, 0, 0]],
        [[0, 0, 0, -i], [0, 0, i, 0], [0, i, 0, 0], [-i, 0, 0, 0]],
        [[0, 0, 1, 0], [0, 0, 0, -1], [-1, 0, 0, 0], [0, 1, 0, 0]],
    ]
)
GAMMA5 = i * np.linalg.multi_dot(GAMMA)

M, G, m = cc.Grid((3, 3, 3, 3), signature="minkowski"), cc.SU(3), 0.4
psi, U = cc.Field("psi", shape=(4, 1), dtype=complex), cc.GaugeField("U", G)
quark = cc.Field("psi", shape=(4, 3), dtype=complex)
FREE, COUPLED = dirac(psi, m), dirac(quark, m, U) + yang_mills(U)
LINKS = G.random(M, rng=0)


def chain(grid):
    """The Dirac chain. Off unit spacing it is the cell volume times γ^a / h_a."""
    gamma = cc.zeros(grid, 1, (4, 4), complex)
    for a, h in enumerate(grid.spacing):
        gamma.block((a,))[...] = np.prod(grid.spacing) / h * GAMMA[a]
    return gamma


def bar(p):
    return p.H @ GAMMA[0]


def current(p, matrix=None):
    """ψ̄ ⌣ γ ⌣ ψ, with a matrix before γ."""
    gamma = chain(p.complex)
    return cup(cup(bar(p), gamma if matrix is None else matrix @ gamma), p)


def equation(p, u=None):
    D = D_bar = d(p)
    if u is not None:
        A = u - cc.U(u.values.shape[1]).identity(u.complex)
        D, D_bar = covariant_coboundary(p, u), (d(p.H) + cup(A, p.H)).H
    gamma = chain(p.complex)
    return i * cap(gamma, D) + i * cop(gamma, D_bar) - 2 * m * sharp(p)


def yang_mills_equation(G, u, j):
    return -G.project(covariant_boundary(sharp(cc.curvature(u)), u, "adjoint") + j, u)


def noise(field, grid=M):
    return cc.random(grid, 0, field.shape, complex, rng=1)


@functools.cache
def extremal(mass, grid=M):
    return cc.solve(dirac(psi, mass), grid, fixed={psi: noise(psi, grid)})[psi]


@functools.cache
def extremal_in_the_links(mass):
    L = dirac(quark, mass, U)
    return cc.solve(L, M, given={U: LINKS}, fixed={quark: noise(quark)})[quark]


def test_the_equation(assert_gradient, inside):
    """cor-Dirac."""
    other = noise(psi)
    assert_gradient(FREE, {psi: other}, psi, GAMMA[0] @ equation(other), fixed_boundary=True)
    assert inside(equation(extremal(m))) < 1e-11 < 0.1 < inside(extremal(m))


def test_every_other_vertex_obeys_klein_gordon(inside):
    """prop-fermion-doubling."""
    grid = cc.Grid((3, 2, 2, 2), signature="minkowski")
    doubling = cc.Grid((6, 4, 4, 4), signature="minkowski")
    p = cc.Cochain(grid, 0, extremal(m, doubling).block(())[::2, ::2, ::2, ::2].reshape(-1, 4, 1))
    wave = -boundary(sharp(d(p)))
    assert inside(wave + (2 * m) ** 2 * p) < 1e-10 < 0.1 < inside(wave + m**2 * p)


def test_charge_and_tensor(assert_same, assert_conserved, assert_leaks):
    """cor-probability-conservation."""
    p, gamma = extremal(m), chain(M)
    T = cross(cop(bar(p), i * gamma), d(p)) - cross(cap(d(bar(p)), i * gamma) + 2 * m * bar(p), p)
    for law, literal in [
        (FREE.noether_current(psi, -i * psi), current(p)),
        (FREE.energy_momentum(psi), T),
    ]:
        assert_same(law.evaluate({psi: p}), cc.trace(literal).real)
        assert_conserved(cc.trace(literal).real)
        assert_leaks(law.evaluate({psi: noise(psi)}))


def test_the_chiral_current_needs_zero_mass(assert_same, assert_conserved, assert_leaks):
    """cor-probability-conservation."""
    j = dirac(psi).noether_current(psi, i * GAMMA5 @ psi)
    assert_same(j.evaluate({psi: extremal(0)}), cc.trace(current(extremal(0), GAMMA5)).real)
    assert_conserved(j.evaluate({psi: extremal(0)}))
    assert_leaks(j.evaluate({psi: extremal(m)}))


@pytest.mark.parametrize("law", ["current", "tensor"])
def test_the_continuum_limit(law, waves, order_of_convergence):
    """th-Dirac-approximation."""
    field, gradient = waves(4, (4, 1))

    @functools.cache
    def formula(N):
        L = dirac(psi, m / N)
        return L.noether_current(psi, -i * psi) if law == "current" else L.energy_momentum(psi)

    def compare(patch):
        sampled = cc.Cochain(patch.grid, 0, field(patch.position(patch.grid.centers(0))))
        discrete = formula(patch.N).evaluate({psi: sampled})
        p, dp = field(patch.point)[:, 0], gradient(patch.point)[..., 0]
        p_bar = p.conj() @ GAMMA[0]
        if law == "current":
            return patch.current(discrete), (p_bar @ GAMMA @ p).real
        flow = i * p_bar @ GAMMA @ dp.T
        limit = flow - np.eye(4) * (np.trace(flow) - m * p_bar @ p)
        return patch.N * patch.tensor(discrete), limit.real

    assert order_of_convergence(compare, 4) == pytest.approx(1, abs=0.05)


def test_the_equation_in_a_gauge_field(assert_gradient, inside):
    """cor-Dirac-gauge."""
    p, other = extremal_in_the_links(m), noise(quark)
    formula = GAMMA[0] @ equation(other, LINKS)
    assert_gradient(COUPLED, {quark: other, U: LINKS}, quark, formula, fixed_boundary=True)
    assert inside(equation(p, LINKS)) < 1e-11 < 0.1 < inside(equation(p))


def test_gauge_invariance(assert_same):
    """prop-gauge-invariance-Dirac, at each vertex."""
    p, g = noise(quark), G.random(M, 0, rng=2)
    before, moved = {quark: p, U: LINKS}, cup(cup(g.H, LINKS), g)
    density = COUPLED.density.evaluate
    assert_same(density({quark: cup(p, g), U: moved}), density(before))
    assert COUPLED.action({quark: p, U: moved}) != pytest.approx(COUPLED.action(before))


def test_the_covariant_current(assert_same, assert_conserved, assert_leaks):
    """cor-Dirac-charge-conservation."""
    p = extremal_in_the_links(m)
    j = -i * current(p)
    assert_same(COUPLED.covariant_current(U).evaluate({quark: p, U: LINKS}), j)
    assert_conserved(j, LINKS, G)
    assert_conserved(cc.trace(j.H * (i * LINKS)).real)
    assert_leaks(-i * current(noise(quark)), LINKS, G)


def test_the_current_generates_the_gauge_field(assert_gradient):
    """cor-Dirac-full."""
    p = noise(quark)
    formula = yang_mills_equation(G, LINKS, -i * current(p))
    assert_gradient(COUPLED, {quark: p, U: LINKS}, U, formula)


def test_a_spinor_and_its_gauge_field_move_together(assert_conserved, inside):
    """cor-Dirac-gauge and cor-Dirac-full at once."""
    G, space = cc.SU(2), cc.Grid((3,), periodic=True)
    U, quark = cc.GaugeField("U", G), cc.Field("psi", shape=(4, 2), dtype=complex)
    L = dirac(quark, m, U) + yang_mills(U)
    u, p = G.random(space, rng=0, width=0.3), 0.3 * noise(quark, space)
    run = cc.Evolution(L, space, 0.1, initial={U: (u, u), quark: (0 * p, p)}).record(4)
    u, j = run[U], -i * current(run[quark])
    assert inside(equation(run[quark], u)) < 1e-12
    assert inside(yang_mills_equation(G, u, j)) < 1e-12
    assert inside(yang_mills_equation(G, u, -j)) > 0.01
    assert_conserved(j, u, G)


def test_the_covariant_chiral_current_is_conserved_at_zero_mass(assert_conserved, assert_leaks):
    """A numerical finding, in a random SU(3) field."""
    assert_conserved(-i * current(extremal_in_the_links(0), GAMMA5), LINKS, G)
    assert_leaks(-i * current(extremal_in_the_links(m), GAMMA5), LINKS, G)


@pytest.mark.parametrize("mass", [0, m])
def test_the_flux_balances_in_each_cell_without_partial_symmetry(mass):
    """A numerical finding: prop-Stokes does not cover this tensor."""
    space, L = cc.Grid((3, 4, 3), spacing=(1, 0.8, 1.2), periodic=True), dirac(psi, mass)
    levels = tuple(cc.random(space, 0, (4, 1), complex, rng=seed) for seed in (0, 1))
    p = cc.Evolution(L, space, 0.2, initial={psi: levels}).record(3)[psi]
    T, wrong = (L.energy_momentum(psi).evaluate({psi: a}) for a in (p, noise(psi, p.complex)))
    assert max(abs(T.at((1, 40), (1, e)) - T.at((1, e), (1, 40))) for e in range(41, 48)) > 0.1

    def outflow(T, k):
        return abs(d(cc.flux(T, k)).block(range(4))[1:-1]).max()

    for k in range(4):
        assert outflow(T, k) < 1e-12 < 0.1 < abs(cc.flux(T, k).values).max()
        assert outflow(wrong, k) > 0.1
