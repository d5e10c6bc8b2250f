import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cupcap as cc

VALUES = pytest.mark.parametrize(
    ("shape", "dtype"), [((), float), ((), complex), ((2, 3), float), ((3, 1), complex)]
)


@VALUES
def test_coboundary_and_boundary_follow_the_definition(grid, literal, shape, dtype):
    for k in range(-1, grid.dim + 1):
        matrix = literal.incidence(k) if k >= 0 else np.zeros((grid.count(0), 0))
        a, b = (cc.random(grid, degree, shape, dtype, rng=1) for degree in (k, k + 1))
        assert (cc.coboundary(a).degree, cc.boundary(b).degree) == (k + 1, k)
        assert_allclose(cc.coboundary(a).values, np.tensordot(matrix, a.values, 1), atol=1e-14)
        assert_allclose(cc.boundary(b).values, np.tensordot(matrix.T, b.values, 1), atol=1e-14)


@VALUES
def test_sharp_follows_the_definition(grid, literal, shape, dtype):
    for k in range(-1, grid.dim + 2):
        a = cc.random(grid, k, shape, dtype, rng=2)
        assert_allclose(cc.sharp(a).values.T, a.values.T * literal.sharp(k), rtol=1e-14)
        assert_allclose(cc.sharp(a, True).values.T, a.values.T / literal.sharp(k), rtol=1e-14)


def test_the_matrix_is_the_incidence_matrix(grid, literal):
    for k in range(grid.dim + 1):
        matrix = cc.coboundary_matrix(grid, k)
        assert type(matrix).__name__ == "csr_array"
        assert matrix.has_canonical_format
        assert matrix.nnz == np.count_nonzero(literal.incidence(k))
        assert_array_equal(matrix.toarray(), literal.incidence(k))
    assert cc.coboundary_matrix(grid, -1).shape == (grid.count(0), 0)


@pytest.mark.parametrize("periodic", [False, True])
@pytest.mark.parametrize("shape", [(150_001,), (3, 5000), (9000, 3), (3, 130, 131)])
def test_grids_that_are_cut_into_patches(shape, periodic):
    grid = cc.Grid(shape, periodic=periodic)
    for k in range(grid.dim):
        matrix = cc.coboundary_matrix(grid, k)
        a, b = cc.random(grid, k, rng=3), cc.random(grid, k + 1, dtype=complex, rng=4)
        assert abs(cc.coboundary(a).values - matrix @ a.values).max() < 1e-13
        assert abs(cc.boundary(b).values - matrix.T @ b.values).max() < 1e-13
        one = cc.zeros(grid, 1) + 1
        by_products = cc.cup(one, a) - (-1) ** k * cc.cup(a, one)
        assert abs(by_products.values - matrix @ a.values).max() < 1e-13


def test_a_weight_out_of_range_is_refused():
    with pytest.raises(ValueError, match="spacing"):
        cc.sharp(cc.zeros(cc.Grid((1, 1), spacing=1e-200), 0))


@pytest.mark.parametrize("name", ["coboundary", "boundary", "sharp", "trace", "total", "exp"])
def test_a_bare_array_is_refused(name):
    with pytest.raises(TypeError, match=f"{name} needs a Cochain, not ndarray"):
        getattr(cc, name)(np.zeros(3))
