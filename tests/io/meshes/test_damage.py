"""Each kind of damage is refused in our own words, and not in those of NumPy or `int`."""

import base64

import pytest

VTK = "# vtk DataFile\nt\nASCII\nDATASET {}\nPOINTS 4 float\n0 0 0 1 0 0 0 1 0 1 1 0\n"
PLY = (
    "ply\nformat ascii 1.0\nelement vertex 2\nproperty float x\nproperty float y\nelement edge 1\n"
    "property int vertex1\nproperty int vertex2\nend_header\n0 0\n1 1\n0 1\n"
)
PIECE = (
    '<Piece NumberOfPoints="2" NumberOfLines="1"><Points><DataArray>0 0 0 1 0 0</DataArray>'
    '</Points><Lines><DataArray Name="connectivity">0 1</DataArray>'
    '<DataArray Name="offsets">2</DataArray></Lines></Piece>'
)
VTP = f'<VTKFile type="PolyData">{PIECE}{PIECE}</VTKFile>'
LONG = "9" * 5000


def with_binary_points(text):
    return VTP.replace(">0 0 0 1 0 0", f' format="binary" type="Float32">{text}')


CASES = {
    "bad base64": ("a.vtp", with_binary_points("AAAAA"), "base64 text is cut short"),
    "half a number": (
        "a.vtp",
        with_binary_points(base64.b64encode(b"\2\0\0\0ab").decode()),
        "ends within a number",
    ),
    "a word for a count": ("a.vtp", VTP.replace('"1"', '"x"'), "NumberOfLines is 'x'"),
    "a point of the next piece": ("a.vtp", VTP.replace(">0 1<", ">0 2<", 1), "piece that has 2"),
    "entities": ("a.vtp", '<!DOCTYPE a [<!ENTITY b "c">]>' + VTP, "DOCTYPE"),
    "a long triangle": (
        "a.vtk",
        VTK.format("UNSTRUCTURED_GRID") + "CELLS 1 5\n4 0 1 3 2\nCELL_TYPES 1\n5\n",
        "a triangle has 4 corners",
    ),
    "a short strip": (
        "a.vtk",
        VTK.format("POLYDATA") + "TRIANGLE_STRIPS 1 3\n2 0 1\n",
        "a triangle has only 2 corners",
    ),
    "a list for a coordinate": (
        "a.ply",
        PLY.replace("float x", "list uchar float x").replace("0 0\n1 1", "2 0 0 0\n1 1 1"),
        "x is a list",
    ),
    "a long count": ("a.ply", PLY.replace("vertex 2", f"vertex {LONG}"), "size of the element"),
    "a long dimension": ("a.off", f"nOFF {LONG}\n1 0 0\n0\n", "its dimension"),
    "a long vertex number": ("a.obj", f"v 0 0 0\nl 1 {LONG[:400]}", "in place of vertex numbers"),
    "vertex 0": ("a.obj", "v 0 0 0\nv 1 0 0\nl 0 1", "vertex numbers from 1"),
    "vertices twice": (
        "a.mesh",
        "Dimension 1\nVertices 2 0 0 1 0\nEdges 1 1 2 0\nVertices 2 5 0 6 0\nEnd",
        "two sections Vertices",
    ),
    "half a character": ("a.mesh", "Vertices 1 0".encode("utf-16")[:-1], "cut short"),
}


def test_the_files_are_valid_until_they_are_damaged(read):
    assert (read("a.vtp", VTP).count(1), read("a.ply", PLY).count(1)) == (2, 1)


@pytest.mark.parametrize(("name", "data", "cause"), CASES.values(), ids=CASES)
def test_the_cause_is_named(name, data, cause, read):
    with pytest.raises(ValueError, match=f"{name}: .*{cause}"):
        read(name, data)
