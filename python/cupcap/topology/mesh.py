"""What complexes of simplices and of cubes have in common."""

import hashlib
from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cupcap._core import topology as core
from cupcap.topology.arguments import integer
from cupcap.topology.cells import (
    Cells,
    Indices,
    cell_blocks,
    positions,
    renumber,
    require_distinct,
    vertex_points,
)
from cupcap.topology.complex import Complex, Splits, no_splits
from cupcap.topology.elements import Element, Floats, Node
from cupcap.topology.incidence import Mask, boundary_masks, maximal_cells
from cupcap.topology.metric import FlatFaceError

F = TypeVar("F", bound=core.Faces)

_MOST_LISTED = 12


class Parts(NamedTuple):
    """All that defines a mesh. Cells hold vertex numbers, in the compiled order of corners."""

    cells: list[Indices]
    labels: Indices
    points: Floats | None
    # In a group, −1 stands for a label that is no vertex.
    groups: dict[str, list[Indices]]


class Mesh(Complex):
    """A complex given by its cells. Meshes with the same faces, labels and points are equal."""

    _element: ClassVar[Element]

    def __getstate__(self) -> Parts:
        return Parts(maximal_cells(self._core), self._labels, self._points, self._groups)

    def __setstate__(self, parts: Parts) -> None:
        self._compiled = self._compile(core.Mesh, parts)
        _, self._labels, self._points, self._groups = parts

    def __repr__(self) -> str:
        counts = ", ".join(str(self.count(k)) for k in range(self.dim + 1))
        where = "" if self._points is None else f", in {self._points.shape[1]}-D"
        return f"<{type(self).__name__} with ({counts}) faces by degree{where}>"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Mesh):
            return NotImplemented
        return self is other or (self._element is other._element and self._digest == other._digest)

    def __hash__(self) -> int:
        return hash(tuple(self.count(k) for k in range(self.dim + 1)))

    @property
    def dim(self) -> int:
        """The highest degree of a cell."""
        return self._core.dim

    @property
    def labels(self) -> Indices:
        """For each vertex, the label that it had in the cells. The labels increase."""
        return _read_only(self._labels)

    @property
    def points(self) -> Floats | None:
        """The coordinates of each vertex, or None: the rows `labels` of the given points."""
        return None if self._points is None else _read_only(self._points)

    @property
    def groups(self) -> tuple[str, ...]:
        """The names that `mask` knows."""
        return tuple(self._groups)

    def count(self, k: int) -> int:
        """The number of k-faces: 0 for k outside 0..dim."""
        return self._core.count(k) if self._has(k) else 0

    def faces(self, k: int) -> Indices:
        """The vertex numbers of each k-face, in the order that orients it."""
        if not self._has(k):
            return np.zeros((0, 0), np.int64)
        return np.array(self._element.reorder(self._core.corners(k)), order="C")

    def centers(self, k: int) -> Floats:
        """The mean of the corners of each k-face."""
        points = self._require_points("centers")
        if not self._has(k):
            return np.zeros((0, points.shape[1]))
        corners = self._core.corners(k).T
        return np.asarray(sum(points[corner] for corner in corners) / len(corners))

    def on_boundary(self, k: int) -> Mask:
        """Whether each k-face is contained in a face that is a side of exactly one other."""
        return self._boundary[k].copy() if self._has(k) else np.zeros(0, bool)

    def mask(self, name: str, k: int = 0) -> Mask:
        """Whether each k-face is a cell of the group `name`, or a face of one."""
        if name not in self._groups:
            known = ", ".join(map(repr, self._groups)) or "none"
            raise KeyError(f"there is no group {name!r}; the groups are: {known}")
        if not self._has(k):
            return np.zeros(0, bool)
        return self._element.closure(self._core, self._groups[name], k)

    def _facts(self) -> list[tuple[str, str]]:
        euler = sum((-1) ** k * self.count(k) for k in range(self.dim + 1))
        facts = [("Euler characteristic", str(euler))]
        if self._points is not None:
            for axis, x in enumerate(self._points.T[:_MOST_LISTED]):
                facts.append((f"axis {axis}", f"{x.min():g} to {x.max():g}"))
        if names := self.groups:
            more = ", …" * (len(names) > _MOST_LISTED)
            facts.append(("groups", ", ".join(names[:_MOST_LISTED]) + more))
        return facts

    @property
    def _core(self) -> core.Mesh:
        return self._compiled

    def _sharp_weights(self, k: int) -> Floats:
        """One factor for each face."""
        return self._weights[k] if self._has(k) else np.zeros(0)

    def _inverse_sharp_weights(self, k: int) -> Floats:
        weights = self._sharp_weights(k)
        if not weights.all():
            face = self._name(k, int(abs(weights).argmin()))
            raise ValueError(
                f"# has no inverse at degree {k}: the face {face} has a dual of zero volume, as "
                "the diagonal of a rectangle does; move a point, or multiply through by #"
            )
        return 1 / weights

    def _sides(self, k: int) -> tuple[Indices, Floats]:
        return self._core.sides(k), self._core.signs(k).astype(np.float64)

    def _splits(self, k: int, l: int) -> Splits:
        return self._core.splits(k, l) if min(k, l) >= 0 and self._has(k + l) else no_splits()

    def _nodes(self, k: int, order: int) -> Iterator[Node]:
        """A Gauss rule on every k-face."""
        return self._element.nodes(self._require_points("sample"), self._core.corners(k), order)

    @abstractmethod
    def _measure(self, points: Floats) -> Sequence[Floats]:
        """The weights of #, by degree."""

    @cached_property
    def _weights(self) -> Sequence[Floats]:
        if self._points is None:
            return [np.ones(self.count(k)) for k in range(self.dim + 1)]
        try:
            with np.errstate(over="raise", divide="raise", invalid="raise"):
                return [_read_only(weights) for weights in self._measure(self._points)]
        except FlatFaceError as error:
            raise ValueError(
                f"# needs cells of non-zero volume, but {self._name(*error.args)} is flat; "
                "mend or remove that cell, or give no points"
            ) from None
        except FloatingPointError:
            raise ValueError("the points put # out of range; choose units nearer to 1") from None

    @cached_property
    def _boundary(self) -> list[Mask]:
        return boundary_masks(self._core)

    @cached_property
    def _digest(self) -> bytes:
        # Adding zero turns −0 into 0.
        points = np.zeros(0) if self._points is None else self._points + 0.0
        digest = hashlib.sha256()
        for array in (self._labels, points, *maximal_cells(self._core)):
            digest.update(repr(array.shape).encode() + array.tobytes())
        return digest.digest()

    def _has(self, k: int) -> bool:
        return 0 <= integer(k, "the degree k") <= self.dim

    def _name(self, k: int, face: int) -> list[int]:
        """A face as the user would write it."""
        corners = self._element.reorder(self._core.corners(k)[face : face + 1])
        return [int(label) for label in self._labels[corners[0]]]

    def _require_points(self, what: str) -> Floats:
        if self._points is None:
            raise ValueError(f"{what} needs coordinates; give points when making {self}")
        return self._points

    def _read(
        self, cells: Cells, points: ArrayLike | None, groups: Mapping[str, Cells] | None
    ) -> Parts:
        """The arguments of a constructor, checked."""
        blocks = self._blocks_of(cells, "cells")
        if not blocks:
            raise ValueError("cells is empty; a complex needs at least one cell")
        labels, blocks = renumber(blocks)
        groups = {} if groups is None else groups
        if not isinstance(groups, Mapping) or not all(isinstance(name, str) for name in groups):
            raise TypeError("groups must map names to cells, such as {'inlet': [[0, 1], [1, 2]]}")
        named = {
            name: [positions(labels, x) for x in self._blocks_of(group, f"the group {name!r}")]
            for name, group in groups.items()
        }
        return Parts(
            blocks, labels, None if points is None else vertex_points(points, labels), named
        )

    def _blocks_of(self, cells: Cells, name: str) -> list[Indices]:
        blocks = cell_blocks(cells, name, ordered=self._element.shape == core.Shape.cube)
        for block in blocks:
            self._element.require_size(block, name)
            require_distinct(block, name)
        return [self._element.reorder(block) for block in blocks]

    def _compile(self, kind: type[F], parts: Parts) -> F:
        """`core.Mesh` or `core.Faces` of the cells."""
        cells = {self._element.degree(block): block for block in parts.cells}
        blocks = [cells.get(k, np.zeros(0, np.int64)) for k in range(max(cells) + 1)]
        return kind(self._element.shape, blocks, len(parts.labels))


def _read_only(array: NDArray[Any]) -> NDArray[Any]:
    view = array.view()
    view.flags.writeable = False
    return view
