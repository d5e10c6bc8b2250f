"""Writing a run to a file. Rank 0 does the writing."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cupcap.algebra import Cochain
from cupcap.io.hdf5.arrays import create_array, write_array
from cupcap.io.hdf5.cochains import write_cochain
from cupcap.io.hdf5.complexes import write_complex
from cupcap.io.hdf5.container import writing
from cupcap.io.hdf5.records import write_record
from cupcap.io.paths import FilePath
from cupcap.solvers.marching.assembly import Run
from cupcap.solvers.marching.checkpoints import replay
from cupcap.solvers.marching.checkpoints.datasets import (
    KIND,
    absorber_name,
    level_blocks,
    shape_and_type,
)
from cupcap.solvers.marching.sparse.instrument import Record
from cupcap.symbolic.nodes import Node, fields_of
from cupcap.symbolic.serial import to_data


def write(path: FilePath, run: Run, records: Sequence[Record]) -> None:
    state, spacetime = run.state, run.state.scheme.spacetime
    if spacetime.team.rank:
        for slot, block, _ in level_blocks(spacetime):
            list(spacetime.layout.collect(state.slab(slot), *block))
        return
    with writing(path, KIND) as file:
        write_record(file, "run", _description(run, records))
        write_complex(file, "space", spacetime.space)
        for slot, block, name in level_blocks(spacetime):
            dataset = create_array(file, name, *shape_and_type(spacetime, block))
            for piece, values in spacetime.layout.collect(state.slab(slot), *block):
                dataset[piece] = values
        for number, part in enumerate(spacetime.given):
            if isinstance(part.source, Cochain):
                write_cochain(file, f"given/{number}", part.source)
            else:
                replay.write(file.create_group(f"given/{number}"), part, spacetime, state.steps)
        for block, profile in (spacetime.retention or {}).items():
            write_array(file, absorber_name(spacetime, block), np.concatenate(profile))
        for number, record in enumerate(records):
            write_array(file, f"probes/{number}", record.readings)


def _description(run: Run, records: Sequence[Record]) -> dict[str, Any]:
    state, spacetime = run.state, run.state.scheme.spacetime
    fields = fields_of(run.lagrangian._density)

    def named(field: Node) -> dict[str, Any]:
        return {"name": field.detail.name, "field": fields.index(field)}

    return {
        "lagrangian": to_data(run.lagrangian),
        "dt": spacetime.dt,
        "steps": state.steps,
        "time": state.steps * spacetime.dt,
        "precision": spacetime.precision.real.name,
        "boundary": [x if isinstance(x, str) else x.width for x in spacetime.boundary.sides],
        "fields": [named(x) | {"massive": x in spacetime.massive} for x in spacetime.fields],
        "given": [
            named(x.field) | {"time_like": x.time_like, "kind": x.kind} for x in spacetime.given
        ],
        "opening_totals": run.audit.opening.totals,
        "opening_energy": run.audit.opening.energy,
        "work": [state.work, state.work_traffic],
        "gauss_peaks": run.gauss.peaks.tolist(),
        "probes": [{"kind": x.kind, "settings": x.settings} for x in records],
    }
