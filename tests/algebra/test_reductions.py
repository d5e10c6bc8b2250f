import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import cupcap as cc

M = cc.Grid((70, 101), spacing=0.5)


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize("shape", [(), (2, 3)])
def test_total_and_pairing_are_plain_sums(shape, dtype):
    a = cc.random(M, 0, shape, dtype, rng=0)
    assert np.shape(cc.total(a)) == shape
    assert_allclose(cc.total(a), a.values.sum(axis=0), atol=1e-11)
    for other in (float, complex):
        b = cc.random(M, 0, shape, other, rng=1)
        expected = math.fsum((a.values * b.values.conj()).real.ravel())
        assert cc.pairing(a, b) == cc.pairing(b, a) == pytest.approx(expected, abs=1e-12)


def test_a_long_sum_keeps_its_digits():
    assert cc.total(cc.zeros(cc.Grid((999_999,)), 0) + 0.1) == pytest.approx(1e5, rel=1e-14)


def test_the_pairing_of_empty_cochains_is_zero():
    assert cc.pairing(cc.zeros(M, 3), cc.zeros(M, 3)) == 0


def test_trace():
    a = cc.random(M, 1, (2, 2), complex, rng=0)
    assert_allclose(cc.trace(a).values, a.values[:, 0, 0] + a.values[:, 1, 1])


def test_wrong_degrees_and_shapes_are_refused():
    with pytest.raises(ValueError, match="degree 0, not 1"):
        cc.total(cc.zeros(M, 1))
    with pytest.raises(ValueError, match="one degree"):
        cc.pairing(cc.zeros(M, 1), cc.zeros(M, 0))
    with pytest.raises(ValueError, match="2×3 values with 3×2"):
        cc.pairing(cc.zeros(M, 0, (2, 3)), cc.zeros(M, 0, (3, 2)))
    with pytest.raises(ValueError, match="square values, not 2×3"):
        cc.trace(cc.zeros(M, 0, (2, 3)))
