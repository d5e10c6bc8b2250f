"""What is derived from any density, and what is stored of it."""

import json

import numpy as np
import pytest
from hypothesis import given

import cupcap as cc
from cupcap.symbolic import serial
from cupcap.symbolic.nodes import fields_of

from .formulas import densities, examples

STEP = 1e-4
DIFFERENCES = {-2: 1 / 12, -1: -2 / 3, 1: 2 / 3, 2: -1 / 12}


def curve(field, value):
    """A direction, and the values on a curve that leaves `value` in that direction."""
    noise = cc.random(value.complex, field.degree, field.shape, field.dtype, rng=1)
    if not isinstance(field, cc.GaugeField):
        return noise, lambda t: value + t * noise
    X = field.group.project(noise, field.group.identity(value.complex))
    return X * value, lambda t: field.group.exp(t * X) * value


@examples(100)
@given(densities())
def test_an_equation_is_the_gradient_of_the_action(example):
    M, formula = example
    L, values = cc.Lagrangian(formula.expression()), formula.values(M)
    density = formula.plain(M, values).values
    size = 1 + abs(density).sum()
    assert L.action(values) == pytest.approx(density.real.sum(), rel=0, abs=1e-11 * size)
    for field in formula.fields:
        direction, at = curve(field, values[field])
        rate = sum(
            weight / STEP * formula.plain(M, values | {field: at(n * STEP)}).values.real.sum()
            for n, weight in DIFFERENCES.items()
        )
        expected = 0.0
        if field._node in fields_of(L._density):  # Its terms may all have cancelled.
            expected = cc.pairing(L.euler_lagrange(field).evaluate(values), direction)
        np.testing.assert_allclose(rate, expected, rtol=1e-7, atol=1e-8 * size)


@examples(100)
@given(densities())
def test_a_stored_lagrangian_comes_back_as_the_same_graph(example):
    L = cc.Lagrangian(example[1].expression())
    data = json.loads(json.dumps(serial.to_data(L), allow_nan=False))
    assert serial.from_data(data).density == L.density
