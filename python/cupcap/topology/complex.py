"""What the operators need from any complex."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cupcap.topology.display import html_table

# For each split: the whole face, its front face, its back face and its sign.
Splits = tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.int64], NDArray[np.float64]]


def no_splits() -> Splits:
    """The table for degrees at which there are no faces."""
    return np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0)


class Complex(ABC):
    """Oriented faces of degrees 0 to `dim`, numbered within each degree."""

    @property
    @abstractmethod
    def dim(self) -> int:
        """The highest degree of a face."""

    @abstractmethod
    def count(self, k: int) -> int:
        """The number of k-faces: 0 for k outside 0..dim."""

    @abstractmethod
    def faces(self, k: int) -> NDArray[np.int64]:
        """The vertex numbers of each k-face, in the order that orients it."""

    @abstractmethod
    def centers(self, k: int) -> NDArray[np.float64]:
        """The coordinates of the centre of each k-face."""

    @abstractmethod
    def on_boundary(self, k: int) -> NDArray[np.bool_]:
        """Whether each k-face is contained in the boundary."""

    def _repr_html_(self) -> str:
        counts = [(f"{k}-faces", f"{self.count(k):,}") for k in range(self.dim + 1)]
        return html_table(repr(self), [*counts, *self._facts()])

    @abstractmethod
    def _facts(self) -> list[tuple[str, str]]:
        """What a notebook shows besides the numbers of faces."""

    @property
    @abstractmethod
    def _core(self) -> Any:
        """The compiled complex, on whose type the compiled operators are overloaded."""

    @abstractmethod
    def _sharp_weights(self, k: int) -> NDArray[np.float64]:
        """The factors of # at degree k, laid out as the compiled operator takes them."""

    def _inverse_sharp_weights(self, k: int) -> NDArray[np.float64]:
        """The factors of the inverse of #, laid out alike."""
        return 1 / self._sharp_weights(k)

    @abstractmethod
    def _splits(self, k: int, l: int) -> Splits:
        """Every split of a (k+l)-face into a front k-face and a back l-face."""

    @abstractmethod
    def _sides(self, k: int) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
        """The (k−1)-faces of each k-face and their signs, a row for each k-face; 1 ≤ k ≤ dim."""
