import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import pdist

import cupcap as cc

NET = cc.Network([("in", "$^$"), ("$^$", "in"), ("$^$", 3), (3, 3)], [3, 6, 2, 1])
PLACES = {"in": (0, 0), "$^$": (1, 0), 3: (1, 1)}


def test_currents_run_downhill_and_parallel_edges_part():
    ax = cc.plot(NET.solve(fixed={"in": 12, 3: 0}), positions=PLACES)
    lines, heads, nodes = ax.collections
    assert_allclose(lines.get_array(), [2, 1, 3, 0])
    assert_allclose(np.c_[heads.U, heads.V], [(1, 0), (1, 0), (0, 1)], atol=1e-12)
    assert pdist(heads.get_offsets()).min() > 0.2
    assert_allclose(nodes.get_array(), [12, 6, 0])
    assert {x.get_text(): x.xy for x in ax.texts} == {str(k): v for k, v in PLACES.items()}


def test_resistances():
    ax = cc.plot(NET, names=False)
    assert_allclose(ax.collections[0].get_array(), [3, 6, 2, 1])
    assert not ax.texts


@pytest.mark.parametrize("count", [12, 600])
def test_a_ring_is_laid_out_round(count):
    ring = cc.Network([(i, (i + 1) % count) for i in range(count)])
    points = np.array(cc.plot(ring).collections[1].get_offsets())
    assert_allclose(np.hypot(*(points - points.mean(axis=0)).T), count / (2 * np.pi), rtol=0.25)


def test_leaves_and_components_keep_apart():
    edges = [("hub", i) for i in range(8)] + [("a", "b"), ("c", "c"), ("d", "e"), ("e", "f")]
    assert pdist(cc.plot(cc.Network(edges)).collections[1].get_offsets()).min() > 0.5


@pytest.mark.parametrize("place", [None, (1, 2, 3), (0, np.inf), "ab"])
def test_a_bad_position_is_named(place):
    with pytest.raises(ValueError, match="for the node 3"):
        cc.plot(NET, positions=PLACES | {3: place})
