import numpy as np
import pytest

import cupcap as cc
from cupcap import cap, sharp
from cupcap import coboundary as d
from cupcap.solvers.marching.spacetime import CURRENT


@pytest.mark.parametrize("walls", ["periodic", "fixed", "free"])
def test_each_theory_gets_its_own_laws(case, walls):
    space = cc.Grid(
        (5, 4, 6), spacing=(0.9, 1.1, 1.3), periodic=walls == "periodic" or (False, True, False)
    )
    boundary = "free" if walls == "free" else "fixed"
    run = cc.Evolution(case.L, space, 0.1, initial=case.start(space), boundary=boundary)
    energy = run.energy()
    run.advance(200)
    report = run.check()
    assert max(law.residual for law in report if law.exact) < 1e-13
    assert sum(law.name == "charge" for law in report) == case.charges
    assert ("gauss" in report) == any(field.degree for field in case.fields)
    assert ("momentum drift" in report) == (walls != "fixed")
    assert ("charge drift" in report) == (case.charges > 0 and walls != "fixed")
    assert report["energy"].exact == report["momentum"].exact == case.linear
    assert report["energy drift"].totals == pytest.approx((energy, run.energy()))
    assert run.energy() == pytest.approx(energy, rel=1e-13 if report["energy"].exact else 2e-2)


@pytest.mark.parametrize("dt", [0.37, 1e-2, 1e-4, 1e-7])
@pytest.mark.parametrize("name", ["maxwell", "charged", "mixed kinetic"])
def test_exact_laws_outlast_a_long_run_at_any_step(theory, name, dt):
    case, space = theory(name), cc.Grid((4, 3, 5), spacing=(0.9, 1.1, 1.3), periodic=True)
    run = cc.Evolution(case.L, space, dt, initial=case.start(space))
    run.advance(100_000)
    # Once dt² is near the rounding of 1, each step rounds the same way and the errors add up.
    bound = 1e-12 if dt > 1e-6 else 100_000 * np.finfo(float).eps
    assert max(law.residual for law in run.check()) < bound


def test_a_light_mass_on_a_fine_grid_is_not_rounded_away(theory):
    case, space = theory("klein-gordon"), cc.Grid((16,), spacing=1e-4, periodic=True)
    run = cc.Evolution(case.L, space, 5e-5, initial={case.fields[0]: cc.zeros(space, 0) + 1})
    run.advance(100_000)
    assert run.check()["energy drift"].residual < 1e-11


def test_the_approximate_energy_is_of_second_order(theory):
    case, space = theory("sine-gordon"), cc.Grid((8, 8), periodic=True)

    def drift(steps):
        run = cc.Evolution(case.L, space, 2 / steps, initial=case.start(space))
        run.advance(steps)
        return run.check()["energy drift"].residual

    assert drift(100) / drift(200) == pytest.approx(4, rel=0.05)


def test_the_totals_of_a_travelling_wave(theory):
    """For z = exp i(kx − ωt) they are 2ω², 2ωk and 2ω for each unit of length."""
    case, space = theory("charged"), cc.Grid((200,), spacing=0.05, periodic=True)
    (z,), k = case.fields, 2 * np.pi / 10
    omega = np.sqrt(k**2 + 0.5)
    wave = cc.Cochain(space, 0, np.exp(1j * k * space.centers(0)[:, 0]))
    report = cc.Evolution(
        case.L, space, 0.01, initial={z: wave}, velocity={z: -1j * omega * wave}
    ).check()
    energy, momentum, charge = (
        report[f"{x} drift"].totals[0] for x in ("energy", "momentum", "charge")
    )
    assert (energy, momentum, abs(charge)) == pytest.approx(
        20 * omega * np.array([omega, k, 1]), rel=1e-3
    )


def test_the_drift_remembers_a_fault_that_the_balances_have_forgotten(theory):
    case, space = theory("charged"), cc.Grid((40, 40), periodic=True)
    run = cc.Evolution(case.L, space, 0.3, initial=case.start(space))
    run._state.slab(CURRENT).view()[0, 20, 20] += 1e-4
    run.advance(10)
    report = run.check()
    assert not report.ok
    assert {law.name for law in report if not law.ok} == {
        "energy drift",
        "momentum drift",
        "charge drift",
    }


@pytest.mark.parametrize("periodic", [True, False])
def test_looking_ahead_in_pieces_finds_the_worst_cell(theory, periodic):
    case, space = theory("maxwell"), cc.Grid((50, 6, 33), spacing=(1, 2, 1), periodic=periodic)
    run = cc.Evolution(case.L, space, 0.3, initial=case.start(space))
    run.advance(10)
    assert run.check().ok
    run._state.slab(CURRENT).view()[0, 31, 4, 17] += 1e-6
    law = run.check()["gauss"]
    assert not law.ok
    assert law.where == pytest.approx((2.85, 31.5, 8, 17), abs=0.51)


def test_a_declared_symmetry_joins_the_report():
    phi, space = cc.Field("phi"), cc.Grid((6, 6), periodic=True)
    L = cc.Lagrangian(cap(sharp(d(phi)), d(phi)))
    run = cc.Evolution(L, space, 0.3, initial={phi: cc.random(space, 0, rng=0)})
    assert "charge" not in run.check()
    assert run.check(symmetries=[(phi, 1)])["charge"].residual < 1e-14
    with pytest.raises(ValueError, match="not a symmetry"):
        run.check(symmetries=[(phi, phi)])
