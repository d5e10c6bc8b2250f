"""Resistors on the edges of any graph."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cupcap.algebra.values import Array, numeric
from cupcap.io.edges import read_edge_list
from cupcap.io.paths import FilePath
from cupcap.networks.flow import NetworkFlow
from cupcap.networks.graph import Graph
from cupcap.networks.laplacian import Laplacian

_IMBALANCE = 1e-12
_RANGE = 1e-290, 1e290


class Network:
    """`edges` holds pairs of node names, and `resistance` one value for each, or one for all.

    A name is anything hashable; equal numbers are one node. Parallel edges, loops and several
    components are allowed.
    """

    def __init__(self, edges: Iterable[Iterable[Hashable]], resistance: ArrayLike = 1.0) -> None:
        self._graph = Graph(edges)
        self._resistance = _resistances(resistance, len(self._graph.ends))
        self._last_held: Laplacian | None = None

    @classmethod
    def from_file(
        cls,
        path: FilePath,
        *,
        weights: str = "resistance",
        columns: Sequence[int | str] | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
    ) -> Network:
        """Read lines of two nodes and a weight, which is a "resistance" or a "conductance".

        The layout is detected. Where it is in doubt, the error asks for `columns` (from, to and
        weight, as titles or numbers from 0), the `decimal` mark or the `encoding`.
        """
        edges, values = read_edge_list(path, weights, _RANGE, columns, decimal, encoding)
        return cls(edges, values if weights == "resistance" else np.reciprocal(values))

    def __reduce__(self) -> tuple[Any, ...]:
        return Network, (self.edges, self._resistance)

    def __repr__(self) -> str:
        return f"<network of {len(self.nodes):,} nodes and {len(self._resistance):,} resistors>"

    @property
    def nodes(self) -> tuple[Hashable, ...]:
        """The names, in the order in which they first appear in the edges."""
        return self._graph.nodes

    @cached_property
    def edges(self) -> tuple[tuple[Hashable, Hashable], ...]:
        """The pairs of names, in the order given."""
        return tuple((self.nodes[a], self.nodes[b]) for a, b in self._graph.ends.tolist())

    @property
    def resistance(self) -> Array:
        """The resistance of each edge, read-only."""
        return self._resistance

    def solve(
        self,
        sources: Mapping[Any, float] | None = None,
        *,
        fixed: Mapping[Any, float] | None = None,
    ) -> NetworkFlow:
        """The flow when currents are fed into some nodes and others are held at potentials.

        On a component with no fixed node the sources must add up to 0, and the first node has
        potential 0.
        """
        graph = self._graph
        fed, amounts = self._at_nodes(sources, "sources")
        held, values = self._at_nodes(fixed, "fixed")
        supply = np.zeros(len(self.nodes))
        supply[fed] = amounts
        with np.errstate(over="ignore", invalid="ignore"):
            potentials, rise = self._holding(held).solve(self._balanced(supply, held), values)
            currents = (0 - rise) / self._resistance
        if not (np.isfinite(potentials).all() and np.isfinite(currents).all()):
            raise ValueError("the potentials or currents overflow; choose units nearer to 1")
        supply[held] = -(graph.coboundary.T @ currents)[held]
        return NetworkFlow(graph, self._resistance, potentials, currents, supply)

    def effective_resistance(self, a: Any, b: Any) -> Any:
        """The voltage between a and b for a unit current; `inf` between components.

        Lists or arrays of names broadcast against each other, and give an array. One
        factorisation serves every pair and every later call.
        """
        first, second = self._graph.numbers(a, "a"), self._graph.numbers(b, "b")
        try:
            first, second = np.broadcast_arrays(first, second)
        except ValueError:
            raise ValueError(
                f"a and b must have shapes that broadcast, not {first.shape} and {second.shape}"
            ) from None
        joined = np.asarray(self._graph.components[first] == self._graph.components[second])
        result = np.full(first.shape, np.inf)
        result[joined] = self._floating.resistances(first[joined], second[joined])
        return result if result.ndim else float(result)

    @cached_property
    def _floating(self) -> Laplacian:
        return Laplacian(self._graph, 1 / self._resistance, np.zeros(0, np.int64))

    def _holding(self, held: Array) -> Laplacian:
        if not len(held):
            return self._floating
        laplacian = self._last_held
        if laplacian is None or not np.array_equal(laplacian.held, held):
            laplacian = self._last_held = Laplacian(self._graph, 1 / self._resistance, held)
        return laplacian

    def _at_nodes(self, given: Mapping[Any, float] | None, argument: str) -> tuple[Array, Array]:
        given = {} if given is None else given
        if not isinstance(given, Mapping):
            raise TypeError(f"{argument} must map nodes to numbers, not {type(given).__name__}")
        nodes = np.array([self._graph.number(node, argument) for node in given], np.int64)
        values = _real(list(given.values()), argument)
        if values.shape != nodes.shape:
            raise ValueError(f"{argument} must give one number for each node, not an array")
        if not np.isfinite(values).all():
            node = list(given)[np.isfinite(values).argmin()]
            raise ValueError(f"{argument}[{node!r}] must be finite, not {given[node]}")
        return nodes, values

    def _balanced(self, supply: Array, held: Array) -> Array:
        """Refuse a net source that has no way out, but share out one that is only rounding."""
        component = self._graph.components
        net, size = np.bincount(component, supply), np.bincount(component, abs(supply))
        net[component[held]] = 0
        if (excess := abs(net) > _IMBALANCE * size).any():
            node = excess[component].argmax()
            raise ValueError(
                f"sources add up to {net[component[node]]:g} on the component of node "
                f"{self.nodes[node]!r}; make that 0, or fix a potential there"
            )
        return np.asarray(supply - abs(supply) * (net / np.where(size, size, 1))[component])


def _real(values: ArrayLike, argument: str) -> Array:
    array = numeric(values, argument)
    if np.iscomplexobj(array):
        raise TypeError(f"{argument} must be real, not complex")
    return array.astype(float)


def _resistances(resistance: ArrayLike, count: int) -> Array:
    values = _real(resistance, "resistance")
    if values.shape not in ((), (count,)):
        raise ValueError(
            f"resistance has shape {values.shape}; give one value, or one for each of the "
            f"{count} edges"
        )
    values = np.broadcast_to(values, count)
    low, high = _RANGE
    if not (valid := (low <= values) & (values <= high)).all():
        edge = valid.argmin()
        raise ValueError(
            f"resistance must be positive and finite ({low:g} to {high:g}), but edge {edge} has "
            f"{values[edge]}"
        )
    return values
