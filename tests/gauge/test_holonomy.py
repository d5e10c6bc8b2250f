import numpy as np
import pytest
from numpy.testing import assert_allclose

import cupcap as cc

WIDE = [
    cc.Grid((3, 2, 4), periodic=(True, False, True)),
    cc.SimplicialComplex([[0, 1, 2, 3], [1, 3, 4]]),
    cc.CubicalComplex(np.random.default_rng(0).permutation(12)[cc.Grid((2, 1, 1)).faces(3)]),
]


@pytest.mark.parametrize("M", WIDE, ids=["grid", "simplices", "cubes"])
def test_the_plaquette_is_the_mean_wilson_loop(M, G):
    # A little off the group, as links in single precision are.
    U = 1.001 * G.random(M, rng=0, width=0.7)
    loops = [np.trace(cc.transport(U, [*face, face[0]])).real for face in M.faces(2)]
    assert cc.mean_plaquette(U) == pytest.approx(np.mean(loops) / G.n, abs=1e-14)
    for link, (start, end) in zip(U.values, M.faces(1), strict=True):
        assert_allclose(cc.transport(U, [start, end]), link)
        assert_allclose(cc.transport(U, [end, start]), link.conj().T)


def test_transport_in_a_pure_gauge_depends_only_on_the_ends(G):
    M = cc.Grid((2, 2))
    g = G.random(M, 0, rng=0)
    U = cc.gauge_transform(G.identity(M), g, "adjoint")
    for path in ([1, 0, 3, 4, 7, 8, 5], [1, 2, 5], [4]):
        expected = g.values[path[0]].conj().T @ g.values[path[-1]]
        assert_allclose(cc.transport(U, path), expected, atol=1e-14)


def test_steps_along_short_periodic_axes_go_forwards():
    U = cc.SU(2).random(cc.Grid((2, 1), periodic=True), rng=0)
    there, back = U.block((0,))[:, 0]
    assert_allclose(cc.transport(U, [0, 1, 1, 0]), there @ U.block((1,))[1, 0] @ back)
    with pytest.raises(ValueError, match="extent 1"):
        cc.transport(cc.SU(2).identity(cc.Grid((1, 1), periodic=True)), [0, 0])


@pytest.mark.parametrize("M", [cc.Grid((2,)), cc.SimplicialComplex([[0, 1], [1, 2]])])
@pytest.mark.parametrize(
    ("path", "error", "message"),
    [
        ([1, 2, 0], ValueError, "vertex 2 to vertex 0 at step 1"),
        ([1, 1], ValueError, "no edge"),
        ([0, -1], ValueError, "vertices are 0 to 2"),
        ([], ValueError, "empty"),
        ([0.0, 1.0], TypeError, "integer"),
        (3, TypeError, "sequence"),
    ],
)
def test_what_is_no_path_is_refused(M, path, error, message):
    with pytest.raises(error, match=message):
        cc.transport(cc.U(1).identity(M), path)


def test_a_line_has_no_plaquette():
    with pytest.raises(ValueError, match="2-faces"):
        cc.mean_plaquette(cc.U(1).identity(cc.Grid((3,))))
