"""A sheet of current drives the TE10 mode of a metal waveguide, above its cutoff and below."""

import numpy as np

import cupcap as cc
from cupcap import electrodynamics as ed

WIDTH, HEIGHT, LENGTH, H, DT = 1.0, 0.5, 16.0, 1 / 16, 0.03
CUTOFF = np.pi / WIDTH

guide = cc.Grid([round(side / H) for side in (WIDTH, HEIGHT, LENGTH)], spacing=H)
distances = np.arange(2, 16, 2) * H
A, j = cc.Field("A", 1), cc.Field("j", 1)
L = cc.theories.maxwell(A, current=j)


def amplitudes(omega: float) -> np.ndarray:
    """The complex amplitude of Ey at each distance from a sheet of unit surface current."""
    sheet = ed.current_density(
        guide,
        lambda x, y, z: (0, np.sin(np.pi * x / WIDTH) * np.isclose(z, LENGTH / 2) / H, 0),
        # A sudden start would ring at the cutoff, where waves do not travel away.
        lambda t: np.cos(omega * t) * (1 + np.tanh(t / 3 - 5)) / 2,
    )
    sides = "fixed", "fixed", cc.Absorber(6)
    run = cc.Evolution(
        L, guide, DT, initial={A: cc.zeros(guide, 1)}, given={j: sheet}, boundary=sides
    )
    run.advance(round(38 / DT))
    probe = ed.Probe(run, "E", [(WIDTH / 2, HEIGHT / 2, LENGTH / 2 + z) for z in distances])
    run.advance(round(6 / DT))
    assert run.check().ok

    waves = np.column_stack([np.cos(omega * probe.times), np.sin(omega * probe.times)])
    cosine, sine = np.linalg.lstsq(waves, probe.values[:, :, 1], rcond=None)[0]
    return np.asarray(cosine + 1j * sine)


HIGH, LOW = 5.0, 1.5
travelling, evanescent = amplitudes(HIGH), amplitudes(LOW)
k = np.polyfit(distances, np.unwrap(np.angle(travelling)), 1)[0]
decay = -np.polyfit(distances, np.log(abs(evanescent)), 1)[0]

exact_k = np.sqrt(HIGH**2 - CUTOFF**2)
results = {
    "guide wavelength": (2 * np.pi / k, 2 * np.pi / exact_k),
    "wave impedance": (2 * abs(travelling).mean(), HIGH / exact_k),
    "cutoff, from the wavelength": (np.sqrt(HIGH**2 - k**2), CUTOFF),
    "cutoff, from the decay below it": (np.hypot(LOW, decay), CUTOFF),
}
for name, (found, expected) in results.items():
    print(f"{name}: {found:.4f}, against {expected:.4f}")
assert all(abs(found / expected - 1) < 0.01 for found, expected in results.values())
