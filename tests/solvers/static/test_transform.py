import numpy as np
import pytest

import cupcap as cc
from cupcap import boundary, cap, sharp
from cupcap import coboundary as d
from cupcap.solvers.static import newton

phi, s, c = cc.Field("phi"), cc.Field("s"), cc.Field("c", 1)


@pytest.fixture
def assembled(monkeypatch):
    """Lists the problems that needed a matrix."""
    calls, original = [], newton._Linearised
    monkeypatch.setattr(newton, "_FEW", 0)
    monkeypatch.setattr(newton, "_Linearised", lambda *x: (calls.append(x), original(*x))[1])
    return calls


@pytest.mark.parametrize("periodic", [False, True, (True, False, False)])
@pytest.mark.parametrize("is_fixed", [True, False])
@pytest.mark.parametrize("mass", [0, 0.5, -0.37])
def test_constant_coefficients_need_no_matrix(assembled, periodic, is_fixed, mass):
    M = cc.Grid((5, 2, 7), spacing=(1, 0.5, 2), periodic=periodic)
    expected = cc.random(M, 0, rng=0)
    expected -= expected.values.mean()
    L = cc.Lagrangian(0.5 * cap(sharp(d(phi)), d(phi)) + mass / 2 * phi**2 - s * phi)
    source = boundary(sharp(d(expected))) + mass * expected
    solution = cc.solve(L, M, given={s: source}, fixed={phi: expected} if is_fixed else None)
    np.testing.assert_allclose(solution[phi].values, expected.values, atol=1e-11)
    assert not assembled


def test_a_medium_or_an_electrode_needs_one(assembled):
    M = cc.Grid((6, 5))
    given = {s: cc.random(M, 0, rng=0), c: cc.exp(cc.random(M, 1, rng=1))}
    assert cc.solve(cc.theories.network(phi, s, c), M, given=given, fixed={phi: 0}).check().ok
    electrode = {phi: (0, np.arange(42) == 9)}
    assert cc.solve(cc.theories.network(phi, s), M, given={s: given[s]}, fixed=electrode).check().ok
    assert len(assembled) == 2


def test_a_net_source_is_refused(assembled):
    M = cc.Grid((4, 5), periodic=True)
    with pytest.raises(ValueError, match="add up to 20"):
        cc.solve(cc.theories.network(phi, s), M, given={s: cc.zeros(M, 0) + 1})
    assert not assembled
