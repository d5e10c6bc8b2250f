import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cupcap as cc

SPACE = cc.Grid((6, 5), spacing=(0.5, 1), periodic=(True, False))
phi, A, U = cc.Field("phi"), cc.Field("A", 1), cc.GaugeField("U", cc.U(1))


def test_functions_stand_for_their_samples():
    def swirl(x, y):
        return np.sin(y), x * y

    runs = [
        cc.Evolution(cc.theories.maxwell(A), SPACE, 0.2, initial={A: a}, velocity={A: b})
        for a, b in [(swirl, {(0,): 1}), (cc.sample(SPACE, 1, swirl), cc.sample(SPACE, 1, (1, 0)))]
    ]
    for run in runs:
        run.advance(5)
    assert_array_equal(runs[0][A].values, runs[1][A].values)


def test_a_grid_of_many_pieces():
    space = cc.Grid((700, 3, 300))
    run = cc.Evolution(cc.theories.free(phi), space, 0.5, initial={phi: lambda x, y, z: x + y * z})
    x, y, z = space.centers(0).T
    assert_array_equal(run[phi].values, x + y * z)


def test_a_gauge_field_starts_from_its_connection():
    connection = {(0,): lambda x, y: 0.2j * y[..., None, None]}
    run = cc.Evolution(cc.theories.yang_mills(U), SPACE, 0.1, initial={U: connection})
    assert_allclose(run[U].block((0,))[2, :, 0, 0], np.exp(0.1j * np.arange(6)))
    assert_allclose(run[U].block((1,)), 1)


@pytest.mark.parametrize(
    ("field", "form", "words"),
    [
        (phi, lambda x, y: 1j * x, "is complex"),
        (phi, lambda x, y: np.where(x > 2, np.nan, x), r"value of phi.*finite.*\(2.5, 0.0\)"),
        (A, lambda x, y: x, "initial value of A must give 2 components"),
        (U, {(0,): np.eye(1)}, "connection, so it must be in the Lie algebra"),
    ],
)
def test_refusals(field, form, words):
    L = cc.theories.yang_mills(U) if field is U else cc.theories.free(field)
    with pytest.raises(ValueError, match=words):
        cc.Evolution(L, SPACE, 0.1, initial={field: form})
