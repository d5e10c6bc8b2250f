"""The weights of # on a mesh with points: the volume of each face's dual over its own.

Each maximal cell contributes in its own dimension, so a wire attached to a surface conducts.
"""

import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np

from cupcap._core import topology as core
from cupcap.topology.cells import Indices
from cupcap.topology.elements import CUBE, Floats
from cupcap.topology.incidence import maximal

_FACES_AT_ONCE = 1 << 13
# A height below this share of a cell's coordinates is their rounding error.
_FLAT = 8 * np.finfo(float).eps
# So is a dual volume below this share of the terms that make it up.
_CANCELLED = 1e-12


class FlatFaceError(Exception):
    """A face has no volume. The arguments are its degree and number."""


def simplex_weights(faces: core.Faces, points: Floats) -> list[Floats]:
    """Signed circumcentric duals.

    In a d-cell, the dual of a k-face is a union of cones of dimension d − k over the duals of its
    cofaces, each as high as that coface's circumcentre is above the face.
    """
    weights: list[Floats] = []
    # For each d, the duals of the current faces, and the size of the terms summed in them.
    duals: dict[int, Floats] = {}
    for k in reversed(range(faces.dim + 1)):
        shares = np.concatenate(list(_in_chunks(_simplices, faces, points, k)), axis=1)
        volumes, centers = shares[0], shares[:0:-1]
        for d in duals:
            duals[d] /= volumes
        if (cells := maximal(faces, k)).any():
            duals[k] = np.array([cells, cells], dtype=float)
        dual, size = sum(duals.values(), np.zeros((2, 1)))
        weights.insert(0, np.where(abs(dual) > _CANCELLED * size, dual, 0) / volumes)
        if k == 0:
            break
        # A height is a barycentric coordinate times k · volume, over the volume of the side,
        # which the next round divides out.
        sides = faces.sides(k).T.ravel()
        for d, (dual, size) in duals.items():
            cone = volumes * k / (d - k + 1)
            terms = centers * (cone * dual), (abs(centers) + 1) * (cone * size)
            duals[d] = np.array([np.bincount(sides, x.ravel(), faces.count(k - 1)) for x in terms])
    return weights


def cube_weights(faces: core.Faces, points: Floats) -> list[Floats]:
    """Σ (cell volume / 2^(d−k)) / (face volume)², over the d-cells at each k-face."""
    weights: list[Floats] = []
    shares: dict[int, Floats] = {}
    for k in reversed(range(faces.dim + 1)):
        volumes = np.concatenate(list(_in_chunks(_cubes, faces, points, k)))
        if (cells := maximal(faces, k)).any():
            shares[k] = cells * volumes
        weights.insert(0, sum(shares.values()) / volumes / volumes)
        if k == 0:
            break
        # A d-cell reaches each of its (k−1)-faces through d − k + 1 of its k-faces.
        sides = faces.sides(k)
        for d, share in shares.items():
            terms = np.repeat(share / (2 * (d - k + 1)), sides.shape[1])
            shares[d] = np.asarray(np.bincount(sides.ravel(), terms, faces.count(k - 1)), float)
    return weights


def _in_chunks(
    measure: Callable[[Floats, Indices], Floats], faces: core.Faces, points: Floats, k: int
) -> Iterator[Floats]:
    for start in range(0, faces.count(k), _FACES_AT_ONCE):
        try:
            yield measure(points, faces.corners(k)[start : start + _FACES_AT_ONCE])
        except FlatFaceError as error:
            raise FlatFaceError(k, start + error.args[1]) from None


def _require_above(values: Floats, noise: Floats, k: int) -> None:
    if (flat := values <= _FLAT * noise).any():
        raise FlatFaceError(k, int(flat.argmax()))


def _simplices(points: Floats, cells: Indices) -> Floats:
    """A row of volumes, and then the barycentric coordinates of the circumcentres."""
    corners = np.stack([points[corner].T for corner in cells.T])
    edges, reach = corners[1:] - corners[0], abs(corners).max(axis=(0, 1))
    k = len(edges)
    # Gram–Schmidt gives edges = Rᵀ Q. The centre's coordinates x solve RᵀR x = |edges|² / 2.
    x, R = (edges**2).sum(axis=1) / 2, np.zeros((k, k, len(cells)))
    for i in range(k):
        R[i, i] = np.sqrt((edges[i] ** 2).sum(axis=0))
        _require_above(R[i, i] * (i < points.shape[1]), reach, k)
        edges[i] /= R[i, i]
        R[i, i + 1 :] = (edges[i + 1 :] * edges[i]).sum(axis=1)
        edges[i + 1 :] -= R[i, i + 1 :, None] * edges[i]
        x[i] = (x[i] - (R[:i, i] * x[:i]).sum(axis=0)) / R[i, i]
    for i in reversed(range(k)):
        x[i] = (x[i] - (R[i, i + 1 :] * x[i + 1 :]).sum(axis=0)) / R[i, i]
    return np.vstack([R.diagonal().prod(axis=1) / math.factorial(k), 1 - x.sum(axis=0), x])


def _cubes(points: Floats, cells: Indices) -> Floats:
    """The length of each cube's integrated k-vector: its volume, unless it is bent."""
    k = CUBE.degree(cells)
    if k == 0:
        return np.ones(len(cells))
    planes = list(itertools.combinations(range(points.shape[1]), k))
    vector, lengths = np.zeros((len(planes), len(cells))), np.zeros((k, len(cells)))
    for node in CUBE.nodes(points, cells, (k + 1) // 2):
        lengths += node.weight * np.linalg.norm(node.tangents, axis=1)
        for row, axes in zip(vector, planes, strict=True):
            row += node.weight * node.minor(axes)
    volumes: Floats = np.linalg.norm(vector, axis=0)
    largest_side = np.sort(lengths, axis=0)[1:].prod(axis=0)
    _require_above(volumes, largest_side * abs(points[cells]).max(axis=(1, 2)), k)
    return volumes
