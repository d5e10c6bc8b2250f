"""A boundary for each axis."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import cupcap as cc

phi, A = cc.Field("phi"), cc.Field("A", 1)
SPACE = cc.Grid((5, 4, 14), periodic=(False, True, False))


def test_fixed_and_free_walls_against_a_literal_step():
    space = cc.Grid((6, 5))
    start = cc.random(space, 0, rng=0)
    options = {"initial": {phi: (start, start)}, "boundary": ("fixed", "free")}
    run = cc.Evolution(cc.theories.free(phi), space, 0.5, **options)
    run.advance(1)
    u = start.block(())
    v = np.pad(u, 1, "edge")
    expected = u + 0.25 * (v[2:, 1:-1] + v[:-2, 1:-1] + v[1:-1, 2:] + v[1:-1, :-2] - 4 * u)
    expected[[0, -1]] = u[[0, -1]]
    assert_allclose(run[phi].block(()), expected, atol=1e-15)


@pytest.mark.parametrize("first", ["fixed", "free"])
@pytest.mark.parametrize("last", ["fixed", "free", cc.Absorber(3)])
def test_the_laws_hold_and_a_checkpoint_keeps_the_sides(first, last, tmp_path):
    options = {"initial": {A: cc.random(SPACE, 1, rng=0)}, "boundary": (first, "periodic", last)}
    run = cc.Evolution(cc.theories.maxwell(A), SPACE, None, **options)
    run.advance(9, checkpoint=tmp_path / "run.h5")
    loaded = cc.Evolution.load(tmp_path / "run.h5")
    run.advance(30)
    loaded.advance(30)
    assert run.check().ok
    assert loaded.check() == run.check()


def test_bare_sides_take_no_energy():
    space = cc.Grid((12, 80))
    pulse = {phi: lambda x, y: np.sin(np.pi * x / 12) * np.exp(-(((y - 40) / 3) ** 2))}
    run = cc.Evolution(
        cc.theories.free(phi), space, 0.5, initial=pulse, boundary=("fixed", cc.Absorber(4))
    )
    run.advance(30)
    assert abs(run.check().absorbed) < 1e-12 * run.energy()
    run.advance(400)
    assert run.check().absorbed > run.energy()


@pytest.mark.parametrize(
    ("boundary", "words"),
    [
        (("fixed", "free"), "each of the 3 axes"),
        (("fixed", cc.Absorber(2), "free"), "on axis 1"),
        ("periodic", "on axis 0"),
        (("fixed", "periodic", 3), "'fixed', 'free' or an Absorber"),
        (cc.Absorber(3), "one boundary for each axis"),
    ],
)
def test_refusals(boundary, words):
    with pytest.raises(ValueError, match=words):
        cc.Evolution(cc.theories.free(phi), SPACE, 0.1, initial={phi: {}}, boundary=boundary)


def test_a_law_by_its_subject():
    space = cc.Grid((8, 4), periodic=True)
    k = 2 * np.pi / 8
    start = {"initial": {phi: lambda x, y: np.sin(k * x)}}
    start["velocity"] = {phi: lambda x, y: -k * np.cos(k * x)}
    report = cc.Evolution(cc.theories.free(phi), space, 0.1, **start).check()
    assert report["momentum drift", "axis 0"].totals[0] == pytest.approx(16 * k * np.sin(k))
    assert report["momentum drift", "axis 1"].totals[0] == 0
    with pytest.raises(KeyError, match="axis 1"):
        report["momentum drift", "axis 2"]
