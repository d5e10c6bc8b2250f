"""A Lagrangian together with the roles of its fields: all that decides which laws it has."""

import statistics
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from cupcap.algebra import Cochain
from cupcap.stencil.geometry import Geometry
from cupcap.symbolic import Expression, Lagrangian, structure, symmetry, variational
from cupcap.symbolic.lagrangian import describe
from cupcap.symbolic.nodes import Node
from cupcap.symbolic.probing import Probe
from cupcap.topology import Grid


@dataclass(frozen=True)
class Theory:
    lagrangian: Lagrangian
    fields: tuple[Node, ...]
    """The fields that obey their equations."""
    grid: Geometry
    invariant_axes: Mapping[Node, frozenset[int]] = field(default_factory=dict)
    """For each given field, the axes along which its values do not change."""

    @property
    def density(self) -> Node:
        return self.lagrangian._density

    @cached_property
    def is_linear(self) -> bool:
        return structure.polynomial_degree(self.density, self.fields) <= 2

    def is_invariant_along(self, axis: int) -> bool:
        return all(axis in axes for axes in self.invariant_axes.values())

    @property
    def probe(self) -> Probe:
        """Small grids in the same units, on which no axis outweighs the others."""
        space = self.grid.spacing[self.grid.signature == "minkowski" :] or self.grid.spacing
        length = statistics.geometric_mean(map(float, space))
        return Probe(self.grid.dim, self.grid.signature, length)

    @cached_property
    def currents(self) -> dict[str, Node]:
        """The currents of the linear internal symmetries, by a short name for each."""
        found = symmetry.linear_symmetries(self.density, self.fields, self.probe)
        currents = {}
        for number, variation in enumerate(found, 1):
            name = ", ".join(str(Expression(f)) for f in variation)
            current = variational.current(self.density, variation)
            currents[f"{name} ({number})" if len(found) > 1 else name] = current
        return currents

    def declared_currents(self, symmetries: Any) -> dict[str, Node]:
        """The currents of a user's (field, variation) pairs, each verified."""
        currents = {}
        for entry in symmetries:
            if not isinstance(entry, tuple | list) or len(entry) != 2:
                raise TypeError(f"symmetries must hold (field, variation) pairs, not {entry!r}")
            variation = self.lagrangian._variation(*entry)
            if given := [f.detail for f in variation if f not in self.fields]:
                raise ValueError(f"a symmetry cannot vary the given field {given[0]}")
            self.lagrangian._require_symmetry(variation, self.probe)
            currents[describe(variation)] = variational.current(self.density, variation)
        return currents

    def notes(self) -> tuple[str, ...]:
        notes = []
        if self.invariant_axes:
            notes.append(f"Given: {', '.join(str(Expression(f)) for f in self.invariant_axes)}.")
        if symmetry.real_components(self.fields) > symmetry.MOST_COMPONENTS:
            notes.append(
                f"Charges are not searched among more than {symmetry.MOST_COMPONENTS} real "
                "components; name them in symmetries=."
            )
        return tuple(notes)


def invariant_axes(a: Cochain, M: Grid) -> frozenset[int]:
    """The axes along which a cochain on a grid does not change."""
    blocks = [a.block(axes) for axes in M._blocks(a.degree)]
    return frozenset(
        axis for axis in range(M.dim) if all(np.all(x == x.take([0], axis)) for x in blocks)
    )
