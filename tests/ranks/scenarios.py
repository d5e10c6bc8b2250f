"""Runs of every kind. Each function takes a communicator, or None, and returns what it measured."""

import numpy as np

import cupcap as cc
from cupcap import cap, sharp
from cupcap import coboundary as d
from cupcap import electrodynamics as ed

phi, A, j, w = cc.Field("phi"), cc.Field("A", 1), cc.Field("j", 1), cc.Field("w", 2)


def noise(space, field, seed=0):
    return 0.3 * cc.random(space, field.degree, field.shape, field.dtype, rng=seed)


def square(a):
    return cap(sharp(a), a.H)


def outcome(run, *fields, steps=(1, 18)):
    for n in steps:
        run.advance(n)
    report = run.check()
    assert report.ok, report
    totals = [x for law in report if law.totals for x in law.totals]
    return [run.dt, run.energy(), np.array([1.0, *totals]), *(run[f].values for f in fields)]


def wave_between_walls(comm):
    space = cc.Grid((41, 23), spacing=(1, 0.7))
    L = cc.theories.sine_gordon(phi)
    run = cc.Evolution(L, space, None, initial={phi: noise(space, phi)}, comm=comm)
    return outcome(run, phi)


def tiled_wave(comm):
    space = cc.Grid((150, 131, 97), periodic=(True, False, True))
    initial = {phi: lambda x, y, z: np.sin(x) * np.cos(y * z)}
    run = cc.Evolution(cc.theories.free(phi), space, 0.5, initial=initial, comm=comm)
    assert run._state.steps_per_pass > 1
    return outcome(run, phi)


def a_line_in_single_precision(comm):
    space, z = cc.Grid((13,), periodic=True), cc.Field("z", dtype=np.complex64)
    start = {"initial": {z: np.sin}, "velocity": {z: lambda x: 1j * np.cos(x)}}
    run = cc.Evolution(cc.theories.klein_gordon(z, 1), space, 0.3, **start, comm=comm)
    return outcome(run, z)


def free_walls_and_projection(comm):
    space = cc.Grid((9, 21, 6), periodic=(False, False, True))
    start = {"initial": {A: noise(space, A)}, "velocity": {A: noise(space, A, 1)}}
    options = {"boundary": "free", "project": True, "comm": comm}
    run = cc.Evolution(cc.theories.maxwell(A), space, 0.4, **start, **options)
    return [*outcome(run, A), run.record(2)[A].values]


def antenna(comm):
    space = cc.Grid((36, 31, 7), periodic=(False, False, True))
    given = {
        j: ed.dipole(space, (18.2, 15.5, 0.3), (1, 2, 3), lambda t: np.sin(t) ** 2),
        w: ed.medium(space, permittivity=lambda x, y, z: 1 + (x > 20)),
    }
    options = {"given": given, "boundary": cc.Absorber(4), "comm": comm}
    L = cc.theories.maxwell(A, j, w)
    run = cc.Evolution(L, space, 0.4, initial={A: cc.zeros(space, 1)}, **options)
    probe = ed.Probe(run, "E", [(17.6, 15.9, 6.5), (22, 13, 2)])
    box = ed.Box(run, (12, 10, -2), (23, 20, 2))
    found = outcome(run, A, steps=(3, 40))
    budget = np.array([run.energy(), run.check().absorbed, box.inflow, box.work])
    return [*found, probe.values, budget, ed.array(run, "poynting")]


def absorber_in_a_medium(comm):
    space = cc.Grid((23, 17))
    given = {w: ed.medium(space, permittivity=lambda x, y: 2 + np.sin(x * y))}
    options = {"given": given, "boundary": (cc.Absorber(4), "free"), "comm": comm}
    L = cc.theories.maxwell(A, medium=w)
    return outcome(cc.Evolution(L, space, 0.4, initial={A: noise(space, A)}, **options), A)


def stiff(comm):
    """The sweeps do not contract, so it needs Newton–Krylov."""
    mixed = d(d(phi) * cc.Constant("t", 1, {(0,): 1}))
    L = cc.theories.free(phi, 0.5) + cc.Lagrangian(-30 * square(mixed))
    space = cc.Grid((12,))
    run = cc.Evolution(L, space, 0.15, initial={phi: noise(space, phi)}, comm=comm)
    run.advance(1)
    return [run[phi].values]


def function_of_time(comm):
    space, s = cc.Grid((20, 11), periodic=(True, False)), cc.Field("s")
    L = cc.theories.free(phi) + cc.Lagrangian(cap(s, phi))
    given = {s: lambda t: np.cos(t) * noise(space, s, 2)}
    run = cc.Evolution(L, space, 0.4, initial={phi: noise(space, phi)}, given=given, comm=comm)
    return outcome(run, phi)


def dirac(comm):
    space, psi = cc.Grid((14, 9), periodic=(True, False)), cc.Field("psi", 0, (4, 1), complex)
    L = cc.theories.dirac(psi, 0.5)
    return outcome(cc.Evolution(L, space, 0.3, initial={psi: noise(space, psi)}, comm=comm), psi)


def higgs(comm):
    space = cc.Grid((19, 6), periodic=(True, False))
    U, h = cc.GaugeField("U", cc.SU(2)), cc.Field("h", 0, (1, 2), complex)
    a, b = np.array([[0.3j, 0], [0, -0.3j]]), np.array([[0, 0.2], [-0.2, 0]])

    def connection(x, y):
        return np.sin(y)[..., None, None] * a, np.cos(x)[..., None, None] * b

    start = {"initial": {U: connection, h: noise(space, h)}, "velocity": {h: noise(space, h, 1)}}
    run = cc.Evolution(cc.theories.higgs(h, U), space, 0.1, **start, project=True, comm=comm)
    return outcome(run, U, h)


def proca(comm):
    space = cc.Grid((10, 9), periodic=(True, False))
    L = cc.Lagrangian(-0.5 * square(d(A)) + 0.2 * square(A))
    run = cc.Evolution(L, space, 0.2, initial={A: noise(space, A)}, comm=comm)
    assert run.implicit
    return outcome(run, A, steps=(4,))


def wide_stencil(comm):
    space = cc.Grid((40,), periodic=True)
    across = cc.Constant("n", 1, {(1,): 1.0})
    far = phi
    for _ in range(3):
        far = cap(d(far), across)
    L = cc.theories.free(phi) + cc.Lagrangian(-0.01 * square(far))
    run = cc.Evolution(L, space, 0.2, initial={phi: noise(space, phi)}, comm=comm)
    return outcome(run, phi)


SCENARIOS = [
    wave_between_walls,
    tiled_wave,
    a_line_in_single_precision,
    free_walls_and_projection,
    antenna,
    absorber_in_a_medium,
    stiff,
    function_of_time,
    dirac,
    higgs,
    proca,
    wide_stencil,
]

if __name__ == "__main__":
    import sys

    from mpi4py import MPI

    results = {}
    for scenario in SCENARIOS:
        found = scenario(MPI.COMM_WORLD)
        results |= {f"{scenario.__name__} {i}": x for i, x in enumerate(found)}
    np.savez(f"{sys.argv[1]}/{MPI.COMM_WORLD.rank}.npz", **results)
