"""What a reader finds in a mesh file, whatever the format."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Reals = NDArray[np.float64]


class Shape(Enum):
    """A kind of cell, by its dimension and number of corners. Corners are in VTK's order."""

    POINT = 0, 1
    SEGMENT = 1, 2
    TRIANGLE = 2, 3
    QUADRILATERAL = 2, 4
    POLYGON = 2, None
    TETRAHEDRON = 3, 4
    PYRAMID = 3, 5
    PRISM = 3, 6
    HEXAHEDRON = 3, 8

    def __init__(self, dim: int, corners: int | None) -> None:
        self.dim, self.corners = dim, corners


@dataclass
class Block:
    """Cells of one shape, a row of point numbers each, and the groups that they all belong to."""

    shape: Shape
    cells: Integers
    groups: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        nodes = self.cells.shape[1]
        if nodes < (self.shape.corners or 3):
            raise ValueError(f"a {self.shape.name.lower()} has only {nodes} corners")
        if self.shape is Shape.POLYGON and nodes <= 4:
            self.shape = Shape.TRIANGLE if nodes == 3 else Shape.QUADRILATERAL
        # Every format lists the corners of a higher-order cell first.
        self.cells = self.cells[:, : self.shape.corners]


CUBES = (Shape.POINT, Shape.SEGMENT, Shape.QUADRILATERAL, Shape.HEXAHEDRON)
Contents = tuple[Reals, list[Block]]


def rows_by_size(values: Integers, starts: Integers, sizes: Integers) -> Iterator[Integers]:
    """The slices of `values` with these starts and sizes, as one table for each size."""
    if ((sizes < 0) | (starts < 0) | (sizes > len(values) - starts)).any():
        raise ValueError("its cells need more point numbers than it holds")
    for size in np.unique(sizes):
        yield values[starts[sizes == size, None] + np.arange(size)]


def polygons(values: Integers, sizes: Integers) -> list[Block]:
    """The faces whose corners follow each other in `values`; short ones are points or segments."""
    short = {1: Shape.POINT, 2: Shape.SEGMENT}
    tables = rows_by_size(values, np.cumsum(sizes) - sizes, sizes)
    return [Block(short.get(table.shape[1], Shape.POLYGON), table) for table in tables]
