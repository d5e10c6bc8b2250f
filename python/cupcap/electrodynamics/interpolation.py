"""Between points and the faces around them. Positions are in cells."""

import itertools
import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from cupcap.solvers.marching.given.source import Patch
from cupcap.topology import Grid


def nearest(space: Grid, axes: tuple[int, ...], points: NDArray[np.float64]) -> Patch:
    """The 2^d faces nearest to each point in turn, and their weights in multilinear interpolation.

    Between a wall and the first centre of a face, that face stands alone.
    """
    x = points - 0.5 * np.isin(range(space.dim), axes)
    last = np.array(space._block_shape(axes)) - 1
    x = np.where(space.periodic, x, x.clip(0, last))[:, None]
    corners = np.array(list(itertools.product((0, 1), repeat=space.dim)))
    bases = np.floor(x).astype(np.int64) + corners
    weights = (1 - np.abs(x - bases)).prod(axis=-1)
    bases = np.where(space.periodic, bases % (last + 1), bases.clip(0, last))
    return Patch(axes, bases.reshape(-1, space.dim), weights.ravel())


def along(space: Grid, start: NDArray[np.float64], end: NDArray[np.float64]) -> Iterator[Patch]:
    """A unit current on a segment, as the integrals of the edges' Whitney forms along it.

    Its boundary is the two ends, each spread over its cell's vertices. So the ends of a closed
    path's segments cancel.
    """
    step, cuts = end - start, [np.array([0.0, 1.0])]
    for a, b in zip(start, end, strict=True):
        cuts.append((np.arange(math.floor(min(a, b)) + 1, max(a, b)) - a) / (b - a))
    times = np.unique(np.concatenate(cuts))
    nodes, weights = np.polynomial.legendre.leggauss((space.dim + 1) // 2)
    halves = np.diff(times)[:, None] / 2
    points = start + (times[:-1, None] + halves * (1 + nodes)).reshape(-1, 1) * step
    shares = np.repeat((halves * weights).ravel(), 2**space.dim)
    for axis in np.flatnonzero(step).tolist():
        centred = points.copy()
        centred[:, axis] = np.floor(points[:, axis]) + 0.5
        edges = nearest(space, (axis,), centred)
        yield edges._replace(values=edges.values * shares * step[axis])
