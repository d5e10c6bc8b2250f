"""Electrical networks in M. Skopenkov, arXiv:1709.04788."""

import numpy as np
import pytest

import cupcap as cc
from cupcap import boundary
from cupcap import coboundary as d


def potential(grid, source):
    flow = cc.Network(grid.faces(1)).solve(dict(enumerate(source.values)))
    return cc.Cochain(grid, 0, [flow[v] for v in range(grid.count(0))])


@pytest.fixture
def source():
    grid = cc.Grid((6, 5))
    wall, s = grid.on_boundary(0), cc.random(grid, 0, rng=0).values
    return cc.Cochain(grid, 0, wall * (s - s[wall].mean()))


@pytest.fixture
def phi(source):
    return potential(source.complex, source)


def test_a_current_exists_just_when_the_sources_balance(source, phi):
    """prop-current-existence, and Tellegen's identity."""
    j = cc.PlaneNetwork(phi).current
    assert boundary(j).values == pytest.approx(-source.values)
    assert d(j).values == pytest.approx(0)
    assert cc.pairing(d(phi), j) == pytest.approx(-cc.pairing(phi, source))
    with pytest.raises(ValueError, match="sources add up to"):
        potential(source.complex, source + 1e-9)


def test_the_potential_is_unique_up_to_a_constant(source, phi):
    """The proposition after eq-Ohm: solutions from any guess give one current."""
    u, s, M = cc.Field("u"), cc.Field("s"), phi.complex
    guess = cc.random(M, 0, rng=2) + 5
    other = cc.solve(cc.theories.network(u, s), M, given={s: source}, guess={u: guess})[u]
    assert -d(other).values == pytest.approx(cc.PlaneNetwork(phi).current.values)
    assert np.ptp((other - phi).values) < 1e-10 < 1 < abs((other - phi).values).min()


def test_the_potential_minimises_the_action(source, phi):
    """def-cap: a change of the potential raises the action by half the heat of the change."""
    u, s = cc.Field("u"), cc.Field("s")
    L, change = cc.theories.network(u, s), cc.random(phi.complex, 0, rng=1)
    rise = L.action({u: phi + change, s: source}) - L.action({u: phi, s: source})
    assert rise == pytest.approx((d(change).values ** 2).sum() / 2)


def test_the_magnetic_field_and_its_potential(phi):
    """prop-magnetic-existence."""
    plane, inner = cc.PlaneNetwork(phi), ~phi.complex.on_boundary(1)
    assert boundary(plane.magnetic_field).values[inner] == pytest.approx(d(phi).values[inner])
    assert d(plane.vector_potential).values == pytest.approx(plane.magnetic_field.values)


def test_energy_and_magnetic_momentum(phi):
    """def-doubling. Energy balances at inner vertices only: it enters through the boundary."""
    plane = cc.PlaneNetwork(phi)
    excess = (boundary(plane.poynting_vector) - plane.joule_power).block(())
    assert excess[1:-1, 1:-1] == pytest.approx(0)
    assert abs(excess).max() > 0.1
    force = d(plane.magnetic_pressure) + plane.lorentz_force
    assert force.block((0,))[1:-1, 1::2] == pytest.approx(0)
    assert force.block((1,))[1::2, 1:-1] == pytest.approx(0)


@pytest.mark.parametrize("k", [0, 1])
def test_the_stress_is_conserved(phi, k):
    """def-Maxwell-stress and cor-networks-momentum-conservation."""
    sigma, axes = cc.PlaneNetwork(phi).stress[k], (k, 1 - k)
    a, b = (d(phi).block((axis,)).transpose(axes) for axis in axes)
    along, across = (2 * (-1) ** k * sigma.block((axis,)).transpose(axes) for axis in axes)
    for x, y in np.ndindex(a.shape[0] - 2, b.shape[1] - 2):
        x, y = x + 1, y + 1
        assert along[x, y] == pytest.approx((b[x, y] + b[x + 1, y]) * a[x, y])
        assert across[x, y] == pytest.approx(b[x, y] ** 2 - a[x, y + 1] * a[x - 1, y + 1])
    assert d(sigma).block((0, 1))[1:-1, 1:-1] == pytest.approx(0)


@pytest.mark.parametrize("k", [0, 1])
def test_the_stress_is_minus_the_flux(phi, k, assert_same):
    """rem-networks-momentum prints it without the sign."""
    assert_same(cc.PlaneNetwork(phi).stress[k], -cc.flux(cc.cross(d(phi), d(phi)), k))


def errors_on_the_plate(N):
    """For φ + iF = exp z, z measured from the centre, at a distance of 1/4 from the boundary."""
    grid = cc.Grid((N, N), spacing=1 / N)
    s, t = cc.zeros(grid, 0), np.linspace(-0.5, 0.5, N + 2)
    # What enters through a piece of the boundary is the change of F along it.
    s.block(())[0] -= np.diff(np.exp(-0.5 + 1j * t).imag)
    s.block(())[-1] += np.diff(np.exp(0.5 + 1j * t).imag)
    s.block(())[:, 0] += np.diff(np.exp(t - 0.5j).imag)
    s.block(())[:, -1] -= np.diff(np.exp(t + 0.5j).imag)
    phi = potential(grid, s)
    phi -= phi.block(())[N // 2, N // 2]
    plane = cc.PlaneNetwork(phi)

    def error(a, exact, axes=(), part=np.s_[:]):
        z = cc.Cochain(a.complex, a.degree, a.complex.centers(a.degree) @ [1, 1j] - 0.5 - 0.5j)
        z, values = z.block(axes)[part], a.block(axes)[part]
        inside = np.maximum(abs(z.real), abs(z.imag)) <= 0.25
        return abs(values - exact(np.exp(z)))[inside].max()

    # With w = exp z, the gradient of φ is (Re w, −Im w) and F is Im w.
    (S, L), (sigma1, sigma2) = (plane.poynting_vector, plane.lorentz_force), plane.stress
    midpoints, spokes = np.s_[1::2, ::2], (np.s_[:, 1::2], np.s_[1::2])
    return {
        "phi": error(phi, lambda w: w.real - 1),
        "j0": error(N * plane.current, lambda w: -w.real, (0,)),
        "j1": error(N * plane.current, lambda w: w.imag, (1,)),
        "F": error(plane.magnetic_field, lambda w: w.imag, (0, 1)),
        "density": error(N**2 / 2 * cc.cap(d(phi), d(phi)), lambda w: abs(w) ** 2 / 2),
        # A midpoint holds the heat of its own edge: two of them add up to |∇φ|².
        "W0": error(N**2 * plane.joule_power, lambda w: w.real**2, (), midpoints),
        "W1": error(N**2 * plane.joule_power, lambda w: w.imag**2, (), midpoints[::-1]),
        "P": error(plane.magnetic_pressure, lambda w: w.imag**2 / 2, (), midpoints),
        "S0": error(N * S, lambda w: -(w.imag**2), (0,), spokes[0]),
        "S1": error(N * S, lambda w: -w.real * w.imag, (1,), spokes[1]),
        "L0": error(N * L, lambda w: -(w.imag**2) / 2, (0,), spokes[0]),
        "L1": error(N * L, lambda w: -w.real * w.imag / 2, (1,), spokes[1]),
        "sigma10": error(N**2 * sigma1, lambda w: -(w**2).imag / 2, (0,)),
        "sigma11": error(N**2 * sigma1, lambda w: -(w**2).real / 2, (1,)),
        "sigma20": error(N**2 * sigma2, lambda w: -(w**2).real / 2, (0,)),
        "sigma21": error(N**2 * sigma2, lambda w: (w**2).imag / 2, (1,)),
    }


def test_convergence_to_a_conducting_plate():
    """th-networks-convergence: each error at least nearly halves with the spacing.

    The theorem's limit for the Joule power holds for the sum over a horizontal and a vertical
    edge, and not, as printed, for each of them.
    """
    coarse, fine = errors_on_the_plate(64), errors_on_the_plate(128)
    for name in fine:
        assert fine[name] < 0.05, name
        assert np.log2(coarse[name] / fine[name]) > 0.85, name


def test_the_resistance_across_a_diagonal_tends_to_two_over_pi():
    """The unit lattice of def-epsilon. The error falls as 1/N², so extrapolation removes it."""

    def excess(n):
        net, middle = cc.Network(cc.Grid((n - 1, n - 1)).faces(1)), (n // 2) * (n + 1)
        return net.effective_resistance(middle, middle - n - 1) - 2 / np.pi

    coarse, fine = excess(32), excess(64)
    assert 0 < fine < 5e-4
    assert abs(4 * fine - coarse) / 3 < 1e-6
