"""From the cells and points that users give to arrays of vertex numbers."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Indices = NDArray[np.int64]
# An array with a row for each cell, or any mix of single cells and such arrays.
Cells = ArrayLike | Iterable[Any]


def cell_blocks(cells: Any, name: str, *, ordered: bool) -> list[Indices]:
    """The labels of the cells: one array for each size of cell. `ordered` refuses sets as cells."""
    wanted = f"{name} must list cells, each a list of vertex labels, such as [[0, 1], [1, 2]]"
    if hasattr(cells, "__array__"):
        cells = np.asanyarray(cells)
        cells = [cells] if cells.ndim == 2 and cells.dtype != object else cells.tolist()
    if isinstance(cells, str | bytes | Mapping) or not isinstance(cells, Iterable):
        raise TypeError(f"{wanted}, not {type(cells).__name__}")
    rows, arrays = defaultdict(list), defaultdict(list)
    for entry in cells:
        if isinstance(entry, list | tuple) or np.ndim(entry) == 1:
            nested = len(entry) > 0 and isinstance(entry[0], list | tuple | np.ndarray)
            for cell in entry if nested else (entry,):
                rows[len(cell) if hasattr(cell, "__len__") else 0].append(cell)
        elif isinstance(entry, Set) and not ordered:
            rows[len(entry)].append(list(entry))
        elif np.ndim(entry) == 2:
            arrays[entry.shape[1]].append(_labels(entry, name))
        else:
            raise TypeError(f"{wanted}, but one entry is {entry!r}")
    for size, block in rows.items():
        if size == 0:
            raise ValueError(f"{wanted}, but one entry is {block[0]!r}")
        arrays[size].append(_labels(block, name))
    blocks = (parts[0] if len(parts) == 1 else np.concatenate(parts) for parts in arrays.values())
    return [block for block in blocks if block.size]


def require_distinct(block: Indices, name: str) -> None:
    """Raise ValueError if a cell has a vertex twice."""
    ordered = np.sort(block, axis=1)
    repeats = ordered[:, 1:] == ordered[:, :-1]
    if repeats.any():
        cell = block[repeats.any(axis=1).argmax()].tolist()
        raise ValueError(
            f"{name} has the cell {cell}, which repeats a vertex; its vertices must differ"
        )


def renumber(blocks: list[Indices]) -> tuple[Indices, list[Indices]]:
    """The labels in use, in increasing order, and the cells as positions among them."""
    end = max(int(block.max()) for block in blocks) + 1
    if end > 8 * sum(block.size for block in blocks):
        labels = np.unique(np.concatenate([block.ravel() for block in blocks]))
        return labels, [positions(labels, block) for block in blocks]
    used = np.zeros(end, bool)
    for block in blocks:
        used[block] = True
    labels = np.flatnonzero(used)
    if len(labels) == end:
        return labels, blocks
    numbers = np.cumsum(used) - 1
    return labels, [numbers[block] for block in blocks]


def positions(labels: Indices, block: Indices) -> Indices:
    """Where each entry of `block` stands in the increasing `labels`, or −1."""
    found = np.minimum(np.searchsorted(labels, block), len(labels) - 1)
    return np.where(labels[found] == block, found, -1)


def vertex_points(points: Any, labels: Indices) -> NDArray[np.float64]:
    """A copy of the rows of `points` that the labels name."""
    wanted = "points must have a row of real coordinates for each label"
    try:
        array = np.asarray(points)
    except ValueError as error:
        raise ValueError(f"{wanted}, all of one length") from error
    if array.dtype.kind not in "iuf":
        raise TypeError(f"{wanted}, not values of type {array.dtype}")
    if array.ndim not in (1, 2) or 0 in array.shape[1:]:
        raise ValueError(f"{wanted}, not the shape {array.shape}")
    if labels[-1] >= len(array):
        hint = "; for labels that count from 1, subtract 1" if labels[-1] == len(array) else ""
        raise ValueError(
            f"{wanted}, but it has {len(array)} rows and a cell uses the label {labels[-1]}{hint}"
        )
    used = np.ascontiguousarray(array[labels], dtype=np.float64).reshape(len(labels), -1)
    finite = np.isfinite(used).all(axis=1)
    if np.ma.is_masked(points):
        finite &= ~np.ma.getmaskarray(points)[labels].reshape(used.shape).any(axis=1)
    if not finite.all():
        raise ValueError(f"points must be finite, but row {labels[finite.argmin()]} is not")
    return used


def _labels(block: Any, name: str) -> Indices:
    wanted = f"the labels in {name} must be whole numbers from 0 to 2**62"
    if hasattr(block, "mask") and np.ma.is_masked(block):
        raise ValueError(f"{name} has masked entries; list each cell with just its own vertices")
    try:
        array = np.asarray(block)
    except ValueError as error:
        raise ValueError(f"{wanted}, but some are sequences") from error
    if array.dtype.kind not in "iuf" or array.ndim != 2:
        raise TypeError(f"{wanted}, not such as {array[0].tolist() if len(array) else array!r}")
    if array.size and not (array.dtype.kind != "f" and 0 <= array.min() <= array.max() <= 2**62):
        valid = (array >= 0) & (array <= 2**62) & (array == np.floor(array))
        if not valid.all():
            raise ValueError(
                f"{wanted}, but one cell is {array[valid.all(axis=1).argmin()].tolist()}"
            )
    return np.require(array, np.int64, ["C", "A"])
