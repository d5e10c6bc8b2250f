"""The operators on meshes, against grids, sparse matrices and Stokes's theorem."""

import itertools
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial import Delaunay
from threadpoolctl import threadpool_limits

import cupcap as cc
from cupcap import boundary, cap, cop, cup, sharp
from cupcap import coboundary as d


def tetrahedra(count=20):
    points = np.random.default_rng(0).random((count, 3))
    return cc.SimplicialComplex(Delaunay(points).simplices, points)


def hexahedra():
    grid, rng = cc.Grid((2, 2, 2), spacing=0.5), np.random.default_rng(0)
    labels, points = rng.permutation(27), np.empty((27, 3))
    points[labels] = grid.centers(0) + 0.1 * rng.random((27, 3))
    return cc.CubicalComplex(labels[grid.faces(3)], points)


@pytest.fixture(params=[tetrahedra, hexahedra])
def mesh(request):
    return request.param()


@pytest.mark.parametrize("shape", [(3, 2), (2, 1, 2), (1, 2, 1, 1)])
def test_the_cubes_of_a_grid_have_its_operators(shape):
    grid = cc.Grid(shape)
    M, degrees = cc.CubicalComplex(grid.faces(grid.dim)), range(grid.dim + 1)

    def moved(a):
        order = np.lexsort(np.sort(grid.faces(a.degree)).T[::-1]) if len(a.values) else []
        return cc.Cochain(M, a.degree, a.values[order])

    for k, l in itertools.product(degrees, repeat=2):
        a, b = cc.random(grid, k, (2, 3), complex, rng=0), cc.random(grid, l, (3, 1), rng=1)
        for op, *operands in ((d, a), (boundary, a), (cup, a, b), (cap, a, b), (cop, a, b)):
            expected = moved(op(*operands)).values
            assert_allclose(op(*map(moved, operands)).values, expected, atol=1e-13)


def assert_splits_give_cup(M):
    for k, l in itertools.product(range(-1, M.dim + 2), repeat=2):
        a, b = cc.random(M, k, rng=0), cc.random(M, l, rng=1)
        whole, front, back, sign = M._splits(k, l)
        assert [x.dtype for x in (whole, front, back, sign)] == [np.int64] * 3 + [np.float64]
        summed = np.bincount(whole, sign * a.values[front] * b.values[back], M.count(k + l))
        assert_allclose(cup(a, b).values, summed, atol=1e-13)


def test_the_splits_of_a_mesh_give_cup(mesh):
    assert_splits_give_cup(mesh)


def test_the_splits_of_a_grid_give_cup(grid):
    assert_splits_give_cup(grid)


def test_the_matrix_is_the_coboundary(mesh):
    for k in range(-1, 4):
        a, b = cc.random(mesh, k, rng=0), cc.random(mesh, k + 1, rng=1)
        matrix = cc.coboundary_matrix(mesh, k)
        assert_allclose(matrix @ a.values, d(a).values, atol=1e-13)
        assert_allclose(matrix.T @ b.values, boundary(b).values, atol=1e-13)


def test_sampling_commutes_with_the_derivative(mesh):
    forms_and_derivatives = [
        (lambda x, y, z: x * y * z, lambda x, y, z: (y * z, x * z, x * y)),
        (lambda x, y, z: (y**2, 1j * x * z, 0), lambda x, y, z: (1j * z - 2 * y, 0, -1j * x)),
        ({(0, 2): lambda x, y, z: x * y**2}, lambda x, y, z: -2 * x * y),
    ]
    for k, (form, derivative) in enumerate(forms_and_derivatives):
        expected = cc.sample(mesh, k + 1, derivative).values
        assert abs(expected).max() > 1e-3
        assert_allclose(d(cc.sample(mesh, k, form)).values, expected, atol=1e-14)


def test_sampling_on_a_simplex_has_the_stated_degree():
    M = cc.SimplicialComplex([range(4)], np.vstack([np.zeros(3), np.eye(3)]))
    assert_allclose(cc.sample(M, 3, lambda x, y, z: x**2 * y * z**2).values, 4 / 40320)
    assert_allclose(cc.sample(M, 3, np.eye(2), shape=(2, 2)).values, [np.eye(2) / 6])


def test_expressions_give_the_gradient_of_the_action(mesh):
    A = cc.Field("A", degree=1)
    L = cc.Lagrangian(cap(sharp(d(A)), d(A)) + cap(A, cup(cc.sin(cap(A, A)), A)))
    a, step = cc.random(mesh, 1, rng=0), 1e-6 * cc.random(mesh, 1, rng=1)
    change = (L.action({A: a + step}) - L.action({A: a - step})) / 2
    assert cc.pairing(L.euler_lagrange(A).evaluate({A: a}), step) == pytest.approx(change, 1e-6)


def test_tensors_work_but_have_no_flux(mesh):
    a, b = cc.random(mesh, 1, rng=0), cc.random(mesh, 1, rng=1)
    T, inside = cc.cross(a, b), ~mesh.on_boundary(1)
    dense = np.outer(a.values[inside], b.values[inside])
    assert T.norm(interior=True) == pytest.approx(np.linalg.norm(dense))
    assert boundary(T).at((0, 2), (1, 3)) == pytest.approx(boundary(a).values[2] * b.values[3])
    for operator, tensor in ((cc.flux, T), (cc.force, boundary(T))):
        with pytest.raises(TypeError, match=f"{operator.__name__} needs a Grid"):
            operator(tensor, 0)


def test_threads_do_not_change_the_values():
    grid = cc.Grid((150, 150))
    cells = np.random.default_rng(0).permutation(grid.count(0))[grid.faces(2)]

    def results(M):
        a = cc.random(M, 1, (2, 2), rng=0)
        return [x.values for x in (d(a), boundary(a), cup(a, a), cap(a, a), cop(a, a))]

    with threadpool_limits(1, "openmp"):
        expected = results(cc.CubicalComplex(cells))
    with threadpool_limits(3, "openmp"), ThreadPoolExecutor(3) as pool:
        found = [results(cc.CubicalComplex(cells))]
        found += pool.map(results, [cc.CubicalComplex(cells)] * 3)
    for values in found:
        for x, y in zip(values, expected, strict=True):
            assert_array_equal(x, y)
