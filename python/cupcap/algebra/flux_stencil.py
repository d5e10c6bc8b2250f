"""Which pairs of faces make up the flux of a tensor, and the force.

The definitions are those of M. Skopenkov, arXiv:1709.04788. As there, a face is named by its centre
in half steps: odd coordinates are the axes that it spans.
"""

import itertools
from functools import cache
from typing import NamedTuple

_Centre = tuple[int, ...]


class Face(NamedTuple):
    """A face of a grid, with its base vertex relative to that of the face being computed."""

    axes: tuple[int, ...]
    offset: tuple[int, ...]


class PairTerm(NamedTuple):
    """The term weight · T(left × right)."""

    weight: float
    left: Face
    right: Face


@cache
def flux_terms(dim: int, normal: int, axis: int) -> tuple[PairTerm, ...]:
    """Component `axis` of the flux across the hyperface perpendicular to `normal`."""
    between = slice(min(axis, normal), max(axis, normal) + 1)
    # The faces of the hyperface that hold its last vertex, and that span `axis` if it does.
    choices = [(0,) if m == normal else (1,) if m == axis else (1, 2) for m in range(dim)]
    terms = []
    for f in itertools.product(*choices):
        weight = 0.5 * (-1) ** (sum(f[between]) + normal + 1)
        ahead = _moved(f, normal, 1)
        if axis == normal:
            terms.append(PairTerm(weight, _face(f), _face(f)))
            terms.append(PairTerm(-weight, _face(ahead), _face(_moved(f, normal, -1))))
        else:
            terms += [PairTerm(weight, _face(_moved(ahead, axis, s)), _face(f)) for s in (-1, 1)]
    return tuple(terms)


@cache
def force_terms(dim: int, axis: int) -> tuple[PairTerm, ...]:
    """Component `axis` of the force on a cell: a term for each of its 2^dim half-size cells."""
    terms = []
    for f in itertools.product((1, 2), repeat=dim):
        behind = _moved(f, axis, -1)
        left, right = (behind, f) if f[axis] % 2 else (f, behind)
        terms.append(PairTerm(0.5 * (-1) ** (1 + sum(f[:axis])), _face(left), _face(right)))
    return tuple(terms)


def _moved(centre: _Centre, axis: int, step: int) -> _Centre:
    return tuple(x + step * (m == axis) for m, x in enumerate(centre))


def _face(centre: _Centre) -> Face:
    return Face(tuple(m for m, x in enumerate(centre) if x % 2), tuple(x // 2 for x in centre))
