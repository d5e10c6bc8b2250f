"""Cut cells into simplices, with no new points."""

import numpy as np

from cupcap.io.meshes.contents import Block, Integers, Reals, Shape

_SIDES: dict[Shape, list[tuple[int, ...]]] = {
    Shape.PYRAMID: [(0, 1, 2, 3), (0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4)],
    Shape.PRISM: [(0, 1, 2), (3, 4, 5), (0, 1, 4, 3), (1, 2, 5, 4), (2, 0, 3, 5)],
    Shape.HEXAHEDRON: [
        *((0, 1, 2, 3), (4, 5, 6, 7)),
        *((i, (i + 1) % 4, (i + 1) % 4 + 4, i + 4) for i in range(4)),
    ],
}
# An area counts as zero below this share of its polygon's.
_FLAT = 1e-10


def simplices(block: Block, points: Reals, dim: int) -> Integers:
    """The simplices of a block, in a mesh of dimension `dim`.

    A solid is the cone from its lowest-numbered corner over the sides away from it, and each side
    is the fan from its own lowest corner. So cells that share a side cut it alike.
    """
    cells = block.cells
    if cells.shape[1] == block.shape.dim + 1:
        return cells
    if block.shape.dim == 2:
        is_side = dim == 3 and block.shape is Shape.QUADRILATERAL
        return _fans(cells).reshape(-1, 3) if is_side else _triangles(cells, points)
    apex, pieces = cells.min(1), []
    for corners in _SIDES[block.shape]:
        side = cells[:, corners]
        away = side.min(1) != apex
        bases = _fans(side[away]).reshape(-1, 3)
        pieces.append(np.column_stack([np.repeat(apex[away], len(corners) - 2), bases]))
    return np.concatenate(pieces)


def _fans(polygons: Integers) -> Integers:
    n = polygons.shape[1]
    turned = np.take_along_axis(polygons, (polygons.argmin(1)[:, None] + np.arange(n)) % n, 1)
    return turned[:, [(0, i, i + 1) for i in range(1, n - 1)]]


def _triangles(polygons: Integers, points: Reals) -> Integers:
    """Fans where they do not fold over, and ears elsewhere."""
    fans = _fans(polygons)
    if points.shape[1] > 3:
        return fans.reshape(-1, 3)
    points = np.pad(points, [(0, 0), (0, 3 - points.shape[1])])
    a, b, c = (points[fans[..., i]] for i in range(3))
    areas = np.cross(b - a, c - a)
    normals = areas.sum(1)
    squares = (normals**2).sum(1)
    folded = (np.einsum("ptx,px->pt", areas, normals) < _FLAT * squares[:, None]).any(1)
    for i in np.flatnonzero(folded):
        fans[i] = polygons[i][_ears(points[polygons[i]], normals[i] / squares[i])]
    return fans.reshape(-1, 3)


def _ears(corners: Reals, normal: Reals) -> Integers:
    """Clip corners one by one. `normal` is scaled so that the whole polygon has area 1."""
    left, triangles, at = list(range(len(corners))), [], 0
    while len(left) > 3:
        for _ in left:
            at = (at + 1) % len(left)
            ear = [left[at - 2], left[at - 1], left[at]]
            if _is_ear(corners[ear], corners[left], normal):
                break
        else:
            raise ValueError(f"the polygon with a corner at {corners[0].tolist()} crosses itself")
        triangles.append(ear)
        left.remove(ear[1])
    return np.array([*triangles, left])


def _is_ear(triangle: Reals, corners: Reals, normal: Reals) -> bool:
    inward = np.cross(normal, np.roll(triangle, -1, 0) - triangle)
    if inward[0] @ (triangle[2] - triangle[0]) <= _FLAT:
        return False
    offsets = corners[:, None] - triangle
    inside = ((offsets * inward).sum(2) >= -_FLAT).all(1)
    return not (inside & np.all(offsets.any(2), axis=1)).any()
