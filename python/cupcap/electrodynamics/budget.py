"""The terms of each cell's exact balance of energy (axis 0) and momentum, in physical units.

Over a step, held changes by −dt (δ flow + loss). Faces are those of space, on the current level.
"""

from fractions import Fraction

from cupcap.algebra.flux_stencil import Face
from cupcap.laws import transport
from cupcap.solvers import Evolution
from cupcap.stencil.forms import Form
from cupcap.stencil.geometry import moved


class Budget:
    def __init__(self, run: Evolution) -> None:
        if 0 not in run._balances.exact_axes:
            raise ValueError(
                "this run has no exact flux of energy: that needs a Lagrangian that is at most "
                "quadratic, with static media and no gauge field"
            )
        self._grid = run._spacetime.grid
        self._stress = run._balances.stress
        self._lower = run._balances.lower(self._grid.everywhere())

    def held(self, cell: Face, axis: int = 0) -> Form:
        return self._unit(axis) * transport.flux(self._lower, self._stress.bilinear, cell, axis)

    def flow(self, wall: Face, axis: int = 0) -> Form:
        """Through a wall in unit time, in the latest step."""
        flux = transport.flux(self._lower, self._stress.bilinear, _swept(wall), axis)
        return (-self._unit(axis) / self._grid.spacing[0]) * flux

    def loss(self, cell: Face, axis: int = 0) -> Form:
        """To the sources in unit time, in the latest step."""
        pairs = transport.tensor_boundary(self._stress.of_sources)
        force = transport.force(self._lower, pairs, _swept(cell), axis)
        return (self._unit(axis) / self._grid.spacing[0]) * force

    def _unit(self, axis: int) -> Fraction:
        return (-1 if axis else 1) / self._grid.spacing[axis]


def _swept(face: Face) -> Face:
    return Face((0, *face.axes), moved(face.offset, (0,), -1))
