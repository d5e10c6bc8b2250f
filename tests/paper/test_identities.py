"""The identities of M. Skopenkov, arXiv:1709.04788, section "Identities", without a gauge field."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cupcap as cc
from cupcap import boundary, cap, cop, cup, pairing, total, trace
from cupcap import coboundary as d


class Case:
    """A complex, and a source of degrees and of cochains on it."""

    def __init__(self, M, seed, matrices):
        self.M, self.matrices, self.rng = M, matrices, np.random.default_rng(seed)

    def __repr__(self):
        return f"<{self.M}, matrices={self.matrices}>"

    def degrees(self, count, spare=0):
        """Degrees that add up to at most dim − spare, so that the results are not empty."""
        room = max(self.M.dim - spare, 0)
        cuts = np.sort(self.rng.integers(0, room + 1, count))
        return self.rng.permutation(np.diff(cuts, prepend=0)).tolist()

    def chain(self, *degrees):
        """Cochains whose values can be multiplied in this order."""
        sizes = self.rng.integers(1, 4, len(degrees) + 1).tolist()
        shapes = [tuple(sizes[i : i + 2]) if self.matrices else () for i in range(len(degrees))]
        return [self.random(k, shape) for k, shape in zip(degrees, shapes, strict=True)]

    def random(self, k, shape):
        return cc.random(self.M, k, shape, (float, complex)[self.rng.integers(2)], self.rng)

    def like(self, a):
        return self.random(a.degree, a.values.shape[1:])


@st.composite
def grids(draw, dim):
    def each(values):
        return draw(st.lists(values, min_size=dim, max_size=dim))

    return cc.Grid(
        each(st.integers(1, 5 if dim < 4 else 2)),
        spacing=each(st.floats(0.25, 4)),
        periodic=each(st.booleans()),
        signature=draw(st.sampled_from(["euclidean", "minkowski"])),
    )


@st.composite
def simplices(draw, dim):
    """Random cells of all sizes, on points near those of a regular simplex."""
    rng, vertices = np.random.default_rng(draw(st.integers(0, 2**32))), dim + 4
    sizes = [dim + 1] * 4 + rng.integers(1, dim + 2, 3).tolist()
    points = 2 * np.eye(vertices) + 0.2 * rng.random((vertices, vertices))
    return cc.SimplicialComplex([rng.choice(vertices, n, replace=False) for n in sizes], points)


@st.composite
def cubes(draw, dim):
    """Most cells of a cylinder, under shuffled labels."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    grid = cc.Grid((3, 2, 2, 1)[:dim], periodic=[True] + [False] * (dim - 1))
    cells = rng.permutation(grid.count(0))[rng.permutation(grid.faces(dim))[1:]]
    return cc.CubicalComplex(cells, subdivide=dim < 4 and draw(st.booleans()))


ON_CUBES = [(grids, dim) for dim in range(1, 7)] + [(cubes, dim) for dim in range(1, 5)]
ON_ALL = ON_CUBES + [(simplices, dim) for dim in range(1, 6)]


def identity(check, families=ON_ALL):
    @pytest.mark.parametrize(("complexes", "dim"), families)
    @settings(max_examples=12, derandomize=True, deadline=None, database=None)
    @given(data=st.data(), seed=st.integers(0, 2**32), matrices=st.booleans())
    def test(complexes, dim, data, seed, matrices):
        check(Case(data.draw(complexes(dim)), seed, matrices))

    return test


def assert_equal(a, b):
    assert (a.degree, a.values.shape) == (b.degree, b.values.shape)
    assert abs(a.values - b.values).max(initial=0) < 1e-11


def close(x):
    return pytest.approx(x, rel=1e-12, abs=1e-10)


@identity
def test_boundaries_have_no_boundary(case):
    (k,) = case.degrees(1, spare=2)
    a, b, edges = case.chain(k, k + 2, 1)
    assert abs(d(d(a)).values).max(initial=0) < 1e-13
    assert abs(boundary(boundary(b)).values).max() < 1e-13
    assert np.max(abs(total(boundary(edges)))) < 1e-11


@identity
def test_the_leibniz_rule_for_cup(case):
    k, l = case.degrees(2, spare=1)
    a, b = case.chain(k, l)
    assert_equal(d(cup(a, b)), cup(d(a), b) + (-1) ** k * cup(a, d(b)))


@identity
def test_the_leibniz_rule_for_cap(case):
    k, l = case.degrees(2, spare=1)
    a, b = case.chain(k + l + 1, l)
    assert_equal(boundary(cap(a, b)), (-1) ** l * (cap(boundary(a), b) - cap(a, d(b))))


@identity
def test_the_leibniz_rule_for_cop(case):
    k, l = case.degrees(2, spare=1)
    a, b = case.chain(k, k + l + 1)
    assert_equal(boundary(cop(a, b)), cop(a, boundary(b)) + (-1) ** (l + 1) * cop(d(a), b))


@identity
def test_the_four_associative_laws(case):
    k, l, m = case.degrees(3)
    a, b, c = case.chain(k, l, m)
    assert_equal(cup(cup(a, b), c), cup(a, cup(b, c)))
    a, b, c = case.chain(k + l + m, l, m)
    assert_equal(cap(cap(a, b), c), cap(a, cup(b, c)))
    a, b, c = case.chain(k, l, k + l + m)
    assert_equal(cop(a, cop(b, c)), cop(cup(a, b), c))
    a, b, c = case.chain(k, k + l + m, m)
    assert_equal(cap(cop(a, b), c), cop(a, cap(b, c)))


@identity
def test_the_conjugate_of_a_cup_with_a_function(case):
    (k,) = case.degrees(1)
    f, a, g = case.chain(0, k, 0)
    assert_equal(cup(f, a).H, cap(a.H, f.H))
    assert_equal(cup(a, g).H, cop(g.H, a.H))


@identity
def test_the_pairing_is_the_total_of_a_cap_or_a_cop(case):
    (a,) = case.chain(*case.degrees(1))
    b = case.like(a)
    assert pairing(a, b) == close(total(trace(cap(a, b.H))).real)
    assert pairing(a, b) == close(total(trace(cop(a, b.H))).real)
    assert pairing(a, a) == close((abs(a.values) ** 2).sum())


@identity
def test_boundary_is_adjoint_to_coboundary(case):
    (a,) = case.chain(*case.degrees(1, spare=1))
    y = case.like(d(a))
    assert pairing(y, d(a)) == close(pairing(boundary(y), a))


@identity
def test_cap_and_cop_are_adjoint_to_cup(case):
    a, b = case.chain(*case.degrees(2))
    y = case.like(cup(a, b))
    assert pairing(y, cup(a, b)) == close(pairing(cap(y.H, a).H, b))
    assert pairing(y, cup(a, b)) == close(pairing(cop(b, y.H).H, a))


@partial(identity, families=ON_CUBES)
def test_boundaries_are_products_with_the_unit_edge_field(case):
    (k,) = case.degrees(1)
    (a,) = case.chain(k)
    one = cc.zeros(case.M, 1) + 1
    assert_equal(d(a), cup(one, a) - (-1) ** k * cup(a, one))
    assert_equal(boundary(a), cap(a, one) + (-1) ** k * cop(one, a))


@identity
def test_sharp_is_self_adjoint_and_invertible(case):
    (a,) = case.chain(*case.degrees(1))
    b = case.like(a)
    assert pairing(cc.sharp(a), b) == close(pairing(a, cc.sharp(b)))
    assert_equal(cc.sharp(cc.sharp(a), inverse=True), a)
