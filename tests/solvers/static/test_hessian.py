import numpy as np
import pytest

import cupcap as cc
from cupcap import cap, cop, cup, sharp, trace
from cupcap import coboundary as d
from cupcap.solvers.static.problem import Problem
from cupcap.stencil.precision import Precision
from cupcap.symbolic.nodes import fields_of
from cupcap.symbolic.tables import Tables

a, A = cc.Field("a"), cc.Field("A", 1)
z, X = cc.Field("z", 0, (1, 2), complex), cc.Field("X", 1, (2, 2), complex)
DENSITIES = {
    "functions": cc.exp(cap(sharp(d(a)), d(a))) + sharp(a**3) * cc.sin(a),
    "chern-simons": cap(cup(A, d(A)), cup(d(a), d(A))) + cop(A, d(a)) ** 2,
    "matrices": trace(cap(d(X) + cup(X, X), d(X).H)) + cap(cup(z, X), d(z).H).imag * a,
    "real part": (z @ [[1], [2j]]).real ** 3 + cc.log(2 + z * z.H),
}


@pytest.mark.parametrize("name", DENSITIES)
@pytest.mark.parametrize(
    "M",
    [
        cc.Grid((2, 1, 2), spacing=(0.7, 1, 1.2), periodic=(True, False, False)),
        cc.SimplicialComplex([[0, 1, 2, 3], [1, 2, 3, 4]]),
    ],
    ids=["grid", "mesh"],
)
def test_the_hessian_is_the_derivative_of_the_gradient(name, M):
    density, rng = cc.Lagrangian(DENSITIES[name])._density, np.random.default_rng(0)
    values = {
        f._node: 0.3 * cc.random(M, f.degree, f.shape, f.dtype, rng=rng) for f in (a, A, z, X)
    }
    free = {f: rng.random(M.count(f.type.degree)) < 0.8 for f in fields_of(density)}
    problem = Problem(density, free, Tables(M), Precision.DOUBLE)
    point, direction = problem.at(values), rng.standard_normal(problem.size)
    plus, minus = (problem.moved(point, s * direction).gradient for s in (1e-6, -1e-6))
    hessian = problem.hessian(point)
    assert abs(hessian - hessian.T).max() < 1e-12 * abs(hessian).max()
    np.testing.assert_allclose(
        hessian @ direction, (plus - minus) / 2e-6, atol=1e-7 * abs(hessian).max()
    )
