"""How a solver says that it failed."""

from typing import Any


class BlowUpError(RuntimeError):
    """A run reached values that are not finite. `step` is the first step that did."""

    def __init__(self, step: int, time: float) -> None:
        super().__init__(
            f"the run blew up at step {step}, time {time:.12g}: a value is no longer finite. "
            "The potential may have no lower bound, or the fields may have grown until dt was "
            "too large for them"
        )
        self.step = step
        self.time = time

    def __reduce__(self) -> tuple[Any, ...]:
        return BlowUpError, (self.step, self.time)


class ConvergenceError(RuntimeError):
    """An iteration stopped short. `residual` is the best that it reached."""

    def __init__(self, message: str, residual: float) -> None:
        super().__init__(message)
        self.residual = residual

    def __reduce__(self) -> tuple[Any, ...]:
        return ConvergenceError, (str(self), self.residual)
