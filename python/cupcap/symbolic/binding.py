"""Whether a cochain can be the value of a field."""

from collections.abc import Mapping

import numpy as np

from cupcap.algebra import Cochain
from cupcap.symbolic.nodes import Node, fields_of, group_of
from cupcap.topology import Complex


def require_fit(field: Node, value: object, what: str, degree: int | None = None) -> Cochain:
    """The value as a cochain that the field can take. `degree` overrides the field's own."""
    degree = field.type.degree if degree is None else degree
    what = f"{what} of {field.detail}"
    if not isinstance(value, Cochain):
        raise TypeError(f"{what} must be a Cochain, not {type(value).__name__}")
    if value.degree != degree:
        raise ValueError(f"{what} must have degree {degree}, not {value.degree}")
    if value.values.shape[1:] != field.type.shape:
        raise ValueError(
            f"{what} must hold values of shape {field.type.shape}, not {value.values.shape[1:]}"
        )
    if np.iscomplexobj(value.values) and not field.type.is_complex:
        raise ValueError(f"{what} is complex; declare the field with dtype=complex")
    return value


def require_on(
    M: Complex, field: Node, value: object, what: str, degree: int | None = None
) -> Cochain:
    """As `require_fit`, and on the complex M."""
    cochain = require_fit(field, value, what, degree)
    if cochain.complex != M:
        raise ValueError(f"{what} of {field.detail} lives on {cochain.complex}, not on {M}")
    return cochain


def require_finite(field: Node, value: Cochain, what: str) -> Cochain:
    """The cochain, if it holds no NaN or infinity."""
    finite = np.isfinite(value.values)
    if not finite.all():
        face = np.argwhere(~finite)[0][0]
        raise ValueError(
            f"{what} of {field.detail} is not finite on face {face}: {value.values[face]}"
        )
    return value


def require_admissible(field: Node, value: Cochain, what: str) -> Cochain:
    """Finite, and for a gauge field in its group."""
    if group := group_of(field):
        group._require(value, f"{what} of {field.detail}")
    return require_finite(field, value, what)


def in_group(field: Node, value: Cochain) -> Cochain:
    """Links in double precision, and on their group to rounding. Others stay as they are."""
    group = group_of(field)
    return group._mended(value) if group else value


def common_complex(root: Node, values: Mapping[Node, Cochain]) -> Complex | None:
    """The one complex on which the expression's fields live, once all of them have a value."""
    needed = fields_of(root)
    if missing := [field.detail.name for field in needed if field not in values]:
        raise ValueError(f"no value is given for the field {', '.join(missing)}")
    complexes = [values[field].complex for field in needed or values]
    if other := [M for M in complexes if complexes[0] != M]:
        raise ValueError(f"the values live on different complexes: {complexes[0]} and {other[0]}")
    return complexes[0] if complexes else None
