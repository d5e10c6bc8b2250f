"""The layout of a solution in an HDF5 file. Fields go by number, as a name may be any text."""

from typing import Any

import h5py

from cupcap.io.hdf5.arrays import read_array, write_array
from cupcap.io.hdf5.cochains import read_cochain, write_cochain
from cupcap.io.hdf5.records import read_record, reals, write_record
from cupcap.laws.clearing import Clearing
from cupcap.solvers.solution import Solution
from cupcap.stencil.precision import Precision
from cupcap.symbolic import serial
from cupcap.symbolic.binding import require_fit
from cupcap.symbolic.nodes import fields_of
from cupcap.topology import Complex
from cupcap.topology.arguments import integer


def write_solution(root: h5py.Group, solution: Solution) -> None:
    fields, free, clearing = list(solution._values), solution._free, solution._clearing
    description = {
        "fields": list(map(serial.field_to_data, fields)),
        "solved": list(map(fields.index, solution._solved)),
        "free": free is not None,
        "clearing": clearing and clearing._asdict() | {"precision": clearing.precision.value},
    }
    write_record(root, "description", description)
    write_record(root, "lagrangian", serial.to_data(solution._lagrangian))
    for number, field in enumerate(fields):
        write_cochain(root, f"fields/{number}", solution._values[field])
        if free and field in free:
            write_array(root, f"free/{number}", free[field])


def read_solution(root: h5py.Group, M: Complex) -> Solution:
    description = read_record(root, "description")
    L = serial.from_data(read_record(root, "lagrangian"))
    fields = dict(enumerate(map(serial.field_from_data, description["fields"])))
    solved = {number: fields[number] for number in description["solved"]}
    if set(fields.values()) != set(fields_of(L._density)) or not solved:
        raise ValueError("its fields are not those of its Lagrangian")
    values = {
        field: require_fit(field, read_cochain(root, f"fields/{number}", M), "the value")
        for number, field in fields.items()
    }
    free = {
        field: read_array(root, f"free/{number}", values[field].values.shape[:1], bool)
        for number, field in solved.items()
        if description["free"]
    }
    clearing = _clearing(description["clearing"], M)
    return Solution(L, values, tuple(solved.values()), free or None, clearing)


def _clearing(data: Any, M: Complex) -> Clearing | None:
    if data is None:
        return None
    if list(map(len, data["region"])) != [2] * M.dim:
        raise ValueError(f"the region outside its absorber needs two bounds on {M.dim} axes")
    region = tuple((integer(lo, "a bound"), integer(hi, "a bound")) for lo, hi in data["region"])
    held, absorbed = reals([data["held"], data["absorbed"]], "its energies")
    return Clearing(region, held, absorbed, {x.value: x for x in Precision}[data["precision"]])
