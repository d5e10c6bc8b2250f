"""Products of links along paths and round 2-faces."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from cupcap._core import gauge as core
from cupcap.algebra import Cochain, zeros
from cupcap.algebra.cochain import require_cochain
from cupcap.algebra.values import Array, in_precision
from cupcap.gauge.operators import link_size
from cupcap.topology import Complex, Grid
from cupcap.topology.arguments import integer
from cupcap.topology.cells import Indices

# For each step of a path: its edge, or −1 if there is none, and whether it runs along that edge.
Steps = tuple[Indices, NDArray[np.bool_]]


def mean_plaquette(U: Cochain) -> float:
    """The mean over the 2-faces of Re Tr / n of the transport round each, in double precision."""
    n = link_size(require_cochain(U, "mean_plaquette"))
    if not (count := U.complex.count(2)):
        raise ValueError(f"mean_plaquette needs 2-faces, but {U.complex} has none")
    loops = zeros(U.complex, 2)
    core.plaquettes(U.complex._core, U._in_precision(float)._operand, loops._operand)
    return float(loops.values.sum()) / (n * count)


def transport(U: Cochain, path: Iterable[int]) -> Array:
    """The n×n product of the links along a path of vertex numbers, the first on the left.

    A step against its edge takes U*. The trace for a closed path is a Wilson loop.

    On a periodic axis of extent 2, two edges join the same two vertices: a step takes the one that
    starts where it does, so there and back winds round the axis. On one of extent 1, a repeated
    vertex is a step forwards along that axis; with several such axes it is refused.
    """
    n, M = link_size(require_cochain(U, "transport")), U.complex
    vertices = _vertices(M, path)
    tails, heads = vertices[:-1], vertices[1:]
    edges, forwards = (
        _grid_steps(M, tails, heads) if isinstance(M, Grid) else _mesh_steps(M, tails, heads)
    )
    if (edges < 0).any():
        step = int(edges.argmin())
        raise ValueError(
            f"path goes from vertex {tails[step]} to vertex {heads[step]} at step {step}, but no "
            "edge joins them; list every vertex on the way"
        )
    links = in_precision(U.values[edges], float)
    product = np.empty((n, n), links.dtype)
    core.transport((1, links), forwards, (1, product[None]))
    return product.astype(U.values.dtype)


def _vertices(M: Complex, path: Iterable[int]) -> Indices:
    if not isinstance(path, Iterable) or isinstance(path, set | frozenset | dict):
        raise TypeError(f"path must be a sequence of vertex numbers, not {path!r}")
    vertices, count = [integer(vertex, "each vertex of path") for vertex in path], M.count(0)
    if not vertices:
        raise ValueError("path is empty; give at least the vertex where it starts")
    for vertex in (min(vertices), max(vertices)):
        if not 0 <= vertex < count:
            raise ValueError(f"path has vertex {vertex}, but the vertices are 0 to {count - 1}")
    return np.array(vertices, np.int64)


def _grid_steps(M: Grid, tails: Indices, heads: Indices) -> Steps:
    extents = M._block_shape(())
    if extents.count(1) > 1 and (tails == heads).any():
        raise ValueError(
            f"path repeats a vertex, which on {M} could be a step along any of its periodic axes "
            "of extent 1; multiply the links of U.block(...) directly"
        )
    edges, forwards = np.full(len(tails), -1), np.zeros(len(tails), bool)
    # Forward steps come last, and so win where both fit.
    for forward, starts, ends in ((False, heads, tails), (True, tails, heads)):
        base = np.array(np.unravel_index(starts, extents))
        for axis in range(M.dim):
            moved = base + (np.arange(M.dim) == axis)[:, None]
            found = np.ravel_multi_index(tuple(moved), extents, mode="wrap") == ends
            found &= base[axis] < M.shape[axis]
            within = np.ravel_multi_index(tuple(base[:, found]), M._block_shape((axis,)))
            edges[found], forwards[found] = M._slices[axis,].start + within, forward
    return edges, forwards


def _mesh_steps(M: Complex, tails: Indices, heads: Indices) -> Steps:
    ends = M.faces(1).reshape(-1, 2)
    nearby = np.flatnonzero(np.isin(ends[:, 0], np.append(tails, heads)))
    known = {}
    for edge, (start, end) in zip(nearby.tolist(), ends[nearby].tolist(), strict=True):
        known[start, end], known[end, start] = (edge, 1), (edge, 0)
    steps = [known.get(step, (-1, 0)) for step in zip(tails.tolist(), heads.tolist(), strict=True)]
    edges, forwards = np.array(steps, np.int64).reshape(-1, 2).T
    return edges, forwards == 1
