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
