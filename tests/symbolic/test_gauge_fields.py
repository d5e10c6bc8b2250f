import itertools

import numpy as np
import pytest

import cupcap as cc
from cupcap import boundary, cap, covariant_boundary, covariant_coboundary, cup, curvature, sharp
from cupcap.symbolic.expansion import expanded

GRID = cc.Grid(
    (2, 3, 2), spacing=(0.7, 1.1, 1.3), periodic=(False, True, False), signature="minkowski"
)
MESH = cc.SimplicialComplex([[0, 1, 2, 3], [1, 2, 3, 4]])
G = cc.SU(2)
U, phi = cc.GaugeField("U", G), cc.Field("phi", 0, (1, 2), complex)
HIGGS = cc.theories.yang_mills(U) + cc.theories.klein_gordon(phi, 0.5, U)


def draw(M, *fields):
    rng = np.random.default_rng(0)
    return {
        f: f.group.random(M, rng=rng)
        if isinstance(f, cc.GaugeField)
        else cc.random(M, f.degree, f.shape, f.dtype, rng)
        for f in fields
    }


@pytest.mark.parametrize("M", [GRID, MESH], ids=["grid", "mesh"])
@pytest.mark.parametrize("group", [cc.U(1), cc.SU(3), cc.SO(3)], ids=str)
@pytest.mark.parametrize(
    ("degree", "rep"), list(itertools.product(range(3), ["fundamental", "adjoint"]))
)
def test_gradients_match_finite_differences_along_the_group(M, group, degree, rep):
    V, n = cc.GaugeField("V", group), group.n
    a = cc.Field("a", degree, (n, n) if rep == "adjoint" else (2, n), V.dtype)
    parts = covariant_coboundary(a, V, rep), covariant_boundary(a, V, rep), curvature(V)
    L = cc.Lagrangian(sum(cc.trace(cap(sharp(x), x.H)) for x in parts))
    values = draw(M, V, a)
    u, change = values[V], cc.random(M, degree, a.shape, a.dtype, 1)
    X = group.project(cc.random(M, 1, V.shape, V.dtype, 2), group.identity(M))
    paths = {
        V: (lambda s: group.exp(s * X) * u, X * u),
        a: (lambda s: values[a] + s * change, change),
    }
    for field, (path, tangent) in paths.items():
        equation = L.euler_lagrange(field)
        plus, minus = (L.action(values | {field: path(s)}) for s in (1e-5, -1e-5))
        gradient = equation.evaluate(values)
        assert cc.pairing(gradient, tangent) == pytest.approx((plus - minus) / 2e-5, rel=1e-6)
        written_out = cc.Expression(expanded(equation._node)).evaluate(values)
        np.testing.assert_allclose(written_out.values, gradient.values, atol=1e-11)


def test_the_formulas_read_as_in_a_book():
    assert str(cc.theories.yang_mills(U).euler_lagrange(U)) == "-Pr[U]D*[U]#F[U]"
    assert str(HIGGS.euler_lagrange(phi)) == "2 D*[U]#D[U]φ - 0.5 #φ"
    assert str(HIGGS.covariant_current(U)) == str(HIGGS.covariant_current(phi)) == "2 φ* ⌣ #D[U]φ"
    assert covariant_boundary(curvature(U), U, "adjoint").latex() == r"D^{*}_{U} F_{U}"


def test_the_noether_current_carries_the_link():
    values = draw(GRID, U, phi)
    u, p = values.values()
    current = HIGGS.noether_current(phi, 1j * phi).evaluate(values)
    expected = cc.trace(cap(2 * sharp(covariant_coboundary(p, u)).H, 1j * p) * u).real
    source = cc.trace(cup(HIGGS.euler_lagrange(phi).evaluate(values), (1j * p).H)).real
    np.testing.assert_allclose(current.values, expected.values, atol=1e-12)
    np.testing.assert_allclose(boundary(current).values, source.values, atol=1e-12)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: cc.GaugeField("V", "SU(2)"), "group"),
        (lambda: curvature(phi), "degree 1"),
        (lambda: covariant_coboundary(cc.Field("a", 0, (1, 3)), U), "2"),
        (lambda: covariant_coboundary(cc.Field("a", 0, (2, 2)), U), "rep"),
        (lambda: HIGGS.energy_momentum(phi), "no conserved tensor"),
        (lambda: HIGGS.noether_current(U, 1j * U), "covariant_current"),
        (lambda: HIGGS.noether_current(phi, phi @ np.diag([1j, -1j])), "not a symmetry"),
        (lambda: cc.theories.klein_gordon(phi).covariant_current(phi), "covariant coboundary"),
    ],
)
def test_refusals(build, message):
    with pytest.raises((ValueError, TypeError), match=message):
        build()
