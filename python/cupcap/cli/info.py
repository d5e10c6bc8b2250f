"""`cupcap info`: what a saved, gauge, mesh or network file holds."""

from pathlib import Path

import numpy as np

import cupcap as cc
from cupcap.algebra import shapes
from cupcap.io.gauge import is_gauge_file, link_trace, read_contents
from cupcap.io.meshes import is_mesh_file

Facts = dict[str, object]


def describe(path: Path, weights: str) -> Facts:
    """Reads the whole file, with every check that its reader makes."""
    from cupcap.io.hdf5 import container  # The other commands do without h5py.

    with path.open("rb") as file:
        head, suffix = file.read(4096), path.suffix.lower()
    if head.startswith(container.SIGNATURE) or suffix in (".h5", ".hdf5"):
        return _saved(path)
    if is_gauge_file(head, suffix):
        return _gauge(path)
    return _mesh(path) if is_mesh_file(head, suffix) else _network(path, weights)


def _saved(path: Path) -> Facts:
    from cupcap.io.hdf5 import arrays, container

    with container.reading(path, None) as root:
        facts = {"kind": container.kind_in(root), "version": root.attrs["version"]}
        arrays.verify(root)
    facts["checksums"] = "verified"
    if facts["kind"] == "run":
        return facts | {"report": "`cupcap check` prints it"}
    value = cc.load(path)
    facts["complex"] = value.complex
    if isinstance(value, cc.Cochain):
        return facts | {"values": _values(value)}
    fields = (
        f"{field.name}{'' if field._node in value._solved else ' (given)'}: {_values(a)}"
        for field, a in value.items()
    )
    return facts | {"density": value._lagrangian.density, "fields": "; ".join(fields)}


def _values(a: cc.Cochain) -> str:
    return f"degree {a.degree}, {shapes.describe(a._shape)}, {a.values.dtype}"


def _gauge(path: Path) -> Facts:
    contents = read_contents(path)
    return {
        "kind": f"SU(3) gauge field, {contents.format}",
        "extents": f"{contents.layout.shape} along (t, x, y, z)",
        "storage": contents.layout,
        "checksum": "verified" if contents.has_checksum else "none, so damage may go unnoticed",
        "plaquette": f"{cc.mean_plaquette(contents.links):.10f}",
        "link trace": f"{link_trace(contents.links):.10f}",
    }


def _mesh(path: Path) -> Facts:
    M = cc.read_mesh(path)
    counts = [M.count(k) for k in range(M.dim + 1)]
    cells = "cubes" if isinstance(M, cc.CubicalComplex) else "simplices"
    return {
        "kind": f"mesh of {cells}, of dimension {M.dim}",
        "faces": f"{tuple(counts)} by degree",
        "boundary": f"{M.on_boundary(M.dim - 1).sum()} faces of degree {M.dim - 1}",
        "Euler number": sum(counts[::2]) - sum(counts[1::2]),
        "groups": ", ".join(map(repr, M.groups)) or "none",
    }


def _network(path: Path, weights: str) -> Facts:
    try:
        network = cc.Network.from_file(path, weights=weights)
    except ValueError as error:
        raise ValueError(f"neither a gauge file, a mesh nor an edge list: {error}") from None
    return {
        "kind": "network",
        "nodes": len(network.nodes),
        "resistors": len(network.edges),
        "components": len(np.unique(network._graph.components)),
        "resistances": f"{network.resistance.min():.6g} to {network.resistance.max():.6g}",
    }
