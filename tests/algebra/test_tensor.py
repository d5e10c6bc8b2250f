import numpy as np
import pytest
from numpy.testing import assert_allclose

import cupcap as cc

M = cc.Grid((2, 2), periodic=(False, True))
FACES = [(k, e) for k in range(3) for e in range(M.count(k))]


def table(T):
    return np.array([[T.at(e, f) for f in FACES] for e in FACES])


def outer(a, b):
    """The values of a × b on all pairs of faces."""
    A, B = (
        np.array([x.values[e] if k == x.degree else 0 * x.values[0] for k, e in FACES])
        for x in (a, b)
    )
    return np.array([[x * y if 1 in (x.size, y.size) else x @ y for y in B] for x in A])


@pytest.mark.parametrize(
    "shapes",
    [
        [((), ()), ((), ()), ((), ())],
        [((1, 3), (3, 1)), ((), (1, 1)), ((1, 2), (2, 1))],
        [((2, 3), (3, 2)), ((), (2, 2)), ((2, 2), (1, 1))],
    ],
)
def test_a_tensor_acts_as_the_table_of_its_values(shapes):
    rng = np.random.default_rng(0)
    p, q, r = (
        (cc.random(M, k, left, complex, rng), cc.random(M, l, right, dtype, rng))
        for (left, right), k, l, dtype in zip(
            shapes, (1, 1, 0), (1, 1, 2), (complex, float, complex), strict=True
        )
    )
    T = np.float64(2) * cc.cross(*p) - cc.cross(*q) * 1j + -cc.cross(*r) / 4
    expected = 2 * outer(*p) - 1j * outer(*q) - outer(*r) / 4
    assert_allclose(table(T), expected, atol=1e-14)
    assert_allclose(table(T.real), expected.real, atol=1e-14)
    assert_allclose(table(T.imag), expected.imag, atol=1e-14)
    traces = np.trace(expected, axis1=2, axis2=3) if expected.ndim == 4 else expected
    assert_allclose(table(cc.trace(T)), traces, atol=1e-14)
    assert T.norm() == pytest.approx(np.linalg.norm(expected), rel=1e-13)
    inside = ~np.concatenate([M.on_boundary(k) for k in range(3)])
    assert T.norm(interior=True) == pytest.approx(np.linalg.norm(expected[inside][:, inside]))


@pytest.mark.parametrize("k", [0, 1, 2])
def test_the_boundary_of_a_cross_product(k):
    a, b = cc.random(M, k, rng=0), cc.random(M, k, rng=1)
    starts = np.cumsum([0, *map(M.count, range(3))])
    boundary = np.zeros((len(FACES), len(FACES)))
    for j in range(2):
        block = cc.coboundary_matrix(M, j).toarray().T
        boundary[starts[j] : starts[j + 1], starts[j + 1] : starts[j + 2]] = block
    expected = boundary @ outer(a, b) + outer(a, b) @ boundary
    assert_allclose(table(cc.boundary(cc.cross(a, b))), expected, atol=1e-14)


def test_the_norm_survives_cancellation():
    grid = cc.Grid((200, 200))
    a, b, c, e = (cc.random(grid, 1, rng=seed) for seed in range(4))
    T = cc.cross(a + b, c) - cc.cross(a, c) - cc.cross(b, c + 1e-11 * e)
    expected = 1e-11 * np.linalg.norm(b.values) * np.linalg.norm(e.values)
    assert T.norm() == pytest.approx(expected, rel=1e-3)


def test_tensors_without_values_have_norm_zero():
    cell = cc.Grid((1, 1))
    a = cc.random(cell, 0, rng=0)
    assert cc.cross(a, a).norm(interior=True) == 0
    assert cc.boundary(cc.cross(a, cc.random(cell, 2, rng=1))).norm() == 0


def test_bad_arguments_are_refused():
    a, other = cc.zeros(M, 0), cc.zeros(cc.Grid((2,)), 0)
    T = cc.cross(a, a)
    with pytest.raises(ValueError, match="one complex"):
        T + cc.cross(other, other)
    with pytest.raises(ValueError, match="scalar values with 2×2"):
        T + cc.cross(a, cc.zeros(M, 0, (2, 2)))
    with pytest.raises(ValueError, match="6 faces of degree 0"):
        T.at((0, 0), (0, 6))
    with pytest.raises(TypeError, match="degree, number"):
        T.at(0, 0)
    with pytest.raises(TypeError, match="unsupported"):
        T * T
    with pytest.raises(TypeError, match="out="):
        cc.boundary(T, out=a)
