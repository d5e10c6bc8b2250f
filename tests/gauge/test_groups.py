import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import expm

import cupcap as cc

LINE = cc.Grid((12,))


def star(x):
    return x.conj().swapaxes(-1, -2)


def assert_in_group(G, u, tolerance=1e-13):
    assert np.iscomplexobj(u) == (not repr(G).startswith("SO"))
    assert abs(u @ star(u) - np.eye(G.n)).max() < tolerance
    assert repr(G).startswith("U") or abs(np.linalg.det(u) - 1).max() < tolerance


def tangent(G, rng=0):
    return cc.Cochain(LINE, 1, G._to_algebra(cc.random(LINE, 1, (G.n, G.n), complex, rng).values))


def test_groups_are_values():
    assert len({cc.SU(3), cc.SU(np.int64(3)), cc.U(3), cc.SO(3), cc.SU(2)}) == 4
    assert repr(pickle.loads(pickle.dumps(cc.SU(3)))) == "SU(3)"
    with pytest.raises(AttributeError):
        cc.SU(3).n = 2
    with pytest.raises(ValueError, match="at least 1"):
        cc.U(0)
    with pytest.raises(TypeError, match="n must be an integer"):
        cc.SO(2.0)


def test_generators_are_an_orthonormal_basis_of_the_algebra(G):
    T, n = G._generators, G.n
    assert len(T) == {"U": n * n, "SU": n * n - 1, "SO": n * (n - 1) // 2}[G._family]
    assert_allclose(np.einsum("aij,bij->ab", T.conj(), T).real, np.eye(len(T)), atol=1e-15)
    assert_in_group(G, expm(T))


def test_projection_is_the_expansion_in_a_tangent_basis(G):
    U, a = G.random(LINE, rng=0), cc.random(LINE, 1, (G.n, G.n), complex, rng=1)
    basis = U.values[:, None] @ G._generators
    components = np.einsum("faij,fij->fa", basis.conj(), a.values).real
    assert_allclose(
        G.project(a, U).values, np.einsum("fa,faij->fij", components, basis), atol=1e-14
    )
    assert_allclose(G._to_algebra(a.values), G.project(a, G.identity(LINE)).values, atol=1e-14)


def test_random_elements_have_the_moments_of_haar_measure(G):
    u = G.random(cc.Grid((20_000,)), rng=0).values
    assert_in_group(G, u)
    assert abs(u.mean(axis=0)).max() < 0.025
    assert_allclose((abs(u) ** 2).mean(axis=0), 1 / G.n, rtol=0.03)
    # The mean of |Tr|² counts the representation's irreducible parts over the complex numbers.
    parts = 2 if cc.SO(2) == G else 1
    assert (abs(np.einsum("fii", u)) ** 2).mean() == pytest.approx(parts, rel=0.05)


def test_width_is_the_deviation_of_each_component(G):
    u = G.random(cc.Grid((10_000,)), rng=0, width=1e-4).values
    assert_in_group(G, u)
    components = np.einsum("aij,fij->fa", G._generators.conj(), u).real
    assert_allclose(components.std(axis=0), 1e-4, rtol=0.03)
    assert_array_equal(G.random(LINE, width=0).values, G.identity(LINE).values)
    with pytest.raises(ValueError, match="width"):
        G.random(LINE, width=-1)


@pytest.mark.parametrize("size", [0, 1e-3, 0.3, 1, 30])
def test_exp_is_the_matrix_exponential(G, size):
    X = size * tangent(G)
    angles, v = np.linalg.eigh(-1j * X.values)
    expected = (v * np.exp(1j * angles)[:, None]) @ star(v)
    assert_allclose(G.exp(X).values, expected, rtol=0, atol=5e-15 * (1 + size))


def test_exp_keeps_tiny_arguments_and_stays_unitary_for_huge_ones(G):
    X = tangent(G)
    assert_allclose(G._to_algebra(G.exp(1e-200 * X).values) * 1e200, X.values, atol=1e-14)
    for size in (1e6, 1e300):
        u = G.exp(size * X).values
        assert abs(u @ star(u) - np.eye(G.n)).max() < 1e-13


@pytest.mark.parametrize("gap", [0, 1e-12, 1e-7])
def test_exp_at_degenerate_eigenvalues(gap):
    G, angles = cc.SU(3), np.array([1 + gap, 1 - gap, -2])
    v = G.random(LINE, rng=0).values
    X = cc.Cochain(LINE, 1, (v * 1j * angles) @ star(v))
    assert_allclose(G.exp(X).values, (v * np.exp(1j * angles)) @ star(v), rtol=0, atol=5e-15)


@pytest.mark.parametrize("entry", [1, 1j, np.nan, np.inf])
def test_exp_refuses_what_is_not_in_the_algebra(entry):
    X = tangent(cc.SU(2))
    X.values[7, 0, 0] += entry
    with pytest.raises(ValueError, match=r"algebra of SU\(2\) at face 7"):
        cc.SU(2).exp(X)


@pytest.mark.parametrize("noise", [0, 1e-6, 3])
def test_nearest_elements_are_stationary_and_beat_others(G, noise):
    x = G.random(LINE, rng=0).values + noise * cc.random(LINE, 1, (G.n, G.n), complex, 1).values
    u, others = G._nearest(x), G.random(cc.Grid((300,)), rng=2).values
    assert_in_group(G, u)
    assert abs(G._to_algebra(x @ star(u))).max() < 1e-12
    distances = np.linalg.norm(x[:, None] - others, axis=(2, 3))
    assert (np.linalg.norm(x - u, axis=(1, 2)) <= distances.min(axis=1)).all()


def test_the_worst_face_outside_the_group_is_named(G):
    U = G.random(cc.Grid((70_000 // G.n**2,)), rng=0)
    U.values[2] *= 1 + 1e-6
    G._require(U, "U")
    U.values[3] *= 1.001
    U.values[-1] *= 1.01
    with pytest.raises(ValueError, match=f"face {len(U.values) - 1} misses"):
        G._require(U, "U")
    U.values[5, 0, 0] = np.nan
    with pytest.raises(ValueError, match="face 5 is not finite"):
        G._require(U, "U")


@pytest.mark.parametrize(("G", "larger"), [(cc.SU(2), cc.U(2)), (cc.SO(2), cc.SU(2))])
def test_a_larger_group_is_not_the_group(G, larger):
    with pytest.raises(ValueError, match="misses"):
        G._require(larger.random(LINE, rng=0), "U")
    with pytest.raises(ValueError, match="needs 2×2 values"):
        G.project(cc.zeros(LINE, 1, (1, 2)), G.identity(LINE))
