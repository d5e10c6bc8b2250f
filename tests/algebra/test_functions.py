import numpy as np
import pytest
from numpy.testing import assert_allclose

import cupcap as cc

LINE = cc.Grid((3,))


@pytest.mark.parametrize("name", ["sin", "cos", "exp", "log", "sqrt"])
def test_functions_act_on_each_value(name):
    for values in (np.array([0.5, 1, 2]), np.array([-1, 1j, 2 - 1j]).reshape(3, 1, 1)):
        result = getattr(cc, name)(cc.Cochain(LINE, 1, values))
        assert_allclose(result.values, getattr(np, name)(values), rtol=1e-15)
    with pytest.raises(ValueError, match=f"{name} needs scalar or 1×1 values, not 2×2"):
        getattr(cc, name)(cc.zeros(LINE, 0, (2, 2)))


@pytest.mark.parametrize(
    ("function", "face"),
    [
        (cc.log, 1),
        (cc.sqrt, 2),
        (cc.exp, 3),
        (lambda a: a**0.5, 2),
        (lambda a: a**-1, 1),
        (lambda a: 1 / a, 1),
        (lambda a: a / a, 1),
        (lambda a: a / 0, 0),
        (lambda a: (a @ np.ones((2, 2))) / a, 1),
    ],
)
def test_a_value_outside_the_domain_names_its_face(function, face):
    with pytest.raises(ValueError, match=f"at face {face},"):
        function(cc.Cochain(LINE, 0, [1, 0, -1, 1000]))


def test_a_nan_that_was_given_passes_through():
    assert_allclose(cc.sqrt(cc.Cochain(LINE, 1, [4, np.nan, np.inf])).values, [2, np.nan, np.inf])
