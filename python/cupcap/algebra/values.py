"""The arrays inside cochains: C-ordered, aligned, and of float64 or complex128."""

import math
import numbers
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cupcap.topology import require_memory

from .shapes import Shape

Array = NDArray[Any]
Number = complex | np.number[Any]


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


def common_type(*operands: Array | complex) -> type:
    """complex if any operand is, else float."""
    return complex if any(np.iscomplexobj(operand) for operand in operands) else float


def allocate(count: int, shape: Shape, dtype: type, *, zero: bool = False) -> Array:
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


def copy(array: Array) -> Array:
    """A clean array that shares no memory with `array`."""
    result = allocate(len(array), array.shape[1:], common_type(array))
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
