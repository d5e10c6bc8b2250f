"""Grids that are thin, many-sided or huge, and values in extreme units."""

import mmap

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cupcap as cc
from cupcap import boundary, cap, cop, cup, theories
from cupcap import coboundary as d
from cupcap.stencil import forms
from cupcap.stencil.compiler import Output
from cupcap.stencil.forms import Slot
from cupcap.stencil.geometry import Geometry
from cupcap.stencil.kernel import Kernel
from cupcap.stencil.precision import Precision
from cupcap.stencil.sites import Sites, Slab

SPACINGS = (0.9, 1.1, 1.3, 0.8, 1.2, 0.7)
THIN = [
    cc.Grid(shape[:dim], spacing=SPACINGS[:dim], periodic=periodic[:dim])
    for dim in range(1, 7)
    for shape, periodic in [((1, 2, 2, 1, 1, 2), [1] * 6), ((2, 3, 1, 2, 1, 1), (1, 0, 1, 1, 1, 1))]
]
phi, z, A = cc.Field("phi"), cc.Field("z", dtype=complex), cc.Field("A", 1)


def assert_same(a, b):
    assert_allclose(getattr(a, "values", a), getattr(b, "values", b), rtol=0, atol=1e-11)


@pytest.mark.parametrize("M", THIN, ids=repr)
def test_identities_on_thin_grids(M):
    U, g = cc.SU(2).random(M, rng=0), cc.SU(2).random(M, 0, rng=1)
    V, F = cc.gauge_transform(U, g, "adjoint"), cc.curvature(U)
    assert_same(cc.curvature(V), cc.gauge_transform(F, g, "adjoint"))
    assert_same(cc.covariant_coboundary(F, U, "adjoint"), 0)
    for k in range(M.dim):
        a, b, c = (cc.random(M, n, (2, 2), complex, rng=i) for i, n in enumerate((k, 1, k + 1)))
        assert_same(d(d(a)), 0)
        assert_same(d(cup(a, b)), cup(d(a), b) + (-1) ** k * cup(a, d(b)))
        assert_same(cc.pairing(d(a), c), cc.pairing(a, boundary(c)))
        assert_same(cc.pairing(cup(a, b), c), cc.pairing(b, cap(c.H, a).H))
        assert_same(cc.pairing(cup(a, b), c), cc.pairing(a, cop(b, c.H).H))
        assert_same(
            cc.pairing(cc.covariant_coboundary(a, U, "adjoint"), c),
            cc.pairing(a, cc.covariant_boundary(c, U, "adjoint")),
        )


@pytest.mark.parametrize("M", THIN, ids=repr)
def test_solvers_on_thin_grids(M):
    s, source = cc.Field("s"), cc.random(M, 0, rng=0)
    L = theories.free(phi, mass=0.5) - cc.Lagrangian(s * phi)
    found = cc.solve(L, M, given={s: source})[phi]
    assert_allclose(
        (boundary(cc.sharp(d(found))) - cc.sharp(found) / 4 - source).values, 0, atol=1e-8
    )
    if M.dim > 5:
        return
    for L, field in [(theories.free(phi), phi), (theories.maxwell(A), A)][: 1 + (M.dim < 4)]:
        run = cc.Evolution(L, M, 0.2, initial={field: cc.random(M, field.degree, rng=0)})
        solution = run.record(3)
        inside = ~solution.complex.on_boundary(field.degree)
        assert_same(L.euler_lagrange(field).evaluate(solution).values[inside], 0)
        assert run.check().ok


def untouched(count, dtype):
    """Zeros, of which only the pages that are used take any memory."""
    flags = mmap.MAP_PRIVATE | mmap.MAP_ANONYMOUS | getattr(mmap, "MAP_NORESERVE", 0x4000)
    return np.frombuffer(mmap.mmap(-1, count * np.dtype(dtype).itemsize, flags), dtype)


def test_faces_are_found_past_32_bits():
    n = 1200
    M = cc.Grid((n, n, n), periodic=True)
    a, last = cc.Cochain(M, 1, untouched(3 * n**3, np.float32)), 3 * n**3 - 1
    assert last > 2**32
    a.block((2,))[-1, -1, -2:] = 2, 3
    assert_array_equal(a.values[last - 2 :], [0, 2, 3])
    assert cc.cross(a, a).at((1, last - 1), (1, last)) == 6
    assert cc.transport(a, [n**3 - 2, n**3 - 1, n**3 - n]) == 6
    assert M._core.first_face(0b100) == 2 * n**3


def test_the_engine_reaches_sites_past_31_bits():
    """It runs on the last planes of a slab, whose other pages are never touched."""
    M = cc.Grid((2**22, 7, 80), periodic=True)
    sites = Sites(M, Precision.SINGLE)
    try:
        slab = Slab(sites.lattice, 1)
    except MemoryError:
        pytest.skip("this system lends no more address space than it has memory")
    view, n = sites.view(slab)[0], M.shape[0]
    assert view.size > 2**31
    view[-1, 3, 5], view[0, 3, 5], view[-2, 3, 5] = 4, 1, 2
    difference = forms.load(Slot(0), 0, (1, 0, 0)) - forms.load(Slot(0), 0, (0, 0, 0))
    kernel = Kernel(sites, [Output(difference, Geometry.of(M).everywhere())])
    (tally,) = kernel.run_planes(lambda _: slab, (n - 2, n))
    assert tally == (-1, 5, 3, (n - 1, 3, 5))


TORUS, BOX = cc.Grid((5, 4), periodic=True), cc.Grid((5, 4))
CHARGED = theories.klein_gordon(z, mass=0.5)


def run_of_size(size):
    start = size * cc.random(TORUS, 0, dtype=complex, rng=0)
    return cc.Evolution(CHARGED, TORUS, 0.2, initial={z: start})


def solution_of_size(size):
    return cc.solve(theories.free(phi), BOX, fixed={phi: size * cc.random(BOX, 0, rng=0)})


@pytest.mark.parametrize("size", [1e-250, 1e-162, 1e-160, 1e-158, 1e140])
def test_extreme_values_pass_and_a_wrong_one_still_fails(size):
    run = run_of_size(size)
    values = run.record(4)[z]
    assert run.check().ok
    assert solution_of_size(size).check().ok
    assert cc.check(CHARGED, {z: values}).ok
    values.values[50] *= 1.001
    assert not cc.check(CHARGED, {z: values}).ok


def test_values_whose_squares_overflow_are_named_as_the_cause():
    values = 1e160 * run_of_size(1).record(4)[z]
    for report in (cc.check(CHARGED, {z: values}), solution_of_size(1e160).check()):
        assert report["equations"].ok
        assert not report.ok
        assert "products overflow" in str(report)
    with pytest.raises(ValueError, match="their energy for double precision"):
        run_of_size(1e160)
