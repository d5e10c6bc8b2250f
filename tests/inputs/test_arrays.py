"""Arrays in any layout, through each entry point that takes arrays."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cupcap as cc
from cupcap import theories

BOX, TORUS = cc.Grid((3, 2)), cc.Grid((3, 2), periodic=True)
POINTS = np.array([[0, 0], [4, 0], [5, 4], [0, 5], [2, 2], [9, 0], [9, 4]], float)
TRIANGLES = np.array([[0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]])
QUADS = np.array([[0, 1, 2, 3], [1, 5, 6, 2]])
COMPLEXES = [BOX, cc.SimplicialComplex(TRIANGLES, POINTS), cc.CubicalComplex(QUADS, POINTS)]
phi, s, z = cc.Field("phi"), cc.Field("s"), cc.Field("z", dtype=complex)
DRIVEN = theories.free(phi, mass=0.5) - cc.Lagrangian(s * phi)


def read_only(x):
    x = x.copy()
    x.flags.writeable = False
    return x


def in_record(x):
    records = np.zeros(x.shape, [("tag", "u1"), ("value", x.dtype)])
    records["value"] = x
    return records["value"]


LAYOUTS = {
    "plain": np.copy,
    "strided": lambda x: np.repeat(x, 2, axis=-1)[..., ::2],
    "reversed": lambda x: np.flip(np.flip(x).copy()),
    "fortran": np.asfortranarray,
    "read-only": read_only,
    "big-endian": lambda x: x.astype(x.dtype.newbyteorder(">")),
    "integer": lambda x: x.astype(np.int16) if x.dtype.kind in "if" else x.copy(),
    "unaligned": lambda x: np.ndarray(x.shape, x.dtype, bytearray(b"\0" + x.tobytes()), 1),
    "record": in_record,
    "list": np.ndarray.tolist,
}


def whole_numbers(M, k, shape=(), seed=0):
    return np.random.default_rng(seed).integers(-9, 10, (M.count(k), *shape)).astype(float)


def cochain(given, M, k, shape=(), seed=0):
    return cc.Cochain(M, k, given(whole_numbers(M, k, shape, seed)))


def links(given, M, n=3):
    """Cyclic permutations, which are in SU(3) and SO(3) and have whole entries."""
    values = np.array([np.roll(np.eye(n), i * i // 2, axis=0) for i in range(M.count(1))])
    return cc.Cochain(M, 1, given(values))


def operators(given, _):
    for M in COMPLEXES:
        f, a = cochain(given, M, 0), cochain(given, M, 1, (2, 2))
        yield from (operator(a) for operator in (cc.coboundary, cc.boundary, cc.sharp, cc.trace))
        yield from (product(a, a) for product in (cc.cup, cc.cap, cc.cop, cc.pairing))
        yield from (a.H, a * a - a, a @ given(np.array([[1.0, 2], [3, 4]])), cc.sin(f), cc.total(f))
        yield from (cc.cross(a, a).norm(), *cc.hodge_decomposition(a))
    a = cochain(given, BOX, 1)
    yield from (cc.flux(cc.cross(a, a), 0), cc.force(cc.boundary(cc.cross(a, a)), 1))


def meshes(given, _):
    for kind, cells in ((cc.SimplicialComplex, TRIANGLES), (cc.CubicalComplex, QUADS)):
        M = kind(given(cells), given(POINTS), groups={"edge": given(np.array([[0, 1], [1, 2]]))})
        yield from (M.faces(2), M.centers(1), M.mask("edge", 1), cc.sharp(cc.zeros(M, 1) + 1))


def grids(given, _):
    M = cc.Grid(
        given(np.array([3, 2])),
        spacing=given(np.array([2.0, 5.0])),
        periodic=given(np.array([True, False])),
    )
    yield M.centers(1)
    yield cc.sample(M, 0, lambda x, y: given(x + y) if isinstance(given(x), np.ndarray) else x + y)
    yield cc.sample(M, 1, {(0,): given(np.array([[1.0, 2], [3, 4]]))}, shape=(2, 2))


def gauge(given, _):
    for M in COMPLEXES:
        U, a, g = links(given, M), cochain(given, M, 1, (3, 3)), cochain(given, M, 0, (3, 3))
        yield from (cc.curvature(U), cc.mean_plaquette(U), cc.SU(3).project(a, U))
        yield from (cc.covariant_coboundary(a, U, "adjoint"), cc.gauge_transform(a, g, "adjoint"))
        yield cc.covariant_boundary(a, U, "fundamental")
        yield cc.transport(U, given(np.array([0, 1, 2])))
        yield cc.SO(3).exp(cc.Cochain(M, 1, given(a.values - a.H.values)))


def expressions(given, _):
    matrix, v = given(np.array([[1.0, 2], [3, 4]])), cc.Field("v", 1, (1, 2))
    formula = v @ matrix + v * cc.Constant("c", 1, {(0,): matrix})
    yield formula.evaluate({v: cochain(given, BOX, 1, (1, 2))})
    values = {phi: cochain(given, BOX, 0), s: cochain(given, BOX, 0, seed=1)}
    yield from (DRIVEN.action(values), cc.check(DRIVEN, values)["equations"].residual)


def statics(given, _):
    for M in COMPLEXES[:2]:
        held, source, guess = (cochain(given, M, 0, seed=seed) for seed in range(3))
        options = {"given": {s: source}, "fixed": {phi: (held, given(M.on_boundary(0)))}}
        yield cc.solve(DRIVEN, M, guess={phi: guess}, **options)[phi]
        yield cc.flow(DRIVEN, {phi: guess}, 0.01, **options)[phi]


def runs(given, _):
    start, rate, source = (cochain(given, BOX, 0, seed=seed) for seed in range(3))
    for options in (
        {"initial": {phi: start}, "velocity": {phi: rate}, "given": {s: source}},
        {"initial": {phi: (rate, start)}, "given": {s: lambda t: source}},
    ):
        yield cc.Evolution(DRIVEN, BOX, 0.25, **options).record(2)[phi]


def files(given, folder):
    a = cochain(given, COMPLEXES[1], 1, (2, 3))
    cc.save(folder / "a.h5", a)
    yield cc.load(folder / "a.h5")
    cc.write_vtk(folder / "a.vtu", a)
    yield (folder / "a.vtu").read_bytes()
    for name in ("U.nersc", "U.ildg"):
        cc.write_gauge(folder / name, links(given, cc.Grid((2, 1, 2, 3), periodic=True)))
        yield cc.read_gauge(folder / name)


def pictures(given, _):
    from matplotlib.figure import Figure

    for M in COMPLEXES[:2]:
        ax = cc.plot(cochain(given, M, 2), ax=Figure().add_subplot(), colorbar=False)
        shown = [x.get_array() for x in (*ax.images, *ax.collections) if x.get_array() is not None]
        assert shown
        yield from shown


ENTRIES = [operators, meshes, grids, gauge, expressions, statics, runs, files, pictures]


@pytest.mark.parametrize("entry", ENTRIES)
def test_any_layout_acts_as_a_clean_copy_and_stays_unchanged(entry, tmp_path):
    def results(given):
        return [np.array(getattr(x, "values", x)) for x in entry(given, tmp_path)]

    expected, passed = results(np.copy), []
    for name, layout in LAYOUTS.items():

        def given(x, layout=layout):
            passed.append((layout(x), x.copy()))
            return passed[-1][0]

        for found, wanted in zip(results(given), expected, strict=True):
            assert_array_equal(found, wanted, err_msg=name)
    for array, original in passed:
        assert_array_equal(array, original)


@pytest.mark.parametrize("M", COMPLEXES)
def test_out_may_be_an_input(M):
    G = cc.SU(2)
    f, a, U = (cc.random(M, k, (2, 2), complex, rng=seed) for seed, k in enumerate((0, 1, 1)))
    calls = [
        (cc.sharp, a),
        (cc.cup, f, a),
        (cc.cup, a, f),
        (cc.cap, a, f),
        (cc.cop, f, a),
        (G.project, a, U),
        (lambda x, g, out=None: cc.gauge_transform(x, g, "adjoint", out=out), a, f),
        (lambda x, V, out=None: cc.covariant_coboundary(x, V, "adjoint", out=out), f, U),
    ]
    for function, *operands in calls:
        expected = function(*operands).values
        for i in (i for i, x in enumerate(operands) if x.degree == 1):
            copies = [+x for x in operands]
            assert function(*copies, out=copies[i]) is copies[i]
            assert_array_equal(copies[i].values, expected)


@pytest.mark.parametrize("M", COMPLEXES)
def test_a_real_operand_keeps_the_imaginary_part_of_the_other(M):
    x, y, b = (cc.random(M, 1, (2, 2), rng=seed) for seed in range(3))
    for product in (
        *(cc.cup, cc.cap, cc.cop, lambda p, q: p * q),
        lambda p, q: cc.covariant_coboundary(p, q, "adjoint") - cc.coboundary(p),
    ):
        expected = product(x, b).values + 1j * product(y, b).values
        assert_allclose(product(x + 1j * y, b).values, expected, atol=1e-13)
    for product in (cc.cup, cc.cap, cc.cop):
        expected = product(b, x).values + 1j * product(b, y).values
        assert_allclose(product(b, x + 1j * y).values, expected, atol=1e-13)
    with pytest.raises(ValueError, match="out is real"):
        cc.cup(b, 1j * x, out=cc.zeros(M, 2, (2, 2)))


@pytest.mark.parametrize(
    "find",
    [
        lambda L, f, a, b: cc.solve(L, BOX, fixed={f: a + b})[f],
        lambda L, f, a, b: cc.solve(L, BOX, fixed={f: b}, guess={f: a})[f],
        lambda L, f, a, b: cc.flow(L, {f: a}, 0.1, fixed={f: b}, tolerance=1e-10)[f],
        lambda L, f, a, b: cc.Evolution(L, BOX, 0.2, initial={f: (a, b)}).record(2)[f],
        lambda L, f, a, b: cc.Evolution(L, BOX, 0.2, initial={f: a}, velocity={f: b}).record(2)[f],
    ],
)
def test_solvers_keep_an_imaginary_part_or_refuse_it(find):
    """The theory is linear, so the real and the imaginary data act separately."""
    x, y, zero = cc.random(BOX, 0, rng=0), cc.random(BOX, 0, rng=1), cc.zeros(BOX, 0)
    real, charged = (theories.klein_gordon(f, mass=0.5) for f in (phi, z))
    expected = find(real, phi, x, zero) + 1j * find(real, phi, zero, y)
    assert_allclose(find(charged, z, x, 1j * y).values, expected.values, atol=1e-8)
    with pytest.raises(ValueError, match="dtype=complex"):
        find(real, phi, x, 1j * y)
