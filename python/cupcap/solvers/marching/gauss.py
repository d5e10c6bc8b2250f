"""Gauss's law in a run: the equations on time-like faces, which marching only keeps."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from cupcap.laws import Law
from cupcap.laws.balances import Balance, Balances
from cupcap.laws.report import TOLERANCES
from cupcap.laws.residuals import Residuals
from cupcap.solvers.marching.projection import Projection
from cupcap.solvers.marching.spacetime import EARLIER
from cupcap.solvers.marching.states.lookahead import run_ahead
from cupcap.solvers.marching.states.state import State
from cupcap.stencil.precision import Precision
from cupcap.symbolic.nodes import Node

_MENDED = {Precision.DOUBLE: 1e-14, Precision.SINGLE: 2e-7}
_ROUNDING = {Precision.DOUBLE: 1e-12, Precision.SINGLE: 1e-5}
_MOST_CORRECTIONS = 12


class GaussLaw:
    def __init__(self, balances: Balances, state: State) -> None:
        self._state = state
        self._balances = balances
        self._compiled: dict[tuple[Node, ...], Residuals] = {}
        self.peaks = np.zeros(1)
        """The largest terms that each sum has had before a step."""
        self._spacetime = state.scheme.spacetime
        precision = self._spacetime.precision
        self._tolerance = TOLERANCES[precision]
        self._mended, self._rounding = _MENDED[precision], _ROUNDING[precision]
        self._fields = [field for field in self._spacetime.fields if field.type.degree]
        for field in self._fields:
            if not balances.theory.has_gauss_law(field):
                raise ValueError(
                    f"the Lagrangian is not gauge invariant in {field.detail}, so it has no Gauss "
                    "law, and its links cannot be 1 on time-like edges as marching needs"
                )

    def holds(self) -> bool:
        return not self._fields or self._worst(self._fields).residual < self._tolerance

    def mend(self, project: bool) -> None:
        """Finds the time-like values of massive fields, and if asked corrects the others."""
        fields = [f for f in self._fields if project or f in self._spacetime.massive]
        if not fields or self._worst(fields).residual <= self._mended:
            return
        projection = Projection(self._state, fields, self._sums(fields))
        sites, earlier, excess = self._spacetime.sites, self._state.slab(EARLIER), math.inf
        size = sites.largest(earlier)
        for _ in range(_MOST_CORRECTIONS):
            excess, before = projection.correct(), excess
            if sites.largest(earlier) < self._rounding * size:
                earlier.view()[...] = 0  # All of it was in excess, and only rounding is left.
                earlier.wrap()
            if self._worst(fields).residual <= self._mended or not excess < 0.9 * before:
                return

    def require(self, projected: bool) -> None:
        if not self.holds():
            remedy = (
                "No field can mend that: without fixed walls, a space holds no net charge"
                if projected
                else "Pass project=True to mend them, and see that any current is conserved"
            )
            place = _place(self._worst(self._fields))
            raise ValueError(f"the initial data break Gauss's law for {place}. {remedy}")
        if self._spacetime.given:
            self.require_conserved()

    def require_conserved(self) -> None:
        """Refuses the next step if it would break the law."""
        if not self._fields:
            return
        tallies = run_ahead(self._next_step.kernel, self._state)
        errors, sizes = np.split(np.array([x.largest for x in tallies]), 2)
        if not np.isfinite(sizes).all():
            return  # The step blows up, and says so itself.
        # Fields that have died down leave behind the rounding error of their largest values.
        self.peaks = np.maximum(self.peaks, sizes)
        worst = max(self._next_step.laws(tallies), key=lambda law: law.residual, default=None)
        if (
            worst
            and worst.residual >= self._tolerance
            and (errors > self._rounding * self.peaks).any()
        ):
            raise ValueError(
                "the given current is not conserved at time "
                f"{self._state.steps * self._spacetime.dt:.12g}: the step breaks Gauss's law for "
                f"{_place(worst)}. The sources in cupcap.electrodynamics are always conserved"
            )

    @cached_property
    def _next_step(self) -> Residuals:
        spacetime = self._spacetime
        return Residuals(spacetime.sites, spacetime.grid, self._sums(self._fields, level=0))

    def _sums(self, fields: Sequence[Node], level: int = -1) -> list[Balance]:
        return [x for field in fields for x in self._balances.gauss(field, level)]

    def _worst(self, fields: Sequence[Node]) -> Law:
        key, spacetime = tuple(fields), self._spacetime
        if key not in self._compiled:
            self._compiled[key] = Residuals(spacetime.sites, spacetime.grid, self._sums(fields))
        residuals = self._compiled[key]
        laws = residuals.laws(run_ahead(residuals.kernel, self._state))
        return max(laws, key=lambda law: law.residual)


def _place(law: Law) -> str:
    where = ", ".join(f"{x:.8g}" for x in (law.where or ())[1:])
    return f"{law.subject} by {law.residual:.1e} of its terms, at ({where})"
