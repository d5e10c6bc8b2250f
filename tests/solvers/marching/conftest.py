"""Theories that share nothing but the interface."""

from typing import NamedTuple

import numpy as np
import pytest

import cupcap as cc
from cupcap import cap, cup, sharp
from cupcap import coboundary as d


class Case(NamedTuple):
    L: cc.Lagrangian
    fields: tuple
    linear: bool
    charges: int = 0

    def start(self, space, seed=0):
        rng = np.random.default_rng(seed)
        return {f: 0.4 * cc.random(space, f.degree, f.shape, f.dtype, rng=rng) for f in self.fields}


def square(a, b=None):
    return cap(sharp(a), (a if b is None else b).H)


def cases():
    a, b, A, B = cc.Field("a"), cc.Field("b"), cc.Field("A", 1), cc.Field("B", 2)
    z, v = cc.Field("z", dtype=complex), cc.Field("v", shape=(1, 3))
    w, Z = cc.Field("w", 0, (1, 2), complex), cc.Field("Z", 1, dtype=complex)
    drift = cc.Constant("u", 1, {(0,): 0.7})
    densities = {
        "klein-gordon": (0.5 * square(d(a)) - 0.3 * square(a), (a,), True),
        "displaced": (0.5 * square(d(a)) - 0.3 * sharp((a - 1) ** 2), (a,), True),
        "placed at the first vertex": (0.5 * cc.cop(sharp(d(a)), d(a)) - square(a), (a,), True),
        "sine-gordon": (0.5 * square(d(a)) + sharp(cc.cos(a)), (a,), False),
        "charged": (square(d(z)) - 0.5 * square(z), (z,), True, 1),
        "o(3)": (0.5 * square(d(v)) - 0.1 * sharp((v * v.H - 1) ** 2), (v,), False, 3),
        "doublet": (square(d(w)) - square(w), (w,), True, 6),
        "mixed kinetic": (
            square(d(a))
            + 0.6 * square(d(a), d(b))
            + 0.5 * square(d(b))
            - square(a)
            - 0.3 * square(a, b)
            - square(b),
            (a, b),
            True,
        ),
        "gyroscopic": (
            square(d(a))
            + square(d(b))
            - square(a)
            - 2 * square(b)
            + square(cup(drift, a), d(b))
            + square(cup(a, drift), d(b)),
            (a, b),
            False,
        ),
        "maxwell": (-0.5 * square(d(A)), (A,), True),
        "complex maxwell": (-square(d(Z)), (Z,), True, 1),
        "two-form": (0.5 * square(d(B)), (B,), True),
        "scalar and photon": (0.5 * square(d(a)) - 0.5 * square(d(A)), (a, A), True),
    }
    return {name: Case(cc.Lagrangian(x[0]), *x[1:]) for name, x in densities.items()}


CASES = cases()


@pytest.fixture(params=CASES)
def case(request):
    return CASES[request.param]


@pytest.fixture
def theory():
    return CASES.__getitem__
