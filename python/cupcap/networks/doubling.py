"""Cochains on the doubling of a plane grid: the grid of half the spacing.

Vertex (2x, 2y) of the doubling is vertex (x, y) of the grid. One odd coordinate makes it the
midpoint of an edge, and two the centre of a face. A spoke joins a centre to a midpoint.
"""

from cupcap.algebra import Cochain, zeros
from cupcap.algebra.requirements import require_grid
from cupcap.algebra.values import Array
from cupcap.topology import Complex, Grid


def at_midpoints(a: Cochain) -> Cochain:
    """Each edge's value at its midpoint."""
    result = _zeros(a.complex, 0)
    result.block(())[1::2, ::2] = a.block((0,))
    result.block(())[::2, 1::2] = a.block((1,))
    return result


def across(a: Cochain, F: Cochain) -> Cochain:
    """On each spoke, the product of its edge's and its face's values, negated along axis 1."""
    result, faces = _zeros(a.complex, 1), F.block((0, 1))
    result.block((0,))[:, 1::2] = a.block((1,)).repeat(2, 0)[1:-1] * faces.repeat(2, 0)
    result.block((1,))[1::2] = -a.block((0,)).repeat(2, 1)[:, 1:-1] * faces.repeat(2, 1)
    return result


def half_square(F: Cochain) -> Cochain:
    """F²/2 at centres; at an inner midpoint, half the product of the values on either side."""
    result, faces = _zeros(F.complex, 0), F.block((0, 1))
    result.block(())[1::2, 1::2] = faces * faces / 2
    result.block(())[2:-1:2, 1::2] = faces[:-1] * faces[1:] / 2
    result.block(())[1::2, 2:-1:2] = faces[:, :-1] * faces[:, 1:] / 2
    return result


def inner_spokes(grid: Grid) -> Array:
    """A mask of the spokes that do not reach the boundary."""
    mask = _zeros(grid, 1)
    mask.block((0,))[1:-1, 1::2] = mask.block((1,))[1::2, 1:-1] = 1
    return mask.values.astype(bool)


def _zeros(M: Complex, k: int) -> Cochain:
    grid = require_grid(M, "the doubling")
    return zeros(Grid([2 * n for n in grid.shape], spacing=[h / 2 for h in grid.spacing]), k)
