"""Single precision is kept, and agrees with double precision to its own rounding."""

import itertools
import math
import operator

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cupcap as cc

GRID = cc.Grid((3, 4, 37), spacing=(0.5, 2, 1.25), periodic=(True, False, True))
MESH = cc.SimplicialComplex([[0, 1, 2], [1, 2, 3]], [[0, 0], [1, 0], [0.4, 0.9], [1.3, 1]])
SINGLE = [np.float32, np.complex64]


def widened(a):
    return cc.Cochain(a.complex, a.degree, a.values.astype(np.promote_types(a.values.dtype, float)))


def assert_single(function, *operands):
    found, expected = function(*operands).values, function(*map(widened, operands)).values
    assert found.dtype == (np.complex64 if np.iscomplexobj(expected) else np.float32)
    assert_allclose(found, expected, rtol=0, atol=1e-6 * abs(expected).max(initial=0))


@pytest.mark.parametrize("dtype", SINGLE)
def test_arrays_keep_their_precision(dtype):
    values = np.arange(4).astype(dtype)
    assert cc.Cochain(MESH, 0, values).values is values
    for disguised in (values[::-1], values.astype(values.dtype.newbyteorder())):
        assert cc.Cochain(MESH, 0, disguised).values.dtype == dtype
    assert "single-precision" in repr(cc.Cochain(MESH, 0, values))


@pytest.mark.parametrize("dtype", [bool, np.int8, np.int32, np.float16, np.longdouble])
def test_other_types_become_double(dtype):
    assert cc.Cochain(MESH, 0, np.ones(4, dtype)).values.dtype == np.float64


@pytest.mark.parametrize(("dtype", "double"), [(np.float32, float), (np.complex64, complex)])
@pytest.mark.parametrize("M", [GRID, MESH])
def test_constructors_round_their_double_values(M, dtype, double):
    for make in (
        lambda dtype: cc.zeros(M, 1, (2, 3), dtype),
        lambda dtype: cc.random(M, 1, (2, 3), dtype, rng=0),
        lambda dtype: cc.sample(M, 1, {(0,): lambda *x: np.sin(x[1])}, dtype=dtype),
    ):
        assert_array_equal(make(dtype).values, make(double).values.astype(dtype), strict=True)
    assert cc.sample(M, 0, 1j, dtype=dtype).values.dtype == np.complex64


@pytest.mark.parametrize("dtype", SINGLE)
def test_arithmetic(dtype):
    a, m = cc.random(GRID, 1, (), dtype, rng=0), cc.random(GRID, 1, (2, 2), dtype, rng=1)
    for function in (
        *(operator.neg, operator.pos, cc.sin, cc.cos, cc.exp),
        lambda a: cc.log(1 + a * a.H) + cc.sqrt(a * a.H + 2),
        lambda a: (2 - a) ** 2 / 3 + np.float64(0.1) * a.real + 1j * a.imag,
    ):
        assert_single(function, a)
    assert_single(lambda a, m: cc.trace(a * m * m.H @ [[1, 2], [0.5, 1j]]), a, m)


@pytest.mark.parametrize("dtype", SINGLE)
@pytest.mark.parametrize("shape", [(), (2, 2), (2, 3)])
@pytest.mark.parametrize("M", [GRID, MESH])
def test_operators(M, shape, dtype):
    degrees = range(M.dim + 1)
    a = [cc.random(M, k, shape, dtype, rng=k) for k in degrees]
    for function, x in itertools.product((cc.coboundary, cc.boundary, cc.sharp), a):
        assert_single(function, x)
    for other, k in itertools.product(SINGLE, degrees):
        y = cc.random(M, k, shape[::-1], other, rng=9)
        for function, x in itertools.product((cc.cup, cc.cap, cc.cop), a):
            assert_single(function, x, y)


@pytest.mark.parametrize("M", [GRID, MESH])
def test_mixed_precision_promotes_as_numpy_does(M):
    for first, second in itertools.product([*SINGLE, float, complex], repeat=2):
        a, b = cc.random(M, 1, (2, 2), first, rng=0), cc.random(M, 1, (2, 2), second, rng=1)
        for result in (a + b, a * b, a @ b.values[0], cc.cup(a, b)):
            assert result.values.dtype == np.result_type(first, second)
        expected = np.vdot(widened(b).values, widened(a).values).real
        assert cc.pairing(a, b) == pytest.approx(expected, rel=1e-12)
    a, b = cc.random(M, 1, dtype=np.float32, rng=0), cc.random(M, 1, rng=1)
    assert_array_equal(cc.cup(a, b).values, cc.cup(widened(a), b).values)


def test_out_keeps_its_own_precision():
    for given, wanted in itertools.product([np.float32, float], repeat=2):
        a, out = cc.random(GRID, 0, dtype=given, rng=0), cc.zeros(GRID, 1, dtype=wanted)
        assert cc.coboundary(a, out=out) is out
        assert_array_equal(out.values, cc.coboundary(a).values.astype(wanted), strict=True)
    with pytest.raises(ValueError, match="out is real"):
        cc.sharp(cc.zeros(GRID, 1, dtype=np.complex64), out=cc.zeros(GRID, 1, dtype=np.float32))


def test_a_large_result_of_an_odd_size():
    a = cc.random(cc.Grid((1_100_001,)), 0, dtype=np.float32, rng=0)
    assert_array_equal(cc.coboundary(a).values, np.diff(a.values), strict=True)


def test_sums_are_taken_in_double():
    a = 1000 + cc.random(cc.Grid((100_002,)), 0, dtype=np.float32, rng=0)
    exact = a.values.astype(float)
    assert cc.total(a) == pytest.approx(math.fsum(exact), rel=1e-14)
    assert cc.total(1j * a) == pytest.approx(1j * math.fsum(exact), rel=1e-14)
    assert cc.pairing(a, a) == pytest.approx(math.fsum(exact**2), rel=1e-14)


@pytest.mark.parametrize("dtype", SINGLE)
def test_tensors(dtype):
    a, b = (cc.random(GRID, 1, (), dtype, rng=seed) for seed in range(2))
    assert_single(lambda a, b: cc.flux(0.5 * cc.cross(a, b).real, 1), a, b)
    assert_single(lambda a, b: cc.force(cc.boundary(cc.cross(a, b)), 2), a, b)
    expected = np.linalg.norm(widened(a).values) * np.linalg.norm(widened(b).values)
    assert cc.cross(a, b).norm() == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize("dtype", SINGLE)
def test_the_hodge_decomposition(dtype):
    a = cc.random(cc.Grid((4, 5), periodic=True), 1, (), dtype, rng=0)
    for part in range(3):
        assert_single(lambda a, part=part: cc.hodge_decomposition(a)[part], a)


def test_overflow_is_reported():
    with pytest.raises(ValueError, match="exp has no finite value at face 0"):
        cc.exp(cc.zeros(MESH, 0, dtype=np.float32) + 100)
