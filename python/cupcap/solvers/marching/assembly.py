"""Putting a run together: from a user's arguments, or from levels that exist already."""

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from cupcap.algebra import Cochain
from cupcap.laws.balances import Balances
from cupcap.laws.theory import Theory
from cupcap.ranks.team import Team
from cupcap.solvers.marching.audit import Audit
from cupcap.solvers.marching.boundary import Side, parse_boundary
from cupcap.solvers.marching.gauss import GaussLaw
from cupcap.solvers.marching.given.drive import Drive
from cupcap.solvers.marching.given.parts import GivenPart, invariant_spacetime_axes, parse_given
from cupcap.solvers.marching.spacetime import Spacetime
from cupcap.solvers.marching.stability.limit import choose_dt, require_stable
from cupcap.solvers.marching.start.initial import initial_precision, parse_initial
from cupcap.solvers.marching.start.levels import current_level, earlier_level, finish_start
from cupcap.solvers.marching.states.explicit import ExplicitState, SharedState
from cupcap.solvers.marching.states.implicit import ImplicitState
from cupcap.solvers.marching.states.state import State
from cupcap.solvers.marching.step.freedom import scheme_for
from cupcap.solvers.marching.step.friction import with_absorber
from cupcap.solvers.marching.step.scheme import Scheme
from cupcap.stencil.sites import Slab
from cupcap.symbolic import Expression, Lagrangian, structure
from cupcap.symbolic.nodes import Node, fields_of
from cupcap.symbolic.serial import to_data
from cupcap.topology import Complex, Grid
from cupcap.topology.arguments import positive
from cupcap.topology.memory import require_memory

# Beyond this, the volume of a cell of spacetime may overflow.
_WIDEST_UNITS = 1e45


class Run(NamedTuple):
    """All that an `Evolution` consists of."""

    lagrangian: Lagrangian
    state: State
    balances: Balances
    gauss: GaussLaw
    audit: Audit


def begin(
    L: Lagrangian,
    space: Grid,
    dt: float | None,
    initial: Mapping[Node, Any],
    velocity: Mapping[Node, Any],
    given: Mapping[Node, Any],
    boundary: Side | Sequence[Side],
    project: bool,
    team: Team,
) -> Run:
    """The run at time 0."""
    sides = parse_boundary(boundary, require_space(space))
    step = min(space.spacing) if dt is None else positive(dt, "dt")
    if not all(1 / _WIDEST_UNITS < h < _WIDEST_UNITS for h in (step, *space.spacing)):
        raise ValueError(
            f"dt and the spacings must be within {_WIDEST_UNITS:g} times 1, either way"
        )
    data = parse_initial(initial, velocity, space)
    fields = _marching_fields(L, space, data, given)
    precision = initial_precision(initial)
    parts = parse_given(given, space, precision)
    spacetime = Spacetime(space, step, sides, fields, parts, precision, team)
    require_alike(L, spacetime)
    require_memory(2 * spacetime.sites.size_in_bytes(spacetime.layout.size), "the run")

    scheme = scheme_for(L._density, spacetime)
    current = current_level(scheme.spacetime, data)
    if dt is None:
        is_linear = structure.polynomial_degree(L._density, fields) <= 2
        step = choose_dt(scheme, current, is_linear)
        scheme = Scheme(L._density, replace(scheme.spacetime, dt=step))
    else:
        require_stable(scheme, current)
    scheme = with_absorber(scheme, current)
    state = state_of(scheme, earlier_level(scheme.spacetime, data, current), current)
    balances = balances_of(L, scheme.spacetime)
    gauss = GaussLaw(balances, state)
    finish_start(state, data, gauss, project)
    return Run(L, state, balances, gauss, Audit(balances, state))


def state_of(scheme: Scheme, earlier: Slab, current: Slab, steps: int = 0) -> State:
    if not scheme.is_explicit:
        return ImplicitState(scheme, earlier, current, steps)
    kind = ExplicitState if scheme.spacetime.team.size == 1 else SharedState
    return kind(scheme, earlier, current, steps)


def balances_of(L: Lagrangian, spacetime: Spacetime) -> Balances:
    invariant = {
        field: invariant_spacetime_axes(field, spacetime.given, spacetime.space)
        for field in fields_of(L._density)
        if field not in spacetime.fields
    }
    theory = Theory(L, spacetime.fields, spacetime.grid, invariant)
    return Balances(theory, spacetime.read, spacetime.boundary.free_spacetime_axes, spacetime.clear)


def require_alike(L: Lagrangian, spacetime: Spacetime, steps: int = 0) -> None:
    """On all ranks. Initial data may differ, since each takes only its own share of them."""
    spacetime.team.require_alike(
        lambda: {
            "Lagrangian": to_data(L),
            "space": spacetime.space,
            "dt": spacetime.dt,
            "boundary": spacetime.boundary,
            "precision": spacetime.precision,
            "given fields": [_digest(part) for part in spacetime.given],
            "checkpoint": steps,
        }
    )


def _digest(part: GivenPart) -> list[int]:
    """Empty for a function of time, which is not compared."""
    if isinstance(part.source, Cochain):
        return [zlib.crc32(part.source.values.data)]
    return (
        [zlib.crc32(x.data) for x in part.source.pattern] if isinstance(part.source, Drive) else []
    )


def require_space(space: object) -> Grid:
    if not isinstance(space, Grid):
        hint = "; on a mesh there are solve and flow" * isinstance(space, Complex)
        raise TypeError(f"space must be a Grid, not {type(space).__name__}{hint}")
    if space.signature != "euclidean" or space.dim > 5:
        raise ValueError(
            f"space must be a Euclidean grid of at most 5 axes, since time is added; not {space}"
        )
    return space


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
