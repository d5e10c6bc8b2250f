"""Waves leave through an absorber, and the laws hold outside it."""

import numpy as np
import pytest

import cupcap as cc
from cupcap import cap, sharp, theories
from cupcap import coboundary as d
from cupcap import electrodynamics as ed

phi, A, w = cc.Field("phi"), cc.Field("A", 1), cc.Field("w", 2)


def ricker(x):
    """Its spectrum peaks at wavelength 1."""
    return (1 - 2 * (np.pi * x) ** 2) * np.exp(-((np.pi * x) ** 2))


def its_integral(x):
    return x * np.exp(-((np.pi * x) ** 2))


def transverse(space, values):
    a = cc.zeros(space, 1)
    a.block((1,))[...] = values[:, None]
    return a


def noise(space, *fields, size=0.3):
    rng = np.random.default_rng(1)
    return {f: size * cc.random(space, f.degree, f.shape, f.dtype, rng=rng) for f in fields}


@pytest.mark.parametrize("shape", [ricker, its_integral])
@pytest.mark.parametrize(("cells", "length", "speed"), [(20, 1, 1), (40, 1e-3, 1), (25, 7, 0.3)])
def test_a_scalar_pulse_leaves(shape, cells, length, speed):
    space = cc.Grid((10 * cells,), spacing=length / cells)
    n = cc.Field("n", 1)
    L = cc.Lagrangian(0.5 * cap(n * sharp(d(phi)), d(phi)))
    given = {n: (speed**-2 + cc.zeros(space, 0), 1 + cc.zeros(space, 1))}
    pulse = cc.sample(space, 0, lambda x: shape(x / length - 5))
    layer = cc.Absorber(2 * length)
    run = cc.Evolution(L, space, None, initial={phi: pulse}, given=given, boundary=layer)
    before = run.energy()
    run.advance(round(10 * length / speed / run.dt))
    assert 0 < run.energy() < 1e-4 * before
    assert run.check().absorbed == pytest.approx(before - run.energy(), rel=1e-12)


@pytest.mark.parametrize("shape", [ricker, its_integral])
@pytest.mark.parametrize("index", [1, 1.5])
def test_light_leaves_a_medium(shape, index):
    space = cc.Grid((200, 2), spacing=(0.05, 0.2), periodic=(False, True))
    medium = (index**2 + cc.zeros(space, 1), 1 + cc.zeros(space, 2))
    start = {A: transverse(space, shape(0.05 * np.arange(201) - 5))}
    L = theories.maxwell(A, medium=w)
    run = cc.Evolution(L, space, 0.025, initial=start, given={w: medium}, boundary=cc.Absorber(2))
    before = run.energy()
    run.advance(round(400 * index))
    assert 0 < run.energy() < 1e-4 * before
    assert run.check().ok


def test_the_step_is_the_damped_wave_equation():
    n, h, dt, width = 30, 0.1, 0.05, 0.75
    space = cc.Grid((n,), spacing=h)
    start = noise(space, phi)[phi]
    L = theories.free(phi)
    run = cc.Evolution(L, space, dt, initial={phi: (start, start)}, boundary=cc.Absorber(width))
    x = h * np.arange(1, n)
    g = dt * np.maximum(1 / np.minimum(x, n * h - x) - 1 / width, 0)
    old, now = start.values.copy(), start.values.copy()
    for _ in range(40):
        old[1:-1] = (2 * now[1:-1] - (1 - g) * old[1:-1] + (dt / h) ** 2 * np.diff(now, 2)) / (
            1 + g
        )
        old, now = now, old
    run.advance(40)
    np.testing.assert_allclose(run[phi].values, now, atol=1e-13)


@pytest.mark.parametrize("field", [phi, A], ids=str)
def test_the_energy_never_grows(field):
    space = cc.Grid((14, 13), spacing=(1, 0.8))
    start = noise(space, field)
    run = cc.Evolution(theories.free(field), space, 0.62, initial=start, boundary=cc.Absorber(3))
    energies = [run.energy()]
    for steps in [1] * 50 + [100] * 20 + [10_000] * 10:
        run.advance(steps)
        energies.append(run.energy())
    assert np.diff(energies).max() < 1e-14 * energies[0]
    assert run.check().ok


def test_light_that_has_left_breaks_no_law():
    space = cc.Grid((24, 24))
    bump = cc.zeros(space, 2)
    bump.block((0, 1))[12, 11] = 1
    start = {A: cc.boundary(bump)}
    run = cc.Evolution(theories.maxwell(A), space, 0.5, initial=start, boundary=cc.Absorber(6))
    run.advance(20_000)
    assert run.check().ok


def absorbs_lawfully(L, space, start, steps=150):
    run = cc.Evolution(L, space, 0.2, initial=start, boundary=cc.Absorber(3.5))
    run.advance(steps)
    report = run.check()
    assert report.ok, report
    assert report.absorbed > 0
    assert not any("drift" in law.name for law in report)
    return run


def test_any_theory(case):
    space = cc.Grid((13, 12, 3), periodic=(False, False, True))
    absorbs_lawfully(case.L, space, case.start(space))


def test_proca_takes_implicit_steps():
    space = cc.Grid((18, 17))
    start = {A: cc.zeros(space, 1)}
    start[A].block((0,))[8:10, 7:9] = [[1, 2], [-1, 0.5]]
    run = absorbs_lawfully(theories.free(A, 0.5), space, start, steps=1000)
    assert run.implicit
    assert run.energy() < 0.02 * run.check().absorbed


def test_friction_is_gauge_covariant():
    space, group = cc.Grid((13, 12)), cc.SU(2)
    U, rng = cc.GaugeField("U", group), np.random.default_rng(0)
    links, g = group.random(space, rng=rng, width=0.2), group.random(space, 0, rng=rng)
    plain, turned = (
        absorbs_lawfully(theories.yang_mills(U), space, {U: x}, steps=40)[U]
        for x in (links, cc.gauge_transform(links, g, "adjoint"))
    )
    np.testing.assert_allclose(
        cc.gauge_transform(plain, g, "adjoint").values, turned.values, atol=1e-11
    )


def test_a_piece_of_the_check_may_hold_no_cell_of_a_law():
    space = cc.Grid((24, 24))
    assert cc.Evolution(theories.maxwell(A), space, 0.5, initial=noise(space, A)).check().ok


def test_each_wall_is_fitted_to_its_own_medium():
    space = cc.Grid((300, 2), spacing=(0.04, 0.2), periodic=(False, True))
    glass = ed.medium(space, permittivity=lambda x, y: 2.5 + 1.5 * np.tanh(x - 6))
    start = {A: transverse(space, ricker(0.04 * np.arange(301) - 6))}
    L = theories.maxwell(A, medium=w)
    run = cc.Evolution(L, space, 0.02, initial=start, given={w: glass}, boundary=cc.Absorber(2.5))
    before = run.energy()
    run.advance(900)
    assert 0 < run.energy() < 1e-4 * before


def test_a_sparse_source_in_the_layer_acts_as_a_dense_one():
    space, j = cc.Grid((20, 18)), cc.Field("j")
    L = cc.Lagrangian(0.5 * cap(sharp(d(phi)), d(phi)) - cap(j, phi))
    pattern, dt = cc.zeros(space, 0), 0.4
    pattern.block(())[2, 15] = pattern.block(())[9, 9] = 1

    def strength(t):
        return max(t - 1, 0) * np.sin(t)

    sparse, dense = (
        cc.Evolution(
            L, space, dt, initial={phi: 0 * pattern}, given={j: x}, boundary=cc.Absorber(5)
        )
        for x in (ed.source(pattern, strength), lambda t: dt * strength(t) * pattern)
    )
    sparse.advance(30)
    dense.advance(30)
    np.testing.assert_allclose(sparse[phi].values, dense[phi].values, atol=1e-12)
    assert sparse.check().absorbed == pytest.approx(dense.check().absorbed)


def test_the_report_says_what_was_absorbed():
    space = cc.Grid((20,))
    closed, opened = (
        cc.Evolution(theories.free(phi), space, 0.5, initial=noise(space, phi), boundary=x)
        for x in ("fixed", cc.Absorber(4))
    )
    opened.advance(30)
    assert closed.check().absorbed is None
    assert f"absorbed: {opened.check().absorbed:.12g}" in str(opened.check())


@pytest.mark.parametrize("width", [0, -1, np.nan, np.inf, "2"])
def test_a_bad_width_is_refused(width):
    with pytest.raises((ValueError, TypeError), match="width"):
        cc.Absorber(width)


@pytest.mark.parametrize(
    ("width", "periodic", "message"),
    [(5, False, "no interior"), (0.5, False, "no thicker"), (2, True, "not periodic")],
)
def test_a_layer_that_does_not_fit_is_refused(width, periodic, message):
    space = cc.Grid((10,), periodic=periodic)
    start, layer = noise(space, phi), cc.Absorber(width)
    with pytest.raises(ValueError, match=message):
        cc.Evolution(theories.free(phi), space, 0.5, initial=start, boundary=layer)


def test_a_first_order_theory_is_refused():
    psi, space = cc.Field("psi", shape=(4, 1), dtype=complex), cc.Grid((20,))
    start, layer = noise(space, psi), cc.Absorber(4)
    with pytest.raises(ValueError, match="psi is of first order"):
        cc.Evolution(theories.dirac(psi), space, 0.2, initial=start, boundary=layer)


@pytest.mark.parametrize("steps", [30, 3000])
def test_a_recording_is_checked_outside_the_layer_only(steps):
    A, space = cc.Field("A", 1), cc.Grid((20, 20))
    initial = {A: cc.boundary(cc.random(space, 2, rng=0))}
    run = cc.Evolution(cc.theories.maxwell(A), space, 0.4, initial=initial, boundary=cc.Absorber(5))
    run.advance(steps)
    solution = run.record(4)
    assert solution.check().ok
    assert not cc.check(cc.theories.maxwell(A), solution).ok
    solution[A].block((1,))[2, 10, 10] += 1e-3
    assert not solution.check().ok
