"""Fused chains against NumPy on whole blocks, and against the operators one by one."""

import itertools
import os
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from threadpoolctl import threadpool_limits

import cupcap as cc
from cupcap import _core, covariant_boundary, covariant_coboundary, curvature, sharp
from cupcap._core.gauge import Operator
from cupcap.gauge.chains import Step, apply
from cupcap.symbolic.fusion import fused
from cupcap.symbolic.nodes import Op

_points = np.random.default_rng(0).random((5, 3))

# Between them: whole rings and rows in pieces, lanes along each axis, walls, many slices and tiles.
SPACES = [
    cc.Grid((150,)),
    cc.Grid((9, 16), periodic=True),
    cc.Grid((7, 75), periodic=(False, True)),
    cc.Grid((40, 7, 1), spacing=(0.5, 2, 3), signature="minkowski"),
    cc.Grid((3, 17, 2), periodic=True),
    cc.Grid((6, 7, 9, 16), periodic=(True, False, True, True)),
    cc.Grid((2, 1, 3, 2, 5), periodic=(False, True, True, False, False)),
    cc.SimplicialComplex([[0, 1, 2, 3], [1, 2, 3, 4]], _points),
]


def assert_close(a, b, tolerance=1e-13):
    assert a.degree == b.degree
    assert_allclose(a.values, b.values, rtol=0, atol=tolerance * abs(b.values).max(initial=1))


def curvature_chain(G, U):
    steps = [Step(Operator.curvature), Step(Operator.boundary, sharp=-3.0)]
    return apply(steps, U, U, G._core)


def star(x):
    return x.conj().swapaxes(-1, -2)


@pytest.mark.parametrize("G", [cc.U(1), cc.SU(2), cc.SU(3), cc.SO(3), cc.U(4)], ids=repr)
@pytest.mark.parametrize("shape", [(5, 7, 9, 8), (4, 70), (9, 6, 3)])
def test_a_curvature_chain_is_the_sum_over_staples(G, shape):
    M = cc.Grid(shape, periodic=True)
    U, expected = G.random(M, rng=0), cc.zeros(M, 1, (G.n, G.n), G._dtype)
    for mu, nu in itertools.permutations(range(M.dim), 2):
        u, v = U.block([mu]), U.block([nu])
        F = u @ np.roll(v, -1, mu) - v @ np.roll(u, -1, nu)
        expected.block([mu])[...] += F @ star(np.roll(v, -1, mu)) - np.roll(star(v) @ F, 1, nu)
    expected.values[...] = -3 * G._to_algebra(expected.values @ star(U.values)) @ U.values
    assert_close(curvature_chain(G, U), expected)
    assert_close(curvature_chain(G, U._in_precision(np.float32)), expected, 2e-6)


@pytest.mark.parametrize("G", [cc.U(1), cc.SU(3), cc.SO(2)], ids=repr)
@pytest.mark.parametrize("M", SPACES, ids=repr)
def test_a_curvature_chain_is_its_steps(M, G):
    U = G.random(M, rng=0)
    expected = G.project(-3 * covariant_boundary(sharp(curvature(U)), U, "adjoint"), U)
    assert_close(curvature_chain(G, U), expected)
    assert_close(curvature_chain(G, U._in_precision(np.float32)), expected, 2e-6)


@pytest.mark.parametrize(("rows", "rep"), [(1, "fundamental"), (2, "adjoint")])
@pytest.mark.parametrize("M", SPACES, ids=repr)
def test_any_two_covariant_operators_fuse(M, rows, rep):
    U = cc.random(M, 1, (2, 2), complex, rng=0)
    plain = {Operator.coboundary: covariant_coboundary, Operator.boundary: covariant_boundary}
    for k in {0, 1, M.dim}:
        a = cc.random(M, k, (rows, 2), complex, rng=1)
        for first, second in itertools.product(plain, repeat=2):
            expected = plain[second](2 * sharp(plain[first](a, U, rep)), U, rep)
            assert_close(apply([Step(first, rep), Step(second, rep, 2.0)], a, U), expected)


@pytest.mark.parametrize("M", SPACES, ids=repr)
def test_tiles_join_up_with_walls(M):
    U, a = cc.random(M, 1, (3, 3), complex, rng=0), cc.random(M, 1, (3, 3), complex, rng=1)
    A = cc.Cochain(M, 1, U.values - np.eye(3))
    assert_close(curvature(U), cc.coboundary(A) + cc.cup(A, A))
    assert_close(covariant_boundary(a, U, "fundamental"), cc.boundary(a) - cc.cop(A, a.H).H)


def test_what_is_not_finite_spreads_no_further_when_fused():
    G, M = cc.SU(2), cc.Grid((3, 6))
    U = G.random(M, rng=0)
    U.block([0])[1, -1] = U.block([1])[0, 0] = np.nan
    expected = G.project(covariant_boundary(curvature(U), U, "adjoint"), U)
    assert_array_equal(np.isnan(curvature_chain(G, U).values), np.isnan(expected.values))


@pytest.mark.parametrize("dtype", [np.complex128, np.complex64])
def test_threads_do_not_change_a_chain(dtype):
    G, results = cc.SU(3), []
    U = G.random(cc.Grid((13, 10, 20), periodic=(True, False, True)), rng=0, dtype=dtype)
    for threads in (1, 3):
        with threadpool_limits(threads, "openmp"):
            results.append(curvature_chain(G, U).values)
    assert_array_equal(*results)


@pytest.mark.parametrize("name", sorted(set(_core.instruction_sets()) - {_core.instruction_set}))
def test_chains_agree_in_every_instruction_set(name):
    script = (
        "import runpy, sys, cupcap as cc\n"
        "assert cc._core.instruction_set == sys.argv[2]\n"
        "tests = runpy.run_path(sys.argv[1])\n"
        "for G in (cc.U(1), cc.SU(2), cc.SU(3), cc.SO(3), cc.U(4)):\n"
        "    for shape in ((5, 3, 8), (4, 70)):\n"
        "        tests['test_a_curvature_chain_is_the_sum_over_staples'](G, shape)\n"
        "    tests['test_a_curvature_chain_is_its_steps'](cc.Grid((3, 9)), G)"
    )
    environment = os.environ | {"CUPCAP_SIMD": name}
    subprocess.run([sys.executable, "-c", script, __file__, name], env=environment, check=True)


def test_kinetic_terms_are_evaluated_as_one_chain():
    G, M = cc.SU(2), cc.Grid((3, 4, 5), spacing=(1, 2, 3), signature="minkowski")
    U, phi = cc.GaugeField("U", G), cc.Field("phi", 0, (1, 2), complex)
    u, a = G.random(M, rng=0), cc.random(M, 0, (1, 2), complex, rng=1)
    for formula, x, value in (
        (
            lambda _, U: -2 * G.project(covariant_boundary(sharp(curvature(U)), U, "adjoint"), U),
            U,
            u,
        ),
        (lambda a, U: 3 * covariant_boundary(sharp(covariant_coboundary(a, U)), U), phi, a),
    ):
        expression = formula(x, U)
        assert [node.op for node in fused(expression._node).operands] == [Op.FIELD, Op.FIELD]
        assert_close(expression.evaluate({x: value, U: u}), formula(value, u))


def test_operators_of_two_gauge_fields_are_not_confused():
    G, M = cc.SU(2), cc.Grid((3, 4))
    U, V = cc.GaugeField("U", G), cc.GaugeField("V", G)
    u, v = G.random(M, rng=0), G.random(M, rng=1)
    for formula in (
        lambda U, V: G.project(covariant_boundary(sharp(curvature(V)), U, "adjoint"), U),
        lambda U, V: G.project(covariant_boundary(sharp(curvature(V)), V, "adjoint"), U),
        lambda U, V: 2 * covariant_boundary(covariant_coboundary(V, U, "adjoint"), U, "adjoint"),
    ):
        assert_close(formula(U, V).evaluate({U: u, V: v}), formula(u, v))


def test_the_core_refuses_chains_that_do_not_fit():
    M = cc.Grid((2, 2))
    U, a = cc.SU(2).identity(M), cc.zeros(M, 0, (1, 2), complex)
    for steps, x, group, message in (
        (
            [Step(Operator.coboundary), Step(Operator.curvature)],
            U,
            None,
            "only the links themselves",
        ),
        ([Step(Operator.coboundary)], a, None, "needs square values"),
        ([Step(Operator.curvature)], U, cc.SU(2)._core, "only square values on edges"),
    ):
        with pytest.raises(ValueError, match=message):
            apply(steps, x, U, group)
