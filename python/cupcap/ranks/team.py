"""The processes of a run. Every one of them makes the same calls, in the same order."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Message = tuple[int, NDArray[Any]]
"""The other rank, and the array to send or to fill."""


class Team:
    """A process on its own. `MpiTeam` does the same for several."""

    rank = 0
    size = 1

    def __init__(self) -> None:
        self.run_numbers = itertools.count(1)
        """They tell apart runs that are alike in all else."""

    def together(self, call: str) -> AbstractContextManager[None]:
        """A block in which an error on one rank is raised on all. `call` must be alike on all."""
        return nullcontext()

    def agree(self) -> None:
        """Returns once every rank has come this far without an error."""

    def require_alike(self, settings: Callable[[], Mapping[str, object]]) -> None:
        """Raises ValueError, naming a setting whose `repr` is not the same on every rank."""

    def gathered(self, values: ArrayLike) -> NDArray[np.float64]:
        """The values of every rank, along a new first axis."""
        return np.asarray(values, float)[None]

    def sum(self, values: ArrayLike) -> NDArray[np.float64]:
        return np.asarray(values, float)

    def max(self, value: float) -> float:
        """NaN if any value is."""
        return float(self.gathered(value).max())

    def spread(self, values: NDArray[Any], source: int) -> None:
        """Fills the array with what the source has in it."""

    def exchange(self, sends: Sequence[Message], receives: Sequence[Message]) -> None:
        """Messages between two ranks are matched in their order."""


ALONE = Team()
