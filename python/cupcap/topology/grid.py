"""Rectangular grids. Nothing is stored per face."""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cupcap._core import topology as core
from cupcap.topology.arguments import flag, integer, per_axis, positive
from cupcap.topology.complex import Complex, Splits, no_splits
from cupcap.topology.memory import require_memory

Axes = tuple[int, ...]


@dataclass(frozen=True, init=False, repr=False)
class Grid(Complex):
    """A box of cells with 1 to 6 axes.

    `shape` counts cells. `spacing` and `periodic` take one value for all axes, or one for each.
    With `signature="minkowski"`, axis 0 is time.

    Faces come in one block for each set of axes, in the order of `itertools.combinations`, and
    within a block in C order of their base vertices.
    """

    shape: tuple[int, ...]
    spacing: tuple[float, ...]
    periodic: tuple[bool, ...]
    signature: str

    def __init__(
        self,
        shape: Iterable[int],
        *,
        spacing: float | Iterable[float] = 1.0,
        periodic: bool | Iterable[bool] = False,
        signature: str = "euclidean",
    ) -> None:
        if not isinstance(shape, Iterable):
            raise TypeError(
                f"shape must be a sequence of cell counts such as (8, 8), not {shape!r}"
            )
        cells = tuple(integer(n, "each entry of shape") for n in shape)
        dim = len(cells)
        if not 1 <= dim <= core.max_axes:
            raise ValueError(f"shape must have 1 to {core.max_axes} axes, not {dim}")
        if min(cells) < 1:
            raise ValueError(f"shape must have at least one cell along each axis, not {cells}")
        if signature not in ("euclidean", "minkowski"):
            raise ValueError(f"signature must be 'euclidean' or 'minkowski', not {signature!r}")
        vars(self).update(
            shape=cells,
            spacing=tuple(positive(h, "spacing") for h in per_axis(spacing, dim, "spacing")),
            periodic=tuple(flag(p, "periodic") for p in per_axis(periodic, dim, "periodic")),
            signature=signature,
        )

    def __reduce__(self) -> tuple[Any, ...]:
        options = {name: getattr(self, name) for name in ("spacing", "periodic", "signature")}
        return partial(Grid, **options), (self.shape,)

    def __repr__(self) -> str:
        words = [repr(self.shape)]
        for name, default in (("spacing", 1.0), ("periodic", False)):
            values = getattr(self, name)
            if set(values) != {default}:
                words.append(f"{name}={values[0] if len(set(values)) == 1 else values}")
        if self.signature != "euclidean":
            words.append(f"signature={self.signature!r}")
        return f"Grid({', '.join(words)})"

    @property
    def dim(self) -> int:
        """The number of axes."""
        return len(self.shape)

    def count(self, k: int) -> int:
        """The number of k-faces: 0 for k outside 0..dim."""
        blocks = self._blocks(k)
        return self._slices[blocks[-1]].stop if blocks else 0

    def faces(self, k: int) -> NDArray[np.int64]:
        """The 2^k vertex numbers of each k-face.

        The order is VTK's: round the square of the face's first two axes, and then all corners so
        far again, moved along each further axis.
        """
        corners = 2**k if self._blocks(k) else 0
        result = self._table(k, (corners,), np.int64)
        for axes in self._blocks(k):
            for corner in range(corners):
                bits = corner ^ (corner >> 1 & 1)
                moved = [axis for i, axis in enumerate(axes) if bits >> i & 1]
                self._view(result, axes)[..., corner] = self._neighbors(axes, (), moved)
        return result

    def centers(self, k: int) -> NDArray[np.float64]:
        """The coordinates of the centre of each k-face. Vertex 0 is at the origin."""
        result = self._table(k, (self.dim,), np.float64)
        for axes in self._blocks(k):
            for axis, x in enumerate(self._bases(axes)):
                self._view(result, axes)[..., axis] = (x + (axis in axes) / 2) * self.spacing[axis]
        return result

    def on_boundary(self, k: int) -> NDArray[np.bool_]:
        """Whether each k-face lies in a wall: an end of an axis that is not periodic."""
        result = self._table(k, (), np.bool_)
        for axes in self._blocks(k):
            for axis in range(self.dim):
                if axis not in axes and not self.periodic[axis]:
                    np.moveaxis(self._view(result, axes), axis, 0)[[0, -1]] = True
        return result

    def _facts(self) -> list[tuple[str, str]]:
        sides = zip(self.shape, self.spacing, self.periodic, strict=True)
        return [
            (f"axis {axis}", f"0 to {n * h:g} in {n:,} × {h:g}" + ", periodic" * closed)
            for axis, (n, h, closed) in enumerate(sides)
        ]

    @cached_property
    def _core(self) -> core.Grid:
        return core.Grid(self.shape, self.periodic)

    def _sharp_weights(self, k: int) -> NDArray[np.float64]:
        """One factor for each block."""
        return np.array([self._sharp_weight(axes) for axes in self._blocks(k)])

    def _sharp_weight(self, axes: Axes) -> float:
        weight = math.prod(
            Fraction(h) ** (-1 if axis in axes else 1) for axis, h in enumerate(self.spacing)
        )
        if not 1e-300 < weight < 1e300:
            raise ValueError(
                f"spacing {self.spacing} puts # out of range; choose units nearer to 1"
            )
        negative = self.signature == "minkowski" and sum(axis > 0 for axis in axes) % 2
        return float(-weight if negative else weight)

    def _sides(self, k: int) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
        sides = self._table(k, (2 * k,), np.int64)
        for axes in self._blocks(k):
            for i, axis in enumerate(axes):
                side = axes[:i] + axes[i + 1 :]
                self._view(sides, axes)[..., 2 * i] = self._neighbors(axes, side, [axis])
                self._view(sides, axes)[..., 2 * i + 1] = self._neighbors(axes, side, [])
        signs = [sign * (-1.0) ** i for i in range(k) for sign in (1, -1)]
        return sides, np.broadcast_to(signs, sides.shape)

    def _splits(self, k: int, l: int) -> Splits:
        if min(k, l) < 0 or k + l > self.dim:
            return no_splits()
        row = (math.comb(k + l, k),)
        fronts, backs = self._table(k + l, row, np.int64), self._table(k + l, row, np.int64)
        signs = self._table(k + l, row, np.float64)
        for axes in self._blocks(k + l):
            for i, front in enumerate(itertools.combinations(axes, k)):
                back = tuple(axis for axis in axes if axis not in front)
                self._view(fronts, axes)[..., i] = self._neighbors(axes, front, [])
                self._view(backs, axes)[..., i] = self._neighbors(axes, back, front)
                self._view(signs, axes)[..., i] = (-1) ** sum(a > b for a in front for b in back)
        wholes = np.repeat(np.arange(len(signs), dtype=np.int64), row[0])
        return wholes, fronts.ravel(), backs.ravel(), signs.ravel()

    def _blocks(self, k: int) -> tuple[Axes, ...]:
        """The axis sets of the k-faces, in order."""
        k = integer(k, "the degree k")
        return tuple(itertools.combinations(range(self.dim), k)) if 0 <= k <= self.dim else ()

    def _block_shape(self, axes: Axes) -> tuple[int, ...]:
        return tuple(
            n if axis in axes or self.periodic[axis] else n + 1 for axis, n in enumerate(self.shape)
        )

    @cached_property
    def _slices(self) -> dict[Axes, "slice[int, int, None]"]:
        """Where each block lies among the faces of its degree."""
        slices = {}
        for k in range(self.dim + 1):
            stop = 0
            for axes in self._blocks(k):
                start, stop = stop, stop + math.prod(self._block_shape(axes))
                slices[axes] = slice(start, stop)
        return slices

    def _view(self, values: NDArray[Any], axes: Axes) -> NDArray[Any]:
        """One block of an array that has a row for each face."""
        return values[self._slices[axes]].reshape(self._block_shape(axes) + values.shape[1:])

    def _bases(self, axes: Axes) -> Sequence[NDArray[np.int64]]:
        """The integer coordinates of a block's base vertices, as arrays that broadcast."""
        return np.indices(self._block_shape(axes), dtype=np.int64, sparse=True)

    def _neighbors(self, axes: Axes, other: Axes, moved: Sequence[int]) -> NDArray[np.int64]:
        """For each face of a block, the number of the `other` face one step along `moved`."""
        bases = tuple(x + (axis in moved) for axis, x in enumerate(self._bases(axes)))
        within = np.ravel_multi_index(bases, self._block_shape(other), mode="wrap")
        return np.asarray(self._slices[other].start + within, dtype=np.int64)

    def _table(self, k: int, row: tuple[int, ...], dtype: type) -> NDArray[Any]:
        shape = (self.count(k), *row)
        require_memory(
            math.prod(shape) * np.dtype(dtype).itemsize, f"a table of the {k}-faces of {self}"
        )
        return np.zeros(shape, dtype)
