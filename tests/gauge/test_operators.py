import os
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from threadpoolctl import threadpool_limits

import cupcap as cc
from cupcap import _core, cap, cop, covariant_boundary, covariant_coboundary, cup, curvature

PLANE = cc.Grid((3, 2))


def assert_close(a, b):
    assert a.degree == b.degree
    assert (a.values.shape, a.values.dtype) == (b.values.shape, b.values.dtype)
    assert_allclose(a.values, b.values, atol=1e-11)


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize("n", [1, 2, 3, 4, 9])
def test_operators_are_their_formulas_for_any_matrices(M, n, dtype):
    U = cc.random(M, 1, (n, n), dtype, rng=0)
    A = cc.Cochain(M, 1, U.values - np.eye(n))
    assert_close(curvature(U), cc.coboundary(A) + cup(A, A))
    for k in range(-1, M.dim + 2):
        for rows, rep in ((1, "fundamental"), (5, "fundamental"), (n, "adjoint")):
            a = cc.random(M, k, (rows, n), dtype, rng=1)
            up = cc.coboundary(a) - (-1) ** k * cup(a, A)
            down = cc.boundary(a) + (-1) ** k * cop(A, a.H).H
            if rep == "adjoint":
                up, down = up + cup(A, a), down + cap(a.H, A).H
            assert_close(covariant_coboundary(a, U, rep), up)
            assert_close(covariant_boundary(a, U, rep), down)


@pytest.mark.parametrize("name", sorted(set(_core.instruction_sets()) - {_core.instruction_set}))
def test_so_they_are_in_every_instruction_set(name):
    script = (
        "import runpy, sys, cupcap as cc\n"
        "assert cc._core.instruction_set == sys.argv[2]\n"
        "test = runpy.run_path(sys.argv[1])['test_operators_are_their_formulas_for_any_matrices']\n"
        "for n in range(1, 7):\n"
        "    test(cc.Grid((2, 3)), n, float), test(cc.Grid((2, 3)), n, complex)"
    )
    environment = os.environ | {"CUPCAP_SIMD": name}
    subprocess.run([sys.executable, "-c", script, __file__, name], env=environment, check=True)


def test_threads_do_not_change_the_result():
    G, grid = cc.SU(3), cc.Grid((6, 20, 20), periodic=True)
    results = []
    for threads in (1, 3):
        with threadpool_limits(threads, "openmp"):
            U = G.random(grid, rng=0)
            results.append(G.project(covariant_boundary(curvature(U), U, "adjoint"), U).values)
    assert_array_equal(*results)


@pytest.mark.parametrize("operator", [covariant_coboundary, covariant_boundary])
@pytest.mark.parametrize(("a_type", "u_type"), [(float, complex), (complex, float)])
def test_real_and_complex_operands_mix(operator, a_type, u_type):
    a, U = cc.random(PLANE, 1, (1, 2), a_type, rng=0), cc.random(PLANE, 1, (2, 2), u_type, rng=1)
    assert_close(operator(a, U), operator((1 + 0j) * a, (1 + 0j) * U))


def test_scalar_values_stay_scalar():
    G, a = cc.U(1), cc.random(PLANE, 1, dtype=complex, rng=0)
    U, g = G.random(PLANE, rng=1), G.random(PLANE, 0, rng=2)
    matrix = cc.Cochain(PLANE, 1, a.values[:, None, None])
    for rep in ("fundamental", "adjoint"):
        for operator, x in (
            (covariant_coboundary, U),
            (covariant_boundary, U),
            (cc.gauge_transform, g),
        ):
            expected = operator(matrix, x, rep).values[:, 0, 0]
            found = operator(a, x, rep).values
            assert (found.shape, found.dtype) == (expected.shape, expected.dtype)
            assert_allclose(found, expected)
    assert G.project(a, U).values.shape == a.values.shape


def test_out_is_filled_even_if_it_is_an_operand():
    G = cc.SU(2)
    U, g = G.random(PLANE, rng=0), G.random(PLANE, 0, rng=1)
    out = cc.random(PLANE, 2, (2, 2), complex, rng=2)
    assert curvature(U, out=out) is out
    assert_close(out, curvature(U))
    down = covariant_boundary(out, U, "adjoint")
    assert_close(covariant_boundary(out, u := +U, "adjoint", out=u), down)
    assert_close(G.project(down, u := +U, out=u), G.project(down, U))
    assert_close(cc.gauge_transform(u := +U, g, "adjoint", out=u), cup(g.H, cup(U, g)))


@pytest.mark.parametrize(
    ("shape", "n", "rep", "message"),
    [
        ((2, 2), 2, None, "rep must be given for 2×2"),
        ((), 1, None, "rep must be given for scalar"),
        ((), 2, "fundamental", "cannot act on scalar"),
        ((2, 1), 2, None, r"shape \(p, 2\)"),
        ((1, 2), 2, "adjoint", "needs 2×2 values"),
        ((1, 2), 2, "vector", "not 'vector'"),
    ],
)
def test_a_representation_that_does_not_fit_is_refused(shape, n, rep, message):
    a = cc.zeros(PLANE, 1, shape)
    for operator, k in (
        (covariant_coboundary, 1),
        (covariant_boundary, 1),
        (cc.gauge_transform, 0),
    ):
        with pytest.raises(ValueError, match=message):
            operator(a, cc.U(n).identity(PLANE, k), rep)


def test_what_is_no_gauge_field_is_refused():
    a, U = cc.zeros(PLANE, 0, (1, 2)), cc.U(2).identity(PLANE)
    for wrong in (cc.zeros(PLANE, 0, (2, 2)), cc.zeros(PLANE, 1, (1, 2))):
        with pytest.raises(ValueError, match="U must be a 1-cochain of square matrices"):
            curvature(wrong)
    with pytest.raises(ValueError, match="g must be a 0-cochain"):
        cc.gauge_transform(a, U)
    with pytest.raises(ValueError, match="one complex"):
        covariant_coboundary(a, cc.U(2).identity(cc.Grid((2, 3))))
    with pytest.raises(TypeError, match="needs a Cochain"):
        covariant_boundary(a, U.values)
