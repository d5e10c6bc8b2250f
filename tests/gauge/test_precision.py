import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cupcap as cc

PLANE = cc.Grid((3, 4), periodic=True)


def single(G):
    return np.complex64 if G._is_complex else np.float32


def wide(a):
    return a._in_precision(float)


def assert_rounded(found, expected):
    found, expected = (getattr(x, "values", x) for x in (found, expected))
    assert found.dtype == (np.complex64 if np.iscomplexobj(expected) else np.float32)
    assert_allclose(found, expected, rtol=0, atol=2e-6 * abs(expected).max(initial=1))


@pytest.mark.parametrize("width", [None, 0.3])
def test_single_elements_are_the_double_ones_rounded(G, width):
    U = G.random(PLANE, rng=0, width=width, dtype=single(G))
    rounded = G.random(PLANE, rng=0, width=width).values.astype(single(G))
    assert_array_equal(U.values, rounded, strict=True)
    assert_rounded(G.identity(PLANE, dtype=single(G)), G.identity(PLANE))
    G._require(U, "U")


@pytest.mark.parametrize(("dtype", "message"), [(np.float32, r"for SU\(2\)"), (int, "not int64")])
def test_a_dtype_that_cannot_hold_the_group_is_refused(dtype, message):
    for make in (cc.SU(2).identity, cc.SU(2).random):
        with pytest.raises(ValueError, match=f"dtype must be.*{message}"):
            make(PLANE, dtype=dtype)


@pytest.mark.parametrize("G", [cc.U(1), cc.SU(3), cc.SO(3), cc.SU(4)], ids=repr)
def test_operators_keep_single_precision(M, G):
    U, g = (G.random(M, k, rng=k, dtype=single(G)) for k in (1, 0))
    a = cc.random(M, 1, (G.n, G.n), single(G), rng=2)
    assert_rounded(cc.curvature(U), cc.curvature(wide(U)))
    assert_rounded(G.project(a, U), G.project(wide(a), wide(U)))
    X = G.project(a, G.identity(M, dtype=single(G)))
    assert_rounded(G.exp(X), G.exp(wide(X)))
    for operator, x in (
        (cc.covariant_coboundary, U),
        (cc.covariant_boundary, U),
        (cc.gauge_transform, g),
    ):
        for rep in ("fundamental", "adjoint"):
            assert_rounded(operator(a, x, rep), operator(wide(a), wide(x), rep))


def test_loops_are_computed_in_double_precision(G):
    U = G.random(PLANE, rng=0, dtype=single(G))
    assert cc.mean_plaquette(U) == cc.mean_plaquette(wide(U))
    for path in ([0], [0, 1, 5, 4, 0]):
        assert_rounded(cc.transport(U, path), cc.transport(wide(U), path))


@pytest.mark.parametrize("a_type", "fFdD")
@pytest.mark.parametrize("u_type", "fFdD")
def test_mixed_operands_promote_as_arrays_do(a_type, u_type):
    a, U = cc.random(PLANE, 1, (2, 2), a_type, rng=0), cc.random(PLANE, 1, (2, 2), u_type, rng=1)
    result, dtype = cc.covariant_boundary(a, U, "adjoint").values, np.result_type(a_type, u_type)
    expected = cc.covariant_boundary(wide(a), wide(U), "adjoint").values
    assert result.dtype == dtype
    assert_allclose(result, expected, rtol=0, atol=100 * np.finfo(dtype).eps)
    assert cc.U(2).project(a, U).values.dtype == np.result_type(dtype, np.complex64)


def test_out_may_be_single():
    U = cc.SU(2).random(PLANE, rng=0, dtype=np.complex64)
    out = cc.zeros(PLANE, 2, (2, 2), np.complex64)
    assert cc.curvature(U, out=out) is out
    assert_rounded(out, cc.curvature(wide(U)))


def test_expressions_keep_the_precision_of_their_fields():
    G, M = cc.SU(2), cc.Grid((3, 4), periodic=True, signature="minkowski")
    U, j = cc.GaugeField("U", G), cc.Field("j", 1, (2, 2), complex)
    phi, psi = cc.Field("phi", 0, (1, 2), complex), cc.Field("psi", 0, (4, 2), complex)
    x, unused = cc.Field("x"), cc.Field("unused")
    singles = {
        U: G.random(M, rng=0, dtype="F"),
        j: cc.random(M, 1, (2, 2), "F", rng=1),
        phi: cc.random(M, 0, (1, 2), "f", rng=2),
        psi: cc.random(M, 0, (4, 2), "F", rng=3),
        x: cc.random(M, 0, (), "f", rng=4),
        unused: cc.zeros(M, 0),
    }
    doubles = {field: wide(value) for field, value in singles.items()}
    mass = cc.Parameter("m", 0.7)
    for expression in (
        cc.theories.yang_mills(U, j, mass).euler_lagrange(U),
        cc.theories.klein_gordon(phi, mass, U).euler_lagrange(phi),
        cc.theories.klein_gordon(phi, mass, U).euler_lagrange(U),
        cc.theories.dirac(psi, mass, U).euler_lagrange(psi),
        1 - cc.cos(x) + cc.total(x) * x**2,
    ):
        assert_rounded(expression.evaluate(singles), expression.evaluate(doubles))
    assert cc.cup(x, unused).evaluate(singles).values.dtype == np.float64
