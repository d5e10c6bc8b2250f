"""Passes over forms: substitution, derivatives, magnitudes and numerical values."""

from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cache, partial
from operator import add
from typing import Any

import numpy as np

from cupcap.stencil import forms
from cupcap.stencil.forms import ZERO, Atom, Form, Kind, Load, Slot, combination, constant
from cupcap.stencil.functions import NUMERIC, absolute, call, reciprocal
from cupcap.stencil.geometry import FAR, UNBOUNDED, Region
from cupcap.symbolic.graph import walk


def atoms_of(sources: Iterable[Form], slots: Collection[Slot] | None = None) -> list[Atom]:
    """Operands first. Given `slots`, it does not look inside atoms that read none of them."""
    roots = (atom for form in sources for atom in form.terms)
    if slots is None:
        return walk(roots)
    return walk(roots, lambda atom: () if atom.slots.isdisjoint(slots) else atom.operands)


def loads_of(sources: Iterable[Form], slots: Collection[Slot] | None = None) -> list[Load]:
    loads = [atom.detail for atom in atoms_of(sources, slots) if atom.kind is Kind.LOAD]
    return loads if slots is None else [load for load in loads if load.slot in slots]


def _alone(atom: Atom) -> Form:
    return Form({atom: 1})


def _transform(
    sources: Sequence[Form],
    rule: Callable[[Atom, list[Form]], Form],
    slots: Collection[Slot] | None = None,
    otherwise: Callable[[Atom], Form] = _alone,
    unsigned: bool = False,
    move: Callable[[Region], Region] = tuple,
) -> list[Form]:
    """Applies a linear pass, given its rule for atoms that are neither sums nor clips.

    Atoms that read none of the `slots` become what `otherwise` makes of them.
    """
    results: dict[Atom, Form] = {}

    def linear(terms: Iterable[tuple[Atom, forms.Exact]]) -> Form:
        return combination((forms.unsigned(c) if unsigned else c, results[x]) for x, c in terms)

    for atom in atoms_of(sources, slots):
        if slots is not None and atom.slots.isdisjoint(slots):
            results[atom] = otherwise(atom)
        elif atom.kind is Kind.SUM:
            results[atom] = linear(zip(atom.operands, atom.detail, strict=True))
        elif atom.kind is Kind.CLIP:
            results[atom] = forms.clip(results[atom.operands[0]], move(atom.detail))
        else:
            results[atom] = rule(atom, [results[x] for x in atom.operands])
    return [linear(form.terms.items()) for form in sources]


def substitute(
    sources: Sequence[Form], slots: Collection[Slot], replace: Callable[[Load], Form]
) -> list[Form]:
    """Replaces each load from the slots."""
    return _transform(sources, partial(_rebuilt, replace), slots)


def _rebuilt(replace: Callable[[Load], Form], atom: Atom, operands: list[Form]) -> Form:
    if atom.kind is Kind.LOAD:
        return replace(atom.detail)
    if atom.kind is Kind.PRODUCT:
        return operands[0] * operands[1]
    if atom.kind is Kind.ONE:
        return constant(1)
    return call(atom.kind, *operands, exponent=atom.detail or None)


def at_rest(sources: Sequence[Form]) -> list[Form]:
    """The forms if nothing changed in time."""
    other_times = [slot for slot in slots_of(sources) if slot.time]
    return substitute(sources, other_times, lambda x: forms.load(Slot(x.slot.store), *x[1:]))


def _shifted(sources: Sequence[Form], by: tuple[int, ...]) -> list[Form]:
    """The forms as seen from another anchor. A region may have a time axis before those of `by`."""

    def replace(load: Load) -> Form:
        return forms.load(load.slot, load.component, tuple(map(add, load.offset, by)))

    def move(region: Region) -> Region:
        steps = (0,) * (len(region) - len(by)) + by
        return tuple(
            (lo if lo == -FAR else lo - step, hi if hi == FAR else hi - step)
            for (lo, hi), step in zip(region, steps, strict=True)
        )

    return _transform(sources, partial(_rebuilt, replace), move=move)


def compose(outer: Sequence[Form], slot: Slot, inner: Sequence[tuple[Form, Region]]) -> list[Form]:
    """`outer`, with each component of the slot replaced by a form that is 0 outside a region."""
    clipped = [x if set(region) == {UNBOUNDED} else forms.clip(x, region) for x, region in inner]
    shifted = cache(partial(_shifted, clipped))
    return substitute(outer, [slot], lambda load: shifted(load.offset)[load.component])


def derivative(
    sources: Sequence[Form], slots: Collection[Slot], direction: Callable[[Load], Form]
) -> list[Form]:
    """How fast each form changes when each load from the slots does at the rate `direction`."""

    def rule(atom: Atom, rates: list[Form]) -> Form:
        if atom.kind is Kind.LOAD:
            return direction(atom.detail)
        return forms.total(_slope(atom, i) * rate for i, rate in enumerate(rates) if rate)

    return _transform(sources, rule, slots, lambda _: ZERO)


def linear_part(sources: Sequence[Form], slots: Collection[Slot]) -> list[Form]:
    """The terms that read the slots, of forms that are linear in them."""
    return derivative(sources, slots, lambda x: forms.load(*x))


def without(sources: Sequence[Form], slots: Collection[Slot]) -> list[Form]:
    """The forms if the slots held 0."""
    return substitute(sources, slots, lambda _: ZERO)


def partial_derivative(form: Form, load: Load) -> Form:
    return derivative([form], [load.slot], lambda x: constant(x == load))[0]


def reach(loads: Iterable[Load]) -> int:
    """How far they read along any axis."""
    return max((abs(x) for load in loads for x in load.offset), default=0)


def slots_of(sources: Iterable[Form]) -> frozenset[Slot]:
    return frozenset().union(*(form.slots() for form in sources))


def _slope(atom: Atom, index: int) -> Form:
    """The partial derivative of an atom in one of its operands."""
    x, last = _alone(atom.operands[0]), _alone(atom.operands[-1])
    match atom.kind:
        case Kind.PRODUCT:
            return x if index else last
        case Kind.POWER:
            return constant(atom.detail) * call(Kind.POWER, x, exponent=atom.detail - 1)
        case Kind.RECIPROCAL:
            return -(_alone(atom) * _alone(atom))
        case Kind.SQRT:
            return reciprocal(2 * _alone(atom))
        case Kind.SIN:
            return call(Kind.COS, x)
        case Kind.COS:
            return -call(Kind.SIN, x)
        case Kind.SINH:
            return call(Kind.COSH, x)
        case Kind.COSH:
            return call(Kind.SINH, x)
        case Kind.EXP:
            return _alone(atom)
        case Kind.LOG:
            return reciprocal(x)
        case Kind.ATAN2:
            return (-x if index else last) * reciprocal(x * x + last * last)
    raise AssertionError(f"{atom.kind} cannot be part of an equation")


def magnitude(sources: Sequence[Form], unit: Slot | None = None) -> list[Form]:
    """The sum of the absolute values of each form's terms, written out in stored values.

    Those from `unit`, a slot in which the forms are linear, count as 1.
    """

    def rule(atom: Atom, sizes: list[Form]) -> Form:
        if atom.kind is Kind.LOAD and atom.detail.slot == unit:
            return constant(1)
        return sizes[0] * sizes[1] if atom.kind is Kind.PRODUCT else absolute(_alone(atom))

    return _transform(sources, rule, unsigned=True)


def sensitivity(sources: Sequence[Form]) -> list[Form]:
    """How far each form can move when every stored value changes by a small share of itself."""

    def rule(atom: Atom, sizes: list[Form]) -> Form:
        if atom.kind is not Kind.PRODUCT:
            return ZERO if atom.kind is Kind.ONE else absolute(_alone(atom))
        a, b = (absolute(_alone(x)) for x in atom.operands)
        return a * sizes[1] + sizes[0] * b

    return _transform(sources, rule, unsigned=True)


def values(
    sources: Sequence[Form],
    read: Callable[[Load], Any],
    inside: Callable[[Region], Any] | None = None,
) -> list[Any]:
    """Each form's value, computed by NumPy from arrays of the loads' values.

    `inside` tells which anchors lie in a region. Without it, they are far from any wall.
    """
    results: dict[Atom, Any] = {forms.UNIT: 1.0}
    with np.errstate(all="ignore"):
        for atom in atoms_of(sources):
            x = [results[operand] for operand in atom.operands]
            if atom.kind is Kind.LOAD:
                results[atom] = read(atom.detail)
            elif atom.kind is Kind.SUM:
                results[atom] = sum(float(c) * y for c, y in zip(atom.detail, x, strict=True))
            elif atom.kind is Kind.PRODUCT:
                results[atom] = x[0] * x[1]
            elif atom.kind is Kind.CLIP:
                results[atom] = np.where(inside(atom.detail), x[0], 0.0) if inside else x[0]
            elif atom.kind is Kind.POWER:
                results[atom] = np.power(x[0], atom.detail)
            elif atom.kind is not Kind.ONE:
                results[atom] = NUMERIC[atom.kind](*(np.asarray(y, float) for y in x))
        return [sum(float(c) * results[a] for a, c in form.terms.items()) for form in sources]
