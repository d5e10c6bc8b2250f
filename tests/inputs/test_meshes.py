"""Untidy meshes, through the operators, the solver and the files."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cupcap as cc
from cupcap import theories

phi = cc.Field("phi")
LAPLACE = theories.free(phi)
# The vertex inside is so near one side that two triangles are obtuse.
FAN = np.array([[0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]])
CORNERS = np.array([[0, 0, 0], [4, 0, 0], [4, 1, 0], [0, 1, 0], [1.5, 0.2, 0]])
BLOCK = cc.Grid((2, 2, 2), spacing=(1, 2, 3))
SOUND = {
    "obtuse": (cc.SimplicialComplex, FAN, CORNERS),
    "two components": (cc.SimplicialComplex, np.vstack([FAN, FAN + 5]), [*CORNERS, *CORNERS + 7]),
    "hexahedra": (cc.CubicalComplex, BLOCK.faces(3), BLOCK.centers(0)),
}
TURNS = {3: [[1, 2, 0], [0, 2, 1]], 8: [[1, 2, 3, 0, 5, 6, 7, 4], [3, 2, 6, 7, 0, 1, 5, 4]]}


def untidy(kind, cells, points):
    """Labels from 1 with gaps, unused points that are not even finite, cells turned and twice."""
    rng, spread = np.random.default_rng(0), np.full((3 * len(points), 3), np.nan)
    spread[1::3] = points
    turned = np.vstack([cells[:, turn] for turn in TURNS[cells.shape[1]]])
    return kind(3 * rng.permutation(turned) + 1, spread)


@pytest.mark.parametrize("name", SOUND)
def test_an_untidy_mesh_acts_as_the_tidy_one(name, tmp_path):
    kind, cells, points = SOUND[name]
    tidy, M = kind(cells, points), untidy(kind, cells, points)
    assert_array_equal(M.labels, 3 * np.arange(len(points)) + 1)
    for k in range(M.dim + 1):
        assert_array_equal(M.faces(k), tidy.faces(k))
        weights = [cc.sharp(cc.zeros(x, k) + 1).values for x in (M, tidy)]
        assert_array_equal(*weights)
    linear = cc.sample(M, 0, lambda x, y, z: 1 + 2 * x - 3 * y + z)
    solution = cc.solve(LAPLACE, M, fixed={phi: linear})
    assert not M.on_boundary(0).all()
    assert_allclose(solution[phi].values, linear.values, atol=1e-9)
    cc.save(tmp_path / "solution.h5", solution)
    loaded = cc.load(tmp_path / "solution.h5")
    assert_array_equal(loaded.complex.labels, M.labels)
    assert loaded.check().ok


def test_obtuse_triangles_have_negative_weights():
    M = cc.SimplicialComplex(FAN, CORNERS)
    u, v = CORNERS[:2] - CORNERS[4]
    cotangent = u @ v / np.linalg.norm(np.cross(u, v))
    assert cc.sharp(cc.zeros(M, 1) + 1).values[0] == pytest.approx(cotangent / 2)
    assert cotangent < 0


def test_a_book_with_a_wire_and_a_lone_vertex(tmp_path):
    """Three pages share an edge, and blocks of different sizes are interleaved."""
    cells = [np.array([[0, 1, 2]]), [[4, 5]], [[3, 1, 0], [0, 4, 1]], [6], np.array([[5, 4]])]
    M = cc.SimplicialComplex(cells, np.random.default_rng(0).normal(size=(7, 3)))
    assert [M.count(k) for k in range(3)] == [7, 8, 3]
    assert cc.betti_numbers(M) == (2, 0, 0)
    U = cc.SU(2).random(M, rng=0)
    flat = cc.gauge_transform(cc.SU(2).identity(M), cc.SU(2).random(M, 0, rng=1), "adjoint")
    assert cc.mean_plaquette(flat) == pytest.approx(1) != cc.mean_plaquette(U)
    held = np.isin(np.arange(7), [2, 5, 6])
    solution = cc.solve(LAPLACE, M, fixed={phi: (cc.random(M, 0, rng=0), held)})
    currents = cc.boundary(cc.sharp(cc.coboundary(solution[phi]))).values
    assert_allclose(currents[~held], 0, atol=1e-9)
    assert currents[2] == pytest.approx(-currents[5]) != 0
    cc.save(tmp_path / "U.h5", U)
    assert cc.load(tmp_path / "U.h5").complex == M
