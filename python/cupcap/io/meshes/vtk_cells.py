"""The cell types that VTK's legacy and XML formats share."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from cupcap.io.meshes.contents import CUBES, Block, Integers, Shape, rows_by_size

_CODES = {
    Shape.POINT: (1, 2),
    Shape.SEGMENT: (3, 4, 21, 35, 68, 75),
    Shape.TRIANGLE: (5, 6, 22, 34, 69, 76),
    Shape.QUADRILATERAL: (8, 9, 23, 28, 30, 70, 77),
    Shape.POLYGON: (7,),
    Shape.TETRAHEDRON: (10, 24, 71, 78),
    Shape.HEXAHEDRON: (11, 12, 25, 29, 33, 72, 79),
    Shape.PRISM: (13, 26, 31, 32, 73, 80),
    Shape.PYRAMID: (14, 27, 37, 74, 81),
}
_SHAPES = {code: shape for shape, codes in _CODES.items() for code in codes}
_EMPTY = 0
_LINEAR = (1, 3, 5, 8, 9, 10, 11, 12, 13, 14)
_CHAINS = (2, 4, 6)
# Pixels and voxels count their corners along the axes, not round each square.
_BOXES = (8, 11)
_BOX_ORDER = [0, 1, 3, 2, 4, 5, 7, 6]

# The type of the cells in each part of a PolyData.
POLYDATA = {"Verts": 2, "Lines": 4, "Strips": 6, "Polys": 7}


def blocks(types: Integers, nodes: Integers, starts: Integers, sizes: Integers) -> Iterator[Block]:
    """The cells of these types, each of which takes a slice of `nodes`."""
    if len(types) != len(sizes):
        raise ValueError(f"it has {len(sizes)} cells but {len(types)} cell types")
    for code in np.unique(types[types != _EMPTY]).tolist():
        if code not in _SHAPES:
            raise ValueError(f"it has cells of VTK type {code}; cut them into tetrahedra first")
        shape = _SHAPES[code]
        for cells in rows_by_size(nodes, starts[types == code], sizes[types == code]):
            if code in _LINEAR and cells.shape[1] != shape.corners:
                raise ValueError(f"a {shape.name.lower()} has {cells.shape[1]} corners")
            if code in _CHAINS and cells.shape[1] > shape.dim:
                links = sliding_window_view(cells, shape.dim + 1, 1).reshape(-1, shape.dim + 1)
                # A strip repeats a point to turn a corner.
                yield Block(shape, links[(np.diff(np.sort(links)) != 0).all(1)])
            elif code in _BOXES:
                yield Block(shape, cells[:, _BOX_ORDER[: shape.corners]])
            else:
                yield Block(shape, cells)


def lattice(extents: list[int], count: int) -> Block:
    """The cells of a structured grid of `count` points."""
    if min(extents) < 1 or math.prod(extents) != count:
        raise ValueError(f"its DIMENSIONS {extents} do not match its {count} points")
    numbers = np.arange(count).reshape(extents, order="F").squeeze()
    steps = np.cumprod([1, *numbers.shape])[:-1]
    bases = numbers[(slice(-1),) * numbers.ndim].reshape(-1, 1)
    corners = _BOX_ORDER[: 2**numbers.ndim]
    moves = [sum(step for i, step in enumerate(steps) if c >> i & 1) for c in corners]
    return Block(CUBES[numbers.ndim], bases + np.array(moves))
