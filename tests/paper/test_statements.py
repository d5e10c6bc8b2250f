"""The main theorems of M. Skopenkov, arXiv:1709.04788, for a field that interacts with itself."""

import itertools

import pytest

import cupcap as cc
from cupcap import boundary, cap, cross, cup
from cupcap import coboundary as d

SQUARES = cc.Grid((3, 3)).faces(2)
COMPLEXES = {
    "grid": cc.Grid((3, 2, 3)),
    "triangles": cc.SimplicialComplex([*SQUARES[:, :3], *SQUARES[:, [0, 2, 3]]]),
}


def density(a):
    return cap(d(a), d(a).H) + 0.5 * (1 + cap(a, a.H)) ** 2


def P(a):
    return 2 * d(a)


def Q(a):
    return 2 * cup(a, 1 + cap(a, a.H))


@pytest.fixture(
    scope="module", params=itertools.product(COMPLEXES, [0, 1]), ids="{0[0]}-{0[1]}".format
)
def theory(request):
    """A Lagrangian, its field, an extremal, and a random cochain with the same boundary values."""
    name, k = request.param
    M, phi = COMPLEXES[name], cc.Field("phi", k, dtype=complex)
    L, other = cc.Lagrangian(density(phi)), cc.random(M, k, dtype=complex, rng=0)
    return L, phi, cc.solve(L, M, fixed={phi: other})[phi], other


def test_euler_lagrange(theory, assert_gradient, inside):
    """th-Euler-Lagrange."""
    L, phi, extremal, other = theory
    assert_gradient(L, {phi: other}, phi, boundary(P(other)) + Q(other))
    assert inside(boundary(P(extremal)) + Q(extremal)) < 1e-10 < 0.1 < inside(Q(extremal))


def test_noether(theory, assert_same, assert_conserved, assert_leaks):
    """th-Noether, from the symmetry to the current."""
    L, phi, extremal, other = theory
    j = L.noether_current(phi, 1j * phi)
    assert_same(j.evaluate({phi: other}), cap(P(other).H, 1j * other).real)
    assert_conserved(j.evaluate({phi: extremal}))
    assert_leaks(j.evaluate({phi: other}))


def test_the_converse_of_noether(theory, slope, inside):
    """th-Noether: under any change, the current leaks just as the density changes."""
    L, phi, extremal, change = theory
    rate = slope(lambda t: density(extremal + t * change).real)
    leak = boundary(cap(P(extremal).H, change).real)
    assert inside(leak + (-1) ** phi.degree * rate) < 1e-9 < 0.1 < inside(rate)
    with pytest.raises(ValueError, match="not a symmetry"):
        L.noether_current(phi, phi)


def test_the_energy_momentum_tensor(theory, assert_same, assert_conserved, assert_leaks):
    """th-energy-conservation."""
    L, phi, extremal, other = theory
    T = L.energy_momentum(phi)
    literal = cross(P(other).H, d(other)) + cross(Q(other).H, other)
    assert_same(T.evaluate({phi: other}), literal.real)
    assert_conserved(T.evaluate({phi: extremal}))
    assert_leaks(T.evaluate({phi: other}))


@pytest.mark.parametrize("k", [0, 1, 2])
def test_the_special_cap_product_is_minus_the_general_one(k, assert_same):
    """def-cap-grid, against def-cap-general."""
    M = cc.Grid((2, 2, 2))
    psi, phi = cc.random(M, k + 1, rng=0), cc.random(M, k, rng=1)
    edges = {tuple(ends): i for i, ends in enumerate(M.faces(1))}
    printed, signs = cc.zeros(M, 1), cc.coboundary_matrix(M, k).tocoo()
    for f, e, sign in zip(signs.row, signs.col, signs.data, strict=True):
        u, v = M.faces(k)[e].max(), M.faces(k + 1)[f].max()
        if u != v:
            printed.values[edges[u, v]] += (-1) ** k * sign * psi.values[f] * phi.values[e]
    assert_same(cap(psi, phi), -printed)
