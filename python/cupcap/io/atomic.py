"""Writing a file so that nobody ever sees half of it."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cupcap.io.paths import FilePath, file_name, require_regular


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """An empty file beside `path`, which takes its place if the block ends without an error.

    The block must close what it opens. A link is followed, and an old file's permissions are kept.
    """
    target, draft = _drafted(path)
    try:
        if target.exists():
            shutil.copymode(target, draft)
        yield draft
        # Otherwise a power cut could leave the new name on the disk without the new contents.
        with draft.open("rb") as file:
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def require_writable(path: FilePath) -> None:
    """Raises the error that `replacing` would begin with."""
    _drafted(path)[1].unlink()


def _drafted(path: FilePath) -> tuple[Path, Path]:
    require_regular(path)
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".cupcap-{secrets.token_hex(8)}.tmp")
    try:
        draft.touch(exist_ok=False)
    except OSError as error:
        raise OSError(error.errno, error.strerror, file_name(path)) from None
    return target, draft
