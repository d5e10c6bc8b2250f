"""The decomposition, with threads for ranks."""

from concurrent.futures import ThreadPoolExecutor
from queue import Queue

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import cupcap as cc
from cupcap.ranks.share import Share
from cupcap.ranks.team import Team


class Neighbours(Team):
    def __init__(self, rank, queues):
        self.rank, self.size, self._queues = rank, len(queues), queues

    def exchange(self, sends, receives):
        for rank, values in sends:
            self._queues[self.rank][rank].put(values.copy())
        for rank, values in receives:
            values[...] = self._queues[rank][self.rank].get(timeout=30)


def shares(grid, size):
    queues = [[Queue() for _ in range(size)] for _ in range(size)]
    return [Share(grid, Neighbours(rank, queues)) for rank in range(size)]


@pytest.mark.parametrize("seed", range(40))
def test_every_vertex_has_one_owner_and_reaches_every_halo(seed):
    rng = np.random.default_rng(seed)
    shape = rng.integers(1, 30, rng.integers(1, 4))
    grid = cc.Grid(shape, periodic=(rng.random(len(shape)) < 0.5).tolist())
    whole = rng.normal(size=grid._block_shape(()))
    team = shares(grid, int(np.prod(rng.integers(1, np.minimum(shape, 3) + 1))))
    stale = [None, 1, 3, 8][seed % 4]

    def refreshed(share):
        expected = whole[np.ix_(*map(np.mod, share.stored, whole.shape))]
        view = np.full((1, *expected.shape), np.nan)
        for piece in share.pieces(()):
            view[0][share.local(piece)] = whole[piece]
        if stale:
            ends = zip(share.open_ends, expected.shape, strict=True)
            fresh = tuple(slice(stale * a, max(n - stale * b, 0)) for (a, b), n in ends)
            view[0][fresh] = expected[fresh]
        share.refresh(view, stale)
        assert_array_equal(view[0], expected)

    with ThreadPoolExecutor(len(team)) as pool:
        list(pool.map(refreshed, team))
    owners = np.zeros(whole.shape)
    for piece in (piece for share in team for piece in share.pieces(())):
        owners[piece] += 1
    assert (owners == 1).all()


@pytest.mark.parametrize(
    ("shape", "size", "counts"),
    [((4096,) * 3, 1000, (10, 10, 10)), ((320,) * 3, 2, (2, 1, 1)), ((20, 900), 6, (1, 6))],
)
def test_the_cut_is_the_one_with_the_least_halo(shape, size, counts):
    team = Team()
    team.size = size
    assert Share(cc.Grid(shape), team).counts == counts
