"""From tensors on pairs of faces to cochains on the grid itself."""

from collections.abc import Mapping, Sequence
from typing import Any, overload

import numpy as np

from cupcap._core import algebra as core
from cupcap.algebra.cochain import Cochain
from cupcap.algebra.constructors import zeros
from cupcap.algebra.dispatch import S, defer, is_symbolic
from cupcap.algebra.flux_stencil import Face, PairTerm, flux_terms, force_terms
from cupcap.algebra.output import compute
from cupcap.algebra.requirements import require_grid
from cupcap.algebra.shapes import product_shape
from cupcap.algebra.tensor import Tensor
from cupcap.algebra.values import common_type
from cupcap.topology import Grid
from cupcap.topology.arguments import integer


@overload
def flux(T: Tensor, k: int) -> Cochain: ...
@overload
def flux(T: S, k: int) -> S: ...
def flux(T: Any, k: int) -> Any:
    """Component k of the flux of T across each hyperface; 0 where the stencil leaves the grid.

    The factors of each term of T have equal degrees. The flux out of a cell is the coboundary.
    """
    if is_symbolic(T):
        return defer("flux", T, axis=integer(k, "the axis k"))
    grid = _grid_of(T, k, 0, "flux")
    axes = range(grid.dim)
    hyperfaces = [tuple(axis for axis in axes if axis != normal) for normal in axes]
    stencils = {hyperfaces[normal]: flux_terms(grid.dim, normal, k) for normal in axes}
    result = _contract(T, grid.dim - 1, stencils)
    for normal in axes:
        if not grid.periodic[normal]:
            # Every stencil looks ahead of its hyperface; only that along k also looks behind.
            walls = [0, -1] if normal == k else [-1]
            np.moveaxis(result.block(hyperfaces[normal]), normal, 0)[walls] = 0
    return result


@overload
def force(L: Tensor, k: int) -> Cochain: ...
@overload
def force(L: S, k: int) -> S: ...
def force(L: Any, k: int) -> Any:
    """Component k of the force of L on each cell.

    In each term of L the second factor is one degree above the first. For a partially symmetric T,
    δ flux(T, k) = force(∂T, k) in the cells away from the walls.
    """
    if is_symbolic(L):
        return defer("force", L, axis=integer(k, "the axis k"))
    grid = _grid_of(L, k, 1, "force")
    return _contract(L, grid.dim, {tuple(range(grid.dim)): force_terms(grid.dim, k)})


def _grid_of(T: object, k: int, rise: int, what: str) -> Grid:
    """The grid of a tensor whose second factors must be `rise` degrees above the first."""
    if not isinstance(T, Tensor):
        raise TypeError(f"{what} needs a Tensor, made with cross, not {type(T).__name__}")
    grid = require_grid(T.complex, what)
    if not 0 <= integer(k, "the axis k") < grid.dim:
        raise ValueError(f"the axis k must be from 0 to {grid.dim - 1}, not {k}")
    for left, right in T._by_degrees():
        if right != left + rise:
            raise ValueError(
                f"{what} needs factors of degrees {left} and {left + rise}, not {left} and {right}"
            )
    return grid


def _contract(
    T: Tensor, degree: int, stencils: Mapping[tuple[int, ...], Sequence[PairTerm]]
) -> Cochain:
    result = zeros(
        T.complex, degree, T._shape, common_type(*(x.values for pair in T._pairs for x in pair))
    )
    for a, b in T._pairs:
        terms = [
            (_mask(axes), weight, _core_face(left), _core_face(right))
            for axes, stencil in stencils.items()
            for weight, left, right in stencil
            if (len(left.axes), len(right.axes)) == (a.degree, b.degree)
        ]
        shape = product_shape(a._shape, b._shape)
        result += compute(core.bilinear, [a, b], degree, shape, options=[terms])
    return result


def _mask(axes: tuple[int, ...]) -> int:
    return sum(1 << axis for axis in axes)


def _core_face(face: Face) -> tuple[int, tuple[int, ...]]:
    return _mask(face.axes), face.offset
