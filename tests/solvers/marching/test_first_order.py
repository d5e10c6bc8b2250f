import re

import numpy as np
import pytest

import cupcap as cc
from cupcap import cap, sharp
from cupcap import coboundary as d
from cupcap.theories import GAMMA, dirac, yang_mills

psi = cc.Field("psi", shape=(4, 1), dtype=complex)


@pytest.mark.parametrize("dt", [0.1, 0.8])
def test_a_plane_wave_from_one_level_has_its_frequency_and_no_doubler(dt):
    space, k, mass = cc.Grid((12,), periodic=True), np.pi / 3, 0.6
    energies, spinors = np.linalg.eigh(GAMMA[0] @ (np.sin(k) * GAMMA[1] + mass * np.eye(4)))
    wave = cc.Cochain(space, 0, np.exp(1j * k * np.arange(12))[:, None, None] * spinors[:, 3:])
    run = cc.Evolution(dirac(psi, mass), space, dt, initial={psi: wave})
    run.advance(51)
    np.testing.assert_allclose(
        run[psi].values, np.exp(-51j * np.arcsin(dt * energies[3])) * wave.values, atol=1e-12
    )
    if dt < 0.2:
        assert run.energy() == pytest.approx(12 * energies[3], rel=0.01)


@pytest.mark.parametrize(("mass", "walls"), [(0, "periodic"), (0.4, "fixed"), (0.4, "free")])
def test_the_report_of_dirac(mass, walls):
    space = cc.Grid((4, 3, 3), spacing=(1, 0.8, 1.2), periodic=walls == "periodic")
    initial = {psi: cc.random(space, 0, (4, 1), complex, rng=0)}
    run = cc.Evolution(
        dirac(psi, mass),
        space,
        0.2,
        initial=initial,
        boundary="free" if walls == "free" else "fixed",
    )
    run.advance(2000)
    gamma5 = 1j * np.linalg.multi_dot(GAMMA)
    report = run.check(symmetries=[] if mass else [(psi, 1j * gamma5 @ psi)])
    assert not run.implicit
    assert max(law.residual for law in report if law.exact) < 1e-12
    assert report["tensor"].exact
    assert report["charge"].exact
    assert not report["energy"].exact
    assert report["energy"].residual < 1e-14


@pytest.mark.parametrize("n", [4, 40])
def test_the_limit_of_dirac(n):
    space = cc.Grid((n, 4), spacing=(1, 0.5), periodic=True)
    with pytest.raises(ValueError, match="largest stable") as caught:
        cc.Evolution(dirac(psi, 2), space, 1, initial={psi: cc.zeros(space, 0, (4, 1))})
    assert float(re.search(r"stable dt is ([^,]+),", str(caught.value))[1]) == pytest.approx(
        1 / 3, rel=1e-3
    )


def test_a_fixed_gauge_field_wakes_no_doubler():
    space, U = cc.Grid((4, 3), periodic=True), cc.GaugeField("U", cc.U(1))
    initial, given = (
        {psi: cc.random(space, 0, (4, 1), complex, rng=0)},
        {U: U.group.random(space, rng=1)},
    )
    run = cc.Evolution(dirac(psi, 0.3, U), space, 0.3, initial=initial, given=given)
    norms = np.linalg.norm(run.record(6)[psi].block(()).reshape(8, -1), axis=1)
    np.testing.assert_allclose(norms, norms[0], rtol=1e-13)
    assert run.check().ok


def test_dirac_and_its_gauge_field_keep_gauss_between_walls():
    space, U = cc.Grid((4, 4)), cc.GaugeField("U", cc.U(1))
    initial = {U: U.group.identity(space), psi: 0.2 * cc.random(space, 0, (4, 1), complex, rng=0)}
    run = cc.Evolution(
        yang_mills(U) + dirac(psi, 0.3, U), space, 0.1, initial=initial, project=True
    )
    run.advance(500)
    report = run.check()
    assert report.ok
    assert report["gauss"].residual < 1e-12


def test_a_first_order_equation_of_ones_own():
    """The nonlinear Schrödinger soliton turns its phase at rate ½."""
    z, space = cc.Field("z", dtype=complex), cc.Grid((160,), spacing=0.2, periodic=True)
    rate, slope = (cap(sharp(d(z)), cc.Constant("e", 1, {(axis,): 1})) for axis in (0, 1))
    L = cc.Lagrangian(
        1j * z.H * rate - 0.5 * slope * sharp(slope, inverse=True).H + 0.5 * sharp((z * z.H) ** 2)
    )
    soliton = cc.sample(space, 0, lambda x: 1 / np.cosh(x - 16))
    run = cc.Evolution(L, space, 0.01, initial={z: soliton})
    run.advance(200)
    np.testing.assert_allclose(run[z].values, np.exp(1j) * soliton.values, atol=0.02)
    with pytest.raises(ValueError, match="no velocity"):
        cc.Evolution(L, space, 0.01, initial={z: soliton}, velocity={z: soliton})


def test_a_uniform_electric_potential_only_turns_the_phase():
    space, U = cc.Grid((8,), periodic=True), cc.GaugeField("U", cc.U(1))
    initial = {psi: cc.random(space, 0, (4, 1), complex, rng=0)}
    potential = np.exp(0.01j) * U.group.identity(space, 0)
    runs = [
        cc.Evolution(dirac(psi, 0.5, U), space, 0.1, initial=initial, given={U: (x, None)})
        for x in (potential, None)
    ]
    for run in runs:
        run.advance(40)
    np.testing.assert_allclose(runs[0][psi].values, np.exp(0.4j) * runs[1][psi].values, atol=5e-3)
    assert runs[0].check().ok
    assert "energy drift" not in runs[0].check()
