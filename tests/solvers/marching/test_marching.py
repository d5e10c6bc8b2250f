import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import cupcap as cc
from cupcap import _core, cap, sharp
from cupcap import coboundary as d

phi = cc.Field("phi")
KINETIC = 0.5 * cap(sharp(d(phi)), d(phi))


def space_with(walls, shape=(4, 3, 5)):
    periodic = True if walls == "periodic" else (False, True, False)
    return cc.Grid(shape, spacing=(0.9, 1.1, 1.3), periodic=periodic)


@pytest.mark.parametrize("walls", ["periodic", "fixed", "free"])
def test_a_recorded_run_solves_the_equations_by_the_plain_operators(case, walls):
    space = space_with(walls)
    boundary = "free" if walls == "free" else "fixed"
    solution = cc.Evolution(
        case.L, space, 0.2, initial=case.start(space), boundary=boundary
    ).record(5)
    M = solution.complex
    for field in case.fields:
        residual = case.L.euler_lagrange(field).evaluate(solution).values
        times = M.centers(field.degree)[:, 0]
        obeys = (times > 0.01) & (times < 1.19) if walls == "free" else ~M.on_boundary(field.degree)
        assert abs(residual[obeys]).max() < 1e-12 < 0.01 < abs(residual[~obeys]).max()
    assert solution.check().ok


def test_fixed_walls_hold_the_values_of_time_zero():
    space = cc.Grid((5, 4))
    earlier, now = (cc.random(space, 0, rng=i) for i in (0, 1))
    run = cc.Evolution(cc.Lagrangian(KINETIC), space, 0.3, initial={phi: (earlier, now)})
    wall = space.on_boundary(0)
    for _ in range(3):
        run.advance(1)
        assert np.array_equal(run[phi].values[wall], now.values[wall])


def test_a_velocity_starts_the_run_to_second_order():
    space, L = cc.Grid((1,), periodic=True), cc.Lagrangian(KINETIC - 0.5 * cap(sharp(phi), phi))
    one = cc.zeros(space, 0) + 1

    def error(steps):
        run = cc.Evolution(L, space, 1 / steps, initial={phi: one}, velocity={phi: 2 * one})
        run.advance(steps)
        return abs(run[phi].values[0] - np.cos(1) - 2 * np.sin(1))

    assert error(50) / error(100) == pytest.approx(4, rel=0.01)


def test_the_split_of_advance_changes_no_bit(case):
    space = space_with("fixed", (9, 6, 21))
    whole, pieces = (cc.Evolution(case.L, space, 0.2, initial=case.start(space)) for _ in range(2))
    whole.advance(20)
    for n in (1, 0, 7, 3):
        pieces.advance(n)
    pieces.check()
    pieces.record(9)
    assert (whole.steps, whole.time) == (pieces.steps, pieces.time) == (20, 4)
    for field in case.fields:
        assert np.array_equal(whole[field].values, pieces[field].values)


SCRIPT = """
import sys
import numpy as np
import cupcap as cc
phi = cc.Field("phi")
dphi = cc.coboundary(phi)
L = cc.Lagrangian(0.5 * cc.cap(cc.sharp(dphi), dphi) - 0.1 * cc.sharp(phi**4))
space = cc.Grid((70, 61, 90), spacing=(1, 0.9, 1.2), periodic=(True, False, True))
run = cc.Evolution(L, space, 0.2, initial={phi: cc.random(space, 0, rng=0)}, boundary="free")
run.advance(25)
np.save(sys.argv[1], np.append(run[phi].values, run.energy()))
"""


def test_threads_change_no_bit_and_instruction_sets_only_the_rounding(tmp_path):
    def result(**environment):
        command = [sys.executable, "-c", SCRIPT, tmp_path / "out.npy"]
        subprocess.run(command, env=os.environ | environment, check=True, timeout=120)
        return np.load(tmp_path / "out.npy")

    serial = result(OMP_NUM_THREADS="1", PYTHONHASHSEED="1")
    assert np.array_equal(result(OMP_NUM_THREADS="3", PYTHONHASHSEED="2"), serial)
    for name in _core.instruction_sets():
        np.testing.assert_allclose(result(CUPCAP_SIMD=name), serial, rtol=1e-13, atol=1e-11)


def test_python_threads_may_share_a_run(theory):
    case, space = theory("maxwell"), space_with("periodic", (12, 12, 12))
    shared, alone = (cc.Evolution(case.L, space, 0.3, initial=case.start(space)) for _ in range(2))
    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(lambda _: (shared.advance(5), shared.check().ok)[1], range(8)))
    alone.advance(40)
    assert np.array_equal(shared[case.fields[0]].values, alone[case.fields[0]].values)


def test_a_run_that_blows_up_says_when():
    space, L = cc.Grid((6,), periodic=True), cc.Lagrangian(KINETIC + 0.25 * sharp(phi**4))
    start = cc.random(space, 0, rng=0)
    old, new, step = start.values, start.values, 0
    with np.errstate(all="ignore"):
        while np.isfinite(new).all():
            force = np.roll(new, 1) - 2 * new + np.roll(new, -1) + new**3
            old, new, step = new, 2 * new - old + 0.01 * force, step + 1
    run = cc.Evolution(L, space, 0.1, initial={phi: (start, start)})
    with pytest.raises(RuntimeError, match=f"step {step},") as caught:
        run.advance(10**9)
    assert caught.value.step == run.steps == step
    with pytest.raises(cc.BlowUpError):
        run[phi]


def test_ctrl_c_leaves_a_usable_run():
    space, L = cc.Grid((8, 8), periodic=True), cc.Lagrangian(KINETIC)
    run, twin = (
        cc.Evolution(L, space, 0.3, initial={phi: cc.random(space, 0, rng=0)}) for _ in range(2)
    )
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        run.advance(10**12)
    signal.signal(signal.SIGINT, previous)
    run.advance(3)
    twin.advance(run.steps)
    assert np.array_equal(run[phi].values, twin[phi].values)


@pytest.mark.parametrize("progress", [None, False, True])
def test_a_bar_counts_the_steps_if_asked(progress, capsys):
    phi = cc.Field("phi")
    run = cc.Evolution(cc.theories.free(phi), cc.Grid((9,)), 0.5, initial={phi: np.sin})
    run.advance(3)
    run.advance(40, progress=progress)
    shown = capsys.readouterr().err
    assert all(x in shown for x in ("40/40 steps", "left", "cell updates/s")) == bool(progress)
    assert progress or not shown
