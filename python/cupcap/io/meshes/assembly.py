"""From the cells of a file to a complex with groups."""

from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from cupcap.io.meshes.contents import CUBES, Block, Integers, Reals, Shape
from cupcap.io.meshes.cutting import simplices
from cupcap.topology import CubicalComplex, SimplicialComplex

_DIMENSIONS = ("point", "curve", "surface", "volume")


def assemble(
    points: Reals, blocks: list[Block], subdivide: bool
) -> SimplicialComplex | CubicalComplex:
    blocks = [block for block in blocks if len(block.cells)]
    dim = max((block.shape.dim for block in blocks), default=0)
    if dim == 0:
        raise ValueError("it has no cells")
    used = _used_points(points, blocks)
    cubical = dim > 1 and all(b.shape in CUBES for b in blocks if b.shape.dim == dim)
    cells: list[Integers] = []
    groups: dict[str, dict[int, list[Integers]]] = defaultdict(lambda: defaultdict(list))
    for block in blocks:
        if cubical and block.shape not in CUBES:
            continue
        pieces = block.cells if cubical else simplices(block, points, dim)
        if block.shape is Shape.POINT:
            pieces = pieces[used[pieces[:, 0]]]
        else:
            # One that only marks a side of another cell merges with that side.
            cells.append(pieces)
        for name in block.groups if len(pieces) else ():
            groups[name][block.shape.dim].append(pieces)
    named = {}
    for name, parts in groups.items():
        named[name] = [table for tables in parts.values() for table in tables]
        # Numbers start afresh in each dimension, so a wall and a solid may share one.
        if len(parts) > 1:
            named |= {f"{_DIMENSIONS[k]} {name}": parts[k] for k in sorted(parts)}
    if cubical:
        return CubicalComplex(cells, points, groups=named, subdivide=subdivide)
    if subdivide:
        raise ValueError("subdivide=True is for meshes of cubes, and this one has other cells")
    return SimplicialComplex(cells, points, groups=named)


def _used_points(points: Reals, blocks: list[Block]) -> NDArray[np.bool_]:
    used = np.zeros(len(points), dtype=bool)
    for block in blocks:
        if (absent := block.cells[(block.cells < 0) | (block.cells >= len(points))]).size:
            raise ValueError(
                f"a cell uses point {absent[0]}, counted from 0, but there are {len(points)} points"
            )
        used[block.cells] |= block.shape is not Shape.POINT
    if (wrong := np.flatnonzero(used & ~np.isfinite(points).all(1))).size:
        raise ValueError(f"point {wrong[0]}, counted from 0, is at {points[wrong[0]].tolist()}")
    return used
