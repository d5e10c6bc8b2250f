"""Flux and force, against their definitions in M. Skopenkov, arXiv:1709.04788."""

import functools
import itertools
import operator

import numpy as np
import pytest
from numpy.testing import assert_allclose

import cupcap as cc

GRIDS = [
    cc.Grid((4,)),
    cc.Grid((3, 4), periodic=(False, True)),
    cc.Grid((3, 3, 3)),
    cc.Grid((1, 2, 3), periodic=True),
    cc.Grid((3, 2, 1, 2), periodic=(0, 1, 1, 1), spacing=(1, 2, 3, 4), signature="minkowski"),
]


def name(grid):
    return "x".join(map(str, grid.shape))


def add(terms):
    return functools.reduce(operator.add, terms)


def half_steps(grid, k):
    """The centres of the k-faces, in half steps."""
    return np.rint(2 * grid.centers(k) / grid.spacing).astype(int)


def random_tensor(grid, rise):
    """A tensor with terms of all degrees, and its value at two centres (KeyError off the grid)."""
    rng = np.random.default_rng(0)
    T = add(
        cc.cross(cc.random(grid, k, rng=rng), cc.random(grid, k + rise, dtype=complex, rng=rng))
        for k in range(grid.dim + 1)
    )
    return T, by_centres(T, grid)


def by_centres(T, grid):
    faces = {
        tuple(x): (k, i) for k in range(grid.dim + 1) for i, x in enumerate(half_steps(grid, k))
    }

    def face(x):
        return faces[tuple(np.where(grid.periodic, x % (2 * np.array(grid.shape)), x))]

    return lambda e, f: T.at(face(e), face(f))


def symmetric_tensor(grid):
    """A partially symmetric tensor, which is not symmetric."""
    fields = [cc.random(grid, k, rng=k) for k in range(grid.dim + 1)]
    return add(cc.cross(cc.sharp(a), a) for a in fields)


def literal_flux(T, h, k):
    e = np.eye(len(h), dtype=int)
    (l,) = np.flatnonzero(h % 2 == 0)
    value = 0
    for shift in itertools.product(*((0, 1) if x % 2 else (0,) for x in h)):
        f = h + shift
        sign = (-1) ** ((f[min(k, l) : max(k, l) + 1] % 2).sum() + l + 1)
        if k == l:
            value += sign * (T(f, f) - T(f + e[k], f - e[k]))
        elif f[k] % 2:
            value += sign * (T(f + e[l] - e[k], f) + T(f + e[l] + e[k], f))
    return value / 2


def half_size_flux(T, f, l, k):
    """def-flow-doubling, across the hyperface that is normal to axis l and ends at f."""
    e = np.eye(len(f), dtype=int)
    if k == l:
        value = T(f, f) - T(f + e[l], f - e[k])
    elif f[k] % 2:
        value = -T(f - e[k], f + e[l]) if f[l] % 2 else T(f + e[l] - e[k], f)
    else:
        value = T(f, f + e[l] - e[k]) if f[l] % 2 else -T(f + e[l], f - e[k])
    return (-1) ** (l + 1 + f[min(k, l) : max(k, l) + 1].sum()) * value / 2


def half_size_force(L, f, k):
    """def-flow-doubling, on the cell that ends at f."""
    e = np.eye(len(f), dtype=int)[k]
    return (-1) ** (1 + f[:k].sum()) * (L(f - e, f) if f[k] % 2 else L(f, f - e)) / 2


@pytest.mark.parametrize("grid", GRIDS, ids=name)
def test_flux_follows_the_definition_and_is_zero_where_that_leaves_the_grid(grid):
    T, at = random_tensor(grid, 0)
    for k in range(grid.dim):
        for h, value in zip(half_steps(grid, grid.dim - 1), cc.flux(T, k).values, strict=True):
            try:
                expected = literal_flux(at, h, k)
            except KeyError:
                expected = 0
            assert value == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize("grid", GRIDS, ids=name)
def test_force_follows_the_definition(grid):
    L, at = random_tensor(grid, 1)
    for k in range(grid.dim):
        for cell, value in zip(half_steps(grid, grid.dim), cc.force(L, k).values, strict=True):
            ends = cell + list(np.ndindex((2,) * grid.dim))
            assert value == pytest.approx(sum(half_size_force(at, f, k) for f in ends), abs=1e-13)


def test_the_flux_is_the_sum_over_the_doubling():
    """prop-flux."""
    grid = cc.Grid((3, 2, 3), periodic=True)
    T = symmetric_tensor(grid)
    at = by_centres(T, grid)
    for k in range(3):
        flux = cc.flux(T, k).values
        assert abs(flux).max() > 1
        for h, value in zip(half_steps(grid, 2), flux, strict=True):
            ends, l = h + list(np.ndindex(*(1 + h % 2))), np.argmin(h % 2)
            assert value == pytest.approx(sum(half_size_flux(at, f, l, k) for f in ends))


def test_stokes_on_each_cell_of_the_doubling():
    """prop-Stokes, which fails for a tensor that is not partially symmetric."""
    grid, e = cc.Grid((3, 3, 3), periodic=True), np.eye(3, dtype=int)

    def worst(tensor):
        T, L = by_centres(tensor, grid), by_centres(cc.boundary(tensor), grid)

        def excess(f, k):
            sides = (
                half_size_flux(T, f, l, k) - half_size_flux(T, f - e[l], l, k) for l in range(3)
            )
            return np.dot([1, -1, 1], list(sides)) - half_size_force(L, f, k)

        return max(abs(excess(np.array(f), k)) for *f, k in np.ndindex(2, 2, 2, 3))

    assert worst(symmetric_tensor(grid)) < 1e-13 < 0.1 < worst(random_tensor(grid, 0)[0])


@pytest.mark.parametrize("grid", [*GRIDS, cc.Grid((2, 1, 3, 2, 2, 2), periodic=True)], ids=name)
def test_the_flux_out_of_a_cell_is_the_force_of_the_boundary(grid):
    T = symmetric_tensor(grid)
    inside = tuple(slice(None) if periodic else slice(1, -1) for periodic in grid.periodic)
    for k in range(grid.dim):
        outflow, force = (
            x.block(range(grid.dim))[inside]
            for x in (cc.coboundary(cc.flux(T, k)), cc.force(cc.boundary(T), k))
        )
        assert_allclose(outflow, force, atol=1e-12)
        if grid.shape[k] > 2:
            assert abs(force).max() > 1e-2


def test_the_trace_of_the_flux_is_the_flux_of_the_trace():
    grid = GRIDS[1]
    T = cc.cross(cc.random(grid, 1, (2, 3), complex, 0), cc.random(grid, 1, (3, 2), complex, 1))
    expected = cc.flux(cc.trace(T).real, 1)
    assert_allclose(cc.trace(cc.flux(T, 1)).real.values, expected.values, atol=1e-13)


def test_wrong_tensors_and_axes_are_refused():
    T = symmetric_tensor(GRIDS[1])
    with pytest.raises(ValueError, match="degrees 0 and 1, not 0 and 0"):
        cc.force(T, 0)
    with pytest.raises(ValueError, match="degrees 0 and 0, not 0 and 1"):
        cc.flux(cc.boundary(T), 0)
    with pytest.raises(ValueError, match="from 0 to 1, not 2"):
        cc.flux(T, 2)
    with pytest.raises(TypeError, match="needs a Tensor"):
        cc.flux(cc.zeros(GRIDS[1], 1), 0)
