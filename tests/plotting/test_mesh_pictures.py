import itertools

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial import ConvexHull, Delaunay

import cupcap as cc
from cupcap.plotting import surfaces


def scattered(count, dim=2):
    points = np.random.default_rng(0).random((count, dim))
    return cc.SimplicialComplex(Delaunay(points).simplices, points)


def sphere(count):
    points = np.random.default_rng(0).normal(size=(count, 3))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    return cc.SimplicialComplex(ConvexHull(points).simplices, points)


@pytest.fixture
def polygons(monkeypatch):
    """What the latest surface was made of; matplotlib has no public way to ask."""
    seen, original = {}, surfaces.Poly3DCollection

    def spy(corners, **options):
        seen.update(options, corners=corners)
        return original(corners, **options)

    monkeypatch.setattr(surfaces, "Poly3DCollection", spy)
    return seen


def test_vertices():
    M = scattered(20)
    blend, dots, _ = cc.plot(cc.sample(M, 0, lambda x, y: x - y)).collections
    assert_allclose(dots.get_array(), dots.get_offsets() @ [1, -1])
    assert_allclose(blend.get_array(), M.points @ [1, -1])


def test_the_area_form_is_positive_whatever_the_order_of_vertices():
    area = cc.sample(scattered(20), 2, lambda x, y: 1 + 0 * x)
    assert area.values.min() < 0
    faces = cc.plot(area).collections[0]
    assert_allclose(faces.get_array(), [ConvexHull(x.vertices).volume for x in faces.get_paths()])
    assert_allclose(cc.plot(area, oriented=False).collections[0].get_array(), area.values)


@pytest.mark.parametrize("count", [20, 500])
def test_a_gradient_points_uphill(count):
    ax = cc.plot(cc.sample(scattered(count), 1, lambda x, y: (3 + 0 * x, -4 + 0 * x)))
    colours, arrows = ax.collections
    slopes = 3 * arrows.U - 4 * arrows.V
    assert slopes.min() > 0
    if count == 500:
        assert_allclose(np.r_[colours.get_array(), slopes], 5)


def test_slivers_do_not_set_the_scale():
    ax = cc.plot(cc.coboundary(cc.sample(scattered(500), 0, lambda x, y: x**2 + y**2)))
    assert ax.collections[0].get_array().max() > 20
    assert 2.5 < ax.collections[0].get_clim()[1] < 10


@pytest.mark.parametrize("M", [sphere(30), scattered(30, 3)], ids=["surface", "solid"])
def test_flux_is_outwards(M):
    ax = cc.plot(cc.sample(M, 2, lambda x, y, z: (z - 0.4, 0.4 - y, x - 0.4)))
    assert ax.collections[0].get_array().sum() == pytest.approx(3 * ConvexHull(M.points).volume)
    assert ax.get_zlabel() == "z"


def test_a_solid_shows_the_cell_behind_each_face(polygons):
    points = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 6], [0, 0, -12]]
    M = cc.SimplicialComplex([[0, 1, 2, 3], [0, 1, 2, 4]], points)
    cc.plot(cc.sample(M, 3, lambda x, y, z: 1 + 0 * x))
    assert len(polygons["corners"]) == 6
    assert_allclose(polygons["array"], np.where(polygons["corners"][..., 2].sum(axis=1) > 0, 1, 2))


@pytest.mark.parametrize("count", [20, 500])
def test_arrows_on_a_surface_point_uphill(polygons, count):
    M = sphere(count)
    cc.plot(cc.Cochain(M, 1, np.diff(M.points[M.faces(1), 2]).ravel()))
    arrows = polygons["corners"][M.count(2) * (3 if count == 20 else 1) :]
    rise = arrows[:, -1] - arrows[:, 0] if count == 20 else arrows[:, 0] - arrows[:, 2]
    assert rise[:, 2].min() > 0


def test_a_mesh_on_a_line():
    M = cc.SimplicialComplex([[0, 1], [0, 2]], [[1], [0], [4]])
    (steps,) = cc.plot(cc.sample(M, 1, lambda x: 1 + 0 * x)).lines
    assert_allclose(steps.get_xydata(), [[0, 1], [1, 1], [1, 3], [4, 3]])


CUBE = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]] * 2) + np.repeat([0, 1], 4)[:, None]
ODD = {
    "loose": cc.SimplicialComplex([[0, 1, 2], [2, 3], [4]], CUBE[:, :2]),
    "loose in space": cc.SimplicialComplex([[0, 1, 2], [2, 3], [6]], CUBE),
    "one-sided": cc.SimplicialComplex([np.arange(i, i + 3) % 5 for i in range(5)], CUBE),
    "cube": cc.CubicalComplex([range(8)], CUBE),
    "flat square": cc.CubicalComplex([range(4)], CUBE),
    "graph": cc.SimplicialComplex([*itertools.combinations(range(4), 2), [7]]),
    "point": cc.SimplicialComplex([[0]], CUBE),
}


@pytest.mark.parametrize("name", ODD)
def test_odd_meshes_show_their_largest_value(name):
    M = ODD[name]
    for k in range(M.dim + 1):
        ax = cc.plot(cc.Cochain(M, k, np.arange(M.count(k)) + 1.0), oriented=k == 1)
        assert ax.collections
        assert ax.figure.axes[-1].get_ylim()[1] == pytest.approx(M.count(k), abs=0.11)


def test_refusals():
    with pytest.raises(ValueError, match="plot needs coordinates"):
        cc.plot(cc.zeros(cc.SimplicialComplex([[0, 1, 2]]), 0))
    with pytest.raises(ValueError, match="with projection='3d'"):
        cc.plot(cc.zeros(sphere(9), 0), ax=plt.gca())
    with pytest.raises(ValueError, match="are for grids"):
        cc.plot(cc.zeros(sphere(9), 0), at={"z": 0})
    with pytest.raises(ValueError, match="no 3-faces"):
        cc.plot(cc.zeros(sphere(9), 3))
