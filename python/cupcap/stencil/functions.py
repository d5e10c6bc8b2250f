"""Nonlinear functions of forms."""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from cupcap.stencil.forms import Form, Kind, constant, make, unsigned

NUMERIC: Mapping[Kind, Callable[..., Any]] = {
    Kind.ABS: np.abs,
    Kind.RECIPROCAL: np.reciprocal,
    Kind.SQRT: np.sqrt,
    Kind.SIN: np.sin,
    Kind.COS: np.cos,
    Kind.SINH: np.sinh,
    Kind.COSH: np.cosh,
    Kind.EXP: np.exp,
    Kind.LOG: np.log,
    Kind.ATAN2: np.arctan2,
}


def call(kind: Kind, *arguments: Form, exponent: float | None = None) -> Form:
    values = [x.constant() for x in arguments]
    if kind is Kind.RECIPROCAL and arguments[0]:
        factor, atom = arguments[0].factored()
        inverse = constant(1) if values[0] else Form({make(kind, atom): 1})
        return Fraction(1, factor) * inverse
    if None not in values:
        numbers = [float(x or 0) for x in values]
        with np.errstate(all="ignore"):
            result = np.power(numbers[0], exponent) if exponent else NUMERIC[kind](*numbers)
        if math.isfinite(result):
            return constant(float(result))
    return Form({make(kind, *(x.atom() for x in arguments), detail=exponent or ()): 1})


def absolute(x: Form) -> Form:
    factor, atom = x.factored()
    return unsigned(factor) * call(Kind.ABS, Form({atom: 1}))


def reciprocal(x: Form) -> Form:
    return call(Kind.RECIPROCAL, x)
