"""The arrays inside cochains: C-ordered, aligned, real or complex, single or double."""

import math
import numbers
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from cupcap.algebra.shapes import Shape
from cupcap.topology import require_memory

Array = NDArray[Any]
Number = complex | np.number[Any]
DType = np.dtype[Any]


def number(value: object) -> complex | None:
    """`value` as a Python float or complex, or None if it is no number."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, numbers.Real):
        return float(value)
    return complex(value) if isinstance(value, numbers.Complex) else None


def numeric(values: object, name: str) -> Array:
    """`values` as an array of any real or complex type."""
    if hasattr(values, "mask") and np.ma.is_masked(values):
        raise ValueError(f"{name} has masked entries; fill them first")
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise ValueError(f"{name} must be a rectangular array of numbers") from error
    if array.dtype.kind not in "biufc":
        raise TypeError(f"{name} must hold real or complex numbers, not {array.dtype}")
    return array


def common_type(*operands: Array | complex) -> DType:
    """Complex if any operand is, and single if all the arrays are: a number never widens."""
    dtypes = [x.dtype for x in operands if isinstance(x, np.ndarray)]
    single = bool(dtypes) and all(dtype.char in "fF" for dtype in dtypes)
    if any(np.iscomplexobj(operand) for operand in operands):
        return np.dtype(np.complex64 if single else np.complex128)
    return np.dtype(np.float32 if single else np.float64)


def in_precision(array: Array, dtype: DTypeLike) -> Array:
    """A clean array in the precision of `dtype`, still real or complex; itself if it already is."""
    real = np.empty(0, dtype).real.dtype
    wanted = np.promote_types(real, np.complex64) if np.iscomplexobj(array) else real
    return array if array.dtype == wanted else copy(array, wanted)


def allocate(count: int, shape: Shape, dtype: DTypeLike, *, zero: bool = False) -> Array:
    """Room for `count` values, or MemoryError."""
    nbytes = count * math.prod(shape) * np.dtype(dtype).itemsize
    require_memory(nbytes, f"a cochain on {count:,} faces")
    return (np.zeros if zero else np.empty)((count, *shape), dtype)


def clean(array: Array) -> Array:
    """The array itself if the compiled operators can read it, else a copy that they can."""
    dtype = common_type(array)
    if array.dtype == dtype and array.flags.c_contiguous and array.flags.aligned:
        return array
    return copy(array)


def copy(array: Array, dtype: DType | None = None) -> Array:
    """A clean array that shares no memory with `array`."""
    result = allocate(len(array), array.shape[1:], common_type(array) if dtype is None else dtype)
    result[...] = array
    return result


def as_matrices(array: Array) -> Array:
    """A view in which scalar values are 1×1 matrices."""
    return array if array.ndim == 3 else array[:, None, None]


def entrywise(function: Callable[..., Any], shape: Shape, *operands: Array | complex) -> Array:
    """A ufunc of numbers and arrays of values, the scalar ones spread over each matrix."""
    count = next(len(x) for x in operands if isinstance(x, np.ndarray))
    result = allocate(count, shape, common_type(*operands))
    spread = [as_matrices(x) if shape and isinstance(x, np.ndarray) else x for x in operands]
    function(*spread, out=result)
    return result


def finite_entrywise(
    what: str, function: Callable[..., Any], shape: Shape, *operands: Array | complex
) -> Array:
    """As `entrywise`, but raise ValueError where finite operands give a result that is not."""
    with np.errstate(all="ignore"):
        result = entrywise(function, shape, *operands)
    if np.isfinite(result).all():
        return result
    broken = ~_finite_faces(result)
    for operand in operands:
        broken &= _finite_faces(operand)
    if not broken.any():
        return result
    face = int(broken.argmax())
    found = " and ".join(
        str(x[face].tolist() if isinstance(x, np.ndarray) else x) for x in operands
    )
    raise ValueError(f"{what} has no finite value at face {face}, where it is given {found}")


def _finite_faces(operand: Array | complex) -> Any:
    finite = np.isfinite(operand)
    return finite.all(axis=(1, 2)) if np.ndim(finite) == 3 else finite
