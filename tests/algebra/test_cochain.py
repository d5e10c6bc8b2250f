import copy
import operator
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cupcap as cc

M = cc.Grid((3, 2), periodic=(True, False))
CLEAN = np.arange(9.0) ** 2


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


def unaligned(array):
    return np.frombuffer(b"\0" + array.tobytes(), offset=1).reshape(array.shape)


def in_record(array):
    records = np.zeros(array.shape, [("tag", "u1"), ("value", "f8")])
    records["value"] = array
    return records["value"]


@pytest.mark.parametrize("clean", [CLEAN, np.arange(54.0).reshape(9, 2, 3) ** 2])
@pytest.mark.parametrize(
    "disguise",
    [
        lambda x: np.repeat(x, 2, axis=0)[::2],
        lambda x: x[::-1].copy()[::-1],
        np.asfortranarray,
        read_only,
        lambda x: x.astype(">f8"),
        lambda x: x.astype(">c16"),
        lambda x: x.astype(np.uint16),
        lambda x: x.astype(np.longdouble),
        unaligned,
        in_record,
        np.ndarray.tolist,
    ],
)
def test_any_layout_acts_as_a_clean_copy(clean, disguise):
    given = disguise(clean)
    a, b = cc.Cochain(M, 0, given), cc.Cochain(M, 0, clean)
    for function in (cc.coboundary, cc.sharp, operator.neg, lambda x: cc.cup(x, x.H)):
        assert_array_equal(function(a).values, function(b).values)
    assert cc.pairing(a, a) == (clean**2).sum()
    a *= 2
    assert_array_equal(given, clean)


def test_a_clean_array_is_wrapped_and_blocks_are_views():
    values = np.zeros((15, 2, 2), complex)
    a = cc.Cochain(M, 1, values)
    assert a.values is values
    assert (a.block((0,)).shape, a.block([1]).shape) == ((3, 3, 2, 2), (3, 2, 2, 2))
    a.block((1,))[2, 1] = 1j
    assert_array_equal(np.flatnonzero(values[:, 0, 0]), [9 + 2 * 2 + 1])
    a.values += 1
    assert values[0, 0, 0] == 1


@pytest.mark.parametrize("axes", [(), (2,), (0, 1), (-1,)])
def test_a_block_that_does_not_exist_is_refused(axes):
    with pytest.raises(ValueError, match="axes must be 1 increasing"):
        cc.zeros(M, 1).block(axes)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ((M, 0, np.zeros(8)), ValueError, r"needs \(9,\)"),
        ((M, 0, np.zeros((9, 2))), ValueError, r"\(9, p, q\)"),
        ((M, 0, np.zeros((9, 0, 2))), ValueError, r"\(9, p, q\)"),
        ((M, 0, 1.0), ValueError, r"shape \(\)"),
        ((M, 0, [[1], [1, 2]]), ValueError, "rectangular"),
        ((M, 0, np.ma.masked_equal(CLEAN, 4)), ValueError, "masked"),
        ((M, 0, ["1"] * 9), TypeError, "numbers"),
        ((M, 0, [None] * 9), TypeError, "numbers"),
        ((M, 0.0, CLEAN), TypeError, "degree"),
        (((3, 2), 0, CLEAN), TypeError, "M must be a complex"),
    ],
)
def test_bad_arguments_are_refused(arguments, error, message):
    with pytest.raises(error, match=message):
        cc.Cochain(*arguments)


@pytest.mark.parametrize("function", [operator.add, operator.sub, operator.mul, operator.truediv])
def test_scalar_arithmetic_is_numpys(function):
    a, b = cc.random(M, 1, rng=0), cc.random(M, 1, dtype=complex, rng=1)
    assert_allclose(function(a, b).values, function(a.values, b.values), rtol=1e-15)
    for x in (3, 2.5, 1 - 2j, np.float32(2), np.int64(3), np.complex128(1j), np.array(4.0)):
        assert_allclose(function(a, x).values, function(a.values, x), rtol=1e-15)
        assert_allclose(function(x, a).values, function(x, a.values), rtol=1e-15)


def test_matrix_arithmetic():
    a, b = cc.random(M, 1, (2, 3), complex, rng=0), cc.random(M, 1, (3, 4), rng=1)
    s, one = cc.random(M, 1, rng=2), cc.random(M, 1, (1, 1), rng=3)
    A, B, S, matrix = a.values, b.values, s.values[:, None, None], np.arange(6).reshape(3, 2)
    for result, expected in [
        (a * b, np.einsum("fij,fjk->fik", A, B)),
        (s * a, S * A),
        (a * one, one.values * A),
        (a / s, A / S),
        (s + one, S + one.values),
        (a @ matrix, A @ matrix),
        (matrix @ a, matrix @ A),
        (a @ matrix.tolist(), A @ matrix),
        (s @ matrix, S * matrix),
        (a.H, A.conj().transpose(0, 2, 1)),
        (a.real + 1j * a.imag, A),
        (b.imag, 0 * B),
        (one**3, one.values**3),
    ]:
        assert result.values.shape == expected.shape
        assert_allclose(result.values, expected, atol=1e-14)


def test_derived_cochains_share_no_memory():
    a = cc.random(M, 0, rng=0)
    for b in (a.H, a.real, +a, cc.trace(a), a * 1, a**1):
        assert not np.shares_memory(a.values, b.values)


@pytest.mark.parametrize(
    ("function", "error", "message"),
    [
        (lambda a: a + cc.zeros(M, 1, (2, 3)), ValueError, "degree, not 0 and 1"),
        (lambda a: a * cc.zeros(M, 1), ValueError, "degree, not 0 and 1"),
        (lambda a: a - cc.zeros(cc.Grid((8,)), 0, (2, 3)), ValueError, "one complex"),
        (lambda a: a + a.H, ValueError, "2×3 values with 3×2"),
        (lambda a: a + cc.zeros(M, 0), ValueError, "2×3 values with scalar"),
        (lambda a: a * a, ValueError, "2×3 values by 2×3"),
        (lambda a: a + 1, ValueError, "adding a number needs scalar"),
        (lambda a: a**2, ValueError, "power needs scalar"),
        (lambda a: 1 / a, ValueError, "divisor needs scalar"),
        (lambda a: a / a, ValueError, "divisor needs scalar"),
        (lambda a: a @ np.ones(3), ValueError, "constant p×q matrix"),
        (lambda a: a @ a.H, TypeError, "unsupported"),
        (lambda a: a + "1", TypeError, "unsupported"),
        (lambda a: np.ones(9) * a, TypeError, "unsupported"),
    ],
)
def test_arithmetic_that_means_nothing_is_refused(function, error, message):
    with pytest.raises(error, match=message):
        function(cc.random(M, 0, (2, 3), rng=0))


def test_copies_and_repr():
    a = cc.random(M, 1, (1, 2), complex, rng=0)
    for b in (pickle.loads(pickle.dumps(a)), copy.deepcopy(a)):
        assert (b.complex, b.degree) == (M, 1)
        assert_array_equal(b.values, a.values)
    moduli = f"moduli {abs(a.values).min():.4g} to {abs(a.values).max():.4g}"
    assert repr(a) == f"<1-cochain of 15 complex 1×2 values on {M}; {moduli}>"
