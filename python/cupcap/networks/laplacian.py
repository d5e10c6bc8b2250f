"""A sparse factorisation of a graph's Laplacian that stays accurate for any conductances.

With potentials as unknowns, a conductance of 1e-9 beside one of 1e9 is rounded out of the diagonal,
and the voltage across the larger is lost in the potentials at its ends. So nodes are gathered into
nested clusters, by edges in bands of decreasing conductance, and an unknown is the potential of a
cluster's first node above that of the next larger cluster's. Each entry of the matrix is then a
sum of terms of one sign, and its scaled condition number depends on the width of a band, not on
the whole range. With one band this is the usual grounded Laplacian.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from cupcap.algebra.values import Array
from cupcap.networks.graph import Graph, adjacency, components

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_DECADES_IN_A_BAND = 3
_REFINEMENTS = 2
_VALUES_AT_ONCE = 1 << 20


class Laplacian:
    """The nodes in `held` have no unknown; nor has the first node of a component without any."""

    def __init__(self, graph: Graph, conductance: Array, held: Array) -> None:
        from scipy.sparse import diags_array
        from scipy.sparse.linalg import splu

        self._graph, self._conductance, self.held = graph, conductance, held
        self._basis = _cluster_basis(graph, conductance, held)
        # Integers, so that what a cluster's nodes share drops out of its inner edges exactly.
        self._rises = graph.coboundary @ self._basis
        self._inflow = (self._rises.T @ diags_array(conductance)).tocsr()
        self._factors = splu(
            (self._inflow @ self._rises).tocsc(),
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0,
            options={"SymmetricMode": True},
        )

    def solve(self, sources: Array, values: Array) -> tuple[Array, Array]:
        """φ and δφ, given the potentials of the held nodes. δφ is not formed from φ."""
        base = self._spread(values)
        rise = self._graph.coboundary @ base
        unknowns = self._unknowns(self._basis.T @ sources - self._inflow @ rise)
        return base + self._basis @ unknowns, rise + self._rises @ unknowns

    def resistances(self, a: Array, b: Array) -> Array:
        """For pairs in one component, by a solve for each pair or for each unknown they involve."""
        loads = self._basis[a] - self._basis[b]
        involved = np.unique(loads.indices)
        result = np.zeros(len(a))
        if len(a) <= len(involved):
            for pairs in self._batches(np.arange(len(a))):
                dense = loads[pairs].toarray().T
                result[pairs] = (dense * self._unknowns(dense)).sum(axis=0)
            return result
        by_unknown = loads.tocsc()
        for batch in self._batches(involved):
            units = np.zeros((loads.shape[1], len(batch)))
            units[batch, np.arange(len(batch))] = 1
            inverse = self._unknowns(units)
            for k, unknown in enumerate(batch):
                span = slice(*by_unknown.indptr[unknown : unknown + 2])
                pairs = by_unknown.indices[span]
                result[pairs] += by_unknown.data[span] * (loads[pairs] @ inverse[:, k])
        return result

    def _batches(self, items: Array) -> Iterator[Array]:
        size = max(1, _VALUES_AT_ONCE // len(self._conductance))
        return (items[start : start + size] for start in range(0, len(items), size))

    def _unknowns(self, loads: Array) -> Array:
        unknowns: Array = self._factors.solve(loads)
        for _ in range(_REFINEMENTS):
            # Taken edge by edge, the residual is free of the rounding in the matrix.
            unknowns += self._factors.solve(loads - self._inflow @ (self._rises @ unknowns))
        return unknowns

    def _spread(self, values: Array) -> Array:
        """Give each node the potential of the held node to which the best conductors join it.

        The unknowns then stay as small as the voltages across those conductors.
        """
        from scipy.sparse.csgraph import minimum_spanning_tree

        count = len(self._graph.nodes)
        if not values.any():
            return np.zeros(count)
        # Ties to one extra node outrank every edge, so a tree has at most one held node.
        ties = np.column_stack([self.held, np.full_like(self.held, count)])
        strengths = np.append(self._conductance, np.full(len(ties), np.inf))
        links = adjacency(count + 1, np.vstack([self._graph.ends, ties]), strengths)
        links.data = 1.0 + np.unique(-links.data, return_inverse=True)[1]
        branches = np.transpose(minimum_spanning_tree(links).nonzero())
        trees = components(count, branches[branches.max(axis=1) < count])
        potentials = np.zeros(count)
        potentials[trees[self.held]] = values
        return potentials[trees]


def _cluster_basis(graph: Graph, conductance: Array, held: Array) -> csr_array:
    """A column for each unknown, with a 1 at the nodes of its cluster."""
    from scipy.sparse import csr_array

    # The held nodes count as one, number 0, which therefore leads every cluster that it is in.
    count = len(graph.nodes) + 1
    leaders = np.arange(1, count)
    leaders[held] = 0
    decades = np.log10(conductance)
    bands = (decades.max() - decades) // _DECADES_IN_A_BAND
    members, clusters = [], []
    for band in np.unique(bands):
        merged = components(count, leaders[graph.ends[bands == band]])
        new_leaders = np.unique(merged, return_index=True)[1][merged[leaders]]
        members.append(np.flatnonzero(new_leaders != leaders))
        clusters.append(leaders[members[-1]])
        leaders = new_leaders
    unknowns, columns = np.unique(np.concatenate(clusters), return_inverse=True)
    entries = np.ones(len(columns)), (np.concatenate(members), columns)
    return csr_array(entries, shape=(count - 1, len(unknowns)))
