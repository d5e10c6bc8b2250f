"""Solving a small linear system at each site, in forms."""

from collections.abc import Sequence

from cupcap.stencil.forms import ZERO, Form
from cupcap.stencil.functions import reciprocal

Rows = list[dict[int, Form]]
"""A sparse square matrix over the components at one site."""

# Relative to the largest entry of its row, a pivot this small is the rounding error of a zero.
_SINGULAR = 1e-14


class SingularError(ValueError):
    def __init__(self, row: int) -> None:
        super().__init__(f"row {row} depends on the rows before it")
        self.row = row


def solve(matrix: Rows, right: Sequence[Form]) -> list[Form]:
    """Gauss–Jordan elimination. It is exact where the entries are constants."""
    rows, right = [dict(row) for row in matrix], list(right)
    pivots = []
    for i, row in enumerate(rows):
        column = _pivot(i, row, matrix[i])
        inverse = reciprocal(row.pop(column))
        row.update({j: inverse * entry for j, entry in row.items()})
        right[i] = inverse * right[i]
        for k, other in enumerate(rows):
            if factor := other.pop(column, None):
                right[k] -= factor * right[i]
                other.update({j: other.get(j, ZERO) - factor * x for j, x in row.items()})
        pivots.append(column)
    return [right[pivots.index(column)] for column in range(len(rows))]


def _pivot(i: int, row: dict[int, Form], original: dict[int, Form]) -> int:
    floor = _SINGULAR * max(map(_size, original.values()), default=0)
    usable = [j for j, x in row.items() if x.constant() is None or _size(x) > floor]
    if not usable:
        raise SingularError(i)
    if any(row[j].constant() is None for j in usable):
        return i if i in usable else min(usable)
    return max(usable, key=lambda j: _size(row[j]))


def _size(entry: Form) -> float:
    return abs(float(entry.constant() or 0))
