import numpy as np
import pytest

import cupcap as cc

phi, s = cc.Field("phi"), cc.Field("s")


def single(a):
    dtype = np.complex64 if np.iscomplexobj(a.values) else np.float32
    return cc.Cochain(a.complex, a.degree, a.values.astype(dtype))


@pytest.mark.parametrize("shape", [(7, 6), (100, 90)])
def test_a_source_need_balance_only_to_its_precision(shape):
    M, L = cc.Grid(shape, periodic=True), cc.theories.network(phi, s)
    source = cc.random(M, 0, rng=0)
    source -= source.values.mean()
    solution = cc.solve(L, M, given={s: single(source)})
    assert solution[phi].values.dtype == solution[s].values.dtype == np.float32
    assert solution.check().ok
    expected = cc.solve(L, M, given={s: source})[phi].values
    np.testing.assert_allclose(solution[phi].values, expected, atol=1e-5)
    with pytest.raises(ValueError, match="cannot balance"):
        cc.solve(L, M, given={s: single(source + 1e-3)})


def test_rounding_drives_no_harmonic_form():
    M, A, j = cc.Grid((4, 3, 5), periodic=True), cc.Field("A", 1), cc.Field("j", 1)
    current, L = cc.boundary(cc.random(M, 2, rng=0)), cc.theories.maxwell(A, j)
    rough, exact = (cc.solve(L, M, given={j: x})[A] for x in (single(current), current))
    assert rough.values.dtype == np.float32
    np.testing.assert_allclose(rough.values, exact.values, atol=1e-3)


def test_one_double_among_the_data_makes_a_double_solution():
    M, L = cc.Grid((4, 5)), cc.theories.network(phi, s)
    source = cc.random(M, 0, rng=0)
    for rim, dtype in ((source, np.float64), (single(source), np.float32), (1.0, np.float32)):
        assert (
            cc.solve(L, M, given={s: single(source)}, fixed={phi: rim})[phi].values.dtype == dtype
        )


def test_links_stay_single():
    G, M = cc.SU(2), cc.Grid((3, 3))
    U, border = cc.GaugeField("U", G), G.random(M, rng=0, width=0.2)
    L = cc.theories.yang_mills(U)
    rough, exact = (cc.solve(L, M, fixed={U: x})[U] for x in (single(border), border))
    assert rough.values.dtype == np.complex64
    np.testing.assert_allclose(rough.values, exact.values, atol=1e-5)


@pytest.mark.parametrize("dtype", [np.float32, np.complex64])
def test_a_field_declared_single_is_found_so(dtype):
    M, u = cc.Grid((5, 4)), cc.Field("u", dtype=dtype)
    plane = cc.sample(M, 0, lambda x, y: 0.1 * x - 0.3 * y)
    solution = cc.solve(cc.theories.network(u), M, fixed={u: plane})
    assert solution[u].values.dtype == dtype
    assert solution.check().ok
    np.testing.assert_allclose(solution[u].values, plane.values, atol=2e-7)
