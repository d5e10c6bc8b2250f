import numpy as np
import pytest

import cupcap as cc
from cupcap import boundary, coboundary, sharp


def ring(jitter):
    """Right triangles have weights of zero, and jittered ones some that are negative."""
    grid = cc.Grid((5, 5))
    squares = np.delete(grid.faces(2), 12, axis=0)
    points = grid.centers(0) + jitter * np.random.default_rng(0).uniform(-1, 1, (36, 2))
    return cc.SimplicialComplex([squares[:, :3], squares[:, [0, 2, 3]]], points)


@pytest.mark.parametrize("k", [0, 1, 2])
@pytest.mark.parametrize(
    "M", [cc.Grid((3, 4, 2), spacing=(1, 0.1, 3), periodic=(True, True, False)), ring(0), ring(0.2)]
)
def test_the_parts_are_what_they_are_called(M, k):
    a = cc.random(M, k, rng=k)
    exact, coexact, harmonic = cc.hodge_decomposition(a)
    np.testing.assert_allclose((exact + coexact + harmonic).values, a.values, atol=1e-12)
    for zero in (coboundary(harmonic), boundary(sharp(harmonic))):
        np.testing.assert_allclose(zero.values, 0, atol=1e-9)
    below, above = cc.coboundary_matrix(M, k - 1), cc.coboundary_matrix(M, k).T
    for matrix, values in (
        (below.toarray(), exact.values),
        (above.toarray(), sharp(coexact).values),
    ):
        np.testing.assert_allclose(
            matrix @ np.linalg.pinv(matrix, 1e-10) @ values, values, atol=1e-9
        )
    for x, y in ((exact, coexact), (exact, harmonic), (coexact, harmonic)):
        assert abs(cc.pairing(sharp(x), y)) < 1e-9


@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
def test_on_a_torus_the_harmonic_part_is_the_mean(scale):
    a = scale * cc.random(cc.Grid((6, 5), periodic=True), 1, (2, 1), complex, rng=0)
    harmonic = cc.hodge_decomposition(a).harmonic
    for axes in ((0,), (1,)):
        error = harmonic.block(axes) - a.block(axes).mean(axis=(0, 1))
        assert abs(error).max() < 1e-11 * scale


def test_a_coboundary_is_its_own_exact_part():
    a = coboundary(cc.random(ring(0.2), 0, rng=0))
    np.testing.assert_allclose(cc.hodge_decomposition(a).exact.values, a.values, atol=1e-11)


def test_refusals():
    with pytest.raises(ValueError, match="Euclidean"):
        cc.hodge_decomposition(cc.zeros(cc.Grid((2, 2), signature="minkowski"), 1))
    with pytest.raises(ValueError, match="finite"):
        cc.hodge_decomposition(cc.Cochain(cc.Grid((1,)), 1, [np.nan]))


def test_a_solver_that_only_claims_success_is_caught(monkeypatch):
    monkeypatch.setattr("scipy.sparse.linalg.minres", lambda A, b, rtol: (0 * b, 0))
    with pytest.raises(RuntimeError, match="residual"):
        cc.hodge_decomposition(cc.random(cc.Grid((3, 3)), 1, rng=0))
