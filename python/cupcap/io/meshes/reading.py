"""Choosing the reader of a mesh file."""

import codecs
import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from cupcap.io.meshes import gmsh, medit, obj, off, ply, stl, vtk, vtu
from cupcap.io.meshes.assembly import assemble
from cupcap.io.meshes.contents import Contents
from cupcap.io.paths import FilePath, file_name, suffix_of
from cupcap.io.text import wide_encoding
from cupcap.topology import CubicalComplex, SimplicialComplex
from cupcap.topology.arguments import flag
from cupcap.topology.cubical import TwistedEdgesError

_READERS = {
    ".msh": gmsh.read,
    ".mesh": medit.read,
    ".meshb": medit.read,
    ".obj": obj.read,
    ".off": off.read,
    ".ply": ply.read,
    ".stl": stl.read,
    ".vtk": vtk.read,
    ".vtu": vtu.read,
    ".vtp": vtu.read,
}
_SIGNATURES = {
    rb"\$MeshFormat": gmsh.read,
    rb"MeshVersionFormatted": medit.read,
    rb"(ST)?C?N?4?n?OFF\s": off.read,
    rb"ply\s": ply.read,
    rb"# vtk DataFile": vtk.read,
    rb"(<\?xml[^>]*>\s*)?<VTKFile": vtu.read,
}


def read_mesh(path: FilePath, *, subdivide: bool = False) -> SimplicialComplex | CubicalComplex:
    """The complex in a Gmsh, VTK, VTU, Medit, OBJ, OFF, PLY or STL file.

    It is cubical if all cells of the top dimension are quadrilaterals or hexahedra. Otherwise the
    cells are cut into simplices. Gmsh's physical groups and Medit's references become `groups`.
    `subdivide=True` halves every edge of a cubical mesh, as in `CubicalComplex`.
    """
    name, subdivide = file_name(path), flag(subdivide, "subdivide")
    data = Path(name).read_bytes()
    try:
        data = _plain(data)
        if not data.strip():
            raise ValueError("it is empty")
        if not (read := _reader_of(data, suffix_of(path))):
            raise ValueError(f"its format is unknown; the suffixes read are {', '.join(_READERS)}")
        # Damaged bytes may spell any float. Points that are not finite are refused by name.
        with np.errstate(all="ignore"):
            points, blocks = read(data)
            return assemble(np.array(points, dtype=np.float64), blocks, subdivide)
    except TwistedEdgesError:
        raise ValueError(
            f"the cubes of {name} have no admissible edge directions; "
            "read_mesh(path, subdivide=True) halves every edge, which always gives some"
        ) from None
    except (ValueError, OverflowError) as error:
        raise ValueError(f"cannot read the mesh {name}: {error}") from None


def is_mesh_file(head: bytes, suffix: str) -> bool:
    """Judged by its first bytes and its suffix."""
    return _reader_of(_plain(head), suffix) is not None


def _reader_of(data: bytes, suffix: str) -> Callable[[bytes], Contents] | None:
    declared = (read for start, read in _SIGNATURES.items() if re.match(rb"\s*" + start, data))
    return next(declared, _READERS.get(suffix))


def _plain(data: bytes) -> bytes:
    """A file without its byte-order mark. If it is all text, that is UTF-8 with LF line ends."""
    if encoding := wide_encoding(data):
        data = data.decode(encoding, "replace").encode()
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        text = data.decode()
    except UnicodeDecodeError:
        return data
    if "\0" in text:
        return data
    return re.sub(r"\r\n?", "\n", text).replace("\xa0", " ").removesuffix("\x1a").encode()
