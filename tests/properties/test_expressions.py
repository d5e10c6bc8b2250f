"""Simplifying, evaluating and lowering a formula all keep its value."""

import numpy as np
from hypothesis import given

import cupcap as cc
from cupcap.stencil.compiler import Output
from cupcap.stencil.forms import Slot
from cupcap.stencil.geometry import Geometry
from cupcap.stencil.kernel import Kernel
from cupcap.stencil.layout import Layout
from cupcap.stencil.lowering import Lowering
from cupcap.stencil.sites import Sites

from .formulas import cochain_formulas, examples


def by_engine(expression, values, M):
    result = cc.Field("result", expression.degree, expression.shape, expression.dtype)._node
    grid, sites = Geometry.of(M), Sites(M)
    inputs = Layout(sites, [(f._node, axes) for f in values for axes in M._blocks(f.degree)])
    layout = Layout(sites, [(result, axes) for axes in M._blocks(expression.degree)])
    slabs = {Slot(0): inputs.allocate("inputs"), Slot(1): layout.allocate("result")}
    for f, a in values.items():
        for axes in M._blocks(f.degree):
            inputs.write(slabs[Slot(0)], f._node, axes, a.block(axes))
    outputs = []
    for face in grid.faces(expression.degree):
        region = grid.existing(face)
        lower = Lowering(grid, lambda f, x: inputs.load(f, x.axes, Slot(0), x.offset), region)
        parts = zip(
            lower.components(expression._node, face), layout.blocks[result, face.axes], strict=True
        )
        outputs += [Output(form, region, (Slot(1), component)) for form, component in parts]
    Kernel(sites, outputs).run(slabs.__getitem__)
    a = cc.zeros(M, expression.degree, expression.shape, expression.dtype)
    for axes in M._blocks(a.degree):
        layout.read(slabs[Slot(1)], result, axes, a.block(axes))
    return a


def assert_same(actual, expected):
    assert (actual.degree, actual.values.shape) == (expected.degree, expected.values.shape)
    size = max(1, abs(expected.values).max())
    np.testing.assert_allclose(actual.values, expected.values, rtol=0, atol=1e-11 * size)


@examples(200)
@given(cochain_formulas())
def test_an_expression_has_the_value_of_its_formula(example):
    M, formula = example
    values = formula.values(M)
    assert_same(formula.expression().evaluate(values), formula.plain(M, values))


@examples(200)
@given(cochain_formulas())
def test_the_engine_computes_the_value_of_a_formula(example):
    M, formula = example
    values = formula.values(M)
    assert_same(by_engine(formula.expression(), values, M), formula.plain(M, values))
