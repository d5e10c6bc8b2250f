"""Runs in single precision, against the same runs in double."""

import pickle

import numpy as np
import pytest

import cupcap as cc
from cupcap import electrodynamics as em
from cupcap import theories

phi, A, j = cc.Field("phi"), cc.Field("A", 1), cc.Field("j", 1)
SPACE = cc.Grid((5, 6), spacing=(1.0, 0.7), periodic=(True, False))
TORUS = cc.Grid((6, 5), spacing=(1.0, 0.7), periodic=True)


def narrow(a):
    dtype = np.complex64 if np.iscomplexobj(a.values) else np.float32
    return cc.Cochain(a.complex, a.degree, a.values.astype(dtype))


def both(L, space, dt, initial, **options):
    single = {field: narrow(a) for field, a in initial.items()}
    return [cc.Evolution(L, space, dt, initial=x, **options) for x in (single, initial)]


def assert_close(single, double, tolerance=1e-4):
    single, double = (getattr(x, "values", x) for x in (single, double))
    assert single.dtype == (np.complex64 if np.iscomplexobj(double) else np.float32)
    assert np.abs(single - double).max() < tolerance * np.abs(double).max()


def assert_follows(runs, fields, steps=20):
    for run in runs:
        run.advance(steps)
    for field in fields:
        assert_close(runs[0][field], runs[1][field])
    report = runs[0].check()
    assert report.ok, report
    assert report.tolerance == 1e-4


def test_a_single_run_follows_the_double_one(case):
    runs = both(case.L, SPACE, 0.2, case.start(SPACE), project=True)
    assert_follows(runs, case.fields)
    assert runs[0].energy() == pytest.approx(runs[1].energy(), rel=1e-4)


def test_which_runs_are_single():
    a, b = cc.Field("a", dtype=np.float32), cc.Field("b")
    wide = cc.random(TORUS, 0, rng=0)

    def dtype(initial):
        return cc.Evolution(sum(map(theories.free, initial)), TORUS, 0.2, initial=initial).dtype

    assert dtype({a: wide}) == dtype({a: wide, b: narrow(wide)}) == np.float32
    assert dtype({b: (narrow(wide), narrow(wide))}) == np.float32
    assert dtype({a: narrow(wide), b: wide}) == dtype({b: (wide, narrow(wide))}) == np.float64


def test_a_field_keeps_its_declared_precision():
    z = cc.Field("z", dtype=np.complex64)
    run = cc.Evolution(theories.free(z), TORUS, 0.2, initial={z: cc.random(TORUS, 0, rng=0)})
    (recorded,) = run.record(1)
    assert z.dtype == recorded.dtype == pickle.loads(pickle.dumps(z)).dtype == np.complex64
    assert run[z].values.dtype == np.complex64
    assert "single precision" in repr(run)
    with pytest.raises(TypeError, match="float16"):
        cc.Field("h", dtype=np.float16)


def test_gauss_law_does_not_drift():
    """Coefficients that were rounded one by one would give the photon a mass."""
    space = cc.Grid((4, 5, 3), spacing=(0.9, 0.7, 1.3), periodic=True)
    start = cc.random(space, 1, dtype=np.float32, rng=0)
    run = cc.Evolution(theories.maxwell(A), space, 0.31, initial={A: start})
    run.advance(10_000)
    assert run.check()["gauss"].residual < 1e-5


def test_a_step_at_the_limit_of_stability_stays_stable():
    space = cc.Grid((4, 4, 4), periodic=True)
    start = {phi: cc.random(space, 0, dtype=np.float32, rng=0)}
    run = cc.Evolution(theories.free(phi), space, 3**-0.5, initial=start)
    run.advance(20_000)
    assert np.abs(run[phi].values).max() < 1e3


def test_the_stated_limit_is_that_of_double_precision():
    start, limits = 0.5 * cc.random(SPACE, 0, rng=0), []
    for a in (start, narrow(start)):
        with pytest.raises(ValueError, match="unstable") as error:
            cc.Evolution(theories.phi4(phi), SPACE, 1.0, initial={phi: a})
        limits.append(float(str(error.value).split("dt is ")[1].split(",")[0]))
        cc.Evolution(theories.phi4(phi), SPACE, limits[-1], initial={phi: a})
    assert limits[1] == pytest.approx(limits[0], rel=1e-4)


def test_a_broken_law_fails():
    L = theories.free(phi, mass=1)
    run = cc.Evolution(L, TORUS, 0.3, initial={phi: narrow(cc.random(TORUS, 0, rng=0))})
    history = run.record(4)
    assert history[phi].values.dtype == np.float32
    assert history.check().ok
    assert "single precision: the tolerance is 0.0001" in str(cc.check(L, history))
    assert not cc.check(theories.free(phi, mass=1.05), history)["equations"].ok
    widened = cc.Cochain(history.complex, 0, history[phi].values.astype(float))
    assert not cc.check(L, {phi: widened}).ok


def test_gauss_law_is_required_and_mended():
    start, rate = {A: cc.random(TORUS, 1, rng=0)}, {A: cc.random(TORUS, 1, rng=1)}
    with pytest.raises(ValueError, match="break Gauss"):
        cc.Evolution(theories.maxwell(A), TORUS, 0.3, initial={A: narrow(start[A])}, velocity=rate)
    assert_follows(both(theories.maxwell(A), TORUS, 0.3, start, velocity=rate, project=True), [A])


def test_a_current_that_is_not_conserved_is_refused():
    flow, start = cc.random(TORUS, 1, rng=1), {A: cc.random(TORUS, 1, dtype=np.float32, rng=0)}
    given = {j: lambda t: flow * (0.01 * (t > 1))}
    run = cc.Evolution(theories.maxwell(A, j), TORUS, 0.3, initial=start, given=given)
    with pytest.raises(ValueError, match="not conserved"):
        run.advance(10)


@pytest.mark.parametrize("group", [cc.U(1), cc.SO(3), cc.SU(2)], ids=str)
def test_links_stay_in_their_group(group):
    U, space = cc.GaugeField("U", group), cc.Grid((4, 3), periodic=True)
    runs = both(theories.yang_mills(U), space, 0.1, {U: group.random(space, 1, 0, width=0.3)})
    assert_follows(runs, [U])
    runs[0].advance(5000)
    links = runs[0][U].values.astype(complex)
    assert np.abs(links @ links.conj().swapaxes(1, 2) - np.eye(group.n)).max() < 1e-6
    assert group.n == 1 or np.abs(np.linalg.det(links) - 1).max() < 1e-6
    assert runs[0].check().ok


def test_a_gauge_field_follows_declared_matter():
    U, z = cc.GaugeField("U", cc.U(1)), cc.Field("z", dtype=np.complex64)
    start = {
        U: cc.U(1).random(SPACE, 1, 0, width=0.3),
        z: 0.3 * cc.random(SPACE, 0, (), complex, 0),
    }
    rate = {z: 0.1 * cc.random(SPACE, 0, (), complex, 1)}
    run = cc.Evolution(theories.higgs(z, U), SPACE, 0.1, initial=start, velocity=rate, project=True)
    history = run.record(3)
    assert history[U].values.dtype == np.complex64
    assert history.check().ok


def test_first_order_equations():
    psi = cc.Field("psi", 0, (4, 1), complex)
    start = {psi: cc.random(TORUS, 0, (4, 1), complex, 0)}
    assert_follows(both(theories.dirac(psi, 0.5), TORUS, 0.2, start), [psi])


def test_an_antenna_in_a_medium_with_an_absorber():
    space, w = cc.Grid((32, 30), spacing=0.3), cc.Field("w", 2)
    given = {
        j: em.dipole(space, (4.6, 4.4), (1, 0.5), lambda t: np.exp(-4 * (t - 1.5) ** 2)),
        w: em.medium(space, permittivity=lambda x, y: 1 + 0.1 * x),
    }
    L, start = theories.maxwell(A, j, w), {A: cc.zeros(space, 1)}
    runs = both(L, space, 0.13, start, given=given, boundary=cc.Absorber(1.5))
    probes = [em.Probe(run, "E", (5.5, 5.0)) for run in runs]
    box = em.Box(runs[0], (3, 3), (6, 6))
    assert_follows(runs, [A], steps=50)
    assert_close(*probes)
    assert_close(*(em.array(run, "poynting") for run in runs))
    assert_close(*(em.cochain(run, "B") for run in runs))
    assert box.inflow == pytest.approx(box.change + box.work, rel=1e-4)
    runs[0].advance(3000)
    assert runs[0].check().ok


@pytest.mark.parametrize("h", [1e-15, 1e15])
def test_the_unit_of_length_does_not_matter(h):
    space = cc.Grid((4, 3, 3), spacing=h, periodic=True)
    runs = both(theories.free(phi, 1 / h), space, 0.3 * h, {phi: cc.random(space, 0, rng=0)})
    assert_follows(runs, [phi])
    assert runs[0].energy() == pytest.approx(runs[1].energy(), rel=1e-4, abs=0)
    assert runs[0].check()["energy"].residual > 0


def test_values_beyond_the_range_are_refused():
    a = cc.Field("a", dtype=np.float32)
    with pytest.raises(ValueError, match="too large for single precision"):
        cc.Evolution(theories.free(a), TORUS, 0.2, initial={a: 1e50 * cc.random(TORUS, 0, rng=0)})


def test_the_report_tells_when_squares_underflow():
    for size, expected in ((1e-25, True), (1e-12, False)):
        start = {phi: narrow(size * cc.random(TORUS, 0, rng=0))}
        report = cc.Evolution(theories.free(phi), TORUS, 0.2, initial=start).check()
        assert ("underflow" in str(report)) == expected


def test_flow():
    U = cc.GaugeField("U", cc.SU(2))
    for L, field, start in (
        (theories.phi4(phi), phi, 0.3 * cc.random(TORUS, 0, rng=0)),
        (theories.yang_mills(U), U, cc.SU(2).random(TORUS, 1, 0, width=0.3)),
    ):
        single, double = (cc.flow(L, {field: x}, 0.2)[field] for x in (narrow(start), start))
        assert_close(single, double)
