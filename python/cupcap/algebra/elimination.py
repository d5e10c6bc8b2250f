"""Solve δa = 0 modulo coboundaries, in exact integer arithmetic.

The degrees are taken in turn. Each class has just one cocycle that vanishes on the k-faces whose
rows are a basis of the rows of δ one degree down: for k = 1, on a spanning forest. From there the
values spread by coreduction, since a (k+1)-face with one unknown side determines it. Where none is
left, a value becomes a parameter. Only the few parameters take part in an elimination.
"""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

from cupcap.algebra.matrices import coboundary_matrix
from cupcap.topology import Complex

# A linear combination of parameters: the nonzero coefficient of each.
Combination = dict[int, int]


class Cocycles:
    """The k-cocycles that vanish on the faces in `gauge`."""

    def __init__(self, M: Complex, k: int, gauge: Iterable[int]) -> None:
        self.independent: list[int] = []
        """The (k+1)-faces whose rows are a basis of the rows of δ: the next degree's gauge."""
        self._parameters = 0
        self._values: dict[int, Combination] = {}
        self._relations: dict[int, Combination] = {}
        self._spread(M, k, gauge)

    @property
    def dimension(self) -> int:
        """How many of them are linearly independent."""
        return self._parameters - len(self._relations)

    def basis(self) -> list[dict[int, int]]:
        """For each cocycle of a basis, its nonzero values by face."""
        solved: list[dict[int, Fraction]] = []
        for p in range(self._parameters):
            if row := self._relations.get(p):
                terms = ((Fraction(-c, row[p]), solved[q]) for q, c in row.items() if q != p)
                solved.append(_combine(terms))
            else:
                solved.append({p: Fraction(1)})
        scales = {p: 1 for p in range(self._parameters) if p not in self._relations}
        for solution in solved:
            for p, x in solution.items():
                scales[p] = math.lcm(scales[p], x.denominator)
        whole = [{p: int(x * scales[p]) for p, x in solution.items()} for solution in solved]
        cocycles: dict[int, dict[int, int]] = {p: {} for p in scales}
        for face, value in self._values.items():
            for p, x in _combine((c, whole[q]) for q, c in value.items()).items():
                cocycles[p][face] = x
        return list(cocycles.values())

    def _spread(self, M: Complex, k: int, gauge: Iterable[int]) -> None:
        rows = coboundary_matrix(M, k)
        columns = rows.tocsc()
        # A memoryview is indexed nearly as fast as a list, and copies nothing.
        starts, sides, signs = rows.indptr.data, rows.indices.data, rows.data.astype("i1").data
        first, cofaces = columns.indptr.data, columns.indices.data
        unknowns = (rows.indptr[1:] - rows.indptr[:-1]).tolist()
        known = bytearray(M.count(k))
        values = self._values
        ready: deque[int] = deque()

        def settle(face: int) -> None:
            known[face] = True
            for row in cofaces[first[face] : first[face + 1]]:
                unknowns[row] -= 1
                if unknowns[row] == 1:
                    ready.append(row)

        for face in gauge:
            settle(face)
        seed = 0
        while True:
            while ready:
                row = ready.popleft()
                terms, missing = [], -1
                for i in range(starts[row], starts[row + 1]):
                    if not known[sides[i]]:
                        missing = i
                    elif sides[i] in values:
                        terms.append((signs[i], values[sides[i]]))
                if missing >= 0:
                    # The incidences of a mesh are ±1, so dividing by one is multiplying by it.
                    if terms and (value := _combine((-signs[missing] * c, v) for c, v in terms)):
                        values[sides[missing]] = value
                    settle(sides[missing])
                    self.independent.append(row)
                elif terms and self._impose(_combine(terms)):
                    self.independent.append(row)
            if (seed := known.find(0, seed)) < 0:
                return
            values[seed] = {self._parameters: 1}
            self._parameters += 1
            settle(seed)

    def _impose(self, relation: Combination) -> bool:
        """Add a relation to the echelon form, and tell whether it was new."""
        while relation:
            divisor = math.gcd(*relation.values())
            relation = {p: c // divisor for p, c in relation.items()}
            lead = max(relation)
            pivot = self._relations.setdefault(lead, relation)
            if pivot is relation:
                return True
            relation = _combine([(pivot[lead], relation), (-relation[lead], pivot)])
        return False


def cocycles_by_degree(M: Complex) -> Iterator[Cocycles]:
    """Spaces of cocycles that represent the cohomology of a mesh, from degree 0 up."""
    gauge: list[int] = []
    for k in range(M.dim + 1):
        cocycles = Cocycles(M, k, gauge)
        gauge = cocycles.independent
        yield cocycles


def _combine(terms: Iterable[tuple[Any, dict[int, Any]]]) -> dict[int, Any]:
    total: dict[int, Any] = {}
    for factor, combination in terms:
        for p, c in combination.items():
            total[p] = total.get(p, 0) + factor * c
    return {p: c for p, c in total.items() if c}
