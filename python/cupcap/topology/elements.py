"""The reference simplex and cube: their corners, their faces and Gauss rules on them.

Corners are in the compiled order: corner c of a cube has coordinate i equal to bit i of c.
"""

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cupcap._core import topology as core
from cupcap.topology.cells import Indices
from cupcap.topology.incidence import Mask
from cupcap.topology.memory import require_memory

Floats = NDArray[np.float64]


class Node(NamedTuple):
    """One node of a Gauss rule, on many faces at once. The faces run along the last axis."""

    weight: float
    position: Floats
    tangents: Floats

    def minor(self, axes: Sequence[int], row: int = 0) -> Any:
        """The value of dx_a ∧ dx_b ∧ … on the tangents, for a, b, … in `axes`."""
        if not axes:
            return 1.0
        return sum(
            (-1) ** i * self.tangents[row, axis] * self.minor([*axes[:i], *axes[i + 1 :]], row + 1)
            for i, axis in enumerate(axes)
        )


class Element(ABC):
    """A kind of cell, in all degrees."""

    shape: core.Shape

    @abstractmethod
    def degree(self, cells: Indices) -> int:
        """The degree of cells with this many corners."""

    @abstractmethod
    def require_size(self, cells: Indices, name: str) -> None:
        """Refuse cells with a number of corners that this kind cannot have."""

    @abstractmethod
    def reorder(self, cells: Indices) -> Indices:
        """From the users' order of corners to the compiled one, or back."""

    @abstractmethod
    def subfaces(self, degree: int, k: int) -> Iterable[Sequence[int]]:
        """The corners of each k-face of a cell."""

    @abstractmethod
    def rule(self, k: int, order: int) -> Iterator[tuple[float, Floats]]:
        """For each node, its weight, and a matrix that takes corners to position and tangents."""

    def nodes(self, points: Floats, cells: Indices, order: int) -> Iterator[Node]:
        """A Gauss rule on the cells, with `order` nodes along each axis."""
        corners = np.stack([points[corner].T for corner in cells.T])
        # Tangents keep their digits if a cell far from the origin is first moved to it.
        origin = corners[0].copy()
        corners -= origin
        for weight, matrix in self.rule(self.degree(cells), order):
            frame = np.tensordot(matrix, corners, 1)
            yield Node(weight, origin + frame[0], frame[1:])

    def closure(self, faces: core.Faces, blocks: Iterable[Indices], k: int) -> Mask:
        """Whether each k-face is a face of one of the cells."""
        # The spare entry takes the −1 of faces that are not found.
        mask = np.zeros(faces.count(k) + 1, bool)
        for cells in blocks:
            for corners in self.subfaces(self.degree(cells), k):
                mask[faces.find(k, cells[:, corners])] = True
        return mask[:-1]


class Simplex(Element):
    shape = core.Shape.simplex

    def degree(self, cells: Indices) -> int:
        return int(cells.shape[1]) - 1

    def require_size(self, cells: Indices, name: str) -> None:
        size = cells.shape[1]
        if size > core.max_corners:
            raise ValueError(
                f"{name} has a cell of {size} vertices, which would have 2**{size} faces; "
                "give one row for each cell"
            )
        require_memory(8 * size << size, f"a simplex of {size} vertices in {name}, with its faces,")

    def reorder(self, cells: Indices) -> Indices:
        return cells

    def subfaces(self, degree: int, k: int) -> Iterable[Sequence[int]]:
        return itertools.combinations(range(degree + 1), k + 1)

    def rule(self, k: int, order: int) -> Iterator[tuple[float, Floats]]:
        """Stroud's conical product: a cube collapsed onto the simplex."""
        from scipy.special import roots_sh_jacobi

        axes = [zip(*roots_sh_jacobi(order, k - i, 1), strict=True) for i in range(k)]
        matrix = np.eye(k + 1)
        matrix[1:, 0] = -1
        for choice in itertools.product(*axes):
            rest = 1.0
            for i, (node, _) in enumerate(choice, start=1):
                matrix[0, i], rest = rest * node, rest * (1 - node)
            matrix[0, 0] = rest
            yield math.prod(weight for _, weight in choice), matrix.copy()


class Cube(Element):
    shape = core.Shape.cube

    def degree(self, cells: Indices) -> int:
        return int(cells.shape[1]).bit_length() - 1

    def require_size(self, cells: Indices, name: str) -> None:
        size = cells.shape[1]
        if size.bit_count() != 1 or size > core.max_corners:
            raise ValueError(
                f"{name} has the cell {cells[0].tolist()} of {size} vertices, but a cube has 1, 2, "
                f"4, 8, … up to {core.max_corners}; for simplices use SimplicialComplex"
            )

    def reorder(self, cells: Indices) -> Indices:
        return cells.take([c ^ (c >> 1 & 1) for c in range(cells.shape[1])], axis=1)

    def subfaces(self, degree: int, k: int) -> Iterable[Sequence[int]]:
        for axes in itertools.combinations(range(degree), k):
            span = sum(1 << axis for axis in axes)
            steps = [c for c in range(1 << degree) if c & span == c]
            yield from ([base | c for c in steps] for base in range(1 << degree) if not base & span)

    def rule(self, k: int, order: int) -> Iterator[tuple[float, Floats]]:
        """The product rule, through the multilinear map."""
        nodes, weights = np.polynomial.legendre.leggauss(order)
        upper = np.arange(1 << k) >> np.arange(k)[:, None] & 1
        for choice in map(list, itertools.product(range(order), repeat=k)):
            t = (nodes[choice, None] + 1) / 2
            factors = np.tile(np.where(upper, t, 1 - t), (k + 1, 1, 1))
            factors[range(1, k + 1), range(k)] = 2 * upper - 1
            yield float(np.prod(weights[choice] / 2)), factors.prod(axis=1)


SIMPLEX, CUBE = Simplex(), Cube()
