"""From a user's `fixed` and `guess` to a starting cochain and the faces on which it may move."""

import numbers
from typing import Any

import numpy as np

from cupcap.algebra import Cochain, zeros
from cupcap.laws.incidence import Mask
from cupcap.symbolic.evaluation import require_finite, require_on
from cupcap.symbolic.nodes import Node
from cupcap.topology import Complex


def starting_value(field: Node, M: Complex, guess: Any, fixed: Any) -> tuple[Cochain, Mask]:
    degree = field.type.degree or 0
    start = zeros(M, degree, field.type.shape, complex if field.type.is_complex else float)
    free = np.ones(M.count(degree), bool)
    if guess is not None:
        start.values[...] = _values(field, M, guess, "the guess")
    for value, faces in _pieces(field, fixed):
        mask = M.on_boundary(degree) if faces is None else _mask(field, M, faces)
        start.values[mask] = _values(field, M, value, "the fixed value")[mask]
        free &= ~mask
    return require_finite(field, start, "the guess or fixed value"), free


def _pieces(field: Node, fixed: Any) -> list[Any]:
    if fixed is None:
        return []
    if not isinstance(fixed, tuple | list):
        return [(fixed, None)]
    pieces = list(fixed) if all(isinstance(x, tuple) for x in fixed) else [fixed]
    if any(len(piece) != 2 for piece in pieces):
        raise ValueError(
            f"fixed[{field.detail}] must be a cochain, a pair (cochain, mask) or a list of pairs"
        )
    return pieces


def _values(field: Node, M: Complex, value: Any, what: str) -> Any:
    if isinstance(value, numbers.Number):
        degree, shape = field.type.degree or 0, field.type.shape
        value = Cochain(M, degree, np.full((M.count(degree), *shape), value))
    return require_on(M, field, value, what).values


def _mask(field: Node, M: Complex, faces: Any) -> Mask:
    degree = field.type.degree or 0
    if isinstance(faces, str):
        groups = getattr(M, "groups", ())
        if faces not in groups:
            raise ValueError(f"{M} has no group {faces!r}; its groups are {list(groups)}")
        faces = M.mask(faces, degree)  # type: ignore[attr-defined]
    mask = np.asarray(faces)
    if mask.dtype != bool or mask.shape != (M.count(degree),):
        raise ValueError(
            f"the mask of {field.detail} must hold {M.count(degree)} booleans, one for each face, "
            f"not {mask.dtype} of shape {mask.shape}"
        )
    return mask
