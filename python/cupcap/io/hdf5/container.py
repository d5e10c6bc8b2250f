"""What all our HDF5 files share: a kind, a version, atomic writing, and errors that name them."""

from collections.abc import Iterator
from contextlib import contextmanager

import h5py
import numpy as np

from cupcap.io.atomic import replacing
from cupcap.io.hdf5.arrays import CHUNK_BYTES
from cupcap.io.hdf5.draft import Draft
from cupcap.io.paths import FilePath, file_name, require_regular

FORMAT, VERSION = "cupcap", 1
SIGNATURE = b"\x89HDF\r\n\x1a\n"

# The oldest layout in which headers and the indices of chunks carry checksums.
_LAYOUT = ("v110", "v110")
_CACHE_BYTES = 4 * CHUNK_BYTES
_DAMAGE = (OSError, RuntimeError, LookupError, TypeError, AttributeError, OverflowError)


@contextmanager
def writing(path: FilePath, kind: str) -> Iterator[h5py.Group]:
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
            raise OSError(draft.failure.errno, draft.failure.strerror, file_name(path))
        if draft.failure:
            raise draft.failure


@contextmanager
def reading(path: FilePath, kind: str | None) -> Iterator[h5py.Group]:
    """The root of a file of this kind, or of any.

    Whatever malformed contents may raise in the block becomes a ValueError that names the file.
    """
    name = file_name(path)
    require_regular(path)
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
        except _DAMAGE as error:
            raise ValueError(f"cannot load {name}: {_diagnosis(error)}") from error


def kind_of(path: FilePath) -> str:
    with reading(path, None) as root:
        return kind_in(root)


def kind_in(root: h5py.Group) -> str:
    return _word(root, "kind")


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
