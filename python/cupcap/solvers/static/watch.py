"""How far a solve has come, judged by the digits that its residual has lost."""

import math

from cupcap.solvers.progress import Progress


class Watch:
    """Counts Newton's steps and the iterations inside them alike. The share never falls."""

    def __init__(self, progress: Progress, first: float, goal: float) -> None:
        self._progress, self._goal = progress, goal
        self._first = self._residual = first
        self._steps, self._share = 0, 0.0

    def stand_at(self, residual: float) -> None:
        """Where a Newton step begins."""
        self._residual = residual
        self._show(residual)

    def iterated(self, factor: float = 1.0) -> None:
        """One more step, by which the linear system's residual is `factor` times its first."""
        self._steps += 1
        self._show(self._residual * factor)

    def finish(self) -> None:
        self._progress.reach(self._steps, 1.0)

    def _show(self, residual: float) -> None:
        if self._goal < self._first and residual < self._first:
            gained = math.log(self._first / max(residual, self._goal))
            # The end is for the true residual to declare.
            self._share = max(self._share, 0.99 * gained / math.log(self._first / self._goal))
        self._progress.reach(self._steps, self._share)
