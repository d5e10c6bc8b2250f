"""Permittivity and permeability, averaged from cells onto edges and faces."""

import itertools
from collections import defaultdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cupcap.algebra import Cochain, zeros
from cupcap.electrodynamics.arguments import real_array, require_space
from cupcap.topology import Grid

_Parts = dict[tuple[int, ...], NDArray[np.float64]]
"""The values in the half-size cell at each corner of the cells."""


def medium(
    space: Grid, *, permittivity: Any = 1.0, permeability: Any = 1.0
) -> tuple[Cochain, Cochain]:
    """The medium w of `theories.maxwell`: ε on edges, and 1/μ on faces.

    Each is a number, an array with one value for each cell, or a function of the coordinate
    arrays, which is read at the centres of the half-size cells.
    """
    electric = _onto_faces(space, 1, _parts(require_space(space), permittivity, "permittivity"))
    magnetic = _parts(space, permeability, "permeability")
    return electric, _onto_faces(space, 2, {corner: 1 / x for corner, x in magnetic.items()})


def _parts(space: Grid, value: Any, name: str) -> _Parts:
    corners = list(itertools.product((0, 1), repeat=space.dim))
    if not callable(value):
        return dict.fromkeys(corners, _per_cell(space, value, name))
    parts = {}
    for corner in corners:
        lines = zip(space.shape, corner, space.spacing, strict=True)
        x = np.ix_(*((np.arange(n) + 0.25 + 0.5 * side) * h for n, side, h in lines))
        found = value(*(np.broadcast_to(axis, space.shape) for axis in x))
        parts[corner] = _per_cell(space, found, name)
    return parts


def _per_cell(space: Grid, value: object, name: str) -> NDArray[np.float64]:
    values = real_array(value, name)
    if values.shape not in ((), space.shape):
        raise ValueError(
            f"{name} must be a number or have the cells' shape {space.shape}, not {values.shape}"
        )
    if not values.min() > 0:
        raise ValueError(f"{name} must be positive, but its least value is {values.min():g}")
    return values


def _onto_faces(space: Grid, degree: int, parts: _Parts) -> Cochain:
    """The harmonic mean along a face, where layers lie in series; the arithmetic one across it.

    That keeps the tangential E and H and the normal D and B continuous at a plane interface.
    """
    result = zeros(space, degree)
    for axes in space._blocks(degree):
        across = [axis for axis in range(space.dim) if axis not in axes]
        beside = defaultdict(list)
        for corner, values in parts.items():
            beside[tuple(corner[axis] for axis in across)].append(values)
        for sides, series in beside.items():
            mean = len(series) / sum(1 / values for values in series) / len(beside)
            result.block(axes)[...] += _at_faces(space, mean, dict(zip(across, sides, strict=True)))
    return result


def _at_faces(space: Grid, cells: Any, sides: dict[int, int]) -> Any:
    """Moves each cell's value to its lower or upper side. A wall takes that of the cell inside."""
    for axis, side in sides.items() if np.ndim(cells) else ():
        closed = space.periodic[axis]
        index = np.arange(space.shape[axis] + (not closed)) - side
        cells = cells.take(index, axis, mode="wrap" if closed else "clip")
    return cells
