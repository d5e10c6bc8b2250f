import itertools

import pytest
from numpy.testing import assert_allclose

import cupcap as cc


@pytest.mark.parametrize("name", ["cup", "cap", "cop"])
@pytest.mark.parametrize(
    ("left", "right"),
    [
        (((), float), ((), float)),
        (((), complex), ((), float)),
        (((), float), ((2, 3), complex)),
        (((2, 3), float), ((1, 1), float)),
        (((1, 3), float), ((3, 1), float)),
        (((2, 1), float), ((1, 3), complex)),
        (((2, 2), complex), ((2, 2), complex)),
        (((3, 3), float), ((3, 3), float)),
        (((3, 3), complex), ((3, 3), complex)),
        (((4, 2), complex), ((2, 3), float)),
    ],
)
def test_products_follow_the_definition(grid, literal, name, left, right):
    for k, l in itertools.product(range(grid.dim + 1), repeat=2):
        a, b = cc.random(grid, k, *left, rng=1), cc.random(grid, l, *right, rng=2)
        degree, expected = literal.product(name, a, b)
        result = getattr(cc, name)(a, b)
        assert result.degree == degree
        assert (result.values.shape, result.values.dtype) == (expected.shape, expected.dtype)
        assert abs(result.values - expected).max(initial=0) < 1e-13


def test_an_empty_factor_gives_zero():
    grid = cc.Grid((2, 3))
    result = cc.cup(cc.zeros(grid, -1), cc.random(grid, 2, rng=0), out=cc.random(grid, 1, rng=1))
    assert_allclose(result.values, 0)


@pytest.mark.parametrize("product", [cc.cup, cc.cap, cc.cop, cc.cross])
def test_factors_that_do_not_fit_are_refused(product):
    grid = cc.Grid((2, 3))
    with pytest.raises(ValueError, match=r"one complex.*spacing=2"):
        product(cc.zeros(grid, 0), cc.zeros(cc.Grid((2, 3), spacing=2), 0))
    with pytest.raises(ValueError, match="2×3 values by 2×3"):
        product(cc.zeros(grid, 0, (2, 3)), cc.zeros(grid, 0, (2, 3)))
    with pytest.raises(TypeError, match="Cochain, not int"):
        product(cc.zeros(grid, 0), 2)
