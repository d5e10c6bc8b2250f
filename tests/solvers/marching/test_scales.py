"""Runs far from unit sizes, or at the edge of what can march, keep a truthful report."""

import numpy as np
import pytest

import cupcap as cc
from cupcap import cap, sharp
from cupcap import coboundary as d

p, q, z, A = cc.Field("p"), cc.Field("q"), cc.Field("z", dtype=complex), cc.Field("A", 1)
RING = cc.Grid((8,), periodic=True)


def kinetic(f):
    return 0.5 * cap(sharp(d(f)), d(f).H)


def convected(axis, rate):
    return 1j * cap(sharp(d(z)), cc.Constant("u", 1, {(axis,): rate})) * z.H


PAIR = kinetic(p) + kinetic(q)


@pytest.mark.parametrize(
    ("density", "spacing", "size", "charges"),
    [
        (PAIR - sharp(p**2), 1e-7, 1, 0),
        (PAIR - sharp(p**2 + (1 + 1e-12) * q**2), 1, 1, 0),
        (PAIR - 1e14 * sharp(p**2 + q**2), 1e-7, 1, 1),
        (PAIR + 1e-4 * sharp(cc.exp(-1e4 * p**2)), 1, 0.01, 0),
        (PAIR + 1e14 * sharp(cc.cos(p / 1e7) + cc.cos(q / 1e7)), 1, 1e7, 0),
        (PAIR - 1e-16 * sharp(p**4), 1, 1e7, 0),
        (PAIR - sharp(cc.exp(100 * (p**2 + q**2))), 1, 0.01, 1),
        (PAIR - 0.01 * sharp(cc.sqrt((p + 15) ** 2 + q**2 - 25)), 1, 0.1, 0),
    ],
)
def test_only_true_charges_are_found(density, spacing, size, charges):
    space = cc.Grid((8,), spacing=spacing, periodic=True)
    initial = {f: size * cc.random(space, 0, rng=i) for i, f in enumerate((p, q))}
    run = cc.Evolution(cc.Lagrangian(density), space, None, initial=initial)
    run.advance(20)
    report = run.check()
    assert report.ok
    assert sum(law.name == "charge" for law in report) == charges


def test_a_large_term_does_not_hide_a_broken_symmetry():
    L = cc.Lagrangian(PAIR + kinetic(q) - 1e16 * sharp(p**2 + q**2))
    with pytest.raises(ValueError, match="not a symmetry"):
        L.noether_current((p, q), (-q, p))


def test_the_fastest_wave_need_not_be_the_shortest():
    space, k = cc.Grid((240,), periodic=True), 2 * np.pi * np.arange(240) / 240
    L = cc.Lagrangian(kinetic(z) + convected(1, 1) - 5 * sharp(z * z.H))
    limit = 2 / np.sqrt((4 * np.sin(k / 2) ** 2 + 2 * np.sin(k) + 10).max())
    initial = {z: cc.random(space, 0, dtype=complex, rng=1)}
    cc.Evolution(L, space, 0.9999 * limit, initial=initial)
    with pytest.raises(ValueError, match="unstable"):
        cc.Evolution(L, space, 1.00001 * limit, initial=initial)


def test_a_force_that_depends_on_velocity_does_not_make_charge_drift():
    L = cc.Lagrangian(kinetic(z) + convected(0, 3) - sharp(z * z.H))
    run = cc.Evolution(L, RING, None, initial={z: cc.random(RING, 0, dtype=complex, rng=0)})
    run.advance(400_000)
    assert run.check()["charge drift"].residual < 2e-11


@pytest.mark.parametrize("space", [cc.Grid((8,)), cc.Grid((5, 4), periodic=True)])
def test_a_velocity_that_is_all_gauge_is_projected_to_nothing(space):
    run = cc.Evolution(
        cc.theories.maxwell(A),
        space,
        0.1,
        initial={A: cc.zeros(space, 1)},
        velocity={A: d(cc.random(space, 0, rng=2))},
        boundary="free",
        project=True,
    )
    assert run.energy() < 1e-25


def test_between_two_plates_only_the_field_across_them_moves():
    space = cc.Grid((6, 6, 1))
    start = cc.random(space, 1, rng=0)
    run = cc.Evolution(cc.theories.maxwell(A), space, 0.3, initial={A: start})
    run.advance(9)
    assert np.array_equal(run[A].values != start.values, ~space.on_boundary(1))
    assert run.check().ok
