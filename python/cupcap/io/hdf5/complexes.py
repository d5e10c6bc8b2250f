"""Complexes as groups of an HDF5 file."""

from typing import Any

import h5py
import numpy as np

from cupcap.io.hdf5.arrays import read_array, write_array
from cupcap.io.hdf5.records import read_record, write_record
from cupcap.topology import Complex, CubicalComplex, Grid, SimplicialComplex
from cupcap.topology.cells import Indices
from cupcap.topology.mesh import Mesh

_MESHES: dict[str, type[SimplicialComplex | CubicalComplex]] = {
    "simplicial": SimplicialComplex,
    "cubical": CubicalComplex,
}
_GRID_OPTIONS = ("spacing", "periodic", "signature")


def write_complex(group: h5py.Group, name: str, M: Complex) -> None:
    target = group.create_group(name)
    if isinstance(M, Grid):
        options = {key: getattr(M, key) for key in ("shape", *_GRID_OPTIONS)}
        write_record(target, "description", {"type": "grid"} | options)
    else:
        assert isinstance(M, Mesh)
        _write_mesh(target, M)


def read_complex(group: h5py.Group, name: str) -> Complex:
    description = read_record(group[name], "description")
    if description["type"] == "grid":
        return Grid(description["shape"], **{key: description[key] for key in _GRID_OPTIONS})
    if description["type"] not in _MESHES:
        raise ValueError(f"there is no complex of the type {description['type']!r}")
    return _read_mesh(group[name], description)


def _write_mesh(target: h5py.Group, M: Mesh) -> None:
    parts = M.__getstate__()

    def write_cells(name: str, blocks: list[Indices]) -> None:
        cells = target.create_group(name)
        for block in blocks:
            write_array(cells, str(M._element.degree(block)), M._element.reorder(block))

    kind = next(name for name, kind in _MESHES.items() if isinstance(M, kind))
    description = {"type": kind, "points": parts.points is not None, "groups": list(parts.groups)}
    write_record(target, "description", description)
    write_array(target, "labels", parts.labels)
    if parts.points is not None:
        write_array(target, "points", parts.points)
    write_cells("cells", parts.cells)
    for number, blocks in enumerate(parts.groups.values()):
        write_cells(f"groups/{number}", blocks)


def _read_mesh(source: h5py.Group, description: Any) -> Mesh:
    labels = read_array(source, "labels", dtype=np.int64)
    if labels.ndim != 1 or (np.diff(labels, prepend=-1) <= 0).any():
        raise ValueError("the labels of the mesh do not increase")
    count = len(labels)

    def read_cells(name: str, lowest: int) -> list[Indices]:
        blocks = [read_array(source[name], key, dtype=np.int64) for key in source[name]]
        if not all(x.ndim == 2 and x.size and lowest <= x.min() <= x.max() < count for x in blocks):
            raise ValueError(f"{source[name].name} does not list vertices of the mesh")
        return blocks

    points = read_array(source, "points", dtype=np.float64) if description["points"] else None
    M = _MESHES[description["type"]](read_cells("cells", 0), points)
    if M.count(0) != count:
        raise ValueError(f"the mesh has {M.count(0)} vertices, but {count} labels")
    M._labels = labels
    for number, name in enumerate(description["groups"]):
        blocks = read_cells(f"groups/{number}", -1)
        for block in blocks:
            M._element.require_size(block, f"the group {name!r}")
        M._groups[str(name)] = [M._element.reorder(block) for block in blocks]
    return M
