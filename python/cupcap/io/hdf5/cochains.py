"""Cochains as groups of an HDF5 file."""

import math
from collections.abc import Sequence

import h5py

from cupcap.algebra import Cochain, zeros
from cupcap.io.hdf5.arrays import open_array, write_array
from cupcap.topology import Complex, Grid
from cupcap.topology.arguments import integer


def block_name(axes: Sequence[int]) -> str:
    """'block' for the vertices, and such as 'block_02' for the faces that span axes 0 and 2."""
    return f"block_{''.join(map(str, axes))}" if axes else "block"


def write_cochain(group: h5py.Group, name: str, a: Cochain, compressed: bool = False) -> None:
    target = group.create_group(name)
    target.attrs["degree"] = a.degree
    for key, (faces, shape) in _pieces(a.complex, a.degree).items():
        write_array(target, key, a.values[faces].reshape(shape + a._shape), compressed)


def read_cochain(group: h5py.Group, name: str, M: Complex) -> Cochain:
    source = group[name]
    degree = integer(source.attrs["degree"], "the degree")
    pieces = _pieces(M, degree)
    key, (_, shape) = next(iter(pieces.items()))
    first = open_array(source, key)
    value, dtype = first.shape[len(shape) :], first.dtype.newbyteorder("=")
    if dtype.char not in "dDfF":
        raise ValueError(f"{first.name} holds {dtype}, which a cochain cannot")
    datasets = [open_array(source, key, shape + value, dtype) for key, (_, shape) in pieces.items()]
    a = zeros(M, degree, value, dtype)
    for dataset, (faces, _) in zip(datasets, pieces.values(), strict=True):
        if math.prod(dataset.shape):
            dataset.read_direct(a.values[faces].reshape(dataset.shape))
    return a


def _pieces(M: Complex, k: int) -> dict[str, tuple[slice, tuple[int, ...]]]:
    """The arrays of a k-cochain: for each, its faces and the shape in which they lie."""
    if isinstance(M, Grid) and M.count(k):
        return {block_name(axes): (M._slices[axes], M._block_shape(axes)) for axes in M._blocks(k)}
    return {"values": (slice(None), (M.count(k),))}
