"""Real scalar formulas in stored values: what an expression becomes on one face.

A form is a linear combination of atoms. Its coefficients are exact fractions, so that like terms
cancel to nothing and the only rounding of coefficients is the one made on purpose, at the end.
"""

from __future__ import annotations

import gc
import threading
import weakref
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from enum import IntEnum, auto
from fractions import Fraction
from functools import lru_cache
from operator import attrgetter
from typing import Any, NamedTuple

from cupcap.stencil.geometry import Region

Exact = Fraction | int

Profile = tuple[tuple[float, ...], ...]
"""A function of the anchor that is a product: for each axis of space, its factor at each vertex."""


class Kind(IntEnum):
    """What an atom does. The comments say what its `detail` holds."""

    ONE = auto()
    LOAD = auto()  # a Load
    SUM = auto()  # one coefficient for each operand
    PRODUCT = auto()
    CLIP = auto()  # the region outside which it is 0
    POWER = auto()  # the exponent
    ABS = auto()
    RECIPROCAL = auto()
    SQRT = auto()
    SIN = auto()
    COS = auto()
    SINH = auto()
    COSH = auto()
    EXP = auto()
    LOG = auto()
    ATAN2 = auto()
    LIFT = auto()  # (whether it is special,): a whole group element, from one of its algebra
    PART = auto()  # (index,): one real component of a lift
    PROFILE = auto()  # a Profile


class Slot(NamedTuple):
    """Which array a load reads: a store, at a time level relative to the current one."""

    store: int
    time: int = 0


class Load(NamedTuple):
    slot: Slot
    component: int
    offset: tuple[int, ...]


class Atom:
    """A node of a formula. Equal atoms are the same object."""

    __slots__ = ("__weakref__", "detail", "kind", "operands", "rank", "slots")

    def __init__(self, kind: Kind, operands: tuple[Atom, ...], detail: Any, key: Any) -> None:
        self.kind = kind
        self.operands = operands
        self.detail = detail
        # Terms are ordered by this hash of numbers alone, so every process rounds alike.
        self.rank: int = hash((int(kind), *map(_rank, operands), key))
        slots = frozenset([detail.slot]) if kind is Kind.LOAD else _NO_SLOTS
        for x in operands:
            if not x.slots <= slots:
                slots = slots | x.slots if slots else x.slots
        self.slots: frozenset[Slot] = slots


_rank = attrgetter("rank")
_NO_SLOTS: frozenset[Slot] = frozenset()


def _key(kind: Kind, detail: Any) -> Any:
    """The detail in whole numbers, which hash faster than fractions.

    They are doubled because Python hashes -1 as it does -2.
    """
    if kind is Kind.SUM:
        return tuple([2 * c if type(c) is int else _fraction_key(c) for c in detail])
    if kind is Kind.LOAD:
        return (
            2 * detail.slot.time,
            detail.slot.store,
            detail.component,
            *(2 * x for x in detail.offset),
        )
    return detail


def _fraction_key(c: Exact) -> int | tuple[int, int]:
    numerator, denominator = c.as_integer_ratio()
    return 2 * numerator if denominator == 1 else (2 * numerator, denominator)


_atoms: weakref.WeakValueDictionary[object, Atom] = weakref.WeakValueDictionary()
_lock = threading.RLock()


def make(kind: Kind, *operands: Atom, detail: Any = ()) -> Atom:
    own = _key(kind, detail) if detail else detail
    key = (kind, own, *map(id, operands))
    with _lock:
        atom = _atoms.get(key)
        if atom is None:
            atom = _atoms[key] = Atom(kind, operands, detail, own)
        return atom


UNIT = make(Kind.ONE)


@contextmanager
def without_cycle_collection() -> Iterator[None]:
    """For making many atoms. They form no cycles, yet Python would search them again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class Form:
    __slots__ = ("_factored", "terms")

    def __init__(self, terms: Mapping[Atom, Exact]) -> None:
        self.terms = terms
        self._factored: tuple[Exact, Atom] | None = None

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __add__(self, other: Form) -> Form:
        return combination([(1, self), (1, other)])

    def __sub__(self, other: Form) -> Form:
        return combination([(1, self), (-1, other)])

    def __neg__(self) -> Form:
        return combination([(-1, self)])

    def __rmul__(self, factor: Exact) -> Form:
        return combination([(factor, self)])

    def __mul__(self, other: Form) -> Form:
        if not (self.terms and other.terms):
            return ZERO
        if UNIT in self.terms and len(self.terms) == 1:
            return combination([(self.terms[UNIT], other)])
        if UNIT in other.terms and len(other.terms) == 1:
            return combination([(other.terms[UNIT], self)])
        (c, a), (d, b) = self.factored(), other.factored()
        product = make(Kind.PRODUCT, a, b) if a.rank <= b.rank else make(Kind.PRODUCT, b, a)
        return Form({product: _times(c, d)})

    def constant(self) -> Exact | None:
        """Its value, if it reads nothing."""
        if len(self.terms) > 1:
            return None
        return self.terms.get(UNIT) if self.terms else 0

    def slots(self) -> frozenset[Slot]:
        return frozenset().union(*(atom.slots for atom in self.terms))

    def factored(self) -> tuple[Exact, Atom]:
        """The form as a multiple of one atom, which is the same for all its multiples."""
        if self._factored is None:
            atoms = sorted(self.terms, key=_rank)
            if len(atoms) <= 1:
                self._factored = (self.terms[atoms[0]], atoms[0]) if atoms else (0, UNIT)
            else:
                lead = self.terms[atoms[0]]
                ratios = tuple([_ratio(self.terms[atom], lead) for atom in atoms])
                self._factored = lead, make(Kind.SUM, *atoms, detail=ratios)
        return self._factored

    def atom(self) -> Atom:
        """The whole form as one atom."""
        atoms = sorted(self.terms, key=_rank)
        if len(atoms) == 1 and self.terms[atoms[0]] == 1 and atoms[0] is not UNIT:
            return atoms[0]
        return make(Kind.SUM, *atoms, detail=tuple(self.terms[atom] for atom in atoms))

    def sealed(self) -> Form:
        """The same value, computed as it stands: its terms will not cancel against others."""
        return Form({self.atom(): 1}) if self else self


def _ratio(a: Exact, b: Exact) -> Exact:
    (p, q), (r, s) = a.as_integer_ratio(), b.as_integer_ratio()
    return _quotient(p * s, q * r)


def _times(a: Exact, b: Exact) -> Exact:
    if type(a) is int and type(b) is int:
        return a * b
    (p, q), (r, s) = a.as_integer_ratio(), b.as_integer_ratio()
    return _quotient(p * r, q * s)


@lru_cache(maxsize=4096)
def _quotient(numerator: int, denominator: int) -> Exact:
    """Making a fraction is slow, and a theory has few different coefficients."""
    value = Fraction(numerator, denominator)
    return value.numerator if value.denominator == 1 else value


ZERO = Form({})


def combination(summands: Iterable[tuple[Exact, Form]]) -> Form:
    terms: dict[Atom, Exact] = {}
    for factor, form in summands:
        is_one = type(factor) is int and factor == 1
        for atom, c in form.terms.items() if is_one or factor else ():
            if not is_one:
                c = _times(factor, c)
            if atom not in terms or (c := terms[atom] + c):
                terms[atom] = c
            else:
                del terms[atom]
    return Form(terms)


def total(summands: Iterable[Form]) -> Form:
    return combination((1, form) for form in summands)


def unsigned(value: Exact) -> Exact:
    return _times(-1, value) if value.numerator < 0 else value


def exact(value: float | Exact) -> Exact:
    return int(value) if value == int(value) else Fraction(value)


def constant(value: float | Exact) -> Form:
    return Form({UNIT: exact(value)}) if value else ZERO


def load(slot: Slot, component: int, offset: tuple[int, ...]) -> Form:
    return Form({make(Kind.LOAD, detail=Load(slot, component, offset)): 1})


def profile(factors: Profile) -> Form:
    return Form({make(Kind.PROFILE, detail=factors): 1})


def clip(form: Form, region: Region) -> Form:
    factor, atom = form.factored()
    return Form({make(Kind.CLIP, atom, detail=region): factor}) if form else form
