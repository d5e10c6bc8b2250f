import copy
import functools

import numpy as np
import pytest

import cupcap as cc
from cupcap import boundary, cap, cop, cup, sharp, trace
from cupcap import coboundary as d

M = cc.Grid((3, 2, 2), spacing=(0.5, 1, 2), periodic=(True, False, True))
phi, A = cc.Field("phi"), cc.Field("A", 1)
X = cc.Field("X", 1, (2, 2), complex)
VALUES = {f: cc.random(M, f.degree, f.shape, f.dtype, rng=1) for f in (phi, A, X)}

FORMULAS = [
    lambda phi, A, X: d(2 * A + d(phi)) - cup(A, A),
    lambda phi, A, X: sharp(boundary(X.H @ [[1, 1j], [0, 2]]), inverse=True).imag,
    lambda phi, A, X: cap(d(X), A) * (X + X.H),
    lambda phi, A, X: cop(A, d(trace(X))).real,
    lambda phi, A, X: cc.exp(phi) / (1 + phi**2) - 3,
    lambda phi, A, X: np.float64(2) * phi - np.array(1.5),
    lambda phi, A, X: np.array([[1, 2]]) @ X,
    lambda phi, A, X: d(cc.flux(cc.cross(A, sharp(A)), 1)) - cc.force(boundary(cc.cross(A, A)), 1),
    lambda phi, A, X: cc.total(phi**2) * A / cc.pairing(X, X),
    lambda phi, A, X: cap(phi, A),
    lambda phi, A, X: d(d(X)),
]


@pytest.mark.parametrize("formula", FORMULAS)
def test_a_formula_in_symbols_equals_the_same_in_cochains(formula):
    result, expected = formula(*VALUES).evaluate(VALUES), formula(*VALUES.values())
    assert result.degree == expected.degree
    np.testing.assert_allclose(result.values, expected.values, atol=1e-13)


def test_a_constant_holds_its_value_times_the_volume():
    c = cc.Constant("c", 2, {(0, 2): 3, (0, 1): 1j, (3, 4): 7}).evaluate(VALUES)
    assert [c.block(axes).flat[0] for axes in [(0, 1), (0, 2), (1, 2)]] == [0.5j, 3, 0]


def test_parameters_follow_their_values():
    g = cc.Parameter("g", 4)
    result = (cc.sqrt(g) * phi / g**2 + g).evaluate(VALUES)
    np.testing.assert_allclose(result.values, VALUES[phi].values / 8 + 4)
    with pytest.raises(ValueError, match="not finite"):
        (cc.log(-g) * phi).evaluate(VALUES)


def test_fields_declared_alike_are_equal():
    assert {A: 1}[cc.Field("A", degree=1)] == 1
    assert copy.deepcopy(X) == X
    assert cc.Field("A") != A != cc.Field("A", 1, dtype=complex)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: phi + A, "degree 0 and a cochain of degree 1"),
        (lambda: phi * A, "face by face"),
        (lambda: X + A, "2×2"),
        (lambda: X + 1, "scalar"),
        (lambda: cc.exp(X), "scalar"),
        (lambda: X**2, "scalar"),
        (lambda: X @ np.ones((3, 3)), "columns"),
        (lambda: X * np.ones((2, 2)), "use @"),
        (lambda: phi**phi, "exponent"),
        (lambda: phi / 0, "zero"),
        (lambda: phi * np.nan, "finite"),
        (lambda: cup(phi, VALUES[phi]), "declare a Field"),
        (lambda: VALUES[phi] + phi, "declare a Field"),
        (lambda: d(cc.Parameter("m", 1)), "needs a cochain"),
        (lambda: cc.flux(A, 0), "tensor"),
        (lambda: cc.Field("f", -1), "degree"),
        (lambda: cc.Field("f", shape=(3,)), "shape"),
        (lambda: cc.Field("f", dtype=int), "dtype"),
        (lambda: cc.Field(""), "name"),
        (lambda: cc.Constant("c", 2, {(1, 0): 1}), "increasing"),
        (lambda: cc.Constant("c", 1, {(0,): 1, (1,): np.eye(2)}), "shape"),
        (lambda: (phi + boundary(A)).evaluate({phi: VALUES[phi]}), "no value .* A"),
        (lambda: A.evaluate({A: VALUES[phi]}), "degree 1, not 0"),
        (lambda: phi.evaluate({phi: 1j * VALUES[phi]}), "dtype=complex"),
        (lambda: cup(phi, A).evaluate(VALUES | {A: cc.zeros(cc.Grid((2,)), 1)}), "different"),
    ],
)
def test_what_does_not_fit_is_refused(build, message):
    with pytest.raises((ValueError, TypeError), match=message):
        build()


def test_a_long_sum_is_ordinary():
    L = cc.Lagrangian(sum(cc.cos(k * phi) / k for k in range(1, 1001)))
    expected = -sum(np.sin(k * VALUES[phi].values) for k in range(1, 1001))
    np.testing.assert_allclose(L.euler_lagrange(phi).evaluate(VALUES).values, expected, atol=1e-10)


def test_nesting_works_up_to_its_limit_and_is_then_refused():
    deep = functools.reduce(lambda x, _: cc.sin(x), range(499), phi)
    x, slope = VALUES[phi].values, 1
    for _ in range(499):
        x, slope = np.sin(x), slope * np.cos(x)
    equation = cc.Lagrangian(deep).euler_lagrange(phi)
    np.testing.assert_allclose(equation.evaluate(VALUES).values, slope)
    assert "cos" in str(equation) or "…" in str(equation)
    with pytest.raises(ValueError, match="500"):
        cc.sin(deep)


def test_a_formula_that_doubles_at_each_level_still_prints():
    assert len(str(functools.reduce(lambda x, _: cc.sin(x) * x, range(100), phi))) <= 100_000
