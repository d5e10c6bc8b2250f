"""A user's initial data, as values that can be had for any piece of the grid."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cupcap.algebra import Cochain
from cupcap.algebra.sampling import sample_piece
from cupcap.ranks.share import Piece
from cupcap.solvers.marching.given.parts import on_space
from cupcap.stencil.precision import Precision, precision_of
from cupcap.symbolic.binding import require_finite, require_on
from cupcap.symbolic.nodes import Node, group_of
from cupcap.topology import Grid

Values = Callable[[tuple[int, ...], Piece], NDArray[Any]]
"""Gives a field on some of the faces that have these axes."""


class Initial(NamedTuple):
    """One field at time 0, with either its level at −dt or its rate, or neither if at rest."""

    current: Values
    earlier: Values | None
    rate: Values | None
    """The time derivative of the stored values."""


def parse_initial(
    initial: Mapping[Node, Any], velocity: Mapping[Node, Any], space: Grid
) -> dict[Node, Initial]:
    if stray := [field.detail for field in velocity if field not in initial]:
        raise ValueError(f"{stray[0]} has a velocity, but no value in initial")
    data = {}
    for field, value in initial.items():
        if not isinstance(value, tuple | list):
            current = _level(field, value, space)
            rate = _rate(field, velocity[field], current, space) if field in velocity else None
            data[field] = Initial(current, None, rate)
        elif len(value) != 2:
            raise ValueError(
                f"initial[{field.detail}] must be a cochain, a function of position, or a pair "
                "(earlier, later) of these"
            )
        elif field in velocity:
            raise ValueError(
                f"{field.detail} has two initial levels, which fix its velocity already"
            )
        else:
            earlier, current = (_level(field, x, space) for x in value)
            data[field] = Initial(current, earlier, None)
    return data


def initial_precision(initial: Mapping[Node, Any]) -> Precision:
    """That of a run from these data, which `parse_initial` has accepted."""
    return precision_of({f: x if isinstance(x, tuple | list) else [x] for f, x in initial.items()})


def _is_form(value: object) -> bool:
    return callable(value) or isinstance(value, Mapping)


def _level(field: Node, value: object, space: Grid) -> Values:
    what = "the initial value"
    if not _is_form(value):
        return partial(_piece_of, on_space(field, value, space, what))
    integrals = partial(_sampled, field, value, space, what)
    if group := group_of(field):
        what = f"a function for {field.detail} gives its connection"
        return lambda axes, piece: group._exp(_in_algebra(field, integrals(axes, piece), what))
    return integrals


def _rate(field: Node, velocity: object, current: Values, space: Grid) -> Values:
    what = "the velocity"
    values: Values
    if _is_form(velocity):
        values = partial(_sampled, field, velocity, space, what)
    else:
        cochain = require_finite(field, require_on(space, field, velocity, what), what)
        values = partial(_piece_of, cochain)
    if not group_of(field):
        return values
    what = f"the velocity of {field.detail} is U̇U*"
    return lambda *faces: _in_algebra(field, values(*faces), what) @ current(*faces)


def _piece_of(a: Cochain, axes: tuple[int, ...], piece: Piece) -> NDArray[Any]:
    return a.block(axes)[piece]


def _sampled(
    field: Node, form: object, space: Grid, what: str, axes: tuple[int, ...], piece: Piece
) -> NDArray[Any]:
    name = f"{what} of {field.detail}"
    values = sample_piece(space, form, axes, piece, field.type.shape, name)
    if np.iscomplexobj(values) and not field.type.is_complex:
        raise ValueError(f"{name} is complex; declare the field with dtype=complex")
    return values


def _in_algebra(field: Node, values: NDArray[Any], reason: str) -> NDArray[Any]:
    group = group_of(field)
    if group and np.abs(group._to_algebra(values) - values).max() > 1e-5 * np.abs(values).max():
        raise ValueError(f"{reason}, so it must be in the Lie algebra of {group}")
    return values
