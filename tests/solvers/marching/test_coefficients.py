"""The step with stored coefficients is the step as derived."""

import numpy as np
import pytest

import cupcap as cc
from cupcap import electrodynamics as ed

A, j, w = cc.Field("A", 1), cc.Field("j", 1), cc.Field("w", 2)


@pytest.mark.parametrize("boundary", ["free", cc.Absorber(2.0)], ids=["free", "absorber"])
@pytest.mark.parametrize("varies", ["permittivity", "permeability"])
def test_a_layered_medium_marches_as_it_does_when_given_by_functions(varies, boundary):
    space = cc.Grid((12, 3, 4), periodic=(False, True, True))
    medium = ed.medium(space, **{varies: lambda x, y, z: 1 + (x > 5) * (1 + y)})
    start, eddy = cc.random(space, 1, rng=0), cc.boundary(cc.random(space, 2, rng=1))
    L = cc.theories.maxwell(A, j, w)
    stored, derived = (
        cc.Evolution(L, space, 0.4, initial={A: start}, given={j: eddy, w: x}, boundary=boundary)
        for x in (medium, (lambda t: medium[0], medium[1]))
    )
    for run in (stored, derived):
        run.advance(20)
    np.testing.assert_allclose(stored[A].values, derived[A].values, atol=1e-11)


@pytest.mark.parametrize("spacing", [0.3, (0.3, 0.37, 0.41)])
def test_gauss_law_does_not_drift_in_a_dielectric(spacing):
    space = cc.Grid((4, 3, 4), spacing=spacing, periodic=True)
    medium = ed.medium(space, permittivity=np.random.default_rng(0).uniform(1, 3, space.shape))
    start = cc.random(space, 1, rng=0)
    run = cc.Evolution(
        cc.theories.maxwell(A, medium=w), space, 0.13, initial={A: start}, given={w: medium}
    )
    run.advance(100_000)
    assert run.check()["gauss"].residual < 1e-11
    assert run.check().ok
