"""Random expressions, run by the engine, against the plain operators."""

import numpy as np
import pytest

import cupcap as cc
from cupcap.stencil import passes
from cupcap.stencil.compiler import Output
from cupcap.stencil.forms import Slot, constant
from cupcap.stencil.geometry import Geometry
from cupcap.stencil.kernel import Kernel
from cupcap.stencil.layout import Layout
from cupcap.stencil.lowering import Lowering
from cupcap.stencil.sites import Sites
from cupcap.symbolic.nodes import fields_of


def random_expression(rng, dim, degree, shape, depth):
    def below(k=degree, s=shape):
        return random_expression(rng, dim, int(k), s, depth - 1)

    def pick(*options):
        return options[rng.integers(len(options))]

    if depth == 0:
        return cc.Field(f"f{rng.integers(2)}", degree, shape, pick(float, complex))
    left, right = pick(((), shape), (shape, ()), (shape, shape))
    k, spare = rng.integers(degree + 1), rng.integers(dim - degree + 1)
    rules = [
        lambda: below() - pick(0.3, 2j) * below(),
        lambda: below(s=left) * below(s=right),
        lambda: cc.sharp(below(), inverse=pick(False, True)),
        lambda: pick(lambda x: x.H, lambda x: x.real, lambda x: (1j * x + x).imag)(below()),
        lambda: cc.cup(below(k, left), below(degree - k, right)),
        lambda: cc.cap(below(degree + spare, left), below(spare, right)),
        lambda: cc.cop(below(spare, left), below(degree + spare, right)),
    ]
    rules += [lambda: cc.coboundary(below(degree - 1))] * (degree > 0)
    rules += [lambda: cc.boundary(below(degree + 1))] * (degree < dim)
    if not shape:
        rules += [
            lambda: cc.trace(below(s=(2, 2)) @ [[1, 2], [3j, 4]]),
            lambda: pick(cc.sin, cc.cos, cc.exp)(0.1 * below()),
            lambda: pick(cc.log, cc.sqrt, lambda x: x**-1.3, lambda x: x**-2)(
                3 + cc.sin(0.1 * below())
            ),
        ]
    return pick(*rules)()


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


@pytest.mark.parametrize("seed", range(150))
def test_the_engine_agrees_with_the_operators(seed):
    rng = np.random.default_rng(seed)
    dim = int(rng.integers(1, 4))
    M = cc.Grid(
        rng.choice([1, 2, 3, 11], dim),
        spacing=rng.uniform(0.7, 1.4, dim),
        periodic=rng.random(dim) < 0.5,
        signature=["euclidean", "minkowski"][seed % 2],
    )
    shape = (2, 2) if seed % 3 == 0 else ()
    expression = random_expression(rng, dim, int(rng.integers(dim + 1)), shape, depth=3)
    fields = [cc.Field("anchor"), *map(cc.symbolic.symbols.field_of, fields_of(expression._node))]
    values = {f: 0.5 * cc.random(M, f.degree, f.shape, f.dtype, rng=rng) for f in fields}
    expected = expression.evaluate(values).values
    actual = by_engine(expression, values, M).values
    np.testing.assert_allclose(actual, expected, atol=1e-12 * max(1, abs(expected).max()), rtol=0)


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
