"""`solve` for gauge fields."""

import numpy as np
import pytest

import cupcap as cc
from cupcap import sharp
from cupcap.solvers.static.conditions import starting_values
from cupcap.solvers.static.gauge_fixing import gauge_modes
from cupcap.solvers.static.problem import Problem
from cupcap.stencil.precision import Precision
from cupcap.symbolic.tables import Tables
from cupcap.theories import klein_gordon, yang_mills

SQUARE = cc.Grid((3, 3))
FAN = cc.SimplicialComplex([[i, (i + 1) % 5, 5] for i in range(5)])


def higgs(G):
    U, phi = cc.GaugeField("U", G), cc.Field("phi", 0, (1, G.n), G._dtype)
    potential = cc.Lagrangian(sharp((cc.trace(phi.H * phi) - 1) ** 2))
    return U, phi, yang_mills(U) - klein_gordon(phi, gauge=U) - potential


def along(generator, a):
    return cc.Cochain(a.complex, a.degree, a.values[:, None, None] * generator)


@pytest.mark.parametrize(("G", "M"), [(cc.U(1), SQUARE), (cc.SU(2), FAN), (cc.SO(3), FAN)], ids=str)
def test_derivatives_match_differences_and_gauge_modes_are_flat(G, M):
    U, phi, L = higgs(G)
    guess = {U._node: G.random(M, rng=0), phi._node: cc.random(M, 0, (1, G.n), G._dtype, rng=1)}
    values, free = starting_values(L, M, None, {U: guess[U._node]}, guess, "guess")
    problem = Problem(L._density, free, Tables(M), Precision.DOUBLE)
    point, h = problem.at(values), 1e-4
    hessian, x = problem.hessian(point), np.random.default_rng(2).normal(size=problem.size)
    before, now, after = (problem.action(problem.moved(point, t * x)) for t in (-h, 0, h))
    assert (after - before) / (2 * h) == pytest.approx(point.gradient @ x, 1e-5)
    assert (after - 2 * now + before) / h**2 == pytest.approx(x @ hessian @ x, 1e-5)
    assert abs(hessian - hessian.T).max() < 1e-12
    modes = gauge_modes(problem, point, U._node)
    assert modes.shape[0] == (~M.on_boundary(0)).sum() * len(G._generators)
    assert abs(modes @ point.gradient).max() < 1e-11 < abs(modes).sum(axis=1).min()


@pytest.mark.parametrize(("G", "M"), [(cc.SU(2), SQUARE), (cc.SO(3), FAN)], ids=str)
def test_the_holonomy_of_the_boundary_spreads_evenly(G, M):
    U, border = cc.GaugeField("U", G), G.random(M, rng=0, width=0.2)
    solution = cc.solve(yang_mills(U), M, fixed={U: border})
    loop = [0, 1, 2, 3, 4, 0] if M is FAN else [0, 1, 2, 3, 7, 11, 15, 14, 13, 12, 8, 4, 0]
    angles = np.angle(np.linalg.eigvals(cc.transport(border, loop))) / M.count(2)
    assert cc.mean_plaquette(solution[U]) == pytest.approx(np.cos(angles).mean(), abs=1e-12)
    assert np.array_equal(*(x.values[M.on_boundary(1)] for x in (solution[U], border)))
    assert solution.check().ok


@pytest.mark.parametrize("G", [cc.U(1), cc.SU(2)], ids=str)
def test_a_weak_loop_of_current_holds_its_own_field(G):
    U, j = cc.GaugeField("U", G), cc.Field("j", 1, (G.n, G.n), complex)
    B = cc.zeros(SQUARE, 2)
    B.values[4] = 1e-3
    current = along(G._generators[0], cc.boundary(B))
    solution = cc.solve(yang_mills(U, j), SQUARE, given={j: current})
    strength = np.linalg.norm(cc.curvature(solution[U]).values, axis=(1, 2))
    assert abs(strength - B.values).max() < 1e-8
    assert solution.check().ok


def test_the_links_turn_until_any_current_is_conserved():
    G = cc.U(1)
    U, j = cc.GaugeField("U", G), cc.Field("j", 1, (1, 1), complex)
    current = along(1j * np.eye(1), 0.1 * cc.random(FAN, 1, rng=0))
    solution = cc.solve(yang_mills(U, j), FAN, given={j: current})
    felt = (current.values * solution[U].values.conj()).imag.ravel()
    assert abs(cc.boundary(current).values).max() > 0.01
    assert abs(cc.boundary(cc.Cochain(FAN, 1, felt)).values).max() < 1e-12


def test_a_higgs_field_finds_its_vacuum():
    G = cc.SU(2)
    U, phi, L = higgs(G)
    solution = cc.solve(L, FAN, guess={U: G.random(FAN, rng=0, width=0.1), phi: 0.7})
    assert np.allclose(np.linalg.norm(solution[phi].values, axis=2), 1, atol=1e-10)
    assert abs(L.action(solution)) < 1e-20
    assert solution.check().ok


def test_given_links_of_pure_gauge_turn_a_harmonic_function():
    G = cc.U(1)
    U, phi, g = cc.GaugeField("U", G), cc.Field("phi", dtype=complex), G.random(SQUARE, 0, rng=0)
    links = cc.gauge_transform(G.identity(SQUARE), g, "adjoint")
    exact = cc.gauge_transform(cc.sample(SQUARE, 0, lambda x, y: x * y + 0j), g, "fundamental")
    solution = cc.solve(klein_gordon(phi, gauge=U), SQUARE, given={U: links}, fixed={phi: exact})
    assert np.allclose(solution[phi].values, exact.values)
    assert solution.check().ok


def test_links_start_at_the_identity_and_single_precision_is_mended():
    G = cc.SU(2)
    U = cc.GaugeField("U", G)
    flat = cc.solve(yang_mills(U), FAN, fixed={U: 1})[U]
    assert np.array_equal(flat.values, G.identity(FAN).values)
    rounded = G.random(FAN, rng=0, width=0.1).values.astype(np.complex64).astype(complex)
    solution = cc.solve(yang_mills(U), FAN, fixed={U: cc.Cochain(FAN, 1, rounded)})
    assert abs((solution[U] * solution[U].H).values - np.eye(G.n)).max() < 1e-13


@pytest.mark.parametrize("role", ["given", "fixed", "guess"])
def test_links_outside_the_group_are_refused(role):
    U, _, L = higgs(cc.SU(2))
    with pytest.raises(ValueError, match=rf"{role}.* of U must have its values in the group SU"):
        cc.solve(L, FAN, **{role: {U: 2 * cc.SU(2).identity(FAN)}})
