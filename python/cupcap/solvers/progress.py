"""A progress bar, for work that turns out to be long and has someone watching."""

import os
import sys
import warnings
from time import perf_counter
from typing import Any, Self

from cupcap.topology.arguments import flag

_PATIENCE_SECONDS = 2.0


def wanted(progress: object) -> bool | None:
    """A user's `progress` argument, checked."""
    return None if progress is None else flag(progress, "progress")


class Progress:
    """With `shown` None, it appears in a terminal or notebook after two seconds.

    `cells` is how many cells a step updates. A `total` of 1 counts in shares of the whole.
    """

    def __init__(self, title: str, total: int, cells: int, shown: bool | None) -> None:
        self._title, self._total, self._cells, self._shown = title, total, cells, shown
        self._began = perf_counter()
        self._bar: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def reach(self, steps: int, share: float | None = None) -> None:
        """After this many steps. `share` is the part that is done, if steps do not tell."""
        elapsed = perf_counter() - self._began
        if self._shown is None and elapsed >= _PATIENCE_SECONDS:
            self._shown = _is_watched()
        if not self._shown:
            return
        is_new = self._bar is None
        bar = self._bar = self._open(counted=share is None) if is_new else self._bar
        if bar.disable:  # By TQDM_DISABLE.
            return
        rate = bar.format_sizeof(steps * self._cells / elapsed if elapsed else 0)
        bar.postfix = f"step {steps}, " * (share is not None) + f"{rate} cell updates/s"
        bar.n = steps if share is None else share
        if is_new:
            bar.start_t -= elapsed
            bar.refresh()
        bar.update(0)

    def _open(self, counted: bool) -> Any:
        with warnings.catch_warnings():  # A notebook without widgets gets the plain bar.
            warnings.simplefilter("ignore")
            from tqdm.auto import tqdm

        count = " {n}/{total} steps" if counted else ""
        layout = "{l_bar}{bar}|" + count + " [{elapsed}, {remaining} left{postfix}]"
        options = {"smoothing": 0, "miniters": 0, **_size()}
        return tqdm(desc=self._title, total=self._total, bar_format=layout, **options)


def _size() -> dict[str, Any]:
    """In a terminal that reports no size, as some containers' do, tqdm would print nothing."""
    try:
        is_known = all(os.get_terminal_size(sys.stderr.fileno()))
    except (AttributeError, OSError, ValueError):
        return {}
    return {"dynamic_ncols": True} if is_known else {"ncols": 80, "nrows": 24}


def _is_watched() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel") or (sys.stderr is not None and sys.stderr.isatty())
