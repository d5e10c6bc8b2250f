"""What can be seen of a mesh: all of a surface, and the boundary of a solid."""

from functools import cached_property

import numpy as np

from cupcap.algebra.values import Array
from cupcap.networks.graph import components
from cupcap.plotting.layout import layout
from cupcap.topology import Mesh


class Skin:
    """`faces` and `edges` number those of the mesh that show."""

    def __init__(self, M: Mesh) -> None:
        if M.dim > 3:
            raise ValueError(f"only meshes of up to three dimensions can be drawn, not {M}")
        self.mesh, self.ends = M, M.faces(1).reshape(-1, 2)
        self.points = self._points()
        self.faces = np.arange(M.count(2))
        if M.dim == 3:
            self.faces = self.faces[np.bincount(M._sides(3)[0].ravel(), minlength=M.count(2)) < 2]
        self.corners = M.faces(2)[self.faces] if M.dim > 1 else np.zeros((0, 3), int)
        self.polygons = self.points[self.corners]
        sides, signs = M._sides(2) if M.dim > 1 else (self.corners, self.corners)
        self.sides, self._signs = sides[self.faces], signs[self.faces]
        self.loose_edges = np.setdiff1d(np.arange(M.count(1)), sides)
        """Those of no face."""
        self.edges = np.union1d(self.sides, self.loose_edges)
        self.loose_vertices = np.setdiff1d(np.arange(M.count(0)), M.faces(2))

    @cached_property
    def normals(self) -> Array:
        """Of the faces as the mesh orients them, with twice their areas as lengths."""
        x = np.pad(self.polygons, ((0, 0), (0, 0), (0, 3 - self.points.shape[1])))
        return np.asarray(np.cross(x[:, 2] - x[:, 0], x[:, -1] - x[:, 1]))

    @cached_property
    def plumpness(self) -> Array:
        """Each face's height over its length, roughly."""
        squares = (np.ptp(self.polygons, axis=1) ** 2).sum(axis=1)
        return np.asarray(np.linalg.norm(self.normals, axis=1) / np.where(squares, squares, 1))

    @cached_property
    def turns(self) -> Array:
        """The sign that turns each face anticlockwise in the plane, or outwards in space.

        An open sheet faces its convex side. A one-sided piece keeps the mesh's orientations.
        """
        if self.points.shape[1] == 2:
            return np.where(self.normals[:, 2] < 0, -1, 1)
        count, order = len(self.faces), np.argsort(self.sides, axis=None)
        edges, signs = self.sides.ravel()[order], self._signs.ravel()[order]
        pairs = np.flatnonzero((edges[:-1] == edges[1:]) & (np.bincount(edges)[edges[1:]] == 2))
        a, b = (order[i] // self.sides.shape[1] for i in (pairs, pairs + 1))
        # Face f + count is f reversed. Neighbours agree if they cancel on their common edge.
        b = b + count * (signs[pairs] == signs[pairs + 1])
        sheets = components(2 * count, np.r_[np.c_[a, b], (np.c_[a, b] + count) % (2 * count)])
        centres = self.polygons.mean(axis=1)
        volumes = np.einsum("ij,ij->i", centres - centres.mean(axis=0), self.normals)
        # The second term decides for a flat sheet.
        volumes += 1e-9 * np.ptp(self.points, axis=0).max() * (self.normals @ [1, 2, 4])
        totals = np.bincount(sheets, np.r_[volumes, -volumes])
        return np.where(totals[sheets[:count]] < totals[sheets[count:]], -1, 1)

    def of_cells(self, values: Array, is_oriented: bool) -> Array:
        """On each face, the value of the solid cell behind it, taken as right-handed."""
        M = self.mesh
        if is_oriented:
            corners = M.faces(3)
            ahead = [1, 2, 3] if corners.shape[1] == 4 else [1, 3, 4]
            frames = self.points[corners[:, ahead]] - self.points[corners[:, :1]]
            values = np.where(np.linalg.det(frames) < 0, -values, values)
        result = np.full(M.count(2), np.nan)
        result[M._sides(3)[0]] = values[:, None]
        return result[self.faces]

    def vectors(self, values: Array) -> Array:
        """In each face, the vector whose integrals along its sides come nearest to `values`."""
        return np.asarray(np.einsum("fis,fs->fi", self._inverses, values[self.sides]))

    def spread(self, across: int) -> Array:
        """The numbers of some faces, about evenly spaced with `across` on the longest side."""
        centres = self.polygons.mean(axis=1)
        places = (centres - centres.min(axis=0)) * across / (np.ptp(centres, axis=0).max() or 1)
        order = np.argsort(np.linalg.norm(places - places.round(), axis=1))
        return order[np.unique(places.round()[order], axis=0, return_index=True)[1]]

    @cached_property
    def _inverses(self) -> Array:
        ends = self.points[self.ends[self.sides]]
        sides = ends[:, :, 1] - ends[:, :, 0]
        if sides.shape[2] == 3:  # A bent quadrilateral must not get a vector along its normal.
            normals = unit(self.normals)[:, None]
            sides -= (sides * normals).sum(axis=2, keepdims=True) * normals
        return np.linalg.pinv(sides, 1e-9)

    def _points(self) -> Array:
        M = self.mesh
        if M.points is None and M.dim < 2:
            return layout(M.count(0), self.ends)
        points = M._require_points("plot")
        if points.shape[1] == 3 and M.dim < 3 and not np.ptp(points[:, 2]):
            points = points[:, :2]
        if not max(M.dim, 1) <= points.shape[1] <= 3:
            raise ValueError(f"{M} can be drawn only with {max(M.dim, 1)} to 3 coordinates")
        return points


def unit(vectors: Array) -> Array:
    lengths = np.hypot.reduce(vectors, axis=1, keepdims=True)
    return np.asarray(vectors / np.where(lengths > 0, lengths, 1))
