"""The file under a writer that cannot be told of a failure."""

import io
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any


class Draft(io.FileIO):
    """Keeps its first error in `failure`, and from then on only pretends to write.

    HDF5 cannot close a file that it fails to write to, and may crash when the process ends.
    """

    def __init__(self, path: Path) -> None:
        super().__init__(path, "r+")
        self.failure: BaseException | None = None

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

    @contextmanager
    def catching_signals(self) -> Iterator[None]:
        """What a signal's handler raises in the block, as on Ctrl-C, becomes the failure too."""

        def guarded(handler: Callable[..., object], *arguments: object) -> None:
            try:
                handler(*arguments)
            except BaseException as error:
                self.failure = error

        with ExitStack() as stack:
            if threading.current_thread() is threading.main_thread():
                for number in signal.valid_signals():
                    if callable(handler := signal.getsignal(number)):
                        stack.callback(
                            _restore, number, handler, guard := partial(guarded, handler)
                        )
                        signal.signal(number, guard)
            yield


def _restore(number: int, handler: Callable[..., object], guard: object) -> None:
    if signal.getsignal(number) is guard:  # The handler may have put another in its place.
        signal.signal(number, handler)
