"""The identities of a gauge field in M. Skopenkov, arXiv:1709.04788, by their LaTeX labels."""

import itertools

import numpy as np
import pytest

import cupcap as cc
from cupcap import (
    cap,
    cop,
    covariant_boundary,
    covariant_coboundary,
    cup,
    curvature,
    gauge_transform,
)

COMPLEXES = {
    "grid": cc.Grid((2, 1, 2), periodic=(False, True, True)),
    "simplices": cc.SimplicialComplex([[0, 1, 2, 3], [1, 2, 4, 5], [0, 5, 6]]),
    "cubes": cc.CubicalComplex(
        np.random.default_rng(0).permutation(12)[cc.Grid((2, 1, 1)).faces(3)]
    ),
}
REPS = pytest.mark.parametrize("rep", ["fundamental", "adjoint"])


class Setting:
    """A random gauge field, with the operators that it defines."""

    def __init__(self, M, G):
        self.M, self.G, self.rng = M, G, np.random.default_rng(0)
        self.U = G.random(M, rng=self.rng)
        self.F = curvature(self.U)
        self.degrees = range(M.dim + 1)

    def field(self, k, rep="adjoint"):
        rows = self.G.n if rep == "adjoint" else 1
        return cc.random(self.M, k, (rows, self.G.n), complex, self.rng)

    def D(self, a, rep="adjoint"):
        return covariant_coboundary(a, self.U, rep)

    def D_star(self, a, rep="adjoint"):
        return covariant_boundary(a, self.U, rep)

    def D_check(self, a, rep="adjoint"):
        return self.D_star(a.H, rep).H


@pytest.fixture(
    params=itertools.product(COMPLEXES, [cc.U(1), cc.SU(3), cc.SO(4)]), ids="{0[0]}-{0[1]}".format
)
def s(request):
    name, G = request.param
    return Setting(COMPLEXES[name], G)


def assert_equal(a, b):
    assert abs((a - b).values).max(initial=0) < 1e-12


def test_bianchi(s):
    """l-Bianchi."""
    assert abs(s.F.values).max() > 0.1
    assert abs(s.D(s.F).values).max() < 1e-14


@REPS
def test_squares_are_the_curvature(s, rep):
    """l-identities: D D and Ď* Ď*."""
    both = rep == "adjoint"
    for k in s.degrees:
        a = s.field(k, rep)
        twice = -cup(a, s.F) + cup(s.F, a) if both else -cup(a, s.F)
        assert_equal(s.D(s.D(a, rep), rep), twice)
        twice = -cop(s.F, a.H) + cap(a.H, s.F) if both else -cop(s.F, a.H)
        assert_equal(s.D_check(s.D_check(a.H, rep), rep), twice)


def test_leibniz_rules(s):
    """l-identities: D and Ď* of the three products."""
    for k, l in itertools.product(s.degrees, repeat=2):
        a, b = s.field(k), s.field(l)
        assert_equal(s.D(cup(a, b)), cup(s.D(a), b) + (-1) ** k * cup(a, s.D(b)))
        assert_equal(s.D_check(cop(a, b)), cop(a, s.D_check(b)) + (-1) ** (l - k) * cop(s.D(a), b))
        for rep in ("fundamental", "adjoint"):
            a, b = s.field(k, rep).H, s.field(l, rep)
            by_parts = cap(s.D_check(a, rep), b) - cap(a, s.D(b, rep))
            assert_equal(s.D_check(cap(a, b)), (-1) ** l * by_parts)


@REPS
def test_the_covariant_boundary_is_the_adjoint(s, rep):
    """l-identities: ⟨χ, D φ⟩ = ⟨D* χ, φ⟩."""
    for k in range(s.M.dim):
        a, b = s.field(k, rep), s.field(k + 1, rep)
        assert cc.pairing(b, s.D(a, rep)) == pytest.approx(cc.pairing(s.D_star(b, rep), a))


def test_trace_and_projection_of_a_divergence(s):
    """l-identities: its third column."""
    j, one = s.field(1), s.G.identity(s.M, 0)
    assert_equal(cc.trace(s.D_star(j)).real, cc.boundary(cc.trace(s.U.H * j).real))
    assert_equal(s.G.project(s.D_star(j), one), s.D_star(s.G.project(j, s.U)))


def test_the_yang_mills_current_is_conserved(s):
    """cor-gauge."""
    j = s.G.project(s.D_star(cc.sharp(s.F)), s.U)
    assert abs(j.values).max() > 0.1
    assert abs(s.D_star(j).values).max() < 1e-13


@REPS
def test_gauge_covariance(s, rep):
    """l-gauge-covariance."""
    g = s.G.random(s.M, 0, rng=1)
    V = gauge_transform(s.U, g, "adjoint")
    assert_equal(curvature(V), gauge_transform(s.F, g, "adjoint"))
    for k, operator in itertools.product(s.degrees, [covariant_coboundary, covariant_boundary]):
        a = s.field(k, rep)
        expected = gauge_transform(operator(a, s.U, rep), g, rep)
        assert_equal(operator(gauge_transform(a, g, rep), V, rep), expected)


def test_the_force_is_a_sum_of_detours():
    """eq-def-unmotivated, at the edge that two squares share."""
    M = cc.Grid((2, 1))
    U = cc.SU(2).random(M, rng=0)
    force = covariant_boundary(curvature(U), U, "adjoint").block((1,))[1, 0]
    detours = cc.transport(U, [2, 0, 1, 3]) + cc.transport(U, [2, 4, 5, 3])
    assert abs(force - (2 * cc.transport(U, [2, 3]) - detours)).max() < 1e-14
