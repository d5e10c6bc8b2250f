import numpy as np
import pytest
from numpy.testing import assert_array_equal

import cupcap as cc

M = cc.Grid((5, 70), periodic=True, spacing=(2, 3))
OPERATORS = [
    cc.coboundary,
    cc.boundary,
    cc.sharp,
    lambda a, **out: cc.cup(a, a, **out),
    lambda a, **out: cc.cap(a, a, **out),
    lambda a, **out: cc.cop(a, a, **out),
]


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize("operator", OPERATORS)
def test_out_is_overwritten_and_returned(operator, dtype):
    a = cc.random(M, 1, rng=0)
    expected = operator(a)
    out = cc.zeros(M, expected.degree, dtype=dtype) + np.nan
    memory = out.values
    assert operator(a, out=out) is out
    assert_array_equal(memory, expected.values)


@pytest.mark.parametrize("shift", [0, 3])
@pytest.mark.parametrize("operator", OPERATORS)
def test_out_may_overlap_an_operand(operator, shift):
    memory = np.random.default_rng(0).normal(size=M.count(1) + shift)
    a = cc.Cochain(M, 1, memory[: M.count(1)])
    expected = operator(a)
    out = cc.Cochain(M, expected.degree, memory[shift:][: len(expected.values)])
    assert_array_equal(operator(a, out=out).values, expected.values)


def test_out_may_be_the_second_factor():
    a, f = cc.random(M, 1, rng=0), cc.random(M, 0, rng=1)
    expected = cc.cup(f, a)
    assert_array_equal(cc.cup(f, a, out=a).values, expected.values)


def test_an_out_that_does_not_fit_is_refused():
    a = cc.random(M, 0, dtype=complex, rng=0)
    frozen = cc.zeros(M, 1, dtype=complex)
    frozen.values.flags.writeable = False
    for out, message in [
        (cc.zeros(M, 2, dtype=complex), "out has degree 2"),
        (cc.zeros(M, 1, (2, 2), complex), "out has 2×2 values"),
        (cc.zeros(M, 1), "out is real"),
        (cc.zeros(cc.Grid((5, 70), periodic=True), 1, dtype=complex), "one complex"),
        (frozen, "out is read-only"),
    ]:
        with pytest.raises(ValueError, match=message):
            cc.coboundary(a, out=out)
    with pytest.raises(TypeError, match="out needs a Cochain"):
        cc.coboundary(a, out=np.zeros(M.count(1), complex))
