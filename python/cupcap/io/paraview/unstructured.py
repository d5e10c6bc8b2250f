"""A mesh as VTK's unstructured grid."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from cupcap.algebra import Cochain, sample
from cupcap.algebra.values import Array
from cupcap.io.paraview.markup import Geometry
from cupcap.topology import Mesh
from cupcap.topology.cells import Indices
from cupcap.topology.elements import SIMPLEX
from cupcap.topology.incidence import maximal

# VTK's type of cell, by degree.
_SIMPLICES, _CUBES = (1, 3, 5, 10), (1, 3, 9, 12)
_FLAT = 1e-14


class Fit(NamedTuple):
    """For each cell, its k-faces and the matrix that takes their values to a form's components."""

    faces: Indices
    matrices: Array


class Unstructured:
    """Its cells are the faces that are a side of nothing, by degree and then in their order."""

    def __init__(self, M: Mesh) -> None:
        self._points = M._require_points("write_vtk")
        self.complex, self.axes = M, self._points.shape[1]
        if not M.dim <= self.axes <= 3:
            raise ValueError(f"VTK needs points in at most 3-D, and cells that fit there, not {M}")
        numbers = {m: np.flatnonzero(maximal(M._core, m)) for m in range(M.dim + 1)}
        self._cells = {m: cells for m, cells in numbers.items() if len(cells)}
        self._fits: dict[int, list[Fit]] = {}
        self.geometry = self._geometry()

    def on_points(self, a: Cochain) -> Array:
        return a.values

    def on_cells(self, a: Cochain) -> list[Array]:
        """The components of the constant form whose integrals come nearest to `a` in each cell.

        On a simplex that is the Whitney form at the centre.
        """
        k = a.degree
        if k not in self._fits:
            extents = self._extents(k)
            self._fits[k] = [self._fit(m, k, extents) for m in self._cells]
        parts = [np.einsum("nif,nf...->in...", w, a.values[faces]) for faces, w in self._fits[k]]
        return list(np.concatenate(parts, axis=1))

    def _extents(self, k: int) -> Array:
        """The signed size of each k-face's shadow on each set of k axes."""
        order = 1 if self.complex._element is SIMPLEX else 2
        blocks = itertools.combinations(range(self.axes), k)
        return np.stack([sample(self.complex, k, {b: 1.0}, points=order).values for b in blocks], 1)

    def _fit(self, m: int, k: int, extents: Array) -> Fit:
        M = self.complex
        corners = M._core.corners(m)[self._cells[m]]
        if m < k:
            return Fit(corners[:, :0], np.zeros((len(corners), extents.shape[1], 0)))
        faces = np.stack([M._core.find(k, corners[:, c]) for c in M._element.subfaces(m, k)], 1)
        u, sizes, v = np.linalg.svd(extents[faces], full_matrices=False)
        # Only directions along the cell count: a warped quadrilateral barely spans one more.
        rank = math.comb(m, k)
        flat = sizes[:, rank - 1] <= _FLAT * np.ptp(self._points[corners], axis=1).max(axis=1) ** k
        if flat.any():
            cell = M._name(m, self._cells[m][flat.argmax()])
            raise ValueError(f"the cell {cell} is flat, so a {k}-form has no value in it")
        return Fit(faces, (u[:, :, :rank] / sizes[:, None, :rank] @ v[:, :rank]).swapaxes(1, 2))

    def _geometry(self) -> Geometry:
        codes = _SIMPLICES if self.complex._element is SIMPLEX else _CUBES
        blocks = [self._corners(m) for m in self._cells]
        counts = [len(block) for block in blocks]
        cells = {
            "connectivity": np.concatenate([block.ravel() for block in blocks]),
            "offsets": np.repeat([block.shape[1] for block in blocks], counts).cumsum(),
            "types": np.repeat([codes[m] for m in self._cells], counts).astype(np.uint8),
        }
        points = {"Points": np.pad(self._points, ((0, 0), (0, 3 - self.axes)))}
        piece = {"NumberOfPoints": len(self._points), "NumberOfCells": sum(counts)}
        return Geometry("UnstructuredGrid", ".vtu", {}, piece, {"Points": points, "Cells": cells})

    def _corners(self, m: int) -> Indices:
        """Left-handed cells are mirrored, since VTK would give them a negative volume."""
        element = self.complex._element
        corners = self.complex._core.corners(m)[self._cells[m]]
        if m == self.axes:
            size = corners.shape[1]
            mirror = [1, 0, *range(2, size)] if element is SIMPLEX else np.arange(size) ^ 1
            left = self._extents(m)[self._cells[m], 0] < 0
            corners[left] = corners[left][:, mirror]
        return element.reorder(corners)
