import numpy as np
import pytest
from threadpoolctl import threadpool_limits

import cupcap as cc
from cupcap import cap, sharp
from cupcap import coboundary as d
from cupcap import electrodynamics as ed

A, j = cc.Field("A", 1), cc.Field("j", 1)
SPACE = cc.Grid((6, 5, 7), spacing=(0.5, 0.4, 0.3), periodic=(False, True, True))
TRIANGLE = np.array([(0.6, 0.3, 0.2), (2.3, 0.9, 0.5), (1.2, 1.5, 1.7)])


def moment_of_charge(run):
    charge = run.record(1)[j].block((0,))[-1].ravel()
    return charge @ run.space.centers(0)


@pytest.mark.parametrize("dt", [0.1, 0.025])
def test_moments_are_in_physical_units(maxwell, dt):
    def bump(x, y, z):
        return 2.0 * ((abs(x - 1.5) < 0.5) & (abs(y - 0.8) < 0.1) & (abs(z - 0.9) < 0.1))

    volume = 1 * 0.4 * 0.3
    for source, expected in (
        (ed.dipole(SPACE, (1.3, 0.9, 1), (1, -2, 3), np.exp), np.array([1, -2, 3])),
        (ed.polarization(SPACE, {(0,): bump}, np.exp), np.array([2 * volume, 0, 0])),
        (ed.current_density(SPACE, {(0,): bump}, np.exp), np.array([2 * volume, 0, 0])),
    ):
        run = maxwell(SPACE, dt, source)
        run.advance(round(1 / dt))
        found = moment_of_charge(run) / np.expm1(1 + dt / 2)
        np.testing.assert_allclose(found, expected, atol=0.1 * dt**2)


def test_a_loop_leaves_no_charge_and_has_the_moment_of_its_area(maxwell):
    current = maxwell(SPACE, 0.1, ed.loop(SPACE, TRIANGLE, lambda t: 3.0)).record(3)[j]
    assert np.abs(current.block((0,))).max() < 1e-15
    flows = np.concatenate([current.block((a + 1,))[3].ravel() for a in range(3)]) / 0.1
    edges = np.repeat(np.diag(SPACE.spacing), [current.block((a,))[0].size for a in (1, 2, 3)], 0)
    moment = flows @ np.cross(SPACE.centers(1), edges) / 2
    area = np.cross(TRIANGLE[1] - TRIANGLE[0], TRIANGLE[2] - TRIANGLE[0]) / 2
    np.testing.assert_allclose(moment, 3 * area, rtol=1e-12)


@pytest.mark.parametrize("walls", ["fixed", "free"])
def test_sources_keep_every_law(maxwell, walls):
    sources = [
        ed.dipole(SPACE, (0.1, 0, 2.05), (1, 2, 3), np.sin),
        ed.loop(SPACE, TRIANGLE, np.cos),
    ]
    medium = ed.medium(SPACE, permittivity=np.random.default_rng(0).uniform(1, 3, SPACE.shape))
    run = maxwell(SPACE, None, sum(sources), medium, boundary=walls)
    run.advance(40)
    assert run.check().ok
    assert run.check()["energy drift"].totals[1] > 1
    assert run.record(3).check().ok


def theories():
    z, s = cc.Field("z", 0, (1, 2), complex), cc.Field("s", 0, (1, 2), complex)
    phi, g = cc.Field("phi"), cc.Field("g")
    free = cc.theories.free
    return {
        "doublet": (cc.theories.klein_gordon(z, 1) + cc.Lagrangian(cap(s, z.H)), z, s),
        "proca": (free(A, 1.5) - cc.Lagrangian(cap(j, A)), A, j),
        "under a derivative": (free(phi) + cc.Lagrangian(cap(sharp(d(g)), d(phi))), phi, g),
        "sine-gordon": (free(phi) + cc.Lagrangian(sharp(cc.cos(phi)) + g * phi), phi, g),
        "not linear": (free(phi) + cc.Lagrangian(g * cc.sin(phi + 1)), phi, g),
    }


@pytest.mark.parametrize("name", theories())
def test_a_source_in_any_theory_is_the_function_that_it_stands_for(name):
    L, field, s = theories()[name]
    space, dt = cc.Grid((5, 4), periodic=(False, True)), 0.25
    pattern = cc.random(space, s.degree, s.shape, s.dtype, rng=0)
    pattern.values[::2] = 0

    def charge(t):
        return dt * np.sin(np.arange(dt, t, dt)).sum() * cc.boundary(pattern)

    def current(t):
        return dt * np.sin(max(t, 0)) * pattern

    zero = cc.zeros(space, field.degree, field.shape, field.dtype)
    sparse, dense = (
        cc.Evolution(L, space, dt, initial={field: zero}, given={s: x})
        for x in (ed.source(pattern, np.sin), (charge if s.degree else None, current))
    )
    for run in (sparse, dense):
        run.advance(15)
    assert np.abs(dense[field].values).max() > 0.1
    np.testing.assert_allclose(sparse[field].values, dense[field].values, atol=1e-12)
    assert sparse.check().ok
    assert ("energy drift" in sparse.check()) == (name != "not linear")


def test_results_do_not_depend_on_tiles_splits_or_threads(maxwell):
    space = cc.Grid((44, 48, 64), periodic=(True, False, True))
    wire = [(-3, 2, -2), (30, 45, 5), (40, 20, 50)]

    def results(splits, threads):
        run = maxwell(space, 0.5, ed.loop(space, wire, np.sin))
        box, probe = ed.Box(run, (-5, 4, 3), (30, 40, 40)), ed.Probe(run, "B", wire)
        with threadpool_limits(threads):
            for steps in splits:
                run.advance(steps)
        assert run._state.steps_per_pass > 1
        assert box.inflow == pytest.approx(box.change + box.work, abs=1e-12 * abs(box.work))
        return run[A].values.tobytes(), probe.values.tobytes(), box.inflow, box.work

    assert results([37], 2) == results([1] * 37, 1) == results([5, 0, 32], 1)


def test_a_waveform_that_fails_leaves_the_run_whole(maxwell):
    end = 1
    antenna = ed.dipole(SPACE, (1, 1, 1), (0, 0, 1), lambda t: np.sin(t) if t < end else np.nan)
    run = maxwell(SPACE, 0.1, antenna)
    with pytest.raises(ValueError, match=r"for j, at time 1\.05, is not finite"):
        run.advance(20)
    end = 10
    run.advance(5)
    assert run.check().ok


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ed.dipole(SPACE, (4, 1, 1), (0, 0, 1), np.sin), "position must lie in the space"),
        (lambda: ed.dipole(SPACE, (1, 1, 1), (0, 1), np.sin), "direction must have shape"),
        (lambda: ed.dipole(SPACE, (1, 1, 1), (0, 0, 1), 2.0), "moment must be a function"),
        (lambda: ed.dipole(SPACE, (1, 1, 1), (0, 0, 1), lambda t: 1j), "must be a real number"),
        (lambda: ed.dipole(cc.Grid((3,)), (1,), (1,), np.sin), "lives on"),
        (lambda: ed.loop(SPACE, TRIANGLE[:2], np.sin), "at least 3 points"),
        (lambda: ed.source(cc.zeros(SPACE, 0), np.sin), "must have degree 1"),
        (lambda: ed.source(cc.zeros(SPACE, 1, dtype=complex), np.sin), "must be real"),
    ],
)
def test_refusals(maxwell, make, message):
    with pytest.raises((ValueError, TypeError), match=message):
        maxwell(SPACE, 0.1, make())
