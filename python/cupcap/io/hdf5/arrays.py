"""Arrays of numbers. Each has a checksum, and is read only if the file really holds them."""

import math
from collections.abc import Sequence
from typing import Any

import h5py
import numpy as np
from numpy.typing import DTypeLike, NDArray

from cupcap.topology.memory import require_memory

CHUNK_BYTES = 1 << 20

_FILTERS = {h5py.h5z.FILTER_FLETCHER32, h5py.h5z.FILTER_SHUFFLE, h5py.h5z.FILTER_DEFLATE}
_BEST_DEFLATE_RATIO = 1032


def create_array(
    group: h5py.Group, name: str, shape: Sequence[int], dtype: DTypeLike, compressed: bool = False
) -> h5py.Dataset:
    """An array of one or more axes, to be filled entirely, by slices."""
    if 0 in shape:
        return group.create_dataset(name, tuple(shape), dtype)
    packing = {"compression": "gzip", "compression_opts": 1, "shuffle": True} if compressed else {}
    chunks = _chunk_shape(shape, np.dtype(dtype).itemsize)
    return group.create_dataset(
        name, tuple(shape), dtype, chunks=chunks, fletcher32=True, **packing
    )


def write_array(
    group: h5py.Group, name: str, array: NDArray[Any], compressed: bool = False
) -> None:
    dataset = create_array(group, name, array.shape, array.dtype, compressed)
    if array.size:
        dataset[...] = array


def open_array(
    group: h5py.Group, name: str, shape: Sequence[int] | None = None, dtype: DTypeLike | None = None
) -> h5py.Dataset:
    """An array of numbers that the file really holds, to be read by slices."""
    if not isinstance(group, h5py.Group):
        raise ValueError(f"{group.name} is not a group")
    dataset = group[name]
    what = dataset.name
    if not isinstance(dataset, h5py.Dataset):
        raise ValueError(f"{what} is not an array")
    if dataset.is_virtual or dataset.external:
        raise ValueError(f"{what} keeps its values in another file")
    if dataset.dtype.kind not in "biufc" or not dataset.shape:
        raise ValueError(f"{what} is not an array of numbers")
    if shape is not None and dataset.shape != tuple(shape):
        raise ValueError(f"{what} has the shape {dataset.shape}, not {tuple(shape)}")
    if dtype is not None and dataset.dtype.newbyteorder("=") != np.dtype(dtype):
        raise ValueError(f"{what} holds {dataset.dtype}, not {np.dtype(dtype)}")
    if 0 not in dataset.shape:
        _require_stored(dataset)
    return dataset


def read_array(
    group: h5py.Group, name: str, shape: Sequence[int] | None = None, dtype: DTypeLike | None = None
) -> NDArray[Any]:
    dataset = open_array(group, name, shape, dtype)
    require_memory(math.prod(dataset.shape) * dataset.dtype.itemsize, f"the array {dataset.name}")
    return np.asarray(dataset[...], dataset.dtype.newbyteorder("="))


def verify(root: h5py.Group) -> None:
    """Tests every checksum, holding one chunk at a time."""
    names: list[str] = []
    root.visit(names.append)
    for name in names:
        if isinstance(root[name], h5py.Dataset) and (dataset := open_array(root, name)).size:
            for chunk in dataset.iter_chunks():
                dataset[chunk]


def _chunk_shape(shape: Sequence[int], itemsize: int) -> tuple[int, ...]:
    """Runs of the array in C order, cut evenly, since the last takes as much room as the rest."""
    room, chunk = CHUNK_BYTES // itemsize, []
    for n in reversed(shape):
        chunk.append(math.ceil(n / math.ceil(n / room)))
        room = max(1, room // n)
    return tuple(reversed(chunk))


def _require_stored(dataset: h5py.Dataset) -> None:
    """HDF5 would make up zeros for the chunks that are missing."""
    properties = dataset.id.get_create_plist()
    filters = {properties.get_filter(i)[0] for i in range(properties.get_nfilters())}
    if not filters <= _FILTERS:
        raise ValueError(f"{dataset.name} needs the HDF5 filter {min(filters - _FILTERS)}")
    if h5py.h5z.FILTER_FLETCHER32 not in filters:
        raise ValueError(f"{dataset.name} has no checksum")
    count = math.prod(-(-n // c) for n, c in zip(dataset.shape, dataset.chunks, strict=True))
    promised = count * math.prod(dataset.chunks) * dataset.dtype.itemsize
    held = min(dataset.id.get_storage_size(), dataset.file.id.get_filesize())
    ratio = _BEST_DEFLATE_RATIO if h5py.h5z.FILTER_DEFLATE in filters else 1
    if promised > held * ratio or dataset.id.get_num_chunks() != count:
        raise ValueError(f"{dataset.name} has the shape {dataset.shape}, but holds fewer values")
