"""Check the numbers that describe a complex and its faces."""

import math
import numbers
import operator
from collections.abc import Iterable
from typing import Any

import numpy as np


def integer(value: Any, name: str) -> int:
    """`value` as a Python int. Floats and booleans are refused."""
    if not isinstance(value, bool | np.bool_):
        try:
            return operator.index(value)
        except TypeError:
            pass
    raise TypeError(f"{name} must be an integer, not {value!r}")


def positive(value: Any, name: str) -> float:
    """`value` as a positive, finite float."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a real number, not {value!r}")
    if not 0 < float(value) < math.inf:
        raise ValueError(f"{name} must be positive and finite, not {value}")
    return float(value)


def flag(value: Any, name: str) -> bool:
    """`value` as a Python bool; 0 and 1 count."""
    if not isinstance(value, int | np.integer | np.bool_) or value not in (0, 1):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def per_axis(value: Any, dim: int, name: str) -> tuple[Any, ...]:
    """One entry for each axis, from one for all or one for each."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, str | bytes | set | dict) or not isinstance(value, Iterable):
        return (value,) * dim
    entries = tuple(value)
    if len(entries) != dim:
        raise ValueError(
            f"{name} has {len(entries)} entries; give one value, or one for each of the {dim} axes"
        )
    return entries
