import tracemalloc

import numpy as np

import cupcap as cc
from cupcap.algebra import recycling

GRID = cc.Grid((600_001,), periodic=True)


def test_memory_is_used_again_only_after_its_last_view():
    a = cc.random(GRID, 0, rng=0)
    view = cc.sharp(a).block(())[::2]
    address = view.ctypes.data
    other = cc.coboundary(a)
    assert not np.shares_memory(view, other.values)
    assert np.array_equal(view, a.values[::2])
    del view
    assert cc.coboundary(a).values.ctypes.data == address


def test_idle_memory_is_bounded():
    tracemalloc.start()
    try:
        for extra in range(12):
            recycling.recycled(5_000_000 + extra, (), float)
        held, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert 200e6 < held <= recycling._MOST
