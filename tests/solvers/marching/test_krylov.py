import numpy as np
import pytest
from numpy.testing import assert_allclose

from cupcap.ranks.team import ALONE
from cupcap.solvers.marching.krylov import find_root, solve_symmetric


@pytest.mark.parametrize("nullity", [0, 3])
def test_an_indefinite_system(nullity):
    rng = np.random.default_rng(0)
    basis = np.linalg.qr(rng.normal(size=(30, 30)))[0]
    eigenvalues = rng.choice([-1, 1], 30) * rng.uniform(0.1, 2, 30) * (np.arange(30) >= nullity)
    matrix = basis * eigenvalues @ basis.T
    right = matrix @ rng.normal(size=30)
    found = solve_symmetric(ALONE, matrix.dot, right, 1e-14, 200)
    assert_allclose(found, np.linalg.pinv(matrix, 1e-10) @ right, atol=1e-11)


def test_a_root_that_plain_newton_steps_overshoot():
    rng = np.random.default_rng(0)
    matrix, root = np.eye(50) + 0.1 * rng.normal(size=(50, 50)), rng.uniform(-1, 1, 50)
    found = find_root(ALONE, lambda x: matrix @ np.arctan(x - root), root + 2, 2e-16, 40)
    assert_allclose(found, root, atol=1e-14)


def test_without_a_root_it_stops_at_a_finite_point():
    assert abs(find_root(ALONE, lambda x: 1 + x**2, np.ones(3), 2e-16, 40)).max() < 0.1
