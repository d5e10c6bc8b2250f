import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial import ConvexHull, Delaunay

import cupcap as cc
from cupcap import boundary, sharp
from cupcap import coboundary as d


def weights(M, k):
    return sharp(cc.zeros(M, k) + 1).values


def test_an_obtuse_triangle_in_space_has_the_cotangent_weights():
    points = np.array([[0, 0, 0], [4, 0, 1], [2, 0.5, 0.7]])
    M = cc.SimplicialComplex([[0, 1, 2]], points)
    area = np.linalg.norm(np.cross(points[1], points[2])) / 2
    half_cotangents = [
        (points[a] - points[3 - a - b]) @ (points[b] - points[3 - a - b]) / (4 * area)
        for a, b in M.faces(1)
    ]
    assert half_cotangents[0] < 0
    assert_allclose(weights(M, 1), half_cotangents)
    assert_allclose([weights(M, 0).sum(), 1 / weights(M, 2)[0]], area)


@pytest.mark.parametrize("dim", [2, 3, 4])
def test_constant_forms_have_their_energy_and_linear_functions_are_harmonic(dim):
    rng = np.random.default_rng(dim)
    points = rng.random((30, dim))
    M, volume = cc.SimplicialComplex(Delaunay(points).simplices, points), ConvexHull(points).volume
    # Summed over the coordinate k-forms, each face gives its volume times that of its dual.
    for k in range(dim + 1):
        forms = [cc.sample(M, k, {axes: 1}, points=1) for axes in cc.Grid((1,) * dim)._blocks(k)]
        assert sum(cc.pairing(sharp(a), a) for a in forms) == pytest.approx(len(forms) * volume)
    laplacian = boundary(sharp(d(cc.Cochain(M, 0, points @ rng.random(dim))))).values
    assert abs(laplacian[~M.on_boundary(0)]).max() < 1e-9 < abs(laplacian).max()


@pytest.mark.parametrize("dim", [1, 2, 3, 4])
def test_boxes_have_the_weights_of_the_grid_halved_at_each_wall(dim):
    grid = cc.Grid((2,) * dim, spacing=[0.5, 2, 3, 1.25][:dim])
    frame = np.linalg.qr(np.random.default_rng(0).normal(size=(dim + 1, dim)))[0]
    M = cc.CubicalComplex(grid.faces(dim), grid.centers(0) @ frame.T)
    for k in range(dim + 1):
        walls = (abs(grid.centers(k) - grid.spacing) == grid.spacing).sum(axis=1)
        order = np.lexsort(np.sort(grid.faces(k)).T[::-1])
        assert_allclose(weights(M, k), (weights(grid, k) / 2**walls)[order])


def test_the_volume_of_a_frustum():
    square = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    points = np.c_[np.vstack([square, square / 2]), np.repeat([0, 3], 4)]
    assert_allclose(weights(cc.CubicalComplex([range(8)], points), 3), 1 / 7)


@pytest.mark.parametrize(
    ("kind", "cell"), [(cc.SimplicialComplex, [0, 1, 2]), (cc.CubicalComplex, [0, 1, 2, 3])]
)
def test_a_wire_on_a_surface_counts_in_its_own_dimension(kind, cell):
    M = kind([cell, [1, 4], [5]], [[0, 0], [1, 0], [1, 1], [0, 1], [5, 0], [9, 9]])
    assert_allclose(weights(M, 1)[(M.labels[M.faces(1)] == 4).any(axis=1)], [1 / 4])
    assert_allclose(weights(M, 0)[-2:], [2, 1])


def test_without_points_sharp_is_the_identity():
    M = cc.SimplicialComplex([[0, 1, 2]])
    assert weights(M, 1).tolist() == [1, 1, 1]
    with pytest.raises(ValueError, match="give points"):
        M.centers(0)


@pytest.mark.parametrize(
    ("kind", "cell", "points"),
    [
        (cc.SimplicialComplex, [1, 2, 3], 1000 + np.outer([0, 0.1, 0.2, 0.7], [1, 0.3])),
        (cc.SimplicialComplex, [0, 1, 2, 3], [[0, 0], [1, 0], [0, 1], [1, 2]]),
        (cc.SimplicialComplex, [0, 1], [0, 0]),
        (cc.CubicalComplex, [0, 3, 2, 1], [[0, 0], [1, 0], [0, 1], [1, 1]]),
    ],
)
def test_a_flat_cell_is_named_once_sharp_is_asked_for(kind, cell, points):
    a = d(cc.random(kind([cell], points), 0, rng=0))
    with pytest.raises(ValueError, match=rf"\{cell} is flat"):
        sharp(a)


def test_a_weight_that_is_zero_but_for_rounding_has_no_inverse():
    corners = np.array([[0, 0], [0.3, 0], [0.3, 0.7], [0, 0.7]]) @ [[0.6, 0.8], [-0.8, 0.6]]
    M = cc.SimplicialComplex([[0, 1, 2], [0, 2, 3]], corners + 0.1)
    assert_allclose(sharp(cc.zeros(M, 0) + 1, inverse=True).values, 4 / 0.21)
    with pytest.raises(ValueError, match=r"degree 1: the face \[0, 2\]"):
        sharp(cc.zeros(M, 1), inverse=True)


def test_extreme_units_are_refused():
    with pytest.raises(ValueError, match="units"):
        weights(cc.SimplicialComplex([[0, 1, 2]], 1e200 * np.eye(3)), 0)
