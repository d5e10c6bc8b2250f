"""Sets of faces that follow from the sides of each face."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cupcap._core import topology as core
from cupcap.topology.cells import Indices

Mask = NDArray[np.bool_]


def boundary_masks(faces: core.Faces) -> list[Mask]:
    """By degree, the faces that are a side of exactly one face, and the faces of those."""
    masks = [np.zeros(faces.count(faces.dim), bool)]
    for k in reversed(range(faces.dim)):
        sides = faces.sides(k + 1)
        mask = np.bincount(sides.ravel(), minlength=faces.count(k)) == 1
        mask[sides[masks[0]]] = True
        masks.insert(0, mask)
    return masks


def maximal(faces: core.Faces, k: int, within: Sequence[Mask] | None = None) -> Mask:
    """The k-faces that are a side of nothing, in the complex or in a subcomplex of it."""
    mask = np.ones(faces.count(k), bool) if within is None else within[k].copy()
    if k < faces.dim:
        sides = faces.sides(k + 1)
        mask[sides if within is None else sides[within[k + 1]]] = False
    return mask


def maximal_cells(faces: core.Faces, within: Sequence[Mask] | None = None) -> list[Indices]:
    """The corners of the maximal faces: one array for each degree that has some."""
    blocks = (faces.corners(k)[maximal(faces, k, within)] for k in range(faces.dim + 1))
    return [block for block in blocks if len(block)]
