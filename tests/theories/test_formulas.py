import numpy as np
import pytest

import cupcap as cc

phi, A, j, w = cc.Field("phi"), cc.Field("A", 1), cc.Field("j", 1), cc.Field("w", 2)
m = cc.Parameter("m", 2)


@pytest.mark.parametrize(
    ("L", "field", "equation"),
    [
        (cc.theories.free(phi, m), phi, "∂#δφ - m² #φ"),
        (cc.theories.free(A, 3), A, "-∂#δA + 9 #A"),
        (cc.theories.maxwell(A, j), A, "-∂#δA - j"),
        (cc.theories.maxwell(A, medium=w), A, "-∂(w #δA)"),
    ],
)
def test_the_equation(L, field, equation):
    assert str(L.euler_lagrange(field)) == equation


def test_a_sine_gordon_kink_keeps_its_speed():
    space, speed = cc.Grid((1200,), spacing=0.05), 0.6
    levels = tuple(
        cc.sample(space, 0, lambda x, t=t: 4 * np.arctan(np.exp((x - 15 - speed * t) / 0.8)))
        for t in (-0.02, 0)
    )
    run = cc.Evolution(cc.theories.sine_gordon(phi), space, 0.02, initial={phi: levels})
    run.advance(2000)
    centre = space.centers(0)[np.argmax(run[phi].values > np.pi), 0]
    assert (centre - 15) / run.time == pytest.approx(speed, rel=3e-3)
    assert run.energy() == pytest.approx(8 / 0.8, rel=1e-3)


def test_the_potentials():
    M, U = cc.Grid((2, 2), spacing=0.5, periodic=True), cc.GaugeField("U", cc.U(1))
    z, three = cc.Field("z", dtype=complex), cc.zeros(M, 0) + 3
    assert cc.theories.phi4(phi, 2, 4, 1).action({phi: three}) == pytest.approx(-18 - 64)
    assert cc.theories.higgs(z, U, 2, 2).action(
        {z: 1j * three, U: U.group.identity(M)}
    ) == pytest.approx(-50)
