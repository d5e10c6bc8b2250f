"""Finding the symmetries that mix the real components of fields linearly."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cupcap import algebra
from cupcap.algebra import Cochain
from cupcap.symbolic import facewise, variational
from cupcap.symbolic.components import as_real, real_components, units
from cupcap.symbolic.nodes import Node, Op, group_of
from cupcap.symbolic.probing import ROUNDING, TINY, Probe
from cupcap.symbolic.variational import Variation

# The search among n real components takes a singular value decomposition of order n².
MOST_COMPONENTS = 32

Matrix = NDArray[np.float64]


def linear_symmetries(density: Node, fields: Sequence[Node], probe: Probe) -> list[Variation]:
    """A basis of the local symmetries that mix fields of one degree and one gauge coupling."""
    if not fields or real_components(fields) > MOST_COMPONENTS:
        return []
    pairs = {field: variational.conjugates(density, field) for field in fields}
    kinds = {
        field: (
            field.type.degree,
            *((x.op, x.operands[1:], x.detail) for _, x in pairs[field][:-1]),
        )
        for field in fields
    }
    basis = [(field, unit) for field in fields for unit in units(field)]
    mixes = np.array([[kinds[a] == kinds[b] for b, _ in basis] for a, _ in basis])
    # A mixing passes through a covariant derivative only if it commutes with the group.
    identity = np.eye(len(basis))
    commutators = [
        np.kron(action, identity) - np.kron(identity, action.T)
        for action in _group_actions(density, fields)
    ]
    if commutators:
        mixes &= _support_of_null_space(commutators).reshape(mixes.shape)
    count = int(mixes.sum())

    conditions = np.zeros((0, count))
    roots = [x for field in fields for pair in pairs[field] for x in pair]
    for sample in probe.samples(roots, 2 * count + 8):
        values = dict(zip(roots, sample, strict=True))
        rows = _changes(density, fields, kinds, values)[:, mixes]
        sizes = np.abs(rows).max(axis=1)
        rows = rows[sizes > TINY] / sizes[sizes > TINY, None]
        conditions = np.asarray(np.linalg.qr(np.vstack([conditions, rows]), mode="r"))
    if len(conditions) < count:
        return []
    conditions = np.vstack([conditions, *(x[:, mixes.ravel()] for x in commutators)])

    symmetries: list[Variation] = []
    for generator in _null_space(conditions):
        changes: dict[Node, list[tuple[complex, Node]]] = {}
        for weight, (i, j) in zip(generator, np.argwhere(mixes), strict=True):
            if weight:
                changes.setdefault(basis[i][0], []).append((weight, _move(basis[j], basis[i][1])))
        symmetries.append({field: facewise.combine(terms) for field, terms in changes.items()})
    return symmetries


def _changes(
    density: Node, fields: Sequence[Node], kinds: dict[Node, Any], values: dict[Node, Cochain]
) -> Matrix:
    """At each vertex, the density's change when real component j is added to component i."""
    M = values[fields[0]].complex

    def row(node: Node, field: Node) -> Cochain:
        return Cochain(M, values[node].degree, as_real(values[node].values, field)[:, None])

    def block(a: Node, b: Node) -> Matrix:
        result = np.zeros((M.count(0), real_components([a]), real_components([b])))
        pairs = (variational.conjugates(density, field) for field in (a, b))
        for (gradient, _), (_, variable) in (
            zip(*pairs, strict=True) if kinds[a] == kinds[b] else ()
        ):
            result += algebra.cap(row(gradient, a).H, row(variable, b)).values
        return result

    return np.block([[block(a, b) for b in fields] for a in fields])


def _group_actions(density: Node, fields: Sequence[Node]) -> Iterator[Matrix]:
    """How some links act on the real components, from each side on which they do."""
    coupled: dict[tuple[Node, bool], set[Node]] = {}
    for field in fields:
        for _, x in variational.conjugates(density, field):
            for on_left in (
                {False, x.detail == "adjoint"} if x.op is Op.COVARIANT_COBOUNDARY else ()
            ):
                coupled.setdefault((x.operands[1], on_left), set()).add(field)
    rng = np.random.default_rng(0)
    for (U, on_left), charged in 2 * list(coupled.items()):
        group = group_of(U) if U.op is Op.FIELD else None
        line = Probe(1, "euclidean").grid()
        g = (
            group.random(line, 1, rng)
            if group
            else algebra.random(line, 1, U.type.shape, complex, rng)
        ).values[0]
        action, first = np.eye(real_components(fields)), 0
        for field in fields:
            span = slice(first, first := first + real_components([field]))
            if field in charged:
                values = np.array([np.atleast_2d(unit) for unit in units(field)])
                action[span, span] = as_real(g @ values if on_left else values @ g, field).T
        yield action


def _move(source: tuple[Node, NDArray[np.complex128]], target: NDArray[np.complex128]) -> Node:
    """One real component of a field, put in the place of the unit `target`."""

    def constant(unit: NDArray[np.complex128]) -> Node:
        return facewise.matrix(unit.tolist()) if unit.ndim else facewise.number(unit.item())

    field, unit = source
    component = facewise.real(facewise.trace(facewise.times(field, constant(unit.conj().T))))
    return facewise.times(component, constant(target))


def _support_of_null_space(matrices: Sequence[Matrix]) -> NDArray[np.bool_]:
    """The entries that a vector may have if every matrix sends it to 0. It errs towards more."""
    squares, vectors = np.linalg.eigh(sum(x.T @ x for x in matrices))
    return np.asarray(np.abs(vectors[:, squares < 1e-6]).max(axis=1) > 1e-8)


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
