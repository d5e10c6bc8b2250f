"""Grids large enough to be cut into patches, bands and turns, against shifted NumPy arrays."""

import itertools
import os
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from threadpoolctl import threadpool_limits

import cupcap as cc
from cupcap import _core

DTYPES = [np.float64, np.float32, np.complex128, np.complex64]


def at(a, axes, step, result):
    """The block of `a` for `axes`, a step on along `step`, at the faces of the block `result`."""
    moved = np.roll(a.block(axes), [-1] * len(step), step) if step else a.block(axes)
    return moved[tuple(map(slice, result.shape))]


def shifted_cup(a, b):
    result = cc.zeros(a.complex, a.degree + b.degree, dtype=complex)
    for whole in itertools.combinations(range(a.complex.dim), result.degree):
        block = result.block(whole)
        for front in itertools.combinations(whole, a.degree):
            back = tuple(axis for axis in whole if axis not in front)
            sign = (-1) ** sum(i > j for i in front for j in back)
            block += sign * at(a, front, (), block) * at(b, back, front, block)
    return result


def check(M, dtype):
    """⌣ and δ by their formulas; ∂, ⌢ and ⌢* as their adjoints, on results that start as NaN."""
    rounding = 100 * np.finfo(dtype).eps
    ones = 1 + cc.zeros(M, 1, dtype=dtype)

    def computed(operator, degree, *operands):
        return operator(*operands, out=np.nan + cc.zeros(M, degree, dtype=dtype))

    for k in range(M.dim):
        a, b, c = (cc.random(M, n, (), dtype, rng=i) for i, n in enumerate((k, 1, k + 1)))
        product, change = computed(cc.cup, k + 1, a, b), computed(cc.coboundary, k + 1, a)
        assert abs((product - shifted_cup(a, b)).values).max() < rounding
        expected = shifted_cup(ones, a) - (-1) ** k * shifted_cup(a, ones)
        assert abs((change - expected).values).max() < rounding
        assert_allclose(
            [
                cc.pairing(a, computed(cc.boundary, k, c)),
                cc.pairing(b, computed(cc.cap, 1, c, a.H)),
                cc.pairing(a, computed(cc.cop, k, b.H, c)),
            ],
            [cc.pairing(change, c), cc.pairing(product, c), cc.pairing(product, c)],
            rtol=0,
            atol=rounding * len(c.values) ** 0.5,
        )


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("shape", [(40_001,), (5, 9001), (7, 150, 4), (6, 70, 131), (3, 6, 5, 9)])
def test_walls_and_seams(shape, dtype):
    for pattern in ([True], [False], [False, True]):
        check(cc.Grid(shape, periodic=(4 * pattern)[-len(shape) :]), dtype)


@pytest.mark.parametrize("name", _core.instruction_sets())
def test_each_instruction_set(name):
    program = f"""
import runpy
import cupcap as cc
tests = runpy.run_path({__file__!r})
for dtype in tests["DTYPES"]:
    for n in (1, 2, 3, 4, 8, 21, 46):
        tests["check"](cc.Grid((37, n), periodic=n % 2 == 0), dtype)
"""
    subprocess.run(
        [sys.executable, "-c", program], env=os.environ | {"CUPCAP_SIMD": name}, check=True
    )


@pytest.mark.parametrize("dtype", DTYPES)
def test_the_cut_for_threads_changes_no_bit(dtype):
    a = cc.random(cc.Grid((3, 50, 701), periodic=True), 1, (), dtype, rng=0)
    results = []
    for threads in (1, 3):
        with threadpool_limits(threads, "openmp"):
            results.append(np.concatenate([cc.boundary(a).values, cc.cup(a, a).values]))
    assert_array_equal(*results)


def test_a_nan_reaches_only_its_own_faces():
    f = cc.zeros(cc.Grid((9, 4), periodic=True), 0)
    f.block(())[5, 0] = np.nan
    assert np.argwhere(np.isnan(cc.coboundary(f).block((1,)))).tolist() == [[5, 0], [5, 3]]
