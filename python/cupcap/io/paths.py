"""The file names that users pass."""

import os
from pathlib import Path

FilePath = str | os.PathLike[str]


def file_name(path: FilePath) -> str:
    """`path` as the user wrote it. `open` would take a number for a file descriptor."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be a file name, not {type(path).__name__}")
    return os.fsdecode(path)


def suffix_of(path: FilePath) -> str:
    return Path(file_name(path)).suffix.lower()


def require_regular(path: FilePath) -> None:
    """A pipe or a device cannot be read twice or replaced, and opening one may block."""
    if os.path.exists(name := file_name(path)) and not os.path.isfile(name):
        raise ValueError(f"path must name a regular file, and {name} is not one")
