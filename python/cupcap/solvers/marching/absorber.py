"""An open boundary: a layer inside the walls, in which friction takes up what arrives."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cupcap.topology import Grid
from cupcap.topology.arguments import positive


@dataclass(frozen=True)
class Absorber:
    """A boundary that lets waves leave: a layer of this physical width inside each wall.

    Two wavelengths are enough to return under 1e-4 of the energy at normal incidence.
    """

    width: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "width", positive(self.width, "width"))

    def _require_fit(self, space: Grid, axis: int) -> None:
        h, n = space.spacing[axis], space.shape[axis]
        if self.width >= n * h or n - 2 * self._cells(h) < 4:
            raise ValueError(
                f"an absorber of width {self.width:g} leaves no interior on axis {axis}, of length "
                f"{n * h:g}: four cells must remain between the layers. To leave that axis bare, "
                "give one boundary for each axis"
            )
        if self._cells(h) < 2:
            raise ValueError(
                f"an absorber of width {self.width:g} is no thicker than a cell of axis {axis}, "
                f"which is {h:g}; the width is a length, best two wavelengths or more"
            )

    def _cells(self, spacing: float) -> int:
        """How many cells the layer reaches into."""
        return math.ceil(self.width / spacing - 1e-9)

    def _friction(self, cells: NDArray[np.float64], spacing: float) -> NDArray[np.float64]:
        """γ for a wave that crosses one cell in unit time, so many cells from the wall.

        With γ = 2/d the wave f(t + d) d is a solution, which vanishes on the wall with no echo.
        Less its value at the entrance, γ starts from 0, and so reflects little there either.
        """
        inside = (cells > 0) & (cells < self.width / spacing - 1e-9)
        return np.where(inside, 2 / np.maximum(cells, 0.5) - 2 * spacing / self.width, 0.0)
