"""Electrodynamics and free fields in M. Skopenkov, arXiv:1709.04788."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose

import cupcap as cc
from cupcap import boundary, cap, cross, cup, sharp
from cupcap import coboundary as d
from cupcap.theories import free, maxwell

A, j = cc.Field("A", 1), cc.Field("j", 1)


def unions(M):
    """Random sets of the cells that are clear of the boundary, as chains."""
    clear = ~M.on_boundary(0)[M.faces(M.dim)].any(axis=1)
    chosen = np.random.default_rng(0).random((5, len(clear))) < 0.5
    return [cc.Cochain(M, M.dim, 1.0 * (clear & cells)) for cells in chosen]


def outflow(T, cells, k):
    """The flux through the hypersurface round the cells, and the sum of its terms' sizes."""
    terms = boundary(cells).values * cc.flux(T, k).values
    return terms.sum(), abs(terms).sum()


def imbalance(T, M):
    flows = np.array([outflow(T, cells, k) for cells in unions(M) for k in range(M.dim)])
    assert flows[:, 1].min() > 0.1
    return abs(flows[:, 0] / flows[:, 1]).max()


@pytest.fixture(scope="module")
def driven():
    space = cc.Grid((3, 3, 2), spacing=(1, 0.8, 1.2), periodic=True)
    start, loops = cc.random(space, 1, rng=0), boundary(cc.random(space, 2, rng=1))
    return cc.Evolution(maxwell(A, j), space, 0.3, initial={A: start}, given={j: loops}).record(4)


def test_the_source_equation(driven, assert_gradient, inside):
    """cor-Maxwell."""
    a, current = (cc.random(driven.complex, 1, rng=seed) for seed in (0, 1))
    assert_gradient(maxwell(A, j), {A: a, j: current}, A, -boundary(sharp(d(a))) - current)
    assert inside(boundary(sharp(d(driven[A]))) + driven[j]) < 1e-12 < 1 < inside(driven[j])


def test_the_flux_out_of_any_cells_is_the_lorentz_force(driven):
    """def-electrodynamics-tensor, with prop-Stokes."""
    F = d(driven[A])
    for cells, k in itertools.product(unions(driven.complex), range(4)):
        force = cc.pairing(cells, cc.force(cross(driven[j], F), k))
        assert abs(force) > 1e-2
        assert outflow(cross(-sharp(F), F), cells, k)[0] == pytest.approx(force, abs=1e-10)


@pytest.mark.parametrize(
    ("shape", "k", "m"),
    [((7, 7), 0, 0.7), ((5, 5, 4), 1, 0.7), ((5, 4, 5), 2, 0.7), ((5, 7), 0, 0)],
)
def test_no_flux_leaves_a_closed_hypersurface(shape, k, m, assert_same):
    """cor-free, with its own signs, and so prop-global-momentum-conservation."""
    M, phi = cc.Grid(shape, signature="minkowski"), cc.Field("phi", k)
    L = cc.Lagrangian(-0.5 * cap(sharp(d(phi)), d(phi)) - 0.5 * m**2 * cap(phi, phi))
    other = cc.random(M, k, rng=0)
    u = cc.solve(L, M, fixed={phi: other})[phi]
    T = L.energy_momentum(phi).evaluate({phi: u})
    assert_same(T, cross(-sharp(d(u)), d(u)) + cross(-(m**2) * u, u))
    assert imbalance(T, M) < 1e-11
    assert imbalance(L.energy_momentum(phi).evaluate({phi: other}), M) > 1e-2


def test_a_conserved_tensor_needs_partial_symmetry_to_balance(assert_conserved):
    """prop-global-momentum-conservation: Maxwell's tensor meets its condition, φ⁴'s does not."""
    space, phi = cc.Grid((4, 3), periodic=True), cc.Field("phi")
    for L, field, symmetric in [(maxwell(A), A, True), (cc.theories.phi4(phi), phi, False)]:
        start = cc.random(space, field.degree, rng=0)
        run = cc.Evolution(L, space, 0.2, initial={field: start}).record(4)
        T = L.energy_momentum(field).evaluate(run)
        assert_conserved(T)
        error = imbalance(T, run.complex)
        assert error < 1e-13 if symmetric else error > 1e-3


def test_the_printed_free_field_has_an_imaginary_mass():
    """cor-free: a uniform scalar grows under its Lagrangian, and swings under the package's."""
    ring, phi = cc.Grid((3,), periodic=True), cc.Field("phi")
    printed = cc.Lagrangian(-0.5 * cap(sharp(d(phi)), d(phi)) - 0.5 * cap(sharp(phi), phi))
    for L, expected in [(printed, np.cosh(1)), (free(phi, 1), np.cos(1))]:
        run = cc.Evolution(L, ring, 0.01, initial={phi: cc.zeros(ring, 0) + 1})
        run.advance(100)
        assert run[phi].values == pytest.approx(expected, rel=1e-4)


def test_a_unit_time_step_is_unstable():
    """At unit spacing, a chequerboard in the plane grows 5.8-fold a step."""
    M, phi = cc.Grid((6, 2, 2), periodic=(0, 1, 1), signature="minkowski"), cc.Field("phi")
    t, x, y = M.centers(0).T
    mode = cc.Cochain(M, 0, (-1) ** (t + x + y) * (3 + 8**0.5) ** t)
    assert cc.check(free(phi), {phi: mode}).ok
    plane = cc.Grid((2, 2), periodic=True)
    with pytest.raises(ValueError, match=r"largest stable dt is 0\.707"):
        cc.Evolution(free(phi), plane, 1, initial={phi: cc.random(plane, 0, rng=0)})


def test_the_flux_of_a_quadratic_lagrangian_is_the_canonical_tensor():
    """prop-quadratic-lagrangian, for a random field and a tensor with no symmetry."""
    M, phi, c = cc.Grid((3, 4, 3), periodic=True), cc.Field("phi"), cc.Field("c", 1)
    u, w = cc.random(M, 0, rng=0), cc.random(M, 1, rng=1)

    def density(u, w):
        return cap(w * d(u), d(u)) + cap(d(u), w) ** 2 + u * cap(d(u), w) + u**2

    T = cc.Lagrangian(density(phi, c)).energy_momentum(phi).evaluate({phi: u, c: w})
    P = 2 * w * d(u) + cup(w, 2 * cap(d(u), w) + u)
    for k, l in itertools.product(range(3), repeat=2):
        # Blocks are indexed by a face's first vertex, and the formula by its last.
        across, p = [a for a in range(3) if a != l], P.block((l,))
        flux = np.roll(cc.flux(T, k).block(across), 1, across)
        expected = (p + np.roll(p, 1, k)) / 2 * np.roll(d(u).block((k,)), 1, k)
        assert_allclose((-1) ** l * flux, expected - (k == l) * density(u, w).block(()), atol=1e-11)


@pytest.mark.parametrize("dim", [2, 3, 4])
def test_the_flux_tends_to_the_belinfante_tensor(dim, waves, order_of_convergence):
    """th-Maxwell-approximation."""
    matrix, _ = waves(dim, (dim, dim))
    eta = np.diag([1] + [-1] * (dim - 1))

    def field(x):
        return (matrix(x) - matrix(x).swapaxes(-1, -2)).real

    def compare(patch):
        M = patch.grid
        last = field(patch.position(np.ceil(M.centers(2))))
        m, n = np.nonzero(M.centers(2) % 1)[1].reshape(-1, 2).T
        F = cc.Cochain(M, 2, last[np.arange(M.count(2)), m, n])
        low = field(patch.point)
        high = eta @ low @ eta
        limit = -high @ low.T + np.eye(dim) * (high * low).sum() / 4
        return patch.tensor(cross(-sharp(F), F)), limit

    assert order_of_convergence(compare, dim) == pytest.approx(1, abs=0.05)
