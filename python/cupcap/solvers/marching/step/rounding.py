"""Rounding the coefficients of a step so that those which cancel exactly still do.

Rounded one by one, the coefficients of a difference no longer sum to zero. The remainder acts as a
mass: it breaks gauge invariance, so that Gauss's law drifts, and at a small dt it outweighs the
last digits of the true force.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from cupcap.solvers.marching.spacetime import CURRENT, EARLIER
from cupcap.stencil import forms
from cupcap.stencil.forms import Atom, Exact, Form, Kind, Load
from cupcap.stencil.precision import Precision
from cupcap.symbolic.nodes import Node

# A mass term joins the central coefficient, saving a multiply-add, if it loses at most these bits.
_MASS_LOSS = {Precision.DOUBLE: 8, Precision.SINGLE: 5}

# Below 2 to this power, a stencil would lose too many bits by joining the 2 of inertia.
_JOINS_INERTIA = {Precision.DOUBLE: -3, Precision.SINGLE: -1}

_Terms = list[tuple[Exact, Atom]]


def leapfrog(
    increments: Sequence[Form], owners: Sequence[Node], here: tuple[int, ...], precision: Precision
) -> list[Form]:
    """2 current − earlier + increment for each component, as the sums that the engine adds."""
    largest: defaultdict[tuple[Node, Node], Exact] = defaultdict(int)
    for owner, increment in zip(owners, increments, strict=True):
        for atom, c in increment.terms.items():
            if _reads_current(atom):
                pair = owner, owners[atom.detail.component]
                largest[pair] = max(largest[pair], forms.unsigned(c))

    updates = []
    for i, increment in enumerate(increments):
        terms: _Terms = [(-1, forms.make(Kind.LOAD, detail=Load(EARLIER, i, here)))]
        stencils: dict[int, dict[Atom, Exact]] = {i: {}}
        for atom, c in increment.terms.items():
            if _reads_current(atom):
                stencils.setdefault(atom.detail.component, {})[atom] = c
            else:
                terms.append((c, atom))
        for j, stencil in stencils.items():
            centre = forms.make(Kind.LOAD, detail=Load(CURRENT, j, here))
            quantum = _quantum(largest[owners[i], owners[j]], precision)
            terms += _round(stencil, centre, quantum, 2 * (i == j), precision)
        updates.append(_as_written(terms))
    return updates


def doubled(update: Form, precision: Precision) -> Form:
    """The form with each coefficient as two floating-point numbers.

    A force that depends on velocity turns the earlier level by a rotation. Rounded once, that is no
    longer of length 1, and every step would gain or lose the same share of the energy.
    """
    rounded = [(precision.rounded(c), c, atom) for atom, c in update.terms.items()]
    return _as_written([(part, atom) for hi, c, atom in rounded for part in (hi, c - hi)])


def less(update: Form, other: Form) -> Form:
    """The difference. A sum that is rounded already stays one sum, with its coefficients."""
    factor, atom = update.factored()
    if len(update.terms) > 1 or factor != 1 or atom.kind is not Kind.SUM:
        return update - other
    terms: _Terms = list(zip(atom.detail, atom.operands, strict=True))
    term = (-1, other.atom())
    if term in terms:  # Doubling it rounds nothing, and saves a multiply-add.
        terms.remove(term)
        term = (-2, other.atom())
    return _as_written([*terms, term])


def _as_written(terms: _Terms) -> Form:
    coefficients, atoms = zip(*(term for term in terms if term[0]), strict=True)
    return Form({forms.make(Kind.SUM, *atoms, detail=coefficients): 1})


def _reads_current(atom: Atom) -> bool:
    return atom.kind is Kind.LOAD and atom.detail.slot == CURRENT


def _quantum(largest: Exact, precision: Precision) -> Fraction:
    """A power of two whose multiples add exactly: among themselves, and if large enough to 2."""
    exponent = math.frexp(largest)[1]
    if exponent > _JOINS_INERTIA[precision]:
        exponent = max(exponent, 1)
    return Fraction(2) ** (exponent + 1 - precision.value)


def _round(
    stencil: dict[Atom, Exact], centre: Atom, quantum: Fraction, inertial: int, precision: Precision
) -> _Terms:
    """The stencil as differences from its centre, plus a mass term and the inertial one."""
    # Rounded up, a step at the limit of stability would soon blow up in single precision.
    whole = round if precision is Precision.DOUBLE else math.trunc
    terms: _Terms = [
        (whole(c / quantum) * quantum, x) for x, c in stencil.items() if x is not centre
    ]
    central, mass = -sum(c for c, _ in terms), sum(stencil.values())
    apart: list[Exact] = []
    if precision.rounded(central + inertial) == central + inertial:
        central += inertial
    else:
        apart.append(inertial)
    error = precision.rounded(central + mass) - (central + mass)
    if abs(float(error)) <= 2.0 ** (_MASS_LOSS[precision] - precision.value) * abs(float(mass)):
        central += mass
    else:
        apart.append(mass)
    return terms + [(c, centre) for c in (central, *apart)]
