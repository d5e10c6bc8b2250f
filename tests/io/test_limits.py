"""No header sizes an allocation, and no text makes a pattern backtrack without end."""

import base64
import lzma
import struct
import subprocess
import sys
import zlib

import pytest

from cupcap.io.hdf5.arrays import create_array
from cupcap.io.hdf5.container import writing
from cupcap.io.hdf5.records import write_record

CHILD = """
import pathlib, resource, sys
import cupcap as cc, h5py

readers = {".nersc": cc.read_gauge, ".ildg": cc.read_gauge, ".h5": cc.load}
readers[".csv"] = cc.Network.from_file
held = int(pathlib.Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (held + (512 << 20),) * 2)
for path in sorted(pathlib.Path(sys.argv[1]).iterdir()):
    try:
        print(path.name, readers.get(path.suffix, cc.read_mesh)(path))
    except ValueError as error:
        print(path.name, error)
"""
# So many numbers exceed the cap, though a machine without one would grant them.
N = 400_000_000
MSH = "$MeshFormat\n{} 8\n\1\0\0\0\n$EndMeshFormat\n"
VTK = "# vtk DataFile\nt\n{}\nDATASET POLYDATA\n"
PLY = "ply\nformat {} 1.0\nelement vertex {}\nproperty {} x\nend_header\n"

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the cap is set from /proc")


def answers(folder, files):
    for name, data in files.items():
        (folder / name).write_bytes(data if isinstance(data, bytes) else data.encode())
    command = [sys.executable, "-c", CHILD, folder]
    output = subprocess.check_output(command, text=True, timeout=300)
    return dict(line.split(" ", 1) for line in output.splitlines())


def vtu(payload, compressor=""):
    return (
        f'<VTKFile type="PolyData" compressor="{compressor}"><Piece NumberOfPoints="{N}"><Points>'
        f'<DataArray format="binary" type="Float64">{base64.b64encode(payload).decode()}'
        "</DataArray></Points></Piece></VTKFile>"
    )


def one_block(packed):
    return struct.pack("<4I", 1, 8 * N, 0, len(packed)) + packed


def lime(name, size, payload=b""):
    return struct.pack(">IHHQ128s", 0x456789AB, 1, 0, size, name) + payload


def test_a_header_that_promises_too_much_is_refused_under_a_cap_on_memory(tmp_path):
    with writing(tmp_path / "a.h5", "cochain") as root:
        grid = {"shape": [N], "spacing": [1], "periodic": [True], "signature": "euclidean"}
        write_record(root, "complex/description", {"type": "grid"} | grid)
        create_array(root, "cochain/block", (N,), float).parent.attrs["degree"] = 0
    sizes = "".join(f"DIMENSION_{i} = 50\n" for i in "1234")
    xml = "<a><field>su3gauge</field><precision>64</precision>"
    xml = (xml + "".join(f"<l{i}>50</l{i}>" for i in "xyzt") + "</a>").encode().ljust(128)
    vast_dictionary = bytearray(lzma.compress(b"", lzma.FORMAT_ALONE))
    vast_dictionary[1:5] = struct.pack("<I", 1 << 30)
    cases = {
        "2.msh": (MSH.format("2.2 0") + f"$Nodes\n{N}\n$EndNodes", "cut short"),
        "4.msh": (MSH.format("4.1 0") + f"$Nodes\n1 1 1 1\n0 1 0 {N}\n$EndNodes", "cut short"),
        "binary.msh": (MSH.format("2.2 1") + f"$Nodes\n{N}\n$EndNodes", "cut short"),
        "a.mesh": (f"Vertices {N} End", "cut short"),
        "a.meshb": (struct.pack("<5i", 1, 2, 4, 20, N), "cut short"),
        "a.obj": (f"v 0 0 0\nl 1 {N}", "there are 1 points"),
        "a.off": (f"OFF {N} 1 0\n", "cut short"),
        "face.off": (f"OFF 1 1 0\n0 0 0\n{N} 0", "cut short"),
        "a.ply": (PLY.format("ascii", N, "float") + "0", "cut short"),
        "list.ply": (PLY.format("binary_big_endian", 1, "list int int") + "    ", "cut short"),
        "a.stl": (bytes(80) + struct.pack("<I", N), "cut short"),
        "a.vtk": (VTK.format("ASCII") + f"POINTS {N} float\n", "cut short"),
        "binary.vtk": (VTK.format("BINARY") + f"POINTS {N} float\n", "cut short"),
        "a.vtu": (vtu(struct.pack("<I", 8 * N)), "cut short"),
        "zlib.vtu": (vtu(one_block(zlib.compress(b"")), "vtkZLibDataCompressor"), "coordinates"),
        "lzma.vtu": (vtu(one_block(vast_dictionary), "vtkLZMADataCompressor"), "usage limit"),
        "a.nersc": (f"BEGIN_HEADER\nDATATYPE = 4D_SU3_GAUGE\n{sizes}END_HEADER\n", "cut short"),
        "a.ildg": (lime(b"ildg-format", 128, xml) + lime(b"ildg-binary-data", 0), "cut short"),
        "record.ildg": (lime(b"ildg-format", 8 * N), "cut short"),
    }
    found = answers(tmp_path, {name: data for name, (data, _) in cases.items()})
    assert "fewer values" in found["a.h5"]
    for name, (_, cause) in cases.items():
        assert cause in found[name]


def test_long_runs_of_white_space_and_comments_take_linear_time(tmp_path):
    gap, nodes = "\n" * 10**6, "$Nodes\n2\n1 0 0 0\n2 1 0 0\n$EndNodes\n"
    cases = {
        "remarks.vtk": ("# vtk DataFile\nt\nASCII\n" + "# " * 99, "DATASET"),
        "lines.vtk": (f"# vtk DataFile\nt{gap}x", "DATASET"),
        "spaces.vtk": (VTK.format("ASCII") + "POINTS" + " " * 10**6 + "!", "no POINTS"),
        "a.stl": (f"solid{gap}x\nendsolid", "no cells"),
        "a.msh": (
            MSH.format("2.2 0") + f"{nodes}$PhysicalNames\n0{gap}$EndPhysicalNames",
            "no $Elements",
        ),
        "a.csv": ("1,2,3" + "\r" * 10**6 + "2,3,4", "3 nodes and 2 resistors"),
    }
    found = answers(tmp_path, {name: data for name, (data, _) in cases.items()})
    for name, (_, cause) in cases.items():
        assert cause in found[name]
