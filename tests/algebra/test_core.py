"""The compiled operators: threads, fork, instruction sets, and their own checks of sizes."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from threadpoolctl import threadpool_limits

import cupcap as cc
from cupcap import _core

M = cc.Grid((31, 40, 133), periodic=(True, False, True))

# Rows of 77 to 109 doubles reach every width of piece in every instruction set.
PROGRAM = """
import numpy as np
import cupcap as cc

def check(shape):
    M = cc.Grid(shape, periodic=True)
    f, a = cc.random(M, 0, rng=0), cc.random(M, 1, rng=1)
    F, A, B = f.block(()), a.block((0,)), a.block((1,))
    assert np.array_equal(cc.coboundary(f).block((1,)), np.roll(F, -1, 1) - F)
    expected = A * np.roll(B, -1, 0) - B * np.roll(A, -1, 1)
    assert abs(cc.cup(a, a).block((0, 1)) - expected).max() < 1e-14
    assert abs(cc.total(f) - F.sum()) < 1e-11
    assert abs(cc.pairing(a, a) / (a.values**2).sum() - 1) < 1e-13
"""


def run(program, **environment):
    return subprocess.run(
        [sys.executable, "-c", PROGRAM + program],
        env=os.environ | environment,
        capture_output=True,
        text=True,
        timeout=120,
    )


def results(seed):
    a = cc.random(M, 1, rng=seed)
    density = cc.cap(a, a)
    return np.concatenate(
        [cc.coboundary(a).values, density.values, [cc.total(density), cc.pairing(a, a)]]
    )


@pytest.mark.parametrize("name", _core.instruction_sets())
def test_each_instruction_set(name):
    program = "for n in [*range(1, 20), *range(77, 110)]: check((3, n))\n"
    process = run(program + "print(cc._core.instruction_set)", CUPCAP_SIMD=name)
    assert (process.stdout.strip(), process.stderr) == (name, "")


def test_an_unknown_instruction_set_is_refused():
    process = run("", CUPCAP_SIMD="mmx")
    assert "CUPCAP_SIMD is 'mmx', but this processor runs baseline" in process.stderr


def test_results_do_not_depend_on_the_number_of_threads():
    with threadpool_limits(1, "openmp"):
        assert _core.max_threads() == 1
        expected = results(0)
    for threads in (2, 3):
        with threadpool_limits(threads, "openmp"):
            assert_array_equal(results(0), expected)


def test_calls_from_several_python_threads():
    with ThreadPoolExecutor(4) as pool:
        for seed, found in enumerate(pool.map(results, range(8))):
            assert_array_equal(found, results(seed))


def test_a_child_forked_after_a_parallel_region():
    program = """
import os, signal
check((600, 600))
if os.fork() == 0:
    signal.alarm(60)
    check((600, 600))
    os._exit(0)
print(os.wait()[1])
"""
    assert run(program, OMP_NUM_THREADS="2").stdout.strip() == "0"


@pytest.mark.parametrize(
    ("a", "out"),
    [
        ((0, np.zeros(3)), (1, np.zeros(3))),
        ((0, np.zeros(4)), (1, np.zeros(2))),
        ((0, np.zeros(4)), (0, np.zeros(4))),
        ((0, np.zeros(4)), (1, np.zeros(3, complex))),
        ((0, np.zeros(8)[::2]), (1, np.zeros(3))),
        ((0, np.zeros(4, np.float32)), (1, np.zeros(3))),
        ((0, np.zeros((4, 0, 1))), (1, np.zeros((3, 0, 1)))),
    ],
)
def test_the_core_checks_what_it_is_given(a, out):
    with pytest.raises(ValueError, match=r"must|needs"):
        _core.algebra.coboundary(_core.topology.Grid([3], [False]), a, out)
