import numpy as np
import pytest

import cupcap as cc
from cupcap import boundary, cap, sharp
from cupcap import coboundary as d

phi, z, s = cc.Field("phi"), cc.Field("z", dtype=complex), cc.Field("s")
M = cc.Grid((8, 6), spacing=(0.5, 1), periodic=(False, True), signature="minkowski")
CHARGED = cc.Lagrangian(cap(sharp(d(z)), d(z).H) - 0.3 * cap(sharp(z), z.H))


def plane_waves():
    """An extremal in closed form."""
    t, x = M.centers(0).T
    k = np.pi / 3 * np.array([[1], [2]])
    omega = 4 * np.arcsin(np.sqrt(4 * np.sin(k / 2) ** 2 + 0.3) / 4)
    return cc.Cochain(M, 0, np.exp(1j * (k * x - omega * t)).sum(axis=0))


def test_a_closed_form_passes():
    report = cc.check(CHARGED, {z: plane_waves()})
    assert [law.name for law in report.laws] == [
        "equations",
        "tensor",
        "energy",
        "momentum",
        "charge",
    ]
    assert all(law.exact and law.residual < 1e-14 for law in report.laws)
    with pytest.raises(KeyError, match="gauss"):
        report["gauss"]


def test_every_law_notices_one_wrong_value_and_says_where():
    field = plane_waves()
    field.block(())[4, 0] += 1e-6 * (1 + 2j)
    report = cc.check(CHARGED, {z: field})
    assert not report.ok
    assert report["equations"].where == (2, 0)
    for law in report.laws:
        assert law.residual > 1e-9
        assert abs(law.where[0] - 2) < 0.8
        assert min(law.where[1], 6 - law.where[1]) < 1.6
    assert str(report).count("FAILS") == 5


def test_a_residual_is_the_largest_sum_over_the_largest_sum_of_absolute_values():
    line = cc.Grid((9,), periodic=True)
    x = cc.random(line, 0, rng=0).values
    terms = np.array([np.roll(x, 1), -2 * x, np.roll(x, -1)])
    report = cc.check(cc.Lagrangian(cap(d(phi), d(phi))), {phi: cc.Cochain(line, 0, x)})
    assert report["equations"].residual == pytest.approx(
        abs(terms.sum(0)).max() / abs(terms).sum(0).max()
    )


def test_the_energy_balance_is_the_coboundary_of_the_flux():
    field = cc.random(M, 0, dtype=complex, rng=0)
    outflow = d(cc.flux(CHARGED.energy_momentum(z).evaluate({z: field}), 0)).block((0, 1))
    t, x = np.unravel_index(abs(outflow[1:-1]).argmax(), outflow[1:-1].shape)
    assert cc.check(CHARGED, {z: field})["energy"].where == ((t + 1.5) / 2, x + 0.5)


def test_zero_fields_have_no_residual():
    assert [law.residual for law in cc.check(CHARGED, {z: cc.zeros(M, 0)})] == [0] * 5


def test_a_source_is_recognised_or_named():
    plane = cc.Grid((6, 5))
    L, potential = cc.Lagrangian(0.5 * cap(d(phi), d(phi)) - s * phi), cc.random(plane, 0, rng=0)
    values = {phi: potential, s: boundary(d(potential))}
    assert cc.check(L, values).ok
    assert "Given: s" in str(cc.check(L, {phi: potential}, given={s: values[s]}))
    assert not cc.check(L, values, given={}).ok


def test_a_weakly_broken_symmetry_has_no_charge():
    assert "charge" not in cc.check(CHARGED + cc.Lagrangian(1e-9 * z**2), {z: plane_waves()})


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({}, "no value"),
        ({z: cc.Cochain(M, 0, np.full(54, np.inf))}, "not finite"),
        ({z: cc.zeros(cc.Grid((1, 1)), 0)}, "nothing to check"),
    ],
)
def test_refusals(values, message):
    with pytest.raises(ValueError, match=message):
        cc.check(CHARGED, values)


def test_a_name_stays_text_in_a_notebook():
    field = cc.Field("<script>")
    page = cc.check(cc.Lagrangian(cap(d(field), d(field))), {field: cc.zeros(M, 0)})._repr_html_()
    assert "<script>" not in page
    assert "&lt;script&gt;" in page
