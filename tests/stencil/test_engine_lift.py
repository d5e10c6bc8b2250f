"""The instruction LIFT, against eigendecompositions."""

import os
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

from cupcap import _core

engine = _core.stencil
Op = engine.Op
orders = pytest.mark.parametrize("n", [1, 2, 3, 4, 7])
groups = pytest.mark.parametrize("special", [False, True])


def register(number):
    return engine.Operand(-1, number, [])


def lift(X, special, rows=1):
    count = 2 * X[0].size
    lattice = engine.Lattice([1, rows, len(X) // rows], [True] * 3)
    slab = engine.Slab(lattice, count)
    slab.view()[...] = (
        np.array(X, complex).view(float).reshape(1, rows, -1, count).transpose(3, 0, 1, 2)
    )
    entries = [engine.Operand(0, e, [0, 0, 0]) for e in range(count)]
    code = [engine.Instruction(Op.LIFT, register(1), entries, bias=special)]
    code += [engine.Instruction(Op.CLIP, entries[e], [register(1 + e)]) for e in range(count)]
    engine.Program(lattice, 1, count + 1, code).run([slab], [(0, n) for n in lattice.extents])
    return slab.view().reshape(count, -1).T.copy().view(complex).reshape(X.shape)


def dagger(A):
    return A.conj().swapaxes(-1, -2)


def sample(n, special, norms, real=False):
    parts = np.random.default_rng(n).normal(size=(2, len(norms), n, n))
    X = parts[0] + (0 if real else 1j) * parts[1]
    X -= dagger(X)
    if special:
        X -= np.einsum("sii,jk->sjk", X, np.eye(n)) / n
    return X * (norms / np.maximum(np.linalg.norm(X, 2, axis=(1, 2)), 1e-9))[:, None, None]


def by_eigenvalues(X, special):
    sines, vectors = np.linalg.eigh(-1j * X)
    lo, hi = -1 - sines[:, :1], 1 - sines[:, -1:]
    for _ in range(70):
        shift = (lo + hi) / 2
        above = np.arcsin(np.clip(sines + shift, -1, 1)).sum(axis=1, keepdims=True) > 0
        lo, hi = np.where(above, lo, shift), np.where(above, shift, hi)
    return vectors * np.exp(1j * np.arcsin(sines + special * shift))[:, None] @ dagger(vectors)


@orders
@groups
@pytest.mark.parametrize("rows", [1, 9])
def test_values(n, special, rows):
    X = sample(n, special, np.r_[0, np.geomspace(1e-12, 0.1, 20), np.linspace(0.1, 0.95, 78)])
    V = lift(X, special, rows)
    assert_allclose(V, by_eigenvalues(X, special), rtol=0, atol=2e-14)
    assert abs(V @ dagger(V) - np.eye(n)).max() < 1e-14
    assert not special or abs(np.linalg.det(V) - 1).max() < 1e-14


@pytest.mark.parametrize(
    ("sines", "special"),
    [
        ([0.95, 0.95, 0.95], False),
        ([0.95, 0.95, -0.95], False),
        ([0.995, 0, 0.3], False),
        ([0.95, -0.475, -0.475], True),
        ([0.95, -0.95, 0], True),
        ([-0.95, 0.95, 0.95, 0.95, *[-0.19] * 10], True),
    ],
)
def test_degenerate_and_extreme_spectra(sines, special):
    Q = np.linalg.eigh(1j * sample(len(sines), False, np.ones(5)))[1]
    X = 1j * Q * sines @ dagger(Q)
    assert_allclose(lift(X, special), by_eigenvalues(X, special), rtol=0, atol=1e-13)


@orders
@groups
def test_real_matrices_stay_real(n, special):
    X = sample(n, special, np.linspace(0, 0.95, 21), real=True)
    V = lift(X, special)
    assert not V.imag.any()
    assert_allclose(V, by_eigenvalues(X, special), rtol=0, atol=2e-14)


@pytest.mark.parametrize("n", [1, 2, 3, 4])
@groups
@pytest.mark.parametrize("norm", [0.01, 0.2])
def test_long_products_stay_in_the_group(n, special, norm):
    V = lift(sample(n, special, norm * np.linspace(0.5, 1, 2**14)), special).astype(np.clongdouble)
    while len(V) > 1:
        V = V[::2] @ V[1::2]
    # Unbiased rounding adds up to about 1e-14, and a bias of half a last place to 1e-12.
    assert abs(V @ dagger(V) - np.eye(n)).max() < 1e-13
    assert not special or abs(np.linalg.det(V.astype(complex)) - 1).max() < 1e-13


@orders
@groups
def test_a_site_does_not_depend_on_its_neighbours(n, special):
    X = sample(n, special, np.resize([0.01, 0.95, 0, 1.5, 0.2, 1e-170, np.nan], 19))
    alone = np.concatenate([lift(x[None], special) for x in X])
    assert lift(X, special).tobytes() == alone.tobytes()


@pytest.mark.parametrize("n", [2, 3, 4])
@groups
def test_no_solution_gives_nan(n, special):
    X = sample(n, special, np.array([1, 1.001, 3, 1e100, 1e200, 0.1, 0.1, 0.1]))
    X[5, 0, 0], X[6, 1, 0] = np.nan, np.inf
    V = lift(X, special).view(float)
    assert np.isnan(V[:7]).all()
    assert np.isfinite(V[7]).all()


@pytest.mark.parametrize(
    ("target", "sources", "bias", "message"),
    [
        (register(1), 0, 0, r"2n\^2 sources"),
        (register(1), 4, 0, r"2n\^2 sources"),
        (register(1), 2, 2, "0 or 1"),
        (register(3), 2, 0, "as many registers"),
        (engine.Operand(0, 0, [0, 0]), 2, 0, "as many registers"),
        (register(0), 2, 0, "its sources"),
    ],
)
def test_malformed_instructions_are_refused(target, sources, bias, message):
    code = [
        engine.Instruction(Op.COMBINE, register(0), []),
        engine.Instruction(Op.LIFT, target, [register(0)] * sources, bias=bias),
    ]
    with pytest.raises(ValueError, match=message):
        engine.Program(engine.Lattice([1, 4], [True, True]), 1, 4, code)


@pytest.mark.parametrize("name", sorted({*_core.instruction_sets()} - {_core.instruction_set}))
def test_narrower_instruction_sets(name):
    result = subprocess.run(
        [
            sys.executable,
            "-m",
            "pytest",
            __file__,
            "-qx",
            "-p",
            "no:cacheprovider",
            "-k",
            "not narrower",
        ],
        env={**os.environ, "CUPCAP_SIMD": name},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stdout + result.stderr
