"""Every format against meshio's writers, as it is, untidy and damaged."""

import contextlib
import functools

import meshio
import numpy as np
import pytest

POINTS = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0.5], [0, 1, 0], [9, 9, 9], [2, 0.25, 0]])
TRIANGLES = np.array([[0, 1, 2], [0, 2, 3], [1, 5, 2]], dtype=np.int32)
TEXT = {
    "2.msh": functools.partial(meshio.gmsh.write, fmt_version="2.2", binary=False),
    "40.msh": functools.partial(meshio.gmsh.write, fmt_version="4.0", binary=False),
    "41.msh": functools.partial(meshio.gmsh.write, fmt_version="4.1", binary=False),
    "42.vtk": functools.partial(meshio.vtk.write, fmt_version="4.2", binary=False),
    "51.vtk": functools.partial(meshio.vtk.write, fmt_version="5.1", binary=False),
    "a.vtu": functools.partial(meshio.vtu.write, binary=False),
    "a.ply": functools.partial(meshio.ply.write, binary=False),
    "a.stl": functools.partial(meshio.stl.write, binary=False),
    "a.mesh": meshio.medit.write,
    "a.obj": meshio.obj.write,
    "a.off": meshio.off.write,
}
WRITERS = {
    **TEXT,
    **{f"binary_{name}": functools.partial(TEXT[name], binary=True) for name in list(TEXT)[:8]},
    "lzma.vtu": functools.partial(meshio.vtu.write, compression="lzma", header_type="UInt64"),
    "plain.vtu": functools.partial(meshio.vtu.write, compression=None),
    "a.meshb": meshio.medit.write,
}


@pytest.fixture
def written(name, tmp_path):
    WRITERS[name](str(tmp_path / name), meshio.Mesh(POINTS, [("triangle", TRIANGLES)]))
    return (tmp_path / name).read_bytes()


def assert_is_the_sample(M):
    assert [M.count(k) for k in range(3)] == [5, 7, 3]
    np.testing.assert_allclose(
        sorted(M.centers(2).tolist()), sorted(POINTS[TRIANGLES].mean(1).tolist())
    )


@pytest.mark.parametrize("name", WRITERS)
def test_a_clean_file(name, written, read, capfd):
    capfd.readouterr()
    M = read(name.upper(), written)
    assert_is_the_sample(M)
    assert name.endswith("stl") or M.labels.tolist() == [0, 1, 2, 3, 5]
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("name", TEXT)
def test_untidy_text(name, written, read):
    text = written.decode()
    for ending in ("\r\n", "\r", "\n\n", " \t\n"):
        for encoding in ("utf-8-sig", "utf-16"):
            assert_is_the_sample(read(name, text.replace("\n", ending).encode(encoding)))
    if not name.endswith("vtu"):
        assert_is_the_sample(read(name, text.replace("\n", "\n# a remark\n")))


# An OBJ file has no counts, so one cut between its faces is a smaller mesh.
@pytest.mark.parametrize("name", [name for name in WRITERS if name != "a.obj"])
def test_a_file_cut_short(name, written, read):
    for size in range(0, len(written) - 12, 17):
        if name != "a.mesh" or written[size - 1] != ord("\n"):
            with pytest.raises(ValueError, match=name):
                read(name, written[:size])


@pytest.mark.parametrize("name", WRITERS)
def test_damage_raises_nothing_but_value_errors(name, written, read):
    rng = np.random.default_rng(0)
    patches = [b"", b"-", b"99999999999", b"9" * 400, b"\xff\xff\xff\x7f", b"\n", b"nan", b"\0"]
    for _ in range(40):
        at, patch = rng.integers(len(written)), patches[rng.integers(len(patches))]
        with contextlib.suppress(ValueError):
            assert read(name, written[:at] + patch + written[at + rng.integers(5) :]).dim <= 3


def test_polygons_in_obj_off_and_ply(read):
    points = ["0 0 0", "1 0 0", "1 1 0", "0 1 0", "2 0 0"]
    body = "\n".join(points) + "\n4 0 1 2 3 255\n3 1 4 2 255\n"
    obj = "".join(f"v {p}\nvt 0 0\nvt 1 1\n" for p in points) + "f 1/9 2/1/1 \\\n3//1 4\nf -4 -1 -3"
    ply = (
        "ply\nformat ascii 1.0\nelement vertex 5\nproperty float x\nproperty float y\n"
        "property float z\nelement face 2\nproperty list uchar int vertex_index\n"
        "property uchar red\nend_header\n"
    )
    for name, text in {"a.obj": obj, "a.off": "OFF 5 2 0\n" + body, "a.ply": ply + body}.items():
        assert read(name, text).faces(2).tolist() == [[0, 1, 2], [0, 2, 3], [1, 2, 4]]


def test_a_binary_stl_that_starts_with_solid_and_has_a_sliver(read):
    corners = POINTS[[*TRIANGLES, [0, 0, 1]]].astype("<f4")
    records = b"".join(bytes(12) + triangle.tobytes() + bytes(2) for triangle in corners)
    assert_is_the_sample(read("a.stl", b"solid".ljust(80) + b"\4\0\0\0" + records))


def test_vtk_strips_voxels_and_structured_grids(read):
    head = "# vtk DataFile Version 3.0\nPOINTS 1 in a title\nASCII\nDATASET "
    points = "POINTS 8 float\n" + "".join(f"{i & 1} {i >> 1 & 1} {i >> 2}\n" for i in range(8))
    strip = read("a.vtk", f"{head}POLYDATA\n{points}TRIANGLE_STRIPS 1 5\n4 0 1 2 3\n")
    assert strip.faces(2).tolist() == [[0, 1, 2], [1, 2, 3]]
    cells = "CELLS 1 9\n8 0 1 2 3 4 5 6 7\nCELL_TYPES 1\n11\n"
    voxel = read("a.vtk", f"{head}UNSTRUCTURED_GRID\n{points}{cells}")
    assert voxel == read("a.vtk", f"{head}STRUCTURED_GRID\nDIMENSIONS 2 2 2\n{points}")
    assert (abs(np.diff(voxel.points[voxel.faces(1)], axis=1)).sum(2) == 1).all()


def test_vtu_with_raw_appended_data_in_two_pieces(read):
    data, pieces = b"", ""
    for cell in TRIANGLES[:2]:
        tags = []
        arrays = {"p": POINTS[cell], "connectivity": [0, 1, 2], "offsets": [3], "types": [5]}
        for name, values in arrays.items():
            tags.append(
                f'<DataArray Name="{name}" type="Float64" format="appended" offset="{len(data)}"/>'
            )
            payload = np.array(values, ">f8").tobytes()
            data += len(payload).to_bytes(4, "big") + payload
        pieces += (
            f'<Piece NumberOfPoints="3" NumberOfCells="1"><Points>{tags[0]}</Points>'
            f"<Cells>{''.join(tags[1:])}</Cells></Piece>"
        )
    xml = (
        f'<VTKFile type="UnstructuredGrid" byte_order="BigEndian"><UnstructuredGrid>{pieces}'
        '</UnstructuredGrid><AppendedData encoding="raw">_'
    )
    M = read("a.vtu", xml.encode() + data + b"</AppendedData></VTKFile>")
    np.testing.assert_allclose(M.centers(2), POINTS[TRIANGLES[:2]].mean(1))


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.xyz", "1 2 3", "unknown"),
        ("a.obj", "v 0 0 0\n", "no cells"),
        ("a.obj", "v 0 0 0\nf 1 2 3", "uses point 1"),
        ("a.obj", "v 0 0 nan\nv 1 0 0\nl 1 2", "point 0"),
        ("a.obj", "v 0 0 0,5\nv 1 0 0\nl 1 2", "0,5"),
        ("a.off", "OFF\n99999999999 1 0\n0 0 0\n", "cut short"),
    ],
)
def test_refusals(name, text, cause, read):
    with pytest.raises(ValueError, match=f"{name}.*{cause}"):
        read(name, text)


def test_off_in_another_dimension(read):
    M = read("a.txt", "nOFF\n2\n3 1 0\n0 0\n1 0\n0 2\n3 0 1 2\n")
    assert M.points.tolist() == [[0, 0], [1, 0], [0, 2]]
    assert read("a.off", "NOFF\n2 1 0\n0 0 0 0 0 1\n1 0 0 0 0 1\n2 0 1\n").points.shape == (2, 3)
