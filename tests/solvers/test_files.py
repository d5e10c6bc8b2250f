"""`save` and `load`, and the files that every release must read."""

import json
from pathlib import Path

import h5py
import numpy as np
import pytest

import cupcap as cc
from cupcap import cap, cli, sharp
from cupcap import coboundary as d
from cupcap.io.hdf5 import arrays, container

DATA = Path(__file__).parents[1] / "data"
POINTS = np.random.default_rng(0).random((12, 3))
GROUPS = {"a/b\0'\"": [[1, 3], [11]], "": [], ".": [[3, 5, 9], [0, 1]], "\udc80é": [[9, 11]]}
COMPLEXES = [
    cc.Grid((1,), periodic=True),
    cc.Grid(
        (3, 1, 2), spacing=(0.1, 1 / 3, 7), periodic=(False, True, True), signature="minkowski"
    ),
    cc.Grid((1, 2, 1, 1, 2, 1)),
    cc.SimplicialComplex([[9, 3, 5, 1], [9, 10], [11]], POINTS, groups=GROUPS),
    cc.SimplicialComplex([[2**62, 7]]),
    cc.CubicalComplex(
        [[5, 2, 7, 0, 3, 6, 1, 4], [4, 9, 8, 3]], POINTS, groups={"x": [[4, 9, 8, 3]]}
    ),
    cc.CubicalComplex([[0, 1, 3, 2], [2, 3, 5, 4], [4, 5, 0, 1]], subdivide=True),
]
u, rho = cc.Field("u"), cc.Field("ρ/2")
POISSON = cc.Lagrangian(0.5 * cap(sharp(d(u)), d(u)) - cc.Parameter("k", 2.0) * sharp(rho * u))


@pytest.fixture
def path(tmp_path):
    return tmp_path / "é 'a'.h5"


@pytest.mark.parametrize("M", COMPLEXES, ids=repr)
def test_a_cochain_comes_back_with_its_complex(M, path):
    kinds = [((), "d"), ((2, 3), "F"), ((1, 1), "f"), ((), "D")] * 3
    for k, (shape, dtype) in zip(range(-1, M.dim + 2), kinds, strict=False):
        a = cc.random(M, k, shape, dtype, rng=0)
        cc.save(path, a)
        b = cc.load(path)
        assert (b.complex, b.degree) == (M, k)
        np.testing.assert_array_equal(b.values, a.values, strict=True)
        assert np.array_equal(b.complex.faces(k), M.faces(k))
        assert getattr(b.complex, "groups", ()) == getattr(M, "groups", ())
        for name in getattr(M, "groups", ()):
            assert np.array_equal(b.complex.mask(name, k), M.mask(name, k))


def test_every_bit_of_a_value_is_kept(path):
    a = cc.Cochain(cc.Grid((3,)), 0, [-0.0, np.nan, np.inf, 5e-324])
    cc.save(path, a)
    assert cc.load(path).values.tobytes() == a.values.tobytes()


def test_plain_h5py_reads_a_block_of_many_chunks(path):
    a = cc.random(cc.Grid((301, 500), periodic=(False, True)), 1, rng=0)
    cc.save(path, a)
    with h5py.File(path) as file:
        assert np.array_equal(file["cochain/block_1"], a.block([1]))
        assert json.loads(file["complex/description"][:].tobytes())["shape"] == [301, 500]
    assert path.stat().st_size < 1.01 * a.values.nbytes


def static():
    M = cc.SimplicialComplex([[0, 1, 2], [1, 2, 3], [2, 3, 4]], POINTS, groups={"in": [[0]]})
    return cc.solve(POISSON, M, given={rho: cc.random(M, 0, rng=0)}, fixed={u: (1.0, "in")})


def absorbed():
    A, space = cc.Field("A", 1, dtype=np.float32), cc.Grid((12, 11))
    initial = {A: cc.random(space, 1, rng=0)}
    run = cc.Evolution(cc.theories.maxwell(A), space, 0.4, initial=initial, boundary=cc.Absorber(3))
    run.advance(9)
    return run.record(4)


def gauged():
    U, space = cc.GaugeField("U", cc.U(1)), cc.Grid((3, 4), periodic=True)
    initial = {U: U.group.random(space, rng=0, width=0.2)}
    return cc.Evolution(cc.theories.yang_mills(U), space, 0.1, initial=initial).record(3)


@pytest.mark.parametrize("make", [static, absorbed, gauged])
def test_a_solution_comes_back_with_its_report(make, path):
    solution = make()
    cc.save(path, solution)
    loaded = cc.load(path)
    assert list(loaded) == list(solution)
    for field in solution:
        np.testing.assert_array_equal(loaded[field].values, solution[field].values, strict=True)
    assert loaded.check() == solution.check()
    assert loaded.check().ok


def test_what_cannot_be_saved_or_loaded_is_explained(path):
    space = cc.Grid((4,))
    run = cc.Evolution(cc.theories.free(u), space, 0.5, initial={u: cc.zeros(space, 0)})
    with pytest.raises(TypeError, match=r"run\.save"):
        cc.save(path, run)
    with pytest.raises(TypeError, match="Cochain or a Solution, not ndarray"):
        cc.save(path, np.zeros(3))
    with pytest.raises(FileNotFoundError):
        cc.load(path)
    for kind, words in (("run", r"Evolution\.load"), ("novelty", "does not know")):
        with container.writing(path, kind):
            pass
        with pytest.raises(ValueError, match=words):
            cc.load(path)


@pytest.mark.parametrize(
    ("file", "name", "array", "words"),
    [
        ("grid", "cochain/block_1", np.zeros((3, 3)), "shape"),
        ("grid", "cochain/block_1", np.zeros((3, 2), "f"), "float32"),
        ("grid", "cochain/block_0", np.zeros((3, 3), int), "int64"),
        ("grid", "cochain/block_1", None, "missing"),
        ("grid", "complex/description", np.uint8(list(b"[")), "Expecting"),
        ("simplicial", "complex/cells/1", np.array([[3, 5]]), "vertices"),
        ("simplicial", "complex/cells/1", np.array([[3, 3]]), "repeats"),
        ("simplicial", "complex/cells/1", None, "labels"),
        ("simplicial", "complex/labels", np.array([1, 2, 2, 5, 7]), "increase"),
        ("simplicial", "complex/points", np.full((5, 2), np.nan), "finite"),
        ("cubical", "complex/groups/0/2", np.array([[0, 1, 2]]), "3 vertices"),
        ("solution", "fields/0/block", np.zeros(5, complex), "complex"),
        ("solution", "free/0", np.zeros(4, bool), "shape"),
    ],
)
def test_parts_that_do_not_fit_are_refused(path, file, name, array, words):
    path.write_bytes((DATA / f"{file}-1.h5").read_bytes())
    with h5py.File(path, "r+") as root:
        del root[name]
        if array is not None:
            arrays.write_array(root, name, array)
    with pytest.raises(ValueError, match=rf"'a'\.h5: .*{words}"):
        cc.load(path)


def test_version_1_of_a_grid():
    a = cc.load(DATA / "grid-1.h5")
    M = cc.Grid((3, 2), spacing=(0.5, 0.25), periodic=(True, False), signature="minkowski")
    assert (a.complex, a.degree) == (M, 1)
    assert np.array_equal(a.values, np.arange(15) / 7)


def test_version_1_of_a_simplicial_complex():
    a = cc.load(DATA / "simplicial-1.h5")
    M = a.complex
    assert M.labels[M.faces(1)].tolist() == [[1, 2], [1, 4], [2, 4], [2, 5], [4, 5], [5, 7]]
    assert M.points.tolist() == [[1, 1], [2, 4], [4, 16], [5, 25], [7, 49]]
    assert [M.labels[M.mask(name)].tolist() for name in ("in/let é", "tip")] == [[1, 2], [7]]
    expected = np.arange(12, dtype=np.complex64).reshape(6, 1, 2) * (1 + 2j)
    np.testing.assert_array_equal(a.values, expected, strict=True)


def test_version_1_of_a_cubical_complex():
    a = cc.load(DATA / "cubical-1.h5")
    assert a.complex == cc.CubicalComplex([[0, 3, 2, 1], [3, 4, 5, 2]])
    # A value means nothing without the order and the orientation of the faces.
    assert a.complex.faces(2).tolist() == [[0, 3, 2, 1], [3, 4, 5, 2]]
    assert a.complex.mask("left", 2).tolist() == [True, False]
    np.testing.assert_array_equal(a.values, np.float32([1.5, -2]), strict=True)


def test_version_1_of_a_solution():
    solution, x = cc.load(DATA / "solution-1.h5"), np.linspace(0, 1, 5)
    np.testing.assert_allclose(solution[u].values, x * (1 - x), atol=1e-14)  # −u″ = 2
    assert solution[rho].values.tolist() == [1] * 5
    assert solution._lagrangian.density == POISSON.density
    assert solution.check().ok


def test_version_1_of_a_recording_with_an_absorber():
    solution = cc.load(DATA / "recording-1.h5")
    t, x = np.arange(-1, 4)[:, None] / 2, np.arange(5, 8)
    np.testing.assert_allclose(solution[u].block(())[:3, 5:8], x * (12 - x) - t[:3] ** 2)
    assert solution.check().ok
    assert not cc.check(cc.theories.free(u), solution).ok


def test_info_describes_saved_files(path, capsys):
    assert cli.main(["info", str(DATA / "solution-1.h5")]) == 0
    assert "ρ/2 (given): degree 0, scalar, float64" in capsys.readouterr().out
    assert cli.main(["info", str(DATA / "simplicial-1.h5")]) == 0
    assert "degree 1, 1×2, complex64" in capsys.readouterr().out
    with container.writing(path, "run") as root:
        arrays.write_array(root, "x", np.uint8(list(b"intact")))
    assert cli.main(["info", str(path)]) == 0
    path.write_bytes(path.read_bytes().replace(b"intact", b"broken"))
    assert cli.main(["info", str(path)]) == 2
    assert "checksum" in capsys.readouterr().err
