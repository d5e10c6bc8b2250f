"""A grid as VTK's image data."""

import math

import numpy as np

from cupcap.algebra import Cochain
from cupcap.algebra.values import Array
from cupcap.io.paraview.markup import Geometry
from cupcap.topology import Grid


class Image:
    """A periodic axis is closed: its first vertices come again at its end."""

    def __init__(self, grid: Grid) -> None:
        if grid.dim > 3:
            hint = "; a .pvd file takes axis 0 as time" if grid.dim == 4 else ""
            raise ValueError(f"VTK has at most 3 axes, but {grid} has {grid.dim}{hint}")
        self.complex, self.axes = grid, grid.dim
        extent = " ".join(f"0 {n}" for n in (*grid.shape, 0, 0)[:3])
        spacing = " ".join(map(str, (*grid.spacing, 1, 1)[:3]))
        attributes = {"WholeExtent": extent, "Origin": "0 0 0", "Spacing": spacing}
        self.geometry = Geometry("ImageData", ".vti", attributes, {"Extent": extent}, {})

    def on_points(self, a: Cochain) -> Array:
        ends = [(0, int(p)) for p in self.complex.periodic] + [(0, 0)] * len(a._shape)
        return self._rows(np.pad(a.block(()), ends, "wrap"))

    def on_cells(self, a: Cochain) -> list[Array]:
        """For each set of axes, the mean density on those faces of each cell."""
        grid, components = self.complex, []
        for axes in grid._blocks(a.degree):
            across = [axis for axis in range(grid.dim) if axis not in axes]
            weight = math.prod(grid.spacing[axis] for axis in axes) * 2 ** len(across)
            x = np.divide(a.block(axes), weight, dtype=np.result_type(a.values, np.float64))
            for axis in across:
                lower = np.arange(grid.shape[axis])
                x = x.take(lower, axis) + x.take(lower + 1, axis, mode="wrap")
            components.append(self._rows(x))
        return components

    def _rows(self, x: Array) -> Array:
        """In VTK's order, in which the first axis runs fastest."""
        order = (*reversed(range(self.axes)), *range(self.axes, x.ndim))
        return x.transpose(order).reshape(-1, *x.shape[self.axes :])
