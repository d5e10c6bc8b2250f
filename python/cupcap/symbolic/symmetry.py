"""Finding and verifying symmetries, by evaluating a density on random fields on a small grid.

An analytic identity that holds at random points holds everywhere, so this decides what no
rewriting of formulas could.
"""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from cupcap import algebra
from cupcap.algebra import Cochain
from cupcap.symbolic import facewise, operators, variational
from cupcap.symbolic.evaluation import evaluate
from cupcap.symbolic.nodes import Node, fields_of
from cupcap.symbolic.variational import Variation
from cupcap.topology import Grid

# A change below this share of its own terms is rounding error.
ROUNDING = 1e-13

# Finding the symmetries of n real components takes a singular value decomposition of order n².
MOST_COMPONENTS = 32

# Ranges (centre, width) of random values, tried in turn until logarithms and roots are defined.
SAMPLE_RANGES = ((0.0, 1.0), (1.0, 0.5), (0.0, 0.05), (0.5, 0.05), (3.0, 0.05), (0.0, 1e-4))


def probe_grid(dim: int, signature: str, vertices: int = 16, length: float = 1.0) -> Grid:
    """A small periodic grid with at least that many vertices and unrelated spacings."""
    extent = max(3, math.ceil(vertices ** (1 / dim)))
    spacing = [length * math.sqrt(prime / 5) for prime in (2, 3, 7, 11, 13, 17)[:dim]]
    return Grid((extent,) * dim, spacing=spacing, periodic=True, signature=signature)


def _sample(roots: Sequence[Node], M: Grid) -> list[Cochain]:
    """The expressions' values on one set of random fields."""
    fields = list(dict.fromkeys(field for root in roots for field in fields_of(root)))
    rng = np.random.default_rng(0)
    for centre, width in SAMPLE_RANGES:
        values = {facewise.one(0): algebra.zeros(M, 0)}  # tells a constant where it lives
        for field in fields:
            degree, shape, is_complex, _ = field.type
            noise = rng.uniform(-width, width, (2, M.count(degree or 0), *shape))
            data = centre + (noise[0] + 1j * noise[1] if is_complex else noise[0])
            values[field] = Cochain(M, degree or 0, data)
        try:
            return [evaluate(root, values) for root in roots]
        except ValueError as error:
            failure = error
    raise ValueError(f"found no field values at which the Lagrangian is defined: {failure}")


def is_local_symmetry(density: Node, variation: Variation, M: Grid) -> bool:
    """Whether the density stays the same at each vertex, so that its current is conserved."""
    count = 2 * len(variation)
    changes = variational.local_changes(density, variation)
    sample = _sample([*changes, *_factors(density, variation)], M)
    change = sum(x.values for x in sample[:count])
    return bool(np.abs(change).max() <= ROUNDING * _size_of_products(sample[count:]))


def is_symmetry_of_action(density: Node, variation: Variation, M: Grid) -> bool:
    sample = _sample(_factors(density, variation), M)
    change = sum(map(algebra.pairing, sample[::2], sample[1::2]))
    return bool(abs(change) <= ROUNDING * M.count(0) * _size_of_products(sample))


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


def linear_symmetries(
    density: Node, fields: Sequence[Node], dim: int, signature: str, length: float
) -> list[Variation]:
    """A basis of the local symmetries that mix the fields' real components linearly."""
    if real_components(fields) > MOST_COMPONENTS:
        return []
    units = [(field, unit) for field in fields for unit in _units(field)]
    mixings = [
        (i, j)
        for (i, (a, _)), (j, (b, _)) in itertools.product(enumerate(units), repeat=2)
        if a.type.degree == b.type.degree
    ]
    M = probe_grid(dim, signature, 2 * len(mixings) + 8, length)
    roots = [x for f in fields for pair in variational.conjugates(density, f) for x in pair]
    sample = _sample(roots, M)
    # For each real component, its share of P, δφ, Q and φ.
    parts = [
        [_component(x, unit) for x in sample[4 * fields.index(field) :][:4]]
        for field, unit in units
    ]
    columns = [
        algebra.cap(parts[i][0], parts[j][1]).values + algebra.cap(parts[i][2], parts[j][3]).values
        for i, j in mixings
    ]
    symmetries: list[Variation] = []
    for generator in _null_space(np.array(columns).T):
        changes: dict[Node, list[tuple[complex, Node]]] = {}
        for weight, (i, j) in zip(generator, mixings, strict=True):
            if weight:
                changes.setdefault(units[i][0], []).append((weight, _move(units[j], units[i][1])))
        symmetries.append({field: facewise.combine(terms) for field, terms in changes.items()})
    return symmetries


def real_components(fields: Sequence[Node]) -> int:
    return sum(math.prod(field.type.shape) * (1 + field.type.is_complex) for field in fields)


def _units(field: Node) -> Iterator[NDArray[np.complex128]]:
    """An orthonormal real basis of the values that a field takes on one face."""
    for row in np.eye(math.prod(field.type.shape), dtype=complex):
        for phase in (1, 1j)[: 1 + field.type.is_complex]:
            yield np.asarray(phase * row.reshape(field.type.shape))


def _component(a: Cochain, unit: NDArray[np.complex128]) -> Cochain:
    values = a.values.reshape(len(a.values), unit.size) @ unit.conj().ravel()
    return Cochain(a.complex, a.degree, values.real)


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
    basis = rows[singular < ROUNDING * math.sqrt(used.sum())]
    for i, row in enumerate(basis):  # Gauss-Jordan elimination
        pivot = np.argmax(np.abs(row) > 0.5 * np.abs(row).max())
        row /= row[pivot]
        others = np.arange(len(basis)) != i
        basis[others] -= np.outer(basis[others, pivot], row)
    result = np.zeros((len(basis), len(norms)))
    result[:, used] = np.where(np.abs(basis) > 10 * ROUNDING, basis, 0) / norms[used]
    result /= np.abs(result).max(axis=1, keepdims=True)
    return np.where(1 - np.abs(result) < ROUNDING, np.sign(result), result)
