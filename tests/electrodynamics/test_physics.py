"""Results from the textbooks."""

import numpy as np
import pytest

import cupcap as cc
from cupcap import electrodynamics as ed


def pulse(t):
    return np.exp(-((t - 5) ** 2) / 2)


def test_a_box_cavity_rings_at_its_eigenfrequencies(maxwell):
    sides = np.array([1.0, 0.8, 0.6])
    space = cc.Grid((15, 12, 9), spacing=1 / 15)
    kick = ed.dipole(space, (0.23, 0.31, 0.17), (1, 1, 1), lambda t: pulse(5 * t))
    run = maxwell(space, 1 / 30, kick)
    run.advance(60)
    probe = ed.Probe(run, "E", (0.71, 0.22, 0.39))
    run.advance(3000)
    spectrum = np.abs(np.fft.rfft(probe.values.T * np.blackman(3000), 1 << 16)).sum(axis=0)
    f, middle = np.fft.rfftfreq(1 << 16, run.dt)[1:-1], spectrum[1:-1]
    peaks = f[(middle > spectrum[:-2]) & (middle > spectrum[2:]) & (middle > 0.01 * middle.max())]
    modes = np.array([(1, 1, 0), (1, 0, 1), (0, 1, 1)])
    np.testing.assert_allclose(peaks[:3], np.linalg.norm(modes / sides, axis=1) / 2, rtol=4e-3)


@pytest.mark.parametrize(("permittivity", "permeability"), [(4, 1), (1, 2.25), (2, 2)])
def test_fresnels_reflection(maxwell, permittivity, permeability):
    space = cc.Grid((1200, 1), spacing=0.05, periodic=(False, True))
    medium = ed.medium(
        space,
        permittivity=lambda x, y: np.where(x > 40, permittivity, 1),
        permeability=lambda x, y: np.where(x > 40, permeability, 1),
    )
    sheet = ed.current_density(space, {(1,): lambda x, y: (abs(x - 25) < 0.01) / 0.05}, pulse)
    run = maxwell(space, 0.04, sheet, medium)
    probe = ed.Probe(run, "E", [(30, 0), (42, 0)])
    run.advance(1000)
    near, far = probe.values[..., 1].T
    incident, reflected, passed = (
        x[np.abs(x).argmax()] for x in (near[probe.times < 20], near[probe.times > 20], far)
    )
    impedance = np.sqrt(permeability / permittivity)
    r = (impedance - 1) / (impedance + 1)
    assert incident == pytest.approx(-0.5, abs=1e-3)
    assert (reflected / incident, passed / incident) == pytest.approx((r, 1 + r), abs=1e-3)


def test_small_electric_and_magnetic_dipoles_radiate_as_larmor_says(maxwell):
    space = cc.Grid((48, 48, 48), spacing=0.25)
    square = (
        6 + 0.125 * np.array([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)]) + (0.125, 0.125, 0)
    )
    for source in (
        ed.dipole(space, (6, 6, 6.125), (0, 0, 1), pulse),
        ed.loop(space, square, lambda t: pulse(t) / 0.25**2),
    ):
        run = maxwell(space, 0.125, source)
        run.advance(80)  # The pulse is over, and no echo is back.
        assert run.energy() == pytest.approx(0.75 * np.sqrt(np.pi) / (6 * np.pi), rel=0.025)
