import numpy as np
import pytest

import cupcap as cc
from cupcap import coboundary as d

GRID = cc.Grid((5, 4))


def driven(grid, conductance):
    """The potential for random values on the boundary."""
    wall = np.flatnonzero(grid.on_boundary(0))
    values = np.random.default_rng(0).normal(size=len(wall))
    net = cc.Network(grid.faces(1), 1 / conductance.values)
    flow = net.solve(fixed=dict(zip(wall, values, strict=True)))
    return cc.Cochain(grid, 0, [flow[v] for v in range(grid.count(0))])


def by_place(a, scale):
    """Values by the centres of their faces, in half steps of the grid."""
    return dict(zip(map(tuple, scale * a.complex.centers(a.degree)), a.values, strict=True))


def test_quantities_on_the_doubling_match_their_definitions():
    c = cc.exp(cc.random(GRID, 1, rng=1))
    phi = driven(GRID, c)
    plane = cc.PlaneNetwork(phi, c)
    rise, j, F = (by_place(a, 2) for a in (d(phi), -c * d(phi), plane.magnetic_field))
    assert F[5, 5] == 0
    for v, W in by_place(plane.joule_power, 2).items():
        assert pytest.approx(-rise[v] * j[v] if v in j else 0) == W
    for (x, y), P in by_place(plane.magnetic_pressure, 2).items():
        near = [F[f] for f in [(x, y), (x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1)] if f in F]
        assert pytest.approx(near[0] * near[-1] / 2 if (x, y) in F or len(near) == 2 else 0) == P
    doubled = plane.poynting_vector.complex
    for i, ends in enumerate(2 * doubled.centers(0)[doubled.faces(1)]):
        f, e = sorted(map(tuple, ends), key=lambda v: v not in F)
        factor = F.get(f, 0) * (1 if e[0] % 2 == 0 else -1)
        assert plane.poynting_vector.values[i] == pytest.approx(factor * rise.get(e, 0))
        assert plane.lorentz_force.values[i] == pytest.approx(-factor * j.get(e, 0) / 2)


@pytest.mark.parametrize("shape", [(1, 1), (1, 4), (2, 3), (3, 3), (7, 4)])
def test_laws_hold_for_any_conductances(shape):
    grid = cc.Grid(shape, spacing=(0.3, 2))
    c = cc.exp(cc.random(grid, 1, rng=1))
    report = cc.PlaneNetwork(driven(grid, c) + 1e6, c).check()
    assert max(law.residual for law in report) < 1e-14


def test_stress_is_conserved_along_layers_only():
    grid = cc.Grid((6, 5), spacing=(0.3, 2))
    c = cc.Cochain(grid, 1, 1 + grid.centers(1)[:, 1] ** 2)
    plane = cc.PlaneNetwork(driven(grid, c), c)
    along, across = (abs(d(sigma).block((0, 1))[1:-1, 1:-1]).max() for sigma in plane.stress)
    assert along < 1e-13 < 1e-2 < across
    assert [(x.subject, x.ok) for x in plane.check() if x.name == "momentum"] == [("axis 0", True)]


def test_laws_fail_for_a_source_inside():
    phi = driven(GRID, cc.zeros(GRID, 1) + 1)
    phi.block(())[2, 2] += 1e-6
    report = cc.PlaneNetwork(phi).check()
    assert {law.name for law in report if law.ok} == {"vector potential"}
    assert report["current"].where == (2, 2)


@pytest.mark.parametrize(
    ("quantity", "law"),
    [
        ("magnetic_field", "ampere"),
        ("vector_potential", "vector potential"),
        ("joule_power", "energy"),
        ("poynting_vector", "energy"),
        ("lorentz_force", "magnetic momentum"),
        ("magnetic_pressure", "magnetic momentum"),
    ],
)
def test_a_wrong_quantity_breaks_its_law(quantity, law):
    plane = cc.PlaneNetwork(driven(GRID, cc.zeros(GRID, 1) + 1))
    assert plane.check().ok
    getattr(plane, quantity).values *= 1 + 1e-6
    assert not plane.check()[law].ok


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([np.zeros(4)], "needs a Cochain"),
        ([cc.zeros(cc.Grid((3, 3), periodic=True), 0)], "not periodic"),
        ([cc.zeros(cc.Grid((3, 3, 3)), 0)], "two axes"),
        ([cc.zeros(GRID, 1)], "0-cochain of real scalars"),
        ([cc.zeros(GRID, 0) + np.nan], "not finite"),
        ([cc.zeros(GRID, 0), cc.zeros(GRID, 1)], "positive"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        cc.PlaneNetwork(*arguments)
