"""The state of a network, and its laws."""

from collections.abc import Hashable

import numpy as np

from cupcap.algebra.values import Array
from cupcap.laws import Law, Report
from cupcap.laws.residuals import ratio
from cupcap.networks.graph import Graph


class NetworkFlow:
    """What `Network.solve` returns. Arrays follow the order of the network's nodes or edges."""

    potentials: Array
    """At each node. `flow[node]` finds one by name."""
    currents: Array
    """Along each edge, from its first node to its second."""
    sources: Array
    """The current fed into each node, including what a fixed potential draws."""

    # Without this, Python would iterate by asking for the nodes 0, 1, 2, …
    __iter__ = None

    def __init__(
        self, graph: Graph, resistance: Array, potentials: Array, currents: Array, sources: Array
    ) -> None:
        self._graph, self._resistance = graph, resistance
        self.potentials, self.currents, self.sources = potentials, currents, sources

    def __repr__(self) -> str:
        return f"<flow through {len(self.currents):,} resistors, heat {self.heat.sum():.6g}>"

    def __getitem__(self, node: Hashable) -> float:
        return float(self.potentials[self._graph.number(node, "flow[node]")])

    @property
    def heat(self) -> Array:
        """The power R j² lost in each edge."""
        return np.asarray(self._resistance * self.currents * self.currents)

    def check(self) -> Report:
        """Kirchhoff's two laws and Tellegen's identity, measured on the arrays as they are now.

        The voltages R j add up to 0 round every cycle exactly if they are differences of
        potentials, so the voltage law is measured edge by edge, as R j + δφ = 0.
        """
        phi, j, s, delta = self.potentials, self.currents, self.sources, self._graph.coboundary
        rise, rise_size, voltage = delta @ phi, abs(delta) @ abs(phi), self._resistance * j
        power, power_size = rise @ j + phi @ s, rise_size @ abs(j) + abs(phi) @ abs(s)
        return Report(
            (
                exact_law("current", "nodes", delta.T @ j + s, abs(delta.T) @ abs(j) + abs(s)),
                exact_law("voltage", "edges", voltage + rise, abs(voltage) + rise_size),
                exact_law("tellegen", "network", np.array([power]), np.array([power_size])),
            )
        )


def exact_law(
    name: str, subject: str, sums: Array, sizes: Array, places: Array | None = None
) -> Law:
    """From a law's sum at each place, and the sum of its terms' absolute values."""
    residual = ratio(float(abs(sums).max(initial=0)), float(sizes.max(initial=0)))
    where = None
    if places is not None and len(places):
        where = tuple(places[abs(sums).argmax()].tolist())
    return Law(name, subject, residual, exact=True, where=where)
