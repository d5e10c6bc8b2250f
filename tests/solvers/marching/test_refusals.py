import numpy as np
import pytest

import cupcap as cc
from cupcap import boundary, cap, sharp
from cupcap import coboundary as d

SPACE = cc.Grid((4, 4), periodic=True)
phi, s, A, w = cc.Field("phi"), cc.Field("s"), cc.Field("A", 1), cc.Field("w", 1)
KINETIC = cap(sharp(d(phi)), d(phi))
START, EDGES = 0.1 * cc.random(SPACE, 0, rng=0), cc.random(SPACE, 1, rng=0)


def evolve(density=KINETIC, space=SPACE, dt=0.1, **arguments):
    return cc.Evolution(
        cc.Lagrangian(density), space, dt, **({"initial": {phi: START}} | arguments)
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        *[({"dt": dt}, "dt must be") for dt in (0, -1, np.nan, np.inf, "0.1")],
        ({"space": (4, 4)}, "Grid"),
        ({"space": cc.Grid((4, 4), signature="minkowski")}, "Euclidean"),
        ({"space": cc.Grid((4, 5), periodic=True)}, "lives on"),
        ({"boundary": "open"}, "'free' or an Absorber"),
        ({"initial": START}, "dict"),
        ({"initial": {"phi": START}}, "must be a Field"),
        ({"initial": {phi: START.values}}, "must be a Cochain"),
        ({"initial": {phi: EDGES}}, "degree 0, not 1"),
        ({"initial": {phi: 1j * START}}, "dtype=complex"),
        (
            {"initial": {phi: cc.Cochain(SPACE, 0, np.where(np.arange(16) == 7, np.nan, 1))}},
            "face 7",
        ),
        ({"initial": {phi: (START,) * 3}}, "pair"),
        ({"initial": {phi: (START, START)}, "velocity": {phi: START}}, "two initial levels"),
        ({"velocity": {s: START}}, "no value in initial"),
        ({"given": {s: START}}, "no field s"),
        ({"density": KINETIC - s * phi}, "s must be in exactly one"),
        ({"density": KINETIC - s * phi, "initial": {phi: START, s: START}}, "pass it in given"),
        ({"density": cap(w * sharp(d(phi)), d(phi)), "given": {w: EDGES}}, "time derivative"),
        ({"density": KINETIC + cc.log(phi - 1) ** 2}, "domain"),
        ({"density": boundary(sharp(d(phi))) ** 2}, "more than one time level"),
    ],
)
def test_a_run_that_cannot_be_is_refused(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        evolve(**arguments)


@pytest.mark.parametrize("n", [-1, 1.5, None])
def test_a_bad_count_of_steps(n):
    with pytest.raises((ValueError, TypeError), match="number of steps"):
        evolve().advance(n)


def test_a_recording_that_cannot_fit_leaves_the_run_alone():
    run = evolve()
    with pytest.raises(MemoryError, match="recording"):
        run.record(10**12)
    assert run.steps == 0


def test_the_users_arrays_are_neither_changed_nor_kept():
    start, source = (cc.Cochain(SPACE, 0, START.values.copy()) for _ in range(2))
    run, twin = (
        evolve(KINETIC - s * phi, initial={phi: x}, given={s: y})
        for x, y in [(start, source), (START, START)]
    )
    start.values[:] = source.values[:] = 5
    run[phi].values[:] = 5
    assert np.array_equal(run.record(3)[phi].values, twin.record(3)[phi].values)
