import numpy as np
import pytest
from numpy.testing import assert_allclose

import cupcap as cc

M = cc.Grid((3, 4, 2), spacing=(0.5, 0.25, 0.75))


def test_sampling_commutes_with_the_exterior_derivative():
    f = cc.sample(M, 0, lambda x, y, z: x**6 * y + z**2)
    df = cc.sample(M, 1, lambda x, y, z: (6 * x**5 * y, x**6, 2 * z))
    assert_allclose(cc.coboundary(f).values, df.values, atol=1e-13)
    a = cc.sample(M, 1, {(1,): lambda x, y, z: x**3 * y * z**2})
    da = cc.sample(M, 2, lambda x, y, z: np.stack([3 * x**2 * y * z**2, 0 * x, -2 * x**3 * y * z]))
    assert_allclose(cc.coboundary(a).values, da.values, atol=1e-13)


def test_a_volume_integral():
    exact = np.sin(1.5) * (np.e - 1) * 1.5
    errors = [
        abs(cc.sample(M, 3, lambda x, y, z: np.cos(x) * np.exp(y), points=n).values.sum() - exact)
        for n in (1, 6)
    ]
    assert errors[0] > 1e-3
    assert errors[1] < 1e-14


def test_constants_complex_values_and_matrices():
    a = cc.sample(M, 2, {(0, 1): 2, (1, 2): 1j})
    for axes, value in [((0, 1), 0.25), ((0, 2), 0), ((1, 2), 0.1875j)]:
        assert_allclose(a.block(axes), value)
    assert_allclose(cc.sample(M, 2, (2, 0, 1j)).values, a.values)
    matrix = np.array([[1, 2.0], [3, 4]])
    b = cc.sample(M, 1, lambda x, y, z: (matrix, 0, y[..., None, None] * matrix), shape=(2, 2))
    assert_allclose(b.values, (cc.sample(M, 1, lambda x, y, z: (1, 0, y)) @ matrix).values)


@pytest.mark.parametrize(
    ("form", "message"),
    [
        (lambda x, y, z: x, "3 components"),
        (lambda x, y, z: (x, y), "3 components"),
        ({(0, 1): 1}, "axes must be 1 increasing"),
        ({(0,): np.ones(3)}, r"has shape \(3,\)"),
        ({(0,): lambda x, y, z: np.where(y > 0.9, np.nan, x)}, r"finite.*, 1\.0, 0\.0\)"),
    ],
)
def test_a_bad_form_is_refused(form, message):
    with pytest.raises(ValueError, match=message):
        cc.sample(M, 1, form)
