"""The fields round a plane grid of resistors (M. Skopenkov, arXiv:1709.04788)."""

from functools import cached_property

import numpy as np

from cupcap import theories
from cupcap.algebra import Cochain, boundary, coboundary, coboundary_matrix, cross, flux, zeros
from cupcap.algebra.cochain import require_cochain
from cupcap.algebra.requirements import require_alike
from cupcap.algebra.values import Array
from cupcap.laws import Law, Report, check
from cupcap.networks import doubling
from cupcap.networks.flow import exact_law
from cupcap.symbolic import Field
from cupcap.topology import Grid


class PlaneNetwork:
    """The quantities that follow from a potential on a plane grid, as cochains.

    `conductance` is a 1-cochain, 1 by default. Current may enter at the boundary only; for any
    other potential there is no magnetic field, and `check` fails.
    """

    def __init__(self, potential: Cochain, conductance: Cochain | None = None) -> None:
        grid = require_cochain(potential, "potential").complex
        if not isinstance(grid, Grid) or grid.periodic != (False, False):
            raise ValueError(f"potential must be on a grid of two axes, not periodic; not {grid}")
        self._grid = grid
        self._potential = _real_scalars(potential, 0, "potential")
        self._rise = coboundary(self._potential)
        conductance = zeros(grid, 1) + 1 if conductance is None else conductance
        self._conductance = _real_scalars(conductance, 1, "conductance")
        require_alike(self._rise, conductance, "conductance")
        if (least := conductance.values.min()) <= 0:
            raise ValueError(f"conductance must be positive, but it has the value {least}")

    def __repr__(self) -> str:
        return f"<plane network on {self._grid}>"

    @cached_property
    def current(self) -> Cochain:
        """j = −c δφ."""
        return -self._conductance * self._rise

    @cached_property
    def magnetic_field(self) -> Cochain:
        """F on the faces, with −∂F = j on inner edges and F = 0 on the middle face."""
        F = zeros(self._grid, 2)
        values, (x, y) = F.block((0, 1)), (n // 2 for n in self._grid.shape)
        values[1:] = self.current.block((1,))[1:-1, y].cumsum()[:, None]
        steps = np.pad(self.current.block((0,))[:, 1:-1], ((0, 0), (1, 0))).cumsum(axis=1)
        values -= steps - steps[:, [y]]
        return F - float(values[x, y])

    @cached_property
    def vector_potential(self) -> Cochain:
        """A on the edges, with δA = F, in the gauge where it is 0 along axis 0."""
        A = zeros(self._grid, 1)
        A.block((1,))[1:] = self.magnetic_field.block((0, 1)).cumsum(axis=0)
        return A

    @cached_property
    def joule_power(self) -> Cochain:
        """W on the doubling's vertices: −j δφ at the midpoints of edges, else 0."""
        return doubling.at_midpoints(-self._rise * self.current)

    @cached_property
    def poynting_vector(self) -> Cochain:
        """S on the doubling's edges, with ∂S = W at inner vertices."""
        return doubling.across(self._rise, self.magnetic_field)

    @cached_property
    def lorentz_force(self) -> Cochain:
        """L on the doubling's edges."""
        return doubling.across(-0.5 * self.current, self.magnetic_field)

    @cached_property
    def magnetic_pressure(self) -> Cochain:
        """P on the doubling's vertices, with δP + L = 0 from face centres to inner midpoints."""
        return doubling.half_square(self.magnetic_field)

    @cached_property
    def stress(self) -> tuple[Cochain, Cochain]:
        """The electric stress σ along each axis, on the grid's edges that do not meet a wall.

        δσ = 0 on the faces between them, if the conductance does not vary along that axis.
        """
        T = cross(self.current, self._rise)
        return flux(T, 0), flux(T, 1)

    def check(self) -> Report:
        """The exact law of each quantity, away from the boundary."""
        j, F, A = self.current, self.magnetic_field, self.vector_potential
        S, W = self.poynting_vector, self.joule_power
        P, L = self.magnetic_pressure, self.lorentz_force
        # Sizes of terms. δφ and j are written out in the potentials, whose rounding they carry.
        rise_size, F_size = _coboundary_size(self._potential), _size(F)
        j_size = self._conductance * rise_size
        S_size = doubling.across(rise_size, F_size)
        W_size = doubling.at_midpoints(rise_size * j_size)
        L_size = _size(doubling.across(0.5 * j_size, F_size))
        laws = (
            _law("current", "j", boundary(j), _boundary_size(j_size)),
            _law("ampere", "F", boundary(F) + j, _boundary_size(F) + j_size),
            _law("vector potential", "A", coboundary(A) - F, _coboundary_size(A) + F_size),
            _law("energy", "S, W", boundary(S) - W, _boundary_size(S_size) + W_size),
            _law(
                "magnetic momentum",
                "P, L",
                coboundary(P) + L,
                _coboundary_size(P) + L_size,
                doubling.inner_spokes(self._grid),
            ),
        )
        return Report(laws + self._stress_laws())

    def _stress_laws(self) -> tuple[Law, ...]:
        """σ is minus the flux of the Lagrangian's tensor, so its law is that of the momentum."""
        if min(self._grid.shape) < 3:  # Every face meets a wall.
            return ()
        phi, c = Field("phi"), Field("c", degree=1)
        L = theories.network(phi, conductance=c)
        report = check(L, {phi: self._potential}, given={c: self._conductance})
        return tuple(law for law in report if law.name == "momentum")


def _real_scalars(a: Cochain, degree: int, argument: str) -> Cochain:
    """A copy, since the quantities are computed later, when first asked for."""
    values = require_cochain(a, argument).values
    if a.degree != degree or values.ndim != 1 or np.iscomplexobj(values):
        raise ValueError(f"{argument} must be a {degree}-cochain of real scalars, not {a}")
    if not np.isfinite(values).all():
        raise ValueError(f"{argument} is not finite at face {np.isfinite(values).argmin()}")
    return +a


def _law(name: str, subject: str, sums: Cochain, sizes: Cochain, mask: Array | None = None) -> Law:
    grid, k = sums.complex, sums.degree
    mask = ~grid.on_boundary(k) if mask is None else mask
    return exact_law(name, subject, sums.values[mask], sizes.values[mask], grid.centers(k)[mask])


def _size(a: Cochain) -> Cochain:
    return Cochain(a.complex, a.degree, abs(a.values))


def _coboundary_size(a: Cochain) -> Cochain:
    matrix = coboundary_matrix(a.complex, a.degree)
    return Cochain(a.complex, a.degree + 1, abs(matrix) @ abs(a.values))


def _boundary_size(a: Cochain) -> Cochain:
    matrix = coboundary_matrix(a.complex, a.degree - 1)
    return Cochain(a.complex, a.degree - 1, abs(matrix).T @ abs(a.values))
