"""Finding and verifying the symmetries of a density."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from cupcap import algebra
from cupcap.algebra import Cochain
from cupcap.symbolic import facewise, operators, variational
from cupcap.symbolic.nodes import Node
from cupcap.symbolic.probing import ROUNDING, Probe
from cupcap.symbolic.variational import Variation

# Finding the symmetries of n real components takes a singular value decomposition of order n².
MOST_COMPONENTS = 32

# Below this a product of two samples has lost digits to underflow.
_TINY = 1e-280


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
        changes.append((np.asarray(change), _size_of_products(sample) + _TINY))
    if not changes:
        raise ValueError("found no field values at which the Lagrangian is defined")
    return changes


def _factors(density: Node, variation: Variation) -> list[Node]:
    """P, δΔ, Q, Δ for each field."""
    factors = []
    for field, change in variation.items():
        (P, _), (Q, _) = variational.conjugates(density, field)
        factors += [P, operators.coboundary(change), Q, change]
    return factors


def _size_of_products(factors: Sequence[Cochain]) -> float:
    sizes = [float(np.abs(x.values).max(initial=0)) for x in factors]
    return sum(a * b for a, b in zip(sizes[::2], sizes[1::2], strict=True))


def linear_symmetries(density: Node, fields: Sequence[Node], probe: Probe) -> list[Variation]:
    """A basis of the local symmetries that mix the real components of fields of one degree."""
    if real_components(fields) > MOST_COMPONENTS:
        return []
    basis = [(field, unit) for field in fields for unit in units(field)]
    degrees = np.array([field.type.degree for field, _ in basis])
    mixings = np.argwhere(degrees[:, None] == degrees)
    roots = [x for f in fields for pair in variational.conjugates(density, f) for x in pair]
    conditions = np.zeros((0, len(mixings)))
    for sample in probe.samples(roots, 2 * len(mixings) + 8):
        rows = _conditions(sample, fields)[:, mixings[:, 0], mixings[:, 1]]
        sizes = np.abs(rows).max(axis=1)
        rows = rows[sizes > _TINY] / sizes[sizes > _TINY, None]
        conditions = np.asarray(np.linalg.qr(np.vstack([conditions, rows]), mode="r"))
    if len(conditions) < len(mixings):
        return []
    symmetries: list[Variation] = []
    for generator in _null_space(conditions):
        changes: dict[Node, list[tuple[complex, Node]]] = {}
        for weight, (i, j) in zip(generator, mixings, strict=True):
            if weight:
                changes.setdefault(basis[i][0], []).append((weight, _move(basis[j], basis[i][1])))
        symmetries.append({field: facewise.combine(terms) for field, terms in changes.items()})
    return symmetries


def real_components(fields: Sequence[Node]) -> int:
    return sum(math.prod(field.type.shape) * (1 + field.type.is_complex) for field in fields)


def units(field: Node) -> Iterator[NDArray[np.complex128]]:
    """An orthonormal real basis of the values that a field takes on one face."""
    for row in np.eye(math.prod(field.type.shape), dtype=complex):
        for phase in (1, 1j)[: 1 + field.type.is_complex]:
            yield np.asarray(phase * row.reshape(field.type.shape))


def _conditions(sample: Sequence[Cochain], fields: Sequence[Node]) -> NDArray[np.float64]:
    """At each vertex, the density's change when real component j is added to component i."""

    def row(a: Cochain, field: Node) -> Cochain:
        values = a.values.astype(complex if field.type.is_complex else float).view(float)
        return Cochain(a.complex, a.degree, values.reshape(-1, 1, real_components([field])))

    parts = [[row(x, field) for x in sample[4 * i :][:4]] for i, field in enumerate(fields)]
    vertices = sample[0].complex.count(0)
    return np.block(
        [
            [
                (algebra.cap(P.H, strength) + algebra.cap(Q.H, value)).values
                if Q.degree == value.degree
                else np.zeros((vertices, Q.values.shape[2], value.values.shape[2]))
                for _, strength, _, value in parts
            ]
            for P, _, Q, _ in parts
        ]
    )


def _move(source: tuple[Node, NDArray[np.complex128]], target: NDArray[np.complex128]) -> Node:
    """One real component of a field, put in the place of the unit `target`."""

    def constant(unit: NDArray[np.complex128]) -> Node:
        return facewise.matrix(unit.tolist()) if unit.ndim else facewise.number(unit.item())

    field, unit = source
    component = facewise.real(facewise.trace(facewise.times(field, constant(unit.conj().T))))
    return facewise.times(component, constant(target))


def _null_space(matrix: NDArray[np.float64]) -> NDArray[np.float64]:
    """A sparse basis, in rows, of the vectors that the matrix sends to 0.

    Columns of zeros are left out: they belong to components that the density does not contain.
    """
    norms = np.linalg.norm(matrix, axis=0)
    used = norms > 0
    _, singular, rows = np.linalg.svd(matrix[:, used] / norms[used], full_matrices=False)
    basis = rows[singular < ROUNDING / 10 * math.sqrt(used.sum())]
    for i, row in enumerate(basis):  # Gauss-Jordan elimination
        pivot = np.argmax(np.abs(row) > 0.5 * np.abs(row).max())
        row /= row[pivot]
        others = np.arange(len(basis)) != i
        basis[others] -= np.outer(basis[others, pivot], row)
    result = np.zeros((len(basis), len(norms)))
    result[:, used] = np.where(np.abs(basis) > 10 * ROUNDING, basis, 0) / norms[used]
    result /= np.abs(result).max(axis=1, keepdims=True)
    return np.where(1 - np.abs(result) < ROUNDING, np.sign(result), result)
