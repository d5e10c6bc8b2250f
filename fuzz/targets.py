"""What can be fuzzed, and what makes a result valid."""

import json
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

import hdf5_text
import mesh_seeds
import mutations
import numpy as np
import seeds

import cupcap as cc
from cupcap.symbolic import serial


class Target(NamedTuple):
    suffix: str
    seeds: Callable[[Path], Iterable[bytes]]
    """Valid inputs. They may be made in a scratch file."""
    read: Callable[[bytes, Path], None]
    mutate: Callable[[bytes, int, int], bytes] = mutations.of_text


def _mesh(data: bytes, path: Path) -> None:
    path.write_bytes(data)
    M = cc.read_mesh(path)
    assert M.points is not None
    assert np.isfinite(M.points).all()
    assert M.faces(M.dim).max() < M.count(0) == len(M.points)
    assert all(M.mask(name).shape == (M.count(0),) for name in M.groups)


def _edges(data: bytes, path: Path) -> None:
    path.write_bytes(data)
    network = cc.Network.from_file(path)
    assert network.resistance.shape == (len(network.edges),)
    assert np.isfinite(1 / network.resistance).all()


def _gauge(data: bytes, path: Path) -> None:
    path.write_bytes(data)
    links = cc.read_gauge(path).values
    assert abs(np.linalg.det(links) - 1).max() < 1e-3


def _lagrangian(data: bytes, _: Path) -> None:
    if (nodes := hdf5_text.parsed(data)) is not None:
        L = serial.from_data(nodes)
        assert repr(L)
        assert serial.from_data(json.loads(json.dumps(serial.to_data(L))))._density is L._density


def _saved(data: bytes, path: Path) -> None:
    if hdf5_text.write(data, path):
        value = cc.load(path)
        assert repr(value)
        for a in [value] if isinstance(value, cc.Cochain) else value.values():
            assert len(a.values) == a.complex.count(a.degree)


def _run(data: bytes, path: Path) -> None:
    if hdf5_text.write(data, path):
        # As `cupcap check` loads it, with no need for the functions of time.
        assert repr(cc.Evolution._load(path, None))


TARGETS = {
    "gmsh": Target(".msh", mesh_seeds.gmsh, _mesh),
    "medit": Target(".mesh", mesh_seeds.medit, _mesh),
    "obj": Target(".obj", mesh_seeds.obj, _mesh),
    "off": Target(".off", mesh_seeds.off, _mesh),
    "ply": Target(".ply", mesh_seeds.ply, _mesh),
    "stl": Target(".stl", mesh_seeds.stl, _mesh),
    "vtk": Target(".vtk", mesh_seeds.vtk, _mesh),
    "vtu": Target(".vtu", mesh_seeds.vtu, _mesh),
    "edges": Target(".csv", seeds.edges, _edges),
    "nersc": Target(".nersc", seeds.nersc, _gauge),
    "ildg": Target(".ildg", seeds.ildg, _gauge),
    "lagrangian": Target(".json", seeds.lagrangians, _lagrangian, mutations.of_json),
    "saved": Target(".h5", seeds.saved, _saved, mutations.of_json),
    "run": Target(".h5", seeds.runs, _run, mutations.of_json),
}
