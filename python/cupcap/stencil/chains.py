"""Nested sums and products, such as ((a + b) / c + d) · e + f, that one instruction computes.

Its running value stays in the processor's registers. So a medium or an absorber costs a step a few
more terms, not more passes over each row.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from cupcap._core.stencil import Join
from cupcap.stencil.forms import Atom, Exact, Kind, unsigned


class Link(NamedTuple):
    join: Join
    coefficient: Exact
    atom: Atom


class Chains:
    """`atoms` come operands first, and `uses` counts the readers of each."""

    def __init__(self, atoms: Sequence[Atom], uses: Mapping[Atom, int]) -> None:
        self._uses = uses
        self.of: dict[Atom, list[Link]] = {}
        """The chain for each sum that has just one product among its terms."""
        self.inside: set[Atom] = set()
        """The atoms that are computed on the way, and never held."""
        for atom in atoms:
            if self._is_plain_sum(atom) and len(products := self._products(atom)) == 1:
                self.of[atom] = self._chain(atom, products[0])

    def _products(self, atom: Atom) -> list[Atom]:
        return [x for x in atom.operands if x.kind is Kind.PRODUCT and self._uses[x] == 1]

    def _is_plain_sum(self, atom: Atom) -> bool:
        return atom.kind is Kind.SUM and all(x.kind is not Kind.ONE for x in atom.operands)

    def _can_start(self, atom: Atom) -> bool:
        return self._uses[atom] == 1 and self._is_plain_sum(atom) and len(self._products(atom)) < 2

    def _chain(self, atom: Atom, product: Atom) -> list[Link]:
        first, factor = sorted(
            product.operands, key=lambda x: (not self._can_start(x), x.kind is Kind.RECIPROCAL)
        )
        if self._can_start(first):
            self.inside.add(first)
            start = self.of.get(first) or _added(first)
        else:
            start = [Link(Join.PLUS, 1, first)]
        join = Join.TIMES
        if factor.kind is Kind.RECIPROCAL and self._uses[factor] == 1:
            self.inside.add(factor)
            join, factor = Join.OVER, factor.operands[0]
        scaling = Link(join, atom.detail[atom.operands.index(product)], factor)
        return [*start, scaling, *(x for x in _added(atom) if x.atom is not product)]


def _added(atom: Atom) -> list[Link]:
    """Small terms first, so that they add up before a large one rounds them away."""
    links = (Link(Join.PLUS, c, x) for c, x in zip(atom.detail, atom.operands, strict=True))
    return sorted(links, key=lambda link: unsigned(link.coefficient))
