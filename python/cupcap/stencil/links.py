"""Bringing a link back to its group, in forms."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache

import numpy as np

from cupcap.gauge import Group
from cupcap.stencil import entries, forms
from cupcap.stencil.entries import Entry, Matrix
from cupcap.stencil.forms import Form, Kind
from cupcap.stencil.functions import call


def retract(target: Sequence[Form], U: Sequence[Form], group: Group, polish: bool) -> list[Form]:
    """V U, with V the group element near 1 whose part in the Lie algebra is that of target · U*.

    So the result differs from the target only in directions normal to the group at U, in which the
    projected equation asks nothing. With `polish`, the rounding errors that have taken U off the
    group are not handed on.
    """
    if is_quaternionic(group):
        return _retract_quaternion(target, U, polish)
    n, links = group.n, _matrix(U, group.n)
    x = entries.product(_matrix(target, n), entries.adjoint(links))
    half = Fraction(1, 2)
    x = entries.linear([(half, x), (-half, entries.adjoint(x))], (n, n))
    if group._is_traceless:
        mean = Fraction(1, n) * entries.trace(x)[0][0].im
        x = tuple(
            tuple(Entry(z.re, z.im - mean) if i == j else z for j, z in enumerate(row))
            for i, row in enumerate(x)
        )
    lift = forms.make(
        Kind.LIFT, *(part.atom() for part in entries.parts(x, True)), detail=(group._is_traceless,)
    )
    step = 1 if group._is_complex else 2
    V = [Form({forms.make(Kind.PART, lift, detail=(i,)): 1}) for i in range(0, 2 * n * n, step)]
    links = _polished(links, group) if polish else links
    return list(entries.parts(entries.product(_matrix(V, n), links), group._is_complex))


def is_quaternionic(group: Group) -> bool:
    return group._is_traceless and group.n == 2


def from_first_row(parts: Sequence[Form]) -> list[Form]:
    """The components of a quaternion, whose second row repeats the numbers of its first.

    In products of such matrices the second row then repeats the forms of the first, and is free.
    """
    a, b, c, d = parts[:4]
    return [a, b, c, d, -c, d, a, -b]


def _retract_quaternion(target: Sequence[Form], U: Sequence[Form], polish: bool) -> list[Form]:
    """For SU(2), V has a closed form."""
    half, one = Fraction(1, 2), forms.constant(1)
    t, links = target, _matrix(from_first_row(U), 2)
    nearest = [half * x for x in (t[0] + t[6], t[1] - t[7], t[2] - t[4], t[3] + t[5])]
    turn = entries.product(_matrix(from_first_row(nearest), 2), entries.adjoint(links))
    _, *x = entries.parts(turn[:1], True)
    V = [call(Kind.SQRT, one - forms.total(y * y for y in x)), *x]
    if polish:
        excess = half * (forms.total(u * u for u in U[:4]) - one)
        links = _matrix(from_first_row([u - excess * u for u in U[:4]]), 2)
    row = entries.product(_matrix(from_first_row(V), 2), links)[:1]
    # Sealed, the second row is a copy of the first.
    return from_first_row([y.sealed() for y in entries.parts(row, True)])


def _polished(U: Matrix, group: Group) -> Matrix:
    """One Newton step towards the group: U − (½ (UU* − 1) + i Im det U / n) U."""
    n, half = group.n, Fraction(1, 2)
    one = entries.literal(np.eye(n))
    excess = [(half, entries.product(U, entries.adjoint(U))), (-half, one)]
    if group._is_traceless:
        phase = ((Entry(forms.ZERO, _determinant(U).im),),)
        excess.append((Fraction(1, n), entries.product(phase, one)))
    correction = entries.product(entries.linear(excess, (n, n)), U)
    return entries.linear([(1, U), (-1, correction)], (n, n))


def _determinant(a: Matrix) -> Entry:
    @cache
    def minor(columns: tuple[int, ...]) -> Matrix:
        """Of these columns, and as many of the last rows."""
        if not columns:
            return entries.literal(1)
        row = a[len(a) - len(columns)]
        terms = (
            ((-1) ** i, entries.product(((row[j],),), minor(columns[:i] + columns[i + 1 :])))
            for i, j in enumerate(columns)
        )
        return entries.linear(terms, ())

    return minor(tuple(range(len(a))))[0][0]


def _matrix(parts: Sequence[Form], n: int) -> Matrix:
    width = len(parts) // n**2
    values = [Entry(*parts[i : i + width]) for i in range(0, len(parts), width)]
    return tuple(tuple(values[i : i + n]) for i in range(0, n * n, n))
