"""From a mesh file to a complex."""

import os
import re
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from cupcap.topology import CubicalComplex, SimplicialComplex
from cupcap.topology.arguments import flag
from cupcap.topology.cubical import TwistedEdgesError

from . import gmsh, medit, obj, off, ply, stl, vtk, vtu
from .contents import CUBES, Block, Contents, Integers, Reals, Shape
from .cutting import simplices
from .scanning import plain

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
    rb"C?N?OFF\s": off.read,
    rb"ply\s": ply.read,
    rb"# vtk DataFile": vtk.read,
    rb"(<\?xml[^>]*>\s*)?<VTKFile": vtu.read,
}
_DIMENSIONS = ("point", "curve", "surface", "volume")


def read_mesh(
    path: str | os.PathLike[str], *, subdivide: bool = False
) -> SimplicialComplex | CubicalComplex:
    """The complex in a Gmsh, VTK, VTU, Medit, OBJ, OFF, PLY or STL file.

    It is cubical if all cells of the top dimension are quadrilaterals or hexahedra. Otherwise the
    cells are cut into simplices. Gmsh's physical groups and Medit's references become `groups`.
    `subdivide=True` halves every edge of a cubical mesh, as in `CubicalComplex`.
    """
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be a file name, not {type(path).__name__}")
    subdivide = flag(subdivide, "subdivide")
    data = Path(path).read_bytes()
    try:
        data = plain(data)
        if not data.strip():
            raise ValueError("it is empty")
        # Damaged bytes may spell any float. Points that are not finite are refused by name.
        with np.errstate(all="ignore"):
            points, blocks = reader_for(data, Path(path).suffix.lower())(data)
            points = np.array(points, dtype=np.float64)
            return _complex(points, [block for block in blocks if len(block.cells)], subdivide)
    except TwistedEdgesError:
        raise ValueError(
            f"the cubes of {os.fspath(path)} have no admissible edge directions; "
            "read_mesh(path, subdivide=True) halves every edge, which always gives some"
        ) from None
    except (ValueError, OverflowError) as error:
        raise ValueError(f"cannot read the mesh {os.fspath(path)}: {error}") from None


def reader_for(data: bytes, suffix: str) -> Callable[[bytes], Contents]:
    for signature, reader in _SIGNATURES.items():
        if re.match(rb"\s*" + signature, data):
            return reader
    if suffix not in _READERS:
        raise ValueError(f"its format is unknown; the suffixes read are {', '.join(_READERS)}")
    return _READERS[suffix]


def _complex(
    points: Reals, blocks: list[Block], subdivide: bool
) -> SimplicialComplex | CubicalComplex:
    dim = max((block.shape.dim for block in blocks), default=0)
    if dim == 0:
        raise ValueError("it has no cells")
    used = _used_points(points, blocks)
    cubical = dim > 1 and all(b.shape in CUBES for b in blocks if b.shape.dim == dim)
    cells: list[Integers] = []
    groups: dict[str, dict[int, list[Integers]]] = defaultdict(lambda: defaultdict(list))
    for block in blocks:
        if cubical and block.shape not in CUBES:
            continue
        pieces = block.cells if cubical else simplices(block, points, dim)
        if block.shape is Shape.POINT:
            pieces = pieces[used[pieces[:, 0]]]
        else:
            # One that only marks a side of another cell merges with that side.
            cells.append(pieces)
        for name in block.groups if len(pieces) else ():
            groups[name][block.shape.dim].append(pieces)
    named = {}
    for name, parts in groups.items():
        named[name] = [table for tables in parts.values() for table in tables]
        # Numbers start afresh in each dimension, so a wall and a solid may share one.
        if len(parts) > 1:
            named |= {f"{_DIMENSIONS[k]} {name}": parts[k] for k in sorted(parts)}
    if cubical:
        return CubicalComplex(cells, points, groups=named, subdivide=subdivide)
    if subdivide:
        raise ValueError("subdivide=True is for meshes of cubes, and this one has other cells")
    return SimplicialComplex(cells, points, groups=named)


def _used_points(points: Reals, blocks: list[Block]) -> NDArray[np.bool_]:
    used = np.zeros(len(points), dtype=bool)
    for block in blocks:
        if (absent := block.cells[(block.cells < 0) | (block.cells >= len(points))]).size:
            raise ValueError(
                f"a cell uses point {absent[0]}, counted from 0, but there are {len(points)} points"
            )
        used[block.cells] |= block.shape is not Shape.POINT
    if (wrong := np.flatnonzero(used & ~np.isfinite(points).all(1))).size:
        raise ValueError(f"point {wrong[0]}, counted from 0, is at {points[wrong[0]].tolist()}")
    return used
