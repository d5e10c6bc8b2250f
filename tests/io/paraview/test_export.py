"""VTK files, read back by VTK."""

import itertools
from xml.etree import ElementTree

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersCore import vtkCellCenters
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLImageDataReader, vtkXMLUnstructuredGridReader

import cupcap as cc


def output(algorithm, data):
    algorithm.SetInputData(data)
    algorithm.Update()
    return algorithm.GetOutput()


def arrays(data):
    count = data.GetNumberOfArrays()
    return {data.GetArrayName(i): vtk_to_numpy(data.GetArray(i)) for i in range(count)}


class Read:
    def __init__(self, path):
        reader = {".vti": vtkXMLImageDataReader, ".vtu": vtkXMLUnstructuredGridReader}[
            path.suffix
        ]()
        reader.SetFileName(str(path))
        reader.Update()
        self.data = data = reader.GetOutput()
        self.on_points, self.on_cells = arrays(data.GetPointData()), arrays(data.GetCellData())
        self.points = np.array([data.GetPoint(i) for i in range(data.GetNumberOfPoints())])
        self.centers = vtk_to_numpy(output(vtkCellCenters(), data).GetPoints().GetData())
        self.sizes = arrays(output(vtkCellSizeFilter(), data).GetCellData())


@pytest.fixture
def through(tmp_path):
    def write_and_read(values):
        a = values if isinstance(values, cc.Cochain) else next(iter(values.values()))
        path = tmp_path / ("a.vti" if isinstance(a.complex, cc.Grid) else "a.vtu")
        cc.write_vtk(path, values)
        return Read(path)

    return write_and_read


def series(path):
    entries = ElementTree.parse(path).iter("DataSet")
    return {float(x.get("timestep")): Read(path.parent / x.get("file")) for x in entries}


def close(a, b):
    np.testing.assert_allclose(a, np.broadcast_to(b, a.shape), rtol=0, atol=1e-12)


def bent(kind, dim):
    """The unit cube in irregular cells, with its vertices numbered at random."""
    grid, rng = cc.Grid((2,) * dim, spacing=0.5), np.random.default_rng(0)
    points, cells = grid.centers(0), grid.faces(dim)
    points += 0.3 * rng.random(points.shape) * (points == 0.5) - 0.15 * (points == 0.5)
    if kind is cc.SimplicialComplex:
        paths = [np.cumsum([0, *p]) for p in itertools.permutations(3 ** np.arange(dim))]
        cells = np.concatenate([cells[:, :1] + path for path in paths])
    order = rng.permutation(len(points))
    return kind(np.argsort(order)[cells], points[order])


MESHES = [
    bent(kind, dim) for kind in (cc.SimplicialComplex, cc.CubicalComplex) for dim in (1, 2, 3)
]
GRIDS = [
    cc.Grid((3,), spacing=0.3),
    cc.Grid((1, 2), spacing=(2, 0.1), periodic=True),
    cc.Grid((2, 3, 4), spacing=(0.5, 3, 0.7), periodic=(False, True, False)),
]


@pytest.mark.parametrize("M", GRIDS + MESHES, ids=repr)
def test_constant_forms_are_exact(M, through):
    forms = {"top": (M.dim, 7.0, 7)}
    if M.dim > 1:
        forms["E"] = 1, (2.0, 3.0, 5.0)[: M.dim], (2, 3, 5 * (M.dim == 3))
    if M.dim == 3:
        forms["B"] = 2, {(1, 2): 2.0, (0, 2): -3.0, (0, 1): 5.0}, (2, 3, 5)
    file = through({name: cc.sample(M, k, form) for name, (k, form, _) in forms.items()})
    for name, (_, _, expected) in forms.items():
        assert file.on_cells[name].shape == (M.count(M.dim), *np.shape(expected))
        close(file.on_cells[name], expected)


def test_values_on_a_grid_stand_where_they_belong(through):
    M = cc.Grid((2, 3, 4), spacing=(0.5, 3, 0.25))

    def f(x, y, z):
        return x + 10 * y + 100 * z

    file = through(
        {"f": cc.sample(M, 0, f), "E": cc.sample(M, 1, {(1,): f}), "ρ": cc.sample(M, 3, f)}
    )
    assert file.data.GetBounds() == (0, 1, 0, 9, 0, 1)
    close(file.on_points["f"], f(*file.points.T))
    close(file.on_cells["E"], np.outer(f(*file.centers.T), [0, 1, 0]))
    close(file.on_cells["ρ"], f(*file.centers.T))
    assert file.data.GetCellData().GetVectors().GetName() == "E"


def test_a_periodic_grid_is_closed(through):
    M = cc.Grid((3, 1), periodic=True)
    file = through({"f": cc.Cochain(M, 0, [1, 2, 4]), "E": cc.Cochain(M, 1, [0, 0, 0, 1, 2, 4])})
    assert file.on_points["f"].tolist() == [1, 2, 4, 1] * 2
    assert file.on_cells["E"][:, 1].tolist() == [1.5, 3, 2.5]


@pytest.mark.parametrize("M", MESHES, ids=repr)
def test_the_cells_of_a_mesh_fill_it_with_positive_sizes(M, through):
    file = through(cc.sample(M, 0, lambda *x: x[-1]))
    close(file.on_points["values"], file.points[:, M.dim - 1])
    sizes = file.sizes[("Length", "Area", "Volume")[M.dim - 1]]
    assert (sizes > 0).all()
    assert sizes.sum() == pytest.approx(1)


def test_a_form_on_simplices_is_its_whitney_form_at_the_centre(through):
    M = MESHES[2]
    a = cc.random(M, 1, rng=0)
    values = dict(zip(map(tuple, M.faces(1).tolist()), a.values, strict=True))
    file = through(a)
    close(file.centers, M.centers(3))
    for cell, found in zip(M.faces(3), file.on_cells["values"], strict=True):
        gradients = np.linalg.inv(np.c_[M.points[cell], np.ones(4)])[:3].T
        pairs = itertools.combinations(range(4), 2)
        close(
            found,
            sum(values[cell[i], cell[j]] * (gradients[j] - gradients[i]) for i, j in pairs) / 4,
        )


def test_a_surface_and_a_wire_get_the_part_of_a_form_that_they_feel(through):
    points = [[0, 0, 0], [1, 0, 1], [0, 1, 0], [0, 3, 0], [9, 9, 9]]
    M = cc.SimplicialComplex([[0, 1, 2], [2, 3], [4]], points)
    file = through({"E": cc.sample(M, 1, (2.0, 3.0, 0.0)), "B": cc.sample(M, 2, {(0, 1): 2.0})})
    assert [file.data.GetCell(i).GetCellDimension() for i in range(3)] == [0, 1, 2]
    close(file.on_cells["E"], [[0, 0, 0], [0, 3, 0], [1, 3, 1]])
    close(file.on_cells["B"], [[0, 0, 0], [0, 0, 0], [-1, 0, 1]])


def test_a_slightly_warped_quadrilateral_has_no_large_normal_part(through):
    M = cc.CubicalComplex([[0, 1, 2, 3]], [[0, 0, 0], [1, 0, 0], [1, 1, 1e-6], [0, 1, 0]])
    assert abs(through(cc.random(M, 1, rng=0)).on_cells["values"][0, 2]) < 1e-5


@pytest.mark.parametrize("M", [GRIDS[1], MESHES[1]], ids=repr)
def test_complex_and_matrix_values_are_taken_apart(M, through):
    m = np.array([[3j, 4], [0, 12]])
    z = cc.sample(M, 1, {(1,): m}, shape=(2, 2), dtype=np.complex64)
    file = through({"z": z, "w": cc.sample(M, 0, 3 + 4j)})
    assert {name: x[0] for name, x in file.on_points.items()} == {"w.abs": 5, "w.re": 3, "w.im": 4}
    assert len(file.on_cells) == 9
    for name, value in (("z.abs", 13), ("z[0,0].im", [0, 3, 0]), ("z[0,1].re", [0, 4, 0])):
        assert file.on_cells[name].dtype == np.float32
        np.testing.assert_allclose(file.on_cells[name][0], value, atol=1e-5)


def test_a_gauge_field_gives_its_connection(through):
    M = cc.Grid((2,), spacing=1e-6)
    file = through({cc.GaugeField("U", cc.U(1)): cc.Cochain(M, 1, [[[np.exp(3e-6j)]]] * 2)})
    np.testing.assert_allclose(file.on_cells["U.abs"], 3)


def test_extreme_values_stay_what_they_are(through):
    M = cc.Grid((3,), spacing=1e-50)
    file = through(cc.Cochain(M, 1, np.float32([1, np.nan, -np.inf])))
    np.testing.assert_allclose(file.on_cells["values"], [1e50, np.nan, -np.inf])


def test_names_stay_text(through):
    names = ["a\"b'c", "<AppendedData>_", "&amp; ]]> <!--", "φ² 電場 🙂", " a  b ", "a/b\\"]
    a = cc.zeros(GRIDS[0], 0)
    file = through({cc.Field(name): a + i for i, name in enumerate(names)})
    assert [(name, x[0]) for name, x in file.on_points.items()] == list(
        zip(names, range(6), strict=True)
    )


def test_a_generator_marches_a_run_and_a_recording_gives_the_same_frames(tmp_path):
    A, space = cc.Field("A", 1), cc.Grid((4, 3), spacing=(1, 0.8), periodic=(True, False))
    start = {A: cc.random(space, 1, rng=0)}
    run, twin = (cc.Evolution(cc.theories.maxwell(A), space, 0.25, initial=start) for _ in "12")

    def frames():
        for _ in range(3):
            yield run.time, {A: run[A]}
            run.advance(2)

    cc.write_vtk(tmp_path / "<é&'\">.pvd", frames())
    cc.write_vtk(tmp_path / "b.pvd", twin.record(4))
    marched, recorded = series(tmp_path / "<é&'\">.pvd"), series(tmp_path / "b.pvd")
    assert list(marched) == [0, 0.5, 1]
    assert list(recorded) == [0, 0.25, 0.5, 0.75, 1, 1.25]
    for time, frame in marched.items():
        close(frame.on_cells["A"], recorded[time + 0.25].on_cells["A"])


def test_a_form_on_spacetime_splits_into_space_and_time(tmp_path):
    M = cc.Grid((3, 2, 2, 2), spacing=(0.5, 1, 2, 3), signature="minkowski")
    F = cc.sample(M, 2, {(0, 2): lambda t, *_: t, (2, 3): lambda t, *_: 3 * t})
    cc.write_vtk(tmp_path / "a.pvd", {"F": F, "top": cc.sample(M, 4, 2.0)})
    frames = series(tmp_path / "a.pvd")
    for (time, frame), middle in zip(frames.items(), (0.25, 0.5, 1, 1.25), strict=True):
        assert list(frame.on_cells) == ["F", "F.t", "top.t"]
        close(frame.on_cells["F"], [3 * time, 0, 0])
        close(frame.on_cells["F.t"], [0, middle, 0])
        close(frame.on_cells["top.t"], 2)


def test_a_series_that_fails_keeps_its_whole_frames_and_none_of_the_earlier_one(tmp_path):
    path, a = tmp_path / "a.pvd", cc.zeros(MESHES[0], 0)
    cc.write_vtk(path, [(t, a) for t in range(3)])
    with pytest.raises(ValueError, match="two arrays"):
        cc.write_vtk(path, [(0, {"u": a, cc.Field("u"): a})])
    assert list(series(path)) == [0, 1, 2]
    with pytest.raises(ValueError, match=r"must increase, but 6 follows 6\.0"):
        cc.write_vtk(path, [(5, a + 1), (6, a + 2), (6, a + 3)])
    assert {t: x.on_points["values"][0] for t, x in series(path).items()} == {5: 1, 6: 2}


def test_a_long_series_lists_every_frame(tmp_path):
    cc.write_vtk(tmp_path / "a.pvd", ((t, cc.zeros(GRIDS[0], 0)) for t in range(102)))
    assert len(list(ElementTree.parse(tmp_path / "a.pvd").iter("DataSet"))) == 102


ZERO = cc.zeros(GRIDS[0], 0)
FLAT = cc.SimplicialComplex([[0, 1, 2]], [[0, 0], [1, 1], [3, 3]])


@pytest.mark.parametrize(
    ("name", "values", "words"),
    [
        ("a.vtu", ZERO, r"must end in \.vti"),
        ("a.vti", {}, "empty"),
        ("a.vti", [(0, ZERO)], r"\.pvd"),
        ("a.vti", {1: ZERO}, "name or a Field"),
        ("a.vti", {"a": ZERO.values}, "must be a Cochain"),
        ("a.vti", {"a\0": ZERO}, "printable"),
        ("a.vti", {"a": ZERO * 1j, "a.re": ZERO}, "two arrays"),
        ("a.vti", {"a": ZERO, "b": cc.zeros(GRIDS[1], 0)}, "different complexes"),
        ("a.vti", cc.zeros(GRIDS[0], 2), "no such faces"),
        ("a.vti", cc.zeros(cc.Grid((1,) * 4), 0), "at most 3 axes"),
        ("a.vtu", cc.zeros(cc.SimplicialComplex([[0, 1]]), 0), "needs coordinates"),
        ("a.vtu", cc.zeros(cc.SimplicialComplex([[0, 1]], np.eye(4)), 0), "3-D"),
        ("a.vtu", cc.zeros(FLAT, 1), r"\[0, 1, 2\] is flat"),
        ("a.vtu", cc.zeros(FLAT, 2), r"\[0, 1, 2\] is flat"),
        ("a.pvd", ZERO, "needs pairs"),
        ("a.pvd", [], "no frames"),
        ("a.pvd", [ZERO], "pair"),
        ("a.pvd", [(ZERO, 0)], "real number"),
        ("a.pvd", [(np.nan, ZERO)], "finite"),
    ],
)
def test_a_refusal_leaves_the_earlier_file(tmp_path, name, values, words):
    (tmp_path / name).write_text("earlier")
    with pytest.raises((ValueError, TypeError), match=words):
        cc.write_vtk(tmp_path / name, values)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]
