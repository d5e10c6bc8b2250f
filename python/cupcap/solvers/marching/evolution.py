"""Marching a Lagrangian's fields in time."""

import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from time import perf_counter
from typing import Any, Literal

import numpy as np

from cupcap.algebra import Cochain
from cupcap.laws import Report
from cupcap.laws.balances import Balances
from cupcap.laws.theory import Theory
from cupcap.solvers.errors import BlowUpError
from cupcap.solvers.marching import given as givens
from cupcap.solvers.marching import stability, start
from cupcap.solvers.marching.absorber import Absorber
from cupcap.solvers.marching.audit import Audit
from cupcap.solvers.marching.freedom import scheme_for
from cupcap.solvers.marching.friction import with_absorber
from cupcap.solvers.marching.gauss import GaussLaw
from cupcap.solvers.marching.recording import Recording
from cupcap.solvers.marching.scheme import Scheme
from cupcap.solvers.marching.spacetime import CURRENT, Spacetime, fetch
from cupcap.solvers.marching.state import ExplicitState, ImplicitState, State
from cupcap.solvers.solution import Solution
from cupcap.stencil.forms import without_cycle_collection
from cupcap.symbolic import Expression, Lagrangian, structure
from cupcap.symbolic.expression import by_field, field_node
from cupcap.symbolic.lagrangian import require_lagrangian
from cupcap.symbolic.nodes import Node, fields_of
from cupcap.topology import Grid
from cupcap.topology.arguments import integer, positive
from cupcap.topology.memory import require_memory

# The engine runs for about this many seconds before Python looks for Ctrl-C.
_POLL_SECONDS = 0.1

# Beyond this, the volume of a cell of spacetime may overflow.
_WIDEST_UNITS = 1e45


class Evolution:
    """Solves a Lagrangian's spacetime equations for one time level after another.

    Args:
        space: a Euclidean grid of up to five axes. Time becomes axis 0 of spacetime.
        dt: the time step, or None to have a stable one chosen.
        initial: for each marching field, its cochain at time 0, or its levels at −dt and 0.
        velocity: for fields that start from one level; they are at rest otherwise.
        given: for each source or medium, its space-like part or the pair (time_like, space_like).
            A part is a cochain on space, a function of time that returns one, or None for 0.
            `cupcap.electrodynamics` makes sources and media from physical units.
        boundary: on the axes that are not periodic, "fixed" holds the values of time 0, "free"
            lets the faces on the walls obey their equations too, and an `Absorber` lets waves out.
        project: whether to mend initial data that break Gauss's law, or to refuse them.

    The run is in single precision if each marching field is declared so or starts from cochains
    that are. Velocities and given fields are converted to the run's precision.
    """

    @without_cycle_collection()
    def __init__(
        self,
        L: Lagrangian,
        space: Grid,
        dt: float | None,
        *,
        initial: Mapping[Any, Any],
        velocity: Mapping[Any, Cochain] | None = None,
        given: Mapping[Any, Any] | None = None,
        boundary: Literal["fixed", "free"] | Absorber = "fixed",
        project: bool = False,
    ) -> None:
        density = require_lagrangian(L)._density
        _require_setting(space, boundary)
        step = min(space.spacing) if dt is None else positive(dt, "dt")
        if not all(1 / _WIDEST_UNITS < h < _WIDEST_UNITS for h in (step, *space.spacing)):
            raise ValueError(
                f"dt and the spacings must be within {_WIDEST_UNITS:g} times 1, either way"
            )
        sources = by_field({} if given is None else given, "given")
        rates = by_field({} if velocity is None else velocity, "velocity")
        levels = by_field(initial, "initial")
        data = start.parse(levels, rates, space)
        fields = _marching_fields(L, space, data, sources)
        precision = start.precision(levels)
        parts = givens.parse(sources, space, precision)
        if isinstance(boundary, Absorber):
            spacetime = Spacetime(space, step, "fixed", fields, parts, precision, absorber=boundary)
        else:
            spacetime = Spacetime(space, step, boundary, fields, parts, precision)
        require_memory(2 * spacetime.sites.size_in_bytes(spacetime.layout.size), "the run")

        scheme = scheme_for(density, spacetime)
        current = start.current_level(scheme.spacetime, data)
        if dt is None:
            is_linear = structure.polynomial_degree(density, fields) <= 2
            step = stability.choose_dt(scheme, current, is_linear)
            scheme = Scheme(density, replace(scheme.spacetime, dt=step))
        else:
            stability.require_stable(scheme, current)
        scheme = with_absorber(scheme, current)
        spacetime = scheme.spacetime
        earlier = start.earlier_level(spacetime, data, current)
        self._state = (ExplicitState if scheme.is_explicit else ImplicitState)(
            scheme, earlier, current
        )

        invariant = {f: givens.invariant_spacetime_axes(f, parts, space) for f in sources}
        theory = Theory(L, fields, spacetime.grid, invariant)
        balances = Balances(theory, spacetime.read, spacetime.walls, spacetime.clear)
        self._balances, self._gauss = balances, GaussLaw(balances, self._state)
        start.finish(self._state, data, self._gauss, project)
        self._audit = Audit(balances, self._state)
        self._lagrangian = L
        self._spacetime = spacetime
        self._lock = threading.RLock()
        self._burst = self._state.steps_per_pass

    @property
    def space(self) -> Grid:
        return self._spacetime.space

    @property
    def dt(self) -> float:
        return self._spacetime.dt

    @property
    def dtype(self) -> np.dtype[Any]:
        """float64 or float32: the type of each real number that the run holds."""
        return self._spacetime.precision.real

    @property
    def steps(self) -> int:
        """The steps taken since time 0."""
        return self._state.blown_at or self._state.steps

    @property
    def implicit(self) -> bool:
        """Whether each step is found by iteration, which costs several explicit steps."""
        return not self._state.scheme.is_explicit

    @property
    def time(self) -> float:
        return self.steps * self.dt

    def advance(self, n: int = 1) -> None:
        """Takes n steps. After Ctrl-C the run stands at a whole step, and can go on."""
        with self._lock:  # A single step on a small grid takes less time than `_usable`.
            self._require_finite()
            left = _count(n)
            while left:
                steps, began = min(self._burst, left), perf_counter()
                self._state.advance(steps, self._gauss.require_conserved)
                self._require_finite()
                left -= steps
                if steps == self._burst and perf_counter() - began < _POLL_SECONDS / 2:
                    self._burst *= 2

    def record(self, n: int) -> Solution:
        """Takes n steps, and returns the two levels held before and the n new ones."""
        with self._usable() as state:
            recording = Recording(state, fields_of(self._lagrangian._density), _count(n))
            for _ in range(n):
                self.advance(1)
                recording.take()
            clearing = self._audit.clearing()
        return Solution(self._lagrangian, recording.values, self._spacetime.fields, None, clearing)

    def energy(self) -> float:
        """The energy of the fields now, without their coupling to given sources."""
        with self._usable():
            return self._audit.energy()

    def check(self, *, symmetries: Iterable[tuple[Any, Any]] = ()) -> Report:
        """Measures each law in every cell, and each total's drift. The run does not change."""
        with self._usable():
            return self._audit.report(symmetries)

    def __getitem__(self, field: Expression) -> Cochain:
        """A copy of the newest level."""
        node = field_node(field, "the key")
        if node not in self._spacetime.fields:
            raise KeyError(f"{field} does not march in this run, which has {self._names()}")
        with self._usable() as state:
            return fetch(self._spacetime.layout, state.slab(CURRENT), node, node.type.degree or 0)

    def __repr__(self) -> str:
        timing = f"dt={self.dt:g}, time={self.time:g}" + ", implicit" * self.implicit
        timing += self._spacetime.precision.choose("", ", single precision")
        return f"Evolution({self._names()} on {self.space}, {timing})"

    def _names(self) -> str:
        return ", ".join(str(Expression(field)) for field in self._spacetime.fields)

    @contextmanager
    def _usable(self) -> Iterator[State]:
        with self._lock:
            self._require_finite()
            yield self._state

    def _require_finite(self) -> None:
        if self._state.blown_at is not None:
            raise BlowUpError(self.steps, self.time)


def _count(n: int) -> int:
    n = n if type(n) is int else integer(n, "the number of steps")
    if n < 0:
        raise ValueError(f"the number of steps must be 0 or more, not {n}")
    return n


def _require_setting(space: object, boundary: object) -> None:
    if not isinstance(space, Grid):
        raise TypeError(f"space must be a Grid, not {type(space).__name__}")
    if space.signature != "euclidean" or space.dim > 5:
        raise ValueError(
            f"space must be a Euclidean grid of at most 5 axes, since time is added; not {space}"
        )
    if isinstance(boundary, Absorber):
        boundary._require_fit(space)
    elif boundary not in ("fixed", "free"):
        raise ValueError(f"boundary must be 'fixed', 'free' or an Absorber, not {boundary!r}")


def _marching_fields(
    L: Lagrangian, space: Grid, initial: Mapping[Node, Any], given: Mapping[Node, Any]
) -> tuple[Node, ...]:
    for field in (*initial, *given):
        L._own(Expression(field))
    for field in fields_of(L._density):
        if (field in initial) == (field in given):
            raise ValueError(
                f"the field {field.detail} must be in exactly one of initial and given"
            )
        if field in initial and (field.type.degree or 0) > space.dim:
            raise ValueError(
                f"{field.detail} has degree {field.type.degree}, but space has {space.dim} axes"
            )
    if not initial:
        raise ValueError("initial must hold at least one field to march")
    return tuple(field for field in fields_of(L._density) if field in initial)
