import re

import numpy as np
import pytest

import cupcap as cc
from cupcap import cap, cup, sharp
from cupcap import coboundary as d
from cupcap.theories import free, maxwell

phi, A, B = cc.Field("phi"), cc.Field("A", 1), cc.Field("B", 2)
U = cc.GaugeField("U", cc.SU(2))
F = d(A)


def per_volume(a):
    return sharp(cap(sharp(a), a.H), inverse=True)


def theories():
    top = cc.Constant("top", 4, {(0, 1, 2, 3): 1})
    mixed = d(d(phi) * cc.Constant("t", 1, {(0,): 1}))
    return {
        "proca": (free(A, 0.7), [A]),
        "massive two-form": (free(B, 0.7), [B]),
        "proca with a potential": (
            free(A, 1) - cc.Lagrangian(0.1 * sharp(per_volume(A) ** 2)),
            [A],
        ),
        "axion": (
            maxwell(A) + free(phi, 0.5) + cc.Lagrangian(0.5 * phi * cap(cup(F, F), sharp(top))),
            [A, phi],
        ),
        "born-infeld": (cc.Lagrangian(-sharp(cc.sqrt(1 + per_volume(F)))), [A]),
        "sigma model": (cc.Lagrangian(sharp(per_volume(d(phi)) / (1 + phi**2) ** 2)), [phi]),
        "stiff dispersion": (free(phi, 0.5) - cc.Lagrangian(1e3 * cap(sharp(mixed), mixed)), [phi]),
        "dilaton": (
            free(phi)
            - cc.Lagrangian(cc.exp(phi) * cc.trace(cap(sharp(cc.curvature(U)).H, cc.curvature(U)))),
            [phi, U],
        ),
    }


THEORIES = theories()


def start(space, fields, size=0.05):
    return {
        f: f.group.random(space, rng=0, width=size)
        if f is U
        else size * cc.random(space, f.degree, rng=i)
        for i, f in enumerate(fields)
    }


@pytest.mark.parametrize("walls", ["periodic", "fixed", "free"])
@pytest.mark.parametrize("name", THEORIES)
def test_an_implicit_run_solves_the_equations_and_keeps_its_laws(name, walls):
    L, fields = THEORIES[name]
    space = cc.Grid(
        (3, 4, 3), spacing=(1, 0.8, 1.2), periodic=walls == "periodic" or (True, False, True)
    )
    boundary = "free" if walls == "free" else "fixed"
    run = cc.Evolution(
        L, space, 0.15, initial=start(space, fields), boundary=boundary, project=name == "axion"
    )
    energy = run.energy()
    run.advance(20)
    report = run.check()
    assert run.implicit
    assert "implicit" in str(report)
    assert max(law.residual for law in report if law.exact) < 1e-12
    assert run.energy() == pytest.approx(energy, rel=1e-12 if report["energy"].exact else 0.1)
    solution = run.record(3)
    for field in fields:
        residual = abs(L.euler_lagrange(field).evaluate(solution).values)
        assert residual[~solution.complex.on_boundary(field.degree)].max() < 1e-12 * residual.max()


@pytest.mark.parametrize("name", THEORIES)
def test_single_precision_follows_double(name):
    (L, fields), space = THEORIES[name], cc.Grid((3, 2, 2), spacing=(1, 0.8, 1.2), periodic=True)
    wide = start(space, fields)
    narrow = {f: a._in_precision(np.float32) for f, a in wide.items()}
    single, double = (
        cc.Evolution(L, space, 0.15, initial=x, project=name == "axion") for x in (narrow, wide)
    )
    single.advance(5)
    double.advance(5)
    assert single.dtype == np.float32
    assert single.check().ok
    for field in fields:
        np.testing.assert_allclose(single[field].values, double[field].values, atol=1e-5)


@pytest.mark.parametrize("axis", [0, 1], ids=["longitudinal", "transverse"])
def test_proca_waves_have_the_dispersion_of_their_mass(axis):
    space, dt, k = cc.Grid((12, 1), periodic=True), 0.3, np.pi / 3
    omega = 2 / dt * np.arcsin(dt / 2 * np.sqrt(4 * np.sin(k / 2) ** 2 + 0.49))
    wave = cc.zeros(space, 1)
    wave.block((axis,))[:, 0] = np.cos(k * np.arange(12))
    run = cc.Evolution(free(A, 0.7), space, dt, initial={A: (np.cos(omega * dt) * wave, wave)})
    run.advance(200)
    np.testing.assert_allclose(run[A].values, np.cos(omega * run.time) * wave.values, atol=1e-11)
    assert run.check()["energy"].exact


def test_a_light_proca_field_starts_too():
    space = cc.Grid((24, 24), periodic=True)
    initial, velocity = start(space, [A]), {A: cc.boundary(cc.random(space, 2, rng=1))}
    run = cc.Evolution(free(A, 1e-3), space, 0.4, initial=initial, velocity=velocity)
    run.advance(50)
    assert run.check().ok


@pytest.mark.parametrize("shape", [(6,), (4, 4)])
def test_the_limit_of_proca(shape):
    space = cc.Grid(shape, periodic=True)
    with pytest.raises(ValueError, match="largest stable") as caught:
        cc.Evolution(free(A, 2), space, 1, initial=start(space, [A]))
    limit = float(re.search(r"stable dt is ([^,]+),", str(caught.value))[1])
    assert limit == pytest.approx(2 / np.sqrt(4 * len(shape) + 4), rel=1e-4)


def test_the_split_of_advance_and_checking_change_no_bit():
    (L, fields), space = THEORIES["born-infeld"], cc.Grid((4, 5))
    whole, pieces = (cc.Evolution(L, space, 0.2, initial=start(space, fields)) for _ in range(2))
    whole.advance(9)
    for _ in range(3):
        pieces.advance(3)
        pieces.check()
    assert np.array_equal(whole[A].values, pieces[A].values)


def test_a_step_that_has_no_solution_raises_and_leaves_the_run_usable():
    """The momentum sin φ̇ cannot follow a steady force past 1."""
    space = cc.Grid((2,), periodic=True)
    L = cc.Lagrangian(
        sharp(0.5 * phi - cc.cos(cc.cap(sharp(d(phi)), cc.Constant("t", 1, {(0,): 10}))))
    )
    run = cc.Evolution(L, space, 0.1, initial={phi: cc.zeros(space, 0)})
    with pytest.raises(cc.ConvergenceError, match="step 21") as caught:
        run.advance(100)
    assert caught.value.residual > 1e-10
    assert run.steps == 20
    assert np.isfinite(run[phi].values).all()


def test_a_massive_form_that_is_uniform_along_an_axis_keeps_no_momentum_there():
    B, space = cc.Field("B", 2), cc.Grid((1, 9), spacing=1.3, periodic=True)
    start = 0.1 * cc.random(space, 2, rng=0)
    run = cc.Evolution(cc.theories.free(B, mass=1), space, 0.25, initial={B: start})
    run.advance(3)
    assert run.check().ok


def test_a_very_stiff_step():
    mixed = d(d(phi) * cc.Constant("t", 1, {(0,): 1}))
    L = cc.theories.free(phi, 0.5) - cc.Lagrangian(1e5 * cc.cap(sharp(mixed), mixed))
    bump = {phi: lambda x: np.exp(-(((x - 150) / 20) ** 2))}
    run = cc.Evolution(L, cc.Grid((300,)), 0.15, initial=bump)
    run.advance(1)
    assert run.check()["equations"].ok
