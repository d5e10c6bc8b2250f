"""Gradient flow against closed forms, and the structure that it keeps."""

import numpy as np
import pytest

import cupcap as cc
from cupcap import cap, sharp
from cupcap import coboundary as d
from cupcap.solvers.flow import GradientField

phi = cc.Field("phi")
HEAT = cc.Lagrangian(-0.5 * cap(sharp(d(phi)), d(phi)))
RING = cc.Grid((8,), spacing=0.5, periodic=True)
WAVE = cc.sample(RING, 0, lambda x: np.sin(np.pi * x / 2))
DECAY = (2 * np.sin(np.pi / 8) / 0.5) ** 2
TORUS = cc.Grid((3, 3), periodic=True)


@pytest.mark.parametrize("tolerance", [1e-4, 1e-8])
def test_a_wave_decays_by_the_heat_equation(tolerance):
    end = cc.flow(HEAT, {phi: WAVE}, 0.4, tolerance=tolerance)[phi]
    assert abs(end.values - np.exp(-0.4 * DECAY) * WAVE.values).max() < 10 * tolerance


def test_no_time_gives_a_copy():
    end = cc.flow(HEAT, {phi: WAVE}, 0)[phi]
    assert np.array_equal(end.values, WAVE.values)
    assert end.values is not WAVE.values


def test_a_source_and_fixed_ends_lead_from_zero_to_the_parabola():
    M, s = cc.Grid((4,), spacing=0.25), cc.Field("s")
    L = HEAT + cc.Lagrangian(sharp(s * phi))
    zero = cc.zeros(M, 0)
    end = cc.flow(L, {phi: zero}, 2, given={s: zero + 2}, fixed={phi: 0})
    assert list(end) == [phi]
    assert abs(end[phi].values - cc.sample(M, 0, lambda x: x * (1 - x)).values).max() < 1e-6


def test_without_the_metric_it_is_the_exponential_of_the_laplacian():
    from scipy.linalg import expm

    M = cc.SimplicialComplex([[0, 1, 2], [1, 2, 3]], points=[[0, 0], [1, 0], [0, 1], [1, 1]])
    A, start = cc.Field("A", 1), cc.random(M, 1, rng=0)
    L = cc.Lagrangian(-0.5 * cap(d(A), d(A)))
    with pytest.raises(ValueError, match="metric=False"):
        cc.flow(L, {A: start}, 0.3)
    D = cc.coboundary_matrix(M, 1).toarray()
    end = cc.flow(L, {A: start}, 0.3, metric=False)[A]
    assert abs(end.values - expm(-0.3 * D.T @ D) @ start.values).max() < 1e-5


@pytest.mark.parametrize("G", [cc.U(1), cc.SU(3)], ids=str)
def test_a_weak_abelian_field_diffuses(G):
    M, U = cc.Grid((8, 2), spacing=0.5, periodic=True), cc.GaugeField("U", G)
    a = cc.zeros(M, 1)
    a.block((1,))[...] = 1e-6 * WAVE.values[:, None]
    X = cc.Cochain(M, 1, a.values[:, None, None] * G._generators[-1])
    end = cc.flow(cc.theories.yang_mills(U), {U: G.exp(X)}, 0.4)[U]
    assert abs(end.values - G.exp(np.exp(-0.4 * DECAY) * X).values).max() < 1e-11


def test_the_scheme_has_order_three_and_its_estimate_order_two():
    G = cc.SU(2)
    U = cc.GaugeField("U", G)._node
    density = cc.theories.yang_mills(cc.GaugeField("U", G))._density
    gradient = GradientField(density, {U: np.ones((1, 1, 1))})

    def march(steps):
        values = {U: G.random(TORUS, rng=0)}
        for _ in range(steps):
            values, errors = gradient.step(values, gradient.rates(values), 0.2 / steps)
        return values[U].values, abs(errors[U]).max()

    (coarse, _), (middle, larger), (fine, smaller) = map(march, (8, 16, 32))
    assert np.log2(abs(coarse - middle).max() / abs(middle - fine).max()) == pytest.approx(3, 0.05)
    assert np.log2(larger / smaller) == pytest.approx(3, 0.05)


@pytest.mark.parametrize("G", [cc.U(2), cc.SU(3), cc.SO(3)], ids=str)
def test_it_commutes_with_gauge_transformations_and_keeps_the_group(G):
    U, psi = cc.GaugeField("U", G), cc.Field("psi", 0, (1, G.n), G._dtype)
    L = cc.theories.yang_mills(U) - cc.theories.klein_gordon(psi, gauge=U)
    start = {U: G.random(TORUS, rng=0), psi: cc.random(TORUS, 0, (1, G.n), G._dtype, rng=1)}
    g = G.random(TORUS, 0, rng=2)

    def transformed(x):
        return {U: cc.gauge_transform(x[U], g, "adjoint"), psi: cc.gauge_transform(x[psi], g)}

    end, other = (cc.flow(L, x, 0.3, tolerance=1e-3) for x in (start, transformed(start)))
    for field, value in transformed(end).items():
        assert abs(value.values - other[field].values).max() < 1e-12
    assert abs((end[U] * end[U].H).values - np.eye(G.n)).max() < 1e-13
    assert L.action(start) / 2 < L.action(end) < 0


def test_a_blow_up_is_reported_at_its_time():
    L = cc.Lagrangian(sharp(phi**3) / 3)  # The flow from 1 is 1 / (1 − t).
    with pytest.raises(cc.BlowUpError, match="climbs the action") as caught:
        cc.flow(L, {phi: cc.zeros(RING, 0) + 1}, 2, tolerance=1e-3)
    assert caught.value.time == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"time": -1}, "time"),
        ({"time": np.inf}, "time"),
        ({"tolerance": 1e-20}, "tolerance"),
        ({"values": {}}, "empty"),
        ({"values": {phi: WAVE * np.nan}}, "not finite"),
        ({"L": HEAT + cc.Lagrangian(cc.Field("s") * phi)}, "values or given"),
        ({"given": {phi: WAVE}}, "is given"),
    ],
)
def test_bad_arguments(change, message):
    with pytest.raises(ValueError, match=message):
        cc.flow(**{"L": HEAT, "values": {phi: WAVE}, "time": 1} | change)
