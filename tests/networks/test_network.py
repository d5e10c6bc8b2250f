import itertools
import pickle
from fractions import Fraction

import numpy as np
import pytest

import cupcap as cc


def rational_flow(count, edges, resistance, sources, fixed):
    """Potentials and currents by Gauss-Jordan elimination on fractions."""
    rows = np.full((count, count + 1), Fraction(0))
    for (a, b), r in zip(edges, resistance, strict=True):
        for u, v in ((a, b), (b, a)):
            rows[u, u] += 1 / Fraction(r)
            rows[u, v] -= 1 / Fraction(r)
    for node, value in sources.items():
        rows[node, -1] = Fraction(value)
    for node, value in fixed.items():
        rows[node] = Fraction(0)
        rows[node, [node, -1]] = Fraction(1), Fraction(value)
    for i in range(count):
        rows[i] /= rows[i, i]
        for k in set(range(count)) - {i}:
            rows[k] -= rows[k, i] * rows[i]
    phi = rows[:, -1]
    currents = [
        (phi[a] - phi[b]) / Fraction(r) for (a, b), r in zip(edges, resistance, strict=True)
    ]
    return phi.astype(float), np.array(currents, float)


def random_network(seed, decades, count=8):
    rng = np.random.default_rng(seed)
    edges = [(int(rng.integers(n)), n) for n in range(1, count)]
    edges += rng.integers(count, size=(count, 2)).tolist()
    return edges, 10 ** rng.uniform(-decades, decades, len(edges))


@pytest.mark.parametrize("decades", [1, 6, 15, 100])
@pytest.mark.parametrize("seed", range(4))
def test_any_range_of_resistances_against_exact_arithmetic(seed, decades):
    edges, resistance = random_network(seed, decades)
    net = cc.Network(edges, resistance)
    table = net.effective_resistance(np.arange(8)[:, None], range(8))
    for a, b in [(7, 2), (3, 4), (1, 6)]:
        exact = rational_flow(8, edges, resistance, {a: 1}, {b: 0})[0][a]
        assert net.effective_resistance(a, b) == pytest.approx(exact, rel=1e-12, abs=0)
        assert table[a, b] == pytest.approx(exact, rel=1e-11, abs=0)
    for sources, fixed in [({5: 2, 3: -2}, {}), ({}, {2: 1, 6: 4, 7: 1}), ({1: 3}, {4: 230})]:
        flow = net.solve(sources, fixed=fixed)
        phi, j = rational_flow(8, edges, resistance, sources, fixed or {0: 0})
        assert abs(flow.potentials - phi).max() <= 1e-12 * abs(phi).max()
        assert abs(flow.currents - j).max() <= 1e-12 * abs(j).max()
        assert flow.check().ok


def test_a_divider():
    net = cc.Network([("top", "mid"), ("ground", "mid"), ("mid", "mid")], [1, 3, 5])
    flow = net.solve(fixed={"top": 8, "ground": 0})
    assert net.nodes == ("top", "mid", "ground")
    assert flow["mid"] == pytest.approx(6)
    assert flow.currents == pytest.approx([2, -2, 0])
    assert flow.sources == pytest.approx([2, 0, -2])
    assert flow.heat == pytest.approx([4, 12, 0])
    assert net.solve(fixed={"ground": 4, "top": 8})["mid"] == pytest.approx(7)
    assert net.solve(fixed={"top": 3, "mid": 1, "ground": 1}).currents == pytest.approx([2, 0, 0])


def test_components_are_separate():
    net = cc.Network([(1, 2.0), (np.int64(2), 1.0), ((0, 1), None), ("x", "x")], 4)
    assert net.effective_resistance(1, [2, 1, None, "x"]) == pytest.approx([2, 0, np.inf, np.inf])
    assert net.effective_resistance((0, 1), None) == pytest.approx(4)
    assert net.effective_resistance([], []).shape == (0,)
    flow = net.solve({1: -1, 2: 1, None: 3}, fixed={(0, 1): 1})
    assert flow.potentials == pytest.approx([0, 2, 1, 13, 0])
    with pytest.raises(ValueError, match="add up to 1 on the component of node 1"):
        net.solve({2: 1, None: -1})


def test_fosters_theorem_from_one_factorisation(monkeypatch):
    from scipy.sparse import linalg

    calls, splu = [], linalg.splu
    monkeypatch.setattr(linalg, "splu", lambda *a, **k: calls.append(1) or splu(*a, **k))
    edges, resistance = random_network(0, 9, count=300)
    net = cc.Network(edges, resistance)
    across = net.effective_resistance(*np.transpose(edges))
    assert (across / resistance).sum() == pytest.approx(299, rel=1e-12)
    assert net.solve({5: 1, 9: -1}).heat.sum() == pytest.approx(net.effective_resistance(5, 9))
    assert len(calls) == 1


def test_a_long_chain_keeps_its_digits():
    resistance = 10 ** np.random.default_rng(0).uniform(-4, 4, 20_000)
    net = cc.Network(itertools.pairwise(range(20_001)), resistance)
    assert net.effective_resistance(0, 20_000) == pytest.approx(resistance.sum(), rel=1e-12)
    assert net.effective_resistance(19_999, 20_000) == pytest.approx(resistance[-1], rel=1e-12)


def test_each_law_fails_on_its_own_kind_of_error():
    def failures(currents=0, sources=0):
        flow = cc.Network([(0, 1), (1, 2), (2, 0)], [1, 2, 3]).solve({0: 1, 1: -1})
        flow.currents += currents
        flow.sources += sources
        return {law.name for law in flow.check() if not law.ok}

    assert failures() == set()
    assert failures(currents=1e-6) == {"voltage"}
    assert failures(sources=1e-6) == {"current", "tellegen"}


def test_a_used_network_pickles_and_owns_its_resistances():
    resistance = np.array([1.0, 2.0])
    net = cc.Network(np.array([[1, 2], [2, 3]]), resistance)
    resistance[0] = 9
    assert net.effective_resistance(1, 3) == pytest.approx(3)
    assert pickle.loads(pickle.dumps(net)).effective_resistance(1, 3) == pytest.approx(3)
    assert not net.resistance.flags.writeable


@pytest.mark.parametrize("bad", [0, -1, np.inf, np.nan, 1e-320])
def test_bad_resistances(bad):
    with pytest.raises(ValueError, match=r"positive and finite.*edge 1"):
        cc.Network([(0, 1), (1, 2)], [1, bad])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda net: cc.Network([]), "empty"),
        (lambda net: cc.Network("grid.csv"), "from_file"),
        (lambda net: cc.Network([(0, 1, 2.5)]), r"edges\[0\] must be a pair"),
        (lambda net: cc.Network([(0, np.nan)]), "NaN"),
        (lambda net: cc.Network([(0, 1)], [1, 2]), "each of the 1 edges"),
        (lambda net: cc.Network([(0, 1)], 1j), "must be real"),
        (lambda net: net.effective_resistance(0, "1"), "b: the network has no node '1'"),
        (lambda net: net.effective_resistance([0, 1], [0, 1, 0]), "broadcast"),
        (lambda net: net.solve([1, -1]), "sources must map"),
        (lambda net: net.solve(fixed={1: np.nan}), r"fixed\[1\] must be finite"),
        (lambda net: net.solve({1: 1e300}, fixed={0: 0}), "overflow"),
    ],
)
def test_refusals(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call(cc.Network([(0, 1)], 1e20))
