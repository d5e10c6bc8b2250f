"""Files that VTK itself writes."""

import numpy as np
import pytest
from vtkmodules import vtkCommonDataModel as types
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersCore import vtkStripper
from vtkmodules.vtkFiltersSources import vtkCellTypeSource, vtkSphereSource
from vtkmodules.vtkIOLegacy import vtkPolyDataWriter, vtkUnstructuredGridWriter
from vtkmodules.vtkIOXML import vtkXMLPolyDataWriter, vtkXMLUnstructuredGridWriter

import cupcap as cc

POLYGON_WRITERS = [
    ("a.vtp", vtkXMLPolyDataWriter, settings)
    for settings in (
        ["SetDataModeToAscii"],
        ["SetDataModeToBinary", "SetCompressorTypeToNone"],
        ["SetDataModeToBinary", "SetCompressorTypeToLZMA", "SetByteOrderToBigEndian"],
        ["SetDataModeToAppended", "SetHeaderTypeToUInt64"],
        ["SetDataModeToAppended", "EncodeAppendedDataOff", "SetIdTypeToInt32"],
    )
] + [("a.vtk", vtkPolyDataWriter, [mode]) for mode in ("SetFileTypeToASCII", "SetFileTypeToBinary")]


@pytest.fixture
def through(tmp_path):
    def through(source, name, kind, settings=()):
        writer = kind()
        writer.SetInputConnection(source.GetOutputPort())
        writer.SetFileName(str(tmp_path / name))
        for setting in settings:
            getattr(writer, setting)()
        assert writer.Write()
        return cc.read_mesh(tmp_path / name)

    return through


def cells(name):
    source = vtkCellTypeSource()
    source.SetCellType(getattr(types, f"VTK_{name}"))
    source.SetCellOrder(3)
    source.SetBlocksDimensions(2, 2, 1)
    return source


@pytest.mark.parametrize(("name", "kind", "settings"), POLYGON_WRITERS)
def test_polygons_and_strips(name, kind, settings, through):
    sphere, strips = vtkSphereSource(), vtkStripper()
    strips.SetInputConnection(sphere.GetOutputPort())
    for source in (sphere, strips):
        M, data = through(source, name, kind, settings), sphere.GetOutput()
        triangles = vtk_to_numpy(data.GetPolys().GetConnectivityArray()).reshape(-1, 3)
        assert M.faces(2).tolist() == sorted(np.sort(triangles).tolist())
        np.testing.assert_allclose(M.points, vtk_to_numpy(data.GetPoints().GetData()), atol=1e-6)


@pytest.mark.parametrize("family", ["QUADRATIC", "LAGRANGE", "BEZIER"])
@pytest.mark.parametrize("shape", ["TRIANGLE", "QUAD", "TETRA", "HEXAHEDRON", "WEDGE"])
def test_cells_of_higher_order_give_the_mesh_of_linear_ones(family, shape, through):
    def centres(M):
        return sorted(M.centers(M.dim).round(4).tolist())

    long_names = {"QUAD": "QUADRILATERAL", "TETRA": "TETRAHEDRON"} if family != "QUADRATIC" else {}
    curved = cells(f"{family}_{long_names.get(shape, shape)}")
    linear = through(cells(shape), "a.vtu", vtkXMLUnstructuredGridWriter)
    for name, kind in ("a.vtu", vtkXMLUnstructuredGridWriter), ("a.vtk", vtkUnstructuredGridWriter):
        M = through(curved, name, kind)
        assert (type(M), M.count(0)) == (type(linear), linear.count(0))
        assert centres(M) == centres(linear)


def test_what_is_not_read_is_named(through):
    with pytest.raises(ValueError, match="type 16; cut them into tetrahedra"):
        through(cells("HEXAGONAL_PRISM"), "a.vtu", vtkXMLUnstructuredGridWriter)
    with pytest.raises(ValueError, match=r"LZ4.*save it with ZLib"):
        through(vtkSphereSource(), "a.vtp", vtkXMLPolyDataWriter, ["SetCompressorTypeToLZ4"])
