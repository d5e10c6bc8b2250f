"""Media, fields, boxes and probes."""

import numpy as np
import pytest

import cupcap as cc
from cupcap import coboundary as d
from cupcap import electrodynamics as ed

A, j = cc.Field("A", 1), cc.Field("j", 1)
SPACE = cc.Grid((7, 6, 8), spacing=(0.5, 0.4, 0.3), periodic=(False, True, False))


def test_a_medium_is_averaged_in_series_and_in_parallel():
    space = cc.Grid((3, 2))
    layers = np.array([[1, 1], [3, 3], [5, 5]])
    electric, magnetic = ed.medium(space, permittivity=layers, permeability=2 * layers)
    np.testing.assert_allclose(electric.block((1,))[:, 0], [1, 2, 4, 5])
    np.testing.assert_allclose(electric.block((0,))[:, 2], [1, 3, 5])
    np.testing.assert_allclose(magnetic.block((0, 1)), 0.5 / layers)
    electric, _ = ed.medium(space, permittivity=lambda x, y: np.where(x < 1.5, 1, 3))
    np.testing.assert_allclose(electric.block((0,))[:, 1], [1, 1.5, 3])
    for value, message in ((0, "positive"), (np.ones(3), "shape"), (np.nan, "finite")):
        with pytest.raises(ValueError, match=f"permeability must .*{message}"):
            ed.medium(space, permeability=value)


def test_the_fields_of_a_plane_wave(maxwell):
    space, dt = cc.Grid((200, 2, 2), spacing=(np.pi / 100, 0.5, 0.3), periodic=True), 0.02
    n, permeability = 3, 2
    medium = ed.medium(space, permittivity=n**2 / permeability, permeability=permeability)
    levels = [cc.sample(space, 1, {(1,): lambda x, y, z, t=t: np.sin(t / n - x)}) for t in (-dt, 0)]
    run = maxwell(space, dt, medium=medium, initial=tuple(levels))
    probes = {name: ed.Probe(run, name, (1, 0.2, 0.1)) for name in "EB"}
    run.advance(30)
    wave = np.cos(run.time / n - space.centers(3)[:, 0]).reshape(space.shape)
    energy, (x, y, z) = wave**2 / permeability, np.eye(3)
    expected = {
        "E": (wave / n, y),
        "B": (wave, z),
        "energy": (energy, 1),
        "poynting": (energy / n, x),
        "momentum": (energy * n, x),
        "stress": (energy, -np.outer(x, x)),
    }
    for name, factors in expected.items():
        np.testing.assert_allclose(ed.array(run, name), np.multiply.outer(*factors), atol=2e-3)
    for probe, direction in ((probes["E"], y / n), (probes["B"], z)):
        series = np.outer(np.cos(probe.times / n - 1), direction)
        np.testing.assert_allclose(probe.values, series, atol=2e-4)
    np.testing.assert_allclose(ed.cochain(run, "B").block((0, 1)), wave * np.pi / 200, atol=1e-5)
    exact = cc.sample(space, 1, {(1,): lambda x, y, z: np.cos(run.time / n - x) / n})
    np.testing.assert_allclose(ed.cochain(run, "E").values, exact.values, atol=1e-4)
    assert ed.cochain(run, "energy").values.sum() == pytest.approx(run.energy(), rel=1e-12)
    power = ed.cochain(run, "poynting").block((1, 2))
    assert power.mean() == pytest.approx(0.5 * 0.3 * energy.mean() / n, rel=1e-3)


def test_the_cochains_balance_in_every_cell(maxwell):
    space = cc.Grid((4, 5, 3), spacing=(0.5, 0.4, 0.3), periodic=True)
    start = cc.random(space, 1, rng=0)
    free = maxwell(space, 0.1, initial=start)
    before = ed.cochain(free, "energy")
    free.advance(1)
    gap = ed.cochain(free, "energy") - before + 0.1 * d(ed.cochain(free, "poynting"))
    assert np.abs(gap.values).max() < 1e-13 * before.values.max()

    run = maxwell(space, 0.1, ed.source(cc.random(space, 1, rng=1), np.cos), initial=start)
    run.advance(5)
    before = ed.cochain(run, "momentum")
    run.advance(1)
    terms = (ed.cochain(run, name) for name in ("momentum", "stress", "force"))
    for old, new, stress, force in zip(before, *terms, strict=True):
        assert np.abs(force.values).max() > 1
        np.testing.assert_allclose((new - old).values, 0.1 * (d(stress) - force).values, atol=1e-11)


def test_the_lorentz_force_on_a_charge_and_a_current(maxwell):
    space, dt, weak = cc.Grid((8, 8), spacing=0.5), 0.1, 1e-6
    # A current along y in the field Bz = 2.
    field = cc.sample(space, 1, lambda x, y: (0 * x, -2 * x))
    run = maxwell(space, dt, ed.dipole(space, (2, 2), (0, weak), lambda t: t), initial=field)
    run.advance(4)
    np.testing.assert_allclose(ed.array(run, "B"), 2, atol=1e-4)
    force = ed.array(run, "force").sum(axis=(0, 1)) * 0.25
    exact = [x.values.sum() for x in ed.cochain(run, "force")]
    np.testing.assert_allclose([force, exact], [(2 * weak, 0)] * 2, atol=1e-4 * weak)

    charge = cc.zeros(space, 0)
    charge.block(())[3:6:2, 4] = 1
    run = maxwell(space, dt, (charge, None), project=True)
    pushes = ed.array(run, "force")[..., 0] * 0.25
    field = ed.cochain(run, "E").block((0,))[4:6, 4].mean() / 0.5
    assert ed.cochain(run, "force")[0].block((0, 1))[4:].sum() == pytest.approx(field)
    assert pushes[4:].sum() * field > 0


@pytest.mark.parametrize("walls", ["fixed", "free"])
@pytest.mark.parametrize("kind", ["sparse", "static", "function"])
def test_a_box_balances(maxwell, kind, walls):
    eddy = cc.boundary(cc.random(SPACE, 2, rng=0))
    current = {
        "sparse": ed.dipole(SPACE, (1.1, 0.5, 1), (1, 2, 3), np.sin),
        "static": eddy,
        "function": lambda t: np.sin(t) * eddy,
    }[kind]
    cells = np.random.default_rng(0).uniform(1, 2, (2, *SPACE.shape))
    medium = ed.medium(SPACE, permittivity=cells[0], permeability=cells[1])
    run = maxwell(SPACE, 0.15, current, medium, boundary=walls)
    run.advance(3)
    box, whole = ed.Box(run, (1, -0.8, 0), (2.5, 0.8, 1.5)), ed.Box(run, (0, 0, 0), (3.5, 2.4, 2.4))
    run.advance(20)
    assert abs(box.inflow) > 1e-3 * abs(box.work) > 0
    assert box.inflow == pytest.approx(box.change + box.work, abs=1e-12 * run.energy())
    assert whole.energy == pytest.approx(run.energy(), rel=1e-12)
    assert (whole.inflow, whole.change) == pytest.approx((0, -whole.work), abs=1e-12 * run.energy())


def test_the_absorber_takes_what_the_source_gave(maxwell):
    space = cc.Grid((80, 80), spacing=0.25)
    antenna = ed.dipole(space, (10, 10), (0, 1), lambda t: np.exp(-((t - 4) ** 2)))
    run = maxwell(space, 0.15, antenna, boundary=cc.Absorber(6.0))
    box = ed.Box(run, (8, 8), (12, 12))
    run.advance(300)
    assert run.check().ok
    assert run.check().absorbed == pytest.approx(-box.inflow, rel=1e-3)
    with pytest.raises(ValueError, match="away from the absorber"):
        ed.Box(run, (5, 8), (12, 12))


def test_a_source_inside_the_absorber_feels_its_friction(maxwell):
    space = cc.Grid((20, 4), periodic=(False, True))
    eddy = cc.boundary(cc.random(space, 2, rng=0))
    sparse, dense = (
        maxwell(space, 0.5, x, boundary=cc.Absorber(6.0))
        for x in (ed.source(eddy, np.sin), lambda t: 0.5 * np.sin(max(t, 0)) * eddy)
    )
    np.testing.assert_allclose(sparse.record(9)[A].values, dense.record(9)[A].values, atol=1e-12)


def test_a_probe_and_a_box_on_a_complex_field():
    space, z = cc.Grid((9,), spacing=0.5), cc.Field("z", 0, (1, 2), complex)
    start = cc.random(space, 0, (1, 2), complex, rng=0)
    run = cc.Evolution(cc.theories.klein_gordon(z, 1), space, 0.2, initial={z: start})
    probe, box = ed.Probe(run, z, [(1,), (2.25,)]), ed.Box(run, (1,), (3,))
    assert probe.values.shape == (0, 2, 1, 2)
    levels = run.record(6)[z].block(())[2:]
    np.testing.assert_array_equal(probe.values[:, 0], levels[:, 2])
    np.testing.assert_allclose(probe.values[:, 1], levels[:, 4:6].mean(axis=1))
    assert box.inflow == pytest.approx(box.change, rel=1e-12)


def test_refusals(maxwell):
    run, phi = maxwell(SPACE, 0.1), cc.Field("phi")
    L = cc.theories.free(phi) + cc.Lagrangian(cc.sharp(cc.cos(phi)))
    kink = cc.Evolution(L, SPACE, 0.1, initial={phi: cc.zeros(SPACE, 0)})
    for attempt, message in (
        (lambda: ed.array(run, "H"), "name must be one of"),
        (lambda: ed.array(kink, "E"), "the potential must be"),
        (lambda: ed.Box(kink, (0, 0, 0), (1, 1, 1)), "no exact flux"),
        (lambda: ed.Box(run, (1, 1, 1), (1, 2, 2)), "upper must exceed lower"),
        (lambda: ed.Probe(run, phi, (1, 1, 1)), "one of the run's"),
        (lambda: ed.Probe(run, "E", (1, 1, 9)), "must lie in the space"),
    ):
        with pytest.raises(ValueError, match=message):
            attempt()
