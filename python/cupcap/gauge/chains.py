"""Operators of one gauge field, applied in turn.

On a grid a whole chain is one compiled pass, in the precision of its operands. On a mesh each step
is a pass in double precision, whose result is rounded.
"""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from cupcap._core import gauge as core
from cupcap._core import topology
from cupcap.algebra import Cochain
from cupcap.algebra.output import compute
from cupcap.algebra.recycling import recycled
from cupcap.algebra.values import Array, common_type, in_precision
from cupcap.topology import Complex, Grid

Operand = tuple[int, Array]

_COMPLEX = (core.Family.U, core.Family.SU)


class Step(NamedTuple):
    """An operator, and the weight that its argument gets first. Weights cost no time."""

    op: core.Operator
    rep: str = "adjoint"
    sharp: float | None = None
    """If this is c, the argument a stands for c #a."""

    @property
    def rise(self) -> int:
        return -1 if self.op == core.Operator.boundary else 1

    def compiled(self, M: Complex, degree: int) -> core.Step:
        weights = np.zeros(0) if self.sharp is None else self.sharp * M._sharp_weights(degree)
        return core.Step(self.op, getattr(core.Representation, self.rep), weights)


def apply(
    steps: Sequence[Step],
    a: Cochain,
    U: Cochain,
    group: core.Family | None = None,
    out: Cochain | None = None,
) -> Cochain:
    """The steps applied to `a`, and then, given a group, the projection at U.

    A curvature can only come first, with U as `a`.
    """
    M, dtype = a.complex, common_type(a.values, U.values, 1j if group in _COMPLEX else 1.0)
    links = U._like(U.values.astype(dtype, copy=False))
    a = links if a is U else a._like(a.values.astype(dtype, copy=False))
    degrees = list(accumulate((step.rise for step in steps), initial=a.degree))
    compiled = [step.compiled(M, k) for step, k in zip(steps, degrees, strict=False)]
    # Tiles must be transposed, which a single step on small matrices of doubles does not repay.
    lone = len(steps) == 1 and group is None and dtype.char in "dD" and max(U._shape or (1,)) <= 3
    if isinstance(M, Grid) and steps and not lone:
        return compute(
            core.apply_chain, [a, links], degrees[-1], a._shape, out, options=[compiled, group]
        )
    for i, step in enumerate(compiled, 1):
        target = out if i == len(steps) and group is None else None
        a = compute(_step_in_double, [a, links], degrees[i], a._shape, target, options=[step])
    if group is None:
        return a
    return compute(_project, [a, links], a.degree, a._shape, out, options=[group])


def _step_in_double(M: Any, step: core.Step, a: Operand, links: Operand, result: Operand) -> None:
    degree, values = result
    wide = np.promote_types(values.dtype, float)
    target = values if values.dtype == wide else recycled(len(values), values.shape[1:], wide)
    x, u = ((k, in_precision(array, wide)) for k, array in (a, links))
    core.apply_step(M, step, x, u, (degree, target))
    if target is not values:
        values[...] = target


def _project(_: object, group: core.Family, *operands: Operand) -> None:
    """A projection reads no neighbours, so the faces of any complex can be the edges of a ring."""
    a, links, result = ((1, values) for _, values in operands)
    if count := len(result[1]):
        core.apply_chain(topology.Grid([count], [True]), [], group, a, links, result)
