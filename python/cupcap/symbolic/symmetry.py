"""Verifying a symmetry of a density."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cupcap import algebra
from cupcap.algebra import Cochain
from cupcap.symbolic import variational
from cupcap.symbolic.nodes import Node
from cupcap.symbolic.probing import ROUNDING, TINY, Probe
from cupcap.symbolic.variational import Variation


def is_local_symmetry(density: Node, variation: Variation, probe: Probe) -> bool:
    """Whether the density stays the same at each vertex, so that its current is conserved."""
    changes = _changes(density, variation, probe)
    return all(np.abs(change).max() <= ROUNDING * size for change, size in changes)


def is_symmetry_of_action(density: Node, variation: Variation, probe: Probe) -> bool:
    changes = _changes(density, variation, probe)
    return all(abs(change.mean()) <= ROUNDING * size for change, size in changes)


def _changes(
    density: Node, variation: Variation, probe: Probe
) -> list[tuple[NDArray[np.float64], float]]:
    """For each sample: Re Tr (P* ⌢ δΔ + Q* ⌢ Δ), and the size of its terms.

    On an extremal that is the boundary of the current, up to sign.
    """
    changes = []
    for sample in probe.samples(_factors(density, variation)):
        pairs = zip(sample[::2], sample[1::2], strict=True)
        change = sum(algebra.trace(algebra.cap(a.H, b)).values.real for a, b in pairs)
        changes.append((np.asarray(change), _size_of_products(sample) + TINY))
    if not changes:
        raise ValueError("found no field values at which the Lagrangian is defined")
    return changes


def _factors(density: Node, variation: Variation) -> list[Node]:
    """P, δΔ, Q, Δ for each field."""
    return [
        factor
        for field, change in variation.items()
        for gradient, variable in variational.conjugates(density, field)
        for factor in (gradient, variational.varied(variable, change))
    ]


def _size_of_products(factors: Sequence[Cochain]) -> float:
    sizes = [float(np.abs(x.values).max(initial=0)) for x in factors]
    return sum(a * b for a, b in zip(sizes[::2], sizes[1::2], strict=True))
