"""Reading a run from its checkpoint. Each rank reads its own share of the levels."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from cupcap.algebra import Cochain
from cupcap.io.hdf5.arrays import open_array, read_array
from cupcap.io.hdf5.cochains import read_cochain
from cupcap.io.hdf5.complexes import read_complex
from cupcap.io.hdf5.container import reading
from cupcap.io.hdf5.records import read_record, reals
from cupcap.io.paths import FilePath
from cupcap.ranks.team import Team
from cupcap.solvers.marching.absorber import Absorber
from cupcap.solvers.marching.assembly import (
    Run,
    balances_of,
    require_alike,
    require_space,
    state_of,
)
from cupcap.solvers.marching.audit import Audit, Opening, Total
from cupcap.solvers.marching.boundary import parse_boundary
from cupcap.solvers.marching.checkpoints import replay
from cupcap.solvers.marching.checkpoints.datasets import (
    KIND,
    absorber_name,
    level_blocks,
    shape_and_type,
)
from cupcap.solvers.marching.gauss import GaussLaw
from cupcap.solvers.marching.given.drive import Drive
from cupcap.solvers.marching.given.parts import GivenPart, parse_given
from cupcap.solvers.marching.spacetime import CURRENT, EARLIER, Spacetime
from cupcap.solvers.marching.sparse.instrument import Record
from cupcap.solvers.marching.step.scheme import Scheme
from cupcap.stencil.precision import Precision
from cupcap.stencil.sites import Slab
from cupcap.symbolic.nodes import Node, fields_of
from cupcap.symbolic.serial import from_data
from cupcap.topology.arguments import integer, positive

_PRECISIONS = {x.real.name: x for x in Precision}


def read(path: FilePath, given: Mapping[Node, Any] | None, team: Team) -> tuple[Run, list[Record]]:
    """With `given` None, stored values stand in for functions of time, enough for a check."""
    with reading(path, KIND) as file:
        about = read_record(file, "run")
        L, steps = from_data(about["lagrangian"]), integer(about["steps"], "steps")
        if not 0 <= steps < 2**62:
            raise ValueError(f"it has taken {steps} steps, which no run can")
        spacetime = _spacetime(file, about, fields_of(L._density), team)
        earlier, current = _levels(file, spacetime)
        totals = {name: Total(*reals(x, name, 3)) for name, x in about["opening_totals"].items()}
        opening = Opening(totals, *reals([about["opening_energy"]], "opening_energy"))
        work, traffic = reals(about["work"], "work", 2)
        peaks = np.array(reals(about["gauss_peaks"], "gauss_peaks"))
        records = [
            Record(x["kind"], x["settings"], read_array(file, f"probes/{i}", dtype=np.float64))
            for i, x in enumerate(about["probes"])
        ]
    if given is not None:
        spacetime = replace(spacetime, given=_passed_again(spacetime, given, steps))
    require_alike(L, spacetime, steps)
    state = state_of(Scheme(L._density, spacetime), earlier, current, steps)
    state.resume_work(work, traffic)
    balances = balances_of(L, spacetime)
    gauss = GaussLaw(balances, state)
    gauss.peaks = peaks
    return Run(L, state, balances, gauss, Audit(balances, state, opening)), records


def _spacetime(file: Any, about: Any, fields: list[Node], team: Team) -> Spacetime:
    space = require_space(read_complex(file, "space"))
    sides: list[Any] = [x if isinstance(x, str) else Absorber(x) for x in about["boundary"]]
    boundary = parse_boundary(sides, space)
    _require_roles(about, len(fields))
    dt, parts = positive(about["dt"], "dt"), []
    for number, part in enumerate(about["given"]):
        name, time_like = f"given/{number}", bool(part["time_like"])
        field = fields[part["field"]]
        source: Any
        if part["kind"] == "static":
            source = read_cochain(file, name, space)
        elif part["kind"] == "source":
            source = replay.StoredDrive(file[name], field, space, time_like)
        else:
            source = replay.StoredFunction(file[name], space, dt, time_like)
        parts.append(GivenPart(field, time_like, source))
    marching = tuple(fields[x["field"]] for x in about["fields"])
    massive = tuple(fields[x["field"]] for x in about["fields"] if x["massive"])
    precision = _PRECISIONS[about["precision"]]
    spacetime = Spacetime(space, dt, boundary, marching, parts, precision, team, massive)
    ends = np.cumsum(space._block_shape(())).tolist()
    retention = {}
    for block in spacetime.damped:
        factors = read_array(file, absorber_name(spacetime, block), (ends[-1],), float)
        retention[block] = tuple(tuple(x.tolist()) for x in np.split(factors, ends[:-1]))
    return replace(spacetime, retention=retention or None)


def _require_roles(about: Any, count: int) -> None:
    marching = [x["field"] for x in about["fields"]]
    parts = {(x["field"], bool(x["time_like"])) for x in about["given"]}
    # A field that was given as (None, None) has no part, and so is not listed.
    listed = [*marching, *{number for number, _ in parts}]
    if not marching or len(set(listed) & set(range(count))) != len(listed):
        raise ValueError("each field of its Lagrangian must either march or be given")
    if len(parts) != len(about["given"]):
        raise ValueError("it has a part of a given field twice")


def _levels(file: Any, spacetime: Spacetime) -> tuple[Slab, Slab]:
    datasets = [
        (slot, block, open_array(file, name, *shape_and_type(spacetime, block)))
        for slot, block, name in level_blocks(spacetime)
    ]
    levels = {slot: spacetime.layout.allocate("the run") for slot in (EARLIER, CURRENT)}
    for slot, block, dataset in datasets:
        spacetime.layout.fill(levels[slot], *block, dataset.__getitem__)
    for level in levels.values():
        spacetime.sites.refresh(level)
    return levels[EARLIER], levels[CURRENT]


def _passed_again(spacetime: Spacetime, given: Mapping[Node, Any], steps: int) -> list[GivenPart]:
    """The stored parts, with the user's functions in place of the stand-ins."""
    passed = {x[:2]: x for x in parse_given(given, spacetime.space, spacetime.precision)}
    stored = {x[:2]: x for x in spacetime.given}
    for key, new in passed.items():
        if key not in stored or not _is_same(stored[key], new, steps, spacetime.dt):
            raise ValueError(
                f"given[{new.field.detail}] is not what the saved run had. Pass each source or "
                "function as it was first passed; static fields may be left out"
            )
    lacking = (
        x.field.detail.name for key, x in stored.items() if not (x.is_static or key in passed)
    )
    if names := list(dict.fromkeys(lacking)):
        raise ValueError(
            f"the run's given field {', '.join(names)} holds a Python function, which no file can "
            f"store. Pass it again: Evolution.load(path, given={{{names[0]}: ...}})"
        )
    for key, old in stored.items():
        if isinstance(old.source, replay.StoredFunction):
            old.source.warn_if_unlike(passed[key], spacetime.space, steps)
    return [x if x.is_static else passed[key] for key, x in stored.items()]


def _is_same(old: GivenPart, new: GivenPart, steps: int, dt: float) -> bool:
    if isinstance(old.source, Cochain) and isinstance(new.source, Cochain):
        # Links are moved onto their group, which another machine may round otherwise.
        return np.allclose(old.source.values, new.source.values, rtol=1e-12, atol=0)
    if isinstance(old.source, replay.StoredDrive) and isinstance(new.source, Drive):
        return old.source.has_led_to(new.source, steps, dt)
    return old.kind == new.kind
