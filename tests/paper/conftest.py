"""Comparisons that the sections share. Each refuses to pass on fields that are simply zero."""

import numpy as np
import pytest

import cupcap as cc


@pytest.fixture
def inside():
    """The largest value of a cochain away from the boundary."""
    return lambda a: abs(a.values[~a.complex.on_boundary(a.degree)]).max()


@pytest.fixture
def assert_same():
    """Two cochains or two tensors are equal, and not small."""

    def size(a):
        return a.norm() if isinstance(a, cc.Tensor) else abs(a.values).max()

    def check(a, b, rel=1e-12):
        assert size(b) > 1e-2
        assert size(a - b) < rel * size(b)

    return check


@pytest.fixture
def assert_conserved(inside):
    """A current, a covariant current or a tensor has no boundary inside, and is not small."""

    def check(j, U=None, G=None):
        if isinstance(j, cc.Tensor):
            size, leak = j.norm(interior=True), cc.boundary(j).norm(interior=True)
        elif U is None:
            size, leak = inside(j), inside(cc.boundary(j))
        else:
            j = G.project(j, U)
            size, leak = inside(j), inside(cc.covariant_boundary(j, U, "adjoint"))
        assert size > 1e-2
        assert leak < 1e-10 * size, "not conserved"

    return check


@pytest.fixture
def assert_leaks(assert_conserved):
    def check(*arguments):
        with pytest.raises(AssertionError, match="not conserved"):
            assert_conserved(*arguments)

    return check


@pytest.fixture
def slope():
    """The derivative at 0, by differences that are exact up to degree four."""
    return lambda f, h=1e-3: (8 * (f(h) - f(-h)) - (f(2 * h) - f(-2 * h))) / (12 * h)


@pytest.fixture
def assert_gradient(slope):
    """The package's equation for a field, and the action's differences, both match a formula.

    With `fixed_boundary`, the formula need hold only away from the boundary.
    """

    def check(L, values, field, formula, fixed_boundary=False):
        a = values[field]
        held = a.complex.on_boundary(a.degree) & fixed_boundary
        change = cc.random(a.complex, a.degree, field.shape, field.dtype, rng=99)
        change.values[held] = 0
        if isinstance(field, cc.GaugeField):
            change = field.group.project(change, a)
        rate = slope(lambda t: L.action({**values, field: a + t * change}))
        assert abs(rate) > 1e-2
        assert cc.pairing(formula, change) == pytest.approx(rate, rel=1e-8)
        error = L.euler_lagrange(field).evaluate(values) - formula
        assert abs(error.values[~held]).max() < 1e-11

    return check


class Patch:
    """Three cells each way of the unit cube's grid of N, with the vertex (2, …, 2) at `point`.

    The faces whose last vertex that is are clear of the patch's boundary.
    """

    def __init__(self, point, N):
        self.point, self.N, self.axes = point, N, range(len(point))
        self.grid = cc.Grid((3,) * len(point), signature="minkowski")

    def position(self, centers):
        return self.point + (centers - 2) / self.N

    def current(self, j):
        return np.array([self._at(j, [l]) for l in self.axes])

    def tensor(self, T):
        """(−1)^l times component k of the flux along l, at [l, k]."""
        fluxes = [cc.flux(T, k) for k in self.axes]
        across = [[a for a in self.axes if a != l] for l in self.axes]
        return np.array([[(-1) ** l * self._at(f, across[l]) for f in fluxes] for l in self.axes])

    def _at(self, a, axes):
        return a.block(axes)[tuple(2 - (axis in axes) for axis in self.axes)].item()


@pytest.fixture
def order_of_convergence():
    """The order of the worst error at three points, for `compare(patch) -> discrete, limit`."""

    def measure(compare, dim):
        def error(N):
            points = np.random.default_rng(0).uniform(0.1, 0.9, (3, dim))
            discrete, limit = np.array([compare(Patch(x, N)) for x in points]).swapaxes(0, 1)
            return abs(discrete - limit).max() / abs(limit).max()

        coarse, fine = error(200), error(400)
        assert fine < 0.05
        return np.log2(coarse / fine)

    return measure


@pytest.fixture
def waves():
    """A smooth function that solves nothing, and its derivatives along a new first axis."""

    def make(dim, shape=()):
        rng = np.random.default_rng(1)
        k, c = rng.normal(size=(3, dim)), rng.normal(size=(3, *shape, 2)) @ [1, 1j]
        return (
            lambda x: np.tensordot(np.exp(1j * x @ k.T), c, 1),
            lambda x: np.tensordot(1j * k.T * np.exp(1j * k @ x), c, 1),
        )

    return make
