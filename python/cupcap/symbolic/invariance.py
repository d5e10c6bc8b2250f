"""Whether a density is gauge invariant, and which of its fields carry charge."""

import itertools
from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from cupcap.symbolic import facewise, operators
from cupcap.symbolic.graph import walk
from cupcap.symbolic.nodes import Declaration, Node, Op, fields_of, group_of, make
from cupcap.symbolic.probing import ROUNDING, Probe

_MOST_TRIALS = 3**4


@lru_cache(maxsize=64)
def charged_fields(density: Node, U: Node, probe: Probe) -> Mapping[Node, str] | None:
    """The other fields that transform with U, and their representations; None if not invariant."""
    g = make(Op.FIELD, U.type._replace(degree=0), detail=Declaration("g", group_of(U)))
    others = [field for field in fields_of(density) if field is not U and not group_of(field)]
    choices = itertools.product(*(_representations(density, U, field) for field in others))
    terms = [facewise.scale(c, term) for c, term in facewise.terms(density)]
    for reps in itertools.islice(choices, _MOST_TRIALS):
        charged = {field: rep for field, rep in zip(others, reps, strict=True) if rep}
        images = {f: _transformed(f, _acting(density, f, U, g), rep) for f, rep in charged.items()}
        images[U] = _transformed(U, g, "adjoint")
        if all(
            abs((after.values - sum(x.values for x in before)).sum())
            <= ROUNDING * sum(np.abs(x.values).sum() for x in before)
            for after, *before in probe.samples([operators.substitute(density, images), *terms])
        ):
            return charged
    return None


def _representations(density: Node, U: Node, field: Node) -> list[str | None]:
    """The ways in which a field might transform. Under a covariant operator it says so itself."""
    if U.type.is_complex and not field.type.is_complex:
        return [None]
    if coupling := _coupling(density, field, U):
        return [coupling.detail]
    shape = field.type.shape or (1, 1)
    fitting = {"adjoint": shape == U.type.shape, "fundamental": shape[1] == U.type.shape[0]}
    return [None, *(rep for rep, fits in fitting.items() if fits)]


def _coupling(density: Node, field: Node, U: Node) -> Node | None:
    """A covariant derivative of the field whose links depend on U."""
    derivatives = (
        x for x in walk([density]) if x.op in (Op.COVARIANT_COBOUNDARY, Op.COVARIANT_BOUNDARY)
    )
    return next(
        (x for x in derivatives if x.operands[0] is field and x.operands[1].depends_on([U])), None
    )


def _acting(density: Node, field: Node, U: Node, g: Node) -> Node:
    """What multiplies the field: the formula of its links, such as U² or U V, applied to g."""
    if (coupling := _coupling(density, field, U)) is None:
        return g
    links = coupling.operands[1]
    units = {f: facewise.one(0, f.type.shape) for f in fields_of(links)}
    return operators.substitute(links, units | {U: g})


def _transformed(field: Node, g: Node, rep: str) -> Node:
    image = operators.product(Op.CUP, field, g)
    image = operators.product(Op.CUP, facewise.adjoint(g), image) if rep == "adjoint" else image
    return image if field.type.shape else facewise.trace(image)
