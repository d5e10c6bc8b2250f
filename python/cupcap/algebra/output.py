"""Where the result of a compiled operator goes."""

from collections.abc import Callable, Sequence

import numpy as np

from cupcap.algebra.cochain import Cochain, require_cochain
from cupcap.algebra.recycling import recycled
from cupcap.algebra.requirements import require_same_complex
from cupcap.algebra.shapes import Shape, describe
from cupcap.algebra.values import DType, common_type


def compute(
    kernel: Callable[..., None],
    operands: Sequence[Cochain],
    degree: int,
    shape: Shape,
    out: Cochain | None = None,
    *,
    options: Sequence[object] = (),
) -> Cochain:
    """Call `kernel(complex, *options, *operands, result)`, and return the result.

    The kernel writes straight into `out`, unless that overlaps an operand or has another type.
    Operands of mixed precision are widened first.
    """
    M = operands[0].complex
    dtype = common_type(*(a.values for a in operands))
    if out is not None:
        _require_fit(require_cochain(out, "out"), operands[0], degree, shape, dtype)
    operands = [a if a.values.dtype == dtype else a._in_precision(dtype) for a in operands]
    if (
        out is not None
        and out.values.dtype == dtype
        and not any(np.may_share_memory(out.values, a.values) for a in operands)
    ):
        result = out
    else:
        result = Cochain(M, degree, recycled(M.count(degree), shape, dtype))
    kernel(M._core, *options, *(a._operand for a in operands), result._operand)
    if out is None or out is result:
        return result
    out.values[...] = result.values
    return out


def _require_fit(out: Cochain, operand: Cochain, degree: int, shape: Shape, dtype: DType) -> None:
    require_same_complex(operand.complex, out.complex, "out")
    if out.degree != degree:
        raise ValueError(f"out has degree {out.degree}, but the result has degree {degree}")
    if out._shape != shape:
        raise ValueError(
            f"out has {describe(out._shape)} values, but the result has {describe(shape)} values"
        )
    if dtype.kind == "c" and not np.iscomplexobj(out.values):
        raise ValueError("out is real, but the result is complex; make it with dtype=complex")
    if not out.values.flags.writeable:
        raise ValueError("out is read-only; give a cochain whose values can be written")
