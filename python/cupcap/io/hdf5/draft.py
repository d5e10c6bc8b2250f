"""The file under a writer that cannot be told of a failure."""

import io
from pathlib import Path
from typing import Any


class Draft(io.FileIO):
    """Keeps its first error in `failure`, and from then on only pretends to write.

    HDF5 cannot close a file that it fails to write to, and may crash when the process ends.
    """

    def __init__(self, path: Path) -> None:
        super().__init__(path, "r+")
        self.failure: OSError | None = None

    def write(self, data: Any, /) -> int:
        rest = memoryview(data).cast("B")
        size = len(rest)
        try:
            while rest and not self.failure:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self.failure = error.with_traceback(None)  # Its frames would outlive HDF5's buffer.
        return size

    def truncate(self, size: int | None = None, /) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.failure = self.failure or error
            return 0
