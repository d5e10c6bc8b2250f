"""Named nodes, and the edges between their numbers."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from cupcap.algebra.values import Array

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class Graph:
    """Nodes are numbered as they first appear. `ends` has a row (start, end) for each edge."""

    def __init__(self, edges: Iterable[Iterable[Hashable]]) -> None:
        if isinstance(edges, str) or not isinstance(edges, Iterable):
            raise TypeError(
                f"edges must be pairs of nodes, not {edges!r}; for a file use Network.from_file"
            )
        self._numbers: dict[Hashable, int] = {}
        pairs = edges.tolist() if isinstance(edges, np.ndarray) else edges
        self.ends = np.array([self._enter(i, pair) for i, pair in enumerate(pairs)], np.int64)
        if not len(self.ends):
            raise ValueError("edges is empty; a network needs at least one pair of nodes")
        self.nodes = tuple(self._numbers)

    def number(self, node: Any, argument: str) -> int:
        if not isinstance(node, Hashable) or node not in self._numbers:
            some = ", ".join(map(repr, self.nodes[:5])) + ", …" * (len(self.nodes) > 5)
            raise ValueError(f"{argument}: the network has no node {node!r}; it has {some}")
        return self._numbers[node]

    def numbers(self, nodes: Any, argument: str) -> Array:
        """Lists, ranges and arrays hold many nodes. Anything else, a tuple too, is one name."""
        if isinstance(nodes, np.ndarray):
            return self.numbers(nodes.tolist(), argument)
        if isinstance(nodes, list | range):
            return np.array([self.numbers(node, argument) for node in nodes], np.int64)
        return np.array(self.number(nodes, argument))

    @cached_property
    def components(self) -> Array:
        return components(len(self.nodes), self.ends)

    @cached_property
    def coboundary(self) -> csr_array:
        """δ, from nodes to edges. The row of a loop is 0."""
        from scipy.sparse import csr_array

        count = len(self.ends)
        entries = np.tile([-1.0, 1.0], count), (np.arange(count).repeat(2), self.ends.ravel())
        return csr_array(entries, shape=(count, len(self.nodes)))

    def _enter(self, index: int, pair: Any) -> tuple[int, int]:
        try:
            a, b = [pair] if isinstance(pair, str | bytes) else pair
            known = self._numbers
            ends = known.setdefault(a, len(known)), known.setdefault(b, len(known))
        except (TypeError, ValueError):
            raise ValueError(
                f"edges[{index}] must be a pair of hashable node names, not {pair!r}"
            ) from None
        if a != a or b != b:
            raise ValueError(f"edges[{index}] is {pair!r}, but NaN cannot name a node")
        return ends


def adjacency(count: int, ends: Array, weights: Array) -> csr_array:
    """A matrix for `scipy.sparse.csgraph`. The weights of parallel edges add up."""
    from scipy.sparse import csr_array

    low, high = np.sort(ends, axis=1).T.astype(np.int32 if count < 2**31 else np.int64)
    return csr_array((weights, (low, high)), shape=(count, count))


def components(count: int, ends: Array) -> Array:
    """The number of each node's connected component."""
    from scipy.sparse.csgraph import connected_components

    return connected_components(adjacency(count, ends, np.ones(len(ends))), directed=False)[1]
