"""What all our HDF5 files share: a version, atomic writing, and a checksum on everything."""

import json
import math
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import h5py
import numpy as np
from numpy.typing import DTypeLike, NDArray

from cupcap.io.atomic import replacing
from cupcap.topology.memory import require_memory

from .draft import Draft

FORMAT, VERSION = "cupcap", 1
SIGNATURE = b"\x89HDF\r\n\x1a\n"

Location = str | os.PathLike[str]

# The oldest layout in which headers and the indices of chunks carry checksums.
_LAYOUT = ("v110", "v110")
_CHUNK_BYTES = 1 << 20
_CACHE_BYTES = 4 * _CHUNK_BYTES
_FILTERS = {h5py.h5z.FILTER_FLETCHER32, h5py.h5z.FILTER_SHUFFLE, h5py.h5z.FILTER_DEFLATE}
_BEST_DEFLATE_RATIO = 1032


@contextmanager
def writing(path: Location, kind: str) -> Iterator[h5py.Group]:
    """The root of a new file, which takes the place of `path` if the block ends well."""
    with replacing(path) as name, Draft(name) as draft:
        try:
            with (
                draft.catching_signals(),
                h5py.File(draft, "w", libver=_LAYOUT, rdcc_nbytes=_CACHE_BYTES) as file,
            ):
                # Strings of variable length would go to a heap, which has no checksum.
                file.attrs.update(format=np.bytes_(FORMAT), version=VERSION, kind=np.bytes_(kind))
                yield file
        except Exception:
            if not draft.failure:
                raise
        if isinstance(draft.failure, OSError) and draft.failure.errno:
            raise OSError(draft.failure.errno, draft.failure.strerror, os.fspath(path))
        if draft.failure:
            raise draft.failure


@contextmanager
def reading(path: Location, kind: str | None) -> Iterator[h5py.Group]:
    """The root of a file of this kind, or of any.

    Whatever malformed contents may raise in the block becomes a ValueError that names the file.
    """
    name = os.fspath(path)
    if os.path.exists(name) and not (os.path.isfile(name) or os.path.isdir(name)):
        raise ValueError(f"path must name a regular file, and {name} is not one")
    # Given a stream, HDF5 takes no lock, and shares nothing with other readers of the file.
    with open(name, "rb") as stream:
        try:
            if stream.read(len(SIGNATURE)) != SIGNATURE:
                raise ValueError("it is not an HDF5 file")
            with h5py.File(stream, "r", rdcc_nbytes=_CACHE_BYTES) as file:
                _require_ours(file, kind)
                yield file
        except ValueError as error:
            raise ValueError(f"cannot load {name}: {error}") from None
        except (OSError, RuntimeError, LookupError, TypeError, OverflowError) as error:
            raise ValueError(f"cannot load {name}: {_diagnosis(error)}") from error


def kind_of(path: Location) -> str:
    with reading(path, None) as root:
        return kind_in(root)


def kind_in(root: h5py.Group) -> str:
    return _word(root, "kind")


def write_record(group: h5py.Group, name: str, value: Any) -> None:
    """Stores what JSON can hold, as an array of bytes."""
    write_array(group, name, np.frombuffer(json.dumps(value).encode(), np.uint8))


def read_record(group: h5py.Group, name: str) -> Any:
    return json.loads(read_array(group, name, dtype=np.uint8).tobytes())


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
    room, chunk = _CHUNK_BYTES // itemsize, []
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


def _require_ours(root: h5py.Group, kind: str | None) -> None:
    if "format" not in root.attrs or _word(root, "format") != FORMAT:
        raise ValueError("it is an HDF5 file, but cupcap did not write it")
    version = root.attrs["version"]
    if not isinstance(version, np.integer) or version < 1:
        raise ValueError(f"its format version is {version!r}, which is no version")
    if version > VERSION:
        raise ValueError(
            f"it has format version {version}, and this release reads up to {VERSION}; "
            "upgrade cupcap"
        )
    if kind is not None and kind_in(root) != kind:
        raise ValueError(f"it holds a {kind_in(root)}, not a {kind}")
    link = root.id.links.visit(
        lambda name, info: None if info.type == h5py.h5l.TYPE_HARD else name, info=True
    )
    if link:
        raise ValueError(f"/{link.decode(errors='replace')} is a link, and links are not followed")


def _word(root: h5py.Group, name: str) -> str:
    value = root.attrs[name]
    text = value.decode(errors="replace") if isinstance(value, bytes) else str(value)
    return text if text.isprintable() else repr(text)


def _diagnosis(error: Exception) -> str:
    """HDF5 tells its failures apart only in words."""
    words = str(error.args[0] if isinstance(error, KeyError) else error)
    if "truncated file" in words:
        return f"it is cut short ({words})"
    if "checksum" in words or "filter returned failure" in words:
        return f"it is damaged, and fails a checksum ({words})"
    if isinstance(error, KeyError):
        return f"it is damaged, or a part is missing ({words})"
    return f"it is damaged ({words})"
