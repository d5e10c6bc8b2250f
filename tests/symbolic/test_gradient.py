"""Every row of the adjoint table against finite differences of the action."""

import itertools

import numpy as np
import pytest

import cupcap as cc
from cupcap import boundary, cap, cop, cup, sharp, trace
from cupcap import coboundary as d

M = cc.Grid(
    (2, 3, 2), spacing=(0.7, 1.1, 1.3), periodic=(False, True, False), signature="minkowski"
)


def assert_gradients(expression, *fields):
    """Pairs the expression with a random field, so that every entry of it counts."""
    probe = cc.Field("probe", expression.degree, expression.shape, complex)
    L = cc.Lagrangian(cap(expression, probe.H))
    rng = np.random.default_rng(0)

    def draw(f):
        return cc.random(M, f.degree, f.shape, f.dtype, rng=rng)

    values = {f: 0.3 * draw(f) for f in (*fields, probe)}
    for field in fields:
        change, step = draw(field), 1e-5
        plus, minus = (
            L.action(values | {field: values[field] + s * change}) for s in (step, -step)
        )
        gradient = L.euler_lagrange(field).evaluate(values)
        assert gradient.values.shape == change.values.shape
        assert field.dtype is complex or not np.iscomplexobj(gradient.values)
        assert abs(plus - minus) > 1e-9
        assert cc.pairing(gradient, change) == pytest.approx((plus - minus) / (2 * step), rel=1e-6)


SHAPES = [
    ((), ()),
    ((2, 3), (3, 2)),
    ((), (2, 3)),
    ((2, 2), ()),
    ((1, 2), (2, 1)),
    ((1, 1), (2, 2)),
]
PRODUCTS = [
    (product, k, l)
    for k, l in itertools.product(range(4), repeat=2)
    for product, degree in ((cup, k + l), (cap, k - l), (cop, l - k))
    if 0 <= degree <= 3
]


@pytest.mark.parametrize(("product", "k", "l"), PRODUCTS)
def test_products(product, k, l):
    for (p, q), dtypes in zip(SHAPES, itertools.cycle([(complex, complex), (float, complex)])):
        a, b = cc.Field("a", k, p, dtypes[0]), cc.Field("b", l, q, dtypes[1])
        assert_gradients(product(a, b), a, b)


@pytest.mark.parametrize(("p", "q"), SHAPES)
def test_product_face_by_face(p, q):
    a, b = cc.Field("a", 1, p, complex), cc.Field("b", 1, q)
    assert_gradients(a * b, a, b)


m = cc.Parameter("m", 0.8 - 0.3j)
LINEAR = {
    "coboundary": d,
    "boundary": boundary,
    "sharp": sharp,
    "inverse sharp": lambda a: sharp(a, inverse=True),
    "adjoint": lambda a: a.H,
    "real": lambda a: a.real,
    "imag": lambda a: a.imag,
    "trace": trace,
    "matrices": lambda a: [[1, 2j], [0, 3], [1, 1]] @ a @ np.array([[2], [-1j]]),
    "sum": lambda a: (2 - 1j) * a + a.H / m - m**2 * a,
    "own square": lambda a: a * a.H * trace(a * a),
}


@pytest.mark.parametrize("name", LINEAR)
@pytest.mark.parametrize("degree", [1, 2])
def test_operators_on_matrices(name, degree):
    a = cc.Field("a", degree, (2, 2), complex)
    assert_gradients(LINEAR[name](a), a)


FUNCTIONS = {
    "sin": cc.sin,
    "cos": cc.cos,
    "exp": cc.exp,
    "log": lambda a: cc.log(2 + a),
    "sqrt": lambda a: cc.sqrt(2 + a),
    "cube": lambda a: a**3,
    "root": lambda a: (2 + a) ** -0.7,
    "named exponent": lambda a: (2 + a) ** m,
    "quotient": lambda a: a / (2 - a) + 1 / (3 + a),
    "modulus": lambda a: (a * a.H - 1) ** 2,
    "nested": lambda a: sharp(cc.cos(sharp(cap(sharp(d(a)), d(a).H), inverse=True))),
}


@pytest.mark.parametrize("name", FUNCTIONS)
@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize("shape", [(), (1, 1)])
def test_functions(name, dtype, shape):
    a = cc.Field("a", 0, shape, dtype)
    assert_gradients(FUNCTIONS[name](a), a)


def test_a_wide_density_with_a_constant():
    a = cc.Field("a", 0, (2, 1), complex)
    c = cc.Constant("c", 1, {(0,): [[1, 2], [3, 4j]], (2,): np.eye(2)})
    assert_gradients(cup(a.H, cup(c, d(a))), a)
    assert_gradients(d(cup(a.H, a) ** 2) + cup(a.H, d(a)), a)
