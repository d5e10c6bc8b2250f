"""A run's report: the balances over its latest step, and the drift of totals since time 0."""

import math
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, NamedTuple

from cupcap.algebra.flux_stencil import Face
from cupcap.laws import Law, Report
from cupcap.laws.balances import Balances
from cupcap.laws.clearing import Clearing
from cupcap.laws.report import judged
from cupcap.laws.residuals import Residuals, relative
from cupcap.laws.transport import Stress
from cupcap.solvers.marching.spacetime import CURRENT, LEVELS
from cupcap.solvers.marching.states.lookahead import run_ahead
from cupcap.solvers.marching.states.state import State
from cupcap.solvers.marching.walls import walls_are_zero
from cupcap.stencil import passes
from cupcap.stencil.compiler import Output
from cupcap.stencil.forms import Form, Slot, load
from cupcap.stencil.geometry import moved
from cupcap.stencil.kernel import Kernel
from cupcap.stencil.precision import Precision
from cupcap.symbolic import structure
from cupcap.symbolic.nodes import Node

_LEAST_SINGLE = 1e-17


class _Conserved(NamedTuple):
    name: str
    subject: str
    density: Form
    axis: int | None = None
    """The component of the energy-momentum; None for a charge."""

    @property
    def label(self) -> str:
        return f"{self.name} {self.subject}".strip()


class Total(NamedTuple):
    value: float
    size: float
    """The sum of the density's absolute values, to which an approximate drift is relative."""
    sensitivity: float
    """The change for each unit of relative change in the stored values. Only their rounding moves
    an exact total, so its drift is relative to this."""


class Opening(NamedTuple):
    """What a run held at time 0."""

    totals: dict[str, Total]
    energy: float
    """Measured only if there is an absorber."""


class Audit:
    """It takes the totals when it is made, at time 0, unless it gets the `opening` of another."""

    def __init__(self, balances: Balances, state: State, opening: Opening | None = None) -> None:
        self._balances = balances
        self._theory = balances.theory
        self._state = state
        self._spacetime = state.scheme.spacetime
        self._everywhere = self._theory.grid.everywhere()
        self._lower = balances.lower(self._everywhere)
        self._conserved = [x for x in self._find_conserved() if _is_known(x.density)]
        densities = [x.density for x in self._conserved]
        self._totals_kernel = self._summing(densities + passes.sensitivity(densities))
        self.opening = opening or self._open()

    def _open(self) -> Opening:
        totals = dict(zip((x.label for x in self._conserved), self._totals(), strict=True))
        energy = self._held_energy() if self._spacetime.clear else 0.0
        if not all(map(math.isfinite, (energy, *(x.value for x in totals.values())))):
            raise ValueError(
                "the first step is not finite: the initial data are too large for this dt, or "
                f"their energy for {self._spacetime.precision.name.lower()} precision"
            )
        return Opening(totals, energy)

    def energy(self) -> float:
        return run_ahead(self._energy_kernel, self._state)[0].sum

    def report(self, symmetries: Iterable[tuple[Any, Any]]) -> Report:
        declared = self._theory.declared_currents(symmetries)
        residuals = self._residuals_with(declared) if declared else self._residuals
        laws = residuals.laws(run_ahead(residuals.kernel, self._state), self._state.steps)
        for x, now in zip(self._conserved, self._totals(), strict=True):
            if (then := self.opening.totals.get(x.label)) is None:
                continue  # The run is from a release that did not know this law.
            exact = x.axis is None or x.axis in self._balances.exact_axes
            scale = max(total.sensitivity if exact else total.size for total in (then, now))
            scale = max(scale, self._noise_of_solve(x.axis))
            work, traffic = (0, 0) if x.axis != 0 else (self._state.work, self._state.work_traffic)
            drift = relative(abs(now.value - then.value - work), scale + traffic)
            totals = then.value, now.value
            laws.append(Law(f"{x.name} drift", x.subject, drift, exact, totals=totals))
        if self._theory.is_gauged and self._conserved and self._conserved[0].axis == 0:
            laws.insert(-len(self._conserved), self._energy_over_one_step())
        implicit = (
            ()
            if self._state.scheme.is_explicit
            else ("Each step is implicit, and is iterated to rounding error.",)
        )
        notes = self._theory.notes() + implicit + self._underflow()
        precision, time = self._spacetime.precision, self._state.steps * self._spacetime.dt
        if (clearing := self.clearing()) is None:
            return Report(judged(laws, precision), notes, time=time)
        return Report(judged(clearing.faded(laws), precision), notes, clearing.absorbed, time)

    def _noise_of_solve(self, axis: int | None) -> float:
        """A least scale for momentum. An implicit step leaves rounding errors of the largest values
        in components that should be 0, and a field that is uniform along the axis has no others.
        """
        energy, spacing = self.opening.totals.get("energy"), self._theory.grid.spacing
        if not axis or energy is None or self._state.scheme.is_explicit:
            return 0.0
        return 1e-2 * energy.sensitivity * float(spacing[0] / spacing[axis])

    def _underflow(self) -> tuple[str, ...]:
        sites = self._spacetime.sites
        if sites.precision is Precision.DOUBLE or not (
            0 < sites.largest(self._state.slab(CURRENT)) < _LEAST_SINGLE
        ):
            return ()
        return (
            "The fields are so small that their squares underflow in single precision, so energy, "
            "momentum and charge are not measured reliably.",
        )

    def clearing(self) -> Clearing | None:
        if self._spacetime.clear is None:
            return None
        held = self._held_energy()
        absorbed = self.opening.energy + self._state.work - held
        return Clearing(self._spacetime.clear, held, absorbed, self._spacetime.precision)

    def _held_energy(self) -> float:
        """The total that only an absorber, or given fields that change, can move."""
        return run_ahead(self._held_kernel, self._state)[0].sum

    @cached_property
    def _held_kernel(self) -> Kernel:
        if not (self._theory.is_invariant_along(0) or self._state.counts_work):
            return self._energy_kernel
        return self._energy_of(self._balances.stress)

    def _energy_over_one_step(self) -> Law:
        """With a gauge field no flux through a cell is known, so the law is the total's."""
        now, later = run_ahead(self._step_kernel, self._state)
        return Law("energy", "total", relative(abs(later.sum - now.sum), now.absolute_sum), False)

    @cached_property
    def _step_kernel(self) -> Kernel:
        density = self._conserved[0].density
        levels = [slot for slot in density.slots() if slot.store == LEVELS]
        later = passes.substitute(
            [density], levels, lambda x: load(Slot(LEVELS, x.slot.time + 1), *x[1:])
        )
        return self._summing([density, *later])

    @cached_property
    def _residuals(self) -> Residuals:
        return self._residuals_with({})

    def _residuals_with(self, declared: Mapping[str, Node]) -> Residuals:
        balances = self._balances.all({**self._theory.currents, **declared})
        known = [x for x in balances if _is_known(x.form)]
        return Residuals(self._spacetime.sites, self._theory.grid, known)

    @cached_property
    def _energy_kernel(self) -> Kernel:
        theory = self._theory
        stress = Stress(structure.without_sources(theory.density, theory.fields), theory.fields)
        return self._energy_of(stress)

    def _energy_of(self, stress: Stress) -> Kernel:
        density = stress.density(self._lower, self._theory.grid, 0)
        if not _is_known(density):
            raise ValueError(
                "the energy of this density reaches further back than a run's two levels"
            )
        return self._summing([self._undriven(density)])

    def _find_conserved(self) -> list[_Conserved]:
        if self._spacetime.clear:
            return []
        theory, stress = self._theory, self._balances.stress
        # A fixed wall takes up momentum and charge, unless the fields vanish on it.
        sealed = walls_are_zero(self._spacetime, self._state.slab(CURRENT))
        closed = (True, *(sealed and periodic for periodic in self._spacetime.space.periodic))
        found = [
            _Conserved(
                *self._balances.transported(axis),
                self._undriven(stress.density(self._lower, theory.grid, axis)),
                axis,
            )
            for axis in range(theory.grid.dim)
            if closed[axis]
            and (theory.is_invariant_along(axis) or (axis == 0 and self._state.counts_work))
            and not (axis and theory.is_gauged)
        ]
        last_step = Face((0,), moved((0,) * theory.grid.dim, (0,), -1))
        for name, current in theory.currents.items() if sealed else ():
            found.append(_Conserved("charge", name, self._lower.components(current, last_step)[0]))
        return found

    def _undriven(self, density: Form) -> Form:
        """Without the coupling to sources that change in time, whose work is counted instead."""
        changing = self._state.given.changing(density.slots())
        return passes.without([density], changing)[0] if changing else density

    def _summing(self, densities: list[Form]) -> Kernel:
        return Kernel(self._spacetime.sites, [Output(x, self._everywhere) for x in densities])

    def _totals(self) -> list[Total]:
        tallies = run_ahead(self._totals_kernel, self._state)
        count = len(self._conserved)
        return [
            Total(density.sum, density.absolute_sum, sensitivity.sum)
            for density, sensitivity in zip(tallies[:count], tallies[count:], strict=True)
        ]


def _is_known(form: Form) -> bool:
    """Whether it reads no level older than those that the run holds."""
    return all(slot.time >= -1 for slot in form.slots() if slot.store == LEVELS)
