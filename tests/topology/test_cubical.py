import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cupcap as cc
from cupcap import coboundary as d
from cupcap import cup

MOEBIUS = [[0, 1, 4, 3], [1, 2, 5, 4], [2, 3, 0, 5]]
# Rotations of a hexahedron that generate all 24.
TURNS = [[1, 2, 3, 0, 5, 6, 7, 4], [3, 2, 6, 7, 0, 1, 5, 4]]


def test_hexahedra_in_any_rotation_give_the_same_complex():
    grid, rng = cc.Grid((3, 2, 2)), np.random.default_rng(0)
    cells = rng.permutation(grid.count(0))[grid.faces(3)]
    turned = rng.permutation(cells)
    for cell in turned:
        for turn in rng.integers(2, size=9):
            cell[:] = cell[TURNS[turn]]
    M, twin = cc.CubicalComplex(cells), cc.CubicalComplex([turned, grid.faces(0), cells[:, :4]])
    assert M == twin == pickle.loads(pickle.dumps(M))
    for k in range(4):
        assert M.count(k) == grid.count(k)
        assert_array_equal(M.faces(k), twin.faces(k))
        keys = np.sort(M.faces(k)).tolist()
        assert keys == sorted(keys)


def test_parallel_edges_of_a_torus_follow_the_first_of_their_class():
    grid, rng = cc.Grid((3, 4), periodic=True), np.random.default_rng(1)
    M = cc.CubicalComplex(rng.permutation(12)[grid.faces(2)])
    number = {tuple(edge): i for i, edge in enumerate(M.faces(1))}
    first = np.arange(M.count(1))
    for a, b, c, e in np.tile(M.faces(2), (4, 1)):
        assert b > e
        for pair in ([number[a, b], number[e, c]], [number[a, e], number[b, c]]):
            first[pair] = first[pair].min()
    assert len(set(first)) == 7
    assert (np.diff(M.faces(1)[first]) > 0).all()
    assert not M.on_boundary(0).any()


def test_a_twisted_strip_is_refused_and_the_named_way_works():
    with pytest.raises(ValueError, match=r"parallel to \[\d, \d\].*subdivide=True"):
        cc.CubicalComplex(MOEBIUS)
    M = cc.CubicalComplex(MOEBIUS, subdivide=True, groups={"rung": [[0, 3]]})
    assert [M.count(k) for k in range(3)] == [18, 30, 12]
    assert M.mask("rung", 1).sum() == 2
    f, a = cc.random(M, 0, rng=0), cc.random(M, 1, rng=1)
    assert_allclose(d(cup(f, a)).values, (cup(d(f), a) + cup(f, d(a))).values, atol=1e-13)


def test_the_subdivision_of_a_box_is_the_finer_box():
    grid, fine = cc.Grid((2, 1, 3), spacing=2), cc.Grid((4, 2, 6))
    floor = grid.faces(2)[grid.centers(2)[:, 2] == 0]
    points = np.vstack([np.zeros((5, 3)), grid.centers(0)])
    arguments = {"cells": grid.faces(3) + 5, "points": points, "groups": {"floor": floor + 5}}
    M = cc.CubicalComplex(**arguments).subdivide()
    assert cc.CubicalComplex(**arguments, subdivide=True) == M
    assert_array_equal(M.labels, 5 + np.arange(fine.count(0)))
    assert_array_equal(M.points[: grid.count(0)], grid.centers(0))
    for k in range(4):
        assert sorted(M.centers(k).tolist()) == sorted(fine.centers(k).tolist())
        assert_array_equal(M.mask("floor", k), M.centers(k)[:, 2] == 0)


@pytest.mark.parametrize(
    ("cells", "error", "message"),
    [
        ([[0, 1, 2]], ValueError, "SimplicialComplex"),
        ([[0, 1, 2, 2]], ValueError, r"\[0, 1, 2, 2\], which repeats"),
        ([[1, 2, 3, 4], [1, 3, 2, 4]], ValueError, r"\[1, 2, 3, 4\] whose edges differ"),
        ([{0, 1, 2, 3}], TypeError, "list of vertex labels"),
    ],
)
def test_bad_cells_are_refused(cells, error, message):
    with pytest.raises(error, match=message):
        cc.CubicalComplex(cells)
