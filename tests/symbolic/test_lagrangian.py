import numpy as np
import pytest

import cupcap as cc
from cupcap import boundary, cap, cup, sharp
from cupcap import coboundary as d

M = cc.Grid((4, 3), spacing=(0.5, 1.5), periodic=(True, False), signature="minkowski")
z, a, b = cc.Field("z", dtype=complex), cc.Field("a"), cc.Field("b")


def kinetic(f):
    return cap(sharp(d(f)), d(f).H)


def draw(*fields):
    return {f: cc.random(M, f.degree, f.shape, f.dtype, rng=i) for i, f in enumerate(fields)}


def test_the_action_is_the_sum_of_the_density():
    x = draw(a)[a].block(())
    expected = 3 * ((np.roll(x, -1, 0) - x) ** 2).sum() - (np.diff(x, axis=1) ** 2).sum() / 3
    assert cc.Lagrangian(kinetic(a)).action(draw(a)) == pytest.approx(expected)


def test_lagrangians_add_and_scale():
    K, V, values = cc.Lagrangian(kinetic(z)), cc.Lagrangian(z**3), draw(z)
    L = sum([2 * K, -V / cc.Parameter("g", 4), np.float64(3) * V]) - K
    assert L.action(values) == pytest.approx(K.action(values) + 2.75 * V.action(values))


SYMMETRIES = {
    "phase": (kinetic(z) - sharp((z * z.H) ** 2), (z,), (1j * z,)),
    "shift": (cc.cos(kinetic(a)), (a,), (1,)),
    "rotation": (kinetic(a) + kinetic(b) - cc.log(a**2 + b**2), (a, b), (-b, a)),
}


@pytest.mark.parametrize("name", SYMMETRIES)
def test_the_boundary_of_a_current_is_the_equation_times_the_variation(name):
    density, fields, changes = SYMMETRIES[name]
    L, values = cc.Lagrangian(density), draw(*fields)
    current = L.noether_current(fields, changes).evaluate(values)
    sources = (L.euler_lagrange(f).H * change for f, change in zip(fields, changes, strict=True))
    assert current.degree == 1
    assert abs(current.values).max() > 0.1
    np.testing.assert_allclose(
        boundary(current).values, sum(sources).real.evaluate(values).values, atol=1e-12
    )


@pytest.mark.parametrize(
    ("density", "field", "change"),
    [
        (kinetic(z) - z**2, z, 1j * z),
        (kinetic(z) - 1e-9 * z**2, z, 1j * z),
        (kinetic(a) - a**2, a, 1),
        (kinetic(z), z, z),
        (kinetic(z) - a * z, z, 1j * z),
    ],
)
def test_a_variation_that_is_no_symmetry_is_refused(density, field, change):
    with pytest.raises(ValueError, match="not a symmetry"):
        cc.Lagrangian(density).noether_current(field, change)


def test_a_wide_density_is_not_given_a_wrong_current():
    flow = cup(z.H, d(z))
    with pytest.raises(ValueError, match="moves density"):
        cc.Lagrangian(cap(flow, cc.Constant("u", 1, {(0,): 1j}))).noether_current(z, 1j * z)


def test_the_tensor_is_conserved_on_an_extremal_of_a_nonlinear_theory():
    space = cc.Grid((5,), periodic=True)
    L = cc.Lagrangian(kinetic(z) - sharp((z * z.H) ** 2))
    start = 0.5 * cc.random(space, 0, dtype=complex, rng=0)
    solution = cc.Evolution(L, space, 0.2, initial={z: start}).record(4)
    T = L.energy_momentum(z)
    assert T.evaluate(solution).norm() > 1
    assert boundary(T).evaluate(solution).norm(interior=True) < 1e-12
    assert boundary(T).evaluate({z: solution[z] ** 2}).norm(interior=True) > 0.1


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: cc.Lagrangian(d(a)), "degree 0"),
        (lambda: cc.Lagrangian(1.0), "expression"),
        (lambda: cc.Lagrangian(cc.Field("v", shape=(1, 2))), "square"),
        (lambda: cc.Lagrangian(cc.total(a) * a), "local"),
        (lambda: 1j * cc.Lagrangian(a), "real"),
        (lambda: cc.Lagrangian(a).euler_lagrange(b), "no field b"),
        (lambda: cc.Lagrangian(a).euler_lagrange(d(a)), "must be a Field"),
        (lambda: cc.Lagrangian(kinetic(a)).noether_current(a, d(a)), "degree 0"),
        (lambda: cc.Lagrangian(kinetic(a)).noether_current(a, 1j), "complex"),
    ],
)
def test_refusals(build, message):
    with pytest.raises((ValueError, TypeError), match=message):
        build()


def test_fields_of_two_degrees_share_one_current():
    z, Z = cc.Field("z", dtype=complex), cc.Field("Z", 1, dtype=complex)
    c, space = cc.Constant("c", 1, {(0,): 0.3, (1,): 0.5}), cc.Grid((3, 4), periodic=True)
    L = cc.Lagrangian(cap(d(z), d(z).H) + cap(d(Z), d(Z).H) + cap(Z, c) * z.H)
    values = {f: cc.random(space, f.degree, dtype=complex, rng=f.degree) for f in (z, Z)}
    source = sum(cap(L.euler_lagrange(f).H, 1j * f).real for f in (z, Z))
    current = L.noether_current((Z, z), (1j * Z, 1j * z))
    assert abs((cc.boundary(current) - source).evaluate(values).values).max() < 1e-13
