"""Bringing a link back to its group, in forms."""

from collections.abc import Sequence
from fractions import Fraction

from cupcap.gauge import Group
from cupcap.stencil import entries, forms
from cupcap.stencil.entries import Entry, Matrix
from cupcap.stencil.forms import Form, Kind


def retract(target: Sequence[Form], U: Sequence[Form], group: Group) -> list[Form]:
    """V U, with V the group element near 1 whose part in the Lie algebra is that of target · U*.

    So the result differs from the target only in directions normal to the group at U, in which the
    projected equation asks nothing.
    """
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
    return list(entries.parts(entries.product(_matrix(V, n), links), group._is_complex))


def _matrix(parts: Sequence[Form], n: int) -> Matrix:
    width = len(parts) // n**2
    values = [Entry(*parts[i : i + width]) for i in range(0, len(parts), width)]
    return tuple(tuple(values[i : i + n]) for i in range(0, n * n, n))
