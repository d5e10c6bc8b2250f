"""Calls that must be refused, each with its error and the words that name the cause.

As a script it makes them under a cap on memory, and prints what each raised.
"""

import json
import resource
from functools import partial, reduce
from pathlib import Path

import numpy as np

import cupcap as cc
from cupcap import theories

CASES = {}
ALLOWANCE = 1 << 30

M, OTHER = cc.Grid((4, 3), periodic=True), cc.Grid((3, 4), periodic=True)
BOX, VAST = cc.Grid((4, 3)), cc.Grid((10**5,) * 3, periodic=True)
phi, s, A, j = cc.Field("phi"), cc.Field("s"), cc.Field("A", 1), cc.Field("j", 1)
U, v = cc.GaugeField("U", cc.SU(2)), cc.Field("v", 0, (1, 2))
WAVE, LINKS = theories.free(phi), theories.yang_mills(U)
DRIVEN = WAVE - cc.Lagrangian(s * phi)
f, a, u = cc.random(M, 0, rng=0), cc.random(M, 1, rng=1), cc.SU(2).random(M, rng=2)
row = cc.random(M, 1, (1, 3), rng=3)


def refuses(topic, error, words, **calls):
    CASES.update({f"{topic}: {name}": (error, words, call) for name, call in calls.items()})


def evolve(L=WAVE, space=M, dt=0.1, **options):
    return cc.Evolution(L, space, dt, **({"initial": {phi: f}} | options))


def as_the_field(x, field=phi, L=WAVE):
    """Each way in which a cochain reaches a solver."""
    return {
        "initial": lambda: evolve(L, initial={field: x}),
        "earlier level": lambda: evolve(L, initial={field: (x, u if field is U else f)}),
        "fixed": lambda: cc.solve(L, M, fixed={field: (x, np.ones(M.count(field.degree), bool))}),
        "guess": lambda: cc.solve(L, M, guess={field: x}),
    }


def as_other_data(x):
    return {
        "velocity": lambda: evolve(velocity={phi: x}),
        "source of a run": lambda: evolve(DRIVEN, given={s: x}),
        "function of time": lambda: evolve(DRIVEN, given={s: lambda t: x}).advance(),
        "source of solve": lambda: cc.solve(DRIVEN, M, given={s: x}),
        "source of flow": lambda: cc.flow(DRIVEN, {phi: f}, 0.1, given={s: x}),
        "source of check": lambda: cc.check(DRIVEN, {phi: f}, given={s: x}),
    }


def with_value(x, value):
    x = +x
    x.values[5] = value
    return x


# Operands that do not belong together

stranger, foreign = cc.random(OTHER, 0, rng=0), cc.random(OTHER, 1, rng=0)
refuses(
    "complex",
    ValueError,
    r"Grid\(\(3, 4\)",
    **{x.__name__: partial(x, a, foreign) for x in (cc.cup, cc.cap, cc.cop, cc.cross, cc.pairing)},
    **as_the_field(stranger),
    **as_other_data(stranger),
    sum=lambda: a + foreign,
    out=lambda: cc.coboundary(f, out=foreign),
    covariant=lambda: cc.covariant_boundary(a, foreign, "adjoint"),
    transform=lambda: cc.gauge_transform(a, stranger, "adjoint"),
    project=lambda: cc.U(1).project(a, foreign),
    evaluate=lambda: (phi * s).evaluate({phi: f, s: stranger}),
)
refuses(
    "degree",
    ValueError,
    "degree|1-cochain",
    **as_the_field(a),
    **as_other_data(a),
    sum=lambda: f + a,
    times=lambda: f * a,
    total=lambda: cc.total(a),
    curvature=lambda: cc.curvature(f),
    flux=lambda: cc.flux(cc.cross(f, a), 0),
    symbolic_sum=lambda: phi + A,
    symbolic_times=lambda: phi * A,
    symbolic_total=lambda: cc.total(A),
    symbolic_pairing=lambda: cc.pairing(phi, A),
    symbolic_curvature=lambda: cc.curvature(phi),
    density=lambda: cc.Lagrangian(A),
)
refuses(
    "shape",
    ValueError,
    "shape|1×[23]",
    **as_the_field(cc.random(M, 0, (1, 2), rng=0)),
    **as_other_data(cc.random(M, 0, (1, 2), rng=0)),
    values=lambda: cc.Cochain(M, 1, np.zeros(5)),
    **{
        f"{name} of {kind}": partial(call, x, links)
        for kind, x, links in [("cochains", row, u), ("symbols", cc.Field("r", 1, (1, 3)), U)]
        for name, call in {
            "cup": cc.cup,
            "sum": lambda x, y: x + y,
            "covariant": cc.covariant_coboundary,
            "trace": lambda x, _: cc.trace(x),
            "exp": lambda x, _: cc.exp(x),
        }.items()
    },
    density=lambda: cc.Lagrangian(v),
)

# Numbers that mean nothing

for bad in (0.0, -1.0, np.inf, np.nan):
    refuses(bad, ValueError, "spacing must", spacing=partial(cc.Grid, (2, 2), spacing=(1, bad)))
    refuses(bad, ValueError, "dt must", dt=partial(evolve, dt=bad))
    refuses(bad, ValueError, "resistance", resistance=partial(cc.Network, [(0, 1)], [bad]))
for bad in (np.nan, np.inf):
    broken = with_value(f, bad)
    refuses(
        f"{bad} in data",
        ValueError,
        "not finite on face 5",
        **as_the_field(broken),
        **as_other_data(broken),
        flow=partial(cc.flow, WAVE, {phi: broken}, 0.1),
        check=partial(cc.check, WAVE, {phi: broken}),
    )
refuses(
    "nan in a function",
    ValueError,
    "must be finite",
    sample=lambda: cc.sample(M, 0, lambda x, y: x + np.nan),
    initial=lambda: evolve(initial={phi: lambda x, y: x + np.nan}),
)

# Sizes

refuses(
    "memory",
    MemoryError,
    r"needs [\d.e+]+ [TPE]B",
    zeros=lambda: cc.zeros(VAST, 1),
    random=lambda: cc.random(VAST, 1),
    sample=lambda: cc.sample(VAST, 0, lambda *x: x[0]),
    faces=lambda: VAST.faces(1),
    centers=lambda: VAST.centers(1),
    on_boundary=lambda: VAST.on_boundary(1),
    matrix=lambda: cc.coboundary_matrix(VAST, 1),
    cohomology=lambda: cc.cohomology_basis(VAST, 1),
    identity=lambda: cc.SU(3).identity(VAST),
    links=lambda: cc.SU(3).random(VAST),
    group=lambda: cc.SU(10**6).random(M),
    solve=lambda: cc.solve(WAVE, VAST),
    run=lambda: evolve(space=VAST, initial={phi: lambda *x: x[0]}),
    long_run=lambda: evolve(space=cc.Grid((10**12,)), initial={phi: lambda x: x}),
    absorbed_run=lambda: evolve(
        space=cc.Grid((10**12,)), initial={phi: lambda x: x}, boundary=cc.Absorber(8)
    ),
    recording=lambda: evolve().record(10**13),
    simplex=lambda: cc.SimplicialComplex([range(40)]),
)
refuses(
    "nesting",
    ValueError,
    "more than 500 operations deep",
    functions=lambda: reduce(lambda x, _: cc.sin(x), range(10**6), phi),
    products=lambda: reduce(lambda x, _: cc.cup(x, phi) + 1, range(10**6), phi),
    differences=lambda: reduce(lambda x, _: cc.boundary(cc.coboundary(x)), range(10**6), phi),
)

# Cells

refuses(
    "repeated vertex",
    ValueError,
    r"cell \[4, 7, 7",
    simplex=lambda: cc.SimplicialComplex([[0, 1, 2], [4, 7, 7]]),
    cube=lambda: cc.CubicalComplex([[0, 1, 2, 3], [4, 7, 7, 5]]),
)
POINTS = [[0, 1], [0, 0], [1, 0], [2, 0], [3, 0]]
FLAT = cc.SimplicialComplex([[0, 1, 2], [1, 2, 3]], POINTS)
refuses(
    "flat cell",
    ValueError,
    r"\[1, (2, 3|4, 3, 2)\] is flat",
    sharp=lambda: cc.sharp(cc.zeros(FLAT, 0)),
    cube=lambda: cc.sharp(cc.zeros(cc.CubicalComplex([[1, 2, 3, 4]], POINTS), 0)),
    hodge=lambda: cc.hodge_decomposition(cc.zeros(FLAT, 1)),
    solve=lambda: cc.solve(WAVE, FLAT),
    flow=lambda: cc.flow(WAVE, {phi: cc.zeros(FLAT, 0)}, 1),
)

# Physics

outside, w = with_value(u, [[1, 0], [0, -1]]), cc.Field("w", 0, (1, 2), complex)
COUPLED, matter = theories.klein_gordon(w, 1, U), cc.random(M, 0, (1, 2), complex, rng=0)
refuses(
    "links",
    ValueError,
    r"group SU\(2\).*face 5",
    **as_the_field(outside, U, LINKS),
    flow=lambda: cc.flow(LINKS, {U: outside}, 0.1),
    check=lambda: cc.check(LINKS, {U: outside}),
    given_to_a_run=lambda: evolve(COUPLED, initial={w: matter}, given={U: outside}),
    given_to_solve=lambda: cc.solve(COUPLED, M, given={U: outside}),
)
SPHERE = cc.SimplicialComplex([[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]])
refuses(
    "net charge",
    ValueError,
    "net charge|balance",
    torus=lambda: cc.solve(DRIVEN, M, given={s: f + 1}),
    sphere=lambda: cc.solve(DRIVEN, SPHERE, given={s: cc.zeros(SPHERE, 0) + 1}),
    run=lambda: evolve(
        theories.maxwell(A, j), initial={A: a}, given={j: (f + 1, None)}, project=True
    ),
)
UNBOUNDED = WAVE + cc.Lagrangian(cc.sharp(phi**4))
refuses(
    "no extremal",
    cc.ConvergenceError,
    r"residual.*\d",
    solve=lambda: cc.solve(WAVE - cc.Lagrangian(5 * cc.exp(phi)), BOX, fixed={phi: 0}),
)
refuses(
    "blow-up",
    cc.BlowUpError,
    r"blew up at (step|time) \d",
    run=lambda: evolve(UNBOUNDED).advance(10**12),
    recording=lambda: evolve(UNBOUNDED).record(1000),
    flow=lambda: cc.flow(UNBOUNDED, {phi: 3 * f}, 1e6, tolerance=0.01),
)


def outcome(call):
    try:
        call()
    except Exception as error:
        return [kind.__name__ for kind in type(error).__mro__], str(error)
    return [], "nothing was raised"


def cap_memory():
    """Counts from what is mapped already, since a sanitizer maps terabytes."""
    cc.solve(WAVE, BOX, fixed={phi: 1})  # Loads the libraries, and starts their threads.
    pages = int(Path("/proc/self/statm").read_text().split()[0])
    cap = pages * resource.getpagesize() + ALLOWANCE
    resource.setrlimit(resource.RLIMIT_AS, (cap, cap))


if __name__ == "__main__":
    cap_memory()
    outcomes = {name: outcome(call) for name, (*_, call) in CASES.items()}
    print(json.dumps(outcomes | {"past the cap": outcome(lambda: np.empty(2 * ALLOWANCE, "u1"))}))
