import itertools

import numpy as np
import pytest

import cupcap as cc


def assert_matches_dense_ranks(M):
    rank = np.linalg.matrix_rank
    d = {k: cc.coboundary_matrix(M, k).toarray() for k in range(-1, M.dim + 1)}
    ranks = {k: rank(matrix) if matrix.size else 0 for k, matrix in d.items()}
    betti = tuple(M.count(k) - ranks[k] - ranks[k - 1] for k in range(M.dim + 1))
    assert cc.betti_numbers(M) == betti
    for k in range(M.dim + 1):
        basis = cc.cohomology_basis(M, k)
        assert len(basis) == betti[k]
        assert not any(cc.coboundary(a).values.any() for a in basis)
        if basis:
            span = np.column_stack([d[k - 1], *(a.values for a in basis)])
            assert rank(span) == ranks[k - 1] + betti[k]


@pytest.mark.parametrize("seed", range(40))
def test_random_complexes(seed):
    rng = np.random.default_rng(seed)
    cells = list(itertools.combinations(range(9), 3 + seed % 2))
    chosen = rng.permutation(cells)[: rng.integers(5, 60)].tolist()
    assert_matches_dense_ranks(cc.SimplicialComplex([*chosen, [20, 21], [30]]))


@pytest.mark.parametrize("periodic", list(itertools.product([False, True], repeat=3)))
def test_grids(periodic):
    assert_matches_dense_ranks(cc.Grid((1, 2, 3), periodic=periodic))


def test_a_huge_grid_needs_no_memory():
    M = cc.Grid((10**5,) * 3, periodic=(True, False, True))
    assert cc.betti_numbers(M) == (1, 2, 1, 0)
    with pytest.raises(MemoryError):
        cc.cohomology_basis(M, 1)


def disc(word, first):
    """A disc glued along a closed path of vertices. Its own vertices count from `first`."""
    n = len(word)
    for i in range(n):
        here, ahead = first + i, first + (i + 1) % n
        yield from ([word[i - 1], word[i], here], [word[i], here, ahead], [here, ahead, first + n])


A, B = [0, 1, 2], [0, 3, 4]
A_BACK, B_BACK = [0, 2, 1], [0, 4, 3]


@pytest.mark.parametrize(
    ("word", "betti"),
    [
        (A + B + A_BACK + B_BACK, (1, 2, 1)),
        (A + B + A_BACK + B, (1, 1, 0)),
        (A * 2, (1, 0, 0)),
        (A * 7, (1, 0, 0)),
        (A * 2 + B * 3, (1, 1, 0)),
    ],
    ids=["torus", "Klein bottle", "RP2", "order 7", "trefoil group"],
)
def test_torsion_does_not_count(word, betti):
    M = cc.SimplicialComplex(list(disc(word, 5)))
    assert cc.betti_numbers(M) == betti
    assert_matches_dense_ranks(M)


def test_cubes_with_a_cavity():
    cubes = np.delete(cc.Grid((3, 3, 3)).faces(3), 13, axis=0)
    assert cc.betti_numbers(cc.CubicalComplex(cubes)) == (1, 0, 1, 0)


def test_arguments():
    M = cc.SimplicialComplex([[0, 1]])
    assert cc.cohomology_basis(M, -1) == cc.cohomology_basis(M, 2) == []
    with pytest.raises(TypeError, match="degree"):
        cc.cohomology_basis(M, 0.5)
    with pytest.raises(TypeError, match="complex"):
        cc.betti_numbers([[0, 1]])
