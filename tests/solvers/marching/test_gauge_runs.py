import numpy as np
import pytest

import cupcap as cc
from cupcap import cap, covariant_coboundary, sharp
from cupcap.theories import klein_gordon, yang_mills

PLANE = cc.Grid((4, 3), spacing=(1, 0.8), periodic=True)


def higgs(group, rep="fundamental"):
    U = cc.GaugeField("U", group)
    phi = cc.Field("phi", 0, (1 if rep == "fundamental" else group.n, group.n), U.dtype)
    D, square = covariant_coboundary(phi, U, rep), cc.trace(phi * phi.H)
    matter = cc.trace(cap(sharp(D), D.H)) - 0.5 * sharp((square - 1) ** 2)
    return yang_mills(U, coupling=0.8) + cc.Lagrangian(matter), U, phi


def start(space, U, phi):
    broken = cc.zeros(space, 0, phi.shape, phi.dtype)
    broken.values[:, 0, 0] = 1
    return {
        U: U.group.random(space, rng=0, width=0.3),
        phi: broken + 0.2 * cc.random(space, 0, phi.shape, phi.dtype, 1),
    }


@pytest.mark.parametrize(
    ("group", "rep", "walls"),
    [
        (cc.U(1), "fundamental", "periodic"),
        (cc.SU(2), "fundamental", "free"),
        (cc.SU(2), "adjoint", "fixed"),
        (cc.SO(3), "fundamental", "periodic"),
        (cc.U(2), "fundamental", "fixed"),
        (cc.SU(3), "fundamental", "periodic"),
    ],
    ids=str,
)
def test_a_broken_phase_keeps_its_group_and_its_laws(group, rep, walls):
    space = cc.Grid(PLANE.shape, spacing=PLANE.spacing, periodic=walls == "periodic")
    L, U, phi = higgs(group, rep)
    run = cc.Evolution(
        L,
        space,
        0.05,
        initial=start(space, U, phi),
        boundary="free" if walls == "free" else "fixed",
    )
    energy = run.energy()
    run.advance(10_000)
    report, u = run.check(), run[U].values
    assert max(law.residual for law in report if law.exact) < 1e-11
    assert {"gauss", "bianchi", "charge"} <= {law.name for law in report if law.exact}
    assert not report["energy"].exact
    assert "momentum" not in report
    assert run.energy() == pytest.approx(energy, rel=3e-2)
    assert abs(u @ u.conj().swapaxes(1, 2) - np.eye(group.n)).max() < 1e-11
    assert group == cc.U(group.n) or abs(np.linalg.det(u) - 1).max() < 1e-11

    solution = run.record(4)
    for field in (U, phi):
        residual = L.euler_lagrange(field).evaluate(solution).values
        assert abs(residual[~solution.complex.on_boundary(field.degree)]).max() < 1e-9
    assert solution.check().ok
    solution[phi].block(())[2, 2, 1] *= 1 + 1e-6j if phi.dtype is complex else 1 + 1e-6
    assert {law.name for law in solution.check() if not law.ok} >= {"equations", "gauss", "charge"}


def test_a_doublet_has_its_three_custodial_charges():
    L, U, phi = higgs(cc.SU(2))
    report = cc.Evolution(L, PLANE, 0.1, initial=start(PLANE, U, phi)).check()
    assert sum(law.name == "charge drift" for law in report) == 3


def test_a_velocity_turns_a_link_at_its_rate():
    U, ring = cc.GaugeField("U", cc.U(1)), cc.Grid((3,), periodic=True)
    rate = 0.7j * U.group.identity(ring)
    run = cc.Evolution(
        yang_mills(U), ring, 0.01, initial={U: U.group.identity(ring)}, velocity={U: rate}
    )
    run.advance(100)
    np.testing.assert_allclose(run[U].values, np.exp(100j * np.arcsin(0.007)))
    assert run.energy() == pytest.approx(3 * 0.49 / 2, rel=1e-3)


def test_small_waves_are_maxwells():
    U, A = cc.GaugeField("U", cc.U(1)), cc.Field("A", 1)
    a = cc.random(PLANE, 1, rng=0)
    links = cc.Evolution(yang_mills(U), PLANE, 0.3, initial={U: cc.exp(1e-5j * a) @ np.eye(1)})
    plain = cc.Evolution(cc.theories.maxwell(A), PLANE, 0.3, initial={A: a})
    for run in (links, plain):
        run.advance(30)
    np.testing.assert_allclose(1e5 * np.angle(links[U].values.ravel()), plain[A].values, atol=1e-6)
    with pytest.raises(ValueError, match=r"largest stable dt is 0\.624"):
        cc.Evolution(
            yang_mills(U),
            cc.Grid((4, 4), spacing=(1, 0.8), periodic=True),
            0.7,
            initial={U: U.group.identity(cc.Grid((4, 4), spacing=(1, 0.8), periodic=True))},
        )


def test_matter_that_moves_gets_the_field_that_gauss_asks_for():
    L, U, phi = higgs(cc.SU(2))
    arguments = {
        "initial": start(PLANE, U, phi),
        "velocity": {phi: 0.3 * cc.random(PLANE, 0, (1, 2), complex, 2)},
    }
    with pytest.raises(ValueError, match="Gauss"):
        cc.Evolution(L, PLANE, 0.05, **arguments)
    run = cc.Evolution(L, PLANE, 0.05, **arguments, project=True)
    run.advance(100)
    assert run.check()["gauss"].residual < 1e-13


def test_a_scalar_in_a_fixed_gauge_field_keeps_its_charge():
    U, phi = cc.GaugeField("U", cc.U(1)), cc.Field("phi", dtype=complex)
    z = cc.random(PLANE, 0, dtype=complex, rng=0)
    given = {U: U.group.random(PLANE, rng=1)}
    run = cc.Evolution(
        klein_gordon(phi, 0.5, U), PLANE, 0.2, initial={phi: z}, velocity={phi: 1j * z}, given=given
    )
    run.advance(500)
    assert run.check().ok
    assert abs(run.check()["charge drift"].totals[1]) > 1
    solution = run.record(3)
    assert (solution[U].block((0,)) == 1).all()
    assert cc.check(klein_gordon(phi, 0.5, U), solution).ok


def test_a_lagrangian_that_is_not_invariant_has_no_gauss_law():
    U = cc.GaugeField("U", cc.SU(2))
    massive = yang_mills(U) + cc.Lagrangian(1e-6 * cap(U, cc.Constant("c", 1, {(1,): 1})))
    M = cc.Grid((3, 3), periodic=True, signature="minkowski")
    report = cc.check(massive, {U: U.group.identity(M)})
    assert "gauss" not in report
    assert "not gauge invariant" in str(report)
    assert "gauss" in cc.check(yang_mills(U), {U: U.group.identity(M)})
    with pytest.raises(ValueError, match="not gauge invariant"):
        cc.Evolution(massive, PLANE, 0.1, initial={U: U.group.identity(PLANE)})


def test_bad_links_and_velocities_are_refused():
    U = cc.GaugeField("U", cc.SU(2))
    u = U.group.identity(PLANE)
    for arguments, message in [
        ({"initial": {U: 1.001 * u}}, r"SU\(2\)"),
        ({"initial": {U: u}, "velocity": {U: 1j * u}}, "Lie algebra"),
        ({"initial": {U: u}, "velocity": {U: u @ np.diag([20j, -20j])}}, "too large"),
    ]:
        with pytest.raises(ValueError, match=message):
            cc.Evolution(yang_mills(U), PLANE, 0.1, **arguments)


def test_links_in_single_precision_are_moved_onto_the_group():
    U = cc.GaugeField("U", cc.SU(2))
    rounded = cc.Cochain(
        PLANE, 1, U.group.random(PLANE, rng=0).values.astype(np.complex64).astype(complex)
    )
    run = cc.Evolution(yang_mills(U), PLANE, 0.05, initial={U: rounded})
    run.advance(100)
    assert run.check().ok


@pytest.mark.parametrize("electroweak", [False, True])
def test_links_may_be_products(electroweak):
    V, W = cc.GaugeField("V", cc.U(1)), cc.GaugeField("W", cc.SU(2))
    other = W if electroweak else V
    phi = cc.Field("phi", 0, (1, other.group.n), complex)
    L = sum(map(yang_mills, {V: 0, other: 0})) + klein_gordon(phi, 1, V * other)
    run = cc.Evolution(L, PLANE, 0.1, initial=start(PLANE, V, phi) | start(PLANE, other, phi))
    run.advance(100)
    assert run.check().ok
    assert "gauss" in run.check()


def test_a_charged_vector_field_marches_in_a_magnetic_field():
    V, Y = cc.GaugeField("V", cc.U(1)), cc.Field("Y", 1, dtype=complex)
    DY = covariant_coboundary(Y, V, "fundamental")
    L = cc.Lagrangian(cap(sharp(Y), Y.H) - cap(sharp(DY), DY.H))
    given = {V: V.group.random(PLANE, rng=0, width=0.05)}
    run = cc.Evolution(
        L, PLANE, None, initial={Y: cc.random(PLANE, 1, (), complex, 1)}, given=given
    )
    run.advance(100)
    assert 0.4 < run.dt < 0.62
    assert run.check().ok
