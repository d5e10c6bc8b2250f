import numpy as np
import pytest

import cupcap as cc
from cupcap import boundary, cap, sharp
from cupcap import coboundary as d
from cupcap.solvers.static import krylov, newton, scalar, transform

phi, s, c = cc.Field("phi"), cc.Field("s"), cc.Field("c", 1)
NETWORK = cc.theories.network(phi, s, c)


@pytest.fixture
def assembled(monkeypatch):
    """Lists the problems that needed a matrix."""
    calls, original = [], newton._Linearised
    monkeypatch.setattr(scalar, "_FEW", 0)
    monkeypatch.setattr(newton, "_Linearised", lambda *x: (calls.append(x), original(*x))[1])
    return calls


@pytest.fixture
def products(monkeypatch):
    """Lists the products with the Hessian."""
    calls, original = [], krylov.MatrixFree._multiplied
    monkeypatch.setattr(
        krylov.MatrixFree, "_multiplied", lambda *x: (calls.append(x), original(*x))[1]
    )
    return calls


def recovers(M, conductance, held, atol=1e-9):
    """Solves for a potential whose source is made with the plain operators."""
    expected = cc.random(M, 0, rng=0)
    expected -= expected.values.mean()
    medium = cc.Cochain(M, 1, conductance)
    given = {s: boundary(medium * d(expected)), c: medium}
    solution = cc.solve(NETWORK, M, given=given, fixed={phi: (expected, held)})
    np.testing.assert_allclose(solution[phi].values, expected.values, atol=atol)


@pytest.mark.parametrize("short", [0, 512])
@pytest.mark.parametrize("periodic", [False, True, (True, False, False)])
@pytest.mark.parametrize("is_fixed", [True, False])
@pytest.mark.parametrize("mass", [0, 0.5, -0.37])
def test_constant_coefficients_need_no_iteration(
    assembled, products, monkeypatch, short, periodic, is_fixed, mass
):
    monkeypatch.setattr(transform, "_SHORT", short)
    M = cc.Grid((5, 2, 7), spacing=(1, 0.5, 2), periodic=periodic)
    expected = cc.random(M, 0, rng=0)
    expected -= expected.values.mean()
    L = cc.Lagrangian(0.5 * cap(sharp(d(phi)), d(phi)) + mass / 2 * phi**2 - s * phi)
    source = boundary(sharp(d(expected))) + mass * expected
    solution = cc.solve(L, M, given={s: source}, fixed={phi: expected} if is_fixed else None)
    np.testing.assert_allclose(solution[phi].values, expected.values, atol=1e-11)
    assert not assembled
    assert not products


@pytest.mark.parametrize("walls", [[0], [6], [0, 6]])
def test_single_walls_need_no_iteration(assembled, products, walls):
    M = cc.Grid((5, 6))
    recovers(M, np.full(M.count(1), 3.0), np.isin(M.centers(0)[:, 1], walls))
    assert not assembled
    assert not products


@pytest.mark.parametrize("shape", [(600,), (40, 3), (6, 7, 5), (3, 1, 4, 3)])
@pytest.mark.parametrize("periodic", [False, True])
@pytest.mark.parametrize("held", ["nothing", "walls", "electrodes"])
@pytest.mark.parametrize("factor", [1, -1e-40])
def test_a_medium_needs_no_matrix(assembled, shape, periodic, held, factor):
    M = cc.Grid(shape, periodic=periodic)
    masks = {"walls": M.on_boundary(0), "electrodes": np.isin(np.arange(M.count(0)), [0, 9, 20])}
    conductance = factor * np.random.default_rng(1).uniform(1, 10, M.count(1))
    recovers(M, conductance, masks.get(held, np.zeros(M.count(0), bool)))
    assert not assembled


def test_a_gradual_medium_takes_few_steps_whatever_its_contrast(assembled, products):
    M = cc.Grid((30, 30))
    recovers(M, 10 ** (4 * M.centers(1)[:, 0] / 30), M.on_boundary(0), atol=1e-8)
    assert not assembled
    assert len(products) < 30


def test_a_rough_medium_of_high_contrast_gets_a_matrix(assembled):
    M = cc.Grid((20, 20))
    recovers(M, np.exp(3 * cc.random(M, 1, rng=1).values), M.on_boundary(0))
    assert len(assembled) == 1


def test_a_piece_that_is_cut_off_keeps_its_mean(assembled):
    M = cc.Grid((9,))
    given = {s: cc.zeros(M, 0), c: cc.Cochain(M, 1, np.arange(9) != 4)}
    solution = cc.solve(NETWORK, M, given=given, guess={phi: cc.Cochain(M, 0, np.arange(10))})
    np.testing.assert_allclose(solution[phi].values, [2] * 5 + [7] * 5)


@pytest.mark.parametrize(
    "density",
    [0.5 * cap(d(phi), d(phi)) + cc.exp(phi), cc.sqrt(1 + cap(d(phi), d(phi)))],
    ids=["Liouville", "soap film"],
)
def test_newton_needs_no_matrix(assembled, density):
    M = cc.Grid((9, 8))
    rim = cc.sample(M, 0, lambda x, y: np.sin(x / 2) * np.cos(y / 3))
    assert cc.solve(cc.Lagrangian(density), M, fixed={phi: rim}).check().ok
    assert not assembled


def test_a_wide_stencil_gets_a_matrix(assembled):
    M, bending = cc.Grid((6, 5)), boundary(d(phi))
    L = cc.Lagrangian(bending**2 + phi**2 - s * phi)
    assert cc.solve(L, M, given={s: cc.random(M, 0, rng=0)}).check()["equations"].residual < 1e-12
    assert assembled


def test_a_guess_outside_the_domain_is_refused(assembled):
    L = cc.Lagrangian(cap(d(phi), d(phi)) + phi * cc.log(phi))
    with pytest.raises(ValueError, match="not defined at the guess"):
        cc.solve(L, cc.Grid((4, 5)))


def test_a_net_source_is_refused(assembled):
    M = cc.Grid((4, 5), periodic=True)
    with pytest.raises(ValueError, match="add up to 20"):
        cc.solve(cc.theories.network(phi, s), M, given={s: cc.zeros(M, 0) + 1})
    assert not assembled
