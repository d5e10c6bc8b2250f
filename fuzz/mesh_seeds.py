"""Valid mesh files, from meshio's and VTK's writers where they have the feature."""

import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import meshio
import numpy as np
from vtkmodules.vtkFiltersSources import vtkArrowSource
from vtkmodules.vtkIOLegacy import vtkPolyDataWriter
from vtkmodules.vtkIOXML import vtkXMLPolyDataWriter

_POINTS = np.array([[i & 1, i >> 1 & 1, i >> 2] for i in range(12)], float)
_CELLS = {
    "line": [[0, 1]],
    "triangle": [[0, 1, 2], [1, 3, 2]],
    "quad": [[0, 1, 5, 4], [4, 5, 9, 8]],
    "tetra": [[4, 5, 6, 8]],
    "hexahedron": [[0, 1, 3, 2, 4, 5, 7, 6]],
    "wedge": [[5, 7, 6, 9, 11, 10]],
}
_SURFACES = [["triangle"], ["quad"], ["triangle", "quad"]]
_SOLIDS = [["triangle"], ["hexahedron"], ["line", "tetra", "wedge", "hexahedron"]]
_BOTH = (False, True)

_GMSH_GROUPS = b"""$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n1 7 "wall"
$EndPhysicalNames\n$Entities\n0 1 1 0\n1 0 0 0 1 0 0 1 7 0\n1 0 0 0 1 1 0 1 8 1 1\n$EndEntities
$PartitionedEntities\n2\n0\n0 1 1 0\n2 1 1 1 1 0 0 0 1 0 0 1 7 0\n2 2 1 1 2 0 0 0 1 1 0 1 8 0
$EndPartitionedEntities\n$Nodes\n2 4 1 4\n1 2 1 2\n1\n2\n0 0 0 0\n1 0 0 1\n2 2 0 2\n3\n4\n1 1 0
0 1 0\n$EndNodes\n$Elements\n2 2 1 2\n1 2 1 1\n1 1 2\n2 2 3 1\n2 1 2 3 4\n$EndElements\n"""
_OUTLINE = [b"0 0 0\n", b"2 0 0\n", b"2 2 0\n", b"1 0.5 0\n", b"0 2 0\n"]


def _written(path: Path, kinds: list[list[str]], name: str, **options: object) -> Iterator[bytes]:
    for shapes in kinds:
        cells = [(shape, np.array(_CELLS[shape], np.int32)) for shape in shapes]
        meshio.write(path, meshio.Mesh(_POINTS, cells), name, **options)
        yield path.read_bytes()


def _by_vtk(path: Path, writer: Any) -> bytes:
    arrow = vtkArrowSource(tip_resolution=3, shaft_resolution=5)
    writer.SetInputConnection(arrow.GetOutputPort())
    writer.SetFileName(str(path))
    writer.Write()
    return path.read_bytes()


def gmsh(path: Path) -> Iterator[bytes]:
    yield _GMSH_GROUPS
    for binary in _BOTH:
        yield from _written(path, _SOLIDS, "gmsh22", binary=binary)
        yield from _written(path, _SOLIDS[:2], "gmsh", binary=binary)
        mesh = meshio.Mesh(_POINTS, [("triangle", np.array(_CELLS["triangle"]))])
        meshio.gmsh.write(path, mesh, "4.0", binary)
        yield path.read_bytes()


def medit(path: Path) -> Iterator[bytes]:
    for suffix in (".mesh", ".meshb"):
        yield from _written(path.with_suffix(suffix), _SOLIDS + _SURFACES, "medit")


def obj(path: Path) -> Iterator[bytes]:
    yield from _written(path, _SURFACES, "obj")
    yield b"v ".join([b"vt 0 0\n", *_OUTLINE]) + b"f 1/1 2//1 3 \\\n4 -1\nl 1 3 5\n"


def off(path: Path) -> Iterator[bytes]:
    yield from _written(path, _SURFACES[:1], "off")
    for keyword in (b"COFF", b"nOFF 3"):
        yield keyword + b"\n5 2 0\n" + b"".join(_OUTLINE) + b"5 0 1 2 3 4 255 0 0\n2 2 4\n"


def ply(path: Path) -> Iterator[bytes]:
    for binary in _BOTH:
        yield from _written(path, _SURFACES, "ply", binary=binary)
    yield (
        b"ply\nformat ascii 1.0\nelement vertex 2\nproperty float x\nproperty float y\n"
        b"element edge 1\nproperty int vertex1\nproperty int vertex2\nend_header\n0 0\n1 0\n0 1\n"
    )


def stl(path: Path) -> Iterator[bytes]:
    for binary in _BOTH:
        yield from _written(path, _SURFACES[:1], "stl", binary=binary)


def vtk(path: Path) -> Iterator[bytes]:
    for name, binary in itertools.product(("vtk42", "vtk"), _BOTH):
        yield from _written(path, _SOLIDS, name, binary=binary)
    for mode, version in itertools.product((1, 2), (42, 51)):
        yield _by_vtk(path, vtkPolyDataWriter(file_type=mode, file_version=version))
    head = b"# vtk DataFile Version 3.0\ntitle\nASCII\nDATASET "
    points = b"POINTS 4 float\n0 0 0 1 0 0 0 1 0 1 1 0\n"
    yield head + b"STRUCTURED_GRID\nDIMENSIONS 2 2 1\n" + points
    yield head + b"POLYDATA\n" + points + b"LINES 1 4\n3 0 1 2\nTRIANGLE_STRIPS 1 5\n4 0 1 2 3\n"


def vtu(path: Path) -> Iterator[bytes]:
    yield from _written(path, _SOLIDS, "vtu", binary=False)
    for compression in (None, "zlib", "lzma"):
        yield from _written(path, _SOLIDS[2:], "vtu", compression=compression)
    for mode, base64 in itertools.product(range(3), _BOTH):
        yield _by_vtk(path, vtkXMLPolyDataWriter(data_mode=mode, encode_appended_data=base64))
