"""Writing out an expression's value on one face in terms of stored values."""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from operator import itemgetter

import numpy as np

from cupcap.algebra.flux_stencil import Face
from cupcap.stencil import entries, forms, geometry
from cupcap.stencil.entries import Entry, Matrix
from cupcap.stencil.forms import Form
from cupcap.stencil.geometry import FAR, UNBOUNDED, Geometry, Region, Split
from cupcap.symbolic.evaluation import evaluate
from cupcap.symbolic.expansion import definition
from cupcap.symbolic.nodes import GAUGE_OPS, Node, Op

Reader = Callable[[Node, Face], Matrix]
"""Gives the value of a field on a face."""

_Request = tuple[Node, Face]


class Lowering:
    """Lowers expressions for all the anchors of one region at once.

    A face is assumed to exist where its value is asked for. Operators that reach out to larger
    faces clip each term to where that face exists, unless it exists throughout the region; so
    walls cost nothing in a region that keeps clear of them.
    """

    def __init__(self, grid: Geometry, read: Reader, region: Region) -> None:
        self._grid = grid
        self._read = read
        self._region = region
        self._known: dict[_Request, Matrix] = {}

    def value(self, node: Node, face: Face) -> Matrix:
        pending = [(node, face)]
        while pending:
            request = pending[-1]
            if request in self._known:
                pending.pop()
                continue
            needed, finish = self._plan(*request)
            if missing := [x for x in needed if x not in self._known]:
                pending += missing
            else:
                self._known[pending.pop()] = finish([self._known[x] for x in needed])
        return self._known[node, face]

    def components(self, node: Node, face: Face) -> list[Form]:
        return list(entries.parts(self.value(node, face), node.type.is_complex))

    def clip(self, form: Form, *faces: Face) -> Form:
        """The form where all the faces exist, and 0 elsewhere."""
        if not form or not any(self._grid.cells):
            return form
        existing = geometry.intersect(*map(self._grid.existing, faces))
        if geometry.is_empty(geometry.intersect(existing, self._region)):
            return forms.ZERO
        limits = tuple(
            (lo if lo > first else -FAR, hi if hi < last else FAR)
            for (lo, hi), (first, last) in zip(existing, self._region, strict=True)
        )
        return form if all(x == UNBOUNDED for x in limits) else forms.clip(form, limits)

    def _clip_matrix(self, a: Matrix, face: Face) -> Matrix:
        return entries.apply(lambda z: Entry(self.clip(z.re, face), self.clip(z.im, face)), a)

    def _plan(
        self, node: Node, face: Face
    ) -> tuple[Sequence[_Request], Callable[[list[Matrix]], Matrix]]:
        """The values that this one is made of, and how to make it from them."""
        if node.type.is_uniform:
            return (), lambda _: entries.literal(evaluate(node, {}))
        if node.op in GAUGE_OPS:
            return [(_definition(node), face)], itemgetter(0)
        match node.op:
            case Op.COBOUNDARY | Op.BOUNDARY:
                neighbours = geometry.facets if node.op is Op.COBOUNDARY else geometry.cofacets
                signed = list(neighbours(face))
                needed = [(node.operands[0], f) for _, f in signed]
                return needed, partial(self._difference, node, signed)
            case Op.CUP | Op.CAP | Op.COP:
                splits, factors = _splits(node, face)
                needed = [x for pair in factors for x in zip(node.operands, pair, strict=True)]
                return needed, partial(self._product, node, splits)
        return [(x, face) for x in node.operands], partial(self._facewise, node, face)

    def _difference(
        self, node: Node, signed: list[tuple[int, Face]], values: list[Matrix]
    ) -> Matrix:
        clip = self._clip_matrix if node.op is Op.BOUNDARY else lambda a, _: a
        terms = [(sign, clip(a, f)) for (sign, f), a in zip(signed, values, strict=True)]
        return entries.linear(terms, node.type.shape)

    def _product(self, node: Node, splits: list[Split], values: list[Matrix]) -> Matrix:
        terms = []
        for split, a, b in zip(splits, values[::2], values[1::2], strict=True):
            term = entries.product(a, b)
            inside = len(split.whole.axes) == node.type.degree
            terms.append((split.sign, term if inside else self._clip_matrix(term, split.whole)))
        return entries.linear(terms, node.type.shape)

    def _facewise(self, node: Node, face: Face, values: list[Matrix]) -> Matrix:
        shape, is_complex = node.type.shape, node.type.is_complex
        match node.op:
            case Op.FIELD:
                return self._read(node, face)
            case Op.ONE:
                return entries.literal(np.eye(shape[0]) if shape else 1)
            case Op.CONSTANT:
                value = dict(node.detail[1]).get(face.axes, np.zeros(shape))
                return entries.linear(
                    [(self._grid.volume(face.axes), entries.literal(value))], shape
                )
            case Op.SUM:
                return entries.linear(map(_scaled, node.detail, values), shape)
            case Op.SHARP:
                weight = self._grid.sharp_weight(face.axes)
                return entries.linear([(1 / weight if node.detail else weight, values[0])], shape)
            case Op.TIMES:
                return entries.product(*values)
            case Op.POWER:
                exponent = evaluate(node.operands[1], {})
                return ((entries.power(values[0][0][0], exponent, is_complex),),)
            case Op.FUNCTION:
                return ((entries.function(node.detail, values[0][0][0], is_complex),),)
            case Op.ADJOINT:
                return entries.adjoint(values[0])
            case Op.REAL:
                return entries.apply(lambda z: Entry(z.re), values[0])
            case Op.IMAG:
                return entries.apply(lambda z: Entry(z.im), values[0])
            case Op.TRACE:
                return entries.trace(values[0])
        raise ValueError(f"{node.op.name.lower()} is not local, so it has no stencil")


@lru_cache(maxsize=256)
def _definition(node: Node) -> Node:
    return definition(node, node.operands[0], node.operands[-1])


def _scaled(factor: complex, a: Matrix) -> tuple[forms.Exact, Matrix]:
    if factor.imag:
        return 1, entries.product(entries.literal(factor), a)
    return forms.exact(factor.real), a


def _splits(node: Node, face: Face) -> tuple[list[Split], list[tuple[Face, Face]]]:
    """The splits that add to a product on this face, and the faces of its two factors in each."""
    k, l = (x.type.degree or 0 for x in node.operands)
    if node.op is Op.CUP:
        splits = list(geometry.splits_of(face, k))
        return splits, [(s.front, s.back) for s in splits]
    if node.op is Op.CAP:
        splits = list(geometry.splits_ending_in(face, l))
        return splits, [(s.whole, s.front) for s in splits]
    splits = list(geometry.splits_starting_with(face, k))
    return splits, [(s.back, s.whole) for s in splits]
