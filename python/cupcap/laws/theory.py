"""A Lagrangian together with the roles of its fields: all that decides which laws it has."""

import statistics
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from cupcap.algebra import Cochain
from cupcap.stencil.geometry import Geometry
from cupcap.symbolic import (
    Expression,
    Lagrangian,
    facewise,
    invariance,
    mixing,
    operators,
    structure,
    variational,
)
from cupcap.symbolic.components import real_components
from cupcap.symbolic.lagrangian import describe
from cupcap.symbolic.nodes import Node, Op, fields_of, group_of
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
    def is_gauged(self) -> bool:
        return structure.is_gauged(self.density)

    def charged_fields(self, U: Node) -> Mapping[Node, str] | None:
        """The fields that transform with a gauge field; None if the action is not invariant."""
        return invariance.charged_fields(self.density, U, self.probe)

    def has_gauss_law(self, field: Node) -> bool:
        return not group_of(field) or self.charged_fields(field) is not None

    def bianchi(self, field: Node) -> Node | None:
        """The field strength that obeys a Bianchi identity, if there is one."""
        derivatives = [x for _, x in variational.conjugates(self.density, field)[:-1]]
        kind = Op.CURVATURE if group_of(field) else Op.COBOUNDARY
        return next((x for x in derivatives if x.op is kind and field.type.degree), None)

    def charge_balances(self, currents: Mapping[str, Node]) -> dict[str, Node]:
        """The sums that vanish at each vertex: for these currents, and for the covariant ones."""
        sums = {name: operators.boundary(current) for name, current in currents.items()}
        for U in fields_of(self.density):
            group = group_of(U)
            charged = self.charged_fields(U) if group else None
            # It follows from the gauge field's equation, or else from those of all that is charged.
            if (
                group
                and charged is not None
                and (U in self.fields or set(charged) <= set(self.fields))
            ):
                current = operators.project(
                    variational.covariant_current(self.density, U), U, group
                )
                if not facewise.is_zero(current):
                    divergence = operators.covariant(Op.COVARIANT_BOUNDARY, current, U, "adjoint")
                    sums[f"{Expression(U)} (covariant)"] = divergence
        return sums

    @property
    def _matter(self) -> list[Node]:
        return [field for field in self.fields if not group_of(field)]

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
        found = mixing.linear_symmetries(self.density, self._matter, self.probe)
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
        if real_components(self._matter) > mixing.MOST_COMPONENTS:
            notes.append(
                f"Charges are not searched among more than {mixing.MOST_COMPONENTS} real "
                "components; name them in symmetries=."
            )
        for U in fields_of(self.density):
            if not self.has_gauss_law(U):
                notes.append(
                    f"The Lagrangian is not gauge invariant in {Expression(U)}, so it has no Gauss "
                    "law and no covariant charge."
                )
        return tuple(notes)


def invariant_axes(a: Cochain, M: Grid) -> frozenset[int]:
    """The axes along which a cochain on a grid does not change."""
    blocks = [a.block(axes) for axes in M._blocks(a.degree)]
    return frozenset(
        axis for axis in range(M.dim) if all(np.all(x == x.take([0], axis)) for x in blocks)
    )
