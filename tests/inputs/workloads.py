"""Work for each part of the extension, large enough to start its threads.

As a script it does all of it, forks, and compares what the child finds.
"""

import multiprocessing
import os
import signal

import numpy as np

import cupcap as cc
from cupcap import theories

SPACE, BOX = cc.Grid((300, 260), periodic=True), cc.Grid((150, 140))
phi = cc.Field("phi")
WAVE = theories.free(phi)


def operators(M=SPACE):
    a = cc.random(M, 1, rng=0)
    return cc.cap(cc.sharp(cc.coboundary(a)), cc.cup(a, a)).values


def triangles():
    quads = BOX.faces(2)
    return cc.SimplicialComplex([quads[:, :3], quads[:, [0, 2, 3]]], BOX.centers(0))


def simplices():
    return operators(triangles())


def cubes():
    return operators(cc.CubicalComplex(BOX.faces(2), BOX.centers(0)))


def gauge(M=BOX):
    U = cc.SU(2).random(M, rng=0)
    return cc.SU(2).project(cc.covariant_boundary(cc.curvature(U), U, "adjoint"), U).values


def gauge_on_a_mesh():
    return gauge(triangles())


def solve():
    M = cc.Grid((20, 20))
    return cc.solve(WAVE, M, fixed={phi: cc.random(M, 0, rng=0)})[phi].values


def march(L=WAVE):
    run = cc.Evolution(L, SPACE, 0.5, initial={phi: cc.random(SPACE, 0, rng=0)})
    run.advance(20)
    return np.append(run[phi].values, [law.residual for law in run.check()])


WORKLOADS = [operators, simplices, cubes, gauge, gauge_on_a_mesh, solve, march]

if __name__ == "__main__":
    expected = [work() for work in WORKLOADS]
    inherited = cc.Evolution(WAVE, SPACE, 0.5, initial={phi: cc.random(SPACE, 0, rng=0)})
    inherited.advance(10)
    if os.fork() == 0:
        signal.alarm(200)  # A child that hangs must not outlive the test.
        for work, values in zip(WORKLOADS, expected, strict=True):
            print(work.__name__, np.array_equal(work(), values), flush=True)
        inherited.advance(10)
        same = np.array_equal(inherited[phi].values, expected[-1][: SPACE.count(0)])
        print("inherited", same, flush=True)
        os._exit(0)
    os.wait()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        print("sent", np.array_equal(pool.apply_async(march, [WAVE]).get(200), expected[-1]))
