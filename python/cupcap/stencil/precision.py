"""The two precisions in which fields are stored and marched, and which one some fields ask for."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from enum import Enum
from fractions import Fraction
from typing import Any, TypeVar

import numpy as np

from cupcap.algebra import Cochain
from cupcap.symbolic.nodes import Node, group_of, is_single

Choice = TypeVar("Choice")


class Precision(Enum):
    """Its value is the number of binary digits."""

    DOUBLE = 53
    SINGLE = 24

    def choose(self, double: Choice, single: Choice) -> Choice:
        return single if self is Precision.SINGLE else double

    @property
    def real(self) -> np.dtype[Any]:
        return np.dtype(self.choose("d", "f"))

    @property
    def epsilon(self) -> float:
        """The gap between 1 and the next number."""
        return 2.0 ** (1 - self.value)

    def dtype(self, node: Node) -> np.dtype[Any]:
        """That of the node's values."""
        return np.dtype(self.choose("D", "F")) if node.type.is_complex else self.real

    def rounded(self, value: Fraction | int) -> Fraction:
        """The nearest number of this precision, if the exponent had no bounds."""
        if not value:
            return Fraction(0)
        size = abs(Fraction(value))
        exponent = size.numerator.bit_length() - size.denominator.bit_length()
        exponent += size >= Fraction(2) ** exponent
        quantum = Fraction(2) ** (exponent - self.value)
        return round(value / quantum) * quantum

    def convert(self, field: Node, a: Cochain) -> Cochain:
        """A field's cochain in this precision: itself, if it is already."""
        try:
            with np.errstate(over="raise"):
                return a._in_precision(self.real)
        except FloatingPointError:
            raise out_of_range(field) from None


def out_of_range(field: Node) -> ValueError:
    return ValueError(
        f"the values of {field.detail} are too large for single precision, which ends at 3e38; "
        "choose units nearer to 1, or double precision"
    )


def holds_single(a: object) -> bool:
    return isinstance(a, Cochain) and a.values.dtype.char in "fF"


def precision_of(data: Mapping[Node, Iterable[object]]) -> Precision:
    """Single if each field is declared so or has only single cochains.

    A gauge field cannot be declared so, and follows the matter that is.
    """
    declared = any(map(is_single, data))
    single = all(
        is_single(field) or (declared and group_of(field)) or all(map(holds_single, cochains))
        for field, cochains in data.items()
    )
    return Precision.SINGLE if single else Precision.DOUBLE
