"""A run on several ranks, against the same run in one process."""

import runpy
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

SCRIPT = Path(__file__).with_name("scenarios.py")
SCENARIOS = runpy.run_path(SCRIPT)["SCENARIOS"]
# Their starts involve no sum over the grid, whose order would depend on the ranks.
BIT_FOR_BIT = {"wave_between_walls", "tiled_wave", "function_of_time", "dirac", "wide_stencil"}
BIT_FOR_BIT |= {"absorber_in_a_medium"}


@cache
def alone(scenario):
    return scenario(None)


@pytest.mark.parametrize("ranks", [2, 6])
def test_ranks_do_not_change_a_run(ranks, mpiexec, tmp_path):
    mpiexec(ranks, SCRIPT, tmp_path)
    with np.load(tmp_path / "0.npz") as first, np.load(tmp_path / f"{ranks - 1}.npz") as last:
        for scenario in SCENARIOS:
            for i, expected in enumerate(alone(scenario)):
                name = f"{scenario.__name__} {i}"
                assert_array_equal(last[name], first[name], name)
                assert_allclose(
                    first[name], expected, 0, 1e-12 * np.abs(expected).max(), True, name
                )
                if i >= 3 and scenario.__name__ in BIT_FOR_BIT:
                    assert_array_equal(first[name], expected, name)


PRELUDE = """
import sys, warnings
import numpy as np
import cupcap as cc
from cupcap import electrodynamics as ed
from mpi4py import MPI

warnings.simplefilter("error")
comm, phi, s = MPI.COMM_WORLD, cc.Field("phi"), cc.Field("s")
space, L = cc.Grid((40, 9), periodic=(False, True)), cc.theories.free(phi)

def start(value=lambda x, y: np.sin(x + y), L=L, space=space, dt=0.4, comm=comm, **options):
    return cc.Evolution(L, space, dt, initial={phi: value}, comm=comm, **options)

def fails(kind, words, action):
    try:
        action()
    except kind as error:
        assert words in str(error), error
    else:
        raise AssertionError(f"no error about {words}")
"""

CAUGHT = """
fails(ValueError, "must be finite", lambda: start(lambda x, y: np.where(x > 38, np.nan, x)))
fails(ValueError, "cannot feed 3 ranks", lambda: start(space=cc.Grid((2, 2))))
fails(ValueError, "same dt", lambda: start(dt=0.1 + 0.1 * comm.rank))
fails(TypeError, "communicator", lambda: start(comm=comm.Get_group()))

def forcing(t):
    if comm.rank == 1 and t > 1.9 and not mended:
        raise ZeroDivisionError("no table")
    return cc.random(space, 0, rng=0) * np.cos(t)

mended, driven = False, L + cc.Lagrangian(cc.cap(s, phi))
run = start(L=driven, given={s: forcing})
fails((ZeroDivisionError, RuntimeError), "no table", lambda: run.advance(9))
mended = True
run.advance(9 - run.steps)
serial = start(L=driven, given={s: forcing}, comm=None)
serial.advance(9)
assert np.array_equal(run[phi].values, serial[phi].values)

fails(RuntimeError, "same calls", run.check if comm.rank == 0 else run.advance)
fails(OSError, "nowhere", lambda: run.save(sys.argv[1] + "/nowhere/run.h5"))
fails(ValueError, "", lambda: ed.Probe(run, phi, (99 if comm.rank == 1 else 3, 3)))
fails(ValueError, "same probe", lambda: ed.Probe(run, phi, (comm.rank, 3)))
assert run.check().ok and not run.probes

twins = start(), start()
fails(RuntimeError, "same calls", twins[comm.rank % 2].advance)
source = ed.source(cc.random(space, 0, rng=comm.rank), np.cos)
fails(ValueError, "same given", lambda: start(L=driven, given={s: source}))
own = f"{sys.argv[1]}/{comm.rank}.h5"
start(comm=None).advance(comm.rank, checkpoint=own)
fails(ValueError, "same checkpoint", lambda: cc.Evolution.load(own, comm=comm))

unbounded = L + cc.Lagrangian(cc.sharp(phi**4))
errors = []
for team in (comm, None):
    try:
        start(lambda x, y: 2.0 * (x > 30), unbounded, comm=team).advance(200)
    except cc.BlowUpError as error:
        errors.append(error.step)
assert errors[0] == errors[1]
"""


def test_an_error_on_one_rank_is_raised_on_all_and_they_can_go_on(mpiexec, tmp_path):
    mpiexec(3, "-c", PRELUDE + CAUGHT, tmp_path)


@pytest.mark.parametrize(
    ("runner", "fault", "others", "words"),
    [
        ([], "1 / 0", "comm.barrier()", "rank 1 ends all ranks. ZeroDivisionError"),
        ([], "sys.exit(0)", "run.advance(5)", "rank 1 has ended"),
        ([], "MPI.Finalize(); sys.exit()", "run.energy()", "rank 1 has ended"),
        (["-m", "mpi4py"], "sys.exit('bad input')", "comm.barrier()", "bad input"),
    ],
)
def test_a_rank_that_leaves_ends_the_others(runner, fault, others, words, mpiexec):
    script = f"{PRELUDE}run = start()\nif comm.rank == 1: {fault}\n{others}"
    done = mpiexec(2, *runner, "-c", script, check=False)
    assert done.returncode
    assert words in done.stderr


CHECKPOINTS = """
given = {s: ed.source(cc.random(space, 0, rng=0), np.cos)}
def fresh(comm):
    driven = L + cc.Lagrangian(cc.cap(s, phi))
    run = start(L=driven, given=given, boundary=cc.Absorber(4), comm=comm)
    return run, ed.Probe(run, phi, (20.3, 0.5))

path = sys.argv[1] + "/run.h5"
run, probe = fresh(comm)
run.advance(11, checkpoint=path, every=4)
run.advance(12)
for team in (comm, comm.Split(comm.rank < 2), None):
    loaded = cc.Evolution.load(path, given=given, comm=team)
    loaded.advance(12)
    assert np.array_equal(loaded[phi].values, run[phi].values)
    assert np.array_equal(loaded.probes[0].values, probe.values)
    assert abs(loaded.check().absorbed / run.check().absorbed - 1) < 1e-12
"""


def test_a_checkpoint_loads_on_any_number_of_ranks(mpiexec, tmp_path):
    mpiexec(3, "-c", PRELUDE + CHECKPOINTS, tmp_path)


LARGE = """
import tracemalloc
import cupcap.solvers.marching.checkpoints.reading

space, path = cc.Grid((2400, 2400), periodic=True), sys.argv[1] + "/run.h5"
level = 8 * space.count(0)
tracemalloc.start()
run = start(space=space)
run.advance(3, checkpoint=path)
loaded = cc.Evolution.load(path, comm=comm)
assert loaded.check().ok
assert tracemalloc.get_traced_memory()[1] < level / 4
assert loaded._state.slab(cupcap.solvers.marching.spacetime.CURRENT).nbytes < level / 3
"""


def test_no_rank_holds_a_whole_field(mpiexec, tmp_path):
    mpiexec(4, "-c", PRELUDE + LARGE, tmp_path)
