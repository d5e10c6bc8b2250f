"""Kicks, taps and eroding halos, against a step written in NumPy."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from threadpoolctl import threadpool_limits

from cupcap import _core

engine = _core.stencil
UNTILED = 2**62


def neighbours(axes):
    return [list(sign * row) for row in np.eye(axes, dtype=int) for sign in (-1, 1)]


def marcher_of(levels, cache_bytes=None, erosion=None, single=False):
    """A step of small integers, which is exact: next = the neighbours' differences − earlier."""
    axes = levels.ndim - 1
    lattice = engine.Lattice(levels.shape[1:], [True] * axes, single)
    slabs = [engine.Slab(lattice, 1) for _ in levels]
    for slab, level in zip(slabs, levels, strict=True):
        slab.view()[0] = level
        slab.wrap()
    here = [0] * axes
    sources = [engine.Operand(0, 0, here), *(engine.Operand(1, 0, x) for x in neighbours(axes))]
    target = engine.Operand(2, 0, here)
    line = engine.Instruction(engine.Op.COMBINE, target, sources, [-1] + [1, -1] * axes)
    program = engine.Program(lattice, 3, 0, [line])
    return engine.Marcher(program, slabs, cache_bytes, erosion), slabs


def step(earlier, current):
    axes = range(current.ndim)
    return sum(np.roll(current, 1, a) - np.roll(current, -1, a) for a in axes) - earlier


def points(slab, sites):
    return engine.Points(slab, np.column_stack([np.zeros(len(sites), int), sites]))


CASES = pytest.mark.parametrize(
    ("extents", "cache_bytes"),
    [((60, 400), 30_000), ((60, 40, 21), 100_000), ((60, 40, 21), UNTILED)],
    ids=str,
)


@CASES
@pytest.mark.parametrize("single", [False, True])
def test_kicks_are_added_before_taps_are_read(extents, cache_bytes, single):
    rng, steps = np.random.default_rng(0), 7
    levels = rng.integers(-3, 4, (2, *extents)).astype(float)
    corners = [[0] * len(extents), [n - 1 for n in extents]]
    kicked = np.array([*corners, *corners, *rng.integers(extents, size=(50, len(extents)))])
    tapped = np.array([*kicked[::2], *rng.integers(extents, size=(50, len(extents)))])
    kicks = rng.integers(-3, 4, (steps, len(kicked))).astype(float)
    taps = np.full((steps, len(tapped)), np.nan)
    with threadpool_limits(2):
        marcher, slabs = marcher_of(levels, cache_bytes, single=single)
        for rows in (slice(0, 2), slice(2, steps)):
            marcher.advance(
                len(kicks[rows]),
                [(points(slabs[0], kicked), kicks[rows])],
                [(points(slabs[0], tapped), taps[rows])],
            )
    assert (marcher.steps_per_pass > 1) == (cache_bytes != UNTILED)

    earlier, current = levels
    for kick, tap in zip(kicks, taps, strict=True):
        earlier, current = current, step(earlier, current)
        np.add.at(current, tuple(kicked.T), kick)
        assert_array_equal(tap, current[tuple(tapped.T)])
    assert_array_equal(slabs[(steps + 1) % 2].view()[0], current)


def test_a_kick_that_is_not_finite_blows_up_its_step():
    marcher, slabs = marcher_of(np.zeros((2, 4, 5)))
    marcher.advance(3, [(points(slabs[0], [[1, 2]]), np.array([[1], [np.inf], [1]]))])
    assert marcher.blown_at == 2


@CASES
def test_each_step_of_a_call_leaves_more_of_a_halo_alone(extents, cache_bytes):
    levels = np.random.default_rng(1).integers(-3, 4, (2, *extents)).astype(float)
    losses = [(1, 2), (0, 1), (1, 0)][: len(extents)]
    marcher, slabs = marcher_of(levels, cache_bytes, engine.Erosion(losses, 4))
    assert (1 < marcher.steps_per_pass <= 4) == (cache_bytes != UNTILED)
    for call in (4, 3):
        for n in range(1, call + 1):
            ends = zip(losses, extents, strict=True)
            kept = tuple(slice(n * lo, extent - n * hi) for (lo, hi), extent in ends)
            older = (marcher.steps + n - 1) % 2
            levels[older][kept] = step(levels[older], levels[1 - older])[kept]
        marcher.advance(call)
        assert_array_equal([slab.view()[0] for slab in slabs], levels)


LEVELS = np.zeros((2, 3, 4, 5))
LATTICE = engine.Lattice([3, 4, 5], [True] * 3)
SLAB = engine.Slab(LATTICE, 1)
POINTS = points(SLAB, [[0, 0, 0], [2, 3, 4]])


@pytest.mark.parametrize(
    ("planes", "place", "message"),
    [
        (None, [0, 1, 1], "a component and a site each"),
        (2, [0, 1, 1, 1], "full slab"),
        ([0, 2, 2], [0, 1, 1, 1], "full slab"),
        (None, [1, 0, 0, 0], "of the slab"),
        (None, [-1, 0, 0, 0], "of the slab"),
        (None, [0, 3, 0, 0], "of the slab"),
        (None, [0, 0, -1, 0], "of the slab"),
        (None, [0, 0, 0, 5], "of the slab"),
    ],
)
def test_bad_points_are_refused(planes, place, message):
    with pytest.raises(ValueError, match=message):
        engine.Points(engine.Slab(LATTICE, 1, planes), np.array([place]))


def test_places_are_integers():
    with pytest.raises(TypeError):
        engine.Points(SLAB, np.array([[0, 0.5, 0, 0]]))


@pytest.mark.parametrize("role", ["kicks", "taps"])
@pytest.mark.parametrize(
    ("series", "error", "message"),
    [
        ((POINTS, np.zeros((2, 2))), ValueError, "a row for each step"),
        ((points(engine.Slab(LATTICE, 2), [[0, 0, 0]]), np.zeros((3, 1))), ValueError, "levels"),
        ((POINTS, np.frombuffer(bytes(48)).reshape(3, 2)), ValueError, "writeable"),
        ((None, np.zeros((3, 2))), TypeError, "None"),
        # What is read into a converted copy would be lost.
        ((POINTS, np.zeros((3, 2), np.float32)), TypeError, "incompatible"),
        ((POINTS, np.zeros((3, 4))[:, ::2]), TypeError, "incompatible"),
    ],
)
def test_a_bad_series_is_refused_before_any_step(role, series, error, message):
    marcher, _ = marcher_of(LEVELS)
    with pytest.raises(error, match=message):
        marcher.advance(3, **{role: [series]})
    assert marcher.steps == 0


@pytest.mark.parametrize(
    ("losses", "most_steps", "message"),
    [
        ([(1, 1)] * 2, 4, "each axis"),
        ([(1, 1), (0, -1), (0, 0)], 4, "losses from 0 to 8"),
        ([(9, 1), (0, 0), (0, 0)], 4, "losses from 0 to 8"),
        ([(0, 0)] * 3, 0, "most_steps"),
        ([(0, 0)] * 3, 9, "most_steps"),
        ([(0, 0)] * 3, 2, "that the halo lasts"),
    ],
)
def test_bad_erosions_are_refused(losses, most_steps, message):
    with pytest.raises(ValueError, match=message):
        marcher_of(LEVELS, erosion=engine.Erosion(losses, most_steps))[0].advance(3)


@pytest.mark.parametrize("planes", [[0, 1], [0, 1, 3], [0, -1, 2]])
def test_bad_shared_planes_are_refused(planes):
    with pytest.raises(ValueError, match="a plane for each coordinate"):
        engine.Slab(LATTICE, 1, planes)


def test_a_level_cannot_share_planes():
    levels = [SLAB, engine.Slab(LATTICE, 1, [0, 2, 2])]
    with pytest.raises(ValueError, match="full slab"):
        engine.Marcher(engine.Program(LATTICE, 3, 0, []), levels)
