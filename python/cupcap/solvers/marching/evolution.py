"""Marching a Lagrangian's fields in time."""

import math
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from time import perf_counter
from typing import Any, Self
from weakref import WeakKeyDictionary

import numpy as np

from cupcap.algebra import Cochain
from cupcap.io.atomic import require_writable
from cupcap.io.paths import FilePath
from cupcap.laws import Report
from cupcap.ranks import team_of
from cupcap.ranks.team import Team
from cupcap.solvers.errors import BlowUpError
from cupcap.solvers.marching.assembly import Run, begin
from cupcap.solvers.marching.boundary import Side
from cupcap.solvers.marching.recording import Recording
from cupcap.solvers.marching.spacetime import CURRENT, fetch
from cupcap.solvers.marching.sparse.instrument import Instrument, restored
from cupcap.solvers.marching.states.state import State
from cupcap.solvers.progress import Progress, wanted
from cupcap.solvers.solution import Solution
from cupcap.stencil.forms import without_cycle_collection
from cupcap.symbolic import Expression, Lagrangian
from cupcap.symbolic.expression import by_field, field_node
from cupcap.symbolic.lagrangian import require_lagrangian
from cupcap.symbolic.nodes import Node, fields_of
from cupcap.topology import Grid
from cupcap.topology.arguments import integer

# The engine runs for about this many seconds before Python looks for Ctrl-C.
_POLL_SECONDS = 0.1


class Evolution:
    """Solves a Lagrangian's spacetime equations for one time level after another.

    Args:
        space: a Euclidean grid of up to five axes. Time becomes axis 0 of spacetime.
        dt: the time step, or None to have a stable one chosen.
        initial: for each marching field, its cochain at time 0, or its levels at −dt and 0.
            A function of position, as `sample` takes, may stand for a cochain.
        velocity: for fields that start from one level; they are at rest otherwise.
        given: for each source or medium, its space-like part or the pair (time_like, space_like).
            A part is a cochain on space, a function of time that returns one, or None for 0.
            `cupcap.electrodynamics` makes sources and media from physical units.
        boundary: on the axes that are not periodic, "fixed" holds the values of time 0, "free"
            lets the faces on the walls obey their equations too, and an `Absorber` lets waves out.
            A tuple gives one for each axis, with "periodic" for those that are.
        project: whether to mend initial data that break Gauss's law, or to refuse them.
        comm: an mpi4py communicator, whose ranks share the grid and all make the same calls.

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
        velocity: Mapping[Any, Any] | None = None,
        given: Mapping[Any, Any] | None = None,
        boundary: Side | Sequence[Side] = "fixed",
        project: bool = False,
        comm: Any = None,
    ) -> None:
        team = team_of(comm)
        with team.together("Evolution"):
            levels, rates = by_field(initial, "initial"), _optional(velocity, "velocity")
            L, sources = require_lagrangian(L), _optional(given, "given")
            self._adopt(begin(L, space, dt, levels, rates, sources, boundary, project, team))

    @classmethod
    def load(
        cls, path: FilePath, *, given: Mapping[Any, Any] | None = None, comm: Any = None
    ) -> Self:
        """A run that `save` wrote, which goes on bit for bit, on any number of ranks.

        Args:
            given: the given fields that hold Python functions, as they were first passed.
        """
        return cls._load(path, _optional(given, "given"), comm)

    @classmethod
    @without_cycle_collection()
    def _load(cls, path: FilePath, given: Mapping[Node, Any] | None, comm: Any = None) -> Self:
        """With `given` None, the run can only be checked."""
        # It brings in h5py, which is slow to import.
        from cupcap.solvers.marching.checkpoints.reading import read

        team, self = team_of(comm), cls.__new__(cls)
        with team.together("load"):
            run, records = read(path, given, team)
            self._adopt(run)
            self._kept = [restored(self, record) for record in records]
        return self

    def _adopt(self, run: Run) -> None:
        run.state.scheme.spacetime.team.agree()  # Only runs that all ranks have take a number.
        self._run = run
        self._lagrangian, self._state, self._balances = run.lagrangian, run.state, run.balances
        self._spacetime = run.state.scheme.spacetime
        self._team = self._spacetime.team
        self._number = next(self._team.run_numbers)
        self._lock = threading.RLock()
        self._burst = run.state.steps_per_pass
        self._instruments: WeakKeyDictionary[Instrument, None] = WeakKeyDictionary()
        self._kept: list[Instrument] = []

    @property
    def space(self) -> Grid:
        """The grid of one time level."""
        return self._spacetime.space

    @property
    def dt(self) -> float:
        """The time step, as it was passed or chosen."""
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
        """The time of the newest level."""
        return self.steps * self.dt

    @property
    def probes(self) -> tuple[Any, ...]:
        """The run's probes and boxes, in the order in which they were made."""
        return tuple(self._instruments)

    def advance(
        self,
        n: int = 1,
        *,
        checkpoint: FilePath | None = None,
        every: int | None = None,
        progress: bool | None = None,
    ) -> None:
        """Takes n steps. After Ctrl-C the run stands at a whole step, and can go on.

        Args:
            checkpoint: a file to `save` to at the end, and whenever `steps` is a multiple of
                `every`.
            progress: whether to show a bar. By default long work does, in a terminal or notebook.
        """
        # A single step on a small grid takes less time than `_usable`.
        with (
            self._lock,
            self._team.together(f"advance({n!r}, every={every!r}) of run {self._number}"),
        ):
            self._require_finite()
            first, period = self.steps, _period(checkpoint, every, self._team)
            goal, shown = first + _count(n), wanted(progress) if self._team.rank == 0 else False
            with Progress("advance", goal - first, math.prod(self.space.shape), shown) as bar:
                while (left := goal - self.steps) > 0:
                    self._take(min(left, period - self.steps % period) if period else left)
                    bar.reach(self.steps - first)
                    if checkpoint and period and self.steps % period == 0 and self.steps < goal:
                        self.save(checkpoint)
            if checkpoint is not None:
                self.save(checkpoint)

    def _take(self, most: int) -> None:
        """Takes one burst of steps. Ranks must cut their steps alike, so theirs do not grow."""
        steps, began = min(self._burst, most), perf_counter()
        self._state.advance(steps, self._run.gauss.require_conserved)
        self._require_finite()
        is_brief = steps == self._burst and perf_counter() - began < _POLL_SECONDS / 2
        if is_brief and self._team.size == 1:
            self._burst *= 2

    def save(self, path: FilePath) -> None:
        """Writes the whole run to an HDF5 file. If that fails, an earlier file stays as it was."""
        from cupcap.solvers.marching.checkpoints.writing import write

        with self._usable("save") as state:
            state.settle()
            write(path, self._run, [x._record() for x in self.probes])

    def record(self, n: int) -> Solution:
        """Takes n steps, and returns the two levels held before and the n new ones."""
        with self._usable(f"record({n!r})") as state:
            recording = Recording(state, fields_of(self._lagrangian._density), _count(n))
            for _ in range(n):
                self.advance(1)
                recording.take()
            clearing = self._run.audit.clearing()
        return Solution(self._lagrangian, recording.values, self._spacetime.fields, None, clearing)

    def energy(self) -> float:
        """The energy of the fields now, without their coupling to given sources."""
        with self._usable("energy"):
            return self._run.audit.energy()

    def check(self, *, symmetries: Iterable[tuple[Any, Any]] = ()) -> Report:
        """Measures each law in every cell, and each total's drift. The run does not change."""
        with self._usable("check"):
            return self._run.audit.report(symmetries)

    def __getitem__(self, field: Expression) -> Cochain:
        """A copy of the newest level."""
        node = field_node(field, "the key")
        if node not in self._spacetime.fields:
            raise KeyError(f"{field} does not march in this run, which has {self._names()}")
        with self._usable(f"run[{field}]") as state:
            return fetch(self._spacetime.layout, state.slab(CURRENT), node, node.type.degree or 0)

    def __repr__(self) -> str:
        timing = f"dt={self.dt:g}, time={self.time:g}" + ", implicit" * self.implicit
        timing += self._spacetime.precision.choose("", ", single precision")
        timing += f", {self._team.size} ranks" * (self._team.size > 1)
        return f"Evolution({self._names()} on {self.space}, {timing})"

    def _names(self) -> str:
        return ", ".join(str(Expression(field)) for field in self._spacetime.fields)

    def _enlist(self, instrument: Instrument) -> None:
        """It measures while anything refers to it; among ranks, which must agree, always."""
        self._instruments[instrument] = None
        self._kept += [instrument] * (self._team.size > 1)

    @contextmanager
    def _usable(self, call: str = "a measurement") -> Iterator[State]:
        with self._lock, self._team.together(f"{call} of run {self._number}"):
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


def _period(checkpoint: FilePath | None, every: int | None, team: Team) -> int | None:
    """The steps between checkpoints. A path that will fail is refused before hours are spent."""
    if checkpoint is None:
        if every is not None:
            raise ValueError("every needs checkpoint, the file to save to")
        return None
    if team.rank == 0:
        require_writable(checkpoint)
    team.agree()
    if every is not None and integer(every, "every") < 1:
        raise ValueError(f"every must be 1 or more, not {every}")
    return every


def _optional(values: Mapping[Any, Any] | None, name: str) -> Mapping[Node, Any]:
    return by_field({} if values is None else values, name)
