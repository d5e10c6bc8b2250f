"""From a user's `given`, `fixed` and start to cochains, and the faces on which they may move."""

import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np

from cupcap.algebra import Cochain, zeros
from cupcap.laws.incidence import Mask
from cupcap.stencil.precision import Precision, precision_of
from cupcap.symbolic import Expression, Lagrangian
from cupcap.symbolic.binding import in_group, require_admissible, require_on
from cupcap.symbolic.expression import by_field
from cupcap.symbolic.nodes import Node, fields_of, group_of
from cupcap.topology import Complex


def starting_values(
    L: Lagrangian, M: Complex, given: Any, fixed: Any, start: Mapping[Node, Any], what: str
) -> tuple[dict[Node, Cochain], dict[Node, Mask]]:
    """A new cochain in doubles for each field, and the free faces of those that are not given.

    `what` is how messages name an entry of `start`.
    """
    sources = by_field({} if given is None else given, "given")
    held = by_field({} if fixed is None else fixed, "fixed")
    for field in (*sources, *held, *start):
        L._own(Expression(field))
        if field in sources and (field in held or field in start):
            raise ValueError(
                f"{field.detail} is given, so it cannot be fixed or have a {what} as well"
            )
    values, free = {}, {}
    for field in fields_of(L._density):
        if field in sources:
            value = require_on(M, field, sources[field], "the given value")
            value = require_admissible(field, value, "the given value")
            value = Cochain(
                M, value.degree, value.values.astype(np.result_type(value.values, float))
            )
        else:
            value, free[field] = _start(field, M, start.get(field), held.get(field), f"the {what}")
        values[field] = in_group(field, value)
    if not free:
        raise ValueError("there is nothing to solve for: every field of the Lagrangian is given")
    return values, free


def wanted_precision(
    unknowns: Mapping[Node, Cochain], given: Any, fixed: Any, start: Mapping[Node, Any]
) -> Precision:
    """Single if the unknowns are declared so, or if all the cochains among the arguments are."""
    held = by_field({} if fixed is None else fixed, "fixed")
    data = [value for field, x in held.items() for value, _ in _pieces(field, x)]
    data += [*(given or {}).values(), *start.values()]
    cochains = [x for x in data if isinstance(x, Cochain)]
    return precision_of({field: cochains or [value] for field, value in unknowns.items()})


def _start(field: Node, M: Complex, guess: Any, fixed: Any, what: str) -> tuple[Cochain, Mask]:
    degree = field.type.degree or 0
    start = zeros(M, degree, field.type.shape, field.type.dtype)
    free = np.ones(M.count(degree), bool)
    if guess is not None:
        start.values[...] = _values(field, M, guess, what)
    elif group := group_of(field):
        start.values[...] = np.eye(group.n)
    for value, faces in _pieces(field, fixed):
        mask = M.on_boundary(degree) if faces is None else _mask(field, M, faces)
        start.values[mask] = _values(field, M, value, "the fixed value")[mask]
        free &= ~mask
    return require_admissible(field, start, f"{what} or fixed value"), free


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
        entries = np.full((M.count(degree), *shape), value)
        value = Cochain(M, degree, entries * np.eye(shape[0]) if group_of(field) else entries)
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
