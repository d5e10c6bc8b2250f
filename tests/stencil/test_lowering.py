"""The forms that lowering writes. tests/properties compares their values with the operators."""

import numpy as np
import pytest

import cupcap as cc
from cupcap.stencil import passes
from cupcap.stencil.forms import Slot, constant
from cupcap.stencil.geometry import Geometry
from cupcap.stencil.layout import Layout
from cupcap.stencil.lowering import Lowering
from cupcap.stencil.sites import Sites
from cupcap.symbolic.nodes import fields_of


def lowered(expression, M):
    layout = Layout(
        Sites(M),
        [(f, axes) for f in fields_of(expression._node) for axes in M._blocks(f.type.degree)],
    )
    grid = Geometry.of(M)
    lower = Lowering(
        grid, lambda f, x: layout.load(f, x.axes, Slot(0), x.offset), grid.everywhere()
    )
    return lower.components(expression._node, grid.faces(expression.degree)[0])


@pytest.mark.parametrize(("degree", "terms"), [(0, 7), (1, 13)])
def test_like_terms_are_collected(degree, terms):
    M = cc.Grid((4, 4, 4), spacing=(0.3, 0.7, 1.1), periodic=True)
    (form,) = lowered(cc.boundary(cc.sharp(cc.coboundary(cc.Field("a", degree)))), M)
    assert len(form.terms) == terms


def test_derivatives_of_forms_match_finite_differences():
    z = cc.Field("z", dtype=complex)
    x = cc.sin(z) * cc.log(z) + cc.sqrt(z.real) / z + z.imag**0.3
    forms = lowered(x, cc.Grid((2,), periodic=True))
    rates = passes.derivative(forms, [Slot(0)], lambda load: constant(1 + load.component))

    def at(sources, step):
        return np.array(passes.values(sources, lambda load: 0.6 + step * (1 + load.component)))

    np.testing.assert_allclose(at(rates, 0), (at(forms, 1e-6) - at(forms, -1e-6)) / 2e-6, rtol=1e-7)
