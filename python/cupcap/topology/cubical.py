"""Complexes of cubes, and their subdivision."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from cupcap._core import topology as core
from cupcap.topology.arguments import flag
from cupcap.topology.cells import Cells, Indices
from cupcap.topology.elements import CUBE, Floats
from cupcap.topology.incidence import maximal_cells
from cupcap.topology.memory import require_memory
from cupcap.topology.mesh import Mesh, Parts
from cupcap.topology.metric import cube_weights


class CubicalComplex(Mesh):
    """Segments, quadrilaterals, hexahedra and higher cubes, with all their faces.

    Each cell lists the labels of its corners in VTK's order; repeated cells count once. Row i of
    `points` is the position of label i. Without points # is the identity. `groups` names sets of
    cells, for `mask`.

    The products need opposite edges of every square to point the same way. In each class of
    parallel edges the first runs from its lower to its higher vertex, and the rest follow it. Where
    that cannot be done the cells are refused; `subdivide=True` cuts them first, as the method
    `subdivide` does, and then it always can.
    """

    _element = CUBE

    def __init__(
        self,
        cells: Cells,
        points: ArrayLike | None = None,
        *,
        groups: Mapping[str, Cells] | None = None,
        subdivide: bool = False,
    ) -> None:
        parts = self._read(cells, points, groups)
        try:
            if flag(subdivide, "subdivide"):
                parts = _subdivision(self._compile(core.Faces, parts), parts)
            self.__setstate__(parts)
        except core.BadFaceError as error:
            raise _refusal(parts.labels[error.args[1]].tolist()) from None

    def subdivide(self) -> CubicalComplex:
        """The complex in which each k-cube is cut into 2^k, with the same groups.

        The old vertices keep their numbers and labels. The centres of the edges follow in the
        order of the edges, then those of the squares, and so on, under the next free labels.
        """
        result = CubicalComplex.__new__(CubicalComplex)
        result.__setstate__(_subdivision(self._core, self.__getstate__()))
        return result

    def _measure(self, points: Floats) -> Sequence[Floats]:
        return cube_weights(self._core, points)


class TwistedEdgesError(ValueError):
    """The edges of some cubes have no admissible directions."""


def _refusal(face: list[int]) -> ValueError:
    if len(face) == 2:
        return TwistedEdgesError(
            f"cells has no admissible edge directions: the edges parallel to {face} come back to "
            "it reversed. CubicalComplex(cells, points, subdivide=True) halves every edge, which "
            "always gives some"
        )
    return ValueError(
        f"cells has two faces on the vertices {face} whose edges differ; list corners in VTK's "
        "order: round a quadrilateral, and for a hexahedron round the bottom and then the top"
    )


def _subdivision(faces: core.Faces, parts: Parts) -> Parts:
    """Every face becomes a vertex."""
    degrees = range(faces.dim + 1)
    corners = sum(faces.corners(k).size << k for k in degrees)
    require_memory(64 * corners, "the subdivided complex")
    first = np.cumsum([0, *map(faces.count, degrees)])

    def cut(cells: Indices) -> Indices:
        degree, size = CUBE.degree(cells), cells.shape[1]
        children = np.empty((len(cells), size, size), np.int64)
        for k in range(degree + 1):
            for face in CUBE.subfaces(degree, k):
                # In the child at each of its corners, the centre is a step along each of its axes.
                centers = first[k] + faces.find(k, cells[:, face])
                children[:, face, face[0] ^ face[-1]] = centers[:, None]
        return children.reshape(-1, size)

    def cut_group(blocks: list[Indices]) -> list[Indices]:
        masks = [CUBE.closure(faces, blocks, k) for k in degrees]
        return [cut(cells) for cells in maximal_cells(faces, masks)]

    labels, points = parts.labels, parts.points
    if points is not None:
        points = np.concatenate([points[faces.corners(k)].mean(axis=1) for k in degrees])
    return Parts(
        [cut(cells) for cells in maximal_cells(faces)],
        np.concatenate([labels, labels[-1] + 1 + np.arange(first[-1] - len(labels))]),
        points,
        {name: cut_group(blocks) for name, blocks in parts.groups.items()},
    )
