import numpy as np
import pytest

import cupcap as cc
from cupcap import boundary, cap, sharp
from cupcap import coboundary as d
from cupcap.solvers.static import linear

phi, s, A, j = cc.Field("phi"), cc.Field("s"), cc.Field("A", 1), cc.Field("j", 1)
DIRICHLET = 0.5 * cap(sharp(d(phi)), d(phi))
POISSON = cc.Lagrangian(DIRICHLET - s * phi)
MAGNETOSTATICS = cc.Lagrangian(0.5 * cap(sharp(d(A)), d(A)) - cap(j, A))


@pytest.fixture(params=["direct", "iterative"])
def method(request, monkeypatch):
    if request.param == "iterative":
        monkeypatch.setattr(linear, "_SMALL", 0)


def laplacian(a):
    return boundary(sharp(d(a)))


@pytest.mark.usefixtures("method")
@pytest.mark.parametrize("sign", [1, -1e-12])
def test_poisson_recovers_a_known_potential(sign):
    M = cc.Grid((12, 9, 10), spacing=(1, 0.5, 2))
    expected = cc.random(M, 0, rng=0)
    solution = cc.solve(sign * POISSON, M, given={s: laplacian(expected)}, fixed={phi: expected})
    np.testing.assert_allclose(solution[phi].values, expected.values, atol=1e-9)
    report = solution.check()
    assert report.ok
    assert report["momentum"].exact


@pytest.mark.usefixtures("method")
def test_each_floating_piece_gets_mean_zero():
    edges = [(i, i + 1) for i in range(29) if i not in (9, 19)]
    M = cc.SimplicialComplex(edges)
    expected = cc.random(M, 0, rng=0)
    expected.values[10:] -= expected.values[10:].reshape(2, 10).mean(axis=1).repeat(10)
    fixed = {phi: (expected, np.arange(30) == 0)}
    solution = cc.solve(POISSON, M, given={s: laplacian(expected)}, fixed=fixed)
    np.testing.assert_allclose(solution[phi].values, expected.values, atol=1e-10)
    with pytest.raises(ValueError, match="cannot balance: they add up to 10"):
        cc.solve(POISSON, M, given={s: laplacian(expected) + 1}, fixed=fixed)


@pytest.mark.usefixtures("method")
@pytest.mark.parametrize("walls", ["fixed", "free", "periodic"])
def test_magnetostatics_finds_the_field_in_coulomb_gauge(walls):
    M = cc.Grid((6, 5, 7), spacing=(1, 0.5, 2), periodic=walls == "periodic")
    expected = cc.random(M, 1, rng=0)
    if walls == "fixed":
        expected.values[M.on_boundary(1)] = 0
    fixed = {A: 0} if walls == "fixed" else None
    solution = cc.solve(MAGNETOSTATICS, M, given={j: laplacian(expected)}, fixed=fixed)
    np.testing.assert_allclose(d(solution[A]).values, d(expected).values, atol=1e-9)
    assert abs(boundary(solution[A]).values[~M.on_boundary(0)]).max() < 1e-8
    assert solution.check().ok
    with pytest.raises(ValueError, match="not conserved"):
        cc.solve(MAGNETOSTATICS, M, given={j: expected}, fixed=fixed)


@pytest.mark.usefixtures("method")
def test_a_current_around_a_torus_is_refused():
    M = cc.Grid((4, 4, 4), periodic=True)
    with pytest.raises(ValueError, match="cannot balance"):
        cc.solve(MAGNETOSTATICS, M, given={j: cc.sample(M, 1, {(0,): 1})})


@pytest.mark.parametrize(("small", "factorable"), [(10**6, 10**6), (0, 10**6), (0, 0)])
def test_an_indefinite_problem(monkeypatch, small, factorable):
    monkeypatch.setattr(linear, "_SMALL", small)
    monkeypatch.setattr(linear, "_FACTORABLE", factorable)
    M, helmholtz = cc.Grid((30, 25)), POISSON - cc.Lagrangian(0.35 * phi**2)
    expected = cc.random(M, 0, rng=0)
    solution = cc.solve(
        helmholtz, M, given={s: laplacian(expected) - 0.7 * expected}, fixed={phi: expected}
    )
    np.testing.assert_allclose(solution[phi].values, expected.values, atol=1e-8)


def test_a_saddle_point_with_a_multiplier():
    M, u = cc.Grid((5, 4)), cc.Field("u", 1)
    L, expected = cc.Lagrangian(cap(u, d(phi)) - 0.5 * cap(u, u) - s * phi), cc.random(M, 0, rng=0)
    solution = cc.solve(L, M, given={s: boundary(d(expected))}, fixed={phi: expected})
    np.testing.assert_allclose(solution[u].values, d(expected).values, atol=1e-12)


def test_conductances_of_very_different_sizes():
    M, c = cc.Grid((40,)), cc.Field("c", 1)
    conductance = 10.0 ** np.random.default_rng(0).uniform(-4, 4, 40)
    L, ends = cc.Lagrangian(cap(c * d(phi), d(phi))), cc.Cochain(M, 0, np.arange(41) / 40)
    solution = cc.solve(L, M, given={c: cc.Cochain(M, 1, conductance)}, fixed={phi: ends})
    np.testing.assert_allclose(
        d(solution[phi]).values, 1 / conductance / (1 / conductance).sum(), atol=1e-8
    )


@pytest.mark.usefixtures("method")
def test_a_kink_between_two_wells():
    M = cc.Grid((400,), spacing=0.04)
    x = M.centers(0)[:, 0] - 8
    L = cc.Lagrangian(DIRICHLET + 0.5 * sharp((phi**2 - 1) ** 2))
    fixed = {phi: (cc.Cochain(M, 0, np.tanh(x)), M.on_boundary(0) | (abs(x) < 0.01))}
    solution = cc.solve(L, M, fixed=fixed, guess={phi: cc.Cochain(M, 0, np.sign(x))})
    assert abs(solution[phi].values - np.tanh(x)).max() < 2e-4
    assert solution.check().ok


def test_scherks_minimal_surface():
    M = cc.Grid((24, 24), spacing=1 / 24)
    area = cc.Lagrangian(sharp(cc.sqrt(1 + sharp(2 * DIRICHLET, inverse=True))))
    scherk = cc.sample(M, 0, lambda x, y: np.log(np.cos(x - 0.5) / np.cos(y - 0.5)))
    assert abs((cc.solve(area, M, fixed={phi: scherk})[phi] - scherk).values).max() < 1e-3


def test_newton_leaves_a_start_where_the_hessian_is_singular():
    M = cc.Grid((6, 6), periodic=True)
    solution = cc.solve(POISSON + cc.Lagrangian(phi**4 / 4), M, given={s: cc.zeros(M, 0) + 8})
    np.testing.assert_allclose(solution[phi].values, 2)


@pytest.mark.parametrize("potential", [phi**2, phi**2 + phi**4])
def test_a_solution_of_zero_is_reached_from_a_guess(potential):
    M = cc.Grid((5, 5))
    solution = cc.solve(
        cc.Lagrangian(DIRICHLET + potential), M, guess={phi: cc.random(M, 0, rng=0)}
    )
    assert not solution[phi].values.any()


def test_a_charged_field_on_a_mesh_with_electrodes():
    z = cc.Field("z", dtype=complex)
    triangles = [(i, i + 1, i + 2) for i in range(12)]
    M = cc.SimplicialComplex(triangles, groups={"left": [[0, 1]], "right": [[12, 13]]})
    L = cc.Lagrangian(cap(d(z), d(z).H) + 0.1 * (z * z.H) ** 2)
    solution = cc.solve(L, M, fixed={z: [(1, "left"), (1j, "right")]})
    assert list(solution[z].values[[0, 13]]) == [1, 1j]
    report = solution.check()
    assert report.ok
    assert [law.name for law in report] == ["equations", "tensor", "charge"]
    solution[z].values[6] += 1e-6
    assert not any(law.ok for law in solution.check())
    assert solution.check()["equations"].where == (6,)


def test_a_problem_without_an_extremal_says_how_far_it_got():
    M = cc.Grid((8,))
    with pytest.raises(cc.ConvergenceError, match="residual") as caught:
        cc.solve(cc.Lagrangian(DIRICHLET - 5 * cc.exp(phi)), M, fixed={phi: 0})
    assert caught.value.residual > 1e-3


LINE = cc.Grid((4,))
ZERO = cc.zeros(LINE, 0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"given": {s: cc.zeros(cc.Grid((5,)), 0)}}, "lives on"),
        ({"given": {s: cc.Cochain(LINE, 0, [0, np.nan, 0, 0, 0])}}, "not finite"),
        ({"given": {s: ZERO, phi: ZERO}}, "nothing to solve"),
        ({"fixed": {s: ZERO}}, "given, so"),
        ({"fixed": {A: 0}}, "no field A"),
        ({"fixed": {phi: (ZERO, [0, 4])}}, "5 booleans"),
        ({"fixed": {phi: (ZERO, "left")}}, "no group"),
        ({"fixed": {phi: (ZERO,)}}, "pair"),
        ({"fixed": {phi: 1j}}, "complex"),
        ({"guess": {phi: np.zeros(5)}}, "Cochain"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        cc.solve(POISSON, LINE, **({"given": {s: ZERO}} | arguments))


def test_a_guess_outside_the_domain_is_named():
    with pytest.raises(ValueError, match="guess"):
        cc.solve(cc.Lagrangian(DIRICHLET + phi * cc.log(phi)), LINE)


def test_a_soliton_whose_place_is_nearly_free():
    f, M = cc.Field("f"), cc.Grid((1200,), spacing=0.05)
    s, df = f * f, cc.coboundary(f)
    L = cc.Lagrangian(cc.cap(cc.sharp(df), df) + cc.sharp(0.36 * s - s**2 + 0.5 * s**3))
    found = cc.solve(L, M, guess={f: cc.sample(M, 0, lambda x: 0.5 / np.cosh(0.5 * (x - 20)))})
    assert found.check().ok
    assert found[f].values.max() == pytest.approx(np.sqrt(1 - np.sqrt(0.28)), rel=1e-3)
