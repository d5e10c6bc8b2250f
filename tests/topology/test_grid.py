import itertools
import math
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cupcap as cc

BOX = cc.Grid((2, 3, 2), spacing=(0.5, 2, 4))


def test_grids_declared_alike_are_equal():
    grid = cc.Grid((2, 3), spacing=2, periodic=True)
    twin = cc.Grid(np.array([2, 3]), spacing=[2.0, np.float32(2)], periodic=np.array([True, True]))
    cc.coboundary(cc.zeros(grid, 0))
    assert len({grid, twin, pickle.loads(pickle.dumps(grid))}) == 1
    assert (twin.shape, twin.spacing, twin.periodic) == ((2, 3), (2.0, 2.0), (True, True))
    assert repr(twin) == "Grid((2, 3), spacing=2.0, periodic=True)"
    assert grid != cc.Grid((2, 3), spacing=2, periodic=True, signature="minkowski")
    with pytest.raises(AttributeError):
        grid.shape = (3, 3)


def test_counts():
    assert [BOX.count(k) for k in range(-1, 5)] == [0, 36, 75, 52, 12, 0]
    torus = cc.Grid((1, 2, 1, 3, 1, 2), periodic=True)
    assert [torus.count(k) for k in range(7)] == [12 * math.comb(6, k) for k in range(7)]


def test_counts_and_offsets_past_32_bits():
    n = 3000
    grid = cc.Grid((n, n, n))
    assert grid.count(1) == grid._core.count(1) == 3 * n * (n + 1) ** 2
    assert grid._core.first_face(0b100) == grid._slices[(2,)].start == 2 * n * (n + 1) ** 2
    vast = cc.Grid((10**6,) * 6, periodic=True)
    assert vast.count(3) == 20 * 10**36
    with pytest.raises(ValueError, match="at most"):
        cc.coboundary(cc.zeros(vast, 7))


def test_faces_are_in_vtk_order():
    assert_array_equal(cc.Grid((1, 1, 1)).faces(3), [[0, 4, 6, 2, 1, 5, 7, 3]])
    assert_array_equal(cc.Grid((1, 2)).faces(2), [[0, 3, 4, 1], [1, 4, 5, 2]])
    assert_array_equal(cc.Grid((3,), periodic=True).faces(1), [[0, 1], [1, 2], [2, 0]])
    assert BOX.faces(4).shape == (0, 0)


def test_centers_are_the_means_of_the_corners():
    points = BOX.centers(0)
    assert_allclose(points, list(itertools.product((0, 0.5, 1), (0, 2, 4, 6), (0, 4, 8))))
    for k in range(4):
        assert_allclose(BOX.centers(k), points[BOX.faces(k)].mean(axis=1))


@pytest.mark.parametrize("periodic", list(itertools.product((False, True), repeat=3)))
def test_a_face_is_on_the_boundary_if_its_centre_is(periodic):
    grid = cc.Grid((2, 1, 3), periodic=periodic)
    for k in range(-1, 5):
        x = grid.centers(k)
        in_wall = ((x == 0) | (x == grid.shape)) & ~np.array(periodic)
        assert_array_equal(grid.on_boundary(k), in_wall.any(axis=1))


@pytest.mark.parametrize(
    ("name", "value", "error"),
    [
        *[("shape", x, ValueError) for x in [(), (1,) * 7, (2, 0), (-1, 2)]],
        *[("shape", x, TypeError) for x in [4, (2.0, 2), "22", (True, 2)]],
        *[("spacing", x, ValueError) for x in [0, -1, np.nan, np.inf, (1, 0), (1, 1, 1)]],
        *[("spacing", x, TypeError) for x in ["1", 1j, None]],
        *[("periodic", x, TypeError) for x in ["no", 2, None]],
        ("periodic", (True,), ValueError),
        ("signature", "lorentz", ValueError),
    ],
)
def test_a_bad_argument_is_named(name, value, error):
    with pytest.raises(error, match=name):
        cc.Grid(**{"shape": (2, 2), name: value})
