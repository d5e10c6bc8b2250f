"""Sources, media and Gauss's law."""

import numpy as np
import pytest

import cupcap as cc
from cupcap import boundary, cap, sharp
from cupcap import coboundary as d

A, j, w = cc.Field("A", 1), cc.Field("j", 1), cc.Field("w", 2)
VACUUM = cc.Lagrangian(-0.5 * cap(sharp(d(A)), d(A)))
DRIVEN = VACUUM - cc.Lagrangian(cap(j, A))
MEDIUM = cc.Lagrangian(-0.5 * cap(w * sharp(d(A)), d(A)))
TORUS = cc.Grid((5, 4, 6), spacing=(1, 0.8, 1.2), periodic=True)
ZERO = cc.zeros(TORUS, 1)


def exact_laws(report):
    assert report.ok
    return {f"{law.name} {law.subject}".strip() for law in report if law.exact}


def test_a_current_balances_against_the_lorentz_force():
    current = boundary(cc.random(TORUS, 2, rng=0))
    run = cc.Evolution(DRIVEN, TORUS, 0.3, initial={A: ZERO}, given={j: current})
    energy = run.energy()
    run.advance(50)
    assert exact_laws(run.check()) >= {"energy", "energy drift", "momentum axis 2", "gauss A"}
    assert run.energy() - energy == pytest.approx(-cc.pairing(current, run[A]) / 0.3)


def test_a_layered_medium_keeps_the_momentum_along_its_layers():
    medium = tuple(cc.Cochain(TORUS, k, 1.5 + np.sin(TORUS.centers(k)[:, 1])) for k in (1, 2))
    run = cc.Evolution(
        MEDIUM, TORUS, 0.2, initial={A: cc.random(TORUS, 1, rng=0)}, given={w: medium}
    )
    run.advance(50)
    for report in (run.check(), run.record(4).check()):
        assert exact_laws(report) >= {"energy", "momentum axis 0", "momentum axis 2"}
        assert "axis 1" not in {law.subject for law in report}
    assert exact_laws(run.check()) >= {"energy drift", "momentum drift axis 0"}


def test_functions_are_called_for_the_time_at_the_centre_of_each_face():
    dt, polarisation = 0.25, cc.random(TORUS, 1, rng=0)

    def charge(t):
        return np.sin(t) * boundary(polarisation)

    def current(t):
        return (np.sin(t + dt / 2) - np.sin(t - dt / 2)) * polarisation

    run = cc.Evolution(DRIVEN, TORUS, dt, initial={A: ZERO}, given={j: (charge, current)})
    run.advance(4)
    solution = run.record(3)
    np.testing.assert_array_equal(solution[j].block((0,))[1], charge(4.5 * dt).block(()))
    np.testing.assert_array_equal(solution[j].block((2,))[4], current(7 * dt).block((1,)))
    assert exact_laws(solution.check()) >= {"energy", "gauss A"}
    assert exact_laws(run.check()) >= {"energy", "gauss A", "energy drift"}


@pytest.mark.parametrize("walls", ["fixed", "free"])
@pytest.mark.parametrize(("degree", "mass"), [(0, 0.5), (1, 0.8), (2, 0.6)])
def test_the_work_of_a_source_is_the_energy_gained(degree, mass, walls):
    space = cc.Grid((4, 3, 3), spacing=(1, 0.8, 1.2), periodic=(False, True, False))
    phi, s, pattern = (
        cc.Field("phi", degree),
        cc.Field("s", degree),
        cc.random(space, degree, rng=0),
    )
    run = cc.Evolution(
        cc.theories.free(phi, mass) - cc.Lagrangian(cap(s, phi)),
        space,
        0.25,
        initial={phi: cc.random(space, degree, rng=1)},
        given={s: lambda t: np.sin(2 * t) * pattern},
        boundary=walls,
    )
    before = run.energy()
    run.advance(12)
    assert abs(run._state.work) > 1
    assert run.energy() - before == pytest.approx(run._state.work, rel=1e-11)
    assert "energy drift" in exact_laws(run.check())


def test_a_medium_that_changes_has_no_energy_drift():
    def permittivity(t):
        return cc.zeros(TORUS, 1) + 2 + np.sin(t)

    given = {w: (permittivity, cc.zeros(TORUS, 2) + 1)}
    run = cc.Evolution(MEDIUM, TORUS, 0.2, initial={A: cc.random(TORUS, 1, rng=0)}, given=given)
    run.advance(5)
    assert "energy drift" not in run.check()


def test_a_current_that_stops_being_conserved_is_refused_with_the_time():
    eddy, leak = boundary(cc.random(TORUS, 2, rng=0)), 1e-6 * cc.random(TORUS, 1, rng=0)
    given = {j: lambda t: eddy + leak if t > 1.6 else eddy}
    run = cc.Evolution(DRIVEN, TORUS, 0.25, initial={A: ZERO}, given=given)
    with pytest.raises(ValueError, match=r"not conserved at time 1\.75:"):
        run.advance(20)
    assert run.steps == 7


def test_a_source_that_fails_leaves_the_run_at_a_whole_step():
    def current(t):
        return ZERO if t < 1 else ZERO + np.nan

    run = cc.Evolution(DRIVEN, TORUS, 0.25, initial={A: ZERO}, given={j: current})
    with pytest.raises(ValueError, match="at time 1 of j is not finite"):
        run.advance(10)
    assert run.steps == 4


def test_a_current_that_is_not_conserved_is_refused():
    with pytest.raises(ValueError, match="not conserved"):
        cc.Evolution(
            DRIVEN, TORUS, 0.3, initial={A: (ZERO, ZERO)}, given={j: cc.random(TORUS, 1, rng=0)}
        )


@pytest.mark.parametrize("walls", ["periodic", "fixed", "free"])
def test_data_that_break_gauss_are_refused_or_mended(walls):
    space = cc.Grid((7, 4, 6), spacing=(1, 0.8, 1.2), periodic=walls == "periodic")
    start, rate = (cc.random(space, 1, rng=i) for i in (0, 1))
    arguments = {
        "initial": {A: start},
        "velocity": {A: rate},
        "boundary": "free" if walls == "free" else "fixed",
    }
    with pytest.raises(ValueError, match="Gauss"):
        cc.Evolution(VACUUM, space, 0.3, **arguments)
    run = cc.Evolution(VACUUM, space, 0.3, **arguments, project=True)
    assert np.array_equal(run[A].values, start.values)
    run.advance(20)
    assert run.check()["gauss"].residual < 1e-13


def test_a_charge_gets_its_field_between_walls_but_not_on_a_torus():
    def run(space):
        charge = cc.zeros(space, 0)
        charge.block(())[2, 2] = 1
        zero = cc.zeros(space, 1)
        return cc.Evolution(
            DRIVEN, space, 0.3, initial={A: zero}, given={j: (charge, None)}, project=True
        )

    box = cc.Grid((4, 4))
    laplacian = (cc.coboundary_matrix(box, 0).T @ cc.coboundary_matrix(box, 0)).toarray()
    inside = ~box.on_boundary(0)
    assert run(box).energy() == pytest.approx(np.linalg.inv(laplacian[inside][:, inside])[4, 4] / 2)
    with pytest.raises(ValueError, match="net charge"):
        run(cc.Grid((4, 4), periodic=True))
