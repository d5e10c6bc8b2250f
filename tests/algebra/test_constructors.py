import numpy as np
import pytest
from numpy.testing import assert_array_equal

import cupcap as cc

M = cc.Grid((200, 200), periodic=True)


@pytest.mark.parametrize("dtype", [float, complex])
def test_random_is_standard_normal_and_seeded(dtype):
    values = cc.random(M, 0, (1, 2), dtype, rng=0).values
    assert (values.shape, values.dtype) == ((40_000, 1, 2), dtype)
    assert abs(values.mean()) < 0.02
    assert values.var() == pytest.approx(1, abs=0.02)
    assert values.imag.var() == pytest.approx(0.5 if dtype is complex else 0, abs=0.02)
    assert_array_equal(values, cc.random(M, 0, (1, 2), dtype, np.random.default_rng(0)).values)


def test_zeros():
    assert_array_equal(cc.zeros(M, 1).values, np.zeros(80_000))
    assert cc.zeros(M, 3, (2, 2)).values.shape == (0, 2, 2)


@pytest.mark.parametrize("make", [cc.zeros, cc.random])
def test_bad_arguments_are_refused(make):
    for shape in ((3,), (0, 2), (1, 2, 3)):
        with pytest.raises(ValueError, match="shape must be"):
            make(M, 0, shape)
    with pytest.raises(TypeError, match="shape must be"):
        make(M, 0, 3)
    with pytest.raises(ValueError, match="dtype must be float, complex, float32 or complex64"):
        make(M, 0, dtype=np.float16)
