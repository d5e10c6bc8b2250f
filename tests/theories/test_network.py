import numpy as np
import pytest

import cupcap as cc

phi, s, c = cc.Field("phi"), cc.Field("s"), cc.Field("c", degree=1)


@pytest.fixture(params=["grid", "mesh"])
def M(request):
    if request.param == "grid":
        return cc.Grid((4, 3, 2), spacing=(0.5, 2, 1), periodic=(True, False, False))
    return cc.SimplicialComplex([[0, 1, 2], [1, 2, 3], [2, 3, 4], [0, 4, 5], [3, 5, 6]])


def test_the_action(M):
    values = {f: cc.random(M, f.degree, rng=i) for i, f in enumerate((phi, s, c))}
    u, source, conductance = (a.values for a in values.values())
    squares = np.diff(u[M.faces(1)]).ravel() ** 2
    action = cc.theories.network(phi, s, c).action(values)
    assert action == pytest.approx(conductance @ squares / 2 - source @ u)
    assert cc.theories.network(phi, conductance=3).action(values) == pytest.approx(
        1.5 * squares.sum()
    )


def test_solve_agrees_with_network(M):
    source, conductance = cc.random(M, 0, rng=0), cc.exp(cc.random(M, 1, rng=1))
    held, mask = cc.random(M, 0, rng=2), np.arange(M.count(0)) < 2
    solution = cc.solve(
        cc.theories.network(phi, s, c),
        M,
        given={s: source, c: conductance},
        fixed={phi: (held, mask)},
    )
    net = cc.Network(M.faces(1), 1 / conductance.values)
    flow = net.solve(dict(enumerate(source.values)), fixed=dict(enumerate(held.values[:2])))
    assert solution[phi].values == pytest.approx([flow[v] for v in range(M.count(0))])
